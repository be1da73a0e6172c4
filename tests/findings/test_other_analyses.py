"""What a reviewer asks for beside the bound: the crude and the regression odds ratio, and the E-value."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import casesquared as cs
from tests.document import expected
from tests.findings import plain
from tests.studies import SIDES, cases, registry


@pytest.mark.parametrize("levels", [3, 40])
def test_the_regression_is_the_textbook_one_on_all_analysed_cases(levels):
    frame = registry(900).assign(ward=lambda f: f.index % levels * 7, age=lambda f: f.age.mask(f.index % 9 == 0))
    result = cs.analyze(frame, **SIDES, covariates=["age", "sex"], exact="ward", alpha=0.1, gamma=1)
    columns = [frame.age.fillna(0), frame.age.isna(), frame.sex == "male", pd.get_dummies(frame.ward)]
    matrix = np.column_stack([frame.exposed, *columns]).astype(float)
    beta, information = plain.newton(matrix, frame.narrow.to_numpy(), np.zeros(matrix.shape[1]))
    margin = stats.norm.isf(0.05) * math.sqrt(np.linalg.inv(information)[0, 0])
    found = result.to_dict()["regression_odds_ratio"]
    assert [found[key] for key in ("estimate", "low", "high")] == pytest.approx(
        np.exp([beta[0], beta[0] - margin, beta[0] + margin]), rel=1e-4
    )
    assert result.crude_table == expected.tables_of(frame, frame.narrow * 0)[0] != result.table


@pytest.mark.parametrize(
    ("frame", "design"),
    [
        pytest.param(registry(), {}, id="nothing to adjust for"),
        pytest.param(registry().assign(exposed=lambda f: f.exposed | f.narrow), {"exact": "sex"}, id="infinite"),
        pytest.param(cases(60, 60, pair=[*range(60)] * 2).assign(exposed=lambda f: f.age % 7 % 2), {"exact": "pair"}),
    ],
)
def test_there_is_no_regression_where_it_would_mislead(frame, design):
    assert cs.analyze(frame, **SIDES, **design, gamma=1).regression_odds_ratio is None


@pytest.mark.parametrize(("ratio", "e_value"), [(3.9, 7.263), (1.8, 3.0), (10.73, 20.948), (0.5, 1)])
def test_the_e_value_is_that_of_r_evalue(ratio, e_value):
    result = cs.table(round(ratio * 100_000), 100_000, 100_000, 100_000, gamma=1)
    low = max(result.odds_ratio.low, 1)
    assert result.to_dict()["e_value"] == pytest.approx(
        {"estimate": e_value, "limit": low + math.sqrt(low * (low - 1))}, abs=1e-3
    )


def test_an_odds_ratio_of_zero_or_infinity_in_several_tables_has_its_exact_limit():
    tables = ((16, 0, 20, 37), (49, 0, 60, 89), (5, 0, 9, 3))
    ratio = cs.Study(tables).odds_ratio()
    assert (ratio.estimate, ratio.high, ratio.limits) == (math.inf, math.inf, "exact")
    assert expected.tail(tables, ratio.low) == pytest.approx(0.025)
    mirrored = cs.Study([(b, a, d, c) for a, b, c, d in tables]).odds_ratio()
    assert (mirrored.estimate, mirrored.low, mirrored.high) == (0, 0, pytest.approx(1 / ratio.low))
    # Nine pairs that all go one way: (ψ / (1 + ψ))⁹ = 0.025.
    assert cs.Study([(1, 0, 0, 1)], [9]).odds_ratio().low == pytest.approx(1 / (0.025 ** (-1 / 9) - 1))


@pytest.mark.usefixtures("coarse_curve")
def test_an_exact_column_of_numbers_is_shown_as_codes_and_may_be_the_clusters_too():
    rng = np.random.default_rng(0)
    frame = registry(900).assign(hospital=lambda f: 1 + f.index % 12)
    frame["narrow"] = 1 * (rng.logistic(size=900) < np.linspace(-1.5, 1.5, 13)[frame.hospital] + frame.exposed)
    result = cs.analyze(frame, **SIDES, exact="hospital", calibrate=True, cluster="hospital", gamma=1)
    assert [row.level for row in result.balance_rows] == list(map(str, range(1, 13)))
    alone = cs.analyze(frame, **SIDES, calibrate=True, cluster="hospital", gamma=1)
    assert result.calibration.cluster_sd == pytest.approx(alone.calibration.cluster_sd, rel=1e-4)
    assert result.calibration.cluster_sd > 0.5
    assert any("are an exact column too" in warning for warning in result.warnings)

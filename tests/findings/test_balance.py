import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.studies import SIDES, cases, registry


def line(result, covariate, level=None):
    rows = result.balance
    (found,) = rows[
        (rows.covariate == covariate) & (rows.level.isna() if level is None else rows.level == level)
    ].itertuples()
    return found


def test_given_sets_in_the_southern_file(data):
    result = cs.analyze(
        data("fars_2012_south.csv"), **reference.FARS, set="optmatch_set", covariates=reference.FARS_COVARIATES
    )
    assert dict(zip(result.study.tables, result.study.counts, strict=True)) == reference.GIVEN_SETS
    for key, expected in reference.GIVEN_BALANCE.items():
        assert (line(result, *key).smd_before, line(result, *key).smd_after) == pytest.approx(expected, abs=1e-8)
    (warning,) = [warning for warning in result.warnings if "Imbalance" in warning]
    assert [name for name in reference.FARS_COVARIATES if f'"{name}"' in warning] == [
        "body",
        "age_from",
        "model_year",
        "speeding",
    ]
    assert "Keep the sets" in warning


def test_uneven_sets_by_the_formula():
    frame = cases(3, 5, age=[30, 40, 62, 31, 35, 44, None, 90], group=["a", "b", "b", "a", "a", "b", "b", None])
    row = line(cs.analyze(frame, **SIDES, set="group", covariates="age"), "age")
    deviation = np.sqrt((np.var([30, 40, 62], ddof=1) + np.var([31, 35, 44, 90], ddof=1)) / 2)
    assert row.smd_before == pytest.approx((44 - 50) / deviation)
    assert row.smd_after == pytest.approx((44 - (31 / 2 + 35 / 2 + 44) / 2) / deviation)
    assert (row.narrow_before_median, row.narrow_before_q1, row.narrow_before_q3) == (40, 35, 51)
    assert (row.marginal_after_n, row.marginal_after_missing) == (3, 1)


def test_an_exact_column_is_balanced_whatever_the_set_sizes():
    result = cs.analyze(registry(narrow_logit=-1), **SIDES, exact=["region", "sex"], covariates="age", ratio=3)
    assert len({table.marginal for table in result.study.tables}) > 1
    assert result.balance.query("covariate != 'age'").smd_after.tolist() == [0] * 5
    men = line(result, "sex", "male")
    assert men.marginal_after_percent == pytest.approx(men.narrow_after_percent)


def test_a_missing_covariate_is_kept_and_counted():
    frame = registry()
    frame["region"] = frame.region.mask(frame.index == frame.narrow.idxmax())
    result = cs.analyze(frame, **SIDES, covariates=["age", "region"])
    assert result.rows.analyzed == len(frame)
    assert line(result, "region", "(missing)").narrow_after_n == 1


def test_a_level_that_only_one_type_has_is_finite():
    frame = cases(4, 6, job=["rare", *["usual"] * 9])
    row = line(cs.analyze(frame, **SIDES, covariates="job"), "job", "rare")
    assert row.smd_before == pytest.approx(0.25 / np.sqrt(0.25 * 0.75 / 2))


@pytest.mark.parametrize("values", [["a"] * 3 + ["b"] * 4, [0.1] * 3 + [0.7] * 4])
def test_no_overlap_is_never_shown_as_zero(values):
    result = cs.analyze(cases(3, 4, place=values), **SIDES, covariates="place")
    row = result.to_dict()["balance"][0]
    assert (row["smd_after"], row["no_overlap_after"]) == (None, True)
    assert "no overlap" in result.to_markdown("balance")
    assert '"place" (no overlap)' in result.warnings[0]


def test_bands_stand_in_their_own_order():
    bands = ["<=9", "9-11", "12", "16+", ">16", "other"]
    result = cs.analyze(cases(6, 6, band=bands[::-1] * 2), **SIDES, exact="band", categorical="band")
    assert result.balance.level.tolist() == bands


def test_dates_are_shown_as_dates():
    frame = cases(3, 3, day=pd.date_range("2020-01-01", periods=6, freq="2D"))
    assert "2020-01-03 (2020-01-02, 2020-01-04)" in cs.analyze(frame, **SIDES, covariates="day").to_markdown("balance")


def test_described_columns_come_last_and_raise_no_warning():
    frame = registry().assign(mark=lambda f: 10 * f.narrow + f.index % 7)
    plain, result = (cs.analyze(frame, **SIDES, exact="sex", **more) for more in ({}, {"describe": "mark"}))
    *others, last = result.to_dict()["balance"]
    assert others == plain.to_dict()["balance"]
    assert "described" not in others[0]
    assert (last["covariate"], last["described"]) == ("mark", True)
    assert last["smd_after"] > 1
    assert (result.warnings, result.benchmarks) == (plain.warnings, plain.benchmarks)

"""Several narrow types against the same marginal cases."""

import numpy as np
import pytest
from scipy import stats

import casesquared as cs
from tests import reference
from tests.document import formats
from tests.studies import registry

TYPES = ["ductal", "lobular", "mixed"]
STUDY = {"case": "kind", "marginal": "benign", "exposure": "exposed", "gamma": 1}


@pytest.fixture(scope="module")
def frame():
    frame = registry(1200, effect=1.2, narrow_logit=-0.8)
    kinds = np.array(TYPES)[np.where(frame.exposed, frame.index % 5, frame.index % 3).clip(0, 2)]
    return frame.assign(kind=np.where(frame.narrow, kinds, "benign"), drinks=frame.index % 2, home=frame.index // 3)


@pytest.mark.parametrize(
    "design",
    [
        {},
        {"exact": "sex"},
        {"covariates": "age"},
        {"covariates": "age", "balanced": True},
        {"covariates": "age", "adjusted": True, "cluster": "home"},
    ],
)
def test_each_result_is_that_of_a_run_by_itself(frame, design):
    together = cs.analyze(frame, **STUDY, narrow=TYPES, each_type=True, **design)
    alone = [cs.analyze(frame, **STUDY, narrow=kind, **design) for kind in TYPES]
    assert [each.type for each in together.results] == TYPES
    assert [each.result.headline for each in together.results] == [each.headline for each in alone]
    assert min(each.holm_p_value for each in together.results) == pytest.approx(
        3 * min(each.headline.p_value for each in alone), rel=1e-9, abs=0
    )


def test_with_no_covariates_the_test_of_heterogeneity_is_the_g_test(frame):
    result = cs.analyze(frame, **STUDY, narrow=TYPES, each_type=True)
    table = frame[frame.narrow == 1].groupby(["kind", "exposed"]).size().unstack()
    wanted, (found,) = stats.chi2_contingency(table, lambda_="log-likelihood"), result.type_heterogeneity
    assert (found.statistic, found.p_value) == pytest.approx((wanted.statistic, wanted.pvalue), rel=1e-4, abs=0)


def test_the_serotype_study(data, tmp_path):
    options = {
        "case": "serotype",
        "narrow": reference.SEROTYPES,
        "marginal": "*",
        "each_type": True,
        "exposure": "eggs",
    }
    result = cs.analyze(
        data("salmonella_outbreaks.csv"), **options, adjusted=True, covariates=["year", "month", "multistate"]
    )
    (found,) = result.type_heterogeneity
    assert (found.statistic, found.degrees_of_freedom) == (pytest.approx(reference.SEROTYPE_DEVIANCE, rel=1e-5), 2)
    (tmp_path / "results.json").write_text(result.to_json())
    assert formats.report(cs.load(tmp_path)) == formats.report(result)


def test_it_combines_with_exposures_and_subgroups_and_takes_the_users_words(frame):
    words = {"kind": {"ductal": "ductal tumours"}}
    options = STUDY | {"exposure": ["exposed", "drinks"], "by": "sex", "label_values": words}
    result = cs.analyze(frame, **options, narrow=TYPES, each_type=True)
    assert len({(each.type, each.exposure, each.subgroup) for each in result.results}) == len(result.results) == 12
    assert len(result.type_heterogeneity) == 4
    assert "uctal tumours" in formats.report(result)

import math

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.studies import SIDES, registry


def calibrated(frame, **options):
    return cs.analyze(frame, **SIDES, calibrate=True, gamma=1, **options)


@pytest.mark.parametrize("cluster", reference.CALIBRATION)
def test_it_agrees_with_r(data, cluster):
    options = {"set": "optmatch_set", "covariates": ["role", "body", "age_from", "speeding"], "cluster": cluster}
    found = cs.analyze(data("fars_2012_south.csv"), **reference.FARS, **options, calibrate=True).to_dict()[
        "calibration"
    ]
    for name, expected in reference.CALIBRATION[cluster].items():
        if name in ("theta", "delta"):
            assert all(found[name]["high"][key] > value for key, value in expected.items())
            del found[name]["high"]
        assert found[name] == pytest.approx(expected, rel=1e-7 if name == "log_likelihood" else 2e-4)


def test_with_no_covariates_the_ratios_are_those_of_the_table():
    result = calibrated(registry())
    a, b, c, d = result.table
    fit = result.calibration
    assert fit.theta.max == pytest.approx(a / (a + c) / (b / (b + d)), rel=1e-5)
    assert fit.delta.median == pytest.approx(d / (b + d) / (c / (a + c)), rel=1e-5)
    assert fit.standard_error == pytest.approx(math.sqrt(1 / a + 1 / b + 1 / c + 1 / d), rel=1e-5)


@pytest.mark.parametrize("cluster", [None, "region"])
@pytest.mark.parametrize("narrow", [0, 1])
def test_a_rare_level_that_separates_gives_the_fit_without_its_cases(cluster, narrow):
    frame = registry().assign(job="usual")
    rare = frame.index[frame.narrow == narrow][:3]
    frame.loc[rare, "job"] = "rare"
    result = calibrated(frame, covariates=["age", "job"], cluster=cluster)
    without = calibrated(frame.drop(rare), covariates="age", cluster=cluster).calibration
    assert result.calibration.log_odds_ratio == pytest.approx(without.log_odds_ratio, abs=1e-3)
    assert max(result.calibration.theta.max, result.calibration.delta.max) <= math.exp(without.log_odds_ratio) * 1.001
    assert any('"job" separates' in warning for warning in result.warnings)


def test_collinear_covariates_change_nothing_and_are_named():
    frame = registry().assign(months=lambda f: 12 * f.age, twin=lambda f: f.sex.str.upper())
    result = calibrated(frame, covariates=["age", "sex", "months", "twin"])
    plain = calibrated(frame, covariates=["age", "sex"])
    assert result.calibration.log_odds_ratio == pytest.approx(plain.calibration.log_odds_ratio)
    assert any('"months" and "twin"' in warning and "collinear" in warning for warning in result.warnings)
    assert result.calibration.adjusted_for == ("age", "sex")
    assert not any("alibration" in warning for warning in plain.warnings)


def test_an_infinite_odds_ratio_gives_no_ratios():
    frame = registry().query("exposed == 1 or narrow == 0")
    result = calibrated(frame)
    assert result.calibration is None
    assert "an empty cell" in result.warnings[0]


def test_many_small_clusters_recover_the_true_model():
    rng = np.random.default_rng(0)
    frame = registry(6000).assign(crash=np.arange(6000) // 4)
    logit = -1 + 1.2 * frame.exposed + rng.normal(0, 1.5, 1500)[frame.crash]
    frame["narrow"] = (rng.logistic(size=6000) < logit).astype(int)
    fit = calibrated(frame, cluster="crash").calibration
    assert fit.log_odds_ratio == pytest.approx(1.2, abs=3 * fit.standard_error)
    assert fit.cluster_sd == pytest.approx(1.5, abs=0.2)


def test_clusters_that_fix_the_case_type_give_no_number():
    frame = registry().sort_values("narrow", ignore_index=True).assign(crash=lambda f: f.index // 3 + 500 * f.narrow)
    result = calibrated(frame, cluster="crash")
    assert result.calibration is None
    assert '"crash"' in result.warnings[0]


def test_clusters_that_identify_no_variance_are_refused():
    for values in (range(400), 7):
        with pytest.raises(cs.InputError, match="`cluster` needs several clusters"):
            calibrated(registry().assign(crash=values), cluster="crash")


def test_the_caveat_goes_wherever_the_numbers_do(tmp_path):
    result = calibrated(registry())
    result.save(tmp_path)
    for shown in (
        " ".join(str(result).split()),
        result._repr_html_(),
        result.to_json(),
        (tmp_path / "report.html").read_text("utf-8"),
    ):
        assert "reference values, neither estimates nor ceilings" in shown
    assert "Ordinary logistic regression" in str(result)


@pytest.mark.parametrize("wild", [1e4, 1e8, 1e12])
def test_one_wild_value_does_not_undo_the_adjustment(wild):
    frame = registry().astype({"age": float})
    frame.loc[frame.narrow.idxmax(), "age"] = wild
    # The model fits that case as certain, so it adds nothing to the likelihood.
    without = calibrated(frame.drop(frame.narrow.idxmax()), covariates="age").calibration
    assert calibrated(frame, covariates="age").calibration.log_odds_ratio == pytest.approx(without.log_odds_ratio, 1e-5)


def test_a_column_with_only_a_caliper_is_adjusted_for():
    by_caliper, by_name = (
        calibrated(registry(), **design) for design in ({"caliper": {"age": 3}}, {"covariates": "age"})
    )
    assert by_caliper.calibration == by_name.calibration


def test_ratios_that_miss_confounding_get_a_warning():
    pairs = [(1, 0)] * 150 + [(0, 1)] * 15 + [(1, 1), (0, 0)] * 400
    frame = pd.DataFrame(
        {"narrow": [1, 0] * len(pairs), "exposed": np.ravel(pairs), "pair": np.arange(2 * len(pairs)) // 2}
    )
    result = calibrated(frame, set="pair")
    assert result.study.bound(theta=result.calibration.theta.max, delta=result.calibration.delta.max).at_least > 0
    assert "whole file" in result.warnings[0]
    assert "too low to be reference values" in result.warnings[1]
    assert "adjusted for no covariate" in " ".join(str(result).split())
    assert any("no positive association" in warning for warning in calibrated(registry(effect=-2)).warnings)


def test_a_term_that_is_the_exposure_is_not_adjusted_for_but_a_nested_one_is():
    frame = registry().assign(copy=lambda f: f.region.where(f.exposed == 0, "exposed"), town=lambda f: f.region + f.sex)
    assert calibrated(frame, covariates=["age", "copy"]).calibration.adjusted_for == ("age",)
    assert calibrated(frame, exact=["region", "town"]).calibration.adjusted_for == ("region", "town")


def hospitals(count, size):
    """No effect, but odd hospitals have both more exposed and more narrow cases."""
    rng = np.random.default_rng(0)
    code = np.arange(size) % count
    narrow, exposed = (rng.random((2, size)) < 0.25 + 0.5 * (code % 2)).astype(int)
    return pd.DataFrame({"narrow": narrow, "exposed": exposed, "code": code + 100})


def test_exact_numbers_are_fitted_as_categories():
    frame = hospitals(20, 2000)
    result = calibrated(frame, exact="code")
    as_text = calibrated(frame.assign(code="h" + frame.code.astype(str)), exact="code")
    assert result.calibration.log_odds_ratio == pytest.approx(as_text.calibration.log_odds_ratio)
    assert result.calibration.log_odds_ratio == pytest.approx(math.log(result.odds_ratio.estimate), abs=0.01)
    assert not any("too many" in warning for warning in result.warnings)


@pytest.mark.parametrize(("count", "size", "shape"), [(1100, 5500, "{}"), (1100, 5500, "{:05}"), (200, 600, "{}")])
@pytest.mark.slow
def test_too_many_exact_values_are_fitted_as_numbers_with_a_warning(count, size, shape):
    frame = hospitals(count, size)
    result = calibrated(frame.assign(code=frame.code.map(shape.format)), exact="code")
    line = calibrated(frame, covariates="code").calibration
    assert result.calibration.log_odds_ratio == pytest.approx(line.log_odds_ratio)
    assert any('too many values of "code"' in warning for warning in result.warnings)


@pytest.mark.parametrize(("exact", "warned"), [((), True), ("sex", True), ("region", False), ("town", False)])
def test_clusters_that_cut_across_sets_get_a_warning(exact, warned):
    result = calibrated(registry().assign(town=lambda f: f.region + f.sex), exact=exact, cluster="region")
    assert any('The bound ignores the clusters of "region"' in warning for warning in result.warnings) == warned

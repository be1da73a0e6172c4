"""The balanced design as users meet it: its options, its words, and the real studies."""

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.balancing.checker import differences
from tests.balancing.test_solver import first_of, shifted
from tests.matching.studies import Study
from validation import real_covariates

FARS = {
    **reference.FARS,
    "exact": "role",
    "covariates": real_covariates.COVARIATES,
}
GUNS = {
    "id": "id",
    "case": "intent",
    "narrow": "Suicide",
    "where": "age>=25",
    "exposure": "education",
    "exposed": ["BA+", "Some college"],
    "unexposed": ["HS/GED", "Less than HS"],
    "exact": ["sex", "race"],
    "covariates": ["age", "year", "month"],
}


def matched(frame, **keywords):
    return cs.match(frame, case="narrow", balanced=True, **{"covariates": ["x", "y"], **keywords})


def words(result):
    return " ".join(str(result).split())


def assert_balanced(result):
    assert result.design.unbalanced == ()
    assert result.balance["smd_after"].abs().max() <= 0.01
    assert not [each for each in result.warnings if "balance" in each.lower()]


@pytest.mark.parametrize(
    ("keywords", "named"),
    [({"ratio": 2}, "ratio"), ({"caliper": {"x": 1}}, "caliper"), ({"set": "z"}, "set"), ({"covariates": []}, "covar")],
)
def test_options_that_it_would_ignore_are_refused(keywords, named):
    with pytest.raises(cs.InputError, match=f"{named}.*balanced|balanced.*{named}"):
        matched(shifted(100), **keywords)


def test_a_study_with_no_stratum_of_both_types_is_refused():
    with pytest.raises(cs.InputError, match="No stratum holds both"):
        matched(shifted(100).assign(site=lambda f: f["narrow"]), exact="site")


def test_it_says_whose_design_it_is_and_how_many_marginal_cases_count():
    result = matched(shifted(1000), exact="z", min_marginal=10, max_smd=0.02)
    rows = result.matched.assign(marginal=lambda f: ~f["narrow"].astype(bool))
    sizes = rows.groupby("matched_set")["marginal"]
    weights = ((sizes.transform("size") - sizes.transform("sum")) / sizes.transform("sum"))[rows["marginal"]]
    effective = round(weights.sum() ** 2 / (weights**2).sum())
    assert sizes.sum().min() >= 10
    assert (result.design.kind, result.design.effective_marginal) == ("balanced", effective)
    assert f"an effective number of {effective} marginal cases" in words(result)
    assert "within 0.02 in x and y. This design is casesquared's own, not the paper's." in words(result)


def test_dates_are_balanced_as_numbers():
    frame = shifted(1500).assign(day=lambda f: (200 * f["x"]).round(), id=np.arange(1500))
    dated = frame.assign(died=pd.Timestamp("2010-01-01") + pd.to_timedelta(frame["day"], "D"))
    rows = matched(dated, covariates=["died", "y"], id="id").matched
    sets = frame["id"].map(rows.set_index("id")["matched_set"]).fillna(0).to_numpy(int)
    assert max(differences(Study(frame, ("day", "y")), sets).values()) <= 0.01


def test_cases_left_out_are_counted_by_their_reason():
    frame = shifted(3000).assign(job=lambda f: np.where(first_of(f, 93, narrow=True), "mine", "shop"))
    frame["site"] = np.where(first_of(frame, 3, narrow=True), "island", "mainland")
    result = matched(frame, covariates=["x", "job"], exact="site")
    assert result.design.unmatched_narrow == 92
    assert 'For 3 of 900 narrow cases, no marginal case has the same "site"' in words(result)
    assert 'overlap too little in "job" to be balanced as they are. For balance, 89 of 900' in words(result)


def test_balance_that_was_not_reached_is_not_claimed():
    result = matched(shifted(1000).assign(x=lambda f: f["narrow"].map({True: "a", False: "b"})))
    assert result.design.unbalanced == ("x",)
    assert 'could not bring the standardized difference within 0.01 for "x" (no overlap)' in words(result)
    assert "within 0.01 in y, but not in x" in words(result)


def test_scarce_marginal_cases_are_used_and_a_warning_gives_their_effective_number():
    result = matched(shifted(2000, share=0.95, shift=0.8))
    assert_balanced(result)
    used, effective = np.sum(~result.matched["narrow"].astype(bool)), result.design.effective_marginal
    assert used >= 95
    assert "rests on few marginal cases." in words(result)
    assert f"an effective number of {effective}, against 1,900 narrow cases" in words(result)


@pytest.mark.parametrize(("size", "share"), [(100, 0.3), (4000, 0.9)])
def test_no_such_warning_where_all_cases_are_few_or_the_marginal_ones_are_enough(size, share):
    assert "rests on few" not in words(matched(shifted(size, share)))


@pytest.mark.parametrize("banded", [{}, {"covariates": ["y"], "exact": "x"}])
def test_the_number_behind_a_band_is_balanced_too_or_else_named(banded):
    frame = shifted(2000, shift=0.5)
    result = matched(frame, bands={"x": [-9, 0]}, **banded)
    assert ((result.balance["covariate"] == "x") & (result.balance["kind"] == "number")).any()
    assert_balanced(result)

    apart = frame.assign(x=3 * np.sign(frame["x"]) + frame["x"] / 100 + 2.5 * frame["narrow"])  # within each band
    result = matched(apart, bands={"x": [-9, 0]}, **banded)
    assert result.balance["smd_after"].abs().max() > 0.1
    assert "x" in result.design.unbalanced
    assert "within 0.01 in y, but not in x" in words(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_number_that_cannot_be_balanced_does_not_spoil_the_others_with_any_seed(seed):
    """Most groups are then nobody's candidate, and their prices must not run away."""
    frame = shifted(2000, shift=0.5).assign(x=lambda f: 3 * np.sign(f["x"]) + f["x"] / 100 + 2.5 * f["narrow"])
    assert matched(frame, bands={"x": [-9, 0]}, seed=seed).design.unbalanced == ("x",)


def test_a_simulated_cohort_is_balanced_with_every_narrow_case():
    frame, exact = cs.simulate().frame, ["sex", "race"]
    covariates = list(frame.columns.drop(["id", "manner", "violent", *exact]))
    study = {"id": "id", "case": "manner", "narrow": "suicide", "exposure": "violent"}
    result = cs.analyze(frame, **study, exact=exact, covariates=covariates, balanced=True, gamma=1)
    assert_balanced(result)
    assert result.design.unmatched_narrow == 0


@pytest.mark.parametrize("name", ["fars_2012_south.csv", "fars_2012.csv"])
def test_the_fars_study_is_balanced_with_every_narrow_case(data, name):
    result = cs.analyze(data(name), **FARS, balanced=True, gamma=1)
    assert_balanced(result)
    assert result.design.unmatched_narrow == 0


def test_the_gun_study_loses_only_the_strata_without_an_accident(data):
    result = cs.analyze(data("gun_deaths.csv.gz"), **GUNS, balanced=True, gamma=1)
    assert_balanced(result)
    assert len(result.design.unmatched_by_stratum) == 1
    assert not [each for each in result.warnings if "overlap" in each]


@pytest.mark.slow
def test_on_real_covariates_it_finds_no_false_effect_and_most_of_a_true_one(data):
    frame = real_covariates.cases_of(data("fars_1999_2012.parquet"))
    for chances in real_covariates.exposures(frame).values():
        assert (real_covariates.measure(frame, chances, "none", "balanced", 20)["sets"] > 0).mean() < 0.16
        studies = real_covariates.measure(frame, chances, "threefold", "balanced", 6)
        assert studies["sets"].sum() / studies["truth"].sum() > 0.86

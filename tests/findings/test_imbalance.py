"""The allowance, which holds sets to a model of the same cases, and the benchmarks."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.document import expected, formats
from tests.findings import plain
from tests.studies import SIDES, cases, registry

NAMES = ["age", "risk", "rare", "job", "site"]
GIVEN = {"set": "group", "covariates": NAMES[:-1], "exact": "site"}


def confounded(size=1200, effect=0.0, lean=1.0, product=0.0):
    """Sets of uneven sizes that are exact on site and otherwise random, with missing values of every kind."""
    rng = np.random.default_rng(0)
    age, risk, site = rng.integers(20, 80, size), rng.integers(2, size=size), rng.integers(3, size=size)
    shared = (age - 50) / 30 + risk + site / 3 + product * (age - 50) / 30 * (risk - 0.5)
    exposed = rng.logistic(size=size) < shared - 1
    frame = pd.DataFrame(
        {
            "narrow": (rng.logistic(size=size) < lean * shared + effect * exposed - 1.5) * 1,
            "exposed": exposed * 1,
            "age": age,
            "risk": risk,
            "rare": np.where(rng.random(size) < 0.07, "yes", "no"),
            "job": rng.choice(["farm", "mine", "shop"], size),
            "site": np.array(["north", "south", "west"])[site],
            "group": 1 + 60 * site + rng.integers(60, size=size),
        }
    )
    for name in ("age", "rare", "job"):
        frame[name] = frame[name].mask(rng.random(size) < 0.05)
    return frame


def analyzed(frame, **options):
    return cs.analyze(frame, **SIDES, gamma=1, **options)


def seasonal(rng, years, as_dates):
    """With no effect. In winter, the odds of exposure and those of the narrow type are five times the summer's."""
    day = rng.integers(365 * years, size=4000)
    logits = -0.5 + 0.8 * np.cos(2 * np.pi * day / 365.25)
    narrow, exposed = (1 * (rng.logistic(size=len(day)) < logits) for _ in range(2))
    when = pd.Timestamp("2010-01-01") + pd.to_timedelta(day, "D") if as_dates else day
    frame = pd.DataFrame({"narrow": narrow, "exposed": exposed, "day": when, "group": 1 + rng.integers(40, size=4000)})
    chances = 1 / (1 + np.exp(-logits))
    among = [np.average(chances, weights=weights) for weights in (chances, 1 - chances)]
    return frame, among[0] / (1 - among[0]) / (among[1] / (1 - among[1]))


@pytest.mark.parametrize(("years", "as_dates"), [(3, False), (12, True)])
@pytest.mark.slow
def test_seasons_that_a_line_and_its_bends_cannot_follow_are_allowed_for_and_balanced(years, as_dates):
    rng = np.random.default_rng(0)
    frames, by_confounding = zip(*(seasonal(rng, years, as_dates) for _ in range(6)), strict=True)
    imbalances = [analyzed(frame, set="group", covariates="day").imbalance.gamma for frame in frames]
    assert np.mean(imbalances) == pytest.approx(np.mean(by_confounding), rel=0.05)
    balanced = [analyzed(frame, balanced=True, covariates="day").odds_ratio.estimate for frame in frames]
    assert np.mean(balanced) == pytest.approx(1, abs=0.1)
    assert np.mean(by_confounding) > 1.3


def tables_of(result):
    return [table for table, count in zip(result.study.tables, result.study.counts, strict=True) for _ in range(count)]


@pytest.mark.parametrize("alpha", [0.05, 0.01])
def test_it_agrees_with_the_plain_twin_and_undoes_a_false_finding(alpha):
    frame = confounded(2400, lean=2)
    result, twin = analyzed(frame, covariates=NAMES, ratio=2, alpha=alpha), plain.Adjusted(frame, NAMES)
    allowance, score_gamma = expected.allowance(tables_of(result), twin, alpha)
    found = result.to_dict()["imbalance"]
    assert found.pop("odds_ratio")["estimate"] == pytest.approx(twin.odds_ratio(), rel=1e-4)
    assert found == {
        "gamma": pytest.approx(result.odds_ratio.estimate / twin.odds_ratio(), abs=2e-4),
        "matters": True,
        "allowance": allowance,
        "included": False,
        "score_gamma": pytest.approx(score_gamma, abs=3e-4),
        "removes_evidence": True,
    }
    assert result.with_residual_bias == result.study.bound(result.imbalance.allowance)
    assert result.headline.at_least == result.with_residual_bias.at_least == 0 < result.without_bias.at_least
    (notice,) = [notice for notice in result.notices if notice.kind == "imbalance_gamma"]
    assert f"{result.with_residual_bias.gamma:.2f}" in notice.finding
    assert "--adjusted" in notice.remedy
    assert "It is the allowance that removes the evidence" in formats.report(result)


def test_where_it_matters_every_summary_comes_from_the_yardsticks_odds_ratio():
    frame = confounded(2400, lean=2, effect=0.4).assign(exposed=lambda f: 1 - f.exposed)
    result = analyzed(frame, covariates=NAMES, ratio=2, protective=True)
    ratio = plain.Adjusted(frame.assign(exposed=1 - frame.exposed), NAMES).odds_ratio()
    assert result.odds_ratio.estimate > 1.1 * ratio
    assert result.headline.odds_ratio.estimate == pytest.approx(ratio, rel=1e-4)
    assert result.effectiveness.estimate == pytest.approx(1 - 1 / ratio, rel=1e-3)
    assert result.e_value.estimate == pytest.approx(ratio + math.sqrt(ratio * (ratio - 1)), rel=1e-3)
    assert f"a model of the covariates: {ratio:.2f} (95% CI" in formats.report(result)
    assert f"{1 - 1 / ratio:.1%}" in formats.report(result)
    assert f"{1 - 1 / result.odds_ratio.estimate:.1%}" not in formats.report(result)


def test_given_pairs_get_a_conditional_regression_and_are_kept(data):
    result = cs.analyze(data("../faults/pairs.csv"), case="died", exposure="unbelted", set="car", covariates="age")
    ratio = result.regression_odds_ratio
    assert (ratio.estimate, ratio.low, ratio.high) == pytest.approx(reference.CONDITIONAL_REGRESSION, rel=1e-4)
    # The yardstick is that regression with bends and a penalty.
    assert result.imbalance.odds_ratio.estimate == pytest.approx(ratio.estimate, rel=0.05)
    for text in (formats.flat(str(result)), formats.report(result)):
        assert "5.21 (3.24 to 8.38)" in text
        assert "onditional logistic regression" in text
        assert "`balanced`" not in text


@pytest.mark.parametrize("design", [{"set": "ward", "covariates": "ward"}, {"covariates": ["sex", "region"]}])
def test_sets_of_equal_cases_need_no_allowance_however_many_terms_the_model_has(design):
    frame = registry(1500, narrow_logit=-3).assign(ward=lambda f: "ward " + (f.index % 150).astype(str))
    result = analyzed(frame, **design)
    found = result.imbalance
    assert (found.gamma, found.score_gamma, found.allowance) == (1, 1, 1)
    assert result.with_residual_bias == result.without_bias


def test_it_matters_from_a_quarter_of_a_standard_deviation():
    seen = set()
    for seed in range(9, 14):
        result = analyzed(registry(300, seed), covariates="age", ratio=1 + seed % 2)
        (fair, variance), (biased, _) = (
            expected.moments(tables_of(result), odds) for odds in (1, result.imbalance.allowance)
        )
        assert result.imbalance.matters == (biased - fair > math.sqrt(variance) / 4)
        seen.add((result.imbalance.allowance > 1, result.imbalance.matters))
    assert seen == {(False, False), (True, False), (True, True)}


def test_imbalance_that_hides_an_effect_leaves_the_bound_as_it_is():
    result = analyzed(confounded(effect=2, lean=-1), **GIVEN)
    assert result.imbalance.gamma < 0.9
    assert not result.imbalance.matters
    assert result.balance_test.rejects
    assert result.with_residual_bias == result.without_bias


def test_exact_designs_leave_none_and_one_table_has_none():
    result = analyzed(confounded(), exact=["site", "risk"])
    found = result.imbalance
    assert (found.gamma, found.matters, found.allowance, result.with_residual_bias) == (1, False, 1, None)
    alone = analyzed(confounded())
    assert not {"imbalance", "benchmarks"} & alone.to_dict().keys()
    assert "No covariate is adjusted for, so there is no allowance" in formats.flat(str(alone))


def test_strata_do_not_hide_the_number_behind_their_bands():
    frame = confounded(4000, lean=2).dropna(subset="age")
    result = analyzed(frame, exact="age", bands={"age": [0, 18, 65]})
    assert result.with_residual_bias.at_least < result.without_bias.at_least
    assert result.imbalance.matters
    band = frame.age >= 65
    weights = frame.narrow.groupby(band).transform(lambda narrow: narrow.sum() / (1 - narrow).sum())
    narrow, marginal = frame.age[frame.narrow == 1], frame.age[frame.narrow == 0]
    gap = narrow.mean() - np.average(marginal, weights=weights[marginal.index])
    smd = gap / math.sqrt((narrow.var() + marginal.var()) / 2)
    for medium in ("terminal", "report"):
        lines = formats.tables(result, medium)["balance"].lines
        assert [line.cells[0] for line in lines] == ["age", "18-64", "65+"]
        assert lines[0].cells[-1] == f"* {smd:.3f}"


def test_strata_do_not_hide_a_missing_value():
    frame = confounded(4000, lean=2)
    frame["risk"] = frame.risk.mask(frame.index % 2 == 0)
    assert analyzed(frame, exact="risk").imbalance.gamma > 1.1


@pytest.mark.parametrize("more", [{}, {"violators": 3}, {"protective": True}, {"by": "risk"}])
@pytest.mark.usefixtures("coarse_curve")
def test_the_weighted_bound_includes_it_everywhere(more):
    frame = confounded(effect=2)
    frame["exposed"] = 1 - frame.exposed if "protective" in more else frame.exposed
    whole = cs.analyze(frame, **SIDES, **GIVEN, bound="weighted", alpha=0.1, gamma=[1, 1.2], delta=1.1, **more)
    result = whole.results[0].result if "by" in more else whole
    allowance, bare = result.imbalance.allowance, cs.Study(result.study.tables, result.study.counts)
    told = {"alpha": 0.1, "violators": more.get("violators", 0)}
    assert (allowance > 1.1, result.imbalance.included) == (True, True)
    part = frame[frame.risk == 0] if "by" in more else frame
    part = part[part.groupby("group").narrow.transform("nunique") == 2]
    yardstick = cs.analyze(
        part,
        **SIDES,
        covariates=NAMES[:-1],
        exact=["site", "group"],
        adjusted=True,
        protective="protective" in more,
    )
    for row in (result.without_bias, *result.bounds):
        wanted = bare.bound(allowance * (row.gamma * row.delta), bound="weighted", **told)
        assert (row.at_least, row.paper_at_least, row.p_value) == (
            min(wanted.at_least, yardstick.study.bound(row.gamma * row.delta, alpha=0.1).at_least),
            wanted.paper_at_least,
            wanted.p_value,
        )
    least = result.without_bias.at_least
    assert 0 < least == result.with_residual_bias.at_least == result.curve[0][1]
    assert least < bare.bound(bound="weighted", **told).at_least
    assert result.sensitivity_value == pytest.approx(bare.sensitivity_value(**told) / allowance)
    for text in (formats.flat(str(result)), formats.report(result)):
        assert f"at least {least} of the" in text
        assert f"Every bound and p-value includes the allowance of Γ = {allowance:.2f}." in text
    if "by" in more:
        shown = formats.columns(formats.tables(whole, "report")["bounds"])
        assert (shown["Caused at least"][0], shown["Allowance"][0]) == (str(least), f"{allowance:.2f}")


def test_each_exposure_has_the_allowance_of_the_rows_that_it_keeps():
    frame = confounded(effect=2).assign(other=lambda f: f.exposed.mask(f.age < 35))
    both = cs.analyze(frame, case="narrow", exposure=["exposed", "other"], **GIVEN, gamma=1)
    alone = [cs.analyze(frame, case="narrow", exposure=name, **GIVEN, gamma=1) for name in ("exposed", "other")]
    assert [each.result.imbalance for each in both.results] == [each.imbalance for each in alone]
    assert [each.result.unknown_exposure for each in both.results] == [each.unknown_exposure for each in alone]
    assert alone[0].imbalance != alone[1].imbalance


def test_a_results_study_answers_as_the_result_does(tmp_path):
    result = cs.analyze(confounded(effect=2), **SIDES, **GIVEN, bound="weighted", alpha=0.01, gamma=1.5)
    (tmp_path / "results.json").write_text(result.to_json())
    bare = cs.Study(result.study.tables, result.study.counts)
    for study in (result.study, cs.load(tmp_path).study, pickle.loads(pickle.dumps(result.study))):
        assert vars(study.bound(1.5)) == vars(result.bounds[0]) != vars(bare.bound(1.5))
        assert study.sensitivity_value() == result.sensitivity_value
        assert study.odds_ratio() == result.odds_ratio
        assert study.sensitivity_table(1.5).equals(result.sensitivity_table())
        assert study.bound(1.5, alpha=0.05, bound="paper") == bare.bound(1.5)
    counted = cs.table(247, 1118, 183, 2547, alpha=0.01, violators=50, gamma=1.5)
    assert counted.study.bound(1.5) == counted.bounds[0] != counted.study.bound(1.5, alpha=0.05, violators=0)


def test_matched_rows_that_are_analysed_without_their_covariates_get_a_warning():
    matched = analyzed(registry(), covariates="age", balanced=True).matched
    without, safe = (analyzed(matched, set="matched_set", **more) for more in ({}, {"covariates": "age"}))
    assert [notice.kind for notice in without.notices] == ["no_allowance"]
    assert (without.imbalance, safe.notices, safe.imbalance.allowance >= 1) == (None, (), True)


@pytest.mark.parametrize("bound", ["paper", "weighted"])
def test_benchmarks_agree_with_the_plain_twin(bound):
    frame = confounded(effect=2)
    result, model = analyzed(frame, **GIVEN, bound=bound, alpha=0.1), plain.Model(frame, NAMES)
    bare, allowance = cs.Study(result.study.tables, result.study.counts), result.imbalance.allowance
    assert [row.covariate for row in result.benchmarks] == NAMES
    for row in result.benchmarks:
        left, right = model.benchmark(row.covariate)
        assert (row.exposure_odds_ratio, row.type_odds_ratio) == pytest.approx((left, right), abs=2e-4)
        assert row.gamma == math.ceil(100 * (left * right + 1) / (left + right)) / 100
        plainly, allowed = (bare.bound(row.gamma * more, bound=bound, alpha=0.1).at_least for more in (1, allowance))
        assert (row.at_least, row.with_residual_bias) == ((plainly, allowed) if bound == "paper" else (allowed, None))
        assert allowed > 0


@pytest.mark.parametrize("counts", [[1, 1, 1, 2, 3], range(1, 30)])
def test_a_strong_value_that_few_cases_have_is_a_strong_benchmark(counts):
    rng = np.random.default_rng(0)
    attempts = (rng.random(6000) < 0.07) * rng.choice(counts, 6000)
    narrow, exposed = (1 * (rng.logistic(size=6000) < math.log(6) * (attempts > 0) - 1.2) for _ in range(2))
    frame = pd.DataFrame({"narrow": narrow, "exposed": exposed, "attempts": attempts})
    (row,) = analyzed(frame, covariates="attempts", balanced=True).benchmarks
    assert row.gamma == pytest.approx((6 * 6 + 1) / (6 + 6), rel=0.25)


def test_the_numbers_of_an_exact_column_are_codes():
    frame = confounded().assign(hospital=lambda f: f.site.map({"north": 7, "south": 900, "west": 31}))
    by_number, by_name = (analyzed(frame, exact=name).benchmarks[0] for name in ("hospital", "site"))
    assert vars(by_number) == vars(by_name) | {"covariate": "hospital"}


def test_row_order_and_spelling_play_no_part():
    frame = confounded(effect=1)
    other = frame.sample(frac=1, random_state=0).replace({"farm": "zoo", "yes": "a", "north": "z"})
    other["risk"] = other.risk.map({0: "low", 1: "high"})
    first, second = analyzed(frame, **GIVEN), analyzed(other, **GIVEN)
    assert (first.imbalance, first.benchmarks) == (second.imbalance, second.benchmarks)


@pytest.mark.parametrize("wild", [1e5, -1e300, 1.7e308])
def test_a_wild_value_does_not_flatten_its_term(wild):
    frame = confounded()
    usual = analyzed(frame, **GIVEN).imbalance.gamma
    frame.loc[frame.age.idxmax(), "age"] = wild
    assert analyzed(frame, **GIVEN).imbalance.gamma == pytest.approx(usual, abs=0.02)


@pytest.mark.parametrize(
    "frame",
    [
        pytest.param(registry().assign(exposed=lambda f: f.exposed | (1 - f.narrow)), id="all marginal cases exposed"),
        pytest.param(registry().assign(exposed=lambda f: f.exposed & f.narrow), id="none exposed"),
        pytest.param(cases(5, 1), id="one marginal case"),
    ],
)
def test_with_nothing_to_model_there_is_no_benchmark_and_sets_claim_no_more_than_the_yardstick(frame):
    result, yardstick = (analyzed(frame, covariates="age", adjusted=each) for each in (False, True))
    assert result.benchmarks == ()
    assert (result.headline.at_least > 0) <= (yardstick.headline.at_least > 0)


def test_a_covariate_that_separates_the_types_gets_an_allowance_and_a_warning():
    frame = cases(60, 60, pair=[*range(1, 61)] * 2, age=range(120), exposed=[1] * 60 + [0] * 60)
    result = analyzed(frame, set="pair", covariates="age")
    assert result.headline.at_least < result.without_bias.at_least
    assert {"imbalance", "imbalance_gamma"} <= {notice.kind for notice in result.notices}


@pytest.mark.parametrize(
    "values",
    [
        pytest.param(lambda f: f.exposed, id="separation"),
        pytest.param(lambda f: 100 * f.exposed + f.age, id="separation by a number"),
        pytest.param(lambda f: "level " + (f.index % 500).astype(str), id="500 levels"),
        pytest.param(lambda f: 7, id="constant"),
        pytest.param(lambda f: (f.age - 77).clip(0), id="mostly zero"),
        pytest.param(lambda f: f.age * 5e-324, id="tiny"),
    ],
)
def test_awkward_covariates_give_finite_numbers(values):
    result = analyzed(confounded().assign(odd=values), set="group", covariates="odd")
    (row,) = result.benchmarks
    assert 0 < result.imbalance.gamma < math.inf
    assert 1 <= row.gamma <= math.ceil(100 * min(row.exposure_odds_ratio, row.type_odds_ratio)) / 100

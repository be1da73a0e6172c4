"""The adjusted analysis, against its plain twin, the paper's table and R."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import casesquared as cs
from tests import reference
from tests.document import formats
from tests.findings import plain
from tests.findings.test_imbalance import NAMES, confounded
from tests.studies import SIDES, registry


def adjusted(frame, **options):
    return cs.analyze(frame, **SIDES | {"gamma": 1} | options, adjusted=True)


def tally(a, b, c, d):
    return pd.DataFrame({"narrow": [1, 1, 0, 0], "exposed": [1, 0, 1, 0], "n": [a, b, c, d]})


def numbers(result):
    return {key: result.to_dict()[key] for key in ("headline", "bounds", "odds_ratio", "ladder", "benchmarks")}


def kinds(result):
    return [notice.kind for notice in result.notices]


@pytest.fixture(scope="module")
def frame():
    return confounded(900, effect=1.3).assign(weight=lambda f: 1 + f.index % 4 + 2 * f.narrow * f.risk)


@pytest.fixture
def without_added_terms(monkeypatch):
    """The twin chooses none."""
    monkeypatch.setattr("casesquared._method.adjusted_analysis.models.MOST_ADDED", 0)


def test_with_no_covariates_it_gives_the_papers_table():
    study = adjusted(tally(*reference.PAPER_TABLE), count="n").study
    found = [study.bound(gamma, theta, delta).at_least for gamma, theta, delta, *_ in reference.PAPER_BOUNDS]
    assert found == [row[3] for row in reference.PAPER_BOUNDS]
    assert study.sensitivity_value() == pytest.approx(reference.PAPER_SENSITIVITY_VALUE, rel=1e-3)
    assert study.odds_ratio().estimate == pytest.approx(reference.PAPER_ODDS_RATIO["sample"], rel=1e-5)


@pytest.mark.parametrize(
    "sample", [{}, {"cluster": "group"}, {"weight": "weight"}, {"cluster": "group", "weight": "weight"}]
)
def test_it_agrees_with_the_plain_twin_where_the_reader_sees_it(frame, sample, without_added_terms):
    result, twin = (
        adjusted(frame, covariates=NAMES, gamma=[1, 1.4], alpha=0.1, **sample),
        plain.Adjusted(frame, NAMES, **sample),
    )
    bounds = [twin.at_least(bias, 0.1) for bias in (1, 1.4)]
    assert [row.at_least for row in result.bounds] == bounds
    assert bounds[1] > 0
    logs = np.log10([twin.p_value(1), twin.p_value(1.4)])
    assert [row.log10_p_value for row in result.bounds] == pytest.approx(logs, rel=1e-4)
    assert [row.estimate for row in result.bounds] == pytest.approx(
        [twin.a * twin.share(0.1, x) for x in (1, 1.4)], rel=1e-4
    )
    assert result.sensitivity_value == pytest.approx(twin.lower_limit(0.1), rel=1e-4)
    ratio = result.odds_ratio
    assert (ratio.estimate, ratio.low) == pytest.approx((twin.odds_ratio(), twin.lower_limit(0.05)), rel=1e-4)
    for text in (formats.flat(str(result)), formats.report(result)):
        assert f"{math.floor(1000 * bounds[0] / twin.a) / 10}%" in text
        assert f"{twin.odds_ratio():.2f} (90% CI {twin.lower_limit(0.05):.2f} to " in text
        assert "casesquared" in text
        assert "hold in at least" not in text


@pytest.mark.parametrize(("sample", "regression", "ratio", "at_least"), reference.AIRBAG_RESULTS)
def test_the_airbag_study(data, sample, regression, ratio, at_least):
    result = cs.analyze(data("nass_cds.csv.gz"), **reference.AIRBAGS, **sample)
    plainly, own = result.regression_odds_ratio, result.odds_ratio
    assert (plainly.estimate, plainly.low, plainly.high) == pytest.approx(regression, rel=1e-3)
    assert (own.estimate, own.low, own.high) == pytest.approx(ratio, rel=0.04)
    assert result.headline.at_least == pytest.approx(at_least, abs=2)
    assert (result.crude_odds_ratio is None) == bool(sample)


@pytest.mark.parametrize("sample", [{}, {"cluster": "site", "weight": "weight"}])
def test_seed_row_order_spelling_and_tallying_play_no_part(sample):
    frame = (
        confounded(effect=1, product=3)
        .assign(age=lambda f: f.age // 10, weight=lambda f: 1.5 + f.risk)
        .drop(columns="group")
    )
    options = {"covariates": NAMES[:-1], **sample}
    respelt = frame.replace({"farm": "zoo", "yes": "a", "north": "z"}).assign(
        risk=frame.risk.map({0: "low", 1: "high"})
    )
    wanted = numbers(adjusted(frame, **options))
    assert numbers(adjusted(respelt.sample(frac=1, random_state=0), **options, seed=5)) == wanted
    assert numbers(adjusted(frame.value_counts(dropna=False).reset_index(), **options, count="count")) == wanted


def test_the_bound_never_rises_with_the_bias_and_ends_at_the_sensitivity_value(frame):
    result = adjusted(frame, covariates=NAMES)
    value = result.sensitivity_value
    bounds = [result.study.bound(bias).at_least for bias in [*np.linspace(1, value - 1e-6, 80), value + 1e-6]]
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[-2] > 0 == bounds[-1]


def test_a_stored_result_answers_as_the_first_did(frame, tmp_path):
    result = adjusted(frame, covariates=NAMES, cluster="group", weight="weight", gamma=1.3, alpha=0.1, calibrate=True)
    (tmp_path / "results.json").write_text(result.to_json())
    loaded = cs.load(tmp_path)
    assert formats.report(loaded) == formats.report(result)
    for study in (loaded.study, pickle.loads(pickle.dumps(result.study))):
        assert (study.bound(1.3), study.odds_ratio()) == (result.bounds[0], result.odds_ratio)


def test_a_protective_exposure_is_the_mirror_image(frame):
    mirrored = adjusted(frame.assign(exposed=1 - frame.exposed), covariates=NAMES, protective=True)
    assert mirrored.bounds == adjusted(frame, covariates=NAMES).bounds


def test_weights_change_the_count_by_their_scale_and_leave_the_share(frame):
    one, hundred = (
        adjusted(frame.assign(weight=scale), covariates=NAMES, weight="weight").headline for scale in (1, 100)
    )
    assert one.at_least == adjusted(frame, covariates=NAMES).headline.at_least
    assert 100 * (one.at_least - 1) < hundred.at_least <= 100 * one.at_least
    assert hundred.p_value == pytest.approx(one.p_value, rel=1e-4, abs=0)


def test_copying_each_case_within_a_cluster_adds_no_evidence():
    frame = registry(600, effect=0.7)
    once = adjusted(frame, covariates="age").odds_ratio
    copied = adjusted(
        pd.concat([frame] * 4).rename(columns={"id": "home"}), covariates="age", cluster="home"
    ).odds_ratio
    assert (copied.low, copied.high) == pytest.approx((once.low, once.high), rel=0.04)


def stacked(frame, copies=4):
    rng = np.random.default_rng(0)
    drawn = (frame.exposed.mask(frame.index % 5 == 0, rng.integers(2, size=len(frame))) for _ in range(copies))
    return pd.concat(frame.assign(exposed=each, imp=number) for number, each in enumerate(drawn, 1))


def test_imputed_copies_are_pooled_by_rubins_rules(without_added_terms):
    frame = stacked(registry(2000))
    ratio = adjusted(frame, covariates="age", imputation="imp", id="id").odds_ratio
    rungs = [plain.Adjusted(copy.reset_index(), ["age"]) for _, copy in frame.groupby("imp")]
    logs = np.log([each.odds_ratio() for each in rungs])
    within, between = np.mean([(1 / each.rungs[0][0]).sum() for each in rungs]), 1.25 * logs.var(ddof=1)
    margin = stats.t.isf(0.025, 3 * (1 + within / between) ** 2) * math.sqrt(within + between)
    assert ratio.estimate == pytest.approx(math.exp(logs.mean()), rel=1e-4)
    # Cornfield's limits, with their continuity correction, are a little wider than Wald's.
    assert margin < math.log(ratio.high / ratio.low) / 2 < 1.06 * margin


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda f: f.iloc[1:], {"imputation": "imp", "id": "id"}, "same cases"),
        (lambda f: f.iloc[1:].drop(columns="id"), {"imputation": "imp"}, "same cases"),
        (lambda f: f.drop(columns="id"), {}, 'imputation="imp"'),
        (lambda f: f[f.imp == 1].assign(w=-1), {"weight": "w"}, "weight"),
        (lambda f: f[f.imp == 1], {"ratio": 2}, "ratio"),
        (lambda f: f[f.imp == 1], {"violators": 2}, "forms no sets"),
    ],
)
def test_what_cannot_be_honoured_is_refused(change, options, words):
    with pytest.raises(cs.InputError, match=words):
        adjusted(change(stacked(registry())), covariates="age", **options)


@pytest.mark.parametrize("option", ["cluster", "weight", "imputation"])
def test_another_design_points_to_it(option):
    with pytest.raises(cs.InputError, match="`adjusted`"):
        cs.analyze(registry(), **SIDES, covariates="sex", balanced=True, **{option: "age"})


@pytest.mark.parametrize("cells", [(30, 0, 10, 40), (30, 10, 0, 40), (30, 0, 0, 40), (0, 30, 10, 40), (30, 10, 40, 0)])
def test_an_empty_cell_gives_a_bound_near_the_exact_one(cells):
    frame = tally(*cells).loc[lambda f: f.index.repeat(f.n)].assign(age=lambda f: np.arange(len(f)) % 7)
    exact = cs.table(*cells).headline.at_least
    assert 0.8 * exact <= adjusted(frame, covariates="age").headline.at_least <= exact + 1


def test_exposures_adjust_for_one_another():
    rng = np.random.default_rng(0)
    culprit = rng.random(600) < 0.4
    innocent = culprit ^ (rng.random(600) < 0.15)
    frame = pd.DataFrame({"ill": rng.logistic(size=600) < 2 * culprit - 1.5, "culprit": culprit, "innocent": innocent})
    foods = ["culprit", "innocent"]
    alone, together = (
        cs.analyze(frame, case="ill", exposure=foods, adjusted=True, covariates=each) for each in ((), foods)
    )
    assert [each.result.headline.at_least > 0 for each in (*alone.results, *together.results)] == [
        True,
        True,
        True,
        False,
    ]


def test_thin_evidence_is_warned_of():
    frame = registry(800).assign(centre=lambda f: f.index % 5)
    assert kinds(adjusted(frame, covariates="age")) == []
    assert kinds(adjusted(frame, covariates="age", cluster="centre")) == ["few_clusters"]
    assert "few_effective" in kinds(adjusted(tally(60, 3, 40, 200), count="n"))
    assert "few_marginal" in kinds(adjusted(frame.assign(w=1 + 5000 * (frame.index < 12)), weight="w"))


@pytest.mark.parametrize("cells", [(600, 0, 0, 0), (600, 0, 60, 0), (600, 1, 1, 0)])
def test_cases_that_are_like_no_others_are_not_counted_and_a_warning_says_so(cells):
    usual = (450, 300, 180, 900)
    frame = pd.concat([tally(*usual).assign(kind="usual"), tally(*cells).assign(kind="apart")])
    result = adjusted(frame, count="n", covariates="kind")
    assert 0 < result.headline.at_least < 1.03 * cs.table(*usual).headline.at_least
    assert "no_overlap" in kinds(result)


def test_a_covariate_that_is_a_copy_of_the_exposure_leaves_no_evidence():
    assert adjusted(registry(800).assign(copy=lambda f: f.exposed), covariates="copy").headline.at_least == 0


def test_gaps_that_type_and_exposure_both_cause_are_named():
    rng, frame = np.random.default_rng(0), registry(4000, effect=0, narrow_logit=-0.5)
    lacking = rng.logistic(size=4000) < 2 * frame.narrow - 2 * frame.exposed
    frame["bmi"] = pd.Series(rng.normal(26, 4, 4000)).round().mask(lacking)
    for design in ({"adjusted": True}, {"balanced": True}):
        result = cs.analyze(frame, **SIDES, covariates=["age", "bmi"], **design)
        assert result.headline.at_least > 0
        assert vars(result.gaps) == {
            "columns": ("bmi",),
            "at_least": adjusted(frame, covariates="age").headline.at_least,
        }
        assert 'The gaps in "bmi" go with both' in formats.report(result)
    by_chance = registry(4000).assign(bmi=pd.Series(rng.normal(26, 4, 4000)).round().mask(rng.random(4000) < 0.3))
    assert adjusted(by_chance, covariates=["age", "bmi"]).gaps is None

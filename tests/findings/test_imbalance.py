"""The imbalance Γ, and the benchmarks that share its model."""

import math

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.findings import plain
from tests.studies import SIDES, cases, registry

NAMES = ["age", "risk", "rare", "job", "site"]
GIVEN = {"set": "group", "covariates": NAMES[:-1], "exact": "site"}


def confounded(size=1200, effect=0.0, lean=1.0):
    """Sets of uneven sizes that are exact on site and otherwise random, with missing values of every kind."""
    rng = np.random.default_rng(0)
    age, risk, site = rng.integers(20, 80, size), rng.integers(2, size=size), rng.integers(3, size=size)
    shared = (age - 50) / 30 + risk + site / 3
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


def test_it_agrees_with_scikit_learn_on_the_southern_file(data):
    covariates = [*reference.FARS_COVARIATES, "role"]
    result = cs.analyze(data("fars_2012_south.csv"), **reference.FARS, set="optmatch_set", covariates=covariates)
    assert result.imbalance.gamma == pytest.approx(1.19, abs=0.02)


def test_it_agrees_with_the_plain_twin_and_undoes_a_false_finding():
    frame = confounded()
    result = analyzed(frame, **GIVEN)
    expected = plain.imbalance_gamma(frame, NAMES, "group")
    assert result.to_dict()["imbalance"] == {"gamma": pytest.approx(expected, abs=1e-4), "matters": True}
    assert result.with_residual_bias == result.study.bound(math.ceil(100 * expected) / 100)
    assert result.with_residual_bias.at_least == 0 < result.without_bias.at_least
    (notice,) = [notice for notice in result.notices if notice.kind == "imbalance_gamma"]
    assert f"{result.with_residual_bias.gamma:.2f}" in notice.finding
    assert "--balanced" in notice.remedy


@pytest.mark.parametrize(("apart", "matters"), [(0, False), (6, False), (9, True)])
def test_it_matters_from_half_a_standard_deviation(apart, matters):
    # The pairs' marginal cases are alike. Spare ones show that `risk` raises the chance of exposure from 0.4 to 0.6.
    pairs = cases(100, 100, pair=[*range(1, 101)] * 2, risk=[1] * (2 * apart) + [0] * (200 - 2 * apart))
    pairs["exposed"] = [1, 0] * 50 + [0, 1] * 25 + [1, 0] * 25
    spare = pd.DataFrame({"narrow": 0, "risk": [0] * 5 + [1] * 5, "exposed": [1, 1, 0, 0, 0, 1, 1, 1, 0, 0]})
    result = analyzed(pd.concat([pairs, *[spare] * 300], ignore_index=True), set="pair", covariates="risk")
    gamma = (0.24 * 100 + 0.12 * 2 * apart) / (0.24 * 100 - 0.08 * 2 * apart)
    assert result.imbalance.gamma == pytest.approx(gamma, abs=0.01)
    # Fifty pairs are discordant, and each is a coin whose odds go from 1 to Γ.
    assert (50 * (gamma / (1 + gamma) - 0.5) > math.sqrt(50 / 4) / 2) == matters == result.imbalance.matters


def test_imbalance_that_hides_an_effect_leaves_the_bound_as_it_is():
    result = analyzed(confounded(effect=2, lean=-1), **GIVEN)
    assert result.imbalance.gamma < 0.9
    assert not result.imbalance.matters
    assert result.balance_test.rejects
    assert result.with_residual_bias == result.without_bias


def test_exact_designs_leave_none_and_one_table_has_none():
    result = analyzed(confounded(), exact=["site", "risk"])
    assert (result.imbalance.gamma, result.imbalance.matters, result.with_residual_bias) == (1, False, None)
    assert not {"imbalance", "benchmarks"} & analyzed(confounded()).to_dict().keys()


@pytest.mark.parametrize("bound", ["paper", "weighted"])
def test_benchmarks_agree_with_the_plain_twin(bound):
    frame = confounded(effect=2)
    result = analyzed(frame, **GIVEN, bound=bound, alpha=0.1)
    exposure = plain.fit(frame, NAMES, "exposed", frame.narrow == 0)[1]
    case_type = plain.fit(frame, NAMES, "narrow", frame.exposed == 0)[1]
    assert [row.covariate for row in result.benchmarks] == NAMES
    for row in result.benchmarks:
        left, right = (plain.strength(frame[row.covariate], terms[row.covariate]) for terms in (exposure, case_type))
        assert (row.exposure_odds_ratio, row.type_odds_ratio) == pytest.approx((left, right), abs=2e-4)
        assert row.gamma == pytest.approx((left * right + 1) / (left + right), abs=2e-4)
        assert row.at_least == result.study.bound(row.gamma, bound=bound, alpha=0.1).at_least > 0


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
def test_with_nothing_to_model_there_is_no_allowance_and_no_benchmark(frame):
    result = analyzed(frame, covariates="age")
    assert (result.imbalance.gamma, result.benchmarks) == (1, ())
    assert any("allows for nothing" in note for note in result.notes)


def test_an_imbalance_that_cannot_be_weighed_gets_a_warning():
    frame = cases(60, 60, pair=[*range(1, 61)] * 2, age=range(120), exposed=[1] * 60 + [0] * 60)
    result = analyzed(frame, set="pair", covariates="age")
    assert result.with_residual_bias == result.without_bias
    assert any("allows for nothing" in warning for warning in result.warnings)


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
    assert 1 <= row.gamma <= min(row.exposure_odds_ratio, row.type_odds_ratio) < math.inf

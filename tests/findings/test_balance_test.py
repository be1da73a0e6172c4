import numpy as np
import pandas as pd
import pytest
from scipy import stats

import casesquared as cs
from casesquared._data.cells.column import Column
from casesquared._method.balance.test import balance_test
from tests import reference
from tests.studies import SIDES, cases


@pytest.mark.parametrize("sizes", [[2], [2, 3, 5]])
def test_one_split_rejects_at_most_about_alpha_when_the_narrow_case_is_random(sizes, monkeypatch):
    monkeypatch.setattr("casesquared._method.balance.test.MOST_SPLITS", 1)
    rng = np.random.default_rng(0)
    sets = np.repeat(np.arange(1, 121), rng.choice(sizes, 120))
    size = len(sets)
    # Sets differ from one another, so only a test that stays within sets passes.
    columns = [
        Column("age", "number", np.arange(200.0), sets + rng.integers(0, 60, size)),
        Column("job", "category", np.array(list("abcde"), object), rng.integers(-1, 5, size)),
    ]
    rejected = 0
    for seed in range(500):
        narrow = np.zeros(size, bool)
        narrow[pd.Series(rng.random(size)).groupby(sets).idxmax()] = True
        rejected += balance_test(columns, narrow, sets, rng.permutation(size), seed=seed, alpha=0.05).p_value < 0.05
    assert 0 < rejected <= stats.binom.ppf(0.95, 500, 0.05)


@pytest.mark.slow
def test_the_median_keeps_its_level_in_sets_with_many_narrow_cases():
    rng = np.random.default_rng(1)
    sets = np.repeat(np.arange(1, 25), 12)
    columns = [Column("age", "number", np.arange(200.0), 4 * sets + rng.integers(0, 60, len(sets)))]
    rejected = 0
    for seed in range(40):
        # Older sets have more narrow cases, but which of a set's cases they are is random.
        narrow = pd.Series(rng.random(len(sets))).groupby(sets).rank().to_numpy() <= 1 + sets // 3
        rejected += balance_test(columns, narrow, sets, rng.permutation(len(sets)), seed=seed, alpha=0.05).rejects
    assert rejected <= stats.binom.ppf(0.95, 40, 0.05)


@pytest.mark.slow
def test_the_seed_moves_the_median_far_less_than_it_moves_one_split(monkeypatch):
    rng = np.random.default_rng(3)
    sets, narrow = np.tile(np.arange(1, 238), 2), np.arange(474) < 237
    columns = [Column(name, "number", np.arange(40.0), rng.integers(30, size=474) + 2 * narrow) for name in "abcd"]

    def spread():
        tests = [balance_test(columns, narrow, sets, np.arange(474), seed=seed, alpha=0.05) for seed in range(15)]
        return np.ptp([test.log10_p_value for test in tests])

    steady = spread()
    monkeypatch.setattr("casesquared._method.balance.test.MOST_SPLITS", 1)
    assert steady < spread() / 3


def test_it_rejects_on_the_fars_match(data):
    result = cs.analyze(
        data("fars_2012_south.csv"), **reference.FARS, exact="role", covariates=reference.FARS_COVARIATES, ratio=2
    )
    assert result.balance_test.p_value < 0.05
    assert result.balance_test.residual_sensitivity_value > 1
    assert any("balance test rejects" in warning for warning in result.warnings)


@pytest.mark.parametrize(("older", "is_slight"), [(10_400, True), (12_000, False)])
def test_a_slight_rejection_in_a_large_study_calls_for_no_other_design(older, is_slight):
    is_older = np.arange(20_000) < older
    frame = cases(20_000, 20_000, pair=[*range(20_000)] * 2, age=np.append(is_older, ~is_older).astype(int))
    result = cs.analyze(frame, **SIDES, set="pair", covariates="age")
    (warning,) = (each for each in result.warnings if "balance test rejects" in each)
    assert ("common in a large study" in warning) == is_slight


def test_a_perfect_classifier_gives_the_binomial_answer():
    frame = cases(40, 40, pair=[*range(40)] * 2, age=[*range(100, 140), *range(40)])
    test = cs.analyze(frame, **SIDES, set="pair", covariates="age").balance_test
    assert test.p_value == pytest.approx(2 * 0.5**20)
    chance = 0.025 ** (1 / 20)
    assert test.residual_sensitivity_value == pytest.approx(chance / (1 - chance))


def test_identical_partners_are_never_flagged_by_rounding():
    frame = cases(30, 60, trio=[*range(30)] * 3, age=[0.1 * n for n in range(30)] * 3)
    test = cs.analyze(frame, **SIDES, set="trio", covariates="age").balance_test
    assert (test.p_value, test.residual_sensitivity_value) == (1, 1)


def test_a_small_study_says_why_it_has_no_test():
    result = cs.analyze(cases(19, 30), **SIDES, covariates="age")
    assert result.balance_test is None
    assert any("at least 20 sets" in note for note in result.notes)

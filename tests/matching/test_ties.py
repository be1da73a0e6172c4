"""Ties are a fair draw from the seed, and nothing else bears on the sets."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from threadpoolctl import threadpool_limits

from casesquared._designs.matching import workers
from casesquared._designs.matching.match import match_cases
from tests.matching.studies import Study, checked_match, random_frame, study_of

TIED = [
    pytest.param(60, {"covariates": ("sex", "job"), "exact": ("site",)}, id="small"),
    pytest.param(1500, {"covariates": ("age", "sex", "job", "dose"), "exact": ("site",)}, id="large"),
    pytest.param(1500, {"covariates": ("sex", "job"), "calipers": {"weight": 0.3}}, id="caliper"),
]


def tied_study(size, design):
    return Study(random_frame(np.random.default_rng(2), size, 0.3), **design, ratio=2)


def times_matched(study, seeds):
    checked_match(study)
    cases = study.cases()
    return sum(match_cases(cases, study.ratio, seed, lambda text: None).sets > 0 for seed in range(seeds))


def assert_fair(times, seeds, chance):
    """Fails by bad luck once in 10,000 choices of seeds."""
    low, high = binom.interval(1 - 1e-4 / len(times), seeds, chance)
    assert low <= times.min() <= times.max() <= high


@pytest.mark.parametrize(("size", "design"), TIED)
def test_spelling_plays_no_part(size, design):
    study = tied_study(size, design)
    frame = study.frame.replace({"farm": "zz", "shop": "AA", "north": "z", "south": "a"})
    frame["sex"] = frame["sex"].map({0: "male", 1: "female"})
    respelled, original = checked_match(replace(study, frame=frame)), checked_match(study)
    assert np.array_equal(respelled.sets, original.sets)
    assert respelled.total_distance == original.total_distance


@pytest.mark.parametrize(("size", "design"), TIED)
def test_row_order_plays_no_part_when_there_are_ids(size, design):
    study = tied_study(size, design)
    order = np.random.default_rng(3).permutation(size)
    shuffled = replace(study, frame=study.frame.iloc[order])
    assert np.array_equal(checked_match(shuffled).sets, checked_match(study).sets[order])


@pytest.mark.parametrize(("size", "design"), TIED)
def test_threads_play_no_part_but_the_seed_does(size, design, monkeypatch):
    study, results = tied_study(size, design), []
    for threads in 1, 5:
        monkeypatch.setattr(workers, "thread_count", lambda threads=threads: threads)
        with threadpool_limits(threads):
            results.append(checked_match(study).sets)
    assert np.array_equal(*results)
    assert not np.array_equal(checked_match(study, seed=1).sets, results[0])


def test_the_exposure_is_never_read():
    study = tied_study(200, {"covariates": ("sex", "job")})
    unreadable = replace(study.cases(), exposed=object())
    assert np.array_equal(match_cases(unreadable, 2, 0, lambda text: None).sets, checked_match(study).sets)


@pytest.mark.parametrize(
    ("values", "design"),
    [
        ([50] * 10, {"covariates": ("x",)}),
        ([49] * 8 + [51, 51], {"calipers": {"x": 5}}),
    ],
)
@pytest.mark.slow
def test_tied_cases_are_equally_likely_to_be_used(values, design):
    assert_fair(times_matched(study_of([50], values, **design, ratio=3), 500)[1:], 500, 0.3)
    assert_fair(times_matched(study_of(values, [50] * 3, **design), 500)[:10], 500, 0.3)


@pytest.mark.slow
def test_equal_distances_to_unequal_patterns_are_a_fair_draw():
    # The other stratum makes 49 and 51 equally common, and so equally far from 50 in rank.
    study = study_of([50], [49] * 9 + [51] + [51] * 8, covariates=("x",), exact=("site",), ratio=5)
    study.frame["site"] = ["here"] * 11 + ["away"] * 8
    assert_fair(times_matched(study, 500)[1:11], 500, 0.5)


def test_a_large_tied_stratum_favours_no_part_of_the_file_and_neither_side():
    # Each narrow case has three partners a step below it, and one a step above.
    at = np.arange(400) * 5
    study = study_of(at, [*np.tile(at - 1, 3), *at + 1], calipers={"x": 30})
    times = times_matched(study, 30)[400:]
    assert_fair(times, 30, 0.25)
    assert_fair(times.reshape(4, 400).sum(axis=1), 30 * 400, 0.25)


@pytest.mark.parametrize(
    ("values", "design"),
    [([50] * 7, {"covariates": ("x",)}), ([48, 48, 48, 48, 52, 52, 52], {"calipers": {"x": 5}})],
)
def test_in_a_shortage_tied_narrow_cases_share_evenly(values, design):
    for seed in range(10):
        sets = checked_match(study_of(values, [50] * 17, **design, ratio=5), seed).sets
        assert sorted(np.bincount(sets[7:])[1:]) == [2, 2, 2, 2, 3, 3, 3]

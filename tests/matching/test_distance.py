"""The distance, and what is said of covariates that add nothing to it."""

from dataclasses import replace

import numpy as np
import pytest

from casesquared._designs.matching.distance import embed
from tests.matching import plain
from tests.matching.studies import Study, checked_match, close_to, random_frame, study_of


@pytest.fixture
def study():
    return Study(random_frame(np.random.default_rng(1), 150, 0.3), ("weight", "age", "sex", "job"), ratio=2)


def with_column(study, values):
    return replace(study, frame=study.frame.assign(extra=values), covariates=(*study.covariates, "extra"))


@pytest.mark.parametrize("seed", range(20))
def test_points_lie_as_far_apart_as_the_formula_says(seed):
    rng = np.random.default_rng(seed)
    frame = random_frame(rng, int(rng.integers(3, 200)), 0.3)
    frame["sex"] = frame["sex"].where(rng.random(len(frame)) < 0.9)
    study = Study(frame, tuple(rng.choice(frame.columns[2:], rng.integers(1, 7), replace=False)))
    cases = study.cases()
    embedding = embed(cases.covariates, cases.shuffled(seed))
    points = embedding.points[embedding.point_of]
    first, second = np.triu_indices(len(frame), 1)
    apart = np.linalg.norm(points[first] - points[second], axis=1)
    np.testing.assert_allclose(apart, plain.distances(study, first, second), rtol=1e-8, atol=1e-7)


def test_one_covariate_by_hand():
    # Ranks 1 and 2 of four are matched, and C = 4·5/12.
    match = checked_match(study_of([10], [11, 50, 900], covariates=("x",)))
    assert match.total_distance == close_to((12 / 20) ** 0.5)


def test_ordinary_covariates_need_no_note(study):
    assert checked_match(study).notes == ()


@pytest.mark.parametrize("value", [7.0, "same", np.nan])
def test_a_constant_covariate_changes_nothing_and_is_named(study, value):
    match = checked_match(with_column(study, value))
    assert match.total_distance == close_to(checked_match(study).total_distance)
    (note,) = match.notes
    assert '"extra" is constant' in note


@pytest.mark.parametrize("name", ["weight", "age", "sex", "job"])
def test_a_copied_covariate_changes_nothing_and_both_are_named(study, name):
    match = checked_match(with_column(study, study.frame[name]))
    assert match.total_distance == close_to(checked_match(study).total_distance)
    (note,) = match.notes
    assert f'"extra" duplicates "{name}":' in note


def test_a_covariate_with_the_same_ranks_is_a_duplicate(study):
    (note,) = checked_match(with_column(study, -np.exp(study.frame["weight"]))).notes
    assert '"extra" duplicates "weight":' in note


def test_a_coarser_grouping_is_the_one_that_is_named(study):
    coarse = with_column(study, study.frame["job"].isin(["farm", "mine"]).astype(int))
    for covariates in coarse.covariates, coarse.covariates[::-1]:
        (note,) = checked_match(replace(coarse, covariates=covariates)).notes
        assert '"extra" duplicates "job":' in note

"""Among the best matches, the one taken is the closest on the caliper columns."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from casesquared._designs.matching import solve
from casesquared._designs.matching.match import match_cases
from tests.matching import plain
from tests.matching.studies import Study, checked_match, figures, random_frame, random_study, study_of

DESIGNS = {
    "alone": {"calipers": {"weight": 0.3}},
    "two alone": {"calipers": {"weight": 0.2, "dose": 0.5}},
    "another covariate": {"covariates": ("sex", "job"), "calipers": {"height": 0.3}},
    "one number, whose sums tie": {"covariates": ("dose",), "calipers": {"weight": 0.3}},
    "days": {"covariates": ("sex",), "calipers": {"day": 14}},
    "one of no width": {"calipers": {"sex": 0, "weight": 0.3}},
}


def total_gap(study, match):
    sets, narrow = match.sets, study.narrow
    leaders, partners = np.flatnonzero(narrow & (sets > 0)), np.flatnonzero(~narrow & (sets > 0))
    return plain.gaps(study, leaders[np.argsort(sets[leaders])][sets[partners] - 1], partners).sum()


def assert_closest(study, match):
    assert figures(study, match) == plain.by_dense_assignment(study)
    assert total_gap(study, match) == pytest.approx(plain.least_gap(study), abs=1e-3)


@pytest.mark.usefixtures("either_route")
def test_small_studies_agree_with_the_linear_programme():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        study = random_study(rng, int(rng.integers(4, 70)))
        study = replace(study, calipers={"height": 0.8} | study.calipers)
        assert_closest(study, checked_match(study, seed))


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("share", "ratio"), [(0.2, 2), (0.45, 1), (0.4, 3)])
def test_large_strata_agree_with_the_linear_programme(design, share, ratio, monkeypatch):
    monkeypatch.setattr(solve, "FEW_PAIRS", 1000)
    monkeypatch.setattr(solve, "CHEAP_TO_LIST", 1000)
    monkeypatch.setattr(solve, "NEAREST", (1, 1))
    rng = np.random.default_rng(ratio)
    frame = random_frame(rng, 300, share).assign(day=19_000 + rng.integers(365, size=300))
    study, lines = Study(frame, **DESIGNS[design], ratio=ratio), []
    assert_closest(study, checked_match(study, progress=lines.append))
    assert any("round" in line for line in lines), "the study is too small for column generation"


def test_each_difference_counts_against_its_own_width():
    frame = pd.DataFrame({"narrow": [True, False, False], "age": [50, 52, 50], "day": [0, 0, 30]})
    assert checked_match(Study(frame, calipers={"age": 5, "day": 365})).sets.tolist() == [1, 0, 1]
    assert checked_match(Study(frame, calipers={"age": 5, "day": 40})).sets.tolist() == [1, 1, 0]


def test_distance_comes_before_closeness():
    frame = pd.DataFrame({"narrow": [True, False, False], "age": [50, 50, 59], "sex": [0, 1, 0]})
    assert checked_match(Study(frame, ("sex",), calipers={"age": 10})).sets.tolist() == [1, 0, 1]


@pytest.mark.usefixtures("either_route")
def test_a_wild_value_does_not_blur_the_others():
    study = study_of([0.5, 1e300], [-1e300, 0.5003, 0.4999, 0.5002, 0.1], calipers={"x": 0.5})
    assert match_cases(study.cases(), 1, 0, lambda text: None).sets.tolist() == [1, 0, 0, 0, 1, 0, 0]

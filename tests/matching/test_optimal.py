"""The match is the best there is: against enumeration, and against a dense assignment."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from casesquared._designs.matching import solve, workers
from tests.matching import plain
from tests.matching.studies import Study, checked_match, figures, random_frame, random_study, study_of

DESIGNS = {
    "continuous": {"covariates": ("weight", "height", "dose")},
    "one covariate": {"covariates": ("weight",)},
    "heavy ties": {"covariates": ("age", "sex", "job", "dose")},
    "strata": {"covariates": ("weight", "job"), "exact": ("site",)},
    "caliper": {"covariates": ("weight", "age", "job"), "calipers": {"dose": 0.1}},
    "tight calipers": {"covariates": ("weight", "sex"), "calipers": {"weight": 0.05, "height": 0.4}},
    "caliper on ties": {"covariates": ("sex",), "calipers": {"weight": 0.02}},
    "calipers alone": {"calipers": {"weight": 0.1, "dose": 0.3}},
}


@pytest.mark.usefixtures("either_route")
def test_small_studies_agree_with_enumeration():
    for seed in range(120):
        rng = np.random.default_rng(seed)
        study = random_study(rng, int(rng.integers(2, 10)))
        assert figures(study, checked_match(study, seed)) == plain.by_enumeration(study), seed


@pytest.mark.usefixtures("either_route")
def test_middling_studies_agree_with_the_dense_twin():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        study = random_study(rng, int(rng.integers(20, 160)))
        assert figures(study, checked_match(study, seed)) == plain.by_dense_assignment(study), seed


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("share", "ratio"), [(0.25, 2), (0.33, 2), (0.4, 3), (0.65, 1), (0.08, 10)])
def test_large_strata_agree_with_the_dense_twin(design, share, ratio, monkeypatch):
    monkeypatch.setattr(solve, "FEW_PAIRS", 5000)
    study = Study(random_frame(np.random.default_rng(ratio), 900, share), **DESIGNS[design], ratio=ratio)
    lines = []
    assert figures(study, checked_match(study, progress=lines.append)) == plain.by_dense_assignment(study)
    assert any("round" in line for line in lines), "the study is too small for column generation"


def test_hundreds_of_strata_agree_with_the_dense_twin(monkeypatch):
    monkeypatch.setattr(solve, "BATCH_PAIRS", 200)
    study = Study(random_frame(np.random.default_rng(0), 1200, 0.4), ("weight", "job"), ("ward",), ratio=2)
    assert figures(study, checked_match(study)) == plain.by_dense_assignment(study)


def test_a_child_process_gives_the_same_match_whatever_it_prints(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Hello', flush=True); print('Held back')")
    monkeypatch.syspath_prepend(tmp_path)
    study = Study(random_frame(np.random.default_rng(0), 200, 0.3), ("weight", "job"), ratio=2)
    here = checked_match(study)
    monkeypatch.setattr(workers, "LONG_SOLVE", 0)
    with monkeypatch.context() as patch:
        patch.delattr(workers.simplex, "min_cost_flow")
        assert np.array_equal(checked_match(study).sets, here.sets)
    monkeypatch.setattr("sys.executable", "no-such-python")
    assert np.array_equal(checked_match(study).sets, here.sets)


@pytest.mark.usefixtures("either_route")
def test_one_more_partner_is_worth_a_long_chain_of_worse_ones():
    # Narrow cases 1 to 59 have twins. The one at 0 gets a partner only if every one of them moves up.
    study = study_of(range(60), range(1, 61), covariates=("x",), calipers={"x": 1})
    match = checked_match(study)
    assert np.array_equal(match.sets[:60], match.sets[60:])
    assert match.sets.all()


def test_a_first_partner_comes_before_a_closer_second_one():
    study = study_of([0, 50], [0, 0], covariates=("x",), ratio=2)
    assert checked_match(study).sets.max() == 2


@pytest.mark.usefixtures("either_route")
@pytest.mark.parametrize(
    ("first", "second", "width", "within"),
    [
        (0.3, 0.1, 0.2, True),
        (1.1, 0.8, 0.3, True),
        (-1.1, -0.8, 0.3, True),
        (1000000.3, 1000000.1, 0.2, True),
        (5, 5, 0, True),
        (1.1, 0.79999999999999, 0.3, False),
        (1000000.3, 1000000.09999999, 0.2, False),
        (1e-12, 2e-12, 0, False),
    ],
)
def test_calipers_are_in_decimal_terms(first, second, width, within):
    for narrow, marginal in [(first, second), (second, first)]:
        match = checked_match(study_of([narrow], [marginal], calipers={"x": width}))
        assert match.sets.tolist() == [int(within)] * 2


def test_ten_narrow_and_nine_marginal_cases_make_nine_pairs():
    study = study_of(range(10), range(9), covariates=("x",))
    assert figures(study, checked_match(study)) == (9, 9, 0)


def test_one_narrow_case_takes_its_nearest():
    study = study_of([1], [9, 2, 7], covariates=("x",))
    assert checked_match(study).sets.tolist() == [1, 0, 1, 0]
    assert checked_match(replace(study, ratio=100)).sets.tolist() == [1, 1, 1, 1]


def test_a_stratum_that_lacks_a_case_type_costs_the_others_nothing():
    frame = pd.DataFrame({"narrow": [True, True, False, False], "site": list("abbc"), "x": [1, 2, 3, 4]})
    assert checked_match(Study(frame, ("x",), ("site",))).sets.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("design", [{"exact": ("x",)}, {"calipers": {"x": 0.5}}])
@pytest.mark.parametrize("size", [1, 300])
def test_no_possible_pair_leaves_every_case_unmatched(design, size):
    study = study_of(range(0, 2 * size, 2), range(1, 2 * size, 2), covariates=("x",), **design)
    assert figures(study, checked_match(study)) == (0, 0, 0)

import math
import pickle

import numpy as np
import pytest
from scipy.stats import contingency

from casesquared import InputError, Study

PAPER = Study.from_counts(247, 1118, 183, 2547)


def test_equal_tables_are_stored_once_and_empty_ones_left_out():
    study = Study([(1, 0, 0, 1), (3, 2, 0, 0), (1, 0, 0, 1), (0, 0, 1, 4), (0, 1, 1, 1)])
    assert (study.tables, study.counts) == (((0, 1, 1, 1), (1, 0, 0, 1)), (1, 2))
    assert study.table == (2, 1, 1, 3)
    assert study == Study(np.array([[1, 0, 0, 1], [0, 1, 1, 1]]), [2, 1])


def test_a_study_survives_pickling_after_use():
    study = Study([(12, 5, 2, 14), (7, 20, 1, 25)])
    bound = study.bound()
    assert pickle.loads(pickle.dumps(study)).bound() == bound


def test_the_grid_is_crossed_with_gamma_slowest():
    grid = PAPER.sensitivity_table(gamma=[1, 2], theta=[1, 1.2])
    assert grid[["gamma", "theta", "delta"]].to_numpy().tolist() == [[1, 1, 1], [1, 1.2, 1], [2, 1, 1], [2, 1.2, 1]]


@pytest.mark.parametrize(
    "table", [(247, 1118, 183, 2547), (5140, 5000, 5000, 5140), (90, 2, 3, 80), (10**6, 0, 0, 10**6)]
)
def test_the_default_grid_ends_just_past_the_sensitivity_value(table):
    study = Study([table])
    grid = study.sensitivity_table()
    assert grid.gamma[0] == 1
    assert 3 <= len(grid) <= 13
    assert grid.gamma.iloc[-2] <= study.sensitivity_value() < grid.gamma.iloc[-1]
    assert (grid.at_least == 0).tolist() == [False] * (len(grid) - 1) + [True]


@pytest.mark.parametrize("table", [(5, 5, 5, 5), (0, 9, 0, 9), (9, 0, 9, 0), (0, 30, 30, 0), (1, 0, 0, 1)])
def test_no_evidence_is_a_result(table):
    study = Study([table])
    assert study.sensitivity_value() is None
    assert study.sensitivity_table().at_least.tolist() == [0]


@pytest.mark.parametrize("table", [(12, 5, 2, 14), (3, 40, 9, 7), (6, 0, 2, 9), (0, 6, 2, 9), (4, 4, 4, 0)])
@pytest.mark.parametrize("alpha", [0.05, 0.01])
def test_the_odds_ratio_of_one_table_agrees_with_scipy(table, alpha):
    expected = contingency.odds_ratio(np.reshape(table, (2, 2)))
    ratio = Study([table]).odds_ratio(alpha=alpha)
    assert [ratio.estimate, ratio.low, ratio.high] == pytest.approx(
        [expected.statistic, *expected.confidence_interval(1 - alpha)]
    )


def test_the_odds_ratio_of_pairs_is_the_ratio_of_discordant_ones():
    ratio = Study([(1, 0, 0, 1), (0, 1, 1, 0), (1, 0, 1, 0)], [30, 10, 7]).odds_ratio()
    factor = math.exp(1.959963985 * math.sqrt(1 / 30 + 1 / 10))
    assert [ratio.estimate, ratio.low, ratio.high] == pytest.approx([3, 3 / factor, 3 * factor])


@pytest.mark.parametrize(("table", "estimate"), [((1, 0, 0, 1), math.inf), ((0, 1, 1, 0), 0), ((1, 0, 1, 0), None)])
def test_empty_cells_in_several_tables_give_an_exact_limit(table, estimate):
    ratio = Study([table], [5]).odds_ratio()
    limit = 1 / (0.025 ** (-1 / 5) - 1)  # five pairs all go one way
    limits = {math.inf: (limit, math.inf), 0: (0, 1 / limit), None: (None, None)}[estimate]
    assert (ratio.estimate, ratio.low, ratio.high) == pytest.approx((estimate, *limits))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Study.from_counts(-1, 2, 3, 4), "exposed narrow cases must be a whole number of at least 0, not -1"),
        (lambda: Study.from_counts(1, 2.5, 3, 4), "not 2.5"),
        (lambda: Study.from_counts(1, 2, "3", 4), "must be a finite number, not '3'"),
        (lambda: Study.from_counts(1, 2, 3, math.nan), "finite number"),
        (lambda: Study.from_counts(10**400, 2, 3, 4), "too large"),
        (lambda: Study.from_counts(10**8, 2, 3, 4), "at most 100,000,000"),
        (lambda: Study.from_counts(0, 0, 3, 4), "no narrow cases"),
        (lambda: Study.from_counts(3, 4, 0, 0), "no marginal cases"),
        (lambda: Study([(1, 1, 0, 0), (0, 0, 1, 1)]), "No table holds both"),
        (lambda: Study([1, 2, 3, 4]), "A table is four counts"),
        (lambda: Study([(1, 2, 3, 4)], [1, 2]), "one count a table"),
        (lambda: PAPER.bound(0.9), "`gamma` must be at least 1"),
        (lambda: PAPER.bound(delta=math.inf), "`delta` must be a finite number"),
        (lambda: PAPER.bound(alpha=0.5), "between 0 and 0.5"),
        (lambda: PAPER.bound(alpha=0), "between 0 and 0.5"),
        (lambda: PAPER.bound(method="fast"), "'exact' or 'normal'"),
        (lambda: PAPER.bound(violators=-1), "`violators` must be a whole number"),
        (lambda: PAPER.sensitivity_table([]), "no values"),
        (lambda: PAPER.sensitivity_table(*[range(1, 31)] * 3), "27,000 combinations and the limit is 10,000"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from casesquared import Study
from tests.inference import slow


def tables(a, b, c, d):
    cells = st.tuples(*(st.integers(*span) for span in (a, b, c, d)))
    return cells.filter(lambda table: sum(table[:2]) and sum(table[2:]))


def with_one_narrow(c, d):
    return st.one_of(*[tables((1, 1), (0, 0), c, d)] * 4, tables((0, 0), (1, 1), c, d))


DESIGNS = {
    "one table": st.lists(tables((0, 16), (0, 6), (0, 5), (0, 16)), min_size=1, max_size=1),
    "pairs": st.lists(
        st.sampled_from([(1, 0, 0, 1)] * 8 + [(0, 1, 1, 0), (1, 0, 1, 0), (0, 1, 0, 1)]), min_size=6, max_size=16
    ),
    "one narrow case a set": st.lists(with_one_narrow((0, 1), (1, 3)), min_size=4, max_size=8),
    "several narrow cases a set": st.lists(tables((1, 3), (0, 1), (0, 1), (1, 2)), min_size=3, max_size=4),
    "strata": st.lists(tables((2, 7), (0, 3), (0, 2), (1, 8)), min_size=2, max_size=3),
}
ODDS = st.sampled_from([Fraction(1), Fraction(1), Fraction(5, 4), Fraction(2), Fraction(7, 2)])


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=60)
@given(data=st.data(), odds=ODDS, violators=st.integers(0, 2))
def test_exact_results_equal_enumeration(design, data, odds, violators):
    cells = data.draw(DESIGNS[design])
    bound = Study(cells).bound(float(odds), violators=violators)
    assert bound.worst_case == "exact"
    assert bound.at_least == slow.at_least(cells, odds, violators)
    assert bound.p_value == pytest.approx(slow.p_value(cells, odds, 0, violators), rel=1e-9, abs=0)
    assert 10**bound.log10_p_value_low == pytest.approx(slow.tail(cells, 1 / odds), rel=1e-9, abs=0)


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=40)
@given(data=st.data(), odds=ODDS)
def test_the_normal_method_gives_the_first_n_not_rejected(design, data, odds):
    cells = data.draw(DESIGNS[design])
    bound = Study(cells).bound(float(odds), method="normal")
    assert bound.at_least == slow.at_least(cells, odds, tail=slow.normal_tail)
    assert bound.p_value == pytest.approx(slow.normal_tail(cells, odds), rel=1e-9)


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=20)
@given(data=st.data(), violators=st.integers(0, 1))
def test_the_p_value_reaches_alpha_at_the_sensitivity_value(design, data, violators):
    cells = data.draw(DESIGNS[design])
    value = Study(cells).sensitivity_value(violators=violators)
    if value is None:
        assert slow.p_value(cells, 1, 0, violators) >= slow.ALPHA
    else:
        assert slow.p_value(cells, Fraction(value), 0, violators) == pytest.approx(0.05, rel=1e-8)


def test_a_p_value_equal_to_alpha_does_not_reject():
    assert slow.tail([(3, 0, 0, 3)], 1) == slow.ALPHA
    study = Study.from_counts(3, 0, 0, 3)
    assert (study.bound().at_least, study.sensitivity_value()) == (0, None)


def test_more_violators_than_unexposed_cases_leave_no_evidence():
    for cells in (
        [(9, 1, 0, 4)],
        [(1, 0, 0, 1)] * 8,
        [(9, 1, 0, 4), (5, 0, 1, 3)],
        [(90, 9, 1, 40 + i) for i in range(9)],
    ):
        bound = Study(cells).bound(violators=1000)
        assert (bound.at_least, bound.p_value) == (0, 1)

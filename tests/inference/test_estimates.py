import pytest
from pytest import approx  # noqa: PT013

from casesquared import Study
from casesquared._method.benchmarks import equal_strength, worth
from casesquared._method.estimates import UsualEstimate, estimate

PAIRS = Study([(1, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 1, 0, 1)], [563, 375, 200, 184])


def at_level(study, alpha):
    return estimate(study._tables, study.odds_ratio(alpha=alpha), study.bound().estimate, 1.0)


def test_the_usual_estimate_is_that_of_r_attribrisk():
    usual = at_level(PAIRS, 0.05).usual
    assert [usual.cases, usual.low, usual.high] == approx([437.7333, 344.074, 516.623], abs=1e-3)
    assert at_level(PAIRS, 0.01).usual.low < usual.low


def test_the_estimate_of_pairs_is_the_usual_one():
    found = at_level(PAIRS, 0.05)
    assert (found.cases, found.uninformative_exposed_narrow) == (approx(437.7333), 563)
    biased = [PAIRS.bound(1.2, 1.25), PAIRS.bound(1.5), PAIRS.bound(2)]
    assert [row.estimate for row in biased] == approx([938 * (1 - 1.5 * 200 / 375)] * 2 + [0])


def test_the_estimate_is_never_below_the_bound():
    # The second table's score is −63, but it is so noisy that the test can reject in spite of it.
    study = Study([(1, 0, 0, 1), (3, 21, 3, 0)], [25, 1])
    assert study.bound().estimate == study.bound().at_least > 0


@pytest.mark.parametrize(
    ("study", "rough"),
    [(PAIRS, True), (Study([(247, 1118, 183, 2547)]), False), (Study([(30, 20, 5, 10)]), True)],
    ids=["most of it is extrapolated", "large", "noisy"],
)
def test_it_says_when_it_is_rough(study, rough):
    assert at_level(study, 0.05).rough == rough


@pytest.mark.parametrize(
    ("table", "count", "usual"),
    [
        ((1, 0, 0, 1), 9, UsualEstimate(9, approx(9 * (2 - 0.025 ** (-1 / 9))), 9)),  # infinite, with an exact limit
        ((0, 1, 1, 0), 9, None),  # 0
        ((1, 0, 1, 0), 9, None),  # undefined
        ((4, 4, 4, 0), 1, None),
    ],
)
def test_odds_ratios_at_the_edge(table, count, usual):
    assert at_level(Study([table], [count]), 0.05).usual == usual


def test_an_infinite_upper_limit_is_every_exposed_narrow_case():
    usual = at_level(Study([(6, 0, 2, 9)]), 0.05).usual
    assert 0 < usual.low < usual.cases == usual.high == 6


def test_an_odds_ratio_below_one_gives_a_negative_usual_estimate_and_ours_is_zero():
    found = at_level(Study([(1, 0, 0, 1), (0, 1, 1, 0)], [10, 40]), 0.05)
    assert (found.cases, found.usual.cases) == (0, approx(10 * (1 - 4)))
    assert found.usual.low < found.usual.cases < found.usual.high < 0


@pytest.mark.parametrize(("exposure", "case_type"), [(4, 26), (6, 8), (8, 6), (11, 5)])
def test_amplification_is_that_of_r_sensitivitymv(exposure, case_type):
    assert worth(exposure, case_type) == approx(3.5)


def test_amplification_at_its_ends():
    assert (equal_strength(1), equal_strength(1.25)) == (1, 2)
    assert worth(equal_strength(11.8), equal_strength(11.8)) == approx(11.8)

"""The power itself, against published cases and against studies listed one by one."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtri_exp

from casesquared import Study
from casesquared._method.power import matched_sets
from casesquared._method.power.given_margins import GivenMargins
from casesquared._method.power.matched_sets import MatchedSets
from casesquared._method.power.one_table import OneTable, rejected, saddlepoint
from casesquared._method.power.solve import narrow_cases_for, odds_ratio_for
from casesquared._method.tails.tails import Tables
from validation.power import exposed_totals


def plain_table(narrow, marginal, share, odds_ratio, bias, alpha):
    """Every table, with its p-value by direct summation."""
    exposed = odds_ratio * share / (odds_ratio * share + 1 - share)
    of_a, of_c = (
        stats.binom.pmf(range(narrow + 1), narrow, exposed),
        stats.binom.pmf(range(marginal + 1), marginal, share),
    )
    null_a = stats.binom.logpmf(range(narrow + 1), narrow, bias / (1 + bias))
    null_c, power = stats.binom.logpmf(range(marginal + 1), marginal, 0.5), 0
    for total in np.flatnonzero(np.convolve(of_a, of_c) > 1e-12):
        a = np.arange(max(total - marginal, 0), min(total, narrow) + 1)
        logs = null_a[a] + null_c[total - a]
        weights = np.exp(logs - logs.max())
        p_values = weights[::-1].cumsum()[::-1] / weights.sum()
        power += (of_a[a] * of_c[total - a]) @ (p_values < alpha * (1 - 1e-9))
    return power


def plain_given(margins, ratio, odds_ratio, bias, alpha):
    """By convolving binomials, which has no noise in the far tail."""

    def law(odds):
        found = np.ones(1)
        for z, sets in enumerate(margins, 1):
            found = np.convolve(found, stats.binom.pmf(range(sets + 1), sets, odds * z / (odds * z + ratio + 1 - z)))
        return found

    return law(odds_ratio) @ (law(bias)[::-1].cumsum()[::-1] < alpha * (1 - 1e-9))


def given(ratio, odds_ratio, bias, alpha):
    z = np.arange(1, ratio + 1)
    return GivenMargins(np.log(z / (ratio + 1 - z)), odds_ratio, bias, alpha)


@pytest.mark.parametrize(
    "study",
    [
        (3, 3, 0.1, 80, 1, 0.05),  # the p-value of the table 3 0 0 3 is α itself
        (25, 50, 0.3, 3, 1.5, 0.05),
        (60, 15, 0.9, 8, 1, 0.025),
        (12, 240, 0.01, 30, 2, 0.01),
        (90, 90, 0.2, 30, 1.2, 1e-15),
        (80, 40, 0.02, 400, 50, 0.3),
        (70, 70, 0.5, 1.2, 1, 0.499),
        (40, 40, 0.4, 1.5, 2, 0.05),
        (9000, 9900, 0.4, 1.3, 1.2, 0.05),
    ],
)
def test_one_table_is_as_by_listing_every_table(study):
    narrow, marginal, share, odds_ratio, bias, alpha = study
    found = OneTable(share, marginal / narrow, bias, alpha).power(narrow, odds_ratio)
    assert not found.approximate
    assert -1e-6 < found.power - plain_table(*study) < 1e-9


def test_the_saddlepoint_is_well_within_the_error_that_it_claims_and_the_verdict_is_the_engine_s():
    rng, checked = np.random.default_rng(0), 0
    while checked < 300:
        cells = (10 ** rng.uniform(-0.3, rng.choice([1, 3, 5]), 4)).astype(int) + np.array([1, 0, 0, 1])
        a, b, c, d = cells + 0.5
        odds = a * d / (b * c) * math.exp(-rng.uniform(0, rng.choice([3, 9])) * math.sqrt((1 / (cells + 0.5)).sum()))
        log_p = Tables(cells[None], np.ones(1, int)).log_tail(math.log(odds)) if odds >= 1 else 0
        if -34 < log_p < math.log(0.5):
            deviate, error = saddlepoint(cells[:, None], odds)
            assert abs(deviate + ndtri_exp(log_p)) < error / 2
            verdicts = [rejected(cells[:, None], odds, math.exp(log_p + nudge))[0] for nudge in (-1e-3, 1e-3)]
            assert verdicts == [False, True]
            checked += 1


@pytest.mark.parametrize(
    ("sets", "ratio", "share", "correlation", "odds_ratio", "bias", "alpha"),
    [(12, 1, 0.3, 0.2, 9, 1.2, 0.1), (6, 2, 0.2, -0.1, 12, 1, 0.05), (4, 3, 0.1, 0.3, 25, 1.5, 0.2)],
)
def test_sets_are_as_by_putting_every_study_through_the_test(sets, ratio, share, correlation, odds_ratio, bias, alpha):
    totals, chances = exposed_totals(share, odds_ratio, correlation, ratio), Counter()
    for z in range(1, ratio + 1):
        exposed = odds_ratio * z / (odds_ratio * z + ratio + 1 - z)
        chances[1, 0, z - 1, ratio + 1 - z], chances[0, 1, z, ratio - z] = (
            totals[z] * exposed,
            totals[z] * (1 - exposed),
        )
    chances[0, 1, 0, ratio] = totals[0] + totals[-1]  # sets that carry no information
    power = 0
    for tables in itertools.combinations_with_replacement(chances, sets):
        counts = Counter(tables)
        ways = math.factorial(sets) / math.prod(map(math.factorial, counts.values()))
        power += ways * math.prod(map(chances.get, tables)) * (Study(tables).bound(bias, alpha=alpha).at_least > 0)
    found = MatchedSets(share, ratio, correlation, bias, alpha).power(sets, odds_ratio)
    assert 0.1 < power < 0.9
    assert found == (pytest.approx(power, abs=1e-7), False)


@pytest.mark.parametrize(
    ("margins", "odds_ratio", "bias", "alpha"),
    [
        ([60, 40, 30], 9, 1.3, 1e-15),
        ([900], 400, 100, 0.01),
        ([3, 0, 1, 0, 2], 20, 1, 0.05),
        ([40, 25], 1.2, 1.6, 0.05),
        ([700, 0, 0, 0, 0, 0, 0, 0, 0], 1.3, 1, 0.025),
    ],
)
def test_the_power_given_the_margins_is_as_by_convolution(margins, odds_ratio, bias, alpha):
    expected = plain_given(margins, len(margins), odds_ratio, bias, alpha)
    assert 1e-3 < expected < 0.99
    assert given(len(margins), odds_ratio, bias, alpha).exact(np.array([margins])) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("expected", "odds_ratio", "bias", "alpha"),
    [([60, 60], 1.5, 1, 0.05), ([4500], 150, 100, 0.025), ([900, 450, 75], 2.2, 1.5, 5e-8), ([9000], 7.3, 6, 1e-15)],
)
def test_the_series_are_close_where_they_are_first_used(expected, odds_ratio, bias, alpha):
    each, margins = (
        given(len(expected), odds_ratio, bias, alpha),
        np.random.default_rng(0).poisson(expected, (300, len(expected))),
    )
    assert each.is_large(np.array(expected))
    assert not each.is_large(np.array(expected) / 2)
    assert each.approximate(margins).mean() == pytest.approx(each.exact(margins).mean(), abs=0.001)


@pytest.mark.parametrize(("sets", "ratio", "odds_ratio"), [(25, 3, 4), (12, 4, 9), (300, 2, 1.7)])
def test_drawn_margins_err_a_little_on_the_safe_side(monkeypatch, sets, ratio, odds_ratio):
    model = MatchedSets(0.3, ratio, 0.2, 1.2, 0.05)
    monkeypatch.setattr(matched_sets, "_MOST_LISTED", 10**6)
    listed = model.power(sets, odds_ratio)
    monkeypatch.setattr(matched_sets, "_MOST_LISTED", 0)
    drawn = model.power(sets, odds_ratio)
    assert drawn.approximate
    assert -0.005 < drawn.power - listed.power < 0


@pytest.mark.parametrize(
    ("model", "odds_ratio", "most"),
    [
        (OneTable(0.5, 1, 1, 0.025), 2.5, 130),
        (OneTable(0.02, 1000, 1, 0.05), 4, 260),  # a tooth is some thirty cases long
        (OneTable(0.3, 0.25, 1, 0.05), 6, 110),
        (MatchedSets(0.4, 1, 0, 10, 0.05), 60, 200),
    ],
)
def test_the_size_is_the_first_from_which_on_the_power_is_reached(model, odds_ratio, most):
    powers = np.array([0, *(model.power(narrow, odds_ratio).power for narrow in range(1, most))])
    drops = np.where((powers[:-1] > 0.4) & (powers[:-1] < 0.85), -np.diff(powers), 0)
    lucky = int(drops.argmax())
    assert drops[lucky] > 0
    for target in (powers[lucky], 0.6, 0.8):
        assert narrow_cases_for(model, odds_ratio, target) == np.flatnonzero(powers < target)[-1] + 1


def test_a_long_tooth_is_passed_over_where_the_power_is_approximate():
    model = MatchedSets(0.3, 2, 0, 100, 0.3)  # 1,723 sets have the power, and 1,784 do not
    assert model.power(1784, 116.27).power < 0.5
    assert narrow_cases_for(model, 116.27, 0.5) > 1784


@pytest.mark.parametrize(("narrow", "bias", "unit"), [(40, 1, 0.01), (150, 1.234, 0.01), (300, 1, 0.001)])
def test_the_odds_ratio_is_rounded_up(narrow, bias, unit):
    found = odds_ratio_for(OneTable(0.3, 1, bias, 0.05), narrow, 0.8)
    assert found == round(found, round(-math.log10(unit)))
    assert (
        plain_table(narrow, narrow, 0.3, found - unit, bias, 0.05)
        < 0.8
        <= plain_table(narrow, narrow, 0.3, found, bias, 0.05)
    )


def test_the_odds_ratio_is_found_where_a_huge_one_has_less_power():
    model = MatchedSets(0.9, 10, 0.6, 10, 0.05)
    assert model.power(400, 1e5).power < 0.5 <= model.power(400, odds_ratio_for(model, 400, 0.5)).power


@pytest.mark.parametrize("share", [0.05, 0.6])
def test_a_negative_correlation_ends_where_a_kind_of_pair_vanishes(share):
    model = MatchedSets(share, 1, -0.3, 1, 0.05)
    least, greatest = model.odds_ratios
    assert model.kinds(least)[2] == pytest.approx(0, abs=1e-12)
    assert model.kinds(greatest)[0] == pytest.approx(0, abs=1e-12)
    middle = math.sqrt(least * greatest)
    assert model.kinds(middle) == pytest.approx(exposed_totals(share, middle, -0.3, 1))

import math

import pytest
from pytest import approx  # noqa: PT013

from casesquared import Study
from tests import reference

PAPER = Study.from_counts(*reference.PAPER_TABLE)
GIVEN = Study(reference.GIVEN_SETS, reference.GIVEN_SETS.values())
SIX_DIGITS = 1e-6 / math.log(10)  # of p, in log10 p


@pytest.mark.parametrize("row", reference.PAPER_BOUNDS)
def test_the_papers_table(row):
    *bias, at_least, p, low, low_two_sided, at_least_normal = row
    bound = PAPER.bound(*bias)
    assert (bound.at_least, bound.worst_case) == (at_least, "exact")
    assert (bound.fraction_of_exposed_narrow, bound.fraction_of_narrow) == (at_least / 247, at_least / 1365)
    assert bound.p_value == approx(p, rel=1e-6, abs=0)
    assert bound.log10_p_value_low == approx(low, abs=SIX_DIGITS)
    two_sided = PAPER.bound(*bias, two_sided=True)
    assert two_sided.log10_p_value_low == approx(low_two_sided, abs=SIX_DIGITS)
    assert (two_sided.at_least, two_sided.p_value) == (at_least, bound.p_value)
    assert PAPER.bound(*bias, method="normal").at_least == at_least_normal


def test_the_papers_sensitivity_value_and_odds_ratio():
    assert PAPER.sensitivity_value() == approx(reference.PAPER_SENSITIVITY_VALUE, rel=1e-8)
    ratio, expected = PAPER.odds_ratio(), reference.PAPER_ODDS_RATIO
    assert [ratio.estimate, ratio.low, ratio.high] == approx(
        [expected[k] for k in ("conditional", "low", "high")], 1e-4
    )
    a, b, c, d = PAPER.table
    assert a * d / (b * c) == approx(expected["sample"])


@pytest.mark.parametrize(("violators", "at_least", "value"), reference.PAPER_VIOLATORS)
def test_the_paper_with_violators(violators, at_least, value):
    assert PAPER.bound(violators=violators).at_least == at_least
    assert PAPER.sensitivity_value(violators=violators) == approx(value, rel=1e-8)


@pytest.mark.parametrize(("bias", "at_least", "log10_p", "normal", "pooled"), reference.GIVEN_BOUNDS)
def test_given_sets(bias, at_least, log10_p, normal, pooled):
    bound = GIVEN.bound(bias)
    assert (bound.at_least, bound.worst_case) == (at_least, "exact")
    assert bound.log10_p_value == approx(log10_p, abs=5.1e-7)  # the reference has six decimals
    assert GIVEN.bound(bias, method="normal").at_least == normal
    assert GIVEN.pooled().bound(bias).at_least == pooled


def test_given_sets_as_a_whole():
    assert GIVEN.sensitivity_value() == approx(reference.GIVEN_SENSITIVITY_VALUE, rel=1e-8)
    pooled = GIVEN.pooled()
    assert list(pooled.table) == reference.GIVEN_POOLED_TABLE
    assert pooled.bound().log10_p_value == approx(reference.GIVEN_POOLED_LOG10_P_VALUE, abs=5.1e-7)
    assert pooled.sensitivity_value() == approx(reference.GIVEN_POOLED_SENSITIVITY_VALUE, rel=1e-8)
    ratio, expected = GIVEN.odds_ratio(), reference.GIVEN_ODDS_RATIO
    assert [ratio.estimate, ratio.low, ratio.high] == approx([expected[k] for k in ("conditional", "low", "high")])
    tables = list(zip(GIVEN.tables, GIVEN.counts, strict=True))
    mantel_haenszel = sum(n * a * d for (a, _, _, d), n in tables) / sum(n * b * c for (_, b, c, _), n in tables)
    assert mantel_haenszel == approx(expected["mantel_haenszel"])


@pytest.mark.parametrize("name", reference.SMALL_STUDIES)
def test_small_studies(name):
    tables, rows = reference.SMALL_STUDIES[name]
    study = Study(tables, tables.values())
    for bias, violators, at_least, p in rows:
        bound = study.bound(bias, violators=violators)
        assert (bound.at_least, bound.worst_case) == (at_least, "exact")
        assert bound.p_value == approx(p, rel=1e-6, abs=0)

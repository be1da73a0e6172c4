"""The method as it is defined, in rational arithmetic, with no shortcut."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from math import comb, erfc, sqrt

ALPHA = Fraction(1, 20)


@cache
def law(table, odds):
    """The chance of each number of exposed narrow cases, given the margins."""
    a, b, c, d = table
    weights = {x: comb(a + b, x) * comb(c + d, a + c - x) * Fraction(odds) ** x for x in range(a + c + 1)}
    total = sum(weights.values())
    return {x: weight / total for x, weight in weights.items() if weight}


@cache
def law_of_sum(tables, odds):
    if not tables:
        return {0: Fraction(1)}
    chances = defaultdict(Fraction)
    for x, p in law_of_sum(tables[:-1], odds).items():
        for y, q in law(tables[-1], odds).items():
            chances[x + y] += p * q
    return chances


def tail(tables, odds):
    observed = sum(table[0] for table in tables)
    return sum(p for x, p in law_of_sum(tuple(tables), odds).items() if x >= observed)


def moments(tables, odds):
    """The mean of T less the observed T, and its variance."""
    laws = [law(table, odds) for table in tables]
    means = [sum(x * p for x, p in each.items()) for each in laws]
    squares = sum(x * x * p for each in laws for x, p in each.items())
    return sum(means) - sum(table[0] for table in tables), squares - sum(mean**2 for mean in means)


def normal_tail(tables, odds):
    mean, variance = moments(tables, odds)
    return erfc(-mean / sqrt(2 * variance)) / 2 if variance else 1


def without_one(studies, cells):
    """Every study that is left when one case is taken from one of these cells."""
    return {
        tuple(sorted((*study[:i], (*table[:cell], table[cell] - 1, *table[cell + 1 :]), *study[i + 1 :])))
        for study in studies
        for i, table in enumerate(study)
        for cell in cells
        if table[cell]
    }


def choices(tables, attributed, violators):
    """Violators may be any number up to the limit, of either case type."""
    studies = {tuple(sorted(tables))}
    for _ in range(attributed):
        studies = without_one(studies, [0])
    for _ in range(violators):
        studies |= without_one(studies, [1, 3])
    return studies


def p_value(tables, odds, attributed=0, violators=0, tail=tail):
    return max(tail(study, odds) for study in choices(tables, attributed, violators))


def at_least(tables, odds, violators=0, tail=tail):
    attributed = 0
    while p_value(tables, odds, attributed, violators, tail) < ALPHA:
        attributed += 1
    return attributed

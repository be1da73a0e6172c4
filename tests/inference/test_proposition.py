"""The paper's Proposition 1, and its form for any table, checked by enumerating the model itself."""

from itertools import combinations, combinations_with_replacement, product
from math import prod

import pytest

from casesquared import Study

GAMMA, THETA, DELTA = 1.7, 1.4, 1.25


def people(two_sided):
    """Values of (u, θT, θC) that the model allows, reaching close to each edge."""
    found = []
    for theta_c in (1e-6, 0.5, 1 - 1e-6):
        highest = min(THETA * theta_c, 1 - (1 - theta_c) / DELTA)
        found += [(highest, theta_c), (theta_c, theta_c)] + [(theta_c, highest)] * two_sided
    return [(u, *thetas) for u in (0, 0.4, 1) for thetas in found]


def chance(members, narrow, exposed, at_least):
    """P(at least so many narrow cases are exposed), given who is narrow and how many are exposed."""
    weights = {}
    for chosen in combinations(range(len(members)), exposed):
        terms = []
        for place, (u, theta_t, theta_c) in enumerate(members):
            exposure = 0.3 * GAMMA**u / (1 + 0.3 * GAMMA**u)
            z, theta = (exposure, theta_t) if place in chosen else (1 - exposure, theta_c)
            terms.append(z * (theta if place < narrow else 1 - theta))
        weights[chosen] = prod(terms)
    tail = sum(weight for chosen, weight in weights.items() if sum(place < narrow for place in chosen) >= at_least)
    return tail / sum(weights.values())


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("table", [(1, 0, 0, 1), (1, 0, 0, 2), (1, 0, 1, 1), (1, 1, 0, 1), (2, 0, 0, 2), (1, 1, 1, 1)])
def test_the_bounds_hold_and_are_approached(table, two_sided):
    a, b, c, d = table
    narrow, marginal = (combinations_with_replacement(people(two_sided), size) for size in (a + b, c + d))
    chances = [chance(first + second, a + b, a + c, a) for first, second in product(narrow, marginal)]
    bound = Study([table]).bound(GAMMA, THETA, DELTA, two_sided=two_sided)
    low, high = 10**bound.log10_p_value_low, bound.p_value
    assert low - 1e-12 <= min(chances) <= low + 1e-5
    assert high - 1e-5 <= max(chances) <= high + 1e-12


@pytest.mark.parametrize(("size", "exposed"), [(2, 1), (3, 1), (3, 2), (6, 4)])
def test_a_set_with_one_narrow_case_has_the_papers_formula(size, exposed):
    bound = Study([(1, 0, exposed - 1, size - exposed)]).bound(GAMMA, THETA, DELTA)
    bias = GAMMA * THETA * DELTA
    assert bound.p_value == pytest.approx(exposed * bias / (exposed * bias + size - exposed))
    assert 10**bound.log10_p_value_low == pytest.approx(exposed / (exposed + (size - exposed) * GAMMA))

"""Among the matches of least total distance, the one whose partners are closest on the caliper columns.

Partners that merely lie within a caliper lean one way, towards where marginal cases are common, and that
invents effects. So the match is solved a second time. The first prices mark out all the best matches: they
use only pairs whose reduced cost is zero, and keep each arc to the sink full or empty as its reduced cost
says. Among those, a pair now costs √Σ(difference / width)², summed over the calipers.
"""

import math
from dataclasses import replace

from casesquared._base.arrays import Ints
from casesquared._designs.matching.problem import Optimum, Problem, unit_for


def closest_among(problem: Problem, price: Ints) -> Problem:
    """The second problem, from the first and the prices of its optimum. Patterns and pairs keep their numbers."""
    narrow, marginal = (replace(side, points=side.positions) for side in (problem.narrow, problem.marginal))
    diameter = 2 * math.sqrt(narrow.positions.shape[1])  # twice the most that the calipers allow
    unit = unit_for(narrow, marginal, diameter)
    return Problem(narrow, marginal, problem.ratio, diameter, unit, Optimum(problem, price))

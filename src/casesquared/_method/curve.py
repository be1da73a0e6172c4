"""docs/method.md, "The curve". The bound at enough biases that a reader can look up any other.

Ranges of bias are cut until the bound falls by at most 1% of its unbiased value across each, so points gather where
it is steep. Under 100 that leaves no slack, and every step of a slider is then exact.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from casesquared._plan.assumptions import round_steps, slider

_JUST_BELOW = 1 - 1e-8  # of the sensitivity value; well beyond its error
_WIDEST = 1 / 24  # of the whole range of log bias, where a dip could lie between equal ends
_NARROWEST = 1e-4  # the relative width at which a range is left, since the bound can jump


class Point(NamedTuple):
    bias: float
    at_least: int


Finder = Callable[[float, tuple[Point, Point] | None], int]
"""The bound at a bias, which is told the points on either side if there are any."""


def traced(
    find: Finder, known: dict[float, int], sensitivity_value: float | None, *, is_quick: bool
) -> tuple[tuple[float, int], ...]:
    """Pairs from 1 to just past the sensitivity value. They rise only where the bound does, which is rare.

    Every point is computed. Where a bound `is_quick` to find, some 250 round steps are among them, whatever its size.
    """
    if sensitivity_value is None:
        return ((1.0, 0),)
    steps = round_steps(sensitivity_value, 250)
    end, edge = steps[-1], max(sensitivity_value * _JUST_BELOW, 1.0)
    biases = sorted({1.0, edge, end, *(bias for bias in known if bias < end)})
    given = [Point(bias, known[bias] if bias in known else find(bias, None)) for bias in biases]
    top = given[0].at_least
    slack, narrowest = top // 100, _NARROWEST * min(math.log(sensitivity_value), 1)
    step = slider(sensitivity_value)[1] if not slack else round(end - steps[-2], 9) if is_quick else None

    def between(low: Point, high: Point) -> Iterator[Point]:
        """The points after `low`, up to `high`."""
        fall = abs(low.at_least - high.at_least)
        cuts = _rounded(low.bias, high.bias, 2, step) if step and fall else []
        if not cuts and fall > max(slack, 1):
            parts = math.ceil(1.1 * fall / slack) if fall < 10 * slack else 2
            cuts = _rounded(low.bias, high.bias, parts)
        if not cuts and not is_quick and high.bias > low.bias * sensitivity_value**_WIDEST:
            cuts = _rounded(low.bias, high.bias, 2)
        if not cuts or low.bias >= edge or math.log(high.bias / low.bias) < narrowest:
            yield high
            return
        for pair in pairwise([low, *(Point(bias, find(bias, (low, high))) for bias in cuts), high]):
            yield from between(*pair)

    pairs = [(1.0, top)]
    for bias, least in (point for pair in pairwise(given) for point in between(*pair)):
        # Before a rise, the lower bound is the one to read.
        if least > pairs[-1][1] and (before := bias * (1 - 1e-12)) > pairs[-1][0]:
            pairs.append((before, pairs[-1][1]))
        pairs.append((bias, least))
    return tuple(pairs)


def on_chord(low: Point, high: Point, bias: float) -> float:
    return low.at_least + (high.at_least - low.at_least) * (bias - low.bias) / (high.bias - low.bias)


def _rounded(low: float, high: float, parts: int, unit: float | None = None) -> list[float]:
    """Round numbers, or multiples of `unit`, that cut a range into about equal parts."""
    if parts < 2:
        return []
    shares = [part / parts for part in range(1, parts)]
    by_ratio = high > 4 * low and (not unit or low > unit)
    cuts = [low * (high / low) ** share if by_ratio else low + (high - low) * share for share in shares]
    unit = unit or 10.0 ** math.floor(math.log10((cuts[0] - low) / 5 + 1e-300))
    near = {float(f"{round(cut / unit) * unit:.12g}") for cut in cuts}
    return sorted(bias for bias in near if low < bias < high)

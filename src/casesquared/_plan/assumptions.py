"""What the user assumes: the biases to allow for, and how to test."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple, Self, cast, get_args

from casesquared._base.errors import InputError, real_number, switch, whole_number
from casesquared._base.limits import MAX_BIAS, MAX_CASES, MAX_GRID, MIN_ALPHA
from casesquared._base.messages import Flag, say

GridAxis = float | Iterable[float] | None
Tails = Literal["exact", "normal"]
Rule = Literal["paper", "weighted", "adjusted"]


class Bias(NamedTuple):
    gamma: float = 1.0
    theta: float = 1.0
    delta: float = 1.0

    @classmethod
    def checked(cls, gamma: object, theta: object, delta: object) -> Self:
        return cls(_parameter(gamma, "gamma"), _parameter(theta, "theta"), _parameter(delta, "delta"))


@dataclass(frozen=True)
class Assumptions:
    alpha: float = 0.05
    method: Tails = "exact"
    violators: int = 0
    two_sided: bool = False
    bound: Rule = "paper"

    @classmethod
    def checked(
        cls,
        alpha: float = alpha,
        method: str = method,
        violators: int = violators,
        two_sided: bool = two_sided,
        bound: str = bound,
    ) -> Self:
        alpha = real_number(alpha, Flag("alpha"))
        if not 0 < alpha < 0.5:
            raise InputError(say("{--alpha} must lie between 0 and 0.5, such as 0.05, not {}.", f"{alpha:g}"))
        if alpha < MIN_ALPHA:
            raise InputError(say("{--alpha} must be at least {}, not {}.", f"{MIN_ALPHA:g}", f"{alpha:g}"))
        if method not in get_args(Tails):
            raise InputError(say("{--method} must be 'exact' or 'normal', not {}.", repr(method)))
        if bound not in get_args(Rule):
            raise InputError(say("{--bound} must be 'paper' or 'weighted', not {}.", repr(bound)))
        violators = whole_number(violators, Flag("violators"), most=MAX_CASES)
        return cls(alpha, cast("Tails", method), violators, switch(two_sided, "two_sided"), cast("Rule", bound))


def crossed(gamma: GridAxis, theta: GridAxis, delta: GridAxis) -> tuple[Bias, ...] | None:
    """Every combination, gamma varying slowest. One left out is 1; with all left out there is no grid."""
    if gamma is None and theta is None and delta is None:
        return None
    axes = [_axis(gamma, "gamma"), _axis(theta, "theta"), _axis(delta, "delta")]
    size = math.prod(map(len, axes))
    if size > MAX_GRID:
        raise InputError(
            say(
                "The grid of {--gamma}, {--theta} and {--delta} has {} combinations and the limit is {}: "
                "give fewer values.",
                f"{size:,}",
                f"{MAX_GRID:,}",
            )
        )
    return tuple(Bias(*values) for values in product(*axes))


def round_steps(sensitivity_value: float | None, steps: int) -> list[float]:
    """At most about `steps` round steps from 1 to just past a sensitivity value."""
    if sensitivity_value is None:
        return [1.0]
    least = max((sensitivity_value - 1) / steps, 0.001)
    step = next(size for unit in (1, 2, 5, 10) if (size := unit * 10.0 ** math.floor(math.log10(least))) >= least)
    multiples = range(math.floor(1 / step + 1e-9) + 1, math.floor(sensitivity_value / step + 1e-9) + 2)
    return [1.0, *(float(f"{multiple * step:.12g}") for multiple in multiples)]


def slider(sensitivity_value: float | None) -> tuple[float, float]:
    """The end and the step of a control that runs from 1 to past a sensitivity value."""
    steps = round_steps(max(sensitivity_value or 2, 1.5), 250)
    return steps[-1], min(round(steps[-1] - steps[-2], 9), 1)


def _axis(values: GridAxis, name: str) -> Sequence[float]:
    if values is None:
        return [1.0]
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(say("{} has no values: give at least one, or leave it out.", Flag(name)))
    return [_parameter(value, name) for value in listed]


def _parameter(value: object, name: str) -> float:
    number = real_number(value, Flag(name))
    if number < 1:
        raise InputError(say("{} must be at least 1, which means no bias, not {}.", Flag(name), f"{number:.15g}"))
    if number > MAX_BIAS:
        raise InputError(say("{} must be at most {}, not {}.", Flag(name), f"{MAX_BIAS:g}", f"{number:g}"))
    return number

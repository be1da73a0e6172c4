"""What `power` finds: for each bias, a study with its size, its odds ratio and its power."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import bisect

from casesquared._base import numerals
from casesquared._base.errors import InputError
from casesquared._base.limits import MAX_CASES
from casesquared._base.messages import say
from casesquared._base.notices import Notice, in_python
from casesquared._method.power import solve
from casesquared._method.power.matched_sets import MatchedSets
from casesquared._method.power.model import Model, marginal_cases
from casesquared._method.power.one_table import OneTable
from casesquared._plan.assumptions import Bias
from casesquared._plan.question import Question
from casesquared._results.findings import Source


@dataclass(frozen=True)
class PlannedStudy:
    """The answer for a test that allows for `gamma`, `theta` and `delta`. What could not be found is None."""

    gamma: float
    theta: float
    delta: float
    narrow_cases: int | None
    marginal_cases: int | None
    odds_ratio: float | None
    power: float | None
    """Of this very study, so it is at least the power that was asked for."""
    typical_bound: int | None
    """The paper's bound on the expected tables."""
    approximate: bool
    """Whether the power is approximated, which changes it by less than 0.005."""


@dataclass(frozen=True, kw_only=True, repr=False)
class PowerFindings:
    question: Question
    plans: tuple[PlannedStudy, ...]
    warnings: tuple[str, ...]
    notices: tuple[Notice, ...]
    source: Source


def find_plans(question: Question) -> dict[str, Any]:
    """The fields of `PowerFindings`, but for its source."""
    answer = cache(lambda bias: _planned(question, bias))  # the biases act only through their product
    plans = tuple(replace(answer(product_of(bias)), **bias._asdict()) for bias in question.grid)
    notices = tuple(_notices(question, plans))
    return {"question": question, "plans": plans, "warnings": in_python(notices), "notices": notices}


def product_of(biases: Bias | PlannedStudy) -> float:
    """The combined bias, rounded so that 1.5 × 1.2 is not a hair below an odds ratio of 1.8."""
    return float(f"{biases.gamma * biases.theta * biases.delta:.14g}")


def is_hopeless(plan: PlannedStudy) -> bool:
    """Whether the bias could explain the whole odds ratio. The power is then at most α, at any size."""
    return plan.odds_ratio is not None and product_of(plan) >= plan.odds_ratio


def powers_along(question: Question, bias: float, odds_ratio: float, sizes: Sequence[int]) -> list[float]:
    """The power with each of these numbers of narrow cases."""
    model = _model(question, bias)
    return [model.power(narrow, odds_ratio).power for narrow in sizes]


def sizes_around(question: Question, planned: Sequence[int], steps: int, *, is_log: bool) -> list[int]:
    """Numbers of narrow cases from well below the planned ones to well above."""
    most = solve.most_narrow_cases(question.ratio)
    end = min(max(2 * max(planned), 10), most) if planned else most
    sizes = np.geomspace(min(planned, default=1) / 5, end, steps) if is_log else np.linspace(0, 1, steps) ** 1.5 * end
    return sorted(set(sizes.round().clip(1).astype(int).tolist()))


def _model(question: Question, bias: float) -> Model:
    if question.correlation is None:
        return OneTable(question.exposed_share, question.ratio, bias, question.alpha)
    return MatchedSets(question.exposed_share, int(question.ratio), question.correlation, bias, question.alpha)


def _planned(question: Question, bias: float) -> PlannedStudy:
    model, narrow, odds_ratio = _model(question, bias), question.narrow_cases, question.odds_ratio
    if odds_ratio is None:
        assert narrow is not None
        assert question.power is not None
        odds_ratio = solve.odds_ratio_for(model, narrow, question.power)
    if odds_ratio is not None and isinstance(model, MatchedSets):
        _check_correlation(model, odds_ratio, is_given=question.odds_ratio is not None)
    if narrow is None and odds_ratio is not None and odds_ratio > bias:
        assert question.power is not None
        narrow = solve.narrow_cases_for(model, odds_ratio, question.power)

    marginal = None if narrow is None else marginal_cases(narrow, question.ratio)
    if narrow is None or odds_ratio is None:
        return PlannedStudy(bias, 1, 1, narrow, marginal, odds_ratio, None, None, approximate=False)
    power, approximate = model.power(narrow, odds_ratio)
    bound = solve.typical_bound(model, narrow, odds_ratio)
    return PlannedStudy(bias, 1, 1, narrow, marginal, odds_ratio, power, bound, approximate)


def _check_correlation(model: MatchedSets, odds_ratio: float, *, is_given: bool) -> None:
    """Two yes/no variables can have only those correlations that leave no kind of pair a negative share."""

    def room(correlation: float) -> float:
        least, greatest = replace(model, correlation=correlation).odds_ratios
        return 1 if least <= odds_ratio <= greatest else -1

    if room(model.correlation) > 0:
        return
    share = numerals.given_percent(model.exposed_share)
    if not is_given:
        raise InputError(
            say(
                "With {} of marginal cases exposed, no odds ratio that this {--correlation} allows has that power.",
                share,
            )
        )
    least = numerals.digits_down(bisect(room, model.correlation, 0))
    raise InputError(
        say(
            "With {} of marginal cases exposed and an odds ratio of {}, {--correlation} cannot be below about {}.",
            share,
            numerals.plain(odds_ratio),
            least,
        )
    )


def _notices(question: Question, plans: Sequence[PlannedStudy]) -> Iterator[Notice]:
    """Why some biases have no answer. Each reason holds for every larger bias too."""

    def from_on(some: Sequence[PlannedStudy]) -> str:
        least = min(map(product_of, some))
        return "even without bias" if least == 1 else f"at a combined bias of {numerals.plain(least)} or more"

    if too_large := [plan for plan in plans if plan.narrow_cases is None and not is_hopeless(plan)]:
        yield Notice(
            "too_many_cases",
            say("The study would need more than the limit of {} cases {}.", f"{MAX_CASES:,}", from_on(too_large)),
        )
    if hopeless := [plan for plan in plans if is_hopeless(plan)]:
        odds_ratio = numerals.plain(hopeless[0].odds_ratio or 1)
        finding = say(
            "No number of cases is enough {}: the odds ratio, here {}, must be above the bias.",
            from_on(hopeless),
            odds_ratio,
        )
        yield Notice("bias_too_large", finding)
    if too_small := [plan for plan in plans if plan.odds_ratio is None]:
        finding = say("With so few cases, no odds ratio has that power {}.", from_on(too_small))
        yield Notice("too_few_cases", finding, say("Raise {--narrow-cases}."))

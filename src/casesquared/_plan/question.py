"""The question that `power` answers: every option, declared once with its default, its check and its help."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, Literal, Self

from casesquared._base.errors import InputError, check_printable, checking, real_number, whole_number
from casesquared._base.limits import MAX_BIAS, MAX_CASES, MAX_POWER, MAX_RATIO
from casesquared._base.messages import Flag, Message, say
from casesquared._plan.assumptions import Assumptions, Bias, crossed
from casesquared._plan.options import Check, Option, option
from casesquared._plan.plan import OPTIONS

Sought = Literal["narrow_cases", "odds_ratio", "power"]
_SOUGHT: tuple[Sought, ...] = ("narrow_cases", "odds_ratio", "power")
_USUAL_CORRELATION = 0.2  # Dupont's advice where it is unknown

_number, _test = partial(option, "study", "number"), partial(option, "test")


def _between(low: float, high: float, example: str) -> Check:
    def check(given: object, name: str) -> float:
        number = real_number(given, Flag(name))
        if not low < number < high:
            wanted = f"above {low:,.15g} and below {high:,.15g}, such as {example}"
            raise InputError(say("{} must be {}, not {}.", Flag(name), wanted, f"{number:.15g}"))
        return number

    return check


def _optional(check: Check) -> Check:
    return lambda given, name: None if given is None else check(given, name)


def _as_in_plan(name: str) -> Any:
    return _test(
        OPTIONS[name].form, OPTIONS[name].example, OPTIONS[name].about, doc=OPTIONS[name].doc.partition(" If none")[0]
    )


_share, _ratio = _between(0, 1, "0.3 for 30%"), _between(1 / MAX_CASES, MAX_CASES - 1, "2")
_cases = _optional(lambda given, name: whole_number(given, Flag(name), least=1, most=MAX_CASES))
_odds_ratio, _power = _optional(_between(0, MAX_BIAS, "2")), _optional(_between(0, 1, "0.8 for 80%"))
_correlation = _optional(_between(-1, 1, "0.2"))


@dataclass(frozen=True, kw_only=True)
class Question:
    """Each option is the keyword of that name, and the flag with hyphens. Make one with `of`, which checks it."""

    exposed_share: float = _number(
        "SHARE", "the share of marginal cases that are exposed", check=_share,
        doc="The share of marginal cases that are exposed, such as 0.3.",
    )  # fmt: skip
    narrow_cases: int | None = _number("N", "the number of narrow cases", check=_cases)
    odds_ratio: float | None = _number("OR", "the true odds ratio of exposure, narrow to marginal", check=_odds_ratio)
    power: float | None = _number("SHARE", "the chance of finding an effect, such as 0.8", check=_power)
    ratio: float = _number(
        "R", "marginal cases for each narrow case", 1, check=_ratio,
        doc="Marginal cases for each narrow case. In one table it may be any positive number.",
    )  # fmt: skip
    matched: bool = option(
        "study", "switch", "", "the cases form matched sets, and not one table", False,
        doc="Each narrow case forms a set with `ratio` marginal cases, as in Dupont, Biometrics 44 (1988).",
    )  # fmt: skip
    correlation: float | None = _number(
        "PHI", f"in matched sets, between the exposures of partners ({_USUAL_CORRELATION})", check=_correlation,
        doc=f"In matched sets, the correlation between the exposures of partners; {_USUAL_CORRELATION} if not given.",
    )  # fmt: skip

    gamma: tuple[float, ...] | None = _as_in_plan("gamma")
    theta: tuple[float, ...] | None = _as_in_plan("theta")
    delta: tuple[float, ...] | None = _as_in_plan("delta")
    alpha: float = _test(
        "number", "LEVEL", "one-sided; 0.025 is like a two-sided 0.05", Assumptions.alpha,
        doc="The one-sided level of the test.",
    )  # fmt: skip

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """The question of these keywords. Other keys are passed over."""
        given: dict[str, Any] = {}
        for name, each in QUESTION_OPTIONS.items():
            with checking(name):
                check_printable(value := keywords.get(name, getattr(cls, name)), name)
                given[name] = each.normalized(value, name)
        given["alpha"] = Assumptions.checked(given["alpha"]).alpha
        question = cls(**given)
        _ = question.grid
        if conflict := question._conflict():
            raise InputError(conflict)
        if question.matched and question.correlation is None:
            return replace(question, correlation=_USUAL_CORRELATION)
        return question

    @property
    def sought(self) -> Sought:
        return next(name for name in _SOUGHT if getattr(self, name) is None)

    @property
    def grid(self) -> tuple[Bias, ...]:
        return crossed(self.gamma, self.theta, self.delta) or (Bias(),)

    def as_call(self) -> str:
        """The Python call that asks it again."""
        chosen = {name: value for name, value in vars(self).items() if value != getattr(Question, name)}
        loose = {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()}
        return f"casesquared.power({', '.join(f'{name}={value!r}' for name, value in loose.items())})"

    def _conflict(self) -> Message | None:
        """What is wrong with options that would each do alone."""
        if sum(getattr(self, name) is None for name in _SOUGHT) != 1:
            return say("Give exactly two of {--narrow-cases}, {--odds-ratio} and {--power}, to find the third.")
        if self.power is not None and not self.alpha < self.power <= MAX_POWER:
            return say(
                "{--power} must be above {--alpha}, which is {}, and at most {}, not {}.",
                *(f"{number:.15g}" for number in (self.alpha, MAX_POWER, self.power)),
            )
        if self.odds_ratio is not None and self.odds_ratio < 1:
            return say(
                "No number of cases is enough for an odds ratio below 1, since the test is for an exposure that causes "
                "cases; to plan for its absence, give {--odds-ratio {}} and {--exposed-share {}}.",
                f"{1 / self.odds_ratio:.4g}",
                f"{1 - self.exposed_share:.10g}",
            )
        if self.matched and not (self.ratio == int(self.ratio) and self.ratio <= MAX_RATIO):
            return say(
                "With {--matched}, {--ratio} must be a whole number from 1 to {}, not {}.",
                str(MAX_RATIO),
                f"{self.ratio:.15g}",
            )
        if self.correlation is not None and not self.matched:
            return say("{--correlation} applies only with {--matched}; add that, or leave it out.")
        if self.narrow_cases is not None and self.narrow_cases > math.floor(MAX_CASES / (1 + self.ratio)):
            return say("{--narrow-cases} and {--ratio} make more than the limit of {} cases.", f"{MAX_CASES:,}")
        return None


QUESTION_OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Question)}

"""Findings as one kind of reader sees them: the words and the digits that all sections share."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from casesquared._base import numerals
from casesquared._base.wording import counted, quote
from casesquared._cases.labels import Sides
from casesquared._designs.choice import DESIGNS
from casesquared._designs.design import Design, Naming
from casesquared._document.suppression import MARK, Hidden, hidden_in
from casesquared._findings.findings import DesignFindings, Findings
from casesquared._inference.bounds import Bound, Inference
from casesquared._inference.odds_ratio import OddsRatio

Medium = Literal["terminal", "python", "notebook", "report", "tables"]
_FORMS = {"anything else": "any other value", "": "blank"}


@dataclass(frozen=True)
class View:
    found: DesignFindings
    medium: Medium

    @property
    def is_shared(self) -> bool:
        """Whether it goes to others than the analyst. It then has a journal's digits, and may hide counts."""
        return self.medium in ("report", "tables")

    @property
    def is_report(self) -> bool:
        """Only a report has figures and the parts of a manuscript."""
        return self.medium == "report"

    @property
    def design(self) -> Design:
        return DESIGNS[self.found.design.kind]

    @cached_property
    def hidden(self) -> Hidden:
        return hidden_in(self.found) if self.is_shared else Hidden()

    @cached_property
    def naming(self) -> Naming:
        made, units = self.found.design, self.found.presentation.units
        if units is None:  # as the first release stored it
            units = {row.covariate: "days" for row in self.found.balance_rows if row.kind == "date"}
        cases, sets = "narrow and marginal cases", self.design.unit[1]
        if not self.hidden.after:
            cases = f"{made.narrow:,} narrow and {counted(made.marginal, 'marginal case')}"
            sets = counted(made.sets, *self.design.unit)
        return Naming(
            self.found.labels.words,
            {name: f" {unit}" for name, unit in units.items()},
            cases,
            sets,
        )

    def name(self, column: str) -> str:
        return self.found.labels.words.get(column, column)

    def heading(self, column: str) -> str:
        """To begin a line with. A column's own name keeps its spelling."""
        return capital(self.name(column)) if self.is_shared and column in self.found.labels.words else self.name(column)

    def condition(self, sides: Sides, values: tuple[str, ...]) -> str:
        """Such as `manner = "suicide"`, or `dose > 0`."""
        if not values:
            return "no case"
        name = self._subject(sides)
        if len(values) == 1 and (comparison := re.fullmatch(r"([<>]=?|[≤≥]) ?([\d.-]+)", values[0])):
            return f"{name} {comparison[1].replace('<=', '≤').replace('>=', '≥')} {comparison[2]}"
        shown = (_FORMS.get(value) or (value if re.fullmatch(r"-?[\d.]+", value) else quote(value)) for value in values)
        return f"{name} = {' or '.join(shown)}"

    def _subject(self, sides: Sides) -> str:
        """The user's own words are for one side, and a file's label may list both, as "diabetes (yes or no)" does."""
        own, name = self.found.presentation, self.name(sides.column)
        if name in (own.narrow, own.exposure):
            return sides.column
        first, second = (
            re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, values))})(?!\w)", re.IGNORECASE)
            for values in (sides.first, sides.second)
        )
        unlisted = (
            each for each in (name, name.partition(" (")[0]) if not (first.search(each) and second.search(each))
        )
        return next(unlisted, sides.column)

    def counted(self, count: int, kind: str) -> str:
        """So many "narrow" or "marginal" cases. The user's words for them have no singular."""
        return f"1 {kind} case" if count == 1 else f"{count:,} {getattr(self, kind)}"

    @property
    def narrow(self) -> str:
        """The narrow cases, as a plural noun."""
        return self.found.presentation.narrow or self._case_type(0, "narrow")

    @property
    def marginal(self) -> str:
        return self._case_type(1, "marginal")

    def _case_type(self, side: int, otherwise: str) -> str:
        """A value such as "suicide" names its cases by itself; one such as 1 or yes does not."""
        sides = self.found.labels.case
        values = (sides.first, sides.second)[side] if sides and not self.is_shared else ()
        speaks = 0 < len(values) <= 2 and all(
            len(value) > 2 and value[0].isalpha() and value.lower() not in ("yes", "true", "false") for value in values
        )
        return f"{' or '.join(map(quote, values)) if speaks else otherwise} cases"

    def p(self, log10: float, alpha: float) -> str:
        """What follows "p" in a sentence."""
        shown = self.p_cell(log10, alpha)
        return f"{shown[0]} {shown[1:]}" if shown[0] in "<>" else f"= {shown}"

    def p_cell(self, log10: float, alpha: float) -> str:
        return numerals.journal_p_value(log10, alpha) if self.is_shared else numerals.p_value(log10)


@dataclass(frozen=True)
class ResultView(View):
    found: Findings

    @property
    def level(self) -> str:
        return numerals.level(self.found.assumptions.alpha)

    @property
    def is_protective(self) -> bool:
        """If so the absence of the exposure was analysed, and the tables' "exposed" cases are those who lack it."""
        return self.found.effectiveness is not None

    @property
    def exposed_if(self) -> str:
        """The condition that makes a case exposed. Bare counts have none."""
        sides = self.found.labels.exposure
        return self.condition(sides, sides.second if self.is_protective else sides.first) if sides else ""

    @property
    def exposure(self) -> str:
        return self.found.presentation.exposure or "the exposure" + f" ({self.exposed_if})" * bool(self.exposed_if)

    @property
    def groups(self) -> tuple[str, str]:
        """The user's words for the tables' exposed and unexposed cases."""
        return ("unexposed", "exposed") if self.is_protective else ("exposed", "unexposed")

    @property
    def caused(self) -> str:
        return "would have prevented" if self.is_protective else "caused"

    @property
    def attributed(self) -> str:
        """What the cases that the bound counts are called."""
        return "preventable" if self.is_protective else "caused"

    @property
    def candidates(self) -> str:
        """What the bound is a part of."""
        count = self.found.table.exposed_narrow
        cases = "narrow case" if count == 1 and not self.hidden.cells else self.narrow
        return f"{'' if self.hidden.cells else f'{count:,} '}{self.groups[0]} {cases}{self.design.within}"

    @property
    def has_information(self) -> bool:
        return self.found.odds_ratio.estimate is not None

    @property
    def headline(self) -> Bound:
        """The bound to report: with no bias, or at the allowance where that matters and is not included already."""
        left = self.found.imbalance
        allowed = self.found.with_residual_bias if left and left.matters and not left.included else None
        return allowed or self.found.without_bias

    @property
    def included(self) -> str:
        """The allowance that every bound already has, if there is one."""
        return numerals.rounded_up(self.inference.allowance) if self.inference.allowance > 1 else ""

    @property
    def estimate(self) -> float | None:
        """The one estimate. There is none to show where there is no evidence of an effect."""
        return self.headline.estimate if self.headline.at_least else None

    @cached_property
    def inference(self) -> Inference:
        return self.found.study._inference()

    @property
    def is_weighted(self) -> bool:
        return self.inference.weighs

    @property
    def is_asymptotic(self) -> bool:
        return any(row.worst_case == "asymptotic" for row in (self.found.without_bias, *self.found.bounds))

    def p_of(self, row: Bound) -> str:
        return "p " + self.p(row.log10_p_value, self.found.assumptions.alpha)

    def bias(self, value: float) -> str:
        """A bias that a finding withstands, rounded down."""
        return numerals.journal_down(value) if self.is_shared else numerals.rounded_down(value)

    def share(self, least: int) -> str:
        """Of the exposed narrow cases."""
        return MARK if self.hidden.cells else numerals.share_at_least(least, self.found.table.exposed_narrow)

    def guess(self, cases: float | None) -> str:
        return MARK if self.hidden.cells else "–" if cases is None else f"{cases:z,.0f}".replace("-", "−")

    def ratio(self, ratio: OddsRatio) -> tuple[str, str]:
        """The estimate, and its limits as "1.2 to 3.4" if it has any."""
        if self.hidden.cells:
            return MARK, ""
        shown = numerals.journal_ratio if self.is_shared else numerals.estimate
        has_limits = ratio.estimate is not None and ratio.low is not None
        return shown(ratio.estimate), f"{shown(ratio.low)} to {shown(ratio.high)}" if has_limits else ""

    def with_limits(self, value: str, limits: str) -> str:
        return f"{value} ({self.level} CI {limits})" if limits else value


def capital(text: str) -> str:
    """The user's "mRNA vaccine" keeps its spelling."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text

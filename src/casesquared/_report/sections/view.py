"""What has passed the gate, as one kind of reader sees it: the words and the digits that all sections share."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from casesquared._base import numerals
from casesquared._base.wording import counted, quote
from casesquared._data.labels import Sides
from casesquared._designs.choice import DESIGNS
from casesquared._designs.design import Design, Naming
from casesquared._method.headline import Headline
from casesquared._method.odds_ratio import OddsRatio
from casesquared._plan.assumptions import Assumptions
from casesquared._report.gate.hidden import MARK, Hidden, is_hidden
from casesquared._report.gate.shown import Shown
from casesquared._report.sections.conditions import among
from casesquared._results.comparison import Compared

Medium = Literal["terminal", "python", "notebook", "report", "tables"]


@dataclass(frozen=True)
class Reader:
    medium: Medium

    @property
    def is_shared(self) -> bool:
        """Whether it goes to others than the analyst. It then has a journal's digits, and may hide counts."""
        return self.medium in ("report", "tables")

    @property
    def is_report(self) -> bool:
        """Only a report has figures and the parts of a manuscript."""
        return self.medium == "report"

    def p(self, log10: float, alpha: float = Assumptions.alpha) -> str:
        """Such as "p = 0.03"."""
        shown = self.p_cell(log10, alpha)
        return f"p {shown[0]} {shown[1:]}" if shown[0] in "<>" else f"p = {shown}"

    def p_cell(self, log10: float | Hidden, alpha: float) -> str:
        if isinstance(log10, Hidden):
            return log10.text
        return numerals.journal_p_value(log10, alpha) if self.is_shared else numerals.p_value(log10)


@dataclass(frozen=True)
class View(Reader):
    """One design, and the result from it if there is one."""

    found: Shown
    compared: Compared
    label: str
    """What tells it from the other results of a comparison."""
    is_one_of_several: bool = False
    """Whether the comparison has other exposures."""

    @property
    def design(self) -> Design:
        return DESIGNS[self.found.design.kind]

    @cached_property
    def naming(self) -> Naming:
        made, units = self.found.design, self.found.presentation.units
        if units is None:  # as the first release stored it
            units = {row.covariate: "days" for row in self.found.levels.rows if row.kind == "date"}
        cases, sets = self.both(made.narrow, made.marginal), counted(made.sets, *self.design.unit)
        units = {name: f" {unit}" for name, unit in units.items()}
        return Naming(self.found.labels.words, units, cases, sets, self.narrow, self.marginal)

    def name(self, column: str) -> str:
        return self.found.labels.words.get(column, column)

    def heading(self, column: str) -> str:
        """A column's words, as they begin a line. A column's own name keeps its spelling."""
        return capital(self.name(column)) if self.is_shared and column in self.found.labels.words else self.name(column)

    def condition(self, sides: Sides, values: tuple[str, ...]) -> str:
        """Such as `manner = "suicide"`, or `dose > 0`."""
        return f"{self._subject(sides)} {among(values)}" if values else "no case"

    def _subject(self, sides: Sides) -> str:
        """The user's own words are for one side, and a file's label may list both, as "diabetes (yes or no)" does."""
        own, name = self.found.presentation, self.name(sides.column)
        if name in (own.narrow, own.exposure):
            return sides.column
        first, second = (
            re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, values))})(?!\w)", re.IGNORECASE)
            for values in (sides.first, sides.second)
        )
        names = (name, name.partition(" (")[0])
        return next((each for each in names if not (first.search(each) and second.search(each))), sides.column)

    def counted(self, count: int, kind: str) -> str:
        """So many "narrow" or "marginal" cases. The user's words for them have no singular."""
        return f"1 {kind} case" if count == 1 else f"{count:,} {getattr(self, kind)}"

    def both(self, narrow: int, marginal: int) -> str:
        return f"{self.counted(narrow, 'narrow')} and {self.counted(marginal, 'marginal')}"

    @property
    def eligible(self) -> tuple[int, int]:
        """The narrow and the marginal cases before the design."""
        made = self.found.design
        return made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal

    @property
    def narrow(self) -> str:
        """The narrow cases, as a plural noun."""
        return self.found.presentation.narrow or self._case_type(0, "narrow")

    @property
    def own_narrow(self) -> str:
        """The same, with this result's own type where there are several: "outbreaks (Enteritidis)"."""
        return f"{self.narrow} ({self.compared.type})" if self.compared.type else self.narrow

    @property
    def marginal(self) -> str:
        return self.found.presentation.marginal or self._case_type(1, "marginal")

    @property
    def types(self) -> tuple[str, str]:
        """The two case types, to head a row or a column."""
        own = self.found.presentation
        return capital(own.narrow or "narrow"), capital(own.marginal or "marginal")

    def _case_type(self, side: int, otherwise: str) -> str:
        """A value such as "suicide" names its cases by itself; one such as 1 or yes does not."""
        sides = self.found.labels.case
        values = (sides.first, sides.second)[side] if sides and not (self.is_shared or self.compared.type) else ()
        mute = ("yes", "true", "false", "anything else")
        speaks = 0 < len(values) <= 2 and all(
            len(value) > 2 and value[0].isalpha() and value.lower() not in mute for value in values
        )
        return f"{' or '.join(map(quote, values)) if speaks else otherwise} cases"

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
        if words := self.found.presentation.exposure:
            return f"{words} ({self.compared.level})" if self.compared.level else words
        if self.is_one_of_several and re.search(r' = (1|"(y|yes|true|checked)")$', self.exposed_if, re.IGNORECASE):
            return self.name(self.compared.exposure)  # such as a food, which its name alone tells from the others
        return f"the exposure ({self.exposed_if})" if self.exposed_if else "the exposure"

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
        count, weighted = self.found.narrow_cases[0], "weighted " if self.found.design.weight else ""
        cases = f"{weighted}{self.groups[0]} {'narrow case' if count == 1 else self.own_narrow}{self.design.within}"
        return cases if is_hidden(count) else f"{count:,} {cases}"

    @property
    def is_adjusted(self) -> bool:
        made = self.found.design
        return self.design.has_sets or bool(made.covariates or made.exact)

    @property
    def leads_with_yardstick(self) -> bool:
        """Whether the headline's odds ratio is the model's, and not that of the sets."""
        left = self.found.imbalance
        return bool(left and left.matters and left.removes_evidence is not None)

    @property
    def has_information(self) -> bool:
        return self.found.odds_ratio.estimate is not None

    @property
    def headline(self) -> Headline:
        return self.found.headline

    @property
    def estimate(self) -> float | None:
        return self.headline.estimate

    @property
    def allowance(self) -> float:
        """The allowance in the headline, whether every bound includes it or it leads because it matters."""
        return max(self.found.allowance, self.headline.gamma)

    @property
    def is_rough(self) -> bool:
        return bool(
            self.estimate and self.found.estimate and self.found.estimate.rough and not is_hidden(self.estimate)
        )

    @property
    def is_asymptotic(self) -> bool:
        return any(row.worst_case == "asymptotic" for row in (self.found.without_bias, *self.found.bounds))

    def bias(self, value: float) -> str:
        """A bias that a finding withstands, rounded down."""
        return numerals.journal_down(value) if self.is_shared else numerals.rounded_down(value)

    def ratio(self, ratio: OddsRatio) -> tuple[str, str]:
        """The estimate, and its limits as "1.2 to 3.4" if it has any."""
        shown = numerals.journal_ratio if self.is_shared else numerals.estimate
        has_limits = ratio.estimate is not None and ratio.low is not None and not is_hidden(ratio.low)
        high = "infinity" if ratio.high == math.inf else shown(ratio.high)
        return shown(ratio.estimate), f"{shown(ratio.low)} to {high}" if has_limits else ""

    def with_limits(self, value: str, limits: str) -> str:
        return f"{value} ({self.level} CI {limits})" if limits else value


def beside(value: str, limits: str) -> str:
    return f"{value} ({limits})" if limits else value


def share(least: int, whole: int) -> str:
    return MARK if is_hidden(whole) else numerals.share_at_least(least, whole)


def guess(cases: float | None) -> str:
    return "–" if cases is None else f"{cases:z,.0f}".replace("-", "−")


def capital(text: str) -> str:
    """The user's "mRNA vaccine" keeps its spelling."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def sentences(*said: str) -> str:
    return " ".join(filter(None, said))

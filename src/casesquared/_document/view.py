"""Findings as one kind of reader sees them, with the words that all sections share."""

from dataclasses import dataclass
from typing import Literal

from casesquared._base import numerals
from casesquared._base.wording import counted, quote
from casesquared._cases.labels import Sides
from casesquared._designs.choice import DESIGNS
from casesquared._designs.design import Design, Naming
from casesquared._findings.findings import DesignFindings, Findings

Medium = Literal["terminal", "python", "notebook", "report", "tables"]


@dataclass(frozen=True)
class View:
    found: DesignFindings
    medium: Medium

    @property
    def is_shared(self) -> bool:
        """Whether it goes to other people than the analyst."""
        return self.medium in ("report", "tables")

    @property
    def is_report(self) -> bool:
        """Only a report has figures and the parts of a manuscript."""
        return self.medium == "report"

    @property
    def design(self) -> Design:
        return DESIGNS[self.found.design.kind]

    @property
    def naming(self) -> Naming:
        made = self.found.design
        units = {row.covariate: " days" for row in self.found.balance_rows if row.kind == "date"}
        cases = f"{made.narrow:,} narrow and {counted(made.marginal, 'marginal case')}"
        return Naming({}, units, cases, counted(made.sets, *self.design.unit))

    @property
    def narrow(self) -> str:
        return _case_type(case, case.first) if (case := self.found.labels.case) else "narrow"

    @property
    def marginal(self) -> str:
        return _case_type(case, case.second) if (case := self.found.labels.case) else "marginal"

    @property
    def exposure(self) -> str:
        sides = self.found.labels.exposure
        return f"the exposure ({condition(sides, sides.first)})" if sides else "the exposure"


@dataclass(frozen=True)
class ResultView(View):
    found: Findings

    @property
    def level(self) -> str:
        return numerals.level(self.found.assumptions.alpha)

    @property
    def exposed_narrow(self) -> str:
        """What the bound is a part of."""
        return counted(self.found.table.exposed_narrow, f"exposed {self.narrow} case") + self.design.within


def condition(sides: Sides, values: tuple[str, ...]) -> str:
    return f"{sides.column} = {' or '.join(map(quote, values))}" if values else "no case"


def _case_type(sides: Sides, values: tuple[str, ...]) -> str:
    """A value such as "ejected" names its cases by itself; one such as 1 or yes needs its column."""
    speaks = all(
        len(value) > 2 and value[0].isalpha() and value.lower() not in ("yes", "true", "false") for value in values
    )
    return " or ".join(map(quote, values)) if speaks else quote(f"{sides.column} = {' or '.join(values)}")

"""The pipeline: plan → file → cases → sets → 2×2 tables → findings."""

from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import pandas as pd

from casesquared._base.messages import say
from casesquared._base.notices import Notice
from casesquared._data.any_of import with_any_of
from casesquared._data.cases import SET_COLUMN, Cases
from casesquared._data.checks.copies import with_copies
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_cases
from casesquared._data.roles import with_whole_names
from casesquared._data.select import select
from casesquared._designs.choice import design_for
from casesquared._designs.design import Formed, Progress
from casesquared._designs.sets import Sets, settled
from casesquared._front.api.result import Outcome
from casesquared._method.analysis import Analysis
from casesquared._plan.plan import Plan
from casesquared._results.findings import InputFile, Source, find_all

Kind = TypeVar("Kind", bound=Outcome)


def opened(data: object, plan: Plan, progress: Progress) -> tuple[Dataset, Plan]:
    """The dataset, and the plan with any options that it had already been read with."""
    design_for(plan)  # refuses options that do not go together, before a long read
    progress("Reading")
    dataset = with_any_of(read(data, **plan.chosen("reading")), plan)  # type: ignore[arg-type]
    plan = with_whole_names(dataset, replace(plan, **dataset.options))  # type: ignore[arg-type]
    return with_copies(dataset, plan), plan


def source_of(dataset: Dataset, plan: Plan) -> Source:
    call = plan.as_call("analyze" if plan.exposure else "match", ["data"])
    files = tuple(InputFile(*each) for each in dataset.files) or None
    return Source.of(call, dataset.name, dataset.sha256, files)


def with_rows(matched: pd.DataFrame | None) -> dict[str, Any]:
    """The fields of a result that hold the matched rows."""
    return {} if matched is None else {"matched": matched.reset_index(drop=True), "_rows": matched.index}


@dataclass(frozen=True)
class Stage:
    """The cases of one plan, and the sets that its design put them in."""

    dataset: Dataset
    plan: Plan
    cases: Cases
    formed: Formed
    sets: Sets

    @classmethod
    def of(cls, dataset: Dataset, plan: Plan, progress: Progress) -> Self:
        design, cases = design_for(plan), select(dataset, plan)
        cases = cases if design.is_exact else cases.expanded()
        progress("Forming sets")
        formed = design.form(cases, plan, progress)
        return cls(dataset, plan, cases, formed, settled(design, formed, cases, plan.seed))

    def analysis(self, progress: Progress) -> Analysis:
        design, notices = design_for(self.plan), [*self.dataset.notices, *self.cases.notices, *self.sets.notices]
        if design.is_exact and SET_COLUMN in self.dataset.frame:
            found = say(
                "The data have a {} column, which this design ignores. If they are matched rows, that can overstate "
                "the effect.",
                SET_COLUMN,
            )
            notices.append(Notice("sets_ignored", found, say("If so, give {--set {}}.", SET_COLUMN)))
        notes = [*self.dataset.notes, *self.sets.notes]
        return Analysis(self.plan, design, (self.cases, self.sets), progress, notices, notes)

    def outcome(self, kind: type[Kind], progress: Progress) -> Kind:
        analysis, matched = self.analysis(progress), None
        if analysis.design.has_sets:
            matched, renamed = matched_cases(self.dataset, self.cases, self.sets.numbers)
            analysis.notes.extend(renamed)
        found, source = find_all(kind, analysis), source_of(self.dataset, self.plan)
        return kind(**found, source=source, **with_rows(matched), _input=self.dataset._path, _plan=self.plan)

"""The pipeline: plan → file → cases → sets → 2×2 tables → findings."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from casesquared._api.result import Outcome, Result
from casesquared._base.notices import Notice
from casesquared._base.wording import in_keywords
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._designs.sets import settled
from casesquared._findings.analysis import Analysis
from casesquared._findings.findings import Source, find_all
from casesquared._inference.study import Study
from casesquared._plan.plan import Plan
from casesquared._version import __version__

Kind = TypeVar("Kind", bound=Outcome)


def from_counts(study: Study, plan: Plan) -> Result:
    source = Source(__version__, plan.as_call("table", map(str, study.table)))
    return _concluded(Result, Analysis(plan, design_for(plan), study, silent), source)


def from_data(kind: type[Kind], data: object, plan: Plan, progress: Progress) -> Kind:
    # These bring pandas, which bare counts do without.
    from casesquared._cases.matched import SET_COLUMN, matched_rows
    from casesquared._cases.select import select
    from casesquared._reading.read import read

    design = design_for(plan)
    progress("Reading")
    dataset = read(data, **plan.chosen("reading"))  # type: ignore[arg-type]
    plan = replace(plan, **dataset.options)  # type: ignore[arg-type]
    cases = select(dataset, plan)
    progress("Forming sets")
    sets = settled(design, design.form(cases, plan, progress), cases, plan.seed)

    used = np.flatnonzero(sets.numbers)
    matched, renamed = matched_rows(dataset, cases.rows[used], sets.numbers[used]) if design.has_sets else (None, ())
    notices = [*dataset.notices, *cases.notices, *sets.notices]
    if design.is_exact and SET_COLUMN in dataset.frame:
        found = f"The data have a {SET_COLUMN} column, which this design ignores."
        found += " If they are matched rows, that can overstate the effect."
        notices.append(Notice("sets_ignored", found, f"If so, give --set {SET_COLUMN}."))
    analysis = Analysis(plan, design, (cases, sets), progress, notices, [*dataset.notes, *sets.notes, *renamed])
    call = plan.as_call("analyze" if plan.exposure else "match", ["data"])
    outcome = _concluded(kind, analysis, Source(__version__, call, dataset.name, dataset.sha256))
    return replace(outcome, matched=matched, _input=dataset._path)


def _concluded(kind: type[Kind], analysis: Analysis, source: Source) -> Kind:
    found = find_all(kind, analysis)
    warnings = tuple(in_keywords(str(notice)) for notice in analysis.notices)
    return kind(**found, source=source, notes=tuple(analysis.notes), notices=tuple(analysis.notices), warnings=warnings)


def silent(status: str) -> None:
    """The progress callback that shows nothing."""

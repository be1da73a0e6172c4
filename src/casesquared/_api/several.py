"""The pipeline for several results: a design for each subgroup and level, formed once for all exposures."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, cast

import pandas as pd

from casesquared._api.pipeline import Stage, source_of, with_rows
from casesquared._api.result import Comparison, Result
from casesquared._base.errors import InputError, checking, options_of
from casesquared._base.messages import Flag, Name, Part, Value, joined, listed, say
from casesquared._base.notices import Notice, in_python
from casesquared._cases.cases import NoInformation
from casesquared._cases.exposure import for_exposure
from casesquared._cases.matched import SET_COLUMN, matched_cases
from casesquared._cases.names import resolve
from casesquared._cases.select import overview, subgroups
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._designs.sets import settled
from casesquared._findings.comparison import Compared, heterogeneity, holm
from casesquared._findings.findings import WITHOUT_EXPOSURE, find_all
from casesquared._findings.flow import rows_of
from casesquared._plan.plan import Plan
from casesquared._reading.dataset import Dataset

LEVEL_COLUMN = "matched_level"


class _Answer(NamedTuple):
    exposure: str
    level: str | None
    subgroup: str | None
    found: Result | NoInformation


def compare(dataset: Dataset, plan: Plan, progress: Progress) -> Comparison:
    exposures = [resolve(dataset, name, Flag("exposure")) for name in plan.exposure]
    answers: list[_Answer] = []
    matched: list[pd.DataFrame] = []
    groups: Sequence[str | None] = subgroups(dataset, plan) if plan.by else [None]
    whole, names = overview(dataset, plan)
    levels: Sequence[str | None] = names or [None]
    for level, subgroup in product(levels, groups):
        try:
            stage = Stage.of(dataset, replace(plan, level=level, subgroup=subgroup), progress)
        except NoInformation as lack:
            answers += [_Answer(name, level, subgroup, lack) for name in exposures]
            continue
        answers += _each_exposure(stage, exposures, progress)
        if design_for(plan).has_sets:
            matched.append(matched_cases(dataset, stage.cases, stage.sets.numbers)[0])
            matched[-1][SET_COLUMN] += matched[-2][SET_COLUMN].max() if len(matched) > 1 else 0
            if level is not None:  # an unexposed case stands once for each level
                matched[-1].insert(len(matched[-1].columns), LEVEL_COLUMN, level, allow_duplicates=True)
    if not any(isinstance(answer.found, Result) for answer in answers):
        first_lack = cast("NoInformation", answers[0].found)
        with checking(*options_of(first_lack)):
            raise InputError(*first_lack.args)

    answers.sort(key=lambda answer: exposures.index(answer.exposure))
    by = plan.by and resolve(dataset, plan.by, Flag("by"))
    notices, results = tuple(_notices(answers, len(levels) * len(exposures), by or "")), tuple(_adjusted(answers))
    return Comparison(
        results=results,
        by=by,
        rows=rows_of(whole),
        columns={each.column: each.read_as for each in whole.readings},
        heterogeneity=tuple(heterogeneity(results)) if by else None,
        warnings=in_python(notices),
        notices=notices,
        source=source_of(dataset, plan),
        **with_rows(pd.concat(matched) if matched else None),
        _input=dataset._path,
        _plan=plan,
    )


def _each_exposure(stage: Stage, exposures: Sequence[str], progress: Progress) -> Iterator[_Answer]:
    shared = replace(stage.analysis(progress), notices=[], notes=[])
    for place, name in enumerate(exposures, 1):

        def report(status: str, place: int = place) -> None:
            progress(f"Exposure {place} of {len(exposures)}: {status}")

        try:
            own = _for_exposure(stage, name) if len(exposures) > 1 else stage
        except NoInformation as lack:
            yield _Answer(name, stage.plan.level, stage.plan.subgroup, lack)
            continue
        analysis = own.analysis(report)
        if own.sets is stage.sets:
            analysis.known.update({find: shared.of(find) for find in WITHOUT_EXPOSURE})
            analysis.notices.extend(shared.notices)
            analysis.notes.extend(shared.notes)
        result = Result(
            **find_all(Result, analysis), source=source_of(stage.dataset, stage.plan), _input=stage.dataset._path
        )
        if own.sets is not stage.sets and (limit := result.design.max_smd):
            over = (row.covariate for row in result.balance_rows if row.imbalance > limit and not row.described)
            result = replace(result, design=replace(result.design, unbalanced=tuple(dict.fromkeys(over))))
        yield _Answer(name, stage.plan.level, stage.plan.subgroup, result)


def _for_exposure(stage: Stage, name: str) -> Stage:
    """The same sets, less the cases that lack this exposure. Their balance is then checked anew."""
    cases, kept = for_exposure(stage.dataset, stage.plan, stage.cases, name)
    if kept.all():
        return replace(stage, cases=cases)
    formed = replace(stage.formed, sets=stage.sets.numbers[kept])
    return replace(stage, cases=cases, sets=settled(design_for(stage.plan), formed, cases, stage.plan.seed))


def _adjusted(answers: Sequence[_Answer]) -> Iterator[Compared]:
    adjusted = iter(holm([found.without_bias.log10_p_value for *_, found in answers if isinstance(found, Result)]))
    for exposure, level, subgroup, found in answers:
        log10, result = (next(adjusted), found) if isinstance(found, Result) else (None, None)
        p_value = None if log10 is None else 10**log10
        yield Compared(
            exposure=exposure,
            level=level,
            subgroup=subgroup,
            holm_p_value=p_value,
            log10_holm_p_value=log10,
            result=result,
        )


def _notices(answers: Sequence[_Answer], exposures: int, by: str) -> Iterator[Notice]:
    """Each notice once, and with whom it concerns unless that is all."""
    concerned: dict[Notice, list[_Answer]] = {}
    for answer in answers:
        for notice in answer.found.notices if isinstance(answer.found, Result) else [answer.found.notice]:
            concerned.setdefault(notice, []).append(answer)
    for notice, some in concerned.items():
        # A subgroup's name alone says that all of its exposures are concerned.
        in_each = Counter(answer.subgroup for answer in some)
        named = []
        for exposure, level, subgroup, _ in some:
            which: list[Part] = []
            if in_each[subgroup] < exposures:
                which.append(Name(exposure) if level is None else Value(level, exposure))
            if subgroup is not None:
                which.append(Value(subgroup, by))
            named.append(joined(which, " in "))
        finding = say("For {}: {}", listed(list(dict.fromkeys(named))), notice.finding)
        yield notice if len(some) == len(answers) else replace(notice, finding=finding)

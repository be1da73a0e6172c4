"""The pipeline for several results: a design for each type, level and subgroup, formed once for all exposures."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, cast

import pandas as pd

from casesquared._base.errors import InputError, checking, options_of
from casesquared._base.messages import Flag, Message, Name, Value, joined, listed, say
from casesquared._base.notices import Notice, in_python
from casesquared._data.cases import SET_COLUMN, NoInformation
from casesquared._data.exposure import for_exposure
from casesquared._data.formats.dataset import Dataset
from casesquared._data.matched import matched_cases
from casesquared._data.names import resolve
from casesquared._data.select import overview, parts, select
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._designs.sets import settled
from casesquared._front.api.pipeline import Stage, source_of, with_rows
from casesquared._front.api.result import Comparison, Result
from casesquared._method.balance.table import balance
from casesquared._method.several_results import type_test
from casesquared._plan.keys import Key, Keys, without
from casesquared._plan.plan import Plan
from casesquared._results.comparison import Compared, TypeHeterogeneity, heterogeneity, with_holm
from casesquared._results.findings import WITHOUT_EXPOSURE, find_all
from casesquared._results.flow import rows_of


class _Answer(NamedTuple):
    keys: Keys
    found: Result | NoInformation


def stages(dataset: Dataset, plan: Plan, progress: Progress) -> Iterator[tuple[Keys, Stage | NoInformation]]:
    """Each type, level and subgroup has a design of its own, unless it has nothing to analyse."""
    for keys in parts(dataset, plan):
        try:
            yield keys, Stage.of(dataset, replace(plan, keys=keys), progress)
        except NoInformation as lack:
            yield keys, lack


def compare(dataset: Dataset, plan: Plan, progress: Progress) -> Comparison:
    exposures = [resolve(dataset, name, Flag("exposure")) for name in plan.exposure]
    answers: list[_Answer] = []
    matched: list[pd.DataFrame] = []
    for keys, stage in stages(dataset, plan, progress):
        if isinstance(stage, NoInformation):
            answers += [_Answer(_with_exposure(keys, name), stage) for name in exposures]
            continue
        answers += _each_exposure(stage, exposures, progress)
        if design_for(plan).has_sets:
            rows = matched_cases(dataset, stage.cases, stage.sets.numbers)[0]
            rows[SET_COLUMN] += matched[-1][SET_COLUMN].max() if matched else 0
            for key in without(keys, "subgroup"):  # a case can stand once for each type and level
                rows.insert(len(rows.columns), f"matched_{key.kind}", key.value, allow_duplicates=True)
            matched.append(rows)
    if not any(isinstance(answer.found, Result) for answer in answers):
        first_lack = cast("NoInformation", answers[0].found)
        with checking(*options_of(first_lack)):
            raise InputError(*first_lack.args)

    answers.sort(key=lambda answer: exposures.index(answer.keys[0].column))
    by = plan.by and resolve(dataset, plan.by, Flag("by"))
    whole, notices = overview(dataset, plan), tuple(_notices(answers))
    results = with_holm([(keys, found if isinstance(found, Result) else None) for keys, found in answers])
    return Comparison(
        results=results,
        by=by,
        rows=rows_of(whole),
        columns={each.column: each.read_as for each in whole.readings},
        heterogeneity=tuple(heterogeneity(results)) if by else None,
        type_heterogeneity=tuple(_between_types(dataset, plan, results)) if plan.each_type else None,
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
            yield _Answer(_with_exposure(stage.plan.keys, name), lack)
            continue
        analysis = own.analysis(report)
        if own.sets is stage.sets:
            finders = [find for find in WITHOUT_EXPOSURE if find is not balance or not analysis.design.weighs_cases]
            analysis.known.update({find: shared.of(find) for find in finders})
            analysis.notices.extend(shared.notices)
            analysis.notes.extend(shared.notes)
        result = Result(
            **find_all(Result, analysis), source=source_of(stage.dataset, stage.plan), _input=stage.dataset._path
        )
        if own.sets is not stage.sets and (limit := result.design.max_smd):
            over = (row.covariate for row in result.balance_rows if row.imbalance > limit and not row.described)
            result = replace(result, design=replace(result.design, unbalanced=tuple(dict.fromkeys(over))))
        yield _Answer(_with_exposure(stage.plan.keys, name), result)


def _for_exposure(stage: Stage, name: str) -> Stage:
    """The same sets, less the cases that lack this exposure. Their balance is then checked anew."""
    cases, kept = for_exposure(stage.dataset, stage.plan, stage.cases, name)
    if kept.all() and cases.covariates == stage.cases.covariates:
        return replace(stage, cases=cases)
    formed = replace(stage.formed, sets=stage.sets.numbers[kept])
    return replace(stage, cases=cases, sets=settled(design_for(stage.plan), formed, cases, stage.plan.seed))


def _between_types(dataset: Dataset, plan: Plan, results: Sequence[Compared]) -> Iterator[TypeHeterogeneity]:
    """A test for each group of results that differ only in their narrow type."""
    is_robust = plan.adjusted and bool(plan.cluster or plan.weight or plan.imputation)
    selected = lru_cache(maxsize=1)(lambda keys: select(dataset, replace(plan, keys=keys)))
    for keys in dict.fromkeys(without(each._keys, "type") for each in results):
        found = None
        with suppress(NoInformation):
            cases = selected(without(keys, "exposure"))
            if cases.exposed is None:
                cases = for_exposure(dataset, plan, cases, keys[0].column)[0]
            found = type_test(
                cases if plan.adjusted else replace(cases, groups={"type": cases.groups["type"]}), is_robust=is_robust
            )
        yield TypeHeterogeneity.of(keys, "Wald" if is_robust else "likelihood ratio", found)


def _with_exposure(keys: Keys, name: str) -> Keys:
    return Key("exposure", name, name), *keys


def _notices(answers: Sequence[_Answer]) -> Iterator[Notice]:
    """Each notice once, with the names of the results that it concerns, unless it concerns them all."""
    concerned: dict[Notice, list[_Answer]] = {}
    for answer in answers:
        for notice in answer.found.notices if isinstance(answer.found, Result) else [answer.found.notice]:
            concerned.setdefault(notice, []).append(answer)
    for notice, some in concerned.items():
        names = dict.fromkeys(_name(answer.keys, some, answers) for answer in some)
        finding = say("For {}: {}", listed(list(names)), notice.finding)
        yield notice if len(some) == len(answers) else replace(notice, finding=finding)


def _name(keys: Keys, some: Sequence[_Answer], every: Sequence[_Answer]) -> Message:
    """Such as `"eggs" in "north"`. A key is left out if the notice concerns all results that have the other keys."""
    for key in keys:
        rest = set(without(keys, key.kind))
        concerned, all_results = (sum(rest <= set(each.keys) for each in group) for group in (some, every))
        if concerned == all_results:
            keys = without(keys, key.kind)
    return joined(
        [Name(key.column) if key.kind == "exposure" else Value(key.value, key.column) for key in keys], " in "
    )

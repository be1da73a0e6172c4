"""The public functions. Each turns its keywords into a plan, and hands that to the pipeline."""

import warnings
from typing import Any, TypeVar

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._front.api.keywords import known, taking
from casesquared._front.api.result import Comparison, Matching, Result
from casesquared._method.analysis import Analysis
from casesquared._method.study import Study
from casesquared._plan.options import Names
from casesquared._plan.plan import OPTIONS, Plan, in_groups
from casesquared._results.findings import Source, find_all

_Kind = TypeVar("_Kind", Result, Matching, Comparison)


@taking(OPTIONS)
def analyze(
    data: object, *, case: str, exposure: Names, progress: Progress | None = None, **options: Any
) -> Result | Any:
    """Bound how many narrow cases an exposure caused, from a table with a row for each case.

    Parameters
    ----------
    data : DataFrame, path, list of paths or Dataset
        A pandas or polars DataFrame, the path of a file, several files to stack, or what `read` returns.
    {keywords}
    progress : callable, optional
        It is called with a line of status during long work.

    Returns
    -------
    Result
        Its `headline` has the numbers to report. With several results, as from `by`, it is a `Comparison`.

    Examples
    --------
    >>> from casesquared import simulate
    >>> cohort = simulate(cases=2000, seed=1)
    >>> result = analyze(cohort.frame, case="manner", narrow="suicide", exposure="violent", exact="sex")
    >>> result.design.kind, result.headline.at_least <= cohort.attributable_effect
    ('strata', True)
    """
    plan, progress = Plan.of(known(analyze, options) | {"case": case, "exposure": exposure}), progress or _silent
    # These bring pandas, which `table` does without.
    from casesquared._front.api import pipeline, several

    dataset, plan = pipeline.opened(data, plan, progress)
    if plan.is_comparison:
        return _announced(several.compare(dataset, plan, progress))
    return _announced(pipeline.Stage.of(dataset, plan, progress).outcome(Result, progress))


@taking(in_groups("cases", "design", "output", "reading"))
def match(data: object, *, case: str, progress: Progress | None = None, **options: Any) -> Matching:
    """Match narrow to marginal cases and check the balance, without seeing any exposure.

    Parameters
    ----------
    data : DataFrame, path, list of paths or Dataset
        A pandas or polars DataFrame, the path of a file, several files to stack, or what `read` returns.
    {keywords}
    progress : callable, optional
        It is called with a line of status during long work.

    Returns
    -------
    Matching
        The matched rows, and their balance.

    Examples
    --------
    >>> from casesquared import simulate
    >>> cohort = simulate(cases=500, seed=1).frame
    >>> pairs = match(cohort, case="manner", narrow="suicide", covariates=["age", "sex"])
    >>> pairs.matched.groupby("matched_set").size().unique().tolist()
    [2]
    """
    plan, progress = Plan.of(known(match, options) | {"case": case}), progress or _silent
    from casesquared._front.api import pipeline

    if not design_for(plan).has_sets:
        raise InputError(say("There is nothing to match on; give {--covariates}, {--exact} or {--caliper}."))
    return _announced(pipeline.Stage.of(*pipeline.opened(data, plan, progress), progress).outcome(Matching, progress))


@taking([*in_groups("inference"), "suppress_below"])
def table(
    exposed_narrow: int, unexposed_narrow: int, exposed_marginal: int, unexposed_marginal: int, **options: Any
) -> Result:
    """Analyse one 2×2 table.

    Parameters
    ----------
    exposed_narrow, unexposed_narrow : int
        The cases of the type that the exposure may cause.
    exposed_marginal, unexposed_marginal : int
        The cases of the type that it should not cause.
    {keywords}

    Returns
    -------
    Result

    Examples
    --------
    >>> [bound.at_least for bound in table(247, 1118, 183, 2547, gamma=[1, 1.5, 2]).bounds]
    [147, 101, 54]
    """
    plan = Plan.of(known(table, options))
    study = Study.from_counts(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal)
    found = find_all(Result, Analysis(plan, design_for(plan), study, _silent))
    return _announced(Result(**found, source=Source.of(plan.as_call("table", map(str, study.table)))))


def _silent(status: str) -> None:
    """The progress callback that shows nothing."""


def _announced(outcome: _Kind) -> _Kind:
    """Raise the warnings too, so that a script which takes only the numbers is still told."""
    for notice in outcome.notices:
        warnings.warn(StudyWarning(notice.message), stacklevel=3)
    return outcome

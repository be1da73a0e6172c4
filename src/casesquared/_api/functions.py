"""The public functions. Each turns its keywords into a plan, and hands that to the pipeline."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, TypeVar

from casesquared._api.result import Comparison, Matching, Result
from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._findings.analysis import Analysis
from casesquared._findings.findings import Source, find_all
from casesquared._inference.study import Study
from casesquared._plan.assumptions import GridAxis
from casesquared._plan.options import Names
from casesquared._plan.plan import Plan
from casesquared._version import __version__

_Kind = TypeVar("_Kind", Result, Matching, Comparison)


def analyze(
    data: object,
    *,
    case: str,
    exposure: Names,
    narrow: object = None,
    marginal: object = None,
    exposed: object = None,
    unexposed: object = None,
    protective: bool = False,
    each_level: bool = False,
    by: str | None = None,
    where: Names = (),
    missing: object = None,
    id: str | None = None,
    count: str | None = None,
    bands: Mapping[str, str | Iterable[float | str | date]] | None = None,
    balanced: bool = False,
    covariates: Names = (),
    exact: Names = (),
    categorical: Names = (),
    ratio: int = Plan.ratio,
    caliper: Mapping[str, float] | None = None,
    set: Names | None = None,
    min_marginal: int = Plan.min_marginal,
    max_smd: float = Plan.max_smd,
    describe: Names = (),
    seed: int = Plan.seed,
    gamma: GridAxis = None,
    theta: GridAxis = None,
    delta: GridAxis = None,
    alpha: float = Plan.alpha,
    bound: str | None = None,
    method: str = Plan.method,
    violators: int = Plan.violators,
    two_sided: bool = False,
    calibrate: bool = False,
    cluster: str | None = None,
    label: Mapping[str, str] | None = None,
    label_marginal: str | None = None,
    label_values: Mapping[str, Mapping[Any, str]] | None = None,
    suppress_below: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
    progress: Progress | None = None,
) -> Result | Any:
    """Bound how many narrow cases an exposure caused, from a table with a row for each case.

    Parameters
    ----------
    data, case, narrow, marginal, where, missing, id, count, bands
        The cases, as for `match`.
    balanced, covariates, exact, categorical, ratio, caliper, set, min_marginal, max_smd, describe, seed
        The design, as for `match`. With none, all cases form one table.
    exposure, exposed, unexposed
        The exposure's column, and the value or values on each side. Rows on neither side are excluded.
        Several columns are each analysed on the one design.
    protective
        The exposure is expected to prevent narrow cases, so its absence is analysed.
    each_level
        Analyse each exposed value, or each band of the exposure, by itself against the `unexposed` ones.
    by
        A column, each of whose values is analysed by itself.
    gamma, theta, delta, alpha, bound, method, violators, two_sided
        The grid and the test, as for `Study.sensitivity_table` and `Study.bound`. With `balanced`, the bound is
        "weighted" unless given.
    calibrate, cluster
        Whether to find reference values for Θ and Δ, and a column to give a random intercept in that model.
    label, label_marginal, label_values, suppress_below
        For what is shared, as for `match`.
    sheet, encoding, delimiter, decimal, header_row, date_order
        How to read the file, as for `read`.
    progress
        Called with a line of status during long work.

    Returns
    -------
    Result
        Or a `Comparison`, with several exposures, `each_level` or `by`.

    Examples
    --------
    >>> from casesquared import simulate
    >>> cohort = simulate(cases=2000, seed=1)
    >>> result = analyze(cohort.frame, case="manner", narrow="suicide", exposure="violent", exact="sex")
    >>> result.design.kind, result.without_bias.at_least <= cohort.attributable_effect
    ('strata', True)
    """
    plan, progress = Plan.of(locals()), progress or _silent
    from casesquared._api import pipeline, several  # these bring pandas, which `table` does without

    dataset, plan = pipeline.opened(data, plan, progress)
    if len(plan.exposure) > 1 or plan.by is not None or plan.each_level:
        return _announced(several.compare(dataset, plan, progress))
    return _announced(pipeline.Stage.of(dataset, plan, progress).outcome(Result, progress))


def match(
    data: object,
    *,
    case: str,
    narrow: object = None,
    marginal: object = None,
    where: Names = (),
    missing: object = None,
    id: str | None = None,
    count: str | None = None,
    bands: Mapping[str, str | Iterable[float | str | date]] | None = None,
    balanced: bool = False,
    covariates: Names = (),
    exact: Names = (),
    categorical: Names = (),
    ratio: int = Plan.ratio,
    caliper: Mapping[str, float] | None = None,
    set: Names | None = None,
    min_marginal: int = Plan.min_marginal,
    max_smd: float = Plan.max_smd,
    describe: Names = (),
    seed: int = Plan.seed,
    label: Mapping[str, str] | None = None,
    label_marginal: str | None = None,
    label_values: Mapping[str, Mapping[Any, str]] | None = None,
    suppress_below: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
    progress: Progress | None = None,
) -> Matching:
    """Match narrow to marginal cases and check the balance, without seeing any exposure.

    Parameters
    ----------
    data
        A pandas or polars DataFrame, a path, or what `read` returns.
    case, narrow, marginal
        The column of case types, and the value or values of each type. Rows of neither are excluded.
        A value may be a comparison (">0"), a pattern ("*azepam*"), a blank ("") or the rest ("*").
    where
        Comparisons that a row must pass, such as "age>=18".
    missing
        Values that stand for missing in every column in use, or a mapping from a column to its own.
    id
        A column of unique ids. With it, the order of the rows plays no part.
    count
        A column with the number of cases that each row stands for.
    bands
        For each column named, the numbers or dates at which its bands start, or "year", "quarter", "month" or "week".
    balanced, min_marginal, max_smd
        Use this package's own design: sets of at least `min_marginal` marginal cases, which leave no standardized
        difference above `max_smd`.
    covariates
        The columns to balance, or else to match optimally on by the rank-based Mahalanobis distance.
    exact
        Match only cases that are equal on these. Alone, they define strata that use every case.
    categorical
        Columns of numbers that are codes for categories.
    ratio
        The most marginal cases for each narrow case.
    caliper
        For each column named, the largest difference between matched cases, in its own units.
    set
        The column or columns of ready-made sets. `covariates` are then only checked for balance.
    describe
        More columns for the balance table, on which nothing is adjusted.
    seed
        Breaks ties in the match, and splits the sets for the balance test.
    label
        For each column named, your words for it. Those of `case` name the narrow cases, and those of `exposure`
        being exposed.
    label_marginal, label_values
        Your words for the marginal cases, in the plural; and for a column's values, as in {"sex": {1: "male"}}.
    suppress_below
        Hide smaller counts in reports, exported tables and figures.
    sheet, encoding, delimiter, decimal, header_row, date_order
        How to read the file, as for `read`.
    progress
        Called with a line of status during long work.

    Examples
    --------
    >>> from casesquared import simulate
    >>> cohort = simulate(cases=500, seed=1).frame
    >>> pairs = match(cohort, case="manner", narrow="suicide", covariates=["age", "sex"])
    >>> pairs.matched.groupby("matched_set").size().unique().tolist()
    [2]
    """
    plan, progress = Plan.of(locals()), progress or _silent
    from casesquared._api import pipeline

    if not design_for(plan).has_sets:
        raise InputError(say("There is nothing to match on; give {--covariates}, {--exact} or {--caliper}."))
    return _announced(pipeline.Stage.of(*pipeline.opened(data, plan, progress), progress).outcome(Matching, progress))


def table(
    exposed_narrow: int,
    unexposed_narrow: int,
    exposed_marginal: int,
    unexposed_marginal: int,
    *,
    gamma: GridAxis = None,
    theta: GridAxis = None,
    delta: GridAxis = None,
    alpha: float = Plan.alpha,
    bound: str | None = None,
    method: str = Plan.method,
    violators: int = Plan.violators,
    two_sided: bool = False,
    suppress_below: int | None = None,
) -> Result:
    """Analyse one 2×2 table. The keywords are those of `Study.sensitivity_table`.

    Examples
    --------
    >>> [bound.at_least for bound in table(247, 1118, 183, 2547, gamma=[1, 1.5, 2]).bounds]
    [147, 101, 54]
    """
    plan = Plan.of(locals())
    study = Study.from_counts(exposed_narrow, unexposed_narrow, exposed_marginal, unexposed_marginal)
    found = find_all(Result, Analysis(plan, design_for(plan), study, _silent))
    return _announced(Result(**found, source=Source(__version__, plan.as_call("table", map(str, study.table)))))


def _silent(status: str) -> None:
    """The progress callback that shows nothing."""


def _announced(outcome: _Kind) -> _Kind:
    """Raise the warnings too, so that a script which takes only the numbers is still told."""
    for notice in outcome.notices:
        warnings.warn(StudyWarning(notice.message), stacklevel=3)
    return outcome

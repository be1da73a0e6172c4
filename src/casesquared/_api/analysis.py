"""The pipeline: file → cases → sets → 2×2 tables → bounds."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from casesquared._api.conclusions import announced, conclude
from casesquared._api.result import Matching, Result
from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError
from casesquared._cases.cases import Cases
from casesquared._cases.matched import SET_COLUMN, matched_rows
from casesquared._cases.select import select
from casesquared._designs.sets import form_sets, kind_of
from casesquared._designs.tables import study_of
from casesquared._findings.calibration import calibrate as calibrated
from casesquared._findings.checks import check_balance
from casesquared._findings.values import Rows, Source
from casesquared._plan.assumptions import Assumptions, GridAxis
from casesquared._plan.options import Names
from casesquared._plan.plan import Plan
from casesquared._reading.dataset import Dataset
from casesquared._reading.read import read
from casesquared._version import __version__

Progress = Callable[[str], None]

_SETS_UNUSED = (
    f"The data have a {SET_COLUMN} column, which this design ignores. If they are matched rows, that can overstate "
    f"the effect; give --set {SET_COLUMN}."
)


def analyze(
    data: object,
    *,
    case: str,
    exposure: str,
    narrow: object = None,
    marginal: object = None,
    exposed: object = None,
    unexposed: object = None,
    where: Names = (),
    missing: object = None,
    id: str | None = None,
    covariates: Names = (),
    exact: Names = (),
    categorical: Names = (),
    ratio: int = 1,
    caliper: Mapping[str, float] | None = None,
    set: str | None = None,
    seed: int = 0,
    gamma: GridAxis = None,
    theta: GridAxis = None,
    delta: GridAxis = None,
    alpha: float = 0.05,
    method: str = "exact",
    violators: int = 0,
    two_sided: bool = False,
    calibrate: bool = False,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Bound how many narrow cases an exposure caused, from a table with a row for each case.

    Parameters
    ----------
    data, case, narrow, marginal, where, missing, id, covariates, exact, categorical, ratio, caliper, set, seed
        The cases and the design, as for `match`. With no design, all cases form one table.
    exposure, exposed, unexposed
        The exposure's column, and the value or values on each side. Rows on neither side are excluded.
    gamma, theta, delta, alpha, method, violators, two_sided
        The grid and the test, as for `Study.sensitivity_table` and `Study.bound`.
    calibrate, cluster
        Whether to find ceilings for Θ and Δ, and a column to give a random intercept in that model.
    progress
        Called with a line of status during long work.

    Examples
    --------
    >>> from casesquared import simulate
    >>> cohort = simulate(cases=2000, seed=1)
    >>> result = analyze(cohort.frame, case="manner", narrow="suicide", exposure="violent", exact="sex")
    >>> result.design.kind, result.without_bias.at_least <= cohort.attributable_effect
    ('strata', True)
    """
    design = Plan.of(locals())
    call, grid, assumptions = design.as_call("analyze", ["data"]), design.grid, design.assumptions
    progress = progress or _silent
    _check(design)
    dataset = read(data)
    cases = select(dataset, design)
    assert cases.exposed is not None
    progress("Calibrating" if calibrate else "Forming sets")
    calibration, cautions = calibrated(cases, cases.exposed, design.seed) if calibrate else (None, [])
    stage, sets = _design_stage(dataset, cases, design, assumptions.alpha, call, progress)
    progress("Computing bounds")
    study = study_of(cases.narrow, cases.exposed, sets)
    stage = replace(stage, warnings=(*stage.warnings, *cautions))
    return announced(conclude(stage, study, grid, assumptions, calibration))


def match(
    data: object,
    *,
    case: str,
    narrow: object = None,
    marginal: object = None,
    where: Names = (),
    missing: object = None,
    id: str | None = None,
    covariates: Names = (),
    exact: Names = (),
    categorical: Names = (),
    ratio: int = 1,
    caliper: Mapping[str, float] | None = None,
    set: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Matching:
    """Match narrow to marginal cases and check the balance, without seeing any exposure.

    Parameters
    ----------
    data
        A pandas or polars DataFrame, a path, or what `read` returns.
    case, narrow, marginal
        The column of case types, and the value or values of each type. Rows of neither are excluded.
    where
        Comparisons that a row must pass, such as "age>=18".
    missing
        GridAxis that stand for missing in every column in use, or a mapping from a column to its own.
    id
        A column of unique ids. With it, the order of the rows plays no part.
    covariates
        Match optimally on the rank-based Mahalanobis distance of these columns.
    exact
        Match only cases that are equal on these. Alone, they define strata that use every case.
    categorical
        Columns of numbers that are codes for categories.
    ratio
        The most marginal cases for each narrow case.
    caliper
        For each column named, the largest difference between matched cases, in its own units.
    set
        A column of ready-made sets. `covariates` are then only checked for balance.
    seed
        Breaks ties in the match, and splits the sets for the balance test.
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
    design = Plan.of(locals())
    call = design.as_call("match", ["data"])
    _check(design)
    if kind_of(design) == "table":
        raise InputError("There is nothing to match on; give --covariates, --exact or --caliper.")
    dataset = read(data)
    cases = select(dataset, design)
    stage, _ = _design_stage(dataset, cases, design, Assumptions().alpha, call, progress or _silent)
    return announced(stage)


def _design_stage(
    dataset: Dataset, cases: Cases, design: Plan, alpha: float, call: str, progress: Progress
) -> tuple[Matching, Ints]:
    sets = form_sets(cases, design, progress)
    progress("Checking balance")
    balance = check_balance(cases, sets, design.seed, alpha)
    used = np.flatnonzero(sets.numbers)
    matched, renamed = (
        (None, ()) if kind_of(design) == "table" else matched_rows(dataset, cases.rows[used], sets.numbers[used])
    )
    forgotten = [_SETS_UNUSED] if kind_of(design) in ("table", "strata") and SET_COLUMN in dataset.frame else []
    stage = Matching(
        design=sets.summary,
        source=Source(__version__, call, dataset.name, dataset.sha256),
        rows=Rows(len(dataset.frame), len(cases.rows), {each.reason: each.rows for each in cases.excluded}),
        columns={each.column: each.read_as for each in cases.readings},
        balance_test=balance.test,
        notes=(*dataset.notes, *sets.notes, *balance.notes, *renamed),
        warnings=(*dataset.warnings, *map(str, cases.notices), *sets.warnings, *balance.warnings, *forgotten),
        _labels=cases.labels,
        _balance=balance.rows,
        _input=dataset._path,
        matched=matched,
    )
    return stage, sets.numbers


def _check(plan: Plan) -> None:
    if plan.set and plan.caliper:
        raise InputError("--caliper does not apply to the ready-made sets of --set; leave out one of them.")
    if kind_of(plan) in ("strata", "table") and plan.ratio != 1:
        raise InputError(
            "--ratio applies only to matching, and without --covariates or --caliper every case is used; "
            "add one of them, or leave out --ratio."
        )


def _silent(status: str) -> None:
    """The progress callback that shows nothing."""

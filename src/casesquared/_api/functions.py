"""The public functions. Each turns its keywords into a plan, and hands that to the pipeline."""

import warnings
from collections.abc import Iterable, Mapping

from casesquared._api import pipeline
from casesquared._api.result import Matching, Result
from casesquared._base.errors import InputError, StudyWarning
from casesquared._designs.choice import design_for
from casesquared._designs.design import Progress
from casesquared._inference.study import Study
from casesquared._plan.assumptions import GridAxis
from casesquared._plan.options import Names
from casesquared._plan.plan import Plan


def analyze(
    data: object,
    *,
    case: str,
    exposure: str,
    narrow: object = None,
    marginal: object = None,
    exposed: object = None,
    unexposed: object = None,
    protective: bool = False,
    where: Names = (),
    missing: object = None,
    id: str | None = None,
    count: str | None = None,
    bands: Mapping[str, str | Iterable[float]] | None = None,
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
    suppress_below: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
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
    sheet, encoding, delimiter, decimal, header_row, date_order
        How to read the file, as for `read`.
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
    return _announced(pipeline.from_data(Result, data, Plan.of(locals()), progress or pipeline.silent))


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
    bands: Mapping[str, str | Iterable[float]] | None = None,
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
    plan = Plan.of(locals())
    if not design_for(plan).has_sets:
        raise InputError("There is nothing to match on; give --covariates, --exact or --caliper.")
    return _announced(pipeline.from_data(Matching, data, plan, progress or pipeline.silent))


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
    return _announced(pipeline.from_counts(study, plan))


def _announced(outcome: pipeline.Kind) -> pipeline.Kind:
    """Raise the warnings too, so that a script which takes only the numbers is still told."""
    for notice in outcome.notices:
        warnings.warn(str(notice), StudyWarning, stacklevel=3)
    return outcome

"""Ceilings for Θ and Δ, from a logistic regression of case type on exposure and the covariates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import log_expit

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.errors import InputError
from casesquared._base.limits import MAX_CALIBRATION_TERMS
from casesquared._base.logistic import fit_logistic, log_likelihood
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote, quoted
from casesquared._cases.cases import Cases
from casesquared._cases.coding import code, group
from casesquared._cases.column import MISSING, Column
from casesquared._findings import sensitivity
from casesquared._findings.analysis import Analysis
from casesquared._findings.mixed import Clustered

CAVEAT = (
    "These are ceilings, not estimates: for each case the two ratios multiply to the model's odds ratio, so "
    "they are what Θ and Δ would be if the whole association were selection. Put back into the analysis "
    "together, they explain that association away."
)

# Too small to move a coefficient that the data fix. One that they would send to infinity stays finite, and
# shows itself by a standard error in the hundreds.
_RIDGE = 1e-6
_UNBOUNDED = 30.0


@dataclass(frozen=True)
class Spread:
    """A ratio over all analysed cases."""

    median: float
    p95: float
    max: float


@dataclass(frozen=True)
class Calibration:
    """Ceilings for Θ and Δ, not estimates: what they would be if the whole association were selection."""

    log_odds_ratio: float
    standard_error: float
    log_likelihood: float
    theta: Spread
    delta: Spread
    adjusted_for: tuple[str, ...]
    cluster: str | None
    cluster_sd: float | None
    caveat: str


@dataclass(frozen=True, eq=False)
class _Terms:
    """The regression's matrix: an intercept, the exposure, then the covariates' columns."""

    matrix: Floats
    names: list[str]
    collinear: list[str]
    """The covariates that had a column left out, since earlier columns determine it."""


def calibration(analysis: Analysis) -> Calibration | None:
    if not analysis.plan.calibrate:
        return None
    analysis.progress("Calibrating")
    fit, warnings = calibrate(analysis.cases, analysis.exposed, analysis.plan.seed)
    analysis.notices.extend(Notice("calibration", warning) for warning in warnings)
    if fit and (value := analysis.of(sensitivity.value)) and fit.log_odds_ratio < math.log(value):
        found = (
            "The calibration model's odds ratio is below the sensitivity value, so it misses confounding that the "
            "sets control, and its ratios are too low to be ceilings for this design."
        )
        remedy = "Give it what the sets were formed on as --covariates, or do not use them."
        analysis.notices.append(Notice("calibration", found, remedy))
    return fit


def calibrate(cases: Cases, exposed: Bools, seed: int) -> tuple[Calibration | None, list[str]]:
    """Fit on all analysed cases, since matching fixes the share of narrow ones. Also returns warnings."""
    columns = cases.adjusted_for
    _check_size(columns)
    clusters, warnings = _clusters(cases.cluster, len(exposed))
    if len(np.unique(2 * cases.narrow + exposed)) < 4:
        return None, ["Θ and Δ were not calibrated: the 2×2 table has an empty cell, so there is no finite ceiling."]

    keys = [exposed.astype(np.int64), clusters, *(column.codes for column in columns)]
    patterns, first = group(keys, cases.shuffled(seed))
    counts, narrow = np.bincount(patterns).astype(float), np.bincount(patterns, cases.narrow).astype(float)
    terms = _terms(columns, exposed, first, counts)
    fit = fit_logistic(terms.matrix, narrow, counts, _RIDGE)
    errors = np.sqrt(np.diag(np.linalg.inv(fit.information)))
    warnings += _term_warnings(terms, errors)
    if errors[1] > _UNBOUNDED:
        return None, [*warnings, "Θ and Δ were not calibrated: given the covariates, the odds ratio is not finite."]

    logits, sd = terms.matrix @ fit.coefficients, None
    likelihood = float(log_likelihood(logits, narrow, counts).sum())
    if cases.cluster is not None:
        fit = mixed = Clustered(terms.matrix, narrow, counts, clusters[first]).fit(fit, _RIDGE)
        if not mixed.converged:
            return None, [
                *warnings,
                f"Θ and Δ were not calibrated: the model with an intercept for each {quote(cases.cluster.name)} "
                "did not converge, as when clusters nearly fix the case type. Try it without --cluster.",
            ]
        logits = terms.matrix @ mixed.coefficients + mixed.intercepts
        sd, likelihood = mixed.sd, mixed.log_likelihood

    effect = float(fit.coefficients[1])
    if effect <= 0:
        warnings.append("Calibration finds no positive association, so its ratios are at most 1: take Θ = Δ = 1.")
    if cases.sets is not None and (cases.sets.codes != MISSING).all():
        warnings.append(
            "Every analysed case is in a set. If these are matched rows, their fixed share of narrow cases distorts "
            "the calibration; calibrate on the whole file."
        )
    without = logits - effect * terms.matrix[:, 1]
    calibration = Calibration(
        log_odds_ratio=effect,
        standard_error=math.sqrt(np.linalg.inv(fit.information)[1, 1]),
        log_likelihood=likelihood,
        theta=_spread(np.exp(log_expit(without + effect) - log_expit(without))[patterns]),
        delta=_spread(np.exp(log_expit(-without) - log_expit(-without - effect))[patterns]),
        adjusted_for=tuple(column.name for column in columns),
        cluster=cases.cluster.name if cases.cluster else None,
        cluster_sd=sd,
        caveat=CAVEAT,
    )
    return calibration, warnings


def _check_size(columns: Sequence[Column]) -> None:
    sizes = {column.name: len(column.levels) if column.is_categorical else 1 for column in columns}
    if sum(sizes.values()) > MAX_CALIBRATION_TERMS:
        raise InputError(
            f"--calibrate would need {sum(sizes.values()):,} terms and the limit is {MAX_CALIBRATION_TERMS:,}; "
            f"give {quote(max(sizes, key=sizes.__getitem__))} fewer levels, or use it as --cluster instead."
        )


def _clusters(cluster: Column | None, size: int) -> tuple[Ints, list[str]]:
    """Each case's cluster. A case that lacks one is a cluster by itself."""
    if cluster is None:
        return np.zeros(size, np.int64), []
    lacking = cluster.codes == MISSING
    if len(cluster.levels) < 2 or np.bincount(cluster.codes[~lacking]).max() < 2:
        raise InputError(
            f"--cluster needs several clusters, some with more than one case, and {quote(cluster.name)} has "
            f"{counted(len(cluster.levels), 'value')} for {counted(len(lacking), 'case')}; leave it out."
        )
    clusters = np.where(lacking, len(cluster.levels) + lacking.cumsum() - 1, cluster.codes)
    alone = f"{quote(cluster.name)} is missing for {counted(int(lacking.sum()), 'case')}"
    return clusters, [f"{alone}; calibration takes each as a cluster by itself."] if lacking.any() else []


def _terms(columns: Sequence[Column], exposed: Bools, first: Ints, counts: Floats) -> _Terms:
    parts, names = [np.ones((len(first), 1)), 1.0 * exposed[first, None]], ["", ""]
    for column in columns:
        matrix = code([column], first).matrix
        if column.is_categorical or not len(column.levels):
            matrix = np.delete(matrix, (counts @ matrix).argmax(), axis=1)  # the commonest level is the base
        elif len(column.levels) == 1:
            matrix = matrix[:, 1:]
        else:
            matrix[:, 0] = _in_typical_units(matrix[:, 0])
        parts.append(matrix)
        names += [column.name] * matrix.shape[1]
    matrix = np.hstack(parts)
    kept = _independent(matrix.T @ matrix)
    collinear = [name for place, name in enumerate(names) if place not in kept]
    return _Terms(matrix[:, kept], [names[place] for place in kept], list(dict.fromkeys(collinear)))


def _in_typical_units(values: Floats) -> Floats:
    """Scale by the median deviation. One wild value would inflate a standard deviation, and the ridge with it."""
    deviations = values - np.median(values)
    scaled: Floats = deviations / np.median(np.abs(deviations[deviations != 0]))
    return scaled


def _independent(products: Floats) -> list[int]:
    """The columns that earlier ones do not determine, by a Cholesky factorization that skips the others."""
    kept: list[int] = []
    factor = np.zeros_like(products)
    for column in range(len(products)):
        size = len(kept)
        row = solve_triangular(factor[:size, :size], products[kept, column], lower=True)
        rest = products[column, column] - row @ row
        if rest > 1e-9 * products[column, column]:
            factor[size, : size + 1] = [*row, math.sqrt(rest)]
            kept.append(column)
    return kept


def _term_warnings(terms: _Terms, errors: Floats) -> list[str]:
    warnings = []
    if terms.collinear:
        warnings.append(
            f"Calibration left out terms of {quoted(terms.collinear)} that are collinear with the exposure or "
            "with other covariates; the odds ratio is adjusted for the rest."
        )
    unbounded = [name for name, error in zip(terms.names[2:], errors[2:], strict=True) if error > _UNBOUNDED]
    if unbounded:
        warnings.append(
            f"In calibration, a level or range of {quoted(list(dict.fromkeys(unbounded)))} separates the case "
            "types. Its cases are fitted as certain, which pushes the largest ratios to the odds ratio; rely on "
            "the median, or merge rare levels."
        )
    return warnings


def _spread(ratios: Floats) -> Spread:
    return Spread(*np.quantile(ratios, [0.5, 0.95, 1]).tolist())

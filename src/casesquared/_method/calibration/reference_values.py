"""docs/method.md, "Calibration". Reference values for Θ and Δ, from a regression of case type."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from casesquared._base.arrays import Floats, Ints
from casesquared._base.messages import NOTHING, Count, Message, Name, names, say
from casesquared._base.notices import Notice
from casesquared._data.cases import Cases, NoInformation
from casesquared._data.cells.coding import group
from casesquared._data.cells.column import MISSING, Column
from casesquared._method import sensitivity
from casesquared._method.analysis import Analysis
from casesquared._method.calibration.mixed import Clustered
from casesquared._method.calibration.ratios import Spread, pooled_spread, spreads
from casesquared._method.calibration.terms import Regressors, regression_columns, regressors
from casesquared._models.logistic import (
    NEGLIGIBLE_RIDGE,
    UNBOUNDED_ERROR,
    fit_logistic,
    log_likelihood,
    robust_covariance,
)
from casesquared._models.matrix import Matrix

CAVEAT = (
    "These are reference values, neither estimates nor ceilings. For each case the two ratios multiply to the "
    "model's odds ratio: they are what Θ and Δ would be, on average among cases with those covariates, if the "
    "whole association were selection. Θ and Δ limit every person, and so can be larger. Put back into the "
    "analysis together, the ratios explain away the model's association."
)


@dataclass(frozen=True)
class Calibration:
    """Reference values for Θ and Δ, neither estimates nor ceilings. See `caveat`."""

    log_odds_ratio: float
    standard_error: float
    log_likelihood: float
    theta: Spread
    delta: Spread
    adjusted_for: tuple[str, ...]
    cluster: str | None
    cluster_sd: float | None
    caveat: str


def calibration(analysis: Analysis) -> Calibration | None:
    if not analysis.plan.calibrate:
        return None
    analysis.progress("Calibrating")
    try:
        fit, notices = calibrate(analysis.cases, analysis.plan.seed, analysis.plan.alpha)
        if fit and analysis.cases.copies:
            fits = [fit, *(calibrate(copy, 0, analysis.plan.alpha)[0] for copy in analysis.cases.copies)]
            fit = _pooled(list(filter(None, fits)), analysis.plan.alpha) if all(fits) else None
            notices += [] if fit else [_not_calibrated("the model has no finite fit in some imputed copy")]
    except NoInformation as lack:
        if analysis.plan.by is None and len(analysis.plan.exposure) == 1 and not analysis.plan.each_type:
            raise
        fit, notices = None, [_not_calibrated(lack.notice.finding)]  # one small part must not stop the others
    analysis.notices.extend(notices)
    if analysis.design.weighs_cases:
        return fit
    analysis.notices.extend(_ignored_clusters(analysis.cases.cluster, analysis.sets.numbers))
    if fit and (value := analysis.of(sensitivity.value)) and fit.log_odds_ratio < math.log(value):
        found = say(
            "The calibration model's odds ratio is below the sensitivity value, so it misses confounding that the "
            "sets control, and its ratios are too low to be reference values for this design."
        )
        remedy = say("Give it what the sets were formed on as {--covariates}, or do not use them.")
        analysis.notices.append(Notice("calibration", found, remedy))
    return fit


def _ignored_clusters(cluster: Column | None, sets: Ints) -> list[Notice]:
    """What a cluster's cases share drops out of a set that lies within it, so such sets need no warning."""
    rows = np.flatnonzero(sets)
    if cluster is None or len(group([sets[rows], cluster.codes[rows]], np.arange(len(rows)))[1]) == sets.max():
        return []
    found = say(
        "The bound ignores the clusters of {}, which only the calibration model allows for. It "
        "takes the cases as independent, and finds false effects too often if those of a cluster share their exposure.",
        Name(cluster.name),
    )
    return [Notice("clusters", found, say("Give {--adjusted}, whose bound allows for them."))]


def calibrate(cases: Cases, seed: int, alpha: float = 0.05) -> tuple[Calibration | None, list[Notice]]:
    """Fit on all analysed cases, since matching fixes the share of narrow ones."""
    doubled = [column for column in cases.exact if cases.cluster and column.name == cases.cluster.name]
    # A term for each level would leave the random intercept nothing to explain.
    cases = replace(cases, exact=tuple(column for column in cases.exact if column not in doubled))
    cases = cases.with_lone_clusters_apart()
    exposed = cases.exposed
    assert exposed is not None
    clusters, notices = _clusters(cases)
    if doubled:
        found = say(
            "The clusters of {} are an exact column too. In calibration they enter only by "
            "the random intercept, and not by a term for each.",
            Name(doubled[0].name),
        )
        notices.append(Notice("calibration", found))
    keys = [exposed.astype(np.int64), clusters, *(column.codes for column in cases.adjusted_for)]
    patterns, first = group(keys, cases.shuffled(seed))
    columns, as_numbers = regression_columns(cases, len(first))
    if len(np.unique(2 * cases.narrow + exposed)) < 4:
        return None, [_not_calibrated("the 2×2 table has an empty cell, so its odds ratio is 0 or infinite")]

    weights = cases.counts * cases.model_weights
    counts, narrow = (np.bincount(patterns, each).astype(float) for each in (weights, weights * cases.narrow))
    terms = regressors(columns, cases, first, counts)
    fit = fit_logistic(Matrix.of(terms.matrix), narrow, counts, NEGLIGIBLE_RIDGE)
    errors = np.sqrt(np.diag(fit.covariance))
    notices += [*as_numbers, *_term_notices(terms, errors)]
    if errors[1] > UNBOUNDED_ERROR:
        return None, [*notices, _not_calibrated("given the covariates, the odds ratio is not finite")]

    logits, sd = terms.matrix @ fit.coefficients, None
    likelihood = float(log_likelihood(logits, narrow, counts).sum())
    if cases.cluster is not None:
        fit = mixed = Clustered(terms.matrix, narrow, counts, clusters[first]).fit(fit, NEGLIGIBLE_RIDGE)
        if not mixed.converged:
            reason = say(
                "the model with an intercept for each {} did not converge, as when clusters nearly fix the case type",
                Name(cases.cluster.name),
            )
            return None, [*notices, _not_calibrated(reason, say("Try it without {--cluster}."))]
        logits = terms.matrix @ mixed.coefficients + mixed.intercepts
        sd, likelihood = mixed.sd, mixed.log_likelihood

    effect = float(fit.coefficients[1])
    if effect <= 0:
        found = say(
            "Calibration finds no positive association, so its ratios do not exceed one and are no guide to Θ and Δ."
        )
        notices.append(Notice("calibration", found))
    if cases.sets is not None and (cases.sets.codes != MISSING).all():
        found = say(
            "Every analysed case is in a set. If these are matched rows, their fixed share of narrow cases distorts "
            "the calibration."
        )
        notices.append(Notice("calibration", found, say("Calibrate on the whole file.")))
    size = len(fit.coefficients)
    covariance = fit.covariance[:size, :size]
    if cases.weights is not None and cases.cluster is None:
        residuals = cases.model_weights * (cases.narrow - expit(logits[patterns]))
        covariance = robust_covariance(fit, Matrix.of(terms.matrix[patterns]), residuals, cases.counts, None)
    theta, delta = spreads(terms.matrix, logits, counts, fit.coefficients, covariance, alpha)
    calibration = Calibration(
        log_odds_ratio=effect,
        standard_error=math.sqrt(covariance[1, 1]),
        log_likelihood=likelihood,
        theta=theta,
        delta=delta,
        adjusted_for=terms.adjusted_for,
        cluster=cases.cluster.name if cases.cluster else None,
        cluster_sd=sd,
        caveat=CAVEAT,
    )
    return calibration, notices


def _not_calibrated(reason: str, remedy: Message = NOTHING) -> Notice:
    return Notice("calibration", say("Θ and Δ were not calibrated: {}.", reason), remedy)


def _clusters(cases: Cases) -> tuple[Ints, list[Notice]]:
    """Each row's cluster. A case that lacks one is a cluster by itself."""
    cluster, counts = cases.cluster, cases.counts
    if cluster is None:
        return np.zeros_like(counts), []
    lacking = cluster.codes == MISSING
    if len(cluster.levels) < 2 or np.bincount(cluster.codes[~lacking], counts[~lacking]).max() < 2:
        raise NoInformation(
            say(
                "{--cluster} needs several clusters, some with more than one case, and {} has {} for {}; leave it out.",
                Name(cluster.name),
                Count(len(cluster.levels), "value"),
                Count(int(counts.sum()), "case"),
            ),
            say("there are too few clusters of {}, or none with more than one case", Name(cluster.name)),
        )
    found = say("Some cases have no {}; calibration takes each as a cluster by itself.", Name(cluster.name))
    alone = say("It is missing for {}.", Count(int(lacking.sum()), "case"))
    return cases.cluster_numbers, [Notice("calibration", found, private=alone)] if lacking.any() else []


def _term_notices(terms: Regressors, errors: Floats) -> list[Notice]:
    notices = []
    if terms.collinear:
        found = say(
            "Calibration left out terms of {} that are collinear with the exposure or "
            "with other covariates; the odds ratio is adjusted for the rest.",
            names(terms.collinear),
        )
        notices.append(Notice("calibration", found))
    unbounded = [name for name, error in zip(terms.names[2:], errors[2:], strict=True) if error > UNBOUNDED_ERROR]
    if unbounded:
        found = say(
            "In calibration, a level or range of {} separates the case "
            "types. Its cases are fitted as certain, which pushes the largest ratios to the odds ratio.",
            names(dict.fromkeys(unbounded)),
        )
        notices.append(Notice("calibration", found, say("Rely on the median, or merge rare levels.")))
    return notices


def _pooled(fits: list[Calibration], alpha: float) -> Calibration:
    """Those of imputed copies, by Rubin's rules."""
    logs, errors = np.array([(fit.log_odds_ratio, fit.standard_error) for fit in fits]).T
    return replace(
        fits[0],
        log_odds_ratio=float(logs.mean()),
        standard_error=math.sqrt(np.mean(errors**2) + (1 + 1 / len(fits)) * logs.var(ddof=1)),
        theta=pooled_spread([fit.theta for fit in fits], alpha),
        delta=pooled_spread([fit.delta for fit in fits], alpha),
    )

"""Calibration of Θ and Δ."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._base.wording import quote
from casesquared._document.blocks import Block, Line, Paragraph, Table
from casesquared._document.view import ResultView


def section(view: ResultView) -> Iterator[Block]:
    if not (fit := view.found.calibration):
        return
    lines = [
        Line((f"Ceiling for {sign}", *map(numerals.rounded_up, (spread.median, spread.p95, spread.max))))
        for sign, spread in (("Θ", fit.theta), ("Δ", fit.delta))
    ]
    yield Table(
        "calibration", "Calibration of Θ and Δ", ("Over all cases", "Median", "95th percentile", "Maximum"), lines
    )
    model = "Ordinary logistic regression, with no random intercept,"
    if fit.cluster is not None:
        model = f"Logistic regression with a random intercept for {quote(fit.cluster)} (SD {fit.cluster_sd:.3f}),"
    yield Paragraph(
        f"{model} on all analysed cases, gives the exposure a log odds ratio of {fit.log_odds_ratio:.3f} (standard "
        f"error {fit.standard_error:.3f}), adjusted for {view.naming.names(fit.adjusted_for) or 'no covariate'}."
    )
    yield Paragraph(fit.caveat)

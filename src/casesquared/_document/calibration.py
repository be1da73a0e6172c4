"""Reference values for Θ and Δ."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._document.blocks import Block, Line, Paragraph, Table
from casesquared._document.view import ResultView
from casesquared._findings.calibration import CAVEAT


def section(view: ResultView) -> Iterator[Block]:
    if not (fit := view.found.calibration):
        return
    if view.hidden.cells or (view.hidden.crude and not fit.adjusted_for):
        yield Paragraph("The calibration is not shown, since its odds ratio could give back a hidden count.")
        return
    lines = [
        Line((sign, *map(numerals.rounded_up, (spread.median, spread.p95, spread.max))))
        for sign, spread in (("Θ", fit.theta), ("Δ", fit.delta))
    ]
    header = ("Reference value", "Median", "95th percentile", "Maximum")
    yield Table("calibration", "Reference values for Θ and Δ, over all analysed cases.", header, lines, key=CAVEAT)
    model = "Ordinary logistic regression, with no random intercept,"
    if fit.cluster is not None:
        model = f"Logistic regression with a random intercept for {view.name(fit.cluster)} (SD {fit.cluster_sd:.3f}),"
    ratio = f"{fit.log_odds_ratio:z.3f}".replace("-", "−")
    names = view.naming.names(fit.adjusted_for) or "no covariate"
    yield Paragraph(
        f"{model} on all analysed cases, gives a log odds ratio of {ratio} (standard error {fit.standard_error:.3f}) "
        f"for {'lacking ' * view.is_protective}the exposure, adjusted for {names}."
    )

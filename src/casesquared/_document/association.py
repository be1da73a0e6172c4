"""The 2×2 table, the odds ratios and the estimates."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._base.wording import counted
from casesquared._document.blocks import Block, Line, Paragraph, Table
from casesquared._document.suppression import MARK, pairs
from casesquared._document.view import ResultView, capital


def section(view: ResultView) -> Iterator[Block]:
    """A report has the sentences in its results."""
    yield _counts(view)
    if not view.hidden.cells and not view.is_report:
        yield from map(Paragraph, filter(None, (odds_ratios(view), estimates(view))))


def odds_ratios(view: ResultView) -> str:
    found = view.found
    if not view.has_information:
        return f"The odds ratio is undefined, since {view.design.sameness}."
    kind = "adjusted odds ratio" if view.design.has_sets else "odds ratio"
    lacking = " for lacking the exposure" * view.is_protective
    said = f"The {kind}{lacking} was {view.with_limits(*view.ratio(found.odds_ratio))}"
    if found.odds_ratio.low is None:
        said += " (with no Wald limits)"
    if found.crude_odds_ratio and view.design.has_sets and not view.hidden.crude:
        said += f", and the crude one {view.with_limits(*view.ratio(found.crude_odds_ratio))}"
    said += f".{_discordant(view)}"
    if view.is_protective and (shown := effectiveness(view))[0] != "–":
        said += f" The usual effectiveness, 1 − OR for the exposure itself, was {view.with_limits(*shown)}."
    return said


def effectiveness(view: ResultView) -> tuple[str, str]:
    """The estimate, and its limits if it has any."""
    assert view.found.effectiveness is not None
    if view.hidden.cells:
        return MARK, ""
    value, low, high = (
        None if share is None else numerals.percent(share) for share in vars(view.found.effectiveness).values()
    )
    return value or "–", f"{low or '−∞'} to {high}" if value and high else ""


def estimates(view: ResultView) -> str:
    if not (guess := view.found.estimate):
        return ""
    violators = " and no violators" if view.found.assumptions.violators else ""
    said = f"Assuming no bias{violators}, the estimated number of cases {view.attributed} is {view.guess(guess.cases)}"
    if view.headline is not view.found.without_bias:
        said += f", or {view.guess(view.headline.estimate)} allowing for the imbalance"
    return " ".join(filter(None, (f"{said}.", _uninformative(view), _usual_estimate(view))))


def _usual_estimate(view: ResultView) -> str:
    if not (guess := view.found.estimate) or not (usual := guess.usual):
        return ""
    limits = (
        ""
        if usual.high is None
        else f"{'−∞' if usual.low is None else view.guess(usual.low)} to {view.guess(usual.high)}"
    )
    also = f"no bias and one odds ratio in every {view.design.unit[0]}" if view.design.has_sets else "no bias"
    return (
        f"The usual estimate from the attributable fraction, which assumes {also}, is "
        f"{view.with_limits(view.guess(usual.cases), limits)}."
    )


def _uninformative(view: ResultView) -> str:
    guess, (exposed, unexposed) = view.found.estimate, view.groups
    if not guess or not (count := guess.uninformative_exposed_narrow):
        return ""
    cases = f"{exposed} narrow cases" if view.hidden.uninformative else counted(count, f"{exposed} narrow case")
    return f"It can err low, as it cannot count the {cases} in {view.design.unit[1]} with no {unexposed} marginal case."


def _discordant(view: ResultView) -> str:
    if not view.design.has_sets or not (counts := pairs(view.found)):
        return ""
    return (
        f" The adjusted odds ratio comes from the discordant pairs: only the narrow case was {view.groups[0]} in "
        f"{counts[0]:,}, and only the marginal case in {counts[1]:,}."
    )


def _counts(view: ResultView) -> Table:
    (a, b, c, d), hidden = view.found.table, view.hidden
    narrow = capital(view.found.presentation.narrow or "narrow")
    rows = {"narrow": (narrow, a, b), "marginal": ("Marginal", c, d), "total": ("Total", a + c, b + d)}
    lines, records = [], []
    for kind, (name, first, second) in rows.items():
        cells = (MARK, MARK) if hidden.cells else (f"{first:,}", f"{second:,}")
        lines.append(Line((name, *cells, MARK if hidden.after else f"{first + second:,}")))
        records.append(
            {"case_type": kind} | dict(zip(view.groups, cells if hidden.cells else (first, second), strict=True))
        )
    key = f"{hidden.key} So are the odds ratios and the estimates." if hidden.cells else ""
    caption = f"Cases{view.design.within}, by type and by {view.exposure}."
    return Table(
        "counts", caption, ("Cases", *map(str.title, view.groups), "Total"), lines, key=key, records=records[:2]
    )

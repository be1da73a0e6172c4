"""The 2×2 table, the odds ratios and the estimates."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._document.blocks import Block, Line, Paragraph, Table
from casesquared._document.suppression import MARK, pairs
from casesquared._document.view import ResultView, capital


def section(view: ResultView) -> Iterator[Block]:
    """A report has the sentences in its results."""
    yield _counts(view)
    if not view.hidden.cells and not view.is_report:
        yield from map(Paragraph, filter(None, (odds_ratios(view), estimates(view))))
    if not view.is_report and (unknown := unknown_exposures(view)):
        yield Paragraph(unknown)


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
    if not (guess := view.found.estimate) or view.estimate is None:
        return ""
    given = "no bias" if view.found.imbalance is None else "no hidden bias"
    violators = " and no violators" if view.found.assumptions.violators else ""
    said = (
        f"Assuming {given}{violators}, the estimated number of cases {view.attributed} is {view.guess(view.estimate)}."
    )
    if guess.rough:
        said += f" That is a rough figure, since it rests on few {view.groups[1]} marginal cases."
    elif guess.rough is None and guess.uninformative_exposed_narrow:  # as release 0.2.0 stored it
        said += f" It can err low, as it leaves out {view.design.unit[1]} with no {view.groups[1]} marginal case."
    return said + _usual_estimate(view)


def _usual_estimate(view: ResultView) -> str:
    """Its limits are for a population's fraction, and would often miss the count in these data."""
    if not (guess := view.found.estimate) or not (usual := guess.usual):
        return ""
    value, low, high = (
        "−∞" if cases is None else numerals.percent(cases / view.found.table.exposed_narrow)
        for cases in (usual.cases, usual.low, usual.high)
    )
    limits = "" if usual.high is None else f"{low} to {high}"
    return (
        f" The usual attributable fraction among the {view.groups[0]}, 1 − 1/OR, is {view.with_limits(value, limits)}."
    )


def unknown_exposures(view: ResultView) -> str:
    found, made, hidden = view.found.unknown_exposure, view.found.design, view.hidden
    if found is None or view.found.rows is None:
        return ""
    first, second = view.groups
    by_type = (count for each in view.found.rows.excluded_by_type or () for count in (each.narrow, each.marginal))
    split = "some cases"
    if not (hidden.before or hidden.reasons or hidden.any_small(by_type)):
        known = made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal
        split = " and ".join(
            f"{view.counted(count, kind)} ({numerals.percent(count / (count + others))})"
            for kind, count, others in zip(("narrow", "marginal"), (found.narrow, found.marginal), known, strict=True)
        )
    worth = ""
    if found.gamma and split != "some cases" and not hidden.crude:
        worth = f" be worth Γ = {numerals.rounded_up(found.gamma)} and"
    said = f"The exposure was unknown, or on neither side, for {split}, which were left out."
    if not view.headline.at_least:
        return said
    return (
        f"{said} At worst the narrow ones were all {second} and the marginal ones all {first}, which would{worth} "
        f"leave a bound of {found.at_least:,}."
    )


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

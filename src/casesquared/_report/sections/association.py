"""The counts of exposure, the odds ratio and the estimate."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._method.study import Table
from casesquared._report.blocks import Block, Line, Paragraph, TextTable
from casesquared._report.gate.hidden import MARK, is_hidden
from casesquared._report.sections.report import Results
from casesquared._report.sections.view import View, beside, capital, guess, sentences


def section(report: Results) -> Iterator[Block]:
    """A report has the sentences in its results."""
    yield _many(report) if report.is_many else _two_by_two(report)
    if not report.is_report and not report.is_many:
        yield Paragraph(sentences(odds_ratio(report.one), unknown_exposures(report.one)))


def exposed(view: View, table: Table) -> str:
    """Such as "4 of 10 suicides (40.0%) and 3 of 30 accidents (10.0%)"."""
    sides = (("narrow", table.exposed_narrow, table.narrow), ("marginal", table.exposed_marginal, table.marginal))
    return " and ".join(f"{n:,} of {view.counted(of, kind)} ({numerals.percent(n / of)})" for kind, n, of in sides)


def odds_ratio(view: View) -> str:
    found = view.found
    if not view.has_information:
        return f"The odds ratio is undefined, since {view.design.sameness}."
    kind = "adjusted odds ratio" if view.is_adjusted else "odds ratio"
    lacking = " for lacking the exposure" if view.is_protective else ""
    said = f"The {kind}{lacking} was {view.with_limits(*view.ratio(found.odds_ratio))}."
    if view.leads_with_yardstick:
        said = (
            f"The odds ratio{lacking}{view.design.within} was "
            f"{view.with_limits(*view.ratio(found.odds_ratio))}. Since the "
            f"allowance matters, the one to lead with is that of a model of the covariates: "
            f"{view.with_limits(*view.ratio(view.headline.odds_ratio))}."
        )
    elif view.design.has_sets and found.pairs and not is_hidden(*found.pairs):
        said += (
            f" It comes from the discordant pairs: only the narrow case was {view.groups[0]} in {found.pairs[0]:,}, "
            f"and only the marginal case in {found.pairs[1]:,}."
        )
    if view.is_protective and (shown := effectiveness(view))[0] != "–":
        said += f" The usual effectiveness, 1 − OR for the exposure itself, was {view.with_limits(*shown)}."
    return said


def effectiveness(view: View) -> tuple[str, str]:
    """The estimate, and its limits if it has any."""
    assert view.found.effectiveness is not None
    return percentages(*vars(view.found.effectiveness).values())


def percentages(*shares: float | None) -> tuple[str, str]:
    """An estimate and its two limits as percentages: the estimate, and then the limits together."""
    value, low, high = (None if share is None else numerals.percent(share) for share in shares)
    return value or "–", f"{low or '−∞'} to {high}" if value and high and value != MARK else ""


def estimate(view: View) -> str:
    if not (found := view.found.estimate) or view.estimate is None or is_hidden(view.estimate):
        return ""
    said = f"The estimated number of cases {view.attributed} is {guess(view.estimate)}."
    if view.found.design.weight:
        said = f"The estimated share {view.attributed} is {estimated_share(view)}."
    if view.found.assumptions.violators:
        said += " That estimate assumes no violators."
    if found.rough:
        said += f" That is a rough figure{_why_rough(view, found.rough_because)}."
    elif found.rough is None and found.uninformative_exposed_narrow:  # as release 0.2.0 stored it
        said += f" It can err low, as it leaves out {view.design.unit[1]} with no {view.groups[1]} {view.marginal}."
    return said


def estimated_share(view: View) -> str:
    exposed = view.found.narrow_cases[0]
    return MARK if is_hidden(exposed) else numerals.percent(min((view.estimate or 0) / exposed, 1))


def _why_rough(view: View, because: str | None) -> str:
    if because == "imprecise":
        return ", since its standard error is over a quarter of it"
    if because is None:  # as release 0.3.0 stored it
        return ""
    exposed = view.groups[0]
    if view.found.pairs:
        return f", since pairs in which both cases are {exposed} cannot count, and are taken to be like the others"
    return (
        f", since {view.design.unit[1]} whose {view.marginal} are all {exposed} cannot count, and are taken to be "
        "like the others"
    )


def unknown_exposures(view: View) -> str:
    if not (found := view.found.unknown_exposure) or is_hidden(found.narrow):
        return ""
    sides = zip(("narrow", "marginal"), (found.narrow, found.marginal), view.eligible, strict=True)
    split = " and ".join(f"{view.counted(n, kind)} ({numerals.percent(n / (n + known))})" for kind, n, known in sides)
    return f"The exposure was unknown, or on neither side, for {split}, which were left out."


def _two_by_two(report: Results) -> TextTable:
    view, made = report.one, report.one.found.design
    a, b, c, d = view.found.table
    rows = ((a, b, made.narrow), (c, d, made.marginal), (a + c, b + d, made.narrow + made.marginal))
    lines = [Line((name, *(f"{n:,}" for n in row))) for name, row in zip((*view.types, "Total"), rows, strict=True)]
    unweighted = ", without the sampling weights" if made.weight else ""
    caption = f"{capital(view.exposure)} among the cases{view.design.within}, by type{unweighted}."
    header = ("Cases", *map(str.title, view.groups), "Total")
    return TextTable("counts", caption, header, lines, records=report.records([view], _records))


def _records(view: View) -> Iterator[dict[str, object]]:
    for kind, cells in (("narrow", view.found.table[:2]), ("marginal", view.found.table[2:])):
        yield {"case_type": kind} | dict(zip(view.groups, cells, strict=True))


def _many(report: Results) -> TextTable:
    one, views = report.one, report.views

    def of(part: int, whole: int) -> str:
        return f"{part:,}/{whole:,}" if is_hidden(part, whole) else f"{part:,}/{whole:,} ({100 * part / whole:.1f})"

    def unknown(view: View) -> str:
        found = view.found.unknown_exposure
        return f"{found.narrow:,}; {found.marginal:,}" if found else "0; 0"

    made = [view.found.design for view in views]
    columns = {
        f"{one.types[0]}, {one.groups[0]}": [of(view.found.table[0], view.found.design.narrow) for view in views],
        f"{one.types[1]}, {one.groups[0]}": [of(view.found.table[2], view.found.design.marginal) for view in views],
        f"OR ({one.level} CI)": [beside(*view.ratio(view.headline.odds_ratio)) for view in views],
        "Unknown exposure": list(map(unknown, views)),
        f"In no {one.design.unit[0]}": [f"{each.unmatched_narrow:,}; {each.unmatched_marginal:,}" for each in made],
    }
    columns = {name: cells for name, cells in columns.items() if set(cells) != {"0; 0"}}
    lines = [Line((view.label, *cells)) for view, *cells in zip(views, *columns.values(), strict=True)]
    key = "Values are n/N (%), without the sampling weights." if one.found.design.weight else "Values are n/N (%)."
    key += f" Of the cases left out, {one.narrow} stand first and {one.marginal} second." if len(columns) > 3 else ""
    caption = f"{capital(one.groups[0])} cases{one.design.within}, by type."
    header = (report.heading, *columns)
    return TextTable("counts", caption, header, lines, key=key, records=report.records(views, _records))

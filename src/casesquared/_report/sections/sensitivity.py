"""The bound at each bias: its table, its figures and the page's controls."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._method.model import as_records
from casesquared._plan.assumptions import slider
from casesquared._report import charts
from casesquared._report.blocks import Block, Figure, Line, Meaning, Paragraph, Parameters, TextTable
from casesquared._report.gate.hidden import is_hidden
from casesquared._report.sections import charting
from casesquared._report.sections.report import Results
from casesquared._report.sections.view import View, capital, guess, sentences, share


def section(report: Results) -> Iterator[Block]:
    view = report.one
    if not report.detailed:
        yield Paragraph("No result shows evidence of an effect, so every bound is 0 at any Γ, Θ and Δ.")
        return
    is_drawn = report.is_report and not report.is_many and bool(view.found.sensitivity_value)
    yield from (Parameters(_meanings(view), _explorer(view) if is_drawn else None), _grid(report))
    if is_drawn:
        yield from _figures(view)


def how_bounded(report: Results, bounds: Iterable[int]) -> str:
    """All that a table of these bounds must say of its method, since it may travel alone."""
    view, assumptions = report.one, report.one.found.assumptions
    tails = "" if assumptions.method == "exact" else ", by the normal approximation"
    exactness = "asymptotic" if view.is_asymptotic else "exact"
    worst = "" if report.is_report else f"; its worst case is {exactness}"  # a report says that in its methods
    said = [f"Each bound is the one-sided {view.found.method.bound}{tails}{worst}.", view.found.method.remark]
    if view.found.design.weight:
        said.append("Numbers of cases are weighted.")
    if any(each.found.allowance > 1 for each in report.views):
        size = "" if report.is_many else f" of Γ = {numerals.rounded_up(view.found.allowance)}"
        said.append(f"Every bound and p-value includes the allowance{size}.")
    if assumptions.violators:
        said.append(f"It allows for up to {counted(assumptions.violators, 'violator')}: {violation(view)}.")
    if not view.has_information:
        said.append(f"There is no information, since {view.design.sameness}; a bound of 0 then says nothing.")
    return sentences(*said, stuck(view, bounds))


def stuck(view: View, bounds: Iterable[int]) -> str:
    """For a reader of these bounds, who might take a flat stretch to mean that bias costs nothing."""
    seams = sorted(set(filter(view.found.method.is_seam, bounds)))
    if not seams:
        return ""
    return (
        f"At {listing([f'{seam:,}' for seam in seams])} the bound passes from one test to another, and can stay "
        "there while the bias grows; the evidence still weakens."
    )


def qualified(view: View, record: dict[str, object]) -> dict[str, object]:
    """A row for CSV, which has no key beneath it."""
    return record if view.has_information else record | {"note": "no information"}


def independence(view: View) -> str:
    cluster = view.found.design.cluster
    return (
        f"cases in different clusters of {view.name(cluster)} are independent" if cluster else "cases are independent"
    )


def violation(view: View) -> str:
    return f"{view.groups[1]} cases that the exposure {'caused' if view.is_protective else 'could have prevented'}"


def _grid(report: Results) -> TextTable:
    one, views, assumptions = report.one, report.detailed, report.one.found.assumptions
    rows = [row for view in views for row in view.found.bounds]

    def cells(view: View) -> Iterator[tuple[str, ...]]:
        for row in view.found.bounds:
            # Rows that lack an allowance which matters would show estimates at odds with the one that leads.
            has_estimate = row.at_least and view.headline.gamma == 1 and not is_hidden(row.estimate)
            yield (
                *map(numerals.plain, (row.gamma, row.theta, row.delta)),
                f"{row.at_least:,}",
                share(row.at_least, view.found.narrow_cases[0]),
                guess(row.estimate if has_estimate else None),
                *(view.p_cell(log10, assumptions.alpha) for log10 in (row.log10_p_value, row.log10_p_value_low)),
            )

    lines = report.lines(views, cells)
    is_wanted = {
        "Γ": True,
        "Θ": any(row.theta > 1 for row in rows),
        "Δ": any(row.delta > 1 for row in rows),
        f"{one.attributed.title()} at least": True,
        f"Share of {one.groups[0]}": True,
        "Estimate": any(line.cells[5] not in ("", "–") for line in lines),
        "p-value": True,
        "p, lower end": assumptions.two_sided,
    }
    places = [place for place, wanted in enumerate(is_wanted.values()) if wanted]
    lines = [Line(tuple(line.cells[place] for place in places), line.indented) for line in lines]
    lower = "; its lower end has them working the other way" if assumptions.two_sided else ""
    key = how_bounded(report, (row.at_least for row in rows))
    key += f" The p-value is the largest that the biases allow{lower}."
    for view in (view for view in views if view.headline.gamma > 1):
        whose, gamma = f" in {view.label}" if view.label else "", numerals.plain(view.headline.gamma)
        key += f" The imbalance left{whose} calls for Γ = {gamma}, so rows with less bias can overstate."
    if len(views) < len(report.views):
        key += " The other results have a bound of 0 at every bias."
    records = report.records(
        views, lambda view: (qualified(view, row) for row in as_records(view.found.bounds, assumptions))
    )
    caption = f"{capital(one.narrow)} that {report.exposure} {one.caused}, at each amount of bias."
    header = tuple(name for name, wanted in is_wanted.items() if wanted)
    return TextTable("grid" if report.is_many else "bounds", caption, header, lines, report.is_many, key, records)


def _figures(view: View) -> Iterator[Figure]:
    curve = charting.curve(view, charts.Curve)
    flat = (least for (_, least), (_, after) in pairwise(curve.points) if least == after)
    yield Figure(curve, sentences(f"The {view.found.method.bound} at each combined bias.", stuck(view, flat)))
    caption = f"The {view.found.method.bound}, over hidden bias and the other two biases together."
    yield Figure(charts.Contours(**vars(curve)), caption)


def _meanings(view: View) -> list[Meaning]:
    first, second = view.groups
    hidden = "Hidden bias: of two cases that are compared, one may have up to"
    selection = f"Selection: of the {first} {view.narrow} who would have been cases anyway, up to"
    moved = f"Effects on the {view.marginal}: being {first} moves up to"
    return [
        Meaning("gamma", "Γ", hidden, "times", f"times the odds of being {first}, for unmeasured reasons."),
        Meaning("theta", "Θ", selection, "share", f"would have been {view.marginal} if {second}."),
        Meaning("delta", "Δ", moved, "share", "of them out of that type."),
    ]


def _explorer(view: View) -> dict[str, object]:
    end, step = slider(view.found.sensitivity_value)
    points, whole = view.found.curve(), view.found.narrow_cases[0]
    return {
        "curve": [[bias, f"{least:,}", "" if is_hidden(whole) else share(least, whole)] for bias, least in points],
        "notes": {f"{least:,}": f" {note}" for _, least in points if (note := stuck(view, [least]))},
        "cases": view.candidates,
        "exposure": view.exposure,
        "verb": view.caused,
        "level": view.level,
        "start": view.headline.gamma,
        "max": end,
        "step": step,
    }

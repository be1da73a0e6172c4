"""The table that sets the results of a comparison side by side."""

from casesquared._base import numerals
from casesquared._report.blocks import Line, TextTable
from casesquared._report.sections import association
from casesquared._report.sections.report import Results
from casesquared._report.sections.sensitivity import how_bounded, qualified
from casesquared._report.sections.view import View, beside, guess
from casesquared._results.tidy import filled


def table(report: Results) -> TextTable:
    one = report.one
    has_allowance = any(view.allowance > 1 for view in report.views)
    header = (report.heading, *_cells(one, has_allowance))
    lines = []
    for label, _, view in report.entries:
        if view and view.has_information:
            lines.append(Line((label, *_cells(view, has_allowance).values())))
        else:
            lines.append(Line((label, "–", "no information", *["–"] * (len(header) - 3))))
    ratio = "odds ratio for lacking the exposure, and effectiveness is 1 − 1/OR" if one.is_protective else "odds ratio"
    key = (
        f"OR is the {ratio}. Estimates, bounds and one-sided p-values assume no hidden bias; the evidence ends when "
        f"the combined bias reaches the sensitivity value. Holm's p-value is adjusted for the {len(report.views)} "
        f"results. {how_bounded(report, (view.headline.at_least for view in report.views))}"
    )
    if any(view.headline.gamma > 1 for view in report.views):
        key += " Where an allowance is shown, it matters, and the numbers of that row include it."
    caption = f"The odds ratio and the number of {one.narrow} {one.attributed}, in each result."
    return TextTable("bounds", caption, header, lines, key=key, records=records(report))


def _cells(view: View, has_allowance: bool) -> dict[str, str]:
    found, alpha, holm = view.found, view.found.assumptions.alpha, view.compared.log10_holm_p_value
    cells = {f"{view.groups[0].title()} {view.narrow}": f"{found.table.exposed_narrow:,}"}
    if view.medium in ("terminal", "python"):  # which have no room for it, and have it in the table of counts
        cells = {}
    cells[f"OR ({view.level} CI)"] = beside(*view.ratio(view.headline.odds_ratio))
    if view.is_protective:
        cells["Effectiveness"] = beside(*association.effectiveness(view))
    cells["Estimate"] = beside(guess(view.estimate), "rough" if view.is_rough else "")
    cells[f"{view.attributed.title()} at least"] = f"{view.headline.at_least:,}"
    cells["Sensitivity value"] = view.bias(value) if (value := view.headline.sensitivity_value) else "none"
    cells["p-value"] = view.p_cell(view.headline.log10_p_value, alpha)
    cells["Holm p"] = "–" if holm is None else view.p_cell(holm, alpha)
    if has_allowance:
        cells["Allowance"] = numerals.rounded_up(view.allowance) if view.allowance > 1 else "–"
    return cells


def records(report: Results) -> list[dict[str, object]]:
    """The numbers of the table in full."""
    rows = []
    for _, each, view in report.entries:
        row: dict[str, object] = {"note": "no information"}
        if view:
            found, ratio = view.found, view.headline.odds_ratio
            row = {"exposed_narrow": found.table.exposed_narrow, "odds_ratio": ratio.estimate}
            row |= {"odds_ratio_low": ratio.low, "odds_ratio_high": ratio.high, "estimate": view.estimate}
            row |= {"p_value": view.headline.p_value, "holm_p_value": each.holm_p_value}
            row |= {
                name: getattr(view.headline, name) for name in ("gamma", "at_least", "paper_at_least", "worst_case")
            }
            row = qualified(
                view, row | {"sensitivity_value": view.headline.sensitivity_value, **vars(found.assumptions)}
            )
        rows.append(report.names(each, level="level") | row)
    return filled(rows)

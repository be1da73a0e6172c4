"""The 2×2 table, the odds ratio, and the bound at each bias."""

from collections.abc import Iterator

from casesquared._base import numerals
from casesquared._document import charts
from casesquared._document.blocks import Block, Figure, Line, Meaning, Paragraph, Parameters, Table
from casesquared._document.view import ResultView, View
from casesquared._plan.assumptions import round_steps


def counts(view: ResultView) -> Iterator[Block]:
    a, b, c, d = view.found.table
    rows = {"Narrow": (a, b), "Marginal": (c, d), "Total": (a + c, b + d)}
    lines = [Line((name, f"{x:,}", f"{y:,}", f"{x + y:,}")) for name, (x, y) in rows.items()]
    records = [{"case_type": name.lower(), "exposed": x, "unexposed": y} for name, (x, y) in rows.items()][:2]
    yield Table("counts", "2×2 table", ("Cases", "Exposed", "Unexposed", "Total"), lines, records=records)
    yield Paragraph(_odds_ratio(view))


def section(view: ResultView) -> Iterator[Block]:
    result = view.found
    yield _bounds(view)
    yield Parameters(_meanings(view), _explorer(view) if view.is_report else None)
    yield Paragraph(_exactness(view))
    if view.is_report:
        yield Figure(charts.curve(view, charts.Curve), "The least number of cases caused, at each combined bias.")
        yield Figure(charts.curve(view, charts.Contours), "The same bound over hidden bias and the other two together.")
    if said := _pooled(view):
        yield Paragraph(said)
    if result.pooled and view.is_report:
        lines = [
            Line((*map(numerals.plain, (row.gamma, row.theta, row.delta)), f"{row.at_least:,}", f"{whole.at_least:,}"))
            for row, whole in zip(result.bounds, result.pooled.bounds, strict=True)
        ]
        yield Table(
            "pooled", "Matched and pooled bounds", ("Γ", "Θ", "Δ", "Matched bound", "Pooled bound"), lines, False
        )


def _explorer(view: ResultView) -> dict[str, object]:
    slider, exposed = round_steps(max(view.found.sensitivity_value or 2, 1.5), 250), view.found.table.exposed_narrow
    return {
        "curve": [[bias, f"{least:,}", numerals.share_at_least(least, exposed)] for bias, least in view.found.curve],
        "cases": view.exposed_narrow,
        "exposure": view.exposure,
        "level": view.level,
        "max": slider[-1],
        "step": min(round(slider[-1] - slider[-2], 9), 1),
    }


def _bounds(view: ResultView) -> Table:
    result = view.found
    table = result.table
    beside = result.pooled.bounds if not view.is_shared and result.pooled else ()
    lines = []
    for place, row in enumerate(result.bounds):
        cells = (
            *map(numerals.plain, (row.gamma, row.theta, row.delta)),
            f"{row.at_least:,}",
            numerals.share_at_least(row.at_least, table.exposed_narrow),
            numerals.share_at_least(row.at_least, table.narrow),
            numerals.p_value(row.log10_p_value),
            numerals.p_value(row.log10_p_value_low),
        )
        lines.append(Line((*cells, f"{beside[place].at_least:,}") if beside else cells))
    header = ("Γ", "Θ", "Δ", "Caused at least", "Of exposed narrow", "Of all narrow", "p-value", "p, lower end")
    key = (
        f"Bounds are one-sided {view.level} prediction limits for A, the number of cases "
        "caused; percentages are rounded down. The p-value, for no effect, is the largest that the biases allow, and "
        "its lower end has them working the other way."
    )
    return Table(
        "bounds",
        "Sensitivity table",
        (*header, "Pooled bound") if beside else header,
        lines,
        False,
        key,
        list(map(vars, result.bounds)),
    )


def _odds_ratio(view: ResultView) -> str:
    result = view.found
    ratio = result.odds_ratio
    if ratio.estimate is None:
        return "The odds ratio is undefined, since exposure does not vary within any table."
    said = f"Conditional odds ratio: {numerals.estimate(ratio.estimate)}"
    if ratio.low is None:
        return f"{said}, for which there are no Wald limits."
    return (
        f"{said} ({view.level} {'exact' if ratio.limits == 'exact' else 'Wald'} "
        f"limits {numerals.estimate(ratio.low)} to {numerals.estimate(ratio.high)})."
    )


def _exactness(view: ResultView) -> str:
    result = view.found
    tails = "exact" if result.assumptions.method == "exact" else "from the normal approximation"
    if result.without_bias.worst_case == "exact":
        return f"Tails are {tails}. The worst case, the least favourable choice of the cases caused, is exact."
    return (
        f"Tails are {tails}. The worst case, the least favourable choice of the cases caused, is asymptotic: there "
        "are too many choices to try, so a large-sample rule found it."
    )


def _pooled(view: ResultView) -> str | None:
    result = view.found
    if result.pooled is None:
        return None
    value = result.pooled.sensitivity_value
    found = "no sensitivity value" if value is None else f"a sensitivity value of {numerals.rounded_down(value)}"
    return (
        f"The pooled result adds the sets into one table, as the paper does, and has {found}. It can differ, as "
        "it compares cases across sets, and lets the attributed cases come from anywhere. It can overstate the "
        "effect, so report the matched bound."
    )


def _meanings(view: View) -> list[Meaning]:
    return [
        Meaning(
            "gamma",
            "Γ",
            "Hidden bias: of two cases that are compared, one may have up to",
            "times",
            f"times the odds of {view.exposure}, for reasons that were not measured.",
        ),
        Meaning(
            "theta",
            "Θ",
            f"Selection: of the exposed {view.narrow} cases who would have been cases anyway, up to",
            "share",
            f"would have been {view.marginal} if unexposed.",
        ),
        Meaning(
            "delta",
            "Δ",
            "Effects on the marginal type: the exposure moves up to",
            "share",
            f"of those who would have been {view.marginal} cases out of that type.",
        ),
    ]

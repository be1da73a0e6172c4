"""The bound at each bias: its table, its figures and the page's controls."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._document import charts
from casesquared._document.blocks import Block, Figure, Line, Meaning, Paragraph, Parameters, Table
from casesquared._document.suppression import MARK
from casesquared._document.view import ResultView, capital
from casesquared._inference.bounds import Bound, as_records
from casesquared._inference.weighted import FIRST_WEIGHTED, starts_a_block
from casesquared._plan.assumptions import slider

# With the sizes of the two case types, any of these gives the 2×2 table back.
_TELLING = ("estimate", "fraction_of_exposed_narrow", "p_value", "log10_p_value", "log10_p_value_low")


def section(view: ResultView) -> Iterator[Block]:
    parameters = Parameters(_meanings(view), _explorer(view) if view.is_report and view.has_information else None)
    if view.is_report:
        yield Paragraph(
            "Three parameters loosen the assumptions. Each is 1 if there is no bias of its kind, and the "
            "bound depends only on their product."
        )
        yield from (parameters, _bounds(view))
        yield from _figures(view)
    else:
        yield from (_bounds(view), parameters)
    if view.design.is_pooled:
        yield from _pooled(view)


def how_bounded(view: ResultView, allowance: str = "") -> str:
    """All that a table of bounds must say of its method, since it may travel alone."""
    assumptions = view.found.assumptions
    if view.is_weighted:
        said = f"The bound is casesquared's weighted one; below {FIRST_WEIGHTED} it is that of Chen, Ye and Small."
    elif reason := view.inference.falls_back:
        said = f"The weighted bound was chosen, but is that of Chen, Ye and Small here, since {reason}."
    else:
        said = "The bound is that of Chen, Ye and Small."
    if allowance or view.included:
        allowance = allowance or f"the allowance of Γ = {view.included}"
        said += f" Every bound and p-value includes {allowance} for the imbalance left."
    tails = "exact" if assumptions.method == "exact" else "from the normal approximation"
    said += f" The p-values are {tails}" if view.is_weighted else f" Tail probabilities are {tails}"
    choice = "asymptotic: a large-sample rule found it" if view.is_asymptotic else "exact"
    said += f". The worst case, the least favourable choice of the cases {view.attributed}, is {choice}."
    if assumptions.violators:
        said += f" It allows for up to {counted(assumptions.violators, 'violator')}: {violation(view)}."
    if not view.has_information:
        said += f" There is no information, since {view.design.sameness}; a bound of 0 then says nothing of an effect."
    return said


def stuck(view: ResultView, bounds: Iterable[int]) -> str:
    """For a reader of these bounds, who might take a flat stretch to mean that bias costs nothing."""
    seams = sorted(set(filter(starts_a_block, bounds)))
    if not (view.is_weighted and seams):
        return ""
    return (
        f" At {listing([f'{seam:,}' for seam in seams])} the bound passes from one test to another, and can stay "
        "there while the bias grows; the evidence still weakens."
    )


def qualified(view: ResultView, record: dict[str, object]) -> dict[str, object]:
    """A row for CSV, which has no key beneath it."""
    return record if view.has_information else record | {"note": "no information"}


def biases_in_words(gamma: float, theta: float, delta: float) -> str:
    """Those above 1, such as "Γ = 2, Δ = 1.1"."""
    given = zip("ΓΘΔ", (gamma, theta, delta), strict=True)
    return ", ".join(f"{sign} = {numerals.plain(value)}" for sign, value in given if value > 1)


def violation(view: ResultView) -> str:
    return f"{view.groups[1]} cases that the exposure {'caused' if view.is_protective else 'could have prevented'}"


def _biases(row: Bound) -> tuple[str, ...]:
    return tuple(map(numerals.plain, (row.gamma, row.theta, row.delta)))


def _bounds(view: ResultView) -> Table:
    found, hidden, rows = view.found, view.hidden, view.found.bounds
    alpha, lower_end = found.assumptions.alpha, found.assumptions.two_sided or not view.is_shared
    pooled = found.pooled.bounds if found.pooled and view.design.is_pooled and not view.is_shared else ()
    # Rows that lack an allowance which matters would show estimates at odds with the one that leads.
    has_estimates = view.estimate is not None and view.headline is found.without_bias and not hidden.uninformative
    columns = {
        f"{view.attributed.title()} at least": [f"{row.at_least:,}" for row in rows],
        f"Of {view.groups[0]} narrow": [view.share(row.at_least) for row in rows],
        "Of all narrow": [
            MARK if hidden.after else numerals.share_at_least(row.at_least, found.table.narrow) for row in rows
        ],
        "Paper's bound": [f"{row.paper_at_least:,}" for row in rows if view.is_weighted],
        "Estimate": [view.guess(row.estimate if row.at_least else None) for row in rows if has_estimates],
        "p-value": [view.p_cell(row.log10_p_value, alpha) for row in rows],
        "p, lower end": [view.p_cell(row.log10_p_value_low, alpha) for row in rows if lower_end],
        "Pooled bound": [f"{row.at_least:,}" for row in pooled],
    }
    columns = {name: cells for name, cells in columns.items() if cells}
    lines = [Line((*_biases(row), *cells)) for row, *cells in zip(rows, *columns.values(), strict=True)]
    key = (
        f"Bounds are one-sided {view.level} prediction limits; percentages are rounded down. The p-value, for no "
        "effect, is one-sided and the largest that the biases allow"
        + (", and its lower end has them working the other way. " if lower_end else ". ")
        + how_bounded(view)
        + stuck(view, (row.at_least for row in rows))
    )
    if view.headline is not found.without_bias:
        key += (
            f" The imbalance left calls for Γ = {numerals.plain(view.headline.gamma)}, so rows with less bias can "
            "overstate."
        )
    telling = (*_TELLING * hidden.cells, *["fraction_of_narrow"] * hidden.after, *["estimate"] * hidden.uninformative)
    records = [qualified(view, record | dict.fromkeys(telling, MARK)) for record in as_records(rows, found.assumptions)]
    caption = f"{capital(view.narrow)} that {view.exposure} {view.caused}, at each amount of bias."
    return Table(
        "bounds", caption, ("Γ", "Θ", "Δ", *columns), lines, False, key + f" {hidden.key}" * hidden.cells, records
    )


def _figures(view: ResultView) -> Iterator[Figure]:
    curve = charts.curve(view, charts.Curve)
    said = f"The least number of cases {view.attributed}, at each combined bias"
    said += ", with the estimate above it." if curve.estimates and curve.sensitivity_value else "."
    if not view.has_information:
        said += f" There is no information, since {view.design.sameness}."
    if curve.sensitivity_value:
        said += " The dashed line is the sensitivity value."
        said += " The dash-dotted line is the imbalance that is left." * bool(curve.imbalance)
        said += " Marks show hidden confounders as strong as the measured covariates." * bool(curve.benchmarks)
        flat = (least for (_, least), (_, after) in pairwise(curve.points) if least == after)
        said += stuck(view, flat)
    yield Figure(curve, said)
    said = "The same bound over hidden bias and the other two biases together."
    beyond = " Beyond the dashed line, the data are compatible with no effect." * bool(curve.sensitivity_value)
    yield Figure(charts.Contours(**vars(curve)), said + beyond)


def _pooled(view: ResultView) -> Iterator[Block]:
    if not (pooled := view.found.pooled):
        return
    value = pooled.sensitivity_value
    found = "no sensitivity value" if value is None else f"a sensitivity value of {view.bias(value)}"
    said = (
        f"The pooled result adds the sets into one table, as Chen, Ye and Small do, and has {found}. It compares "
        "cases across sets and can overstate the effect, so the matched bound is the one to report."
    )
    if not view.is_shared:
        yield Paragraph(said)
        return
    both = zip(view.found.bounds, pooled.bounds, strict=True)
    lines = [Line((*_biases(row), f"{row.at_least:,}", f"{whole.at_least:,}")) for row, whole in both]
    yield Table(
        "pooled", "Matched and pooled bounds.", ("Γ", "Θ", "Δ", "Matched bound", "Pooled bound"), lines, False, said
    )


def _meanings(view: ResultView) -> list[Meaning]:
    first, second = view.groups
    return [
        Meaning(
            "gamma",
            "Γ",
            "Hidden bias: of two cases that are compared, one may have up to",
            "times",
            f"times the odds of being {first}, for reasons that were not measured.",
        ),
        Meaning(
            "theta",
            "Θ",
            f"Selection: of the {first} {view.narrow} who would have been cases anyway, up to",
            "share",
            f"would have been {view.marginal} if {second}.",
        ),
        Meaning(
            "delta",
            "Δ",
            f"Effects on the marginal type: being {first} moves up to",
            "share",
            f"of those who would have been {view.marginal} out of that type.",
        ),
    ]


def _explorer(view: ResultView) -> dict[str, object]:
    end, step = slider(view.found.sensitivity_value)
    return {
        "curve": [
            [bias, f"{least:,}", "" if view.hidden.cells else view.share(least)] for bias, least in view.found.curve
        ],
        "notes": {f"{least:,}": note for _, least in view.found.curve if (note := stuck(view, [least]))},
        "cases": view.candidates,
        "exposure": view.exposure,
        "verb": view.caused,
        "level": view.level,
        "start": view.headline.gamma,
        "max": end,
        "step": step,
    }

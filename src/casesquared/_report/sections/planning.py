"""The document of a study that is yet to be made: a sentence for its protocol, the table and the figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from casesquared._base import numerals
from casesquared._base.errors import InputError
from casesquared._base.wording import counted, listing
from casesquared._plan.question import Question
from casesquared._report.blocks import Block, Figure, Line, Paragraph, TextTable
from casesquared._report.charts import PowerCurves, PowerLine
from casesquared._report.sections.manuscript import cited
from casesquared._report.sections.view import Reader
from casesquared._results.planning import (
    PlannedStudy,
    PowerFindings,
    is_hopeless,
    powers_along,
    product_of,
    sizes_around,
)

TITLE = "Power and size of a planned study"
_MOST_LINES, _STEPS = 6, 30
_HEADER = ("Γ", "Θ", "Δ", "Narrow cases", "Marginal cases", "Odds ratio", "Power", "Typical bound")


@dataclass(frozen=True)
class Planning(Reader):
    found: PowerFindings


def warnings(reader: Planning) -> Iterator[Block]:
    said = [each.finding for each in reader.found.notices] if reader.is_report else reader.found.warnings
    return (Paragraph(each, "warning") for each in said)


def conclusion(reader: Planning) -> Iterator[Block]:
    if sentence := protocol(reader.found):
        yield Paragraph(sentence, "lead")


def section(reader: Planning) -> Iterator[Block]:
    yield _table(reader.found)
    yield Paragraph(
        "Adjusting for covariates costs power, which these figures leave out. Plan for more cases.", "aside"
    )
    if reader.is_report:
        yield from _figure(reader.found)


def methods(reader: Planning) -> Iterator[Block]:
    if reader.is_report:
        yield Paragraph(_methods(reader.found))


def references(reader: Planning) -> Iterator[Block]:
    return cited(_methods(reader.found) if reader.is_report else "")


def reproducibility(reader: Planning) -> Iterator[Block]:
    if reader.is_report:
        source = reader.found.source
        yield Paragraph(f"These results come from casesquared {source.version}. This repeats them:", "aside")
        yield Paragraph(source.command, "code")


def protocol(found: PowerFindings) -> str | None:
    """One sentence, with the answers for the least and the greatest bias that have one."""
    question = found.question
    plans = [plan for plan in _by_bias(found) if plan.power is not None and not is_hopeless(plan)]
    if not plans:
        return None
    plans = [plans[0], *plans[1:][-1:]]
    assumed = [f"that {numerals.given_percent(question.exposed_share)} of marginal cases are exposed"]
    if question.correlation is not None:
        correlation = numerals.plain(question.correlation).replace("-", "−")
        assumed.append(f"that the exposures of matched cases have a correlation of {correlation}")
    if question.odds_ratio is not None:
        assumed.append(f"that the true odds ratio is {numerals.plain(question.odds_ratio)}")

    cases, wanted = _cases(question, plans[0]), f"{numerals.given_percent(question.power or 0)} power"
    if question.sought == "narrow_cases":
        answers = [_cases(question, plan) for plan in plans]
        claim = f"needs {answers[0]} for {wanted}"
    elif question.sought == "power":
        answers = [f"{'about ' if plan.approximate else ''}{_power(plan)} power" for plan in plans]
        claim = f"of {cases} has {answers[0]}"
    else:
        answers = [f"an odds ratio of {numerals.plain(plan.odds_ratio or 0)}" for plan in plans]
        claim = f"of {cases} has {wanted} to detect {answers[0]}"
    test = f"an exact one-sided test at α = {numerals.plain(question.alpha)} that {_allows(plans[0])}"
    second = f", and {answers[1]} if the test {_allows(plans[1])}" if len(plans) > 1 else ""
    return f"Assuming {listing(assumed)}, a case–case study {claim} in {test}{second}."


def curves(found: PowerFindings) -> PowerCurves:
    """A line for each combined bias, or for some that are evenly spread among them."""
    question, plans = found.question, [plan for plan in _by_bias(found) if plan.odds_ratio is not None]
    if not plans:
        raise InputError("There is no power to plot, since no odds ratio was found.")
    places = {round(step * (len(plans) - 1) / (_MOST_LINES - 1)) for step in range(_MOST_LINES)}
    plans = [plans[place] for place in sorted(places)]
    # Where each bias found its own odds ratio, their lines would all but coincide. So all take the last one's.
    odds_ratio = plans[-1].odds_ratio or 1
    planned = [plan.narrow_cases for plan in plans if plan.narrow_cases]
    is_log = not planned or max(planned) > 6 * min(planned)
    sizes, lines = sizes_around(question, planned, _STEPS, is_log=is_log), []
    for plan in plans:
        bias, marked = product_of(plan), plan.narrow_cases if plan.odds_ratio == odds_ratio else None
        own = sorted({*sizes, marked or sizes[0]})
        lines.append(PowerLine(numerals.plain(bias), own, powers_along(question, bias, odds_ratio, own), marked))
    return PowerCurves(lines, numerals.plain(odds_ratio), question.power, is_log)


def _by_bias(found: PowerFindings) -> list[PlannedStudy]:
    """One plan for each combined bias, from the least."""
    distinct = {product_of(plan): plan for plan in reversed(found.plans)}
    return [distinct[bias] for bias in sorted(distinct)]


def _cases(question: Question, plan: PlannedStudy) -> str:
    narrow, marginal = plan.narrow_cases or 0, plan.marginal_cases or 0
    if not question.matched:
        return f"{narrow:,} narrow and {counted(marginal, 'marginal case')}"
    if question.ratio == 1:
        return counted(narrow, "matched pair")
    return f"{counted(narrow, 'matched set')} of one narrow and {question.ratio:g} marginal cases"


def _allows(plan: PlannedStudy) -> str:
    signs = zip("ΓΘΔ", (plan.gamma, plan.theta, plan.delta), strict=True)
    biases = [f"{sign} = {numerals.plain(value)}" for sign, value in signs if value > 1]
    return f"allows for bias of up to {listing(biases)}" if biases else "assumes no bias"


def _power(plan: PlannedStudy) -> str:
    """Rounded down, as it is a promise."""
    return "–" if plan.power is None else f"{min(numerals.floor(plan.power, 3), 0.999):.1%}"


def _table(found: PowerFindings) -> TextTable:
    def cells(plan: PlannedStudy) -> Iterator[str]:
        yield from map(numerals.plain, (plan.gamma, plan.theta, plan.delta))
        yield from map(whole, (plan.narrow_cases, plan.marginal_cases))
        yield "–" if plan.odds_ratio is None else numerals.plain(plan.odds_ratio)
        yield ("≈" if plan.approximate else "") + _power(plan)
        yield whole(plan.typical_bound)

    def whole(count: int | None) -> str:
        return "–" if count is None else f"{count:,}"

    key = [
        "The test allows for hidden bias (Γ), selection (Θ) and effects on the marginal type (Δ), where 1 is none. "
        "Power is the chance that it finds an effect if in truth there is no bias, and is rounded down. The typical "
        f"bound is the number of cases caused, at least, that such a study would show at the "
        f"{numerals.level(found.question.alpha)} level."
    ]
    if any(plan.approximate for plan in found.plans):
        key.append("≈ Approximated, which changes the power by less than 0.5 percentage points.")
    lines, records = [Line(tuple(cells(plan))) for plan in found.plans], list(map(vars, found.plans))
    return TextTable("power", "The planned study at each bias.", _HEADER, lines, False, " ".join(key), records)


def _figure(found: PowerFindings) -> Sequence[Block]:
    biases = sum(plan.odds_ratio is not None for plan in _by_bias(found))
    if not biases:
        return []
    which = f"{_MOST_LINES} of the {biases:,} combined biases" if biases > _MOST_LINES else "each combined bias"
    chart = curves(found)
    caption = f"Power against the number of narrow cases at an odds ratio of {chart.odds_ratio}, for {which}."
    if any(plan.power is not None for plan in found.plans):
        caption += " A dot marks a study of the table."
    return [Figure(chart, caption)]


def _methods(found: PowerFindings) -> str:
    question = found.question
    said = [
        "Power is the chance that the exact one-sided test of Chen, Ye and Small (2025) rejects the hypothesis of no "
        "effect while it allows for the combined bias Γ·Θ·Δ, when in truth there is no bias and cases are independent.",
        "Matched sets followed the model of Dupont (1988)."
        if question.matched
        else "The numbers of exposed narrow and of exposed marginal cases were independent binomial counts.",
        "The power was approximated, to within 0.005, where the table marks it so."
        if any(plan.approximate for plan in found.plans)
        else "The power was summed over the possible studies, with no normal approximation.",
    ]
    if question.sought == "narrow_cases":
        said.append("Exact power rises in a sawtooth, so we passed over sizes at which a larger study fell short.")
    said.append(
        "The typical bound is the bound of Chen, Ye and Small in the expected tables. The calculation of power is not "
        f"part of their paper; it is that of the Python package casesquared, version {found.source.version}."
    )
    return " ".join(said)

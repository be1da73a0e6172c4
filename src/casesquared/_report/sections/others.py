"""The tables that put a result in context: the benchmarks for Γ, reference values for Θ and Δ, and other analyses."""

from collections.abc import Iterator
from typing import NamedTuple

from casesquared._base import numerals
from casesquared._method.benchmarks import Benchmark
from casesquared._method.calibration.reference_values import CAVEAT
from casesquared._method.odds_ratio import OddsRatio
from casesquared._report.blocks import Block, Paragraph, TextTable
from casesquared._report.gate.hidden import MARK, is_hidden
from casesquared._report.sections import association
from casesquared._report.sections.report import Results
from casesquared._report.sections.sensitivity import how_bounded, qualified
from casesquared._report.sections.view import View, beside, sentences


def benchmarks(report: Results) -> Iterator[Block]:
    one = report.one
    views = [view for view in report.detailed if view.found.sensitivity_value or report.medium == "tables"]
    if not (rows := [row for view in views for row in view.found.benchmarks]):
        return

    def cells(view: View) -> Iterator[tuple[str, ...]]:
        for row in strongest_first(view):
            ratios = map(numerals.journal_ratio, (row.exposure_odds_ratio, row.type_odds_ratio))
            yield view.heading(row.covariate), *ratios, numerals.rounded_up(row.gamma), f"{left_by(row):,}"

    def records(view: View) -> Iterator[dict[str, object]]:
        how = {"worst_case": "asymptotic" if view.is_asymptotic else "exact", **vars(view.found.assumptions)}
        return (qualified(view, vars(row) | how) for row in strongest_first(view))

    key = "Odds ratios (OR) compare high with low values of a covariate, given the others, and are only a guide."
    if any(row.with_residual_bias is not None for row in rows):
        key += " Each bound is at that Γ times the allowance."
    elif any(view.headline.gamma > 1 for view in views):  # as release 0.2.0 stored them
        key += " The bounds do not add the imbalance that is left."
    key = sentences(key, how_bounded(report, map(left_by, rows)))
    caption = "What a hidden confounder as strong as each adjusted covariate would do to the bound."
    header = ("As strong as", "OR with exposure", "OR with case type", "Worth Γ", f"{one.attributed.title()} at least")
    yield TextTable(
        "benchmarks", caption, header, report.lines(views, cells), True, key, report.records(views, records)
    )


def strongest_first(view: View) -> list[Benchmark]:
    return sorted(view.found.benchmarks, key=lambda row: -row.gamma)


def left_by(row: Benchmark) -> int:
    """The bound that such a confounder would leave, on top of any imbalance that matters."""
    return row.at_least if row.with_residual_bias is None else row.with_residual_bias


def calibration(report: Results) -> Iterator[Block]:
    def cells(view: View) -> Iterator[tuple[str, ...]]:
        if fit := view.found.calibration:
            for sign, spread in (("Θ", fit.theta), ("Δ", fit.delta)):
                values = map(numerals.rounded_up, (spread.median, spread.p95, spread.max))
                limits = map(numerals.rounded_up, vars(spread.high).values()) if spread.high else [""] * 3
                yield (
                    sign,
                    *(
                        beside(value, "" if limit == MARK else limit)
                        for value, limit in zip(values, limits, strict=True)
                    ),
                )

    if not (lines := report.lines(report.views, cells)):
        return
    header = ("Reference value", "Median", "95th percentile", "Maximum")
    has_limits = any(fit.theta.high for view in report.views if (fit := view.found.calibration))
    key = sentences(f"In brackets are one-sided {report.one.level} upper limits." if has_limits else "", CAVEAT)
    yield TextTable("calibration", "Reference values for Θ and Δ, over all analysed cases.", header, lines, key=key)
    view = report.one
    if (fit := view.found.calibration) and not report.is_many:
        model = "Ordinary logistic regression, with no random intercept,"
        if fit.cluster is not None:
            model = (
                f"Logistic regression with a random intercept for {view.name(fit.cluster)} (SD {fit.cluster_sd:.3f}),"
            )
        ratio = f"{fit.log_odds_ratio:z.3f}".replace("-", "−")
        yield Paragraph(
            f"{model} on all analysed cases, gives a log odds ratio of {ratio} (standard error "
            f"{fit.standard_error:.3f}) for {'lacking ' if view.is_protective else ''}the exposure, adjusted for "
            f"{view.naming.names(fit.adjusted_for) or 'no covariate'}."
        )


class _Other(NamedTuple):
    name: str
    words: str
    shown: str
    numbers: tuple[float | None, float | None, float | None]
    """The value, and any limits."""


def analyses(report: Results) -> Iterator[Block]:
    views = [view for view in report.detailed if view.has_information]

    def records(view: View) -> Iterator[dict[str, object]]:
        for each in _others(view):
            yield {"analysis": each.name, **dict(zip(("value", "low", "high"), each.numbers, strict=True))}

    if lines := report.lines(views, lambda view: ((each.words, each.shown) for each in _others(view))):
        header = ("Analysis", f"Result ({report.one.level} CI)")
        key = "Odds ratios are for lacking the exposure." if report.one.is_protective else ""
        caption = "Other analyses of the same data."
        yield TextTable("analyses", caption, header, lines, key=key, records=report.records(views, records))


def _others(view: View) -> Iterator[_Other]:
    found = view.found

    def ratio(name: str, words: str, each: OddsRatio) -> _Other:
        return _Other(name, words, beside(*view.ratio(each)), (each.estimate, each.low, each.high))

    if found.crude_odds_ratio and view.is_adjusted:
        table, words = found.crude_table, "Crude odds ratio, all analysed cases"
        if table and not is_hidden(*table):
            words = f"Crude odds ratio: {association.exposed(view, table)} {view.groups[0]}"
        yield ratio("crude_odds_ratio", words, found.crude_odds_ratio)
    if found.regression_odds_ratio:
        made, words = found.design, "Logistic regression, all analysed cases"
        words += (
            ", ignoring the sets" if made.set else ", with a robust variance" if made.cluster or made.weight else ""
        )
        words = "Conditional logistic regression, within the sets" if found.regression_is_conditional else words
        yield ratio("regression_odds_ratio", words, found.regression_odds_ratio)
    if not found.sensitivity_value:
        return
    if (usual := found.estimate and found.estimate.usual) and view.estimate and not view.is_protective:
        # Its limits are for a population's fraction, and would often miss the count in these data.
        value, low, high = (n and n / found.narrow_cases[0] for n in (usual.cases, usual.low, usual.high))
        words, shown = "Attributable fraction among the exposed, 1 − 1/OR", association.percentages(value, low, high)
        yield _Other("attributable_fraction", words, beside(*shown), (value, low, high))
    if e_value := found.e_value:
        estimate, limit = (numerals.journal_ratio(each) if each else "infinite" for each in vars(e_value).values())
        both = beside(estimate, "" if limit == MARK else f"lower limit {limit}")
        yield _Other("e_value", "E-value of the odds ratio", both, (e_value.estimate, e_value.limit, None))
    yield from (_Other(name, words, f"at least {n:,}", (n, None, None)) for name, words, n in _other_bounds(view))


def _other_bounds(view: View) -> Iterator[tuple[str, str, int]]:
    found, allowed, left = view.found, view.found.with_residual_bias, view.found.imbalance
    if found.method.own_name and view.headline.paper_at_least is not None:
        yield "paper_bound", "Bound of Chen, Ye and Small", view.headline.paper_at_least
    if left and allowed and allowed.gamma > 1 and not (left.included or left.matters):
        yield "with_allowance", f"Bound at the allowance, Γ = {allowed.gamma:.2f}", allowed.at_least
    if unknown := found.unknown_exposure:
        words = "Bound if every unknown exposure counted against an effect"
        if not unknown.filled_in:  # as releases up to 0.3.0 stored it
            words = "Bound at the Γ that the unknown exposures are worth in one table, which is no worst case in sets"
        yield "unknown_exposure", words, unknown.at_least
    if gaps := found.gaps:
        yield (
            "gaps",
            f"Adjusted bound without {view.naming.names(gaps.columns)}, for the gaps there",
            gaps.at_least,
        )
    if found.pooled and view.design.is_pooled:
        row, value = found.pooled.bounds[0], found.pooled.sensitivity_value
        bias, ends = numerals.plain(row.gamma * row.theta * row.delta), view.bias(value) if value else "none"
        words = f"Bound from the pooled table, which can overstate (at a bias of {bias}; sensitivity value {ends})"
        yield "pooled", words, row.at_least

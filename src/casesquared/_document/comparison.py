"""Several exposures or subgroups: one table, a forest plot, and how they were analysed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._document import association, balance, cases, cautions, conclusion, manuscript, methods
from casesquared._document.blocks import Block, Bullets, Figure, Line, Paragraph, Table
from casesquared._document.charts import Forest, Tree
from casesquared._document.sensitivity import biases_in_words, how_bounded, qualified, stuck
from casesquared._document.suppression import MARK, Hidden
from casesquared._document.view import Medium, ResultView, capital
from casesquared._findings.comparison import Compared, ComparedFindings

_MOST_BIASES = 8


@dataclass(frozen=True)
class ComparisonView:
    found: ComparedFindings
    medium: Medium

    @cached_property
    def rows(self) -> list[tuple[str, Compared, ResultView | None]]:
        """Each result with its label and its own view."""
        rows = []
        for each in self.found.results:
            view = ResultView(each.result, self.medium) if each.result else None
            # A subgroup with no result has no labels of its own.
            named = (other.result for other in self.found.results if other.exposure == each.exposure and other.result)
            source = next(named, None)
            exposure = ResultView(source, self.medium).heading(each.exposure) if source else each.exposure
            parts = [exposure] * (len(self.exposures) > 1)
            rows.append((", ".join(parts + [each.subgroup or ""] * bool(self.found.by)), each, view))
        return rows

    @cached_property
    def exposures(self) -> list[str]:
        return list(dict.fromkeys(each.exposure for each in self.found.results))

    @cached_property
    def views(self) -> list[ResultView]:
        return [view for _, _, view in self.rows if view]

    @cached_property
    def fullest(self) -> ResultView:
        """The result with the most cases. It speaks for the options, which all results share."""
        return max(self.views, key=lambda view: sum(view.found.table))

    @property
    def is_shared(self) -> bool:
        return self.fullest.is_shared

    @property
    def hidden(self) -> Hidden:
        return self.fullest.hidden

    @property
    def exposure(self) -> str:
        return self.fullest.exposure if len(self.exposures) == 1 else f"each of {len(self.exposures)} exposures"


def title(view: ComparisonView) -> str:
    one = view.fullest
    said = manuscript.title(one, view.exposure * (len(view.exposures) > 1))
    return said + (f", by {one.name(view.found.by)}" if view.found.by else "")


def warnings(view: ComparisonView) -> Iterator[Block]:
    return cautions.blocks(view.views, view.found.notices, view.found.warnings)


def section(view: ComparisonView) -> Iterator[Block]:
    one, size = view.fullest, len(view.views)
    yield _table(view)
    if one.is_report:
        yield Figure(forest(view), f"Odds ratios with {one.level} limits, and the bounds of the table above.")
    yield from _on_grid(view)
    alpha = one.found.assumptions.alpha
    said = (
        f"Each bound holds singly at the {one.level} level. For all {size} to hold at once, analyse them with "
        f"α at most {numerals.plain(alpha)}/{size}, such as {numerals.digits_down(alpha / size)}."
    )
    if size > 1:
        yield Paragraph(said + " A difference between subgroups was not tested." * bool(view.found.by))
    yield Paragraph(conclusion.assumed(_least_exact(view)), "aside")


def records(view: ComparisonView) -> list[dict[str, object]]:
    """The numbers of the table in full."""
    rows: list[dict[str, object]] = []
    for _, each, own in view.rows:
        rows.append({"exposure": each.exposure, "subgroup": each.subgroup})
        if own:
            result, row = own.found, own.headline
            telling = {
                "exposed_narrow": result.table.exposed_narrow,
                "odds_ratio": result.odds_ratio.estimate,
                "odds_ratio_low": result.odds_ratio.low,
                "odds_ratio_high": result.odds_ratio.high,
                "estimate": own.estimate,
                "p_value": result.without_bias.p_value,
                "holm_p_value": each.holm_p_value,
            }
            rows[-1] |= dict.fromkeys(telling, MARK) if own.hidden.cells else telling
            rows[-1] |= {name: getattr(row, name) for name in ("gamma", "at_least", "paper_at_least", "worst_case")}
            value = result.sensitivity_value
            value = float(own.bias(value).replace(",", "")) if value and own.hidden.cells else value
            rows[-1] = qualified(own, rows[-1] | {"sensitivity_value": value, **vars(result.assumptions)})
        else:
            rows[-1]["note"] = "no information"
    order = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    return [{name: row.get(name) for name in order} for row in rows]


def forest(view: ComparisonView) -> Forest:
    trees = []
    for label, _, one in view.rows:
        if one is None or not one.has_information:
            trees.append(Tree(label, None, None, None, ("no information", "")))
            continue
        ratio = one.found.odds_ratio
        numbers = (None, None, None) if one.hidden.cells else (ratio.estimate, ratio.low, ratio.high)
        trees.append(Tree(label, *numbers, (_beside(*one.ratio(ratio)), _at_least(one))))
    one = view.fullest
    axis = "Odds ratio" + " for lacking the exposure" * one.is_protective
    return Forest(trees, axis, (f"OR ({one.level} CI)", f"{one.attributed.title()} at least"))


def design(view: ComparisonView) -> Iterator[Block]:
    """Subgroups each have a design of their own, and the counts of two exposures can differ by a small one."""
    one = view.fullest
    if not view.is_shared:
        yield Paragraph(_designed(view, one.design.describe(one.found.design, one.naming)))
        read_as = {
            name: how
            for each in view.views
            for name, how in (each.found.columns | each.found.presentation.private).items()
        }
        if not view.found.by:
            yield Bullets([*(f"{name}: {how}" for name, how in read_as.items()), *one.found.notes])
    if not view.found.by and not view.hidden.below:
        assert one.found.labels.exposure is not None
        name = one.name(one.found.labels.exposure.column)
        yield Paragraph(
            f"These are the cases analysed for {name}, the exposure that is known for the most cases.", "aside"
        )
        yield from cases.flow(one)
        yield from [balance.table_one(one)] if one.found.balance_rows else ()


def methods_section(view: ComparisonView) -> Iterator[Block]:
    if view.fullest.is_report:
        yield from map(Paragraph, _methods(view))


def references(view: ComparisonView) -> Iterator[Block]:
    if view.fullest.is_report:
        yield from manuscript.cited(_methods(view))


def reproducibility(view: ComparisonView) -> Iterator[Block]:
    if view.fullest.is_report:
        yield from manuscript.closing_note(view.fullest, view.found.source, is_one_design=not view.found.by)


def _methods(view: ComparisonView) -> list[str]:
    one = _least_exact(view)
    unbalanced = dict.fromkeys(name for each in view.views for name in each.found.design.unbalanced or ())
    made = replace(one.found.design, unbalanced=tuple(unbalanced))
    design = [
        methods.compared(one, _defined(view)),
        _designed(view, one.design.methods(made, one.naming), counts=False),
        *methods.checks(one),
    ]
    *inference, software = methods.inference(one, view.views)
    holm = (
        f"We adjusted the {counted(len(view.views), 'p-value')} for multiplicity (Holm 1979); the bounds are not "
        "adjusted."
    )
    return [" ".join(design), " ".join([*inference, *[holm] * (len(view.views) > 1), software])]


def _defined(view: ComparisonView) -> str:
    if len(view.exposures) == 1:
        return methods.defined(view.fullest)
    named = (methods.defined(each) if each.found.presentation.exposure else each.exposed_if for each in view.views)
    return f"{view.exposure} ({'; '.join(dict.fromkeys(named))})"


def _designed(view: ComparisonView, said: str, *, counts: bool = True) -> str:
    if by := view.found.by:
        said = f"Each subgroup of {view.fullest.name(by)} was analysed by itself. {'In the largest: ' * counts}{said}"
    if len(view.exposures) > 1:
        said += (
            " All exposures share that design, and a case that lacks an exposure was left out of that analysis only."
        )
    return said


def _least_exact(view: ComparisonView) -> ResultView:
    return max(view.views, key=lambda each: (each.has_information, each.is_weighted, each.is_asymptotic))


def _beside(value: str, limits: str) -> str:
    return f"{value} ({limits})" if limits else value


def _is_rough(view: ResultView) -> bool:
    return bool(view.estimate and view.found.estimate and view.found.estimate.rough and not view.hidden.cells)


def _at_least(view: ResultView) -> str:
    return "† " * (view.headline is not view.found.without_bias) + f"{view.headline.at_least:,}"


def _table(view: ComparisonView) -> Table:
    one = _least_exact(view)
    alpha, lines = one.found.assumptions.alpha, []
    heading = listing(["Exposure"] * (len(view.exposures) > 1) + [one.name(view.found.by or "")] * bool(view.found.by))
    header = [
        capital(heading),
        f"{one.groups[0].title()} narrow",
        f"OR ({one.level} CI)",
        *["Effectiveness"] * one.is_protective,
    ]
    header += [
        "Estimate",
        f"{one.attributed.title()} at least",
        *["Paper's bound"] * one.is_weighted,
        "Sensitivity value",
        "p-value",
        "Holm p",
    ]
    allows = any(each.included for each in view.views)
    has_unknown = any(each.found.unknown_exposure for each in view.views)
    header += ["Allowance"] * allows + ["Worst case"] * has_unknown
    for label, each, own in view.rows:
        if own is None or not own.has_information or each.log10_holm_p_value is None:
            lines.append(Line((label, "–", "no information", *["–"] * (len(header) - 3))))
            continue
        found, row = own.found, own.headline
        cells = [
            label,
            MARK if own.hidden.cells else f"{found.table.exposed_narrow:,}",
            _beside(*own.ratio(found.odds_ratio)),
        ]
        cells += [_beside(*association.effectiveness(own))] if one.is_protective else []
        cells += [
            own.guess(own.estimate) + " (rough)" * _is_rough(own),
            _at_least(own),
            *[f"{row.paper_at_least:,}"] * one.is_weighted,
        ]
        cells.append(own.bias(found.sensitivity_value) if found.sensitivity_value else "none")
        cells += [own.p_cell(log10, alpha) for log10 in (found.without_bias.log10_p_value, each.log10_holm_p_value)]
        cells += [own.included or "1.00"] * allows
        cells += [f"{(found.unknown_exposure or row).at_least:,}"] * has_unknown
        lines.append(Line(tuple(cells)))
    key = (
        f"OR is the odds ratio{' for lacking the exposure, and effectiveness is 1 − 1/OR' * one.is_protective}. "
        f"Estimates, one-sided {one.level} bounds and one-sided p-values assume no bias; the evidence ends when the "
        f"combined bias reaches the sensitivity value. Holm's p-value is adjusted for all {len(view.views)} results. "
        + how_bounded(one, "its allowance" * allows)
        + stuck(one, (each.headline.at_least for each in view.views))
    )
    if has_unknown:
        key += " The worst case is the bound if the cases of unknown exposure all counted against an effect."
    if any(each.headline is not each.found.without_bias for each in view.views):
        key += (
            " † The estimate and the bound allow for the imbalance that is left, which matters here; the "
            "p-values do not."
        )
    if any(each.hidden.cells for each in view.views):
        key += f" {view.hidden.key}"
    return Table("bounds", f"{title(view)}.", tuple(header), lines, key=key, records=records(view))


def _on_grid(view: ComparisonView) -> Iterator[Block]:
    """The bounds at the biases that all results have, as they do if the user gave them."""
    known = [(label, each) for label, _, each in view.rows if each and each.has_information]
    if not known:
        return
    grids = [{(row.gamma, row.theta, row.delta): row.at_least for row in each.found.bounds} for _, each in known]
    biases = [bias for bias in grids[0] if all(bias in grid for grid in grids)]
    if len(set(map(tuple, grids))) > 1 or biases == [(1, 1, 1)]:
        return
    names = [biases_in_words(*bias) for bias in biases]
    labels = [label for label, _ in known]
    for start in range(0, len(biases), _MOST_BIASES):
        part = slice(start, start + _MOST_BIASES)
        lines = [
            Line((label, *(f"{grid[bias]:,}" for bias in biases[part])))
            for label, grid in zip(labels, grids, strict=True)
        ]
        header = (f"{view.fullest.attributed.title()} at least", *(name or "No bias" for name in names[part]))
        yield Table("grid", "The bounds at each amount of bias.", header, lines)

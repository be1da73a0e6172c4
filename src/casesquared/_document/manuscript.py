"""The other parts of a manuscript: its title, results, references and closing note."""

from collections.abc import Iterable, Iterator

from casesquared._base import numerals
from casesquared._base.wording import counted, listing
from casesquared._document import association, balance, cases, conclusion, methods, yardstick
from casesquared._document.blocks import Block, Bullets, Paragraph
from casesquared._document.view import ResultView, View, capital
from casesquared._findings.balance import SMD_THRESHOLD
from casesquared._findings.findings import Source

# Each is listed if the methods cite it with these words.
_REFERENCES = {
    "Chen, Ye and Small (2025)": "Chen K, Ye T, Small DS. Sensitivity analysis for attributable effects in case² "
    "studies. Biometrics. 2025;81(3). doi:10.1093/biomtc/ujaf102",
    "Dupont (1988)": "Dupont WD. Power calculations for matched case-control studies. Biometrics. "
    "1988;44(4):1157–1168.",
    "Rosenbaum 2000": "Gastwirth JL, Krieger AM, Rosenbaum PR. Asymptotic separability in sensitivity analysis. "
    "J R Stat Soc Series B. 2000;62(3):545–555. doi:10.1111/1467-9868.00249",
    "Holm 1979": "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat. 1979;6(2):65–70.",
    "Silber 2009": "Rosenbaum PR, Silber JH. Amplification of sensitivity analysis in matched observational studies. "
    "J Am Stat Assoc. 2009;104(488):1398–1405. doi:10.1198/jasa.2009.tm08470",
}


def title(view: ResultView, exposure: str = "") -> str:
    exposure = exposure or view.found.presentation.exposure or view.exposed_if or view.exposure
    verb = "preventable by" if view.is_protective else "attributable to"
    return f"{_narrow_cases(view)} {verb} {exposure}"


def _narrow_cases(view: View) -> str:
    """For a title, which cannot lean on a definition."""
    sides = view.found.labels.case
    return capital(
        view.found.presentation.narrow or (f"cases with {view.condition(sides, sides.first)}" if sides else "cases")
    )


def results(view: ResultView) -> Iterator[Block]:
    if not view.is_report:
        return
    if view.found.rows:
        yield Paragraph(" ".join(filter(None, (*_sample(view), *_balance(view)))))
    said = [conclusion.bound(view)]
    if view.has_information and not view.hidden.cells:
        said = [_exposed(view), association.odds_ratios(view), *said, association.estimates(view)]
    if view.found.sensitivity_value:
        said += [conclusion.withstands(view), yardstick.undoing(view), yardstick.strongest(view)]
    yield Paragraph(" ".join(filter(None, [*said, association.unknown_exposures(view)])))


def _exposed(view: ResultView) -> str:
    table = view.found.table
    sides = (("narrow", table.exposed_narrow, table.narrow), ("marginal", table.exposed_marginal, table.marginal))
    shares = (
        f"{part:,} of {view.counted(whole, kind)} ({numerals.percent(part / whole)})" for kind, part, whole in sides
    )
    return f"{capital(view.design.within.strip()) or 'In all'}, {' and '.join(shares)} were {view.groups[0]}."


def references(view: ResultView) -> Iterator[Block]:
    if view.is_report:
        yield from cited(methods.paragraphs(view))


def cited(paragraphs: Iterable[str]) -> Iterator[Block]:
    text = " ".join(paragraphs)
    return (Paragraph(reference, "reference") for words, reference in _REFERENCES.items() if words in text)


def reproducibility(view: ResultView) -> Iterator[Block]:
    if view.is_report:
        yield from closing_note(view, view.found.source)
        if view.found.rows and not view.hidden.below:  # its counts and ranges can single out a case
            yield Paragraph("How the data were read", "heading")
            yield Bullets([*(f"{name}: {how}" for name, how in view.found.columns.items()), *view.found.notes])


def closing_note(view: ResultView, source: Source, *, is_one_design: bool = True) -> Iterator[Block]:
    made = view.found.design
    said = f"These results come from casesquared {source.version}"
    said += f", with the seed {made.seed}." if made.seed is not None else "."
    if source.sha256:
        said += f" The input was {source.file or 'standard input'}, with the SHA-256 checksum {source.sha256}."
    elif view.found.rows:
        said += " The input was a frame in memory, which has no checksum."
    if is_one_design:
        said += f" {view.design.reproducibility(made)}".rstrip()
    if below := view.hidden.below:
        said += (
            f" Counts from 1 to {below - 1} are hidden in the reports, tables and figures, with others that would give "
            "them back by sums or percentages. Bounds, p-values and sensitivity values are shown, and a search over "
            "all possible tables could work counts out from them. The files matched.csv and results.json are not "
            "suppressed."
        )
    if view.found.rows is None and view.hidden.cells:  # the call holds the four counts
        yield Paragraph(said, "aside")
        return
    yield from (Paragraph(f"{said} This repeats the analysis:", "aside"), Paragraph(source.command, "code"))


def _sample(view: ResultView) -> Iterator[str]:
    rows, made, hidden = view.found.rows, view.found.design, view.hidden
    assert rows is not None
    reasons = [cases.reason_in_words(view, why) for why in rows.excluded]
    read = "the records" if hidden.read else counted(rows.read, "record")
    if not reasons:
        yield f"We excluded none of {read if hidden.read else f'the {read}'}."
    elif hidden.read or hidden.reasons:
        yield f"Of {read}, we excluded those {listing(reasons, most=len(reasons))}."
    else:
        parts = [f"{count:,} {why}" for why, count in zip(reasons, rows.excluded.values(), strict=True)]
        total = f"{rows.read - rows.analyzed:,}: " * (len(parts) > 1)
        yield f"Of {read}, we excluded {total}{listing(parts, most=len(parts))}."
    if hidden.after:
        yield "Figure 1 shows the flow of records."
        return
    narrow, marginal = made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal
    if not hidden.before:
        left = "That left" if reasons else "There were"
        yield f"{left} {view.counted(narrow, 'narrow')} and {view.counted(marginal, 'marginal')} (Figure 1)."
    if view.design.has_sets:
        held = view.naming.cases if made.unmatched_narrow or made.unmatched_marginal else "all of them"
        effective = f"; after weighting, the effective number of marginal cases was {made.effective_marginal or 0:,}"
        figure = " (Figure 1)" * hidden.before
        yield f"We analysed {held} in {view.naming.sets}{figure}{effective * bool(made.effective_marginal)}."
        yield cases.shapes(view)


def _balance(view: ResultView) -> Iterator[str]:
    rows = [row for row in view.found.balance_rows if not row.described]
    if rows and (view.found.with_residual_bias or not view.design.is_exact):
        worst = max(rows, key=lambda row: row.imbalance)
        size = "infinite" if worst.no_overlap_after else f"{worst.imbalance:.3f}"
        where, level = f", for {view.name(worst.covariate)}" if worst.imbalance else "", (worst.covariate, worst.level)
        if level in view.hidden.levels:
            size = f"above {SMD_THRESHOLD}" if worst.imbalance > SMD_THRESHOLD else f"at most {SMD_THRESHOLD}"
            where *= worst.imbalance > SMD_THRESHOLD
        elif level in view.hidden.earlier and not worst.no_overlap_after:
            size = f"{worst.imbalance:.2f}"
        yield f"The largest absolute standardized mean difference left was {size}{where} (Table 1)."
    elif view.found.balance_rows:
        yield "Table 1 describes the cases."
    yield balance.unadjusted(view).strip()
    yield from (balance.balance_test(view), balance.imbalance(view))

"""The other parts of a manuscript: its title, results, references and closing note."""

from collections.abc import Iterable, Iterator

from casesquared._base.wording import listing
from casesquared._document import association, balance, cases, conclusion, methods, yardstick
from casesquared._document.blocks import Block, Bullets, Paragraph
from casesquared._document.view import ResultView, View, capital
from casesquared._findings.findings import Source

# Each is listed if the methods cite it with these words.
_REFERENCES = {
    "Chen, Ye and Small (2025)": "Chen K, Ye T, Small DS. Sensitivity analysis for attributable effects in case² "
    "studies. Biometrics. 2025;81(3). doi:10.1093/biomtc/ujaf102",
    "Rosenbaum 2000": "Gastwirth JL, Krieger AM, Rosenbaum PR. Asymptotic separability in sensitivity analysis. "
    "J R Stat Soc Series B. 2000;62(3):545–555. doi:10.1111/1467-9868.00249",
    "Holm 1979": "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat. 1979;6(2):65–70.",
    "Silber 2009": "Rosenbaum PR, Silber JH. Amplification of sensitivity analysis in matched observational studies. "
    "J Am Stat Assoc. 2009;104(488):1398–1405. doi:10.1198/jasa.2009.tm08470",
}


def title(view: ResultView) -> str:
    exposure = (
        view.exposure.removeprefix("the exposure (").removesuffix(")")
        if view.exposure.startswith("the exposure (")
        else view.exposure
    )
    return f"{narrow_cases(view)} {'preventable by' if view.is_protective else 'attributable to'} {exposure}"


def narrow_cases(view: View) -> str:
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
        a, _, c, _ = table = view.found.table
        shares = (
            f"{view.design.within.strip().capitalize() + ', ' if view.design.within else ''}{a:,} of {table.narrow:,} "
            f"{view.narrow} ({a / table.narrow:.1%}) and {c:,} of {table.marginal:,} {view.marginal} "
            f"({c / table.marginal:.1%}) were {view.groups[0]}."
        )
        shares = shares if view.design.within else f"In all, {shares}"
        said = [
            shares,
            association.odds_ratios(view),
            *said,
            association.estimate(view),
            association.usual_estimate(view),
        ]
    if view.found.sensitivity_value:
        said += [conclusion.withstands(view), yardstick.undoing(view), yardstick.strongest(view)]
    yield Paragraph(" ".join(filter(None, said)))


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
            "them back. The files matched.csv and results.json are not suppressed."
        )
    yield from (Paragraph(f"{said} They are repeated by:", "aside"), Paragraph(source.command, "code"))


def _sample(view: ResultView) -> Iterator[str]:
    rows, made, hidden = view.found.rows, view.found.design, view.hidden
    assert rows is not None
    if rows.excluded and (hidden.read or hidden.reasons):
        yield (
            "We excluded records for these reasons: "
            f"{'; '.join(cases.reason_in_words(view, why) for why in rows.excluded)}."
        )
    elif rows.excluded:
        reasons = "; ".join(f"{cases.reason_in_words(view, why)}, {count:,}" for why, count in rows.excluded.items())
        yield f"Of {rows.read:,} records, we excluded {rows.read - rows.analyzed:,} ({reasons})."
    else:
        yield "We excluded no record." if hidden.read else f"We excluded none of the {rows.read:,} records."
    if hidden.before:
        yield "Some eligible cases were in no set." * bool(made.unmatched_narrow or made.unmatched_marginal)
        yield "Figure 1 shows the flow of records." if hidden.after else f"We analysed {view.naming.cases} (Figure 1)."
        return
    narrow, marginal = made.narrow + made.unmatched_narrow, made.marginal + made.unmatched_marginal
    yield f"That left {narrow:,} {view.narrow} and {marginal:,} {view.marginal} (Figure 1)."
    if view.design.has_sets:
        kinds = (("narrow", made.narrow, narrow), ("marginal", made.marginal, marginal))
        held = listing(
            [f"all {kind} cases" if kept == whole else f"{kept:,} of the {kind} cases" for kind, kept, whole in kinds]
        )
        yield f"The {view.naming.sets} held {held}."


def _balance(view: ResultView) -> Iterator[str]:
    rows = [row for row in view.found.balance_rows if not row.described]
    if rows and not view.design.is_exact:
        worst = max(rows, key=lambda row: row.imbalance)
        size = "unbounded" if worst.no_overlap_after else f"{worst.imbalance:.3f}"
        if (worst.covariate, worst.level) in view.hidden.levels and not worst.no_overlap_after:
            size = f"below {int(worst.imbalance * 100) / 100 + 0.01:.2f}"
        where = f", for {view.name(worst.covariate)}" if worst.imbalance else ""
        yield f"The largest absolute standardized mean difference left was {size}{where} (Table 1)."
    elif view.found.balance_rows:
        yield "Table 1 describes the cases."
    yield from (balance.balance_test(view), balance.imbalance(view))

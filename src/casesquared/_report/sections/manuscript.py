"""The other parts of a manuscript: its title, results, references and closing note."""

from collections.abc import Iterator

from casesquared._report.blocks import Block, Paragraph, see
from casesquared._report.gate.hidden import is_hidden
from casesquared._report.sections import association, balance, cases, conclusion, methods
from casesquared._report.sections.report import Results
from casesquared._report.sections.view import View, capital, sentences

_MOST_TOLD = 3  # results of a comparison that get a paragraph each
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
    "Ding 2017": "VanderWeele TJ, Ding P. Sensitivity analysis in observational research: introducing the E-value. "
    "Ann Intern Med. 2017;167(4):268–274. doi:10.7326/M16-2607",
}


def title(report: Results) -> str:
    """A title stands before any definition, so it spells out what the user gave no words for."""
    view, sides = report.one, report.one.found.labels.case
    narrow = view.found.presentation.narrow or (
        f"cases with {view.condition(sides, sides.first)}" if sides else "cases"
    )
    if report.types:
        narrow = view.found.presentation.narrow or "cases"
    exposure = report.exposure
    if exposure == view.exposure and not view.found.presentation.exposure:
        exposure = view.exposed_if or exposure
    by = [sides.column if view.found.presentation.narrow else view.name(sides.column)] if sides and report.types else []
    by += [view.name(report.whole.by)] if report.whole.by else []
    return f"{capital(narrow)} in relation to {exposure}{', by ' if by else ''}{' and '.join(by)}"


def results(report: Results) -> Iterator[Block]:
    if not report.is_report:
        return
    unknown = "" if report.is_many else association.unknown_exposures(report.one)
    sample = _citing("flow", sentences(*cases.sample(report, unknown)))
    said = [sentences(sample, balance.largest(report), *balance.left_over(report))]
    if report.is_many:
        said.append(sentences(_citing("bounds", conclusion.overall(report)), conclusion.heterogeneity(report)))
    told = conclusion.evident(report)[:_MOST_TOLD] if report.is_many else report.views
    yield from map(Paragraph, filter(None, [*said, *(sentences(*_result(report, view)) for view in told)]))


def _citing(name: str, text: str) -> str:
    return text and f"{text.removesuffix('.')}{see(name)}."


def _result(report: Results, view: View) -> Iterator[str]:
    if view.has_information and not is_hidden(*view.found.table):
        where = f"{view.design.within.strip() or 'in all cases'}{report.within(view)}"
        where = f"for {view.exposure} {where}" if report.exposure != view.exposure else where
        where = f"for {view.compared.type}, {where}" if view.compared.type else where
        yield f"{capital(where)}, {association.exposed(view, view.found.table)} were {view.groups[0]}{see('counts')}."
        yield association.odds_ratio(view)
    shares = _citing("grid" if report.is_many else "bounds", conclusion.shares(view))
    yield from (conclusion.bound(report, view), shares, association.estimate(view))
    if view.found.sensitivity_value:
        yield from (
            conclusion.withstands(view),
            _citing("benchmarks", conclusion.strongest(view)),
            conclusion.unmoved(view),
        )


def references(report: Results) -> Iterator[Block]:
    return cited(" ".join(methods.paragraphs(report)) if report.is_report else "")


def cited(text: str) -> Iterator[Block]:
    return (Paragraph(reference, "reference") for words, reference in _REFERENCES.items() if words in text)


def reproducibility(report: Results) -> Iterator[Block]:
    if not report.is_report:
        return
    view, source, made = report.one, report.whole.source, report.one.found.design
    said = [f"The seed was {made.seed}." if made.seed is not None else ""]
    if source.files:
        said += [f"One input was {each.file}, with the SHA-256 checksum {each.sha256}." for each in source.files]
    elif source.sha256:
        said.append(f"The input was {source.file or 'standard input'}, with the SHA-256 checksum {source.sha256}.")
    elif view.found.labels.case:
        said.append("The input was a frame in memory, which has no checksum.")
    said.append("" if len(report.designs) > 1 else view.design.reproducibility(made))
    if below := report.whole.below:
        said.append(
            f"Counts from 1 to {below - 1} are hidden, with others that would give them back by sums or percentages. "
            "Bounds, p-values and sensitivity values are shown, and a search over all possible tables could work "
            "counts out from them. The files matched.csv, study.toml and results.json are not suppressed."
        )
    if source.command:
        yield Paragraph(sentences(*said, "This repeats the analysis:"), "aside")
        yield Paragraph(source.command, "code")
    else:
        yield Paragraph(sentences(*said, "The command is not shown, since it could identify a case."), "aside")
    if read := report.whole.reading or list(dict.fromkeys(_definitions(report))):
        accounts = (each if each.endswith(".") else f"{each}." for each in read)
        yield Paragraph(sentences("How the data were read.", *accounts), "aside")


def _definitions(report: Results) -> Iterator[str]:
    for view in report.views:
        labels = view.found.labels
        for sides, words in ((labels.case, ("narrow", "marginal")), (labels.exposure, view.groups)):
            if sides:
                yield f"{words[0].title()}: {view.condition(sides, sides.first)}"
                yield f"{words[1].title()}: {view.condition(sides, sides.second)}"

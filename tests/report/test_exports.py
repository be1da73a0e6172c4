"""Tables in LaTeX, in Markdown and in a terminal."""

import re
import shutil
import subprocess

import pytest

from casesquared._report.blocks import Document, Line, Section, TextTable
from casesquared._report.fitting import cell_width
from casesquared._report.renderers import exports, text

SIGNS = "‡ † − ± ² α ≠ ∞ Γ Θ Δ ≥ ≤ · × – …"
HOSTILE = r"[a] *b* \input{x} $1 & 50% #_^~ <i>|`--"
GROUPS = [f"{kind}, {when} (N = 14,912)" for when in ("before", "after") for kind in ("Deaths by ejection", "Marginal")]
WIDE = TextTable(
    "balance",
    "Caption.",
    ("Characteristic", *GROUPS[:2], "SMD before", *GROUPS[2:], "SMD after"),
    [
        Line(
            (
                "Model year of the vehicle, as it was registered",
                *["2001 (1997, 2004)"] * 2,
                "−0.193",
                "7 (0.1)",
                "8 (0.1)",
                "0.001",
            )
        ),
        Line(("Road", *[""] * 6)),
        Line(("principal arterial", *["11,121 (74.6)", "11,122 (74.6)", "* −0.976"] * 2), indented=True),
    ],
    key="A key.",
)


def plain(*labels):
    return TextTable("any", "", ("Label", "n"), [Line((label, "1")) for label in labels], key=" ".join(labels))


def in_terminal(table):
    return text.render(Document("", "", [Section("", "", [table])])).splitlines()


@pytest.fixture
def compiled(tmp_path):
    def log(program, *tables):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
        body = "\n".join(map(exports.latex, tables))
        start = r"\documentclass{article}\setlength{\textwidth}{6.5in}\setlength{\parindent}{0pt}\begin{document}"
        (tmp_path / "tables.tex").write_text(f"{start}\n{body}\\end{{document}}", "utf-8")
        ran = subprocess.run([program, "-interaction=nonstopmode", "tables.tex"], cwd=tmp_path, capture_output=True)
        assert ran.returncode == 0, ran.stdout
        return (tmp_path / "tables.log").read_text("latin-1")

    return log


def test_our_own_signs_need_no_unicode():
    assert exports.latex(plain(SIGNS)).isascii()


def test_latex_compiles_and_fits_the_page(compiled):
    assert not re.findall("Overfull|Missing character", compiled("pdflatex", plain(SIGNS, HOSTILE, "é ß"), WIDE))


def test_other_scripts_compile_with_xelatex(compiled):
    assert "Output written" in compiled("xelatex", plain("死亡", "חגורה", "смерть\x00"))


def test_a_stacked_table_loses_no_word():
    rows = [row.removesuffix(r" \\").split("&") for row in exports.latex(WIDE).splitlines() if "&" in row]
    read = [" ".join(" ".join(column).replace(r"\quad", "").split()) for column in zip(*rows, strict=True)]
    columns = zip(WIDE.header, *(line.cells for line in WIDE.lines), strict=True)
    assert read == [" ".join(filter(None, cells)).replace("−", "$-$").replace("*", "{*}") for cells in columns]


def test_a_small_table_is_a_plain_tabular_and_then_its_key():
    assert exports.latex(plain("a")).splitlines()[:7] == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"Label & n \\",
        r"\hline",
        r"a & 1 \\",
        r"\hline",
        r"\end{tabular}",
    ]
    assert exports.markdown(plain("a|b")) == "| Label | n |\n| :-- | --: |\n| a\\|b | 1 |\n\na\\|b\n"


def test_a_wide_table_goes_on_below_in_a_terminal():
    lines = [
        Line((label, *(f"{row}{column} (1.00 to 2.00)" for column in range(9)))) for row, label in enumerate("甲乙", 1)
    ]
    shown = in_terminal(TextTable("any", "", ("Exposure", *["Odds ratio"] * 9), lines))
    assert max(map(cell_width, shown)) <= 100
    for label, *cells in (line.cells for line in lines):
        assert [cell for row in shown if label in row for cell in re.split(" {2,}", row.strip())[1:]] == cells


def test_a_long_label_wraps_in_a_terminal():
    shown = in_terminal(TextTable("any", "", ("Label", "n"), [Line(("死" * 120, "1"))]))
    assert (max(map(cell_width, shown)) <= 100, "".join(shown).count("死")) == (True, 120)

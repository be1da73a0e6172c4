"""The Word report, read back as a co-author's program would."""

import io
import math
import zipfile

import docx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats

import casesquared as cs
from casesquared._report.blocks import Bullets, Document, Fact, Facts, Figure, Line, Paragraph, Section, TextTable
from casesquared._report.charts import FlowChart
from casesquared._report.renderers import word
from tests.studies import SIDES, registry

FRAME = registry(1500)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("word") / "report.docx"
    cs.analyze(FRAME, **SIDES, exact="sex", describe="age").save(path)
    return docx.Document(path)


def written(*blocks, title="Title", pngs=None):
    return word.report(Document(title, "Subtitle", [Section("only", "Heading", blocks)]), pngs or {})


def opened(*blocks, **options):
    return docx.Document(io.BytesIO(written(*blocks, **options)))


def rows(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def headed(file, first):
    (table,) = (table for table in file.tables if table.cell(0, 0).text == first)
    return rows(table)


def png(pixels):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png", dpi=(100, 100))
    return file.getvalue()


def test_the_counts_are_those_of_the_data(saved):
    (d, c), (b, a) = pd.crosstab(FRAME.narrow, FRAME.exposed).to_numpy()
    assert [row[1:] for row in headed(saved, "Cases")[1:]] == [
        [f"{n:,}" for n in (x, y, x + y)] for x, y in ((a, b), (c, d), (a + c, b + d))
    ]


def test_table_one_describes_the_data(saved):
    header, *body = headed(saved, "Characteristic")
    lines = {row[0].lower(): row for row in body}
    for column, group in ((1, FRAME[FRAME.narrow == 1]), (2, FRAME[FRAME.narrow == 0])):
        women = group.sex == "female"
        assert header[column].endswith(f"\n(N = {len(group):,})")
        assert lines["female"][column] == f"{women.sum():,} ({100 * women.mean():.1f})"
        assert float(lines["age"][column].split()[0]) == pytest.approx(group.age.median(), abs=0.5)


def test_the_facts_and_bounds_are_those_of_the_papers_rule(tmp_path):
    a, b, c, d = 60, 40, 30, 170

    def bound(gamma):
        """The fewest caused cases whose removal leaves a table that is not rejected."""
        tails = (stats.nchypergeom_fisher.sf(a - n - 1, 300 - n, a + c - n, a + b - n, gamma) for n in range(a + 1))
        return next(n for n, tail in enumerate(tails) if tail > 0.05)

    cs.table(a, b, c, d, gamma=[1, 2, 4]).save(tmp_path / "report.docx")
    file = docx.Document(tmp_path / "report.docx")
    assert [(row[0], row[1]) for row in headed(file, "Γ")[1:]] == [(str(g), str(bound(g))) for g in (1, 2, 4)]
    ratio, estimate, least, undoing = (float(cell.paragraphs[1].text) for cell in file.tables[0].rows[0].cells)
    assert ratio == pytest.approx(stats.contingency.odds_ratio([[a, b], [c, d]]).statistic, abs=0.005)
    assert (estimate, least) == (round(a - b * c / (d + 1)), bound(1))
    assert bound(undoing) > 0 == bound(undoing + 0.02)


def test_captions_are_numbered_and_stay_with_what_they_name(saved):
    captions = [each for each in saved.paragraphs if each.style.name == "Caption"]
    for kind, count in (("Table", len(saved.tables) - 1), ("Figure", len(saved.inline_shapes))):
        own = [each for each in captions if each.text.startswith(kind)]
        assert [each.text.split(".")[0] for each in own] == [f"{kind} {n + 1}" for n in range(count)]
        assert count >= 3
    for each in captions:
        if each.text.startswith("Table"):
            assert each.paragraph_format.keep_with_next
            assert each._p.getnext().xpath("w:tr[1]/w:trPr/w:tblHeader")
        else:
            assert each._p.getprevious().xpath(".//wp:docPr/@descr") == [each.text]
    assert {"Methods", "Results"} <= {each.text for each in saved.paragraphs if each.style.name == "Heading 1"}


def test_everything_fits_between_the_margins(saved):
    page = saved.sections[0]
    room = page.page_width - page.left_margin - page.right_margin
    assert max(sum(column.width for column in table.columns) for table in saved.tables) <= room
    assert max(shape.width for shape in saved.inline_shapes) <= room


def test_every_role_has_a_style():
    roles = Paragraph.__annotations__["role"].__args__
    file = opened(*(Paragraph(role, role) for role in roles))
    assert len({each.style.name for each in file.paragraphs[3:]}) == len(roles)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ('</w:t><w:br/> & "it\'s" ]]>', None),
        ("死亡 (חגורת בטיחות) حزام الأمان 😀", None),
        ("a\x00b\x0b\ufffe\ud800\u202e\n", r"a\x00b\x0b\ufffe\ud800\u202e\n"),
        ("long" * 100, None),
    ],
    ids=["markup", "scripts", "controls", "long"],
)
def test_users_text_stays_text(text, shown):
    shown = shown or text
    table = TextTable("any", text, (text, "n"), [Line((text, "1"))], key=text)
    blocks = Paragraph(text), Bullets([text]), table, Facts([Fact(text, "1", text)]), Figure(FlowChart([]), text)
    file = opened(*blocks, title=text, pngs={"flow": png(np.zeros((9, 9), np.uint8))})
    assert [each.text for each in file.paragraphs].count(shown) == 6
    assert [rows(table) for table in file.tables] == [[[shown, "n"], [shown, "1"]], [[f"{shown}\n1\n{shown}"]]]
    assert sum(column.width.inches for column in file.tables[0].columns) <= 6.5


def test_only_right_to_left_words_are_marked_so():
    runs = opened(Paragraph("of חגורת בטיחות (95%)")).paragraphs[-1].runs
    assert [(run.text, bool(run.font.rtl)) for run in runs] == [
        ("of ", False),
        ("חגורת בטיחות", True),
        ("\u200e (95%)", False),
    ]


def test_a_figure_of_several_pages_is_cut_between_its_lines():
    pixels = np.where(np.arange(3000)[:, None] % 20 < 15, 0, 255).astype(np.uint8).repeat(600, axis=1)
    file = opened(Figure(FlowChart([]), "Tall."), pngs={"flow": png(pixels)})
    heights = [round(100 * shape.height.inches) for shape in file.inline_shapes]
    assert (sum(heights), len(heights)) == (3000, math.ceil(3000 / 820))
    assert all(cut % 20 >= 15 for cut in np.cumsum(heights)[:-1])


def test_the_file_holds_no_time_or_maker():
    with zipfile.ZipFile(io.BytesIO(written(Paragraph("Text")))) as file:
        assert {each.date_time[0] for each in file.infolist()} == {1980}
        assert not any(b"python-docx" in file.read(name) for name in file.namelist())
        assert b"created" not in file.read("docProps/core.xml")

"""Excel workbooks, written here by openpyxl."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart

from casesquared._data.formats.read import read
from tests.cases.tables import pick, refusal, shown

ROWS = [["case", "smoker", "age"], [1, True, 31], [0, False, 40.5], [0, True, 52]]


@pytest.fixture
def saved(tmp_path):
    def save(change=lambda sheet: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets or {"cases": ROWS}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(sheet)
        book.save(tmp_path / "cases.xlsx")
        return tmp_path / "cases.xlsx"

    return save


def test_a_table_below_a_title_with_cells_of_every_type(saved):
    rows = [
        [],
        [None, "Deaths in 2020"],
        [],
        [None, "id", "case", "smoker", "kg", "day"],
        [None, "007", 1, True, 1.234, dt.date(2020, 1, 31)],
        [],
        [None, 8, "0", False, "2,5", "2020-02-01"],
        [None, "009", 0, True, None, dt.datetime(2020, 2, 2, 12)],
    ]
    dataset = read(saved(cases=rows))
    assert dataset.frame["id"].tolist() == ["007", 8, "009"]
    assert dataset.notes[1:] == (
        "The column names are in row 4; skipped 1 row above it.",
        "Skipped 1 blank row.",
    )
    cases = pick(dataset, covariates=["kg", "day"])
    assert (cases.narrow.tolist(), cases.exposed.tolist()) == ([True, False, False], [True, False, True])
    assert shown(cases.covariates[0]) == ["1.234", "2.5", "(missing)"]
    assert shown(cases.covariates[1]) == ["2020-01-31", "2020-02-01", "2020-02-02T12:00:00"]


def test_among_several_sheets_one_must_be_named(saved):
    path = saved(Old=ROWS[:2], New=ROWS, Empty=[])
    assert '"Old", "New" and "Empty"; name the one to read with --sheet' in refusal(read, path)
    assert [len(read(path, sheet=sheet).frame) for sheet in ("New", " old", "2", 1)] == [3, 1, 3, 1]
    assert 'no sheet "0"' in refusal(read, path, sheet=0)
    assert "empty" in refusal(read, path, sheet="Empty")


def test_empty_sheets_notes_and_hidden_sheets_are_passed_over(saved):
    path = saved(
        lambda sheet: setattr(sheet, "sheet_state", "hidden"),
        Empty=[],
        About=[["Notes"], ["None"]],
        Cases=ROWS,
        Old=ROWS,
    )
    assert read(path).notes == ('Read the sheet "Cases" of a workbook.',)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda sheet: sheet.cell(3, 3, "#DIV/0!"), "1 cell with an error"),
        (lambda sheet: sheet.cell(3, 3, "=C2+1"), "1 formula with no saved result"),
        (lambda sheet: sheet.merge_cells("C2:C3"), "the others are missing. The first is in row 2"),
    ],
)
def test_cells_that_only_look_empty_get_a_warning(saved, change, words):
    dataset = read(saved(change))
    assert words in dataset.warnings[0]
    assert dataset.frame["age"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("cell", "age"),
    [(b'<c r="C2"><f>30+1</f><v>31</v></c>', "31"), (b'<c r="C2" t="s"><v/></c>', "(missing)")],
)
def test_cells_as_other_programs_write_them(saved, tmp_path, cell, age):
    with zipfile.ZipFile(saved()) as old, zipfile.ZipFile(tmp_path / "other.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<c r="C2".*?</c>', cell, old.read(name)))
    dataset = read(tmp_path / "other.xlsx")
    assert (shown(pick(dataset, covariates=["age"]).covariates[0])[0], dataset.warnings) == (age, ())


def test_a_number_held_as_text_has_no_usual_decimal_mark(saved):
    path = saved(cases=[["case", "smoker", "income"], [1, 1, "35.572"], [0, 0, "12.001"]])
    assert "--decimal" in refusal(pick, path, covariates=["income"])
    assert shown(pick(read(path, decimal=","), covariates=["income"]).covariates[0]) == ["35572", "12001"]


def test_a_far_off_cell_is_refused_before_the_sheet_is_loaded(saved):
    assert "1,048,576 rows by 16,384 columns" in refusal(read, saved(lambda sheet: sheet.cell(2**20, 2**14, 1)))


def test_refusals(saved):
    assert "workbook is empty" in refusal(read, saved(cases=[]))
    assert "no rows" in refusal(read, saved(cases=ROWS[:1]))
    assert "Row 9 is blank" in refusal(read, saved(), header_row=9)
    path = saved()
    path.write_bytes(path.read_bytes()[:-200])
    assert "cut off or damaged" in refusal(read, path)
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "damaged workbook" in refusal(read, path)


def rewritten(path, change):
    """The workbook with `change` applied to the name and the content of each part."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_name("other"), "w") as new:
        for name in old.namelist():
            new.writestr(change(name.encode()).decode(), change(old.read(name)))
    return path.with_name("other")


@pytest.mark.parametrize(
    ("results", "asks_to_calculate", "warns"),
    [([0, 0], True, True), ([0, 0], False, False), ([0] * 10, False, True), ([0] * 10 + [1], False, False)],
)
def test_formulas_that_were_saved_as_0_without_being_calculated(saved, results, asks_to_calculate, warns):
    def change(part):
        part = re.sub(rb"<f>(\d)</f><v ?/?>(</v>)?", rb"<f>\1</f><v>\1</v>", part)
        return part if asks_to_calculate else part.replace(b'fullCalcOnLoad="1"', b"")

    dataset = read(rewritten(saved(cases=[["id", "x"], *([1, f"={result}"] for result in results)]), change))
    assert dataset.frame["x"].tolist() == results
    assert ["never calculated" in warning for warning in dataset.warnings] == [True] * warns


@pytest.mark.parametrize("folder", [b"", b"book/"])
def test_a_workbook_whose_parts_lie_elsewhere(saved, folder):
    dataset = read(rewritten(saved(lambda sheet: sheet.cell(3, 3, "#N/A")), lambda part: part.replace(b"xl/", folder)))
    assert dataset.frame["case"].tolist() == [1, 0, 0]
    assert "1 cell with an error" in dataset.warnings[0]


def test_a_duration_too_long_to_hold(saved):
    assert "too large" in refusal(read, saved(lambda sheet: setattr(sheet.cell(2, 3, 1e99), "number_format", "[h]:mm")))


def test_a_chart_sheet_is_passed_over_or_refused(saved):
    path = saved(lambda sheet: sheet.parent.create_chartsheet("Figure", 0).add_chart(BarChart()))
    assert len(read(path).frame) == 3
    assert '"Figure" is a chart' in refusal(read, path, sheet=1)


@pytest.mark.parametrize("cell", [b'<c r="AN1000000"', b"<c s='0' r='AN1000000'", b"<c/>" * 39 + b"<c"])
def test_a_stray_cell_within_the_limit_of_cells_is_refused_too(saved, cell):
    path = rewritten(
        saved(lambda sheet: sheet.cell(10**6, 40, 1)), lambda part: part.replace(b'<c r="AN1000000"', cell)
    )
    assert "1,000,000 rows by 40 columns but is nearly empty" in refusal(read, path)


def test_a_far_off_cell_that_is_only_formatted_does_no_harm(saved):
    assert len(read(saved(lambda sheet: setattr(sheet.cell(10**6, 40), "number_format", "0.0"))).frame) == 3


def test_a_far_off_cell_in_an_opendocument_sheet(tmp_path):
    def save(last):
        cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="2"/>'
        gap = '<table:table-cell table:number-columns-repeated="60"/>'
        rows = [(3, cell + gap), (10**6, gap), (1, gap + cell * last)]
        xml = "".join(f'<table:table-row table:number-rows-repeated="{n}">{row}</table:table-row>' for n, row in rows)
        with zipfile.ZipFile(tmp_path / "a", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", f'<table:table table:name="S">{xml}</table:table>')
        return tmp_path / "a"

    assert read(save(last=False)).frame.shape == (2, 2)
    assert "1,000,004 rows by 62 columns" in refusal(read, save(last=True))


def test_a_far_off_cell_in_a_binary_sheet(tmp_path):
    records = [(b"\x91\x01", 0), (b"\x00", 0), (b"\x05", 0), (b"\x00", 999_999), (b"\x05", 39), (b"\x01", 900)]
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
        sheet = b"".join(kind + b"\x10" + place.to_bytes(16, "little") for kind, place in records)
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    assert "1,000,000 rows by 40 columns" in refusal(read, tmp_path / "a")


@pytest.mark.parametrize(("form", "above"), [("0%", [0, 1, 3]), ("0.0 %", [0, 1, 3]), ('0.0"%"', [1])])
def test_a_cell_that_is_shown_as_a_percentage_is_read_so(saved, form, above):
    def shown_so(sheet):
        for cell in sheet["D"]:
            cell.number_format = form

    rows = [[None, n % 2, n < 2, cell] for n, cell in enumerate([0.1, ">95%", 0.07, 0.12345])]
    path = saved(shown_so, cases=[[], [None, "case", "smoker", "staining"], *rows])
    cases = pick(path, exposure="staining", exposed=">=10", unexposed="<10")
    assert [row for row in cases.rows if cases.exposed[row]] == above
    assert "40%" in str([*read(path).notices, *cases.notices][0])


def test_percentages_are_read_beside_text_with_decimal_commas(saved):
    def shown_so(sheet):
        for cell in sheet["C"]:
            cell.number_format = "0.0%"

    rows = [[n % 2, n < 2, cell] for n, cell in enumerate([0.125, "<0,5%", 0.07, 0.4])]
    dataset = read(saved(shown_so, cases=[["case", "smoker", "staining"], *rows]), decimal=",")
    assert pick(dataset, exposure="staining", exposed=">=10", unexposed="<10").exposed.tolist() == [1, 0, 0, 1]

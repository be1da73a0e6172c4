"""Text files as people save them."""

import bz2
import csv
import gzip
import hashlib
import io
import lzma
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from casesquared._base import limits
from casesquared._data.formats.read import read
from casesquared._data.formats.text.body import careful_body, quick_body
from tests.cases.tables import pick, refusal

PLAIN = "id,town,age\n007,Zürich,31\n008,Málaga,\n009,NA,1.0\n"
CELLS = {"id": ["007", "008", "009"], "town": ["Zürich", "Málaga", "NA"], "age": ["31", "", "1.0"]}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "cases.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "cases.csv"

    return save


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


FORMS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    **{f"delimiter {mark!r}": PLAIN.replace(",", mark) for mark in ";\t|"},
    **{f"line end {end!r}": PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n")},
    "no last line end": PLAIN[:-1],
    "DOS end": PLAIN + "\x1a",
    "declared delimiter": "sep=:\n" + PLAIN.replace(",", ":"),
    "title": "Deaths, 2012\n\n" + PLAIN,
    "padded title": "Deaths,,\nExported:,today,\n,,\n" + PLAIN,
    "title with commas": "Deaths, by town, age, id, 2012\n" + PLAIN.replace(",", ";"),
    "comment": "# id, town, age, as agreed\n" + PLAIN,
    "blank rows": "\n" + PLAIN.replace("31\n", "31\n,,\n  \n") + ",,\n\n",
    "footnote": PLAIN + "\nSource: the registry\n",
    "spare delimiters in the rows": PLAIN.replace("\n", ",,\n").replace("age,,", "age"),
    "spare delimiter in the header": PLAIN.replace("age", "age,"),
    "quoted": PLAIN.replace("Zürich", '"Zürich"').replace("id", '"id"'),
    "spaces before quotes": PLAIN.replace("Zürich", '  "Zürich"'),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "zip": zipped({"data/": "", "data/cases.csv": PLAIN, "__MACOSX/._cases.csv": "x"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_cells_as_they_were(saved, form):
    assert read(saved(FORMS[form])).frame.to_dict("list") == CELLS


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    dataset = read("-")
    assert (dataset.frame.to_dict("list"), dataset.name) == (CELLS, None)


def test_the_account_of_the_file(saved):
    content = gzip.compress(("Deaths\n" + PLAIN.replace("31\n", "31\n\n").replace(",", ";")).encode("utf-16"))
    dataset = read(saved(content))
    assert dataset.notes == (
        "Unpacked from gzip.",
        "Read as semicolon-separated text in UTF-16.",
        "The column names are in row 2; skipped 1 row above it.",
        "Skipped 1 blank row.",
    )
    assert (dataset.name, dataset.sha256) == ("cases.csv", hashlib.sha256(content).hexdigest())
    assert read(dataset) is dataset


def test_a_file_that_may_be_cut_off_in_its_last_cell_gets_a_note(saved):
    assert "cut off" in read(saved(PLAIN[:-2])).notes[-1]


def test_a_code_page_is_assumed_aloud_and_can_be_named(saved):
    path = saved("town,n\nŁódź,1\n".encode("cp1250"))
    assert "read as Windows-1252" in read(path).warnings[0]
    named = read(path, encoding="cp1250")
    assert (named.frame["town"][0], named.warnings) == ("Łódź", ())


def test_quoted_cells_may_hold_anything(saved):
    dataset = read(saved('a,b,c\n"one\r\ntwo","x,""y""",5\'10"\n'))
    assert (dataset.frame.iloc[0].tolist(), dataset.warnings) == (["one\r\ntwo", 'x,"y"', "5'10\""], ())


def test_rows_lost_between_two_stray_quotes_get_a_warning(saved):
    assert "not read as cases. It is in row 2." in read(saved('a,b,c\n1,",x\n2,y,x\n3,",x\n4,y,x\n')).warnings[0]


def test_semicolons_win_over_decimal_commas_and_vouch_for_them(saved):
    path = saved("case;smoker;kg, net\n1;1;3,125\n0;0;2,750\n1;0;4,001\n")
    assert pick(path, covariates=["kg, net"]).covariates[0].numbers.tolist() == [3.125, 2.75, 4.001]
    assert "--decimal" in refusal(pick, saved("case;smoker;g\n1;1;3.125\n0;0;2.750\n"), covariates=["g"])


def test_messages_number_the_rows_as_a_spreadsheet_does(saved):
    path = saved("Title\ncase,smoker,age\n1,1,20\n\n0,1,old\n0,0,30\n")
    assert '"old" (row 5)' in refusal(pick, path, covariates=["age"])


def test_a_header_that_was_not_found_can_be_named(saved):
    path = saved("one,two,three\ncase,smoker,age\n1,1,20\n0,0,30\n")
    assert "give --header-row 2" in refusal(pick, path)
    assert pick(read(path, header_row=2)).narrow.tolist() == [True, False]


def test_a_delimiter_that_was_not_found_can_be_named(saved):
    path = saved("case  smoker\n1 1\n0   0\n")
    assert "--delimiter" in refusal(pick, path)
    assert pick(read(path, delimiter="space")).narrow.tolist() == [True, False]


def test_a_column_without_a_name_is_kept(saved):
    assert read(saved(",a,b\n0,x,y\n1,x,y\n")).frame.columns.tolist() == ["column 1", "a", "b"]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("", {}, "The file is empty"),
        ("\ufeff \n,,\n", {}, "The file is empty"),
        ("id,age\n", {}, "column names but no rows"),
        ("id,age", {}, "column names but no rows"),
        (PLAIN + "010,Bas", {}, "Row 5 has 2 cells where 3 are expected, so the file may be cut off"),
        (PLAIN + "\n01", {}, "Row 6 has 1 cell"),
        (PLAIN + "010,Basel, CH,\n", {}, "Row 5 has 4 cells where 3 are expected, so a cell may hold"),
        ("a,b,c\n1,x,y,z\n2,x,y,z\n", {}, "the header may lack a name"),
        (PLAIN + '010,Basel,"4', {}, "Line 5 of the file has a quote that never closes"),
        (PLAIN + '010,"Big" Town,4\n', {}, "Line 5 of the file has a quoted cell with more text"),
        pytest.param(PLAIN + '010,"' + "x\n" * 70_000, {}, "more than 131,072 characters", id="long"),
        (bytes(range(256)), {}, "The file is binary"),
        (PLAIN + "\x00" * 9, {}, "The file is binary"),
        (PLAIN + "010,Ba\x00sel,4\n", {}, "Line 5 of the file holds a zero byte"),
        (
            PLAIN.encode() + "010,Genève,4\n".encode("cp1252"),
            {},
            "Line 5 of the file is not UTF-8 text although",
        ),
        (b"a,b\n\x81\x8d,1\n", {}, "neither UTF-8 (see line 2) nor Windows-1252"),
        (FORMS["cp1252"], {"encoding": "utf-8"}, "Line 2 of the file is not utf-8 text"),
        (FORMS["utf-16"][:-1], {}, "cut off"),
        ("<html><table></table></html>", {}, "HTML"),
        ('[{"id": 1, "age": 2}]', {}, "JSON"),
        *[(FORMS[form][:-12], {}, "cut off or damaged") for form in ("gzip", "bzip2", "xz", "zip")],
        (zipped({"a.csv": PLAIN, "b.csv": PLAIN}), {}, 'holds 2 files ("a.csv" and "b.csv")'),
        (zipped({}), {}, "archive is empty"),
        (gzip.compress(gzip.compress(gzip.compress(FORMS["gzip"]))), {}, "packed more than 3 times"),
        (PLAIN, {"header_row": 9}, "Row 9 is blank or past the end"),
        (PLAIN, {"header_row": 0}, "--header-row must be a whole number of at least 1"),
        (PLAIN, {"sheet": "a"}, "--sheet does not apply to a text file"),
        (PLAIN, {"encoding": "klingon"}, "not a known encoding"),
        (PLAIN, {"encoding": "base64"}, "not a known encoding"),
        (PLAIN, {"delimiter": "::"}, "--delimiter must be one character"),
        (PLAIN, {"decimal": ";"}, "--decimal must be"),
        (PLAIN, {"date_order": "dym"}, "--date-order must be"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(saved, content, options, words):
    assert words in refusal(read, saved(content), **options)


def test_paths_that_are_not_files(tmp_path):
    assert 'absent.csv"; check the path' in refusal(read, tmp_path / "absent.csv")
    assert "is a folder" in refusal(read, tmp_path)
    assert "web address" in refusal(read, "https://example.invalid/cases.csv")
    assert "cannot be opened" in refusal(read, tmp_path / ("x" * 300))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda b: zipped({"a": b})])
def test_the_limit_on_unpacked_size(saved, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    assert "limit of 1 MiB once unpacked" in refusal(read, saved(pack(b"a,b\n" * (2**18 + 1))))


@pytest.mark.parametrize("content", [PLAIN, PLAIN + '010,"a\nb",4\n'])
def test_the_limit_on_cells(saved, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_CELLS", 8)
    assert "past the limit of 8 cells" in refusal(read, saved(content))


CELL = st.text("a1é '\\;\t\u00a0", max_size=3) | st.sampled_from(['"a,b"', '""', '"a""b"', '"', '"a"b', '"a\nb"'])


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELL, min_size=2, max_size=2) | st.just([]), max_size=4),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_the_quick_parser_agrees_with_the_careful_one_or_stands_back(rows, end):
    text = end.join(["a,b", "1,2", *map(",".join, rows)])
    quick = quick_body(text, ",", 1, 2)
    assert quick is not None or '"' in text
    if quick is not None:
        parsed = list(enumerate(csv.reader(io.StringIO(text, newline=""), strict=True), 1))[1:]
        careful = careful_body(iter([row for row in parsed if "".join(row[1]).strip()]), ["a", "b"])
        assert [each.to_pylist() for each in quick.columns] == [each.to_pylist() for each in careful.columns]
        assert quick.row_numbers.tolist() == careful.row_numbers.tolist()

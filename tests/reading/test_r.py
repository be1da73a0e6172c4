"""R's own files, and the text that `write.table` writes."""

import bz2
import gzip
import lzma

import pandas as pd
import pyarrow as pa
import pytest

from casesquared._base import limits
from casesquared._data.formats.cells import cell_text
from casesquared._data.formats.read import read
from tests.cases.tables import pick, refusal
from tests.reading import r_files as r

SMALL = r.frame(2, case=r.integers([1, 0]), smoker=r.logicals([1, 0]))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "cases").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "cases"

    return save


def spelled(dataset):
    return {name: list(map(cell_text, column)) for name, column in dataset.frame.items()}


# 2020-01-01 and 2020-07-01 at 00:00 UTC. Berlin is one hour ahead in winter and two in summer.
WINTER, SUMMER = 1_577_836_800, 1_593_561_600
TIME = ["POSIXct", "POSIXt"]
COLUMNS = {
    "real": (r.reals([1.5, None, float("nan")]), ["1.5", "", ""]),
    "integer": (r.integers([7, None, -1]), ["7", "", "-1"]),
    "logical": (r.logicals([1, None, 0]), ["True", "", "False"]),
    "text": (r.texts(["Köln", None, (b"\x80 caf\xe9", 4)]), ["Köln", "", "€ café"]),
    "factor": (r.integers([2, None, 3], levels=["b", "a", None], class_=["factor"]), ["a", "", ""]),
    "Date": (r.reals([18_262.5, None, -1], class_=["Date"]), ["2020-01-01", "", "1969-12-31"]),
    "IDate": (r.integers([1, None, 99_999_999], class_=["IDate", "Date"]), ["1970-01-02", "", "99999999"]),
    "POSIXct": (
        r.reals([WINTER - 3600, None, SUMMER], class_=TIME, tzone=["Europe/Berlin"]),
        ["2020-01-01", "", "2020-07-01 02:00:00"],
    ),
    "endless": (
        r.reals([WINTER, None, float("inf")], class_=TIME, tzone=["Europe/Berlin"]),
        ["2020-01-01 01:00:00", "", "inf"],
    ),
    "difftime": (r.reals([36, None, 6], class_=["difftime"], units=["hours"]), ["1.5", "", "0.25"]),
    "integer64": (r.reals([2**60 + 1, -(2**63), -1], ">q", class_=["integer64"]), [str(2**60 + 1), "", "-1"]),
    "3:1": (r.compact("compact_intseq", r.reals([3, 3, -1])), ["3", "2", "1"]),
    "as.character": (
        r.compact("deferred_string", r.pair(r.integers([12, None, 3]), r.integers([0]))),
        ["12", "", "3"],
    ),
    "sorted": (r.compact("wrap_real", r.pair(r.reals([1, 2, 4]), r.integers([1, 1]))), ["1", "2", "4"]),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_each_kind_of_column_with_its_missing_value(saved, kind):
    column, expected = COLUMNS[kind]
    assert spelled(read(saved(r.rds(r.frame(3, x=column))))) == {"x": expected}


def test_factors_are_categories_in_their_own_order(saved):
    grade = r.integers([2, 1], levels=["low", "high"], class_=["ordered", "factor"])
    site = r.integers([2, 1], levels=["10", "20"], class_=["factor"])
    assert read(saved(r.rds(r.frame(2, grade=grade, site=site)))).frame.dtypes.tolist() == [
        pd.CategoricalDtype(["low", "high"], ordered=True),
        pd.CategoricalDtype(["10", "20"]),
    ]


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True)]
)
def test_every_compression(saved, pack):
    for content in (r.rds(SMALL), r.workspace(cases=SMALL, n=r.integers([2]))):
        assert spelled(read(saved(pack(content)))) == {"case": ["1", "0"], "smoker": ["True", "False"]}


def test_tibbles_data_tables_and_row_names(saved):
    tibble = r.frame(1, ["tbl_df", "tbl"], x=r.reals([1]))
    table = r.frame(1, ["data.table"], {".internal.selfref": r.pointer()}, x=r.reals([1]))
    named = r.frame(1, more={"row.names": ["Ann"]}, x=r.reals([1]))
    assert [spelled(read(saved(r.rds(each)))) for each in (tibble, table, named)] == [
        {"x": ["1"]},
        {"x": ["1"]},
        {"row.names": ["Ann"], "x": ["1"]},
    ]


def test_labels_and_missing_values_that_haven_keeps(saved):
    smoker = r.reals(
        [2, 1, 9, -3],
        labels=r.reals([1, 2, None], names=["yes", "no", "refused"]),
        label=["Ever smoked"],
        na_values=r.reals([9]),
        na_range=r.reals([-5, -1]),
        class_=["haven_labelled_spss", "haven_labelled"],
    )
    dataset = read(saved(r.rds(r.frame(4, case=r.integers([1, 0, 1, 0]), smoker=smoker))))
    assert pick(dataset).exposed.tolist() == [False, True]
    assert dataset._conventions.variable_labels == {"smoker": "Ever smoked"}


def test_unmarked_text_is_in_the_encoding_of_the_session_that_saved_it(saved):
    table = r.frame(1, town=r.texts(["Łódź".encode("cp1250")]))
    assert spelled(read(saved(r.rds(table, "CP1250")))) == {"town": ["Łódź"]}
    assert "--encoding" in refusal(read, saved(r.rds(table)))
    assert spelled(read(saved(r.rds(table)), encoding="cp1250")) == {"town": ["Łódź"]}


def test_what_cannot_be_read_as_r_shows_it_is_named(saved):
    columns = {"tags": r.listed([r.NULL]), "matrix": r.reals([1, 2]), "at": r.reals([WINTER], class_=TIME, tzone=[""])}
    dataset = read(saved(r.rds(r.frame(1, **columns))))
    assert spelled(dataset) == {"at": ["2020-01-01"]}
    assert 'Left out "tags" and "matrix"' in dataset.warnings[0]
    assert '"at" have no known time zone' in dataset.notes[-1]


def test_among_several_frames_one_must_be_named(saved):
    one = r.frame(1, x=r.reals([1]))
    model = r.listed([one], names=["model"], class_=["lm"])
    path = saved(r.workspace(old=one, fit=model, waves=r.listed([SMALL], names=["first"])))
    assert '"old" and "waves$first"; name the one to read with --sheet' in refusal(read, path)
    assert [len(read(path, sheet=sheet).frame) for sheet in ("old", "waves$first", 2)] == [1, 2, 2]
    assert 'no data frame "fit"' in refusal(read, path, sheet="fit")


def test_code_in_a_file_is_passed_over(saved, tmp_path):
    path = saved(r.workspace(cases=SMALL, later=r.promise("file.create", str(tmp_path / "ran"))))
    assert len(read(path).frame) == 2
    assert list(tmp_path.iterdir()) == [path]


def test_limits_hold(saved, monkeypatch):
    endless = r.compact("compact_realseq", r.reals([1e15, 1, 1]))
    assert len(read(saved(r.workspace(cases=SMALL, count=endless))).frame) == 2
    assert "past the limit" in refusal(read, saved(r.rds(r.frame(2, x=endless))))
    monkeypatch.setattr(limits, "MAX_R_TEXTS", 50)
    assert "50 cells of text" in refusal(read, saved(r.rds(r.frame(50, x=r.texts(["a"] * 50)))))


def test_a_length_past_a_limit_is_refused_before_its_items_are_read(saved):
    assert "1,000,000 objects" in refusal(read, saved(r.rds(r.start_of(19, 20_000_000))))
    assert "10,000,000 cells of text" in refusal(read, saved(r.rds(r.start_of(16, 20_000_000))))
    many = r.compact("deferred_string", r.pair(r.compact("compact_intseq", r.reals([6e6, 1, 1])), r.integers([0])))
    assert "cells of text" in refusal(read, saved(r.rds(r.frame(6_000_000, a=many, b=many))))
    assert "nested too deeply" in refusal(read, saved(r.rds(r.start_of(19, 1) * 5000 + r.NULL)))


def test_long_codes_that_r_has_yet_to_turn_into_text_keep_every_digit(saved):
    codes = [1234567890123001, 1234567890123002, 100000]
    column = r.compact("deferred_string", r.pair(r.reals([*codes, 0.1 + 0.2]), r.integers([0])))
    assert spelled(read(saved(r.rds(r.frame(4, pair=column))))) == {"pair": [*map(str, codes), "0.3"]}


def test_other_objects_do_not_keep_a_frame_from_being_read(saved):
    others = {f"n{place}": r.integers([place]) for place in range(2000)}
    path = saved(r.workspace(average=r.base_function(), key=r.raw(b"abc"), **others, cases=SMALL))
    assert spelled(read(path)) == {"case": ["1", "0"], "smoker": ["True", "False"]}
    dataset = read(saved(r.rds(r.frame(2, bytes_=r.raw(b"ab"), x=r.integers([1, 2])))))
    assert (spelled(dataset), 'Left out "bytes_"' in dataset.warnings[0]) == ({"x": ["1", "2"]}, True)


def test_the_ascii_form(saved):
    """What R 4.2.2 writes for serialize(data.frame(x = c(1.5, NA), s = c("ö ?", NA)), NULL, ascii = TRUE)."""
    lines = r"""A 3 262658 197888 5 UTF-8 787 2 14 2 1.5 NA 16 2 32777 4 \303\266\040\? 9 -1 1026 1 262153 5 names
    16 2 262153 1 x 262153 1 s 1026 1 262153 5 class 16 1 262153 10 data.frame 1026 1 262153 9 row.names
    13 2 NA -2 254"""
    for end in ("\n", "\r\n"):
        assert spelled(read(saved(end.join(lines.split()) + end))) == {"x": ["1.5", ""], "s": ["ö ?", ""]}


def test_a_file_without_a_whole_frame(saved):
    assert "no data frame" in refusal(read, saved(r.rds(r.reals([1]))))
    whole = r.rds(SMALL)
    for length in range(8, len(whole), 3):
        assert "cut off" in refusal(read, saved(whole[:length]))


CELLS = {"age": ["54.1", "NA", "1e+05"], "note": ['say "hi" now, or not', "C:\\dir\\", "NA"]}


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("has_row_names", [True, False])
def test_write_table(saved, delimiter, has_row_names):
    rows = [['"1"', "54.1", r'"say \"hi\" now, or not"'], ['"2"', "NA", '"C:\\dir\\"'], ['"7"', "1e+05", "NA"]]
    lines = [['"age"', '"note"'], *(row[not has_row_names :] for row in rows)]
    dataset = read(saved("".join(delimiter.join(line) + "\r\n" for line in lines)))
    assert spelled(dataset) == ({"column 1": ["1", "2", "7"]} if has_row_names else {}) | CELLS


def test_a_backslash_in_ordinary_csv_is_only_a_backslash(saved):
    assert spelled(read(saved('"a","b"\n"x\\",",y"\n'))) == {"a": ["x\\"], "b": [",y"]}


@pytest.mark.parametrize("rows", ['"1","0","x"\n"2","1","y"\n', '"a",0,1\n"a",1,1\n', "1,0,1\n2,1,1\n"])
def test_a_header_that_lacks_a_name_is_not_taken_for_rs(saved, rows):
    assert "the header may lack a name" in refusal(read, saved('"id","case","age"\n' + rows.replace("\n", ',"z"\n')))

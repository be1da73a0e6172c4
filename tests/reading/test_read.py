"""What holds for every format: options, notices, repeated names, footnotes, passwords and memory."""

import io
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_rows
from tests.cases.tables import pick, refusal, table


def write_text(rows, path):
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def write_padded_text(rows, path):
    write_text([row + [""] * (len(rows[0]) - len(row)) for row in rows], path)


def write_sheet(rows, path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None, *row])
    book.save(path)


def write_parquet(rows, path):
    pq.write_table(pa.table(list(map(list, zip(*rows[1:], strict=True))), names=rows[0]), path)


def test_a_dataset_keeps_the_options_that_it_was_read_with(tmp_path):
    (tmp_path / "a").write_text("a\tb\n1\t2\n")
    given = {"encoding": "cp1250", "delimiter": "tab", "header_row": 1, "decimal": ","}
    dataset = read(tmp_path / "a", **given)
    assert dataset.options == given | {"delimiter": "\t"}
    assert read(dataset, **given) is read(dataset, **dataset.options) is dataset
    assert read(dataset, date_order="dmy").options == dataset.options | {"date_order": "dmy"}
    assert "--encoding does not apply" in refusal(read, dataset, encoding="cp1251")


def test_warnings_and_notices_fill_each_other(tmp_path):
    (tmp_path / "a").write_bytes(b"a,b\n\xe9,2\n")
    dataset = read(tmp_path / "a", decimal=",")
    assert dataset.warnings == (str(dataset.notices[0]),)
    assert dataset.notices[0].finding == "The file is not UTF-8, so it was read as Windows-1252."
    made = read(Dataset(table(), warnings=("Mind this.",)), decimal=",")
    assert (made.warnings, made.notices[0].finding) == (("Mind this.",), "Mind this.")


@pytest.mark.parametrize("write", [write_text, write_sheet, write_parquet, None])
def test_a_repeated_name_matters_only_where_it_is_used(tmp_path, write):
    rows = [["case", "age", "smoker", "age", "Age"], ["1", "20", "1", "21", "5"], ["0", "30", "0", "31", "6"]]
    if write:
        write(rows, tmp_path / "a")
    dataset = read(tmp_path / "a" if write else pd.DataFrame(rows[1:], columns=rows[0]))
    assert '"age (column 2)" and "age (column 4)"' in dataset.notes[-1]
    assert matched_rows(dataset, np.arange(2), np.array([1, 1]))[0].iloc[0].tolist() == [*rows[1], 1]
    assert '"age (column 4)"; the name is repeated' in refusal(pick, dataset, covariates=["age"])
    assert pick(dataset, covariates=["age (column 4)"]).covariates[0].numbers.tolist() == [21, 31]


def test_a_name_that_is_made_never_takes_anothers():
    names = read(pd.DataFrame([[1, 2, 3]], columns=["a", "a", "a (column 2)"])).frame.columns
    assert len(set(names)) == 3


@pytest.mark.parametrize("write", [write_text, write_padded_text, write_sheet])
@pytest.mark.parametrize(
    ("below", "skipped"),
    [
        ([[], ["Source: the registry"]], "1 line"),
        ([[], ["Notes"], ["All are provisional."], [], ["See page 2."]], "3 lines"),
        ([["---"], *[["Dataset: Underlying Cause of Death"]] * 60], "61 lines"),
    ],
)
def test_footnotes_are_not_cases(tmp_path, write, below, skipped):
    write([["id", "age"], ["A 1", "20"], ["A 2", ""], *below], tmp_path / "a")
    dataset = read(tmp_path / "a")
    assert dataset.frame["id"].tolist() == ["A 1", "A 2"]
    assert dataset.warnings == (f"Skipped {skipped} of text below the table.",)


@pytest.mark.parametrize("write", [write_padded_text, write_sheet])
@pytest.mark.parametrize("below", [[["A 2"]], [[], ["A2"]], [[], ["A 2", "30"]]])
def test_cases_are_not_footnotes(tmp_path, write, below):
    write([["id", "age"], ["A 1", "20"], *below], tmp_path / "a")
    assert len(read(tmp_path / "a").frame) == 2


def zipped(members, *, locked=False):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
            archive.getinfo(name).flag_bits |= locked
    return file.getvalue()


COMPOUND = b"\xd0\xcf\x11\xe0" + bytes(508)
MANIFEST = {"META-INF/manifest.xml": "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"}


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(COMPOUND + "EncryptedPackage".encode("utf-16le"), id="xlsx"),
        pytest.param(COMPOUND + struct.pack("<4H12x2H", 0x809, 16, 0x600, 5, 0x2F, 54), id="xls"),
        pytest.param(zipped({"content.xml": b"\x93\x01"} | MANIFEST), id="ods"),
        pytest.param(zipped({"encrypted-package": b"\x93\x01"} | MANIFEST), id="newer ods"),
        pytest.param(zipped({"a.csv": "x"}, locked=True), id="zip"),
        pytest.param(zipped({"a.csv": "x", "b.csv": "y"}, locked=True), id="zip of two"),
        pytest.param(b"\x1c" + bytes(7) + b"ENCRYPTEDSAV\x15" + bytes(50), id="SPSS"),
        pytest.param(b"PARE\x93\x01\x00PARE", id="Parquet"),
    ],
)
def test_a_password_is_called_that(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    assert "has a password" in refusal(read, tmp_path / "a")


@pytest.mark.parametrize(
    ("write", "reader", "error"),
    [
        (pyreadstat.write_sav, "pyreadstat.read_sav", MemoryError()),
        (pd.DataFrame.to_parquet, "pyarrow.parquet.ParquetFile", pa.ArrowMemoryError("malloc of size 64 failed")),
        (pd.DataFrame.to_parquet, "pyarrow.parquet.ParquetFile", OSError("ZSTD: Allocation error : not enough memory")),
    ],
)
def test_running_out_of_memory_is_not_called_damage(tmp_path, monkeypatch, write, reader, error):
    def fail(*arguments, **options):
        raise error

    write(table(), tmp_path / "a")
    monkeypatch.setattr(reader, fail)
    with pytest.raises(MemoryError):
        read(tmp_path / "a")

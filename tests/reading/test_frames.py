"""Frames that are passed in Python, and Parquet."""

import datetime as dt

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from casesquared._data.formats.cells import cell_text
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_rows
from tests.cases.tables import pick, refusal, shown, table


def test_the_callers_frame_is_never_changed():
    frame = table(age=[" 20", "NA", "999", "30"], matched_set=list("abcd")).set_axis([5, 5, 2, 2])
    frame[7] = 1
    before = frame.copy(deep=True)
    dataset = read(frame)
    cases = pick(dataset, covariates=["age", "7"], missing=[999])
    matched, _ = matched_rows(dataset, cases.rows, cases.rows)
    matched.iloc[0, 0] = 9
    pd.testing.assert_frame_equal(frame, before)
    assert dataset.frame.index.equals(pd.RangeIndex(4))


def test_a_named_index_is_a_column(tmp_path):
    frame = table(site=list("aabb"), id=[4, 3, 2, 1]).set_index(["site", "id"])
    frame.to_parquet(tmp_path / "cases.parquet")
    for source in (frame, tmp_path / "cases.parquet"):
        assert read(source).frame.columns.tolist() == ["site", "id", "case", "smoker"]
        assert pick(source, id="id").by_id.tolist() == [3, 2, 1, 0]


def test_polars_frames_and_their_parquet_files(tmp_path):
    frame = pl.DataFrame(
        {
            "case": [True, False, None],
            "smoker": pl.Series(["yes", "no", "no"], dtype=pl.Categorical),
            "id": [2**60 + 1, 2**60, None],
            "size": pl.Series([1, None, 3], dtype=pl.UInt8),
            "grade": pl.Series(["low", "high", None], dtype=pl.Enum(["low", "high"])),
            "day": [dt.date(2020, 1, 31), None, None],
            "tags": [[1], [], None],
        }
    )
    frame.write_parquet(tmp_path / "cases.parquet")
    for source in (frame, tmp_path / "cases.parquet"):
        cases = pick(source, id="id", covariates=["size", "grade", "day"])
        assert (cases.narrow.tolist(), cases.exposed.tolist()) == ([True, False], [True, False])
        assert cases.by_id.tolist() == [1, 0]
        assert list(map(shown, cases.covariates)) == [
            ["1", "(missing)"],
            ["low", "high"],
            ["2020-01-31", "(missing)"],
        ]


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (pd.DataFrame(), {}, "no columns"),
        (table()[:0], {}, "no rows"),
        (pd.DataFrame({("a", "b"): [1]}), {}, "several levels of column names"),
        (pl.LazyFrame({"a": [1]}), {}, "collect()"),
        ([1, 2], {}, "not list"),
        (table(), {"delimiter": ";"}, "--delimiter does not apply to a frame"),
    ],
)
def test_refusals(source, options, words):
    assert words in refusal(read, source, **options)


def test_a_parquet_file_that_is_cut_off(tmp_path):
    (tmp_path / "cases.parquet").write_bytes(table().to_parquet()[:-20])
    assert "Parquet file is cut off" in refusal(read, tmp_path / "cases.parquet")


@pytest.mark.parametrize("old_timestamps", [True, False])
def test_dates_at_the_ends_of_the_calendar_in_parquet(tmp_path, old_timestamps):
    days = [dt.datetime(9999, 12, 31), dt.datetime(1, 1, 1), dt.datetime(2020, 1, 31)]
    columns = {"moment": pa.array(days, pa.timestamp("us")), "day": pa.array([0, None, 3_000_000], pa.date32())}
    columns["tokyo"] = pa.array([dt.datetime(9999, 12, 31, 23), None, None], pa.timestamp("us", "Asia/Tokyo"))
    pq.write_table(pa.table(columns), tmp_path / "a", use_deprecated_int96_timestamps=old_timestamps)
    frame = read(tmp_path / "a").frame
    assert list(map(cell_text, frame["moment"])) == ["9999-12-31", "0001-01-01", "2020-01-31"]
    assert list(map(cell_text, frame["day"])) == ["1970-01-01", "", "10183-09-21"]
    assert cell_text(frame["tokyo"][0]).startswith("9999-12-31 23" if old_timestamps else "10000-01-01 08")


@pytest.mark.parametrize("cells", [[30, 4, None, 30], [2.5, 0.5, None, 2.5], [True, False, None, True]])
@pytest.mark.parametrize("writer", ["pandas", "Arrow"])
def test_categories_of_any_type_stay_categories_in_parquet(tmp_path, cells, writer):
    if writer == "pandas":
        pd.DataFrame({"x": pd.Categorical(cells)}).to_parquet(tmp_path / "a")
    else:
        pq.write_table(pa.table({"x": pa.array(cells).dictionary_encode()}), tmp_path / "a")
    column = read(tmp_path / "a").frame["x"]
    assert (column.cat.categories.tolist(), column.cat.codes.tolist()) == ([cells[1], cells[0]], [1, 0, -1, 1])

"""Frames that are passed in Python, and Parquet."""

import datetime as dt

import pandas as pd
import polars as pl
import pytest

from casesquared._cases.matched import matched_rows
from casesquared._reading.read import read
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
        (pd.DataFrame([[1, 2]], columns=["age", "age"]), {}, '"age" appears twice'),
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

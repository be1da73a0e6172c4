"""The CSV files that the package writes."""

import codecs
import csv
import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from casesquared._data.formats.read import read
from casesquared._report.renderers.spreadsheet import write_csv


def written(frame, folder):
    write_csv(frame, folder / "out.csv")
    with (folder / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "-1+2", "@SUM(A1)", " =1", "\tx", "\r=1", "\n=1", "＝1"])
def test_no_cell_or_header_becomes_a_formula(tmp_path, text):
    frame = pd.DataFrame({text: [text], "n": [1]})
    assert written(frame, tmp_path) == [["'" + text, "n"], ["'" + text, "1"]]
    assert read(tmp_path / "out.csv").frame.to_dict("list") == {text: [text], "n": ["1"]}


def test_negative_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"stored": [-1.5, -2e-300, -3.0], "text": ["-1,5", "-.5e3", "-"]})
    assert written(frame, tmp_path)[1:] == [["-1.5", "-1,5"], ["-2e-300", "-.5e3"], ["-3", "-"]]


def test_every_type_is_written_in_full(tmp_path):
    frame = pd.DataFrame(
        {
            "whole": pd.array([2**60 + 1, None], "Int64"),
            "double": [0.1 + 0.2, np.nan],
            "single": np.array([0.1, np.nan], np.float32),
            "moment": pd.to_datetime(["2020-01-31 06:30", None]),
            "day": [dt.date(2020, 1, 31), None],
            "mixed": [True, 1],
            "level": pd.Categorical(["a", None]),
        }
    )
    assert written(frame, tmp_path)[1:] == [
        [
            "1152921504606846977",
            "0.30000000000000004",
            "0.1",
            "2020-01-31 06:30:00",
            "2020-01-31",
            "True",
            "a",
        ],
        ["", "", "", "", "", "1", ""],
    ]


def test_a_frame_without_rows_is_a_header(tmp_path):
    assert written(pd.DataFrame(columns=["a", "b"]), tmp_path) == [["a", "b"]]


@pytest.mark.parametrize(("text", "marked"), [("Zürich", True), ("Zurich", False)])
def test_excel_is_told_the_encoding_where_it_matters(tmp_path, text, marked):
    write_csv(pd.DataFrame({"town": [text]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(codecs.BOM_UTF8) == marked


TEXT = st.text("=+-@'\",;|\t\r\n #.1aé\ufeff", max_size=5)


@given(st.lists(st.tuples(TEXT, TEXT), min_size=1, max_size=5))
def test_any_text_reads_back_the_same(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "back.csv"
    frame = pd.DataFrame(rows, columns=["ID", "b; c"]).assign(matched_set="1")
    write_csv(frame, path)
    assert read(path).frame.to_dict("list") == frame.to_dict("list")

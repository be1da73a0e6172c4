"""Weeks and chosen periods as bands."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from casesquared._plan.plan import Plan
from casesquared._plan.study_file import read_study, study_text
from tests.cases.tables import pick, refusal, shown, table

STARTS = ["2021-11-01", "2021-12-20"]


@pytest.mark.parametrize("year", [1965, 2009, 2015, 2020, 2024])
def test_weeks_are_those_of_the_iso_calendar(year):
    hours = np.random.default_rng(year).integers(-20 * 24, 400 * 24, 400)
    frame = table(onset=pd.Timestamp(year, 1, 1) + pd.to_timedelta(hours, "h"))
    weeks = [f"{each.year}-W{each.week:02}" for each in frame.onset.dt.isocalendar().itertuples()]
    (column,) = pick(frame, exact="onset", bands={"onset": "week"}).exact
    assert (shown(column), column.levels.tolist()) == (weeks, sorted(set(weeks)))
    assert column.behind.numbers == pytest.approx((frame.onset - pd.Timestamp(0)) / pd.Timedelta(days=1))


@pytest.mark.parametrize(
    "starts",
    [
        ", ".join(STARTS),
        ["2021-11", "2021-12-20"],
        [dt.date.fromisoformat(start) for start in STARTS],
        pd.to_datetime(STARTS),
        np.array(STARTS, "datetime64[D]"),
    ],
    ids=["text", "a month", "dates", "pandas", "numpy"],
)
def test_periods_are_those_of_pandas(starts):
    hours = np.random.default_rng(0).integers(0, 90 * 24, 400)
    frame = table(swab=pd.Timestamp(STARTS[0]) + pd.to_timedelta(hours, "h"))
    periods = np.where(frame.swab < STARTS[1], "2021-11-01 to 2021-12-19", "2021-12-20 onwards")
    (column,) = pick(frame, exact="swab", bands={"swab": starts}).exact
    assert (shown(column), column.behind.kind) == (periods.tolist(), "date")


def test_a_study_file_may_give_real_dates_and_keeps_them(tmp_path):
    path, data = tmp_path / "study.toml", tmp_path / "x.csv"
    data.touch()
    path.write_text(
        'data = "x.csv"\ncase = "a"\nexposure = "b"\nbands = { x = [2021-11-01, 2021-12-20], y = 2022-01-01 }'
    )
    plan = Plan.of(read_study(path))
    assert dict(plan.bands) == {"x": tuple(STARTS), "y": ("2022-01-01",)}
    path.write_text(study_text(plan, data, tmp_path), "utf-8")
    assert Plan.of(read_study(path)) == plan


@pytest.mark.parametrize(
    ("cells", "bands", "words"),
    [
        (["2021-10-31", "2021-11-02"], STARTS, "goes down to 2021-10-31 (row 1), below its first band"),
        (["2021-11", "2021-12"], STARTS, "months without their days"),
        (["2021-11", "2021-12"], "week", "months without their days"),
        ([1, 2], STARTS, "holds numbers, and its bands need dates"),
        ([1, 2], STARTS[::-1], "rising dates"),
        ([1, 2], "01/11/2021", "dates such as 2021-11-01"),
        ([1, 2], "2021-02-30", "dates such as 2021-11-01"),
        ([1, 2], [dt.datetime(2021, 11, 1, 12)], "dates such as 2021-11-01"),
        ([1, 2], [5, dt.date(2021, 11, 1)], "dates such as 2021-11-01"),
    ],
)
def test_refusals(cells, bands, words):
    assert words in refusal(pick, table(x=cells), exact="x", bands={"x": bands})

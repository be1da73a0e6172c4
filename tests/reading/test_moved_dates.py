"""Dates that a spreadsheet or a lost time zone has moved."""

import datetime as dt
import re

import pandas as pd
import pytest

from casesquared._data.formats.read import read
from tests.cases.tables import covariate, pick, refusal, shown, table, warned, with_covariate
from tests.reading import r_files as r

DAYS = pd.date_range("2020-03-01", "2020-04-30")


def as_excel_takes(days, typed):
    """Each day is typed in one order, and read in the other wherever that gives a date."""
    return [dt.datetime(day.year, day.day, day.month) if day.day <= 12 else day.strftime(typed) for day in days]


@pytest.mark.parametrize("typed", ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y 10:30"])
@pytest.mark.parametrize(
    "use", [{"exact": "x", "bands": {"x": "month"}}, {"covariates": "x"}, {"where": "x>=2020-04-01"}]
)
def test_swapped_dates_are_refused(tmp_path, typed, use):
    table(x=as_excel_takes(DAYS, typed)).to_excel(tmp_path / "cases.xlsx", index=False)
    message = refusal(pick, tmp_path / "cases.xlsx", **use)
    assert "swapped day and month" in message


@pytest.mark.parametrize("typed", ["%m/%d/%Y", "%d/%m/%Y"])
def test_the_formula_in_the_message_gives_the_true_dates(typed):
    cells = as_excel_takes(DAYS, typed)
    parts = re.findall(r"(DAY|MONTH|YEAR)\(A2\)", refusal(covariate, cells))
    mended = [
        cell if isinstance(cell, str) else "/".join(str(getattr(cell, part.lower())) for part in parts)
        for cell in cells
    ]
    assert shown(covariate(mended)) == DAYS.strftime("%Y-%m-%d").tolist()


def test_nor_do_they_pass_as_text_or_with_an_order_or_partly_mended():
    cells = [*map(str, as_excel_takes(DAYS, "%m/%d/%Y")), "2020-03-25", "03/02/2020"]
    assert "swapped" in refusal(covariate, cells, date_order="mdy")


def test_a_weak_sign_is_a_warning():
    few = as_excel_takes(DAYS[9:14], "%m/%d/%Y")
    texts_lost = [cell if isinstance(cell, dt.datetime) else None for cell in as_excel_takes(DAYS, "")]
    for cells in (few, texts_lost):
        assert "swapped day and month" in with_covariate(cells).notices[0].finding


def test_true_dates_in_two_spellings_and_monthly_dates_are_read():
    mixed = [day if place % 2 else day.strftime("%m/%d/%Y") for place, day in enumerate(DAYS)]
    monthly = pd.date_range("2015-01-01", periods=60, freq="MS")
    for cells, days in ((mixed, DAYS), (monthly, monthly)):
        cases = with_covariate(cells)
        assert (shown(cases.covariates[0]), cases.notices) == (days.strftime("%Y-%m-%d").tolist(), ())


def midnights(zone):
    return pd.DatetimeIndex(["2020-01-01", "2020-06-15", "2021-01-01", "2021-06-15"], tz=zone).tz_convert("UTC")


@pytest.mark.parametrize(
    ("zone", "stored", "warnings"),
    [("Europe/Berlin", "", 1), ("America/Lima", "", 1), ("UTC", "", 0), ("Asia/Tokyo", "Asia/Tokyo", 0)],
)
def test_times_in_r_without_a_zone_get_a_warning_where_they_are_used(tmp_path, zone, stored, warnings):
    died = r.reals([each.timestamp() for each in midnights(zone)], class_=["POSIXct", "POSIXt"], tzone=[stored])
    frame = r.frame(4, case=r.integers([1, 0, 1, 0]), smoker=r.integers([1, 1, 0, 0]), died=died)
    (tmp_path / "cases.rds").write_bytes(r.rds(frame))
    dataset = read(tmp_path / "cases.rds")
    notices = warned(pick(dataset, by="died", bands={"died": "year"}), "time_zone")
    assert ['"died"' in each.finding and "as.Date" in each.remedy for each in notices] == [True] * warnings
    assert pick(dataset).notices == ()


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "Pacific/Auckland"])
def test_midnights_put_in_utc_get_a_warning_in_any_format(zone):
    for cells in (midnights(zone), midnights(zone).strftime("%Y-%m-%dT%H:%M:%SZ")):
        assert len(warned(with_covariate(cells), "time_zone")) == 1
    noon = midnights("UTC") + pd.Timedelta(hours=12)
    assert with_covariate(noon).notices == with_covariate(midnights(zone).tz_convert(zone)).notices == ()

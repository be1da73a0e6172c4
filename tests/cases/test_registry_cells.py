"""Dates, ages and readings as registries export them give the answer of the true values behind them."""

import numpy as np
import pandas as pd
import pytest

from casesquared._data.formats.read import read
from tests.cases.tables import covariate, pick, refusal, shown, table, warned

DAYS = pd.Series(pd.Timestamp("2017-01-01") + pd.to_timedelta(np.random.default_rng(0).integers(0, 900, 120), "D"))
LATER = np.flatnonzero(DAYS >= "2018-01-01").tolist()
SERIALS = (DAYS - pd.Timestamp("1899-12-30")).dt.days.astype(str)
THIRDS = DAYS.index % 3


def written(form):
    return DAYS.dt.strftime(form)


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y"])
@pytest.mark.parametrize("kind", [str, int])
def test_dates_without_separators(form, kind):
    frame = table(x=written(form).astype(kind))
    assert pick(frame, where="x>=2018-01-01").rows.tolist() == LATER
    dataset = read(frame, date_order="dmy" if form[1] == "d" else "mdy")
    typed = pd.Timestamp("2018-07-02").strftime(form)
    assert pick(dataset, where=f"x>={typed}").rows.tolist() == np.flatnonzero(DAYS >= "2018-07-02").tolist()


@pytest.mark.parametrize("cells", [written("%d%m%y"), SERIALS, written("%Y%m")])
def test_numbers_that_are_compared_with_a_date_are_never_advised_to_be_numbers(cells):
    message = refusal(pick, table(x=cells), where="x>=2018-01-01")
    assert ("not clearly dates" in message, "1500" in message) == (True, False)


def test_six_digit_dates_that_are_compared_as_numbers_get_a_warning():
    assert "may be dates" in warned(pick(table(x=written("%d%m%y")), where="x>=010718"), "reading")[0].finding


@pytest.mark.parametrize(
    "forms", [("%Y%m%d", "%Y%m", "%Y"), ("%Y-%m-%d", "%Y-%m", "%Y"), ("%Y%m%d", "%Y%m99", "%Y0000")]
)
def test_a_partial_date_stands_for_its_whole_period(forms):
    frame = table(x=np.choose(THIRDS, [written(form) for form in forms]))
    assert pick(frame, where="x>=2018-01-01").rows.tolist() == LATER
    assert pick(frame, where="x>2017-12-31").rows.tolist() == LATER
    assert shown(pick(frame, exact="x", bands={"x": "year"}).exact[0]) == written("%Y").tolist()
    for options in (
        {"where": "x>=2018-01-02"},
        {"where": "x=2018-01-01"},
        {"exact": "x", "bands": {"x": "2017-01,2018-06"}},
    ):
        assert "either side" in refusal(pick, frame, **options)
    assert "more than one month" in refusal(pick, frame, exact="x", bands={"x": "month"})
    assert "missing" not in refusal(pick, frame, covariates="x")


def test_a_partial_date_can_be_given_its_side():
    frame = table(x=["20180701", "20180901", "20180101", "2018"])
    assert pick(frame, where="x in >=2018-06-01,text 2018").rows.tolist() == [0, 1, 3]


def test_excels_day_numbers_among_dates():
    cases = pick(table(x=SERIALS.where(THIRDS > 0, written("%d/%m/%Y"))), where="x>=2018-01-01")
    assert (cases.rows.tolist(), "Excel" in cases.notices[0].finding) == (LATER, True)


def test_day_numbers_that_are_not_the_dates_typed_are_refused():
    from_1960 = (DAYS - pd.Timestamp("1960-01-01")).dt.days.astype(str)
    refusal(pick, table(x=from_1960.where(THIRDS > 0, written("%Y-%m-%d"))), where="x>=2018-01-01")
    swapped = SERIALS.where(DAYS.dt.day <= 12, written("%m/%d/%Y"))
    assert "swapped day and month" in refusal(pick, table(x=swapped), where="x>=2018-01-01")


@pytest.mark.parametrize("digits", [9, 15, 17])
def test_a_number_that_was_stored_in_single_precision_is_at_its_threshold(digits):
    frame = table(x=[f"{np.float32(each):.{digits}g}" for each in (0.08, 0.1, 0.0799, 0)])
    cases = pick(frame, exposure="x", exposed=">=0.08", unexposed="<0.08")
    assert (cases.exposed.tolist(), "rounding" in cases.notices[0].finding) == ([1, 1, 0, 0], True)
    assert pick(frame, where="x<=0.1").rows.tolist() == [0, 1, 2, 3]
    assert pick(frame, exact="x", bands={"x": [0, 0.08]}).exact[0].codes.tolist() == [1, 1, 0, 0]


def test_one_unit_throughout_is_passed_over():
    frame = table(x=["85+ years", "50 Years", "1 year", "<1 year", "49 years", "90 or older"])
    assert pick(frame, where="x>=50").rows.tolist() == pick(frame, where="x>=50 years").rows.tolist() == [0, 1, 5]
    assert covariate([f"{weight}kg" for weight in range(50, 70)]).numbers.tolist() == list(range(50, 70))
    assert covariate(["1 day", "7 days", "30 days", "7 days"]).kind == "category"


@pytest.mark.parametrize("other", ["19 months", "19", "<1 year"])
def test_two_units_are_refused(other):
    frame = table(x=[*(f"{age} {'months' if 'year' in other else 'years'}" for age in range(20, 40)), other])
    assert "one unit" in refusal(pick, frame, where="x>=15")


@pytest.mark.parametrize(("name", "unit"), [("age", "age_unit"), ("AGE", "AGE_COD"), ("dose_value", "DoseUnits")])
def test_a_column_of_units_gets_a_warning_unless_the_user_filters_on_it(name, unit):
    frame = table(**{name: [19, 40, 30, 50], unit: ["months", "years", "years", "years"]})
    assert f'"{unit}"' in warned(pick(frame, where=f"{name}>=15"), "units")[0].finding
    assert not warned(pick(frame, where=[f"{name}>=15", f"{unit}=years"]), "units")
    assert not warned(pick(frame.assign(**{unit: "years"}), where=f"{name}>=15"), "units")


def test_ages_whose_first_digit_is_a_unit_get_a_warning():
    codes = [1013, 1051, 1083, 2006, 1040, 1019]
    assert "no ages in years" in warned(pick(table(age=codes), where="age>=18"), "units")[0].finding
    assert not warned(pick(table(age_days=codes), where="age_days>=18"), "units")


def test_plain_numbers_beside_percentages_get_a_warning():
    cases = pick(table(smoker=[0.4, ">95%", 0.05, 0.8]), exposed=">=10", unexposed="<10")
    assert "stores 40% as 0.4" in cases.notices[0].finding


def test_text_with_a_unit_beside_stored_numbers_is_refused():
    ages = pd.Series([42, 30, "19 months", 50, 60, 3], dtype=object)
    assert "one unit" in refusal(pick, table(x=ages), where="x>=15")
    assert "one unit" in refusal(pick, table(x=ages), covariates="x")


@pytest.mark.parametrize("exposed", [">=2 years", "2+ years", "over 2 yrs", ">=2 weeks"])
def test_a_limit_in_another_unit_than_the_column_is_refused(exposed):
    frame = table(smoker=["42 months", "3 months", "1 month", "30 months"])
    assert "converted it to the unit" in refusal(pick, frame, exposed=exposed, unexposed="*")
    assert pick(frame, exposed=">=24 months", unexposed="*").exposed.tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize("condition", ["x<=45%", "x>=6 months"])
def test_a_limit_is_never_advised_just_to_drop_its_unit(condition):
    assert "converted it to the unit" in refusal(pick, table(x=[0.4, 0.3, 0.5, 0.6]), where=condition)

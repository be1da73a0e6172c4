"""How the cells of a covariate become numbers, dates or categories."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from casesquared._base.limits import MAX_LEVELS
from tests.cases.tables import covariate, pick, refusal, shown, table, with_covariate

NAN = np.nan


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1", "1.0", " 2.50 ", "-3", "+4", ".5", "1e3", "−2"], [1, 1, 2.5, -3, 4, 0.5, 1000, -2]),
        (["７０．８", "１２", "3"], [70.8, 12, 3]),
        (["1,5", "2", "-0,25"], [1.5, 2, -0.25]),
        (["1,234.5", "1,000", "12"], [1234.5, 1000, 12]),
        (["1.234,5", "1.000", "12"], [1234.5, 1000, 12]),
        (["1,234,567", "1,000", "12,34,567"], [1234567, 1000, 1234567]),
        (["1 234,5", "1\u00a0000", "2\u202f000"], [1234.5, 1000, 2000]),
        (["1'234.5", "1’000", "3"], [1234.5, 1000, 3]),
        (["1.234", "2.500", "3.125"], [1.234, 2.5, 3.125]),
        (["0,234", "2,500", "3,125"], [0.234, 2.5, 3.125]),
        (["5%", "12.5 %", "40%"], [5, 12.5, 40]),
        (["$1,200.50", "-$3.00", "$40"], [1200.5, -3, 40]),
        (["1", "", " ", "NA", "n/a", ".", ".a", "NaN", "#N/A", "NULL", None, "2"], [1, *[NAN] * 10, 2]),
        ([1.234, "2,5", 3], [1.234, 2.5, 3]),
        ([Decimal("1.10"), Decimal(2), None], [1.1, 2, NAN]),
        (np.array([0.1, 0.2, NAN], np.float32), [0.1, 0.2, NAN]),
        (np.array([0.5, 2, NAN], np.float16), [0.5, 2, NAN]),
        (pd.array([0.1, 0.2, None], "Float32"), [0.1, 0.2, NAN]),
        (pd.array([1, 2, None], "Int8"), [1, 2, NAN]),
        (pd.array([1, 2, None], "int64[pyarrow]"), [1, 2, NAN]),
        (pd.array([0.1, 2, None], "float32[pyarrow]"), [0.1, 2, NAN]),
        (pd.arrays.SparseArray([0.0, 2.0, NAN]), [0, 2, NAN]),
        (pd.to_timedelta(["1D", "36h", None]), [1, 1.5, NAN]),
    ],
)
def test_numbers(cells, numbers):
    column = covariate(cells)
    assert column.kind == "number"
    np.testing.assert_array_equal(column.numbers, numbers)


@pytest.mark.parametrize(
    ("cells", "with_point", "with_comma"),
    [
        (["1,234", "2,500", "7"], [1234, 2500, 7], [1.234, 2.5, 7]),
        (["987", "1.200", "12.345"], [987, 1.2, 12.345], [987, 1200, 12345]),
    ],
)
def test_a_mark_that_could_be_either_must_be_declared(cells, with_point, with_comma):
    assert "--decimal" in refusal(covariate, cells)
    assert covariate(cells, decimal=".").numbers.tolist() == with_point
    assert covariate(cells, decimal=",").numbers.tolist() == with_comma


def test_decimal_commas_in_another_column_put_a_point_in_doubt():
    frame = table(income=["35.572", "12.001"], weight=["70,5", "81"])
    assert "--decimal" in refusal(pick, frame, covariates=["income"])


def test_stray_words_are_refused_with_their_rows_and_the_remedy():
    cells = ["31", "unknown", "45", "90+", "unknown", "52"]
    assert refusal(covariate, cells) == (
        'The column "x" holds numbers but also "unknown" (rows 2 and 5); correct such '
        'values, or declare them missing as in --missing "x=unknown", or name the column in --categorical.'
    )
    np.testing.assert_array_equal(covariate(cells, missing=["x=Unknown", "90+"]).numbers, [31, NAN, 45, NAN, NAN, 52])
    assert shown(covariate(cells, categorical=["x"])) == cells


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["1.5", "2,5", "3"], 'mixes decimal points ("1.5") with decimal commas ("2,5")'),
        ([1.0, 2.0, np.inf], '"inf" (row 3)'),
        (["1", "2", "1e999"], '"1e999" (row 3)'),
        (["0.05", "0.1", "5%"], '"5%" (row 3)'),
        (["1", "2", "3", "None"], '"None" (row 4)'),
        ([f"{n} {'lb' if n % 2 else 'kg'}" for n in range(50, 70)], 'numbers mixed with text, such as "50 kg"'),
        (["2020-01-01", "2020-02-01", "2020-02-30"], 'holds dates but also "2020-02-30" (row 3)'),
        (["2020-01-01", "2020-02-01", "21990"], '"21990" (row 3)'),
        (["13/01/2020", "14/01/2020", "01/15/2020"], '"01/15/2020" (row 3)'),
        (["01/02/2020", "03/04/2020"], "--date-order"),
        (["15/02/20", "16/03/21"], "--date-order"),
        (["5-Jan-45", "5-Jan-75"], "century is unclear"),
    ],
)
def test_columns_that_cannot_be_read_safely(cells, words):
    assert words in refusal(covariate, cells)


@pytest.mark.parametrize(
    "cells",
    [
        ["2020-01-31", "2020-02-01", ""],
        ["2020/1/31", "2020/2/1", "NA"],
        ["31/01/2020", "01/02/2020", None],
        ["1/31/2020", "2/1/2020 12:00:00 AM", None],
        ["31.01.2020", "1.2.2020", None],
        ["31jan2020", "01FEB2020:00:00:00", "."],
        ["Jan 31, 2020", "1 February 2020", None],
        ["2020-01-31T00:00:00Z", "2020-02-01 00:00:00.000+02:00", "NaT"],
        [20200131, 20200201, None],
        [dt.date(2020, 1, 31), dt.datetime(2020, 2, 1), None],
        pd.to_datetime(["2020-01-31", "2020-02-01", None]),
        pd.to_datetime(["2020-01-31", "2020-02-01", None]).tz_localize("Asia/Tokyo"),
    ],
)
def test_dates_are_days(cells):
    column = covariate(cells)
    assert column.kind == "date"
    # 50 years, 12 of them leap years, and 30 days.
    np.testing.assert_array_equal(column.numbers, [18292, 18293, NAN])


@pytest.mark.parametrize(("order", "first"), [("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03")])
def test_the_date_order_settles_it_and_short_years_get_a_warning(order, first):
    cases = with_covariate(["01/02/03", "04/05/06"], date_order=order)
    assert shown(cases.covariates[0])[0] == first
    assert "two-digit years" in str(cases.notices[0])


def test_times_of_day_are_fractions_of_a_day():
    assert covariate(["1970-01-02 06:00", "1/1/1970 6:00 PM"]).numbers.tolist() == [1.25, 0.75]


def test_spaces_case_and_accents_make_no_category_and_none_is_an_answer():
    column = covariate(["None", " none", "None", "Café", "Cafe\u0301", "CAFÉ", "a\u00a0 b", "a b", "null", "N/A"])
    assert shown(column) == [*["None"] * 3, *["Café"] * 3, "a b", "a b", "null", "(missing)"]


def test_bands_are_categories():
    assert covariate(["0", "1-5", "6-10", ">10"]).kind == "category"


def test_codes_keep_their_digits_and_sort_as_numbers():
    column = covariate(["10", "250.1", "250.10", "9", "9.0", "09"], categorical=["x"])
    assert column.levels.tolist() == ["09", "9", "10", "250.1", "250.10"]


def test_a_categorical_type_is_categorical_and_keeps_its_order():
    assert covariate(pd.Categorical([3, 1, 2])).kind == "category"
    grades = pd.Categorical(["high", "low", "mid"], ["low", "mid", "unused", "high"], ordered=True)
    assert covariate(grades).levels.tolist() == ["low", "mid", "high"]


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ([18, 40, 65, 99, 998, 999], "998 and 999"),
        ([1, 2, 3, 9], "9"),
        ([1, 2, 3, 4, 77, 88, 99], "77, 88 and 99"),
        ([-9, 20, 30, 40], "-9"),
        ([-999, -4, 2, 5], "-999"),
        ([21.5, 30.1, 27.5, 99.9], "99.9"),
        (["2020-01-01", "2021-01-01", "9999-12-31"], "9999-12-31"),
    ],
)
def test_missing_codes_get_a_warning_and_stay_as_they_are(cells, codes):
    cases = with_covariate(cells)
    assert f"holds {codes}, apart from its other values" in str(cases.notices[0])
    assert shown(cases.covariates[0]) == [str(cell) for cell in cells]


@pytest.mark.parametrize("cells", [[18, 50, 90, 98, 99], range(1, 10), [-1, 0, 1], [-3, -2, -1], [-12, -9, 5, 20]])
def test_ordinary_numbers_get_no_warning(cells):
    assert with_covariate(list(cells)).notices == ()


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["01234", "20500", "90210"], "leading zeros"),
        ([f"{hour}:{minute}" for hour in range(12) for minute in (10, 20, 30)], "36 unordered categories"),
        (["Zürich", "Zurich", "Bern"], 'both "Zurich" and "Zürich", read as two categories'),
        (["", "NA"], "missing in every analysed row"),
    ],
)
def test_other_warnings(cells, words):
    assert words in str(with_covariate(cells).notices[0])


def test_the_level_limit_holds_for_covariates_alone():
    frame = table(x=[f"v{n}" for n in range(MAX_LEVELS + 1)])
    assert f"501 categories, past the limit of {MAX_LEVELS}" in refusal(pick, frame, covariates=["x"])
    assert len(pick(frame[1:], covariates=["x"]).covariates[0].levels) == MAX_LEVELS
    cases = pick(frame, exact=["x"], set="x", cluster="x")
    assert [len(column.levels) for column in (*cases.exact, cases.sets, cases.cluster)] == [MAX_LEVELS + 1] * 3


def test_the_account_of_each_column():
    frame = table(
        who=["p1", "p2", "p3", "p4"],
        weight=["70,5", "NA", "81", "90"],
        born=["13/01/1950", "01/02/1960", "01/03/1970", ""],
        sex=["f", "F", "m", "m"],
    )
    cases = pick(frame, id="who", covariates=["weight", "born"], exact=["sex"])
    assert {each.column: each.read_as for each in cases.readings} == {
        "case": 'narrow: "1"; marginal: "0"',
        "smoker": 'exposed: "1"; unexposed: "0"',
        "weight": 'numbers from 70.5 to 90, written with a decimal comma; 1 missing (counting "NA")',
        "born": "dates from 1950 to 1970, in days, written with the day first; 1 missing",
        "sex": "2 categories, after joining 1 spelling with a like one, such as in another letter case",
        "who": "ids, all different",
    }

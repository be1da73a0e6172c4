"""Dates and durations in Stata, SPSS and SAS files, whichever format shows them."""

import datetime as dt

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from casesquared._data.formats.cells import cell_text
from casesquared._data.formats.read import read
from tests.cases.tables import pick, refusal, table

STATA, SPSS, SAS = pyreadstat.write_dta, pyreadstat.write_sav, pyreadstat.write_xport
DAYS = (dt.date(2020, 7, 1) - dt.date(1960, 1, 1)).days
SECONDS = DAYS * 86_400 + 45_000
SPSS_SECONDS = (dt.date(2020, 7, 1) - dt.date(1582, 10, 14)).days * 86_400 + 45_000
DAY, MOMENT = "2020-07-01", "2020-07-01 12:30:00"


@pytest.mark.parametrize(
    ("write", "forms", "count", "expected"),
    [
        (SAS, "YEAR4. MONTH2. QTR1. YYQ6. YYQRD8. WEEKU5. JULIAN7. DOWNAME9. NLDATE20. EURDFDD8. YYMON7.", DAYS, DAY),
        (SAS, "DATETIME20. DTDATE9. DTYEAR4. E8601DZ25. B8601DN8. NLDATM30. TOD8.", SECONDS, MOMENT),
        (SAS, "TIME8. HHMM5. HOUR4.1 MMSS8. E8601TM8. TOD8. TIMEAMPM11.", 108_000, "1.25"),
        (SAS, "BEST12. YEARS4. AGEFMT3.", 2020, "2020"),
        (SPSS, "DATE11 ADATE10 JDATE7 QYR8 WKYR10", SPSS_SECONDS, DAY),
        (SPSS, "DATETIME20 YMDHMS19", SPSS_SECONDS, MOMENT),
        (SPSS, "TIME8 TIME11.2 DTIME11 MTIME8", 108_000, "1.25"),
        (SPSS, "MONTH3 WKDAY3 F8.2", 7, "7"),
        (STATA, "%td %tdCCYY %-td %dD_m_Y", DAYS, DAY),
        (STATA, "%tc %tcCCYY-NN-DD_HH:MM %tcHH:MM", SECONDS * 1000, MOMENT),
        (STATA, "%tC", (SECONDS + 27) * 1000, MOMENT),
        (STATA, "%tcHH:MM:SS %tchh:MM_am", 108_000_000, "1.25"),
        (STATA, "%tw", 60 * 52 + 26, DAY),
        (STATA, "%tm %tmMon_CCYY", 60 * 12 + 6, DAY),
        (STATA, "%tm", -1, "1959-12-01"),
        (STATA, "%tq", 60 * 4 + 2, DAY),
        (STATA, "%th", 60 * 2 + 1, DAY),
        (STATA, "%ty %tg %9.0g", 2020, "2020"),
        (STATA, "%td %tm %tw", 99_999_999, "99999999"),
        (STATA, "%td %tc %tC %tq", -1e300, "-1e+300"),
    ],
)
def test_the_format_says_what_a_number_counts(tmp_path, write, forms, count, expected):
    shown = {f"x{place}": form for place, form in enumerate(forms.split())}
    write(pd.DataFrame({name: [count, np.nan, count] for name in shown}), tmp_path / "a", variable_format=shown)
    cells = {shown[name]: list(map(cell_text, column)) for name, column in read(tmp_path / "a").frame.items()}
    assert cells == {form: [expected, "", expected] for form in shown.values()}


def test_a_date_shown_as_its_year_is_never_compared_as_a_count_of_days(tmp_path):
    SAS(table(x=[DAYS, DAYS, DAYS - 366, DAYS - 366]), tmp_path / "a", variable_format={"x": "YEAR4."})
    assert pick(tmp_path / "a", where=["x>=2020-01-01"]).rows.tolist() == [0, 1]
    assert "date" in refusal(pick, tmp_path / "a", where=["x>=2020"])


def test_a_date_past_the_calendar_matters_only_where_it_is_used(tmp_path):
    STATA(table(x=[DAYS, DAYS + 1, 99_999_999, DAYS + 2]), tmp_path / "a", variable_format={"x": "%td"})
    assert len(pick(tmp_path / "a").rows) == 4
    assert '"99999999" (row 3)' in refusal(pick, tmp_path / "a", covariates=["x"])
    days = pick(tmp_path / "a", covariates=["x"], missing=["x=99999999"]).covariates[0].numbers
    np.testing.assert_array_equal(days - days[0], [0, 1, np.nan, 2])


def test_durations_and_periods_get_a_note(tmp_path):
    STATA(table(wait=[1, 2], month=[1, 2]), tmp_path / "a", variable_format={"wait": "%tcHH:MM", "month": "%tm"})
    assert read(tmp_path / "a").notes[1:] == (
        'The times and durations in "wait" are in days.',
        'Each period in "month" is the date of its first day.',
    )

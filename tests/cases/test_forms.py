"""Sides, lists, bands and months, each against the same question prepared in pandas."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import pytest

from casesquared._data.labels import Sides
from tests.cases.tables import contents, excluded, pick, read_as, refusal, shown, table, warned

CAUSES = ["Diazepam overdose", "LORAZEPAM and alcohol", "fall", "heroin", "temazepam", "a.*b (c)", None]


def registry(seed, size=120):
    rng = np.random.default_rng(seed)
    return table(
        dose=rng.choice([0, 0, 0.5, 2, 10, 50, np.nan], size),
        cause=rng.choice(np.array(CAUSES, object), size),
        ate=rng.choice(["Y", "", " ", "NA"], size),
        state=rng.choice(np.array(["CA", "NY", "TX", "New York, upstate", None], object), size),
        age=rng.choice([*range(18, 90), np.nan], size),
        died=pd.Timestamp("2018-11-01") + pd.to_timedelta(rng.integers(0, 800 * 24, size), "h"),
    )


def prepared(frame, first, second):
    return frame.assign(side=np.select([first, second], [1, 0], np.nan))


SIDES = {
    "above 0": ("dose", ">0", 0, lambda x: (x > 0, x == 0)),
    "a gap": ("dose", ">= 10", "<2", lambda x: (x >= 10, x < 2)),
    "two ends": ("dose", ["<0.5", "≥50"], "*", lambda x: ((x < 0.5) | (x >= 50), x.notna())),
    "blank as none": ("dose", ">0", [0, ""], lambda x: (x > 0, ~(x > 0))),
    "pattern": ("cause", "*azepam*", "*", lambda x: (x.str.contains("(?i)azepam", na=False), x.notna())),
    "start": ("cause", "*", "f*", lambda x: (x.notna() & (x != "fall"), x == "fall")),
    "no regex": ("cause", "a.*(c)", ["*", ""], lambda x: (x == "a.*b (c)", x != "a.*b (c)")),
    "tick": ("ate", None, "", lambda x: (x == "Y", x.str.strip() == "")),
    "anything": ("ate", "*", "", lambda x: (x == "Y", x.str.strip() == "")),
    "date": ("died", "<=2019-06-30", "*", lambda x: (x < "2019-07-01", x.notna())),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("column", "first", "second", "by_hand"), SIDES.values(), ids=SIDES)
def test_sides_are_those_made_in_pandas(column, first, second, by_hand, seed):
    frame = registry(seed)
    plain = prepared(frame, *by_hand(frame[column]))
    both = pick(frame, exposure=column, exposed=first, unexposed=second), pick(plain, exposure="side")
    assert contents(both[0]) == contents(both[1])
    assert both[0].rows.tolist() == both[1].rows.tolist()
    assert contents(pick(frame, case=column, narrow=first, marginal=second)) == contents(pick(plain, case="side"))


def test_patterns_are_those_of_fnmatch():
    rng = np.random.default_rng(0)
    words = ["".join(rng.choice([*"ab"], size)) for size in rng.integers(1, 6, 60)]
    for _ in range(40):
        pattern = "*".join("".join(rng.choice([*"ab"], size)) for size in rng.integers(0, 3, rng.integers(2, 5)))
        expected = [fnmatchcase(word, pattern) for word in words]
        if pattern != "*" and any(expected):
            assert pick(table(smoker=words), exposed=pattern, unexposed="*").exposed.tolist() == expected


def test_a_category_that_looks_like_a_form_means_itself():
    assert pick(table(smoker=["<50", ">=50", "<50", ">=50"]), exposed="<50").exposed.tolist() == [1, 0, 1, 0]
    assert pick(table(smoker=["*", "a*", "ab", "*"]), exposed="a*", unexposed="*").rows.tolist() == [0, 1, 3]
    for cells, first in ((["0", "1+", "2+", "0"], "1+"), (["18-24", "25-34", "65+", "<18"], "25-34")):
        assert pick(table(smoker=cells), exposed=first, unexposed="*").exposed.tolist() == [0, 1, 0, 0]
    assert "counts as missing" in refusal(pick, table(smoker=["<5", "3", "7"]), missing="<5", exposed="<5")


@pytest.mark.parametrize(
    ("column", "first", "second", "words"),
    [
        ("dose", ">=2", "<=2", 'The value "2" of "dose" is in both --exposed and --unexposed'),
        ("dose", ">0", 10, "is in both"),
        ("cause", "*azepam*", "*alcohol", "is in both"),
        ("ate", ["Y", ""], "", "is in both"),
        ("dose", "*", "*", "name the values of one"),
        ("dose", ">0", None, '--unexposed ("*" takes all the rest'),
        ("dose", None, None, '--unexposed (a comparison such as ">0"'),
        ("cause", None, None, '--unexposed ("*" takes all the rest'),
        ("cause", "*azepan*", "*", '--exposed "*azepan*" matches no value'),
        ("dose", ">100", "*", "matches no value"),
        ("cause", ">0", "*", "matches no value"),
        ("dose", ">__import__('os')", "*", "not clearly a number"),
        ("smoker", 1, "", 'names a blank, and the column "smoker" has none'),
    ],
)
def test_refusals_of_sides(column, first, second, words):
    assert words in refusal(pick, registry(0), exposure=column, exposed=first, unexposed=second)


def test_a_form_does_not_take_in_what_may_be_no_answer_unseen():
    assert "holds numbers but also" in refusal(pick, table(smoker=["0", "1", "2", "?"]), exposed=">0", unexposed="*")
    for cells, first in ((["yes", "no", "unknown"], "yes"), ([0, 1, 2, 999], ">0")):
        (notice,) = warned(pick(table(smoker=cells), exposed=first, unexposed="*"), "missing_code")
        assert f'--missing "smoker={cells[-1]}"' in notice.remedy


def test_the_account_gives_the_values_on_each_side_with_their_counts():
    cases = pick(table(smoker=[0, 0, 1, 2, 2, -1, None]), exposed=">0", unexposed=0)
    assert cases.labels.exposure == Sides("smoker", (">0",), ("0",))
    assert read_as(cases)["smoker"] == (
        'exposed: ">0" (3 cases: 1 with "1" and 2 with "2"); unexposed: "0" (2 cases); '
        'neither (1 case: 1 with "-1"); 1 missing'
    )
    many = pick(table(smoker=range(30)), exposed=">0", unexposed="*")
    assert '">0" (29 cases: 29 values from 1 to 29)' in read_as(many)["smoker"]
    drugs = pick(table(smoker=["diazepam"] * 6 + ["fall"] * 5 + [""]), exposed="*pam", unexposed=["*", ""])
    assert drugs.labels.exposure == Sides("smoker", ("*pam",), ("(blank)", "anything else"))
    assert '"*pam" (6 cases: 6 with "diazepam")' in read_as(drugs)["smoker"]


@pytest.mark.parametrize(
    "cells",
    [
        ["diazepam, found by Smith at home", "fall"] * 10,
        ["diazepam Smith", *["fall"] * 10],
        [f"diazepam Smith {n}" for n in range(30)] * 6 + ["fall"],
    ],
    ids=["long", "rare", "many"],
)
def test_free_text_is_shown_to_the_analyst_alone(cells):
    cases = pick(table(smoker=cells), exposed="*azepam*", unexposed="*")
    assert "Smith" not in repr((read_as(cases), cases.labels, cases.excluded, cases.notices))
    assert "Smith" in cases.readings[1].private
    on_neither = pick(table(smoker=[*cells, "a", "b"]), exposed="a", unexposed="b")
    assert "Smith" not in repr(read_as(on_neither))


@pytest.mark.parametrize(
    ("condition", "by_hand"),
    [
        ("state in CA,NY", lambda f: f.state.isin(["CA", "NY"])),
        ("State IN (ca, 'New York, upstate')", lambda f: f.state.isin(["CA", "New York, upstate"])),
        ("state in New York, upstate", lambda f: f.state == "New York, upstate"),
        ("state not in CA,NY", lambda f: f.state.notna() & ~f.state.isin(["CA", "NY"])),
        ("dose in 0,0.50,10", lambda f: f.dose.isin([0, 0.5, 10])),
        ("dose in 0,2", lambda f: f.dose.isin([0, 2])),
    ],
)
def test_lists_keep_the_rows_that_pandas_keeps(condition, by_hand):
    frame = registry(0)
    assert pick(frame, where=condition).rows.tolist() == np.flatnonzero(by_hand(frame)).tolist()


def test_lists_that_are_amiss():
    frame = registry(0)
    assert '"NZ", which is not in the column' in refusal(pick, frame, where="state in CA,NZ")
    assert "has an empty value" in refusal(pick, frame, where="state in CA,,NY")
    assert 'did you mean "state"?' in refusal(pick, frame, where="stat in CA")
    assert 'never holds "7"' in pick(frame, where="dose in 0,7").notices[0].finding


def test_in_may_be_part_of_a_name_or_of_a_value():
    frame = table(**{"time": [1] * 4, "time in ward": [1, 2, 3, 4], "place": ["died in bed"] * 2 + ["<5"] * 2})
    for condition in ("time in ward<3", "time in ward in 1,2", "place=died in bed", "place not in <5"):
        assert pick(frame, where=condition).rows.tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("use", ["exact", "covariates", "describe"])
def test_bands_are_those_of_pandas(use, seed):
    frame = registry(seed)
    ages = pd.cut(frame.age, [18, 45, 46, 100, np.inf], right=False, labels=["18-44", "45", "46-99", "100+"])
    doses = pd.cut(frame.dose, [0, 0.5, 10, np.inf], right=False, labels=["0 to <0.5", "0.5 to <10", "10+"])
    for period, form in (("year", "%Y"), ("quarter", "%Y-Q%q"), ("month", "%Y-%m")):
        plain = frame.assign(age=ages, dose=doses, died=frame.died.dt.to_period("D").dt.strftime(form))
        columns = {use: ["age", "dose", "died"]}
        bands = {"age": [18, 45, 46, 100], "dose": [0, 0.5, 10], "died": period}
        assert contents(pick(frame, **columns, bands=bands)) == contents(pick(plain, **columns, categorical="died"))


def test_where_and_calipers_see_the_numbers_behind_the_bands():
    frame, bands = table(age=[20, 44, 45, 70, 3]), {"age": [18, 45]}
    assert '"age" goes down to 3 (row 5), below its first band' in refusal(pick, frame, exact="age", bands=bands)
    cases = pick(frame, exact="age", bands=bands, where="age>=18", calipers={"age": 5})
    assert shown(cases.exact[0]) == ["18-44", "18-44", "45+", "45+"]
    assert cases.calipers[0].column.numbers.tolist() == [20, 44, 45, 70]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exact": "age", "bands": {"age": "year"}}, "holds numbers, and its bands need dates"),
        ({"exact": "died", "bands": {"died": [2019]}}, "holds dates, and its bands need numbers"),
        ({"exact": "state", "bands": {"state": [1]}}, "holds words"),
        ({"bands": {"age": [18]}}, "which is not in --exact"),
        ({"bands": {"smoker": [0, 1]}}, "give its sides as comparisons"),
    ],
)
def test_refusals_of_bands(options, words):
    assert words in refusal(pick, registry(0), **options)


def test_a_missing_code_does_not_vanish_into_the_top_band():
    cases = pick(table(age=[20, 30, 70, 999]), exact="age", bands={"age": [18, 65]})
    assert '--missing "age=999"' in cases.notices[0].remedy


@pytest.mark.parametrize("form", ["%Y-%m", "%Y/%m", "%YM%m", "%b %Y", "%m/%Y", None])
def test_a_year_and_month_takes_a_caliper_in_months(form):
    months = pd.PeriodIndex(["2019-12", "2020-01", "2020-03", "2021-03", None], freq="M")
    frame = table(month=months.strftime(form) if form else months)
    cases = pick(frame, calipers={"month": 1})
    assert (np.diff(cases.calipers[0].column.numbers).tolist(), cases.calipers[0].unit) == ([1, 2, 12], "months")
    assert shown(cases.matched_on[0])[:2] == ["2019-12-01", "2020-01-01"]
    assert excluded(cases) == {"month is missing, and its caliper needs it": 1}
    assert pick(frame, where="month>2020-01").rows.tolist() == [2, 3]
    assert shown(pick(frame, exact="month", bands={"month": "quarter"}).exact[0])[1:3] == ["2020-Q1"] * 2
    assert pick(frame, covariates="month").covariates[0].kind == "category"


def test_months_run_together_get_a_warning_under_a_caliper():
    assert "2020-01" in pick(table(x=[201911, 201912, 202001]), calipers={"x": 1}).notices[0].remedy

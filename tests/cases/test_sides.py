"""Case type and exposure."""

import pandas as pd
import pytest

from casesquared._data.labels import Sides
from tests.cases.tables import excluded, pick, refusal, table


@pytest.mark.parametrize(
    "cells",
    [
        [1, 0, 1, 0],
        [1.0, 0.0, 1.0, 0.0],
        ["1", "0.0", " 1.0", "0"],
        ["1,0", "0,0", "1,0", "0,0"],
        ["1.000000", "0.000000", "1.000000", "0.000000"],
        [1, "0", 1.0, 0],
        ["Yes", "no ", "YES", "No"],
        ["Y", "N", "y", "n"],
        [True, False, True, False],
        ["TRUE", "FALSE", "true", "False"],
        pd.array([True, False, True, False], "boolean"),
        pd.Categorical(["yes", "no", "yes", "no"]),
    ],
)
def test_a_yes_no_column_needs_no_values_named(cells):
    assert pick(table(smoker=cells)).exposed.tolist() == [True, False, True, False]


@pytest.mark.parametrize("cells", [[1, 0], [1.0, 0.0], ["1", "0"], [True, False]])
@pytest.mark.parametrize("value", [1, 1.0, "1", "1.0", True, "true"])
def test_one_is_one_however_it_is_stored_or_named(cells, value):
    assert pick(table(smoker=cells), exposed=[value]).exposed.tolist() == [True, False]


def test_with_two_values_naming_either_is_enough():
    frame = table(case=["suicide", "accident", "Accident ", "accident"])
    for named in ({"narrow": ["SUICIDE"]}, {"marginal": ["accident"]}):
        cases = pick(frame, **named)
        assert cases.narrow.tolist() == [True, False, False, False]
        assert cases.labels.case == Sides("case", ("suicide",), ("accident",))


def test_naming_no_as_exposed_turns_a_yes_no_column_round():
    assert pick(table(smoker=["yes", "no"]), exposed=["no"]).exposed.tolist() == [False, True]


def test_codes_2_and_3_must_be_named():
    assert refusal(pick, table(case=[2, 3, 3])) == (
        'The column "case" holds "2" (1 row) and "3" (2 rows); say which is narrow with --narrow.'
    )


def test_unknown_never_becomes_unexposed():
    frame = table(smoker=["yes", "no", "unknown", "no"])
    message = refusal(pick, frame, exposed=["yes"])
    assert '"no" (2 rows), "unknown" (1 row) and "yes" (1 row)' in message
    assert "--unexposed" in message
    assert "--unexposed" in refusal(pick, frame, exposed=["yes", "no"])
    assert "--unexposed" in refusal(pick, table(smoker=["yes", "Unknown"]), exposed=["yes"])
    cases = pick(frame, exposed=["yes"], unexposed=["no"])
    assert cases.rows.tolist() == [0, 1, 3]
    assert excluded(cases) == {"smoker is neither exposed nor unexposed": 1}


def test_a_filter_on_another_column_does_not_make_three_values_two():
    frame = table(smoker=["daily", "never", "former", "daily"], age=[30, 10, 30, 30])
    assert "--unexposed" in refusal(pick, frame, exposed=["daily"], where=["age>18"])


def test_declaring_the_third_value_missing_leaves_a_yes_no_column():
    frame = table(smoker=["yes", "no", "unknown", "no"])
    assert pick(frame, missing=["unknown"]).exposed.tolist() == [True, False, False]
    assert pick(frame, where=["smoker!=unknown"]).exposed.tolist() == [True, False, False]


def test_several_values_make_one_side():
    cases = pick(table(smoker=[1, 2, 3, 4, 9]), exposed=["1", "2"], unexposed=[3, 4])
    assert cases.exposed.tolist() == [True, True, False, False]
    assert cases.labels.exposure == Sides("smoker", ("1", "2"), ("3", "4"))


@pytest.mark.parametrize("named", [{}, {"exposed": ["yes"]}, {"exposed": ["yes"], "unexposed": ["no"]}])
@pytest.mark.parametrize("answer", ["yes", "no"])
def test_nobody_or_everybody_exposed_is_a_result(answer, named):
    cases = pick(table(smoker=[answer] * 4), **named)
    assert cases.exposed.tolist() == [answer == "yes"] * 4
    assert cases.labels.exposure == Sides("smoker", ("yes",), ("no",))


def test_a_column_of_ticks_and_blanks_is_refused_until_the_blanks_have_a_side():
    assert 'give --unexposed "" if a blank means unexposed' in refusal(pick, table(smoker=["yes", "yes", "", ""]))
    assert '--unexposed ""' in refusal(pick, table(smoker=["X", "X", "", ""]))
    assert '--unexposed ""' in refusal(pick, table(smoker=["X", "X", "", ""]), exposed="X")
    assert '--marginal ""' in refusal(pick, table(case=["Y", "Y", "", ""]))
    cases = pick(table(smoker=["no", "no", "", ""]))
    assert excluded(cases) == {"smoker is missing": 2}
    assert "has one exposure group and missing values" in str(cases.notices[0])


@pytest.mark.parametrize(
    ("cells", "named", "words"),
    [
        (
            ["a", "b"],
            {"narrow": ["c"]},
            '"c", which is not in the column "case"; its values are "a" (1 row) and',
        ),
        (["a", "b"], {"narrow": ["a"], "marginal": ["A"]}, "in both --narrow and --marginal"),
        (["a", "b", "NA"], {"narrow": ["NA"]}, "counts as missing"),
        (["a", "b", "c"], {}, "which are narrow with --narrow and which are marginal with --marginal"),
        ([1, 1], {}, 'no marginal cases, since the column "case" holds "1" (2 rows)'),
        ([0, 0], {}, "no narrow cases"),
        (["a", "a"], {"narrow": ["a"]}, "no marginal cases"),
        (["", None], {}, "missing in every row"),
        ([f"v{n}" for n in range(5000)], {}, "and 4,988 more"),
        (["\x1b[2J" + "x" * 5000, "b"], {}, '"\\x1b[2Jxxx'),
    ],
)
def test_refusals_of_a_case_column(cells, named, words):
    assert words in refusal(pick, table(case=cells), **named)


def test_a_case_type_that_the_exclusions_empty_says_which():
    message = refusal(pick, table(smoker=[None, 1, None, 0]))
    assert 'No narrow cases ("1") are left after excluding 2 as "smoker is missing"' in message


def test_matched_rows_may_lack_a_rare_value_but_a_misspelling_is_still_refused():
    frame = table(smoker=["daily", "never"], matched_set=[1, 1])
    cases = pick(frame, exposed=["daily", "weekly"], unexposed=["never"], set="matched_set")
    assert cases.exposed.tolist() == [True, False]
    assert '"weekly", which none of these matched rows holds' in str(cases.notices[0])
    assert "not in the column" in refusal(pick, frame, exposed=["dayly"], unexposed=["never"], set="matched_set")
    assert "not in the column" in refusal(pick, frame, exposed=["dayly"], set="matched_set")
    assert "not in the column" in refusal(pick, frame, exposed=["daily", "weekly"], unexposed=["never"])

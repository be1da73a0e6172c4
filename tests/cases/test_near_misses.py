"""A value that is near to a named one changes nothing, and a warning names it."""

import pytest

from casesquared._base.messages import Value
from tests.cases.tables import pick, refusal, shown, table, warned
from tests.cases.test_code_lists import taken


def both_ways(cells, typed):
    frame = table(x=[cell for cell in cells for _ in range(2)])
    return pick(frame, exposure="x", exposed=typed, unexposed="*"), pick(frame, where=f"x in {typed}")


@pytest.mark.parametrize(
    ("typed", "cell", "near"),
    [
        ("river", "river", "tap river"),
        ("guinea pig", "guinea pig", "dog;guinea pig"),
        ("T402", "T402", "F329 T402"),
        ("T40*", "T402", "F329|T404"),
        ("1", "1", "1 3"),
        ("304-305", "304", "250 305"),
        ("915030", "915030", "9150308"),
        ("9150308", "9150308", "915030"),
        ("X70", "X70", "X700"),
        ("X70.1", "X70.1", "X70"),
        ("8070", "8070", "8070/3"),
        ("heroin", "heroin", "Heroin?"),
        ("São Paulo", "São Paulo", "Sao Paulo"),
        ("H33..", "H33..", "h33.."),
        ("h33..", "h33..", "H33.."),
        ("H330", "H330", "h330"),
        ("H33..", "H33..", "H330."),
        ("text >0.15", ">0.15", "0.54"),
    ],
)
def test_a_near_miss_is_left_out_and_named(typed, cell, near):
    assert taken([cell, near], typed) == [cell]
    for cases in both_ways([cell, near], typed):
        (notice,) = warned(cases, "codes")
        assert [part.text for part in notice.private.parts if isinstance(part, Value)] == [near]
        assert not any(near in part for part in notice.message.parts if isinstance(part, str))


@pytest.mark.parametrize(
    "cells",
    [
        ["male", "female", "MALE"],
        ["vaccinated", "not vaccinated"],
        ["no", "none", "No"],
        ["1", "10", "12", "1.5"],
        ["100", "1000"],
        ["S10", "S100", "S1"],
        ["HR-/HER2-", "HR+/HER2-"],
        ["2020-01-01", "2020-01-02"],
        ["Type1", "type1", "type2"],
    ],
)
def test_values_that_only_look_alike_are_no_doubt(cells):
    assert [cases.notices for cases in both_ways(cells, cells[0])] == [(), ()]


def test_a_value_that_has_its_own_side_is_no_doubt():
    assert not pick(table(smoker=["river", "tap river"] * 2), exposed="river", unexposed="tap river").notices


@pytest.mark.parametrize(
    ("cells", "typed", "folded"),
    [
        (["H33..", "h34..", "G20.."], "H3*", "h34.."),
        (["h33..", "G20.."], "H33..", "h33.."),
        (["Aa", "aa", "b"], "Aa", "aa"),
    ],
)
def test_what_was_taken_in_another_letter_case_is_named(cells, typed, folded):
    for cases in both_ways(cells, typed):
        assert warned(cases, "codes")[0].private == f'Those are "{folded}".'


def test_codes_in_two_letter_cases_are_two_categories():
    cases = pick(table(x=["H33..", "h33..", "H33..", "h33.."]), exact="x")
    assert (shown(cases.exact[0])[:2], len(warned(cases, "codes"))) == (["H33..", "h33.."], 1)


def test_a_value_that_is_only_inside_lists_is_refused_with_the_way_out():
    assert "--any-of" in refusal(pick, table(smoker=["tap river", "rain"] * 2), exposed="river", unexposed="*")


@pytest.mark.parametrize(("typed", "inside"), [("C45-C58", ["C49.1"]), ("C40-C49", ["C4A.9", "C49.1", "C43.1"])])
def test_a_code_with_a_letter_for_a_digit_has_its_place_in_the_classification(typed, inside):
    cells = ["C4A.9", "C49.1", "C43.1", "J18"]
    assert taken(cells, typed) == inside
    assert "C4A.9" in warned(both_ways(cells, typed)[0], "codes")[0].private


@pytest.mark.parametrize(
    ("typed", "inside", "outside"),
    [
        ("8050-8084", ["8070/3", "8083/2", "8071"], ["8041/3", "8140/3"]),
        ("8140,8260", ["8140", "8260"], ["8070"]),
        ("8050-8084,8140", ["8070", "8140"], ["8260"]),
        ("1,2", ["1", "2"], ["3"]),
    ],
)
def test_morphology_codes_and_lists_of_two(typed, inside, outside):
    assert taken(inside + outside, typed) == inside


@pytest.mark.parametrize(
    ("typed", "inside"),
    [
        ("J40-J47", ["J44.1", "J4A.0", "J45.2"]),
        ("J40-J4A", ["J44.1", "J4A.0", "J45.2"]),
        ("J44-J4A", ["J44.1", "J4A.0"]),
        ("J45-J60", ["J45.2"]),
        ("M1A-M10", ["M1A.0", "M10.9"]),
        ("M10-M14", ["M10.9", "M11.2"]),
    ],
)
def test_ranges_follow_the_tabular_list(typed, inside):
    assert taken(["J44.1", "J4A.0", "J45.2", "M1A.0", "M10.9", "M11.2"], typed) == inside


def test_morphology_codes_that_have_lost_their_slash_are_in_the_range():
    assert taken(["8070/3", "80713", "81403", "8140/3"], "8050-8084") == ["8070/3", "80713"]


def test_a_named_number_warns_of_its_copy_in_single_precision():
    for cases in both_ways(["0.08", "0.07999999821", "0.1", "0.0799"], "0.08"):
        assert warned(cases, "codes")[0].private == 'Those are "0.07999999821".'

"""Rows that stand for many cases."""

import numpy as np
import pandas as pd
import pytest

from casesquared._base.limits import MAX_EXPANDED
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_cases
from tests.cases.tables import contents, pick, read_as, refusal, table, warned


def tallied(seed, size=60):
    rng = np.random.default_rng(seed)
    return table(
        case=rng.choice(["a", "b", "c", ""], size),
        smoker=rng.choice([0, 1, 2, np.nan], size),
        age=rng.choice([20, 30, 45, 60, 70, np.nan], size),
        sex=rng.choice(["f", "m", ""], size),
        year=rng.choice([2019, 2020, 2021, np.nan], size),
        n=rng.choice([0, 1, 3, 8], size),
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "design",
    [
        {"exact": ["sex", "age"], "bands": {"age": [18, 50]}, "describe": "year"},
        {"covariates": ["age", "sex"], "calipers": {"year": 1}, "where": "age<70"},
        {"set": "age", "cluster": "year", "protective": True},
    ],
)
def test_tallies_give_the_cases_of_the_expanded_rows(design, seed):
    frame = tallied(seed)
    options = design | {"narrow": "a", "marginal": "b", "exposed": ">0", "unexposed": 0}
    cases, plain = pick(frame, count="n", **options), pick(frame.loc[frame.index.repeat(frame.n)], **options)
    assert contents(cases.expanded()) == contents(plain)
    assert (cases.excluded, cases.labels, cases.readings[:-1]) == (plain.excluded, plain.labels, plain.readings)
    assert (cases.read, cases.analyzed) == (frame.n.sum(), len(plain.rows))
    assert cases.counts.tolist() == frame.n[cases.rows].tolist()


def test_rows_with_no_cases_are_accounted_for_and_need_no_side():
    cases = pick(table(smoker=["yes", "no", "no", "unknown"], n=["1,200.0", 2, 999, 0]), count="n", missing=999)
    assert (cases.counts.tolist(), cases.excluded) == ([1200, 2, 999], ())
    assert read_as(cases)["n"].startswith("counts: 2,201 cases in 4 rows, of which 1 with none")


def test_matched_rows_of_expanded_cases_are_read_again_with_the_same_options():
    dataset = read(table(n=[2, 3, 1, 4]))
    cases = pick(dataset, count="n")
    matched, _ = matched_cases(dataset, cases.expanded(), np.array([1, 2, 1, 0, 2, 3, 3, 0, 0, 0]))
    again = pick(matched, count="n", set="matched_set")
    assert (again.counts.tolist(), again.narrow.tolist()) == ([1] * 6, [1, 1, 0, 0, 1, 0])
    assert matched_cases(dataset, cases, np.array([1, 1, 0, 1]))[0]["n"].tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (-1, 'holds "-1" (row 3); a number of cases is 0 or more'),
        (2.5, '"2.5" (row 3); give whole numbers of cases. Survey weights are not counts'),
        (None, "is missing in row 3"),
        ("Suppressed", '"Suppressed" (row 3)'),
        ("<5", '"<5" (row 3)'),
        (np.inf, '"inf" (row 3)'),
        (1e300, "past the limit"),
        ("1,234", "--decimal"),
    ],
)
def test_what_is_no_count_is_refused(cell, words):
    assert words in refusal(pick, table(n=[1, 2, cell, 4]), count="n")


def test_other_refusals():
    frame = table(n=[1, 2, 3, MAX_EXPANDED], id=[1, 2, 3, 4])
    assert "analyse strata" in refusal(pick(frame, count="n").expanded)
    assert "leave out --id" in refusal(pick, frame, count="n", id="id")
    assert "no other part" in refusal(pick, frame, count="n", exact="n")
    assert "0 in every row" in refusal(pick, frame.assign(n=0), count="n")
    assert "no narrow cases" in refusal(pick, frame.assign(n=[0, 1, 0, 1]), count="n")


def grid(name):
    frame = table(sex=[*"ffffmmmm"])
    return frame.assign(**{name: [900, 40, 1000, 55, 700, 300, 100, 1000]})


@pytest.mark.parametrize("name", ["n", "Freq", "Deaths", "_FREQ_", "Anzahl"])
@pytest.mark.parametrize("design", [{}, {"exact": "sex"}])
def test_a_file_that_looks_tallied_gets_a_warning(name, design):
    (notice,) = pick(grid(name), **design).notices
    assert f'--count "{name}". Survey weights are not counts' in notice.remedy
    assert pick(grid(name), **design, count=name).notices == ()


def test_an_export_with_codes_rates_and_hidden_counts_looks_tallied():
    frame = grid("Deaths").astype(str).assign(code=[*"FFFFMMMM"], Population=range(5000, 5800, 100), Notes="")
    frame.loc[1, "Deaths"] = "Suppressed"
    assert '--count "Deaths"' in pick(frame).notices[0].remedy


@pytest.mark.parametrize("size", [12, 40, 500])
def test_a_row_for_each_case_does_not_look_tallied(size):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        frame = table(age=rng.integers(20, 90, size), sex=rng.integers(0, 2, size), pair=np.arange(size) // 2)
        assert warned(pick(frame.assign(smoker=rng.integers(0, 2, size), row=range(size))), "tally") == []


def test_weights_and_totals_get_a_warning():
    assert "Survey weights are not counts" in pick(grid("sample_weight"), count="sample_weight").notices[0].finding
    frame = pd.concat([grid("n"), table(sex=["Total"] * 4, n=[1600, 340, 1100, 1055])])
    assert "rows 9, 10, 11 and 1 more" in pick(frame, count="n", exact="sex").notices[0].private
    assert pick(frame, count="n", exact="sex", where="sex!=Total").notices == ()


def by_place(total, notes=""):
    """Two places and their sum, for each case type and exposure."""
    north, south = np.array([30, 12, 20, 41]), np.array([7, 25, 16, 3])
    places = np.repeat(["north", "south", total], 4)
    return table(place=places, n=[*north, *south, *(north + south)], Notes=[""] * 8 + [notes] * 4)


def test_totals_that_the_notes_mark_are_left_out():
    cases = pick(by_place("", "Total"), count="n")
    assert (cases.read, cases.counts.tolist()) == (154, [30, 12, 20, 41, 7, 25, 16, 3])
    assert read_as(cases)["n"].startswith("counts: 154 cases in 8 rows;")
    (notice,) = cases.notices
    assert "Left out 4 rows" in notice.finding


@pytest.mark.parametrize("total", ["All", "United States", ""])
def test_a_total_of_any_name_gets_a_warning(total):
    (notice,) = pick(by_place(total), count="n").notices
    assert f'"{total}" (rows 9, 10, 11 and 1 more)' in notice.private
    assert pick(by_place(total).assign(n=lambda frame: frame.n + 1), count="n").notices == ()

"""Columns and their parts, --where, --missing, ids and the count of exclusions."""

import numpy as np
import pandas as pd
import pytest

from casesquared._data.cells.column import MISSING
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_rows
from tests.cases.tables import excluded, pick, refusal, shown, table

FARS = {
    "case": "ejection",
    "narrow": ["ejected"],
    "marginal": ["not ejected"],
    "exposure": "restraint",
    "exposed": ["not used"],
    "unexposed": ["used"],
    "id": "id",
    "exact": ["role"],
    "covariates": ["body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding"],
}


@pytest.mark.parametrize(
    ("file", "calipers", "analysed"),
    [
        ("fars_2012_south.csv", (), 7389),
        ("fars_2012_south.csv", (("model_year", 1),), 7386),
        ("fars_2012.csv", (), 20086),
        ("fars_1999_2012.parquet", (), 367639),
    ],
)
def test_the_rows_of_the_fars_study(data, file, calipers, analysed):
    dataset = read(data(file))
    cases = pick(dataset, **FARS, calipers=calipers)
    assert len(cases.rows) == analysed == len(dataset.frame) - sum(excluded(cases).values())
    assert cases.notices == ()


def test_names_forgive_case_and_spaces_unless_case_tells_columns_apart():
    frame = table(**{" Age  Group ": [1, 2], "bmi": [3, 4], "BMI": [5, 6]})
    cases = pick(frame, case="CASE", covariates=["age group", "BMI"])
    assert [shown(column) for column in cases.covariates] == [["1", "2"], ["5", "6"]]
    assert 'could mean "bmi" and "BMI"' in refusal(pick, frame, covariates=["Bmi"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariates": ["agee"]}, 'no column "agee" for --covariates; did you mean "age"?'),
        ({"id": "zzz"}, 'the columns are "case", "smoker", "age" and "sex"'),
        ({"exposure": "Case"}, "--case and --exposure both name"),
        ({"covariates": ["age", "AGE"]}, '--covariates names the column "age" twice'),
        ({"calipers": [("age", 1), ("Age", 2)]}, "twice"),
        ({"covariates": ["age"], "id": "age"}, "The id column"),
        ({"categorical": ["age"]}, '"age", which is not in use'),
        ({"categorical": ["age"], "calipers": [("age", 1)]}, "out of --categorical"),
        ({"calipers": [("sex", 1)]}, 'the column "sex" holds categories'),
        ({"missing": ["agee=999"]}, 'for --missing; did you mean "age"?'),
        ({"where": ["age"]}, "is not a comparison"),
        ({"where": ["age>"]}, "is not a comparison"),
        ({"where": ["agee>1"]}, 'did you mean "age"?'),
        ({"where": ["age>old"]}, "not clearly a number"),
        ({"where": ["age>1,000"]}, "not clearly a number"),
        ({"where": ["age>20+1"]}, "not clearly a number"),
        ({"where": ["age>18 and age<65"]}, "more than one comparison"),
        ({"where": ["age>100"]}, 'No row is left after --where "age > 100"'),
        ({"where": ["sex>f"]}, "needs numbers or dates"),
        ({"where": ["sex!=x"]}, 'its values are "f" (2 rows) and "m" (2 rows)'),
        ({"where": ["smoker=1"]}, "picks cases by their exposure"),
        ({"where": ["case=1"]}, "No marginal cases"),
    ],
)
def test_refusals(options, words):
    assert words in refusal(pick, table(age=[20, 30, 40, 50], sex=list("fmmf")), **options)


@pytest.mark.parametrize(("column", "part"), [("case", "case"), ("smoker", "exposure")])
@pytest.mark.parametrize("flag", ["covariates", "exact", "calipers", "set", "cluster"])
def test_the_case_and_exposure_columns_play_no_other_part(column, part, flag):
    value = {"calipers": [(column, 1)], "set": column, "cluster": column}.get(flag, [column])
    assert f'The {part} column "{column}" cannot also be in --' in refusal(pick, table(), **{flag: value})


def test_columns_that_are_not_in_use_are_not_read():
    frame = table(junk=[[1], {"a": 2}, "3", 4.0], mixed=["1", "2", "3", "x"])
    assert pick(frame).rows.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("age>=18", [2, 3, 4, 5]),
        (" AGE > 18 ", [4, 5]),
        ("age<18.5", [0, 1, 2, 3]),
        ("age<=9", [0, 1]),
        ("age==18.0", [2, 3]),
        ("age!=18", [0, 1, 4, 5]),
        ("age!=999", [0, 1, 2, 3, 4, 5]),
        ("size=<=20", [0, 1]),
        ("size != 'over 20'", [0, 1]),
        ("bmi>30=Yes", [4, 5]),
        ("day<=2020-01-31", [0, 1, 2, 3]),
        ("day=31/01/2020", [2, 3]),
        ("day>2020-01-31 06:00", [2, 3, 4, 5]),
    ],
)
def test_where(condition, rows):
    frame = table(
        age=["9", "9", "18", "18", "100", "100"],
        size=["<=20"] * 2 + ["Over 20"] * 4,
        day=["2020-01-30"] * 2 + ["2020-01-31 10:00"] * 2 + ["2020-02-01"] * 2,
        **{"bmi>30": ["no"] * 4 + ["yes"] * 2},
    )
    assert pick(frame, where=[condition]).rows.tolist() == rows


def test_a_missing_code_that_passes_a_condition_gets_one_warning():
    frame = table(age=[20, 30, 40, 999])
    for covariates in ([], ["age"]):
        (warning,) = map(str, pick(frame, where=["age>=18"], covariates=covariates).notices)
        assert '--missing "age=999"' in warning


def test_each_row_counts_under_the_first_reason_that_applies():
    frame = table(
        case=["a", "b", None, None, "c", "a", "a", "b", None],
        smoker=["y", "n", "y", None, "y", None, "?", "y", "y"],
        age=[20, 20, None, 20, 20, 20, 20, 20, 5],
        year=[1, 2, 3, 4, 5, 6, 7, None, None],
    )
    sides = {"narrow": ["a"], "marginal": ["b"], "exposed": ["y"], "unexposed": ["n"]}
    cases = pick(frame, **sides, where=["age!=5"], calipers=[("year", 2.0)])
    assert cases.rows.tolist() == [0, 1]
    assert excluded(cases) == {
        "age is missing, so age != 5 cannot be checked": 1,
        "age != 5 does not hold": 1,
        "case is missing": 1,
        "case is neither narrow nor marginal": 1,
        "smoker is missing": 1,
        "smoker is neither exposed nor unexposed": 1,
        "year is missing, and its caliper needs it": 1,
    }
    assert (shown(cases.calipers[0].column), cases.calipers[0].width) == (["1", "2"], 2.0)


def test_a_missing_covariate_stratum_set_or_cluster_keeps_its_row():
    cells = ["a", None, "b", "b"]
    cases = pick(table(w=cells, x=cells, y=cells, z=cells), covariates=["w"], exact=["x"], set="y", cluster="z")
    for column in (*cases.covariates, *cases.exact, cases.sets, cases.cluster):
        assert column.codes.tolist() == [0, MISSING, 1, 1]


def test_missing_for_every_column_or_for_one():
    frame = table(age=["999.0", "20"], weight=[999, 70], id=[999, 1], matched_set=[999, 999])
    options = {"covariates": ["age", "weight"], "id": "id", "set": "matched_set"}
    everywhere = pick(frame, missing=[999], **options)
    assert [shown(column)[0] for column in everywhere.covariates] == ["(missing)", "(missing)"]
    assert shown(everywhere.sets) == ["999", "999"]
    one = pick(frame, missing=["Age = 999"], **options)
    assert [shown(column)[0] for column in one.covariates] == ["(missing)", "999"]


@pytest.mark.parametrize(
    ("missing", "words"),
    [
        ("998", "matches no value"),
        ("age=20", "a column that is not analysed"),
        ("9", "2 rows out of their set"),
    ],
)
def test_missing_that_may_not_do_what_was_meant_gets_a_warning(missing, words):
    assert words in str(pick(table(age=[20] * 4, pair=[8, 8, 9, 9]), set="pair", missing=[missing]).notices[0])


def test_the_set_names_of_optmatch_stay_apart():
    assert pick(table(pair=["1.1", "1.1", "1.10", "1.10"]), set="pair").sets.codes.tolist() == [0, 0, 1, 1]


def test_permuting_the_exposure_changes_nothing_else():
    rng = np.random.default_rng(0)
    frame = table(age=rng.choice(["20", "30,5", "", "41"], 50), sex=rng.choice(["f", "F", "m"], 50))
    frames = (frame, frame.assign(smoker=rng.permutation(frame["smoker"])))
    one, other = (pick(each, covariates=["age", "sex"], where=["age>20"]) for each in frames)
    assert one.rows.tolist() == other.rows.tolist()
    assert list(map(shown, one.covariates)) == list(map(shown, other.covariates))


@pytest.mark.parametrize(
    "ids",
    [
        [100, 9, 0, 20],
        [100.0, 9.0, 0.0, 20.0],
        ["100", " 9", "0.0", "20"],
        ["100", "009", "000", "020"],
        ["P100", "p9", "P0", "p20"],
        pd.Categorical(["100", "9", "0", "20"]),
        pd.array([2**60 + 100, 2**60 + 9, 2**60, 2**60 + 20], "Int64"),
    ],
)
def test_ids_give_one_order_in_any_type(ids):
    assert pick(table(id=ids), id="id").by_id.tolist() == [2, 1, 3, 0]


def test_the_order_of_ids_counts_analysed_rows_alone():
    cases = pick(table(id=["d", None, "c", "b", "a"], case=[1, None, 0, None, 0]), id="id")
    assert cases.by_id.tolist() == [2, 1, 0]


def test_ids_that_differ_in_leading_zeros_are_different():
    assert pick(table(id=["7", "07", "007", "7.10", "7.1"]), id="id").by_id.tolist() == [2, 1, 0, 4, 3]


def test_repeated_and_missing_ids_are_refused():
    message = refusal(pick, table(id=["a", "7", "b", " 7.0", "b"]), id="id")
    assert 'The id "7" appears more than once in "id" (rows 2 and 4), like 1 other id' in message
    assert '"id" is missing in rows 2 and 3' in refusal(pick, table(id=["a", "", "NA", "b"]), id="id")
    assert len(pick(table(id=[1, 2, 1, 2], year=[1, 1, 2, 2]), id="id", where=["year=2"]).rows) == 2


def test_matched_rows_are_the_input_rows_and_lose_no_column():
    frame = pd.DataFrame({"id": ["007", "008", "009"], "matched_set": list("abc"), "matched_set_input": [1, 2, 3]})
    matched, warnings = matched_rows(read(frame), np.array([0, 2]), np.array([1, 1]))
    assert matched.to_dict("split", index=False) == {
        "columns": ["id", "matched_set_input_2", "matched_set_input", "matched_set"],
        "data": [["007", "a", 1, 1], ["009", "c", 3, 1]],
    }
    assert '"matched_set" is kept as "matched_set_input_2"' in warnings[0]

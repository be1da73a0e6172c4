"""Protective exposures, several exposures, subgroups, and what is only shown."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from casesquared._data.cases import Exclusion, NoInformation
from casesquared._data.exposure import for_exposure
from casesquared._data.formats.read import read
from casesquared._data.labels import Sides
from casesquared._data.select import parts, select
from casesquared._plan.keys import Key
from casesquared._plan.plan import Plan
from tests.cases.tables import contents, excluded, pick, read_as, refusal, shown, table


def outbreak(seed, size=90):
    rng = np.random.default_rng(seed)
    foods = {food: rng.choice(["ate", "some", "no", "unsure", "", "9"], size) for food in ("egg", "ham", "rice")}
    return table(
        case=rng.choice([1, 0, 0, np.nan], size),
        age=rng.choice([5, 20, 30, 45, 60, 70, np.nan], size),
        area=rng.choice(["zone 10", "Zone 2", "zone 2", ""], size),
        sex=rng.choice([*"fm"], size),
        id=rng.permutation(size),
        n=rng.integers(0, 4, size),
        **foods,
    )


FOODS = {"exposure": ["egg", "ham", "rice"], "exposed": ["ate", "some"], "unexposed": "no"}


def among(frame, name, **options):
    dataset, plan = read(frame), Plan.of({"case": "case"} | options)
    return for_exposure(dataset, plan, select(dataset, plan), name)[0]


def subgroups(dataset, plan):
    return [key.value for (key,) in parts(dataset, plan)]


def test_a_protective_exposure_is_analysed_as_its_absence():
    frame = table(smoker=["yes", "no", "no", None, "yes"])
    cases, plain = pick(frame, protective=True), pick(frame)
    assert contents(cases) == contents(pick(frame, exposed="no"))
    assert cases.labels.exposure == Sides("smoker", ("no",), ("yes",))
    assert (cases.readings, cases.excluded) == (plain.readings, plain.excluded)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "options",
    [
        {"id": "id", "covariates": ["age", "sex"], "missing": [9, "ham=unsure"], "where": "age>5"},
        {"count": "n", "exact": "area", "protective": True, "unexposed": ["no", ""]},
    ],
)
def test_one_of_several_exposures_is_that_exposure_alone(options, seed):
    dataset, plan = read(outbreak(seed)), Plan.of({"case": "case"} | FOODS | options)
    cases = select(dataset, plan)
    assert contents(cases) == contents(select(dataset, replace(plan, exposure=())))
    for name in plan.exposure:
        (one, kept), alone = for_exposure(dataset, plan, cases, name), select(dataset, replace(plan, exposure=(name,)))
        assert contents(one) == contents(alone)
        assert (one.labels, one.excluded, one.read) == (alone.labels, alone.excluded, cases.read)
        assert cases.rows[kept].tolist() == one.rows.tolist() == alone.rows.tolist()
        assert one.readings[1].read_as.startswith('exposed: "ate" and "some"')
        of_expanded = for_exposure(dataset, plan, cases.expanded(), name)[0]
        assert (contents(of_expanded), of_expanded.excluded) == (contents(alone.expanded()), alone.excluded)


@pytest.mark.parametrize("cells", ["", "no", "ate", ["ate", "", "no", ""]], ids=str)
def test_an_exposure_with_nothing_to_compare_stops_no_other(cells):
    frame = table(egg=["ate", "some", "no", "no"], ham=cells, rice=["ate", "no", "no", "ate"])
    with pytest.raises(NoInformation) as caught:
        among(frame, "ham", **FOODS)
    assert '"ham"' in caught.value.notice.finding
    assert "--" not in caught.value.notice.finding
    assert among(frame, "rice", **FOODS).exposed.tolist() == [True, False, False, True]


def test_mistakes_among_several_exposures_are_still_refused():
    frame = outbreak(0)
    for mistake, words in (
        ({"exposed": ["ate", "smoe"]}, '"smoe", which is not in the column'),
        ({"exposed": "*o*"}, "is in both"),
        ({"unexposed": ()}, "which are unexposed"),
        ({"where": "ham!=no"}, "picks cases by their exposure"),
        ({"exposure": ["egg", "EGG"]}, "twice"),
        ({"exact": "rice"}, 'The exposure column "rice" cannot also be in --exact'),
    ):
        assert words in refusal(pick, frame, **FOODS | mistake)


def test_a_value_that_one_exposure_lacks_gets_a_warning_if_it_could_be_spelled_otherwise():
    frame = table(egg=["ate", "some", "no", "no"], ham=["ate", "a bit", "no", "no"], rice=["ate", "no", "no", "ate"])
    assert 'include "some", which the column "ham" never holds' in among(frame, "ham", **FOODS).notices[0].finding
    assert among(frame, "rice", **FOODS).notices == ()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("more", [{"id": "id"}, {"count": "n"}])
def test_a_subgroup_is_the_same_call_on_its_rows(more, seed):
    frame = outbreak(seed, 200)
    options = {"case": "case", **FOODS, "exposure": "egg", "covariates": ["age", "sex"], "where": "age>5"} | more
    plan, cases = Plan.of(options | {"by": "area"}), frame.n if "count" in more else pd.Series(1, frame.index)
    names = subgroups(read(frame), plan)
    assert [name.lower() for name in names] == ["zone 2", "zone 10"]
    for name in names:
        inside = frame.area.str.lower() == name.lower()
        one, alone = (
            select(read(frame), replace(plan, keys=(Key("subgroup", "g", name),))),
            select(read(frame[inside]), Plan.of(options)),
        )
        assert contents(one) == contents(alone)
        assert one.excluded[2:] == alone.excluded
        assert [(each.reason, each.rows) for each in one.excluded[:2]] == [
            ("area is missing", cases[frame.area == ""].sum()),
            (f"area is not {name}", cases[~inside & (frame.area != "")].sum()),
        ]
        assert one.read == cases.sum()


def test_subgroups_may_be_bands_or_codes_and_are_those_that_pass_where():
    dataset = read(table(age=[20, 30, 70, 80, 3], code=["042", "042", "0042", "0042", "7"]))
    plan = Plan.of({"case": "case", "by": "age", "bands": {"age": [18, 45, 65]}, "where": "age>=18"})
    assert subgroups(dataset, plan) == ["18-44", "65+"]
    assert select(dataset, replace(plan, keys=(Key("subgroup", "g", "65+"),))).rows.tolist() == [2, 3]
    assert "below its first band" in refusal(subgroups, dataset, replace(plan, where=()))
    assert subgroups(dataset, replace(plan, by="code", bands=())) == ["0042", "042"]
    assert "has 101" in refusal(pick, table(x=range(101)), by="x")


def test_a_subgroup_without_a_case_type_has_no_information_and_one_without_a_named_value_does():
    dataset = read(table(g=[*"aabbc"], smoker=["daily", "weekly", "daily", "never", "never"]))
    plan = Plan.of({"case": "case", "exposure": "smoker", "exposed": ["daily", "weekly"], "unexposed": "never"})
    assert select(dataset, replace(plan, by="g", keys=(Key("subgroup", "g", "b"),))).exposed.tolist() == [True, False]
    with pytest.raises(NoInformation) as caught:
        select(dataset, replace(plan, by="g", keys=(Key("subgroup", "g", "c"),)))
    assert caught.value.notice.finding == "No marginal cases are left to analyse."


def test_described_columns_exclude_and_adjust_nothing():
    frame = table(bmi=[20, None, 30, 25], sex=[*"fmmf"])
    cases = pick(frame, describe=["bmi", "sex"], exact="sex")
    assert [shown(column) for column in cases.described] == [["20", "(missing)", "30", "25"]]
    assert ([column.name for column in cases.adjusted_for], excluded(cases)) == (["sex"], {})
    assert read_as(cases)["bmi"] == "numbers from 20 to 30; 1 missing"
    for column in ("case", "smoker"):
        assert "cannot also be in --describe" in refusal(pick, frame, describe=column)


def test_exclusions_are_counted_by_case_type():
    frame = table(case=[1, 0, 1, 0, 0, None, None, 1], age=[20, 20, 5, 5, 5, 5, 20, 20], smoker=[1] * 7 + [None])
    assert pick(frame, where="age>5", unexposed=0).excluded == (
        Exclusion("age > 5 does not hold", 4, narrow=1, marginal=2),
        Exclusion("case is missing", 1),
        Exclusion("smoker is missing", 1, narrow=1),
    )


def test_the_users_words_come_before_the_files(tmp_path):
    labels = {"smoker": "Smokes daily", "age": "Age in years", "bmi": "Not in use"}
    frame = table(age=[20, 31, 40, 50], bmi=[22.5] * 4)
    pyreadstat.write_dta(frame, tmp_path / "x.dta", column_labels=labels)
    cases = pick(tmp_path / "x.dta", covariates="age", label={"Smoker": "smoking"})
    assert cases.labels.words == {"smoker": "smoking", "age": "Age in years"}
    assert '"bmi", which is not in use' in refusal(pick, frame, label={"bmi": "BMI"})
    assert 'no column "bmj" for --label' in refusal(pick, frame, label={"bmj": "BMI"})

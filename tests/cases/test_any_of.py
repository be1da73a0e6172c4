"""--any-of gives the tables of the same question prepared in pandas."""

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._data.needed_columns import needed_columns
from casesquared._front.cli.flags import parse
from casesquared._plan.plan import Plan
from tests.cases.tables import excluded, pick, read_as, refusal, table, warned

pytestmark = pytest.mark.filterwarnings("ignore::casesquared.StudyWarning")

CODES = ["T401", "T402", "T404", "T424", "T510", "F329", "I469"]
OPIOIDS = CODES[:3]
RECORDS = ["record_1", "record_2", "record_3"]
SPREAD = {"any_of": {"causes": "record_*"}}
OPIOID = {"exposure": "causes", "exposed": "T40.0-T40.4", "unexposed": "*"}


def deaths(seed, size=300):
    """A case may have no entry, or one entry twice. The column "joined" holds the same entries in one cell."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({name: rng.choice([*CODES, None, None, None], size) for name in RECORDS})
    joined = [[" ", ";", " | ", ", "][seed % 4].join(row.dropna()) for _, row in frame.iterrows()]
    more = {name: rng.integers(0, 2, size) for name in ("case", "smoker", "sex")}
    return frame.assign(joined=joined, age=rng.integers(20, 80, size), n=rng.integers(1, 4, size), **more)


def has(frame, *codes):
    return frame[RECORDS].isin(codes).any(axis=1)


def counts(narrow, exposed, weights=1):
    return tuple(int(((a & b) * weights).sum()) for a in (narrow, ~narrow) for b in (exposed, ~exposed))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("sources", ["record_*", RECORDS, "joined"])
def test_sides_and_filters_are_those_of_pandas(sources, seed):
    frame, made = deaths(seed), {"any_of": {"causes": sources}}
    named = list(np.random.default_rng(seed).choice(CODES, 2, replace=False))
    holds, has_none = has(frame, *named), ~has(frame, *CODES)
    assert pick(frame, **made, **OPIOID).exposed.tolist() == has(frame, *OPIOIDS).tolist()
    assert pick(frame, **made, exposure="causes", exposed="*", unexposed=named).exposed.tolist() == (~holds).tolist()
    assert pick(frame, **made, case="causes", narrow=named, marginal="*").narrow.tolist() == holds.tolist()
    against_none = pick(frame, **made, exposure="causes", exposed=named, unexposed="")
    assert against_none.rows.tolist() == np.flatnonzero(holds | has_none).tolist()
    for condition, kept in {
        f"causes in {','.join(named)}": holds,
        f"causes not in {','.join(named)}": ~holds,
        "causes=T4*": has(frame, *OPIOIDS, "T424"),
        "causes=": has_none,
        "causes!=": ~has_none,
    }.items():
        assert pick(frame, **made, where=condition).rows.tolist() == np.flatnonzero(kept).tolist()


def test_the_account_counts_cases_and_not_entries():
    frame = deaths(0)
    said = read_as(pick(frame, **SPREAD, **OPIOID, count="n"))["causes"]
    assert f"({frame.n[has(frame, *OPIOIDS)].sum()} cases: {frame.n[has(frame, 'T401')].sum()} with" in said
    assert f"({frame.n[~has(frame, *OPIOIDS)].sum()} cases:" in said


def test_cases_that_both_sides_take_are_counted_and_refused_unless_filtered_out():
    frame, sides = deaths(1), {"exposure": "causes", "exposed": "T401", "unexposed": "F329"}
    both = has(frame, "T401") & has(frame, "F329")
    assert f"take {both.sum()} cases" in refusal(pick, frame, **SPREAD, **sides)
    cases = pick(frame.assign(both=both), **SPREAD, **sides, where="both=false")
    assert cases.rows.tolist() == np.flatnonzero(has(frame, "T401") ^ has(frame, "F329")).tolist()


def test_a_filter_and_the_exposure_may_ask_about_the_same_entries():
    frame = deaths(2)
    cases = pick(frame, **SPREAD, **OPIOID, where="causes=T36-T50")
    assert cases.exposed.tolist() == has(frame, *OPIOIDS)[has(frame, *OPIOIDS, "T424")].tolist()


def test_a_case_is_missing_only_if_all_its_entries_are_declared_so():
    frame = table(pets=["dog;unknown", "unknown", "", "cat", "dog", "NA"])
    cases = pick(frame, any_of={"pets": "pets"}, exposure="pets", exposed="dog", unexposed="*", missing="pets=unknown")
    assert (cases.exposed.tolist(), excluded(cases)) == ([1, 0, 0, 1, 0], {"pets is missing": 1})


def test_numbers_are_compared_entry_by_entry():
    frame = table(a=[1, 9, None, 2], b=[7.5, None, None, 3])
    cases = pick(frame, any_of={"x": "a,b"}, exposure="x", exposed=">5", unexposed="*")
    assert cases.exposed.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("seed", range(2))
def test_each_level_sets_all_who_have_an_entry_against_the_unexposed(seed):
    frame = deaths(seed)
    found = cs.analyze(frame, case="case", **SPREAD, **OPIOID, each_level=True, count="n")
    for code, each in zip(OPIOIDS, found.results, strict=True):
        own = frame[has(frame, code) | ~has(frame, *OPIOIDS)]
        assert tuple(each.result.table) == counts(own.case == 1, has(own, code), own.n)


def test_each_type_needs_types_that_share_no_case():
    frame = deaths(3)
    options = SPREAD | {"case": "causes", "narrow": ["T401", "T402"], "marginal": "*", "exposure": "smoker"}
    assert "share cases" in refusal(cs.analyze, frame, **options, each_type=True)
    frame["both"] = has(frame, "T401") & has(frame, "T402")
    found = cs.analyze(frame, **options, each_type=True, where="both=false")
    for (code, other), each in zip([("T401", "T402"), ("T402", "T401")], found.results, strict=True):
        own = frame[~has(frame, other)]
        assert tuple(each.result.table) == counts(has(own, code), own.smoker == 1)


def test_one_of_several_exposures():
    frame = deaths(4)
    found = cs.analyze(frame, case="case", **SPREAD, exposure=["causes", "smoker"], exposed=["T401", 1], unexposed="*")
    assert tuple(found.results[0].result.table) == counts(frame.case == 1, has(frame, "T401"))


def test_the_adjusted_analysis_of_imputed_copies():
    frame = pd.concat([deaths(seed).assign(case=deaths(0).case, copy=seed) for seed in (1, 2, 3)], ignore_index=True)
    options = {"case": "case", "adjusted": True, "covariates": ["age", "sex"], "imputation": "copy"}
    prepared = cs.analyze(frame.assign(opioid=has(frame, *OPIOIDS)), exposure="opioid", **options)
    assert cs.analyze(frame, **SPREAD, **OPIOID, **options).headline == prepared.headline


def test_matched_rows_are_read_back_with_the_same_options(tmp_path):
    first = cs.analyze(deaths(5), case="case", **SPREAD, **OPIOID, covariates="age")
    first.matched.to_csv(tmp_path / "matched.csv", index=False)
    again = cs.analyze(tmp_path / "matched.csv", case="case", **SPREAD, **OPIOID, set="matched_set")
    assert (again.table, again.odds_ratio) == (first.table, first.odds_ratio)


def test_the_columns_that_are_needed_are_its_sources():
    plan = Plan.of({"case": "case", "where": "age>1"} | SPREAD | OPIOID)
    names = [*RECORDS, "case", "age", "age_unit", "address"]
    assert needed_columns(names, plan) == ({*RECORDS, "case", "age"}, {"age_unit"})


def test_the_flag_takes_names_with_commas_and_signs():
    frame = table(**{"Food (choice=Eggs, raw)": ["a", "b", "", "b"], "other": ["", "a", "", ""]})
    given = parse(["match", "f", "--case", "c", "--out", "o", "--any-of", "x=Food (choice=Eggs, raw),other"])
    assert pick(frame, any_of=given["any_of"], where="x=a").rows.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (SPREAD | {"covariates": "causes"}, "--covariates cannot take it"),
        (SPREAD | OPIOID | {"exact": "record_1"}, 'is part of "causes"'),
        (SPREAD | OPIOID | {"case": "record_1"}, "has the entries of the case type"),
        (SPREAD | {"exposure": "causes", "exposed": "T401"}, "which are unexposed"),
        ({"any_of": {"age": "record_*"}}, "choose a new name"),
        ({"any_of": {"causes": "recrod_*"}}, 'There is no column "recrod_*"'),
        ({"any_of": {"causes": ""}}, "needs a new name and its columns"),
    ],
)
def test_what_cannot_be_asked_is_refused(options, words):
    assert words in refusal(pick, deaths(0), **options)


def test_a_column_that_is_made_and_not_used_gets_a_warning():
    assert warned(pick(deaths(0), **SPREAD), "unused_option")


def test_the_list_of_columns_suggests_it():
    frame = deaths(0).assign(record_3=lambda frame: frame.record_3.where(frame.sex == 1), place="New York")
    advice = {each.name: n.remedy for each in cs.columns(frame).columns for n in each.notices if n.kind == "entries"}
    assert advice.keys() == {"record_1", "joined"}
    assert '--any-of "entries=record_*"' in advice["record_1"]

"""Each declarative form gives the result of the same question prepared in pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import casesquared as cs
from tests.studies import SIDES, registry

DESIGNS = [
    {},
    {"exact": ["sex", "region"]},
    {"covariates": ["age", "region"], "exact": "sex", "ratio": 2},
    {"covariates": ["age", "region"], "balanced": True},
    {"set": "region", "covariates": "age"},
]
FINDINGS = ("study", "bounds", "odds_ratio", "crude_odds_ratio", "estimate", "sensitivity_value", "balance_test")
studies = given(seed=st.integers(0, 10_000), design=st.sampled_from(DESIGNS))
quick = settings(max_examples=8)


def same(first, second):
    for name in FINDINGS:
        assert getattr(first, name) == getattr(second, name), name
    assert first.balance.smd_after.tolist() == pytest.approx(second.balance.smd_after.tolist(), nan_ok=True)
    assert [row.gamma for row in first.benchmarks] == pytest.approx([row.gamma for row in second.benchmarks], abs=1e-3)


def both(raw, asked, prepared, design, **also):
    options = {**SIDES, "gamma": [1, 1.5], **design}
    same(cs.analyze(raw, **options | asked), cs.analyze(prepared, **options | also))


@quick
@studies
def test_comparisons_as_sides(seed, design):
    frame = registry(250, seed)
    rng = np.random.default_rng(seed)
    raw = frame.assign(
        exposed=frame.exposed * rng.integers(1, 9, 250) / 2, narrow=frame.narrow * rng.integers(10, 99, 250)
    )
    both(raw, {"exposed": ">0", "unexposed": "*", "narrow": ">=10", "marginal": "<10"}, frame, design)


@quick
@studies
def test_patterns_and_blanks_as_sides(seed, design):
    frame = registry(250, seed)
    drugs = np.where(frame.narrow, "toxicity of DIAZEPAM, case ", "a fall, case ") + frame.id
    raw = frame.assign(narrow=drugs, exposed=np.where(frame.exposed, "Y", ""))
    both(raw, {"narrow": "*azepam*", "marginal": "*", "exposed": "Y", "unexposed": ""}, frame, design)


@quick
@studies
def test_a_list_in_where(seed, design):
    frame = registry(300, seed)
    both(frame, {"where": "region in north,west"}, frame[frame.region.isin(["north", "west"])], design)


@quick
@given(seed=st.integers(0, 10_000), design=st.sampled_from([{"exact": "age"}, *DESIGNS[2:]]))
def test_bands(seed, design):
    frame = registry(250, seed)
    banded = frame.assign(age=pd.cut(frame.age, [20, 35, 60, 200], right=False))
    # Where a band holds several ages, the allowance sees them, and prepared bands would hide them.
    starts = frame.assign(age=banded.age.cat.codes.map({0: 20, 1: 35, 2: 60}))
    both(starts, {"bands": {"age": [20, 35, 60]}}, banded, design)
    if "balanced" not in design:
        asked = cs.analyze(frame, **SIDES, **design, bands={"age": [20, 35, 60]}, gamma=1)
        assert asked.study == cs.analyze(banded, **SIDES, **design, gamma=1).study


@settings(max_examples=15)
@studies
def test_tallies(seed, design):
    frame = registry(600, seed).assign(age=lambda f: f.age // 20)
    tallied = frame.drop(columns="id").value_counts(sort=False).reset_index(name="n")
    expanded = tallied.loc[tallied.index.repeat(tallied.n)].drop(columns="n")
    first, second = cs.analyze(tallied, **SIDES, **design, count="n"), cs.analyze(expanded, **SIDES, **design)
    same(first, second)
    assert (first.rows, first.design) == (second.rows, second.design)
    pd.testing.assert_frame_equal(first.balance, second.balance)


def test_strata_of_tallies_are_not_expanded():
    tallied = pd.DataFrame({"narrow": [1, 1, 0, 0] * 2, "exposed": [1, 0] * 4, "site": [*"aaaabbbb"], "n": range(8)})
    result = cs.analyze(tallied.assign(n=tallied.n * 10**6 + 1), **SIDES, exact="site", count="n", gamma=1)
    assert result.table == (4 * 10**6 + 2, 6 * 10**6 + 2, 8 * 10**6 + 2, 10 * 10**6 + 2)
    assert len(result.matched) == 8


@quick
@studies
def test_protective(seed, design):
    frame = registry(250, seed)
    both(frame.assign(exposed=1 - frame.exposed), {"protective": True}, frame, design)


def test_effectiveness_is_one_less_the_exposures_own_odds_ratio():
    frame = registry(effect=-1.5, narrow_logit=0)
    own, found = cs.analyze(frame, **SIDES), cs.analyze(frame, **SIDES, protective=True)
    expected = [1 - ratio for ratio in (own.odds_ratio.estimate, own.odds_ratio.high, own.odds_ratio.low)]
    assert list(vars(found.effectiveness).values()) == pytest.approx(expected)
    assert ("`protective`" in own.warnings[0], found.warnings, own.effectiveness) == (True, (), None)


@quick
@studies
def test_subgroups(seed, design):
    frame = registry(400, seed).assign(ward=lambda f: np.where(f.index % 3, "upper", "lower"))
    found = cs.analyze(frame, **SIDES, **design, by="ward", gamma=1)
    assert [(each.exposure, each.subgroup) for each in found.results] == [("exposed", "lower"), ("exposed", "upper")]
    for each in found.results:
        same(each.result, cs.analyze(frame[frame.ward == each.subgroup], **SIDES, **design, gamma=1))
    if design:
        assert found.matched.groupby("matched_set").ward.nunique().max() == 1


@quick
@studies
def test_several_exposures(seed, design):
    frame = registry(250, seed).assign(tea=np.random.default_rng(seed).integers(0, 2, 250))
    found = cs.analyze(frame, case="narrow", exposure=["tea", "exposed"], **design, gamma=1)
    for each, name in zip(found.results, ["tea", "exposed"], strict=True):
        alone = cs.analyze(frame, case="narrow", exposure=name, **design, gamma=1)
        same(each.result, alone)
        assert (each.exposure, each.result.warnings, each.result.columns) == (name, alone.warnings, alone.columns)

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import casesquared as cs
from tests.studies import SIDES, cases, registry

MATCHED = {**SIDES, "covariates": ["age", "region"], "exact": "sex", "ratio": 2}


def sets_of(outcome):
    return dict(zip(outcome.matched.id, outcome.matched.matched_set, strict=True))


@settings(max_examples=20)
@given(seed=st.integers(0, 1000), size=st.integers(30, 120))
@pytest.mark.slow
def test_permuting_the_exposure_changes_no_matched_set(seed, size):
    frame = registry(size, seed, narrow_logit=-1)
    shuffled = frame.assign(exposed=np.random.default_rng(seed).permutation(frame.exposed))
    sets = sets_of(cs.analyze(frame, **MATCHED))
    assert sets_of(cs.analyze(shuffled, **MATCHED)) == sets
    design = {key: value for key, value in MATCHED.items() if key != "exposure"}
    assert sets_of(cs.match(frame.drop(columns="exposed"), **design)) == sets


@pytest.mark.parametrize(
    ("design", "kind", "keys"),
    [
        ({}, "table", []),
        ({"exact": ["sex", "region"]}, "strata", ["sex", "region"]),
        ({"set": "region"}, "sets", ["region"]),
    ],
)
def test_the_tables_are_those_of_a_cross_tabulation(design, kind, keys):
    frame = registry()
    result = cs.analyze(frame, **SIDES, **design)
    groups = [group for _, group in frame.groupby(keys)] if keys else [frame]
    cells = [pd.crosstab(group.narrow, group.exposed).to_numpy().ravel()[::-1] for group in groups]
    assert (result.design.kind, result.study) == (kind, cs.Study(cells))
    assert (result.pooled is not None) == (kind == "sets")


def test_with_ids_row_order_changes_nothing():
    frame = registry()
    first, second = (cs.analyze(f, **MATCHED, id="id") for f in (frame, frame.sample(frac=1, random_state=1)))
    assert sets_of(first) == sets_of(second)
    assert (first.bounds, first.balance_test) == (second.bounds, second.balance_test)


def test_a_repeated_index_gives_the_same_result():
    joined = pd.concat([registry(200, 0), registry(200, 1)])
    before = joined.copy()
    assert cs.analyze(joined, **MATCHED) == cs.analyze(joined.reset_index(drop=True), **MATCHED)
    pd.testing.assert_frame_equal(joined, before)


def test_changing_the_frame_afterwards_does_not_change_the_result():
    frame = registry()
    result, expected = cs.analyze(frame, **MATCHED), cs.analyze(frame, **MATCHED).matched
    frame.loc[:, "age"] = 0
    pd.testing.assert_frame_equal(result.matched, expected)


@pytest.mark.parametrize("marginal", [3, 1])
def test_the_smallest_studies(marginal, tmp_path):
    result = cs.analyze(cases(1, marginal), **SIDES, covariates="age")
    assert (result.design.sets, result.without_bias.at_least, result.sensitivity_value) == (1, 0, None)
    result.save(tmp_path)
    for shown in (str(result), result.to_json(), result.to_markdown("balance")):
        assert "nan" not in shown.lower()


def test_a_shortage_is_counted_and_points_to_strata():
    result = cs.analyze(cases(10, 9), **SIDES, covariates="age")
    assert (result.design.sets, result.design.unmatched_narrow) == (9, 1)
    assert "1 of 10 narrow cases" in result.warnings[0]
    assert "strata: give `exact` alone" in result.warnings[0]


@pytest.mark.parametrize("covariates", [(), "age"])
def test_a_stratum_with_no_marginal_case_is_named(covariates):
    frame = cases(4, 4, site=["Alta", "Alta", "Bodø", "Moss", "Bodø", "Bodø", "Moss", "Moss"])
    result = cs.analyze(frame, **SIDES, exact="site", covariates=covariates)
    assert result.design.sets == 2
    assert result.to_dict()["design"]["unmatched_by_stratum"] == [{"stratum": "site = Alta", "unmatched_narrow": 2}]
    assert "site = Alta" in result.warnings[0]


@pytest.mark.slow
def test_a_file_sorted_by_exposure_invents_no_effect():
    frame = cases(20, 200, age=50, exposed=[1, 0] * 10 + [0] * 100 + [1] * 100)
    tables = [cs.analyze(frame, **SIDES, covariates="age", seed=seed, gamma=1).table for seed in range(100)]
    share = sum(table.exposed_marginal for table in tables) / 2000
    assert share == pytest.approx(0.5, abs=3 * np.sqrt(0.25 / 2000))


def test_warnings_are_raised_as_well_as_kept():
    with pytest.warns(cs.StudyWarning) as caught:
        result = cs.analyze(cases(10, 9), **SIDES, covariates="age", method="normal")
    assert [str(each.message) for each in caught] == list(result.warnings)
    assert "normal" in result.warnings[-1]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ratio": 2}, "`ratio` applies only to matching"),
        ({"covariates": "age", "ratio": 0}, "`ratio` must be a whole number of at least 1"),
        ({"covariates": "age", "ratio": 101}, "at most 100"),
        ({"caliper": {"age": -1}}, "0 or more"),
        ({"caliper": "age=5"}, "gives each column a width"),
        ({"set": "region", "caliper": {"age": 1}}, "does not apply"),
        ({"set": "region", "exact": "sex"}, 'not exact on "sex"'),
        ({"set": "region", "ratio": 2}, "more than 2 marginal"),
        ({"cluster": "region"}, "needs `adjusted`"),
        ({"exact": "copy"}, "No stratum holds both"),
        ({"exact": "copy", "covariates": "age"}, "No narrow case has a marginal case"),
        ({"set": "copy"}, "No value of `set` is shared"),
        ({"calibrate": "no"}, "True or False"),
        ({"two_sided": "False"}, "True or False"),
        ({"where": [True, False]}, "comparisons as text"),
        ({"covariates": "age,sex"}, "separate names"),
        ({"seed": -1}, "`seed` must be a whole number"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(options, words):
    with pytest.raises(cs.InputError, match=words):
        cs.analyze(registry().assign(copy=lambda f: f.narrow), **SIDES, **options)


def test_matched_rows_analysed_without_their_sets_get_a_warning():
    matched = cs.analyze(registry(), **MATCHED).matched
    assert 'give set="matched_set"' in cs.analyze(matched, **SIDES).warnings[0]
    with_sets = cs.analyze(matched, **SIDES, set="matched_set")
    assert [notice.kind for notice in with_sets.notices] == ["no_allowance"]


def test_a_reversed_association_gets_a_warning():
    assert "right way round" in cs.table(5, 50, 50, 5).warnings[0]
    assert cs.table(5, 6, 6, 5).warnings == ()


def test_the_conclusion_allows_for_the_imbalance_left():
    exposed = [1] * 60 + [0] * 40 + [0, 1] * 10
    frame = cases(60, 60, pair=[*range(60)] * 2, age=[*range(60, 120), *range(30, 90)], exposed=exposed)
    result = cs.analyze(frame, **SIDES, set="pair", covariates="age")
    row = result.with_residual_bias
    assert row.gamma == result.imbalance.allowance >= result.imbalance.gamma
    assert row == result.study.bound(row.gamma)
    assert f"Conclusion Allowing Γ = {row.gamma:g} for the imbalance left" in " ".join(str(result).split())


def test_one_table_loads_no_heavy_library():
    code = "import json, sys; from casesquared._front.cli.main import main; main('table 9 1 1 9'.split());"
    code += "print(json.dumps(list(sys.modules)))"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {"pandas", "matplotlib", "scipy.stats", "ot", "jinja2"} & set(json.loads(output.splitlines()[-1]))


def test_every_public_name_exists():
    assert all(hasattr(cs, name) for name in cs.__all__)
    assert issubclass(cs.InputError, ValueError)


def test_a_keyword_that_a_function_does_not_take_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword argument 'gama'"):
        cs.table(1, 2, 3, 4, gama=2)
    with pytest.raises(TypeError, match="unexpected keyword argument 'exposure'"):
        cs.match(registry(), case="narrow", exact="sex", exposure="exposed")

"""Small and awkward studies, from the frame to the result."""

import numpy as np
import pandas as pd
import pytest

import casesquared as cs

pytestmark = pytest.mark.filterwarnings("ignore::casesquared.StudyWarning")


def study(narrow, marginal, seed=0):
    rng, size = np.random.default_rng(seed), narrow + marginal
    return pd.DataFrame(
        {
            "case": [1] * narrow + [0] * marginal,
            "smoker": rng.integers(0, 2, size),
            "age": rng.permutation(size) + 20.0,
            "sex": rng.choice(["f", "m"], size),
        }
    )


def analyze(frame, covariates=("age",), **options):
    return cs.analyze(frame, case="case", exposure="smoker", covariates=covariates, **options)


@pytest.mark.parametrize("marginal", [1, 3])
def test_one_narrow_case(marginal):
    result = analyze(study(1, marginal), ratio=marginal)
    assert (result.design.sets, result.design.marginal, result.without_bias.at_least) == (1, marginal, 0)
    assert "nan" not in (repr(result) + result.to_json()).lower()


def test_ten_narrow_cases_and_nine_marginal():
    design = analyze(study(10, 9)).design
    assert (design.sets, design.marginal, design.unmatched_narrow) == (9, 9, 1)


def test_a_stratum_without_a_marginal_case_is_named():
    result = analyze(study(3, 4).assign(site=["north", "south", "isle", *["north", "south"] * 2]), exact="site")
    assert (result.design.sets, result.design.unmatched_narrow) == (2, 1)
    assert any("isle" in warning for warning in result.warnings)


def test_a_missing_covariate_keeps_its_row_and_is_counted():
    frame = study(5, 10)
    frame.loc[0, "age"] = np.nan
    result = analyze(frame)
    assert (result.rows.analyzed, result.design.narrow, result.matched["age"].isna().sum()) == (15, 5, 1)
    assert "1 missing" in result.columns["age"]
    assert result.balance["narrow_after_missing"][0] == 1


@pytest.mark.parametrize("extra", [lambda frame: 7, lambda frame: frame["age"]], ids=["constant", "identical"])
def test_a_covariate_that_adds_nothing(extra):
    frame = study(10, 25).assign(extra=extra)
    with_it, without = analyze(frame, ["age", "sex", "extra"]), analyze(frame, ["age", "sex"])
    assert with_it.design.total_distance == pytest.approx(without.design.total_distance)
    assert any("extra" in note for note in with_it.notes)


def test_ties_in_a_file_sorted_by_exposure_invent_no_effect():
    frame = study(20, 100).assign(age=50, smoker=[1, 0] * 10 + [1] * 50 + [0] * 50)
    exposed = [analyze(frame, seed=seed, gamma=1).table[2] for seed in range(40)]
    # 20 drawn from 50 exposed and 50 unexposed: mean 10 and variance 4.04, so 0.32 for the mean of 40.
    assert abs(np.mean(exposed) - 10) < 3 * 0.32


def test_an_index_that_repeats():
    joined = pd.concat([study(8, 15, seed=1), study(6, 20, seed=2)])
    repeated, fresh = analyze(joined, ratio=2), analyze(joined.reset_index(drop=True), ratio=2)
    assert repeated.to_dict() == fresh.to_dict()
    pd.testing.assert_frame_equal(repeated.matched, fresh.matched)


def test_a_level_that_only_one_case_type_has():
    frame = study(4, 8).assign(sex=["x", "f", "m", "f", *"fm" * 4])
    row = analyze(frame, ["age", "sex"]).balance.query("level == 'x'").iloc[0]
    assert row["smd_before"] == pytest.approx(0.25 / np.sqrt(0.25 * 0.75 / 2))


def test_a_matched_set_column_in_the_input_is_not_lost():
    result = analyze(study(2, 2).assign(matched_set=list("wxyz")))
    assert result.matched["matched_set_input"].tolist() == list("wxyz")
    assert sorted(result.matched["matched_set"]) == [1, 1, 2, 2]

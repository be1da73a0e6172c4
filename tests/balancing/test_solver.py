"""What the balanced design promises, on ordinary studies and on awkward ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from casesquared._designs.balancing import neighbours
from casesquared._designs.balancing.solve import balance_cases
from casesquared._models.matrix import Matrix
from tests.balancing.checker import checked_design, differences
from tests.matching.studies import Study, random_frame, study_of

COLUMNS = ("weight", "height", "dose", "age", "sex", "job", "site")


def shifted(size, share=0.3, shift=0.3, seed=0):
    """Narrow cases are higher in x by `shift` deviations, and like the others in y and z."""
    rng = np.random.default_rng(seed)
    narrow = rng.permutation(size) < share * size
    columns = {"x": rng.normal(shift * narrow), "y": rng.normal(size=size), "z": rng.integers(2, size=size)}
    return pd.DataFrame({"narrow": narrow, **columns})


def wholly_balanced(study, **settings):
    design = checked_design(study, **settings)
    assert (design.left_out, design.unbalanced) == (0, ())
    return design


def first_of(frame, count, *, narrow):
    return frame.index.isin(frame.index[frame["narrow"] == narrow][:count])


@pytest.mark.parametrize("seed", range(40))
def test_what_must_hold_of_any_design_holds_of_random_studies_of_every_size(seed):
    rng = np.random.default_rng(seed)
    frame = random_frame(rng, (2, 3, 5, 12, 30, 60, 250, 600)[seed % 8], rng.choice([0.1, 0.3, 0.5, 0.9]))
    covariates = tuple(rng.choice(COLUMNS, rng.integers(1, 5), replace=False).tolist())
    exact = ((), ("site",), ("ward",))[seed % 3]
    checked_design(Study(frame, covariates, exact), min_marginal=int(rng.choice([1, 5, 5, 20])), seed=seed)


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_types_are_balanced_with_every_narrow_case(seed):
    frame = random_frame(np.random.default_rng(seed), 3000, 0.3)
    study = Study(frame, COLUMNS[1:-1], ("site",))
    assert max(differences(study, np.ones(3000, int)).values()) > 0.5
    wholly_balanced(study, seed=seed)


@pytest.mark.parametrize("seed", range(4))
def test_a_small_study_gets_the_limit_itself_though_two_cases_would_change_more(seed):
    wholly_balanced(Study(shifted(240, share=0.2, seed=seed), ("x", "y", "z")))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_thirty_narrow_cases_get_the_limit_where_integer_programming_showed_that_it_can_be_had(seed):
    frame = shifted(100, seed=seed).assign(w=np.random.default_rng(seed + 99).choice(list("abc"), 100))
    wholly_balanced(Study(frame, tuple("xyzw")))


@pytest.mark.parametrize("max_smd", [0.001, 0.2])
def test_the_limit_is_the_users(max_smd):
    wholly_balanced(Study(shifted(3000), ("x", "y", "z")), max_smd=max_smd)


@pytest.mark.parametrize("share", [0.975, 0.01])
def test_either_type_may_be_far_the_commoner(share):
    wholly_balanced(Study(shifted(12_000, share), ("x", "y", "z")))


@pytest.mark.parametrize(("size", "least"), [(400, 30), (1000, 20), (10_000, 15)])
def test_sets_are_larger_than_the_least_allowed_where_the_study_can_afford_it(size, least):
    frame = shifted(size)
    sets = wholly_balanced(Study(frame, ("x", "y", "z"))).sets[~frame["narrow"]]
    assert np.median(np.bincount(sets)[1:]) >= least
    assert np.mean(sets > 0) > 0.95


def test_narrow_cases_join_groups_that_are_close():
    frame = shifted(4000)
    sets = wholly_balanced(Study(frame, ("x", "y"))).sets
    means = frame[~frame["narrow"]].groupby(sets[~frame["narrow"]])[["x", "y"]].mean()
    gaps = frame.loc[frame["narrow"], ["x", "y"]].to_numpy() - means.loc[sets[frame["narrow"]]].to_numpy()
    assert np.sqrt(np.mean(gaps**2)) < 0.25  # a partner at random gives 1


def test_types_that_differ_only_in_an_interaction_end_alike_in_it():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(6000, 8)), columns=list("abcdefgh"))
    product = frame["a"] * frame["b"]
    study = Study(frame.assign(narrow=rng.logistic(size=6000) < product - 1, product=product), tuple("abcdefgh"))
    sets = wholly_balanced(study).sets
    assert differences(replace(study, covariates=("product",)), np.ones(6000, int))["product"] > 0.7
    assert (
        differences(replace(study, covariates=("product",)), sets)["product"] < 0.15
    )  # closeness alone leaves over 0.4


def test_means_of_numbers_are_of_the_observed_values():
    frame = shifted(3000, shift=0.6)
    frame["x"] = frame["x"].mask(np.random.default_rng(1).random(3000) < 0.6 + 0.25 * frame["narrow"])
    wholly_balanced(Study(frame, ("x", "y")))


def test_a_level_of_narrow_cases_alone_costs_just_those_that_balance_needs():
    frame = shifted(3000)
    frame["job"] = np.where(first_of(frame, 90, narrow=True), "mine", "shop")
    design = checked_design(Study(frame, ("x", "y", "job")))
    # Its deviation is √(0.1 · 0.9 / 2) = 0.212, so 1 of 811 is a difference of 0.006, and 2 of 812 one of 0.012.
    assert (design.left_out, design.left_out_for, design.unbalanced) == (89, ("job",), ())
    assert (design.sets > 0)[frame["narrow"] & (frame["job"] == "shop")].all()


def test_not_one_case_more_is_left_out_than_the_limit_needs():
    design = checked_design(study_of([*"a" * 5000, *"b" * 5000], "a" * 1000, covariates=("x",)), max_smd=0.1)
    # The deviation is √(0.5 · 0.5 / 2) = 0.35355, which allows a share of 183 / 5183 but not of 184 / 5184.
    assert design.left_out == 5000 - 183


def test_cases_with_a_twin_stay_even_where_that_rules_out_balance():
    design = checked_design(study_of([*"a" * 900, *"b" * 60], [*"a" * 2000, "b"], covariates=("x",)))
    assert (design.left_out, design.unbalanced[0][0]) == (0, "x")


def test_the_difference_that_is_left_in_a_number_is_of_its_observed_values():
    design = checked_design(study_of([9, 10, 11, 12], [1, 2, 3, np.nan, np.nan], covariates=("x",)))
    assert design.unbalanced == (("x", pytest.approx((10.5 - 2) / np.sqrt((5 / 3 + 1) / 2))),)


def test_a_level_of_marginal_cases_alone_costs_no_narrow_case():
    frame = shifted(3000)
    frame["job"] = np.where(first_of(frame, 200, narrow=False), "mine", "shop")
    wholly_balanced(Study(frame, ("x", "y", "job")))


def test_cases_beyond_the_marginal_range_go_and_those_within_it_stay():
    rng = np.random.default_rng(0)
    ages = [*rng.integers(20, 60, 700), *rng.integers(80, 90, 300)]
    design = checked_design(study_of(ages, rng.integers(20, 60, 2000), covariates=("x",)))
    assert (design.sets[:700] > 0).all()
    assert design.left_out > 150
    assert (design.left_out_for, design.unbalanced) == (("x",), ())


@pytest.mark.parametrize("wild", [1e6, 1e300])
def test_a_wild_value_costs_its_own_case_and_hides_no_imbalance_among_the_rest(wild):
    tame = Study(shifted(2000, shift=1), ("x", "y"))
    for narrow in (True, False):
        frame = tame.frame.assign(x=tame.frame["x"].mask(first_of(tame.frame, 1, narrow=narrow), wild))
        design = checked_design(replace(tame, frame=frame))
        assert (design.left_out, design.unbalanced) == (narrow, ())
        assert differences(tame, design.sets)["x"] < 0.03


@pytest.mark.parametrize("x", [lambda f: f["x"] + 30 * f["narrow"], lambda f: f["narrow"].map({True: "a", False: "b"})])
def test_types_that_do_not_overlap_at_all_are_kept_and_named(x):
    frame = shifted(1000)
    design = checked_design(Study(frame.assign(x=x), ("x", "y")))
    assert design.left_out == 0
    assert design.unbalanced[0][0] == "x"
    assert dict(design.unbalanced).get("y", 0) < 0.1


def test_a_stratum_with_one_marginal_case_is_a_set_and_one_with_none_is_not():
    frame = shifted(2000).assign(site="large")
    lone = first_of(frame, 3, narrow=True) | first_of(frame, 1, narrow=False)
    frame.loc[first_of(frame, 7, narrow=True), "site"] = "empty"
    frame.loc[lone, "site"] = "lone"
    sets = wholly_balanced(Study(frame, ("x", "y"), ("site",))).sets
    assert np.array_equal(sets == sets[lone][0], lone)
    assert not sets[frame["site"] == "empty"].any()


def test_constant_and_wholly_missing_covariates_are_noted_and_do_no_harm():
    frame = shifted(600).assign(same=7.0, blank=np.nan)
    assert len(wholly_balanced(Study(frame, ("same", "blank", "x"))).notes) == 2
    assert (wholly_balanced(Study(frame, ("same", "blank"))).sets == 1).all()


def test_a_covariate_that_is_also_exact_needs_no_more():
    assert wholly_balanced(Study(shifted(200), ("z",), ("z",))).sets.max() == 2


def test_few_patterns_give_the_strata_themselves():
    frame = shifted(20_000).assign(x=lambda f: f["x"] > 0)
    sets = wholly_balanced(Study(frame, ("x", "z"))).sets
    assert sets.max() == 4
    assert frame.groupby(sets)[["x", "z"]].nunique().max(axis=None) == 1


def test_hundreds_of_levels():
    frame = shifted(5000)
    frame["town"] = pd.Series(np.random.default_rng(1).integers(200, size=5000)).map("town {}".format)
    wholly_balanced(Study(frame, ("x", "town")))


def test_thousands_of_strata_of_one_group_are_balanced_by_who_is_kept():
    design = checked_design(Study(shifted(16_000, shift=0.1).assign(ward=np.arange(16_000) // 8), ("x",), ("ward",)))
    assert design.unbalanced == ()
    # Those who go lie about two deviations above their groups, so a difference of 0.1 takes about one in twenty.
    assert 0 < design.left_out < 0.06 * 4800


def test_shortlists_of_groups_cost_no_balance(monkeypatch):
    monkeypatch.setattr(neighbours, "SLACK", 5)
    wholly_balanced(Study(shifted(4000), ("x", "y", "z")))


def test_row_order_spelling_threads_and_exposure_play_no_part_and_the_seed_does():
    rng = np.random.default_rng(0)
    study = Study(random_frame(rng, 1500, 0.3), ("dose", "age", "sex", "job"), ("site",))

    def sets_by_id(study, seed=0, exposed=None):
        design = balance_cases(replace(study.cases(), exposed=exposed), 5, 0.01, seed, lambda text: None)
        return design.sets[np.argsort(study.frame["id"].to_numpy())].tolist()

    expected = sets_by_id(study)
    spelled = study.frame.replace({"job": {"farm": "zoo", "shop": "Art"}, "site": {"north": "x"}})
    spelled["sex"] = spelled["sex"].map({0: "woman", 1: "man"})
    assert sets_by_id(replace(study, frame=spelled.sample(frac=1, random_state=1))) == expected
    assert sets_by_id(study, exposed=rng.random(1500) < 0.5) == expected
    with threadpool_limits(4):
        assert sets_by_id(study) == expected
    assert sets_by_id(study, seed=1) != expected


def test_a_study_that_is_worked_in_parts_is_balanced_alike_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("casesquared._models.matrix._ROWS_A_PART", 400)
    monkeypatch.setattr("casesquared._designs.balancing.neighbours._WORTH_THREADS", 1)
    study, found = Study(shifted(1500), ("x", "y", "z")), []
    for cores in (1, 3):
        monkeypatch.setattr("os.sched_getaffinity", lambda _, cores=cores: range(cores), raising=False)
        found.append(wholly_balanced(study).sets.tolist())
    assert found[0] == found[1]


def test_narrow_cases_just_beyond_all_marginal_ones_ask_for_no_step_that_cannot_be_balanced():
    frame = shifted(12_000, share=0.5).assign(x=lambda f: np.random.default_rng(1).random(len(f)) + 0.15 * f["narrow"])
    kept = wholly_balanced(Study(frame, ("x",))).sets[frame["narrow"].to_numpy(bool)] > 0
    assert kept.mean() > 0.85  # the share of them that marginal cases overlap


def test_the_gram_matrix_in_parts_is_that_of_the_whole(monkeypatch):
    monkeypatch.setattr("casesquared._models.matrix._ROWS_A_PART", 7)
    rng = np.random.default_rng(0)
    whole, weights = rng.normal(size=(30, 5)), rng.random(30)
    assert Matrix(csr_array(whole[:, :2]), whole[:, 2:]).gram(weights) == pytest.approx(whole.T * weights @ whole)


def test_among_equal_cases_the_file_order_does_not_decide_who_is_left_out():
    frame = shifted(3000).assign(job=lambda f: np.where(first_of(f, 90, narrow=True), "mine", "shop"))
    study = Study(frame, ("job",))
    kept = {int(np.argmax((checked_design(study, seed=seed).sets > 0) & (frame["job"] == "mine"))) for seed in range(4)}
    assert len(kept) > 1


def test_each_step_reports_progress():
    said = []
    checked_design(Study(shifted(500), ("x", "y")), progress=said.append)
    assert {"Balancing: finding neighbours", "Balancing: pricing the covariates"} < set(said)


def test_a_small_design_starts_no_thread(monkeypatch):
    started = []
    monkeypatch.setattr("threading.Thread.start", lambda thread: started.append(thread))
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(4), raising=False)
    checked_design(Study(shifted(300), ("x", "y")))
    assert started == []

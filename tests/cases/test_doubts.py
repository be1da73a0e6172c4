"""Sets, rows and values that can be analysed, but probably should not be as they stand."""

import numpy as np
import pandas as pd
import pytest

from casesquared._data.cells.column import MISSING
from tests.cases.tables import pick, refusal, shown, table, warned, with_covariate


def pairs(*extra, start=1):
    """Twenty pairs, and then more rows in the sets given."""
    return table(pair=[*np.repeat(range(start, start + 20), 2).tolist(), *extra])


def test_several_columns_name_the_sets():
    cases = pick(table(site=[*"nnss", "n", None], pair=[1, 1, 1, 1, None, 1]), set=["site", "pair"])
    assert (cases.sets.name, cases.sets.codes.tolist()) == ("site, pair", [0, 0, 1, 1, MISSING, MISSING])
    assert shown(cases.sets)[:3] == ["n, 1", "n, 1", "s, 1"]
    assert pick(table(**{"a,b": [1, 1, 2, 2]}), set="a,b").sets.name == "a,b"


@pytest.mark.parametrize(("value", "size"), [(0, 4), (-1, 4), (999, 30), ("none", 2), ("Unmatched", 6), (77, 8)])
def test_a_value_that_looks_like_unmatched(value, size):
    (notice,) = pick(pairs(*[value] * size), set="pair").notices
    assert f'"{value}"' in str(notice)
    assert notice.remedy.endswith(f"--missing pair={value}.")
    assert pick(pairs(*[value] * size), set="pair", missing=f"pair={value}").notices == ()


def test_the_advice_is_quoted_where_a_shell_needs_it_and_holds_for_sets_of_two_columns():
    assert '--missing "pair=no match"' in pick(pairs("no match", "no match"), set="pair").notices[0].remedy
    frame = pd.concat([pairs(*[0] * 10).assign(site=site) for site in (0, 1)])
    (notice,) = pick(frame, set=["site", "pair"]).notices
    assert "--missing pair=0" in notice.remedy


def test_sets_0_and_999_are_sets_like_any_other():
    assert pick(pairs(start=0), set="pair").notices == pick(pairs(start=990), set="pair").notices == ()


def test_a_large_stratum_among_our_own_sets_is_no_surprise():
    assert pick(pairs(*[21] * 50).rename(columns={"pair": "matched_set"}), set="matched_set").notices == ()


def stacked(ratios, size=30):
    rows = [(site, pair, int(not k)) for site, r in enumerate(ratios) for pair in range(size) for k in range(r + 1)]
    frame = pd.DataFrame(rows, columns=["site", "pair", "case"])
    return frame.assign(smoker=np.random.default_rng(0).integers(0, 2, len(frame)), age=np.arange(len(frame)) % 47)


@pytest.mark.parametrize("ratios", [(1, 1), (1, 4), (2, 2, 3)])
def test_set_numbers_that_stacked_matches_share(ratios):
    frame = stacked(ratios)
    (notice,) = pick(frame, set="pair").notices
    assert notice.remedy == 'The column "site" tells them apart; if so, give --set site,pair.'
    mended = pick(frame, set="site,pair")
    assert (len(mended.sets.levels), mended.notices) == (30 * len(ratios), ())
    assert "add the column that names each match" in pick(frame.drop(columns="site"), set="pair").notices[0].remedy


def test_strata_given_as_sets_are_not_taken_for_stacked_matches():
    rng = np.random.default_rng(1)
    frame = table(stratum=rng.integers(1, 40, 600), sex=rng.integers(0, 2, 600), age=rng.integers(20, 80, 600))
    assert pick(frame, set="stratum").notices == ()


@pytest.mark.parametrize("name", ["id", "PatientID", "subject_no", "USUBJID", "nhs_number"])
def test_partners_that_were_reused(name):
    frame = pairs().assign(**{name: [f"p{row if row % 2 == 0 else row % 6}" for row in range(40)]})
    (notice,) = pick(frame, set="pair").notices
    assert f'"{name}" looks like an id, and repeats 3 values in 20 rows' in notice.finding
    assert '"p1" is in rows 2, 8, 14 and 4 more' in notice.private
    assert "replacement) count people twice" in refusal(pick, frame, set="pair", id=name)


def test_stacked_imputations():
    assert "repeats 20 values in 100 rows" in warned(pick(table(**{".id": [*range(20)] * 5})), "repeats")[0].finding
    assert '--imputation "_Imputation_"' in refusal(pick, table(_Imputation_=np.repeat(range(5), 20)))


def test_ids_of_groups_and_ids_that_are_missing_or_excluded_are_no_repeats():
    frame = table(hospital_id=np.arange(60) % 12, pair_id=np.arange(60) // 2, id=[*range(50), *[None] * 10])
    assert pick(frame).notices == ()
    assert pick(table(id=[*range(30)] * 2, year=np.repeat([1, 2], 30)), where="year=2").notices == ()


@pytest.mark.parametrize("wild", [251000.5, 251.5, -4000.5, 1e300])
def test_a_wild_value(wild):
    cells = np.random.default_rng(0).normal(27, 4, 200).round(1)
    cells[6] = wild
    (notice,) = with_covariate(cells).notices
    assert notice.private == f"It holds {wild:.15g} (row 7)."
    assert '"x"' in notice.finding
    assert not any(sign.isdigit() for sign in notice.finding)


def test_wild_values_at_both_ends_and_of_several_sizes():
    (notice,) = with_covariate([*range(20, 220), 3001, 5e6, -7001]).notices
    assert notice.private == "It holds 5000000 (row 202) and 2 more like it."
    assert with_covariate([0, 1] * 20 + [1001]).notices[0].private == "It holds 1001 (row 41)."


def test_skewed_and_sparse_numbers_are_not_wild():
    rng = np.random.default_rng(0)
    for cells in (rng.lognormal(10, 1, 2000), rng.exponential(5, 50), rng.poisson(0.05, 3000), rng.geometric(0.3, 99)):
        assert warned(with_covariate(cells), "wild_value") == []


@pytest.mark.parametrize("name", ["case_id", "caseid", "Case Number", "ID_NUM", "nhs_number"])
def test_any_id_whose_every_value_repeats_in_one_case_type(name):
    assert warned(pick(table(**{name: [*range(20)] * 5})), "repeats")
    assert pick(table(**{name: np.repeat(range(50), 2)})).notices == ()


def test_a_case_id_with_reused_partners():
    assert warned(pick(table(case_id=[row % 8 if row % 2 else row for row in range(100)])), "repeats")


@pytest.mark.parametrize("options", [{"exact": "impnum"}, {"id": "row"}, {"where": "row>3"}])
def test_stacked_imputations_whatever_else_is_asked(options):
    frame = table(impnum=np.repeat(range(5), 20), row=range(100))
    assert "5 stacked imputations" in refusal(pick, frame, **options)
    assert pick(frame, where="impnum=2").notices == ()


@pytest.mark.parametrize("options", [{"calipers": {"x": 3}}, {"describe": "x"}])
def test_a_wild_value_in_any_column_that_has_a_standardized_difference(options):
    (notice,) = pick(table(x=[*range(20, 60), 25100]), **options).notices
    assert notice.private == "It holds 25100 (row 41)."


@pytest.mark.parametrize(
    "use",
    [
        {"exposure": "x", "exposed": 1, "unexposed": "*"},
        {"case": "x", "narrow": 1, "marginal": "*"},
        {"exact": "x", "categorical": "x"},
        {"covariates": "x"},
        {"by": "x"},
        {"where": "x!=0"},
    ],
)
@pytest.mark.parametrize("kind", [np.int32, float])
def test_rs_missing_integer_is_noticed_once_in_any_use(use, kind):
    frame = table(x=np.array([1, 1, 0, 0, 0, 1, -(2**31), -(2**31)], kind))
    (notice,) = warned(pick(frame, **use), "missing_code")
    assert '--missing "x=-2147483648"' in notice.remedy
    assert not warned(pick(frame, **use, missing="x=-2147483648"), "missing_code")

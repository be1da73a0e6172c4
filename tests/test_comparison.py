"""Several exposures and subgroups."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import casesquared as cs
from casesquared._designs.matched import Matched
from tests.studies import SIDES, registry

FOODS = ["exposed", "tea", "soup", "water", "unasked"]
MATCHED = {"case": "narrow", "covariates": "age", "exact": "sex", "ratio": 2, "id": "id"}


@pytest.fixture(scope="module")
def frame():
    cases, rng = registry(500), np.random.default_rng(1)
    tea = pd.Series(rng.random(500) < 0.3 + 0.15 * cases.narrow).astype("Int64").mask(rng.random(500) < 0.2)
    return cases.assign(tea=tea, soup=rng.integers(0, 2, 500), water=1, unasked=None)


@pytest.fixture(scope="module")
def outbreak(frame):
    return cs.analyze(frame, case="narrow", exposure=FOODS)


def test_holm_from_fishers_tests(frame, outbreak):
    tables = [pd.crosstab(frame.narrow, frame[food]) for food in FOODS[:3]]
    raw = [stats.fisher_exact(table, alternative="greater").pvalue for table in tables] + [1.0]
    expected = [max(min(1, (4 - rank) * p) for rank, p in enumerate(sorted(raw)) if p <= own) for own in raw]
    assert [each.holm_p_value for each in outbreak.results] == pytest.approx([*expected, None])
    assert outbreak.summary_table().holm_p_value.tolist()[:4] == pytest.approx(expected)


def test_an_exposure_with_no_information_does_not_stop_the_others(outbreak):
    assert [each.result is None for each in outbreak.results] == [False] * 4 + [True]
    assert outbreak.results[3].result.odds_ratio.estimate is None
    assert [warning.partition(":")[0] for warning in outbreak.warnings] == ['For "water"', 'For "unasked"']
    assert str(outbreak).count("no information") == 3


def test_nothing_to_analyse_at_all_is_refused(frame):
    with pytest.raises(cs.InputError, match="unasked"):
        cs.analyze(frame.assign(other=None), case="narrow", exposure=["unasked", "other"])


def test_the_design_is_formed_once_and_a_row_leaves_only_the_analysis_that_it_lacks(frame, monkeypatch):
    calls, form = [], Matched.form
    monkeypatch.setattr(Matched, "form", lambda *arguments: calls.append(1) or form(*arguments))
    found = cs.analyze(frame, **MATCHED, exposure=FOODS[:3])
    assert len(calls) == 1
    matched = cs.match(frame, **MATCHED).matched
    pd.testing.assert_frame_equal(found.matched, matched)
    for each in found.results:
        known = matched.dropna(subset=each.exposure)
        assert each.result.study == cs.analyze(known, case="narrow", exposure=each.exposure, set="matched_set").study
        assert each.result.rows.analyzed == frame[each.exposure].count()


def test_balance_that_missing_exposures_spoil_is_not_claimed(frame):
    spoilt = frame.assign(x=np.random.default_rng(0).normal(size=500))
    spoilt["tea"] = spoilt.soup.mask((spoilt.narrow == 0) & (spoilt.x > 0))
    found = cs.analyze(spoilt, case="narrow", exposure=["soup", "tea"], covariates=["age", "x"], balanced=True)
    assert ["x" in each.result.design.unbalanced for each in found.results] == [False, True]
    assert found.results[1].result.balance.smd_after.abs().max() > 0.01


def test_a_subgroup_with_one_case_type_does_not_stop_the_others(frame):
    found = cs.analyze(frame.assign(narrow=frame.narrow * (frame.region != "south")), **SIDES, by="region")
    assert [(each.subgroup, each.result is None) for each in found.results] == [
        ("north", False),
        ("south", True),
        ("west", False),
    ]
    assert found.warnings == ('For "south": No narrow cases are left to analyse.',)


def test_one_exposure_in_a_list_is_an_ordinary_result(frame):
    assert cs.analyze(frame, case="narrow", exposure=["exposed"]) == cs.analyze(frame, **SIDES)


def test_it_is_stored_and_loaded(frame, tmp_path):
    found = cs.analyze(frame, **MATCHED, exposure=FOODS, by="region", gamma=[1, 2])
    found.save(tmp_path)
    stored = json.loads((tmp_path / "results.json").read_text())
    first = stored["results"][0]
    assert (stored["format"], first["exposure"], first["subgroup"]) == (1, "exposed", "north")
    alone = cs.analyze(frame[frame.region == "north"], **MATCHED, exposure="exposed", gamma=[1, 2]).to_dict()
    assert alone.keys() - first["result"].keys() == {"curve"}
    assert (first["result"]["bounds"], first["result"]["table"]) == (alone["bounds"], alone["table"])
    loaded = cs.load(tmp_path)
    assert (loaded == found, str(loaded) == str(found), type(loaded.results[0].result)) == (True, True, cs.Result)
    assert {"forest.svg", "report.docx", "bounds.tex", "matched.csv"} <= {path.name for path in tmp_path.iterdir()}


def test_it_says_how_to_have_all_bounds_hold_at_once(outbreak):
    assert "holds singly at the 95% level. For all 4 to hold at once" in " ".join(str(outbreak).split())
    assert "0.05/4, such as 0.012" in " ".join(str(outbreak).split())


def test_a_subgroup_with_one_cluster_does_not_stop_the_others(frame):
    cases = frame.assign(part=frame.index < 100, ward=np.where(frame.index < 100, 0, frame.index % 7))
    found = cs.analyze(cases, case="narrow", exposure="exposed", by="part", calibrate=True, cluster="ward")
    assert [each.result.calibration is None for each in found.results] == [False, True]
    assert any("too few clusters" in warning for warning in found.warnings)


def test_a_warning_for_a_whole_subgroup_names_it_once(frame):
    one_type = frame.assign(narrow=frame.narrow * (frame.region != "south"))
    found = cs.analyze(one_type, case="narrow", exposure=["exposed", "soup"], by="region")
    assert 'For "south": No narrow cases are left to analyse.' in found.warnings

"""The numbers to report are the same wherever they are read."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests.document import formats
from tests.studies import SIDES, registry

BANDED = {"case": "narrow", "bands": {"age": [18, 65]}, "exact": "age"}


@pytest.fixture(scope="module")
def confounded():
    """Age drives the case type and two foods, and the bands are too wide to hold it. Only "real" has an effect."""
    rng = np.random.default_rng(5)
    age = rng.integers(18, 90, 3000)
    frame = pd.DataFrame({"age": age})
    for food in ("tea", "soup", "real"):
        frame[food] = rng.logistic(size=3000) < (age - 50) / 15 - 0.5
    return frame.assign(narrow=rng.logistic(size=3000) < (age - 50) / 15 - 1 + 1.2 * frame.real)


@pytest.fixture(scope="module")
def foods(confounded):
    return cs.analyze(confounded, **BANDED, exposure=["tea", "soup", "real"])


def test_the_headline_is_at_an_allowance_that_matters(confounded):
    result = cs.analyze(confounded, **BANDED, exposure="real")
    allowance, headline = result.imbalance.allowance, result.headline
    row = cs.Study(result.study.tables, result.study.counts).bound(allowance)
    assert 0 < headline.at_least == row.at_least < result.without_bias.at_least
    assert headline.p_value == pytest.approx(row.p_value, rel=1e-9, abs=0)
    assert headline.sensitivity_value == pytest.approx(result.sensitivity_value / allowance)
    (glanced,), stored = result.glance().to_dict("records"), result.to_dict()["headline"]
    for name in ("at_least", "estimate", "p_value", "log10_p_value", "sensitivity_value"):
        assert glanced[name] == stored[name] == getattr(headline, name)
    said = formats.for_analyst(result)["terminal"]
    assert f"caused at least {row.at_least:,} of" in said
    assert f"is below {np.floor(1000 * result.sensitivity_value / allowance) / 1000:.3f}, the sensitivity" in said


def test_without_an_allowance_the_headline_is_the_bound_with_no_bias():
    result = cs.table(247, 1118, 183, 2547, gamma=2)
    assert (result.headline.at_least, round(result.headline.sensitivity_value, 3)) == (147, 2.578)
    assert result.tidy()[["gamma", "at_least"]].to_numpy().tolist() == [[2, 54]]
    nothing = cs.table(6, 5, 5, 5).headline
    assert (nothing.at_least, nothing.estimate, nothing.sensitivity_value) == (0, None, None)


def test_holm_adjusts_the_headlines(foods):
    tea, soup, real = (each.result for each in foods.results)
    assert max(tea.without_bias.p_value, soup.without_bias.p_value) < 0.001
    low, high = sorted([tea.headline.p_value, soup.headline.p_value])
    expected = [3 * real.headline.p_value, min(2 * low, 1), min(max(2 * low, high), 1)]
    assert expected[1] > 0.05
    assert sorted(each.holm_p_value for each in foods.results) == pytest.approx(expected, rel=1e-9, abs=0)
    for frame, name in ((foods.summary_table(), "holm_p_value"), (foods.glance(), "adj_p_value")):
        assert sorted(frame[name]) == pytest.approx(expected, rel=1e-9, abs=0)
        assert frame.p_value.tolist() == [each.result.headline.p_value for each in foods.results]
    shown = formats.columns(formats.tables(foods, "report")["bounds"])
    assert [cell == "<0.001" for cell in shown["Holm p"] + shown["p-value"]] == [False, False, True] * 2


def test_a_stored_holm_that_lacks_the_allowance_is_corrected(foods, tmp_path):
    stored = foods.to_dict()
    for each in stored["results"]:
        del each["result"]["headline"]
        log10 = each["result"]["without_bias"]["log10_p_value"] + np.log10(3)
        each |= {"holm_p_value": 10**log10, "log10_holm_p_value": log10}
    (tmp_path / "results.json").write_text(json.dumps(stored))
    loaded = cs.load(tmp_path)
    for name in ("holm_p_value", "log10_holm_p_value"):
        assert [each[name] for each in loaded.to_dict()["results"]] == [getattr(each, name) for each in foods.results]
    assert "Those shown here are corrected" in formats.report(loaded)


@pytest.mark.parametrize("name", ["table", "strata", "given", "matched"])
def test_a_result_of_the_first_release_gets_its_headline(name):
    path = Path(__file__).parent / "document/released" / f"{name}.json"
    stored = json.loads(path.read_text())
    headline = cs.load(path).headline
    assert headline.at_least == stored["without_bias"]["at_least"]
    assert headline.odds_ratio.estimate == stored["odds_ratio"]["estimate"]


def test_tidy_and_glance_of_a_design_and_of_a_plan():
    design = cs.match(registry(), case="narrow", covariates=["age", "sex"])
    assert design.tidy().smd_after.tolist() == design.balance.smd_after.tolist()
    assert design.glance().nobs.tolist() == [len(design.matched)]
    planned = cs.power(exposed_share=0.3, odds_ratio=2, narrow_cases=188, gamma=[1, 1.2])
    assert planned.tidy().power.tolist() == [plan.power for plan in planned.plans]
    assert planned.glance().sought.tolist() == ["power"]


def test_what_would_give_a_hidden_table_back_is_hidden_too():
    frame = registry(60, effect=2.5).assign(other=lambda cases: cases.exposed.shift(fill_value=0))
    alone = cs.analyze(frame, **SIDES, calibrate=True, suppress_below=11)
    assert 0 < min(alone.table) < 11
    assert {cell for line in formats.tables(alone, "report")["calibration"].lines for cell in line.cells[1:]} == {"‡"}
    assert f"{alone.calibration.log_odds_ratio:.3f}" not in formats.report(alone)

    both = cs.analyze(frame, case="narrow", exposure=["exposed", "other"], suppress_below=11)
    first = formats.tables(both, "tables")["bounds"].records[0]
    assert (first["p_value"], first["holm_p_value"], first["odds_ratio"], first["estimate"]) == ("‡",) * 4


def test_the_report_may_load_nothing(tmp_path):
    cs.table(5, 5, 5, 5).save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    policy = page.partition('http-equiv="Content-Security-Policy" content="')[2].partition('"')[0]
    rules = dict(rule.split(" ", 1) for rule in policy.split("; "))
    assert rules.pop("default-src") == "'none'"
    assert set(rules.values()) <= {"'unsafe-inline'", "data:"}

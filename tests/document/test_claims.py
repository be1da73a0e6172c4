"""The words claim no more than the numbers show, and are fit for a journal."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._method.papers_bound import PapersBound
from casesquared._method.weighted_bound.bound import WeightedBound
from casesquared._report.blocks import Figure
from casesquared._report.sections.contents import document
from tests.document import formats
from tests.studies import SIDES, cases, registry

RELEASED = sorted((Path(__file__).parent / "released").iterdir())
UNFIT = (
    r"--[a-z]|`|\w+=[\w'\"\[]|\de-\d|duals|[Ss]olver|p = [<>]|"
    r"\b1 ([a-z]+ )?(cases|sets|records|strata)\b|None|\bnan\b|\.\.| [,.;]"
)


def everywhere(result):
    return formats.for_analyst(result) | {"report": formats.report(result)}


def confounded():
    """No effect, and too few old marginal cases to match the old narrow ones."""
    rng = np.random.default_rng(1)
    age = rng.normal(size=900)
    narrow, exposed = (rng.random(900) < 1 / (1 + np.exp(shift - 2 * age)) for shift in (0.8, 0))
    return pd.DataFrame({"age": age, "narrow": narrow.astype(int), "exposed": exposed.astype(int)})


@pytest.mark.parametrize("options", [{}, {"exact": "sex"}, {"covariates": "age", "exact": "sex"}])
def test_no_information_is_not_no_evidence(options, tmp_path):
    frame = registry().assign(exposed=lambda f: (f.sex == "male").astype(int))
    result = cs.analyze(frame, **SIDES, **options) if options else cs.table(0, 5, 0, 9)
    for name, text in (everywhere(result) | formats.exported(result, "bounds")).items():
        assert ("no information" in text, "no evidence" in text.lower()) == (True, False), name
    assert {each.chart.name for each in document(result, "report").all(Figure)} <= {"flow", "love"}
    result.to_csv(tmp_path / "bounds.csv")
    assert set(pd.read_csv(tmp_path / "bounds.csv").note) == {"no information"}


def test_a_subgroup_with_no_information_has_no_bound_of_zero():
    frame = registry().assign(exposed=lambda f: f.exposed * (f.sex == "male"))
    result = cs.analyze(frame, **SIDES, by="sex", gamma=[1, 2])
    tables = formats.tables(result, "report")
    assert tables["bounds"].lines[0].cells[:3] == ("female", "–", "no information")
    assert [line.cells[0] for line in tables["grid"].lines] == ["male", "1", "2"]
    assert [row["note"] for row in tables["bounds"].records] == ["no information", None]


@pytest.mark.parametrize(("pairs", "is_warned"), [(20, True), (3, False)])
def test_all_pairs_reversed_is_a_reversal(pairs, is_warned):
    frame = cases(pairs, pairs, pair=[*range(1, pairs + 1)] * 2).assign(exposed=lambda f: 1 - f.narrow)
    result = cs.analyze(frame, **SIDES, set="pair")
    assert ("clearly rarer among narrow cases" in formats.report(result)) == is_warned


def test_the_conclusion_leads_with_the_imbalance_when_it_matters():
    result = cs.analyze(confounded(), **SIDES, covariates="age", label={"age": "age at death"})
    gamma, plain = result.imbalance.allowance, result.without_bias.at_least
    allowed = result.study.bound(gamma).at_least
    assert allowed < plain
    for medium in ("terminal", "notebook", "report"):
        conclusion = next(each for each in document(result, medium).sections if each.name == "conclusion")
        lead = next(block.text for block in conclusion.blocks if getattr(block, "role", "") == "lead")
        assert lead.startswith(f"Allowing Γ = {gamma:g} for the imbalance left")
        assert (f"caused at least {allowed} of" in lead, f"at least {plain} " in lead) == (bool(allowed), False)
    text = formats.report(result)
    assert f"at least {allowed} 95% bound, allowing Γ = {gamma:g}" in text
    assert "residual" not in text
    assert 'above 0.1 for "age at death"' in text
    assert all("so rows with less bias can overstate" in text for text in formats.exported(result, "bounds").values())


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_what_the_first_release_stored_is_shown_without_its_overstatements(path):
    loaded = cs.load(path)
    assert loaded.to_dict() == json.loads(path.read_text())
    for text in everywhere(loaded).values():
        assert not re.search(r"Γ = 13\.61|at that Γ too|[Aa]llowing|are ceilings", text)
    shared = formats.report(loaded, but=["reproducibility"])
    assert re.findall(UNFIT, shared) == []
    assert all(warning.split()[3] in shared for warning in loaded.warnings)
    if path.stem == "matched":
        assert loaded.with_residual_bias.gamma == 13.61
        assert "does not allow for the imbalance" in shared
        assert "is no allowance for it" in formats.flat(str(loaded))


@pytest.mark.parametrize("name", ["matched", "table"])
def test_what_the_first_release_stored_saves(name, tmp_path):
    loaded = cs.load(RELEASED[0].with_stem(name))
    for text in formats.saved(loaded, tmp_path).values():
        assert f"caused at least {loaded.without_bias.at_least} of the" in text
    assert cs.load(tmp_path) == loaded


def with_later_keys(stored, key=""):
    if isinstance(stored, list):
        return [with_later_keys(each) for each in stored]
    if not isinstance(stored, dict) or key in ("calipers", "words", "units"):  # their keys are the user's columns
        return stored
    return {name: with_later_keys(value, name) for name, value in stored.items()} | {"later": {"list": [1]}}


@pytest.mark.parametrize("more", [{"calibrate": True, "caliper": {"age": 5}}, {"balanced": True}, {"by": "sex"}])
def test_a_loaded_result_computes_no_bound_and_passes_over_later_keys(more, tmp_path, monkeypatch):
    result = cs.analyze(registry(), **SIDES, covariates="age", where="age>22", suppress_below=5, **more)
    (tmp_path / "results.json").write_text(json.dumps(with_later_keys(result.to_dict())))
    before = formats.report(result)

    def refuse(*_):
        raise AssertionError("a bound was computed")

    monkeypatch.setattr(PapersBound, "search", property(refuse))
    monkeypatch.setattr(WeightedBound, "_weighted", property(refuse))
    loaded = cs.load(tmp_path)
    assert everywhere(loaded)["report"] == before
    assert loaded.to_latex() == result.to_latex()
    assert json.loads(loaded.to_json())["later"] == {"list": [1]}


@pytest.mark.parametrize("words", [{}, {"label": {"narrow": "suicides", "exposed": "violence"}, "protective": True}])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "normal", "violators": 1, "alpha": 1e-6},
        {"exact": ["sex", "region"], "calibrate": True},
        {"set": "region", "missing": "age=999"},
        {"covariates": "age", "ratio": 5, "caliper": {"age": 1}},
        {"covariates": ["age", "region"], "balanced": True},
        {"covariates": "age", "by": "sex"},
    ],
)
@pytest.mark.usefixtures("coarse_curve")
def test_what_is_shared_is_worded_for_a_journal(options, words):
    frame = registry(300, effect=4)
    frame["exposed"] = (1 - frame.exposed if words else frame.exposed).mask(frame.index == 0)
    text = formats.report(cs.analyze(frame, **SIDES, **options, **words), but=["reproducibility"])
    assert [found[0] for found in re.finditer(UNFIT, text.replace("Table 1 ", ""))] == []
    assert ("Suicides in relation to violence" in text) == bool(words)


def test_the_rest_is_no_name_for_a_case_type():
    frame = registry().assign(manner=lambda f: np.where(f.narrow, "suicide", np.resize(["fall", "fire"], len(f))))
    result = cs.analyze(frame, case="manner", narrow="suicide", marginal="*", exposure="exposed", adjusted=True)
    assert re.search(r'"suicide" cases and \d+ marginal cases', formats.flat(str(result)))


def test_a_single_case_is_singular():
    for result in (
        cs.table(1, 0, 0, 99),
        cs.analyze(cases(1, 1, sex="f").assign(exposed=[1, 0]), **SIDES, exact="sex"),
    ):
        text = formats.report(result, but=["reproducibility"])
        assert "1 of 1 narrow case (100.0%)" in text
        assert [found[0] for found in re.finditer(UNFIT, text)] == []


@pytest.mark.usefixtures("coarse_curve")
def test_no_sentence_of_the_results_is_said_again_below_them():
    result = cs.analyze(registry(), **SIDES, covariates="age")
    sentences, rest = formats.report(result, only=["results"]), formats.report(result, but=["conclusion", "results"])
    assert [each for each in sentences.split(". ") if each in rest] == []


def test_free_text_that_is_only_described_is_not_shared():
    frame = registry(200).assign(
        story=lambda f: [f"seen by doctor {chr(65 + n % 26)}{chr(65 + n // 26)}" for n in f.index]
    )
    result = cs.analyze(frame, **SIDES, exact="sex", describe="story")
    assert "doctor" not in formats.report(result) + str(formats.tables(result, "tables")["balance"].records)
    assert "story (200 levels, not listed; largest SMD)" in formats.report(result)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"exposed": "X60-X84"}, "(code in X60–X84)"),
        ({"exposed": ["X6*", "Y10"]}, '(code = "Y10" or starting with "X6")'),
        ({"exposure": "age", "exposed": ">=50", "unexposed": "<50"}, "(age ≥ 50)"),
        ({"where": "age>=30"}, "with age < 30"),
        ({"where": "region in north,west"}, 'with region other than "north" or "west"'),
        ({"where": "sex!=male", "label_values": {"sex": {"male": "men"}}}, 'with sex = "men"'),
        ({"where": "code=V01-X84"}, "with code outside V01–X84"),
    ],
)
def test_sides_and_conditions_are_put_into_words(options, said):
    frame = registry().assign(code=lambda f: np.resize(["X60", "X70", "V10", "Y10"], len(f)))
    sides = {"case": "narrow", "exposure": "code", "exposed": "X60", "unexposed": "*", "gamma": 1}
    assert said in formats.report(cs.analyze(frame, **sides | options), only=["methods", "results"])


def test_a_files_labels_read_well(data):
    result = cs.analyze(data("stroke.dta"), case="stroke_type", narrow="Haemorrhagic", exposure="dm", covariates="gcs")
    text = formats.report(result, but=["reproducibility"])
    assert text.startswith('Cases with stroke_type = "Haemorrhagic" in relation to diabetes = "yes"')
    assert ("gcs" in text, "close on earliest Glasgow Coma Scale" in text) == (False, True)


def test_a_weighted_bound_that_is_stuck_says_so_and_one_below_thirty_is_not_called_ours():
    tallies = [(40, 5, 30, 10), (60, 40, 10, 90), (120, 30, 60, 60)]
    frame = pd.DataFrame(
        {"site": np.repeat([*"abc"], 4), "narrow": [1, 1, 0, 0] * 3, "exposed": [1, 0] * 6, "n": np.ravel(tallies)}
    )

    def texts(**options):
        return everywhere(cs.analyze(frame, **SIDES, count="n", exact="site", bound="weighted", **options)).values()

    said = "At 30 the bound passes from one test to another"
    assert [cs.Study(tallies).bound(gamma, bound="weighted").at_least for gamma in (2.9, 3)] == [30, 30]
    assert all(said in text for text in texts(gamma=[2.9, 3]))
    small = cs.analyze(frame.assign(n=frame.n // 5), **SIDES, count="n", exact="site", bound="weighted", gamma=1)
    assert 0 < small.without_bias.at_least < 30
    for medium, text in everywhere(small).items():
        assert ("Below 30, the bound is that of Chen, Ye and Small." in text) == (medium != "report")
        assert text.count("Bounds from 30 upwards") == (medium == "report")
        assert ("This is casesquared's" in text, said in text) == (False, False)


def test_no_estimate_is_given_where_there_is_no_evidence_of_an_effect():
    result = cs.table(60, 140, 50, 150)
    assert result.without_bias.at_least == 0 < result.estimate.cases
    for text in everywhere(result).values():
        assert not re.search("estimated number|, estimate|Estimate", text)

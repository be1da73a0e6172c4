import json
import tomllib
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.study_file import read_study, study_text
from tests.studies import SIDES, registry

LEAST = 'data = "cases.csv"\ncase = "narrow"\nexposure = "exposed"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    registry(200).to_csv("cases.csv", index=False)
    return tmp_path


def test_out_writes_the_study_that_repeats_the_run_from_anywhere(run, folder, monkeypatch):
    registry(200).to_csv("odd.csv", index=False, sep="~")
    flags = "--delimiter '~' --case narrow --exposure exposed --where age>25 --covariates age --caliper age=4 --seed 2 "
    flags += "--gamma 1,1.25 --label 'exposed=a \"b\" = c' --suppress-below 5"
    first = json.loads(run(f"analyze odd.csv {flags} --out deep/out --json").out)
    assert tomllib.loads(Path("deep/out/study.toml").read_text("utf-8"))["data"] == "../../odd.csv"
    monkeypatch.chdir(folder / "deep")
    second = json.loads(run("run out/study.toml --json").out)
    assert (first.pop("source")["sha256"], first) == (second.pop("source")["sha256"], second)


def test_every_option_survives_the_study_file(folder):
    texts = {name: f'{name} "é\\\n\x7f' for name in OPTIONS}
    keywords = {name: texts[name] for name, each in OPTIONS.items() if each.form in ("text", "texts")}
    keywords |= {name: [texts[name], "b"] for name, each in OPTIONS.items() if each.form == "names"}
    keywords |= {name: [np.int64(1), 2.5, "x", True] for name, each in OPTIONS.items() if each.form == "values"}
    keywords |= {name: True for name, each in OPTIONS.items() if each.form == "switch"}
    keywords |= {name: 7 for name, each in OPTIONS.items() if each.form in ("number", "numbers")}
    keywords |= {"alpha": 0.1, "max_smd": 0.02, "method": "normal", "bound": "paper", "caliper": {"a.b c": 0.5}}
    keywords |= {"bands": {"age": [1, 2.5], "died": "year", "x": 3}, "label": {"age": texts["label"]}}
    plan = Plan.of(keywords)
    assert plan.chosen().keys() == OPTIONS.keys()
    Path("study.toml").write_text(study_text(plan, folder / "cases.csv", folder), "utf-8")
    assert Plan.of(read_study(Path("study.toml"))) == plan


def test_the_keys_are_the_keywords_of_analyze():
    assert signature(cs.analyze).parameters.keys() - {"data", "progress"} == OPTIONS.keys()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('covariate = ["age"]', 'unknown key "covariate"; did you mean "covariates"?'),
        ("suppress-below = 5", 'did you mean "suppress_below"?'),
        ('[design]\nexact = "sex"', 'unknown key "design"'),
        ('ratio = "2"', '"ratio" must be a number'),
        ("ratio = true", '"ratio" must be a number'),
        ('balanced = "yes"', '"balanced" must be true or false'),
        ('gamma = [1, "2"]', '"gamma" must be a list of numbers'),
        ("covariates = [1]", '"covariates" must be a list of names'),
        ("caliper = 5", '"caliper" must be a table'),
        ('[label]\nage = "years"\nbalanced = true', '"balanced" stands under [label]'),
        ("ratio = 2", "`ratio` applies only to matching"),
        ("ratio = ", "not valid TOML"),
        ("where = \"__import__('os').remove('cases.csv')\"", "not a comparison"),
    ],
)
def test_a_fault_gets_one_sentence(run, more, words):
    Path("study.toml").write_text(LEAST + more)
    output = run("run study.toml", status=2)
    assert (output.out, output.err.count("\n"), Path("cases.csv").exists()) == ("", 1, True)
    assert words in output.err


def test_what_a_study_lacks_is_named(run):
    Path("study.toml").write_text('case = "narrow"')
    assert "needs the key data" in run("run study.toml", status=2).err
    assert "Cannot open" in run("run absent.toml", status=2).err


def test_a_study_file_of_the_users_own_is_never_replaced(run):
    registered = "# Registered in May.\n" + LEAST
    Path("study.toml").write_text(registered)
    assert "also holds" not in run("run study.toml --out .").err
    assert "also holds study.toml" in run("analyze cases.csv --case narrow --exposure exposed --seed 1 --out .").err
    assert Path("study.toml").read_text() == registered


@pytest.mark.parametrize("opened", [lambda **options: ("odd.csv", options), lambda **o: (cs.read("odd.csv", **o), {})])
def test_the_recorded_call_has_the_reading_options(opened):
    registry(200).to_csv("odd.csv", index=False, sep="~")
    data, options = opened(delimiter="~", decimal=",")
    result = cs.analyze(data, **SIDES, exact="sex", **options)
    assert "delimiter='~', decimal=','" in result.source.command
    for again in ("odd.csv", data):
        assert eval(result.source.command, {"casesquared": cs, "data": again}) == result


@pytest.mark.parametrize(
    "keywords",
    [
        {"exposure": "day", "exposed": pd.Timestamp("2020-01-01"), "unexposed": np.datetime64("2020-02-01", "ns")},
        {"exposure": "tick", "exposed": np.str_("Y"), "unexposed": [None]},
        {"exposure": "exposed", "missing": [pd.NA, pd.NaT, np.timedelta64(36, "h")]},
        {"exposure": "tick", "exposed": "Y", "unexposed": np.nan, "id": 7},
        {"exposure": "dose", "exposed": np.float32(0.1), "violators": np.int8(0), "header_row": np.int32(1)},
        {"exposure": "exposed", "exposed": np.array(1), "gamma": np.array([1, 1.5], "f4"), "alpha": np.float32(0.1)},
    ],
)
def test_values_of_numpy_and_pandas_are_repeated_by_the_study_file_and_the_call(keywords, folder):
    frame = registry(200)
    shown = {"day": ("2020-01-01", "2020-02-01"), "tick": ("Y", ""), "dose": (0.1, 0.2)}
    more = {name: np.where(frame.exposed, *sides) for name, sides in shown.items()}
    frame.assign(**more, **{"7": range(200)}).to_csv("cases.csv", index=False)
    result = cs.analyze("cases.csv", case="narrow", **keywords)
    assert list(result.table) == pd.crosstab(frame.narrow, frame.exposed).to_numpy().ravel().tolist()[::-1]
    Path("study.toml").write_text(study_text(result._plan, folder / "cases.csv", folder), encoding="utf-8")
    assert cs.analyze(**read_study(Path("study.toml"))).bounds == result.bounds
    assert eval(result.source.command, {"casesquared": cs, "data": "cases.csv"}).bounds == result.bounds


def test_a_grid_of_two_dimensions_is_refused():
    with pytest.raises(cs.InputError, match="gamma must be a finite number"):
        cs.table(3, 4, 5, 6, gamma=np.array([[1, 2]]))

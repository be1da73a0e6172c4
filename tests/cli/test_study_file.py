import json
import re
import tomllib
from dataclasses import replace
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.study_file import read_study, study_text
from casesquared._plan.study_stamp import HEADING, stamped
from casesquared._report.saving import files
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
    keywords |= {"label_values": {"a.b c": {"1": texts["label"], "x=y": "z"}}, "any_of": {"a.b c": ["r_*", "x, y"]}}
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


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("narrow = " + "9" * 5000, "100 digits"),
        ("narrow = 0x" + "f" * 5000, "100 digits"),
        ("caliper = { age = " + "9" * 400 + " }", "100 digits"),
        ("narrow = " + "[" * 5000 + "]" * 5000, "nested past the limit"),
        ("narrow = " + "[" * 100 + "]" * 100, "nested past the limit"),
        ("missing" + ".a" * 900 + " = 1", "nested past the limit"),
        ("[missing" + ".a" * 100_000 + "]", "nested past the limit"),
        ("narrow = 042", "Put a code in quotes"),
    ],
    ids=range(8),
)
def test_what_is_past_a_limit_gets_one_sentence(run, more, words):
    Path("study.toml").write_text(LEAST + more)
    assert words in run("run study.toml", status=2).err


@pytest.mark.parametrize(
    ("typed", "other"), [("250.10", "250.1"), ("250.1", "250.10"), ("1E5", "100000"), ("250.00", "250.0")]
)
def test_a_code_keeps_the_digits_that_were_typed(run, typed, other):
    codes = [typed] * 3 + [other] * 5 + ["401.9"] * 7
    pd.DataFrame({"dx": codes, "x": 1, "site": codes[::-1]}).to_csv("cases.csv", index=False)
    study = f'data = "cases.csv"\ncase = "dx"\nexposure = "x"\nnarrow = [{typed}]\nmarginal = 401.9\ngamma = 1.50\n'
    Path("study.toml").write_text(study)
    assert json.loads(run("run study.toml --json").out)["table"] == [3, 0, 7, 0]
    Path("study.toml").write_text(study + f'where = "site > 0"\nmissing = {{ site = {typed} }}')
    assert json.loads(run("run study.toml --json").out)["table"] == [3, 0, 4, 0]


@pytest.mark.parametrize("path", [r'"C:\Users\me\cases.csv"', r'"C:\new\table.csv"', r'"data\raw.csv"', '"data\\"'])
def test_a_windows_path_gets_a_message_about_backslashes(run, path):
    Path("study.toml").write_text(LEAST.replace('"cases.csv"', path))
    assert "forward slashes in place of backslashes" in run("run study.toml", status=2).err


ANALYZE = "analyze cases.csv --case narrow --exposure exposed --out ."


@pytest.fixture
def no_reports(monkeypatch):
    """Only the study file is looked at, and figures take a second."""
    monkeypatch.setattr(files, "_with_figures", lambda document: (replace(document, sections=[]), {}))


@pytest.mark.usefixtures("no_reports")
@pytest.mark.parametrize(
    ("edit", "is_kept"),
    [
        (lambda text: text, False),
        (lambda text: "\ufeff" + text.replace("\n", "\r\n"), False),
        (lambda text: text.replace("seed = 1", "seed = 3"), True),
        (lambda text: text + "# Registered in May.\n", True),
        (lambda text: text.replace("replaced.", "replaced. Mine."), True),
        (lambda text: re.sub("# Written by.*\n", "", text), True),  # as 0.2.0 wrote it, edited or not
    ],
)
def test_our_study_file_is_replaced_only_if_it_is_surely_unedited(run, edit, is_kept):
    run(f"{ANALYZE} --seed 1")
    edited = edit(Path("study.toml").read_text("utf-8")).encode()
    Path("study.toml").write_bytes(edited)
    told = run(f"{ANALYZE} --seed 2").err
    assert (Path("study.toml").read_bytes() == edited, "study.new.toml" in told) == (is_kept, is_kept)
    assert read_study(Path("study.new.toml" if is_kept else "study.toml"))["seed"] == 2


@pytest.mark.parametrize(
    ("heading", "design", "named"),
    [
        (HEADING + "\n", "balanced = true", "0.2.0"),
        (HEADING + "\n", "", None),
        (stamped("", "0.10.1"), "", "0.10.1"),
        (stamped(""), "balanced = true", None),
        ("", "balanced = true", None),
    ],
    ids=range(5),
)
def test_run_says_when_another_version_may_form_other_sets(run, heading, design, named):
    Path("study.toml").write_text(f'{heading}{LEAST}covariates = "age"\ngamma = 1\n{design}', "utf-8")
    output = run("run study.toml --json")
    said = [each for each in json.loads(output.out)["warnings"] if "other sets" in each]
    assert [f"casesquared {named}." in each and each in output.err for each in said] == [True] * bool(named)


def test_the_study_file_records_the_version(folder):
    assert f"casesquared {cs.__version__} " in study_text(Plan(), None, folder)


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
    with pytest.raises(cs.InputError, match="`gamma` must be a finite number"):
        cs.table(3, 4, 5, 6, gamma=np.array([[1, 2]]))

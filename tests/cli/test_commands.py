import json
import os
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import casesquared as cs
from tests import reference
from tests.studies import SIDES, registry

ANALYZE = "analyze cases.csv --case narrow --exposure exposed"
MATCH = "match cases.csv --case narrow --covariates age"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    registry().to_csv("cases.csv", index=False)
    return tmp_path


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def process(line, **options):
    return subprocess.run([sys.executable, "-m", "casesquared", *shlex.split(line)], capture_output=True, **options)


def test_table_gives_the_papers_rows(run):
    rows = strict(run("table 247 1118 183 2547 --gamma 1,1.5,2,2.5,2.6 --json").out)["bounds"]
    rows += strict(run("table 247 1118 183 2547 --theta 1.2,1.4,1.6,2.2 --delta 1.2 --json").out)["bounds"]
    assert [row["at_least"] for row in rows] == [147, 101, 54, 8, 0, 106, 84, 61, 0]
    text = " ".join(run("table 247 1118 183 2547").out.split())
    for words in ("at least 147 of the 247", "p = 1.505e-27", "below 2.578", "95% level"):
        assert words in text


def test_given_sets_through_the_command(run, data):
    flags = " ".join(f"--{name} {shlex.quote(value)}" for name, value in reference.FARS.items())
    file = shlex.quote(str(data("fars_2012_south.csv")))
    found = strict(run(f"analyze {file} {flags} --set optmatch_set --gamma 1,2,5,10,13 --json").out)
    assert [row["at_least"] for row in found["bounds"]] == [row[1] for row in reference.GIVEN_BOUNDS]
    assert [row["at_least"] for row in found["pooled"]["bounds"]] == [row[4] for row in reference.GIVEN_BOUNDS]
    assert found["table"] == reference.GIVEN_POOLED_TABLE
    assert (found["rows"]["read"], found["rows"]["analyzed"]) == (7945, 7389)
    assert sum(each["rows"] for each in found["rows"]["excluded"]) == 7945 - 7389


def test_every_flag_reaches_the_library(run):
    flags = "--id id --where age>=25 --missing age=79 --covariates age,region --exact sex --categorical region "
    flags += "--ratio 2 --caliper age=9 --seed 3 --gamma 1,1.1 --theta 1.05 --delta 1,1.02 --alpha 0.1 --method normal "
    flags += "--violators 1 --two-sided --calibrate --cluster region --narrow 1 --marginal 0 --exposed 1 --unexposed 0"
    output = run(f"{ANALYZE} {flags} --json")
    cases = {"id": "id", "where": "age>=25", "missing": {"age": 79}, "narrow": 1, "exposed": 1}
    design = {"covariates": ["age", "region"], "exact": "sex", "ratio": 2, "caliper": {"age": 9}, "seed": 3}
    grid = {"gamma": [1, 1.1], "theta": 1.05, "delta": [1, 1.02]}
    test = {"alpha": 0.1, "method": "normal", "violators": 1, "two_sided": True}
    expected = cs.analyze("cases.csv", **SIDES, **cases, **design, **grid, **test, calibrate=True, cluster="region")
    found = strict(output.out)
    assert found | {"source": None, "warnings": None} == expected.to_dict() | {"source": None, "warnings": None}
    assert output.err.splitlines() == [f"Warning: {warning}" for warning in found["warnings"]]
    assert found["warnings"] == [str(notice) for notice in expected.notices]


def test_the_command_names_flags_and_python_names_keywords(run):
    output = run(f"{ANALYZE} --covariates age --ratio 9 --json")
    result = cs.analyze("cases.csv", **SIDES, covariates="age", ratio=9)
    assert all("--adjusted" in said for said in (output.err, strict(output.out)["warnings"][0]))
    assert ("`adjusted`" in result.warnings[0], "--" in str(result)) == (True, False)
    assert "--ratio applies" in run(f"{ANALYZE} --ratio 2", status=2).err


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("table 5 0 0 5", "table odds_ratio sensitivity_value bounds"),
        (f"{ANALYZE} --exact sex", "rows table odds_ratio sensitivity_value bounds balance"),
        (f"{ANALYZE} --covariates age", "rows table odds_ratio sensitivity_value bounds pooled balance balance_test"),
        (f"{MATCH} --out m.csv", "rows balance balance_test"),
    ],
)
def test_keys_that_do_not_apply_are_left_out(run, line, keys):
    optional = {"rows", "table", "odds_ratio", "sensitivity_value", "bounds", "pooled", "balance", "balance_test"}
    found = strict(run(f"{line} --json").out)
    assert found.keys() & {*optional, "calibration"} == set(keys.split())
    assert found["format"] == 1


def test_no_evidence_is_a_result(run):
    assert "the bound is 0" in " ".join(run("table 5 5 5 5").out.split())
    found = strict(run("table 0 5 0 5 --json").out)
    assert (found["sensitivity_value"], found["bounds"][0]["fraction_of_exposed_narrow"]) == (None, None)


def test_match_then_analyze_is_the_same_as_one_step(run):
    run(f"{MATCH} --out first/matched.csv")
    whole = strict(run(f"{ANALYZE} --covariates age --json --out second").out)
    stepwise = strict(run("analyze first/matched.csv --case narrow --exposure exposed --set matched_set --json").out)
    for found in (stepwise, whole):  # the estimate alone needs the covariates
        found["bounds"] = [row | {"estimate": None} for row in found["bounds"]]
    assert stepwise["bounds"] == whole["bounds"]
    matched = pd.read_csv("first/matched.csv")
    pd.testing.assert_frame_equal(matched, pd.read_csv("second/matched.csv"))
    pd.testing.assert_frame_equal(
        matched.iloc[:, :-1], registry()[lambda f: f.id.isin(matched.id)].reset_index(drop=True)
    )


def test_the_recorded_command_reproduces_the_result(run, folder):
    run(f"{ANALYZE} --out out --covariates age --where 'age > 30' --seed 5")
    saved = strict((folder / "out" / "results.json").read_text())
    assert strict(run(saved["source"]["command"].removeprefix("casesquared ") + " --json").out) == saved


def test_the_demo(run, folder):
    text = " ".join(run("demo --out demo").out.split())
    assert text.index("at least 147") < text.index("Simulated data") < text.index("the truth is known")
    assert "Simulated data" in (folder / "demo" / "report.html").read_text("utf-8")
    assert len(pd.read_csv("demo/simulated_cases.csv")) == 7650
    output = run("demo --json")
    cohort = strict(output.out)["cohort"]
    assert (output.err, cohort["design"]["kind"], cohort["assumptions"]["bound"]) == ("", "balanced", "weighted")
    assert {"pooled", "with_residual_bias", "balance_test"} <= cohort.keys()
    assert {"ratio", "calipers", "total_distance", "optimality_tolerance"} <= cohort["design"].keys()
    assert 0 < cohort["bounds"][0]["at_least"] <= cohort["simulated"]["true_attributable_effect"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("table -1 2 3 4", "whole number of at least 0, not -1"),
        ("table 1.5 2 3 4", "not 1.5"),
        ("table one 2 3 4", "'one' is not a number"),
        ("table 1 2 3", "required"),
        ("table 0 0 3 4", "no narrow cases"),
        ("table 1 2 3 4 --gamma 0.9", "--gamma must be at least 1"),
        ("table 1 2 3 4 --gamma nan", "finite"),
        ("table 1 2 3 4 --gamma 1,,2", "not a number"),
        ("table 1 2 3 4 --alpha 0.5", "between 0 and 0.5"),
        ("table 1 2 3 4 --alpha 0.1 --alpha 0.2", "given twice"),
        ("table 1 2 3 4 --gama 2", "did you mean --gamma"),
        ("tabel", "invalid choice"),
        (f"{ANALYZE} --covariates agee", 'did you mean "age"'),
        (f"{ANALYZE} --covariates age sex", "separate names with commas"),
        (f"{ANALYZE} --covariates age,exposed", "exposure column"),
        (f"{ANALYZE} --covariates narrow", "case column"),
        (f"{ANALYZE} --narrow 2", '"0" ('),
        (f"{ANALYZE} --where narrow=1", "marginal"),
        (f"{ANALYZE} --caliper age", "as in age=5"),
        (f"{ANALYZE} --bands age", "as in age=18,45,65"),
        (f"{ANALYZE} --label age", 'as in "age=age, years"'),
        (f"{ANALYZE} --exposure age,sex", "repeat the option"),
        (f"{ANALYZE} --caliper age=1 --caliper age=2", "twice"),
        (f"{ANALYZE} --out cases.csv", "not a folder"),
        (f"{ANALYZE} --out cases.csv/deeper", "not a folder"),
        (f"{MATCH} --out ./cases.csv", "overwrite the input"),
        (f"{MATCH} --out m.xlsx", "written as CSV"),
        (f"{MATCH} --out .", "it is a folder"),
        (f"{MATCH} --exposure exposed --out m.csv", "blind"),
        (f"{ANALYZE} --out report.html", "names a folder"),
        (MATCH, "--out"),
        ("match cases.csv --case narrow --out m.csv", "nothing to match on"),
        ("analyze absent.csv --case a --exposure b --out new", "no file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, folder, line, words):
    before = (folder / "cases.csv").read_bytes()
    output = run(line, status=2)
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert words in output.err
    assert [path.name for path in folder.iterdir()] == ["cases.csv"]
    assert (folder / "cases.csv").read_bytes() == before


def test_python_raises_the_same_words_with_a_keyword_for_the_flag(run):
    with pytest.raises(cs.InputError) as error:
        cs.table(1, 2, 3, 4, gamma=0.9)
    assert str(error.value) == "`gamma` must be at least 1, which means no bias, not 0.9."
    told = run("table 1 2 3 4 --gamma 0.9", status=2).err
    assert told == "Error: --gamma must be at least 1, which means no bias, not 0.9.\n"


def test_an_unwritable_out_is_refused_before_the_file_is_read(run, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.touch", refuse)
    assert "Permission denied" in run("analyze absent.csv --case a --exposure b --out here", status=2).err


@pytest.mark.skipif(sys.platform == "win32", reason="there is no /dev/stdin")
def test_a_file_on_standard_input_is_not_overwritten(folder):
    with (folder / "cases.csv").open() as file:
        done = process("match - --case narrow --covariates age --out cases.csv", stdin=file)
    assert (done.returncode, b"overwrite the input" in done.stderr) == (2, True)


def test_a_pipe_that_is_not_unicode_gets_spelled_out_signs():
    done = process("table 9 1 1 9", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, b"Gamma*Theta*Delta" in done.stdout) == (0, True)


def test_progress_shows_only_on_a_terminal(run, monkeypatch):
    assert "\r" not in run(f"{ANALYZE} --covariates age").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "s] Checking balance" in run(f"{ANALYZE} --covariates age").err


def test_ctrl_c_while_writing_stops_cleanly_and_keeps_the_old_files(run, folder, monkeypatch):
    run("table 9 1 1 9 --out out")
    before = {path.name: path.read_bytes() for path in (folder / "out").iterdir()}

    def interrupt(path, data):
        path.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr("pathlib.Path.write_bytes", interrupt)
    assert run("table 8 2 1 9 --out out", status=130) == ("", "Stopped.\n")
    assert {path.name: path.read_bytes() for path in (folder / "out").iterdir()} == before

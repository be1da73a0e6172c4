"""Extreme input gets a message, and one part that fails does not take the others with it."""

import io
import json
import os
import shlex
import tomllib
from pathlib import Path

import pytest
from PIL import Image

import casesquared as cs
from casesquared._report.charts import Forest, Tree
from casesquared._report.figures import drawing
from casesquared._report.renderers import word
from tests.cases.tables import refusal, table


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fail(*arguments):
    raise ValueError("too large")


def test_a_figure_or_a_report_that_fails_costs_nothing_else(run, monkeypatch):
    rendered = drawing.rendered
    monkeypatch.setattr(drawing, "rendered", lambda chart: fail() if chart.name == "contour" else rendered(chart))
    monkeypatch.setattr(word, "report", fail)
    told = run("table 247 1118 183 2547 --out out").err
    assert ('Left out the figure "contour"' in told, "Left out report.docx" in told) == (True, True)
    assert {path.name for path in Path("out").iterdir() if path.stem not in ("bounds", "counts", "analyses")} == {
        "report.html",
        "results.json",
        "sensitivity.svg",
        "sensitivity.png",
    }
    assert told.endswith(f"Open {Path('out/report.html')} to read, or {Path('out/results.json')} for the numbers.\n")
    assert "This figure could not be drawn." in Path("out/report.html").read_text("utf-8")
    assert cs.load("out").without_bias.at_least == 147


def test_a_very_long_forest_gets_fewer_dots_or_is_left_out(monkeypatch):
    def forest(rows):
        return Forest([Tree("food", 2, 1, 3, ("2",))] * rows, "Odds ratio", ("OR",))

    assert "too many rows" in refusal(drawing.rendered, forest(3000))
    monkeypatch.setattr(drawing, "_MOST_DOTS", 1000)
    assert 950 < Image.open(io.BytesIO(drawing.rendered(forest(40)).png)).height <= 1000


def test_a_file_name_that_is_not_utf8(run):
    try:
        name = os.fsdecode(b"caf\xe9.csv")
        table().to_csv(name, index=False)
    except (OSError, UnicodeError):
        pytest.skip("this system has no such names")
    command = f"analyze {shlex.quote(name)} --case case --exposure smoker"
    run(f"{command} --out out")
    source = json.loads(Path("out/results.json").read_text())["source"]
    assert (source["file"], r"caf\xe9.csv" in source["command"]) == (r"caf\xe9.csv", True)
    assert tomllib.loads(Path("out/study.toml").read_text("utf-8")) == {"case": "case", "exposure": "smoker"}
    assert "--label has a letter that is not in UTF-8" in run(f"{command} --label smoker={name}", status=2).err


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("[" * 10**5 + "]" * 10**5, "nested"),
        ("[" * 600 + "]" * 600, "nested"),
        ("9" * 5000, "digits"),
        ("9" * 400, "digits"),
    ],
    ids=range(4),
)
def test_a_stored_result_past_a_limit(value, words):
    Path("results.json").write_text(cs.table(3, 4, 5, 6).to_json().replace("{", f'{{"later": {value},', 1))
    assert words in refusal(cs.load, "results.json")


@pytest.mark.parametrize("option", ["narrow", "case", "missing", "balanced", "sheet", "seed", "method"])
def test_a_very_long_number_in_python(option):
    assert "100 digits" in refusal(cs.analyze, table(), **{"case": "case", "exposure": "smoker", option: 10**5000})


def test_the_number_of_exposures_has_a_limit():
    assert "limit of 500" in refusal(cs.analyze, table(), case="case", exposure=[f"x{n}" for n in range(501)])

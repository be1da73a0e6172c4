"""The page's controls against the plan: nothing is out of reach, and nothing changes on the way."""

import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import casesquared as cs
from casesquared._base.paths import HeldFile
from casesquared._front.app import listing, repeat
from casesquared._front.app.child import answer
from casesquared._front.app.choices import choices_of, keywords
from casesquared._front.app.guards import Guard
from casesquared._front.app.jobs import Jobs
from casesquared._front.app.routes import application
from casesquared._front.app.tabs import Tabs
from casesquared._front.app.ticks import ticks
from casesquared._front.cli import flags
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.question import QUESTION_OPTIONS
from tests.app.plans import PLANS

QUESTION = {"case": "manner", "narrow": ["suicide"], "exposure": ["violent"]}


def test_every_option_has_a_control_with_its_help():
    guard = Guard(8000)
    page = application(guard, Tabs(())).test_client().get(guard.address).text
    study, power = page.partition('data-screen="table"')[0], page.partition('data-screen="power"')[2]
    for part, options in ((study, OPTIONS), (power, QUESTION_OPTIONS)):
        assert set(" ".join(re.findall(r'data-option="([^"]*)"', part)).split()) == set(options)
    assert OPTIONS["violators"].about[1:] in study
    assert f'id="result-alpha" class="number" placeholder="{Plan.alpha}"' in study
    assert not re.search(r"--[a-z]", page)


def test_the_plans_of_these_tests_use_every_option():
    assert {name for given in PLANS for name in Plan.of(given).chosen()} == set(OPTIONS)


@pytest.mark.parametrize("given", PLANS)
def test_the_controls_the_command_and_the_python_give_the_same_plan(given):
    plan = Plan.of(given)
    assert Plan.of(keywords(choices_of(plan))) == plan
    _, *arguments = shlex.split(repeat.command(["analyze", "-my cases.csv"], plan.chosen()))
    assert Plan.of(parsed := flags.parse(arguments)) == plan
    assert parsed["data"] == "./-my cases.csv"
    call = repeat.python("analyze", ["cases.csv"], plan.chosen()).partition("casesquared.")[2]
    assert eval(call, {"analyze": lambda _, **named: Plan.of(named)}) == plan


@pytest.fixture(scope="module")
def desk():
    desk = Jobs((said := []).append)
    desk.take(HeldFile("cases.csv", cs.simulate(cases=400).frame.to_csv(index=False).encode()))
    return desk, said


@pytest.mark.parametrize(
    ("choices", "option", "words"),
    [
        ({"narrow": ["suicid"]}, "narrow", "“Narrow” names"),
        ({"alpha": "0,05"}, "alpha", '“Alpha (α)” needs a number such as 0.05, not "0,05".'),
        ({"suppress_below": "1.000"}, "suppress_below", "in digits alone"),
        ({"theta": "1,5, 2,5"}, "theta", "write 1.5, or 1, 5 with a space"),
        ({"bands": [["age", "0,5"]]}, "bands", "may be one number or two"),
        ({"where": [["age", "!=", ""]]}, "where", "half filled in"),
        ({"where": [["", "", "18"]]}, "where", "half filled in"),
        ({"gamma": "0.5"}, "gamma", "“Gamma (Γ)” must be at least 1"),
        ({"where": [["age", ">", "500"]]}, "where", "“Filter the rows”"),
        ({"bands": [["age", ""]]}, "bands", "half filled in"),
        ({"label": [["sex", "a"], ["sex", "b"]]}, "label", 'two lines for "sex"'),
        ({"design": "matched", "exact": ["sex"]}, "covariates", "needs a column in “Covariates”"),
        ({"design": "balanced", "balanced": True}, "covariates", "needs a column in “Covariates”"),
        ({"design": "sets"}, "set", "needs a column in “Ready-made sets”"),
    ],
)
def test_a_refusal_names_its_control(desk, choices, option, words):
    refusal = answer(lambda: desk[0].do("balance", QUESTION | choices)).said["refusal"]
    assert (refusal["options"][0], words in refusal["message"], "--" in refusal["message"]) == (option, True, False)


def test_sets_may_have_clusters_for_a_calibration_that_is_chosen_later(desk):
    choices = QUESTION | {"exact": ["sex"], "cluster": "region"}
    assert "refusal" not in answer(lambda: desk[0].do("balance", choices)).said
    assert answer(lambda: desk[0].do("analysis", choices)).said["refusal"]["options"][0] == "cluster"


def test_a_doubt_about_every_subgroup_is_said_once():
    desk, frame = Jobs(lambda status: None), cs.simulate(cases=400).frame
    frame.loc[frame.index % 7 == 0, "manner"] = "suicide by fall"
    desk.take(HeldFile("cases.csv", frame.to_csv(index=False).encode()))
    notices = desk.do("balance", QUESTION | {"marginal": ["accident"], "by": "sex"}).said["notices"]
    assert [each.startswith("For ") for each in notices if "suicide by fall" in each] == [False]


def test_a_fault_of_ours_does_not_quote_the_data():
    message = answer(lambda: {}["a secret"]).said["refusal"]["message"]
    assert "KeyError in test_choices.py" in message
    assert "secret" not in message


def test_a_change_of_choice_repeats_only_the_work_that_it_bears_on(desk):
    desk, said = desk

    def steps(**choices):
        said.clear()
        page = desk.do("balance", QUESTION | {"exact": ["sex"], "delimiter": "comma"} | choices).made["report.html"]
        assert b"violent" not in page
        return "Reading the file" in said, "Forming sets" in said

    assert steps(encoding="utf-8") == (True, True)
    assert steps(encoding="utf-8", gamma="1, 2") == (False, False)
    assert steps(encoding="utf-8", by="veteran", date_order="dmy") == (False, True)


def test_a_tick_takes_just_the_rows_that_are_counted_beside_it(tmp_path):
    frame = pd.DataFrame({"type": [0, 1] * 14, "dose": ["0.1", "0.2", "0.30", ">0.15", "", "0.3", "0.1"] * 4})
    frame["code"] = [1, 2, 3, 3] * 7
    frame.to_stata(file := tmp_path / "cases.dta", value_labels={"code": {1: "2", 2: "same", 3: "same"}})
    for column in ("dose", "code"):
        listed = ticks(dataset := cs.read(file), "exposure", Plan(exposure=(column,)))["values"]
        assert sum(each["rows"] for each in listed) == len(frame)
        for each in listed:
            result = cs.analyze(dataset, case="type", exposure=column, exposed=each["value"], unexposed="*")
            assert result.table.exposed_narrow + result.table.exposed_marginal == each["rows"], each
            plan = Plan(exposure=(column,), exposed=(each["value"],), unexposed=("*",))
            sides = [other["sides"][column] for other in ticks(dataset, "exposure", plan)["values"]]
            assert [other for other, side in zip(listed, sides, strict=True) if side == "exposed"] == [each]


def test_the_columns_are_those_of_the_command_but_for_many_ids(monkeypatch):
    rows = range(1200)
    frame = pd.DataFrame({"id": [f"c-{n}-x" for n in rows], "size": [f"{n}.5" for n in rows]})
    dataset = cs.read(frame.assign(twice=[f"c-{n % 1100}-x" for n in rows]))

    def read_as():
        return [each["read_as"] for each in listing.listing(dataset)["columns"]]

    assert read_as() == (expected := [each.read_as for each in cs.columns(dataset).columns])
    monkeypatch.setattr(listing, "MANY_ROWS", 1000)
    assert read_as() == ["1,200 different texts, as ids are", *expected[1:]]


def test_no_other_command_imports_flask():
    script = (
        "from casesquared._front.cli.main import main; import sys; main('table 5 5 5 5'.split()); "
        "print(sorted(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-X", "utf8", "-c", script], capture_output=True, check=True).stdout
    assert b"casesquared._front.cli.commands" in printed
    assert not re.search(rb"flask|waitress|casesquared\._front\.app", printed)

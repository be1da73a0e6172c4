"""From an empty page to the downloads, by the names that a screen reader gives the controls."""

import io
import json
import os
import re
import runpy
import shlex
import signal
import sys
from pathlib import Path

import docx
import pandas as pd
import pytest
from playwright.sync_api import expect

import casesquared as cs
from casesquared._front.app.choices import keywords
from casesquared._plan.plan import Plan
from casesquared._plan.study_file import study_naming
from tests.app.plans import PLANS
from tests.app.user import comparable

RECORD_TEXTS = """(element) => {
  window.texts = [];
  const record = (changes) => changes.forEach((change) => change.addedNodes.forEach((node) => texts.push(node.data)));
  new MutationObserver(record).observe(element, { childList: true });
}"""


def test_fars_with_a_refusal_and_stop(visit, app, data, command, monkeypatch):
    user = visit()
    user.give(data("fars_2012.csv"))
    expect(user.page.get_by_role("row", name="ejection 3 categories")).to_contain_text('"ejected" (5,492)')
    user.press("Next: the question")
    user.choose("Case type", "ejection")
    user.tick("Narrow: ejected", "Marginal: not ejected", "restraint", "Exposed: not used")
    user.fill({"Words for the narrow cases": "deaths by ejection"})

    user.press("Next: the design")
    refusal = user.page.locator("[data-option~=unexposed]").get_by_role("alert")
    expect(refusal).to_contain_text("say which are unexposed with “Unexposed”")
    expect(user.the("checkbox", "Exposed: not used")).to_be_checked()
    user.tick("Unexposed: used")
    expect(refusal).to_be_hidden()
    user.press("Next: the design")
    user.tick("Covariates: body", "Covariates: age_from", "Covariates: area", "Exact: role")

    # The work is held still, or it might end before Stop is pressed.
    user.the("radio", "Optimal matching").check()
    working = app.children()
    for process in working:
        os.kill(process, signal.SIGSTOP)
    with user.page.expect_response("**/jobs/balance"):
        user.the("button", "Check the balance").click()
    user.press("Stop")
    expect(user.page.get_by_text("Stopped. Your choices are kept.")).to_be_visible()
    user.the("radio", "Balanced design").check()
    user.page.locator("#status").evaluate(RECORD_TEXTS)
    user.press("Check the balance")
    assert re.search("Reading the file.*Selecting the cases.*Forming.*Drawing", user.page.evaluate("texts.join()"))
    assert sys.platform != "linux" or (working and not set(working) & set(app.children()))
    expect(user.report.get_by_role("table")).to_contain_text("age_from")
    user.press("Next: the result", "Run the analysis")

    monkeypatch.chdir(data("fars_2012.csv").parent)
    line = (
        "analyze fars_2012.csv --case ejection --narrow ejected --marginal 'not ejected' --exposure restraint "
        "--exposed 'not used' --unexposed used --balanced --covariates body,age_from,area --exact role "
        "--label 'ejection=deaths by ejection'"
    )
    expected, files = command(line), user.everything()
    assert comparable(files["results.json"]) == expected
    assert user.page.locator("#study .command").text_content() == f"casesquared {line}"
    least = f"{expected['without_bias']['at_least']:,}"
    word = docx.Document(io.BytesIO(user.download("Word report")))
    assert any(f"at least {least} of" in each.text for each in word.paragraphs)
    assert len(pd.read_csv(io.BytesIO(files["matched.csv"]))) == sum(
        expected["design"][each] for each in ("narrow", "marginal")
    )
    expect(user.page.locator("#study").get_by_text("holds individuals' records")).to_be_visible()

    last = expected["bounds"][2]
    user.report.locator("#gamma-value").fill(str(last["gamma"]))
    expect(user.report.locator("#at-least")).to_have_text(f"{last['at_least']:,}")

    # A result is shown only beside the choices that gave it.
    user.unfold("Bias, and the test")
    user.fill({"Alpha (α)": "0.1"})
    expect(user.the("link", "Word report")).to_be_hidden()
    user.fill({"Alpha (α)": ""})
    expect(user.the("link", "Word report")).to_be_visible()


def test_a_workbook_with_questions_markup_and_its_study_file(visit, command, tmp_path):
    markup = '<img src="x" onerror="console.log(1)"></script>'
    frame = cs.simulate(cases=300).frame[["manner", "violent", "age"]].rename(columns={"age": markup})
    frame["manner"] = frame.manner.astype(str).replace("accident", markup)
    frame["died"] = ["01/02/2020", "03/04/2020", "05/06/2020"] * 100
    with pd.ExcelWriter(book := tmp_path / "deaths.xlsx") as writer:
        frame[:9].to_excel(writer, sheet_name="2019", index=False)
        frame.to_excel(writer, sheet_name="2020", index=False)

    user = visit()
    user.give(book)
    user.press("2020")
    user.choose("Date order", "dmy")
    expect(user.page.get_by_role("row", name="died")).to_contain_text("2020-04-03")
    user.press("Next: the question")
    user.choose("Case type", "manner")
    user.tick(f"Marginal: {markup}")
    user.unfold("Type a pattern")
    user.press("Add a line to Narrow", "Add a line to Filter the rows")
    user.fill({"Narrow: pattern or value": "sui*", "Filter the rows: value": "2020-03-01"})
    user.choose("Filter the rows: column", "died")
    user.choose("Filter the rows: comparison", "is at least")
    user.tick("violent")
    expect(user.side_of("yes")).to_have_text("Exposed")
    user.fill({"Words for being exposed": markup})
    user.press("Next: the design")
    user.the("radio", "Optimal matching").check()
    user.tick(f"Covariates: {markup}")
    user.press("Back")
    expect(user.the("textbox", "Narrow: pattern or value")).to_have_value("sui*")
    user.press("Next: the design", "Check the balance", "Next: the result")
    user.unfold("Bias, and the test")
    user.fill({"Gamma (Γ)": "1, 1.5"})
    user.press("Run the analysis")
    expect(user.report.get_by_role("heading", level=1)).to_contain_text(markup)
    assert user.page.locator("img").count() == user.report.locator("img").count() == 0

    flags = [
        "--marginal",
        markup,
        "--label",
        f"violent={markup}",
        "--covariates",
        '"{}"'.format(markup.replace('"', '""')),
    ]
    expected = command(
        f"analyze {book.as_posix()} --sheet 2020 --date-order dmy --case manner --narrow sui* --where died>=2020-03-01 "
        f"--exposure violent --gamma 1,1.5 {shlex.join(flags)}"
    )
    assert comparable(user.everything()["results.json"]) == expected
    (study := tmp_path / "study.toml").write_bytes(user.download("Study file"))
    assert command(f"run {study.as_posix()}") == expected


def test_the_outbreak_beside_another_tab(visit, command, tmp_path):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "outbreak.py"))
    example["main"](file := tmp_path / "outbreak.csv")
    user, other = visit(), visit()
    user.give(file)
    user.press("Next: the question")
    user.choose("Case type", "strain")
    other.press("Try the demo", "Next: the question")
    user.tick("Narrow: outbreak", "sprouts", "chicken", "eggs", "Exposed: Y", "Unexposed: (blank)")
    user.press("Next: the design")
    other.press("Next: the design")
    expect(other.page.locator("#cases")).to_contain_text("suicide")
    user.the("radio", "Strata, or one table").check()
    user.tick("Exact: age")
    user.unfold("Bands")
    user.press("Add a line to Bands")
    user.choose("Bands: column", "age")
    user.fill({"Bands: starts": "0, 18, 65"})
    user.press("Check the balance", "Next: the result", "Run the analysis")
    assert comparable(user.everything()["results.json"]) == command(
        f"analyze {file.as_posix()} --case strain --narrow outbreak --exposed Y --unexposed '' --exposure sprouts "
        "--exposure chicken --exposure eggs --bands age=0,18,65 --exact age"
    )

    expect(other.the("checkbox", "Exact: sex")).to_be_checked()
    expect(other.the("checkbox", "Exact: age")).not_to_be_checked()


@pytest.mark.parametrize("waits", [True, False])
def test_ticks_and_words_go_with_their_column(visit, waits):
    user = visit()
    user.press("Try the demo", "Next: the question")
    user.tick("lived_alone")
    expect(user.page.get_by_role("row", name="yes 2,239")).to_be_visible()
    user.tick("Exposed: yes")
    user.the("checkbox", "violent").uncheck()
    expect(user.page.get_by_role("row", name="yes 1,564").get_by_label("Exposed: yes", exact=True)).to_be_checked()

    # The new exposure is ticked first, and the old one is given up after or before the new values have come.
    if waits:
        user.tick("region")
        expect(user.the("checkbox", "Exposed: West")).to_be_visible()
        user.the("checkbox", "lived_alone").uncheck()
    else:
        user.page.evaluate(CLICK_AT_ONCE, ["region", "lived_alone"])
    user.tick("Exposed: West", "Unexposed: South")
    assert user.the("textbox", "Exposed: pattern or value").count() == 0

    user.choose("Case type", "veteran")
    for side in ("narrow", "marginal"):
        assert user.the("textbox", f"Words for the {side} cases").input_value() == ""


CLICK_AT_ONCE = """(names) => names.forEach(
    (name) => [...document.querySelectorAll(".chips label")].find((each) => each.textContent === name).click())"""


def test_each_level_with_words_for_its_codes(visit, command, tmp_path):
    frame = cs.simulate(cases=600).frame[["manner", "sex"]].assign(doses=[0, 1, 2] * 200)
    frame.to_csv(file := tmp_path / "doses.csv", index=False)
    user = visit()
    user.give(file)
    user.press("Next: the question")
    user.choose("Case type", "manner")
    user.tick("Narrow: suicide", "doses", "Exposed: 1", "Exposed: 2", "Unexposed: 0")
    user.fill({"Words for the marginal cases": "accidents"})
    user.press("Next: the design")
    user.the("radio", "Strata, or one table").check()
    user.tick("Exact: sex")
    user.unfold("Your words for columns")
    user.press("Add a line to Words for values")
    user.choose("Words for values: column", "doses")
    user.fill({"Words for values: value": "2", "Words for values: words": "two doses"})
    user.press("Check the balance")
    promise = user.page.get_by_text("Nothing here shows the exposure")
    expect(promise).to_be_visible()

    user.press("Back")
    user.tick("Each level by itself")
    user.fill({"Words for the exposure": "vaccination"})
    user.press("Next: the design", "Check the balance")
    expect(user.report.get_by_role("heading", name="Design: doses = two doses")).to_be_visible()
    assert not promise.is_visible()
    user.press("Next: the result", "Run the analysis")
    assert comparable(user.everything()["results.json"]) == command(
        f"analyze {file.as_posix()} --case manner --narrow suicide --exposure doses --exposed 1 --exposed 2 "
        "--unexposed 0 --each-level --exact sex --label doses=vaccination --label-marginal accidents "
        "--label-values 'doses:2=two doses'"
    )


def test_the_calculators(visit, command):
    user = visit()
    user.the("link", "Four counts").click()
    user.press("Use the paper's counts")
    user.fill({"Exposed marginal": "-1"})
    user.press("Calculate")
    expect(user.page.get_by_role("alert")).to_contain_text("“Exposed marginal” must be a whole number")
    expect(user.the("textbox", "Exposed marginal")).to_be_focused()
    user.fill({"Exposed marginal": "183"})
    user.press("Calculate")
    expect(user.report.locator("#at-least")).to_have_text("147")  # as in the paper
    assert comparable(user.everything()["results.json"]) == command("table 247 1118 183 2547")
    expect(user.page.get_by_text("holds individuals' records").filter(visible=True)).to_have_count(0)

    user.the("link", "Power").click()
    user.fill({"Exposed share": "0.3", "Odds ratio": "3", "Power": "0.8"})
    user.press("Calculate")
    expected = command("power --exposed-share 0.3 --odds-ratio 3 --power 0.8")
    assert comparable(user.everything()["results.json"]) == expected
    expect(user.report.locator("main")).to_contain_text(f"{expected['plans'][0]['narrow_cases']} narrow")


def test_a_study_file_fills_every_control_and_the_page_sends_the_same_plan(visit, tmp_path):
    """The jobs are answered here, since no file fits all of these options."""
    user, sent = visit(), []
    side, value = {"cases": 1, "values": []}, {"shown": "yes", "value": "yes", "rows": 1, "sides": {}}
    answers = {
        "columns": {"rows": 1, "notes": [], "notices": [], "asks": [], "columns": [{"name": "manner", "notices": []}]},
        "values": {"values": [value], "more": 0, "totals": [], "unsettled": [], "doubts": []},
        "question": {"narrow": side, "marginal": side, "excluded": [], "doubts": []},
        "balance": {"folder": "none", "files": [], "notices": []},
    }

    def answer(route):
        sent.append(route.request.post_data_json)
        route.fulfill(body=json.dumps(answers.get(route.request.url.rpartition("/")[2], {"stopped": True})) + "\n")

    user.page.route("**/jobs/*", answer)
    user.page.route("**/made/**", lambda route: route.fulfill(body="<header></header><main>", content_type="text/html"))
    for place, plan in enumerate(map(Plan.of, PLANS)):
        (study := tmp_path / "study.toml").write_text(study_naming(plan, f"data/{place}.csv"), "utf-8")
        (file := tmp_path / f"{place}.csv").write_text("manner\n")
        user.the("link", re.compile("File$")).click()
        user.give(study, "Open a study file")
        expect(user.page.get_by_text(f"Now choose its file of cases, “{place}.csv”.")).to_be_visible()
        user.give(file)
        for onward in ("Next: the question", "Next: the design", "Check the balance", "Next: the result", None):
            expect(user.the("button", onward or "Run the analysis")).to_be_visible()
            expect(user.page.get_by_text("Counting…")).to_have_count(0)
            # Have each control report what it shows, as if the user had just entered that.
            user.page.evaluate(TOUCH_ALL)
            user.press(onward or "Run the analysis")
        assert Plan.of(keywords(sent[-1])) == plan

    user.page.wait_for_timeout(500)  # the choices are handed to the server once typing pauses
    user.page.reload()
    expect(user.the("checkbox", "pair")).to_be_checked()


TOUCH_ALL = """() => document.querySelectorAll("section:not([hidden]) :is(input[type=text], select, .switch input)")
    .forEach((each) => (each.oninput ?? each.onchange)())"""

"""The page decides nothing that the plan should, and no choice outlives what it was made for."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, draw = tmp_path_factory.mktemp("files"), np.random.default_rng(0).choice
    columns = {
        "manner": ["suicide", "accident"],
        "ucod": ["X60", "X74", "U03.0", "X42", "X61", "X64", "X70", "X72", "X80"],
        "sprouts": ["Yes", "No"],
        "opioid": [1, 0],
        "milk": ["Y", "N"],
        "smoke": [1, 2],
        "bac": ["0.000", "0.08", "0.54", ">0.15"],
        "age": range(2, 90),
        "race": ["Hispanic", "White, non-Hispanic", "<=17"],
        "town": range(30),
        "weight": [0.5, 1, 2.5],
    }
    frame = pd.DataFrame({name: draw(list(values), 240) for name, values in columns.items()})
    frame.to_csv(folder / "own.csv", index=False)
    frame[["manner", "sprouts", "age"]].rename(columns={"manner": "strain"}).to_csv(folder / "foods.csv", index=False)
    tallies = frame.groupby(["manner", "sprouts", "race"]).size().rename("Deaths").reset_index()
    tallies.to_csv(folder / "tallies.csv", index=False)
    tallies.assign(Deaths=tallies.Deaths + 5).to_csv(folder / "later.csv", index=False)
    copies = [frame.assign(copy=copy, age=frame.age + copy * (frame.index % 5 == 0)) for copy in (1, 2, 3)]
    pd.concat(copies).to_csv(folder / "copies.csv", index=False)
    deaths = frame[["manner"]].assign(**{f"record_{n}": draw(["T402", "T404", "F329", ""], 240) for n in (1, 2)})
    deaths[:100].to_csv(folder / "2019.csv", index=False)
    deaths[100:].to_csv(folder / "2020.csv", index=False)
    return folder


@pytest.fixture
def user(visit, folder, monkeypatch):
    monkeypatch.chdir(folder)
    return visit()


def fold(user, words):
    return user.page.locator("summary:visible", has_text=words)


def test_the_list_says_where_each_value_falls_however_it_was_chosen(user):
    user.ask("own.csv", "ucod")
    expect(user.side_of("X60")).to_have_text("not settled")
    user.unfold("Type a pattern")
    user.press("Add a line to Narrow")
    user.fill({"Narrow: pattern or value": "X60-X84"})
    user.tick("Marginal: X42")
    for value, side in {"X42": "Marginal", "X60": "Narrow", "X74": "Narrow", "U03.0": "left out"}.items():
        expect(user.side_of(value)).to_have_text(side)
    expect(user.page.get_by_text(re.compile(r'Left out: \d+ rows, of "U03.0"'))).to_be_visible()

    # A tick takes the cells that read so, and the list shows what that leaves to the rest.
    user.tick("bac", "Exposed: >0.15")
    user.page.locator("[data-of=exposure] summary").click()
    user.press("Add a line to Unexposed")
    user.fill({"Unexposed: pattern or value": "*"})
    expect(user.side_of("0.54")).to_have_text("Unexposed")
    expect(user.side_of(">0.15")).to_have_text("Exposed")
    expect(user.page.locator("[data-of=exposure] .warning")).to_contain_text('"0.54"')


def test_exposures_with_different_codings_each_get_a_result(user, command):
    user.ask("own.csv", "manner", "Narrow: suicide", "sprouts", "opioid", "milk")
    for value in ("Yes", "1", "Y"):
        expect(user.side_of(value)).to_have_text("Exposed")
    user.press("Next: the design")
    # In the adjusted analysis they can adjust for one another, and the balance then tells of them.
    user.tick("Covariates: sprouts", "Covariates: opioid", "Covariates: age")
    assert user.the("checkbox", "Exact: milk").count() == 0
    found = user.run()
    assert [each["result"] is not None for each in found["results"]] == [True] * 3
    assert found == command(
        "analyze own.csv --case manner --narrow suicide --exposure sprouts --exposure opioid --exposure milk "
        "--adjusted --covariates sprouts,opioid,age"
    )
    expect(user.page.locator("#blinded")).to_have_attribute("hidden", "")


def test_a_tick_stays_with_its_column_and_words_with_their_values(user):
    user.ask("own.csv", "manner", "Narrow: suicide", "opioid")
    for ticks in ([], ["Exposed: 1"]):
        expect(user.side_of("1")).to_have_text("Exposed")
        user.tick(*ticks, "smoke")
        expect(user.side_of("2")).to_be_visible()
        user.the("checkbox", "opioid").uncheck()
        expect(user.side_of("1")).to_have_text("not settled")
        expect(user.the("checkbox", "Exposed: 1")).not_to_be_checked()
        user.the("checkbox", "smoke").uncheck()
        user.tick("opioid")

    words = {"Words for the narrow cases": "suicides", "Words for the marginal cases": "accidents"}
    user.fill(words)
    user.tick("Marginal: suicide")
    expect(user.side_of("accident")).to_have_text("Narrow")
    for name in words:
        expect(user.the("textbox", name)).to_have_value("")
    user.page.locator(".banner", has_text="suicides").get_by_role("button", name="Undo").click()
    for name, text in words.items():
        expect(user.the("textbox", name)).to_have_value(text)

    user.choose("Case type", "ucod")
    user.page.locator(".banner", has_text="Marginal (suicide)").get_by_role("button", name="Undo").click()
    expect(user.the("checkbox", "Marginal: suicide")).to_be_checked()


def test_another_file_says_what_it_kept_and_can_be_undone(user):
    note, to_file = user.page.locator("#file-note"), user.the("link", re.compile("File$"))
    user.press("Try the demo")
    user.give("own.csv")
    expect(note).to_have_text("The demo's choices are cleared.")
    user.press("Next: the question")
    expect(user.the("combobox", "Case type")).to_have_value("")

    user.choose("Case type", "manner")
    user.tick("Narrow: suicide", "sprouts")
    for way_back in (lambda: user.press("Undo, and go back to own.csv"), lambda: user.give("own.csv")):
        to_file.click()
        user.give("foods.csv")
        expect(note).to_contain_text("Kept from before: Exposure (sprouts).")
        expect(note).to_contain_text("another file: Case type (manner); Narrow (suicide).")
        way_back()
        expect(user.page.locator("#file-about")).to_contain_text("11 columns")
        user.press("Next: the question")
        expect(user.the("checkbox", "Narrow: suicide")).to_be_checked()


def test_a_doubt_stands_by_its_control_and_no_choice_is_out_of_sight(user):
    user.ask("tallies.csv", "manner", "Narrow: suicide", "sprouts")
    doubt = user.page.locator("[data-option=count] .warning")
    expect(doubt).to_be_visible()
    expect(doubt).to_contain_text("look tallied")
    user.press("Next: the design", "Go to “Count column”")
    expect(user.the("combobox", "Count column")).to_be_focused()
    user.choose("Count column", "Deaths")
    expect(doubt).to_be_hidden()
    user.unfold("Ids, tallies")
    user.press("Back")
    user.give("later.csv")
    expect(user.page.locator("#file-note")).to_contain_text("Count column (Deaths)")
    user.press("Next: the question")
    expect(fold(user, "Ids, tallies").get_by_text("Count column (Deaths)")).to_be_visible()

    user.press("Next: the design")
    user.tick("Covariates: race")
    user.the("radio", "Strata, or one table").check()
    aside = user.page.locator(".warning:visible", has_text="does not use your choice of Covariates (race)")
    expect(aside).to_be_visible()
    user.press("Check the balance", "Next: the result")
    expect(aside).to_be_visible()
    user.unfold("Bias, and the test")
    user.fill({"Alpha (α)": "0.1", "Violators": "2"})
    user.unfold("Bias, and the test")
    expect(fold(user, "Bias, and the test").get_by_text("Alpha (0.1); Violators (2)")).to_be_visible()


def test_a_number_that_may_be_misread_is_refused(user):
    alert = user.page.get_by_role("alert")
    user.the("link", "Four counts").click()
    user.press("Use the paper's counts")
    user.fill({"Unexposed narrow": "1.000"})
    user.press("Calculate")
    expect(alert).to_contain_text('in digits alone with no separator, not "1.000"')
    user.unfold("Bias")
    user.fill({"Unexposed narrow": "1000", "Gamma (Γ)": "1,5"})
    user.press("Calculate")
    expect(alert).to_contain_text("write 1.5, or 1, 5 with a space")

    user.the("link", "Power").click()
    user.fill({"Exposed share": "30%", "Odds ratio": "3", "Power": "80%"})
    user.press("Calculate")
    expect(user.page.locator("[data-screen=power] .command")).to_contain_text("0.3 --odds-ratio 3 --power 0.8")

    user.the("link", "Study a file").click()
    user.ask("own.csv", "manner", "Narrow: suicide", "opioid")
    user.press("Add a line to Filter the rows")
    user.choose("Filter the rows: column", "age")
    user.press("Next: the design")
    expect(alert).to_have_text("A line of “Filter the rows” is half filled in; finish it or remove it.")
    user.choose("Filter the rows: comparison", "is not blank")
    user.press("Next: the design")
    user.tick("Exact: age")
    user.unfold("Bands")
    user.press("Add a line to Bands")
    user.choose("Bands: column", "age")
    example = re.search(r"such as ([\d, ]+)", user.page.locator("#design-bands-help").text_content())[1]
    user.fill({"Bands: starts": example})
    user.press("Check the balance")
    expect(user.report.get_by_role("table")).to_contain_text("0-17")


def test_what_is_done_during_a_run_has_a_visible_end(user):
    held = []
    user.page.route("**/jobs/table", lambda route: held.append(route))

    def release():
        while not held:
            user.page.wait_for_timeout(20)
        held.pop().continue_()

    user.the("link", "Four counts").click()
    user.press("Use the paper's counts")
    for _ in range(2):
        user.the("button", "Calculate").click()
    expect(user.page.get_by_text("Wait for this to end")).to_be_visible()
    user.fill({"Exposed narrow": "250"})
    user.the("link", "Power").click()
    user.fill({"Exposed share": "0.3", "Odds ratio": "3", "Power": "0.8"})
    user.the("button", "Calculate").click()
    expect(user.page.get_by_text("This will start when the work in hand has ended.")).to_be_visible()
    release()
    expect(user.the("link", "Word report")).to_be_visible()
    user.the("link", "Four counts").click()
    expect(user.page.get_by_text("The choices changed during the work. Press “Calculate” again.")).to_be_visible()

    # A run for choices that have changed gives way to the new one.
    user.page.unroute("**/jobs/table")
    user.page.evaluate(CALCULATE_TWICE)
    expect(user.page.locator("[data-screen=table] .command")).to_contain_text("table 260 1118")
    expect(user.the("link", "Word report")).to_be_visible()


CALCULATE_TWICE = """() => {
    const screen = document.querySelector("[data-screen=table]");
    const [input, button] = ["input", ".calculate"].map((each) => screen.querySelector(each));
    button.click();
    input.value = "260";
    input.oninput();
    button.click();
}"""


def test_a_survey_with_imputed_copies_and_awkward_words_is_repeated_by_its_command(user, command):
    user.ask(
        "copies.csv", "ucod", "Narrow: X60", "Narrow: X74", "Marginal: X42", "Each narrow type by itself", "opioid"
    )
    user.unfold("Ids, tallies")
    user.choose("Imputed copies", "copy")
    user.press("Next: the design")
    user.choose("Clusters", "town")
    user.choose("Sampling weights", "weight")
    user.tick("Covariates: age", "Covariates: race")
    user.unfold("Your words for columns")
    words = {"White, non-Hispanic": "White", "<=17": "young, age<=17"}
    for value, text in words.items():
        user.press("Add a line to Words for values")
        user.the("combobox", "Words for values: column").last.select_option("race")
        user.the("textbox", "Words for values: value").last.fill(value)
        user.the("textbox", "Words for values: words").last.fill(text)
    found = user.run()
    assert found == command(user.page.locator("#study .command").text_content().removeprefix("casesquared "))
    assert [each["type"] for each in found["results"]] == ["X60", "X74"]
    design = found["results"][0]["result"]["design"]
    assert [design[key] for key in ("kind", "cluster", "weight", "imputations")] == ["adjusted", "town", "weight", 3]
    expect(user.report.locator("main")).to_contain_text("young, age<=17")

    downloads = user.page.locator("#study .downloads li")
    expect(downloads.filter(has_text="Everything")).to_contain_text("can hold ids")
    expect(downloads.filter(has_text="holds no individual's record")).to_have_text([re.compile("^Word report")])


def test_several_files_with_several_causes_and_their_study_file(user, command, tmp_path):
    user.give(["2020.csv", "2019.csv"])
    expect(user.page.locator("#file-about")).to_contain_text("240 rows and 4 columns")
    user.press("Next: the question")
    user.choose("Case type", "manner")
    user.unfold("several causes")
    user.press("Add a line to Any of")
    user.fill({"Any of: new name": "causes", "Any of: columns": "rec"})
    user.tick("Narrow: suicide")
    expect(user.side_of("suicide")).to_have_text("Narrow")  # a line that is not finished holds up nothing else
    user.fill({"Any of: columns": "record_*"})
    user.tick("causes", "Exposed: T402")
    user.page.locator("[data-of=exposure] summary").click()
    user.press("Add a line to Unexposed")
    user.fill({"Unexposed: pattern or value": "*"})
    records = pd.concat(map(pd.read_csv, ["2019.csv", "2020.csv"])).filter(like="record")
    expect(user.page.get_by_text(f"Exposed: {records.eq('T402').any(axis=1).sum()} rows")).to_be_visible()
    user.press("Next: the design")
    user.tick("Covariates: file")
    line = (
        "analyze 2020.csv 2019.csv --case manner --narrow suicide --any-of 'causes=record_*' --exposure causes "
        "--exposed T402 --unexposed '*' --adjusted --covariates file"
    )
    assert user.run() == command(line)
    assert user.page.locator("#study .command").text_content() == f"casesquared {line}"

    (study := tmp_path / "study.toml").write_bytes(user.download("Study file"))
    user.the("link", re.compile("File$")).click()
    user.give("2019.csv")
    expect(user.page.locator("#file-note")).to_contain_text(re.compile(r"Any of \(causes.*file: Covariates \(file\)"))
    user.give([study, "2019.csv", "2020.csv"])
    expect(user.page.locator("#file-name")).to_have_text("2020.csv, 2019.csv")

"""`power` as its users meet it: the numbers, the sentence, the files and the refusals."""

import csv
import json
import math
import shlex
from inspect import signature

import numpy as np
import pytest
from scipy import stats

import casesquared as cs
from casesquared._front.cli.main import main
from casesquared._plan.question import QUESTION_OPTIONS, Question
from tests import reference
from tests.document.formats import flat, from_word, untagged
from tests.power.test_computation import plain_table
from validation import power as validation

USUAL = {"exposed_share": 0.3, "odds_ratio": 3, "power": 0.8}
FLAGS = "--exposed-share 0.3 --odds-ratio 3 --power 0.8"


@pytest.fixture
def run(capsys):
    def command(flags, status=0):
        assert main(["power", *shlex.split(flags)]) == status
        return capsys.readouterr()

    return command


@pytest.mark.parametrize("study", reference.POWER_OF_ONE_TABLE)
def test_the_reference_tables(run, study):
    narrow, marginal, share, odds_ratio, gamma, alpha, power = study
    flags = f"--narrow-cases {narrow} --ratio {marginal / narrow} --exposed-share {share} --odds-ratio {odds_ratio}"
    (plan,) = json.loads(run(f"{flags} --gamma {gamma} --alpha {alpha} --json").out)["plans"]
    assert (plan["marginal_cases"], round(plan["power"], 4), plan["approximate"]) == (marginal, power, False)


@pytest.mark.parametrize("study", reference.POWER_OF_SETS)
def test_the_reference_sets(study):
    names = "narrow_cases", "ratio", "exposed_share", "odds_ratio", "correlation", "gamma", "alpha"
    (plan,) = cs.power(**dict(zip(names, study, strict=False)), matched=True).plans
    assert plan.power == pytest.approx(study[-1], abs=0.01)


def test_each_combination_of_biases_is_planned_at_its_product():
    plans = cs.power(**USUAL, ratio=1.5, gamma=[1, 1.3], theta=[1, 1.1], delta=1.2).plans
    assert [(each.gamma, each.theta, each.delta) for each in plans] == [(g, t, 1.2) for g in (1, 1.3) for t in (1, 1.1)]
    for each in plans:
        narrow, marginal = each.narrow_cases, each.marginal_cases
        assert marginal == math.ceil(1.5 * narrow)
        exact = plain_table(narrow, marginal, 0.3, 3, each.gamma * each.theta * each.delta, 0.05)
        assert 0.8 <= each.power == pytest.approx(exact, abs=1e-6)


def test_the_typical_bound_is_that_of_the_expected_tables():
    # Odds of 1 in 4 and 1 in 1 give this table. Independent pairs are discordant with chances 0.4 and 0.1.
    asked = {"exposed_share": 0.2, "odds_ratio": 4, "narrow_cases": 200, "gamma": 1.5, "alpha": 0.025}
    pairs = cs.Study([(1, 0, 0, 1), (0, 1, 1, 0), (1, 0, 1, 0), (0, 1, 0, 1)], [80, 20, 20, 80])
    for study, design in (
        (cs.Study.from_counts(100, 100, 80, 320), {"ratio": 2}),
        (pairs, {"matched": True, "correlation": 0}),
    ):
        assert cs.power(**asked, **design).plans[0].typical_bound == study.bound(1.5, alpha=0.025).at_least > 20


@pytest.mark.parametrize(
    ("flags", "sentence"),
    [
        (
            f"{FLAGS} --gamma 2,1,1.5,3",
            "Assuming that 30% of marginal cases are exposed and that the true odds ratio is 3, a case–case study "
            "needs 52 narrow and 52 marginal cases for 80% power in an exact one-sided test at α = 0.05 that assumes "
            "no bias, and 345 narrow and 345 marginal cases if the test allows for bias of up to Γ = 2.",
        ),
        (
            "--exposed-share 0.6 --odds-ratio 3 --narrow-cases 80 --matched --alpha 0.025",
            "Assuming that 60% of marginal cases are exposed, that the exposures of matched cases have a correlation "
            "of 0.2 and that the true odds ratio is 3, a case–case study of 80 matched pairs has 73.0% power in an "
            "exact one-sided test at α = 0.025 that assumes no bias.",
        ),
        (
            "--exposed-share 0.067 --narrow-cases 1365 --ratio 2 --power 0.9 --gamma 2 --theta 1.1",
            "Assuming that 6.7% of marginal cases are exposed, a case–case study of 1,365 narrow and 2,730 marginal "
            "cases has 90% power to detect an odds ratio of 3 in an exact one-sided test at α = 0.05 that allows for "
            "bias of up to Γ = 2 and Θ = 1.1.",
        ),
    ],
)
def test_it_ends_with_a_sentence_for_a_protocol(run, flags, sentence):
    assert flat(run(flags).out).endswith(sentence)
    assert json.loads(run(f"{flags} --json").out)["protocol"] == sentence


def test_no_number_of_cases_is_enough_where_the_bias_reaches_the_odds_ratio(run):
    with pytest.warns(cs.StudyWarning, match="^No number of cases is enough at a combined bias of 1.8 or more"):
        found = cs.power(**USUAL | {"odds_ratio": 1.8}, gamma=[1, 1.5, 2], theta=1.2)  # 1.5 × 1.2 < 1.8 in floats
    assert [each.narrow_cases is None for each in found.plans] == [False, True, True]
    assert [each.kind for each in found.notices] == ["bias_too_large"]

    printed = run("--exposed-share 0.3 --odds-ratio 2 --narrow-cases 5000 --gamma 2 --json")
    assert "No number of cases is enough" in printed.err
    assert json.loads(printed.out)["plans"][0]["power"] < 0.05
    assert json.loads(printed.out)["protocol"] is None


@pytest.mark.parametrize(
    ("asked", "said", "lacking"),
    [
        ({"exposed_share": 1e-9, "odds_ratio": 2}, "more than the limit of 100,000,000 cases", "narrow_cases"),
        ({"exposed_share": 0.3, "narrow_cases": 2}, "With so few cases, no odds ratio has that power", "odds_ratio"),
        ({"exposed_share": 5e-324, "narrow_cases": 9, "matched": True}, "no odds ratio", "odds_ratio"),
    ],
)
def test_a_power_that_is_out_of_reach(asked, said, lacking):
    found = cs.power(**asked, power=0.8)
    assert (getattr(found.plans[0], lacking), found.plans[0].power, found.protocol) == (None, None, None)
    assert said in flat(str(found))


def test_it_says_when_it_approximates():
    asked = {"exposed_share": 0.3, "odds_ratio": 2, "narrow_cases": 60, "matched": True}
    for ratio, approximate in ((1, False), (6, True)):
        found = cs.power(**asked, ratio=ratio)
        signs = found.plans[0].approximate, "≈ Approximated" in flat(str(found)), "has about" in found.protocol
        assert signs == (approximate,) * 3


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--odds-ratio 2 --power 0.8", "--exposed-share"),
        ("--exposed-share 0.3 --power 0.8", "Give exactly two of --narrow-cases, --odds-ratio and --power"),
        (f"{FLAGS} --narrow-cases 50", "Give exactly two"),
        ("--exposed-share 30 --odds-ratio 2 --power 0.8", "--exposed-share must be above 0 and below 1, such as 0.3"),
        ("--exposed-share 0.3 --odds-ratio 2 --power 80", "--power must be above 0 and below 1, such as 0.8"),
        ("--exposed-share 0.3 --odds-ratio 2 --power 0.05", "--power must be above --alpha"),
        ("--exposed-share 0.3 --odds-ratio 2 --power 0.9999", "at most 0.999"),
        ("--exposed-share 0.3 --odds-ratio nan --power 0.8", "--odds-ratio must be a finite number"),
        ("--exposed-share 0.3 --odds-ratio 0.5 --power 0.8", "give --odds-ratio 2 and --exposed-share 0.7"),
        ("--exposed-share 0.3 --odds-ratio 2 --narrow-cases 1.5", "--narrow-cases must be a whole number"),
        ("--exposed-share 0.3 --odds-ratio 2 --narrow-cases 6e7", "more than the limit"),
        (f"{FLAGS} --ratio 0", "--ratio must be above"),
        (f"{FLAGS} --matched --ratio 1.5", "--ratio must be a whole number from 1 to 100"),
        (f"{FLAGS} --correlation 0.2", "--correlation applies only with --matched"),
        (f"{FLAGS} --matched --correlation 1", "--correlation must be above -1 and below 1"),
        (f"{FLAGS} --matched --correlation -0.9", "--correlation cannot be below about"),
        ("--exposed-share 0.9 --narrow-cases 50 --power 0.8 --matched --correlation -0.1", "no odds ratio that"),
        (f"{FLAGS} --gamma 0.5", "gamma must be at least 1"),
        (f"{FLAGS} --alpha 0.6", "alpha must lie between"),
    ],
)
def test_impossible_input_gets_one_sentence(run, flags, said):
    out, err = run(flags, 2)
    assert (out, err.count("\n"), err.count(". ")) == ("", 1, 0)
    assert said in err


def test_the_least_correlation_that_a_refusal_names_can_be_had():
    with pytest.raises(cs.InputError, match="`correlation` cannot be below about") as caught:
        cs.power(exposed_share=0.1, odds_ratio=4, power=0.8, matched=True, correlation=-0.5)
    # No pair has both exposed, so 40% of narrow cases are: φ = −√(0.1·0.4 / (0.9·0.6)) = −0.272.
    assert str(caught.value).endswith("-0.27.")
    assert cs.power(exposed_share=0.1, odds_ratio=4, power=0.8, matched=True, correlation=-0.27).plans[0].power >= 0.8


def test_the_keywords_are_the_declared_options():
    defaults = {name: each.default for name, each in signature(cs.power).parameters.items()}
    assert defaults | {"exposed_share": None} == {name: getattr(Question, name) for name in QUESTION_OPTIONS}


def test_the_call_in_the_source_asks_the_same_question():
    found = cs.power(**USUAL, matched=True, gamma=np.array([1, 1.2]), alpha=0.025)
    assert eval(found.source.command, {"casesquared": cs}) == found


def test_the_files_agree_and_open_again(run, tmp_path):
    printed = run(f"{FLAGS} --gamma 1,2,3 --json --out {shlex.quote(str(tmp_path))}").out
    assert (tmp_path / "results.json").read_text() == printed
    loaded, made = cs.load(tmp_path), cs.power(**USUAL, gamma=[1, 2, 3])
    assert (type(loaded), loaded.question, loaded.plans, str(loaded)) == (
        cs.Power,
        made.question,
        made.plans,
        str(made),
    )
    for words in (untagged((tmp_path / "report.html").read_text("utf-8")), from_word(tmp_path / "report.docx")):
        assert made.protocol in words
        assert "2 1 1 345 345 3 80.0% 22" in words
        assert "No number of cases is enough" in words
        assert "Power against the number of narrow cases" in words
    rows = list(csv.DictReader((tmp_path / "power.csv").read_text("utf-8-sig").splitlines()))
    assert [row["narrow_cases"] for row in rows] == ["52", "345", ""]
    assert (tmp_path / "power.md").read_text("utf-8") == made.to_markdown()


def test_the_figure_has_a_line_for_each_bias_with_its_true_power():
    from matplotlib.figure import Figure

    ax = cs.power(**USUAL, gamma=[1, 1.5]).plot_power(Figure().subplots())
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    for gamma in (1, 1.5):
        for narrow, power in lines[str(gamma)][5::10]:
            assert power == pytest.approx(plain_table(int(narrow), int(narrow), 0.3, 3, gamma, 0.05), abs=1e-6)
    assert [line.get_xdata()[0] for line in ax.lines if line.get_marker() == "o"] == [52, 121]


def test_where_the_odds_ratio_is_sought_the_figure_has_that_of_the_largest_bias():
    from matplotlib.figure import Figure

    found = cs.power(exposed_share=0.3, narrow_cases=40, power=0.8, gamma=[1.5, 1])
    ax, odds_ratio = found.plot_power(Figure().subplots()), found.plans[0].odds_ratio
    narrow, power = next(line for line in ax.lines if line.get_label() == "1").get_xydata()[12]
    assert power == pytest.approx(plain_table(int(narrow), int(narrow), 0.3, odds_ratio, 1, 0.05), abs=1e-6)
    assert f"Odds ratio {odds_ratio}," in ax.get_legend().get_title().get_text()


def test_planned_studies_reject_about_as_often_as_promised():
    """Enough to catch a gross slip, such as a bias left out. `python -m validation.power studies` is far closer."""
    plan, bounds = validation.through_analyze("pairs, Γ = 2", 40)
    low, high = stats.binom.interval(0.99, 40, plan.power)
    assert low <= (bounds > 0).sum() <= high < 40

"""What a reader needs beside the bound, on studies where leaving it out would mislead."""

import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import casesquared as cs
from casesquared._plan.plan import OPTIONS
from tests.document import expected, formats
from tests.studies import SIDES, registry


def tallied(**tables):
    rows = [(site, 1 - at // 2, 1 - at % 2, n) for site, cells in tables.items() for at, n in enumerate(cells) if n]
    return pd.DataFrame(rows, columns=["site", "narrow", "exposed", "n"])


def shown_texts(result):
    return [*formats.for_analyst(result).values(), formats.report(result)]


def test_a_comparison_accounts_for_its_rows():
    frame = registry(320).assign(ate=lambda f: f.exposed.map({1: "Yes", 0: "No"}))
    frame.loc[:119, "region"], frame.loc[120:156, "ate"] = None, "Maybe"
    result = cs.analyze(frame, case="narrow", exposure="ate", exposed="Yes", unexposed="No", by="region")
    assert [line.cells[1] for line in formats.tables(result, "terminal")["flow"].lines] == ["320", "120", "37", "163"]
    said = "Of 320 records, we excluded 120 with missing region and 37 with other or unknown exposure. That left 163"
    assert said in formats.report(result)
    assert all('neither: "Maybe"' in text for text in shown_texts(result))


def test_an_infinite_odds_ratio_has_its_exact_limit_and_an_arrow():
    tables = {"a": (15, 0, 25, 19), "b": (50, 0, 80, 50)}
    frame = tallied(**tables).assign(spared=lambda f: 1 - f.exposed)
    result = cs.analyze(frame, case="narrow", exposure=["exposed", "spared"], count="n", exact="site", gamma=1)
    low = result.results[0].result.odds_ratio.low
    assert expected.tail(tuple(tables.values()), low) == pytest.approx(0.025)
    assert f"infinite ({low:.1f} to infinity)" in formats.report(result, only=["conclusion"])
    ax = result.plot_forest(Figure().subplots())
    arrows = {line.get_marker(): list(line.get_xdata()) for line in ax.lines}
    assert (*arrows["<"], *arrows[">"]) == ax.get_xlim()
    assert ax.collections[0].get_segments()[0][0, 0] == low


def test_a_described_column_that_differs_is_not_called_adjusted_for():
    frame = registry().assign(old=lambda f: f.narrow ^ (f.index % 5 == 0))
    for text in shown_texts(cs.analyze(frame, **SIDES, balanced=True, covariates="sex", describe="old", gamma=1)):
        assert "still differ in what was not adjusted for: old." in text
        assert ("left in the adjusted covariates" in text, "measured covariates" in text) == (True, False)


def test_each_odds_ratio_stands_beside_the_counts_that_give_it():
    text = formats.report(cs.analyze(tallied(a=(40, 60, 20, 80), b=(0, 0, 150, 50)), **SIDES, count="n", exact="site"))
    assert "and 20 of 100 marginal cases (20.0%) were exposed (Table 2). The adjusted odds ratio was 2.65 " in text
    assert "(40.0%) and 170 of 300 marginal cases (56.7%) exposed 0.51 " in text
    assert text.count("0.51 ") == 1


def test_an_exact_column_of_numbers_is_a_code():
    frame = registry().assign(hospital=lambda f: f.index % 20 + 1)
    result = cs.analyze(frame, **SIDES, exact="hospital", calibrate=True, cluster="hospital", gamma=1)
    assert [line.cells[0] for line in formats.tables(result, "report")["balance"].lines][1:] == [
        str(n + 1) for n in range(20)
    ]
    assert "are an exact column too" in formats.report(result, only=["warnings"])


@pytest.fixture(scope="module")
def unbalanced():
    """Age confounds strongly, and matching leaves much of that. Sex does nothing."""
    rng, frame = np.random.default_rng(0), registry(800)
    z = rng.normal(size=800)
    exposed = rng.random(800) < 1 / (1 + np.exp(-0.9 * z))
    narrow = rng.random(800) < 1 / (1 + np.exp(2.7 - z - 2 * exposed))
    return frame.assign(age=z, exposed=exposed.astype(int), narrow=narrow.astype(int), coin=rng.integers(0, 2, 800))


@pytest.mark.usefixtures("coarse_curve")
def test_what_would_undo_a_finding_allows_for_the_imbalance(unbalanced):
    result = cs.analyze(unbalanced, **SIDES, covariates=["sex", "age"], ratio=2, gamma=1)
    allowance, study = result.imbalance.allowance, cs.Study(result.study.tables, result.study.counts)
    assert result.imbalance.matters
    left = study.sensitivity_value() / allowance
    strength = math.floor(10 * (left + math.sqrt(left**2 - 1))) / 10
    gamma = math.ceil(100 * next(row.gamma for row in result.benchmarks if row.covariate == "age")) / 100
    for text in shown_texts(result):
        assert f"a hidden confounder would need odds ratios of about {strength:.1f} with" in text
        assert (
            f"strongest covariate adjusted for (age) would be worth Γ = {gamma:.2f}, and together with the imbalance "
            f"leave a bound of {study.bound(gamma * allowance).at_least}."
        ) in text.replace(" (Table 4)", "")
    assert study.bound(gamma * allowance).at_least < study.bound(gamma).at_least
    largest = result.balance.smd_after.abs().max()
    assert f"mean difference left was {largest:.3f}, for age" in formats.report(result)


def test_a_comparisons_bound_allows_for_the_imbalance(unbalanced, tmp_path):
    result = cs.analyze(unbalanced, case="narrow", exposure=["exposed", "coin"], covariates="age", ratio=2, gamma=1)
    found = result.results[0].result
    study = cs.Study(found.study.tables, found.study.counts)
    least = study.bound(found.imbalance.allowance).at_least
    assert 0 < least < study.bound(1).at_least
    for medium in ("terminal", "report"):
        assert formats.columns(formats.tables(result, medium)["bounds"])["Caused at least"][0] == str(least)
    result.to_csv(tmp_path / "bounds.csv")
    assert pd.read_csv(tmp_path / "bounds.csv").at_least[0] == result.summary_table().at_least[0] == least
    assert str(least) in [text.get_text() for text in result.plot_forest(Figure().subplots()).texts]
    assert f"caused at least {least} of" in formats.report(result, only=["conclusion"])


def test_levels_and_heterogeneity_are_shown_in_the_users_words():
    frame = registry(900, effect=2).assign(dose=lambda f: f.exposed * (1 + f.index % 2))
    words = {"dose": {1: "one dose", 2: "two doses"}, "sex": {"male": "men", "female": "women"}}
    options = {"unexposed": 0, "each_level": True, "by": "sex", "label_values": words, "gamma": 1}
    result = cs.analyze(frame, case="narrow", exposure="dose", **options)
    labels = [line.cells[0] for line in formats.tables(result, "report")["bounds"].lines]
    assert labels == ["one dose, women", "one dose, men", "two doses, women", "two doses, men"]
    logs, weights = [], []
    for _, part in frame[frame.dose < 2].groupby("sex"):
        tables = expected.tables_of(part, part.narrow * 0)
        logs.append(math.log(expected.odds_ratio(tables, 0.05)[0]))
        weights.append(expected.moments(tables, math.exp(logs[-1]))[1])
    p = stats.chi2.sf((logs[0] - logs[1]) ** 2 / (1 / weights[0] + 1 / weights[1]), 1)
    assert f"gave p = {p:.{2 if p >= 0.1 else 3}f} over 2 subgroups for dose, one dose;" in formats.report(result)


CHANGES = {
    "where": "age>=30",
    "missing": "age=30",
    "bands": {"age": [18, 50]},
    "protective": True,
    "balanced": True,
    "adjusted": True,
    "weight": "age",
    "imputation": "region",
    "exact": "sex",
    "categorical": "age",
    "ratio": 2,
    "caliper": {"age": 1},
    "set": "region",
    "min_marginal": 9,
    "max_smd": 0.05,
    "describe": "region",
    "gamma": [1, 1.37],
    "theta": 1.1,
    "delta": 1.1,
    "alpha": 0.1,
    "bound": "weighted",
    "method": "normal",
    "violators": 2,
    "two_sided": True,
    "calibrate": True,
    "cluster": "region",
    "label": {"narrow": "suicides"},
    "label_marginal": "accidents",
    "label_values": {"sex": {"male": "men"}},
    "suppress_below": 60,
}
QUESTIONS = {
    "one": {"exposure": "exposed"},
    "subgroups": {"exposure": "exposed", "by": "half"},
    "exposures": {"exposure": ["exposed", "dose"], "exposed": ">0", "unexposed": 0},
    "levels": {"exposure": "dose", "unexposed": 0, "each_level": True},
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.usefixtures("coarse_curve")
def test_an_option_shows_in_the_report_or_is_refused(question):
    frame = registry(240, effect=3).assign(dose=lambda f: f.exposed * (1 + f.index % 2), half=lambda f: f.index // 120)

    def report(**options):
        given = {"case": "narrow", "describe": ["age", "sex"], "gamma": 1} | QUESTIONS[question] | options
        try:
            return formats.report(cs.analyze(frame, **given), but=["reproducibility"])
        except cs.InputError:
            return "refused"

    plain = report()
    assert [name for name, value in CHANGES.items() if report(**{name: value}) == plain] == []
    # The others say what the data are, or show in the closing note.
    others = {
        "case",
        "narrow",
        "marginal",
        "id",
        "count",
        "exposure",
        "exposed",
        "unexposed",
        "each_level",
        "each_type",
        "by",
    }
    others |= {"any_of", "covariates", "seed", *(name for name, each in OPTIONS.items() if each.group == "reading")}
    assert OPTIONS.keys() == CHANGES.keys() | others


def test_a_terminal_lists_only_the_covariates_that_need_a_look():
    frame = registry().assign(ward=lambda f: f.index % 20)
    result = cs.analyze(frame, **SIDES, exact="ward", describe="sex", gamma=1)
    listed = {medium: formats.tables(result, medium)["balance"].lines for medium in ("terminal", "report")}
    assert ([line.cells[0] for line in listed["terminal"]], len(listed["report"])) == (["sex", "female", "male"], 24)


def test_the_largest_difference_is_that_of_any_level():
    frame = registry().assign(pair=lambda f: f.groupby("narrow").cumcount() + 1)
    result = cs.analyze(frame, **SIDES, set="pair", covariates="region", gamma=1)
    sets = frame.pair.where(frame.pair <= frame.narrow.sum())
    sizes = sorted(abs(expected.level_row(frame, sets, "region", level)[2]) for level in set(frame.region))
    assert sizes[0] + 0.01 < sizes[-1]
    assert f"mean difference left was {sizes[-1]:.3f}, for region" in formats.report(result)

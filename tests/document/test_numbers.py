"""Rich results of every design, in every format, against values that the package had no part in."""

import json
import math
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._report import charts
from casesquared._report.blocks import Figure
from casesquared._report.sections.contents import document
from tests.document import expected, formats
from tests.document.formats import columns, numbers
from tests.findings import plain
from tests.studies import SIDES, registry

GRID = {"gamma": [1, 1.3], "theta": [1.1], "delta": [1, 1.25]}
BIASES = list(product(*GRID.values()))
LABELS = {"narrow": "deaths by fire", "exposed": "smoking", "age": "age at death", "region": "home region"}
SHARED = {**SIDES, **GRID, "id": "id", "where": "age>=24", "two_sided": True, "label": LABELS, "describe": "region"}
SHARED["label_marginal"] = "drownings"
COVARIATES = {"covariates": ["age", "sex"], "calibrate": True}
DESIGNS = {
    "one table": (300, {"alpha": 0.01, "violators": 2, "method": "normal"}),
    "strata": (160, {"alpha": 0.1, "violators": 1, "exact": "sex"}),
    "given pairs": (600, {"alpha": 0.02, "set": "pair", "bound": "weighted"}),
    "matched": (720, {"alpha": 0.1, "ratio": 2, "method": "normal", **COVARIATES}),
    "balanced": (700, {"alpha": 0.01, "balanced": True, "min_marginal": 12, **COVARIATES}),
    "protective": (600, {"alpha": 0.02, "protective": True, "ratio": 2, "covariates": ["age", "sex"]}),
}
SAVED = ("matched", "balanced")
every_design = pytest.mark.parametrize("name", DESIGNS)


def down(value, digits):
    return f"{math.floor(value * 10**digits + 1e-9) / 10**digits:.{digits}f}"


def up(value):
    return f"{math.ceil(value * 100) / 100:.2f}"


def ratio_text(value, *, is_shared):
    return f"{value:.{1 if is_shared and value >= 10 else 2}f}"


class Study:
    def __init__(self, name):
        size, options = DESIGNS[name]
        self.read = frame = registry(size, seed=3, effect=2, narrow_logit=-2.4)
        frame["pair"] = frame[frame.age >= 24].groupby("narrow").cumcount().reindex(frame.index).fillna(-1) + 1
        self.is_protective = name == "protective"
        given = frame.assign(exposed=1 - frame.exposed) if self.is_protective else frame
        self.result = cs.analyze(given, **SHARED, **options)
        self.frame = frame = frame[frame.age >= 24]
        matched = self.result.matched
        self.sets = frame.narrow * 0 if matched is None else frame.id.map(matched.set_index("id").matched_set)
        self.tables = expected.tables_of(frame, self.sets)
        self.a, self.b, self.c, self.d = expected.summed(self.tables)
        self.alpha, self.method = options["alpha"], options.get("method", "exact")
        self.test = self.alpha, self.method, options.get("violators", 0)
        self.level = f"{100 - 100 * self.alpha:.0f}%"
        self.ratio = expected.odds_ratio(self.tables, self.alpha)
        self.allowance, self.score_gamma = 1, 1
        if "covariates" in options:
            self.twin = plain.Adjusted(frame, options["covariates"])
            self.allowance, self.score_gamma = expected.allowance(self.tables, self.twin, self.alpha, self.method)
        self.included = self.allowance if name == "balanced" else 1
        self.value = expected.sensitivity_value(self.tables, *self.test) / self.included
        self.is_weighted = name == "balanced"
        self.bounds = [self.bound(math.prod(bias)) for bias in BIASES]
        self.verb, self.word = ("would have prevented", "Preventable") if self.is_protective else ("caused", "Caused")
        self.groups = ("unexposed", "exposed") if self.is_protective else ("exposed", "unexposed")
        self.analyst, self.shared = formats.for_analyst(self.result), {"report": formats.report(self.result)}

    def bound(self, odds, rule="weighted"):
        if self.is_weighted:  # too many choices to list; the inference has its own slow twins
            least = cs.Study(self.tables).bound(self.included * odds, alpha=self.alpha, bound=rule).at_least
            return min(least, self.twin.at_least(odds, self.alpha)) if rule == "weighted" else least
        return expected.at_least(self.tables, odds, *self.test)

    def estimate(self, odds):
        return expected.estimate(self.tables, self.score_gamma * odds, self.bound(odds))

    def says(self, words, shared_words=None):
        wanted = [(self.analyst, words), (self.shared, shared_words or words)]
        assert [(name, said) for texts, said in wanted for name, text in texts.items() if said not in text] == []

    def has_rows(self, table, rows, *, is_shared):
        texts = self.analyst
        if is_shared:
            is_exported = table in ("bounds", "counts", "balance", "benchmarks", "analyses")
            texts = self.shared | (formats.exported(self.result, table) if is_exported else {})
        for name, text in texts.items():
            assert [row for row in rows if numbers(" ".join(row)) not in numbers(text)] == [], name


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    @cache
    def study(name):
        made = Study(name)
        if name in SAVED:
            made.shared |= formats.saved(made.result, tmp_path_factory.mktemp("saved"))
        return made

    return study


@pytest.fixture
def study(studies, name):
    return studies(name)


def csv(study, table, tmp_path):
    study.result.to_csv(tmp_path / "table.csv", table)
    return pd.read_csv(tmp_path / "table.csv")


@every_design
def test_the_conclusion(study):
    least, narrow = study.bound(1), study.a + study.b
    assert least > 5
    study.says(f"smoking {study.verb} at least {least} of the {study.a} {study.groups[0]} deaths by fire")
    study.says(f"at the {study.level} level (one-sided p")
    study.says(
        f"{down(100 * least / study.a, 1)}% of them, and at least {down(100 * least / narrow, 1)}% of all {narrow}"
    )
    study.says(*(f"is below {down(study.value, digits)}, the sensitivity value" for digits in (3, 2)))
    strength = study.value + math.sqrt(study.value**2 - 1)
    strength = down(strength, 1 if strength >= 10 else 2)
    study.says(f"would need odds ratios of about {strength} with both exposure and case type")
    if study.is_weighted:
        assert least != study.bound(1, "paper")
        study.says(f"Bound of Chen, Ye and Small at least {study.bound(1, 'paper')}")
    for text in study.shared.values():
        assert f"at least {least} {study.level} bound" in text
        assert f"estimate {study.estimate(1):.0f} with no bias" in text
        assert f"undo it {down(study.value, 2)} such as a confounder with odds ratios of {strength} " in text


@every_design
def test_the_odds_ratios_and_the_estimates(study, name, tmp_path):
    others = csv(study, "analyses", tmp_path).set_index("analysis").T.to_dict("list")

    def with_limits(ratio):
        shown = ([ratio_text(each, is_shared=is_shared) for each in ratio] for is_shared in (False, True))
        return [f"{value} ({study.level} CI {low} to {high})" for value, low, high in shown]

    study.says(*(f"{'exposure' if study.is_protective else 'ratio'} was {each}" for each in with_limits(study.ratio)))
    if name != "one table":
        crude = expected.odds_ratio(expected.tables_of(study.frame, study.frame.narrow * 0), study.alpha)
        a, b, c, d = expected.summed(expected.tables_of(study.frame, study.frame.narrow * 0))
        assert others["crude_odds_ratio"] == pytest.approx(crude, rel=1e-4)
        words = f"Crude odds ratio: {a} of {a + b} deaths by fire ({a / (a + b):.1%}) and {c} of {c + d} drownings"
        shown = "{} ({} to {})".format(*(ratio_text(each, is_shared=True) for each in crude))
        line = formats.tables(study.result, "report")["analyses"].lines[0].cells
        assert (line[0].startswith(words), line[1]) == (True, shown)
    e_values = [each + math.sqrt(each * (each - 1)) for each in study.ratio[:2]]
    assert others["e_value"][:2] == pytest.approx(e_values, rel=1e-4)
    study.says(
        "E-value of the odds ratio {} (lower limit {})".format(*(ratio_text(x, is_shared=True) for x in e_values))
    )
    study.says(f"number of cases {study.word.lower()} is {study.estimate(1):.0f}.")
    shares = [1 - 1 / each for each in study.ratio]
    if not study.is_protective:
        study.says("among the exposed, 1 − 1/OR {:.1%} ({:.1%} to {:.1%})".format(*shares))
    if sum(a for a, _, _, d in study.tables if not d) > study.a / 4:
        study.says("That is a rough figure")
    if name == "given pairs":
        first, second = study.tables.count((1, 0, 0, 1)), study.tables.count((0, 1, 1, 0))
        study.says(f"only the narrow case was exposed in {first}, and only the marginal case in {second}.")
    fact = "dds ratio {1} {0} CI {2} to {3}".format(study.level, *(ratio_text(x, is_shared=True) for x in study.ratio))
    if study.is_protective:
        study.says("exposure itself, was {1:.1%} ({0} CI {2:.1%} to {3:.1%})".format(study.level, *shares))
        fact = "1 − OR {1:.1%} {0} CI {2:.1%} to {3:.1%}".format(study.level, *shares)
    assert all(fact in text for text in study.shared.values())


@every_design
@pytest.mark.parametrize("medium", ["terminal", "report"])
def test_the_table_of_bounds(study, name, medium):
    is_shared, odds = medium == "report", list(map(math.prod, BIASES))
    wanted = {sign: [f"{bias[place]:g}" for bias in BIASES] for place, sign in enumerate("ΓΘΔ")}
    wanted[f"{study.word} at least"] = list(map(str, study.bounds))
    wanted[f"Share of {study.groups[0]}"] = [f"{down(100 * n / study.a, 1)}%" for n in study.bounds]
    wanted["Estimate"] = [
        f"{study.estimate(each):.0f}" if n else "–" for each, n in zip(odds, study.bounds, strict=True)
    ]
    tables = formats.tables(study.result, medium)
    shown = columns(tables["bounds"])
    highest = [expected.p_value(study.tables, study.included * each, *study.test[1:]) for each in odds]
    lowest = [expected.tail(study.tables, study.included / each, study.method) for each in odds]
    for heading, values in (("p-value", highest), ("p, lower end", lowest)):
        wanted[heading] = shown[heading]
        if is_shared:
            assert shown[heading] == ["<0.001" if p < 0.001 else f"{p:.{3 if p < 0.1 else 2}f}" for p in values]
        else:
            assert list(map(float, shown[heading])) == pytest.approx(values, rel=1e-3, abs=0)
    if name in ("matched", "protective", "given pairs"):
        whole = (expected.summed(study.tables),)
        pooled, value = expected.at_least(whole, odds[0], *study.test), expected.sensitivity_value(whole, *study.test)
        words, cell = tables["analyses"].lines[-1].cells
        assert words.endswith(f"overstate (at a bias of 1.1; sensitivity value {down(value, 2 if is_shared else 3)})")
        assert cell == f"at least {pooled}"
    assert list(shown.items()) == list(wanted.items())
    study.has_rows("bounds", list(zip(*wanted.values(), strict=True)), is_shared=is_shared)


@every_design
def test_every_table_of_bounds_says_how_it_was_made(study, name, tmp_path):
    worst = "asymptotic" if study.is_weighted else "exact"
    for table in ("bounds", "benchmarks") if study.result.benchmarks else ("bounds",):
        keyed = formats.exported(study.result, table) | (study.analyst | study.shared if table == "bounds" else {})
        assert all(f"its worst case is {worst}" in text for text in study.analyst.values())
        for text in keyed.values():
            assert ("normal approximation" in text) == (study.method == "normal")
            assert (f"allows for up to {study.test[2]} violator" in text) == bool(study.test[2])
            assert ("one-sided weighted" in text) == study.is_weighted
        rows = csv(study, table, tmp_path)
        assert set(zip(rows.alpha, rows.method, rows.violators, strict=True)) == {study.test}
        assert set(rows.worst_case) == {worst}
    is_exact = study.method == "exact" and not study.is_weighted and "covariates" not in DESIGNS[name][1]
    study.says(f"hold in at least {study.level} of studies" if is_exact else f"hold in about {study.level} or more")


@every_design
def test_the_csv_the_json_and_the_figures(study, name, tmp_path):
    stored = json.loads(study.result.to_json())
    for rows in (csv(study, "bounds", tmp_path), pd.DataFrame(stored["bounds"])):
        assert list(zip(rows.gamma, rows.theta, rows.delta, strict=True)) == BIASES
        assert rows.at_least.tolist() == study.bounds
        assert rows.paper_at_least.tolist() == [study.bound(math.prod(bias), "paper") for bias in BIASES]
        assert rows.estimate.tolist() == pytest.approx([study.estimate(math.prod(x)) for x in BIASES])
    assert stored["sensitivity_value"] == pytest.approx(study.value, rel=1e-4)
    assert [stored["odds_ratio"][key] for key in ("estimate", "low", "high")] == pytest.approx(study.ratio, rel=1e-4)
    counts = csv(study, "counts", tmp_path).set_index("case_type")
    assert counts.loc[["narrow", "marginal"], list(study.groups)].to_numpy().ravel().tolist() == stored["table"]
    assert stored["table"] == [study.a, study.b, study.c, study.d]
    drawn = {each.chart.name: each.chart for each in document(study.result, "report").all(Figure)}
    for chart in (drawn[charts.Curve.name], drawn[charts.Contours.name]):
        assert (chart.shown_value, chart.level) == (down(study.value, 2), study.level)
        assert chart.sensitivity_value == pytest.approx(study.value, rel=1e-4)
        middle = len(chart.points) // 2
        assert chart.points[0] == (1, study.bound(1))
        assert chart.estimates[middle] == pytest.approx(study.estimate(chart.points[middle][0]))
    if name != "one table":
        north = next(row for row in drawn["love"].rows if row[:2] == ("home region", "north"))
        assert north[2:4] == pytest.approx(expected.level_row(study.frame, study.sets, "region", "north")[1:])


@every_design
def test_the_counts_and_the_flow(study, name):
    a, b, c, d = study.a, study.b, study.c, study.d
    rows = [tuple(map(str, row)) for row in ((a, b, a + b), (c, d, c + d), (a + c, b + d, a + b + c + d))]
    for medium in ("terminal", "report"):
        table = formats.tables(study.result, medium)["counts"]
        assert table.header[1:3] == tuple(map(str.title, study.groups))
        assert [line.cells for line in table.lines] == [
            (kind, *row) for kind, row in zip(("Deaths by fire", "Drownings", "Total"), rows, strict=True)
        ]
        study.has_rows("counts", rows, is_shared=medium == "report")
    young, kept = study.read[study.read.age < 24].narrow, study.frame.narrow
    out = kept[study.sets.isna()]

    def box(heading, types):
        return f"{heading} (n = {len(types)}) Deaths by fire: {types.sum()} Drownings: {(1 - types).sum()}"

    flow = formats.report(study.result, only=["cases"])
    split = f"{young.sum()} deaths by fire and {(1 - young).sum()} drownings".replace(
        "1 deaths by fire", "1 narrow case"
    )
    assert f"With age at death < 24: {len(young)} ({split})" in flow
    assert box("analysed" if name == "one table" else "Eligible cases", kept) in flow
    assert box("", kept[study.sets.notna()]) in flow
    assert (box("In no set", out) in flow) == bool(len(out))
    for text in study.shared.values():
        assert f"Of {len(study.read)} records, we excluded {len(young)} with age at death < 24. " in text
        assert f"That left {kept.sum()} deaths by fire and {(1 - kept).sum()} drownings" in text
        assert "marginal cases" not in text.lower()
        assert f"{a} of {a + b} deaths by fire ({a / (a + b):.1%}) and {c} of {c + d} drownings" in text


@every_design
def test_table_one(study, name, tmp_path):
    cells, before, after = expected.level_row(study.frame, study.sets, "region", "west")
    kept = study.frame.narrow
    sizes = kept.sum(), (1 - kept).sum(), study.a + study.b, study.c + study.d
    when = ("", "") if name == "one table" else (", before", ", after")
    names = [f"{kind}{time}" for time in when for kind in ("Deaths by fire", "Drownings")]
    headed = [(f"{kind} (N = {size})", cell) for kind, size, cell in zip(names, sizes, cells, strict=True)]
    shown = [f"{each:.3f}".replace("-", "−") for each in (before, after)]
    shown[1] = "* " * bool(abs(after) > 0.1) + shown[1]
    wanted = [*headed[:2], ("SMD before", shown[0]), *headed[2:], ("SMD after", shown[1])]
    wanted = [*headed[:2], ("SMD", shown[0])] if name == "one table" else wanted
    table = formats.tables(study.result, "report")["balance"]
    west = next(line.cells for line in table.lines if line.cells[0] == "west")
    assert list(zip(table.header, west, strict=True))[1:] == wanted
    study.has_rows("balance", [[cell for _, cell in wanted], table.header], is_shared=True)
    if name != "one table":
        study.has_rows("balance", [[*cells[2:], *shown]], is_shared=False)
        assert formats.tables(study.result, "terminal")["balance"].header[-2:] == ("SMD before", "SMD after")
    row = csv(study, "balance", tmp_path).set_index("level").loc["west"]
    assert (row.smd_before, row.smd_after) == pytest.approx((before, after))


@pytest.mark.parametrize("name", SAVED)
def test_the_benchmarks_and_the_calibration(study, tmp_path):
    frame, names = study.frame, ["age", "sex"]
    exposure, kind = plain.Model(frame, names).benchmark("age")
    gamma = (exposure * kind + 1) / (exposure + kind)
    wanted = ["Age at death", f"{exposure:.2f}", f"{kind:.2f}", up(gamma), str(study.bound(float(up(gamma))))]
    tables = formats.tables(study.result, "report")
    assert tables["benchmarks"].header[1:4] == ("OR with exposure", "OR with case type", "Worth Γ")
    assert tuple(wanted) in [line.cells for line in tables["benchmarks"].lines]
    row = csv(study, "benchmarks", tmp_path).set_index("covariate").loc["age"]
    assert (row.exposure_odds_ratio, row.type_odds_ratio) == pytest.approx((exposure, kind), rel=1e-3)
    spreads = zip("ΘΔ", expected.calibration(frame, names), strict=True)
    limits = (vars(each.high).values() for each in (study.result.calibration.theta, study.result.calibration.delta))
    references = [
        (sign, *(f"{up(value)} ({up(high)})" for value, high in zip(spread, highs, strict=True)))
        for (sign, spread), highs in zip(spreads, limits, strict=True)
    ]
    assert [line.cells for line in tables["calibration"].lines] == references
    for is_shared in (False, True):
        study.has_rows("benchmarks", [wanted], is_shared=is_shared)
    for line in references:
        study.says(" ".join(line))
    study.says("reference values, neither estimates nor ceilings")


def test_a_comparison(tmp_path):
    frame = registry(500, seed=5, effect=1.8).assign(drinks=lambda f: f.exposed.where(f.age % 3 > 0, 1 - f.exposed))
    labels = {"exposed": "smoking", "drinks": "drinking", "sex": "recorded sex"}
    options = {"alpha": 0.1, "violators": 1, "method": "normal", "gamma": [1.1], "delta": [1, 1.2], "label": labels}
    result = cs.analyze(frame, case="narrow", exposure=["exposed", "drinks"], by="sex", **options)
    rows, p_values, grid, ratios = [], [], [], []
    for column, sex in product(("exposed", "drinks"), ("female", "male")):
        part = frame[frame.sex == sex].assign(exposed=frame[column])
        tables = expected.tables_of(part, part.narrow * 0)
        p_values.append(expected.p_value(tables, 1, "normal", 1))
        value = down(expected.sensitivity_value(tables, 0.1, "normal", 1), 2) if p_values[-1] < 0.1 else "none"
        ratio = "{} ({} to {})".format(*(ratio_text(x, is_shared=True) for x in expected.odds_ratio(tables, 0.1)))
        ratios.append(expected.odds_ratio(tables, 0.1))
        least = [str(expected.at_least(tables, odds, 0.1, "normal", 1)) for odds in (1, 1.1, 1.32)]
        name = f"{labels[column].title()}, {sex}"
        guess = f"{expected.estimate(tables, 1):.0f}" if least[0] != "0" else "–"
        rows.append([name, str(tables[0][0]), ratio, guess, least[0], value])
        grid += [(name, ""), ("1.1", least[1]), ("1.1", least[2])] if value != "none" else []
    ranked = sorted(p_values)
    holm = [min(1, max(q * (4 - rank) for rank, q in enumerate(ranked) if q <= p)) for p in p_values]
    for row, *both in zip(rows, p_values, holm, strict=True):
        row += ["<0.001" if p < 0.001 else f"{p:.{3 if p < 0.1 else 2}f}" for p in both]
    shown = formats.tables(result, "report")
    assert [[cell.removesuffix(" (rough)") for cell in line.cells] for line in shown["bounds"].lines] == rows
    assert shown["bounds"].header[2:] == (
        "OR (90% CI)",
        "Estimate",
        "Caused at least",
        "Sensitivity value",
        "p-value",
        "Holm p",
    )
    assert shown["grid"].header[:3] == ("Γ", "Δ", "Caused at least")
    assert [(line.cells[0], line.cells[2]) for line in shown["grid"].lines] == grid
    for name, text in (formats.saved(result, tmp_path) | formats.exported(result, "bounds")).items():
        assert [row for row in rows if numbers(" ".join(row)) not in numbers(text)] == [], name
        assert ("normal approximation" in text, "up to 1 violator" in text) == (True, True)
    for text in formats.for_analyst(result).values():
        assert all(numbers(" ".join(row[3:5])) in numbers(text) for row in rows)
    table = pd.read_csv(tmp_path / "bounds.csv")
    assert table.holm_p_value.tolist() == pytest.approx(holm)
    assert table[["odds_ratio", "odds_ratio_low", "odds_ratio_high"]].to_numpy() == pytest.approx(np.array(ratios))
    assert table.at_least.tolist() == [int(row[4]) for row in rows]
    assert set(zip(table.method, table.violators, strict=True)) == {("normal", 1)}
    forest = next(document(result, "report").all(Figure)).chart
    assert [(tree.label, *tree.cells) for tree in forest.trees] == [(row[0], row[2], row[4]) for row in rows]
    assert all(tree.low < tree.odds_ratio < tree.high for tree in forest.trees)
    assert "The exposures (smoking and drinking) share that design" in formats.report(result)

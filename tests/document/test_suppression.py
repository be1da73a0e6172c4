"""A reader who has only what is shared tries to work out a small count."""

import json
import re
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import casesquared as cs
from casesquared._report.blocks import Figure, Parameters
from casesquared._report.gate.levels import POOLED
from casesquared._report.sections.contents import document
from tests.document import formats
from tests.studies import SIDES, registry

TYPES, PLACES, GROUPS = ("narrow", "marginal"), ("in", "out"), ("exposed", "unexposed")
DESIGNS = [
    {},
    {"exact": "site"},
    {"set": "pair"},
    {"covariates": ["age", "site"]},
    {"covariates": "age", "caliper": {"age": 1}, "ratio": 2},
    {"covariates": ["age", "site"], "balanced": True},
]


def random_study(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([25, 70, 200, 500]))
    frame = registry(size, seed, effect=rng.choice([1, 3]), narrow_logit=rng.choice([-2.5, -1, -0.4]))
    frame["site"] = rng.choice(list("abcde"), size, p=rng.dirichlet([8, 6, 3, 0.7, 0.4]))
    frame["score"], frame["keep"] = rng.random(size), 1
    frame["pair"] = frame.groupby("narrow").cumcount() + 1
    for column in ("site", "score", "exposed", "narrow", "keep"):
        frame[column] = frame[column].mask(rng.random(size) < rng.choice([0, 1.5, 6, 20]) / max(size, 100))
    below = int(rng.choice([2, 5, 11]))
    options = {"id": "id", "where": "keep=1", "describe": ["site", "score", "sex"], "gamma": [1, 1.5]}
    return frame, below, {**SIDES, **options, **DESIGNS[seed % len(DESIGNS)], "suppress_below": below}


class Reader:
    """Knows the linear relations between the counts, and gathers what is shown as limits on their sums."""

    def __init__(self, frame, result, below=0):
        self.truth, self.limits, self.sums = {}, [], []
        kept = frame.dropna(subset=["keep", "narrow", "exposed"])
        least = below and max(below, 5)  # with no threshold, these levels are too plain to be pooled
        for name in ("site", "sex"):
            kept = kept.assign(**{name: kept[name].mask(kept[name].map(kept[name].value_counts()) < least, POOLED)})
        in_set = kept.id.isin(kept.id if result.matched is None else result.matched.id)
        for kind, place in ((kind, place) for kind in TYPES for place in PLACES):
            part = kept[(kept.narrow == (kind == "narrow")) & (in_set == (place == "in"))]
            self.truth["cases", kind, place] = len(part)
            splits = {
                "exposure": (part.exposed.map({1: "exposed", 0: "unexposed"}), GROUPS),
                "site": (part.site.fillna("Missing"), kept.site.fillna("Missing").unique()),
                "sex": (part.sex, kept.sex.unique()),
                "score": (part.score.isna().map({True: "Missing", False: "known"}), ("Missing", "known")),
            }
            for column, (values, levels) in splits.items():
                self.truth |= {(column, kind, place, level): int((values == level).sum()) for level in levels}
                self.limits.append(
                    (dict.fromkeys(self.keys(column, kind, place), 1) | {("cases", kind, place): -1}, 0, 0)
                )
        self.truth |= {("excluded", place): count for place, count in enumerate(result.rows.excluded.values())}
        self.limits += [({key: 1}, 1, 1e6) for key in self.keys("excluded")]
        self.sums = [[key] for key in self.truth] + [self.keys("excluded"), self.keys("cases", "out")]
        self.sums += [self.keys(key[0], key[1], *key[3:]) for key in self.truth if "in" in key]

    def keys(self, *parts):
        return [key for key in self.truth if set(parts) <= set(key)]

    def sees(self, shown, keys):
        if count := re.match(r"\d[\d,]*", str(shown)):
            value = int(count[0].replace(",", ""))
            assert value == sum(self.truth[key] for key in keys)
            self.limits.append((dict.fromkeys(keys, 1), value, value))

    def sees_share(self, percent, keys, whole):
        for sign in (1, -1):
            terms = defaultdict(float, dict.fromkeys(keys, 100.0 * sign))
            for key in whole:
                terms[key] -= sign * percent - 0.05
            self.limits.append((terms, 0, 1e9))

    def read_flow(self, steps):
        def n(line):
            return re.search(r"n = ([^)]+)", line)[1]

        def box(lines, *place):
            self.sees(n(lines[0]), self.keys("cases", *place))
            for kind, line in zip(TYPES, lines[1:], strict=True):
                self.sees(line.rpartition(": ")[2], self.keys("cases", kind, *place))

        self.sees(n(steps[0].lines[0]), self.keys("cases") + self.keys("excluded"))
        box(steps[1].lines)
        for place, line in enumerate(steps[1].left):
            self.sees(line.rpartition(": ")[2] if place else n(line), self.keys("excluded", *[place - 1][:place]))
        for step in steps[2:]:
            box(step.lines, "in")
            box(step.left, "out") if step.left else self.sees(0, self.keys("cases", "out"))
        if len(steps) == 2:
            self.sees(0, self.keys("cases", "out"))

    def read_table_one(self, table):
        groups = [(kind, *place) for place in ((), ("in",)) for kind in TYPES]
        for group, name in zip(groups, (name for name in table.header if "N = " in name), strict=False):
            self.sees(name.partition("N = ")[2], self.keys("cases", *group))
        for row in table.records:
            column, level = row["covariate"], "Missing" if row["kind"] == "missing" else row["level"] or "known"
            if column == "age":
                continue
            self.limits.append((dict.fromkeys(self.keys(column, level), 1), 1, 1e6))
            for group in groups:
                prefix = f"{group[0]}_{'after' if group[1:] else 'before'}"
                self.sees(row[f"{prefix}_n"], self.keys(column, level, *group))
                if level == "known":
                    self.sees(row[f"{prefix}_missing"], self.keys(column, "Missing", *group))
                elif row[f"{prefix}_percent"] != "‡" and prefix != "marginal_after":  # that one is weighted
                    self.sees_share(
                        row[f"{prefix}_percent"], self.keys(column, level, *group), self.keys("cases", *group)
                    )
                if level != "known" and row["smd_after" if group[1:] else "smd_before"] != "‡":
                    self.gives_away(column, level, *group)
            if (
                level != "known"
                and isinstance(smd := row["smd_after"], float)
                and np.isfinite(smd)
                and smd != round(smd, 2)
            ):
                for kind in TYPES:  # through its denominator
                    self.gives_away(column, level, kind)

    def gives_away(self, *parts):
        """Take a number that depends on these counts to give their sum exactly."""
        self.sees(sum(self.truth[key] for key in self.keys(*parts)), self.keys(*parts))

    def read(self, result):
        made, text = document(result, "report"), formats.report(result)
        tables = formats.tables(result, "report")
        self.read_flow(next(each.chart.steps for each in made.all(Figure) if each.chart.name == "flow"))
        self.read_table_one(tables["balance"])
        for kind, line in zip(TYPES, tables["counts"].lines, strict=False):
            self.sees(line.cells[3], self.keys("cases", kind, "in"))
            for group, cell in zip(GROUPS, line.cells[1:], strict=False):
                self.sees(cell, self.keys("exposure", kind, "in", group))
                if re.search(r"dds ratio (was )?\d", text):
                    self.gives_away("exposure", kind, "in", group)
                if re.search(r"Crude odds ratio(:|, all analysed cases \d)|regression, all analysed cases \d", text):
                    self.gives_away("exposure", kind, group)

    def recovered(self, below):
        """The small sums that can have only one whole value."""
        matrix = np.array([[terms.get(key, 0) for key in self.truth] for terms, _, _ in self.limits], float)
        _, low, high = zip(*self.limits, strict=True)
        system = np.vstack([matrix, -matrix]), np.concatenate([high, np.negative(low)])
        truth, found = np.array(list(self.truth.values())), []
        seen = [truth]
        for keys in self.sums:
            chosen = np.array([key in keys for key in self.truth], float)
            if not 0 < (value := chosen @ truth) < below:
                continue
            for sign in (1, -1):
                if all(abs(chosen @ other - value) < 0.999 for other in seen):
                    seen.append(linprog(sign * chosen, *system, bounds=(0, 1e5)).x)
            if all(abs(chosen @ other - value) < 0.999 for other in seen):
                found.append(keys)
        return found


def counts_in(text):
    """Whole numbers that count cases, records or pairs."""
    after = r"(?:[nN] = |exposed in |case in |: |excluded )(\d+)(?![\d.,:×]\d)"
    patterns = (
        after + r"|(?<![\d.,])(?<!up to )(\d+) (?:of (?!the)|narrow|marginal|exposed|record|rows?\b|with (?!no bias))"
    )
    return [int(first or second) for first, second in re.findall(patterns, text)]


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.usefixtures("coarse_curve")
def test_no_small_count_can_be_worked_out(seed):
    frame, below, options = random_study(seed)
    result = cs.analyze(frame, **options)
    reader = Reader(frame, result, below)
    reader.read(result)
    assert reader.recovered(below) == []
    text = formats.report(result, but=["sensitivity"])
    assert [count for count in counts_in(text) if 0 < count < below] == []


def test_the_reader_recovers_what_is_not_suppressed():
    frame, _, options = random_study(3)
    result = cs.analyze(frame, **options | {"suppress_below": None})
    reader = Reader(frame, result)
    reader.read(result)
    assert len(reader.recovered(11)) > 5
    assert any(0 < count < 11 for count in counts_in(formats.report(result)))


def test_exclusions_of_one_each_are_not_given_away_by_their_total():
    frame = registry().astype({"narrow": float, "exposed": float})
    frame.loc[0, "narrow"] = frame.loc[1, "exposed"] = None
    text = formats.report(cs.analyze(frame, **SIDES, suppress_below=2))
    assert ("n = 398" in text, "400" in text, "(n = 2)" in text) == (True, False, False)


@pytest.mark.parametrize(("both", "is_hidden"), [(10, True), (11, False)])
def test_discordant_pairs_do_not_give_back_a_few_concordant_ones(both, is_hidden):
    kinds = np.repeat([(1, 0), (0, 1), (1, 1), (0, 0)], [60, 20, both, 40], axis=0)
    frame = pd.DataFrame({"narrow": [1, 0] * len(kinds), "exposed": kinds.ravel()}).assign(
        pair=lambda f: f.index // 2 + 1
    )
    text = formats.report(cs.analyze(frame, **SIDES, set="pair", suppress_below=11))
    assert [told not in text for told in ("exposed in 60", "3.00", f"of the {60 + both} ")] == [is_hidden] * 3


def test_two_estimates_do_not_give_back_the_cases_that_they_miss():
    frame = registry(900)
    frame["site"] = np.where((frame.exposed == 1) & (frame.groupby(["narrow", "exposed"]).cumcount() < 3), "b", "a")
    result = cs.analyze(frame, **SIDES, exact="site", gamma=[1, 2], suppress_below=11)
    (a, b, c, d), (at_one, at_two) = result.table, (row.estimate for row in result.bounds)
    # The estimate falls with the bias by a·b·c / ((a − 3)·(d + 1)), once the three and their partners are set aside.
    assert at_one - at_two == pytest.approx(a * b * (c - 3) / ((a - 3) * (d + 1)))
    made, table = document(result, "report"), formats.tables(result, "report")["bounds"]
    assert ("Estimate" in table.header, {row["estimate"] for row in table.records}) == (False, {"‡"})
    assert not any(getattr(figure.chart, "estimates", ()) for figure in made.all(Figure))


def test_no_file_of_a_loaded_table_holds_its_cells(tmp_path):
    (tmp_path / "results.json").write_text(cs.table(6137, 2729, 7, 4153, gamma=[1, 2], suppress_below=11).to_json())
    loaded = cs.load(tmp_path)
    texts = formats.saved(loaded, tmp_path / "out")
    shared = (path for path in (tmp_path / "out").iterdir() if path.suffix in (".csv", ".md", ".tex"))
    texts |= {path.name: path.read_text("utf-8") for path in shared}
    texts["controls"] = json.dumps({**next(document(loaded, "report").all(Parameters)).explorer, "curve": 0})
    ratio = f"{loaded.odds_ratio.estimate:,.0f}".replace(",", ",?")
    assert [
        name for name, text in texts.items() if re.search(rf"(?<![\d.])(6,?137|2,?729|4,?153|{ratio})\b", text)
    ] == []
    assert "a search over all possible tables could work counts out" in texts["word"]
    assert "results.json are not suppressed" in texts["html"]


def test_warnings_lose_their_small_counts_and_keep_their_sense():
    frame = registry().assign(born=0)
    frame.loc[frame.narrow.idxmax(), "born"] = 7
    frame.loc[frame.narrow == 0, "exposed"] = 0
    result = cs.analyze(frame, **SIDES, exact="born", calibrate=True, suppress_below=11)
    text = formats.report(result, only=["warnings"])
    assert "found for ‡ of ‡ narrow cases" in text
    assert "the 2×2 table has an empty cell, so its odds ratio is 0 or infinite" in text


def test_a_comparison_hides_only_the_results_with_a_small_count():
    frame = registry(900)
    frame["group"] = np.where(frame.index < 40, "few", "many")
    result = cs.analyze(frame, **SIDES, by="group", suppress_below=11)
    table = formats.tables(result, "report")["bounds"]
    assert [line.cells[1:3].count("‡") for line in table.lines] == [2, 0]
    rows = pd.DataFrame(table.records).set_index("subgroup")
    assert set(rows.loc["few", ["exposed_narrow", "odds_ratio", "odds_ratio_low", "p_value"]]) == {"‡"}
    assert table.lines[0].cells[3] in ("‡", "–")
    few, many = next(document(result, "report").all(Figure)).chart.trees
    assert (few.odds_ratio, many.odds_ratio) == (None, result.results[1].result.odds_ratio.estimate)
    assert not any(0 < count < 11 for count in counts_in(formats.report(result)))


def test_a_large_study_hides_little(data):
    sides = {"case": "ejection", "narrow": "ejected", "marginal": "not ejected", "exposure": "restraint"}
    options = {"exposed": "not used", "unexposed": "used", "exact": "role", "describe": ["body", "road", "model_year"]}
    result = cs.analyze(data("fars_2012.csv"), **sides, **options, gamma=1, suppress_below=11)
    assert "‡" not in formats.report(result, but=["balance"])
    hidden = [line.cells[0] for line in formats.tables(result, "report")["balance"].lines if "‡" in line.cells]
    small = [row for row in result.balance_rows if 0 < min(row.narrow_after.n, row.marginal_after.n) < 11]
    assert len(hidden) <= 2 * len(small)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("coarse_curve")
def test_hiding_a_number_never_changes_a_fact(seed):
    rng = np.random.default_rng(seed)
    frame = registry(300, seed).assign(ward=rng.choice([*"abcd"], 300, p=[0.6, 0.3, 0.07, 0.03]))
    design = [{"covariates": ["age", "sex", "ward"], "ratio": 2}, {"exact": "ward", "describe": "age"}][seed % 4 == 3]

    def facts(**more):
        text = formats.report(cs.analyze(frame, case="narrow", exposure="exposed", gamma=1, **design, **more))
        return re.findall(
            r"difference left was [^,]*, (for \w+)|(caused at least \d+)|(no evidence)|(still differ[^.]*)", text
        )

    assert facts(suppress_below=int(rng.integers(5, 25))) == facts() != []

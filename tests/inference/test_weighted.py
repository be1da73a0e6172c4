import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest

from casesquared import InputError, Study
from casesquared._method.score import ScoreLaws, score
from casesquared._method.weighted_bound import saddlepoint as weighted
from casesquared._plan.assumptions import Assumptions, Bias
from tests import reference
from tests.inference import slow, slow_weighted
from validation import saddlepoint, scenarios

WEIGHTED = Assumptions(bound="weighted")

# From a separate, plain implementation. A row is the bias, the paper's bound, the weighted one and the scores' sum.
STRATA = Study([(40, 5, 30, 10), (60, 40, 10, 90), (120, 30, 60, 60)])
SETS = Study(
    [(0, 1, 0, 3), (0, 1, 1, 2), (0, 1, 2, 1), (0, 1, 3, 0), (1, 0, 0, 3), (1, 0, 1, 2), (1, 0, 2, 1), (1, 0, 3, 0)],
    [90, 50, 15, 3, 150, 120, 60, 10],
)
REFERENCE = {
    "strata": (STRATA, [(1, 126, 133, 172.46), (2, 57, 69, 124.92), (3, 32, 30, 77.38)]),
    "sets": (SETS, [(1, 236, 264, 289.333), (2, 163, 210, 248.667), (3, 120, 156, 208.0)]),
    "given sets": (
        Study(reference.GIVEN_SETS, reference.GIVEN_SETS.values()),
        [
            (1, 1137, 1181, 1213.0),
            (2, 928, 1054, 1113.0),
            (4, 529, 801, 913.0),
            (8, 256, 319, 513.0),
            (10, 127, 100, 313.0),
            (11.8, 13, 13, 133.0),
        ],
    ),
}
FARS = [(1, 3448, 4012, 4154.489), (2, 2849, 3582, 3769.979), (4, 1921, 2738, 3000.958), (8, 646, 1078, 1462.916)]
GUNS = [(1, 355, 1257, 4023.722), (1.05, 212, 513, 3111.858)]


def under(study, assumptions):
    return study._method(**vars(assumptions))


def check(study, rows):
    informative = sum(count * a for (a, _, _, d), count in zip(study.tables, study.counts, strict=True) if d)
    for bias, paper, ours, scores in rows:
        estimate = scores * study.table.exposed_narrow / informative
        row = study.bound(bias, bound="weighted")
        assert (row.paper_at_least, row.at_least, row.estimate) == (paper, ours, pytest.approx(estimate, abs=2e-3))
        assert row.worst_case == "asymptotic" or ours < 30
        assert row.fraction_of_narrow == ours / study.table.narrow
        plain = study.bound(bias)
        assert (plain.at_least, plain.paper_at_least) == (paper, paper)
        assert (plain.estimate, plain.log10_p_value) == (row.estimate, row.log10_p_value)


def stratified(frame, narrow, exposed, columns):
    cells = [narrow & exposed, narrow & ~exposed, ~narrow & exposed, ~narrow & ~exposed]
    return Study(pd.concat(cells, axis=1).groupby([frame[name] for name in columns], dropna=False).sum().to_numpy())


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_studies(name):
    check(*REFERENCE[name])


def test_fars_in_strata(data):
    cases = pd.read_csv(data("fars_2012.csv")).query("ejection != 'unknown' and restraint != 'unknown'")
    columns = ["role", "body", "area", "time", "speeding", "age_from"]
    check(stratified(cases, cases.ejection == "ejected", cases.restraint == "not used", columns), FARS)


def test_the_gun_study_in_strata(data):
    levels = ["BA+", "Some college", "HS/GED", "Less than HS"]
    cases = pd.read_csv(data("gun_deaths.csv.gz")).query(f"age >= 25 and education in {levels}")
    check(stratified(cases, cases.intent == "Suicide", cases.education.isin(levels[:2]), ["sex", "race", "age"]), GUNS)


def exact_score(a, b, c, d, odds):
    return a * (d > 0) - odds * Fraction(b * c, d + 1)


@pytest.mark.parametrize("odds", [Fraction(1), Fraction(7, 5), Fraction(12)])
def test_the_score_has_mean_zero_and_rises_with_a_for_all_small_margins(odds):
    for narrow, marginal in product(range(1, 11), repeat=2):
        for exposed in range(narrow + marginal + 1):
            each = range(max(exposed - marginal, 0), min(narrow, exposed) + 1)
            tables = [(a, narrow - a, exposed - a, marginal - exposed + a) for a in each]
            chances, scores = slow.law(tables[0], odds), [exact_score(*table, odds) for table in tables]
            assert sum(chances[a] * t for a, t in zip(each, scores, strict=True)) == 0
            assert all(low < high for low, high in pairwise(scores))
            assert score(*np.array(tables).T, float(odds)) == pytest.approx(scores)


def test_a_case_taken_out_lowers_the_score_by_one_unless_d_is_zero():
    a, b, c, d = np.array(list(product(range(1, 5), range(4), range(4), range(4)))).T
    assert score(a, b, c, d, 2.5) - score(a - 1, b, c, d, 2.5) == pytest.approx(1.0 * (d > 0))


@pytest.mark.parametrize("table", [(900, 300, 200, 1500), (4000, 3000, 12, 9), (60, 0, 0, 70), (5, 900, 800, 3)])
@pytest.mark.parametrize(("odds", "deviations"), [(1, 0), (3, 2.5), (40, 8)])
def test_thinning_a_wide_law_keeps_its_tilted_moments(table, odds, deviations):
    a, x, chances = saddlepoint.law(table, odds)
    t = x - chances @ x
    s = deviations / math.sqrt(chances @ t**2)
    found = ScoreLaws(np.array([table]), odds, deviations).tilted(np.array([s]))[:, 0]
    assert found == pytest.approx(slow_weighted._tilted(a, t, chances, s), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize(
    ("design", "size", "odds", "alpha"),
    [("1:2", 400, 1, 0.05), ("uneven sets", 500, 1.5, 0.01), ("many-to-many", 200, 1, 0.1), ("strata", 200, 1, 0.05)],
)
def test_the_bound_is_that_of_the_slow_twin(design, size, odds, alpha, monkeypatch):
    study = scenarios.draw(np.random.default_rng(1), design, size, True, "none").study
    groups = [(t, n) for t, n in zip(study.tables, study.counts, strict=True) if min(t[0], t[3]) + min(t[1], t[2])]
    row = study.bound(odds, alpha=alpha, bound="weighted")
    assert 30 < row.at_least == slow_weighted.at_least(groups, odds, alpha)
    monkeypatch.setattr("casesquared._method.score._POINTS_A_BLOCK", (40, 40))
    assert study.bound(odds, alpha=alpha, bound="weighted") == row


@pytest.mark.parametrize("family", saddlepoint.FAMILIES)
def test_the_bound_is_never_above_that_of_enumeration(family):
    ours, exact = saddlepoint.against_enumeration(family, 6)
    assert (ours <= exact).all()
    assert ours.sum() > 0.6 * exact.sum()


@pytest.mark.parametrize(
    ("tables", "odds", "alpha"),
    [
        ([(148, 0, 1, 3), (110, 18, 7, 13)], 1, 0.05),
        ([(67, 0, 0, 1), (274, 18, 6, 81)], 1, 0.01),
        ([(46, 2, 0, 1), (219, 8, 20, 42)], 1, 0.05),
        ([(122, 0, 0, 1), (196, 9, 8, 57)], 1.3, 0.01),
        ([(25, 1, 1, 1), (256, 10, 11, 90)], 2, 0.2),
    ],
)
def test_a_rare_large_jump_would_make_the_saddlepoint_alone_too_high(tables, odds, alpha, monkeypatch):
    ours = Study(tables).bound(odds, alpha=alpha, bound="weighted").at_least
    exact = saddlepoint.exact_bound([(table, 1) for table in tables], odds, alpha, ours)
    monkeypatch.setattr(weighted, "_SMOOTH", 1e8)
    monkeypatch.setattr(weighted, "_LUMPY", 1e9)
    assert ours <= exact < Study(tables).bound(odds, alpha=alpha, bound="weighted").at_least


def test_the_bound_is_steady_where_the_continuity_correction_changes_fast_with_n():
    study = Study([(6, 0, 24, 105), (29, 0, 202, 645), (45, 0, 1, 54), (883, 0, 299, 52)], [40, 1, 1, 1])
    found = [under(study, WEIGHTED).at_least(bias) for bias in np.linspace(405, 431, 14).tolist()]
    assert min(found) > 30
    assert set(np.diff(found)) == {0, -1}


@pytest.mark.parametrize("seed", range(4))
def test_skipping_numbers_of_cases_in_large_tables_only_lowers_the_bound(seed, monkeypatch):
    tables = np.random.default_rng(seed).integers([50, 0, 0, 0], [300, 60, 10 + 20 * seed, 20 + 80 * seed], (25, 4))
    found = []
    for states in (1, 10**6):
        monkeypatch.setattr(weighted, "_STATES", states)
        found.append(Study(tables).bound(bound="weighted").at_least)
    assert 0.99 * found[1] <= found[0] <= found[1]


def test_the_allowance_covers_a_bulge_between_states(monkeypatch):
    tables = [(19457, 775, 2500, 3378), (6388, 300, 855, 13103), (27815, 5, 1499, 12318)]
    ours = under(Study(tables), WEIGHTED).at_least(1)
    monkeypatch.setattr(weighted, "_STATES", 10**5)
    assert 0.99 * (full := under(Study(tables), WEIGHTED).at_least(1)) < ours <= full


@pytest.mark.parametrize(
    ("study", "violators", "reason"),
    [
        (Study([(247, 1118, 183, 2547)]), 0, "there is one table"),
        (Study([(247, 1118, 183, 2547), (4, 0, 3, 0)]), 0, "at most one table carries information"),
        (Study([(1, 0, 0, 1), (0, 1, 1, 0), (1, 0, 1, 0)], [300, 40, 9]), 0, "the sets are pairs"),
        (Study([(1, 0, 0, 1), (1, 0, 2, 0)], [300, 9]), 0, "the sets that carry information are pairs"),
        (SETS, 2, "violators are allowed for"),
    ],
)
def test_the_bound_falls_back_on_the_papers_and_says_why(study, violators, reason):
    assert under(study, Assumptions(violators=violators, bound="weighted")).falls_back == reason
    assert not under(study, Assumptions(violators=violators)).describe(study.bound()).remark
    assert study.bound(violators=violators, bound="weighted") == study.bound(violators=violators)


def test_the_normal_method_decides_only_the_bounds_below_30():
    assert under(SETS, WEIGHTED).falls_back is None
    high, low = (SETS.bound(bias, method="normal", bound="weighted") for bias in (1, 6.5))
    assert (high.at_least, high.paper_at_least) == (264, SETS.bound(method="normal").at_least)
    assert low == SETS.bound(6.5, method="normal")
    assert 0 < low.at_least < 30


@pytest.mark.parametrize(
    "study",
    [SETS, Study([(30, 5, 9, 40), (25, 9, 4, 30), (2, 1, 1, 6)]), Study(SETS.tables[3:] + STRATA.tables, [9] * 8)],
)
@pytest.mark.parametrize("rule", ["paper", "weighted"])
def test_one_bound_alone_is_that_of_the_table(study, rule):
    assumptions, said = Assumptions(bound=rule), Counter()
    grid = [Bias(gamma, 1.1) for gamma in np.linspace(1, study.sensitivity_value(), 16).tolist()]
    rows = under(study, assumptions).bounds(grid, lambda words: said.update([words]))
    fresh = Study(study.tables, study.counts)
    assert [row.at_least for row in rows] == [
        under(fresh, assumptions).at_least(math.prod(bias)) for bias in grid[::-1]
    ][::-1]
    assert len(said) == len(grid)


@pytest.mark.parametrize("alpha", [0.4999, 0.05, 1e-15])
def test_huge_strata_approach_the_estimate(alpha):
    study = Study([(400_000, 100_000, 150_000, 350_000), (9_000_000, 6_000_000, 2_000_000, 8_000_000)])
    found = under(study, Assumptions(alpha, bound="weighted")).at_least(1.0)
    estimate = sum(a - b * c / (d + 1) for a, b, c, d in study.tables)
    assert 0.99 * estimate < found < estimate


def test_an_unknown_bound_is_refused():
    with pytest.raises(InputError, match="`bound` must be 'paper' or 'weighted', not 'best'"):
        SETS.sensitivity_table(bound="best")

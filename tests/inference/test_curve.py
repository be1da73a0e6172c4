from bisect import bisect_left

import numpy as np
import pytest

from casesquared import Study, analyze
from casesquared._method.model import default_grid
from casesquared._plan.assumptions import Assumptions, Bias, slider
from tests.studies import SIDES, registry
from validation import scenarios


def drawn(design, size):
    return scenarios.draw(np.random.default_rng(0), design, size, True, "none").study


STUDIES = {
    "one table": (Study([(247, 1118, 183, 2547)]), Assumptions()),
    "steep near 1": (Study([(900, 2, 300, 800)]), Assumptions(alpha=0.01)),
    "small table": (Study([(70, 2, 3, 80)]), Assumptions(violators=2)),
    "small strata": (Study([(12, 5, 2, 14), (7, 20, 1, 25), (9, 2, 3, 6)]), Assumptions()),
    "normal": (Study([(40, 9, 6, 50)]), Assumptions(method="normal")),
    "small weighted": (drawn("uneven sets", 200), Assumptions(bound="weighted")),
    "weighted": (drawn("1:2", 3000), Assumptions(bound="weighted")),
    "rising": (
        Study([(42, 380, 1, 1), (479, 2913, 5, 9996), (751, 3, 192, 14912)], [40, 1, 1]),
        Assumptions(bound="weighted"),
    ),
    "many tables": (drawn("many-to-many", 5000), Assumptions()),
    "weighted, many tables": (drawn("many-to-many", 5000), Assumptions(bound="weighted")),
}


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_the_curve_is_close_below_the_bound_and_ends_at_the_sensitivity_value(name):
    study, assumptions = STUDIES[name]
    inference = study._method(**vars(assumptions))
    value = inference.sensitivity_value()
    rows = inference.bounds([*default_grid(value), Bias(1.23, 1.1), Bias(1e6)])
    biases, values = zip(*inference.curve(value, {row.gamma * row.theta: row.at_least for row in rows}), strict=True)

    def read(bias):
        return values[bisect_left(biases, bias)]

    assert list(biases) == sorted(set(biases))
    assert (list(values) == sorted(values, reverse=True)) == (name != "rising")
    assert (biases[0], values[-1]) == (1, 0)
    assert read(value * (1 - 1e-7)) >= 1 > read(value)
    assert all(read(row.gamma * row.theta) == row.at_least for row in rows if row.gamma < value)

    rng, slack, step = np.random.default_rng(0), values[0] // 100, slider(value)[1]
    for bias in (value ** rng.random(40)).tolist():
        assert 0 <= inference.at_least(bias) - read(bias) <= max(slack, 1)
    if not slack or name == "one table":
        for bias in (round(1 + step * each, 9) for each in rng.integers((value - 1) / step, size=40).tolist()):
            assert read(bias) == inference.at_least(bias)


def test_with_no_evidence_the_curve_is_one_point():
    assert Study([(5, 5, 5, 5)])._method().curve(None, []) == ((1, 0),)


@pytest.mark.parametrize("design", [{"balanced": True}, {"adjusted": True}, {"ratio": 2}])
def test_the_curve_holds_every_bound_that_a_report_prints(design):
    result = analyze(registry(3000), **SIDES, covariates=["age", "sex"], gamma=[1, 1.06], theta=[1, 1.013], **design)
    printed = [(row.gamma * row.theta, row.at_least) for row in (*result.bounds, result.with_residual_bias) if row]
    printed += [(row.gamma, row.at_least) for row in result.benchmarks]
    curve = {round(bias, 9): at_least for bias, at_least in result.curve}
    if result.imbalance and result.imbalance.included:
        del printed[len(result.bounds)]  # the bound at 1 already includes it
    assert [curve[round(bias, 9)] for bias, _ in printed] == [at_least for _, at_least in printed]

"""What the figures draw."""

import math
import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import casesquared as cs
from casesquared._report.charts import Curve, Difference, Differences, FlowChart, Forest, Step, Tree
from casesquared._report.figures import drawing
from casesquared._report.fitting import shortened

CURVE = Curve(
    points=[(1, 80), (2, 40), (2.999, 1), (3.1, 0)],
    estimates=[100, 70, 30, 28],
    benchmarks=[("far", 50, 0), ("past", 3.5, 0), ("age", 1.02, 79), ("sex", 1.01, 79), ("area", 1, 80)],
    imbalance=1.3,
    sensitivity_value=3,
    shown_value="3.00",
    level="95%",
    counted="Cases preventable",
    remark="Nothing to see",
    is_simulated=False,
)


def drawn(chart):
    """As it is saved."""
    with drawing._own_style(chart.name):
        figure = Figure(figsize=drawing._PLOTS[chart.name].size(chart), layout="constrained", dpi=150)
        ax = drawing.on_axes(chart, figure.subplots())
        FigureCanvasAgg(figure).draw()
    return ax


def is_inside(artist, box):
    return all(box.contains(*corner) for corner in artist.get_window_extent().corners())


@pytest.mark.parametrize("cells", [(9, 1, 1, 9), (247, 1118, 183, 2547), (4000, 300, 900, 6000)])
def test_the_curve_is_positive_below_the_sensitivity_value_and_never_above_the_bound(cells):
    result = cs.table(*cells)
    bound, value, estimate = result.plot_sensitivity(Figure().subplots()).lines
    assert (bound.get_drawstyle(), value.get_xdata()[0]) == ("steps-pre", result.sensitivity_value)
    for share in (0, 0.3, 0.9, 0.999, 0.99999):
        bias = result.sensitivity_value**share
        assert 1 <= next(y for x, y in bound.get_xydata() if x >= bias) <= result.study.bound(bias).at_least
    a, b, c, d = cells
    assert estimate.get_ydata()[0] == pytest.approx(a - b * c / (d + 1))


def test_the_strongest_benchmarks_are_named_clear_of_the_curves():
    ax = drawn(CURVE)
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert [text.get_text().replace("\n", " ") for text in ax.get_legend().texts] == [
        "Estimate",
        "At least (95% bound)",
        "Sensitivity value, 3.00",
        "Imbalance left, Γ = 1.3",
        "As strong as far (Γ = 50.00, off the scale)",
        "As strong as past (Γ = 3.50)",
        "As strong as age (Γ = 1.02)",
        "As strong as other covariates",
    ]
    assert lines["As strong as past (Γ = 3.50)"] == [[3.5, 0]]
    assert lines["As strong as other covariates"] == [[1.01, 79], [1, 80]]
    assert (ax.get_ylabel(), 3.5 < ax.get_xlim()[1] < 5) == ("Cases preventable", True)
    legend = ax.get_legend().get_window_extent()
    assert not any(
        line.get_transform().transform_path(line.get_path()).intersects_bbox(legend, False) for line in ax.lines[:4]
    )


def test_without_a_sensitivity_value_there_is_only_the_remark():
    ax = drawn(replace(CURVE, points=[(1, 0)], estimates=[5], sensitivity_value=None))
    assert ([text.get_text() for text in ax.texts], len(ax.lines)) == (["Nothing to see"], 1)


def test_the_boxes_of_the_flow_hold_their_text_and_do_not_touch():
    left = ["Excluded (n = 9)", "W" * 150, "a reason of many words " * 6]
    ax = drawn(FlowChart([Step(["Read (n = 20)"]), Step(["M" * 60, "Narrow: 4"], left), Step(["Analysed"], ["Left"])]))
    boxes = [patch.get_window_extent() for patch in ax.patches]
    texts = [text for text in ax.texts if text.get_text()]
    assert len(boxes) == 5
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(any(is_inside(text, box) for box in boxes) for text in texts)
    assert "".join(text.get_text() for text in texts).count("W") == 150


def test_the_forest_has_arrows_for_limits_that_no_axis_holds():
    numbers = [(2, 1.5, 3), (0, 0, 4), (math.inf, 0.5, math.inf), (None, None, None)]
    trees = [Tree(f"food {n} " * (1 + 4 * n), *each, (f"ratio {n}", str(n))) for n, each in enumerate(numbers)]
    ax = drawn(Forest(trees, "Odds ratio", ("OR", "At least")))
    left, right = ax.get_xlim()
    rows = [text.get_position()[1] for text in ax.texts if text.get_text().startswith("ratio")]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines[1:]}
    assert (ax.get_xscale(), left < 0.5, right > 4) == ("log", True, True)
    assert marks == {"s": [[2, rows[0]]], "<": [[left, rows[1]]], ">": [[right, rows[2]]]}
    limits = [each[:, 0].tolist() for each in ax.collections[0].get_segments() if len(each)]
    assert limits == [[1.5, 3], [left, 4], [0.5, right]]
    texts = [text for text in ax.texts if text.get_text()]
    assert all(is_inside(text, ax.figure.bbox) for text in texts)
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(texts, 2))


def test_a_long_forest_fills_its_figure():
    assert drawn(Forest([Tree("food", 2, 1, 3, ("2",))] * 60, "Odds ratio", ("OR",))).get_position().height > 0.9


@given(st.lists(st.sets(st.integers(0, 199), max_size=2), min_size=2, max_size=6), st.sampled_from("x死"))
def test_long_labels_that_differ_anywhere_stay_apart(changes, sign):
    texts = {"".join(f"{at}" if at in places else sign for at in range(200)) for places in changes}
    assert len(set(shortened(texts, 70).values())) == len(texts)


def test_the_love_plot_shows_where_long_labels_differ():
    names = [f"{'history of ' * 9}{word}{' at admission' * 9}" for word in ("asthma", "stroke")]
    ax = drawn(Differences([Difference(name, None, 0.3, 0.01, False) for name in names], ("a", "b"), 0.1))
    first, second = ax.get_yticklabels()
    assert ("asthma" in first.get_text(), "stroke" in second.get_text()) == (True, True)
    assert is_inside(first, ax.figure.bbox)


TEXT = "$\\frac{$ <b>&\x1b 死"


@pytest.mark.parametrize(
    "chart",
    [
        replace(CURVE, benchmarks=[(TEXT, 1.5, 60)]),
        Differences([Difference(TEXT, None, 0.3, 0.01, False)], (TEXT, TEXT), 0.1),
        FlowChart([Step([TEXT])]),
        Forest([Tree(TEXT, 2, 1, 3, ("2",))] * 2, "Odds ratio", ("OR",)),
    ],
    ids=lambda chart: chart.name,
)
def test_users_text_stays_text(chart):
    assert r"$\frac{$ <b>&\x1b 死" in "".join(ElementTree.fromstring(drawing.rendered(chart).svg).itertext())


@pytest.mark.parametrize(("backend", "then"), [("not_installed", "None"), ("pdf", "pdf")])
def test_figures_need_no_backend_and_leave_the_users_alone(backend, then):
    code = (
        "import os; from casesquared._report.figures import drawing;"
        "from casesquared._report.charts import FlowChart, Step;"
        "drawing.rendered(FlowChart([Step(['a'])])); chosen = dict.get(drawing.mpl.rcParams, 'backend');"
        "print(os.environ['MPLBACKEND'], chosen if isinstance(chosen, str) else None)"
    )
    ran = subprocess.run([sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": backend}, capture_output=True)
    assert ran.stdout.decode().split() == [backend, then], ran.stderr

"""The bound against bias: as a curve, and as contours over Γ and Θ·Δ."""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D

from casesquared._base import numerals
from casesquared._plan.assumptions import round_steps
from casesquared._report.charts import Curve
from casesquared._report.escape import lines_for_figure
from casesquared._report.figures import fonts
from casesquared._report.fitting import broken, shortened

# From the Okabe-Ito palette, which colour-blind readers can tell apart. Line styles differ too.
BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#555555"
_MARKERS = "os^"
_OFF = ", off the scale"


def bias_size(chart: Curve, width: float) -> tuple[float, float]:
    if chart.sensitivity_value is None:
        return width, 2.2
    return width, 3.9 if chart.benchmarks and chart.name == Curve.name else 3.3


def draw_sensitivity(chart: Curve, ax: Axes) -> None:
    value = chart.sensitivity_value
    end = _end(chart, [chart.imbalance or 1, *(gamma for _, gamma, _ in chart.benchmarks)])
    is_log = end > (4 if chart.benchmarks else 50)  # which spreads the marks that crowd near 1
    # Between two computed biases only the larger one's bound is sure, hence steps.
    biases, bounds = zip(*chart.points, (max(end, chart.points[-1][0]), 0), strict=True)
    ax.fill_between(biases, bounds, step="pre", color=BLUE, alpha=0.12, linewidth=0)
    bound = ax.step(biases, bounds, where="pre", color=BLUE, lw=1.4, zorder=3, label=f"At least ({chart.level} bound)")
    ax.set(xscale="log" if is_log else "linear", xlim=(1, end), ylim=(0, 1))
    _bias_axis(ax.xaxis, "Combined bias Γ·Θ·Δ", end)
    ax.set_ylabel(chart.counted)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    _remarks(chart, ax)
    if value is None:
        return
    uprights = [ax.axvline(value, color=VERMILION, ls="--", lw=1.1, label=f"Sensitivity value, {chart.shown_value}")]
    if chart.imbalance:
        label = f"Imbalance left, Γ = {numerals.plain(chart.imbalance)}" + _OFF * (chart.imbalance > end)
        uprights.append(ax.axvline(chart.imbalance, color=GREY, linestyle="-.", linewidth=0.9, label=label))
    estimate = []
    if chart.estimates:
        estimate = ax.plot(biases[:-1], chart.estimates, color="black", linestyle=":", linewidth=1.2, label="Estimate")
    handles = [*estimate, *bound, *uprights, *_benchmarks(chart, ax, end)]
    legend = ax.legend(handles=handles, loc="upper right", frameon=False, fontsize="small", borderaxespad=0)
    for text in legend.get_texts():
        text.set(**fonts.literal(text.get_text()))

    # Leave as much room above the curves as the legend needs.
    corner = legend.get_window_extent().min
    since, floor = ax.transData.inverted().transform(corner)
    floor = max(floor - 0.02, 0.3)
    tops = np.maximum(bounds[:-1], chart.estimates or 0)
    under = tops[max(int(np.searchsorted(biases, since)) - 1, 0) :].max(initial=1)
    ax.set_ylim(0, max(1.05 * tops.max(), under / (floor - 0.03)))
    for line in uprights:
        line.set_ydata([0, floor])


def _benchmarks(chart: Curve, ax: Axes, end: float) -> list[Line2D]:
    """The strongest are named in the legend, where names cannot collide as they would beside crowded marks."""
    names = shortened((name for name, _, _ in chart.benchmarks), 40)
    style: dict[str, Any] = {"ls": "", "color": "black", "mew": 0.8, "clip_on": False, "in_layout": False, "zorder": 4}
    marks = []
    for (name, gamma, least), marker in zip(chart.benchmarks, _MARKERS, strict=False):
        label = f"As strong as {names[name]} (Γ = {numerals.rounded_up(gamma)}{_OFF * (gamma > end)})"
        at = ([], []) if gamma > end else ([gamma], [least])
        marks += ax.plot(*at, marker=marker, ms=5, mfc="none", label=lines_for_figure(broken(label, 42)), **style)
    if rest := [(gamma, least) for _, gamma, least in chart.benchmarks[len(_MARKERS) :] if gamma <= end]:
        marks += ax.plot(*zip(*rest, strict=True), marker="|", ms=5, label="As strong as other covariates", **style)
    return marks


def draw_contour(chart: Curve, ax: Axes) -> None:
    """The bound depends on the product alone, so each contour is a hyperbola: a line, on log axes."""
    end = _end(chart)
    scale = "log" if end > 4 else "linear"
    ax.set(xscale=scale, yscale=scale, xlim=(1, end), ylim=(1, end))
    _bias_axis(ax.xaxis, "Hidden bias Γ", end)
    _bias_axis(ax.yaxis, "Selection and marginal effects Θ·Δ", end)
    _remarks(chart, ax)
    if (value := chart.sensitivity_value) is None:
        return
    contours = _contours(chart, value)
    shades = colormaps["Blues"](np.linspace(0.1, 0.55, len(contours) + 1))
    for (bias, least), shade in zip([(value, 0), *contours], shades, strict=True):
        gammas = np.geomspace(1, bias, 100)
        ax.fill_between(gammas, 1, bias / gammas, color=shade, linewidth=0)
        if least:
            ax.plot(gammas, bias / gammas, color=GREY, linewidth=0.6)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
            middle = math.sqrt(bias)
            ax.text(middle, middle, f"≥ {least:,}", ha="center", va="center", rotation=-45, size="small", bbox=box)
        else:
            label = f"Evidence ends: Γ·Θ·Δ = {chart.shown_value}"
            ax.plot(gammas, bias / gammas, color=VERMILION, linestyle="--", linewidth=1.3, label=label, zorder=3)
    ax.legend(loc="upper right", frameon=False, title=f"Labels: {chart.counted.lower()}, at least", alignment="right")


def _contours(chart: Curve, value: float) -> list[tuple[float, int]]:
    """For round bounds, the largest computed bias that still gives them. Crowded ones are left out."""
    top = chart.points[0][1]
    contours = []
    last = value
    lowest = list(accumulate((bound for _, bound in chart.points), min))  # the weighted bound may rise again
    for least in map(int, ticker.MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]).tick_values(0, top)):
        if 0 < least <= top:
            bias = max(bias for (bias, _), bound in zip(chart.points, lowest, strict=True) if bound >= least)
            if min(math.log(last / bias), math.log(bias) / 2) > 0.09 * math.log(value):
                contours.append((bias, least))
                last = bias
    return contours


def _end(chart: Curve, marks: Iterable[float] = ()) -> float:
    """Just past the sensitivity value, and past any mark that is not far beyond it."""
    if (value := chart.sensitivity_value) is None:
        return 2.0
    return max(math.pow(max([value, *(mark for mark in marks if mark < 3 * value - 2)]), 1.06), 1.001)


def _bias_axis(axis: Axis, label: str, end: float) -> None:
    """Plain numbers for ticks, starting at 1, which is no bias."""
    if axis.get_scale() == "log":
        subs = (1, 2, 3, 4, 5, 7) if end < 20 else (1, 2, 5) if end < 300 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=subs, numticks=6))
        axis.set_label_text(f"{label} (log scale)")
    else:
        axis.set_major_locator(ticker.FixedLocator(round_steps(end, 7)))
        axis.set_label_text(label)
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())


def _remarks(chart: Curve, ax: Axes) -> None:
    if chart.is_simulated:
        ax.set_title("Simulated data", loc="left", size="medium", color=GREY)
    if chart.sensitivity_value is None:
        ax.text(0.5, 0.5, chart.remark, transform=ax.transAxes, ha="center", va="center")

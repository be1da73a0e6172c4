"""The bound against bias: as a curve, and as contours over Γ and Θ·Δ."""

import math

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from casesquared._base import numerals
from casesquared._document.charts import Curve
from casesquared._plan.assumptions import round_steps

# From the Okabe-Ito palette, which colour-blind readers can tell apart. Line styles differ too.
BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#555555"


def draw_sensitivity(chart: Curve, ax: Axes) -> None:
    biases, bounds = zip(*chart.points, strict=True)
    end = _end(chart)
    # Between two computed biases only the larger one's bound is sure, hence steps.
    biases, bounds = (*biases, end), (*bounds, 0)
    ax.fill_between(biases, bounds, step="pre", color=BLUE, alpha=0.12, linewidth=0)
    ax.step(biases, bounds, where="pre", color=BLUE, linewidth=1.4, clip_on=False, zorder=3)
    ax.set(xscale="log" if end > 50 else "linear", xlim=(1, end), ylim=(0, 1.08 * max(bounds[0], 1)))
    _bias_axis(ax.xaxis, "Combined bias Γ·Θ·Δ", end)
    ax.set_ylabel(f"Cases caused, at least ({chart.level} bound)")
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    if (value := chart.sensitivity_value) is not None:
        ax.axvline(value, color=VERMILION, linestyle="--", linewidth=1.1)
        label = f"Sensitivity value\n{numerals.rounded_down(value)}"
        place = {"xycoords": ("data", "axes fraction"), "xytext": (-4, 0), "textcoords": "offset points"}
        ax.annotate(label, (value, 0.98), ha="right", va="top", **place)  # type: ignore[arg-type]
    _remarks(chart, ax)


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
            label = f"Evidence ends: Γ·Θ·Δ = {numerals.rounded_down(value)}"
            ax.plot(gammas, bias / gammas, color=VERMILION, linestyle="--", linewidth=1.3, label=label, zorder=3)
    ax.legend(loc="upper right", frameon=False, title="Labels: cases caused, at least", alignment="right")


def _contours(chart: Curve, value: float) -> list[tuple[float, int]]:
    """For round bounds, the largest computed bias that still gives them. Crowded ones are left out."""
    top = chart.points[0][1]
    contours = []
    last = value
    for least in map(int, ticker.MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]).tick_values(0, top)):
        if 0 < least <= top:
            bias = max(bias for bias, bound in chart.points if bound >= least)
            if min(math.log(last / bias), math.log(bias) / 2) > 0.09 * math.log(value):
                contours.append((bias, least))
                last = bias
    return contours


def _end(chart: Curve) -> float:
    value = chart.sensitivity_value
    return 2.0 if value is None else max(value**1.06, 1.001)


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
        remark = "No evidence of an effect:\nthe bound is 0 at every bias"
        ax.text(0.5, 0.5, remark, transform=ax.transAxes, ha="center", va="center")

"""The Love plot: standardized differences before and after matching."""

import numpy as np
from matplotlib.axes import Axes

from casesquared._document.charts import Difference, Differences
from casesquared._output.bias_plots import BLUE, GREY, VERMILION
from casesquared._output.escape import for_figure, printable
from casesquared._output.fonts import literal
from casesquared._output.text import cell_width

_MOST_ROWS = 45
_LINE = 28  # characters of a label on one line


def love_size(chart: Differences, width: float) -> tuple[float, float]:
    labels = [_label(row) for row in _rows(chart)]
    return width, 1.15 + sum(0.05 + 0.11 * (label.count("\n") + 1) for label in labels)


def draw_love(chart: Differences, ax: Axes) -> None:
    rows = _rows(chart)
    labels = [_label(row) for row in rows]
    heights = np.array([1.45 + label.count("\n") for label in labels])
    places = heights.cumsum() - heights / 2
    before, after = np.array([(row.before, row.after) for row in rows], float).reshape(-1, 2).T
    limit = 1.12 * max(np.nanmax(np.abs([*before, *after, 0])), 1.5 * chart.threshold)

    ax.axvspan(-chart.threshold, chart.threshold, color="#EEEEEE", linewidth=0)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.hlines(places, before, after, color="#BBBBBB", linewidth=0.8)
    ax.plot(before, places, "o", color=VERMILION, markerfacecolor="white", markersize=4.5, label="Before")
    ax.plot(after, places, "D", color=BLUE, markersize=3.3, label="After")
    for row, place in zip(rows, places, strict=True):
        if row.no_overlap:
            ax.text(limit, place, "no overlap", ha="right", va="center", size="small", color=VERMILION)

    ax.set_yticks(places, list(map(_escaped, labels)), **literal("".join(labels), size="small"))
    ax.tick_params(axis="y", length=0)
    ax.locator_params(axis="x", nbins=5)
    cut = f"\n(worst {len(rows)} of {len(chart.rows):,} rows)" if len(rows) < len(chart.rows) else ""
    ax.set(
        xlim=(-limit, limit),
        ylim=(max(heights.sum(), 1), 0),
        xlabel=f"Standardized difference,\nnarrow − marginal{cut}",
    )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, borderaxespad=0, handletextpad=0)


def _rows(chart: Differences) -> list[Difference]:
    """All that fit, in the table's order; otherwise those furthest from balance."""
    rows = chart.rows
    sizes = [(row.no_overlap, abs(row.after or 0), abs(row.before or 0)) for row in rows]
    worst = sorted(range(len(rows)), key=sizes.__getitem__, reverse=True)[:_MOST_ROWS]
    return [rows[place] for place in sorted(worst)]


def _label(row: Difference) -> str:
    """On one line if it fits, or else with the level on a second. What is still too long loses its middle."""
    name, level = printable(row.covariate), printable(row.level or "")
    if row.level is None:
        return _shortened(name)
    whole = f"{name}: {level}"
    return whole if cell_width(whole) <= _LINE else f"{_shortened(name)}:\n{_shortened(level)}"


def _shortened(text: str) -> str:
    keep = _LINE
    shown = text
    while cell_width(shown) > _LINE:
        keep -= 1
        shown = f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
    return shown


def _escaped(label: str) -> str:
    return "\n".join(map(for_figure, label.split("\n")))

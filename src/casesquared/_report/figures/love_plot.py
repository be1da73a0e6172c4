"""The Love plot: standardized differences before and after matching."""

import numpy as np
from matplotlib.axes import Axes

from casesquared._report.charts import Difference, Differences
from casesquared._report.escape import lines_for_figure
from casesquared._report.figures.bias_plots import BLUE, GREY, VERMILION
from casesquared._report.figures.fonts import literal
from casesquared._report.fitting import broken, cell_width, shortened

_MOST_ROWS = 45
_LINE = 32  # characters of a label on one line
_LONGEST = 70  # characters of a name or a level


def love_size(chart: Differences, width: float) -> tuple[float, float]:
    return width, 0.89 + 0.13 * len(_axis(chart)) + sum(0.05 + 0.11 * len(lines) for lines in _labels(_rows(chart)))


def draw_love(chart: Differences, ax: Axes) -> None:
    rows = _rows(chart)
    labels = list(map(lines_for_figure, _labels(rows)))
    heights = np.array([1.45 + label.count("\n") for label in labels])
    places = heights.cumsum() - heights / 2
    before, after = np.array([(row.before, row.after) for row in rows], float).reshape(-1, 2).T
    limit = 1.12 * max(np.nanmax(np.abs([*before, *after, 0])), 1.5 * chart.threshold)

    ax.axvspan(-chart.threshold, chart.threshold, color="#EEEEEE", linewidth=0)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.hlines(places, before, after, color="#BBBBBB", linewidth=0.8)
    if not np.isnan(before).all():
        ax.plot(before, places, "o", color=VERMILION, markerfacecolor="white", markersize=4.5, label="Before")
    ax.plot(after, places, "D", color=BLUE, markersize=3.3, label="After")
    for row, place in zip(rows, places, strict=True):
        if row.no_overlap:
            ax.text(limit, place, "no overlap", ha="right", va="center", size="small", color=VERMILION)

    ax.set_yticks(places, labels, **literal("".join(labels), size="small"))
    ax.tick_params(axis="y", length=0)
    ax.locator_params(axis="x", nbins=5)
    cut = f"\n(worst {len(rows)} of {len(chart.rows):,} rows)" if len(rows) < len(chart.rows) else ""
    ax.set(xlim=(-limit, limit), ylim=(max(heights.sum(), 1), 0))
    ax.set_xlabel(lines_for_figure(_axis(chart)) + cut, **literal("".join(chart.between)))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, borderaxespad=0, handletextpad=0)


def _axis(chart: Differences) -> list[str]:
    narrow, marginal = map(shortened(chart.between, _LONGEST).get, chart.between)
    whole = f"{narrow} − {marginal}"
    parts = [whole] if cell_width(whole) <= _LINE else [f"{narrow}", f"− {marginal}"]
    return ["Standardized difference,", *(line for part in parts for line in broken(part, _LINE))]


def _rows(chart: Differences) -> list[Difference]:
    """All that fit, in the table's order; otherwise those furthest from balance."""
    rows = chart.rows
    sizes = [(row.no_overlap, abs(row.after or 0), abs(row.before or 0)) for row in rows]
    worst = sorted(range(len(rows)), key=sizes.__getitem__, reverse=True)[:_MOST_ROWS]
    return [rows[place] for place in sorted(worst)]


def _labels(rows: list[Difference]) -> list[list[str]]:
    """Each on one line if it fits, or else with the level below the name."""
    names = shortened((row.covariate for row in rows), _LONGEST)
    levels = shortened((row.level or "" for row in rows), _LONGEST)
    labels = []
    for row in rows:
        parts = [names[row.covariate]] if row.level is None else [f"{names[row.covariate]}:", levels[row.level]]
        whole = " ".join(parts)
        labels.append([whole] if cell_width(whole) <= _LINE else [x for part in parts for x in broken(part, _LINE)])
    return labels

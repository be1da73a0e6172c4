"""The forest plot: an odds ratio with its limits on each line, and columns of text beside it."""

import math

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from casesquared._report.charts import Forest
from casesquared._report.escape import for_figure, lines_for_figure
from casesquared._report.figures import fonts
from casesquared._report.figures.bias_plots import BLUE, GREY
from casesquared._report.fitting import broken

_SIZE = 7.5
_LINE = 32  # characters of a label on one line
_LONG = 30  # rows, beyond which the axis is at the top too


def forest_size(chart: Forest) -> tuple[float, float]:
    return 6.5, 0.75 + 0.125 * float(_heights(chart).sum())


def draw_forest(chart: Forest, ax: Axes) -> None:
    heights = _heights(chart)
    places = heights.cumsum() - heights / 2
    numbers = np.array([(tree.odds_ratio, tree.low, tree.high) for tree in chart.trees], float)
    drawable = numbers[np.isfinite(numbers) & (numbers > 0)]
    least, most = drawable.min(initial=1 / 1.2), drawable.max(initial=1.2)
    room = (most / least) ** 0.07
    left, right = least / room, most * room
    ratios, lows, highs = numbers.T

    ax.set(xscale="log", xlim=(left, right), ylim=(heights.sum(), 0), yticks=[], xlabel=f"{chart.axis} (log scale)")
    ax.axvline(1, color=GREY, linewidth=0.7)
    ax.hlines(places, lows.clip(left, right), highs.clip(left, right), color=BLUE, linewidth=1.1)
    shown = (ratios > 0) & np.isfinite(ratios)
    ax.plot(ratios[shown], places[shown], "s", color=BLUE, markersize=4)
    for edge, marker, beyond in ((left, "<", lows == 0), (right, ">", np.isinf(highs))):
        ax.plot([edge] * beyond.sum(), places[beyond], marker, color=BLUE, ms=4, clip_on=False, in_layout=False)
    ax.spines["left"].set_visible(False)
    ax.set_xticks(_ticks(left, right))
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.grid(axis="x", color="#E4E4E4", linewidth=0.5)
    ax.set_axisbelow(True)
    ax.tick_params(axis="x", labeltop=len(places) > _LONG)

    style = fonts.literal("".join(tree.label for tree in chart.trees), size=_SIZE, ha="right")

    def column(edge: int, offset: float, heading: str, texts: list[str]) -> None:
        at = offset_copy(ax.get_yaxis_transform(), ax.figure, x=offset, units="points")  # type: ignore[arg-type]
        ax.text(edge, -0.2, for_figure(heading), transform=at, va="bottom", weight="bold", **style)
        widest = max(texts, key=lambda text: max(fonts.width(line, _SIZE) for line in text.split("\n")))
        for place, text in zip(places, texts, strict=True):
            # The layout would measure each of hundreds of texts, several times over.
            shown = lines_for_figure(text.split("\n"))
            ax.text(edge, place, shown, transform=at, va="center", in_layout=text == widest, **style)

    column(0, -8, "", ["\n".join(broken(tree.label, _LINE)) for tree in chart.trees])
    offset = 0.0
    for heading, *cells in zip(chart.header, *(tree.cells for tree in chart.trees), strict=True):
        offset += 12 + max(fonts.width(heading, _SIZE, bold=True), *(fonts.width(cell, _SIZE) for cell in cells))
        column(1, offset, heading, cells)


def _heights(chart: Forest) -> "np.ndarray[tuple[int], np.dtype[np.float64]]":
    """The height of each row, in lines of text."""
    return np.array([0.5 + len(broken(tree.label, _LINE)) for tree in chart.trees])


def _ticks(left: float, right: float) -> list[float]:
    """The finest round numbers, 1 among them, of which no more than seven fall on the axis."""
    powers = range(math.floor(math.log10(left)), math.ceil(math.log10(right)) + 1)
    choices = [[m * 10.0**p for p in powers for m in each] for each in ((1, 1.2, 1.5, 2, 3, 5, 8), (1, 2, 5))]
    choices += [[10.0**p for p in powers if p % step == 0] for step in range(1, len(powers) + 1)]
    inside = ([tick for tick in ticks if left <= tick <= right] for ticks in choices)
    return next(ticks for ticks in inside if len(ticks) <= (7 if right / left < 1000 else 5))

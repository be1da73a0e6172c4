"""The flow diagram that STROBE asks for: a column of boxes, and beside it the cases that leave."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from casesquared._report.charts import FlowChart
from casesquared._report.escape import for_figure
from casesquared._report.figures import fonts
from casesquared._report.fitting import broken

# Lengths are in points.
_SIZE, _LEADING, _PADDING, _GAP, _MARGIN = 8, 11.5, 6, 12, 4
_HANGING = 8


class _Line(NamedTuple):
    text: str
    is_heading: bool
    indent: float


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    lines: list[_Line]

    @property
    def bottom(self) -> float:
        return self.top + _LEADING * len(self.lines) + 2 * _PADDING


def flow_size(chart: FlowChart) -> tuple[float, float]:
    width, height = _extent(*_boxes(chart))
    return (width + 2 * _MARGIN) / 72, (height + 2 * _MARGIN) / 72


def draw_flow(chart: FlowChart, ax: Axes) -> None:
    steps, sides = _boxes(chart)
    width, height = _extent(steps, sides)
    ax.set(xlim=(0, width), ylim=(height, 0))
    ax.set_axis_off()
    style = fonts.literal("".join(line.text for box in steps + sides for line in box.lines), size=_SIZE)
    for box in steps + sides:
        shape = (box.left, box.top), box.width, box.bottom - box.top
        fill = "white" if box.left else "#EAF3F9"
        ax.add_patch(Rectangle(*shape, facecolor=fill, edgecolor="black", linewidth=0.7, clip_on=False))
        for place, line in enumerate(box.lines):
            x, y = box.left + _PADDING + line.indent, box.top + _PADDING + _LEADING * (place + 0.75)
            ax.text(x, y, for_figure(line.text), weight="bold" if line.is_heading else "normal", **style)
    middle = steps[0].width / 2
    arrows = [((middle, above.bottom), (middle, below.top)) for above, below in pairwise(steps)]
    arrows += [((middle, (box.top + box.bottom) / 2), (box.left, (box.top + box.bottom) / 2)) for box in sides]
    for start, end in arrows:
        arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", end, start, arrowprops=arrow, annotation_clip=False)
    for artist in (*ax.texts, *ax.patches):
        artist.set_in_layout(False)  # the Axes must fill the figure, for its unit to be a point


def _boxes(chart: FlowChart) -> tuple[list[_Box], list[_Box]]:
    """The boxes of the steps, and those at the side. Each column is as wide as its longest line."""
    texts = [(_lines(step.lines, 46), _lines(step.left, 62)) for step in chart.steps]
    main, side = (_width([line for lines in column for line in lines]) for column in zip(*texts, strict=True))
    steps, sides, top = [], [], 0.0
    for lines, left in texts:
        if left:
            sides.append(_Box(main / 2 + 3 * _GAP, top, side, left))
            top = sides[-1].bottom + _GAP
        steps.append(_Box(0, top, main, lines))
        top = steps[-1].bottom + _GAP
    return steps, sides


def _lines(texts: Sequence[str], most: int) -> list[_Line]:
    return [
        _Line(part, place == 0, _HANGING * bool(later))
        for place, text in enumerate(texts)
        for later, part in enumerate(broken(text, most))
    ]


def _width(lines: Sequence[_Line]) -> float:
    widths = (line.indent + fonts.width(line.text, _SIZE, bold=line.is_heading) for line in lines)
    return 1.04 * max(widths, default=0) + 2 * _PADDING  # letters snap to pixels, which can widen them


def _extent(steps: list[_Box], sides: list[_Box]) -> tuple[float, float]:
    return max(box.left + box.width for box in steps + sides), steps[-1].bottom

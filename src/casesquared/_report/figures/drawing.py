"""The figures, and how they get onto a user's Axes or into files."""

import io
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import casesquared._report.figures.backend  # noqa: F401

# isort: split
import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from casesquared._base.errors import InputError
from casesquared._report.blocks import Chart, Rendered
from casesquared._report.figures.bias_plots import bias_size, draw_contour, draw_sensitivity
from casesquared._report.figures.flow_plot import draw_flow, flow_size
from casesquared._report.figures.forest_plot import draw_forest, forest_size
from casesquared._report.figures.love_plot import draw_love, love_size
from casesquared._report.figures.power_plot import draw_power, power_size

_COLUMN = 3.5  # inches: one journal column
_DPI, _LEAST_DPI = 300, 72
_MOST_DOTS = 32_000  # on a side. Many programs open no longer picture, so a very long figure gets fewer to the inch.
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",  # text stays text, for editing, searching and scripts that our fonts lack
    "text.hinting": "no_hinting",  # fitting letters to the dots takes long, and does not show in print
}


class Plot(NamedTuple):
    draw: Callable[[Any, Axes], None]
    size: Callable[[Any], tuple[float, float]]


_PLOTS = {
    "sensitivity": Plot(draw_sensitivity, lambda chart: bias_size(chart, _COLUMN)),
    "contour": Plot(draw_contour, lambda chart: bias_size(chart, _COLUMN)),
    "love": Plot(draw_love, lambda chart: love_size(chart, _COLUMN)),
    "flow": Plot(draw_flow, flow_size),
    "forest": Plot(draw_forest, forest_size),
    "power": Plot(draw_power, lambda chart: power_size(chart, _COLUMN)),
}


def on_axes(chart: Chart, ax: Axes | None) -> Axes:
    """A user's Axes keeps the user's style."""
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
        _PLOTS[chart.name].draw(chart, ax)
        return ax
    from matplotlib import pyplot

    with mpl.rc_context(_STYLE):
        return on_axes(chart, pyplot.subplots(figsize=_PLOTS[chart.name].size(chart), layout="constrained", dpi=150)[1])


def rendered(chart: Chart) -> Rendered:
    svg = io.StringIO()
    with _own_style(chart.name):
        size = _PLOTS[chart.name].size(chart)
        dpi = min(_DPI, int(_MOST_DOTS / max(size)))
        if dpi < _LEAST_DPI:
            raise InputError("It has too many rows for one picture; the tables have them all.")
        figure = Figure(figsize=size, dpi=dpi)
        canvas = FigureCanvasAgg(figure)
        _PLOTS[chart.name].draw(chart, figure.subplots())
        ConstrainedLayoutEngine().execute(figure)  # a figure that owns its engine is drawn twice for each file
        canvas.draw()  # type: ignore[no-untyped-call]
        png = _png(canvas.buffer_rgba(), dpi)  # type: ignore[no-untyped-call]
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Rendered(svg.getvalue(), png)


def _png(dots: memoryview, dpi: int) -> bytes:
    png, picture = io.BytesIO(), Image.fromarray(np.asarray(dots)).convert("RGB")
    picture.save(png, "png", dpi=(dpi, dpi), compress_type=zlib.Z_RLE)  # quick, and good for flat colours
    return png.getvalue()


@contextmanager
def _own_style(name: str) -> Iterator[None]:
    """Saved figures are the same whatever the user's settings. The salt makes their ids repeatable and distinct."""
    with mpl.style.context(["default", _STYLE | {"svg.hashsalt": name}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # see fonts.py
        yield

"""The figures, and how they get onto a user's Axes or into files."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from casesquared._base.errors import InputError
from casesquared._output.bias_plots import draw_contour, draw_sensitivity
from casesquared._output.love_plot import draw_love, love_size

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result

_COLUMN = 3.5  # inches: one journal column
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",  # text stays text, for editing, searching and scripts that our fonts lack
}


@dataclass(frozen=True)
class Plot:
    name: str
    draw: Callable[[Any, Axes], None]
    size: Callable[[Any], tuple[float, float]]


SENSITIVITY = Plot("sensitivity", draw_sensitivity, lambda _: (_COLUMN, 3.3))
CONTOUR = Plot("contour", draw_contour, lambda _: (_COLUMN, 3.3))
LOVE = Plot("love", draw_love, lambda outcome: love_size(outcome, _COLUMN))


@dataclass(frozen=True)
class Rendered:
    svg: str
    png: bytes


def applicable(result: "Result") -> list[Plot]:
    return [SENSITIVITY, CONTOUR, LOVE] if result._balance else [SENSITIVITY, CONTOUR]


def on_axes(plot: Plot, outcome: "Outcome", ax: Axes | None) -> Axes:
    """A user's Axes keeps the user's style."""
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
        plot.draw(outcome, ax)
        return ax
    from matplotlib import pyplot

    with mpl.rc_context(_STYLE):
        return on_axes(plot, outcome, pyplot.subplots(figsize=plot.size(outcome), layout="constrained", dpi=150)[1])


def rendered(plot: Plot, outcome: "Outcome") -> Rendered:
    svg, png = io.StringIO(), io.BytesIO()
    with _own_style(plot):
        figure = Figure(figsize=plot.size(outcome), layout="constrained")
        plot.draw(outcome, figure.subplots())
        figure.savefig(png, format="png", dpi=300)
        figure.set_layout_engine("none")
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Rendered(svg.getvalue(), png.getvalue())


@contextmanager
def _own_style(plot: Plot) -> Iterator[None]:
    """Saved figures are the same whatever the user's settings. The salt makes their ids repeatable and distinct."""
    with mpl.style.context(["default", _STYLE | {"svg.hashsalt": plot.name}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # see fonts.py
        yield

"""What the figures draw. All their text is the user's own, or may hold it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from casesquared._report.blocks import Chart


@dataclass(frozen=True)
class Curve(Chart):
    name = "sensitivity"
    points: Sequence[tuple[float, int]]
    """Each bound holds from the bias before it up to its own."""
    estimates: Sequence[float]
    """The estimate at each of the same biases. The list is empty if the estimate is not to be shown."""
    benchmarks: Sequence[tuple[str, float, int]]
    """A covariate, the Γ of a confounder as strong, and the bound there. The strongest comes first."""
    imbalance: float | None
    """The imbalance Γ, where it matters."""
    sensitivity_value: float | None
    shown_value: str
    """The sensitivity value as the text gives it."""
    level: str
    counted: str
    """Such as "Cases caused"."""
    remark: str
    """Stands in place of the curve when there is no sensitivity value."""
    is_simulated: bool


class Contours(Curve):
    name = "contour"


class Difference(NamedTuple):
    covariate: str
    level: str | None
    before: float | None
    after: float | None
    no_overlap: bool


@dataclass(frozen=True)
class Differences(Chart):
    name = "love"
    rows: Sequence[Difference]
    between: tuple[str, str]
    """The words for the narrow and for the marginal cases."""
    threshold: float


class Step(NamedTuple):
    """A box of the flow diagram, and the cases that leave on the way to it from the box before."""

    lines: Sequence[str]
    """The first is its heading."""
    left: Sequence[str] = ()
    """A heading, then a line for each reason."""


@dataclass(frozen=True)
class FlowChart(Chart):
    name = "flow"
    steps: Sequence[Step]


class Tree(NamedTuple):
    """A line of the forest plot. Its numbers may be 0 or infinite, and are None where there is nothing to draw."""

    label: str
    odds_ratio: float | None
    low: float | None
    high: float | None
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Forest(Chart):
    name = "forest"
    trees: Sequence[Tree]
    axis: str
    header: tuple[str, ...]
    """The headings of the columns of text beside the plot."""


class PowerLine(NamedTuple):
    label: str
    sizes: Sequence[int]
    """Numbers of narrow cases."""
    powers: Sequence[float]
    planned: int | None
    """The size to mark."""


@dataclass(frozen=True)
class PowerCurves(Chart):
    name = "power"
    lines: Sequence[PowerLine]
    odds_ratio: str
    wanted: float | None
    """The power that was asked for."""
    is_log: bool

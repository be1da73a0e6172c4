"""What the figures draw. All their text is the user's own, or may hold it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from casesquared._base.errors import InputError
from casesquared._document.blocks import Chart
from casesquared._document.view import ResultView, View
from casesquared._findings.balance import SMD_THRESHOLD

# An exact or described column with more levels is likely to name crashes, households or people.
_MOST_LEVELS = 60


@dataclass(frozen=True)
class Curve(Chart):
    name = "sensitivity"
    points: Sequence[tuple[float, int]]
    """Each bound holds from the bias before it up to its own."""
    estimates: Sequence[float]
    """At the same biases. Empty if the estimate is not to be shown."""
    benchmarks: Sequence[tuple[str, float, int]]
    """A covariate, the Γ of a confounder as strong, and the bound there. The strongest comes first."""
    imbalance: float | None
    """The imbalance Γ, where it matters."""
    sensitivity_value: float | None
    shown_value: str
    """That value as the text gives it."""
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
    threshold: float = SMD_THRESHOLD


class Step(NamedTuple):
    """A box of the flow diagram, and the cases that leave on the way to it from the box before."""

    lines: Sequence[str]
    """The first is its heading."""
    left: Sequence[str] = ()
    """A heading, then a line for each reason."""


@dataclass(frozen=True)
class Flow(Chart):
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
    """Of the columns of text beside the plot."""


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


def curve(view: ResultView, kind: type[Curve]) -> Curve:
    found, value = view.found, view.found.sensitivity_value
    marks = sorted(found.benchmarks, key=lambda row: -row.gamma)
    hides = view.hidden.cells or view.hidden.uninformative
    is_current = found.estimate is not None and found.estimate.rough is not None  # as the table of bounds has them
    allows = view.headline is not found.without_bias
    return kind(
        points=found.curve,
        estimates=[view.inference.estimate(*point) for point in found.curve if is_current and not (hides or allows)],
        benchmarks=[(view.name(row.covariate), row.gamma, row.at_least) for row in marks],
        imbalance=view.headline.gamma if allows else None,
        sensitivity_value=value,
        shown_value=view.bias(value) if value else "",
        level=view.level,
        counted=f"Cases {view.attributed}",
        remark="No evidence of an effect:\nthe bound is 0 at every bias"
        if view.has_information
        else f"No information:\n{view.design.sameness}",
        is_simulated=found.true_effect is not None,
    )


def differences(view: View) -> Differences:
    if not view.found.balance_rows:
        raise InputError("There is no balance to plot, since the design has no covariates or exact columns.")
    unlisted, hidden = too_fine(view), view.hidden
    return Differences(
        [
            Difference(
                view.name(row.covariate),
                row.level,
                None if (row.covariate, row.level) in hidden.earlier else row.smd_before,
                hidden.smd_after(row),
                row.no_overlap_after or (row.no_overlap_before and (row.covariate, row.level) not in hidden.earlier),
            )
            for row in view.found.balance_rows
            if (row.level is None or row.covariate not in unlisted) and (row.covariate, row.level) not in hidden.levels
        ]
    )


def too_fine(view: View) -> dict[str, int]:
    """The columns whose levels are not listed, and how many each has."""
    sizes = Counter(row.covariate for row in view.found.balance_rows if row.level is not None)
    described = (row.covariate for row in view.found.balance_rows if row.described)
    return {name: sizes[name] for name in (*view.found.design.exact, *described) if sizes[name] > _MOST_LEVELS}

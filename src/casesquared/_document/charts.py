"""What the figures draw. All their text is the user's own, or may hold it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from casesquared._base.errors import InputError
from casesquared._document.blocks import Chart
from casesquared._document.report import Results
from casesquared._document.view import View, beside
from casesquared._findings.balance import SMD_THRESHOLD
from casesquared._sharing.hidden import is_hidden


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
    between: tuple[str, str]
    """The words for the narrow and for the marginal cases."""
    threshold: float = SMD_THRESHOLD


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


def curve(view: View, kind: type[Curve]) -> Curve:
    found, value = view.found, view.found.sensitivity_value
    points, estimates = found.curve_and_estimates()
    marks = sorted(found.benchmarks, key=lambda row: -row.gamma)
    remark = "No evidence of an effect:\nthe bound is 0 at every bias"
    return kind(
        points=points,
        estimates=estimates,
        benchmarks=[(view.name(row.covariate), row.gamma, row.at_least) for row in marks],
        imbalance=view.headline.gamma if view.headline.gamma > 1 else None,
        sensitivity_value=value,
        shown_value=view.bias(value) if value else "",
        level=view.level,
        counted=f"Cases {view.attributed}",
        remark=remark if view.has_information else f"No information:\n{view.design.sameness}",
        is_simulated=found.true_effect is not None,
    )


def differences(view: View) -> Differences:
    if not view.found.levels.largest:
        raise InputError("There is no balance to plot, since the design has no covariates or exact columns.")
    rows = []
    for row in (row for row in view.found.levels.rows if not is_hidden(row.smd_after)):
        before, is_apart = None if is_hidden(row.smd_before) else row.smd_before, row.no_overlap_before
        rows.append(
            Difference(view.name(row.covariate), row.level, before, row.smd_after, is_apart or row.no_overlap_after)
        )
    return Differences(rows, (view.narrow, view.marginal))


def forest(report: Results) -> Forest:
    trees, one = [], report.one
    for label, _, view in report.entries:
        if view is None or not view.has_information:
            trees.append(Tree(label, None, None, None, ("no information", "")))
            continue
        ratio = view.found.odds_ratio
        numbers = (None, None, None) if is_hidden(ratio.estimate) else (ratio.estimate, ratio.low, ratio.high)
        trees.append(Tree(label, *numbers, (beside(*view.ratio(ratio)), f"{view.headline.at_least:,}")))
    axis = "Odds ratio for lacking the exposure" if one.is_protective else "Odds ratio"
    return Forest(trees, axis, (f"OR ({one.level} CI)", f"{one.attributed.title()} at least"))

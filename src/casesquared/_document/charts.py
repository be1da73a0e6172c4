"""What the figures draw."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from casesquared._base.errors import InputError
from casesquared._document.blocks import Chart
from casesquared._document.view import ResultView, View
from casesquared._findings.balance import BalanceRow

# An exact column with more levels is likely to name crashes, households or people.
_MOST_EXACT_LEVELS = 60


@dataclass(frozen=True)
class Curve(Chart):
    name = "sensitivity"
    points: Sequence[tuple[float, int]]
    sensitivity_value: float | None
    level: str
    is_simulated: bool


class Contours(Curve):
    name = "contour"


@dataclass(frozen=True)
class Differences(Chart):
    name = "love"
    rows: Sequence[BalanceRow]


def curve(view: ResultView, kind: type[Curve]) -> Curve:
    return kind(view.found.curve, view.found.sensitivity_value, view.level, view.found.true_effect is not None)


def differences(view: View) -> Differences:
    if not view.found.balance_rows:
        raise InputError("There is no balance to plot, since the design has no covariates or exact columns.")
    unlisted = too_fine(view)
    return Differences([row for row in view.found.balance_rows if row.covariate not in unlisted])


def too_fine(view: View) -> dict[str, int]:
    """The exact columns whose levels are not listed, and how many each has."""
    sizes = Counter(row.covariate for row in view.found.balance_rows)
    return {name: sizes[name] for name in view.found.design.exact if sizes[name] > _MOST_EXACT_LEVELS}

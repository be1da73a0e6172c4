"""The plain values that make up a result. Each is a key of the JSON output, field for field."""

import math
from dataclasses import dataclass
from typing import Literal

from casesquared._inference.study import Bound

SMALL_STRATA = " By stratum, with small counts: "
"""Opens the end of a warning that could single out a person. Pages that get passed around leave that end out."""

SMD_THRESHOLD = 0.1
"""The standardized difference above which a covariate counts as out of balance."""


@dataclass(frozen=True)
class Rows:
    """What became of the rows of the input. `analyzed` and `excluded` add up to `read`."""

    read: int
    analyzed: int
    excluded: dict[str, int]
    """The rows left out for each reason."""


@dataclass(frozen=True)
class Shortage:
    """A stratum in which narrow cases were left without a marginal case."""

    stratum: str
    unmatched_narrow: int


@dataclass(frozen=True)
class DesignSummary:
    """How the cases were put into tables. `sets`, `narrow` and `marginal` count tables with both types."""

    kind: str
    sets: int
    narrow: int
    marginal: int
    unmatched_narrow: int = 0
    unmatched_marginal: int = 0
    unmatched_by_stratum: tuple[Shortage, ...] = ()
    covariates: tuple[str, ...] = ()
    exact: tuple[str, ...] = ()
    set: str | None = None
    calipers: dict[str, float] | None = None
    ratio: int | None = None
    seed: int | None = None
    total_distance: float | None = None
    optimality_tolerance: float | None = None
    """By the duals, over all pairs, no exchange of partners gains more than this for each pair that it moves."""


@dataclass(frozen=True)
class Pooled:
    """The sum of a matched study's tables, analysed as one table. It can overstate the effect."""

    sensitivity_value: float | None
    bounds: tuple[Bound, ...]


@dataclass(frozen=True)
class Summary:
    """One group of cases on one line of the balance table: a level's count, or a number's quartiles."""

    n: int
    """The cases at the level, or with the number observed. The rest weigh them as the differences do."""
    percent: float | None = None
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    missing: int | None = None


@dataclass(frozen=True)
class BalanceRow:
    """One level, or one numeric column. A difference is None if a group has no values, or there is no overlap."""

    covariate: str
    level: str | None
    kind: Literal["level", "missing", "number", "date"]
    smd_before: float | None
    smd_after: float | None
    no_overlap_before: bool
    no_overlap_after: bool
    narrow_before: Summary
    marginal_before: Summary
    narrow_after: Summary
    marginal_after: Summary

    @property
    def imbalance(self) -> float:
        """The size of the difference that is left; infinite if there is no overlap."""
        return math.inf if self.no_overlap_after else abs(self.smd_after or 0)


@dataclass(frozen=True)
class BalanceTest:
    """Whether the covariates still tell narrow from marginal cases within sets."""

    p_value: float
    log10_p_value: float
    residual_sensitivity_value: float
    """The imbalance that is left, on the scale of Γ; 1 if the test does not reject."""


@dataclass(frozen=True)
class Spread:
    """A ratio over all analysed cases."""

    median: float
    p95: float
    max: float


@dataclass(frozen=True)
class Calibration:
    """Ceilings for Θ and Δ, not estimates: what they would be if the whole association were selection."""

    log_odds_ratio: float
    standard_error: float
    log_likelihood: float
    theta: Spread
    delta: Spread
    adjusted_for: tuple[str, ...]
    cluster: str | None
    cluster_sd: float | None
    caveat: str


@dataclass(frozen=True)
class Source:
    """What reproduces a result."""

    version: str
    command: str
    file: str | None = None
    sha256: str | None = None

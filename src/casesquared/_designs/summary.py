"""What a design made of the cases, as the result holds it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shortage:
    """A stratum in which narrow cases were left without a marginal case."""

    stratum: str
    unmatched_narrow: int


@dataclass(frozen=True)
class Shape:
    """How many of the sets have just these numbers of narrow and marginal cases."""

    narrow: int
    marginal: int
    sets: int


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
    min_marginal: int | None = None
    max_smd: float | None = None
    unbalanced: tuple[str, ...] | None = None
    """The covariates that the balanced design could not bring within `max_smd`."""
    effective_marginal: int | None = None
    """Kish's effective number of marginal cases, weighted as in the balance table."""
    shapes: tuple[Shape, ...] | None = None
    """The shapes of the sets that the user gave, the commonest first."""
    bands: dict[str, str] | None = None
    """For each adjusted column that is in bands, those in words: "by ISO week"."""
    cluster: str | None = None
    weight: str | None = None
    imputations: int | None = None
    design_effect: float | None = None
    """By how much clusters and imputation multiply the variance of the adjusted analysis's log odds ratio."""
    degrees_of_freedom: float | None = None

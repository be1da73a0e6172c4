"""What the documents need to know of the user's wishes, so that a loaded result reads as it did."""

from dataclasses import dataclass, field

import numpy as np

from casesquared._base.messages import Message
from casesquared._method.analysis import Analysis


@dataclass(frozen=True)
class Presentation:
    narrow: str | None = None
    """The user's words for the narrow cases. A file's own label names only the column."""
    exposure: str | None = None
    marginal: str | None = field(default=None, kw_only=True)
    values: dict[str, dict[str, str]] | None = field(default=None, kw_only=True)
    """For a column, the user's words for its values."""
    units: dict[str, str] | None = None
    """The unit, days or months, of each caliper on dates."""
    suppress_below: int | None = None
    unmatched: tuple[int, ...] | None = None
    """The 2×2 table of the cases in no set. It is kept only so that its small counts can be protected."""
    private: dict[str, Message] = field(default_factory=dict, compare=False, metadata={"stored": False})
    """For a column, the values on each side, which may be free text. They are for the analyst, and not stored."""
    id: str | None = None
    """The column of ids."""
    withheld: tuple[str, ...] | None = None
    """The columns in which an option names a value that is not known to be common. Releases up to 0.2.0 lack it."""
    common: tuple[str, ...] | None = None
    """The values, as typed or as read, that are known to be common. Releases up to 0.3.0 lack it."""


def presentation(analysis: Analysis) -> Presentation:
    plan = analysis.plan
    if not analysis.has_cases:
        return Presentation(suppress_below=plan.suppress_below)
    cases, given = analysis.cases, {words for _, words in plan.label}
    narrow, exposure = (
        words if sides and (words := cases.labels.words.get(sides.column)) in given else None
        for sides in (cases.labels.case, cases.labels.exposure)
    )
    units = {caliper.column.name: caliper.unit for caliper in cases.calipers if caliper.unit}
    private = {each.column: each.private for each in cases.readings if each.private}
    unmatched = None
    if plan.suppress_below and cases.exposed is not None:
        cells = np.bincount(2 * ~cases.narrow + ~cases.exposed, cases.counts * (analysis.sets.numbers == 0), 4)
        unmatched = tuple(map(int, cells))
    return Presentation(
        narrow,
        exposure,
        dict(units) or None,
        plan.suppress_below,
        unmatched,
        private,
        marginal=plan.label_marginal,
        values=cases.value_words or None,
        id=cases.id_column,
        withheld=cases.withheld,
        common=cases.common,
    )

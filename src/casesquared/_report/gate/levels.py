"""The part of the gate that the balance table passes: which levels are named, and which of their counts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, repeat
from typing import NamedTuple

from casesquared._base.limits import FEWEST_TO_NAME, MOST_LEVELS_TO_NAME
from casesquared._base.wording import is_plain
from casesquared._designs.choice import DESIGNS
from casesquared._method.balance.table import SMD_THRESHOLD, BalanceRow, Summary
from casesquared._report.gate.hidden import hide
from casesquared._report.gate.suppression import Suppression, hidden_levels
from casesquared._results.findings import DesignFindings

GROUPS = ("narrow_before", "marginal_before", "narrow_after", "marginal_after")
POOLED = "Other (rare)"
_FEW_LEVELS = 5
"""A column with more, and with fewer than two cases to a level, is likely to name households or people."""


class Largest(NamedTuple):
    """The largest standardized difference that is left in a column, among all its levels."""

    size: float
    is_rounded_up: bool
    is_described: bool


@dataclass
class Levels:
    rows: list[BalanceRow] = field(default_factory=list)
    largest: dict[str, Largest] = field(default_factory=dict)
    """The largest difference of every column, in the table's order."""
    unlisted: dict[str, int] = field(default_factory=dict)
    """The columns that are too fine to list, and how many levels each has."""
    listed: set[str] = field(default_factory=set)
    """The levels that are named, as the data spell them."""
    guarded: set[str] = field(default_factory=set)
    """The columns in which something is hidden."""
    is_weighted: bool = False
    """Whether the percentages of the marginal cases after the design are other than those of their counts."""


def shown_levels(
    found: DesignFindings, rule: Suppression, words: Callable[[str, str], str], *, is_shared: bool
) -> Levels:
    shown, cases = Levels(), found.rows.analyzed if found.rows else 0
    shown.is_weighted = any(map(_is_weighted, found.balance_rows, repeat(found.design.marginal)))
    is_of_unexposed = DESIGNS[found.design.kind].weighs_cases
    for column, grouped in groupby(found.balance_rows, key=lambda row: row.covariate):
        every = list(grouped)
        size = sum(row.kind == "level" for row in every)
        is_id = column == found.presentation.id
        if is_id or size > min(MOST_LEVELS_TO_NAME, max(cases / 2, _FEW_LEVELS)):
            shown.unlisted[column] = size or cases
            rows = [row for row in every if row.level is None and not is_id]
        else:
            rare = [row for row in every if is_shared and _is_rare(row, rule.below)]
            rows = _pooled(every, rare, has_after=not is_of_unexposed)
        whole, earlier = hidden_levels(rule, rows)
        if earlier or (rule.below and rows != every) or (is_of_unexposed and rule.cells):
            shown.guarded.add(column)
        shown.listed |= {row.level for row in rows if row.level}
        for row in rows:
            hidden = _hidden(row, row in whole, row in earlier, column in shown.guarded)
            # Differences between the unexposed cases are fractions of the hidden counts of those.
            hidden = hide(hidden, is_of_unexposed and rule.cells, "smd_unexposed", "smd_after")
            shown.rows.append(replace(hidden, level=row.level and words(column, row.level)))
        largest, is_coarse = max(row.imbalance for row in every), column in shown.guarded
        if is_coarse and math.isfinite(largest):
            largest = math.ceil(10 * largest) / 10
        shown.largest[column] = Largest(largest, is_coarse, bool(every[0].described))
    return shown


def _is_weighted(row: BalanceRow, marginal: int) -> bool:
    after = row.marginal_after
    return after.percent is not None and not math.isclose(after.percent, 100 * after.n / marginal, abs_tol=0.01)


def _hidden(row: BalanceRow, whole: bool, earlier: bool, is_guarded: bool) -> BalanceRow:
    if row.level is None and is_guarded:  # The size of a number's groups would give back how many are missing.
        row = replace(row, **{group: hide(getattr(row, group), True, "n", "missing") for group in GROUPS})
    if earlier:
        # It is divided by a spread from before the design, so all its digits would give those counts back.
        after = row.smd_after and round(row.smd_after, 2) + 0.0
        if after and row.imbalance > SMD_THRESHOLD >= abs(after):  # rounding must not bring it within the threshold
            after += math.copysign(0.01, after)
        row = hide(
            replace(row, smd_before=0.0, no_overlap_before=False, smd_after=after),
            True,
            "smd_before",
            "smd_unexposed",
            *GROUPS[:2],
        )
    if whole:
        row = hide(replace(row, smd_after=0.0, no_overlap_after=False), True, "smd_after", *GROUPS[2:])
    return row


def _is_rare(row: BalanceRow, below: int) -> bool:
    """Without --suppress-below, a level that could name nobody is always named."""
    if row.kind != "level" or (not below and is_plain(row.level or "")):
        return False
    return row.narrow_before.n + row.marginal_before.n < max(below, FEWEST_TO_NAME)


def _pooled(rows: Sequence[BalanceRow], rare: Sequence[BalanceRow], *, has_after: bool) -> list[BalanceRow]:
    """The levels that too few cases hold become one, since the name of a level can be that of one person's job."""
    if not rare:
        return list(rows)
    groups = [[getattr(row, group) for row in rare] for group in GROUPS]
    sums = [Summary(sum(each.n for each in group), sum(each.percent for each in group)) for group in groups]
    shares = [(each.percent or 0) / 100 for each in sums]
    spread = math.sqrt(max(sum(share * (1 - share) for share in shares[:2]), 0) / 2)
    before, after = ((shares[at] - shares[at + 1]) / spread if spread > 1e-6 else None for at in (0, 2))
    after = after if has_after else None
    pool = BalanceRow(rare[0].covariate, "level", before, after, False, False, *sums, level=POOLED)
    kept = [row for row in rows if row not in rare]
    return sorted([*kept, replace(pool, described=rare[0].described)], key=lambda row: row.kind == "missing")

"""Which counts a shared document hides: the small ones, and enough others that no sum or share gives them back.

Whatever is hidden beside a small count adds up, with it, to at least the threshold. So subtracting what is shown
from a total yields no small count either. Bounds and p-values stay, although they are functions of the counts.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from casesquared._findings.balance import BalanceRow
from casesquared._findings.findings import DesignFindings, Findings

MARK = "‡"
_Key = TypeVar("_Key")
_Level = tuple[str, str | None]


@dataclass(frozen=True)
class Hidden:
    below: int = 0
    read: bool = False
    reasons: frozenset[str] = frozenset()
    """Of the exclusions whose counts are hidden."""
    before: bool = False
    """The analysed cases, and those of them that are in no set."""
    after: bool = False
    """The cases in the sets."""
    cells: bool = False
    """The 2×2 table, with the odds ratios, estimates and shares that would give it back."""
    crude: bool = False
    """The crude odds ratio, which gives the table of all cases, and so that of the cases in no set."""
    uninformative: bool = False
    """Exposed narrow cases in tables with no unexposed marginal case. The estimate's slope in the bias would tell."""
    levels: frozenset[_Level] = frozenset()
    """Rows of the balance table. They go whole, since a standardized difference gives one share from the other."""
    earlier: frozenset[_Level] = frozenset()
    """Those rows, and the others whose cells before the design are hidden."""

    def any_small(self, counts: Iterable[int]) -> bool:
        return any(0 < count < self.below for count in counts)

    def smd_after(self, row: BalanceRow) -> float | None:
        """It is divided by a spread from before the design, so all its digits would give those counts back."""
        is_coarse = row.smd_after is not None and (row.covariate, row.level) in self.earlier
        return round(row.smd_after or 0, 2) + 0.0 if is_coarse else row.smd_after

    @property
    def key(self) -> str:
        return f"{MARK} Hidden: a count below {self.below}, or a number from which one could be worked out."


def hidden_in(found: DesignFindings) -> Hidden:
    rule, made = Hidden(found.presentation.suppress_below or 0), found.design
    if not rule.below:
        return rule
    after = rule.any_small([made.narrow, made.marginal])
    before = after or rule.any_small([made.unmatched_narrow, made.unmatched_marginal])
    excluded = {reason: [count] for reason, count in (found.rows.excluded if found.rows else {}).items()}
    reasons = _pooled(rule, excluded)
    total = sum(excluded[reason][0] for reason in reasons)
    read = before or rule.any_small([total]) or 0 < total == len(reasons)
    if read:  # with no total to subtract from, no other count needs to go
        reasons = {reason for reason in reasons if rule.any_small(excluded[reason])}
    cells, uninformative = after, False
    if isinstance(found, Findings):
        cells = cells or rule.any_small([*found.table, *(pairs(found) or ())])
        missed = found.estimate.uninformative_exposed_narrow if found.estimate else 0
        uninformative = rule.any_small([missed, found.table.exposed_narrow - missed])
    crude = cells or before or rule.any_small(found.presentation.unmatched or ())
    levels: set[_Level] = set()
    earlier: set[_Level] = set()
    for name, rows in groupby(found.balance_rows, key=lambda row: row.covariate):
        whole, part = _levels(rule, {row.level: row for row in rows}, before=before, after=after)
        levels |= {(name, level) for level in whole}
        earlier |= {(name, level) for level in part}
    of_table = frozenset(levels), frozenset(earlier)
    return Hidden(rule.below, read, frozenset(reasons), before, after, cells, crude, uninformative, *of_table)


def pairs(found: Findings) -> tuple[int, ...] | None:
    """If all sets are pairs, those in which the exposed are: the narrow case only, the marginal only, both, neither."""
    if any(sum(table) != 2 for table in found.study.tables):
        return None
    tally: dict[tuple[int, ...], int] = dict(zip(found.study.tables, found.study.counts, strict=True))
    return tuple(tally.get(table, 0) for table in ((1, 0, 0, 1), (0, 1, 1, 0), (1, 0, 1, 0), (0, 1, 0, 1)))


def _levels(
    rule: Hidden, rows: Mapping[str | None, BalanceRow], *, before: bool, after: bool
) -> tuple[set[str | None], set[str | None]]:
    """The levels to hide whole, and those to hide before the design.

    A number counts as one level, None: that of the cases in which it is not missing.
    """
    if after:
        return set(rows), set(rows)
    if None in rows and any(row.kind == "level" for row in rows.values()):
        # The number behind some bands is no level beside them: it holds the cases of them all.
        bands: dict[str | None, BalanceRow] = {level: row for level, row in rows.items() if level is not None}
        number = {level: row for level, row in rows.items() if row.kind != "level"}
        first, second = (_levels(rule, part, before=before, after=after) for part in (bands, number))
        return first[0] | second[0], first[1] | second[1]
    kept = {level: [row.narrow_after.n, row.marginal_after.n] for level, row in rows.items()}
    left = {
        level: [row.narrow_before.n - row.narrow_after.n, row.marginal_before.n - row.marginal_after.n]
        for level, row in rows.items()
    }
    whole = _pooled(rule, kept)
    earlier = set(rows) if before else _pooled(rule, left, whole)
    # Quartiles give no count away, but those of a handful of cases are their records.
    if None in rows and not rule.any_small(kept[None]):
        whole.discard(None)
        if not before and not rule.any_small([rows[None].narrow_before.n, rows[None].marginal_before.n]):
            earlier.discard(None)
    return whole, earlier


def _pooled(rule: Hidden, parts: Mapping[_Key, Sequence[int]], start: Iterable[_Key] = ()) -> set[_Key]:
    """The rows with a small count, and then the least others that it takes for no column of them to be small."""
    chosen = {key for key, counts in parts.items() if rule.any_small(counts)}.union(start)
    while True:
        columns = zip(*(parts[key] for key in chosen), strict=True)
        # No row is empty, so a sum as small as the number of rows would show each of them to be 1.
        short = [place for place, column in enumerate(columns) if rule.any_small([sum(column)]) or set(column) == {1}]
        helpful = [key for key in parts if key not in chosen and any(parts[key][place] for place in short)]
        if not helpful:
            return chosen
        chosen.add(min(helpful, key=lambda key: sum(parts[key])))

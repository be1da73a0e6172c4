"""Which counts a shared document hides: the small ones, and enough others that no sum or share gives them back.

Whatever is hidden beside a small count adds up, with it, to at least the threshold. So subtracting what is shown
from a total yields no small count either.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from casesquared._findings.balance import BalanceRow
from casesquared._findings.findings import DesignFindings, Findings

MARK = "‡"
_Key = TypeVar("_Key")
# A whole number that stands by itself and outside quotes, with the noun that would betray a count of 1.
_COUNT = re.compile(
    r'"[^"]*"|(?<![\w.=-])(?P<count>\d[\d,]*)(?<!,)(?![\w%]|\.\d)(?P<noun>(?: \w+)?? (?:case|row|set|line|value)\b)?'
)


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
    levels: frozenset[tuple[str, str | None]] = frozenset()
    """Rows of the balance table. They go whole, since a standardized difference gives one share from the other."""

    def any_small(self, counts: Iterable[int]) -> bool:
        return any(0 < count < self.below for count in counts)

    def masked(self, sentence: str) -> str:
        """A warning with none of its counts, as any of them might be one that is hidden elsewhere."""

        def mask(found: re.Match[str]) -> str:
            return found[0] if found["count"] is None else MARK + (f"{found['noun']}s" if found["noun"] else "")

        return _COUNT.sub(mask, sentence) if self.below else sentence

    @property
    def key(self) -> str:
        return f"{MARK} Hidden, so that no count from 1 to {self.below - 1} is shown or can be worked out."


def hidden_in(found: DesignFindings) -> Hidden:
    rule, made = Hidden(found.presentation.suppress_below or 0), found.design
    if not rule.below:
        return rule
    after = rule.any_small([made.narrow, made.marginal])
    before = after or rule.any_small([made.unmatched_narrow, made.unmatched_marginal])
    excluded = {reason: [count] for reason, count in (found.rows.excluded if found.rows else {}).items()}
    reasons = _pooled(rule, excluded)
    read = before or rule.any_small([sum(excluded[reason][0] for reason in reasons)])
    if read:  # with no total to subtract from, no other count needs to go
        reasons = {reason for reason in reasons if rule.any_small(excluded[reason])}
    cells = after
    if isinstance(found, Findings):
        cells = cells or rule.any_small([*found.table, *(discordant(found) or ())])
    levels = [
        (name, level)
        for name, rows in groupby(found.balance_rows, key=lambda row: row.covariate)
        for level in _levels(rule, list(rows), before=before, after=after)
    ]
    return Hidden(rule.below, read, frozenset(reasons), before, after, cells, frozenset(levels))


def discordant(found: Findings) -> tuple[int, int] | None:
    """If all sets are pairs: those in which only the narrow case is exposed, and only the marginal one."""
    if any(sum(table) != 2 for table in found.study.tables):
        return None
    tally: dict[tuple[int, ...], int] = dict(zip(found.study.tables, found.study.counts, strict=True))
    return tally.get((1, 0, 0, 1), 0), tally.get((0, 1, 1, 0), 0)


def _levels(rule: Hidden, rows: Sequence[BalanceRow], *, before: bool, after: bool) -> Iterator[str | None]:
    """A number counts as one level, that of the cases in which it is not missing."""
    parts: dict[str | None, list[int]] = {}
    for row in rows:
        both = (row.narrow_before.n, row.narrow_after.n), (row.marginal_before.n, row.marginal_after.n)
        parts[row.level] = [part for was, is_ in both for part in ([is_] if before else [is_, was - is_])]
    for level in parts if after else _pooled(rule, parts):
        # Quartiles give no count away, but those of a handful of cases are their records.
        if level is not None or after or rule.any_small(parts[level]):
            yield level


def _pooled(rule: Hidden, parts: Mapping[_Key, Sequence[int]]) -> set[_Key]:
    """The rows with a small count, and then the least others that it takes for no column of them to be small."""
    chosen = {key for key, counts in parts.items() if rule.any_small(counts)}
    while True:
        sums = [sum(column) for column in zip(*(parts[key] for key in chosen), strict=True)]
        short = [place for place, total in enumerate(sums) if rule.any_small([total])]
        helpful = [key for key in parts if key not in chosen and any(parts[key][place] for place in short)]
        if not helpful:
            return chosen
        chosen.add(min(helpful, key=lambda key: sum(parts[key])))

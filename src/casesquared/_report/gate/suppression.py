"""Which counts a shared document hides: the small ones, and enough others that no sum or share gives them back.

Whatever is hidden beside a small count adds up, with it, to at least the threshold. So subtracting what is shown
from a total yields no small count either. Bounds and p-values stay, although they are functions of the counts.
The gate applies what is decided here.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from casesquared._method.balance.table import BalanceRow
from casesquared._results.findings import DesignFindings, Findings

_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Suppression:
    """What is hidden of one result."""

    below: int = 0
    before: bool = False
    """The analysed cases, and those of them that are in no set."""
    after: bool = False
    """The cases in the sets."""
    cells: bool = False
    """The 2×2 table, with the odds ratios, estimates and shares that would give it back."""
    crude: bool = False
    """The table of all cases and its odds ratios, which would give back the table of the cases in no set."""
    uninformative: bool = False
    """Exposed narrow cases in tables with no unexposed marginal case. The estimate's slope in the bias would tell."""

    def any_small(self, counts: Iterable[int]) -> bool:
        return any(0 < count < self.below for count in counts)


def suppression(found: DesignFindings, below: int) -> Suppression:
    rule, made = Suppression(below), found.design
    after = rule.any_small([made.narrow, made.marginal])
    before = after or rule.any_small([made.unmatched_narrow, made.unmatched_marginal])
    cells, uninformative = after, False
    if isinstance(found, Findings):
        cells = cells or rule.any_small([*found.table, *(pairs(found) or ())])
        missed = found.estimate.uninformative_exposed_narrow if found.estimate else 0
        uninformative = rule.any_small([missed, found.table.exposed_narrow - missed])
    crude = cells or before or rule.any_small(found.presentation.unmatched or ())
    return Suppression(below, before, after, cells, crude, uninformative)


def hidden_exclusions(rule: Suppression, excluded: Mapping[_Key, int]) -> tuple[bool, set[_Key]]:
    """Whether to hide the rows read, and the reasons whose counts to hide."""
    reasons = _enough(rule, {reason: [count] for reason, count in excluded.items()})
    total = sum(excluded[reason] for reason in reasons)
    if rule.before or rule.any_small([total]) or 0 < total == len(reasons):
        # With no total to subtract from, no other count needs to go.
        return True, {reason for reason in reasons if rule.any_small([excluded[reason]])}
    return False, reasons


def pairs(found: Findings) -> tuple[int, ...] | None:
    """If all sets are pairs, those in which the exposed are: the narrow case only, the marginal only, both, neither."""
    if any(sum(table) != 2 for table in found.study.tables):
        return None
    tally: dict[tuple[int, ...], int] = dict(zip(found.study.tables, found.study.counts, strict=True))
    return tuple(tally.get(table, 0) for table in ((1, 0, 0, 1), (0, 1, 1, 0), (1, 0, 1, 0), (0, 1, 0, 1)))


def hidden_levels(rule: Suppression, rows: Sequence[BalanceRow]) -> tuple[set[BalanceRow], set[BalanceRow]]:
    """Of one column's rows in the balance table, those to hide whole, and those to hide before the design.

    A row goes whole, since a standardized difference gives one share from the other. A number counts as one level:
    that of the cases in which it is not missing.
    """
    if rule.after:
        return set(rows), set(rows)
    number = next((row for row in rows if row.level is None), None)
    if number and any(row.kind == "level" for row in rows):
        # The number behind some bands is no level beside them: it holds the cases of them all.
        first = hidden_levels(rule, [row for row in rows if row is not number])
        second = hidden_levels(rule, [row for row in rows if row.kind != "level"])
        return first[0] | second[0], first[1] | second[1]
    kept = {row: [row.narrow_after.n, row.marginal_after.n] for row in rows}
    left = {row: [row.narrow_before.n - kept[row][0], row.marginal_before.n - kept[row][1]] for row in rows}
    whole = _enough(rule, kept)
    earlier = set(rows) if rule.before else _enough(rule, left, whole)
    # Quartiles give no count away, but those of a handful of cases are their records.
    if number and not rule.any_small(kept[number]):
        whole.discard(number)
        if not rule.before and not rule.any_small([number.narrow_before.n, number.marginal_before.n]):
            earlier.discard(number)
    return whole, earlier


def _enough(rule: Suppression, parts: Mapping[_Key, Sequence[int]], start: Iterable[_Key] = ()) -> set[_Key]:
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

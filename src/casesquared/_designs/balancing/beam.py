"""A wider search for small studies, where one case moves a difference by more than its tolerance.

Balance depends only on how many narrow cases each group has, so the search is over those loads. SciPy's `milp` would
serve, but its solver prints lines that cannot be silenced, and they would spoil `--json`.
"""

from collections.abc import Callable

import numpy as np

from casesquared._base.arrays import Floats, Ints

_WORK = 1_000_000
"""Loads in the beam, times moves, times features."""

_DEPTH = 40


def balanced_loads(loads: Ints, gaps: Floats, effects: Floats, strata: Ints, tick: Callable[[], None]) -> Ints | None:
    """Loads a few moves away at which every gap is within ±1, or None if none is found or the study is large.

    One more case in group g lowers the gaps by `effects[g]`. Cases move only within their strata.
    """
    if len(loads) > 200:
        return None
    source, target = np.nonzero((strata[:, None] == strata) & ~np.eye(len(loads), dtype=bool))
    changes = effects[source] - effects[target]
    if not changes.size or (width := min(_WORK // changes.size, 500)) < 10:
        return None
    beam, beam_gaps, seen = loads[None], gaps[None], {loads.tobytes()}
    for _ in range(_DEPTH):
        tick()
        after = np.abs(beam_gaps[:, None] + changes)
        after[beam[:, source] == 0] = np.inf
        excess = np.sum(np.maximum(after - 1, 0) ** 2, axis=2)
        best = np.argsort(excess, axis=None, kind="stable")[: 8 * width]
        rows, moves = np.divmod(best[np.isfinite(excess.flat[best])], len(changes))
        reached = beam[rows]
        reached[np.arange(len(rows)), source[moves]] -= 1
        reached[np.arange(len(rows)), target[moves]] += 1
        if not excess.min():
            found: Ints = reached[0]
            return found
        new = {key: row for row, each in enumerate(reached) if (key := each.tobytes()) not in seen}
        if not new:
            break
        seen.update(list(new)[:width])
        chosen = list(new.values())[:width]
        beam, beam_gaps = reached[chosen], beam_gaps[rows[chosen]] + changes[moves[chosen]]
    return None

"""Distinct cells → categories: spellings of the same value become one level."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._cases.column import MISSING, Column
from casesquared._cases.values import WHOLE, Values
from casesquared._reading.cells import fold

_WHOLE = re.compile(WHOLE)


@dataclass(frozen=True, eq=False)
class Levels:
    names: list[str]
    """In the order to show. Neither the order nor the names depend on the order of the rows."""
    of_value: Ints
    """For each distinct cell, its level."""

    def column(self, values: Values) -> Column:
        codes = np.append(self.of_value, MISSING)[values.codes]
        return Column(values.name, "category", np.array(self.names, object), codes)


def _band(key: str, number: float) -> tuple[float, int]:
    """Puts numbers and bands such as "<20", "20-50" and ">50" in order, ahead of words."""
    if number < np.inf:
        return number, 1
    found = re.match(r"([<≤>≥]?)=? ?([0-9]{1,15})", key)
    return (int(found[2]), {"<": 0, "≤": 0, "": 1}.get(found[1], 2)) if found else (np.inf, 0)


def levels(values: Values) -> Levels:
    """Letter case, spaces and a trailing ".0" make no level of their own.

    Other digits do, because these are codes: 250.1 and 250.10 are two diagnoses, 1.1 and 1.10 two sets.
    """
    keys = [_WHOLE.sub(r"\1", key) for key in values.keys]
    texts = values.texts
    counts: Counter[str] = Counter()
    for text, count in zip(texts, values.counts.tolist(), strict=True):
        counts[text] += count
    # The commonest spelling speaks for its level.
    speaker: dict[str, int] = {}
    for place in sorted(range(len(keys)), key=lambda place: (-counts[texts[place]], texts[place])):
        speaker.setdefault(keys[place], place)
    declared = {key: rank for rank, key in enumerate(values.category_order or [])}
    numbers = np.nan_to_num(values.numbers.values, nan=np.inf).tolist()
    order = sorted(speaker, key=lambda key: (declared.get(key, 0), _band(key, numbers[speaker[key]]), key))

    places = [speaker[key] for key in order]
    names = [values.labels[place] or _WHOLE.sub(r"\1", texts[place]) for place in places]
    if any(values.labels):
        uses = Counter(map(fold, names))
        names = [f"{n} ({texts[p]})" if uses[fold(n)] > 1 else n for n, p in zip(names, places, strict=True)]
    level = {key: rank for rank, key in enumerate(order)}
    return Levels(names, np.array([level[key] for key in keys], np.int64))

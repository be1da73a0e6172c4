"""Distinct cells → categories: spellings of the same value become one level."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._data.cells.codes import bare
from casesquared._data.cells.column import MISSING, Column
from casesquared._data.cells.order import natural_order
from casesquared._data.cells.values import Values
from casesquared._data.formats.cells import fold


@dataclass(frozen=True, eq=False)
class Levels:
    names: list[str]
    """In the order to show. Neither the order nor the names depend on the order of the rows."""
    of_value: Ints
    """For each distinct cell, its level."""

    def column(self, values: Values) -> Column:
        codes = np.append(self.of_value, MISSING)[values.codes]
        return Column(values.name, "category", np.array(self.names, object), codes)


def levels(values: Values, *, is_shown: bool = True) -> Levels:
    """Letter case, spaces and a trailing ".0" make no level of their own; other digits do.

    Levels that are not shown, such as those of sets, are spared the work of finding their natural order.
    """
    texts, counts = values.texts, Counter[str]()
    for text, count in zip(texts, values.counts.tolist(), strict=True):
        counts[text] += count
    # The commonest spelling speaks for its level.
    speaker: dict[str, int] = {}
    for place in sorted(range(len(texts)), key=lambda place: (-counts[texts[place]], texts[place])):
        speaker.setdefault(values.identities[place], place)
    places = _in_order(values, speaker, is_shown)

    # A ".00" that its level keeps is what tells it from another.
    spelled = (texts[p] if values.identities[p] == values.keys[p] else bare(texts[p]) for p in places)
    names = [values.labels[place] or text or "(blank)" for place, text in zip(places, spelled, strict=True)]
    if any(values.labels):
        uses = Counter(map(fold, names))
        names = [f"{n} ({texts[p]})" if uses[fold(n)] > 1 else n for n, p in zip(names, places, strict=True)]
    level = {values.identities[place]: rank for rank, place in enumerate(places)}
    return Levels(names, np.array([level[key] for key in values.identities], np.int64))


def _in_order(values: Values, speaker: dict[str, int], is_shown: bool) -> list[int]:
    keys, places = list(speaker), list(speaker.values())
    numbers = values.numbers.values[places]
    if is_shown and np.isnan(numbers).all():
        numbers = values.months.values[places]
    sizes = np.nan_to_num(numbers, nan=np.inf).tolist()
    order = natural_order(keys, sizes) if is_shown else sorted(range(len(keys)), key=lambda i: (sizes[i], keys[i]))
    declared = {key: rank for rank, key in enumerate(values.category_order or [])}
    return sorted((places[each] for each in order), key=lambda place: declared.get(values.keys[place], 0))

"""The values of the case column, or of the exposures, for the user to tick."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from casesquared._base.errors import InputError
from casesquared._base.messages import Flag
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import without_usual
from casesquared._data.filters import selectors
from casesquared._data.filters.sides import CASE, EXPOSURE, divide
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import resolve

MOST = 100
"""Values that are listed. Where there are more, the commonest are."""


def ticks(dataset: Dataset, option: str, columns: Sequence[str]) -> dict[str, Any]:
    """Each value as it is shown, as a side must name it, its rows and the columns that hold it.

    `usual` has the sides of a yes/no column.
    """
    rows: Counter[str] = Counter()
    found: dict[str, tuple[str, Values, int]] = {}
    holders: defaultdict[str, list[str]] = defaultdict(list)
    blanks, with_blanks, usual = 0, [], []
    for column in columns:
        values = without_usual(Values.of(dataset, resolve(dataset, column, Flag(option))))
        grouped = levels(values)
        counts = np.bincount(grouped.of_value, values.counts, len(grouped.names)).astype(int).tolist()
        places = np.unique(grouped.of_value, return_index=True)[1].tolist()
        for name, count, place in zip(grouped.names, counts, places, strict=True):
            rows[fold(name)] += count
            found.setdefault(fold(name), (name, values, place))
            holders[fold(name)].append(column)
        if values.blanks is not None and len(values.blanks):
            blanks += len(values.blanks)
            with_blanks.append(column)
        usual.append(_usual_sides(values, option) if len(grouped.names) == 2 else None)
    shown = dict(rows.most_common(MOST))
    listed = [
        {"shown": name, "value": _naming(name, values, place), "rows": rows[key], "columns": holders[key]}
        for key, (name, values, place) in found.items()
        if key in shown
    ]
    listed += [{"shown": "(blank)", "value": "", "rows": blanks, "columns": with_blanks}] if blanks else []
    is_agreed = all(each == usual[0] for each in usual)
    return {"values": listed, "more": len(rows) - len(shown), "usual": usual[0] if is_agreed else None}


def _usual_sides(values: Values, option: str) -> list[str] | None:
    """What the library takes without being told, where it has no doubt to raise."""
    with suppress(InputError):
        words, allowed = CASE if option == "case" else EXPOSURE, np.ones(len(values.texts), bool)
        division = divide(values, ((), ()), words, allowed, "alone")
        if not division.notices:
            return [division.sides.first[0], division.sides.second[0]]
    return None


def _naming(name: str, values: Values, place: int) -> str:
    """The text that takes this one value and no other. A bare ">5" would take every larger number too."""
    if any(values.labels):
        label = fold(values.labels[place])
        is_clear = label == fold(name) and label not in values.keys
        return name if is_clear else f"code {values.texts[place]}"
    with suppress(InputError):
        further = selectors.beyond_a_cell(values, name, np.zeros(len(values.texts), bool), Flag("narrow"))
        if further is None:
            return name
    return f"text {name}"

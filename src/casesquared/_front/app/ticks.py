"""The values of the case column, or of the exposures, for the user to tick, and the side on which each falls."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from casesquared._base.errors import InputError, message_of
from casesquared._base.messages import Flag
from casesquared._base.wording import counted, quoted
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import named_missing, without_usual
from casesquared._data.each_level import exposed_levels
from casesquared._data.exposure import divide_exposure
from casesquared._data.filters import selectors
from casesquared._data.filters.sides import CASE, EXPOSURE, Division, divide, names_a_blank
from casesquared._data.filters.where import parse_condition, passing
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import resolve
from casesquared._front.app.controls import doubts, title, worded
from casesquared._plan.options import several
from casesquared._plan.plan import Plan

MOST = 5000
"""Values that are listed. Where there are more, the commonest are."""
_NEITHER = "neither"


def ticks(dataset: Dataset, option: str, plan: Plan) -> dict[str, Any]:
    """Each value as it is shown, as a side must name it, its rows, and its side in each column that holds it.

    The side is None in a column that the library cannot divide yet, and `unsettled` says why.
    """
    rows: Counter[str] = Counter()
    found: dict[str, tuple[str, Values, int]] = {}
    sides: defaultdict[str, dict[str, str | None]] = defaultdict(dict)
    words = CASE if option == "case" else EXPOSURE
    totals: dict[str, Counter[str]] = {word: Counter() for word in (*words, _NEITHER)}
    unsettled, notices = [], []
    for column in map(str, several(getattr(plan, option))):
        values, of_row = without_usual(Values.of(dataset, resolve(dataset, column, Flag(option)))), None
        try:
            division = _division(dataset, values.name, option, plan)
            of_row = np.select(division.rows, words, _NEITHER)
            notices += division.notices
        except InputError as error:
            unsettled.append(worded(message_of(error)))
        for key, name, count, place, row in _entries(values):
            rows[key] += count
            found.setdefault(key, (name, values, place))
            sides[key][column] = None if of_row is None else str(of_row[row])
            if of_row is not None:
                totals[of_row[row]][found[key][0]] += count
    shown = dict(rows.most_common(MOST))
    listed = [
        {"shown": name, "value": key and _naming(name, values, place), "rows": rows[key], "sides": sides[key]}
        for key, (name, values, place) in sorted(found.items(), key=lambda each: not each[0])
        if key in shown
    ]
    unit = "cell" if len(several(getattr(plan, option))) > 1 else "row"
    return {
        "values": listed,
        "more": len(rows) - len(shown),
        "totals": [
            f"{'Left out' if word == _NEITHER else title(word)}: {counted(held.total(), unit)}, of {quoted(list(held))}."
            for word, held in totals.items()
            if held
        ],
        "unsettled": list(dict.fromkeys(unsettled)),
        "doubts": doubts(notices),
    }


def _entries(values: Values) -> Iterator[tuple[str, str, int, int, int]]:
    """For each value: its key, its name, its number of rows, its place among the cells, and one row that holds it."""
    grouped = levels(values)
    counts = np.bincount(grouped.of_value, values.counts, len(grouped.names)).astype(int).tolist()
    held, first_rows = np.unique(grouped.column(values).codes, return_index=True)
    for level, row in zip(held[held >= 0], first_rows[held >= 0], strict=True):
        yield fold(grouped.names[level]), grouped.names[level], counts[level], values.codes[row], row
    if values.blanks is not None and len(values.blanks):
        yield "", "(blank)", len(values.blanks), 0, values.blanks[0]


def _division(dataset: Dataset, column: str, option: str, plan: Plan) -> Division:
    """The sides as the analysis takes them, though the rest of the question may not be asked yet."""
    given = (plan.narrow, plan.marginal) if option == "case" else (plan.exposed, plan.unexposed)
    values = without_usual(Values.of(dataset, column), keep_blanks=names_a_blank(given))
    values = named_missing(dataset, values, plan.missing)
    allowed = np.ones(len(values.texts), bool)
    for condition in (parse_condition(dataset, text) for text in plan.where):
        if condition.column == column:
            allowed &= passing(values, condition, is_extract=False).values
    if option == "case":
        return divide(values, given, CASE, allowed, "alone")
    if plan.each_level:
        rows = values.rows_with(allowed)
        return exposed_levels(values, plan, dict(plan.bands).get(column), allowed, "alone", rows).division
    return divide_exposure(values, plan, allowed, "several" if len(plan.exposure) > 1 else "alone")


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

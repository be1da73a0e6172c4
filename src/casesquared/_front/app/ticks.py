"""The values of the case column, or of the exposures, for the user to tick, and the side on which each falls."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from casesquared._base.errors import InputError, message_of
from casesquared._base.messages import Flag
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quoted
from casesquared._data.any_of import column_values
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
_IN_SIGHT = 8
"""A list of so many values is seen whole, and needs no summary."""
_NEITHER = "neither"


def ticks(dataset: Dataset, option: str, plan: Plan) -> dict[str, Any]:
    """Each value as it is shown, as a side must name it, its rows, and its side in each column that holds it.

    The side is None in a column that the library cannot divide yet, and `unsettled` says why.
    """
    columns = [str(column) for column in several(getattr(plan, option))]
    rows: Counter[str] = Counter()
    found: dict[str, tuple[str, Values, int]] = {}
    sides: defaultdict[str, dict[str, str | None]] = defaultdict(dict)
    totals: Counter[str] = Counter()
    unsettled: list[str] = []
    notices: list[Notice] = []
    for column in columns:
        values, side_of = without_usual(column_values(dataset, resolve(dataset, column, Flag(option)))), None
        try:
            division = _division(dataset, values.name, option, plan)
            chosen = [side[division.grouped.of_value] for side in division.chosen]
            side_of = dict(
                zip(division.values.texts, np.select(chosen, division.words, _NEITHER).tolist(), strict=True)
            )
            totals.update(np.select(division.rows, division.words, _NEITHER).tolist())
            notices += division.notices
        except InputError as error:
            unsettled.append(worded(message_of(error)))
        for key, name, count, place in _counted(values):
            rows[key] += count
            found.setdefault(key, (name, values, place))
            sides[key][column] = None if side_of is None else side_of.get(key and values.texts[place], _NEITHER)
    shown = dict(rows.most_common(MOST))
    listed = [
        {"shown": name, "value": key and _naming(name, values, place), "rows": rows[key], "sides": sides[key]}
        for key, (name, values, place) in sorted(found.items(), key=lambda each: not each[0])
        if key in shown
    ]
    said = []
    for side in filter(totals.get, (*CASE, *EXPOSURE, _NEITHER)):
        names = quoted([found[key][0] for key in found if side in sides[key].values()])
        size = counted(totals[side], "cell" if len(columns) > 1 else "row")
        said.append(f"{'Left out' if side == _NEITHER else title(side)}: {size}, of {names or 'missing values'}.")
    if set(columns) & set(dataset._any_of):
        said.append("A case is on a side if any of its entries is. A lone * takes only the cases that are left.")
    elif len(found) <= _IN_SIGHT:
        said = []
    return {
        "values": listed,
        "more": len(rows) - len(shown),
        "totals": said,
        "unsettled": list(dict.fromkeys(unsettled)),
        "doubts": doubts(notices),
    }


def _counted(values: Values) -> Iterator[tuple[str, str, int, int]]:
    """For each value: a key that is the same in other columns, its name, its rows and its place among the cells."""
    grouped = levels(values)
    counts = values.cases_by(grouped.of_value, len(grouped.names), np.ones(len(values.codes), bool)).tolist()
    places = np.unique(grouped.of_value, return_index=True)[1].tolist()
    for name, count, place in zip(grouped.names, counts, places, strict=True):
        yield name if values.cased[place] else fold(name), name, count, place
    if values.blanks is not None and len(values.blanks):
        yield "", "(blank)", len(values.blanks), 0


def _division(dataset: Dataset, column: str, option: str, plan: Plan) -> Division:
    """The sides as the analysis takes them, though the rest of the question may not be asked yet."""
    given = (plan.narrow, plan.marginal) if option == "case" else (plan.exposed, plan.unexposed)
    values = without_usual(column_values(dataset, column), keep_blanks=names_a_blank(given))
    values = named_missing(dataset, values, plan.missing)
    allowed = np.ones(len(values.texts), bool)
    for condition in (parse_condition(dataset, text) for text in plan.where):
        if condition.column == column and column not in dataset._any_of:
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

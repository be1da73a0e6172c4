"""--any-of: several columns, or one whose cells are lists → one column in which a case has all those entries."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Flag, Heading, Value, listed, say
from casesquared._base.wording import quote
from casesquared._data.cases import SET_COLUMN
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.entries import Entries, marks, split_cells
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import is_usual, without_usual
from casesquared._data.filters.selectors import REST, fits
from casesquared._data.formats.cells import fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.label_columns import label_column
from casesquared._data.names import candidates, resolve, with_commas
from casesquared._plan.plan import Plan

_GATHERED: WeakKeyDictionary[Dataset, dict[str, Entries]] = WeakKeyDictionary()
"""A comparison selects its cases once for each result, and should not read twenty columns each time."""


@checking("any_of")
def with_any_of(dataset: Dataset, plan: Plan) -> Dataset:
    """The dataset, in which the plan's new columns can be named. Its frame stays as it was."""
    plain = replace(dataset, _any_of={})
    made: dict[str, tuple[str, ...]] = {}
    notes = []
    for typed, patterns in plan.any_of:
        sources, same = _sources(plain, patterns), candidates(replace(plain, _any_of=made), typed)
        # A column of lists may keep its name, as in "animals=animals".
        if same and (same != list(sources) or same[0] in made):
            raise InputError(say("{--any-of} makes a column {}, but there is one; choose a new name.", quote(typed)))
        made[name := same[0] if same else typed.strip()] = sources
        shown = listed([Heading(source) for source in sources], most=30)
        notes.append(f"The column {quote(name)} has the entries of {shown}, and a case may have several.")
    if made == dataset._any_of:
        return dataset
    return replace(dataset, _any_of=made, notes=(*dataset.notes, *notes))


def column_values(dataset: Dataset, name: str, weights: Ints | None = None) -> Values:
    """The values of a column of the file, or the entries of one that --any-of makes."""
    if name not in dataset._any_of:
        return Values.of(dataset, name, weights)
    gathered = _GATHERED.setdefault(dataset, {})
    if name not in gathered:
        gathered[name] = _entries(dataset, name)
    return replace(gathered[name], weights=weights)


def _sources(dataset: Dataset, patterns: Sequence[str]) -> tuple[str, ...]:
    """A pattern passes over the columns that matched rows gain, so that it means the same when they are read back."""
    found = []
    added = {SET_COLUMN, *map(label_column, dataset.frame.columns)}
    for typed in with_commas(dataset, tuple(patterns)):
        is_pattern = REST in typed and not candidates(dataset, typed)
        fitting = [name for name in dataset.frame.columns if is_pattern and fits(fold(name), fold(typed).split(REST))]
        found += [name for name in fitting if name not in added] or [resolve(dataset, typed, Flag("any_of"))]
    return tuple(dict.fromkeys(found))


def _entries(dataset: Dataset, name: str) -> Entries:
    sources, size = dataset._any_of[name], len(dataset.frame)
    places, labels, stored = {"": 0}, {"": ""}, {"": np.nan}
    rows, codes, is_known = [], [], np.zeros(size, bool)
    for source in sources:
        values = without_usual(Values.of(dataset, source))
        cells = split_cells(values.texts) if len(sources) == 1 else [[text] for text in values.texts]
        pairs = []
        for cell, entries in enumerate(cells):
            for entry in (entry for entry in entries if not is_usual(entry)):
                pairs.append((cell, places.setdefault(entry, len(places))))
                if len(entries) == 1:
                    stored[entry], label = values.stored[cell], values.labels[cell]
                    if label and fold(labels.setdefault(entry, label)) != fold(label):
                        raise _two_labels(name, entry)
        cell_of, entry_of = np.array(pairs, np.int64).reshape(-1, 2).T
        filled = np.flatnonzero(values.codes != MISSING)
        own = marks(cell_of, entry_of, (len(cells), len(places)))[values.codes[filled]].tocoo()
        rows.append(filled[own.row].astype(np.int32))
        codes.append(own.col.astype(np.int32))
        # Of a case whose file lacks all these columns, nothing is known.
        is_known |= ~dataset._conventions.rows_lacking(source, size)
    has_none = is_known.copy()
    for each in rows:
        has_none[each] = False
    rows.append(np.flatnonzero(has_none).astype(np.int32))
    codes.append(np.zeros(len(rows[-1]), np.int32))
    column = Entries(
        name,
        list(places),
        [labels.get(text, "") for text in places],
        np.array([stored.get(text, np.nan) for text in places]),
        np.where(is_known, 0, MISSING),
        dataset._conventions,
        held=marks(np.concatenate(rows), np.concatenate(codes), (size, len(places))),
    )
    return column if has_none.any() else replace(column.without(np.arange(len(places)) == 0), blanks=None)


def _two_labels(name: str, code: str) -> InputError:
    found = say("The columns of {} give the code {} different labels", Heading(name), Value(code, name))
    return InputError(say("{}; give {--any-of} only columns that are coded alike.", found))

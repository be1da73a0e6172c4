"""REDCap's exports, with raw names and codes or with labels.

Each form's columns end in one that gives its status. A checkbox question has a column for each choice, which says
"not ticked" even if the form was never opened. A form that repeats has rows of its own, below the person's first.
"""

import re
from collections.abc import Collection, Iterable

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.messages import Count, Heading, listed, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.columns.missing import is_usual
from casesquared._data.formats.cells import distinct, fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.header import as_written

# R turns the signs in a name into dots, and it and pandas number the names that repeat.
_CHECKBOX = re.compile(r"(.+?)(?:___\w+| ?\(choice=.*\)|\.\.choice\..*)")
_STATUS = re.compile(r".+_complete|complete[?.](?:\.*\d+)?")
_INSTANCE = re.compile(r"(?:redcap_)?repeat[_ .]instance")
_EVENT = re.compile(r"redcap_event_name|event[ .]name")
_NOT_TICKED, _INCOMPLETE = ("0", "0.0", "unchecked", "false"), ("0", "0.0", "incomplete")


def may_be_an_export(names: Collection[str]) -> bool:
    return any(_first(names, pattern) for pattern in (_CHECKBOX, _INSTANCE, _EVENT))


def repeat_rows(dataset: Dataset) -> Bools:
    """The rows that hold a repeat of a form or an event."""
    name = _first(dataset.frame.columns, _INSTANCE)
    return np.zeros(len(dataset.frame), bool) if name is None else ~_holds(dataset, name, ())


def unfilled_warnings(dataset: Dataset, rows: Ints, in_use: Collection[str]) -> list[Notice]:
    """A warning for each form that has a checkbox in use, and that some of the analysed `rows` may not have filled."""
    names = list(dataset.frame.columns)
    questions: dict[str, list[str]] = {}
    for name in names:
        if found := _CHECKBOX.fullmatch(_plain(name)):
            questions.setdefault(found[1], []).append(name)
    used: dict[str | None, list[str]] = {}
    unfilled: dict[str | None, Bools] = {}
    for choices in questions.values():
        if not (chosen := [name for name in choices if name in in_use]):
            continue
        status = _first(names[names.index(chosen[0]) :], _STATUS)
        doubtful = np.all([_holds(dataset, name, _NOT_TICKED) for name in choices], axis=0)
        if status is not None:
            doubtful &= _holds(dataset, status, _INCOMPLETE)
        if doubtful[rows].any():
            used.setdefault(status, []).extend(chosen)
            unfilled[status] = unfilled.get(status, False) | doubtful[rows]
    return [_unfilled(dataset, status, used[status], int(unfilled[status].sum())) for status in used]


def record_warnings(dataset: Dataset, rows: Ints) -> list[Notice]:
    """The first column names the record, whatever it is called. Events and repeats give a record several rows."""
    names = list(dataset.frame.columns)
    part = _first(names[1:4], _EVENT) or _first(names[1:5], _INSTANCE)
    if part is None or _EVENT.fullmatch(_plain(names[0])):
        return []
    records = distinct(dataset.frame[names[0]])
    times = np.bincount(records.codes[rows], minlength=len(records.texts))
    # A first column with only a few values is no record.
    if times.max() < 2 or len(times) < max(10, len(rows) / 100):
        return []
    found = say(
        "The column {} looks like REDCap's record, and some records are analysed in several rows. Counting anyone "
        "twice overstates the evidence.",
        Heading(names[0]),
    )
    return [Notice("repeats", found, say("Keep one row for each record, with {--where} on {}.", Heading(part)))]


def _unfilled(dataset: Dataset, status: str | None, columns: list[str], count: int) -> Notice:
    if status is None:
        doubt = say("and the data do not say whether their form was filled in")
        remedy = say("Export the form's status too, and keep complete forms.")
    else:
        doubt = say("on a form that {} does not mark as complete", Heading(status))
        is_labelled = any("complete" in fold(text) for text in distinct(dataset.frame[status]).texts)
        condition = f"{status}={'Complete' if is_labelled else 2}"
        remedy = say("To keep complete forms alone, give {--where {}}.", quote(condition))
    found = say(
        'In {}, a REDCap form that was never filled in counts as "not ticked". Some cases have no box ticked, {}.',
        listed([Heading(name) for name in columns], most=3),
        doubt,
    )
    return Notice("unfilled_form", found, remedy, say("That is so in {}.", Count(count, "analysed row")))


def _plain(name: str) -> str:
    return fold(as_written(name))


def _first(names: Iterable[str], pattern: re.Pattern[str]) -> str | None:
    return next((name for name in names if pattern.fullmatch(_plain(name))), None)


def _holds(dataset: Dataset, name: str, texts: Collection[str]) -> Bools:
    """The rows in which a column is missing, or holds one of these texts."""
    cells = distinct(dataset.frame[name])
    rows: Bools = np.array([is_usual(text) or fold(text) in texts for text in cells.texts], bool)[cells.codes]
    return rows

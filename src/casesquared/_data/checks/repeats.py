"""Signs that someone occurs twice, where --id has not refused it."""

import re
from collections.abc import Collection

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import Count, Heading, Value, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.columns.missing import is_usual
from casesquared._data.formats.cells import distinct
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import words_of

_WHO = r"(?:patient|pat|pt|subject|subj|usubj|person|participant|respondent|individual|record|study|unique|mi|[psue])"
_PERSON = re.compile(rf"{_WHO}? ?id|{_WHO} ?(?:no|nr|num|number|key|code)|patient|subject|participant|mrn|seqn|ssn")
_ANY_ID = re.compile(r"id .*|.* (?:id|no|nr|num|number|key)|caseid|identifier|uuid|person|name")
_GROUP = re.compile(r"set|pair|match|subclass|strat|group|cluster|site|hosp|event|crash|house|family")
_IMPUTATION = re.compile(r"mi m|mj|(?:imp|imputation) ?(?:id|no|nr|num|number)?")
_FEW = 10
_REMEDY = say("Keep one row for each person: match without replacement, or give {--adjusted} with {--cluster}.")


def may_number_imputations(name: str) -> bool:
    return _IMPUTATION.fullmatch(" ".join(words_of(name))) is not None


def may_be_an_id(name: str) -> bool:
    words = " ".join(words_of(name))
    return bool(_PERSON.fullmatch(words) or (_ANY_ID.fullmatch(words) and not _GROUP.search(words)))


def check_not_stacked(dataset: Dataset, rows: Bools, passed_over: Collection[str]) -> None:
    """Refuse imputed copies, of which each has every row, unless the `rows` that pass --where are those of one."""
    for name, column in dataset.frame.items():
        if name not in passed_over and may_number_imputations(str(name)):
            cells = distinct(column)
            whole, analysed = (times[times > 0] for times in map(np.bincount, (cells.codes, cells.codes[rows])))
            if len(analysed) > 1 and any(each.min() == each.max() >= _FEW for each in (whole, analysed)):
                raise InputError(
                    say(
                        "The column {} looks like the numbers of {} stacked imputations, which would count everyone "
                        "that often; give {--adjusted} with {--imputation {}}. If it means something else, rename it.",
                        Heading(str(name)),
                        Count(len(analysed)),
                        quote(name),
                    )
                )


def repeat_warnings(dataset: Dataset, cases: Cases, in_use: Collection[str]) -> list[Notice]:
    """Look among the analysed rows for a column that is named like an id and has repeats."""
    rows = cases.rows
    for name, column in dataset.frame.items():
        if name in in_use or not may_be_an_id(str(name)):
            continue
        words = " ".join(words_of(str(name)))
        is_person = _PERSON.fullmatch(words) is not None
        column = column.iloc[rows]
        if column.dtype != object and column.dtype.type not in (list, dict) and column.is_unique:
            continue
        cells = distinct(column)
        times = np.bincount(cells.codes) * [not is_usual(text) for text in cells.texts]
        # A few values, each in many rows, are those of places or groups.
        if np.count_nonzero(times) < max(_FEW, len(rows) / 100) or times.max() < 2:
            continue
        # One person has one case type. A "case id" that both types share names a set or an event.
        narrow = np.bincount(cells.codes, cases.narrow)
        has_one_type = not ((narrow > 0) & (narrow < times)).any()
        is_stacked = has_one_type and times[times > 0].min() == times.max()
        is_reused = np.count_nonzero(times == 1) >= 0.4 * len(rows) and (has_one_type or "case" not in words)
        if is_person or is_stacked or is_reused:
            repeated = times[times > 1]
            found = say(
                "The column {} looks like an id, and repeats {} in {}. Counting anyone twice overstates the evidence.",
                Heading(str(name)),
                Count(len(repeated), "value"),
                Count(repeated.sum(), "row"),
            )
            most = int(np.argmax(times))
            private = say(
                "{} is in {}.",
                Value(cells.texts[most], str(name)),
                dataset._conventions.rows(rows[cells.codes == most]),
            )
            remedy = say("{} If another column tells people apart, give it to {--id}.", _REMEDY)
            return [Notice("repeats", found, remedy, private)]
    return []

"""Signs that someone occurs twice, where no --id would have refused it."""

import re
from collections.abc import Collection

import numpy as np

from casesquared._base.arrays import Ints
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote
from casesquared._cases.missing import is_usual
from casesquared._cases.names import words_of
from casesquared._reading.cells import distinct
from casesquared._reading.dataset import Dataset

_WHO = r"(?:patient|pat|pt|subject|subj|usubj|person|participant|respondent|individual|record|study|unique|mi|[psue])"
_PERSON = re.compile(rf"{_WHO}? ?id|{_WHO} ?(?:no|nr|num|number|key|code)|patient|subject|participant|mrn|seqn|ssn")
_ANY_ID = re.compile(r"id .*|.* (?:id|no|nr|number|key)|caseid|identifier|uuid|person|name")
_GROUP = re.compile(r"set|pair|match|subclass|strat|group|cluster|site|hosp|event|crash|house|family|case")
_IMPUTATION = re.compile(r"imp|mi m|mj|imputation(?: (?:no|number))?")
_FEW = 10


def repeat_warnings(dataset: Dataset, rows: Ints, in_use: Collection[str]) -> list[Notice]:
    """Look among the analysed `rows` for a column that is named like an id and has repeats."""
    remedy = "Keep one row for each person: match without replacement, and analyse one imputation at a time."
    for name, column in dataset.frame.items():
        words = " ".join(words_of(str(name)))
        is_person = _PERSON.fullmatch(words) is not None
        is_id = is_person or (_ANY_ID.fullmatch(words) is not None and not _GROUP.search(words))
        if name in in_use or not (is_id or _IMPUTATION.fullmatch(words)):
            continue
        column = column.iloc[rows]
        if column.dtype != object and column.dtype.type not in (list, dict) and is_id and column.is_unique:
            continue
        cells = distinct(column)
        times = np.bincount(cells.codes) * [not is_usual(text) for text in cells.texts]
        if not is_id:
            # Each imputation has every row.
            if len(times) > 1 and times.min() == times.max() >= _FEW:
                found = f"The column {quote(name)} looks like the numbers of {len(times):,} stacked imputations."
                return [Notice("repeats", f"{found} Counting anyone twice overstates the evidence.", remedy)]
            continue
        # A few values, each in many rows, are those of places or groups.
        is_many = np.count_nonzero(times) >= max(_FEW, len(rows) / 100)
        if is_many and times.max() > 1 and (is_person or np.count_nonzero(times == 1) >= 0.4 * len(rows)):
            repeated = times[times > 1]
            found = (
                f"The column {quote(name)} looks like an id, and repeats {counted(len(repeated), 'value')} in "
                f"{repeated.sum():,} rows. Counting anyone twice overstates the evidence."
            )
            most = int(np.argmax(times))
            private = f"{quote(cells.texts[most])} is in {dataset._conventions.rows(rows[cells.codes == most])}."
            return [
                Notice("repeats", found, f"{remedy} If another column tells people apart, give it to --id.", private)
            ]
    return []

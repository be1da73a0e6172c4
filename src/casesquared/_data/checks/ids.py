"""The ids: each case has one of its own, and they put the rows in an order that no format changes."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.messages import Heading, say
from casesquared._base.wording import counted, quote
from casesquared._data.cells.codes import WHOLE
from casesquared._data.columns.missing import USUAL
from casesquared._data.formats.cells import distinct, tidy
from casesquared._data.formats.dataset import Dataset


def order_by_id(dataset: Dataset, name: str, eligible: Bools, rows: Ints) -> Ints:
    """The order of the analysed `rows`.

    Repeats are looked for among all `eligible` rows, those that pass --where and have a case type: a case entered
    twice is in doubt even if one entry lacks its exposure. Ids are text, so 007 is not 7, and "a" is not "A".
    """
    ids = _as_text(dataset, name)
    lower = pc.utf8_lower(ids)
    missing = pc.match_substring_regex(lower, f"^(?:{USUAL})$").to_numpy(zero_copy_only=False)
    if missing[rows].any():
        raise InputError(
            say(
                "The id column {} is missing in {}; give every case an id, or leave out {--id}.",
                Heading(name),
                dataset._conventions.rows(rows[missing[rows]]),
            )
        )
    # Shorter first and without leading zeros, so that whole numbers sort the same as text and as numbers.
    bare = pc.utf8_ltrim(lower, "0")
    keys = pa.table({"length": pc.utf8_length(bare), "bare": bare, "id": ids})
    order = pc.sort_indices(keys, [(key, "ascending") for key in keys.column_names]).to_numpy().astype(np.int64)
    order = order[(eligible & ~missing)[order]]
    ordered = ids.take(order)
    repeats = np.flatnonzero(pc.equal(ordered[1:], ordered[:-1]).to_numpy(zero_copy_only=False))
    if len(repeats):
        repeated = ordered[int(repeats[0])]
        places = order[pc.equal(ordered, repeated).to_numpy(zero_copy_only=False)]
        others = len(pc.unique(ordered.take(repeats))) - 1
        more = f", like {counted(others, 'other id')}" if others else ""
        raise InputError(
            say(
                "The id {} appears more than once in {} ({}){}; keep one row for each case, or give {--id} a column "
                "that tells the cases apart. Partners that were reused (matching with replacement) count people "
                "twice, which overstates the evidence. For stacked imputations, give {--adjusted} with {--imputation}.",
                quote(repeated.as_py()),
                Heading(name),
                dataset._conventions.rows(places),
                more,
            )
        )
    place = np.full(len(ids), -1, np.int64)
    place[rows] = np.arange(len(rows))
    by_id: Ints = place[order][place[order] >= 0]
    return by_id


def _as_text(dataset: Dataset, name: str) -> pa.Array:
    """Every id is distinct, so the usual types are handled as whole arrays."""
    column = dataset.frame[name]
    if isinstance(column.dtype, pd.StringDtype) or (column.dtype.kind in "iu" and not hasattr(column, "sparse")):
        ids = pa.table({"id": column})["id"].cast(pa.large_string()).fill_null("").combine_chunks()
    else:
        cells = distinct(column)
        ids = pa.array([text.encode(errors="backslashreplace") for text in cells.texts], pa.large_string())
        ids = ids.take(cells.codes)
    if pc.any(pc.match_substring_regex(ids, "[^!-~]")).as_py():
        ids = pa.array([tidy(text) for text in ids.to_pylist()], pa.large_string())
    has_marks = any(pc.any(pc.match_substring(ids, mark)).as_py() for mark in ".,")  # replacing is slow
    return pc.replace_substring_regex(ids, WHOLE, r"\1") if has_marks else ids

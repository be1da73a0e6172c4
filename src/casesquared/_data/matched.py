"""The matched rows, as the user gets them back."""

from itertools import chain, count

import numpy as np
import pandas as pd

from casesquared._base.arrays import Ints
from casesquared._base.wording import quote
from casesquared._data.cases import SET_COLUMN, Cases
from casesquared._data.formats.cells import distinct, fold, tidy
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.label_columns import label_column


def matched_cases(dataset: Dataset, cases: Cases, sets: Ints) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The matched rows of these cases, of which those in set 0 are unmatched; and any warnings.

    Tallied cases that were expanded have a row each and a count of 1, so the same options read them again.
    The index holds each row's position in the input.
    """
    used = np.flatnonzero(sets)
    frame, warnings = matched_rows(dataset, cases.rows[used], sets[used])
    if cases.count_column is not None:
        frame[cases.count_column] = cases.counts[used]
    return frame.set_axis(cases.rows[used]), warnings


def matched_rows(dataset: Dataset, rows: Ints, sets: Ints) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The input rows at `rows` with every column as it was, then `matched_set`; and any warnings.

    A labelled column holds its codes, and gains a column with its labels so that they survive in CSV.
    """
    frame = dataset.frame.take(rows).reset_index(drop=True)
    added = {}
    for name, labels in dataset._conventions.labels.items():
        if label_column(name) not in frame.columns:
            cells = distinct(frame[name])
            texts = np.array([labels.get(tidy(text)) for text in cells.texts], object)
            added[label_column(name)] = texts[cells.codes]
    frame = pd.concat([frame, pd.DataFrame(added, index=frame.index)], axis=1)
    warnings = []
    for name in [name for name in frame.columns if fold(name) == SET_COLUMN]:
        taken = set(map(fold, frame.columns))
        choices = chain([f"{SET_COLUMN}_input"], (f"{SET_COLUMN}_input_{n}" for n in count(2)))
        new = next(choice for choice in choices if choice not in taken)
        frame = frame.rename(columns={name: new, label_column(name): label_column(new)})
        warnings.append(f"The input's own column {quote(name)} is kept as {quote(new)} in the matched rows.")
    return pd.concat([frame, pd.DataFrame({SET_COLUMN: sets})], axis=1), tuple(warnings)

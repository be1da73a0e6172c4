"""R's data frames in, and the matched rows back."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.errors import InputError
from casesquared._data.cases import SET_COLUMN
from casesquared._data.formats.cells import distinct
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.read import read
from casesquared._data.matched import matched_rows
from casesquared._front.api.result import Comparison, Outcome


def taken(file: Path, in_use: Collection[str], reading: dict[str, Any]) -> Dataset:
    """Read a frame that R has saved, and remove the file at once. It is no file of the user's, so none is named."""
    try:
        dataset = read(file, **reading)
    finally:
        file.unlink(missing_ok=True)
    # The one warning of this reader is of columns that it left out, such as lists. Only one in use matters.
    if any(name not in dataset.frame for name in in_use):
        raise InputError(dataset.notices[0].message)
    return replace(dataset, name=None, sha256=None, _path=None, notices=(), warnings=())


def of_frame(outcome: Outcome | Comparison, count: str | None, names: list[str]) -> dict[str, object] | None:
    """What R needs to take the matched rows from its own frame: their places from 1, and the columns that change."""
    if outcome.matched is None or outcome._rows is None:
        return None
    added = outcome.matched.iloc[:, list(outcome.matched.columns).index(SET_COLUMN) :]
    return {
        "places": (outcome._rows + 1).tolist(),
        "added": {str(name): column.tolist() for name, column in added.items()},
        "count": count and {"place": names.index(count) + 1, "values": outcome.matched[count].tolist()},
    }


def of_file(outcome: Outcome | Comparison) -> dict[str, object] | None:
    """R has never seen these rows, so it gets them all: each column as its distinct texts, and codes from 1."""
    if outcome.matched is None:
        return None
    results = [each.result for each in outcome.results] if isinstance(outcome, Comparison) else [outcome]
    columns = [distinct(column) for _, column in outcome.matched.items()]
    return {
        "names": list(outcome.matched.columns),
        "in_use": [name for each in results if each for name in each.columns],
        "texts": [each.texts for each in columns],
        "codes": [(each.codes + 1).tolist() for each in columns],
    }


def for_saving(dataset: Dataset) -> pd.DataFrame:
    """R's matched rows as `matched.csv` holds them, with a column for any labels."""
    frame = dataset.frame
    place = list(frame.columns).index(SET_COLUMN)
    inputs, sets = replace(dataset, frame=frame.iloc[:, :place]), frame[SET_COLUMN].to_numpy(np.int64)
    return pd.concat([matched_rows(inputs, np.arange(len(frame)), sets)[0], frame.iloc[:, place + 1 :]], axis=1)

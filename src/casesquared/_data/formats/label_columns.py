"""Value labels in a format that has none: beside the codes in "sex" stands a column "sex [label]"."""

import numpy as np
import pandas as pd

from casesquared._data.formats.cells import distinct, tidy


def label_column(name: str) -> str:
    return f"{name} [label]"


def labels_in(frame: pd.DataFrame) -> dict[str, dict[str, str]]:
    """The labels of each column that has a label column with one label for each code."""
    found = {}
    for name in frame.columns:
        if label_column(name) in frame.columns:
            codes, labels = distinct(frame[name]), distinct(frame[label_column(name)])
            pairs = np.unique(np.column_stack([codes.codes, labels.codes]), axis=0)
            if len(pairs) == len(codes.texts):
                found[name] = {tidy(codes.texts[code]): labels.texts[label] for code, label in pairs}
    return found

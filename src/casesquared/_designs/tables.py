"""Sets of cases → the study's 2×2 tables."""

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._cases.coding import group
from casesquared._inference.study import Study


def study_of(narrow: Bools, exposed: Bools, sets: Ints, counts: Ints | None = None) -> Study:
    """One table for each set. Cases in set 0 are left out. A row stands for `counts` cases, or for one."""
    cell = 2 * ~narrow + ~exposed
    tables = np.bincount(4 * sets + cell, counts, 4 * (sets.max() + 1)).astype(np.int64).reshape(-1, 4)[1:]
    kinds, first = group(tables.T, np.arange(len(tables)))
    return Study(tables[first].tolist(), np.bincount(kinds).tolist())

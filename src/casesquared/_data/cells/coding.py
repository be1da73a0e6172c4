"""Columns → numbers, in the one way that the distance, the balance test and calibration share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._data.cells.column import MISSING, Column


def group(codes: Iterable[Ints], order: Ints) -> tuple[Ints, Ints]:
    """Group the rows that agree on all `codes`; missing equals missing.

    Returns each row's group and each group's first row. Groups are numbered as they turn up in `order`,
    a permutation of all rows, so the numbers do not depend on how levels are spelled.
    """
    import pandas as pd

    key, size = np.zeros(len(order), np.int64), 1
    for column in codes:
        width = int(column.max(initial=0)) + 2
        if size * width >= 2**62:
            key, size = pd.factorize(key)[0].astype(np.int64), len(order)
        key, size = key * width + column + 1, size * width
    numbers, distinct = pd.factorize(key[order])
    groups = np.empty_like(key)
    groups[order] = numbers
    first = np.empty(len(distinct), np.int64)
    first[numbers[::-1]] = order[::-1]
    return groups, first


@dataclass(frozen=True, eq=False)
class Coded:
    """A numeric matrix, and where each of its columns came from."""

    matrix: Floats
    sources: tuple[tuple[Column, int | None], ...]
    """For each matrix column, its column and the level that it marks; None for the numbers themselves."""


def code(columns: Sequence[Column], rows: Ints) -> Coded:
    """Code the given rows, usually the first of each group.

    A categorical column becomes one 0/1 column per level, missing being a level and none being dropped.
    Levels stand in the order in which `rows` shows them. A numeric column has its missing values set to
    its median over all rows, and gains a 0/1 column that marks them.
    """
    import pandas as pd

    sources: list[tuple[Column, int | None]] = []
    for column in columns:
        present = pd.unique(column.codes[rows]).tolist()
        if column.is_categorical or not len(column.levels):
            sources += [(column, level) for level in present]
        else:
            sources += [(column, None), (column, MISSING)] if MISSING in present else [(column, None)]
    matrix = np.empty((len(rows), len(sources)), order="F")
    for j, (column, level) in enumerate(sources):
        if level is None:
            numbers = column.numbers
            matrix[:, j] = np.nan_to_num(numbers[rows], nan=float(np.nanmedian(numbers)))
        else:
            matrix[:, j] = column.codes[rows] == level
    return Coded(matrix, tuple(sources))

"""--weight: a survey's sampling weights."""

import numpy as np

from casesquared._base.arrays import Bools, Floats
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Heading, Name, say
from casesquared._base.notices import Notice
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import is_usual
from casesquared._data.formats.dataset import Dataset

_LARGEST = 1e12
_LEAST_MEAN = 0.5
"""A bound is a whole number, which would say little in the units of weights that are far below 1."""


@checking("weight")
def read_weights(dataset: Dataset, name: str, rows: Bools) -> tuple[Floats, list[Notice]]:
    """Each row's weight. All of these `rows` must have one."""
    values = Values.of(dataset, name)
    if values.numbers.doubt:
        raise InputError(say("The column {} {}", Heading(name), values.numbers.doubt))
    weights = values.numbers.values[values.codes]
    if len(bad := np.flatnonzero(rows & ~((weights >= 0) & (weights <= _LARGEST)))):
        place = values.codes[bad[0]]
        fault = f"holds {values.shown(place)}"
        if is_usual(values.texts[place]):
            fault = f"is missing in {values.conventions.rows(bad[values.codes[bad] == place])}"
        raise InputError(
            say("The weight column {} {}; give every case a weight, with 0 to leave it out.", Heading(name), fault)
        )
    positive = weights[rows & (weights > 0)]
    if not len(positive) or positive.mean() >= _LEAST_MEAN:
        return weights, []
    found = say("The weights in {} are small, so they were scaled to a mean of 1. Shares are unchanged.", Name(name))
    return weights / positive.mean(), [Notice("weights", found)]

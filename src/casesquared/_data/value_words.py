"""--label-values: the user's words for the values of a column."""

from collections.abc import Mapping

import numpy as np

from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Heading, say
from casesquared._base.wording import quote
from casesquared._data.cases import Cases
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.filters.selectors import form_of, named


@checking("label_values")
def value_words(values: Values, given: Mapping[str, str], cases: Cases, is_banded: bool) -> dict[str, str]:
    """The words for each value, as results spell it. A codebook may also list values that never occur."""
    numbers = (column for column in (*cases.matched_on, *cases.described) if column.name == values.name)
    if not is_banded and any(not column.is_categorical and len(column.levels) > 2 for column in numbers):
        raise InputError(
            say(
                "{--label-values} names {}, which is read as a number; if its values are codes, name it in "
                "{--categorical} too.",
                Heading(values.name),
            )
        )
    grouped = levels(values)
    words: dict[str, str] = {}
    for value, label in given.items():
        spellings = [grouped.names[level] for level in np.unique(grouped.of_value[named(values, value)])]
        if is_banded or form_of(values, value):  # a band or a range is spelled as it was typed
            spellings.append(value)
        words |= dict.fromkeys(spellings, label)
    if not words:
        raise InputError(
            say(
                "The column {} holds none of the values in {--label-values}, such as {}; check them.",
                Heading(values.name),
                quote(next(iter(given))),
            )
        )
    return words

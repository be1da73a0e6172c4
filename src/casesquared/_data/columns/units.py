"""Signs that a column's numbers are not all in one unit, as when the ages of infants are in months."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from casesquared._base.messages import Heading, say, values_of
from casesquared._base.notices import Notice
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import without_usual
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import words_of

_AGE = {"age", "idade", "edad", "alter", "eta", "leeftijd"}
_UNIT = "units?|uom|unidade?|unite|einheit"
_AGE_UNIT = f"{_UNIT}|type?|tipo|tp|code?|u"
_SHORT_TIME = re.compile(r"d|days?|dias|m|mos?|mths?|months?|meses|w|wks?|weeks?|h|hrs?|hours?")
_OLDEST = 130


def unit_columns(name: str, columns: Iterable[str]) -> list[str]:
    """The columns that are named as the unit of this one, as "age_unit" and "AgeType" are for "age" or "age_value"."""
    words = [word for word in words_of(name) if word not in ("value", "num", "nu")]
    own = "|".join(map(re.escape, {"".join(words), *_AGE.intersection(words)}))
    unit = _AGE_UNIT if _AGE.intersection(words) else _UNIT
    pattern = re.compile(f"(?:{own})(?:{unit})|(?:{unit})(?:of)?(?:{own})")
    return [other for other in columns if other != name and pattern.fullmatch("".join(words_of(other)))]


def unit_warnings(dataset: Dataset, values: Values, filtered: Collection[str]) -> list[Notice]:
    """`filtered` are the columns of --where. A user who filters on the unit knows of it."""
    words = words_of(values.name)
    is_age = bool(_AGE.intersection(words)) and not any(map(_SHORT_TIME.fullmatch, words))
    others = [other for other in unit_columns(values.name, dataset.frame.columns) if other not in filtered]
    if not (is_age or others) or any(values.labels) or np.isnan(numbers := values.censored.limits.values).all():
        return []
    name, remedy = Heading(values.name), say("If so, make a column that is in one unit throughout.")
    for other in others:
        if len(units := levels(without_usual(Values.of(dataset, other))).names) > 1:
            found = say("The numbers of {} were read as one unit, but {} may give several.", name, Heading(other))
            return [Notice("units", found, remedy, say("It holds {}.", values_of(other, units, most=5)))]
    # A few such values are codes for missing, which have a warning of their own.
    if is_age and len(high := np.unique(numbers[numbers > _OLDEST])) > 4:
        found = say("The numbers of {} are no ages in years. They may be codes whose first digit is a unit.", name)
        examples = values_of(values.name, [f"{high[end]:.15g}" for end in (0, -1)])
        return [Notice("units", found, remedy, say("It holds {}.", examples))]
    return []

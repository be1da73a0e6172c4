"""Which values are missing: the usual spellings, and those that the user names."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from casesquared._base.errors import checking
from casesquared._base.messages import Count, Flag, Message, Name, Value, say
from casesquared._base.notices import Notice
from casesquared._base.wording import quote
from casesquared._data.cases import SET_COLUMN
from casesquared._data.cells.values import Values
from casesquared._data.columns.doubts import kept_apart
from casesquared._data.formats.cells import cell_text, fold
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import candidates, resolve

USUAL = r"|na|n/a|n\.a\.|#n/a|<na>|nan|\.[a-z_]?|#null!"
"""In lower case. Stata and SAS write their tagged missing values as .a to .z. "None" is an answer."""

_USUAL = re.compile(USUAL)
# Missing among numbers or dates, but among words "null" is a genotype and "NAT" a test.
_AMONG_NUMBERS = ("null", "nat", "\\n")


def is_usual(text: str) -> bool:
    return _USUAL.fullmatch(fold(text)) is not None


def without_usual(values: Values, *, keep_blanks: bool = False) -> Values:
    """`keep_blanks` makes a blank a value, for a side that names it."""
    missing = [
        (_USUAL.fullmatch(key) is not None and bool(key or not keep_blanks)) or (label != "" and is_usual(label))
        for key, label in zip(values.keys, values.labels, strict=True)
    ]
    values = values.without(np.array(missing, bool))
    nulls = np.array([key in _AMONG_NUMBERS for key in values.keys], bool)
    if nulls.any() and not nulls.all():
        rest = values.without(nulls)
        if any(each.doubt or not np.isnan(each.values).all() for each in (rest.numbers, rest.dates)):
            return rest
    return values


@checking("missing")
def without_named(
    dataset: Dataset, columns: Mapping[str, Values], named: Sequence[object], sets: Collection[str]
) -> tuple[dict[str, Values], list[Notice]]:
    """Apply --missing to the columns in use, of which `sets` are those of --set. Returns them, and warnings."""
    missing = {name: np.zeros(len(values.texts), bool) for name, values in columns.items()}
    equal = {name: each.copy() for name, each in missing.items()}
    notices = []
    for given in named:
        column, value = split_column(dataset, given)
        if column is not None and column not in columns:
            notices.append(_unused(say("{--missing {}} names a column that is not analysed.", quote(given))))
            continue
        # Our own sets are numbered from 1, so set 999 is a set like any other.
        names = [column] if column else [name for name in columns if name != SET_COLUMN]
        hits = {name: columns[name].named(value) for name in names}
        for name, chosen in hits.items():
            missing[name] |= chosen
            equal[name] |= columns[name].numbers.values == columns[name].as_number(value)
            if column is None and name in sets and chosen.any():
                rows = Count(columns[name].counts[chosen].sum(), "row")
                found = say(
                    "Declaring {} missing also takes {} out of their set in {}.",
                    Value(cell_text(given), name),
                    rows,
                    Name(name),
                )
                notices.append(Notice("sets", found, say("If that is a real set, write {--missing COLUMN=VALUE}.")))
        if not any(chosen.any() for chosen in hits.values()) and not is_usual(cell_text(value)):
            if column is None and (typo := re.match(r"([^<>=!]+)=", cell_text(given))):
                resolve(dataset, typo[1], Flag("missing"))
            if fold(cell_text(value)) not in {fold(s) for name in names for s in columns[name].missing_as}:
                notices.append(_unused(say("{--missing {}} matches no value.", quote(given))))
    for name, values in columns.items():
        if (equal[name] & ~missing[name]).any():
            notices += kept_apart(values, np.flatnonzero(equal[name]), say("To make each missing, repeat {--missing}."))
    return {name: values.without(missing[name]) for name, values in columns.items()}, notices


@checking("missing")
def named_missing(dataset: Dataset, values: Values, named: Sequence[object]) -> Values:
    """Apply --missing to one column again, once `without_named` has checked it."""
    missing = np.zeros(len(values.texts), bool)
    for column, value in (split_column(dataset, given) for given in named):
        if column in (None, values.name):
            missing |= values.named(value)
    return values.without(missing)


def _unused(remedy: Message) -> Notice:
    return Notice("unused_option", say("A value that was declared missing has no effect."), remedy)


def split_column(dataset: Dataset, given: object) -> tuple[str | None, object]:
    """ "age=999" names a column; "<=20" does not. Where names hold "=" too, the longest is meant."""
    if isinstance(given, str):
        for sign in reversed([*re.finditer("=", given)]):
            if candidates(dataset, given[: sign.start()]):
                return resolve(dataset, given[: sign.start()], Flag("missing")), given[sign.end() :]
    return None, given

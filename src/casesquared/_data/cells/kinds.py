"""Whether a column holds numbers, dates or categories. The whole column decides, whatever is excluded."""

import re

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.messages import Heading, say
from casesquared._base.wording import listing, quote
from casesquared._data.cells.censored import is_beyond_a_limit
from casesquared._data.cells.column import MISSING, Column, ColumnKind
from casesquared._data.cells.dates import looks_like_date
from casesquared._data.cells.numbers import Parsed, split_unit
from casesquared._data.cells.values import Values

_WITH_UNIT = re.compile(r"[^\w\s]? ?[-+]?[\d.,]*\d ?\D{0,12}")
FEW = 10
_CATEGORICAL = say(", or name the column in {--categorical}")


def measured(
    values: Values, *, may_be_categories: bool, or_months: bool = False, or_censored: bool = False
) -> tuple[ColumnKind, Parsed] | None:
    """The column as numbers or dates, or None if it holds words. A mixture is refused.

    Months such as 2020-01 are dates only where `or_months` asks, since they serve well as categories. With
    `or_censored`, a value such as <10 is read as its limit and a partial date as its first day, and the caller must
    allow for that.
    """
    otherwise = _CATEGORICAL if may_be_categories else ""
    kinds: tuple[ColumnKind, ...] = ("date", "number")
    for kind in kinds:
        parsed = _read_as(values, kind, or_censored=or_censored)
        if parsed.doubt:
            raise InputError(say("The column {} {}", Heading(values.name), parsed.doubt))
        strays = np.isnan(parsed.values)
        if not strays.any():
            return (kind, parsed) if len(strays) else ("number", parsed)
        # The limits of "<18" and "65+" do not make numbers of a column that has "18-64" between them.
        if _are_strays(values, strays) and (kind == "date" or (~strays & ~values.censored.marked).sum() > 1):
            raise _strays(values, strays, f"{kind}s", otherwise)
    if or_months:
        strays = np.isnan(values.months.values)
        if not strays.any():
            return "date", values.months
        if _are_strays(values, strays):
            raise _strays(values, strays, "months", "")
    dates = np.array([looks_like_date(text) for text in values.texts], bool)
    if dates.mean() > 0.5:
        raise _strays(values, np.isnan(values.dates.values), "dates", say(", or check {--date-order}") + otherwise)
    with_unit = [text for text in values.texts if len(text) < 40 and _WITH_UNIT.fullmatch(text)]
    if len(with_unit) > max(FEW, len(values.texts) / 2):
        example = next(text for text in values.texts if np.isnan(values.as_number(text)))
        raise InputError(
            say(
                "The column {} holds numbers mixed with text, such as {}; write them all in one unit{}.",
                Heading(values.name),
                quote(example),
                otherwise,
            )
        )
    return None


def _read_as(values: Values, kind: ColumnKind, *, or_censored: bool) -> Parsed:
    if kind == "date":
        return values.periods if or_censored else values.dates
    return values.censored.limits if or_censored else values.numbers


def has_categories_by_label(values: Values, *, or_censored: bool = False) -> bool:
    """A labelled column is categorical, unless only a few numbers have labels, as 999 "unknown" does."""
    labelled = np.array([label != "" for label in values.labels], bool)
    if or_censored:
        labelled &= ~values.censored.marked
    if labelled.any() and labelled.mean() < 0.5:
        raise _strays(values, labelled, "numbers without labels", ", remove their labels" + _CATEGORICAL)
    return bool(labelled.any())


def number_column(values: Values, kind: ColumnKind, parsed: Parsed) -> Column:
    levels, of_value = np.unique(parsed.values, return_inverse=True)
    return Column(values.name, kind, levels, np.append(of_value, MISSING)[values.codes])


def _are_strays(values: Values, others: Bools) -> bool:
    """Whether the values that are not numbers are the exception, by their count or by their rows."""
    regular = int((~others).sum())
    return regular > 1 and (regular >= others.sum() or values.counts[others].sum() < values.counts.sum() / 2)


def _strays(values: Values, strays: Bools, kind: str, otherwise: str) -> InputError:
    """The lowest or highest values must never be declared missing, which would bias the result."""
    places = np.flatnonzero(strays).tolist()
    words = [place for place in places if not is_beyond_a_limit(values.labels[place] or values.texts[place])]
    words = [place for place in words if not values.is_partial[place] and not split_unit(values.texts[place])[1]]
    named = words or places
    shown = listing([values.shown(place) for place in named[:5]], total=len(named))
    files = values.conventions.row_files
    if files is not None and not np.isin(files[values.rows_with(strays)], files[values.rows_with(~strays)]).all():
        way = say("the files code it differently, so code them alike")
    elif words:
        example = quote(f"{values.name}={values.texts[words[0]]}")
        way = say("correct such values, or declare them missing as in {--missing {}}", example)
    elif (values.censored.marked | values.is_partial)[places].all():
        way = say(
            "such values have no exact size, so group the column with {--bands}, or put an exact one in their place"
        )
    elif any(split_unit(values.texts[place])[1] for place in places):
        way = say("write all the values in one unit")
    else:
        way = say('write such values with their limit, as in "<0.5", or name them on a side')
    return InputError(
        say("The column {} holds {} but also {}; {}{}.", Heading(values.name), kind, shown, way, otherwise)
    )

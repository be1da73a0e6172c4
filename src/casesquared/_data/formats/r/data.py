"""One data frame of an .rds or .RData file → a frame, and its labels."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from casesquared._base.errors import InputError
from casesquared._base.messages import Heading, listed, say, values_of
from casesquared._base.notices import Notice
from casesquared._base.wording import quote, quoted
from casesquared._data.formats.cells import cell_text, tidy
from casesquared._data.formats.clocks import Clock, clock_notes
from casesquared._data.formats.dataset import Conventions, Dataset
from casesquared._data.formats.header import chosen, column_names
from casesquared._data.formats.r.objects import Item
from casesquared._data.formats.r.stream import check_texts
from casesquared._data.formats.source import check_shape, undecodable

_A_DAY = {"secs": 86_400, "mins": 1_440, "hours": 24, "days": 1, "weeks": 1 / 7}
_PARTIAL = {"Period", "Interval"}
"""Classes that keep a part of each value outside the vector."""


def read_r(data: bytes, sheet: str | int | None, encoding: str | None) -> Dataset:
    try:
        return _dataset(*_choose(Item.parse(data, encoding), sheet))
    except (InputError, MemoryError):
        raise
    except UnicodeError as error:
        raise undecodable("R") from error
    except RecursionError:
        raise InputError("The R file holds objects that are nested too deeply; save the data frame alone.") from None
    except Exception as error:  # Damage can put any object in the place of any other.
        raise InputError("The R file is cut off or damaged; save the data frame again, with saveRDS.") from error


def _choose(top: Item, sheet: str | int | None) -> tuple[str, Item]:
    frames = list(_frames("", top, depth=2))
    names = [name or str(place) for place, (name, _) in enumerate(frames, 1)]
    if not frames:
        raise InputError("The R file holds no data frame; save the cases as one, with saveRDS.")
    if sheet is None and len(frames) > 1:
        raise InputError(
            say("The R file has the data frames {}; name the one to read with {--sheet}.", values_of("", names))
        )
    return frames[0 if sheet is None else names.index(chosen(names, sheet, "The R file has no data frame"))]


def _frames(name: str, item: Item, depth: int) -> Iterator[tuple[str, Item]]:
    """The frames of a workspace and of its plain lists. A fitted model holds one too, but not the user's cases."""
    classes = item.words("class")
    if "data.frame" in classes:
        yield name, item
    elif depth and classes in ([], ["list"]):
        for place, (member, each) in enumerate(item.members(), 1):
            yield from _frames(f"{name}${member or place}" if name else member, each, depth - 1)


def _dataset(title: str, table: Item) -> Dataset:
    members, row_names = table.members(), table.attributes["row.names"]
    check_shape(max([row_names.length(), *(item.length() for _, item in members)]), len(members))
    check_texts(sum(item.length() for _, item in members if item.is_text))
    index = row_names.vector()
    # Rows without names are stored as NA and their number.
    rows = abs(int(index[1])) if len(index) == 2 and np.ma.is_masked(index) else len(index)
    if index.dtype == object:
        members.insert(0, ("row.names", row_names))

    columns, labels, words, clocks, unread, zoneless = {}, {}, {}, {}, [], []
    for name, (_, item) in zip(column_names([name for name, _ in members]), members, strict=True):
        values = item.vector()
        if values is None or len(values) != rows or _PARTIAL.intersection(item.words("class")):
            unread.append(name)
            continue
        if clock := _clock(item):
            clocks[name], columns[name] = clock, clock.read(np.ma.filled(values.astype(float), np.nan))
            if clock.shows == "moment" and (zone := _zone(item)):
                columns[name] = _on_the_clock(columns[name], zone)
            elif clock.shows == "moment":
                zoneless.append(name)
        else:
            columns[name] = _without_declared_missing(_column(item, values), item)
        if known := _value_labels(item):
            labels[name] = known
        if label := tidy(" ".join(item.words("label"))):
            words[name] = label

    notes = [f"Read the data frame {quote(title)} of an R file." if title else "Read as R data.", *clock_notes(clocks)]
    if zoneless:
        notes.append(f"The times in {quoted(zoneless)} have no known time zone, and are in UTC.")
    finding = say(
        "Left out {}, whose cells are not single numbers, dates or words.", listed([Heading(name) for name in unread])
    )
    notices = (
        (Notice("unread columns", finding, say("Turn any that you need into plain columns in R.")),) if unread else ()
    )
    conventions = Conventions(labels=labels, variable_labels=words, zoneless=tuple(zoneless))
    return Dataset(pd.DataFrame(columns), notes=tuple(notes), notices=notices, _conventions=conventions)


def _column(item: Item, values: Any) -> "pd.Series[Any]":
    classes = item.words("class")
    if "factor" in classes:
        # NA can be a level, and old files may have a level twice.
        places, levels = pd.factorize(item.attributes["levels"].vector())
        codes = np.append(-1, places)[np.ma.filled(values, 0)]
        return pd.Series(
            pd.Categorical.from_codes(codes, dtype=pd.CategoricalDtype(levels.tolist(), "ordered" in classes))
        )
    if not np.ma.is_masked(values):
        return pd.Series(np.asarray(values))
    with_gaps = pd.arrays.BooleanArray if values.dtype == bool else pd.arrays.IntegerArray
    return pd.Series(with_gaps(values.data, values.mask))


def _clock(item: Item) -> Clock | None:
    classes = item.words("class")
    if "Date" in classes:
        return Clock("date", "1970-01-01", a_day=1)
    if "POSIXct" in classes:
        return Clock("moment", "1970-01-01")
    if "difftime" in classes:
        return Clock("duration", a_day=_A_DAY[item.words("units")[0]])
    return Clock("duration") if "ITime" in classes else None


def _zone(item: Item) -> ZoneInfo | None:
    """Without one, R shows the time of whichever computer reads the file."""
    try:
        return ZoneInfo(item.words("tzone")[0])
    except (LookupError, ValueError, OSError):
        return None


def _on_the_clock(moments: "pd.Series[Any]", zone: ZoneInfo) -> "pd.Series[Any]":
    """Times as R shows them. Those at the ends of the calendar, which are codes, stay as they are."""
    if moments.dtype == object:
        is_moment = moments.map(lambda cell: isinstance(cell, pd.Timestamp))
        return moments.mask(is_moment, _on_the_clock(moments.where(is_moment, None).astype("datetime64[us]"), zone))
    inner = moments.dt.year.between(1700, 2250)
    return moments.mask(inner, moments.where(inner).dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None))


def _value_labels(item: Item) -> dict[str, str]:
    """The value labels that R's package haven keeps from a Stata, SPSS or SAS file."""
    codes = item.attributes.get("labels")
    if codes is None or codes.vector() is None or "factor" in item.words("class") or _clock(item):
        return {}
    texts = (tidy(cell_text(code)) for code in codes.vector().tolist())
    return {text: label for text, label in zip(texts, codes.words("names"), strict=False) if text}


def _without_declared_missing(column: "pd.Series[Any]", item: Item) -> "pd.Series[Any]":
    attributes = item.attributes
    if "na_values" in attributes:
        column = column.mask(column.isin(attributes["na_values"].vector().tolist()))
    if "na_range" in attributes:
        column = column.mask(column.between(*attributes["na_range"].vector().tolist()).fillna(False))
    return column

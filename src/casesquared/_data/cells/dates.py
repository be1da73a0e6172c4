"""Dates that are written as text → days since 1970."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from casesquared._base.arrays import Floats, Ints
from casesquared._base.messages import say
from casesquared._base.wording import quote
from casesquared._data.cells.numbers import Parsed
from casesquared._data.cells.swapped_dates import explanation, swap_sign

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:size]: month for month, name in enumerate(MONTH_NAMES, 1) for size in (3, 4, 9)}
_TIME = (
    r"(?:(?:t|:|,? )(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?))?)?"
)
_DIGITS, _DAY_FIRST, _MONTH_FIRST = (
    re.compile(pattern + _TIME, re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(?P<a>\d{4}|\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{4}|\d\d?)",
        r"(?P<a>\d{4}|\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<b>[a-z]{3,9})[.,]?[-/ ]?(?P<c>\d{4}|\d\d)",
        r"(?P<b>[a-z]{3,9})\.?[- ](?P<a>\d\d?)(?:st|nd|rd|th)?,?[- ](?P<c>\d{4}|\d\d)",
    )
)
_COMPACT = re.compile(r"(19\d\d|20\d\d)(\d\d)(\d\d)", re.ASCII)
_YEAR_MONTHS = tuple(
    re.compile(pattern, re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(?P<year>[12]\d{3}|9999)(?:[-/m](?P<month>\d\d?)|[-/ ](?P<name>[a-z]{3,9}))",
        r"(?:(?P<month>\d\d?)[-/]|(?P<name>[a-z]{3,9})[.,]?[-/ ]?)(?P<year>[12]\d{3}|9999)",
    )
)
# A day or a month that is unknown is left off, or filled with 00, 99 or letters.
_UNKNOWN = r"(?:00|99|[ux?]{2}|unk?|uk)"
_PARTIAL = re.compile(
    rf"(19\d\d|20\d\d)(?:[-/]?(?:(0[1-9]|1[0-2])|{_UNKNOWN}))?(?:[-/]?{_UNKNOWN})?", re.ASCII | re.IGNORECASE
)
_RUN_TOGETHER = re.compile(r"(\d?\d)(\d\d)(19\d\d|20\d\d)", re.ASCII)
_SERIAL = re.compile(r"[1-6]\d{4}(?:[.,]\d+)?", re.ASCII)
_EXCEL_1970 = 25_569
_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}
_EPOCH = dt.datetime(1970, 1, 1)


def day(text: str, order: str) -> float:
    """The days since 1970, or NaN. `order` counts only where the text leaves it open.

    A time of day is taken as the clock showed it, so a time zone moves no case to another date.

    >>> day("02/01/1970", "dmy"), day("02/01/1970", "mdy"), day("2 Jan 1970 12:00", "mdy")
    (1.0, 31.0, 1.5)
    """
    found = _match(_separated(text))
    if found is None:
        return np.nan
    a, b, c = found["a"], found["b"], found["c"]
    if len(a) == 4 or (order == "ymd" and len(c) == len(a) == 2 and found.re is not _MONTH_FIRST):
        year, month, date = a, b, c
    elif order == "ymd" and b.isdigit():
        return np.nan
    else:
        year, month, date = (c, a, b) if order == "mdy" and b.isdigit() else (c, b, a)
    hour = int(found["hour"] or 0)
    if len(year) == 1 or (found["half"] and hour > 12):
        return np.nan
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        month_number = int(month) if month.isdigit() else _MONTHS[month.lower()]
        moment = dt.datetime(century + int(year), month_number, int(date), hour, int(found["minute"] or 0))
    except (KeyError, ValueError):
        return np.nan
    return ((moment - _EPOCH).total_seconds() + float((found["second"] or "0").replace(",", "."))) / 86_400


def compact_day(text: str) -> float:
    """The days since 1970 of a date such as 20240131, or NaN."""
    found = _COMPACT.fullmatch(text)
    return day("-".join(found.groups()), "ymd") if found else np.nan


def month_start(text: str) -> float:
    """The days since 1970 of the first day of a month such as 2020-01 or Jan 2020, or NaN."""
    found = _YEAR_MONTHS[0].fullmatch(text) or _YEAR_MONTHS[1].fullmatch(text)
    return day(f"{found['year']}-{found['month'] or found['name']}-01", "ymd") if found else np.nan


def in_months(days: Floats) -> Ints:
    """The calendar months since January 1970."""
    return np.floor(days).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def parse_dates(texts: Sequence[str], order: str | None) -> Parsed:
    """Read a column in the one order of day, month and year that fits all of it."""
    # As plain numbers, 20240131 and 20240201 would lie 70 apart.
    compact = sum(1 for text in texts if len(text) == 8 and not np.isnan(compact_day(text)))
    if compact and compact + sum(1 for text in texts if _PARTIAL.fullmatch(text)) > 0.8 * len(texts):
        return Parsed(np.array([compact_day(text) for text in texts]), "year, month and day run together")
    if sum(1 for text in texts if len(text) in (7, 8) and _is_run_together(text)) > 0.8 * len(texts):
        texts = list(map(_separated, texts))
    return _with_separators(texts, order)


def _with_separators(texts: Sequence[str], order: str | None) -> Parsed:
    values = np.full(len(texts), np.nan)
    open_order, short_years, numbers = [], [], set()
    for place, found in enumerate(map(_match, texts)):
        if found:
            short = len(found["a"]) < 4 and len(found["c"]) < 4
            short_years += [place] * short
            if found["b"].isdigit() and len(found["a"]) < 4:
                open_order.append(place)
                numbers.add(tuple(int(found[part]) for part in "abc"))
            else:
                values[place] = day(texts[place], order or "dmy")
    serials = _serials(texts) if open_order or not np.isnan(values).all() else values
    how, sign = "", swap_sign(np.fmax(values, serials), numbers)
    if sign == "sure":
        doubt = say("mixes dates with text such as {}. {}", quote(texts[open_order[0]]), explanation(numbers))
        return Parsed(np.full(len(texts), np.nan), doubt=doubt)
    if open_order:
        written = [texts[place] for place in open_order]
        tried = {each: np.array([day(text, each) for text in written]) for each in ([order] if order else _ORDERS)}
        best = min(tried, key=lambda each: np.isnan(tried[each]).sum())
        for days in tried.values():
            differs = np.flatnonzero(~np.isnan(days) & (days != tried[best]))
            if len(differs) and np.isnan(days).sum() == np.isnan(tried[best]).sum():
                return Parsed(
                    values,
                    doubt=say(
                        "holds dates such as {}, whose order of day, month and year is unclear; give {--date-order} "
                        "dmy, mdy or ymd.",
                        quote(written[differs[0]]),
                    ),
                )
        values[open_order], how = tried[best], _ORDERS[best]
    days = values[short_years][~np.isnan(values[short_years])]
    if len(days) and np.ptp(days) > 50 * 365:
        return Parsed(values, doubt=say("holds two-digit years whose century is unclear; write them with four digits."))
    # Other programs count days from other years, so a number that lands far from the written dates is none of Excel's.
    known, ten_years = values[~np.isnan(values)], 3653
    is_serial = (serials > known.min(initial=np.inf) - ten_years) & (serials < known.max(initial=-np.inf) + ten_years)
    is_serial &= np.isnan(values)
    warning = _warning(days, explanation(numbers) if sign else None, has_serials=bool(is_serial.any()))
    return Parsed(np.where(is_serial, serials, values), how, warning=warning)


def with_partial_dates(texts: Sequence[str], dates: Parsed) -> Parsed:
    """Among whole dates, 201705 and 2017 stand for their whole period, as censored numbers do."""
    first, last = dates.values.copy(), dates.values.copy()
    for place in () if np.isnan(first).all() else np.flatnonzero(np.isnan(first)).tolist():
        found = _PARTIAL.fullmatch(texts[place])
        start = day(f"{found[1]}-{found[2] or 1}-1", "ymd") if found else month_start(texts[place])
        if not np.isnan(start):
            after = np.datetime64(int(start), "D").astype("datetime64[M]") + (12 if found and not found[2] else 1)
            first[place], last[place] = start, after.astype("datetime64[D]").astype(np.int64) - 1
    return replace(dates, values=first, last=last) if (last > first).any() else dates


def _separated(text: str) -> str:
    """04022021 as 04/02/2021. Stored as a number, it has lost its first zero."""
    return "/".join(found.groups()) if (found := _RUN_TOGETHER.fullmatch(text)) else text


def _is_run_together(text: str) -> bool:
    return text.isdigit() and not np.isnan([day(text, "dmy"), day(text, "mdy")]).all()


def _serials(texts: Sequence[str]) -> Floats:
    """The days since 1970 of each cell that may be one of Excel's day numbers, such as 43303."""
    numbers = [float(text.replace(",", ".")) if _SERIAL.fullmatch(text) else np.nan for text in texts]
    return np.array([each - _EXCEL_1970 for each in numbers])


def _warning(short_years: Floats, swapped: str | None, *, has_serials: bool) -> str | None:
    if swapped:
        return f"may hold wrong dates. {swapped}"
    if has_serials:
        return "has numbers among its dates, which were read as Excel's day numbers: 43466 is 1 January 2019."
    if len(short_years):
        return "has two-digit years, read as 1969 to 2068; write them with four digits if that is wrong."
    return None


def looks_like_date(text: str) -> bool:
    """Whether it has the shape of a date, even of one that no calendar has."""
    return _match(text) is not None


def _match(text: str) -> re.Match[str] | None:
    if len(text) > 60:
        return None
    found = _DIGITS.fullmatch(text) or _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text)
    return found if found and (found["b"].isdigit() or found["b"].lower() in _MONTHS) else None

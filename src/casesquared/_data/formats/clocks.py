"""Counts of days, seconds or months, as statistical programs store them → dates and durations."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from casesquared._base.arrays import Floats
from casesquared._base.wording import quoted
from casesquared._data.formats.cells import cell_text

_DAY = 86_400
_FIRST, _END = np.datetime64("0001-01-01", "us"), np.datetime64("10000-01-01", "us")
# Each of these months began after a leap second.
_LEAPS = np.array(
    re.findall(
        r"\S+",
        """1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 1983-07 1985-07
        1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07
        2017-01""",
    ),
    "datetime64[us]",
)
_A_YEAR = {"week": 52, "month": 12, "quarter": 4, "half-year": 2}


@dataclass(frozen=True)
class Clock:
    """What the numbers in a column count."""

    shows: str
    """One of "date", "moment", "leap moment", "duration", "time", or a period such as "month"."""
    epoch: str = "1960-01-01"
    a_day: float = _DAY
    """The count by which one day differs from the next."""

    @property
    def is_period(self) -> bool:
        return self.shows in _A_YEAR

    def read(self, counts: Floats) -> "pd.Series[Any]":
        """Dates, or durations in days. A count that no calendar reaches, such as a code for "unknown", stays."""
        if self.shows == "duration":
            return pd.Series(counts / self.a_day)
        bounded = np.clip(np.nan_to_num(counts), -1e15, 1e15)
        moments = self._period_starts(bounded) if self.is_period else self._moments(bounded)
        is_far = (moments < _FIRST) | (moments >= _END)
        dates = pd.Series(np.where(is_far | np.isnan(counts), np.datetime64("NaT", "us"), moments))
        if is_far.any():
            dates = dates.astype(object)
            dates[is_far] = np.array([cell_text(count) for count in counts[is_far]], object)
        return dates

    def _moments(self, counts: Floats) -> Any:
        seconds = np.floor(counts / self.a_day) * _DAY if self.shows == "date" else counts * (_DAY / self.a_day)
        # Whole seconds are taken apart, since a float cannot hold every microsecond of four centuries.
        whole, part = np.divmod(np.clip(seconds, -1e12, 1e12), 1)
        ticks = whole.astype(np.int64) * 10**6 + np.round(part * 1e3).astype(np.int64) * 1000
        moments = np.datetime64(self.epoch, "us") + ticks.astype("timedelta64[us]")
        if self.shows == "leap moment":
            second = np.timedelta64(1, "s")
            moments -= np.searchsorted(_LEAPS + np.arange(len(_LEAPS)) * second, moments, "right") * second
        return moments

    def _period_starts(self, counts: Floats) -> Any:
        """Stata's year has 52 weeks, of which the first starts on 1 January and the last is long."""
        years, part = np.divmod(np.floor(np.clip(counts, -1e6, 1e6)).astype(np.int64), _A_YEAR[self.shows])
        start = np.datetime64(self.epoch, "Y") + np.clip(years, -10_000, 10_000).astype("timedelta64[Y]")
        step = np.timedelta64(7, "D") if self.shows == "week" else np.timedelta64(12 // _A_YEAR[self.shows], "M")
        return (start + part * step).astype("datetime64[us]")


# Only the display format says that a number is a date. A format that shows a part of one, such as SAS's YEAR,
# still stands on the whole date. Stata's %ty and SPSS's MONTH and WKDAY stand on the very number that they show.
_SAS = {
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)|(E|B|IS|ND)8601(D[TNXZ]|LX)|NLDATM[A-Z]*"
    r"|[A-Z]{3}DFDT|JDATETIME|JDATET|JNENGOTW?": Clock("moment"),
    r"DATE|DAY|DOWNAME|JUL(DAY|IAN)|PDJUL[GI]|MON(NAME|TH|YY)|QTRR?|YEAR|YYMON|W(ORD|EEK)DAT[EX]|WEEKDAY|(YY)?WEEK[UVW]"
    r"|(DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY|YYQR?)[BCDNPSZ]?|(E|B|IS|ND)8601DA|NLDATE[A-Z]*|[A-Z]{3}DF(D[DEN]|DWN|M[NY]|W[DK]X)"
    r"|J?NENGOW?|MINGUO|H(EB)?DATE|JDATE[A-Z]+": Clock("date", a_day=1),
    r"TIME|HHMM|HOUR|MMSS|(E|B|IS|ND)8601(T[MXZ]|LZ)|JTIME[A-Z]+": Clock("duration"),
    r"TOD|TIMEAMPM|NLTIME|NLTIMAP": Clock("time"),
}
_SPSS = {
    r"[AEJS]?DATE|MOYR|QYR|WKYR": Clock("date", "1582-10-14"),
    r"DATETIME|YMDHMS": Clock("moment", "1582-10-14"),
    r"[DM]?TIME": Clock("duration"),
}
_STATA = {
    r"t?d.*": Clock("date", a_day=1),
    r"t[cC]([Hh][Hh]|MM|mm|SS|ss|\.s+|[AaPp]\.?[Mm]\.?|[-_:.,/+]|!.)+": Clock("time", a_day=1000 * _DAY),
    r"tc.*": Clock("moment", a_day=1000 * _DAY),
    r"tC.*": Clock("leap moment", a_day=1000 * _DAY),
    **{f"t{period[0]}.*": Clock(period) for period in _A_YEAR},
}


def clock_of(kind: str, shown: str, counts: Floats) -> Clock | None:
    """The clock behind a display format in a file of this kind, or None if it shows plain numbers."""
    if kind == "Stata":
        clocks, name = _STATA, shown.lstrip("%-")
    else:
        clocks, name = _SPSS if kind == "SPSS" else _SAS, shown.upper().rstrip("0123456789.")
    clock = next((clock for pattern, clock in clocks.items() if re.fullmatch(pattern, name)), None)
    if clock is None or clock.shows != "time":
        return clock
    # These formats show the time of day of a full date too, which is years from the epoch.
    known = np.abs(counts[~np.isnan(counts)])
    is_dated = len(known) > 0 and np.median(known) > 366 * clock.a_day
    return Clock("moment" if is_dated else "duration", clock.epoch, clock.a_day)


def clock_notes(clocks: Mapping[str, Clock]) -> list[str]:
    """Say so where a column is not read as its program shows it."""
    notes = []
    if durations := [name for name, clock in clocks.items() if clock.shows == "duration"]:
        notes.append(f"The times and durations in {quoted(durations)} are in days.")
    if periods := [name for name, clock in clocks.items() if clock.is_period]:
        notes.append(f"Each period in {quoted(periods)} is the date of its first day.")
    return notes

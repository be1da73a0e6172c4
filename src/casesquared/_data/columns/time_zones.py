"""Times that may have been moved to another day by the loss of their time zone."""

import re

from casesquared._base.messages import Heading, say
from casesquared._base.notices import Notice
from casesquared._data.cells.values import Values

_ROUND_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T](\d\d):(00|15|30|45)(?::00(?:\.0+)?)? ?(?:Z|UTC|\+00(?::?00)?)?")


def zone_warnings(values: Values) -> list[Notice]:
    """Midnight on 1 January in Berlin is 23:00 in UTC, which is in the year before."""
    if values.name in values.conventions.zoneless and any(":" in text for text in values.texts):
        doubt = say("has no time zone, so it was read in UTC, which can put a case on another day than R showed")
    elif _are_moved_midnights(values.texts):
        doubt = say("has the same late hour on every date, as midnights do once they are put in UTC a day early")
    else:
        return []
    remedy = say('Save it as dates in its own zone, such as with as.Date(x, tz = "Europe/Berlin") in R.')
    return [Notice("time_zone", say("The column {} {}.", Heading(values.name), doubt), remedy)]


def _are_moved_midnights(texts: list[str]) -> bool:
    """Whether all times are one, or two that summer time puts an hour apart. Noon often stands for no time at all."""
    hours = set()
    for text in texts:
        if (found := _ROUND_TIME.fullmatch(text)) is None:
            return False
        hours.add(int(found[1]) + int(found[2]) / 60)
    if len(texts) < 2 or hours == {12}:
        return False
    return min(hours) >= 11 and hours <= {min(hours), min(hours) + 1}

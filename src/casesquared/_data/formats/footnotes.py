"""The lines of prose below a table, which are not cases."""

import re
from collections.abc import Sequence

from casesquared._base.messages import Count, say
from casesquared._base.notices import Notice
from casesquared._data.formats.header import Row, filled

MOST_FOOTNOTES = 200


def count_footnotes(rows: Sequence[Row]) -> int:
    """How many of these, the last rows of a table that are not blank, are footnotes.

    They stand alone in the first column, after a blank row or CDC WONDER's "---". A case that is cut off in its
    first cell stands alone too, but has no spaces.
    """
    count, has_prose = 0, False
    for place in range(len(rows) - 1, 0, -1):
        number, cells = rows[place]
        if filled(cells[1:]) or len(rows[0][1]) == 1:
            break
        has_prose = has_prose or re.search(r"\S \S", cells[0]) is not None
        if has_prose and (number > rows[place - 1][0] + 1 or cells[0] == "---"):
            count = len(rows) - place
    return count


def footnote_notices(lines: int) -> tuple[Notice, ...]:
    return (Notice("footnotes", say("Skipped {} of text below the table.", Count(lines, "line"))),) if lines else ()

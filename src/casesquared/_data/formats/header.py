"""Which table of a file is meant, where it starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._base.messages import say, values_of
from casesquared._base.wording import counted, quote, quoted
from casesquared._data.formats.cells import fold, tidy

Row = tuple[int, Sequence[str]]
"""A row's number, counting from 1, and its cells."""


def chosen(names: Sequence[str], sheet: str | int, lacking: str) -> str:
    """A sheet or a data frame by its name or else by its place, counting from 1."""
    by_place = {str(place): name for place, name in enumerate(names, 1)}
    name = str(sheet) if str(sheet) in names else (by_place | {fold(n): n for n in names}).get(fold(str(sheet)))
    if name is None:
        raise InputError(
            say(
                "{} {}; give {--sheet} one of {}, or its number counting from 1.",
                lacking,
                quote(sheet),
                values_of("", names),
            )
        )
    return name


def filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def find_header(rows: Sequence[Row]) -> int:
    """The number of the first of these rows, none of them blank, that is about as full as the table.

    A wrong pick cannot pass unseen, since the columns that the user names would then not be found.
    """
    if not rows:
        raise InputError("The file is empty; export the cases again.")
    usual_length = Counter(len(cells) for _, cells in reversed(rows)).most_common(1)[0][0]
    # Rows may end in spare delimiters that the header lacks.
    reach = max(max(place for place, cell in enumerate(cells, 1) if cell.strip()) for _, cells in rows)
    shortest = min(usual_length, reach) - 1
    full = sorted(filled(cells) for _, cells in rows)[len(rows) * 3 // 4]
    for number, cells in rows[: limits.MAX_TITLE_ROWS]:
        # R and pandas leave the first name blank, above their row names.
        names = filled(cells) + (filled(cells) > 1 and not cells[0].strip())
        is_comment = cells[0].startswith("#") and len(cells) != usual_length
        if names >= max(min(3, full), full * 0.6) and len(cells) >= shortest and not is_comment:
            return number
    return rows[0][0]


def no_such_row(header_row: int) -> InputError:
    return InputError(
        say(
            "Row {} is blank or past the end of the file; give {--header-row} the number of the row with the column "
            "names, counting from 1.",
            format(header_row, ","),
        )
    )


def column_names(header: Sequence[str]) -> list[str]:
    """The names as they are written. A column without one, or that shares one, is called after its place."""
    names = [name if tidy(name) else f"column {place}" for place, name in enumerate(header, 1)]
    while len(uses := Counter(map(tidy, names))) < len(names):
        names = [name if uses[tidy(name)] == 1 else f"{tidy(name)} (column {n})" for n, name in enumerate(names, 1)]
    return names


def as_written(name: str) -> str:
    """The name without the place that `column_names` adds to a repeated one."""
    return re.sub(r" \(column \d+\)$", "", name)


def repeat_notes(names: Iterable[str]) -> list[str]:
    renamed = [name for name in names if as_written(name) != name]
    return [f"Columns that share a name are called {quoted(renamed)}."] if renamed else []


def layout_notes(header_row: int, titles: int, blanks: int) -> list[str]:
    notes = []
    if titles:
        notes.append(f"The column names are in row {header_row:,}; skipped {counted(titles, 'row')} above it.")
    if blanks:
        notes.append(f"Skipped {counted(blanks, 'blank row')}.")
    return notes

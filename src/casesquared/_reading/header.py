"""Where the table starts in a text file or a sheet, and what its columns are called."""

from collections import Counter
from collections.abc import Sequence

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, quote
from casesquared._reading.cells import tidy

Row = tuple[int, Sequence[str]]
"""A row's number, counting from 1, and its cells."""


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
        f"Row {header_row:,} is blank or past the end of the file; give --header-row the number of the row "
        "with the column names, counting from 1."
    )


def column_names(header: Sequence[str]) -> list[str]:
    """The names as they are written. A column without one is called after its place."""
    names = [name if tidy(name) else f"column {place}" for place, name in enumerate(header, 1)]
    places: dict[str, int] = {}
    for place, name in enumerate(map(tidy, names), 1):
        if places.setdefault(name, place) != place:
            raise InputError(
                f"The column name {quote(name)} appears twice (columns {places[name]} and {place}); rename "
                "one of them, or give --header-row if the names are in another row."
            )
    return names


def footnote_notice(lines: int) -> Notice:
    return Notice("footnotes", f"Skipped {counted(lines, 'line')} of text after the blank row that ends the table.")


def layout_notes(header_row: int, titles: int, blanks: int) -> list[str]:
    notes = []
    if titles:
        notes.append(f"The column names are in row {header_row:,}; skipped {counted(titles, 'row')} above it.")
    if blanks:
        notes.append(f"Skipped {counted(blanks, 'blank row')}.")
    return notes

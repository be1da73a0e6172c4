"""The list of a file's columns as plain text."""

from collections.abc import Callable, Iterator, Sequence

from casesquared._base.messages import Message
from casesquared._base.notices import Notice
from casesquared._base.wording import counted, listing, quote
from casesquared._data.columns.summaries import ColumnSummary, Frequency
from casesquared._report.renderers.text import wrapped


def render(
    rows: int,
    columns: Sequence[ColumnSummary],
    notes: Sequence[str],
    notices: Sequence[Notice],
    worded: Callable[[Message], str] = str,
) -> str:
    """`worded` puts a message in the reader's terms: flags as they are, or Python's keywords."""
    lines = wrapped(" ".join([f"{counted(rows, 'row')} and {counted(len(columns), 'column')}.", *notes]))
    lines += [*_doubts(notices, worded, ""), ""]
    for column in columns:
        label = f" ({column.label})" if column.label not in (None, column.name) else ""
        lines += wrapped(f"{column.name}{label}: {column.read_as}", "", "    ")
        lines += wrapped(contents(column), "    ", "    ")
        lines += _doubts(column.notices, worded, "    ")
    return "\n".join(lines)


def contents(column: ColumnSummary) -> str:
    """Many numbers or dates are told by their range. For numbers, `read_as` has it already."""
    if column.kind in ("number", "date") and column.distinct > len(column.values):
        span = f" from {column.minimum} to {column.maximum}" if column.kind == "date" else ""
        return f"{column.distinct:,} values{span}"
    shown = column.values if column.distinct == len(column.values) or column.values[0].rows > 1 else column.values[:3]
    return listing([_frequency(each) for each in shown], total=column.distinct)


def _frequency(found: Frequency) -> str:
    code = "" if found.code is None else f"code {quote(found.code)}, "
    return f"{quote(found.value)} ({code}{found.rows:,})"


def _doubts(notices: Sequence[Notice], worded: Callable[[Message], str], indent: str) -> Iterator[str]:
    for notice in notices:
        yield from wrapped(worded(notice.message), f"{indent}! ", f"{indent}  ")

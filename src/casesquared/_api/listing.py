"""`columns`: what a file holds, before any analysis."""

from dataclasses import dataclass
from typing import Any

from casesquared._base.messages import Message
from casesquared._base.notices import Notice
from casesquared._cases.survey import ColumnSummary, survey
from casesquared._output import codec, column_list
from casesquared._reading.read import read


@dataclass(frozen=True, repr=False)
class Columns:
    """What `columns` finds. It prints as a list, and has the fields of the JSON."""

    rows: int
    columns: tuple[ColumnSummary, ...]
    notes: tuple[str, ...]
    notices: tuple[Notice, ...]
    """About the file as a whole. Each column has its own."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON output, as plain values."""
        return codec.plain(self)

    def to_json(self) -> str:
        """Strict JSON."""
        return codec.to_json(self.to_dict())

    def __repr__(self) -> str:
        return column_list.render(self.rows, self.columns, self.notes, self.notices, Message.for_python)


def columns(
    data: object,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    date_order: str | None = None,
) -> Columns:
    """List the columns: how each would be read, its missing count, its range or commonest values, and any doubt.

    Parameters
    ----------
    data
        A pandas or polars DataFrame, a path, or what `read` returns.
    sheet, encoding, delimiter, decimal, header_row, date_order
        How to read the file, as for `read`.

    Examples
    --------
    >>> import pandas as pd
    >>> (sex,) = columns(pd.DataFrame({"sex": ["male", "female", "Male", "NA"]})).columns
    >>> sex.kind, sex.missing, sex.distinct, sex.values[0].rows
    ('category', 1, 2, 2)
    """
    options: dict[str, Any] = {name: value for name, value in locals().items() if name != "data"}
    dataset = read(data, **options)
    return Columns(len(dataset.frame), survey(dataset), dataset.notes, dataset.notices)

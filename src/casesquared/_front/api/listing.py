"""`columns`: what a file holds, before any analysis."""

from dataclasses import dataclass
from typing import Any

from casesquared._base.messages import Message
from casesquared._base.notices import Notice
from casesquared._data.columns.summaries import ColumnSummary, summaries
from casesquared._data.formats.read import read
from casesquared._front.api.keywords import known, taking
from casesquared._plan.plan import in_groups
from casesquared._report.renderers import column_list
from casesquared._results import codec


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


@taking(in_groups("reading"))
def columns(data: object, **options: Any) -> Columns:
    """List the columns: how each would be read, its missing count, its range or commonest values, and any doubt.

    Parameters
    ----------
    data : DataFrame, path, list of paths or Dataset
        A pandas or polars DataFrame, the path of a file, several files to stack, or what `read` returns.
    {keywords}

    Examples
    --------
    >>> import pandas as pd
    >>> (sex,) = columns(pd.DataFrame({"sex": ["male", "female", "Male", "NA"]})).columns
    >>> sex.kind, sex.missing, sex.distinct, sex.values[0].rows
    ('category', 1, 2, 2)
    """
    dataset = read(data, **known(columns, options))
    return Columns(len(dataset.frame), summaries(dataset), dataset.notes, dataset.notices)

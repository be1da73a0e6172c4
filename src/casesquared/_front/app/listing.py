"""The columns of a file, as `casesquared columns` gives them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from casesquared._base.wording import quoted
from casesquared._data.columns.summaries import ColumnSummary, summaries
from casesquared._data.formats.dataset import Dataset
from casesquared._front.app.controls import sentences
from casesquared._report.renderers import column_list

MANY_ROWS = 50_000
"""Past this, a column of ids is only counted. To interpret each id takes longer than all other columns together."""
_SAMPLE = 1_000


def listing(dataset: Dataset) -> dict[str, Any]:
    """`asks` has the options for reading that would settle a doubt about a column, each with that doubt."""
    frame = dataset.frame
    ids = _id_columns(dataset) if len(frame) > MANY_ROWS else []
    found = summaries(replace(dataset, frame=frame.drop(columns=ids)))
    columns = {each.name: _described(each) for each in found}
    for name in ids:
        said = {"read_as": f"{len(frame):,} different texts, as ids are", "contents": "", "notices": []}
        columns[name] = {"name": name, "label": None, "kind": "category", **said}
    return {
        "rows": len(frame),
        "notes": dataset.notes,
        "notices": sentences(dataset.notices),
        "columns": [columns[name] for name in frame.columns],
        "asks": {option: doubt for option in ("decimal", "date_order") if (doubt := _doubt(found, option))},
    }


def _doubt(columns: Sequence[ColumnSummary], option: str) -> str:
    unclear = [each.name for each in columns if any(option in notice.message.options for notice in each.notices)]
    return f"This is needed to be sure of {quoted(unclear)}; the list below says why." if unclear else ""


def _id_columns(dataset: Dataset) -> list[str]:
    sample = summaries(replace(dataset, frame=dataset.frame.iloc[:_SAMPLE]))
    likely = (each.name for each in sample if each.kind == "category" and each.distinct == _SAMPLE)
    return [name for name in likely if dataset.frame[name].is_unique]


def _described(column: ColumnSummary) -> dict[str, Any]:
    return {
        "name": column.name,
        "label": column.label if column.label != column.name else None,
        "kind": column.kind,
        "read_as": column.read_as,
        "contents": column_list.contents(column) if column.values else "",
        "notices": sentences(column.notices),
    }

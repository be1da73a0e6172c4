"""pandas, polars and Arrow tables, and Parquet and Arrow files → a frame with a fresh index."""

import base64
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from casesquared._base.errors import InputError
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.header import column_names
from casesquared._data.formats.source import check_shape, check_size, refusing_damage


def read_frame(source: Any) -> Dataset:
    if hasattr(source, "to_arrow") and hasattr(source, "columns"):
        try:
            source = source.to_arrow()
        except MemoryError:
            raise
        except Exception as error:
            raise InputError(
                f"The frame cannot be converted ({type(error).__name__}); drop its columns of Python objects."
            ) from error
    if isinstance(source, pa.Table):
        source = _to_pandas(source)
    if not isinstance(source, pd.DataFrame):
        remedy = "call its collect() first" if hasattr(source, "collect") else "give one of those"
        raise InputError(
            f"The data must be a path, a list of paths, or a pandas or polars DataFrame, not "
            f"{type(source).__name__}; {remedy}."
        )
    return Dataset(_fresh(source))


def read_parquet(data: bytes) -> Dataset:
    import pyarrow.parquet as pq

    with _damage("Parquet"):
        # In nanoseconds, the default, the timestamps of Spark and Hive wrap round after the year 2262.
        file = pq.ParquetFile(pa.BufferReader(data), coerce_int96_timestamp_unit="us")
        about = file.metadata
        check_shape(about.num_rows, about.num_columns)
        check_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        table = file.read()
        table.validate(full=True)
        frame = _to_pandas(_with_categories(table, about.metadata or {}))
    return Dataset(_fresh(frame), notes=("Read as Parquet.",))


def read_arrow(data: bytes) -> Dataset:
    """Arrow's file, which is also Feather's second version; Arrow's stream; or Feather's first version."""
    from pyarrow import feather

    with _damage("Arrow"):
        if data.startswith(b"FEA1"):
            table = feather.read_table(pa.BufferReader(data))
        elif data.startswith(b"ARROW1"):
            file = pa.ipc.open_file(data)
            table = _within_limits(map(file.get_batch, range(file.num_record_batches)), file.schema)
        else:
            stream = pa.ipc.open_stream(data)
            table = _within_limits(stream, stream.schema)
        table.validate(full=True)
        frame = _to_pandas(table)
    return Dataset(_fresh(frame), notes=("Read as Arrow.",))


def _damage(kind: str) -> AbstractContextManager[None]:
    message = f"The {kind} file is cut off or damaged; copy or save it again."
    return refusing_damage(message, pa.ArrowException, KeyError, TypeError)


def _within_limits(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> pa.Table:
    """Batches may be compressed, so their size is known only as they are read."""
    kept, rows, size = [], 0, 0
    for batch in batches:
        kept.append(batch)
        rows, size = rows + batch.num_rows, size + batch.nbytes
        check_shape(rows, batch.num_columns)
        check_size(size)
    return pa.Table.from_batches(kept, schema)


def _with_categories(table: pa.Table, metadata: dict[bytes, bytes]) -> pa.Table:
    """Arrow brings back only categories of text. The file's metadata name the others, but not their order."""
    saved = (table.schema.pandas_metadata or {}).get("columns", [])
    names = {each.get("field_name", each["name"]) for each in saved if each["pandas_type"] == "categorical"}
    if schema := metadata.get(b"ARROW:schema"):
        fields = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(schema)))
        names |= {field.name for field in fields if pa.types.is_dictionary(field.type)}
    for place, field in enumerate(table.schema):
        if field.name in names and not pa.types.is_dictionary(field.type) and not pa.types.is_null(field.type):
            column = table.column(place).combine_chunks()
            levels = column.unique().drop_null().sort()
            table = table.set_column(
                place, field.name, pa.DictionaryArray.from_arrays(pc.index_in(column, levels), levels)
            )
    return table


def _to_pandas(table: pa.Table) -> pd.DataFrame:
    """Whole numbers with gaps stay whole: as floats, long ids would lose their last digits."""
    if len(set(table.column_names)) < table.num_columns:
        table = table.rename_columns(column_names(table.column_names))
    for place, field in enumerate(table.schema):
        if _passes_the_calendar(table.column(place)):
            table = table.set_column(place, field.name, table.column(place).cast(pa.string()))
        if pa.types.is_dictionary(field.type):
            # polars numbers its categories without a sign, which older releases of Arrow cannot convert.
            kind = pa.dictionary(pa.int32(), field.type.value_type, field.type.ordered)
            table = table.set_column(place, field.name, table.column(place).cast(kind))
    gappy = {column.type for column in table.columns if column.null_count and pa.types.is_integer(column.type)}
    whole = {kind: pd.api.types.pandas_dtype(str(kind).title().replace("Ui", "UI")) for kind in gappy}
    frame: pd.DataFrame = table.to_pandas(types_mapper=whole.get)
    return frame


def _passes_the_calendar(column: pa.ChunkedArray) -> bool:
    """Whether there is a date outside the years 1 to 9999, which Python cannot hold."""
    if not (pa.types.is_date(column.type) or pa.types.is_timestamp(column.type)):
        return False
    a_day = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[getattr(column.type, "unit", "ms")] * 86_400
    is_days = pa.types.is_date32(column.type)
    ends = pc.min_max(column.cast(pa.int32() if is_days else pa.int64())).as_py().values()
    # A time zone can carry the first or the last day over the edge.
    margin = getattr(column.type, "tz", None) not in (None, "UTC")
    days = [end if is_days else end // a_day for end in ends if end is not None]
    return any(not -719_162 + margin <= day <= 2_932_896 - margin for day in days)


def _fresh(frame: pd.DataFrame) -> pd.DataFrame:
    """A new frame over the same cells. A named index is data, often the ids, so it becomes a column."""
    if frame.columns.nlevels > 1:
        raise InputError("The frame has several levels of column names; give each column one name.")
    fresh = frame.copy(deep=False)
    fresh.index = pd.RangeIndex(len(frame))
    fresh.columns = pd.Index(column_names([str(name) for name in frame.columns]))
    for level, name in reversed(list(enumerate(frame.index.names))):
        if name is not None and str(name) not in fresh.columns:
            fresh.insert(0, str(name), frame.index.get_level_values(level))
    return fresh

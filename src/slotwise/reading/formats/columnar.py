"""Parquet files and folders, and DataFrames. Of a column that is not used, only a sample is converted."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.column import CellColumn, Coded, converted, encode
from slotwise.reading.formats.sheet import Sheet, cell_text, cell_texts, check_size
from slotwise.reading.formats.text import clean_all

PART_NAME = re.compile(r"part[-_.]?\d|data_\d|\d+_\d|[0-9a-f]{8}", re.I)
FRAME = "The DataFrame"


def parquet_sheet(source: str, data: bytes | Path) -> Sheet:
    """Read a Parquet file or folder as a sheet.

    A folder's files are one table, with its `name=value` subfolders as columns.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    from slotwise.storage.arrow_memory import arrow_file

    try:
        if isinstance(data, Path):
            table = _folder_table(source, data)
        else:
            file = pq.ParquetFile(arrow_file(data))
            check_size(source, file.metadata.num_rows, file.metadata.num_columns)
            table = file.read()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise SlotwiseError(f"{source} cannot be opened as Parquet ({error}). Export it again.") from None
    # pandas saves its row numbers as a column once a filter has left gaps in them.
    row_numbers = [
        one.name for one in table.schema if one.name.startswith("__index_level_") and pa.types.is_integer(one.type)
    ]
    table = table.drop(row_numbers)
    names = ["" if name.startswith("__index_level_") else cell_text(name) for name in table.column_names]
    return Sheet(source, arrow_columns(table), header=[names], first_row=2)


def arrow_columns(table: Any) -> list[CellColumn]:
    """An Arrow table's columns, as columns of text cells."""
    rows = np.arange(table.num_rows)
    return [CellColumn(partial(_arrow_cells, *pair), rows) for pair in zip(table.schema, table.columns, strict=True)]


def is_one_parquet_table(folder: Path, files: list[Path]) -> bool:
    """Whether a folder's `files` are the parts of one Parquet table, as a database or pandas writes them."""
    parts = [path for path in files if not any(name.startswith(("_", ".")) for name in path.relative_to(folder).parts)]
    tables = [path for path in parts if path.suffix.lower() not in (".txt", ".md", ".json")]
    if not tables or any(path.suffix.lower() not in (".parquet", ".parq", ".pq", "") for path in tables):
        return False
    return any("=" in str(path.parent.relative_to(folder)) for path in tables) or all(
        map(PART_NAME.match, (path.name for path in tables))
    )


def _folder_table(source: str, folder: Path) -> Any:
    import pyarrow.dataset as ds
    from pyarrow.fs import LocalFileSystem

    folder, local = folder.absolute(), LocalFileSystem()  # or Arrow would take a name such as s3: for an address
    dataset = ds.dataset(folder, format="parquet", filesystem=local, partitioning="hive", exclude_invalid_files=True)
    if not dataset.files:
        raise SlotwiseError(f"{source} is a folder with no Parquet files. Give the path of a file.")
    # A damaged part must not be passed over in silence.
    parts = {path for path in folder.rglob("*.parquet") if path.is_file()} - set(map(Path, dataset.files))
    for part in sorted(parts):
        if not any(name.startswith(("_", ".")) for name in part.relative_to(folder).parts):
            raise SlotwiseError(f"{part} cannot be opened as Parquet. Export it again, or remove it.")
    check_size(source, dataset.count_rows(), len(dataset.schema))
    return dataset.to_table()


def _arrow_cells(field: Any, column: Any, rows: Ints) -> Coded:
    import pyarrow as pa
    import pyarrow.compute as pc

    from slotwise.storage.arrow_memory import arrow_array

    values = column.take(arrow_array(pa.int64(), len(rows), rows.astype(np.int64))).combine_chunks()
    frequency = _period_frequency(field)
    if isinstance(values, pa.ExtensionArray):
        values = values.storage
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if frequency:
        return encode(values.to_pylist(), partial(_period_texts, frequency))
    if pa.types.is_timestamp(values.type) or pa.types.is_date(values.type):
        # Not through Python's dates, which cannot hold every placeholder for "never".
        local = pc.local_timestamp(values) if getattr(values.type, "tz", None) else values
        return _moments(local.to_numpy(zero_copy_only=False))
    if pa.types.is_nested(values.type) or pa.types.is_temporal(values.type):
        return encode([""] * len(rows))  # lists, records and times of day play no part
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        coded = values.fill_null("").dictionary_encode()
        distinct = coded.dictionary.to_numpy(zero_copy_only=False).tolist()
        return converted(distinct, coded.indices.to_numpy().astype(np.int64), clean_all)
    return encode(values.to_pylist(), cell_texts)


def _period_frequency(field: Any) -> str | None:
    """The frequency of a column of pandas periods; None for any other.

    Arrow knows pandas' periods as a type only once pandas has written or read some.
    """
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return None


def _period_texts(frequency: str, ordinals: list[int | None]) -> list[str]:
    import pandas as pd

    return ["" if ordinal is None else _label(pd.Period(ordinal=ordinal, freq=frequency)) for ordinal in ordinals]


def _label(value: Any) -> str:
    """A DataFrame's cell or label as text.

    A period is written by its first and last days, as its own label depends on when its year ends.
    """
    if not hasattr(value, "start_time"):
        return cell_text(value)
    first, last = (value.asfreq("D", end).strftime("%Y-%m-%d") for end in ("start", "end"))
    return first if first == last else f"{first}/{last}"


def _moments(values: Array) -> Coded:
    distinct, codes = np.unique(values.astype("M8[s]"), return_inverse=True)
    texts = [text.removesuffix("T00:00:00").replace("NaT", "") for text in np.datetime_as_string(distinct).tolist()]
    return Coded(texts, codes).take(np.arange(len(codes)))


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame as a sheet. An index that is more than row numbers becomes columns."""
    check_size(FRAME, *frame.shape)
    names = [name if isinstance(name, tuple) else (name,) for name in frame.columns]
    series = [column for _, column in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name is not None or index.dtype.kind not in "iu":
            names.insert(0, (index.name,))
            series.insert(0, index.to_series())
    depth = max(map(len, names), default=1)
    header = [[_label(name[level]) if len(name) >= -level else "" for name in names] for level in range(-depth, 0)]
    rows = np.arange(len(frame))
    return Sheet(FRAME, [CellColumn(partial(_series_cells, one), rows) for one in series], header=header, first_row=2)


def _series_cells(series: Any, rows: Ints) -> Coded:
    values = series.iloc[rows]
    if values.dtype.kind == "M" and hasattr(values.array, "tz_localize"):
        return _moments(values.dt.tz_localize(None).to_numpy())
    cells = values.astype(object).where(values.notna(), None).tolist()
    try:
        return encode(cells, lambda distinct: list(map(_label, distinct)))
    except TypeError:  # cells that hold lists
        return encode(list(map(cell_text, cells)))

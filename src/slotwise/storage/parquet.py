"""Parquet for workflow jobs. Arrays are built from buffers, since `pyarrow.array` would import pandas."""

import operator
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.storage.arrow_memory import arrow_array, arrow_file
from slotwise.storage.atomic import write_together

FORMAT = 1
FORMAT_KEY = b"slotwise.format"


def _arrow(values: Array) -> Any:
    kind = values.dtype.kind
    buffers: list[bytes | Array]
    if kind == "U":
        # Labels come in long runs, so each run is encoded once.
        starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))[: len(values)]
        runs, encoded = np.diff(starts, append=len(values)), [text.encode() for text in values[starts].tolist()]
        offsets = np.append(0, np.repeat(list(map(len, encoded)), runs).cumsum()).astype(np.int32)
        arrow_type, buffers = pa.string(), [offsets, b"".join(map(operator.mul, encoded, runs.tolist()))]
    elif kind == "M":
        arrow_type, buffers = pa.date32(), [values.astype("M8[D]").astype(np.int32)]
    elif kind == "b":
        arrow_type, buffers = pa.bool_(), [np.packbits(values, bitorder="little")]
    else:
        arrow_type, buffers = pa.from_numpy_dtype(values.dtype), [values]
    return arrow_array(arrow_type, len(values), *buffers)


def _numpy(column: Any) -> Array:
    kind = {pa.int64(): np.int64, pa.float64(): np.float64, pa.date32(): np.int32}.get(column.type)
    if kind is None or column.null_count or column.num_chunks != 1:
        values = np.array(column.to_pylist())
    else:
        values = np.frombuffer(column.chunk(0).buffers()[1], kind, len(column))
    return values.astype("M8[D]") if pa.types.is_date(column.type) else values


def write_columns(path: str | Path, columns: Mapping[str, Any]) -> None:
    """Write named columns to a Parquet file, marked with the format's version."""
    arrays = [_arrow(np.asarray(values)) for values in columns.values()]
    table = pa.Table.from_arrays(arrays, names=list(columns), metadata={FORMAT_KEY: str(FORMAT)})
    content = pa.BufferOutputStream()
    pq.write_table(table, content)
    write_together({Path(path): lambda draft: draft.write_bytes(content.getvalue())})


def write_records(path: str | Path, records: list[dict[str, Any]]) -> None:
    """Write a list of rows, each a dict, to a Parquet file."""
    write_columns(path, {name: [record[name] for record in records] for name in records[0]})


def read_columns(path: str | Path) -> dict[str, Array]:
    """Read a Parquet file's columns as NumPy arrays. Refuses a file in a newer format."""
    table = pq.ParquetFile(arrow_file(Path(path).read_bytes())).read(use_threads=False)
    if int((table.schema.metadata or {}).get(FORMAT_KEY, FORMAT)) > FORMAT:
        raise SlotwiseError(f"{path} was written by a newer slotwise. Upgrade to read it.")
    return {name: _numpy(column) for name, column in zip(table.column_names, table.columns, strict=True)}

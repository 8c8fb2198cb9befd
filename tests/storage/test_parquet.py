import re
import sys

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

from slotwise import SlotwiseError
from slotwise.reading.formats.cells import read_sheets
from slotwise.storage.arrow_memory import arrow_array, arrow_file
from slotwise.storage.parquet import read_columns, write_columns

ROW = st.tuples(
    st.sampled_from(["", "routine", "紧急"]),
    st.integers(-(2**62), 2**62),
    st.floats(-1e9, 1e9),
    st.booleans(),
    st.dates(),
)


@given(rows=st.lists(ROW, max_size=12))
def test_columns_read_back_here_and_in_pyarrow(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "columns.parquet"
    kinds = {"text": str, "whole": np.int64, "real": float, "flag": bool, "date": "M8[D]"}
    values = {name: [row[i] for row in rows] for i, name in enumerate(kinds)}
    write_columns(path, {name: np.array(values[name], dtype=kind) for name, kind in kinds.items()})
    assert pq.read_table(path).to_pydict() == values
    assert {name: column.tolist() for name, column in read_columns(path).items()} == values


def test_a_newer_format_is_refused(tmp_path):
    pq.write_table(pa.table({"day": [1]}, metadata={"slotwise.format": "2"}), tmp_path / "new.parquet")
    with pytest.raises(SlotwiseError, match="newer slotwise"):
        read_columns(tmp_path / "new.parquet")


@pytest.mark.parametrize("name", ["a b", "a#b", "50%20", "c:d", "file:", "Zoë 眼科", "~", "a=b"])
def test_any_path_is_written_and_read(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    path = f"{name}/{name}.parquet"
    write_columns(path, {"day": [1, 2]})
    assert read_columns(path)["day"].tolist() == [1, 2]
    assert [next(read_sheets(source)).header for source in (path, name)] == [[["day"]]] * 2


def test_arrow_keeps_no_hold_on_pythons_memory():
    """If it did, one of its threads could ask for the interpreter's lock during shutdown, and abort the process."""
    content, numbers = bytes(range(200)), np.arange(5)
    holders = sys.getrefcount(content), sys.getrefcount(numbers)
    file, array = arrow_file(content), arrow_array(pa.int64(), 5, numbers)
    assert (sys.getrefcount(content), sys.getrefcount(numbers)) == holders
    assert file.read() == content and array.to_pylist() == [0, 1, 2, 3, 4]


def test_every_reader_and_writer_gives_arrow_its_own_files(tmp_path, monkeypatch):
    given = []

    def watch(module, name, place):
        def watched(*arguments, real=getattr(module, name), **options):  # noqa: B008
            given.append((name, type(arguments[place])))
            return real(*arguments, **options)

        monkeypatch.setattr(module, name, watched)

    watch(pq, "write_table", 1)
    watch(pq, "ParquetFile", 0)
    watch(pyarrow.csv, "read_csv", 0)
    write_columns(tmp_path / "a.parquet", {"day": [1]})
    read_columns(tmp_path / "a.parquet")
    next(read_sheets(tmp_path / "a.parquet"))
    (tmp_path / "long.csv").write_text("date,count\n" * 30_000)
    next(read_sheets(tmp_path / "long.csv"))
    read = [("ParquetFile", pa.BufferReader)] * 2 + [("read_csv", pa.BufferReader)]
    assert given == [("write_table", pa.BufferOutputStream), *read]


def test_nothing_else_wraps_pythons_memory_for_arrow():
    wraps = re.compile(r"py_buffer|foreign_buffer|BufferReader|PythonFile|from_buffers|pa\.array\(|(?:to|read)_parquet")
    sources = [*(ROOT / "src").rglob("*.py"), *(ROOT / "workflow").rglob("*.py")]
    assert [path.name for path in sources if wraps.search(path.read_text(encoding="utf-8"))] == ["arrow_memory.py"]

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotwise import SlotwiseError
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

"""Dropping most of the unwanted lines of a large text file before it is split into cells, which is the slow step."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Bools, Ints
from slotwise.reading.formats.delimited import SEPARATORS
from slotwise.reading.formats.text import clean

LEAST_BYTES = 1_000_000  # a smaller file is quick to read whole
LONGEST_HEADER, BLOCK_BYTES = 100_000, 1_000_000
ColumnTests = Mapping[int, Callable[[str], bool]]  # by column, whether a row with some cell there is wanted


@dataclass
class LineFilter:
    """Keeps a file's header, the lines that pass some tests, and the first line with each value of a tested column.

    Those first lines let a reader still see every value that the file has, so it must apply its filter again.
    """

    tests_for: Callable[[Sequence[str]], ColumnTests]  # given the header; none if the file is to be read whole
    kept: Ints | None = None  # the number of each line kept, from 1, once some have been dropped

    def __call__(self, data: bytes) -> bytes:
        """The file's content with fewer lines; or all of it, unless it is plain text with a row on each line."""
        if len(data) < LEAST_BYTES or (end := data.find(b"\n", 0, LONGEST_HEADER)) < 0 or b"\0" in data[:end]:
            return data
        line = data[:end].decode("utf-8-sig", "replace").rstrip("\r")
        separator = max(SEPARATORS, key=line.count)
        header = [] if "\r" in line else list(map(clean, next(csv.reader([line], delimiter=separator), [])))
        if not (tests := self.tests_for(header)):
            return data
        seen: dict[tuple[int, bytes], bool] = {}
        lines, numbers, before = [], [], 0
        for block in _blocks(data):
            ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
            wanted = _lines_wanted(block, separator, len(header), tests, seen)
            if wanted is None or len(wanted) != len(ends):
                return data
            starts = np.append(0, ends[:-1])
            lines += [block[start:stop] for start, stop in zip(starts[wanted], ends[wanted], strict=True)]
            numbers.append(before + 1 + np.flatnonzero(wanted))
            before += len(ends)
        self.kept = np.concatenate(numbers)
        return b"".join(lines)


def _blocks(data: bytes) -> Iterator[bytes]:
    """The content in blocks of whole lines. Copying a block is much quicker than copying the whole."""
    start = 0
    while start < len(data):
        stop = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        yield data[start:stop] if data[stop - 1] == ord("\n") else data[start:] + b"\n"
        start = stop


def _lines_wanted(
    block: bytes, separator: str, width: int, tests: ColumnTests, seen: dict[tuple[int, bytes], bool]
) -> Bools | None:
    """Mark a block's rows that pass the tests, or that have a value not yet `seen`; None if it cannot be parsed."""
    import pyarrow as pa
    import pyarrow.csv

    from slotwise.storage.arrow_memory import arrow_file

    tested = list(map(str, tests))
    try:
        table = pyarrow.csv.read_csv(
            arrow_file(block),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(tested, pa.binary()), include_columns=tested),
        )
    except pa.ArrowInvalid:
        return None
    passes, is_a_first = np.ones(table.num_rows, dtype=bool), np.zeros(table.num_rows, dtype=bool)
    for index, test in tests.items():
        coded = table[str(index)].combine_chunks().dictionary_encode()
        cells, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
        for code, cell in enumerate(cells):
            if (index, cell) not in seen:
                # The encoding is not known yet, so any text but ASCII is left for the reader to judge.
                seen[index, cell] = not cell.isascii() or test(clean(cell.decode()))
                is_a_first[np.argmax(codes == code)] = True
        passes &= np.array([seen[index, cell] for cell in cells])[codes]
    return passes | is_a_first

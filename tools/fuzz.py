"""Fuzz our own parsers of dates, numbers, bands and headers. Nothing but a SlotwiseError may come out.

    pip install atheris
    python tools/fuzz.py -max_total_time=240

Other arguments go to libFuzzer. Give it a crash file to run that case again.
"""

import contextlib
import csv
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["slotwise"]):
    from slotwise.common.errors import SlotwiseError
    from slotwise.reading.referrals import read_referrals
    from slotwise.reading.tables.options import ReadOptions
    from slotwise.reading.values.bands import lay_out, read_bands
    from slotwise.reading.values.date_columns import read_dates
    from slotwise.reading.values.numbers import read_numbers
    from slotwise.reading.values.period_labels import period_cells
    from slotwise.reading.waiting_list import read_waiting_list

# Random bytes seldom spell a month, so cells are mostly put together from these.
HEADER = (
    "date|month|year|week|quarter|day|period|Financial year|referrals|count|total|priority|urgent|routine|id|site|"
    "measure|seen|date seen|removed|waiting|census date|wait band|weeks waiting|0-4 weeks|4-8 weeks|over 8 weeks|"
    "status|Jan|Feb|2024|2025|Jan-25|Feb-25|Q1|Q2|"
)
NAMES = HEADER.split("|")
KINDS = [
    kind.split("|")
    for kind in (
        "2025-01-13|2025-01-14|2025-01-20|13/01/2025|01/02/2025|45678|0001-01-01|9999-12-31|2025-01-13 08:30|",
        "2025-01|2025-02|2025-03|2025-04|Jan-25|25-Feb|2025Q1|Q2 2024/25|2025-W05|202505|Apr-Jun 2025|w/e 5 Jan 2025",
        "2024|2025|2024/25|2009/10|FY25|Total",
        "Jan|Feb|März|Dec|1|2|12|Q1|Q4|Oct-Dec|Week 5",
        "0|1|2|5|30|61|95|1,200|1.200|2.5|-3|1e9|1e999|<5|-|*|12 p|",
        "0-4 weeks|4-8 weeks|5-9 wks|8+ weeks|<1 day|over 0 days|0.1-0.2 days|0-4|Total|Unknown|1-2 years",
        "urgent|routine|A|B|Total|All|Referrals|Waiting|Seen|Removed|Y|",
    )
]
PIECES = [*NAMES, *(cell for kind in KINDS for cell in kind), *"-/.,: +<>()[]²", " to ", "0000", "week ending "]
OPTIONS = [
    *[ReadOptions()] * 3,
    ReadOptions(skip_bad_rows=True, date_order="dmy", year_start="apr"),
    ReadOptions(counts="running", repeats="add", skip_bad_rows=True),
    ReadOptions(counts="waiting", interval="quarter"),
    ReadOptions(counts="new", interval="week", count_column="2", where=("1=A",)),
]


def any_cell(source: atheris.FuzzedDataProvider) -> str:
    def piece() -> str:
        known = source.ConsumeIntInRange(0, 3)
        return source.PickValueInList(PIECES) if known else source.ConsumeUnicodeNoSurrogates(4)

    return "".join(piece() for _ in range(source.ConsumeIntInRange(1, 4)))


def read_cells(source: atheris.FuzzedDataProvider) -> None:
    cells = [any_cell(source) for _ in range(source.ConsumeIntInRange(1, 5))]
    period_cells(cells)
    if bands := [band for band in read_bands(cells, "weeks") if band]:
        lay_out(bands)
    with contextlib.suppress(SlotwiseError):
        read_numbers(cells, "", ",")
    read_dates(cells, range(len(cells)), "", year_start="apr")


def read_file(source: atheris.FuzzedDataProvider, path: Path) -> None:
    def cell(usual: list[str]) -> str:
        return any_cell(source) if source.ConsumeIntInRange(0, 15) == 15 else source.PickValueInList(usual)

    options, as_list = source.PickValueInList(OPTIONS), source.ConsumeBool()
    kinds = [source.PickValueInList(KINDS) for _ in range(source.ConsumeIntInRange(1, 5))]
    rows = [[cell(NAMES) for _ in kinds] for _ in range(source.ConsumeIntInRange(0, 2))]
    rows += [list(map(cell, kinds)) for _ in range(source.ConsumeIntInRange(0, 7))]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([text.replace("\0", "") for text in row] for row in rows)
    if as_list:
        read_waiting_list(path, ReadOptions(), {name: value for name, value in vars(options).items() if value})
    else:
        _ = read_referrals(path, options).activity


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def one_case(data: bytes) -> None:
            source = atheris.FuzzedDataProvider(data)
            with contextlib.suppress(SlotwiseError), warnings.catch_warnings(action="error"):
                read_file(source, Path(folder, "synthetic.csv")) if source.ConsumeBool() else read_cells(source)

        atheris.Setup([sys.argv[0], "-len_control=0", "-max_len=300", *sys.argv[1:]], one_case)
        atheris.Fuzz()


if __name__ == "__main__":
    main()

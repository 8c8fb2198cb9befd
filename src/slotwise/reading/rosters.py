"""Reading a roster: date, regular, and optionally lower and upper."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_SLOTS
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import date_columns
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY, read_date
from slotwise.reading.values.names import DATE, names
from slotwise.reading.values.numbers import read_numbers

COLUMNS = {
    "regular": names("regular capacity slots regularcapacity regularslots appointments"),
    "lower": names("lower min minimum lowerlimit lowerbound minslots mincapacity"),
    "upper": names("upper max maximum upperlimit upperbound maxslots maxcapacity"),
}
KNOWN = DATE.union(*COLUMNS.values())


@dataclass(frozen=True)
class RosterFile:
    """A roster as read: regular slots and limits, sorted by date. A limit that the file does not give is NaN."""

    source: str
    dates: Array
    regular: Floats
    lower: Floats
    upper: Floats
    notes: tuple[str, ...]


def read_roster(source: Any, options: ReadOptions) -> RosterFile:
    """Read and check a file of slots by date."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=options.encoding)
    dated = date_columns(table) or table.named(DATE)
    date = table.only(dated, "the date", "the header, as 'date'") if dated else 0
    table = without_furniture(table, table.columns[date].where(read_date), date)
    if not (dated and table.named(COLUMNS["regular"]) and table.height):
        raise SlotwiseError(
            f"{table.source}: a roster needs rows under the columns date and regular, and may have lower and upper. "
            f"It has {listing(table.names, 20, True)}."
        )
    cells = table.column(date)
    dates = read_dates(cells, table.numbers, table.place(date), options.date_order, from_1904=table.from_1904)
    slots = {role: _slots(table, role, options.decimal) for role in COLUMNS}
    seen: dict[object, int] = {}
    for number, cell, day, regular, lower, upper in zip(
        table.numbers.tolist(), cells, dates.tolist(), *slots.values(), strict=True
    ):
        if day is None or not FIRST_DAY <= day <= LAST_DAY:
            table.faults[number] = f"'{cell[:40]}' is not a likely date"
        elif seen.setdefault(day, number) != number:
            table.faults[number] = f"{day} is already on row {seen[day]}"
        elif lower > upper:
            table.faults[number] = f"lower ({lower:.0f}) is above upper ({upper:.0f})"
        elif lower > regular or regular > upper:
            limit = f"below lower ({lower:.0f})" if lower > regular else f"above upper ({upper:.0f})"
            table.faults[number] = f"regular ({regular:.0f}) is outside the day's limits: {limit}"
    table.refuse_faults()
    known = [i for i, name in enumerate(table.names) if i == date or not name or key(name) in KNOWN]
    if unread := [name for i, name in enumerate(table.names) if i not in known]:
        table.notes.append(f"{table.source}: columns not used: {listing(unread, quote=True)}.")
    order = np.argsort(dates)
    regular, lower, upper = (values[order] for values in slots.values())
    return RosterFile(table.source, dates[order], regular, lower, upper, tuple(table.notes))


def _slots(table: InputTable, role: str, decimal: str | None) -> Floats:
    found = table.named(frozenset({role})) or table.named(COLUMNS[role])
    if not found:
        return np.full(table.height, np.nan)
    index = table.only(found, f"'{role}'", f"the header, as '{role}'")
    cells = table.column(index)
    values = read_numbers(cells, table.place(index), table.separator, decimal)[0]
    optional = np.array([role != "regular" and not cell for cell in cells])
    for i in np.flatnonzero(~optional & ~((values >= 0) & (values <= MAX_SLOTS) & (values == np.floor(values)))):
        table.faults[table.numbers[i]] = f"{role} is '{cells[i][:40]}', but must be a whole number, 0 or more"
    table.note_rows(table.numbers[optional], f"{role} is blank, so {setting('flex')} sets it")
    return values

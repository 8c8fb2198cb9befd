"""A small table whose columns are known by name, such as a timetable: each cell is checked, and none is guessed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_SLOTS
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import key
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY, read_date
from slotwise.reading.values.numbers import read_numbers

CURRENCY = re.compile(r"^(?:[A-Z]{3} ?|[A-Z]{0,2}[$£€¥] ?)|(?: ?[$£€¥]| [A-Z]{3})$")


@dataclass(frozen=True)
class Fields:
    """A reader for a small table whose columns are found by their roles' usual names."""

    table: InputTable
    roles: Mapping[str, frozenset[str]]  # the names that each role may go by
    options: ReadOptions

    def column(self, role: str) -> int | None:
        """The column with this role, if the table has one."""
        found = self.table.named(frozenset({key(role)})) or self.table.named(self.roles[role])
        return self.table.only(found, f"'{role}'", f"the header, as '{role}'") if found else None

    def require(self, what: str, *roles: str) -> list[int]:
        """The columns with these roles; an error that says what the file needs if any is missing."""
        found = [index for role in roles if (index := self.column(role)) is not None]
        if len(found) < len(roles):
            raise SlotwiseError(
                f"{self.table.source}: {what} needs the columns {listing(roles)}. "
                f"It has {listing(self.table.names, 20, True)}."
            )
        return found

    def cells(self, role: str) -> list[str]:
        """The cells of the column with this role; all blank if there is no such column."""
        index = self.column(role)
        return [""] * self.table.height if index is None else self.table.column(index)

    def refuse(self, role: str, bad: Sequence[bool] | Bools, wanted: str) -> None:
        """Record a fault in each `bad` row, saying what its cell must be."""
        cells = self.cells(role)
        for i in np.flatnonzero(bad):
            self.table.faults.setdefault(
                int(self.table.numbers[i]), f"{role} is '{cells[i][:40]}', but must be {wanted}"
            )

    def numbers(self, role: str, least: int = 0, whole: bool = True, required: bool = False) -> Floats:
        """Read a role's cells as numbers, with NaN where blank. A cell that is not a fit number is a fault."""
        cells = [CURRENCY.sub("", cell).replace("−", "-") for cell in self.cells(role)]
        place = f"{self.table.source}, column '{role}'"
        # Sums of money are written like counts: 1,200 is not 1.2.
        values = read_numbers(cells, place, self.table.separator, self.options.decimal)[0]
        good = (values >= least) & (values <= MAX_SLOTS) & ((values == np.floor(values)) | (not whole))
        blank = np.array([not required and not cell for cell in cells], dtype=bool)
        self.refuse(role, ~good & ~blank, f"a{' whole' * whole} number{f', {least} or more' * (least >= 0)}")
        return values

    @staticmethod
    def is_day(cell: str) -> bool:
        """Whether a cell is the date of one day, and not of a longer period."""
        return (found := read_date(cell.strip())) is not None and found.unit == "day"

    def dates(self, role: str) -> Array:
        """Read a role's cells as dates. A cell that is not a likely date is a fault."""
        table, cells = self.table, self.cells(role)
        place = f"{table.source}, column '{role}'"
        dates = read_dates(cells, table.numbers, place, self.options.date_order, from_1904=table.from_1904)
        likely = (dates >= np.datetime64(FIRST_DAY)) & (dates <= np.datetime64(LAST_DAY))
        self.refuse(role, ~(likely & np.array(list(map(self.is_day, cells)), dtype=bool)), "a date like 2027-01-31")
        return dates

    def note_unread(self) -> None:
        """Add a note that names the columns which have no role."""
        read = {self.column(role) for role in self.roles}
        if unread := [name for i, name in enumerate(self.table.names) if name and i not in read]:
            self.table.notes.append(f"{self.table.source}: columns not used: {listing(unread, quote=True)}.")

"""One file among several, with the period that each of its rows covers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Bools
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.columns import find_date
from slotwise.reading.meanings.dated import Rows, dated_rows
from slotwise.reading.meanings.outcomes import band_columns
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import is_flag
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.names import heading, measure_of
from slotwise.reading.values.numbers import is_number

GENERAL_COUNT = names.ANY_COUNT | names.VALUE


@dataclass(frozen=True)
class DatedFile:
    """A file's rows of data, and the column that dates them."""

    name: str
    rows: Rows
    date: int

    @classmethod
    def of(cls, name: str, table: InputTable, options: ReadOptions) -> "DatedFile":
        """Date a file's rows. The user's column of dates holds for each file that has it."""
        wanted = options.date_column
        date = find_date(table, wanted if wanted and (table.called(wanted) or wanted.isdecimal()) else None) or 0
        return cls(name, dated_rows(table, replace(options, where=()), date), date)

    @property
    def table(self) -> InputTable:
        """Its table."""
        return self.rows.table

    def keep(self, wanted: Bools, reason: str) -> "DatedFile":
        """The file with only the rows `wanted`."""
        return replace(self, rows=self.rows.keep(wanted, reason))

    @cached_property
    def has_ids(self) -> bool:
        """Whether a column names each row's referral or patient."""
        return bool(self.table.named(names.REFERRAL_ID | names.ONLY_A_REFERRALS_ID | names.PATIENT_ID))

    @cached_property
    def figures(self) -> list[int]:
        """The columns that count something; none on a list of patients."""
        table, bands = self.table, band_columns(self.table)

        def is_a_figure(index: int) -> bool:
            name = table.names[index]
            if measure_of(name) or heading(name) in GENERAL_COUNT or index in bands:
                return table.holds_numbers(index) and not is_flag(table, index)
            is_a_code = names.ATTRIBUTE.search(table.words(index)) or names.SERVICE.search(table.words(index))
            return (
                bool(name)
                and table.mostly(index, is_number)
                and not (is_a_code or index in table.named(names.PRIORITY))
            )

        return [] if self.has_ids else list(filter(is_a_figure, table.others(self.date)))

    @cached_property
    def labels(self) -> list[int]:
        """The columns that say whose a row is, such as its specialty."""
        table = self.table
        found = [i for i in table.others(self.date, *self.figures) if table.names[i] and not is_flag(table, i)]
        return [i for i in found if not names.OTHER_DATE.search(key(table.names[i])) and table.sample(i)]

    @cached_property
    def is_counted(self) -> bool:
        """Whether it is a table of counts, in which the labels tell apart the rows of one date."""
        if not self.figures:
            return False
        table, days = self.table, self.rows.dates.astype(np.int64)
        is_named = any(measure_of(table.names[i]) or heading(table.names[i]) in GENERAL_COUNT for i in self.figures)
        if is_named or band_columns(table):
            return True
        groups = groups_of(days, *(table.columns[i].codes for i in self.labels))
        return len(np.unique(groups)) == table.height

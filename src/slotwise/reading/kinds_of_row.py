"""Reading a long table again with its kinds of row as columns, for the facts besides the referrals."""

from dataclasses import dataclass, replace

from slotwise.reading.meanings.candidates import named_for
from slotwise.reading.meanings.columns import Columns
from slotwise.reading.meanings.dated import dated_rows
from slotwise.reading.meanings.fact_search import SEEN, WAITING
from slotwise.reading.meanings.long_tables import KindsPicked, LongTable, kinds_picked
from slotwise.reading.meanings.settle import Settled
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values.names import measure_of


@dataclass(frozen=True)
class KindsOfRow:
    """A long table, and the kinds of row that were picked from it."""

    table: InputTable
    columns: Columns
    picked: KindsPicked
    were_chosen: bool  # by the user, and so are not asked about again

    @property
    def are_the_list(self) -> bool:
        """Whether the rows picked are the list's, as they are in a table that has no referrals."""
        return WAITING in map(measure_of, self.picked.kinds)

    def as_columns(self, options: ReadOptions) -> tuple[InputTable, ReadOptions]:
        """The table with a column for each kind of row, and the options that then read it."""
        date, picked = self.columns.date or 0, self.picked
        rows = dated_rows(self.table, replace(options, where=picked.other_rules), date)
        wide = LongTable(rows, date, self.columns.counts[0], picked.column).widened(options.decimal).table
        priority = None if self.columns.priority is None else self.table.names[self.columns.priority]
        return wide, replace(
            options,
            where=(),
            date_column="1",
            date_order=rows.date_order,
            count_column=wide.joined(i for i in wide.others(0) if wide.names[i] in picked.kinds and not wide.groups[i]),
            priority_column=priority if priority and wide.called(priority) else "none",
        )


def kinds_of_row(table: InputTable, settled: Settled, options: ReadOptions) -> KindsOfRow | None:
    """The kinds of row that were picked, if the table is a long one and no column counts those seen or waiting."""
    columns, free = settled.columns, table.others(*settled.columns.used)
    given = [name for name in (options.seen_column, options.waiting_column) if name and table.called(name)]
    if not (picked := kinds_picked(table, columns, settled.where)):
        return None
    if given or any(named_for(table, fact, free) for fact in (SEEN, WAITING)):
        return None
    return KindsOfRow(table, columns, picked, picked.column in filtered_columns(table, options.where))

"""Reading referrals: a row each, counts by date and class, or a column per class."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.columns import Columns, ReadOptions, find_columns, find_date, mostly
from slotwise.reading.tables.dates import FIRST_DAY, LAST_DAY, read_date, read_dates, seconds_of_day
from slotwise.reading.tables.numbers import MISSING, is_number, read_numbers
from slotwise.reading.tables.priorities import ONE_CLASS, Classes
from slotwise.reading.tables.repeats import rows_to_count
from slotwise.reading.tables.table import TOTAL, Table, read_table, without_furniture
from slotwise.workdays.calendar import ONE_DAY

STRAY_GAP = np.timedelta64(366, "D")


@dataclass(frozen=True)
class Referrals:
    """An entry per row and class. A weekly or monthly entry is dated at its period's first day."""

    source: str
    dates: Array  # NaT in a backlog without dates
    seconds: Ints  # time of day, which orders the referrals of one date
    labels: Array  # each entry's class as written
    counts: Floats  # NaN where missing
    rows: Ints
    ids: Array | None
    interval: str
    columns: dict[str, str]  # role: name
    notes: tuple[str, ...]

    @property
    def counted(self) -> bool:
        """A table of counts, as against a list of referrals."""
        return "count" in self.columns or "classes" in self.columns

    @property
    def period_ends(self) -> Array:
        if self.interval == "month":
            return (self.dates.astype("M8[M]") + np.timedelta64(1, "M")).astype("M8[D]") - ONE_DAY
        return self.dates + ONE_DAY * (6 if self.interval == "week" else 0)

    def select(self, keep: Bools | Ints) -> "Referrals":
        names = ("dates", "seconds", "labels", "counts", "rows", "ids")
        return replace(self, **{name: getattr(self, name)[keep] for name in names if getattr(self, name) is not None})

    def spellings(self) -> list[str]:
        return [label for label, _ in Counter(self.labels.tolist()).most_common()]

    def priorities(self, classes: Classes) -> Ints:
        index = {label: classes.find(label) for label in self.spellings()}
        if len(classes.names) == 1 and list(index) == [ONE_CLASS]:
            index[ONE_CLASS] = 0
        if unknown := [label for label, found in index.items() if found is None]:
            found = [
                f"'{label}' (rows {listing(np.unique(self.rows[self.labels == label]), 3)})" for label in unknown[:8]
            ]
            raise SlotwiseError(
                f"{self.source} has classes that are not among {listing(classes.names, 20, True)}: {listing(found)}. "
                f"Correct those rows, add the classes to {setting('priorities')}, or check "
                f"{setting('priority_column')}."
            )
        return np.array([index[label] for label in self.labels], dtype=np.int64)


def read_referrals(source: Any, options: ReadOptions, window: tuple[Any, Any] = (None, None)) -> Referrals:
    """Dates outside `window` are about to be left out, so they are not refused as strays."""
    table = read_table(source, options.knows, options.sheet, options.encoding)
    return _read(table, options, find_date(table, options.date_column), window)


def read_waiting_list(source: Any, options: ReadOptions) -> Referrals:
    """A backlog. It may come from another report, so the referrals' options apply only where they fit."""
    table = read_table(source, options.knows, encoding=options.encoding)
    present = {key(name) for name in table.names} | {"none"}
    fitting: dict[str, Any] = {
        role: name if (name := getattr(options, role)) and key(name) in present else None
        for role in ("date_column", "priority_column", "count_column", "id_column")
    }
    fitting["where"] = tuple(rule for rule in options.where if key(rule.partition("=")[0]) in present)
    if not all(key(name) in present for name in options.priority_columns):
        fitting["priority_columns"] = ()
    options = replace(options, interval="day", **fitting)
    # A long wait is no stray, so only impossible years are refused.
    return _read(table, options, find_date(table, options.date_column, required=False), None)


def _read(table: Table, options: ReadOptions, date: int | None, window: tuple[Any, Any] | None) -> Referrals:
    anchor = date or 0
    readable = {cell: bool(read_date(cell)) for cell in set(table.column(anchor))}
    is_data = [readable[row[anchor]] if date is not None else not TOTAL.fullmatch(row[0]) for row in table.rows]
    table = without_furniture(table, is_data, anchor)
    dates, seconds = np.full(len(table.rows), "NaT", dtype="M8[D]"), np.zeros(len(table.rows), dtype=np.int64)
    if date is not None:
        # Before the filter, so that every row helps to settle the order of day and month.
        cells, monthly = table.column(date), "month" in key(table.names[date])
        dates = read_dates(cells, table.numbers, table.place(date), options.date_order, monthly)
        seconds = seconds_of_day(cells)
    keep = _matching(table, options.where)
    table, dates, seconds = table.keep(keep), dates[keep], seconds[keep]
    columns = find_columns(table, options, date)
    if date is not None:
        _check_dates(table, date, dates, window)
    counts, labels = _counts(table, columns, options), _labels(table, columns)
    keep = _usable(table, labels, options.skip_bad_rows)
    table, dates, seconds, counts, labels = table.keep(keep), dates[keep], seconds[keep], counts[keep], labels[keep]

    counted = bool(columns.per_class) or columns.count is not None
    interval = options.interval or _interval(table, date, dates, counted)
    if interval == "month":
        dates = dates.astype("M8[M]").astype("M8[D]")
    elif interval == "week" and date is not None and "end" in key(table.names[date]):
        dates = dates - 6 * ONE_DAY
    keep = np.ones(len(dates), dtype=bool)
    if counted and columns.id is None and date is not None:
        keep = rows_to_count(table, columns, dates, counts, interval, options.repeats)
    if np.nansum(counts) > MAX_PATIENTS:
        raise SlotwiseError(
            f"{table.source} holds more than the limit of {MAX_PATIENTS:,} referrals. Check its counts."
        )
    ids = None if columns.id is None else _ids(table, columns.id)
    each = np.repeat(np.flatnonzero(keep), counts.shape[1])
    return Referrals(
        table.source,
        dates[each],
        seconds[each],
        labels[keep].ravel(),
        counts[keep].ravel(),
        np.array(table.numbers, dtype=np.int64)[each],
        None if ids is None else ids[each],
        interval,
        _roles(table, columns),
        tuple(table.notes),
    )


def _matching(table: Table, rules: tuple[str, ...]) -> Bools:
    """Rules on one column are alternatives; rules on different columns must all hold."""
    wanted: dict[int, set[str]] = {}
    for rule in rules:
        name, _, value = (part.strip() for part in rule.partition("="))
        index = table.pick(name, setting("where"))
        present = dict.fromkeys(table.column(index))
        matches = {value} & set(present) | {cell for cell in present if key(cell) == key(value)}
        if not matches:
            raise SlotwiseError(
                f"{setting('where')}: {table.place(index)} has no '{value}'. It has {listing(present, 20, True)}."
            )
        wanted.setdefault(index, set()).update(matches)
    keep = np.array([all(row[i] in cells for i, cells in wanted.items()) for row in table.rows], dtype=bool)
    if rules:
        table.notes.append(f"{table.source}: {setting('where')} kept {keep.sum():,} of {plural(len(keep), 'row')}.")
    return keep


def _check_dates(table: Table, index: int, dates: Array, window: tuple[Any, Any] | None) -> None:
    for i in np.flatnonzero(np.isnat(dates)):
        cell = table.rows[i][index]
        table.faults.setdefault(table.numbers[i], f"'{cell[:40]}' is not a date" if cell else "the date is missing")
    stray = (dates < np.datetime64(FIRST_DAY)) | (dates > np.datetime64(LAST_DAY))
    if window is not None:
        ordered = np.sort(dates[~np.isnat(dates) & ~stray])
        runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > STRAY_GAP) + 1)
        largest = max(map(len, runs))
        for run in runs:
            if len(run) < largest and len(run) <= max(2, 0.02 * largest):
                stray |= (dates >= run[0]) & (dates <= run[-1])
        start, end = window
        stray &= (dates >= np.datetime64(start or "0001-01-01")) & (dates <= np.datetime64(end or "9999-12-31"))
        if start and end:
            stray[:] = False
    for i in np.flatnonzero(stray):
        table.faults[table.numbers[i]] = f"{dates[i]} is a stray date, far from the others or from any likely year"


def _counts(table: Table, columns: Columns, options: ReadOptions) -> Floats:
    """Rows by count columns."""
    found = []
    for index in columns.per_class or (() if columns.count is None else (columns.count,)):
        cells = table.column(index)
        values, missing = read_numbers(cells, table.place(index), table.separator, options.decimal)
        for i in np.flatnonzero(~missing & ~(np.isfinite(values) & (values >= 0) & (values == np.floor(values)))):
            fault = f"'{cells[i][:40]}' in '{table.label(index)}' is not a whole number, 0 or more"
            table.faults.setdefault(table.numbers[i], fault)
        if columns.per_class and columns.id is not None:
            values[[not cell for cell in cells]] = 0  # tick boxes on a list of referrals
        found.append(values)
    return np.column_stack(found or [np.ones(len(table.rows))])


def _labels(table: Table, columns: Columns) -> Array:
    if columns.priority is None:
        names = [table.names[i] for i in columns.per_class] or [ONE_CLASS]
        if len(set(map(key, names))) < len(names):
            names = [table.label(i) for i in columns.per_class]
        return np.tile(np.array(names, dtype=object), (len(table.rows), 1))
    cells = table.column(columns.priority)
    missing = {cell for cell in set(cells) if MISSING.fullmatch(cell) and "<" not in cell}
    for number, cell in zip(table.numbers, cells, strict=True):
        if cell in missing:
            table.faults.setdefault(number, "the priority is missing")
    return np.array(cells, dtype=object)[:, None]


def _usable(table: Table, labels: Array, skip_bad_rows: bool) -> Bools:
    if not skip_bad_rows:
        table.refuse_faults(f"Correct them, or leave them out with {setting('skip_bad_rows')}.")
    table.note_rows(sorted(table.faults), f"{plural(len(table.faults), 'bad row')} left out")
    spellings = set(labels[:, 0].tolist())
    totals = {label for label in spellings if TOTAL.fullmatch(label) or key(label) in ("all", "allpriorities")}
    subtotal = np.array([label in totals != spellings for label in labels[:, 0]], dtype=bool)
    table.note_rows(np.array(table.numbers)[subtotal].tolist(), "left out as totals over the classes")
    return ~subtotal & ~np.isin(table.numbers, list(table.faults))


def _interval(table: Table, date: int | None, dates: Array, counted: bool) -> str:
    distinct = np.unique(dates)
    if date is None or not len(distinct):
        return "day"
    name, months = key(table.names[date]), distinct.astype("M8[M]")
    if mostly(table, date, lambda cell: (found := read_date(cell)) and found.whole_month):
        return "month"
    if not counted and len(dates) < 10 * len(distinct):
        return "day"
    same_day = len(np.unique(distinct - months)) == 1 or ((distinct + ONE_DAY).astype("M8[M]") > months).all()
    if same_day and (len(distinct) >= 4 or "month" in name):
        return "month"
    weekly = not (np.diff(distinct).astype(int) % 7).any()
    return "week" if weekly and ("week" in name or (counted and len(distinct) >= 8)) else "day"


def _ids(table: Table, index: int) -> Array:
    cells, seen = table.column(index), set()
    again = []
    for number, cell in zip(table.numbers, cells, strict=True):
        if cell and cell in seen:
            again.append(number)
        seen.add(cell)
    table.note_rows(again, "an id appears again; each row counts as a referral")
    return np.array(cells, dtype=object)


def _roles(table: Table, columns: Columns) -> dict[str, str]:
    roles = {
        role: table.label(index)
        for role in ("date", "priority", "count", "id")
        if (index := getattr(columns, role)) is not None
    }
    if columns.per_class:
        roles["classes"] = ", ".join(map(table.label, columns.per_class))
        others = (i for i, name in enumerate(table.names) if name and i not in (columns.date, *columns.per_class))
        if unread := [table.label(i) for i in others if i != columns.id and mostly(table, i, is_number)]:
            table.notes.append(
                f"{table.source}: not read as classes: {listing(unread, 4, True)}. See {setting('priority_columns')}."
            )
    return roles

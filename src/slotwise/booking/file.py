"""diary.csv, a stored format: written plainly, and read back even after a spreadsheet has saved it."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from slotwise.booking.calendar import DiaryCalendar
from slotwise.booking.checks import check_of, checks_of, date_texts
from slotwise.booking.entries import NO_DATE, Diary
from slotwise.common.arrays import Array, Bools
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.formats.text import key
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.table import InputTable, read_table
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY
from slotwise.storage.delimited import restored, text_columns_csv

REQUIRED = ("id", "priority", "referral_date", "appointment_date")
ROWS, CALENDAR = "diary_rows", "diary_calendar"
COLUMNS = (*REQUIRED, "status", "booked_on", "previous_date", "offers", "check", "beyond_slots", ROWS, CALENDAR)
KNOWN = frozenset(map(key, COLUMNS))
BOOKED, WAITING, CANCELLED = "booked", "waiting", "cancelled"
MOST_ZEROS = 20
REMEDY = (
    "Correct them, or go back to the copy kept beside the diary, whose name ends in .previous.csv. "
    "If a row's id or referral_date was changed on purpose, empty its check."
)


def _columns(diary: Diary) -> dict[str, Array]:
    status = np.array([BOOKED, WAITING, CANCELLED], dtype=object)[diary.undated + 2 * diary.cancelled]
    offers = np.array(["no", "yes"], dtype=object)[diary.takes_offers.astype(int)]
    beyond_slots = np.array(["", "yes"], dtype=object)[diary.beyond_slots.astype(int)]
    calendar = np.full(len(diary), "", dtype=object)
    calendar[:1] = calendar[-1:] = str(diary.calendar or "")  # twice, in case a row is deleted
    values = (
        *(diary.ids, diary.labels, diary.referred, diary.appointment, status, diary.booked_on, diary.previous, offers),
        *(diary.checks, beyond_slots, np.full(len(diary), str(len(diary)), dtype=object), calendar),
    )
    return dict(zip(COLUMNS, values, strict=True)) | diary.own_columns


def diary_frame(diary: Diary) -> pd.DataFrame:
    """The diary as a DataFrame with the columns of diary.csv."""
    return pd.DataFrame(_columns(diary))


def diary_bytes(diary: Diary) -> bytes:
    """The content of diary.csv."""
    texts = {name: date_texts(cells) if cells.dtype.kind == "M" else cells for name, cells in _columns(diary).items()}
    return text_columns_csv(texts)


def _place(table: InputTable, name: str) -> int | None:
    found = [index for index, written in enumerate(table.names) if key(written) == key(name)]
    if len(found) > 1:
        raise SlotwiseError(f"{table.source} has more than one column '{name}'. Remove or rename all but one.")
    return found[0] if found else None


def cells_of(table: InputTable, name: str) -> CellColumn:
    """The cells of a diary's named column; all blank if there is no such column."""
    index = _place(table, name)
    cells = CellColumn.of([""] * table.height) if index is None else table.columns[index]
    return cells.rewritten(restored) if "'" in "".join(cells.distinct) else cells


def dates_of(table: InputTable, name: str, order: str | None) -> Array:
    """The dates in a diary's named column, NaT where blank. Anything else that is no date is recorded as a fault."""
    index = _place(table, name)
    if index is None or not any(table.columns[index].distinct):
        return np.full(table.height, NO_DATE)
    cells = table.columns[index]
    dates = read_dates(cells, table.numbers, table.place(index), order, from_1904=table.from_1904)
    likely = (dates >= np.datetime64(FIRST_DAY)) & (dates <= np.datetime64(LAST_DAY)) & cells.where(Fields.is_day)
    table.find_fault(~likely & cells.where(bool), index, f"is not a date like 2027-01-31, in {name}")
    return dates


def fault(table: InputTable, bad: Bools, text: str) -> None:
    """Record a fault in each `bad` row that has none yet."""
    for number in table.numbers[bad].tolist():
        table.faults.setdefault(number, text)


def _with_zeros(id_: str, referred: str, check: str) -> str | None:
    """The id that the check was made from, if a spreadsheet has at most dropped its leading zeros."""
    padded = ("0" * zeros + id_ for zeros in range(MOST_ZEROS if id_.isdecimal() else 1))
    return next((candidate for candidate in padded if check_of(candidate, referred) == check), None)


def _date_order(table: InputTable, ids: Array, checks: Array, given: str | None) -> str | None:
    """The order of day and month in a diary.

    The checks tell 03/04 from 04/03, whichever country's spreadsheet saved the file.
    """
    rows, fitting = np.flatnonzero(checks != "")[:200], []
    for order in ("dmy", "mdy") if len(rows) else ():
        with suppress(SlotwiseError):
            referred = dates_of(table.copy(), "referral_date", order)[rows].astype(str)
            fitting.append((sum(map(bool, map(_with_zeros, ids[rows], referred, checks[rows]))), order))
    best = [order for matches, order in fitting if matches == max(fitting)[0]]
    return best[0] if len(best) == 1 else given


def _checked_ids(table: InputTable, ids: Array, referred: Array, checks: Array) -> tuple[Array, Array]:
    """The ids with any leading zeros restored, and the checksums that they should have."""
    ids, right, restored_rows = ids.copy(), checks_of(ids, referred), []
    for row in np.flatnonzero((checks != "") & (checks != right)).tolist():
        if whole := _with_zeros(ids[row], str(referred[row]), checks[row]):
            ids[row], right[row] = whole, checks[row]
            restored_rows.append(table.numbers[row])
        else:
            table.faults.setdefault(
                table.numbers[row],
                "its id or referral_date is not as it was written; a spreadsheet rounds long numbers, and turns ids "
                "like 3-12 into dates",
            )
    table.note_rows(restored_rows, "ids had lost their leading zeros, which were put back")
    fault(table, ids == "", "the id is blank")
    fault(table, pd.Index(ids).duplicated(), "its id is on an earlier row too")
    return ids, right


def _one_of(table: InputTable, name: str, allowed: tuple[str, ...]) -> Array:
    cells = cells_of(table, name).rewritten(str.lower)
    fault(table, cells.where(lambda cell: cell not in ("", *allowed)), f"{name} must be one of {listing(allowed)}")
    return cells.texts()


def _own_columns(table: InputTable) -> dict[str, Array]:
    own = {}
    for index, name in enumerate(table.names):
        if key(name) not in KNOWN and (name or any(table.columns[index].distinct)):
            unique = restored(name) if name and table.names.count(name) == 1 else f"{name or 'column'} {index + 1}"
            own[unique] = table.columns[index].rewritten(restored).texts()
    return own


def _refuse_missing_rows(table: InputTable, checks: Array) -> None:
    """Refuse a diary from which rows have been deleted.

    Each row says how many were written, but for those that the clinic has added.
    """
    cells = cells_of(table, ROWS)
    written = max((int(key(cell)) for cell in cells.distinct if key(cell).isdecimal()), default=0)
    if (missing := written - int((cells.where(bool) | (checks != "")).sum())) > 0:
        raise SlotwiseError(
            f"{table.source} is missing {missing:,} of its {plural(written, 'row')}, whose slots would be given again. "
            "Put them back from the last run's booked.csv, or from the copy whose name ends in .previous.csv; to free "
            "a slot, set its status to cancelled. When they are back, or if they were deleted on purpose, delete the "
            f"column {ROWS} and it will be written afresh."
        )


def _calendar(table: InputTable) -> DiaryCalendar | None:
    written = [text for text in cells_of(table, CALENDAR).distinct if text]
    if not written:
        if table.height and _place(table, CALENDAR) is not None:
            table.notes.append(
                f"{table.source}: {CALENDAR} is empty, so closures were not checked against the last run."
            )
        return None
    try:
        return DiaryCalendar.parse(written[0])
    except ValueError as error:
        raise SlotwiseError(
            f"{table.source}: '{str(error)[:80]}' in {CALENDAR} cannot be read. Put back what was there, or delete "
            "that column, and the diary will remember this run's calendar."
        ) from None


def read_diary(source: Any, date_order: str | None = None, encoding: str | None = None) -> tuple[Diary, list[str]]:
    """Read a diary, with notes on how. No row is ever left out: a doubtful one stops the run."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=encoding)
    if lacking := [name for name in REQUIRED if _place(table, name) is None]:
        raise SlotwiseError(
            f"{table.source} is not a diary: it has no column {listing(lacking, quote=True)}. "
            f"Check {setting('diary')}, or put the column back."
        )
    ids, labels, checks = (cells_of(table, name).texts() for name in ("id", "priority", "check"))
    order = _date_order(table, ids, checks, date_order)
    referred, appointment, booked_on, previous = (
        dates_of(table, name, order) for name in ("referral_date", "appointment_date", "booked_on", "previous_date")
    )
    fault(table, np.isnat(referred), "referral_date is blank")
    ids, right_checks = _checked_ids(table, ids, referred, checks)
    status, offers = _one_of(table, "status", (BOOKED, WAITING, CANCELLED)), _one_of(table, "offers", ("yes", "no"))
    fault(table, labels == "", "the priority is blank")
    fault(table, appointment < referred, "appointment_date is before referral_date")
    fault(table, (status == BOOKED) & np.isnat(appointment), "it is booked, but has no appointment_date")
    beyond_slots = _one_of(table, "beyond_slots", ("yes", "no")) == "yes"
    table.refuse_faults(REMEDY)
    _refuse_missing_rows(table, checks)
    cancelled = status == CANCELLED
    diary = Diary(
        ids=ids,
        checks=right_checks,
        labels=labels,
        referred=referred,
        appointment=appointment,
        booked_on=booked_on,
        previous=previous,
        cancelled=cancelled,
        takes_offers=offers != "no",
        beyond_slots=beyond_slots,
        own_columns=_own_columns(table),
        calendar=_calendar(table),
    )
    diary.take_dates_from(np.flatnonzero(cancelled & ~np.isnat(appointment)))  # cancelled by hand
    return diary, table.notes

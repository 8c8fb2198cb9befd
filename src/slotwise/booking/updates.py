"""What patients have said since the last run: cancellations, and answers to offers."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.booking.file import cells_of, dates_of, fault
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import key
from slotwise.reading.tables.table import read_table

KNOWN = frozenset({"id", "action", "appointmentdate", "offereddate"})


class UpdateKind(StrEnum):
    """What a patient can say about their appointment or an offer."""

    CANCEL = "cancel"  # needs no appointment any more
    REBOOK = "rebook"  # cannot come on the date given
    ACCEPT = "accept"  # takes the earlier date offered
    DECLINE = "decline"  # wants no more offers


@dataclass(frozen=True)
class Update:
    """One row of a file of updates."""

    row: int
    entry: int  # in the diary
    action: UpdateKind
    appointment: np.datetime64  # the date to give up, so that a row sent twice acts once
    offered: np.datetime64


@dataclass(frozen=True)
class Updates:
    """A file of updates, as read."""

    source: str = ""
    rows: tuple[Update, ...] = ()
    notes: tuple[str, ...] = ()


def read_updates(source: Any, diary: Diary, date_order: str | None, encoding: str | None) -> Updates:
    """Read a file of cancellations and answers to offers, and match its ids to the diary."""
    table = read_table(source, lambda name: key(name) in KNOWN, encoding=encoding)
    if not {"id", "action"} <= set(map(key, table.names)):
        raise SlotwiseError(
            f"{table.source} needs the columns id and action ({listing(UpdateKind)}). "
            f"It has {listing(table.names, 20, True)}."
        )
    actions = cells_of(table, "action").rewritten(str.lower).texts()
    table.note_rows(table.numbers[actions == ""].tolist(), "skipped, as there is no action")
    table = table.keep(actions != "")  # as in an offers.csv that is only partly answered
    actions, places = actions[actions != ""], diary.places()
    entries = cells_of(table, "id").map(lambda id_: places.get(id_, -1), np.int64)
    appointment, offered = (dates_of(table, name, date_order) for name in ("appointment_date", "offered_date"))
    fault(
        table,
        ~np.isin(actions, [action.value for action in UpdateKind]),
        f"action must be one of {listing(UpdateKind)}",
    )
    fault(table, entries < 0, "its id is not in the diary; if a spreadsheet dropped leading zeros, put them back")
    moves = (actions == UpdateKind.REBOOK.value) | (actions == UpdateKind.ACCEPT.value)
    fault(table, moves & np.isnat(appointment), "it needs the appointment_date that the patient gives up")
    fault(
        table, (actions == UpdateKind.ACCEPT.value) & np.isnat(offered), "it needs the offered_date that was accepted"
    )
    table.refuse_faults()
    rows = map(Update, table.numbers.tolist(), entries.tolist(), map(UpdateKind, actions), appointment, offered)
    return Updates(table.source, tuple(rows), tuple(table.notes))

"""Entering the day's referrals in the diary, each of them once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.booking.entries import Diary
from slotwise.calibration.demand import Demand
from slotwise.commands.book.own_dates import coming_dates, enter_dates
from slotwise.common.arrays import Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, rows_text
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.records import PatientActivity, Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.storage.delimited import restored


@dataclass(frozen=True, eq=False)
class Entered:
    """A diary once the day's referrals have been entered, with what was noticed on the way."""

    diary: Diary  # a copy, with the new referrals
    repeated: int  # rows that were already in it
    own_dates: Bools  # by entry: whether it has just taken the date that the file shows
    notes: tuple[str, ...] = ()


def priorities_of(diary: Diary, classes: Classes) -> Ints:
    """Each entry's class, as its position; an error if the diary has a class that is not known."""
    labels = CellColumn.of(diary.labels.tolist())
    if unknown := [label for label in labels.distinct if classes.find(label) is None]:
        raise SlotwiseError(
            f"The diary has classes that are not among {listing(classes.names, 20, True)}: "
            f"{listing(unknown, quote=True)}. Add them to {setting('priorities')}."
        )
    return labels.map(classes.find, np.int64)


def _refuse(referrals: Referrals, bad: Bools, cause: str) -> None:
    if bad.any():
        raise SlotwiseError(f"{referrals.source}, {rows_text(referrals.rows[bad].tolist())}: {cause}")


def _still_to_come(referrals: Referrals, today: np.datetime64) -> tuple[Referrals, list[str]]:
    activity = referrals.activity
    if not isinstance(activity, PatientActivity):
        return referrals, []
    has_ended = ~np.isnat(activity.seen) | ~np.isnat(activity.removed)
    is_open = np.isin(referrals.rows, activity.rows[~has_ended & ~activity.is_booked])
    settled = ~is_open & np.isnat(coming_dates(referrals, today))
    undated = settled & np.isin(referrals.rows, activity.rows[~has_ended & np.isnat(activity.booked_for)])
    causes = {
        "not booked, as they already have a date seen or removed, or a past appointment": settled & ~undated,
        "booked by their status but with no date, so their slots may be given again; add the dates": undated,
    }
    notes = [
        f"{referrals.source}: {cause} ({rows_text(referrals.rows[chosen].tolist())})."
        for cause, chosen in causes.items()
        if chosen.any()
    ]
    return referrals.select(~settled), notes


def _still_in_the_diary(referrals: Referrals, diary: Diary, today: np.datetime64) -> list[str]:
    """A note on patients whom the file shows as cancelled or off the list, but who still have an appointment in the
    diary.

    Only `updates` takes an appointment away.
    """
    activity = referrals.activity
    if not isinstance(activity, PatientActivity) or activity.ids is None:
        return []
    to_come = diary.appointment >= today
    held = dict(zip(diary.ids[to_come].tolist(), diary.appointment[to_come].tolist(), strict=True))
    holds = np.array([held.get(restored(id_)) for id_ in activity.ids.tolist()], dtype="M8[D]")
    cancelled = activity.cancelled
    is_that_one = np.isin(cancelled.rows, activity.rows[~np.isnat(holds)])
    is_that_one[is_that_one] = (
        holds[np.searchsorted(activity.rows, cancelled.rows[is_that_one])] == cancelled.dates[is_that_one]
    )
    rows = np.union1d(activity.rows[~np.isnat(holds) & ~np.isnat(activity.removed)], cancelled.rows[is_that_one])
    note = (
        f"{referrals.source}: removed or cancelled there, but the diary still holds their dates "
        f"({rows_text(rows.tolist())}). To free those slots, give them as {setting('updates', 'FILE')}."
    )
    return [note] if len(rows) else []


def with_new_referrals(demand: Demand, diary: Diary, today: np.datetime64) -> Entered:
    """Add the file's referrals to a copy of the diary, leaving out those that are in it already."""
    referrals, classes = demand.referrals, demand.classes
    if not len(referrals.dates):
        return Entered(diary.followed_by(Diary.empty()), 0, np.zeros(len(diary), dtype=bool))
    if referrals.ids is None or referrals.interval != "day" or (referrals.counts > 1).any():
        raise SlotwiseError(
            f"{referrals.source} needs a row for each referral, with an id, so that nobody is booked twice. "
            f"Add a column 'id', or name it with {setting('id_column')}."
        )
    referrals, notes = _still_to_come(referrals.select(referrals.counts > 0), today)
    notes += _still_in_the_diary(referrals, diary, today)
    referrals = referrals.select(np.lexsort((referrals.seconds, referrals.dates)))
    ids = CellColumn.of(np.asarray(referrals.ids).tolist()).rewritten(restored).texts()
    _refuse(referrals, ids == "", "the id is blank. Give each referral its own.")
    _refuse(referrals, referrals.dates > today, f"referred after {setting('today', today)}. Correct one or the other.")

    priorities = referrals.priorities(classes)
    new = Diary.of_new(ids, np.array(classes.names, dtype=object)[priorities], referrals.dates)
    both, both_priorities = diary.followed_by(new), np.append(priorities_of(diary, classes), priorities)
    codes = pd.factorize(both.ids)[0]
    first = np.unique(codes, return_index=True)[1][codes[len(diary) :]]
    _refuse(
        referrals,
        (both.referred[first] != new.referred) | (both_priorities[first] != priorities),
        "the id is already in use, with another referral date or class. Give a new referral an id of its own. To "
        "change a class, edit the priority in the diary.",
    )
    fresh = first == np.arange(len(diary), len(both))
    _refuse(
        referrals,
        fresh & _lost_zeros(diary, new),
        "the diary has this id with other leading zeros. Write it the same way.",
    )
    if (gone := ~fresh & both.cancelled[first]).any():
        rows = rows_text(referrals.rows[gone].tolist())
        notes.append(f"{referrals.source}: cancelled in the diary, and not booked again ({rows}).")
    after = diary.followed_by(Diary.of_new(ids[fresh], new.labels[fresh], new.referred[fresh]))
    entries = np.cumsum(np.append(np.ones(len(diary), dtype=bool), fresh))[first] - 1
    return Entered(after, int((~fresh).sum()), enter_dates(after, entries, referrals, today), tuple(notes))


def _lost_zeros(diary: Diary, new: Diary) -> Bools:
    """Mark the new entries that are in the diary already, under an id whose leading zeros a spreadsheet has dropped."""

    def bare(entries: Diary, chosen: Bools | slice) -> list[tuple[str, object]]:
        pairs = zip(entries.ids[chosen].tolist(), entries.referred[chosen].tolist(), strict=True)
        return [(id_.lstrip("0"), referred) for id_, referred in pairs]

    known = set(bare(diary, np.isin(diary.referred, new.referred)))
    return np.array([pair in known for pair in bare(new, slice(None))], dtype=bool)

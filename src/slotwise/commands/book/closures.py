"""Holding a run's calendar against the one that the diary remembers."""

from collections import Counter

import numpy as np

from slotwise.booking.calendar import Changes, DiaryCalendar, SlotChange, date_ranges
from slotwise.booking.entries import Diary
from slotwise.booking.file import CALENDAR
from slotwise.calibration.clinic import Clinic
from slotwise.commands.book.slots import Bookable
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import any_settings, setting
from slotwise.reading.closures import date_range
from slotwise.workdays.calendar import WEEKDAYS, weekmask

NO_DATES = np.zeros(0, dtype="M8[D]")
SlotsByDate = dict[np.datetime64, int]


def _changed(clinic: Clinic, sign: int) -> Counter[np.datetime64]:
    """The slots that one-off changes add on each date or, with a negative `sign`, take away."""
    found, changes = Counter[np.datetime64](), clinic.slots.changes
    for date, slots in zip(changes.dates, changes.slots, strict=True) if changes else ():
        found[date] += max(sign * int(slots), 0)
    return +found


def _slots_by_date(slots: Bookable) -> SlotsByDate:
    """The slots on each date that the capacity given covers."""
    days = np.flatnonzero(slots.known | (slots.supply.total > 0))
    return dict(zip(slots.horizon.start + days, slots.supply.total[days].tolist(), strict=True))


def _calendar_of(clinic: Clinic, slots: Bookable, has: SlotsByDate, before: DiaryCalendar) -> DiaryCalendar:
    """Record this run's working weekdays, closed days, and days with slots cut or added, for the diary to keep.

    The diary's earlier record is kept for dates that this run's capacity does not cover.
    """
    today, covered = slots.horizon.start, np.array(list(has))
    closures = [np.intersect1d(slots.horizon.closed, covered), *map(date_range, clinic.settings.closed)]
    closed = np.unique(np.concatenate([*closures, np.setdiff1d(before.closed, covered)]))

    def changed(sign: int, remembered: Changes) -> Changes:
        beyond = {date: change for date, change in remembered.items() if date >= today and date not in has}
        return beyond | {date: SlotChange(by, has[date]) for date, by in _changed(clinic, sign).items() if date in has}

    workdays = tuple(name for name, works in zip(WEEKDAYS, weekmask(clinic.settings.workdays), strict=True) if works)
    return DiaryCalendar(workdays, closed[closed >= today], changed(-1, before.cut), changed(1, before.raised))


def _left_off(diary: Diary, before: DiaryCalendar, now: DiaryCalendar, clinic: Clinic, has: SlotsByDate) -> list[str]:
    found = []
    if reopened := [date for date in np.setdiff1d(before.closed, now.closed) if has.get(date)]:
        dates = date_ranges(np.array(reopened))
        found.append(
            f"The diary was booked with the clinic closed on {listing(dates)}, but this run has slots then. "
            f"Give the same {any_settings('closed', 'holidays')} as before, such as {setting('closed', dates[0])}."
        )
    lost, added = _changed(clinic, -1), _changed(clinic, 1)
    # A plan's slots may have the change in them already, so the day's slots must differ too.
    restored = [date for date, was in before.cut.items() if lost[date] < was.by and has.get(date, 0) > was.to]
    withdrawn = [
        date
        for date, was in before.raised.items()
        if added[date] < was.by
        and date not in now.closed
        and has.get(date, was.to) < min(was.to, (diary.appointment == date).sum())
    ]
    for changed, how in ((restored, "lost"), (withdrawn, "added")):
        if changed:
            found.append(
                f"The diary was booked with slots {how} on {listing(changed)}, but this run lacks that change. "
                f"Give the same {setting('changes')} as before."
            )
    if clinic.slots.total is not None and now.workdays != before.workdays:  # any other slots have their own days
        week = ",".join(map(str.capitalize, before.workdays))
        found.append(f"The diary was booked with another working week. Give {setting('workdays', week)} as before.")
    return found


def checked_calendar(clinic: Clinic, slots: Bookable, diary: Diary) -> DiaryCalendar:
    """This run's calendar; an error if it leaves out a closure or a change that the diary remembers."""
    has = _slots_by_date(slots)
    now = _calendar_of(clinic, slots, has, diary.calendar or DiaryCalendar((), NO_DATES))
    if diary.calendar and (left_off := _left_off(diary, diary.calendar, now, clinic, has)):
        raise SlotwiseError(
            f"{' '.join(left_off)} Or has that changed? If so, delete the diary's column {CALENDAR}, and it will "
            "remember this run's calendar. Nobody was booked."
        )
    return now

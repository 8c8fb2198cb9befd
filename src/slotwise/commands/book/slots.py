"""The slots that `book` may give. A day's slots never depend on today's date, or a later run would unbook people."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.booking.ledger import Supply
from slotwise.calibration.calendar import ClinicCalendar
from slotwise.calibration.capacity.limits import capacity_of
from slotwise.calibration.capacity.terms import CapacitySettings, refuse_overdrawn
from slotwise.calibration.capacity.timetables import check_sessions
from slotwise.common.arrays import Array, Bools, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.current_plan import CurrentPlan
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

LEAST_YEARS, MOST_YEARS = 3, 30
SLOTS_PER_PATIENT = 10  # laid out, since holds may leave a class only a tenth of them


@dataclass(frozen=True, eq=False)
class Bookable:
    """The slots that can be booked, by calendar day from today."""

    horizon: Horizon  # the coming twelve months, in a calendar that goes back to the first referral
    supply: Supply
    known: Bools  # whether the capacity given covers the day
    source: str
    notes: tuple[str, ...]


class _Days:
    """Slots by calendar day from today, as they are filled in."""

    def __init__(self, today: np.datetime64, classes: int) -> None:
        self.dates = np.arange(today, calendar.add_months(today, 12 * MOST_YEARS))
        self.total = np.zeros(len(self.dates), dtype=np.int64)
        self.kept = np.zeros((classes, len(self.dates)), dtype=np.int64)
        self.known = np.zeros(len(self.dates), dtype=bool)

    def clear(self, first: np.datetime64, last: np.datetime64) -> None:
        span = (self.dates >= first) & (self.dates <= last)
        self.total[span], self.kept[:, span], self.known[span] = 0, 0, True

    def add(self, dates: Array, slots: Array, kept_for: Ints | int = -1) -> None:
        day, whose = (dates - self.dates[0]).astype(np.int64), np.broadcast_to(kept_for, len(dates))
        inside, slots = (day >= 0) & (day < len(self.dates)), slots.astype(np.int64)
        np.add.at(self.total, day[inside], slots[inside])
        np.add.at(self.kept, (whose[kept := inside & (whose >= 0)], day[kept]), slots[kept])

    def supply(self, length: int) -> Supply:
        """The first `length` days as a supply. Where slots are lost, no more can be kept for classes than are left."""
        total = np.maximum(self.total[:length], 0)
        kept_so_far = np.minimum(np.cumsum(np.maximum(self.kept[:, :length], 0), axis=0), total)
        return Supply(total - kept_so_far[-1], np.diff(kept_so_far, axis=0, prepend=0))

    def set(self, dates: Array, slots: Array) -> None:
        self.clear(dates.min(), dates.max())
        self.add(dates, slots)


def _add_years(days: _Days, terms: CapacitySettings, open_days: ClinicCalendar, diary: Diary) -> None:
    """Lay out the usual slots a calendar year at a time, before closures or changes, which would spread them afresh."""
    usual = replace(terms, changes=None, roster=None)
    usual_days = replace(open_days, closed=(), roster=None, gained=open_days.gained[:0])
    today = days.dates[0]
    start = today.astype("M8[Y]").astype("M8[D]")
    whole = usual_days.between(start, calendar.add_months(start, 12) - calendar.ONE_DAY)
    ahead = diary.appointment[diary.appointment >= today]
    wanted = len(ahead) + SLOTS_PER_PATIENT * int(diary.undated.sum())
    for years in range(1, MOST_YEARS + 1):
        year = whole.between(start, calendar.add_months(start, 12) - calendar.ONE_DAY)
        limits = capacity_of(usual, year).limits
        slots = limits.slots(limits.baseline)
        days.clear(year.start, year.end)
        days.add(year.dates, slots.total[: year.days])
        for priority, kept in enumerate([] if slots.kept is None else slots.kept):
            days.add(year.dates, -kept[: year.days])
            days.add(year.dates, kept[: year.days], priority)
        start = year.end + calendar.ONE_DAY
        if years >= LEAST_YEARS and days.total.sum() >= wanted and not (ahead >= year.start).any():
            break


def _set_sessions(days: _Days, terms: CapacitySettings) -> str:
    timetable, current = terms.timetable, terms.current_sessions
    assert timetable and current
    check_sessions(timetable, current)
    sessions = {(one.name, one.weekday): one for one in timetable.sessions}
    runs = np.flatnonzero(current.runs)
    rows = [(current.names[i], int(calendar.weekday(current.dates[i]))) for i in runs]
    running = [sessions[row] for row in rows]
    slots = [one.slots * (date not in one.cannot) for one, date in zip(running, current.dates[runs], strict=True)]
    kept_for = [terms.kept_for(one.priority, f"{timetable.source}, row {one.row}") for one in running]
    days.clear(current.dates.min(), current.dates.max())
    days.add(current.dates[runs], np.array(slots), np.array(kept_for, dtype=np.int64))
    if terms.current and not current.is_the_file_given:
        # Its capacity.csv also has the one-off changes that the plan was made with.
        dates, sizes = terms.current.roster.dates, np.array([one.slots for one in running])
        in_sessions = (current.dates[runs] == dates[:, None]) @ sizes
        days.add(dates, terms.current.plan - in_sessions)
    return f"the plan in {current.source}"


def _set_usual(
    days: _Days, terms: CapacitySettings, open_days: ClinicCalendar, plan: CurrentPlan | None, diary: Diary
) -> str:
    """Lay out the usual slots, and return where they came from. A plan stands on its own days, and other capacity
    elsewhere.
    """
    sources = []
    if terms.timetable or terms.total is not None:
        _add_years(days, terms, open_days, diary)
        sources.append(terms.timetable.source if terms.timetable else f"{plural(terms.total or 0, 'slot')} a year")
    elif terms.roster and not (terms.current and terms.roster is terms.current.roster):
        days.set(terms.roster.dates, plan.plan if plan else terms.roster.regular)
        sources.append(f"the plan in {terms.roster.source}" if plan else terms.roster.source)
    if terms.current_sessions:
        sources.append(_set_sessions(days, terms))
    elif terms.current:
        days.set(terms.current.roster.dates, terms.current.plan)
        sources.append(f"the plan in {terms.current.roster.source}")
    return ", then ".join(reversed(sources))


def _change(days: _Days, terms: CapacitySettings) -> None:
    if (changes := terms.changes) is None:
        return
    rows = zip(changes.priorities, changes.rows, strict=True)
    kept_for = [terms.kept_for(label, f"{changes.source}, row {row}") for label, row in rows]
    days.add(changes.dates, changes.slots, np.array(kept_for, dtype=np.int64))
    refuse_overdrawn(terms, days.dates, days.total * (days.known & np.isin(days.dates, changes.dates)))


def _notes(terms: CapacitySettings) -> list[str]:
    sessions = terms.timetable.sessions if terms.timetable and not terms.current_sessions else ()
    notes = []
    if with_leave := [one.name for one in sessions if one.runs]:
        notes.append(
            f"The weeks off of {listing(with_leave, 5, True)} are assumed to be spread evenly over each calendar year. "
            f"For the real ones, give a plan's sessions.csv as {setting('current')}."
        )
    if unplaced := [one.name for one in sessions if one.every > 1 and one.first is None]:
        notes.append(
            f"The fortnightly {listing(unplaced, 5, True)} is assumed to start in each year's first week. Give one of "
            "its dates in the timetable's column 'first'."
        )
    return notes


def bookable(
    terms: CapacitySettings,
    open_days: ClinicCalendar,
    plan_as_roster: CurrentPlan | None,
    diary: Diary,
    today: np.datetime64,
) -> Bookable:
    """Lay out the slots that can be booked from today on, with closures and one-off changes."""
    terms.require()
    days = _Days(today, len(terms.classes.names))
    source = _set_usual(days, terms, open_days, plan_as_roster, diary)
    since = max(np.append(diary.referred, today).min(), calendar.add_months(today, -12 * 15))
    horizon = open_days.between(since, calendar.add_months(today, 12) - calendar.ONE_DAY)
    shut = np.isin(days.dates, horizon.closed)
    days.total[shut], days.kept[:, shut] = 0, 0
    _change(days, terms)
    if not (days.total > 0).any():
        raise SlotwiseError(
            f"There is no slot from {today} on in {source}. Check {setting('today')}, or give the slots still to come."
        )
    length = int(np.flatnonzero(days.known | (days.total > 0)).max()) + 1
    working = np.union1d(horizon.working, days.dates[days.total > 0])
    coming = replace(horizon, start=today, working=working)
    return Bookable(coming, days.supply(length), (days.known | shut)[:length], source, tuple(_notes(terms)))

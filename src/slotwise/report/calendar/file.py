"""The .ics files. sessions.ics also cancels whatever an earlier plan could have run, so no import need be missed."""

import datetime as dt
import threading
import uuid

from slotwise.commands.shared.run_result import RunResult
from slotwise.common.phrases import plural
from slotwise.report.calendar.ids import CANCELLED, Event, EventIds
from slotwise.workdays.calendar import every_day, weekday

# Seconds since then fit a SEQUENCE until 2088, and are above the day numbers that format 1 used.
EPOCH = dt.datetime(2020, 1, 1, tzinfo=dt.UTC)


class _Revisions:
    """A source of revision numbers for events, each higher than the one before, even within a second."""

    def __init__(self) -> None:
        self._last, self._lock = 0, threading.Lock()

    def at(self, now: dt.datetime) -> int:
        with self._lock:
            self._last = max(self._last + 1, int((now - EPOCH).total_seconds()))
            return self._last


REVISIONS = _Revisions()


def _running(result: RunResult) -> dict[Event, str]:
    """The sessions that the plan runs, each with its event's description."""
    return {
        (one.session, one.date): plural(one.slots, "slot") + (f", kept for {one.priority}" if one.priority else "")
        for one in result.sessions
        if one.runs[result.comparison.best.name]
    }


def _could_have_run(result: RunResult, ids: EventIds) -> set[Event]:
    """Every session date that an earlier plan could have run. Closed days count, as it may not have known of them."""
    timetable, listed = result.clinic.slots.timetable, {(one.session, one.date) for one in result.sessions}
    assert timetable
    first = min(result.horizon.start, result.sessions[0].date)
    if result.comparison.is_review:  # the year may have begun with days on which no session could run
        first = max(first - 6, first.astype("M8[M]").astype("M8[D]"))
    days = every_day(first, result.horizon.end)
    found = listed | {event for event in ids.earlier if days[0] <= event[1] <= days[-1]}
    for session in timetable.sessions:
        dates = days[weekday(days) == session.weekday]
        turn = next((place for place, date in enumerate(dates) if (session.name, date) in listed), 0)
        found |= {(session.name, date) for date in dates[turn % session.every :: session.every]}
    return found


def calendar_bytes(result: RunResult, ids: EventIds, cancels: bool) -> bytes:
    """An iCalendar file of the sessions that run. With `cancels`, it also cancels those that do not."""
    import icalendar

    now, running = dt.datetime.now(dt.UTC).replace(microsecond=0), _running(result)
    calendar, sequence = icalendar.Calendar(), REVISIONS.at(now)
    calendar.add("prodid", "-//slotwise//sessions//EN")
    calendar.add("version", "2.0")
    # Not in RFC 5545: the id and name of the whole calendar, for programs that open it as one.
    calendar.add("x-wr-relcalid", str(uuid.UUID(ids.mark * 2)))
    calendar.add("x-wr-calname", icalendar.vText(result.clinic.settings.name or "Clinic sessions"))
    for name, day in sorted(_could_have_run(result, ids) if cancels else running, key=lambda event: event[::-1]):
        event, date = icalendar.Event(), day.astype(dt.date)
        event.add("uid", ids[name, day])
        event.add("dtstamp", now)
        event.add("last-modified", now)
        event.add("sequence", sequence)
        event.add("dtstart", date)
        event.add("dtend", date + dt.timedelta(1))
        if (name, day) in running:
            event.add("summary", name)
            event.add("description", running[name, day])
            event.add("status", "CONFIRMED")
            event.add("transp", "TRANSPARENT")
        else:
            # Outlook reads STATUS only where there is no TRANSP, and even then only marks the time as free.
            event.add("summary", CANCELLED + name)
            event.add("status", "CANCELLED")
        calendar.add_component(event)
    return calendar.to_ical()

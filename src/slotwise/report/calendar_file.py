"""sessions.ics. An event's id depends on its session and date alone, so a revision updates a calendar in place."""

import datetime as dt
import hashlib

from slotwise.commands.shared.result import RunResult
from slotwise.common.phrases import plural


def calendar_bytes(result: RunResult) -> bytes:
    from icalendar import Calendar, Event

    calendar, made_on = Calendar(), result.horizon.start.astype(dt.date)
    calendar.add("prodid", "-//slotwise//sessions//EN")
    calendar.add("version", "2.0")
    for one in result.sessions:
        runs, date = one.runs[result.comparison.best.name], one.date.astype(dt.date)
        if not runs and not one.runs.get("current"):
            continue
        event = Event()
        event.add("uid", f"{date:%Y%m%d}-{hashlib.sha256(one.session.encode()).hexdigest()[:16]}@slotwise")
        event.add("dtstamp", dt.datetime.combine(made_on, dt.time(), dt.UTC))
        event.add(
            "sequence", made_on.toordinal() if result.comparison.is_review else 0
        )  # a later review must outrank an earlier
        event.add("dtstart", date)
        event.add("dtend", date + dt.timedelta(1))
        event.add("summary", one.session)
        event.add("description", plural(one.slots, "slot") + (f", kept for {one.priority}" if one.priority else ""))
        event.add("status", "CONFIRMED" if runs else "CANCELLED")
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return calendar.to_ical()

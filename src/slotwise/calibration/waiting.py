"""The people who are waiting when a horizon starts."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural, rows_text
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes


def waiting_on(backlog: Referrals, start: np.datetime64) -> Referrals:
    """Those waiting as `start` begins, each with a date, and notes on that alone. The undated join at `start`."""
    notes = []
    if backlog.left is not None:
        gone, later = backlog.left < start, backlog.dates >= start
        for rows, what in ((gone, "seen or removed before"), (later & ~gone, "referred on or after")):
            if count := backlog.counts[rows].sum():
                notes.append(f"{backlog.source}: {plural(count, 'person', 'people')} {what} {start} left out.")
        backlog = backlog.select(~gone & ~later)
    if (late := backlog.dates > start).any():
        raise SlotwiseError(
            f"{backlog.source}: the backlog is those waiting on {start}, but {rows_text(backlog.rows[late].tolist())} "
            "came later. Move them to the referrals, or start the plan later."
        )
    if backlog.waited is not None:
        notes.append(f"The backlog has no date, so its times waited are taken to be those on {start}.")
    elif backlog.counts[np.isnat(backlog.dates)].any():
        notes.append("The backlog has no referral dates, so its waits count from the horizon's start.")
    return replace(backlog, dates=backlog.dates_from(start), waited=None, left=None, notes=tuple(notes))


def list_at_start(backlog: Referrals, classes: Classes, start: np.datetime64) -> tuple[Floats, tuple[str, ...]]:
    """The backlog as `Futures` holds it, and notes on it."""
    waiting = waiting_on(backlog, start)
    waited = (start - waiting.dates).astype(int)
    counts = np.zeros((len(classes.names), waited.max(initial=0) + 1))
    np.add.at(counts, (waiting.priorities(classes), -1 - waited), waiting.counts)
    return counts, waiting.notes

"""The people who are waiting when a horizon starts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from slotwise.common.arrays import Floats
from slotwise.common.asking import ask
from slotwise.common.phrases import plural, rows_text
from slotwise.common.questions import choice
from slotwise.reading.records import Referrals
from slotwise.reading.values.priorities import Classes
from slotwise.workdays.calendar import ONE_DAY


@dataclass(frozen=True, eq=False)
class CountedList:
    """The waiting list that an export shows on the morning of `date`, as counts."""

    date: np.datetime64
    counts: Floats  # classes by referral dates, of which the last is `date`

    @property
    def first_referral(self) -> np.datetime64:
        """The referral date of whoever has waited longest; `date` if nobody is waiting."""
        waited = np.flatnonzero(self.counts[:, ::-1].any(axis=0))
        return self.date - waited.max(initial=0) * ONE_DAY

    def by_date(self) -> pd.DataFrame:
        """A row for each class and date with anyone waiting: referral_date, priority (its position) and count."""
        priority, column = np.nonzero(self.counts)
        dates = self.date - (self.counts.shape[1] - 1 - column) * ONE_DAY
        counts = self.counts[priority, column].astype(int)
        return pd.DataFrame({"referral_date": dates, "priority": priority, "count": counts})

    def on(self, start: np.datetime64) -> Floats:
        """The same people as `start` begins, by class and referral date, from the first date that has any."""
        days = int((self.date - self.first_referral).astype(int)) + 1
        return np.pad(self.counts[:, -days:], ((0, 0), (0, int((start - self.date).astype(int))))).astype(float)


def waiting_on(backlog: Referrals, start: np.datetime64) -> Referrals:
    """Select the backlog's people who are waiting as `start` begins, and give each a referral date, with notes on that.

    Those with no date or time waited join at `start`.
    """
    notes = []
    if backlog.left is not None:
        gone, later = backlog.left < start, backlog.dates >= start
        for rows, what in ((gone, "seen or removed before"), (later & ~gone, "referred on or after")):
            if count := backlog.counts[rows].sum():
                notes.append(f"{backlog.source}: {plural(count, 'person', 'people')} {what} {start} left out.")
        backlog = backlog.select(~gone & ~later)
    if (late := backlog.dates > start).any():
        its_day = str(backlog.dates[late].max())
        raise ask(
            "start",
            f"{backlog.source}: the backlog is those waiting on {start}, but {rows_text(backlog.rows[late].tolist())} "
            "came later. Move them to the referrals, or start the plan later:",
            [choice(f"Start on the list's day, {its_day}", start=its_day)],
        )
    if backlog.waited is not None:
        notes.append(f"The backlog has no date, so its times waited are taken to be those on {start}.")
    elif backlog.counts[np.isnat(backlog.dates)].any():
        notes.append("The backlog has no referral dates, so its waits count from the horizon's start.")
    return replace(backlog, dates=backlog.dates_from(start), waited=None, left=None, notes=tuple(notes))


def list_at_start(backlog: Referrals, classes: Classes, start: np.datetime64) -> tuple[Floats, tuple[str, ...]]:
    """Count a backlog by class and referral date, up to `start`. Also returns notes on it."""
    waiting = waiting_on(backlog, start)
    waited = (start - waiting.dates).astype(int)
    counts = np.zeros((len(classes.names), waited.max(initial=0) + 1))
    np.add.at(counts, (waiting.priorities(classes), -1 - waited), waiting.counts)
    return counts, waiting.notes

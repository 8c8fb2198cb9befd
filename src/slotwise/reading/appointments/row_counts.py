"""What each row of appointments is counted as, once its referral is known."""

from collections import Counter

import numpy as np

from slotwise.common.arrays import Array, Bools, Ints
from slotwise.reading.appointments.fates import (
    BAD,
    REPEATED,
    Fate,
    Written,
)
from slotwise.reading.appointments.people import People
from slotwise.reading.rows import BAD_ROWS
from slotwise.reading.tables.account import FOLLOW_UP, RowAccount

SUPERSEDED = "as superseded by another row of the referral"


def account_for(people: People, written: Written, fates: Ints, ends_wait: Bools, seen: Array, moved: int) -> RowAccount:
    """Count a file's rows by what became of them, for the user to check.

    `moved` follow-ups were in fact first visits.
    """
    table, after = people.settled.rows.table, written.appointment > written.as_of
    kept_or_not = (fates == Fate.ATTENDED) | (fates == Fate.MISSED)
    is_live = kept_or_not | (fates == Fate.BOOKED)
    follows = is_live & (written.appointment > seen[people.referral])
    is_lost = (fates == Fate.MISSED) | (fates == Fate.CANCELLED)
    superseded = ~np.isnat(seen)[people.referral] & ~(ends_wait | follows | is_lost) & (fates > 0)
    shown = np.where(kept_or_not & after, Fate.BOOKED, fates)
    shown[(fates == Fate.REMOVED) & (written.removal > written.as_of)] = Fate.WAITING
    # Of a referral's rows that say the same, one counts.
    for fate in (Fate.WAITING, Fate.REMOVED):
        superseded |= (shown == fate) & ~people.last_row(written.appointment, shown == fate)
    # With an earlier day of export, someone who was to miss an appointment and rebook has only one booking so far.
    to_come = (shown == Fate.BOOKED) & ~follows
    superseded |= to_come & kept_or_not & ~people.last_row(written.appointment, to_come)
    ended = people.any((shown == Fate.REMOVED) | (shown == Fate.BOOKED))
    superseded |= (shown == Fate.WAITING) & ended[people.referral]
    counts = {fate.name.lower(): int(((shown == fate) & ~follows & ~superseded).sum()) for fate in Fate}
    counts["attended"] += moved
    counts[FOLLOW_UP] = people.settled.follow_ups.table.height + int(follows.sum()) - moved
    reasons = {BAD_ROWS: fates == BAD, "as repeating an appointment": fates == REPEATED, SUPERSEDED: superseded}
    left_out = Counter(table.left_out) + Counter({reason: int(rows.sum()) for reason, rows in reasons.items()})
    as_of = None if np.isnat(written.as_of) else written.as_of
    return RowAccount(table.rows_read, counts, dict(left_out), people.settled.values, as_of)

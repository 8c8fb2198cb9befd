"""Who joins the list: with those whom an export lacks, and without those who were turned away."""

from dataclasses import replace

import numpy as np

from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.reading.appointments.selection import recent_waits
from slotwise.reading.records import PatientActivity, Referrals

FEWEST_TURNED_AWAY = 10
MANY_TURNED_AWAY = 0.02  # of the referrals; ordinary removals put far fewer on the first day


def _dated(backlog: Referrals, activity: PatientActivity) -> Referrals:
    """The backlog with a row and a referral date for each person. Bare counts are spread over the waits of those seen
    lately.
    """
    if backlog.left is not None:
        backlog = backlog.select(~(backlog.left <= activity.as_of))
    each = np.repeat(np.arange(len(backlog.counts)), backlog.counts.astype(np.int64))
    people = backlog.select(each)
    place = np.arange(len(each)) - np.searchsorted(each, each)
    spread = (place / people.counts * np.quantile(recent_waits(activity), 0.75)).astype(np.int64)
    people = replace(people, waited=spread if people.waited is None else people.waited, counts=np.ones(len(each)))
    return replace(people, dates=people.dates_from(activity.as_of))


def with_those_waiting(referrals: Referrals, activity: PatientActivity, backlog: Referrals) -> Referrals:
    """Add the backlog's people to an export that lacks those still waiting.

    Without them the latest months would seem to have had few referrals.
    """
    added = _dated(backlog, activity)
    if referrals.as_of is not None:
        added = added.select(added.dates <= referrals.as_of)
    if not len(added.dates):
        return replace(referrals, includes_backlog=True)
    twice = activity.is_waiting
    if activity.ids is not None and added.ids is not None:
        twice = twice & np.isin(activity.ids.astype(str), added.ids.astype(str))
    kept = referrals.select(~np.isin(referrals.rows, activity.rows[twice]))
    joined = activity.with_waiting(~twice, added.dates, added.labels)
    note = (
        f"{referrals.source} lacks those still waiting, so the {len(added.dates):,} in {setting('backlog')} were "
        "added to its referrals."
    )
    return replace(
        kept,
        dates=np.append(kept.dates, added.dates),
        seconds=np.append(kept.seconds, added.seconds),
        labels=np.append(kept.labels, added.labels),
        counts=np.append(kept.counts, added.counts),
        rows=np.append(kept.rows, np.full(len(added.dates), -1)),
        ids=None,
        includes_backlog=True,
        notes=(*kept.notes, note),
        read_activity=lambda: joined,
    )


def without_those_turned_away(referrals: Referrals, activity: PatientActivity) -> Referrals:
    """Leave out the referrals that were removed on the day they came, if there are many.

    The model takes its removals from all over the list, so with these among them it would show too short a wait.
    """
    away = activity.removed == activity.referred
    if away.sum() < max(FEWEST_TURNED_AWAY, MANY_TURNED_AWAY * len(away)) or away.all():
        return referrals
    joined = activity.with_waiting(~away, activity.referred[:0], activity.labels[:0])
    note = (
        f"{referrals.source}: {plural(away.sum(), 'referral')} removed without a date, or on the day, count as never "
        "having joined the list. The forecast is of the others."
    )
    counts = np.where(np.isin(referrals.rows, activity.rows[away]), 0, referrals.counts)
    notes = (*referrals.notes, note)
    return replace(referrals, counts=counts, turned_away=int(away.sum()), notes=notes, read_activity=lambda: joined)

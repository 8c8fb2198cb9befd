"""Signs that an export's rows were chosen in a way that leaves people out."""

import numpy as np

from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural
from slotwise.reading.records import PatientActivity
from slotwise.workdays.calendar import ONE_DAY, days_in

RECENT_DAYS, LATEST_DAYS = 91, 14
FEWEST_EXPECTED = 8
SHORTEST_WINDOW_DAYS, LONGEST_LEAD_DAYS = 300, 28
FEWEST_SEEN, FEWEST_FORGOTTEN = 30, 10


def recent_waits(activity: PatientActivity, days: int = RECENT_DAYS) -> Ints:
    """The days waited by each person who was seen shortly before the export."""
    recent = (activity.seen <= activity.as_of) & (activity.seen > activity.as_of - days * ONE_DAY)
    return days_in(activity.seen[recent] - activity.referred[recent])


def missing_from_the_list(activity: PatientActivity) -> int:
    """How many people an export seems to lack from its list, by Little's law on those seen lately.

    It is 0 unless every row has an appointment or a removal.
    """
    if activity.account.counts["waiting"] > (activity.removed > activity.as_of).sum():
        return 0
    waiting = activity.is_waiting & (activity.is_booked | ~np.isnat(activity.seen))
    expected = recent_waits(activity).sum() / RECENT_DAYS
    # A list that has just cleared, as a seasonal one does, leaves those seen last with short waits.
    latest = recent_waits(activity, LATEST_DAYS)
    if len(latest) >= FEWEST_EXPECTED and np.quantile(latest, 0.9) <= LATEST_DAYS / 2:
        expected = min(expected, latest.sum() / LATEST_DAYS)
    short = expected - waiting.sum()
    return round(short) if short >= max(FEWEST_EXPECTED, 0.4 * expected, 3 * np.sqrt(expected)) else 0


def refuse_a_window_of_appointments(activity: PatientActivity) -> None:
    """Refuse an export whose rows were chosen by the date of the appointment, and not of the referral.

    Before its first appointment, such a file has only the few referrals that waited longest.
    """
    seen = activity.seen[~np.isnat(activity.seen)]
    if len(seen) < FEWEST_SEEN:
        return
    first = seen.min()
    lead, window = days_in(first - activity.referred.min()), days_in(max(seen.max(), first) - first) + 1
    is_thin = 2 * (activity.referred < first).sum() * window < len(seen) * lead
    if is_thin and lead > LONGEST_LEAD_DAYS and window < SHORTEST_WINDOW_DAYS:
        raise SlotwiseError(
            f"{activity.source}: its rows seem to have been chosen by the date seen. Its appointments run only from "
            f"{first} to {seen.max()}, so most of the referrals since {activity.referred.min()} are missing. Export "
            "every referral since some date, a year ago or more, with those still waiting."
        )


def never_removed(activity: PatientActivity) -> list[str]:
    """A warning if the file shows no removals, and many have waited far longer than anyone who was seen."""
    waits = days_in((activity.seen - activity.referred)[activity.seen <= activity.as_of])
    if not np.isnat(activity.removed).all() or len(waits) < FEWEST_SEEN:
        return []
    waited = days_in(activity.as_of - activity.referred[activity.is_waiting])
    forgotten = int((waited > 2 * np.quantile(waits, 0.99) + 28).sum())
    if forgotten < max(FEWEST_FORGOTTEN, 0.1 * len(waited)):
        return []
    return [
        f"The file shows no removals, and {plural(forgotten, 'person', 'people')} on its list of {len(waited):,} "
        "have waited over twice as long as almost anyone who was seen. If they have left, the list is shorter than "
        "shown: export the removals too."
    ]

"""What an export lacks. Those who are missing from it are asked for, and never taken to be nobody."""

from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array, Ints
from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import plural, rows_text
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.records import PatientActivity, Referrals
from slotwise.reading.values.date_columns import end_before_swapped
from slotwise.workdays.calendar import ONE_DAY

RECENT_DAYS = 91
FEWEST_EXPECTED = 8
SHORTEST_WINDOW_DAYS, LONGEST_LEAD_DAYS, FEWEST_SEEN = 300, 28, 30
FEWEST_FORGOTTEN, MOST_STRAYS = 10, 3
LONGEST_WITHOUT_JOINERS = 84 * ONE_DAY
MANY_TURNED_AWAY = 0.02  # of the referrals; ordinary removals put far fewer on the first day
UNLIKELY_GAP = 15  # referrals expected


def _days(lengths: Array) -> Ints:
    return lengths.astype(np.int64)


def _recent_waits(activity: PatientActivity) -> Ints:
    recent = (activity.seen <= activity.as_of) & (activity.seen > activity.as_of - RECENT_DAYS * ONE_DAY)
    return _days(activity.seen[recent] - activity.referred[recent])


def _missing_from_the_list(activity: PatientActivity) -> int:
    """If every row has an appointment or a removal: how many more those seen lately imply, by Little's law."""
    if activity.account.counts["waiting"]:
        return 0
    waiting = activity.is_waiting & (activity.is_booked | ~np.isnat(activity.seen))
    expected = _recent_waits(activity).sum() / RECENT_DAYS
    short = expected - waiting.sum()
    return round(short) if short >= max(FEWEST_EXPECTED, 0.4 * expected, 3 * np.sqrt(expected)) else 0


def _refuse_a_window_of_appointments(activity: PatientActivity) -> None:
    """Before its first appointment, such a file has only the few referrals that waited longest."""
    seen = activity.seen[~np.isnat(activity.seen)]
    if len(seen) < FEWEST_SEEN:
        return
    first = seen.min()
    lead, window = _days(first - activity.referred.min()), _days(max(seen.max(), first) - first) + 1
    is_thin = 2 * (activity.referred < first).sum() * window < len(seen) * lead
    if is_thin and lead > LONGEST_LEAD_DAYS and window < SHORTEST_WINDOW_DAYS:
        raise SlotwiseError(
            f"{activity.source}: its rows seem to have been chosen by the date seen. Its appointments run only from "
            f"{first} to {seen.max()}, so most of the referrals since {activity.referred.min()} are missing. Export "
            "every referral since some date, a year ago or more, with those still waiting."
        )


def _end_before_strays(referrals: Referrals) -> np.datetime64 | None:
    """A mistyped date would move the day of the export, and every appointment up to it would count as kept."""
    days = np.sort(referrals.dates)
    if referrals.counted or len(days) <= MOST_STRAYS:
        return None
    a_day = len(days) / (_days(days[-1] - days[0]) + 1)
    gaps = _days(np.diff(days[-MOST_STRAYS - 1 :]))
    is_long = (gaps > LONGEST_LEAD_DAYS) & (gaps * a_day > 2 * UNLIKELY_GAP)
    return days[-MOST_STRAYS - 1 + is_long.argmax()] if is_long.any() else None


def _ask_where_it_ends(referrals: Referrals) -> None:
    if referrals.as_of is not None:
        return
    if (end := end_before_swapped(referrals.dates)) is not None:
        cause = (
            "all fall on or before the 12th, as when a spreadsheet has swapped days and months. Earlier ones may be "
            "swapped too. Export them again from their source as YYYY-MM-DD"
        )
    elif (end := _end_before_strays(referrals)) is not None:
        cause = f"stand alone ({rows_text(referrals.rows[referrals.dates > end].tolist())}). Correct them"
    else:
        return
    last = referrals.dates.max()
    raise ask(
        "as_of",
        f"{referrals.source}: the history seems to end on {end}. Its later dates, up to {last}, {cause}, or choose:",
        [choice(f"End on {end}", as_of=str(end)), choice("The dates are right", as_of=str(last))],
    )


def ask_for_short_waiters(backlog: Referrals, referrals: Referrals, start: np.datetime64) -> None:
    """A report of long waiters, or an old list, lacks those whom the history shows were referred since."""
    dates = np.unique(backlog.dates[backlog.dates < start])
    if backlog.is_whole or len(dates) < FEWEST_FORGOTTEN or backlog.counts.sum() < FEWEST_SEEN:
        return
    if min(start, referrals.period_ends.max()) - dates[-1] >= LONGEST_WITHOUT_JOINERS:
        raise ask(
            "backlog_option",
            f"{backlog.source}: those who have waited under {_days(start - dates[-1]) // 7} weeks by {start} are "
            f"missing, as its latest referral is of {dates[-1]}. Add them, or choose:",
            [choice("Nobody has waited less", backlog_option=("missing=zero",))],
        )


def _gap_before_the_export(referrals: Referrals) -> list[str]:
    if referrals.as_of is None or not len(referrals.dates):
        return []
    last = referrals.period_ends.max()
    a_day = np.nansum(referrals.counts) / (_days(last - referrals.dates.min()) + 1)
    gap = _days(referrals.as_of - last)
    if gap <= 7 or gap * a_day < UNLIKELY_GAP:
        return []
    return [
        f"The file has no referrals from {last + ONE_DAY} to {referrals.as_of}, when about {gap * a_day:,.0f} were to "
        "be expected. If they were left out of it, the list is longer than shown."
    ]


def _never_removed(activity: PatientActivity) -> list[str]:
    waits = _days((activity.seen - activity.referred)[activity.seen <= activity.as_of])
    if not np.isnat(activity.removed).all() or len(waits) < FEWEST_SEEN:
        return []
    waited = _days(activity.as_of - activity.referred[activity.is_waiting])
    forgotten = int((waited > 2 * np.quantile(waits, 0.99) + 28).sum())
    if forgotten < max(FEWEST_FORGOTTEN, 0.1 * len(waited)):
        return []
    return [
        f"The file shows no removals, and {plural(forgotten, 'person', 'people')} on its list of {len(waited):,} "
        "have waited over twice as long as almost anyone who was seen. If they have left, the list is shorter than "
        "shown: export the removals too."
    ]


def _dated(backlog: Referrals, activity: PatientActivity) -> Referrals:
    """An entry for each person waiting. Bare counts are spread over the time that those seen lately had waited."""
    if backlog.left is not None:
        backlog = backlog.select(~(backlog.left <= activity.as_of))
    each = np.repeat(np.arange(len(backlog.counts)), backlog.counts.astype(np.int64))
    people = backlog.select(each)
    place = np.arange(len(each)) - np.searchsorted(each, each)
    spread = (place / people.counts * np.quantile(_recent_waits(activity), 0.75)).astype(np.int64)
    people = replace(people, waited=spread if people.waited is None else people.waited, counts=np.ones(len(each)))
    return replace(people, dates=people.dates_from(activity.as_of))


def _with_those_waiting(referrals: Referrals, activity: PatientActivity, backlog: Referrals) -> Referrals:
    """Without them the latest months would seem to have had few referrals."""
    added = _dated(backlog, activity)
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


def _without_those_turned_away(referrals: Referrals, activity: PatientActivity) -> Referrals:
    """The model takes its removals from all over the list, so with these among them it would show too short a wait."""
    away = activity.removed == activity.referred
    if away.sum() < max(FEWEST_FORGOTTEN, MANY_TURNED_AWAY * len(away)) or away.all():
        return referrals
    joined = activity.with_waiting(~away, activity.referred[:0], activity.labels[:0])
    note = (
        f"{referrals.source}: {plural(away.sum(), 'referral')} removed without a date, or on the day, count as never "
        "having joined the list. The forecast is of the others."
    )
    counts = np.where(np.isin(referrals.rows, activity.rows[away]), 0, referrals.counts)
    notes = (*referrals.notes, note)
    return replace(referrals, counts=counts, turned_away=int(away.sum()), notes=notes, read_activity=lambda: joined)


def completed(referrals: Referrals, backlog: Referrals | None) -> Referrals:
    """For a forecast or a fit: with what became of them read and checked. `backlog` is the one given, if any."""
    _ask_where_it_ends(referrals)
    activity, doubts = referrals.activity, _gap_before_the_export(referrals)
    if activity is not None:
        referrals = replace(referrals, notes=(*referrals.notes, *activity.notes))
    if not isinstance(activity, PatientActivity) or not len(activity.referred):
        return replace(referrals, doubts=tuple(doubts))
    if activity.is_dated:
        _refuse_a_window_of_appointments(activity)
        doubts += _never_removed(activity)
    if activity.is_dated and (missing := _missing_from_the_list(activity)):
        if backlog is None:
            raise SlotwiseError(
                f"{referrals.source}: those still waiting seem to be missing. It shows {activity.is_waiting.sum():,} "
                f"on {activity.as_of}, but the waits of those seen lately imply about {missing:,} more. Export it "
                f"again with them. Or give them as {setting('backlog')}, which is 0 if nobody else waits."
            )
        referrals = _with_those_waiting(referrals, activity, backlog)
    if activity.is_dated and isinstance(joined := referrals.activity, PatientActivity):
        referrals = _without_those_turned_away(referrals, joined)
    return replace(
        referrals, account=activity.account, doubts=(*activity.doubts, *doubts), lists_are_mixed=bool(activity.doubts)
    )

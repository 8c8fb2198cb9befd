"""What an export lacks. Those who are missing from it are asked for, and never taken to be nobody."""

from dataclasses import replace

import numpy as np

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.questions import choice
from slotwise.common.wording import setting
from slotwise.reading.appointments.additions import with_those_waiting, without_those_turned_away
from slotwise.reading.appointments.selection import (
    missing_from_the_list,
    never_removed,
    refuse_a_window_of_appointments,
)
from slotwise.reading.meanings.accounts import FAR_OFF, FEWEST_PERIODS
from slotwise.reading.records import PatientActivity, PeriodActivity, Referrals
from slotwise.reading.values.date_columns import end_before_swapped
from slotwise.workdays.calendar import ONE_DAY, days_in

MOST_STRAYS, SHORTEST_GAP_DAYS = 3, 28
FEWEST_DATES, FEWEST_WAITING = 10, 30  # from which a list's latest date says anything
LONGEST_WITHOUT_JOINERS = 84 * ONE_DAY
UNLIKELY_GAP = 15  # referrals expected


def _end_before_strays(referrals: Referrals) -> np.datetime64 | None:
    """The last date before a few that lie far after the rest, if there are such.

    A mistyped date would move the day of the export, and every appointment up to it would count as kept.
    """
    days = np.sort(referrals.dates)
    if not isinstance(referrals.activity, PatientActivity) or len(days) <= MOST_STRAYS:
        return None
    a_day = len(days) / (days_in(days[-1] - days[0]) + 1)
    gaps = days_in(np.diff(days[-MOST_STRAYS - 1 :]))
    is_long = (gaps > SHORTEST_GAP_DAYS) & (gaps * a_day > 2 * UNLIKELY_GAP)
    return days[-MOST_STRAYS - 1 + is_long.argmax()] if is_long.any() else None


def _end_before_zeros(referrals: Referrals) -> np.datetime64 | None:
    """The last date with referrals, if only zeros follow it for long.

    A template may have a row of zeros for each period still to come.
    """
    filled = referrals.period_ends[referrals.counts > 0]
    if not len(filled):
        return None
    # Net additions are nil wherever a list fell by all those seen, and such a period has clearly happened.
    if (
        referrals.are_net_additions
        and isinstance(table := referrals.activity, PeriodActivity)
        and table.seen[:, -1].any()
    ):
        return None
    a_day = np.nansum(referrals.counts) / (days_in(filled.max() - referrals.dates.min()) + 1)
    empty = days_in(referrals.period_ends[referrals.counts == 0].max(initial=filled.max()) - filled.max())
    return filled.max() if empty >= SHORTEST_GAP_DAYS and empty * a_day > 2 * UNLIKELY_GAP else None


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
    elif (end := _end_before_zeros(referrals)) is not None:
        cause = "have no referrals at all. Delete those rows"
    else:
        return
    last = referrals.period_ends.max()
    raise ask(
        "as_of",
        f"{referrals.source}: the history seems to end on {end}. Its later dates, up to {last}, {cause}, or choose:",
        [choice(f"End on {end}", as_of=str(end)), choice("The dates are right", as_of=str(last))],
    )


def ask_for_short_waiters(backlog: Referrals, referrals: Referrals, start: np.datetime64) -> None:
    """Ask about a backlog that has nobody recently referred.

    A report of long waiters, or an old list, lacks those whom the history shows were referred since.
    """
    dates = np.unique(backlog.dates[backlog.dates < start])
    if backlog.is_whole or len(dates) < FEWEST_DATES or backlog.counts.sum() < FEWEST_WAITING:
        return
    if min(start, referrals.period_ends.max()) - dates[-1] >= LONGEST_WITHOUT_JOINERS:
        raise ask(
            "backlog_option",
            f"{backlog.source}: those who have waited under {days_in(start - dates[-1]) // 7} weeks by {start} are "
            f"missing, as its latest referral is of {dates[-1]}. Add them, or choose:",
            [choice("Nobody has waited less", backlog_option=("missing=zero",))],
        )


def _gap_before_the_export(referrals: Referrals) -> list[str]:
    if referrals.as_of is None or not len(referrals.dates):
        return []
    last = referrals.period_ends.max()
    a_day = np.nansum(referrals.counts) / (days_in(last - referrals.dates.min()) + 1)
    gap = days_in(referrals.as_of - last)
    if gap <= 7 or gap * a_day < UNLIKELY_GAP:
        return []
    return [
        f"The file has no referrals from {last + ONE_DAY} to {referrals.as_of}, when about {gap * a_day:,.0f} were to "
        "be expected. If the export ended sooner, the list is longer than shown, and last year's slots were more."
    ]


def _left_unexplained(table: PeriodActivity) -> list[str]:
    """A warning if most of those referred are neither seen, removed nor still waiting."""
    left = table.seen if table.removed is None else table.seen + table.removed
    unexplained = ((table.referrals - left)[:, 1:] - np.diff(table.waiting)).sum(axis=0)
    known = np.isfinite(unexplained)
    referred = table.referrals[:, 1:][:, known].sum()
    if known.sum() < FEWEST_PERIODS or unexplained[known].sum() <= FAR_OFF * referred or referred < FEWEST_WAITING:
        return []
    return [
        f"The file does not say what became of {unexplained[known].sum() / referred:.0%} of its referrals, who are "
        "taken to have left the list unseen. If they were seen, the clinic has many more slots than are shown: check "
        f"{setting('seen_column')}."
    ]


def _is_long_before(backlog: Referrals, day: np.datetime64) -> bool:
    """Whether everyone in a backlog was referred long before `day`, as in the list at a back-test's start."""
    return len(backlog.dates) > 0 and bool((backlog.dates <= day - LONGEST_WITHOUT_JOINERS).all())


def completed(referrals: Referrals, backlog: Referrals | None) -> Referrals:
    """The referrals made ready for a forecast or a fit, with what became of them read and checked.

    `backlog` is the one given, if any.
    """
    _ask_where_it_ends(referrals)
    activity, doubts = referrals.activity, [*referrals.doubts, *_gap_before_the_export(referrals)]
    if activity is not None:
        referrals = replace(referrals, notes=(*referrals.notes, *activity.notes))
    if isinstance(activity, PeriodActivity):
        doubts += _left_unexplained(activity)
    if not isinstance(activity, PatientActivity) or not len(activity.referred):
        return replace(referrals, doubts=tuple(doubts))
    if not activity.is_dated and np.isnat(activity.seen).all():
        only_the_list = (
            f"{referrals.source} shows nobody seen. If those seen were left out of it, there are more referrals than "
            "it shows, and the list will grow faster: export them too."
        )
        referrals = replace(referrals, notes=(*referrals.notes, only_the_list))
    if activity.is_dated:
        refuse_a_window_of_appointments(activity)
        doubts += never_removed(activity)
    if activity.is_dated and (missing := missing_from_the_list(activity)):
        if backlog is None or _is_long_before(backlog, activity.as_of):
            raise SlotwiseError(
                f"{referrals.source}: those still waiting seem to be missing. It shows {activity.is_waiting.sum():,} "
                f"on {activity.as_of}, but the waits of those seen lately imply about {missing:,} more. Export it "
                f"again with them. Or give them as {setting('backlog')}, which is 0 if nobody else waits."
                + (
                    f" Or correct {setting('means')}, if a status should mean still waiting."
                    if activity.account.values
                    else ""
                )
            )
        referrals = with_those_waiting(referrals, activity, backlog)
    if activity.is_dated and isinstance(joined := referrals.activity, PatientActivity):
        referrals = without_those_turned_away(referrals, joined)
    return replace(
        referrals,
        account=activity.account,
        doubts=(*activity.doubts, *doubts),
        lists_are_mixed=bool(activity.doubts),
        follow_ups=activity.follow_ups,
    )

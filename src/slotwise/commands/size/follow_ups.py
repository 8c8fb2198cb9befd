"""The slots that follow-ups need, in the horizon and in the long run."""

import math
from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.prospects import Prospects
from slotwise.commands.size.result import FollowUpSizing, Sizing
from slotwise.planning.sizing import fewest, long_run_slots
from slotwise.simulation.follow_ups import Course, course
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.returns import FollowUps

DAYS_BEHIND = 7  # people come due unevenly, so a clinic that keeps up still has some days' worth waiting
FUTURES_SEARCHED = 128


def _with_slots(futures: Futures, follow_ups: FollowUps, total: float) -> Futures:
    return replace(futures, follow_ups=replace(follow_ups, slots_a_day=total / futures.horizon.days))


def _in_horizon(futures: Futures, slots: Slots) -> Course:
    return course(futures, slots, np.array([futures.horizon.end]))


def _own_slots(futures: Futures, follow_ups: FollowUps, slots: Slots, everyone: int) -> int:
    """Spread evenly, those for `everyone` fall behind if more come due late in the horizon than early."""
    some = futures.select(slice(FUTURES_SEARCHED))
    allowed = max(everyone * DAYS_BEHIND / futures.horizon.calendar_days, 1)

    def keeps_up(total: int) -> bool:
        return total >= everyone and _in_horizon(_with_slots(some, follow_ups, total), slots).overdue.mean() <= allowed

    return fewest(keeps_up, everyone, everyone * futures.horizon.days) if everyone else 0


def _long_run(prospects: Prospects, follow_ups: FollowUps, waiting: float, sustained: int | None) -> tuple[int, int]:
    """A year's slots in all, and those of follow-ups, once referrals stay as they are in the year after the horizon.

    With more slots than hold the list steady it shortens, so fewer leave it unseen and more come back.
    """
    habits, expected = prospects.habits, prospects.referrals.forecast.expected[prospects.horizon.calendar_days :]
    (least, fewest_due), (most, most_due) = (
        long_run_slots(expected, size, habits, follow_ups) for size in (waiting, 0)
    )
    total = max(sustained or 0, least)
    slots = np.interp(total, [least, most], [fewest_due, most_due]) if most > least else fewest_due
    return math.ceil(round(total, 6)), math.ceil(round(slots, 6))


def with_follow_ups(clinic: Clinic, prospects: Prospects, slots: Slots, sizing: Sizing) -> tuple[Sizing, Futures]:
    """Also the futures in which to show the answer: with the follow-up slots given, or else those found."""
    futures, follow_ups, terms = prospects.scoring, prospects.follow_ups, clinic.follow_ups
    if follow_ups is None or terms is None:
        return sizing, futures
    unlimited = _in_horizon(_with_slots(futures, follow_ups, np.inf), slots)
    people = unlimited.due.mean() + follow_ups.pending.overdue.sum()
    needed = math.ceil(round(people / follow_ups.habits.cleared_per_slot, 6))
    total, long_run = _long_run(prospects, follow_ups, unlimited.waiting.mean(), sizing.sustained)
    if follow_ups.are_shared:
        sustained = sizing.sustained and total
        return replace(sizing, sustained=sustained, follow_ups=FollowUpSizing(needed, long_run)), futures
    needed = _own_slots(futures, follow_ups, slots, needed)
    found = FollowUpSizing(needed, long_run)
    if terms.slots is None and terms.fitted:
        overdue = float(_in_horizon(futures, slots).overdue.mean())
        found = replace(found, last_year=terms.last_year, overdue_with_last_years=overdue)
    shown = futures if terms.slots is not None else _with_slots(futures, follow_ups, needed)
    return replace(sizing, follow_ups=found), shown

"""The waiting list, day by day. A cohort is the people of one class who were referred on one date.

Days and cohorts are counted on one calendar, which begins with the backlog's oldest cohort. Each day some
people leave unseen, the day's referrals join, and the slots are filled from the most urgent class down.
Of a class's slots that are out of turn, half go to anyone on its list and half to its newest referrals.
"""

from typing import NamedTuple

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.simulation.compiled import compiled

NOBODY = 1e-7  # below this a number of people is rounding error


class Days(NamedTuple):
    start: int  # the horizon's first day
    end: int  # the day after its last
    first_judged: int  # the cohorts from this one to the horizon's last are followed and tallied
    settled: int  # from this day on, nobody joins without a referral
    source: Ints  # the day of the arrivals that each day takes; -1 for none
    clears: Floats  # the people whom each day's slots take off the list
    kept: Floats  # classes by days: the part of `clears` on which a class has first call
    working: Bools
    target_class: Ints
    first_in_time: Ints  # targets by days: the oldest cohort that is still within the target's wait
    list_class: Ints  # -1 for the whole list
    first_under: Ints  # the same for list targets


class Shares(NamedTuple):
    """One of each per future; see `Habits`."""

    staying: Floats
    out_of_turn: Floats


class Tally(NamedTuple):
    """What became of the cohorts judged. The first axis is the future, and the second the class or the target."""

    booked: Floats  # by calendar days waited
    removed: Floats  # likewise
    not_reached: Floats  # likewise: still waiting when the days ran out
    in_time: Floats
    working_days: Floats  # waited from the horizon's start on
    booked_in_horizon: Floats
    days_of_booked_in_horizon: Floats
    removed_in_horizon: Floats
    last_booking: Ints  # the day
    # Of the whole list, judged or not:
    waiting: Floats  # at the end of each calendar day of the horizon
    overdue: Floats  # likewise, past each list target's wait
    left: Floats  # by cohort, at the horizon's end


@compiled
def _total(people: Floats) -> float:
    total = 0.0
    for i in range(len(people)):
        total += people[i]
    return total


@compiled
def _thin(cohorts: Floats, share: float, by_wait: Floats) -> None:
    """Take a share of each cohort, and add it to `by_wait`, which runs from the newest cohort to the oldest."""
    last = len(cohorts) - 1
    for i in range(len(by_wait)):
        by_wait[i] += share * cohorts[last - i]
    for i in range(len(cohorts)):
        cohorts[i] *= 1 - share


@compiled
def play(arrivals: Array, backlog: Floats, shares: Shares, days: Days, tally: Tally) -> None:
    classes, span = len(backlog), len(days.clears)
    queue = np.zeros((classes, span))
    size = np.zeros(classes)
    judged = np.zeros(classes)  # the part of `size` that is still to be tallied
    oldest = np.zeros(classes, np.int64)

    def join(m: int, cohort: int, people: float) -> None:
        queue[m, cohort] += people
        size[m] += people
        if days.first_judged <= cohort < days.end:
            judged[m] += people

    def thin(m: int, today: int, share: float, by_wait: Floats) -> None:
        first = max(oldest[m], days.first_judged)
        stop = max(first, min(today + 1, days.end))
        _thin(queue[m, oldest[m] : first], share, by_wait[:0])
        _thin(queue[m, first:stop], share, by_wait[today + 1 - stop : today + 1 - first])
        _thin(queue[m, stop : today + 1], share, by_wait[:0])
        size[m] *= 1 - share
        judged[m] *= 1 - share

    def book_at_random(future: int, m: int, today: int, people: float) -> None:
        share = people / size[m]
        for target in range(len(days.target_class)):
            if days.target_class[target] == m:
                first = max(days.first_in_time[target, today], days.first_judged)
                tally.in_time[future, target] += share * _total(queue[m, first : min(today + 1, days.end)])
        thin(m, today, share, tally.booked[future, m])

    def book_in_order(future: int, m: int, today: int, people: float, cohort: int, step: int) -> None:
        while people > 0 and oldest[m] <= cohort <= today:
            taken = min(people, queue[m, cohort])
            people -= taken
            queue[m, cohort] -= taken
            size[m] -= taken
            if days.first_judged <= cohort < days.end:
                judged[m] -= taken
                tally.booked[future, m, today - cohort] += taken
                for target in range(len(days.target_class)):
                    if days.target_class[target] == m and cohort >= days.first_in_time[target, today]:
                        tally.in_time[future, target] += taken
            cohort += step

    def book(future: int, m: int, today: int, slots: float) -> float:
        """Fills as many of `slots` as the class can, and returns that number."""
        people, judged_before = min(slots, size[m]), judged[m]
        at_random = newest_first = people * shares.out_of_turn[future] / 2
        if at_random > 0:
            book_at_random(future, m, today, at_random)
            book_in_order(future, m, today, newest_first, today, -1)
        book_in_order(future, m, today, people - at_random - newest_first, oldest[m], 1)
        if judged_before - judged[m] > 10 * NOBODY:
            tally.last_booking[future] = today
        return people

    def take_census(future: int, today: int) -> None:
        day = today - days.start
        for m in range(classes):
            tally.waiting[future, m, day] = max(size[m], 0.0)
            for target in range(len(days.list_class)):
                if days.list_class[target] == m or days.list_class[target] < 0:
                    overdue = queue[m, oldest[m] : days.first_under[target, today]]
                    tally.overdue[future, target, day] += _total(overdue)

    def close_horizon(future: int) -> None:
        for m in range(classes):
            for i in range(days.end):  # a wait, and also a cohort
                tally.booked_in_horizon[future, m] += tally.booked[future, m, i]
                tally.days_of_booked_in_horizon[future, m] += i * tally.booked[future, m, i]
                tally.removed_in_horizon[future, m] += tally.removed[future, m, i]
                tally.left[future, m, i] = queue[m, i]

    for future in range(len(arrivals)):
        for m in range(classes):
            queue[m, :] = size[m] = judged[m] = oldest[m] = 0
            for cohort in range(days.start + 1):
                join(m, cohort, backlog[m, cohort])
        for today in range(days.start, span):
            staying = shares.staying[future] if today < days.settled else min(shares.staying[future], 1.0)
            free = days.clears[today]
            for m in range(classes):
                if today > days.start and staying != 1:
                    thin(m, today, 1 - staying, tally.removed[future, m])
                if days.source[today] >= 0:
                    join(m, today, arrivals[future, m, days.source[today]])
            for own_slots in (True, False):
                for m in range(classes):
                    slots = min(days.kept[m, today], free) if own_slots else free
                    if min(slots, size[m]) > NOBODY:
                        free -= book(future, m, today, slots)
            finished = today >= days.end - 1
            for m in range(classes):
                while oldest[m] < today and queue[m, oldest[m]] <= NOBODY / 1000:
                    oldest[m] += 1
                if days.working[today]:
                    tally.working_days[future, m] += max(judged[m], 0.0)
                finished = finished and (judged[m] <= NOBODY or oldest[m] >= days.end)
            if today < days.end:
                take_census(future, today)
            if today == days.end - 1:
                close_horizon(future)
            if finished:
                break
            if today == span - 1:
                for m in range(classes):
                    thin(m, today, 1.0, tally.not_reached[future, m])

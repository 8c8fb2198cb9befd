"""The waiting list, day by day. A cohort is the people of one class who were referred on one date.

Each day some people leave unseen, the day's referrals join, and the slots are filled from the most urgent class down.
Of a class's slots that are out of turn, half go to anyone on its list and half to its newest referrals.

Removals and bookings at random take the same share of every cohort. So a class's cohorts are held over a common
scale, and only the scale changes.
"""

from typing import Any, NamedTuple

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.simulation.compiled import compiled, inlined
from slotwise.simulation.tally import BOOKED, NOBODY, NOT_REACHED, REMOVED, Days, Shares, Tally

EMPTY = NOBODY / 1000  # a cohort or a list of so few is passed over
SMALLEST_SCALE = 1e-100
STANDING = np.dtype(
    [
        ("scale", float),  # the people in a cohort are its entry times this
        ("waiting", float),
        ("judged", float),  # those of them who are still to be tallied
        ("waited", float),  # the days that the judged have waited so far, together
        ("oldest", np.int64),  # no earlier cohort has anybody left
    ]
)


class _Lists(NamedTuple):
    """One future's, by class."""

    future: int
    standing: Any
    cohorts: Floats


@inlined
def _total(people: Floats) -> float:
    total = 0.0
    for i in range(len(people)):
        total += people[i]
    return total


@inlined
def _is_judged(cohort: int, days: Days) -> bool:
    return days.first_judged <= cohort < days.end


@inlined
def _join(lists: _Lists, m: int, cohort: int, people: float, today: int, days: Days) -> None:
    own = lists.standing[m]
    lists.cohorts[m, cohort] += people / own.scale
    own.waiting += people
    if _is_judged(cohort, days):
        own.judged += people
        own.waited += people * (today - cohort)


@inlined
def _take_share(lists: _Lists, m: int, share: float, fate: int, today: int, days: Days, tally: Tally) -> None:
    """Of every cohort alike."""
    own = lists.standing[m]
    tally.people[lists.future, m, fate] += share * own.judged
    tally.days_waited[lists.future, m, fate] += share * own.waited
    if tally.by_wait.size:
        newest = min(today, days.end - 1)
        judged = lists.cohorts[m, max(own.oldest, days.first_judged) : newest + 1]
        by_wait, taken = tally.by_wait[lists.future, m, fate, today - newest :], share * own.scale
        for i in range(len(judged)):
            by_wait[i] += taken * judged[len(judged) - 1 - i]
    own.scale *= 1 - share
    own.waiting *= 1 - share
    own.judged *= 1 - share
    own.waited *= 1 - share


@inlined
def _book_at_random(lists: _Lists, m: int, people: float, today: int, days: Days, tally: Tally) -> None:
    own = lists.standing[m]
    share = people / own.waiting
    for target in range(len(days.target_class)):
        if days.target_class[target] == m:
            first = max(days.first_in_time[target, today], days.first_judged, own.oldest)
            in_time = own.scale * _total(lists.cohorts[m, first : min(today + 1, days.end)])
            tally.in_time[lists.future, target] += share * in_time
    _take_share(lists, m, share, BOOKED, today, days, tally)


@inlined
def _book_from(lists: _Lists, m: int, cohort: int, people: float, today: int, days: Days, tally: Tally) -> float:
    """As many of `people` as the cohort has. Returns that number."""
    own = lists.standing[m]
    there = lists.cohorts[m, cohort] * own.scale
    taken = min(people, there)
    lists.cohorts[m, cohort] = 0.0 if taken == there else (there - taken) / own.scale
    own.waiting -= taken
    if _is_judged(cohort, days):
        wait = today - cohort
        own.judged = max(own.judged - taken, 0.0)  # or rounding error would be reported as -0 people
        own.waited = max(own.waited - taken * wait, 0.0)
        tally.people[lists.future, m, BOOKED] += taken
        tally.days_waited[lists.future, m, BOOKED] += taken * wait
        if tally.by_wait.size:
            tally.by_wait[lists.future, m, BOOKED, wait] += taken
        for target in range(len(days.target_class)):
            if days.target_class[target] == m and cohort >= days.first_in_time[target, today]:
                tally.in_time[lists.future, target] += taken
    return taken


@inlined
def _book_in_order(lists: _Lists, m: int, people: float, step: int, today: int, days: Days, tally: Tally) -> None:
    """From the oldest cohort with a `step` of 1, and from the newest with -1."""
    oldest = lists.standing[m].oldest
    cohort = oldest if step > 0 else today
    while people > 0 and oldest <= cohort <= today:
        if lists.cohorts[m, cohort] > 0:
            people -= _book_from(lists, m, cohort, people, today, days, tally)
        cohort += step


@inlined
def _book(lists: _Lists, m: int, slots: float, out_of_turn: float, today: int, days: Days, tally: Tally) -> float:
    """Fills as many of `slots` as the class can. Returns that number."""
    own = lists.standing[m]
    people, judged_before = min(slots, own.waiting), own.judged
    if people <= NOBODY:
        return 0.0
    at_random = newest_first = people * out_of_turn / 2
    in_turn = people
    if at_random > 0 and slots < own.waiting:  # with a slot for everybody, the order is no matter
        _book_at_random(lists, m, at_random, today, days, tally)
        _book_in_order(lists, m, newest_first, -1, today, days, tally)
        in_turn -= at_random + newest_first
    _book_in_order(lists, m, in_turn, 1, today, days, tally)
    if judged_before - own.judged > 10 * NOBODY:
        tally.last_booking[lists.future] = today
    return people


@inlined
def _fill_slots(lists: _Lists, out_of_turn: float, today: int, days: Days, tally: Tally) -> None:
    """Each class has those that are kept for it, and then all share what is left."""
    free = days.clears[today]
    for kept_only in (True, False):
        for m in range(len(lists.cohorts)):
            slots = min(days.kept[m, today], free) if kept_only else free
            free -= _book(lists, m, slots, out_of_turn, today, days, tally)


@inlined
def _end_day(lists: _Lists, m: int, today: int, days: Days, tally: Tally) -> None:
    own = lists.standing[m]
    while own.oldest < today and lists.cohorts[m, own.oldest] * own.scale <= EMPTY:
        own.oldest += 1
    if own.scale < SMALLEST_SCALE:
        for cohort in range(today + 1):
            lists.cohorts[m, cohort] *= own.scale
        own.scale = 1.0
    if days.working[today]:
        tally.working_days[lists.future, m] += own.judged


@inlined
def _take_census(lists: _Lists, m: int, today: int, days: Days, tally: Tally) -> None:
    own, census = lists.standing[m], today - days.first_census
    tally.waiting[lists.future, m, census] = max(own.waiting, 0.0)
    for target in range(len(days.list_class)):
        if days.list_class[target] == m or days.list_class[target] < 0:
            overdue = lists.cohorts[m, own.oldest : days.first_under[target, today]]
            tally.overdue[lists.future, target, census] += own.scale * _total(overdue)


@inlined
def _close_horizon(lists: _Lists, m: int, tally: Tally) -> None:
    future = lists.future
    for fate in (BOOKED, REMOVED):
        tally.people_in_horizon[future, m, fate] = tally.people[future, m, fate]
        tally.days_waited_in_horizon[future, m, fate] = tally.days_waited[future, m, fate]
    for cohort in range(tally.left.shape[2]):
        tally.left[future, m, cohort] = lists.cohorts[m, cohort] * lists.standing[m].scale


@inlined
def _anyone_to_follow(lists: _Lists, days: Days) -> bool:
    for m in range(len(lists.cohorts)):
        if lists.standing[m].judged > NOBODY and lists.standing[m].oldest < days.end:
            return True
    return False


@inlined
def _start(lists: _Lists, m: int, backlog: Floats, days: Days) -> None:
    own = lists.standing[m]
    own.scale = 1.0
    own.waiting = own.judged = own.waited = 0.0
    own.oldest = 0
    lists.cohorts[m, :] = 0.0
    for cohort in range(days.start + 1):
        _join(lists, m, cohort, backlog[m, cohort], days.start, days)


@inlined
def _overnight(lists: _Lists, m: int, staying: float, today: int, days: Days, tally: Tally) -> None:
    own = lists.standing[m]
    own.waited += own.judged
    if staying < 1 or (staying > 1 and today < days.settled):
        _take_share(lists, m, 1 - staying, REMOVED, today, days, tally)


@inlined
def _play_future(lists: _Lists, arrivals: Array, backlog: Floats, shares: Shares, days: Days, tally: Tally) -> None:
    future, classes = lists.future, len(lists.cohorts)
    for m in range(classes):
        _start(lists, m, backlog, days)
    for today in range(days.start, len(days.clears)):
        for m in range(classes):
            if today > days.start and lists.standing[m].waiting > EMPTY:
                _overnight(lists, m, shares.staying[future], today, days, tally)
            if days.source[today] >= 0:
                _join(lists, m, today, np.float64(arrivals[future, m, days.source[today]]), today, days)
        _fill_slots(lists, shares.out_of_turn[future], today, days, tally)
        for m in range(classes):
            _end_day(lists, m, today, days, tally)
            if days.first_census <= today < days.end:
                _take_census(lists, m, today, days, tally)
            if today == days.end - 1:
                _close_horizon(lists, m, tally)
        tally.last_day[future] = today
        if today >= days.end - 1 and not _anyone_to_follow(lists, days):
            return
    for m in range(classes):
        _take_share(lists, m, 1.0, NOT_REACHED, len(days.clears) - 1, days, tally)


@compiled
def _play_futures(standing: Any, arrivals: Array, backlog: Floats, shares: Shares, days: Days, tally: Tally) -> None:
    cohorts = np.zeros((len(backlog), len(days.clears)))
    for future in range(len(arrivals)):
        _play_future(_Lists(future, standing, cohorts), arrivals, backlog, shares, days, tally)


def play(arrivals: Array, backlog: Floats, shares: Shares, days: Days, tally: Tally) -> None:
    """Fills in `tally`. `arrivals` are futures by classes by days, and `backlog` is classes by cohorts."""
    _play_futures(np.recarray(len(backlog), STANDING), arrivals, backlog, shares, days, tally)

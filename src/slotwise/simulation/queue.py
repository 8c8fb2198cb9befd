"""The waiting list, simulated day by day as a fluid queue. A cohort is the people of one class referred on one date.

Each day some people leave unseen, the day's referrals join, and those whose lead time is over become ready. With a
share r staying overnight, a share v removed by validation, A referrals times the timeline's factor f, of whom a share
e leave at once, and B people booked, a class's list is

    W(t) = r(t) (1 - v(t)) W(t-1) + (1 - e) f(t) A(t) - B(t)

Slots go first to the classes that they are kept for, then to the classes that go first, from the most urgent down, and
then by claim. Follow-ups that share the slots go before the lowest class.
"""

from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.simulation.booking_order import book_class, share_by_claim
from slotwise.simulation.by_wait import remove_by_wait
from slotwise.simulation.cohorts import (
    STAGE,
    STANDING,
    PathState,
    count_flow,
    in_force,
    is_judged,
    join_cohort,
    leave_cohort,
    on_path,
    take_share,
    total_people,
)
from slotwise.simulation.compiled import compiled, inlined
from slotwise.simulation.corrections import hold_review
from slotwise.simulation.return_visits import come_due, record_visits, see_follow_ups
from slotwise.simulation.tally import (
    BOOKED,
    JOINED,
    LEFT_UNSEEN,
    NOBODY,
    NOT_REACHED,
    REMOVED,
    PathParameters,
    QueueInputs,
    Tally,
)

EMPTY = NOBODY / 1000  # a cohort or a list of so few is passed over
SMALLEST_SCALE = 1e-100


@inlined
def _has_lead(m: int, days: QueueInputs) -> bool:
    return days.first_step[m] < days.first_step[m + 1]


@inlined
def _newest_ready(step: int, day: int, delay: int, days: QueueInputs) -> int:
    return max(min(days.newest_ready[step, day + 1] - delay, day), -1)


@inlined
def _make_ready(lists: PathState, m: int, delay: int, today: int, days: QueueInputs) -> None:
    early = lists.classes + m
    for step in range(days.first_step[m], days.first_step[m + 1]):
        first, last = _newest_ready(step, today - 1, delay, days) + 1, _newest_ready(step, today, delay, days)
        for cohort in range(first, last + 1):
            people = lists.cohorts[early, cohort] * lists.standing[early].scale * days.step_share[step]
            if people > 0:
                leave_cohort(lists, early, cohort, people, today, days)
                join_cohort(lists, m, cohort, people, today, days)
                lists.standing[m].urgent += days.profiles.urgent_share * people
                lists.standing[m].oldest = min(lists.standing[m].oldest, cohort)


@inlined
def _fill_slots(lists: PathState, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally) -> float:
    """Fill today's slots: first those kept for each class, then the rest. Returns the first visits booked."""
    free = days.clears[today] * on_path(sampled.delivered, lists, today, days)
    free *= sampled.activity[lists.path, min(days.month[today], sampled.activity.shape[1] - 1)]
    if days.corrected_by[today] >= 0:
        free *= 1 + tally.corrections[lists.path, days.corrected_by[today]]
    booked, chances = 0.0, sampled.booking[lists.path]
    for kept_only in (True, False):
        for m in range(lists.classes):
            if len(lists.stages) and not kept_only and m == lists.classes - 1:
                free -= see_follow_ups(lists, free, today, days.chain, tally)
            slots = min(days.kept[m, today], free) if kept_only else free * (days.claim_rate[m] == 0)
            out_of_turn = in_force(days.out_of_turn, sampled.out_of_turn, lists, m, today, days)
            filled = book_class(lists, m, slots, out_of_turn, chances, today, days, tally)
            free -= filled
            booked += filled
    if free > NOBODY and days.claim_rate[-1] > 0:
        share_by_claim(lists, free, today, days)
        for m in range(lists.classes):
            out_of_turn = in_force(days.out_of_turn, sampled.out_of_turn, lists, m, today, days)
            booked += book_class(lists, m, lists.standing[m].claimed, out_of_turn, chances, today, days, tally)
    return booked


@inlined
def _end_day(lists: PathState, row: int, today: int, days: QueueInputs, tally: Tally) -> None:
    own = lists.standing[row]
    while own.oldest < today and lists.cohorts[row, own.oldest] * own.scale <= EMPTY:
        own.oldest += 1
    if own.scale < SMALLEST_SCALE:
        for cohort in range(today + 1):
            lists.cohorts[row, cohort] *= own.scale
        own.scale = 1.0
    if days.working[today]:
        tally.working_days[lists.path, own.priority] += own.judged


@inlined
def _take_census(lists: PathState, row: int, today: int, days: QueueInputs, tally: Tally) -> None:
    own, census = lists.standing[row], today - days.first_census
    tally.waiting[lists.path, own.priority, census] += max(own.waiting, 0.0)
    if not days.counts_overdue[today]:
        return
    for target in range(len(days.list_class)):
        if days.list_class[target] == own.priority or days.list_class[target] < 0:
            overdue = lists.cohorts[row, own.oldest : days.first_under[target, today]]
            tally.overdue[lists.path, target, census] += own.scale * total_people(overdue)


@inlined
def _close_horizon(lists: PathState, row: int, tally: Tally) -> None:
    path, m = lists.path, lists.standing[row].priority
    tally.booked_in_horizon[path, m] = tally.people[path, m, BOOKED]
    tally.days_waited_in_horizon[path, m] = tally.days_waited[path, m, BOOKED]
    for cohort in range(tally.left.shape[2]):
        tally.left[path, m, cohort] += lists.cohorts[row, cohort] * lists.standing[row].scale


@inlined
def _anyone_to_follow(lists: PathState, days: QueueInputs) -> bool:
    for row in range(len(lists.cohorts)):
        if lists.standing[row].judged > NOBODY and lists.standing[row].oldest < days.end:
            return True
    return False


@inlined
def _start(lists: PathState, backlog: Floats, sampled: PathParameters, days: QueueInputs) -> None:
    for row in range(len(lists.cohorts)):
        own = lists.standing[row]
        own.priority = row % lists.classes
        own.scale = 1.0
        own.waiting = own.judged = own.waited = own.urgent = 0.0
        own.oldest = 0
        lists.cohorts[row, :] = 0.0
    for m in range(lists.classes):
        ready = days.start
        if _has_lead(m, days):
            ready = _newest_ready(days.first_step[m + 1] - 1, days.start - 1, sampled.delay[lists.path, m], days)
        for cohort in range(days.start + 1):
            join_cohort(
                lists, m if cohort <= ready else lists.classes + m, cohort, backlog[m, cohort], days.start, days
            )
    for stage in range(len(lists.stages)):
        lists.stages[stage].held = lists.stages[stage].visits = 0.0
        lists.stages[stage].overdue = days.chain.overdue[stage] / lists.level


@inlined
def _remove(lists: PathState, row: int, share: float, today: int, days: QueueInputs, tally: Tally) -> None:
    """Take a share of a row off the list unseen."""
    own = lists.standing[row]
    count_flow(lists, own.priority, LEFT_UNSEEN, share * own.waiting, today, days, tally)
    take_share(lists, row, share, REMOVED, today, days, tally)


@inlined
def _overnight(lists: PathState, row: int, staying: float, today: int, days: QueueInputs, tally: Tally) -> None:
    own = lists.standing[row]
    own.waited += own.judged
    has_profile = len(days.profiles.leaving) > 0 and own.priority == lists.classes - 1
    if staying < 1 and has_profile and np.isnan(days.staying[own.priority, today]):
        count_flow(lists, own.priority, LEFT_UNSEEN, (1 - staying) * own.waiting, today, days, tally)
        remove_by_wait(lists, row, 1 - staying, today, days, tally)
    elif staying < 1 or (staying > 1 and today < days.settled):
        _remove(lists, row, 1 - staying, today, days, tally)


@inlined
def _leave_at_once(lists: PathState, m: int, people: float, today: int, days: QueueInputs, tally: Tally) -> None:
    count_flow(lists, m, LEFT_UNSEEN, people, today, days, tally)
    if is_judged(today, days):
        tally.people[lists.path, m, REMOVED] += people
        if tally.by_wait.size:
            tally.by_wait[lists.path, m, REMOVED, 0] += people


@inlined
def _admit(
    lists: PathState, m: int, arrivals: Array, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally
) -> None:
    has_lead = _has_lead(m, days)
    if days.source[today] >= 0:
        referred = np.float64(arrivals[lists.path, m, days.source[today]]) * days.referrals[m, today]
        count_flow(lists, m, JOINED, referred, today, days, tally)
        if days.early_removal > 0 and np.isnan(days.staying[m, today]):
            _leave_at_once(lists, m, days.early_removal * referred, today, days, tally)
            referred *= 1 - days.early_removal
        join_cohort(lists, lists.classes + m if has_lead else m, today, referred, today, days)
        lists.standing[m].urgent += 0.0 if has_lead else days.profiles.urgent_share * referred
    if has_lead:
        _make_ready(lists, m, sampled.delay[lists.path, m], today, days)


@inlined
def _run_path(
    lists: PathState, arrivals: Array, backlog: Floats, sampled: PathParameters, days: QueueInputs, tally: Tally
) -> None:
    path, rows, has_follow_ups = lists.path, len(lists.cohorts), len(lists.stages) > 0
    _start(lists, backlog, sampled, days)
    for today in range(days.start, len(days.clears)):
        if days.review_on[today] >= 0:
            hold_review(lists, days.review_on[today], days, tally)
        for row in range(rows):
            m = lists.standing[row].priority
            if today > days.start and lists.standing[row].waiting > EMPTY:
                staying = in_force(days.staying, sampled.staying, lists, m, today, days)
                _overnight(lists, row, staying, today, days, tally)
            if days.validated[m, today] > 0:
                _remove(lists, row, days.validated[m, today], today, days, tally)
        for m in range(lists.classes):
            _admit(lists, m, arrivals, sampled, today, days, tally)
        if has_follow_ups:
            come_due(lists, sampled, today, days, tally)
        is_open = days.clears[today] > 0 or (has_follow_ups and days.working[today])
        booked = _fill_slots(lists, sampled, today, days, tally) if is_open else 0.0
        if has_follow_ups:
            record_visits(lists, booked, today, days, tally)
        for row in range(rows):
            _end_day(lists, row, today, days, tally)
            if days.first_census <= today < days.end:
                _take_census(lists, row, today, days, tally)
            if today == days.end - 1:
                _close_horizon(lists, row, tally)
        tally.last_day[path] = today
        if today >= days.end - 1 and not _anyone_to_follow(lists, days):
            return
    for row in range(rows):
        take_share(lists, row, 1.0, NOT_REACHED, len(days.clears) - 1, days, tally)


@compiled
def _run_paths(
    standing: Any,
    stages: Any,
    arrivals: Array,
    backlog: Floats,
    sampled: PathParameters,
    days: QueueInputs,
    tally: Tally,
) -> None:
    cohorts, visits = np.zeros((len(standing), len(days.clears))), np.zeros((len(stages), len(days.clears)))
    for path in range(len(arrivals)):
        lists = PathState(path, len(backlog), standing, cohorts, sampled.follow_ups[path], stages, visits)
        _run_path(lists, arrivals, backlog, sampled, days, tally)


def run_queue(arrivals: Array, backlog: Floats, sampled: PathParameters, days: QueueInputs, tally: Tally) -> None:
    """Simulate every sample path, and fill in `tally`.

    `arrivals` are paths by classes by days, and `backlog` is classes by cohorts.
    """
    rows = len(backlog) * (2 if len(days.step_share) else 1)
    standing, stages = np.recarray(rows, STANDING), np.recarray(len(days.chain.overdue), STAGE)
    _run_paths(standing, stages, arrivals, backlog, sampled, days, tally)

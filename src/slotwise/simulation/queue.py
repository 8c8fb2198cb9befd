"""The waiting list, simulated day by day as a fluid queue. A cohort is the people of one class referred on one date.

Each day some people leave unseen, the day's referrals join, and those whose lead time is over become ready. With a
share r staying overnight, a share v removed by validation, A referrals times the timeline's factor f, and B people
booked, a class's list is

    W(t) = r(t) (1 - v(t)) W(t-1) + f(t) A(t) - B(t)

Slots go to the classes that go first, from the most urgent down. The rest form an accumulating priority queue: slots go
to the highest claim, which is the time in the queue times the class's rate. Of a class's slots that are out of turn,
half go to anyone who is ready and half to the newest.

Each class has a row of cohorts who are ready and, if there are lead times, a second row of those who are not yet.
Removals and bookings at random take the same share of every cohort. So a row is held over a common scale, and only the
scale changes.

Follow-ups have a list of their own, of those who are due. Each day's visits add to it later, as the chain says.
"""

from typing import Any, NamedTuple

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.simulation.compiled import compiled, inlined
from slotwise.simulation.tally import (
    ATTENDED,
    BOOKED,
    DUE,
    JOINED,
    LEFT_UNSEEN,
    NOBODY,
    NOT_REACHED,
    OVERDUE,
    REMOVED,
    SEEN,
    UNSEEN,
    VISITS,
    FollowUpInputs,
    PathParameters,
    QueueInputs,
    Tally,
)

EMPTY = NOBODY / 1000  # a cohort or a list of so few is passed over
SMALLEST_SCALE = 1e-100
STANDING = np.dtype(
    [
        ("priority", np.int64),  # the row's class
        ("scale", float),  # the people in a cohort are its entry times this
        ("waiting", float),
        ("judged", float),  # those of them who are still to be tallied
        ("waited", float),  # the days that the judged have waited so far, together
        ("oldest", np.int64),  # no earlier cohort has anybody left
        ("claimant", np.int64),  # while slots are shared by claim: the next cohort,
        ("claimed", float),  # and the slots won so far
    ]
)
STAGE = np.dtype(
    [
        ("held", float),  # came due on closed days, and so on the next working day
        ("overdue", float),
        ("visits", float),  # today's that put people at this stage
    ]
)


class _Lists(NamedTuple):
    """The state of one sample path's lists. The first rows are those who are ready, by class."""

    path: int
    classes: int
    standing: Any
    cohorts: Floats
    # Follow-ups are held as if there were as many as expected, and each stands for `level` people.
    level: float
    stages: Any
    visits: Floats  # stages by days from the horizon's first: the running total


@inlined
def _total(people: Floats) -> float:
    total = 0.0
    for i in range(len(people)):
        total += people[i]
    return total


@inlined
def _is_judged(cohort: int, days: QueueInputs) -> bool:
    return days.first_judged <= cohort < days.end


@inlined
def _on_path(by_year: Floats, lists: _Lists, today: int, days: QueueInputs) -> float:
    """Today's value of a sampled parameter. After its last year it stays as it is."""
    return by_year[lists.path, min(days.year[today], by_year.shape[1] - 1)]


@inlined
def _in_force(by_day: Floats, by_year: Floats, lists: _Lists, today: int, days: QueueInputs) -> float:
    """Today's value of a parameter: the timeline's, or where that is NaN, the sample path's."""
    return _on_path(by_year, lists, today, days) if np.isnan(by_day[today]) else by_day[today]


@inlined
def _count_flow(lists: _Lists, m: int, flow: int, people: float, today: int, days: QueueInputs, tally: Tally) -> None:
    if today < days.end:
        tally.flows[lists.path, m, flow, days.month[today]] += people


@inlined
def _join(lists: _Lists, row: int, cohort: int, people: float, today: int, days: QueueInputs) -> None:
    own = lists.standing[row]
    lists.cohorts[row, cohort] += people / own.scale
    own.waiting += people
    if _is_judged(cohort, days):
        own.judged += people
        own.waited += people * (today - cohort)


@inlined
def _leave(lists: _Lists, row: int, cohort: int, people: float, today: int, days: QueueInputs) -> float:
    """Take up to `people` out of a cohort. Returns the number taken."""
    own = lists.standing[row]
    there = lists.cohorts[row, cohort] * own.scale
    taken = min(people, there)
    lists.cohorts[row, cohort] = 0.0 if taken == there else (there - taken) / own.scale
    own.waiting -= taken
    if _is_judged(cohort, days):
        own.judged = max(own.judged - taken, 0.0)  # or rounding error would be reported as -0 people
        own.waited = max(own.waited - taken * (today - cohort), 0.0)
    return taken


@inlined
def _has_lead(m: int, days: QueueInputs) -> bool:
    return days.first_step[m] < days.first_step[m + 1]


@inlined
def _newest_ready(step: int, day: int, delay: int, days: QueueInputs) -> int:
    return max(min(days.newest_ready[step, day + 1] - delay, day), -1)


@inlined
def _make_ready(lists: _Lists, m: int, delay: int, today: int, days: QueueInputs) -> None:
    early = lists.classes + m
    for step in range(days.first_step[m], days.first_step[m + 1]):
        first, last = _newest_ready(step, today - 1, delay, days) + 1, _newest_ready(step, today, delay, days)
        for cohort in range(first, last + 1):
            people = lists.cohorts[early, cohort] * lists.standing[early].scale * days.step_share[step]
            if people > 0:
                _leave(lists, early, cohort, people, today, days)
                _join(lists, m, cohort, people, today, days)
                lists.standing[m].oldest = min(lists.standing[m].oldest, cohort)


@inlined
def _take_share(lists: _Lists, row: int, share: float, fate: int, today: int, days: QueueInputs, tally: Tally) -> None:
    """Take the same share of every cohort off a row, and tally them under `fate`."""
    own = lists.standing[row]
    m = own.priority
    tally.people[lists.path, m, fate] += share * own.judged
    tally.days_waited[lists.path, m, fate] += share * own.waited
    if tally.by_wait.size:
        newest = min(today, days.end - 1)
        judged = lists.cohorts[row, max(own.oldest, days.first_judged) : newest + 1]
        by_wait, taken = tally.by_wait[lists.path, m, fate, today - newest :], share * own.scale
        for i in range(len(judged)):
            by_wait[i] += taken * judged[len(judged) - 1 - i]
    own.scale *= 1 - share
    own.waiting *= 1 - share
    own.judged *= 1 - share
    own.waited *= 1 - share


@inlined
def _book_at_random(lists: _Lists, m: int, people: float, today: int, days: QueueInputs, tally: Tally) -> None:
    own = lists.standing[m]
    share = people / own.waiting
    for target in range(len(days.target_class)):
        if days.target_class[target] == m:
            first = max(days.first_in_time[target, today], days.first_judged, own.oldest)
            in_time = own.scale * _total(lists.cohorts[m, first : min(today + 1, days.end)])
            tally.in_time[lists.path, target] += share * in_time * days.attending[today]
    _take_share(lists, m, share, BOOKED, today, days, tally)


@inlined
def _book_from(lists: _Lists, m: int, cohort: int, people: float, today: int, days: QueueInputs, tally: Tally) -> float:
    """Book up to `people` from one cohort. Returns the number booked."""
    taken = _leave(lists, m, cohort, people, today, days)
    if _is_judged(cohort, days):
        wait = today - cohort
        tally.people[lists.path, m, BOOKED] += taken
        tally.days_waited[lists.path, m, BOOKED] += taken * wait
        if tally.by_wait.size:
            tally.by_wait[lists.path, m, BOOKED, wait] += taken
        for target in range(len(days.target_class)):
            if days.target_class[target] == m and cohort >= days.first_in_time[target, today]:
                tally.in_time[lists.path, target] += taken * days.attending[today]
    return taken


@inlined
def _book_in_order(
    lists: _Lists, m: int, people: float, step: int, today: int, days: QueueInputs, tally: Tally
) -> None:
    """Book `people` of a class: from the oldest cohort with a `step` of 1, and from the newest with -1."""
    oldest = lists.standing[m].oldest
    cohort = oldest if step > 0 else today
    while people > 0 and oldest <= cohort <= today:
        if lists.cohorts[m, cohort] > 0:
            people -= _book_from(lists, m, cohort, people, today, days, tally)
        cohort += step


@inlined
def _book(
    lists: _Lists, m: int, slots: float, out_of_turn: float, today: int, days: QueueInputs, tally: Tally
) -> float:
    """Fill as many of `slots` as the class can. Returns the number filled."""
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
    attending = days.attending[today]
    tally.missed[lists.path, m] += (judged_before - own.judged) * (1 - attending)
    _count_flow(lists, m, ATTENDED, people * attending, today, days, tally)
    _count_flow(lists, m, LEFT_UNSEEN, people * (1 - attending), today, days, tally)
    if judged_before - own.judged > 10 * NOBODY:
        tally.last_booking[lists.path] = today
    return people


@inlined
def _highest_claim(lists: _Lists, today: int, days: QueueInputs) -> int:
    """The class whose next cohort has the highest claim, the more urgent winning a tie; -1 if nobody is left."""
    best, highest = -1, 0.0
    for m in range(lists.classes):
        own = lists.standing[m]
        if days.claim_rate[m] > 0 and own.waiting - own.claimed > NOBODY:
            while own.claimant <= today and lists.cohorts[m, own.claimant] <= 0:
                own.claimant += 1
            claim = (max(today - own.claimant - days.lead_days[m], 0.0) + 0.5) * days.claim_rate[m]
            if own.claimant <= today and claim > highest:
                best, highest = m, claim
    return best


@inlined
def _share_by_claim(lists: _Lists, free: float, today: int, days: QueueInputs) -> None:
    for m in range(lists.classes):
        lists.standing[m].claimant, lists.standing[m].claimed = lists.standing[m].oldest, 0.0
    while free > NOBODY:
        best = _highest_claim(lists, today, days)
        if best < 0:
            return
        own = lists.standing[best]
        won = min(free, lists.cohorts[best, own.claimant] * own.scale)
        own.claimed += won
        own.claimant += 1
        free -= won


@inlined
def _count(
    lists: _Lists, what: int, stage: int, people: float, today: int, chain: FollowUpInputs, tally: Tally
) -> None:
    if chain.period[today] >= 0:
        tally.follow_ups[lists.path, what, stage, chain.period[today]] += people * lists.level


@inlined
def _come_due(lists: _Lists, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally) -> None:
    """Add the follow-ups that come due today.

    Over each part of a gap the chance is even, so the running total of visits at its edges gives the number.
    """
    chain, day = days.chain, today - days.start
    by_chance = sampled.coming_due[lists.path, days.month[today] % sampled.coming_due.shape[1]]
    for stage in range(len(lists.stages)):
        own, due = lists.stages[stage], chain.coming[stage, day] if day < chain.coming.shape[1] else 0.0
        for i in range(chain.first_edge[stage], chain.first_edge[stage + 1]):
            if chain.edge[i] <= day:
                due += chain.change[i] * lists.visits[stage, day - chain.edge[i]]
        own.held += by_chance * (max(due, 0.0) + chain.joining * (stage == len(lists.stages) - 1))
        if days.working[today]:
            _count(lists, DUE, stage, own.held, today, chain, tally)
            own.overdue += own.held
            own.held = 0.0


@inlined
def _see_follow_ups(lists: _Lists, free: float, today: int, chain: FollowUpInputs, tally: Tally) -> float:
    """See the follow-ups that are due, the same share at each stage. Returns the part of `free` that they take."""
    due, last = 0.0, len(lists.stages) - 1
    for stage in range(len(lists.stages)):
        due += lists.stages[stage].overdue * lists.level
    people = min(due, chain.most[today], free / chain.cost[today] if chain.cost[today] else due)
    if people <= 0:
        return 0.0
    for stage in range(len(lists.stages)):
        cleared = lists.stages[stage].overdue * (people / due)
        lists.stages[stage].overdue = max(lists.stages[stage].overdue - cleared, 0.0)
        lists.stages[min(stage + 1, last)].visits += cleared * chain.attending
        _count(lists, SEEN, stage, cleared * chain.attending, today, chain, tally)
        _count(lists, UNSEEN, stage, cleared * (1 - chain.attending), today, chain, tally)
    return min(people * chain.cost[today], free)


@inlined
def _record_visits(lists: _Lists, first_visits: float, today: int, days: QueueInputs, tally: Tally) -> None:
    chain, day = days.chain, today - days.start
    ends_period = today + 1 == len(chain.period) or chain.period[today + 1] != chain.period[today]
    lists.stages[0].visits += first_visits * days.attending[today]
    for stage in range(len(lists.stages)):
        own = lists.stages[stage]
        own.visits *= chain.returning[today]
        lists.visits[stage, day] = own.visits + (lists.visits[stage, day - 1] if day else 0.0)
        _count(lists, VISITS, stage, own.visits, today, chain, tally)
        own.visits = 0.0
        if ends_period:
            _count(lists, OVERDUE, stage, own.overdue, today, chain, tally)


@inlined
def _fill_slots(lists: _Lists, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally) -> float:
    """Fill today's slots: first those kept for each class, then the rest. Returns the first visits booked."""
    free = days.clears[today] * _on_path(sampled.delivered, lists, today, days)
    out_of_turn = _in_force(days.out_of_turn, sampled.out_of_turn, lists, today, days)
    booked = 0.0
    for kept_only in (True, False):
        for m in range(lists.classes):
            if len(lists.stages) and not kept_only and m == lists.classes - 1:
                free -= _see_follow_ups(lists, free, today, days.chain, tally)
            slots = min(days.kept[m, today], free) if kept_only else free * (days.claim_rate[m] == 0)
            filled = _book(lists, m, slots, out_of_turn, today, days, tally)
            free -= filled
            booked += filled
    if free > NOBODY and days.claim_rate[-1] > 0:
        _share_by_claim(lists, free, today, days)
        for m in range(lists.classes):
            booked += _book(lists, m, lists.standing[m].claimed, out_of_turn, today, days, tally)
    return booked


@inlined
def _end_day(lists: _Lists, row: int, today: int, days: QueueInputs, tally: Tally) -> None:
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
def _take_census(lists: _Lists, row: int, today: int, days: QueueInputs, tally: Tally) -> None:
    own, census = lists.standing[row], today - days.first_census
    tally.waiting[lists.path, own.priority, census] += max(own.waiting, 0.0)
    if not days.counts_overdue[today]:
        return
    for target in range(len(days.list_class)):
        if days.list_class[target] == own.priority or days.list_class[target] < 0:
            overdue = lists.cohorts[row, own.oldest : days.first_under[target, today]]
            tally.overdue[lists.path, target, census] += own.scale * _total(overdue)


@inlined
def _close_horizon(lists: _Lists, row: int, tally: Tally) -> None:
    path, m = lists.path, lists.standing[row].priority
    tally.booked_in_horizon[path, m] = tally.people[path, m, BOOKED]
    tally.days_waited_in_horizon[path, m] = tally.days_waited[path, m, BOOKED]
    for cohort in range(tally.left.shape[2]):
        tally.left[path, m, cohort] += lists.cohorts[row, cohort] * lists.standing[row].scale


@inlined
def _anyone_to_follow(lists: _Lists, days: QueueInputs) -> bool:
    for row in range(len(lists.cohorts)):
        if lists.standing[row].judged > NOBODY and lists.standing[row].oldest < days.end:
            return True
    return False


@inlined
def _start(lists: _Lists, backlog: Floats, sampled: PathParameters, days: QueueInputs) -> None:
    for row in range(len(lists.cohorts)):
        own = lists.standing[row]
        own.priority = row % lists.classes
        own.scale = 1.0
        own.waiting = own.judged = own.waited = 0.0
        own.oldest = 0
        lists.cohorts[row, :] = 0.0
    for m in range(lists.classes):
        ready = days.start
        if _has_lead(m, days):
            ready = _newest_ready(days.first_step[m + 1] - 1, days.start - 1, sampled.delay[lists.path, m], days)
        for cohort in range(days.start + 1):
            _join(lists, m if cohort <= ready else lists.classes + m, cohort, backlog[m, cohort], days.start, days)
    for stage in range(len(lists.stages)):
        lists.stages[stage].held = lists.stages[stage].visits = 0.0
        lists.stages[stage].overdue = days.chain.overdue[stage] / lists.level


@inlined
def _remove(lists: _Lists, row: int, share: float, today: int, days: QueueInputs, tally: Tally) -> None:
    """Take a share of a row off the list unseen."""
    own = lists.standing[row]
    _count_flow(lists, own.priority, LEFT_UNSEEN, share * own.waiting, today, days, tally)
    _take_share(lists, row, share, REMOVED, today, days, tally)


@inlined
def _overnight(lists: _Lists, row: int, staying: float, today: int, days: QueueInputs, tally: Tally) -> None:
    own = lists.standing[row]
    own.waited += own.judged
    if staying < 1 or (staying > 1 and today < days.settled):
        _remove(lists, row, 1 - staying, today, days, tally)


@inlined
def _admit(
    lists: _Lists, m: int, arrivals: Array, sampled: PathParameters, today: int, days: QueueInputs, tally: Tally
) -> None:
    has_lead = _has_lead(m, days)
    if days.source[today] >= 0:
        referred = np.float64(arrivals[lists.path, m, days.source[today]]) * days.referrals[today]
        _count_flow(lists, m, JOINED, referred, today, days, tally)
        _join(lists, lists.classes + m if has_lead else m, today, referred, today, days)
    if has_lead:
        _make_ready(lists, m, sampled.delay[lists.path, m], today, days)


@inlined
def _run_path(
    lists: _Lists, arrivals: Array, backlog: Floats, sampled: PathParameters, days: QueueInputs, tally: Tally
) -> None:
    path, rows, has_follow_ups = lists.path, len(lists.cohorts), len(lists.stages) > 0
    _start(lists, backlog, sampled, days)
    for today in range(days.start, len(days.clears)):
        staying = _in_force(days.staying, sampled.staying, lists, today, days)
        for row in range(rows):
            if today > days.start and lists.standing[row].waiting > EMPTY:
                _overnight(lists, row, staying, today, days, tally)
            if days.validated[today] > 0:
                _remove(lists, row, days.validated[today], today, days, tally)
        for m in range(lists.classes):
            _admit(lists, m, arrivals, sampled, today, days, tally)
        if has_follow_ups:
            _come_due(lists, sampled, today, days, tally)
        is_open = days.clears[today] > 0 or (has_follow_ups and days.working[today])
        booked = _fill_slots(lists, sampled, today, days, tally) if is_open else 0.0
        if has_follow_ups:
            _record_visits(lists, booked, today, days, tally)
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
        _take_share(lists, row, 1.0, NOT_REACHED, len(days.clears) - 1, days, tally)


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
        lists = _Lists(path, len(backlog), standing, cohorts, sampled.follow_ups[path], stages, visits)
        _run_path(lists, arrivals, backlog, sampled, days, tally)


def run_queue(arrivals: Array, backlog: Floats, sampled: PathParameters, days: QueueInputs, tally: Tally) -> None:
    """Simulate every sample path, and fill in `tally`.

    `arrivals` are paths by classes by days, and `backlog` is classes by cohorts.
    """
    rows = len(backlog) * (2 if len(days.step_share) else 1)
    standing, stages = np.recarray(rows, STANDING), np.recarray(len(days.chain.overdue), STAGE)
    _run_paths(standing, stages, arrivals, backlog, sampled, days, tally)

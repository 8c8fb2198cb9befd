"""Who gets a day's slots in the compiled queue: the order within a class, and the claims between classes.

Of a class's slots that are out of turn, half go to anyone who is ready and half to the newest. Classes that do not go
first form an accumulating priority queue: a slot goes to the highest claim, which is the time in the queue times the
class's rate.
"""

from slotwise.simulation.cohorts import PathState, count_flow, is_judged, leave_cohort, take_share, total_people
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import ATTENDED, BOOKED, LEFT_UNSEEN, NOBODY, QueueInputs, Tally


@inlined
def _count_in_time(lists: PathState, target: int, booked: float, today: int, days: QueueInputs, tally: Tally) -> None:
    seen = booked * days.attending[today]
    tally.in_time[lists.path, target] += seen
    if today < days.end:
        tally.in_time_by_month[lists.path, target, days.month[today]] += seen


@inlined
def _book_at_random(lists: PathState, m: int, people: float, today: int, days: QueueInputs, tally: Tally) -> None:
    own = lists.standing[m]
    share = people / own.waiting
    for target in range(len(days.target_class)):
        if days.target_class[target] == m:
            first = max(days.first_in_time[target, today], days.first_judged, own.oldest)
            in_time = own.scale * total_people(lists.cohorts[m, first : min(today + 1, days.end)])
            _count_in_time(lists, target, share * in_time, today, days, tally)
    take_share(lists, m, share, BOOKED, today, days, tally)


@inlined
def _book_from(
    lists: PathState, m: int, cohort: int, people: float, today: int, days: QueueInputs, tally: Tally
) -> float:
    """Book up to `people` from one cohort. Returns the number booked."""
    taken = leave_cohort(lists, m, cohort, people, today, days)
    if is_judged(cohort, days):
        wait = today - cohort
        tally.people[lists.path, m, BOOKED] += taken
        tally.days_waited[lists.path, m, BOOKED] += taken * wait
        if tally.by_wait.size:
            tally.by_wait[lists.path, m, BOOKED, wait] += taken
        for target in range(len(days.target_class)):
            if days.target_class[target] == m and cohort >= days.first_in_time[target, today]:
                _count_in_time(lists, target, taken, today, days, tally)
    return taken


@inlined
def _book_in_order(
    lists: PathState, m: int, people: float, step: int, today: int, days: QueueInputs, tally: Tally
) -> None:
    """Book `people` of a class: from the oldest cohort with a `step` of 1, and from the newest with -1."""
    oldest = lists.standing[m].oldest
    cohort = oldest if step > 0 else today
    while people > 0 and oldest <= cohort <= today:
        if lists.cohorts[m, cohort] > 0:
            people -= _book_from(lists, m, cohort, people, today, days, tally)
        cohort += step


@inlined
def book_class(
    lists: PathState, m: int, slots: float, out_of_turn: float, today: int, days: QueueInputs, tally: Tally
) -> float:
    """Fill as many of `slots` as one class can. Returns the number filled."""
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
    count_flow(lists, m, ATTENDED, people * attending, today, days, tally)
    count_flow(lists, m, LEFT_UNSEEN, people * (1 - attending), today, days, tally)
    if judged_before - own.judged > 10 * NOBODY:
        tally.last_booking[lists.path] = today
    return people


@inlined
def _highest_claim(lists: PathState, today: int, days: QueueInputs) -> int:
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
def share_by_claim(lists: PathState, free: float, today: int, days: QueueInputs) -> None:
    """Share the `free` slots between the classes by their claims, and record each one's part as `claimed`."""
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

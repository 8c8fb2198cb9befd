"""Who gets a day's slots in the compiled queue: the order within a class, and the claims between classes.

Of a class's slots that are out of turn, half go to anyone who is ready and half to the newest. If the lowest class has
a booking profile, that takes the place of this rule at the fitted share out of turn. At half that share, half of the
slots follow the profile and half are in turn. Urgent referrals of a list without classes go before all others.

Classes that do not go first form an accumulating priority queue: a slot goes to the highest claim, which is the time
in the queue times the class's rate.
"""

from slotwise.common.arrays import Floats
from slotwise.simulation.by_wait import first_with_own_chance, take_by_wait, weigh
from slotwise.simulation.cohorts import PathState, count_flow, is_judged, leave_cohort, take_share, total_people
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import ATTENDED, BOOKED, LEFT_UNSEEN, NOBODY, QueueInputs, Tally

MOST_TIMES, MOST_TIMES_EARLY = 8, 1.5  # a chance rises no further when slots are plentiful; those left go in turn
DAYS_OF_CREDIT = 5  # for so long, those seen early in excess of the urgent share count toward it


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
def _book_by_wait(
    lists: PathState,
    m: int,
    chances: Floats,
    cohorts: tuple[int, int],
    times: float,
    today: int,
    days: QueueInputs,
    tally: Tally,
) -> float:
    """Book `times` its chance from each of a range of cohorts. Returns the number booked."""
    for target in range(len(days.target_class)):
        if days.target_class[target] == m:
            first = max(days.first_in_time[target, today], days.first_judged, cohorts[0])
            in_time = weigh(lists, m, chances, first, max(min(cohorts[1], days.end), first), times, today)[1]
            _count_in_time(lists, target, in_time, today, days, tally)
    return take_by_wait(lists, m, chances, cohorts, (times, 0.0), BOOKED, today, days, tally)


@inlined
def _book_by_profile(
    lists: PathState, m: int, chances: Floats, people: float, part: float, today: int, days: QueueInputs, tally: Tally
) -> float:
    """Book up to `people` by a profile that holds for this `part` of the slots. Returns the number booked.

    The chances rise or fall together to fill the slots, but those of the shortest waits rise only a little: more slots
    make nobody urgent. The last band's slots are left to the caller, who gives them in turn.
    """
    first = first_with_own_chance(lists, m, chances, today)
    early = max(today - days.profiles.urgent_days, first)
    newer, wanted = weigh(lists, m, chances, early, today + 1, 1.0, today)
    older, expected = weigh(lists, m, chances, first, early, 1.0, today)
    expected += chances[0] * max(lists.standing[m].waiting - newer - older, 0.0)
    times = min(MOST_TIMES_EARLY * part, people / max(wanted + expected, NOBODY))
    booked = _book_by_wait(lists, m, chances, (early, today + 1), times, today, days, tally)
    times = min(MOST_TIMES * part, max(people - booked, 0.0) / max(expected, NOBODY))
    return booked + _book_by_wait(lists, m, chances, (first, early), times, today, days, tally)


@inlined
def _book_out_of_turn(
    lists: PathState,
    m: int,
    people: float,
    out_of_turn: float,
    chances: Floats,
    today: int,
    days: QueueInputs,
    tally: Tally,
) -> float:
    """Book those of `people` who are not the longest waiters. Returns the number booked."""
    by_profile, usual = 0.0, days.profiles.out_of_turn
    if len(chances) and m == lists.classes - 1:
        by_profile = out_of_turn / usual if out_of_turn <= usual else (1 - out_of_turn) / (1 - usual)
        out_of_turn = 0.0 if out_of_turn <= usual else 1 - by_profile
    booked = people * out_of_turn
    if booked > 0:
        _book_at_random(lists, m, booked / 2, today, days, tally)
        _book_in_order(lists, m, booked / 2, -1, today, days, tally)
    if by_profile > 0:
        booked += _book_by_profile(lists, m, chances, people * by_profile, by_profile, today, days, tally)
    return booked


@inlined
def _newest(lists: PathState, m: int, today: int, days: QueueInputs) -> float:
    """The people who would count as having gone first if they were booked today."""
    first = max(today - days.profiles.urgent_days, 0)
    return lists.standing[m].scale * total_people(lists.cohorts[m, first : today + 1])


@inlined
def book_class(
    lists: PathState,
    m: int,
    slots: float,
    out_of_turn: float,
    chances: Floats,
    today: int,
    days: QueueInputs,
    tally: Tally,
) -> float:
    """Fill as many of `slots` as one class can. Returns the number filled.

    `chances` are the lowest class's booking profile on this path.
    """
    own = lists.standing[m]
    people, judged_before = min(slots, own.waiting), own.judged
    if people <= NOBODY:
        return 0.0
    has_urgent = days.profiles.urgent_share > 0 and m == lists.classes - 1
    newest, in_turn = _newest(lists, m, today, days) if has_urgent else 0.0, people
    if slots < own.waiting:  # with a slot for everybody, the order is no matter
        if has_urgent and own.urgent > 0:
            in_turn -= min(own.urgent, people)
            _book_in_order(lists, m, people - in_turn, -1, today, days, tally)
        in_turn -= _book_out_of_turn(lists, m, in_turn, out_of_turn, chances, today, days, tally)
    _book_in_order(lists, m, in_turn, 1, today, days, tally)
    if has_urgent:
        left = _newest(lists, m, today, days)
        own.urgent = min(max(own.urgent - (newest - left), -DAYS_OF_CREDIT * days.profiles.urgent_share * people), left)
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

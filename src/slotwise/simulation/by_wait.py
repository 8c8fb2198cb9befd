"""Taking people off a row of the compiled queue with a chance that depends on how long they have waited.

`chances` end with that of today's cohort, and begin with the one that holds for every wait beyond the others. Only the
cohorts that have a chance of their own are visited, so a day's work does not grow with the longest wait.
"""

from slotwise.common.arrays import Floats
from slotwise.simulation.cohorts import PathState, take_share
from slotwise.simulation.compiled import inlined
from slotwise.simulation.tally import NOBODY, REMOVED, QueueInputs, Tally


@inlined
def first_with_own_chance(lists: PathState, row: int, chances: Floats, today: int) -> int:
    """The oldest cohort that has anybody left and a chance of its own."""
    return max(today + 2 - len(chances), lists.standing[row].oldest)


@inlined
def weigh(
    lists: PathState, row: int, chances: Floats, first: int, stop: int, times: float, today: int
) -> tuple[float, float]:
    """The people in the cohorts from `first` up to `stop`, and the number who would go at `times` their chances."""
    cohorts, own = lists.cohorts[row, first:stop], chances[len(chances) - 1 - today + first :]
    people = expected = 0.0
    for i in range(len(cohorts)):
        people += cohorts[i]
        expected += cohorts[i] * min(times * own[i], 1.0)
    return people * lists.standing[row].scale, expected * lists.standing[row].scale


@inlined
def _thin(cohorts: Floats, chances: Floats, times: float, less: float) -> tuple[float, float]:
    """Take a share of each cohort. Returns the total taken, and the same weighted by each cohort's place."""
    taken = by_place = 0.0
    for i in range(len(cohorts)):
        part = cohorts[i] * min(times * (chances[i] - less), 1.0)
        cohorts[i] -= part
        taken += part
        by_place += part * float(i)
    return taken, by_place


@inlined
def take_by_wait(
    lists: PathState,
    row: int,
    chances: Floats,
    cohorts: tuple[int, int],
    scaled: tuple[float, float],
    fate: int,
    today: int,
    days: QueueInputs,
    tally: Tally,
) -> float:
    """Take a share of each of a range of cohorts, and tally them under `fate`. Returns the number taken.

    `scaled` is a pair (times, less): a cohort's share is its chance less the one, times the other.
    """
    own, (first, stop), (times, less) = lists.standing[row], cohorts, scaled
    people, offset, m = lists.cohorts[row], len(chances) - 1 - today, own.priority
    judged = min(max(first, days.first_judged), stop)
    later = max(min(stop, days.end), judged)
    if tally.by_wait.size:
        by_wait = tally.by_wait[lists.path, m, fate]
        for cohort in range(judged, later):
            by_wait[today - cohort] += own.scale * people[cohort] * min(times * (chances[offset + cohort] - less), 1.0)
    counted, by_place = _thin(people[judged:later], chances[offset + judged :], times, less)
    others = _thin(people[first:judged], chances[offset + first :], times, less)[0]
    others += _thin(people[later:stop], chances[offset + later :], times, less)[0]
    waited = own.scale * (counted * (today - judged) - by_place)
    tally.people[lists.path, m, fate] += own.scale * counted
    tally.days_waited[lists.path, m, fate] += waited
    own.judged = max(own.judged - own.scale * counted, 0.0)
    own.waited = max(own.waited - waited, 0.0)
    own.waiting -= own.scale * (counted + others)
    return own.scale * (counted + others)


@inlined
def remove_by_wait(lists: PathState, row: int, share: float, today: int, days: QueueInputs, tally: Tally) -> None:
    """Remove a share of a row unseen, choosing who leaves by the profile of leaving."""
    own, chances = lists.standing[row], days.profiles.leaving
    first = first_with_own_chance(lists, row, chances, today)
    people, expected = weigh(lists, row, chances, first, today + 1, 1.0, today)
    expected += chances[0] * max(own.waiting - people, 0.0)
    times = share * own.waiting / max(expected, NOBODY)
    if expected <= NOBODY or times * chances[0] > 0.5:  # hardly anyone is at a wait at which people leave
        take_share(lists, row, share, REMOVED, today, days, tally)
        return
    # Everyone leaves at the longest waiters' chance, which is quick, and the others are then put right.
    take_share(lists, row, times * chances[0], REMOVED, today, days, tally)
    scaled = (times / (1 - times * chances[0]), chances[0])
    take_by_wait(lists, row, chances, (first, today + 1), scaled, REMOVED, today, days, tally)

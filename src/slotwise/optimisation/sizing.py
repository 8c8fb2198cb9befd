"""How many slots are enough: for a steady list, and for the targets.

    steady slots = (referrals - removals) / people cleared by a slot

For targets, a total is enough if they are met on a given share of the sample paths. The least such total is found by
bisection.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.model.follow_ups import FollowUps
from slotwise.model.parameters import DAYS_A_MONTH, QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import NO_CHANGE, by_day
from slotwise.simulation.attainment import are_met
from slotwise.simulation.follow_ups import due_in

HARDEST = 1.25  # times the paths that may miss the targets


def steady_slots(expected: Floats, waiting: float, parameters: QueueParameters) -> int:
    """The slots with which a list of `waiting` people neither grows nor shrinks, given the daily referrals
    `expected`.
    """
    removed = waiting * (1 - parameters.staying) * len(expected) + parameters.early_removal * expected.sum()
    return max(0, math.ceil(round((expected.sum() - removed) / parameters.cleared_per_slot, 6)))


def on_average(paths: SamplePaths) -> QueueParameters:
    """The parameters, with the horizon's mean no-shows and removals under the paths' conditions.

    A validation counts as more removals.
    """
    days, conditions, usual = paths.horizon.calendar_days, paths.conditions, paths.parameters
    if conditions is NO_CHANGE:
        return usual
    removal, validated = (np.atleast_2d(values)[-1] for values in (conditions.removal, conditions.validated))
    monthly = by_day(removal, days, usual.removal).mean() + by_day(validated, days).mean() * DAYS_A_MONTH
    no_show, early = paths.daily_no_show(days).mean(), np.atleast_2d(paths.daily_early_removal(days))[-1].mean()
    return replace(usual, no_show=no_show, removal=min(monthly, 1), early_removal=early)


def steady_total(paths: SamplePaths, expected: Floats) -> int:
    """The slots that keep the horizon's list steady, with those that follow-ups take if they share the clinic's."""
    slots, follow_ups = steady_slots(expected, paths.backlog.sum(), on_average(paths)), paths.follow_ups
    if follow_ups is None or not follow_ups.are_shared:
        return slots
    due = due_in(paths.horizon, replace(follow_ups, are_shared=False), slots * (1 - paths.parameters.no_show))
    return slots + math.ceil(round((due + follow_ups.pending.overdue.sum()) * follow_ups.shared_slots_each, 6))


def long_run_slots(
    expected: Floats, waiting: float, parameters: QueueParameters, follow_ups: FollowUps
) -> tuple[float, float]:
    """The clinic's slots and the follow-ups' slots that are needed once such referrals have gone on for years."""
    first_slots = steady_slots(expected, waiting, parameters)
    due = follow_ups.steadily_due(first_slots * (1 - parameters.no_show), len(expected))
    return first_slots + due * follow_ups.shared_slots_each, due / follow_ups.parameters.cleared_per_slot


def chance_met(margins: Floats) -> float:
    """The share of sample paths on which every target is met."""
    return float(are_met(margins).all(axis=1).mean())


def chances(margins: Floats) -> Floats:
    """The chance of meeting each target, and then of meeting them all."""
    return np.append(are_met(margins).mean(axis=0), chance_met(margins))


def is_no_less_likely(margins: Floats, usual: Floats) -> bool:
    """Whether every target, and all together, are as likely to be met with these margins as with the `usual` ones."""
    return bool((chances(margins) >= chances(usual)).all())


def is_enough(chance: float, confidence: float) -> bool:
    """Whether a chance reaches the confidence asked for, allowing for rounding error."""
    return chance >= confidence - 1e-9


def is_confident(margins: Floats, confidence: float) -> bool:
    """Whether the targets are met on enough of the paths."""
    return is_enough(chance_met(margins), confidence)


def hardest_first(paths: SamplePaths, margins: Floats, confidence: float) -> list[SamplePaths]:
    """Split the paths into the hardest and the rest, by their `margins` in one trial.

    The first part is usually enough to show that another trial fails.
    """
    ranked = np.argsort(margins.min(axis=1), kind="stable")
    parts = np.split(ranked, [math.floor(HARDEST * (1 - confidence) * len(ranked)) + 1])
    return [paths.select(part) for part in parts if len(part)]


def stays_confident(parts: list[SamplePaths], margins_of: Callable[[int], Floats], confidence: float) -> bool:
    """Whether the targets are met on enough paths, simulating the parts only while that could still hold."""
    played, unplayed = [], sum(map(len, parts))
    for index, part in enumerate(parts):
        played.append(margins_of(index))
        unplayed -= len(part)
        if not is_confident(np.vstack([*played, np.zeros((unplayed, played[0].shape[1]))]), confidence):
            return False
    return True


def margin_at_confidence(margins: Floats, confidence: float) -> Floats:
    """For each target, the best margin that is reached on `confidence` of the paths."""
    return -np.sort(-margins, axis=0)[int(np.ceil(confidence * len(margins) - 1e-9)) - 1]


def least_confident(
    are_met_with: Callable[[int, Ints], Bools], paths: int, confidence: float, guess: int, most: int
) -> int | None:
    """The least number from 0 to `most` with which the targets are met on enough paths; None if there is none.

    `are_met_with` simulates a number on the chosen paths. A path that meets the targets with one number nearly always
    does with more, so the bisection simulates only those that are still in doubt. The answer is confirmed on them all.
    """
    everyone = np.arange(paths)
    low, high, trial, in_doubt, sure = -1, None, 0, everyone, 0
    while high is None or high - low > 1:
        is_met = are_met_with(trial, in_doubt)
        if is_enough((sure + is_met.sum()) / paths, confidence):
            high, in_doubt = trial, in_doubt[is_met]
        elif trial >= most:
            return None
        else:
            low, sure, in_doubt = trial, sure + int(is_met.sum()), in_doubt[~is_met]
        trial = min(max(2 * trial, guess, 1), most) if high is None else (low + high) // 2
    step = 1
    while high and not is_enough(are_met_with(high, everyone).mean(), confidence):
        if high >= most:
            return None
        high, step = min(high + step, most), 2 * step
    return high


def smallest_passing(passes: Callable[[int], bool], guess: int, most: int, look_below: int = 1) -> int:
    """Search by bisection for the least number from 1 to `most` that passes. `most` must pass.

    The `look_below` numbers under it must fail too. More slots nearly always do better, but spreading them afresh can
    move one off a day that needed it.
    """
    low, high, step = 0, min(max(guess, 1), most), max(1, guess // 16)
    while not passes(high):
        low, high, step = high, min(high + step, most), 2 * step
    while not low and high > step:
        low, high, step = (0, high - step, 2 * step) if passes(high - step) else (high - step, high, step)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle, high)
    while lower := next((n for n in range(high - 1, max(0, high - 1 - look_below), -1) if passes(n)), 0):
        high = lower
    return high

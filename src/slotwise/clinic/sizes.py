"""What every sizing needs: the slots that keep a list steady, those for later years, and what is out of reach."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.clinic.demand import DemandForecast
from slotwise.clinic.result import CurvePoint, MissedTarget
from slotwise.clinic.verdicts import WHOLE_LIST
from slotwise.common.arrays import Floats, Ints
from slotwise.core.targets import ListTarget, Target
from slotwise.planning.sizing import assured, chance_met, fewest
from slotwise.simulation.attainment import Targets, are_met, attainment
from slotwise.simulation.estimates import estimate
from slotwise.simulation.futures import Habits
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import means
from slotwise.workdays.calendar import ONE_DAY

AMPLE = 300  # times a year's referrals: enough to see them all on any one day


def steady_slots(expected: Floats, waiting: float, habits: Habits) -> int:
    """With which a list of this size neither grows nor shrinks."""
    removed = waiting * (1 - habits.staying) * len(expected)
    return max(0, math.ceil(round((expected.sum() - removed) / habits.cleared_per_slot, 6)))


def sustained_slots(demand: DemandForecast, slots: Slots, shape: Ints) -> int | None:
    """The slots a year, spread like `shape`, that keep the targets met after the horizon and its list from growing.

    Both years' patients are judged, in the futures in which the horizon's targets were met.
    """
    clinic, horizon, targets = demand.clinic, demand.horizon, demand.clinic.targets
    scores = means(demand.scoring, slots, clinic.weights, targets)
    held = demand.scoring.select(np.flatnonzero(are_met(scores.margins).all(axis=1)))
    year = horizon.between(horizon.end + ONE_DAY, demand.forecast.dates[-1])
    both_years = replace(held, horizon=horizon.between(horizon.start, year.end))
    lists = tuple((m, replace(target, by=year.start.astype(dt.date))) for m, target in targets.lists)
    running = np.cumsum(shape) / max(shape[: year.days].sum(), 1)
    kept = None if slots.kept is None else slots.kept[:, : horizon.days]

    def meets(total: int) -> bool:
        later = Slots(np.append(slots.total[: horizon.days], np.diff(np.floor(running * total + 0.5), prepend=0)), kept)
        found = [attainment(both_years, later, Targets(targets.access, lists), judged_from=year.start)]
        if targets.access and chance_met(found[0]) >= clinic.settings.confidence - 1e-9:
            found.append(attainment(held, later, Targets(targets.access)))
        return chance_met(np.hstack(found)) >= clinic.settings.confidence - 1e-9

    expected = demand.forecast.expected[horizon.calendar_days :]
    steady = steady_slots(expected, scores.still_waiting.sum(axis=1).mean(), clinic.habits)
    most = math.ceil(AMPLE * (expected.sum() + demand.backlog.sum() + 1))
    if meets(steady):
        return steady
    return fewest(lambda total: total > steady and meets(total), steady, most) if meets(most) else None


def shortfall(clinic: Clinic, margin: Floats) -> Floats:
    """For each target, at the confidence asked for; 0 if it is met."""
    return np.minimum(assured(margin, clinic.settings.confidence), 0)


def missed_targets(clinic: Clinic, shortfalls: Floats) -> tuple[MissedTarget, ...]:
    targets: list[tuple[int | None, Target | ListTarget]] = [*clinic.targets.access, *clinic.targets.lists]
    missed = []
    for (m, target), short in zip(targets, shortfalls.tolist(), strict=True):
        priority = WHOLE_LIST if m is None else clinic.classes.names[m]
        # Each target alone may be within reach, though not all in the same futures.
        if short < 0 or not shortfalls.any():
            missed.append(MissedTarget(priority, str(target), None if target.share is None else target.share + short))
    return tuple(missed)


def curve_point(demand: DemandForecast, total: int, strategy: str, slots: Slots, chance: float) -> CurvePoint:
    scores = means(demand.scoring, slots, demand.clinic.weights)
    return CurvePoint(
        capacity=total,
        strategy=strategy,
        chance_met=chance,
        weighted_access_days=estimate(scores.weighted_access_days),
        mean_wait_days=estimate(scores.mean_wait_days),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
    )

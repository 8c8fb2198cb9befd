"""What every sizing needs: the slots for later years, and the points of its curve."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np

from slotwise.commands.results.sizing import CurvePoint
from slotwise.commands.shared.objective import PlanObjective
from slotwise.common.arrays import Floats, Ints
from slotwise.common.rounding import whole_by_day
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import estimate
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sizing import chance_met, hardest_first, smallest_passing, stays_confident, steady_slots
from slotwise.simulation.attainment import are_met, attainment
from slotwise.simulation.scoring import MeanScores
from slotwise.workdays.calendar import ONE_DAY

AMPLE = 300  # times a year's referrals: enough to see them all on any one day
MUCH_SHORTER, LEAST_DAYS_SAVED = 0.9, 2


def sustained_slots(
    model: ClinicModel, objective: PlanObjective, slots: DailySlots, scores: MeanScores, shape: Ints
) -> int | None:
    """The slots a year, spread like `shape`, that keep the targets met after the horizon and its list from growing.

    Both years' patients are judged, on the paths on which the horizon's targets were met.
    """
    horizon, targets, forecast = model.horizon, objective.targets, model.referrals.forecast
    held = model.scoring.select(np.flatnonzero(are_met(scores.margins).all(axis=1)))
    year = horizon.between(horizon.end + ONE_DAY, forecast.dates[-1])
    both_years = horizon.between(horizon.start, year.end)
    lists = tuple((m, replace(target, by=year.start.astype(dt.date))) for m, target in targets.lists)
    running = np.cumsum(shape) / max(shape[: year.days].sum(), 1)
    kept = None if slots.kept is None else slots.kept[:, : horizon.days]

    def margins(paths: SamplePaths, total: int) -> Floats:
        later = DailySlots(
            np.concatenate([slots.total[: horizon.days], whole_by_day(running * total)], dtype=float), kept
        )
        second = attainment(replace(paths, horizon=both_years), later, Targets(targets.access, lists), year.start)
        return np.hstack([second, attainment(paths, later, Targets(targets.access))]) if targets.access else second

    expected = forecast.expected[horizon.calendar_days :]
    steady = steady_slots(expected, scores.still_waiting.sum(axis=1).mean(), model.parameters)
    most = math.ceil(AMPLE * (expected.sum() + model.backlog.sum() + 1))
    at_steady = margins(held, steady)
    if objective.is_met(at_steady):
        return steady
    parts = hardest_first(held, at_steady, objective.confidence)

    def meets(total: int) -> bool:
        return stays_confident(parts, lambda part: margins(parts[part], total), objective.confidence)

    return smallest_passing(lambda total: total > steady and meets(total), steady, most) if meets(most) else None


def is_much_shorter(days: float, than: float) -> bool:
    """Whether a mean wait is shorter than another by enough to be worth showing, both as a share and in days."""
    return days <= min(MUCH_SHORTER * than, than - LEAST_DAYS_SAVED)


def curve_point(total: int, strategy: str, scores: MeanScores) -> CurvePoint:
    """The point of curve.csv for a total of slots and its scores."""
    return CurvePoint(
        capacity=total,
        strategy=strategy,
        chance_met=chance_met(scores.margins),
        weighted_access_days=estimate(scores.weighted_access_days),
        mean_wait_days=estimate(scores.mean_wait_days),
        still_waiting=estimate(scores.still_waiting.sum(axis=1)),
    )

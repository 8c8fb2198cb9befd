"""Putting regular reviews into a plan's timeline, and counting the slots that they add in each future."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.core.targets import Wait
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.estimates import RANGE
from slotwise.model.reviews import NOISE, Reviews
from slotwise.model.timeline import Timeline
from slotwise.simulation.running import queue_inputs, simulate_in_batches
from slotwise.simulation.trajectory import count_list, expected_list
from slotwise.workdays.calendar import ONE_DAY, add_months, days_in

MONTHS = {"month": 1, "quarter": 3}
SHORTEST_CORRECTION = 28 * ONE_DAY  # a milestone that is nearer than this is too near to steer for


def noise_in_list(model: ClinicModel, timeline: Timeline, dates: Array) -> Floats:
    """The change in the list expected on each date that is too small to act on, given how uncertain that list is."""
    distinct, place = np.unique(dates, return_inverse=True)
    low, high = np.quantile(count_list(model, timeline, distinct).waiting, RANGE, axis=0)
    return np.ascontiguousarray(NOISE * (high - low)[place] / 2)


@dataclass(frozen=True, eq=False)
class ReviewSchedule:
    """When a plan is reviewed, when each correction can start, and the date by which it must have done its work."""

    dates: Array
    first_changes: Array
    milestones: Array
    tolerance: Floats  # as in `Reviews`

    @classmethod
    def of(cls, model: ClinicModel, every: str, notice: Wait) -> "ReviewSchedule | None":
        """Reviews every "month" or "quarter"; None if the horizon is too short for any to change a slot."""
        horizon = model.horizon
        steps = range(MONTHS[every], len(horizon.month_ends) + 1, MONTHS[every])
        dates = np.array([add_months(horizon.start, months) for months in steps], dtype="M8[D]")
        first_changes = notice.last_day(dates, horizon.working)
        in_time = first_changes + SHORTEST_CORRECTION <= horizon.end
        if not in_time.any():
            return None
        due = model.targets.milestones(horizon.end)
        milestones = due[np.searchsorted(due, first_changes[in_time] + SHORTEST_CORRECTION)]
        # The time left from a review to its milestone leaves as much doubt as the same time from the start does.
        tolerance = noise_in_list(model, model.timeline, horizon.start + (milestones - dates[in_time]))
        return cls(dates[in_time], first_changes[in_time], milestones, tolerance)

    def applied_to(self, model: ClinicModel, timeline: Timeline, aim: Floats | None = None) -> Timeline:
        """The timeline with these reviews, which steer each future back toward the list that it expects.

        Or they steer toward another plan's list: `aim` gives that at the start, and before each review.
        """
        horizon = model.horizon
        running = np.append(0, np.cumsum(timeline.slots.total[: horizon.days])) * model.parameters.cleared_per_slot

        def before(dates: Array) -> Floats:
            return running[np.searchsorted(horizon.dates, dates)]

        now, starts = before(self.dates), before(self.first_changes)
        stops = np.append(starts[1:], np.inf)
        made, by_first_change = (np.clip(until[:, None], starts, stops) - starts for until in (now, starts))
        reviews = Reviews(
            day=days_in(self.dates - horizon.start).astype(np.int64),
            first_change=days_in(self.first_changes - horizon.start).astype(np.int64),
            waiting=np.ascontiguousarray(
                expected_list(model, timeline, self.dates - ONE_DAY) if aim is None else aim[1:]
            ),
            so_far=np.maximum(now, 1.0),
            notice=starts - now,
            left=np.maximum(before(self.milestones + ONE_DAY) - starts, 1.0),
            made=made,
            pending=by_first_change - made,
            tolerance=self.tolerance,
            opening_gap=0.0 if aim is None else float(model.backlog.sum() - aim[0]),
        )
        return replace(timeline, conditions=replace(timeline.conditions, reviews=reviews))


def corrected_slots(model: ClinicModel, timeline: Timeline) -> Floats:
    """The slots that a timeline's reviews add, as scoring paths by months. A cut is negative."""
    paths, horizon = replace(model.scoring, conditions=timeline.conditions), model.horizon
    days = queue_inputs(paths, timeline.slots, follow=0)
    corrections = np.vstack(simulate_in_batches(paths, days, lambda tally: tally.corrections))
    review = days.corrected_by[days.start + days_in(horizon.dates - horizon.start)]
    slots = timeline.slots.total[: horizon.days]
    by_review = [horizon.by_month(horizon.dates, slots * (review == one)) for one in range(corrections.shape[1])]
    return corrections @ np.reshape(by_review, (-1, len(horizon.month_ends)))

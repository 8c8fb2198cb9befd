"""The slots that follow-ups need, in the horizon and in the long run."""

import math
from dataclasses import replace

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.results.sizing import FollowUpSizing, Sizing
from slotwise.commands.shared.follow_ups import (
    if_seen_on_time,
    in_horizon,
    own_slots_needed,
    slots_for_everyone,
    with_own_slots,
)
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.follow_ups import FollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.sizing import long_run_slots


def _long_run(model: ClinicModel, follow_ups: FollowUps, waiting: float, sustained: int | None) -> tuple[int, int]:
    """A year's slots in all, and those of follow-ups, once referrals stay as they are in the year after the horizon.

    With more slots than hold the list steady it shortens, so fewer leave it unseen and more come back.
    """
    parameters, expected = (
        model.parameters,
        model.referrals.forecast.expected[model.horizon.calendar_days :],
    )
    (least, fewest_due), (most, most_due) = (
        long_run_slots(expected, size, parameters, follow_ups) for size in (waiting, 0)
    )
    total = max(sustained or 0, least)
    slots = np.interp(total, [least, most], [fewest_due, most_due]) if most > least else fewest_due
    return math.ceil(round(total, 6)), math.ceil(round(slots, 6))


def with_follow_ups(
    clinic: Clinic, model: ClinicModel, slots: DailySlots, sizing: Sizing
) -> tuple[Sizing, SamplePaths]:
    """The answer of `size`, with the slots that follow-ups need.

    Also returns the paths on which to show it: with the follow-up slots given, or else those found.
    """
    paths, follow_ups, terms = model.scoring, model.follow_ups, clinic.follow_ups
    if follow_ups is None or terms is None:
        return sizing, paths
    on_time = if_seen_on_time(paths, follow_ups, slots)
    everyone = slots_for_everyone(follow_ups, on_time)
    total, long_run = _long_run(model, follow_ups, on_time.waiting.mean(), sizing.sustained)
    if follow_ups.are_shared:
        found = FollowUpSizing(everyone, long_run)
        return replace(sizing, sustained=sizing.sustained and total, follow_ups=found), paths
    needed = own_slots_needed(paths, follow_ups, slots, everyone)
    found = FollowUpSizing(needed, long_run)
    if terms.slots is None and terms.fitted:
        # Exactly last year's: `paths` assumes spare slots in a clinic that has kept up.
        with_none_spare = replace(paths, follow_ups=replace(follow_ups, headroom=1))
        overdue = float(in_horizon(with_none_spare, slots).overdue.mean())
        found = replace(found, last_year=terms.last_year, overdue_with_last_years=overdue)
    shown = paths if terms.slots is not None else with_own_slots(paths, follow_ups, needed)
    return replace(sizing, follow_ups=found), shown

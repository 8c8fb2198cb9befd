"""The rest of a saved plan, on a model that is fitted to the newer export.

The export's own slots are not used, as they already hold whatever part of the plan was delivered.
"""

from dataclasses import replace

import numpy as np

from slotwise.calibration.actions.options import part_of
from slotwise.calibration.actions.schedule import action_of, first_and_last, timeline_of
from slotwise.calibration.calibrate import calibrate, follow_ups_of
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.forecaster import DemandForecast
from slotwise.calibration.from_export import FromExport
from slotwise.commands.results.tracking import Gap
from slotwise.commands.track.gap import month_ends
from slotwise.common.rounding import whole_by_day
from slotwise.core.targets import ListTarget
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.parameters import QueueParameters
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots
from slotwise.model.wait_profile import BookingProfile, WaitProfile
from slotwise.reading.actions.rows import ActionRow, ActionType
from slotwise.reading.actions.table import read_actions
from slotwise.reading.tables.options import ReadOptions
from slotwise.settings.saved_plan import Revision, SavedList
from slotwise.workdays.calendar import YEAR, add_months, day
from slotwise.workdays.horizon import Horizon


def _usual_slots(plan: Revision, horizon: Horizon) -> DailySlots:
    """Each month's slots without the actions, spread over its working days. Later days have the last year's mean."""
    ends, slots = month_ends(plan), np.array([month.usual_slots for month in plan.months])
    days = np.diff(np.searchsorted(horizon.working, ends, side="right"))
    a_day = np.append(slots / np.maximum(days, 1), slots[-12:].sum() / max(days[-12:].sum(), 1))
    return DailySlots(whole_by_day(np.cumsum(a_day[np.searchsorted(ends[1:], horizon.onward)])))


def without_reconciling(export: FromExport, saved: SavedList) -> FromExport:
    """The export's fit, with referrals and removals forecast from their own records alone.

    Reconciling them with the patients seen assumes that the slots stay as they are. Under a plan it would take clinics
    that never ran for a fall in demand. What it did to the first plan's referrals fades out over a year.
    """
    if (fit := export.fit) is None or (change := fit.model.reconciliation) is None:
        return export
    left = max(1 - int((fit.date - day(saved.revisions[0].start)).astype(int)) / YEAR, 0)
    change = replace(change, level=1 + left * (saved.referrals_level - 1))
    model = replace(fit.model, parameters=fit.model.unreconciled or fit.parameters, reconciliation=change)
    return replace(export, fit=replace(fit, model=model))


def _parameters(clinic: Clinic, saved: SavedList) -> QueueParameters:
    """The newly fitted parameters, with the first plan's order of booking unless the user gives another.

    An order is fitted to the shape of the list, which a recovery changes even if the order stays the same.
    """
    order, fitted, settings = saved.order, clinic.parameters, clinic.settings
    return replace(
        fitted,
        headroom=saved.delivery.headroom,
        out_of_turn=fitted.out_of_turn if settings.is_given("out_of_turn") else order.out_of_turn,
        urgent_share=fitted.urgent_share if settings.is_given("urgent_share") else order.urgent_share,
        booking=BookingProfile(**dict(order.booking), out_of_turn=order.booking_out_of_turn) if order.booking else None,
        leaving=WaitProfile(**dict(order.leaving)) if order.leaving else None,
    )


def model_of(clinic: Clinic, saved: SavedList, referrals: DemandForecast) -> ClinicModel:
    """The clinic's model from the export's end, with the plan's slots before its actions.

    Slots are as certain as the first plan took them to be. A new fit would take the plan's own changes for noise.
    With no target, the aim is to end within the first plan's range.
    """
    horizon, delivery = referrals.horizon, saved.delivery
    follow_ups = follow_ups_of(clinic, referrals.history, horizon)
    # Those with slots of their own change no first visit.
    shared = follow_ups if follow_ups and follow_ups.are_shared else None
    model = calibrate(clinic, referrals, clinic.waiting_at(horizon.start)[0], shared)
    is_given = clinic.settings.is_given("out_of_turn") or clinic.settings.is_given("out_of_turn_noise")
    order_noise = model.uncertainty.out_of_turn if is_given else saved.order.out_of_turn_noise
    within_its_range = ListTarget.parse(str(round(saved.revisions[0].months[-1].waiting_high)))
    return replace(
        model,
        slots=_usual_slots(saved.revisions[-1], horizon),
        parameters=_parameters(clinic, saved),
        uncertainty=replace(model.uncertainty, **delivery.model_dump(exclude={"headroom"}), out_of_turn=order_noise),
        targets=clinic.targets or Targets(lists=((None, within_its_range),)),
    )


def rows_in_force(plan: Revision, horizon: Horizon) -> list[ActionRow]:
    """The plan's actions that are not over."""
    rows = read_actions(list(plan.actions), ReadOptions()).rows
    return [row for row in rows if first_and_last(row, horizon)[1] >= horizon.start]


def _part_not_yet_shown(begun: list[ActionRow], model: ClinicModel, plan: Revision, gap: Gap) -> float:
    """The share of some changes in referrals, which have begun, that the new forecast does not hold already.

    It is the share that brings the next quarter's referrals nearest to the plan's, scaled by how they have come in.
    """
    horizon, ends = model.horizon, month_ends(plan)
    last = min(add_months(horizon.start, 3), horizon.end, day(plan.end))
    running = np.cumsum([0, *(month.referrals for month in plan.months)])
    planned = np.ptp(np.interp([horizon.start.astype(int) - 1, last.astype(int)], ends.astype(int), running))
    changed = model.under(timeline_of((action_of(row, model) for row in begun), model))
    without, with_all = (one.expected[: (last - horizon.start).astype(int) + 1].sum() for one in (model, changed))
    wanted = planned * gap.flows.referrals / max(gap.planned_flows.referrals, 1)
    return float(np.clip((wanted - without) / (with_all - without), 0, 1)) if with_all != without else 1


def as_simulated(rows: list[ActionRow], model: ClinicModel, plan: Revision, gap: Gap) -> list[ActionRow]:
    """The actions that bear on the list, with no change in referrals counted twice."""
    left_out = {ActionType.FOLLOW_UP_SLOTS, *([] if model.follow_ups else [ActionType.RETURNS])}
    rows, start = [row for row in rows if row.type not in left_out], model.horizon.start
    begun = [row for row in rows if row.type is ActionType.REFERRALS and row.start is not None and row.start < start]
    share = _part_not_yet_shown(begun, model, plan, gap) if begun else 1
    return [part_of(row, share, model) if row in begun else row for row in rows]

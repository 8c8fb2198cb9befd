"""The months ahead with the slots that `size` found, against no change."""

from slotwise.calibration.actions.accounts import at_usual_price
from slotwise.calibration.capacity.limits import Capacity
from slotwise.commands.results.outlook import Outlook
from slotwise.commands.shared.set_up import SetUps
from slotwise.common.arrays import Floats, Ints
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.results import Results
from slotwise.model.timeline import Timeline
from slotwise.model.trajectory import Trajectory
from slotwise.optimisation.sessions import SessionLimits
from slotwise.settings.settings import PLAN_KEYS
from slotwise.simulation.simulate import follow_up_result
from slotwise.simulation.trajectory import trajectory_of


def _no_change(set_ups: SetUps) -> Trajectory | None:
    """The months of the clinic as its files show it; None if they do not show its slots."""
    planned = set_ups.planned(PLAN_KEYS)
    if not set_ups.clinic_without(*planned).slots.are_known:
        return None
    model = set_ups.without(*planned).model
    return trajectory_of(model, model.timeline, follow_up_result(model.scoring, model.timeline.slots))


def sized_outlook(set_ups: SetUps, model: ClinicModel, capacity: Capacity, plan: Ints, results: Results) -> Outlook:
    """The trajectories with no change and under the `plan`, which has these `results` and costs its extra slots."""
    no_change, limits, horizon = _no_change(set_ups), capacity.limits, model.horizon
    slots, cost = limits.slots(plan), None
    if isinstance(limits, SessionLimits):
        cost = horizon.by_month(horizon.dates[limits.day], limits.price * (plan - limits.baseline))
    elif no_change:
        more: Floats = horizon.by_month(horizon.onward, slots.total) - no_change.slots
        cost = at_usual_price(more, 0 * more, model, set_ups.inputs.settings.cost_per_attendance).cost
    return Outlook(no_change, trajectory_of(model, Timeline(slots), results.follow_ups, 0 if cost is None else cost))

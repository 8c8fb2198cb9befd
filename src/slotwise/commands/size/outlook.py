"""The months ahead with the slots that `size` recommends, against no change."""

from slotwise.calibration.actions.accounts import at_usual_price
from slotwise.calibration.capacity.limits import Capacity
from slotwise.commands.results.comparison import StrategyResult
from slotwise.commands.results.outlook import Outlook
from slotwise.commands.shared.set_up import SetUps
from slotwise.common.arrays import Floats, Ints
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.timeline import Timeline
from slotwise.optimisation.sessions import SessionLimits
from slotwise.settings.settings import PLAN_KEYS
from slotwise.simulation.simulate import simulate
from slotwise.simulation.trajectory import trajectory_of


def _no_change(set_ups: SetUps) -> ClinicModel | None:
    """The clinic as its files show it; None if they do not show its slots."""
    planned = set_ups.planned(PLAN_KEYS)
    return set_ups.without(*planned).model if set_ups.clinic_without(*planned).slots.are_known else None


def sized_outlook(
    set_ups: SetUps, model: ClinicModel, capacity: Capacity, plan: Ints, shown: StrategyResult
) -> Outlook:
    """The trajectories with no change and under a `plan`, whose results are `shown` and which costs its extra slots."""
    usual, limits, horizon = _no_change(set_ups), capacity.limits, model.horizon
    before = no_change = cost = None
    if usual:
        before = simulate(usual, usual.timeline)
        no_change = trajectory_of(usual, usual.timeline, before.follow_ups)
    if isinstance(limits, SessionLimits):
        cost = horizon.by_month(horizon.dates[limits.day], limits.price * (plan - limits.baseline))
    elif no_change:
        more: Floats = horizon.by_month(horizon.onward, shown.slots.total) - no_change.slots
        cost = at_usual_price(more, 0 * more, model, set_ups.inputs.settings.cost_per_attendance).cost
    months = trajectory_of(model, Timeline(shown.slots), shown.results.follow_ups, 0 if cost is None else cost)
    return Outlook(no_change, months, results=shown.results, no_change_results=before)

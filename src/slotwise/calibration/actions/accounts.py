"""The slots that an action adds in the horizon, and what it costs in each month."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from slotwise.calibration.actions.schedule import added_follow_up_slots, added_slots, first_and_last
from slotwise.common.arrays import Floats
from slotwise.model.clinic_model import ClinicModel
from slotwise.reading.actions.rows import ONCE, PERIODS, SLOT, ActionRow, ActionType, Cost
from slotwise.workdays.calendar import days_in, every_day
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True, eq=False)
class Outlay:
    """What one change to a clinic takes, in each month of the horizon."""

    slots: Floats  # for first visits; negative for a cut
    follow_up_slots: Floats
    cost: Floats | None  # None if no price was given


def at_usual_price(slots: Floats, follow_up_slots: Floats, model: ClinicModel, price: float | None) -> Outlay:
    """The outlay on slots that have no price of their own, at the `price` of an attendance if there is one."""
    time = slots + follow_up_slots * (model.follow_ups.length if model.follow_ups else 1)
    return Outlay(slots, follow_up_slots, time * price if price is not None and time.any() else None)


def _fixed_cost(row: ActionRow, cost: Cost, horizon: Horizon) -> Floats:
    """A cost that is paid once, on the action's first day, or evenly for as long as it is in force."""
    first, last = first_and_last(row, horizon)
    dates = every_day(max(first, horizon.start), min(last, horizon.end))
    if cost.per == ONCE:
        return horizon.by_month(dates[:1], np.array([cost.value]))
    (unit, length), month = PERIODS[cost.per], dates.astype("M8[M]")
    days = np.full(len(dates), 7) if unit == "week" else days_in((month + 1).astype("M8[D]") - month.astype("M8[D]"))
    return horizon.by_month(dates, cost.value / length / days)


def outlay_of(row: ActionRow, model: ClinicModel, usual_price: float | None) -> Outlay:
    """The slots and the cost of one action."""
    horizon = model.horizon
    slots = follow_up_slots = np.zeros(len(horizon.month_ends))
    if row.type is ActionType.SLOTS:
        slots = horizon.by_month(horizon.onward, added_slots(row, model))
    if row.type is ActionType.FOLLOW_UP_SLOTS:
        follow_up_slots = horizon.by_month(horizon.onward, added_follow_up_slots(row, model))
    if row.cost is None:
        return at_usual_price(slots, follow_up_slots, model, usual_price)
    is_by_slot = row.cost.per == SLOT
    cost = row.cost.value * (slots + follow_up_slots) if is_by_slot else _fixed_cost(row, row.cost, horizon)
    return Outlay(slots, follow_up_slots, cost)


def price_of_more(rows: Iterable[ActionRow], usual_price: float | None) -> Cost | None:
    """The price of slots that a correction adds: that of an attendance, or else the dearest that an action pays."""
    if usual_price is not None:
        return Cost(usual_price, SLOT)
    prices = [row.cost for row in rows if row.type is ActionType.SLOTS and row.cost and row.cost.per == SLOT]
    return max(prices, key=lambda cost: cost.value, default=None)

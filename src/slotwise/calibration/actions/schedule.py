"""Laying an action out on a clinic's calendar.

A rate is shared among the working days of each week or month, and a number in all among those of the action's dates. So
"60/month" is 60 in every whole month, and a week in which the clinic is closed gets nothing.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.rounding import whole_by_day
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.scenario import (
    Action,
    AddDailySlots,
    AddFollowUpSlots,
    AddReferrals,
    Scenario,
    SetNoShows,
    SetOutOfTurn,
    SetRemovals,
    SetReturns,
    ValidateList,
    effect_on,
)
from slotwise.model.timeline import Timeline
from slotwise.reading.actions.rows import IN_ALL, PERIODS, SHARE, ActionRow, ActionType
from slotwise.workdays.calendar import period_starts
from slotwise.workdays.horizon import Horizon

SET_RATES: dict[ActionType, Callable[..., Action]] = {
    ActionType.NO_SHOWS: SetNoShows,
    ActionType.REMOVALS: SetRemovals,
    ActionType.OUT_OF_TURN: SetOutOfTurn,
}


def first_and_last(row: ActionRow, horizon: Horizon) -> tuple[np.datetime64, np.datetime64]:
    """An action's first and last days. With no last day given, a share or a rate goes on after the horizon."""
    first = row.start or horizon.start
    if row.type is ActionType.VALIDATION:
        return first, row.end or first
    return first, row.end or (horizon.end if row.amount.per == IN_ALL else horizon.working[-1])


def _effect(row: ActionRow, horizon: Horizon, dates: Array) -> Floats:
    return effect_on(dates, *first_and_last(row, horizon), row.ramp_days)


def _share_of_group(weights: Floats, groups: Array) -> Floats:
    """Each weight as a share of its group's total; 0 in a group that has none."""
    group = np.unique(groups, return_inverse=True)[1]
    totals = np.bincount(group, weights)[group]
    return np.divide(weights, totals, out=np.zeros(len(weights)), where=totals > 0)


def by_working_day(row: ActionRow, horizon: Horizon, shape: Floats | None = None) -> Floats:
    """A rate or a number in all, on each working day from the horizon's first: evenly, or in proportion to `shape`."""
    dates, weights = horizon.working, (~np.isin(horizon.working, horizon.one_off)).astype(float)
    if shape is not None:
        weights[horizon.first :] = shape / max(shape[: horizon.days].mean(), 1e-9)
    effect = _effect(row, horizon, dates)
    if row.amount.per == IN_ALL:
        if not (weights * effect).any():  # a clinic on a closed day counts on the next working day
            effect = np.cumsum(weights * (dates >= first_and_last(row, horizon)[0]) > 0) == 1
        shares = _share_of_group(weights * effect, np.zeros(len(dates)))
    else:
        unit, length = PERIODS[row.amount.per]
        shares = effect / length * _share_of_group(weights, dates if unit == "day" else period_starts(dates, unit))
    return row.amount.value * shares[horizon.first :]


def added_slots(row: ActionRow, model: ClinicModel) -> Floats:
    """The whole slots that an action adds on each working day. A cut falls where there are slots to lose."""
    horizon, usual, is_cut = model.horizon, model.timeline.slots.total.astype(float), row.amount.value < 0
    if row.amount.per == SHARE:
        exact = row.amount.value * usual * _effect(row, horizon, horizon.onward)
    else:
        exact = by_working_day(row, horizon, usual if is_cut else None)
    return (-1 if is_cut else 1) * whole_by_day(np.cumsum(np.abs(exact)))


def added_follow_up_slots(row: ActionRow, model: ClinicModel) -> Floats:
    """The follow-up slots that an action adds on each working day."""
    assert model.follow_ups
    horizon = model.horizon
    if row.amount.per != SHARE:
        return by_working_day(row, horizon)
    return row.amount.value * model.follow_ups.slots_a_day * _effect(row, horizon, horizon.onward) * horizon.is_usual


def _referral_shares(row: ActionRow, model: ClinicModel, priority: int | None) -> Floats:
    """The share of the forecast that an action adds on each calendar day, so that each month gets its people."""
    horizon, forecast = model.horizon, model.referrals.forecast
    effect = _effect(row, horizon, forecast.dates)
    if row.amount.per == SHARE:
        return row.amount.value * effect
    day = (horizon.onward - horizon.start).astype(int)
    people = np.bincount(day, by_working_day(row, horizon))[: len(effect)]
    effect = np.where((effect == 0) & (people != 0), 1, effect)
    month = np.unique(forecast.dates.astype("M8[M]"), return_inverse=True)[1]
    expected = np.bincount(month, effect * forecast.expected) * (1 if priority is None else forecast.mix[priority])
    return effect * (np.bincount(month, people) / np.where(expected > 0, expected, np.inf))[month]


def action_of(row: ActionRow, model: ClinicModel) -> Action:
    """A row of the table, as an action on this clinic."""
    priority = model.classes.find(row.priority) if row.priority else None
    match row.type:
        case ActionType.SLOTS:
            return AddDailySlots(added_slots(row, model), priority)
        case ActionType.FOLLOW_UP_SLOTS:
            # A closed day takes the next working day's value, as the array's last value must hold ever after.
            next_working = np.searchsorted(model.horizon.onward, model.referrals.forecast.dates)
            return AddFollowUpSlots(added_follow_up_slots(row, model)[next_working])
        case ActionType.REFERRALS:
            return AddReferrals(_referral_shares(row, model, priority), priority)
        case ActionType.VALIDATION:
            return ValidateList(row.amount.value, priority, start=row.start, end=row.end)
        case ActionType.RETURNS:
            return SetReturns(row.amount.values, start=row.start, end=row.end, ramp_days=row.ramp_days)
    set_rate = SET_RATES[row.type]
    return set_rate(row.amount.value, start=row.start, end=row.end, ramp_days=row.ramp_days, priority=priority)


def in_order(rows: Iterable[ActionRow], horizon: Horizon) -> list[ActionRow]:
    """The rows in the order in which they are applied, which owes nothing to their order in the table.

    Where two set the same rate on a day, the last holds: the one that started later, or else that ends sooner, or else
    that is for one class.
    """

    def place(row: ActionRow) -> tuple[object, ...]:
        first, last = first_and_last(row, horizon)
        return first, first - last, row.priority, row.type, str(row.amount), row.ramp_days, row.name, str(row.cost)

    return sorted(rows, key=place)


def timeline_of(actions: Iterable[Action], model: ClinicModel) -> Timeline:
    """The model's timeline after these actions. A day that would lose more slots than it has passes the rest on."""
    timeline = Scenario("plan", tuple(actions)).timeline(model)
    if (total := timeline.slots.total).min() >= 0:
        return timeline
    total = np.diff(np.maximum.accumulate(np.cumsum(total).clip(0)), prepend=0)
    return replace(timeline, slots=replace(timeline.slots, total=total))

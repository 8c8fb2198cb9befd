"""The rows that `size` may decide on, as options of which it takes a share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.actions.accounts import outlay_of
from slotwise.calibration.actions.schedule import first_and_last
from slotwise.common.arrays import Floats
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.timeline import by_day
from slotwise.reading.actions.rows import HOW_MUCH, IN_ALL, ONCE, SLOT, ActionRow, ActionType, Amount, Cost

PARTS = 100  # in which an action that is not of slots can be taken


@dataclass(frozen=True, eq=False)
class ActionOption:
    """A row of the table, or one month of a row of slots."""

    source: ActionRow  # as the table has it
    row: ActionRow  # in full
    steps: int  # the parts in which it can be taken
    is_whole: bool  # it must be taken in full or not at all
    cost: float
    slots: float


def is_divisible(row: ActionRow) -> bool:
    """Whether `size` may use a part of a row. A part would save none of a cost that is paid once."""
    return row.decide == HOW_MUCH and not (row.cost and row.cost.value and row.cost.per == ONCE)


def _without_it(row: ActionRow, model: ClinicModel) -> Floats:
    """The amount with which a row would change nothing."""
    if row.type is ActionType.RETURNS and model.follow_ups:
        return by_day(np.array(model.follow_ups.returns.shares), len(row.amount.values))
    usual = {
        ActionType.NO_SHOWS: model.parameters.no_show,
        ActionType.REMOVALS: model.overall_removal,
        ActionType.OUT_OF_TURN: model.parameters.out_of_turn,
    }
    return np.array([usual.get(row.type, 0)])


def part_of(row: ActionRow, share: float, model: ClinicModel) -> ActionRow:
    """A row with a share of its effect, and of any running cost."""
    if share == 1:
        return row
    usual = _without_it(row, model)
    values = (usual + share * (np.array(row.amount.values) - usual)).round(4)
    cost = replace(row.cost, value=round(share * row.cost.value, 2)) if row.cost and row.cost.per != SLOT else row.cost
    return replace(row, amount=replace(row.amount, values=tuple(values.tolist())), cost=cost)


def _options(row: ActionRow, model: ClinicModel, usual_price: float | None) -> list[ActionOption]:
    outlay, horizon = outlay_of(row, model, usual_price), model.horizon
    cost, slots = 0.0 if outlay.cost is None else float(outlay.cost.sum()), float(outlay.slots.sum())
    if not (is_divisible(row) and slots):
        return [ActionOption(row, row, PARTS, not is_divisible(row), cost, slots)]
    first, last = first_and_last(row, horizon)
    price = row.cost and Cost(round(cost / slots, 2), SLOT, row.cost.currency)
    found = []
    for end, own in zip(horizon.month_ends, outlay.slots.tolist(), strict=True):
        stop = min(end, last) if last.astype("M8[M]") == end.astype("M8[M]") else end
        start = max(end.astype("M8[M]").astype("M8[D]"), first, horizon.start)
        month = replace(row, amount=Amount((own,), IN_ALL), start=start, end=stop, cost=price, ramp_days=0)
        found += [ActionOption(row, month, round(abs(own)), False, cost * own / slots, own)] if own else []
    return found


def options_of(rows: Sequence[ActionRow], model: ClinicModel, usual_price: float | None) -> list[ActionOption]:
    """The options that these rows offer."""
    return [option for row in rows for option in _options(row, model, usual_price)]


def rows_taken(options: Sequence[ActionOption], shares: Floats, model: ClinicModel) -> list[ActionRow]:
    """The actions that take a share of each option. A row whose every month is taken in full stays as it was."""
    found = []
    for source in dict.fromkeys(option.source for option in options):
        own = [
            (option, share) for option, share in zip(options, shares.tolist(), strict=True) if option.source == source
        ]
        parts = [part_of(option.row, share, model) for option, share in own if share]
        found += [source] if all(share == 1 for _, share in own) else parts
    return found

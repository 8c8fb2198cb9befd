"""Holding a table of actions against the clinic: rows that cannot be carried out, and rows that may mislead."""

import itertools
from collections.abc import Sequence

import numpy as np

from slotwise.calibration.actions.accounts import outlay_of
from slotwise.calibration.actions.schedule import action_of, first_and_last
from slotwise.calibration.clinic import Clinic, Origin
from slotwise.common.display import month, percent
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, rows_text
from slotwise.common.wording import setting
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.scenario import Scenario
from slotwise.model.timeline import by_day
from slotwise.reading.actions.rows import IN_ALL, SLOT, ActionRow, ActionTable, ActionType
from slotwise.workdays.calendar import every_day

ROUNDING = 1e-6


def _follow_up_fault(row: ActionRow, model: ClinicModel) -> str | None:
    if (follow_ups := model.follow_ups) is None:
        return f"no follow-ups are planned. Give today's shares who come back as {setting('returns')}"
    if row.type is ActionType.RETURNS:
        usual = np.array(follow_ups.returns.shares)
        if by_day(np.array(row.amount.values), len(usual))[usual == 0].any():
            return "it brings people back after a visit at which all are now discharged, so their gap is not known"
    elif follow_ups.are_shared:
        return "follow-ups share the clinic's slots. Make its type slots"
    elif not np.isfinite(follow_ups.slots_a_day):
        return f"follow-ups have as many slots as they need. Give those that they have as {setting('follow_up_slots')}"
    return None


def _fault(row: ActionRow, model: ClinicModel) -> str | None:
    """Why one row cannot be carried out at this clinic, if it cannot."""
    horizon, classes = model.horizon, model.classes
    first, last = first_and_last(row, horizon)
    if first > horizon.end:
        return f"it starts on {first}, after the horizon ends on {horizon.end}. Give a later {setting('end')}"
    if last < horizon.start:
        return f"it is over on {last}, before the horizon starts on {horizon.start}. Change its dates, or delete it"
    if row.priority and (priority := classes.find(row.priority)) is None:
        return f"there is no class '{row.priority}'. The classes are {listing(classes.names, 20, True)}"
    if row.type is ActionType.REFERRALS and row.priority and not model.referrals.forecast.mix[priority]:
        return f"no referrals are forecast for the class '{row.priority}', so there are none to change"
    if (
        row.type.adds
        and row.amount.per != IN_ALL
        and not np.isin(horizon.dates, every_day(first, min(last, horizon.end))).any()
    ):
        return "its dates have no working day. For a clinic on a closed day, give its slots in all, such as 20"
    if row.type in (ActionType.FOLLOW_UP_SLOTS, ActionType.RETURNS):
        return _follow_up_fault(row, model)
    return None


def _refuse_rivals(table: ActionTable, model: ClinicModel) -> None:
    """Refuse two rows that give one rate two values for the very same dates, as neither could be said to come later."""

    def scope(row: ActionRow) -> tuple[object, ...]:
        return row.type, model.classes.find(row.priority), first_and_last(row, model.horizon)

    for one, other in itertools.combinations([row for row in table.rows if row.type.sets_a_rate], 2):
        if scope(one) == scope(other) and one.amount != other.amount:
            raise SlotwiseError(
                f"{table.source}, rows {one.number} and {other.number}: both set {one.type} for the same dates, to "
                f"{one.amount} and to {other.amount}. Join them in one row, with the value that they reach together."
            )


def _refuse_deep_cuts(table: ActionTable, model: ClinicModel) -> None:
    """Refuse cuts that together take more than the clinic has in some month."""
    horizon, dates = model.horizon, every_day(model.horizon.start, model.horizon.end)
    timeline = Scenario("plan", tuple(action_of(row, model) for row in table.rows)).timeline(model)
    least_factor = np.atleast_2d(by_day(timeline.conditions.referrals, len(dates))).min(axis=0)
    follow_up_slots = by_day(timeline.conditions.more_follow_up_slots, len(dates))
    follow_up_slots += model.follow_ups.slots_a_day if model.follow_ups else 0
    left = {
        # Each row's slots are rounded to whole ones, which can take one too many.
        ActionType.SLOTS: horizon.by_month(horizon.onward, timeline.slots.total) + len(table.rows),
        ActionType.FOLLOW_UP_SLOTS: horizon.by_month(dates, np.minimum(follow_up_slots, 0)),
        ActionType.REFERRALS: horizon.by_month(dates, np.minimum(least_factor, 0)),
    }
    for kind, by_month in left.items():
        if (by_month < -ROUNDING).any():
            cuts = [row.number for row in table.rows if row.type is kind and row.amount.value < 0]
            raise SlotwiseError(
                f"{table.source}, {rows_text(cuts)}: more {kind} are taken away than the clinic has in "
                f"{month(horizon.month_ends[np.argmax(by_month < -ROUNDING)])}. Make the cut smaller."
            )


def refuse_impossible(table: ActionTable, model: ClinicModel) -> None:
    """Raise an error that gives each row which cannot be carried out at this clinic, and why."""
    if faults := [f"{table.source}, row {row.number}: {why}." for row in table.rows if (why := _fault(row, model))]:
        raise SlotwiseError("\n".join(faults))
    _refuse_rivals(table, model)
    _refuse_deep_cuts(table, model)


def _doubts(row: ActionRow, clinic: Clinic, model: ClinicModel) -> list[str]:
    horizon, usual, value, found = model.horizon, model.parameters, row.amount.value, []
    first, last = first_and_last(row, horizon)
    if first < horizon.start:
        found.append(
            "starts before the horizon, and counts only from then. If the file shows it already, it counts twice"
        )
    if last > horizon.end and (row.amount.per == IN_ALL or row.type is ActionType.VALIDATION):
        found.append("is spread over dates that run past the horizon, so only a part of it is counted")
    if row.type is ActionType.NO_SHOWS and value > usual.no_show:
        found.append(
            f"raises no-shows from {percent(usual.no_show)} to {percent(value)}, as its amount is the new rate"
        )
        if clinic.origins.no_show is Origin.ASSUMED:
            found[-1] += f". The file does not show today's rate: give it as {setting('no_show')}"
    if row.type is ActionType.OUT_OF_TURN and value < usual.out_of_turn and not clinic.knows_urgency:
        found.append(
            "makes some who are now seen early wait their turn. Those seen soonest still go first, but the file does "
            f"not say who is urgent, and more may be: give {setting('urgent_share')}"
        )
    if row.type is ActionType.REMOVALS and value > max(model.overall_removal, 0):
        found.append("shortens the list by having more people leave it unseen, which is no gain to them")
    if row.type is ActionType.SLOTS and value < 0 and row.cost and row.cost.value > 0 and row.cost.per != SLOT:
        found.append("cuts slots, but is counted as a cost. If it saves that money, write the cost with a minus sign")
    if row.type is ActionType.SLOTS and value and not outlay_of(row, model, None).slots.any():
        found.append("comes to no whole slot in the horizon")
    return found


def action_warnings(rows: Sequence[ActionRow], clinic: Clinic, model: ClinicModel) -> list[str]:
    """Warnings of rows that may not do what their writer meant."""
    return [f"'{row.name}' (row {row.number}) {doubt}." for row in rows for doubt in _doubts(row, clinic, model)]

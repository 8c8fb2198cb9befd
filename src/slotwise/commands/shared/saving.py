"""A run's plan in the form that `track` reads back."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from slotwise.calibration.actions.schedule import first_and_last
from slotwise.calibration.clinic import Clinic
from slotwise.commands.results.outlook import Contribution
from slotwise.commands.shared.actual_months import actual_months
from slotwise.commands.shared.run_result import RunResult
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.trajectory import Trajectory
from slotwise.reading.actions.rows import IN_ALL, ActionRow
from slotwise.reading.formats.text import readable
from slotwise.settings.saved_fit import SavedProfile
from slotwise.settings.saved_plan import (
    BookingOrder,
    PastMonth,
    PlannedMonth,
    Revision,
    SavedList,
    SlotAssumptions,
)
from slotwise.settings.settings import settings_of
from slotwise.workdays.horizon import Horizon

# These describe one export, or one run. The plan's last day is that of its months.
NOT_CARRIED = ("as_of", "backlog", "backlog_option", "end", "out", "plan", "by", "lists")
DIGITS = 4


def carried_settings(clinic: Clinic) -> dict[str, Any]:
    """The fields of `SavedList` for the settings that the user gave and that still hold for a later export."""
    settings, holidays = clinic.settings, clinic.demand.holidays
    names = [name for name in settings_of("track") if settings.is_given(name) and name not in NOT_CARRIED]
    found = {name: value for name in names if not hasattr(value := getattr(settings, name), "columns")}
    if isinstance(found.get("follow_up_slots"), int):  # a total for the whole horizon
        del found["follow_up_slots"]
    if holidays.country is None:
        found.pop("holidays", None)
    given = {name: value for name, value in found.items() if value is not None}
    as_json = json.loads(readable(json.dumps(given, default=str, ensure_ascii=False)))
    return {"settings": as_json, "holidays": tuple(holidays.listed.tolist())}


def past_months(months: pd.DataFrame) -> tuple[PastMonth, ...]:
    """The months of `actual_months`, with what they do not show left out."""
    frame = months.reindex(columns=["referrals", "seen", "waiting"]).round(1)
    return tuple(PastMonth(month=f"{month:%Y-%m}", **row.dropna().to_dict()) for month, row in frame.iterrows())


def _with_its_dates(row: ActionRow, horizon: Horizon) -> ActionRow:
    """A row with the dates that its blanks stand for, which would mean others in a later horizon."""
    first, last = first_and_last(row, horizon)
    return replace(row, start=first, end=last if row.amount.per == IN_ALL else row.end)


def revision_of(command: str, model: ClinicModel, months: Trajectory, parts: Sequence[Contribution]) -> Revision:
    """A plan's months and actions, as they are saved."""
    horizon, waiting = model.horizon, months.waiting
    rows = [(one.part, one.outlay.slots) for one in parts if isinstance(one.part, ActionRow)]
    columns = {
        "referrals": months.referrals,
        "seen": months.seen,
        "removed": months.removed,
        "slots": months.slots,
        "usual_slots": months.slots - sum(slots for _, slots in rows),
        "waiting": waiting.mean,
        "waiting_low": waiting.low,
        "waiting_high": waiting.high,
    }
    by_month = pd.DataFrame(columns).round(DIGITS).assign(end=horizon.month_ends.tolist())
    return Revision(
        command=command,
        start=horizon.start.item(),
        opening=round(months.opening, DIGITS),
        early_removal=model.parameters.early_removal,
        months=tuple(PlannedMonth(**month) for month in by_month.to_dict("records")),
        actions=tuple(_with_its_dates(row, horizon).cells() for row, _ in rows),
    )


def _order(model: ClinicModel) -> BookingOrder:
    parameters = model.parameters
    booking, leaving = (
        SavedProfile(longest=one.longest, chances=one.chances) if one else None
        for one in (parameters.booking, parameters.leaving)
    )
    return BookingOrder(
        out_of_turn=parameters.out_of_turn,
        out_of_turn_noise=model.uncertainty.out_of_turn,
        urgent_share=parameters.urgent_share,
        booking=booking,
        booking_out_of_turn=parameters.booking.out_of_turn if parameters.booking else 1,
        leaving=leaving,
    )


def saved_list(result: RunResult) -> SavedList | None:
    """The plan of a run that looks ahead; otherwise None."""
    if (outlook := result.outlook) is None or (model := result.model) is None:
        return None
    noise, parts = model.uncertainty, outlook.effect.contributions if outlook.effect else ()
    return SavedList(
        **carried_settings(result.clinic),
        delivery=SlotAssumptions(
            slots=noise.slots,
            monthly_slots=noise.monthly_slots,
            co_movement=noise.co_movement,
            headroom=model.parameters.headroom,
        ),
        order=_order(model),
        referrals_level=reconciliation.level if (reconciliation := result.clinic.demand.reconciliation) else 1,
        past=past_months(actual_months(result)),
        revisions=(revision_of(result.clinic.command, model, outlook.plan, parts),),
    )

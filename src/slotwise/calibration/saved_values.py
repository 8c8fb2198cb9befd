"""Values that `fit` saved in a config. They stand in for an export, and give way to one."""

from dataclasses import replace
from typing import Any

import numpy as np

from slotwise.calibration.fitted import Fit
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.model.demand import Reconciliation
from slotwise.model.parameters import LeadTime, ParameterUncertainty, QueueParameters
from slotwise.model.wait_profile import BookingProfile, WaitProfile
from slotwise.reading.values.priorities import Classes
from slotwise.settings.saved_fit import RATES, SavedFit
from slotwise.settings.settings import Settings
from slotwise.workdays.calendar import ONE_DAY, YEAR, day

LONGEST_UNCHANGED = 7 * ONE_DAY


def _profiles(parameters: QueueParameters) -> dict[str, dict[str, list[Any]]]:
    profiles = {"leaving": parameters.leaving, "booking": parameters.booking}
    return {name: {"longest": list(one.longest), "chances": list(one.chances)} for name, one in profiles.items() if one}


def record_of(fit: Fit, classes: Classes, values: dict[str, Any]) -> dict[str, Any]:
    """The record of a fit, as a config holds it under `fitted`, for those `values` of the settings."""
    leads = zip(classes.names, fit.parameters.leads, strict=False)
    change = fit.model.reconciliation or Reconciliation(fit.date)
    return {
        "up_to": str(fit.date),
        "capacity_days": YEAR,
        "counts_missed": fit.visits.missed > 0,
        "grade": fit.grade,
        "values": dict(values),
        "slots_noise": min(fit.uncertainty.slots, 1),
        "monthly_slots_noise": fit.uncertainty.monthly_slots,
        "co_movement": fit.uncertainty.co_movement,
        "referral_level": change.level,
        "referral_seasons": change.seasons,
        "one_offs": list(fit.one_offs),
        "early_removal": fit.parameters.early_removal,
        **_profiles(fit.parameters),
        "seen_soonest": fit.seen_soonest,
        "headroom": fit.headroom,
        "out_of_turn": fit.parameters.out_of_turn,
        "lead_days": {name: [wait.length for wait in lead.waits] for name, lead in leads if lead},
        "queue_shares": dict(zip(classes.names, fit.parameters.queue_shares, strict=False)),
    }


def with_saved_parameters(parameters: QueueParameters, saved: SavedFit, classes: Classes) -> QueueParameters:
    """The parameters, with a saved fit's lead times, priorities and wait profiles.

    A class that the fit did not know has no lead time, and no priority.
    """
    days = {classes.find(name): own for name, own in saved.lead_days.items()}
    shares = {classes.find(name): own for name, own in saved.queue_shares.items()}
    each = range(len(classes.names))
    leads = tuple(LeadTime.of_days(*days.get(m, ())) for m in each)
    queue_shares = tuple(shares.get(m, 1.0) for m in each) if shares else ()
    booking = BookingProfile(**dict(saved.booking), out_of_turn=saved.out_of_turn) if saved.booking else None
    found = replace(parameters, leads=leads if any(leads) else (), queue_shares=queue_shares, booking=booking)
    if "removal" not in saved.values:  # it has been given since
        return found
    leaving = WaitProfile(**dict(saved.leaving)) if saved.leaving else None
    return replace(found, early_removal=saved.early_removal, leaving=leaving)


def saved_slots_noise(saved: SavedFit) -> ParameterUncertainty:
    """A saved fit's uncertainty in the number seen."""
    return ParameterUncertainty(
        slots=saved.slots_noise, monthly_slots=saved.monthly_slots_noise, co_movement=saved.co_movement
    )


def saved_reconciliation(saved: SavedFit) -> Reconciliation:
    """A saved fit's change to the forecast of referrals."""
    return Reconciliation(day(saved.up_to), saved.referral_level, saved.referral_seasons)


def _left_as_they_are(settings: Settings, saved: SavedFit, fit: Fit) -> list[str]:
    now = {"capacity": fit.capacity, "no_show": fit.visits.no_show}
    now |= {"removal": fit.parameters.removal, "out_of_turn": fit.parameters.out_of_turn}
    kept = {name: getattr(settings, name) for name in RATES if name in saved.values}
    kept = ({} if saved.capacity in (None, fit.slots) else {"capacity": saved.capacity}) | kept
    differ = [
        f"{name} is {value:g} there and {now[name]:g} in the file" for name, value in kept.items() if value != now[name]
    ]
    if not differ:
        return []
    return [
        f"The config was fitted to the list up to {saved.up_to}, and does not show whether it has been edited, so its "
        f"values stand: {listing(differ)}. Delete those lines, or run `fit` again, to follow the file."
    ]


def saved_notes(settings: Settings, fit: Fit | None, start: np.datetime64, uses_its_list: bool) -> list[str]:
    """Notes on which saved values were used, whenever that could surprise."""
    saved, found = settings.fitted, []
    if saved is None:
        return []
    if fit and saved.may_be_edited:
        found += _left_as_they_are(settings, saved, fit)
    elif fit and saved.values and fit.date != day(saved.up_to):
        found.append(
            f"The config was fitted to the list up to {saved.up_to}. The file's own figures, up to {fit.date}, were "
            "used in place of those that `fit` saved. Any that you have changed stand."
        )
    elif not fit and saved.values:
        found.append(f"The config's figures were fitted to the list up to {saved.up_to}, and are used as saved.")
    if uses_its_list and "backlog" in saved.values and start - day(saved.up_to) > LONGEST_UNCHANGED:
        found.append(
            f"The config's list is that of {saved.up_to}, and lacks those referred since. Give the list of {start} as "
            f"{setting('backlog')}."
        )
    return found

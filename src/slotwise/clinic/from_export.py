"""What a clinic's own export supplies, where the settings leave it open."""

from dataclasses import dataclass

import numpy as np

from slotwise.clinic.activity import Export, export_before, shows_patients_seen
from slotwise.clinic.capacity.terms import ASK_FOR_SLOTS
from slotwise.clinic.fitted import Fit, dated_backlog, fit_of, last_list
from slotwise.clinic.inputs.inputs import Inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.completeness import ask_for_short_waiters
from slotwise.reading.records import Activity, PatientActivity, PeriodActivity, Referrals
from slotwise.simulation.fitting import LEAST_CENSUSES
from slotwise.workdays.calendar import ONE_DAY

RATES = ("removal", "out_of_turn", "removal_noise", "out_of_turn_noise")


@dataclass(frozen=True)
class FromExport:
    fit: Fit | None = None  # its rates stand wherever none is given
    backlog: Referrals | None = None
    slots: int | None = None
    notes: tuple[str, ...] = ()


def _list_is_too_new(backlog: Referrals, start: np.datetime64) -> bool:
    """As when the config that `fit` wrote, with today's list, is given to a back-test."""
    return backlog.left is None and bool((backlog.dates > start).any())


def _in_place_of_the_list_given(start: np.datetime64) -> str:
    return f"{setting('backlog')} has people referred after {start}, so the file's own list then was used."


def _list_alone(inputs: Inputs, export: Export, start: np.datetime64) -> FromExport:
    """Without those seen, slots cannot be told from removals, so neither is fitted."""
    real = export.real
    note = f"The file does not count patients seen, so only its list of {real.censuses[-1].date} was taken from it."
    backlog = dated_backlog(inputs.demand, last_list(real, inputs.habits), start)
    return FromExport(backlog=backlog, notes=(*export.notes, note))


def _slots(inputs: Inputs, fit: Fit, years: float) -> int | None:
    """If the file shows no missed appointments, those that the user's no-show rate implies are added."""
    attending = 1 if fit.visits.missed else 1 - inputs.settings.no_show
    return max(1, round(fit.slots * years / attending)) if fit.visits.seen else None


def _why_no_slots(activity: Activity) -> SlotwiseError:
    if isinstance(activity, PeriodActivity) and activity.without_seen:
        return activity.without_seen
    return SlotwiseError(f"The export shows nobody seen in the last year. {ASK_FOR_SLOTS}")


def from_export(inputs: Inputs, start: np.datetime64, years: float | None, slots_are_vital: bool = False) -> FromExport:
    """From the rows before `start`. The slots are for so many `years`; with None, they are not wanted."""
    activity, needs_slots = inputs.demand.referrals.activity, years is not None and not inputs.slots.are_known
    ask_for_short_waiters(inputs.backlog, inputs.demand.referrals, start)
    if activity is None:
        return FromExport()
    found = _from_activity(inputs, activity, start, years if needs_slots else None)
    if needs_slots and slots_are_vital and found.slots is None and (found.fit or not shows_patients_seen(activity)):
        raise _why_no_slots(activity)
    return found


def _from_activity(inputs: Inputs, activity: Activity, start: np.datetime64, years: float | None) -> FromExport:
    settings = inputs.settings
    is_too_new = _list_is_too_new(inputs.backlog, start)
    needs_list = settings.backlog is None or is_too_new or inputs.demand.referrals.includes_backlog
    shows_missed = isinstance(activity, PatientActivity) and len(activity.missed.dates) > 0
    needs_rates = not settings.model_fields_set.issuperset((*RATES, "no_show") if shows_missed else RATES)
    if not (needs_list or years or needs_rates):
        return FromExport()
    if isinstance(activity, PatientActivity) and not activity.is_dated and start <= activity.as_of:
        return FromExport(notes=(f"The file does not say when people left the list, so that of {start} is not known.",))
    export = export_before(inputs.demand, activity, start)
    if len(export.real.censuses) < LEAST_CENSUSES:
        note = f"The file shows the list on fewer than {LEAST_CENSUSES} dates before {start}, too few to fit."
        return FromExport(notes=(note,))
    if not shows_patients_seen(activity):
        return _list_alone(inputs, export, start) if needs_list else FromExport()
    fit, notes = fit_of(export, inputs.targets), list(export.notes)
    if is_too_new:
        notes.append(_in_place_of_the_list_given(start))
    if needs_list and start - fit.date > 7 * ONE_DAY:
        notes.append(f"The file's last list is that of {fit.date}. It is taken to be the same on {start}.")
    return FromExport(
        fit=fit,
        backlog=dated_backlog(inputs.demand, fit.backlog, start) if needs_list else None,
        slots=_slots(inputs, fit, years) if years else None,
        notes=tuple(notes),
    )


def list_from_export(inputs: Inputs, start: np.datetime64) -> FromExport:
    """`solve` keeps the paper's problem, so it takes an export's list only in place of one that does not fit."""
    demand = inputs.demand
    if not _list_is_too_new(inputs.backlog, start) or (activity := demand.referrals.activity) is None:
        return FromExport()
    real = export_before(demand, activity, start).real.until(start - ONE_DAY)
    backlog = last_list(real, inputs.habits) if real.censuses else np.zeros((len(inputs.weights), 1))
    return FromExport(backlog=dated_backlog(demand, backlog, start), notes=(_in_place_of_the_list_given(start),))

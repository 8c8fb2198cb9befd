"""What a clinic's own export supplies, where the settings leave it open."""

from dataclasses import dataclass

import numpy as np

from slotwise.clinic.activity import export_before, shows_patients_seen
from slotwise.clinic.fitted import Fit, dated_backlog, fit_of, last_list
from slotwise.clinic.inputs.inputs import Inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.records import Referrals
from slotwise.simulation.fitting import LEAST_CENSUSES
from slotwise.simulation.real_list import RealList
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


def _list_alone(inputs: Inputs, real: RealList, start: np.datetime64) -> FromExport:
    """Without those seen, slots cannot be told from removals, so neither is fitted."""
    note = f"The file does not count patients seen, so only its list of {real.censuses[-1].date} was taken from it."
    return FromExport(backlog=dated_backlog(inputs.demand, last_list(real, inputs.habits), start), notes=(note,))


def from_export(inputs: Inputs, start: np.datetime64, years: float | None, slots_are_vital: bool = False) -> FromExport:
    """From the rows before `start`. The slots are for so many `years`; with None, they are not wanted."""
    settings = inputs.settings
    needs_list = settings.backlog is None or _list_is_too_new(inputs.backlog, start)
    needs_slots = years is not None and not inputs.slots.are_known
    needs_rates = not settings.model_fields_set.issuperset(RATES)
    try:
        activity = inputs.demand.referrals.activity if needs_list or needs_slots or needs_rates else None
    except SlotwiseError as error:
        if needs_slots and slots_are_vital:
            raise
        return FromExport(notes=(f"The list could not be taken from the file. {error.message}",))
    if activity is None:
        return FromExport()
    export = export_before(inputs.demand, activity, start)
    if len(export.real.censuses) < LEAST_CENSUSES:
        note = f"The file shows the list on fewer than {LEAST_CENSUSES} dates before {start}, too few to fit."
        return FromExport(notes=(note,))
    if not shows_patients_seen(activity):
        return _list_alone(inputs, export.real, start) if needs_list else FromExport()
    fit, notes = fit_of(export, inputs.targets), list(export.notes)
    if needs_list and settings.backlog is not None:
        notes.append(_in_place_of_the_list_given(start))
    if needs_list and start - fit.date > 7 * ONE_DAY:
        notes.append(f"The file's last list is that of {fit.date}. It is taken to be the same on {start}.")
    return FromExport(
        fit=fit,
        backlog=dated_backlog(inputs.demand, fit.backlog, start) if needs_list else None,
        slots=max(1, round(fit.slots * years / (1 - settings.no_show))) if needs_slots and years else None,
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

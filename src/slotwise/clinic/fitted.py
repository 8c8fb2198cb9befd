"""A clinic as its own export shows it: today's list, last year's slots, and the rates that fit."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slotwise.clinic.activity import Export, export_before, shows_patients_seen
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.result import Fit
from slotwise.clinic.reuse import Step
from slotwise.common.arrays import Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.rounding import apportion
from slotwise.common.wording import setting
from slotwise.reading.referrals import Referrals
from slotwise.simulation.fitting import (
    LEAST_CENSUSES,
    Trial,
    doubt_about,
    fit_habits,
    held_back,
    shows_waits,
    usual_cut,
)
from slotwise.simulation.real_list import RealList
from slotwise.workdays.calendar import ONE_DAY

USUAL_WAIT_DAYS = 126
RATES = ("removal", "out_of_turn", "removal_noise", "out_of_turn_noise")
FITTING = Step[Fit](most_kept=4)
TRIALS = Step[Trial | None](most_kept=8)


def _wait_of_interest(clinic: Clinic) -> int:
    """In calendar days: the first target's, or 18 weeks."""
    waits = [target.wait for _, target in clinic.targets.lists if target.share is not None]
    waits += [target.wait for _, target in clinic.targets.access]
    return round(waits[0].length * {"d": 1, "w": 7, "wd": 7 / 5}[waits[0].unit]) if waits else USUAL_WAIT_DAYS


def _whole_people(backlog: Floats) -> Floats:
    rows = [apportion(round(row.sum()), row) if row.sum() >= 0.5 else 0 * row for row in backlog]
    return np.array(rows, dtype=float)


def _seen_a_year(real: RealList) -> int:
    return round(real.until(real.censuses[-1].date).seen[-365:].mean() * 365)


def _untested_fit(real: RealList) -> Fit:
    habits = fit_habits(real)
    return Fit(
        habits=habits,
        doubt=doubt_about(real, habits),
        slots=_seen_a_year(real),
        date=real.censuses[-1].date,
        backlog=_whole_people(real.backlog(real.censuses[-1], habits)),
        trial=None,
        days_of_record=int((real.censuses[-1].date - real.censuses[0].date).astype(int)),
        knows_waits=shows_waits(real),
    )


def fit_of(clinic: Clinic, export: Export, cut: np.datetime64 | None = None) -> Fit:
    real, wait = export.real, _wait_of_interest(clinic)
    fit = FITTING.reused(partial(_untested_fit, real), of=real)
    cut = usual_cut(real) if cut is None else cut
    if cut is None:
        return fit
    return replace(fit, trial=TRIALS.reused(partial(held_back, real, cut, wait), cut, wait, of=real))


def dated_backlog(clinic: Clinic, backlog: Floats, start: np.datetime64) -> Referrals:
    """With the same times waited on the morning of `start`."""
    priority, cohort = np.nonzero(backlog)
    dates, zeros = start - (backlog.shape[1] - 1 - cohort) * ONE_DAY, np.zeros(len(cohort), dtype=np.int64)
    labels = np.array(clinic.classes.names, dtype=object)[priority]
    return Referrals(
        clinic.referrals.source, dates, zeros, labels, backlog[priority, cohort], zeros, None, "day", {}, ()
    )


def _list_is_too_new(clinic: Clinic, start: np.datetime64) -> bool:
    """As when the config that `fit` wrote, with today's list, is given to a back-test."""
    return clinic.backlog.left is None and bool((clinic.backlog.dates > start).any())


def _with_last_list(clinic: Clinic, real: RealList, start: np.datetime64) -> Clinic:
    """Without those seen, slots cannot be told from removals, so neither is fitted."""
    census = real.censuses[-1]
    backlog = dated_backlog(clinic, _whole_people(real.backlog(census, clinic.habits)), start)
    note = f"The file does not count patients seen, so only its list of {census.date} was taken from it."
    return replace(clinic, backlog=backlog, notes=(*clinic.notes, note), taken_from_file=("backlog",))


class Fitted(NamedTuple):
    clinic: Clinic
    fit: Fit | None = None


def with_export(clinic: Clinic, start: np.datetime64, years: float = 1) -> Fitted:
    """Fills in what the settings leave open from the export before `start`. The slots are for so many years."""
    settings = clinic.settings
    needs_list = settings.backlog is None or _list_is_too_new(clinic, start)
    needs_slots = not clinic.has_slots and clinic.command != "size"
    open_rates = [name for name in RATES if name not in settings.model_fields_set]
    try:
        activity = clinic.referrals.activity if needs_list or needs_slots or open_rates else None
    except SlotwiseError as error:
        if needs_slots and clinic.command == "plan":
            raise
        return Fitted(
            replace(clinic, notes=(*clinic.notes, f"The list could not be taken from the file. {error.message}"))
        )
    if activity is None:
        return Fitted(clinic)
    export = export_before(clinic, activity, start)
    if len(export.real.censuses) < LEAST_CENSUSES:
        note = f"The file shows the list on fewer than {LEAST_CENSUSES} dates before {start}, too few to fit."
        return Fitted(replace(clinic, notes=(*clinic.notes, note)))
    if not shows_patients_seen(activity):
        return Fitted(_with_last_list(clinic, export.real, start) if needs_list else clinic)
    fit = fit_of(clinic, export)
    rates = dict(
        zip(RATES, (fit.habits.removal, fit.habits.out_of_turn, fit.doubt.removal, fit.doubt.out_of_turn), strict=True)
    )
    taken: dict[str, float] = {name: rates[name] for name in open_rates}
    if needs_slots:
        taken["capacity"] = max(1, round(fit.slots * years / (1 - settings.no_show)))
    notes = [*clinic.notes, *export.notes]
    if needs_list and settings.backlog is not None:
        notes.append(f"{setting('backlog')} has people referred after {start}, so the file's own list then was used.")
    if needs_list and start - fit.date > 7 * ONE_DAY:
        notes.append(f"The file's last list is that of {fit.date}. It is taken to be the same on {start}.")
    clinic = replace(
        clinic,
        settings=settings.model_copy(update=taken),
        backlog=dated_backlog(clinic, fit.backlog, start) if needs_list else clinic.backlog,
        notes=tuple(notes),
        taken_from_file=(*taken, *(["backlog"] if needs_list else [])),
    )
    return Fitted(clinic, fit)


def with_list_at(clinic: Clinic, start: np.datetime64) -> Clinic:
    """`solve` keeps the paper's problem, so it takes an export's list only in place of one that does not fit."""
    if not _list_is_too_new(clinic, start) or (activity := clinic.referrals.activity) is None:
        return clinic
    real, backlog = (
        export_before(clinic, activity, start).real.until(start - ONE_DAY),
        np.zeros((len(clinic.weights), 1)),
    )
    if real.censuses:
        backlog = _whole_people(real.backlog(real.censuses[-1], clinic.habits))
    note = f"{setting('backlog')} has people referred after {start}, so the file's own list then was used."
    return replace(clinic, backlog=dated_backlog(clinic, backlog, start), notes=(*clinic.notes, note))

"""`fit`: match the model to a clinic's real list, and try it on months that it has not seen."""

import itertools

import numpy as np

from slotwise.clinic.activity import Export, export_before, shows_patients_seen
from slotwise.clinic.clinic import Clinic
from slotwise.clinic.fitted import fit_of
from slotwise.clinic.result import FitResult, Flow
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import any_settings, setting
from slotwise.reading.tables.dates import LAST_DAY
from slotwise.simulation.fitting import LEAST_CENSUSES
from slotwise.workdays.calendar import ONE_DAY, day


def _flows(export: Export) -> tuple[Flow, ...]:
    real, found = export.real, []
    for before, after in itertools.pairwise(real.censuses):
        days = slice(*(int((census.date - real.start).astype(int)) + 1 for census in (before, after)))
        referred, seen = float(real.referred[:, days].sum()), float(real.seen[days].sum())
        removed = None if export.removed is None else float(export.removed[days].sum())
        unexplained = before.size + referred - seen - (removed or 0) - after.size
        found.append(Flow(after.date, referred, seen, removed, after.size, unexplained))
    return tuple(found)


def _checked_cut(clinic: Clinic, export: Export) -> np.datetime64 | None:
    dates = [census.date for census in export.real.censuses]
    if len(dates) < LEAST_CENSUSES:
        raise SlotwiseError(
            f"{clinic.referrals.source} shows the list on {len(dates)} of the {LEAST_CENSUSES} or more dates that a "
            "fit needs. Export a longer time: two years is best."
        )
    if clinic.settings.cut is None:
        return None
    cut, earliest = day(clinic.settings.cut), dates[LEAST_CENSUSES - 1] + ONE_DAY
    if not earliest <= cut <= dates[-1]:
        raise SlotwiseError(
            f"{setting('cut')} ({cut}) must be from {earliest} to {dates[-1]}, to leave months on both sides."
        )
    return cut


def fit_clinic(clinic: Clinic, progress: Progress = quietly) -> FitResult:
    activity = clinic.referrals.activity
    if activity is None or not shows_patients_seen(activity):
        raise SlotwiseError(
            f"{clinic.referrals.source} does not show what became of its referrals. A fit needs the number seen and "
            "the number waiting by week or month, or a row per referral with the date seen. "
            f"Name those columns with {any_settings('seen_column', 'waiting_column')}."
        )
    progress("Fitting", 0, 1)
    export = export_before(clinic, activity, day(LAST_DAY))
    fit = fit_of(clinic, export, _checked_cut(clinic, export))
    return FitResult(clinic, fit, _flows(export), (*clinic.notes, *export.notes))

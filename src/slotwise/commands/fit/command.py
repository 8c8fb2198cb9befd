"""`fit`: match the model to a clinic's real list, and try it on months that it has not seen."""

import itertools

import numpy as np

from slotwise.calibration.activity import ExportHistory, export_before, shows_patients_seen
from slotwise.calibration.assembly import assemble
from slotwise.calibration.fitted import fit_of
from slotwise.calibration.fitting.list_history import LEAST_CENSUSES
from slotwise.calibration.follow_ups import follow_up_reading_warnings
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.fit.result import FitRun, Flow
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import any_settings, setting
from slotwise.reading.records import PatientActivity, PeriodActivity
from slotwise.reading.values.dates import LAST_DAY
from slotwise.workdays.calendar import ONE_DAY, day


def _flows(export: ExportHistory) -> tuple[Flow, ...]:
    real, found = export.real, []
    for before, after in itertools.pairwise(real.censuses):
        days = slice(*(int((census.date - real.start).astype(int)) + 1 for census in (before, after)))
        referred, seen = float(real.referred[:, days].sum()), float(real.seen[days].sum())
        removed = None if export.removed is None else float(export.removed[days].sum())
        unexplained = before.size + referred - seen - (removed or 0) - after.size
        found.append(Flow(after.date, referred, seen, removed, after.size, unexplained))
    return tuple(found)


def _checked_cut(inputs: Inputs, export: ExportHistory) -> np.datetime64 | None:
    source, dates = inputs.demand.referrals.source, [census.date for census in export.real.censuses]
    if len(dates) < LEAST_CENSUSES:
        raise SlotwiseError(
            f"{source} shows the list on {len(dates)} of the {LEAST_CENSUSES} or more dates that a "
            "fit needs. Export a longer time: two years is best."
        )
    if inputs.settings.cut is None:
        return None
    cut, earliest = day(inputs.settings.cut), dates[LEAST_CENSUSES - 1] + ONE_DAY
    if not earliest <= cut <= dates[-1]:
        raise SlotwiseError(
            f"{setting('cut')} ({cut}) must be from {earliest} to {dates[-1]}, to leave months on both sides."
        )
    return cut


def run_fit(inputs: Inputs, progress: Progress = quietly) -> FitRun:
    """Run `fit`: match the model to an export's real list, and test it on the export's own past."""
    referrals = inputs.demand.referrals
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to fit to. Check that the export finished.")
    activity = referrals.activity
    if isinstance(activity, PeriodActivity) and activity.without_seen:
        raise activity.without_seen
    if isinstance(activity, PatientActivity) and activity.is_dated and not shows_patients_seen(activity):
        raise SlotwiseError(f"{referrals.source} shows nobody seen by {activity.as_of}. Export a longer time.")
    if activity is None or not shows_patients_seen(activity):
        raise SlotwiseError(
            f"{referrals.source} does not show what became of its referrals. A fit needs the number seen and "
            "the number waiting by week or month, or a row per referral with the date seen. "
            f"Name those columns with {any_settings('seen_column', 'waiting_column')}."
        )
    progress("Fitting", 0, 1)
    export = export_before(inputs.demand, activity, day(LAST_DAY))
    fit = fit_of(inputs, export, _checked_cut(inputs, export))
    warnings = follow_up_reading_warnings(inputs, are_planned=fit.follow_ups is not None)
    notes = (*inputs.notes, *warnings, *export.notes)
    return FitRun(assemble(inputs), fit, _flows(export), (*referrals.doubts, *warnings), notes)

"""What a clinic's own export supplies, where the settings leave it open."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.activity import ExportHistory, export_before, shows_patients_seen
from slotwise.calibration.capacity.terms import ASK_FOR_SLOTS
from slotwise.calibration.clinic import Origin
from slotwise.calibration.fitted import Fit, fit_of, whole_people
from slotwise.calibration.fitting.baseline_capacity import CLOSURE_DAYS
from slotwise.calibration.fitting.list_history import LEAST_CENSUSES, ListHistory
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.saved_values import LONGEST_UNCHANGED, saved_notes, saved_slots_noise
from slotwise.calibration.waiting import CountedList
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.model.parameters import ParameterUncertainty
from slotwise.reading.closures import date_range
from slotwise.reading.completeness import ask_for_short_waiters
from slotwise.reading.records import Activity, PatientActivity, PeriodActivity, Referrals
from slotwise.workdays.calendar import FIFTY_TWO_WEEKS, ONE_DAY, YEAR, day

LONGEST_UNWARNED = 32 * ONE_DAY  # between a file's last list and the horizon


@dataclass(frozen=True)
class FoundSlots:
    """The slots that an export or a saved fit shows for a horizon, and how sure they are."""

    total: int
    origin: Origin
    noise: ParameterUncertainty  # of which the parts on the slots count
    headroom: float  # as in `QueueParameters`
    years: float  # that the total is for


@dataclass(frozen=True)
class FromExport:
    """What was taken from an export: its fit, its list and its slots, wherever they were wanted."""

    fit: Fit | None = None  # its rates stand wherever none is given
    backlog: CountedList | None = None
    slots: FoundSlots | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _list_is_too_new(backlog: Referrals, start: np.datetime64) -> bool:
    """Whether a backlog has people referred after `start`, as when today's list is given to a back-test."""
    return backlog.left is None and bool((backlog.dates > start).any())


def _in_place_of_the_list_given(inputs: Inputs, start: np.datetime64) -> list[str]:
    if not (inputs.settings.is_given("backlog") and _list_is_too_new(inputs.backlog, start)):
        return []
    return [f"{setting('backlog')} has people referred after {start}, so the file's own list then was used."]


def _last_list(inputs: Inputs, real: ListHistory, start: np.datetime64) -> CountedList:
    backlog = (
        real.backlog(real.censuses[-1], inputs.parameters) if real.censuses else np.zeros((len(inputs.weights), 1))
    )
    return CountedList(start, whole_people(backlog))


def _list_alone(inputs: Inputs, export: ExportHistory, start: np.datetime64) -> FromExport:
    """Take only the list from an export.

    Without those seen, slots cannot be told from removals, so neither is fitted.
    """
    real = export.real
    note = f"The file does not count patients seen, so only its list of {real.censuses[-1].date} was taken from it."
    return FromExport(backlog=_last_list(inputs, real, start), notes=(*export.notes, note))


def _why_no_slots(activity: Activity, fit: Fit | None) -> SlotwiseError:
    if isinstance(activity, PeriodActivity) and activity.without_seen:
        return activity.without_seen
    if fit and fit.visits.seen:
        return SlotwiseError(
            "The export does not show the clinic's slots: it has under four typical weeks, once its earliest referrals "
            f"were being seen. Export it from an earlier date, with everyone seen or waiting since. {ASK_FOR_SLOTS}"
        )
    if fit is None and shows_patients_seen(activity):
        return SlotwiseError(
            "The export counts those seen, but that shows the clinic's slots only beside the list's size on "
            f"{LEAST_CENSUSES} dates or more, such as the ends of months. Add those. {ASK_FOR_SLOTS}"
        )
    return SlotwiseError(f"The export shows nobody seen in the last year. {ASK_FOR_SLOTS}")


def with_slots(inputs: Inputs, found: FromExport, start: np.datetime64, years: float) -> FromExport:
    """What was found in the export, with its slots for so many `years` if these inputs give none."""
    return replace(found, slots=None if inputs.slots.are_known else slots_for(inputs, found.fit, start, years))


def _completed(inputs: Inputs, found: FromExport, start: np.datetime64, years: float | None) -> FromExport:
    """What was found in the export, with the slots and with notes on what a saved fit supplies."""
    slots = None if years is None else with_slots(inputs, found, start, years).slots
    uses_its_list = found.backlog is None or inputs.demand.referrals.includes_backlog
    return replace(
        found, slots=slots, notes=(*found.notes, *saved_notes(inputs.settings, found.fit, start, uses_its_list))
    )


def from_export(inputs: Inputs, start: np.datetime64, years: float | None, slots_are_vital: bool = False) -> FromExport:
    """Take what the settings leave open from an export's rows before `start`.

    The slots are for so many `years`; with None, they are not wanted.
    """
    activity = inputs.demand.referrals.activity
    found = _completed(inputs, _from_activity(inputs, activity, start) if activity else FromExport(), start, years)
    saved = inputs.settings.fitted
    is_saved = saved and saved.supplied("backlog")  # if so it is whole, and a note gives its date
    if saved and is_saved and found.backlog is None and _list_is_too_new(inputs.backlog, start):
        raise SlotwiseError(
            f"The config's list is that of {saved.up_to}, which is after {start}. Give the list of that day as "
            f"{setting('backlog')}, or use the export that was fitted."
        )
    if not is_saved and (found.backlog is None or inputs.settings.is_given("backlog")):
        ask_for_short_waiters(inputs.backlog, inputs.demand.referrals, start)
    lacks_slots = slots_are_vital and found.slots is None and not inputs.slots.are_known
    is_table = isinstance(activity, PeriodActivity)
    if activity and lacks_slots and (found.fit or found.backlog or is_table or not shows_patients_seen(activity)):
        raise _why_no_slots(activity, found.fit)
    return found


def _from_activity(inputs: Inputs, activity: Activity, start: np.datetime64) -> FromExport:
    has_list = inputs.settings.is_given("backlog") and inputs.settings.backlog is not None
    needs_list = not has_list or _list_is_too_new(inputs.backlog, start) or inputs.demand.referrals.includes_backlog
    if isinstance(activity, PatientActivity) and not activity.is_dated and start <= activity.as_of:
        return FromExport(notes=(f"The file does not say when people left the list, so that of {start} is not known.",))
    export = export_before(inputs.demand, activity, start)
    if len(export.real.censuses) < LEAST_CENSUSES:
        note = f"The file shows the list on fewer than {LEAST_CENSUSES} dates before {start}, too few to fit."
        if not (needs_list and export.real.censuses):
            return FromExport(notes=(note,))
        unfitted = (
            f"{note} People are therefore taken to be seen in turn, which few clinics manage, so the longest waits "
            "are probably longer than shown. Add earlier months."
        )
        return FromExport(backlog=_last_list(inputs, export.real, start), warnings=(unfitted,))
    if not shows_patients_seen(activity):
        return _list_alone(inputs, export, start) if needs_list else FromExport()
    fit = fit_of(inputs, export)
    notes = [*export.notes, *_in_place_of_the_list_given(inputs, start)]
    frozen, warnings = f"The file's last list is that of {fit.date}. It is taken to be the same on {start}.", []
    if needs_list and start - fit.date > LONGEST_UNWARNED and inputs.command in ("plan", "size"):
        warnings.append(f"{frozen} If it is growing, that flatters every figure: leave out {setting('start')}.")
    elif needs_list and start - fit.date > LONGEST_UNCHANGED:
        notes.append(frozen)
    backlog = CountedList(start, fit.backlog) if needs_list else None
    return FromExport(fit=fit, backlog=backlog, notes=tuple(notes), warnings=tuple(warnings))


def list_from_export(inputs: Inputs, start: np.datetime64, years: float) -> FromExport:
    """Take what `solve` needs from an export.

    It keeps the paper's problem, so it takes the export's list only in place of one of another date.
    """
    saved, activity, found = inputs.settings.fitted, inputs.demand.referrals.activity, FromExport()
    is_of_another_date = saved and "backlog" in saved.values and day(saved.up_to) + ONE_DAY != start
    if activity and (is_of_another_date or _list_is_too_new(inputs.backlog, start)):
        real = export_before(inputs.demand, activity, start).real.until(start - ONE_DAY)
        note = f"{setting('backlog')} is not the list of {start}, so the file's own list then was used."
        found = FromExport(backlog=_last_list(inputs, real, start), notes=(note,))
    found = _completed(inputs, found, start, years)
    return replace(found, slots=found.slots and replace(found.slots, headroom=1))


def _closed_days(inputs: Inputs, fit: Fit, start: np.datetime64, years: float) -> int:
    """The days of long closures ahead, unless the fitted rate already has the same closure of last year in it."""
    known, counted = fit.model.known, fit.model.baseline.counted
    long = [dates for dates in map(date_range, inputs.settings.closed) if len(dates) >= CLOSURE_DAYS]
    dates = np.unique(np.concatenate([np.zeros(0, dtype="M8[D]"), *long]))
    dates = dates[(start <= dates) & (dates < start + round(years * YEAR) * ONE_DAY)]
    empty_last_year = known.start + np.flatnonzero(counted & (known.seen <= 0))
    is_counted = np.isin(dates - FIFTY_TWO_WEEKS * ONE_DAY, empty_last_year)
    return 0 if len(dates) and is_counted.mean() > 0.75 else len(dates)


def _total(inputs: Inputs, slots: float, counts_missed: bool) -> int:
    """The slots as a whole number.

    If no missed appointments were counted, those that the user's no-show rate implies are added.
    """
    return max(1, round(slots / (1 if counts_missed else 1 - inputs.settings.no_show)))


def slots_for(inputs: Inputs, fit: Fit | None, start: np.datetime64, years: float) -> FoundSlots | None:
    """The slots for so many `years` from `start`, from a saved fit or the export; None if neither shows them."""
    saved = inputs.settings.fitted
    if saved and saved.capacity is not None and (fit is None or saved.may_be_edited and saved.capacity != fit.slots):
        slots = saved.capacity * years * YEAR / saved.capacity_days
        noise = fit.uncertainty if fit else saved_slots_noise(saved)
        return FoundSlots(_total(inputs, slots, saved.counts_missed), Origin.SAVED, noise, saved.headroom, years)
    if fit is None or not fit.visits.seen or not fit.model.baseline.is_known:
        return None
    slots = fit.capacity * (years - _closed_days(inputs, fit, start, years) / YEAR)
    return FoundSlots(_total(inputs, slots, fit.visits.missed > 0), Origin.FILE, fit.uncertainty, fit.headroom, years)

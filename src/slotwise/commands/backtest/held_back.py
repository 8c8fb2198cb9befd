"""The years that a back-test holds back, and the clinic as it was known before them."""

from dataclasses import replace

import numpy as np

from slotwise.calibration.activity import export_before
from slotwise.calibration.assembly import Assumed, assemble
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.demand import Demand, before
from slotwise.calibration.fitting.census import Census
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs, without_settings
from slotwise.commands.shared.horizons import years_in
from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.reading.values.priorities import default_weights
from slotwise.workdays.calendar import ONE_DAY, add_months, day, to_month_end
from slotwise.workdays.horizon import Horizon


def held_back_days(inputs: Inputs) -> tuple[np.datetime64, np.datetime64]:
    """The first and last dates that a back-test holds back; an error if the history does not cover them."""
    settings, referrals = inputs.settings, inputs.demand.referrals
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to test on.")
    last = referrals.period_ends.max()
    if settings.end and day(settings.end) > last + 4 * ONE_DAY:
        raise SlotwiseError(
            f"{setting('end')} ({settings.end}) is after the history ends ({last}), so nothing is known there."
        )
    end, months = day(settings.end or to_month_end(last, settings.workdays)), 12 * settings.years
    cut = day(settings.cut or settings.start or add_months(end + ONE_DAY, -months))
    if cut > last:
        raise SlotwiseError(f"The cut ({cut}) is after the history ends ({last}). Choose an earlier {setting('cut')}.")
    split = referrals.dates[(referrals.dates < cut) & (referrals.period_ends >= cut)]
    cut = split[0] if len(split) else cut
    if cut <= referrals.dates.min():
        raise SlotwiseError(
            f"{referrals.source} has no history before the cut ({cut}). Give a longer history or a later "
            f"{setting('cut')}."
        )
    full = add_months(cut, months) - ONE_DAY
    if settings.years == 1:
        return cut, end if settings.end else min(end, full)
    if end < full - 7 * ONE_DAY:
        raise SlotwiseError(
            f"{settings.years} years from {cut} end on {full}, but referrals are known to {end}. "
            f"Lower {setting('years')}, or choose an earlier {setting('cut')}."
        )
    return cut, min(end, full)


def as_it_was(inputs: Inputs, cut: np.datetime64, end: np.datetime64) -> Inputs:
    """The inputs without what was given for the years to come, so that one config serves a plan and its back-test.

    A target with a later date is judged at the end. A total of slots gives way to those that the export shows, unless
    the user has said which past dates it is for.
    """
    settings, notes = inputs.settings, []
    if later := [target for _, target in inputs.targets.lists if target.date_in(end) > end]:
        lists = ((m, replace(target, by=None) if target in later else target) for m, target in inputs.targets.lists)
        targets = replace(inputs.targets, lists=tuple(dict.fromkeys(lists)))
        deadlines = tuple(target.by for _, target in targets.lists if target.by)
        inputs = replace(inputs, targets=targets, calendar=replace(inputs.calendar, deadlines=deadlines))
        notes.append(f"A {setting('list_target')} with a date after the back-test is judged on its last day, {end}.")
    if settings.is_given("capacity") and settings.capacity is not None and not (settings.cut or settings.start):
        without = without_settings(inputs, "capacity")
        if from_export(without, cut, 1).slots:
            unused = (
                f"{setting('capacity')} is not used, because a back-test uses the slots that the file shows for "
                f"that time. To use yours, say when they began with {setting('cut', cut)}."
            )
            inputs = replace(without, warnings=(unused,))
    return replace(inputs, notes=(*inputs.notes, *notes))


def years_of(horizon: Horizon, count: int) -> list[Horizon]:
    """Split a horizon into `count` years, each of which has its own total of slots.

    A single one may be of any length.
    """
    starts = [add_months(horizon.start, 12 * year) for year in range(count)]
    ends = [*(start - ONE_DAY for start in starts[1:]), horizon.end]
    return [horizon.between(start, end) for start, end in zip(starts, ends, strict=True)]


def _weights_known_then(demand: Demand, classes_waiting: Ints, cut: np.datetime64) -> tuple[float, ...]:
    """The default weights for the classes seen before the cut, which a class first seen later must not change."""
    classes = demand.classes
    seen = np.union1d(before(demand.referrals, cut).priorities(classes), classes_waiting)
    nearest = np.minimum(np.searchsorted(seen, np.arange(len(classes.names))), len(seen) - 1)
    return tuple(default_weights(len(seen))[i] for i in nearest)


def clinic_before(inputs: Inputs, first_year: Horizon, forecaster: Forecaster) -> Clinic:
    """The clinic as it was known before a back-test.

    If nothing gives its slots, it has as many as the forecast needs.
    """
    export, weights, slots = from_export(inputs, first_year.start, years_in(first_year)), None, None
    if not (inputs.settings.weights or inputs.settings.priorities):
        waiting = (
            np.flatnonzero(export.backlog.counts.any(axis=1))
            if export.backlog
            else inputs.backlog.priorities(inputs.demand.classes)
        )
        weights = _weights_known_then(inputs.demand, waiting, first_year.start)
    if not (inputs.slots.are_known or export.slots):
        slots = max(1, round(forecaster(first_year).expected.sum() / inputs.parameters.cleared_per_slot))
    return assemble(inputs, export, Assumed(weights, slots))


def real_list_in(clinic: Clinic, horizon: Horizon) -> tuple[Census, ...]:
    """The export's censuses within a horizon, to draw beside the model; none if it was not fitted."""
    if clinic.fit is None or (activity := clinic.demand.referrals.activity) is None:
        return ()
    real = export_before(clinic.demand, activity, horizon.end + ONE_DAY).real
    return tuple(census for census in real.censuses if census.date >= horizon.start)

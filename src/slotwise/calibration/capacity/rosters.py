"""A clinic's regular slots and their limits."""

import math
from dataclasses import replace

import numpy as np

from slotwise.calibration.calendar import START_AND_END
from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.common.arrays import Array, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, plural
from slotwise.common.rounding import round_half_up
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.reading.rosters import RosterFile
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


def _usual_week(roster: RosterFile, working: Array) -> Ints:
    """Each weekday's median slots; the mean, if clinics are so rare that every median is zero."""
    opened = np.isin(roster.dates, working) | (roster.regular > 0)
    by_day = [roster.regular[opened & (calendar.weekday(roster.dates) == day)] for day in range(7)]
    overall = roster.regular[opened] if opened.any() else np.zeros(1)
    for middle in (np.median, np.mean):
        week = np.array([np.ceil(middle(slots if len(slots) else overall)) for slots in by_day], dtype=np.int64)
        if any(week[day] for day in range(7) if len(by_day[day])):
            break
    return week


def _at_mean_rate(roster: RosterFile, horizon: Horizon) -> Ints:
    """Each weekday's mean over the roster's last year, leave and all, on every day of `horizon.onward`."""
    recent = np.isin(roster.dates, horizon.working) & (roster.dates > roster.dates[-1] - 365 * calendar.ONE_DAY)
    weekdays, slots = calendar.weekday(horizon.onward), np.zeros(len(horizon.onward), dtype=np.int64)
    for day in range(7):
        own = roster.regular[recent & (calendar.weekday(roster.dates) == day)]
        mean = own.mean() if len(own) else roster.regular[recent].sum() / max(1, recent.sum())
        slots[weekdays == day] = np.diff(np.floor(mean * np.arange((weekdays == day).sum() + 1) + (day + 0.5) / 7))
    return slots


def _from_file(horizon: Horizon, roster: RosterFile, goes_on: bool) -> tuple[Ints, Array, Array]:
    """Slots on every day of `horizon.onward`, and the file's limits within the horizon."""
    if not np.isin(horizon.dates, [*roster.dates, *horizon.one_off]).all():
        raise SlotwiseError(
            f"{roster.source} runs from {roster.dates[0]} to {roster.dates[-1]}, but the horizon runs from "
            f"{horizon.start} to {horizon.end}. Extend the roster, or set {START_AND_END}."
        )
    row = np.minimum(np.searchsorted(roster.dates, horizon.onward), len(roster.dates) - 1)
    usual = _usual_week(roster, horizon.working)[calendar.weekday(horizon.onward)]
    if goes_on:
        usual = _at_mean_rate(roster, horizon)
    slots = np.where(horizon.onward <= roster.dates[-1], roster.regular[row], usual).astype(np.int64)
    usual_days = horizon.is_usual[: horizon.days]
    lower, upper = (np.where(usual_days, limit[row[: horizon.days]], 0) for limit in (roster.lower, roster.upper))
    return slots * horizon.is_usual, lower, upper


def _rescaled(shape: Ints, whole: int, total: int) -> Ints:
    """`shape` times `total` / `whole`, with the running total rounded half up. Python's integers cannot overflow."""
    running = (2 * np.cumsum(shape).astype(object) * total + whole) // (2 * whole)
    return np.diff(running, prepend=0).astype(np.int64)


def single_slots(terms: CapacitySettings, horizon: Horizon, total: int | None) -> Roster:
    """Build a roster of `total` slots, spread evenly or in the shape of the roster file. With None it has the file's
    own.
    """
    days = horizon.days
    shape, lower, upper = horizon.is_usual.astype(np.int64), np.full(days, np.nan), np.full(days, np.nan)
    if terms.roster is not None:
        shape, lower, upper = _from_file(horizon, terms.roster, terms.goes_on)
    slots, whole = shape, int(shape[:days].sum())
    if total is not None:
        if not whole:
            raise SlotwiseError("The roster has no slots in the horizon, so it has no shape to scale.")
        slots = _rescaled(shape, whole, total)
        lower = np.maximum(slots[:days] - np.round((shape[:days] - lower) * total / whole), 0)
        upper = slots[:days] + np.round((upper - shape[:days]) * total / whole)
    regular, clinic_day = slots[:days], shape[:days] > 0
    flex = round_half_up(terms.flex * regular.sum() / max(1, clinic_day.sum())) * clinic_day
    lower = np.where(np.isnan(lower), np.maximum(regular - flex, 0), lower)
    upper = np.where(np.isnan(upper), regular + flex, upper)
    return Roster(regular, lower, upper, slots[days:], terms.period_labels(horizon))


def with_extra(terms: CapacitySettings, roster: Roster, horizon: Horizon) -> Roster:
    """The roster with the extra slots that each period may have; an error if a cut is more than its limits allow."""
    if terms.extra is None:
        return roster
    extra = terms.extra_by_period(horizon) or 0
    for days, own in zip(roster.periods, np.broadcast_to(extra, len(roster.periods)).tolist(), strict=True):
        least, budget = roster.lower[days].sum(), roster.budget(days) + own
        if budget < least:
            rise = math.ceil((least - budget) * terms.extra / own)
            raise SlotwiseError(
                f"With {setting('extra', terms.extra)} the total from {horizon.onward[days.start]} to "
                f"{horizon.onward[days.stop - 1]} "
                f"is {budget:,} slots, but those days' lower limits add up to {least:,}. Raise "
                f"{setting('extra')} by {rise:,} or more, or widen the limits."
            )
    return replace(roster, extra=extra)


def roster_notes(terms: CapacitySettings, horizon: Horizon, roster: Roster) -> list[str]:
    """Notes on a roster's slots that are lost to closed days, its missing days, and a flex too small to move a slot."""
    file, notes = terms.roster, []
    if file is not None:
        inside = (file.dates >= horizon.start) & (file.dates <= horizon.end)
        if (lost := inside & (file.regular > 0) & ~np.isin(file.dates, horizon.working)).any():
            slots = plural(file.regular[lost].sum(), "slot")
            notes.append(
                f"{file.source}: {slots} fall on closed days and are not used ({listing(file.dates[lost], 5)})."
            )
        usual = calendar.working_days(
            calendar.working_calendar(terms.workdays, horizon.closed), horizon.start, horizon.end
        )
        if len(absent := np.setdiff1d(usual, horizon.dates)):
            notes.append(f"{file.source} has no row for {listing(absent, 5)}; those days count as closed.")
    if (roster.lower == roster.upper).all() and terms.flex and (file is None or np.isnan(file.upper).all()):
        mean = roster.regular.sum() / max(1, roster.days if file is None else np.count_nonzero(roster.regular))
        remedy = ""
        if mean >= 0.5:
            remedy = f" {setting('flex', f'{np.ceil(50 / mean):.0f}%')} would allow one slot a day."
        notes.append(
            f"A flex of {100 * terms.flex:g}% of {mean:.1f} slots a day rounds to no whole slot, so no slot can "
            f"move.{remedy}"
        )
    return notes

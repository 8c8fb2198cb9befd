"""When the clinic is open, and its slots on those days."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.clinic.settings import Settings, is_file
from slotwise.core.errors import SlotwiseError
from slotwise.core.problem import Array, Floats, Ints, Roster
from slotwise.io.closures import country_holidays, date_range, read_closures
from slotwise.io.dates import LAST_DAY
from slotwise.io.rosters import RosterFile
from slotwise.io.text import listing, plural
from slotwise.io.validation import MAX_HORIZON_DAYS
from slotwise.scenarios import calendar
from slotwise.scenarios.generators import round_half_up

RUNOUT_YEARS = 50


def public_holidays(settings: Settings, first: np.datetime64, last: np.datetime64) -> Array:
    if settings.holidays is None:
        return np.array([], dtype="M8[D]")
    if is_file(settings.holidays):
        return read_closures(settings.holidays, settings.date_order, settings.encoding)
    return country_holidays(settings.holidays, range(calendar.year(first), min(calendar.year(last), LAST_DAY.year) + 1))


@dataclass(frozen=True)
class Opening:
    """`working` runs from before the earliest referral to far beyond the horizon."""

    start: np.datetime64
    end: np.datetime64
    working: Array
    closed: Array
    roster_file: RosterFile | None

    @property
    def first(self) -> int:
        return int(np.searchsorted(self.working, self.start))

    @property
    def days(self) -> int:
        return int(np.searchsorted(self.working, self.end, side="right")) - self.first

    @property
    def dates(self) -> Array:
        """The horizon's working days, then the run-out's."""
        return self.working[self.first :]

    @property
    def horizon(self) -> Array:
        return self.dates[: self.days]

    @property
    def days_a_year(self) -> int:
        return int(np.searchsorted(self.dates, calendar.add_months(self.start, 12)))

    def joins(self, referred: Array) -> Ints:
        """The working day on which each referral joins the list: 0 is the horizon's first."""
        return np.searchsorted(self.working, referred) - self.first

    def by_day(self, referred: Array, counts: Array | None = None) -> Floats:
        """Referrals by the day they join; one day more than the horizon, for those on closed days at its end."""
        return np.bincount(self.joins(np.asarray(referred, dtype="M8[D]")), counts, self.days + 1).astype(float)


def open_clinic(
    settings: Settings, start: np.datetime64, end: np.datetime64, earliest: np.datetime64, roster: RosterFile | None
) -> Opening:
    if end < start:
        raise SlotwiseError(f"The horizon would end ({end}) before it starts ({start}). Set --start and --end.")
    if (end - start).astype(int) >= MAX_HORIZON_DAYS:
        raise SlotwiseError(
            f"The horizon from {start} to {end} is over the limit of {MAX_HORIZON_DAYS:,} days. Set --start and --end."
        )
    first, last = min(start, earliest), calendar.add_months(end, 12 * RUNOUT_YEARS)
    closed = np.concatenate([public_holidays(settings, first, last), *map(date_range, settings.closed)])
    days, week = calendar.every_day(first, last), np.array(calendar.weekmask(settings.workdays))
    is_open = week[calendar.weekday(days)]
    if roster is not None:
        listed = roster.dates[week[calendar.weekday(roster.dates)] | (np.fmax(roster.regular, roster.upper) > 0)]
        span = calendar.weekday(calendar.every_day(roster.dates[0], roster.dates[-1]))
        rows, weeks = np.bincount(calendar.weekday(listed), minlength=7), np.bincount(span, minlength=7)
        usual = np.where(weeks > 0, 2 * rows >= weeks, week)
        usual = usual if usual.any() else rows > 0
        within = (days >= roster.dates[0]) & (days <= roster.dates[-1])
        is_open = np.where(within, np.isin(days, listed), usual[calendar.weekday(days)])
    opening = Opening(start, end, days[is_open & ~np.isin(days, closed)], closed, roster)
    if not opening.days:
        raise SlotwiseError(f"There is no working day from {start} to {end}. Check --workdays, --start and --end.")
    return opening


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


def _from_file(opening: Opening, roster: RosterFile) -> tuple[Ints, Array, Array]:
    """Slots on every day of `opening.dates`, and the file's limits within the horizon."""
    if not np.isin(opening.horizon, roster.dates).all():
        raise SlotwiseError(
            f"{roster.source} runs from {roster.dates[0]} to {roster.dates[-1]}, but the horizon runs from "
            f"{opening.start} to {opening.end}. Extend the roster, or set --start and --end."
        )
    row = np.minimum(np.searchsorted(roster.dates, opening.dates), len(roster.dates) - 1)
    usual = _usual_week(roster, opening.working)[calendar.weekday(opening.dates)]
    slots = np.where(opening.dates <= roster.dates[-1], roster.regular[row], usual).astype(np.int64)
    return slots, roster.lower[row[: opening.days]], roster.upper[row[: opening.days]]


def build_roster(opening: Opening, settings: Settings, total: int | None) -> Roster:
    """`total` slots spread evenly, or in the shape of the roster file; with None, the file's own."""
    days = opening.days
    shape, lower, upper = np.ones(len(opening.dates), dtype=np.int64), np.full(days, np.nan), np.full(days, np.nan)
    if opening.roster_file is not None:
        shape, lower, upper = _from_file(opening, opening.roster_file)
    slots, whole = shape, int(shape[:days].sum())
    if total is not None:
        if not whole:
            raise SlotwiseError("The roster has no slots in the horizon, so it has no shape to scale.")
        slots = np.diff((2 * np.cumsum(shape).astype(object) * total + whole) // (2 * whole), prepend=0).astype(
            np.int64
        )
        lower = np.maximum(slots[:days] - np.round((shape[:days] - lower) * total / whole), 0)
        upper = slots[:days] + np.round((upper - shape[:days]) * total / whole)
    regular, clinic_day = slots[:days], shape[:days] > 0
    flex = round_half_up(settings.flex * regular.sum() / max(1, clinic_day.sum())) * clinic_day
    lower = np.where(np.isnan(lower), np.maximum(regular - flex, 0), lower)
    upper = np.where(np.isnan(upper), regular + flex, upper)
    return Roster(regular, lower, upper, slots[days:], calendar.period_labels(opening.horizon, settings.period))


def with_extra(roster: Roster, opening: Opening, extra: int | None) -> Roster:
    for days in roster.periods if extra is not None else ():
        least, budget = roster.lower[days].sum(), roster.budget(days) + (extra or 0)
        if budget < least:
            raise SlotwiseError(
                f"With --extra {extra} the total from {opening.dates[days.start]} to {opening.dates[days.stop - 1]} "
                f"is {budget:,} slots, but those days' lower limits add up to {least:,}. Raise --extra by "
                f"{least - budget:,} or more, or widen the limits."
            )
    return replace(roster, extra=extra)


def roster_notes(opening: Opening, roster: Roster, settings: Settings) -> list[str]:
    notes, file = [], opening.roster_file
    if file is not None:
        inside = (file.dates >= opening.start) & (file.dates <= opening.end)
        if (lost := inside & (file.regular > 0) & ~np.isin(file.dates, opening.working)).any():
            slots = plural(file.regular[lost].sum(), "slot")
            notes.append(
                f"{file.source}: {slots} fall on closed days and are not used ({listing(file.dates[lost], 5)})."
            )
        usual = calendar.working_days(
            calendar.working_calendar(settings.workdays, opening.closed), opening.start, opening.end
        )
        if len(absent := np.setdiff1d(usual, opening.horizon)):
            notes.append(f"{file.source} has no row for {listing(absent, 5)}; those days count as closed.")
    if (roster.lower == roster.upper).all() and settings.flex and (file is None or np.isnan(file.upper).all()):
        mean = roster.regular.sum() / max(1, roster.days if file is None else np.count_nonzero(roster.regular))
        remedy = f" --flex {np.ceil(50 / mean):.0f}% would allow one slot a day." if mean >= 0.5 else ""
        notes.append(
            f"A flex of {100 * settings.flex:g}% of {mean:.1f} slots a day rounds to no whole slot, so no slot can "
            f"move.{remedy}"
        )
    return notes

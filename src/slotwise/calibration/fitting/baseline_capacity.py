"""The days that show what a clinic offers now: not closures, not an export's first months, and not before a change."""

from dataclasses import dataclass

import numpy as np

from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.workdays import calendar
from slotwise.workdays.calendar import FIFTY_TWO_WEEKS, YEAR

CLOSURE_DAYS, CLOSURE_PATIENTS = 28, 20  # nobody was seen for so long, when so many were to be expected
IDLE_PATIENTS = 10
FEWEST_DAYS, USUAL_DAYS = 28, 91  # from which a rate is taken: at a pinch, and otherwise
LASTING_FALL_DAYS, LASTING_RISE_DAYS = 84, 112  # extra clinics are often bought for a quarter
DAYS_BEFORE, PERIODS_BEFORE = 56, 4
LEAST_SHIFT, STANDARD_ERRORS = 0.05, 4  # high, as the clearest of many dates is taken


@dataclass(frozen=True)
class LevelShift:
    """A step in the number seen."""

    date: np.datetime64
    change: float  # as a share of what went before


@dataclass(frozen=True)
class Closure:
    """A long run of days on which nobody was seen."""

    first: np.datetime64
    last: np.datetime64


@dataclass(frozen=True, eq=False)
class BaselineCapacity:
    """The days of a record from which a clinic's present slots are measured, and why others are left out."""

    typical: Bools  # by day
    counted: Bools  # those of them that stand for today
    years: float  # that the counted days make
    closures: tuple[Closure, ...]  # left out of the last year
    first_typical: np.datetime64 | None  # if the export's first months were left out of the last year
    is_known: bool  # if not, too few days are typical, and the rate is only a lower bound
    change: LevelShift | None  # which has lasted, and is followed
    latest: LevelShift | None  # which is too recent to follow
    level: float = 1  # multiplies the rate of the counted days, where referrals and those seen have moved together

    @property
    def recent_fall(self) -> float:
        """The share by which the number seen fell in a step that is too recent to follow; otherwise 0.

        The slots are uncertain by that much. A rise is not counted, as it gives no reason to fear fewer slots.
        """
        return max(-self.latest.change, 0) if self.latest else 0

    @property
    def since(self) -> int:
        """The first day that is counted."""
        return int(self.counted.argmax())

    def rate(self, real: ListHistory) -> float:
        """Patients seen on an open day."""
        return self.level * float(real.seen[self.counted].sum() / max(1, real.is_open[self.counted].sum()))

    def a_year(self, by_day: Floats) -> float:
        """A daily count's yearly rate, over the days that are counted."""
        return self.level * float(by_day[: len(self.counted)][self.counted].sum() / self.years)


def _rate(real: ListHistory, days: Bools) -> float:
    """Patients seen on an open day; NaN if there is none."""
    open_days = np.count_nonzero(real.is_open & days)
    return float(real.seen[days].sum() / open_days) if open_days else np.nan


def runs(days: Bools) -> Ints:
    """The runs of marked days, with a row for each: its first day, and the day after its last."""
    return np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2)


def _a_year_earlier(days: Bools) -> Bools:
    return np.pad(days[FIFTY_TWO_WEEKS:], (0, min(FIFTY_TWO_WEEKS, len(days))))


def _closed(real: ListHistory) -> Bools:
    """Mark the days of unusual closures.

    A closure that comes every year is part of what the clinic offers, so it is not among these.
    """
    is_empty, day = real.seen <= 0, np.arange(len(real.seen))
    closed, first_seen = np.zeros(len(day), dtype=bool), int(is_empty.argmin())
    a_day = real.seen[first_seen:].mean()
    for first, stop in runs(is_empty):
        if stop - first > CLOSURE_DAYS and (first == 0 or (stop - first) * a_day >= CLOSURE_PATIENTS):
            run = (first <= day) & (day < stop)
            then = _a_year_earlier(run) & (day >= first_seen)
            is_yearly = 2 * then.sum() > run.sum() and real.seen[then].mean() < a_day / 3
            closed[run] = not is_yearly
    return closed


def _warming_up(real: ListHistory, usable: Bools) -> Bools:
    """Mark an export's first months, if too few were seen in them.

    An export of referrals from a given date lacks those seen early in it who were referred before.
    """
    early = np.arange(len(usable)) < real.warm_up
    if np.count_nonzero(usable & ~early) < FEWEST_DAYS:
        is_filling = real.waiting is not None and real.waiting[-1] > 0.25 * real.referred.sum()
        return early & is_filling
    return early & (_rate(real, usable & early) < (1 - LEAST_SHIFT) * _rate(real, usable & ~early))


def _periods(real: ListHistory) -> Ints:
    """The first day of each week or month that is known apart, and the day after the last."""
    if real.visits is not None:
        return np.arange(len(real.seen), -1, -7)[::-1]
    return np.array([0, *(real.day(census.date) + 1 for census in real.censuses)])


def _is_seasonal(real: ListHistory, after: Bools, typical: Bools, step: float) -> bool:
    return bool((_rate(real, after) - _rate(real, _a_year_earlier(after) & typical)) / step < 0.5)


def _shift(real: ListHistory, typical: Bools) -> LevelShift | None:
    """The clearest step of the last year, against the twelve months before it, that the last quarter still shows."""
    edges, day = _periods(real), np.arange(len(typical))
    seen, open_days = (np.diff(np.append(0, np.cumsum(days * typical))[edges]) for days in (real.seen, real.is_open))
    starts, seen, open_days = (values[open_days > 0] for values in (edges[:-1], seen, open_days))
    found, clearest = None, float(STANDARD_ERRORS)
    for start in starts[(starts > len(day) - YEAR) & (starts <= len(day) - FEWEST_DAYS)]:
        sides = (start - YEAR <= starts) & (starts < start), starts >= start
        if sides[0].sum() < PERIODS_BEFORE or start - starts[0] < DAYS_BEFORE:
            continue
        days = np.array([open_days[side].sum() for side in sides])
        before, after = rates = np.array([seen[side].sum() for side in sides]) / days
        if not before or abs(after / before - 1) < LEAST_SHIFT:
            continue
        squares = [((seen - rate * open_days) ** 2 / open_days)[side] for side, rate in zip(sides, rates, strict=True)]
        variance = np.concatenate(squares).sum() / (sum(map(len, squares)) - 2)
        errors = abs(after - before) / np.sqrt(max(variance, 1e-9) * (1 / days).sum())
        if errors <= clearest:
            continue
        lately = _rate(real, typical & (day >= max(start, len(day) - USUAL_DAYS)))
        is_over = (lately - before) / (after - before) < 0.5
        if not is_over and not _is_seasonal(real, typical & (day >= start), typical, after - before):
            found, clearest = LevelShift(real.start + start, float(after / before - 1)), errors
    return found


def _years(real: ListHistory, counted: Bools) -> float:
    open_days = np.count_nonzero(real.is_open & counted)
    if len(counted) < YEAR or not open_days:
        return open_days / real.is_open.mean() / YEAR if open_days else counted.sum() / YEAR
    return open_days / np.count_nonzero(real.is_open[-YEAR:])


def baseline_capacity(real: ListHistory) -> BaselineCapacity:
    """Choose the days that show a clinic's present slots. `real` ends with its last census."""
    day, closed = np.arange(len(real.seen)), _closed(real)
    warming_up = _warming_up(real, ~closed & ~real.is_excluded)
    typical, last_year = ~closed & ~real.is_excluded & ~warming_up, day >= len(day) - YEAR
    if typical.sum() < min(FEWEST_DAYS, len(day)):
        recent = day >= len(day) - USUAL_DAYS
        return BaselineCapacity(recent, recent, _years(real, recent), (), None, False, None, None)
    shift, counted = _shift(real, typical), typical & last_year
    lasting_days = LASTING_RISE_DAYS if shift and shift.change > 0 else LASTING_FALL_DAYS
    has_lasted = shift is not None and len(day) - real.day(shift.date) >= lasting_days
    if shift and has_lasted:
        counted &= day >= real.day(shift.date)
    elif counted.sum() < USUAL_DAYS:
        counted = typical & (day >= np.flatnonzero(typical)[-USUAL_DAYS:][0])
    closures = (run for run in runs(closed & ~real.is_excluded) if run[0] > 0 and run[1] > len(day) - YEAR)
    first_typical = int(typical.argmax())
    is_late = last_year[first_typical - 1] and first_typical > 0 and not real.is_excluded[first_typical - 1]
    return BaselineCapacity(
        typical=typical,
        counted=counted,
        years=_years(real, counted),
        closures=tuple(Closure(real.start + first, real.start + stop - 1) for first, stop in closures),
        first_typical=real.start + first_typical if is_late else None,
        is_known=True,
        change=shift if has_lasted else None,
        latest=None if has_lasted else shift,
    )


def idle_weekdays(real: ListHistory, baseline: BaselineCapacity) -> list[int]:
    """The weekdays of the working week on which nobody was seen, though several were to be expected. Monday is 0."""
    weekday, days = calendar.weekday(real.start + np.arange(len(real.seen))), baseline.counted & real.is_open
    expected, seen = (np.bincount(weekday[days], each, 7) for each in (None, real.seen[days]))
    return np.flatnonzero((seen == 0) & (expected * baseline.rate(real) >= IDLE_PATIENTS)).tolist()


def yearly_changes(real: ListHistory, baseline: BaselineCapacity, years: int) -> Floats:
    """A row for each year and the one before: the changes in the logarithms of those seen and of referrals."""
    age = np.arange(len(real.seen))[::-1] // YEAR
    each = [baseline.typical & (age == year) for year in range(years + 1)]
    rates = [(_rate(real, days), real.referred[:, days].mean()) for days in each if 2 * days.sum() >= YEAR]
    return np.diff(np.log(np.reshape([pair for pair in rates if np.all(np.array(pair) > 0)], (-1, 2))), axis=0)

"""A clinic as its own export shows it: today's list, last year's slots, and the rates that fit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slotwise.clinic.activity import Export
from slotwise.clinic.demand import Demand
from slotwise.common.arrays import Floats
from slotwise.common.reuse import Step
from slotwise.common.rounding import apportion
from slotwise.reading.referrals import Referrals
from slotwise.simulation.attainment import Targets
from slotwise.simulation.fitting import (
    Doubt,
    Grade,
    Trial,
    doubt_about,
    fit_habits,
    held_back,
    shows_waits,
    usual_cut,
)
from slotwise.simulation.habits import Habits
from slotwise.simulation.real_list import RealList
from slotwise.workdays.calendar import ONE_DAY

USUAL_WAIT_DAYS = 126
LONGEST_LEAD_DAYS = 28
SHORTEST_SPAN_DAYS = 91  # or a few days' appointments would stand for a year's


@dataclass(frozen=True)
class FirstVisits:
    """In the last year."""

    seen: int
    missed: int = 0
    cancelled: int = 0

    @property
    def no_show(self) -> float:
        return round(self.missed / (self.seen + self.missed), 4) if self.seen else 0.0


@dataclass(frozen=True)
class Fit:
    """A clinic as its export shows it."""

    habits: Habits
    doubt: Doubt
    visits: FirstVisits
    date: np.datetime64  # of the last census
    backlog: Floats  # on the morning after, as in `Futures`
    trial: Trial | None  # None if the record is too short to hold any of it back
    days_of_record: int
    knows_waits: bool

    @property
    def slots(self) -> int:
        """In a year. A cancelled appointment's slot could be given to someone else, and a missed one's could not."""
        return self.visits.seen + self.visits.missed

    @property
    def grade(self) -> Grade:
        return self.trial.grade if self.trial else "untested"


FITTING = Step[Fit](most_kept=4)
TRIALS = Step[Trial | None](most_kept=8)


def _wait_of_interest(targets: Targets) -> int:
    """In calendar days: the first target's, or 18 weeks."""
    waits = [target.wait for _, target in targets.lists if target.share is not None]
    waits += [target.wait for _, target in targets.access]
    return round(waits[0].length * {"d": 1, "w": 7, "wd": 7 / 5}[waits[0].unit]) if waits else USUAL_WAIT_DAYS


def _whole_people(backlog: Floats) -> Floats:
    rows = [apportion(round(row.sum()), row) if row.sum() >= 0.5 else 0 * row for row in backlog]
    return np.array(rows, dtype=float)


def first_visits(export: Export) -> FirstVisits:
    """Not over the months before an export's first appointment, which hold only its referrals."""
    real = export.real.until(export.real.censuses[-1].date)
    days, first = len(real.seen), int(np.argmax(real.seen > 0))
    since = min(first, days - SHORTEST_SPAN_DAYS) if first > LONGEST_LEAD_DAYS else 0
    year = slice(max(days - 365, since, 0), days)
    counts = (by_day for by_day in (real.seen, export.missed, export.cancelled) if by_day is not None)
    return FirstVisits(*(round(by_day[year].mean() * 365) for by_day in counts))


def last_list(real: RealList, habits: Habits) -> Floats:
    """On the morning after the last census, as in `Futures`."""
    return _whole_people(real.backlog(real.censuses[-1], habits))


def _untested_fit(export: Export) -> Fit:
    real = export.real
    habits = fit_habits(real)
    return Fit(
        habits=habits,
        doubt=doubt_about(real, habits),
        visits=first_visits(export),
        date=real.censuses[-1].date,
        backlog=last_list(real, habits),
        trial=None,
        days_of_record=int((real.censuses[-1].date - real.censuses[0].date).astype(int)),
        knows_waits=shows_waits(real),
    )


def fit_of(export: Export, targets: Targets, cut: np.datetime64 | None = None) -> Fit:
    real, wait = export.real, _wait_of_interest(targets)
    fit = FITTING.reused(partial(_untested_fit, export), of=real)
    cut = usual_cut(real) if cut is None else cut
    if cut is None:
        return fit
    return replace(fit, trial=TRIALS.reused(partial(held_back, real, cut, wait), cut, wait, of=real))


def dated_backlog(demand: Demand, backlog: Floats, start: np.datetime64) -> Referrals:
    """With the same times waited on the morning of `start`."""
    priority, cohort = np.nonzero(backlog)
    dates, zeros = start - (backlog.shape[1] - 1 - cohort) * ONE_DAY, np.zeros(len(cohort), dtype=np.int64)
    labels = np.array(demand.classes.names, dtype=object)[priority]
    return Referrals(
        demand.referrals.source, dates, zeros, labels, backlog[priority, cohort], zeros, None, "day", {}, ()
    )

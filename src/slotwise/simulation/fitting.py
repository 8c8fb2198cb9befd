"""The removal rate and the share booked out of turn with which the model follows a real list."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.common.limits import LEAST_REMOVAL, MOST_REMOVAL
from slotwise.simulation.habits import Doubt, Habits
from slotwise.simulation.real_list import Census, RealList, Replayed
from slotwise.workdays.calendar import ONE_DAY

A_YEAR = 368 * ONE_DAY  # twelve months or 52 weeks, from one census to another
LEAST_CENSUSES = 3
WAITS_FITTED = np.array([7, 14, 28, 56, 126, 252, 364])  # where every wait is known
SMALL_LIST = 10  # an error is never taken as a share of fewer people
YEARS_COMPARED = 3
GOOD, ROUGH = (0.10, 0.05), (0.20, 0.10)  # the most error in the list's size, and in the share under the wait
Grade = Literal["good", "rough", "poor", "untested"]
# With a single year there is no change from year to year to measure.
ASSUMED_REMOVAL_NOISE, ASSUMED_TURN_NOISE = 0.02, 0.15


def _last_year(real: RealList) -> tuple[Census, ...]:
    """Longer, if gaps leave too few censuses in it."""
    recent = sum(bool(census.date > real.censuses[-1].date - A_YEAR) for census in real.censuses)
    return real.censuses[-max(recent, LEAST_CENSUSES) :]


def _waits_known(censuses: tuple[Census, ...]) -> Ints:
    return WAITS_FITTED if censuses[0].by_date is not None else np.unique(np.concatenate([c.longest for c in censuses]))


def shows_waits(real: RealList) -> bool:
    """Whether the last year says anything of the order of booking: it does not if everyone is in the first band."""
    censuses = _last_year(real)
    return any(census.share_under(wait) < 0.995 for wait in _waits_known(censuses)[:1] for census in censuses)


def fit_habits(real: RealList) -> Habits:
    """On the last twelve months. The order of booking does not change the list's size, so each is fitted alone."""
    from scipy.optimize import brentq, minimize_scalar

    first, *rest = _last_year(real)
    later, waits = tuple(rest), _waits_known(tuple(rest))
    backlog = real.backlog(first, Habits())

    def surplus(removal: float) -> float:
        return real.replay(first, backlog, later, Habits(removal=removal), waits[:0]).sizes[-1] - later[-1].size

    if abs(surplus(0)) < 0.5:
        removal = 0.0
    elif surplus(LEAST_REMOVAL) < 0 or surplus(MOST_REMOVAL) > 0:
        removal = MOST_REMOVAL if surplus(0) > 0 else LEAST_REMOVAL
    else:
        removal = round(brentq(surplus, LEAST_REMOVAL, MOST_REMOVAL, xtol=1e-5), 4)
    shares = np.array([[census.share_under(wait) for wait in waits] for census in later])

    @cache
    def misfit(out_of_turn: float) -> float:
        habits = Habits(removal=removal, out_of_turn=out_of_turn)
        modelled = real.replay(first, real.backlog(first, habits), later, habits, waits)
        return round(float(np.nansum((modelled.shares_under - shares) ** 2)), 8)

    if not shows_waits(real):
        return Habits(removal=removal)
    # Booking out of turn can raise the share under a wait or lower it, so there may be two dips.
    rough = min(np.linspace(0, 1, 6).tolist(), key=misfit)
    best = minimize_scalar(misfit, bounds=(max(rough - 0.2, 0), min(rough + 0.2, 1)), options={"xatol": 5e-3}).x
    return Habits(removal=removal, out_of_turn=min(round(rough, 1), round(float(best), 3), key=misfit))


def _noise(changes: Floats, assumed: float) -> float:
    """The latest change comes first, and calm earlier years do not outvote it."""
    known = changes[np.isfinite(changes)]
    return round(float(max(np.sqrt(np.mean(known**2)), abs(known[0]))), 4) if len(known) else assumed


def doubt_about(real: RealList, latest: Habits) -> Doubt:
    """From how far the fit has moved from year to year: rates that once failed to hold may fail again."""
    rates = [(latest.removal, latest.out_of_turn if shows_waits(real) else np.nan)]
    for _ in range(YEARS_COMPARED):
        real = real.until(_last_year(real)[0].date)
        if len(real.censuses) < 2 * LEAST_CENSUSES:
            break
        habits = fit_habits(real)
        rates.append((habits.removal, habits.out_of_turn if shows_waits(real) else np.nan))
    removal, out_of_turn = np.diff(rates, axis=0).T
    return Doubt(_noise(removal, ASSUMED_REMOVAL_NOISE), _noise(out_of_turn, ASSUMED_TURN_NOISE))


def list_error(predicted: Floats | float, real: Floats) -> float:
    return float(np.mean(np.abs(predicted - real) / np.maximum(real, SMALL_LIST)))


def share_error(predicted: Floats | float, real: Floats) -> float | None:
    errors = np.abs(predicted - real)
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else None


@dataclass(frozen=True)
class Trial:
    """Months that the fit had not seen, replayed from the real referrals and the number really seen."""

    habits: Habits
    wait: int  # days; the shares are of the list under it
    first: Census
    later: tuple[Census, ...]
    modelled: Replayed

    @property
    def sizes(self) -> Floats:
        return np.array([census.size for census in self.later])

    @property
    def shares(self) -> Floats:
        return np.array([census.share_under(self.wait) for census in self.later])

    @property
    def list_error(self) -> float:
        return list_error(self.modelled.sizes, self.sizes)

    @property
    def within_error(self) -> float | None:
        return share_error(self.modelled.shares_under[:, 0], self.shares)

    @property
    def grade(self) -> Grade:
        errors = np.array([self.list_error, self.within_error or 0])
        return "good" if (errors <= GOOD).all() else "rough" if (errors <= ROUGH).all() else "poor"

    @property
    def unchanged_list_error(self) -> float:
        return list_error(self.first.size, self.sizes)

    @property
    def unchanged_within_error(self) -> float | None:
        return share_error(self.first.share_under(self.wait), self.shares)


def usual_cut(real: RealList) -> np.datetime64 | None:
    """The first day held back: of the last twelve months, or at most half of a short record."""
    held_back = min(len(_last_year(real)) - 1, len(real.censuses) // 2, len(real.censuses) - LEAST_CENSUSES)
    return real.censuses[-held_back - 1].date + ONE_DAY if held_back > 0 else None


def held_back(real: RealList, cut: np.datetime64, wait: int) -> Trial:
    """`wait` is moved to the nearest edge, if the list is in bands."""
    known = real.until(cut - ONE_DAY)
    first, habits = known.censuses[-1], fit_habits(known)
    later = real.censuses[len(known.censuses) :]
    later = later[: max(1, sum(bool(census.date < first.date + A_YEAR) for census in later))]
    if first.by_date is None and len(edges := _waits_known(later)):
        wait = int(edges[np.abs(edges - wait).argmin()])
    modelled = real.replay(first, known.backlog(first, habits), later, habits, np.array([wait]))
    return Trial(habits, wait, first, later, modelled)

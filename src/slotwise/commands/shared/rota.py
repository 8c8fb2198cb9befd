"""A run's plans in the terms of those who work them: which sessions run, and how often the daily number changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.commands.results.comparison import PersonLeave, SessionDate, StepComparison
from slotwise.common.arrays import Ints
from slotwise.model.estimates import estimate
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.leave import AWAY, MOST_WEEKS_ON_END, longest_stretch
from slotwise.optimisation.limits import AnyLimits, Limits
from slotwise.optimisation.sessions import SessionLimits
from slotwise.simulation.scoring import means
from slotwise.workdays.calendar import period_starts, weekday
from slotwise.workdays.horizon import Horizon


def session_dates(
    terms: CapacitySettings, horizon: Horizon, limits: AnyLimits, plans: dict[str, Ints]
) -> tuple[SessionDate, ...]:
    """Every date on which a session could run, with whether it does under each plan; none without a timetable."""
    if not isinstance(limits, SessionLimits) or terms.timetable is None:
        return ()
    sessions, found = terms.timetable.sessions, []
    for i, (date, row) in enumerate(zip(horizon.dates[limits.day], limits.session, strict=True)):
        priority = terms.classes.names[limits.kept_for[i]] if limits.kept_for[i] >= 0 else ""
        runs = {name: bool(plan[i]) for name, plan in plans.items()}
        cost = float(limits.price[i]) if limits.is_extra[i] else None
        found.append(SessionDate(date, sessions[row].name, int(row), int(limits.size[i]), priority, cost, runs))
    return tuple(sorted([*found, *_ruled_out(terms, found, list(plans))], key=lambda one: (one.date, one.row)))


def leave_taken(horizon: Horizon, limits: AnyLimits, plans: dict[str, Ints]) -> tuple[PersonLeave, ...]:
    """Each person's weeks off under each plan; none without a timetable that names people."""
    if not isinstance(limits, SessionLimits):
        return ()
    mondays = period_starts(horizon.dates, "week")[np.unique(limits.week, return_index=True)[1]]
    return tuple(
        PersonLeave(name, strategy, tuple(np.unique(mondays[weeks == AWAY])), longest_stretch(weeks >= AWAY))
        for strategy, plan in plans.items()
        for name, weeks in zip(limits.leave.names, limits.blocks.weeks(plan), strict=True)
    )


def stretch_notes(leave: tuple[PersonLeave, ...], strategy: str) -> list[str]:
    """A note for each person who works too many weeks on end under a strategy."""
    return [
        f"{own.person}'s leave does not allow a week off in every {MOST_WEEKS_ON_END + 1}: they work up to "
        f"{own.longest_stretch} weeks on end."
        for own in leave
        if own.strategy == strategy and own.longest_stretch > MOST_WEEKS_ON_END
    ]


def _ruled_out(terms: CapacitySettings, possible: Sequence[SessionDate], strategies: list[str]) -> list[SessionDate]:
    """Sessions of the plan in force that can no longer run, and so must be cancelled."""
    if terms.current_sessions is None or terms.timetable is None:
        return []
    current, known = terms.current_sessions, {(one.session, one.date) for one in possible}
    rows = {(one.name, one.weekday): (row, one.slots) for row, one in enumerate(terms.timetable.sessions)}
    return [
        SessionDate(
            date, name, *rows[name, day], "", None, {strategy: strategy == "current" for strategy in strategies}, False
        )
        for name, date, day, runs in zip(
            current.names, current.dates, weekday(current.dates).tolist(), current.runs, strict=True
        )
        if runs and (name, date) not in known
    ]


def step_comparison(
    paths: SamplePaths, weights: Sequence[float], limits: AnyLimits, plan: Ints, planned: Callable[[Limits], Ints]
) -> StepComparison | None:
    """Compare a plan in steps with the one that `planned` makes when every day may change; None without steps."""
    if not isinstance(limits, Limits) or limits.step is None:
        return None
    daily, free = planned(replace(limits, step=None)), limits.lower < limits.upper
    changes, daily_changes = (
        int(np.count_nonzero(np.diff((slots - limits.baseline)[free]))) for slots in (plan, daily)
    )
    return StepComparison(
        changes, daily_changes, estimate(means(paths, limits.slots(daily), weights).attended_wait_days).mean
    )

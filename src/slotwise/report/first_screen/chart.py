"""One chart, in which the list's real past runs into its forecast."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Origin
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.census import Census
from slotwise.commands.advice.advice import Advice
from slotwise.commands.advice.concerns import least_likely_first
from slotwise.commands.advice.measures import OVERDUE, WAITING, JudgedTarget, judged_targets
from slotwise.commands.results.outlook import PlanEffect
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.arrays import Floats
from slotwise.core.targets import ListTarget, Target
from slotwise.model.estimates import Estimate
from slotwise.model.results import Results
from slotwise.report.charts import Chart, Line, Mark, lines_over_time
from slotwise.report.palette import COLOURS, REAL
from slotwise.workdays.calendar import ONE_DAY, add_months

MONTHS_BACK = 24
NEAR = pd.Timedelta(days=7)
NO_CHANGE, CHANGED = COLOURS[1], COLOURS[0]


@dataclass(frozen=True)
class ChartSubject:
    """The quantity that the chart follows, with how to read it from a census and from results."""

    unit: str
    real: Callable[[Census], float]  # NaN where a census does not show it
    modelled: Callable[[Results], Estimate[Floats]]  # at month ends
    today: float
    target: float | None = None
    factor: int = 1


def past_of(fit: Fit | None) -> list[Census]:
    """The censuses to draw before the horizon.

    An export's first months lack those who were referred before it, so they are left out.
    """
    if fit is None:
        return []
    known = fit.model.known
    first = max(known.start + known.warm_up * ONE_DAY, add_months(fit.date + ONE_DAY, -MONTHS_BACK) - ONE_DAY)
    return [census for census in known.censuses if census.date >= min(first, fit.date)]


def real_values(censuses: Sequence[Census], value: Callable[[Census], float]) -> pd.Series:
    """One value of each census, as a series by date, without those that are not known."""
    dates = pd.DatetimeIndex([census.date for census in censuses])
    return pd.Series(list(map(value, censuses)), dates, dtype=float).dropna()


def _of_the_list(result: RunResult) -> ChartSubject:
    limits = [goal.required for goal in judged_targets(result.clinic) if goal.measure == WAITING]
    return ChartSubject(
        unit="People waiting",
        real=lambda census: census.size,
        modelled=lambda results: results.waiting_by_month,
        today=result.comparison.backlog,
        target=min(limits, default=None),
    )


def _of_follow_ups(today: float) -> ChartSubject:
    def modelled(results: Results) -> Estimate[Floats]:
        assert results.follow_ups
        return results.follow_ups.overdue_by_month

    return ChartSubject("Follow-ups overdue", lambda census: np.nan, modelled, today)


def _of_those_seen(goal: JudgedTarget, target: Target) -> ChartSubject:
    return ChartSubject(
        unit=f"% of {goal.whose or 'patients'} seen within {target.wait}",
        real=lambda census: np.nan,
        modelled=lambda results: results.targets_by_month[goal.position].value,
        today=np.nan,
        target=goal.required,
        factor=100,
    )


def _of_a_goal(result: RunResult, goal: JudgedTarget | None) -> ChartSubject:
    """The subject for a target: what it measures, with as much of its past as the file shows."""
    if goal is None or goal.measure == WAITING:
        return _of_the_list(result)
    if not isinstance(target := goal.target, ListTarget):
        return _of_those_seen(goal, target)
    past = past_of(result.clinic.fit)

    def real(census: Census) -> float:
        own = census if goal.priority is None else census.of_class(goal.priority)
        return own.size if target.share is None else own.share_under(target.wait.usual_days)

    whose, is_share = f"{goal.whose} list".strip(), target.share is not None
    return ChartSubject(
        unit=f"% of the {whose} within {target.wait}" if is_share else f"People on the {whose}",
        real=real,
        modelled=lambda results: results.targets_by_month[goal.position].value,
        today=real(past[-1]) if past and result.clinic.origins.backlog is Origin.FILE else np.nan,
        target=goal.required,
        factor=100 if is_share else 1,
    )


def _ahead(result: RunResult, track: ChartSubject, values: Floats) -> pd.Series:
    dates = pd.DatetimeIndex(np.append(result.horizon.start - ONE_DAY, result.horizon.month_ends))
    return (track.factor * pd.Series(np.append(track.today, values), dates)).dropna()


def _real(result: RunResult, track: ChartSubject) -> pd.Series:
    """The real list's line, which in a back-test goes on through the horizon."""
    found = real_values(past_of(result.clinic.fit), track.real)
    if result.real_list:
        later, ends = real_values(result.real_list, track.real), pd.DatetimeIndex(result.horizon.month_ends)
        found = pd.concat([found, later.reindex(ends, method="nearest", tolerance=NEAR).dropna()])
    return track.factor * found


def _chart(
    result: RunResult,
    track: ChartSubject,
    main: tuple[str, Results],
    other: tuple[str, Results] | None,
    marks: Sequence[Mark] = (),
) -> Chart:
    """Draw the real past, the `main` scenario with its range, and any `other` as a line."""
    (name, results), real = main, _real(result, track)
    course = track.modelled(results).around_its_mean()
    colour, others = (NO_CHANGE, CHANGED) if name == "no change" else (CHANGED, NO_CHANGE)
    lines = [Line("real", REAL, real), Line(name, colour, _ahead(result, track, course.mean), "dashed")]
    if course.low is not None and course.high is not None:
        low, high = (_ahead(result, track, values) for values in (course.low, course.high))
        lines.append(Line("80% range", colour, low, upper=high))
    if other:
        lines.append(Line(other[0], others, _ahead(result, track, track.modelled(other[1]).mean), "long"))
    return lines_over_time(track.unit, lines, track.target and track.factor * track.target, marks)


def plan_chart(result: RunResult, advice: Advice) -> Chart:
    """The chart of `plan`.

    It follows what the levers are ranked by, or with nothing to mend, the clinic's own target.
    """
    concern, lead = advice.ranking.concern, advice.ranking.lead
    goal = concern.goal if concern else None
    if not (concern or lead) and result.clinic.targets:
        goal = next(iter(least_likely_first(result.clinic, advice.baseline)), None)
    track = _of_a_goal(result, goal)
    if advice.ranking.measure == OVERDUE and (follow_ups := result.comparison.follow_ups):
        track = _of_follow_ups(follow_ups.pending.overdue.sum())
    return _chart(result, track, ("no change", advice.baseline), (lead.name, lead.results) if lead else None)


def effect_chart(result: RunResult, effect: PlanEffect, goal: JudgedTarget | None, marks: Sequence[Mark]) -> Chart:
    """The chart of a plan against no change. It follows the headline's target, and marks when each action starts."""
    return _chart(result, _of_a_goal(result, goal), ("plan", effect.results), ("no change", effect.no_change), marks)


def size_chart(result: RunResult) -> Chart:
    """The chart of `size`. It follows the target most in doubt, or else the list's size."""
    results = result.results_shown
    in_doubt = (
        goal for goal in least_likely_first(result.clinic, results) if goal.attainment_in(results).chance_met < 1
    )
    track = _of_a_goal(result, next(in_doubt, None))
    return _chart(result, track, (f"with {display.number(results.slots)} slots", results), None)


def known_chart(result: RunResult) -> Chart:
    """The chart of `solve` and `backtest`: the list with no change and under the plan, beside any real list."""
    before, after, track = result.comparison.baseline, result.comparison.best, _of_the_list(result)
    if result.clinic.fit:
        return _chart(result, track, ("no change", before.results), (after.name, after.results))
    dates = pd.DatetimeIndex(result.horizon.dates)
    regular = Line("no change", NO_CHANGE, pd.Series(before.whole_list.mean, dates), "dashed")
    planned = Line(after.name, CHANGED, pd.Series(after.whole_list.mean, dates))
    return lines_over_time(track.unit, [regular, planned], track.target)

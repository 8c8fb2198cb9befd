"""What the ranking and the total take from one list's result."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from slotwise.calibration.assembly import assemble
from slotwise.calibration.clinic import Origin
from slotwise.calibration.facts import FourFacts, Known, facts_of
from slotwise.calibration.fitting.verdict import Grade
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.advice.measures import judged_targets
from slotwise.commands.advice.reach import Reach, reach_of
from slotwise.commands.advice.trust import Unsound, why_unsound
from slotwise.commands.advice.unconfirmed import Lacks, lacking
from slotwise.commands.fit.result import FitRun
from slotwise.commands.lists.extra_slots import ExtraSlotTrials
from slotwise.commands.lists.performance import Performance, current_performance, described, ranking_targets
from slotwise.commands.results.comparison import StrategyResult
from slotwise.commands.results.outlook import Outlook
from slotwise.commands.results.sizing import Sizing
from slotwise.commands.shared.actual_months import actual_months, real_and_modelled
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.shared.saving import saved_list
from slotwise.common.arrays import Array, Floats
from slotwise.model.estimates import Estimate
from slotwise.model.trajectory import Trajectory
from slotwise.reading.records import Referrals
from slotwise.reading.wait_end import WaitEnd
from slotwise.settings.lists import limits_its_size
from slotwise.settings.saved_plan import SavedList
from slotwise.workdays.calendar import ONE_DAY
from slotwise.workdays.horizon import Horizon

ListResult = RunResult | FitRun


@dataclass(frozen=True, eq=False)
class ListProjection:
    """A list over its horizon: with no slot moved, or with the slots that `size` found."""

    dates: Array
    waiting: Estimate[Floats]
    at_end_as_planned: float
    mean_days: float  # of those seen
    mean_days_as_planned: float
    follow_ups_overdue: float | None  # at the end
    referrals_by_month: pd.Series  # before it


@dataclass(frozen=True)
class SlotsNeeded:
    """What `size` found for one list."""

    slots: int  # of the answer that leads
    recommended: int  # at one level throughout
    phased: int | None
    cost: float | None
    is_enough: bool  # for the targets, which may be out of reach
    played: int  # fewer, if no more can be had
    follow_up_slots: int | None  # if they have their own


@dataclass(frozen=True, eq=False)
class ListAnswer:
    """The figures of one list that the ranking, the total and the budget need."""

    name: str
    start: np.datetime64  # of its horizon; for a fit, the day after its last list
    waiting: int  # then
    is_assumed_empty: bool
    facts: FourFacts
    lacks: Lacks | None  # an absent fact, without which it cannot be said to meet its target
    backlog_is_later: bool  # than that, so the one given is not its whole list
    last_referral: np.datetime64
    referrals: float  # in the horizon; for a fit, in the last year
    referrals_in_file: int
    slots: int | None  # likewise, before any is moved or bought
    slots_are_least: bool  # it has no queue to show how many it could fill
    grade: Grade
    unsound: Unsound | None  # if so, it gets no advice
    target: str  # that it is ranked by
    every_target: tuple[str, ...]  # with their dates
    limits_its_size: bool  # by a further target, which is no part of its standing
    today: Performance | None  # if it is known how long people have waited
    past: pd.Series  # the list's size, by date
    wait_ends: WaitEnd
    currency: str
    ahead: ListProjection | None = None
    # From `plan` and `size`:
    outlook: Outlook | None = None
    actual: pd.DataFrame | None = None  # its recent months
    saved: SavedList | None = None  # for `track`
    # From `plan`, with any plan that the user set out, and no slot moved:
    at_end: Performance | None = None
    reach: Reach | None = None
    is_met_with_no_change: bool = False
    trials: ExtraSlotTrials | None = None
    needed: SlotsNeeded | None = None
    forecast_error: float | None = None  # from `backtest`, as is the next
    real_and_modelled: tuple[np.datetime64, float, float] | None = None  # its last real list, and the model's

    @property
    def need(self) -> float:
        """The figure that lists are ranked by: the slots that it lacks, or else its people beyond the target."""
        if self.needed:
            return self.needed.slots - (self.slots or 0)
        standing = self.at_end or self.today
        return standing.over if standing else 0


def _to_the_last_day(strategy: StrategyResult) -> Estimate[Floats]:
    """The whole list by day, ending with its size on the horizon's last date, which may be no working day."""
    by_day, end = vars(strategy.whole_list).values(), vars(strategy.totals.still_waiting).values()
    return Estimate(*(np.append(own[:-1], last) for own, last in zip(by_day, end, strict=True) if own is not None))


def _of_a_trajectory(months: Trajectory, horizon: Horizon, dates: Array) -> Estimate[Floats]:
    """The whole list on these dates, on a straight line between the months' ends."""
    ends = np.append(horizon.start - ONE_DAY, horizon.month_ends).astype(int)
    by_month = vars(months.waiting).values()
    return Estimate(*(np.interp(dates.astype(int), ends, np.append(months.opening, own)) for own in by_month))


def _ahead(result: RunResult) -> ListProjection:
    comparison, dates = result.comparison, np.append(result.horizon.dates[:-1], result.horizon.end)
    assert result.forecast
    shown, planned = comparison.baseline.results, comparison.best.results
    waiting = _to_the_last_day(comparison.baseline)
    if result.sizing and result.outlook:
        shown = planned = result.results_shown
        waiting = _of_a_trajectory(result.outlook.plan, result.horizon, dates)
    return ListProjection(
        dates=dates,
        waiting=waiting,
        at_end_as_planned=planned.still_waiting.mean,
        mean_days=comparison.baseline.totals.attended_mean_days.mean,
        mean_days_as_planned=planned.attended_mean_days.mean,
        follow_ups_overdue=shown.follow_ups.overdue_at_end.mean if shown.follow_ups else None,
        referrals_by_month=result.forecast.months.set_index("month").history.dropna(),
    )


def _slots_it_has(inputs: Inputs, result: RunResult) -> int | None:
    """The slots that `plan` would take a list to have, if they are known."""
    if inputs.actions.source and result.outlook and result.outlook.no_change:
        return round(result.outlook.no_change.slots.sum())
    if inputs.slots.are_known:
        return int(result.roster.regular.sum()) if inputs.slots.timetable else None
    return assemble(inputs, from_export(inputs, result.horizon.start, years_in(result.horizon))).slots.total


def _needed(result: RunResult, sizing: Sizing) -> SlotsNeeded:
    totals = sizing.recommended, sizing.phased, sizing.cost
    if sizing.plan:
        planned, lacking = sizing.phased or 0, sizing.plan.lacking
        # What the nearest choice of actions lacks is needed too, or the list furthest behind would seem to need least.
        return SlotsNeeded(planned + (lacking and lacking.slots or 0), *totals, not lacking, planned, None)
    played = min(sizing.recommended, result.comparison.best.totals.slots)
    return SlotsNeeded(sizing.recommended, *totals, sizing.reachable, played, result.own_follow_up_slots)


def _last_years_referrals(result: FitRun) -> float:
    return float(result.fit.model.known.referred.sum(axis=0)[-365:].sum())


def _last_referral(referrals: Referrals) -> np.datetime64:
    return referrals.period_ends[referrals.counts != 0].max(initial=referrals.dates.min())


def answer_of(name: str, inputs: Inputs, result: ListResult) -> ListAnswer:
    """Take from one list's result the figures that are put beside the other lists'."""
    clinic, targets = result.clinic, ranking_targets(result.clinic.targets)
    fit = result.fit if isinstance(result, FitRun) else clinic.fit
    if isinstance(result, FitRun):
        start, backlog = result.fit.date + ONE_DAY, result.fit.backlog
        referrals, slots = _last_years_referrals(result), result.fit.slots
    else:
        start = result.horizon.start
        backlog = clinic.waiting_at(start)[0]
        referrals, slots = result.comparison.demand, result.usual_slots
    censuses, saved = fit.model.known.censuses if fit else (), clinic.settings.fitted
    facts = facts_of(clinic)
    answer = ListAnswer(
        name=name,
        start=start,
        waiting=round(backlog.sum()),
        is_assumed_empty=fit is None and clinic.origins.backlog is Origin.ASSUMED,
        facts=facts,
        lacks=lacking(clinic),
        backlog_is_later=clinic.command != "backtest" and bool((inputs.backlog.dates > start).any()),
        last_referral=_last_referral(clinic.demand.referrals),
        referrals=round(referrals, 1),
        referrals_in_file=clinic.demand.referrals.total,
        slots=slots,
        slots_are_least=bool(fit and fit.has_no_queue and not inputs.slots.are_known),
        grade=fit.grade if fit else saved.grade if saved else "untested",
        unsound=why_unsound(clinic, fit),
        target=described(targets, clinic.classes),
        every_target=tuple(goal.dated_name for goal in judged_targets(clinic)),
        limits_its_size=limits_its_size(clinic.settings),
        today=current_performance(backlog, targets) if facts.waits.known is not Known.ABSENT else None,
        past=pd.Series([one.size for one in censuses], pd.DatetimeIndex([one.date for one in censuses]), float),
        wait_ends=clinic.demand.referrals.wait_ends,
        currency=clinic.currency,
        ahead=None if isinstance(result, FitRun) else _ahead(result),
    )
    if isinstance(result, FitRun):
        return answer
    if result.outlook:
        answer = replace(answer, outlook=result.outlook, actual=actual_months(result), saved=saved_list(result))
    if result.model and not result.sizing:
        usual, effect = result.comparison.baseline.results, result.effect
        reach = reach_of(clinic, result.horizon, effect.results if effect else usual)
        unchanged = reach_of(clinic, result.horizon, effect.no_change) if effect else reach
        answer = replace(answer, reach=reach, is_met_with_no_change=unchanged is None or unchanged.is_met)
        trials = ExtraSlotTrials(replace(result.model, targets=targets), result.first_change)
        return replace(answer, trials=trials, at_end=trials.with_extra(trials.fresh(), 0))
    if result.sizing:
        return replace(answer, slots=_slots_it_has(inputs, result), needed=_needed(result, result.sizing))
    error = result.accuracy.monthly_wape if result.accuracy else None
    return replace(answer, forecast_error=error, real_and_modelled=real_and_modelled(result))

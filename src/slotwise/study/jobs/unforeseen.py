"""One synthetic year, in which each decision sees only the referrals before its day."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slotwise.booking.booking import Queue, book_day
from slotwise.booking.holds import ReferralForecast, size_holds
from slotwise.booking.ledger import NO_DAY, Ledger, Supply
from slotwise.booking.terms import Promise, Terms
from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.seeds import stream
from slotwise.core.booking import book
from slotwise.core.problem import Problem
from slotwise.core.targets import Target, Wait
from slotwise.forecast.history import History
from slotwise.forecast.model import ForecastOptions, fit_forecast
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.least_wait import least_wait_plan, reviewed_plan
from slotwise.optimisation.limits import Limits
from slotwise.study.params import Foresight
from slotwise.study.synthetic.earlier_years import closed_days, draw_earlier_years
from slotwise.study.synthetic.scenario import InstanceRecipe
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon

REVIEW_NOTICE = Wait(6, "w")
SPARE_RUNOUTS = 4  # holds put routine dates further off than the paper's run-out reaches


@dataclass(frozen=True, eq=False)
class Month:
    """What could be known on the first day of a month: the rest of the year, and the forecast for it."""

    horizon: Horizon  # the rest of the year
    referrals_ahead: ReferralForecast
    fresh: Array  # paths that no plan has seen


@dataclass(frozen=True, eq=False)
class SimulatedYear:
    """One draw of an instance, run with forecasts in place of its real referrals."""

    scenario: InstanceRecipe
    problem: Problem
    foresight: Foresight
    replication: int

    @cached_property
    def runout(self) -> Ints:
        """The slots after the horizon, repeated so that every firm date fits."""
        return np.tile(self.problem.roster.runout, SPARE_RUNOUTS)

    @cached_property
    def horizon(self) -> Horizon:
        """The year, on its working calendar."""
        scenario = self.scenario
        closed = closed_days(scenario, self.foresight.years)
        open_days = calendar.working_calendar(scenario.workdays, closed)
        working = np.append(scenario.dates, calendar.days_after(open_days, scenario.end, len(self.runout)))
        return Horizon(calendar.day(scenario.start), calendar.day(scenario.end), working, closed)

    @cached_property
    def terms(self) -> Terms:
        """The notice and target promised to each class."""
        horizon, promised = self.horizon, zip(self.foresight.notice, self.foresight.targets, strict=True)
        promises = tuple(Promise(Wait.parse(notice), Target.parse(target)) for notice, target in promised)
        return Terms(
            promises, horizon.start, int((horizon.working[-1] - horizon.start).astype(int)) + 1, horizon.working
        )

    @cached_property
    def referral_days(self) -> list[Ints]:
        """Each class's patients in turn, by calendar day. A backlog counts as referred on the first working day."""
        days = self.problem.roster.days
        return [np.repeat(self.terms.open_days[:days], joining[:days]) for joining in self.problem.joining]

    @cached_property
    def months(self) -> list[Month]:
        """The forecast made on the first day of each month, from the referrals before it."""
        scenario, horizon = self.scenario, self.horizon
        past, earlier = draw_earlier_years(scenario, self.foresight.years, self.foresight.drift, self.replication)
        dates, came = calendar.every_day(past[0], horizon.end), np.zeros((len(earlier), horizon.calendar_days))
        came[:, self.terms.open_days[: horizon.days]] = self.problem.arrivals
        counts, week = np.hstack([earlier, came]), np.array(calendar.weekmask(scenario.workdays))
        months: list[Month] = []
        while (today := calendar.add_months(horizon.start, len(months))) <= horizon.dates[-1]:
            history = History(dates[dates < today], counts[:, dates < today], "day", week, horizon.closed)
            forecast = fit_forecast(history, calendar.every_day(today, horizon.end), ForecastOptions())
            rng = stream(scenario.seed, "paths", scenario.name, self.replication, len(months))
            paths, fresh = np.split(forecast.sample(rng, 2 * self.foresight.futures), 2)
            referrals_ahead = ReferralForecast(np.outer(forecast.mix, forecast.expected), paths)
            months.append(Month(horizon.between(today, horizon.end), referrals_ahead, fresh))
        return months

    @cached_property
    def limits(self) -> Limits:
        """The limits within which a plan may move slots."""
        return replace(Limits.of(self.problem.roster), runout=self.runout)

    def _waiting(self, plan: Ints, gone: int) -> Floats:
        """The list after `gone` working days."""
        waiting = book(self.problem, plan).waiting[:, gone - 1] if gone else self.problem.backlog.sum(axis=1)
        return waiting[:, None].astype(float)

    def plan(self) -> Ints:
        """The plan made at the year's start, from its forecast."""
        paths = SamplePaths(
            self.horizon, self.months[0].referrals_ahead.arrivals, self._waiting(self.limits.baseline, 0)
        )
        return least_wait_plan(paths, self.limits, self.problem.weights)

    def reviewed(self, plan: Ints) -> Ints:
        """That plan after a review at the start of each later month."""
        plan = plan.copy()
        for month in self.months[1:]:
            rest, gone = month.horizon, month.horizon.first
            fixed = rest.dates < REVIEW_NOTICE.last_day(rest.start, rest.working)
            if not fixed.all():
                limits = self.limits.between(gone, len(plan), plan).keeping(plan[gone:].copy(), fixed)
                paths = SamplePaths(rest, month.referrals_ahead.arrivals, self._waiting(plan, gone))
                fresh = replace(paths, arrivals=month.fresh)
                plan[gone:] = reviewed_plan(paths, fresh, limits, self.problem.weights)
        return plan

    def firm_dates(self, plan: Ints, with_holds: bool) -> list[Ints]:
        """Each patient's calendar day, given on the day of referral. Holds are sized monthly; no offer is accepted."""
        terms, shared = self.terms, np.zeros(self.terms.days, dtype=np.int64)
        shared[terms.open_days] = np.append(plan, self.runout)
        supply = Supply.for_all(shared, len(terms.promises))
        ledger = Ledger.empty(supply, np.zeros_like(supply.kept), terms.release)
        queues = [Queue.of_new(terms.due(m, terms.first + days)) for m, days in enumerate(self.referral_days)]
        for month, following in zip(self.months, [*self.months[1:], None], strict=True):
            if with_holds:
                first = int((month.horizon.start - terms.first).astype(int))
                ledger.held[:] = size_holds(terms, supply, month.referrals_ahead, first).slots
            for today in terms.open_days[month.horizon.first : following.horizon.first if following else len(plan)]:
                so_far = (slice(np.searchsorted(days, today, side="right")) for days in self.referral_days)
                book_day(ledger, terms, list(map(Queue.part, queues, so_far)), today)
        if any((queue.days == NO_DAY).any() for queue in queues):
            raise SlotwiseError(
                f"{self.scenario.name}: holds leave too few slots to give everybody a firm date. Leave it out of "
                "`instances`, or give it more capacity."
            )
        return [queue.days for queue in queues]

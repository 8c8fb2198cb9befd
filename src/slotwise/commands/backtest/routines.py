"""Two ways of running a clinic for years, simulated on the referrals that came: planning once a year, and reviewing.

Each decision sees the referrals before its day, and the list that its own earlier decisions have left.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.calibrate import calibrate
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.forecaster import DemandForecast, Forecaster
from slotwise.commands.backtest.accuracy import ForecastRecord
from slotwise.commands.shared.horizons import first_change
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plans import first_plan, revised_plan
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.follow_ups import FollowUps
from slotwise.model.sample_paths import SamplePaths
from slotwise.optimisation.limits import AnyLimits
from slotwise.simulation.follow_ups import follow_ups_left
from slotwise.simulation.running import backlog_after
from slotwise.workdays.calendar import ONE_DAY, add_months
from slotwise.workdays.horizon import Horizon

MONTHS_BETWEEN = {"month": 1, "quarter": 3}


@dataclass(frozen=True)
class RollingPlanner:
    """A clinic that plans ahead again and again, each time knowing only the referrals that have come so far."""

    clinic: Clinic
    forecaster: Forecaster
    came: SamplePaths
    years: list[Horizon]
    limits: AnyLimits  # of all the years
    record: ForecastRecord
    progress: Progress

    def lists_on(self, today: np.datetime64, plan: Ints) -> tuple[Floats, FollowUps | None]:
        """The waiting list and the pending follow-ups that a plan leaves on the morning of `today`."""
        horizon, slots = self.came.horizon, self.limits.slots(plan)
        if today == horizon.start:
            return self.came.backlog, self.came.follow_ups
        so_far = replace(self.came, horizon=horizon.between(horizon.start, today - ONE_DAY))
        return backlog_after(so_far, slots), follow_ups_left(so_far, slots)

    def model_for(self, referrals: DemandForecast, plan: Ints) -> ClinicModel:
        """The clinic at the start of a forecast's horizon, with the lists that `plan` has left by then."""
        return calibrate(self.clinic, referrals, *self.lists_on(referrals.horizon.start, plan))

    def days_of(self, part: Horizon) -> slice:
        """The working days of the whole back-test that a part of it covers."""
        first = part.first - self.came.horizon.first
        return slice(first, first + part.days)

    def planned_yearly(self) -> tuple[Ints, Floats]:
        """Plan each year at its start. Returns the plan, and the referrals that it expected on each calendar day."""
        plan, expected = self.limits.baseline.copy(), []
        for done, year in enumerate(self.years):
            self.progress("Planning", done, len(self.years))
            referrals, days = self.forecaster(year), self.days_of(year)
            ahead = self.model_for(referrals, plan)
            limits = self.limits.between(days.start, days.stop, plan)
            plan[self.limits.part(days)] = first_plan(ahead, limits, PlanObjective.of(self.clinic).until(year.end)).plan
            self.record.add_year(referrals)
            expected.append(referrals.expected)
        return plan, np.concatenate(expected)

    def reviewed(self, yearly: Ints, every: str) -> Ints:
        """Revise the first year's plan every month or quarter, and return the plan that results.

        The start of each later year is settled by the reviews before it, with notice.
        """
        clinic, horizon = self.clinic, self.came.horizon
        plan, first_year = self.limits.baseline.copy(), self.limits.part(self.days_of(self.years[0]))
        plan[first_year] = yearly[first_year]
        months, today = 0, horizon.start
        while today <= horizon.dates[-1]:
            self.progress("Reviewing", int((today - horizon.start).astype(int)), horizon.calendar_days)
            months += MONTHS_BETWEEN[every]
            next_review = add_months(horizon.start, months)
            settled_by = min(first_change(clinic.settings, next_review, horizon) - ONE_DAY, horizon.end)
            window = horizon.between(today, next(year.end for year in self.years if year.end >= settled_by))
            fixed = window.dates < first_change(clinic.settings, today, horizon)
            if today == horizon.start:
                fixed = window.dates <= self.years[0].end  # only just planned
            if not fixed.all():
                referrals, days = self.forecaster(window), self.days_of(window)
                ahead = self.model_for(referrals, plan)
                limits = self.limits.between(days.start, days.stop, plan).keeping(
                    plan[self.limits.part(days)].copy(), fixed
                )
                plan[self.limits.part(days)] = revised_plan(
                    ahead, limits, PlanObjective.of(clinic).until(window.end)
                ).plan
                self.record.add(referrals)
            today = next_review
        return plan

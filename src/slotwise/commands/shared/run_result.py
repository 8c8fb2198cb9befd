"""The result of `solve`, `plan`, `backtest` or `size`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitting.census import Census
from slotwise.calibration.forecaster import ForecastResult
from slotwise.commands.advice.advice import Advice
from slotwise.commands.results.accuracy import Accuracy, FollowUpAccuracy
from slotwise.commands.results.comparison import Comparison, PassedOver, PersonLeave, SessionDate, StepComparison
from slotwise.commands.results.levers import AS_PLANNED, TriedLever
from slotwise.commands.results.outlook import Outlook, PlanEffect
from slotwise.commands.results.review import Review
from slotwise.commands.results.sizing import SizedPlan, Sizing
from slotwise.common.arrays import Ints
from slotwise.core.problem import Roster
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.results import Results
from slotwise.reading.wait_end import WaitEnd
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Solved:
    """What only `solve` finds."""

    appointments: pd.DataFrame  # appointments.csv
    gap: float  # 0 if the plan is proven best
    time_limit: float


@dataclass(frozen=True)
class RunResult:
    """What a command found. Each fills in the parts that it has, and the report shows those that are there."""

    clinic: Clinic
    horizon: Horizon
    roster: Roster
    comparison: Comparison
    notes: tuple[str, ...]  # with their settings not yet worded
    sessions: tuple[SessionDate, ...]  # with a timetable
    leave: tuple[PersonLeave, ...]  # with one that names people
    step_comparison: StepComparison | None  # with a step
    # From `solve`:
    solved: Solved | None = None
    # From the others:
    forecast: ForecastResult | None = None
    passed_over: PassedOver | None = None
    # From `plan` and `size`:
    outlook: Outlook | None = None
    model: ClinicModel | None = None
    # From `plan`:
    levers: tuple[TriedLever, ...] = ()  # no change comes first
    advice: Advice | None = None
    action_slots: Ints | None = None  # the part of each day's regular slots that the actions add
    # From `plan`, for the rest of a year:
    year_start: np.datetime64 | None = None  # of the year that the slots are for
    notice_ends: np.datetime64 | None = None  # the first day that may change
    rostered: Ints | None = None  # the regular slots before they were adjusted
    review: Review | None = None  # if there is a plan in force
    # From `size`:
    sizing: Sizing | None = None
    # From `backtest`:
    accuracy: Accuracy | None = None
    follow_up_accuracy: FollowUpAccuracy | None = None  # if the export has follow-ups
    real_list: tuple[Census, ...] = ()  # in the horizon, if the export was fitted

    @property
    def usual_slots(self) -> int:
        """The slots before any is moved or bought: regular's, or those of the plan in force."""
        return self.comparison.baseline.totals.slots

    @property
    def effect(self) -> PlanEffect | None:
        """What the plan does against no change, if the user has set out a plan."""
        return self.outlook.effect if self.outlook else None

    @property
    def baseline_is_planned(self) -> bool:
        """Whether the regular slots already have the user's plan in them, and so are not no change."""
        return any(lever.name.startswith(AS_PLANNED) for lever in self.levers)

    @property
    def is_partial(self) -> bool:
        """Whether `plan` left out what its first screen does not show, all of which is about follow-ups."""
        return any(lever.results.follow_ups and not lever.long_run for lever in self.levers)

    @property
    def is_of_pathways(self) -> bool:
        """Whether it looks ahead on a list of whole pathways, whose slots are treatments and have no daily rota."""
        return self.outlook is not None and self.clinic.demand.referrals.wait_ends is WaitEnd.TREATMENT

    @property
    def sized_plan(self) -> SizedPlan | None:
        """The plan of dated actions that leads the answer of `size`, if one does."""
        return self.sizing.plan if self.sizing else None

    @property
    def results_shown(self) -> Results:
        """The results that the first screen and the trajectory `plan` are of."""
        own = self.effect.results if self.effect else self.outlook.results if self.outlook else None
        return own or self.comparison.best.results

    @property
    def shows_a_rota(self) -> bool:
        """Whether the report sets a daily rota against the regular one. For a sized plan, that is left to `plan`."""
        return not (self.is_of_pathways or self.sized_plan)

    @property
    def budget_start(self) -> np.datetime64:
        """The first day that the slots given are for. When replanning, that is before the horizon."""
        return self.year_start or self.horizon.start

    @property
    def first_change(self) -> np.datetime64:
        """The first day on which the plan may differ from the one published."""
        return self.notice_ends or self.horizon.start

    @property
    def own_follow_up_slots(self) -> int | None:
        """The follow-up slots that `size` recommends, unless follow-ups share the clinic's."""
        sized, settings = self.sizing and self.sizing.follow_ups, self.clinic.follow_ups
        return sized.slots if sized and settings and not settings.are_shared else None

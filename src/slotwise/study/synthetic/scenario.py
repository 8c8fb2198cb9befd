"""One instance's recipe, and the synthetic demand and roster drawn from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.common.arrays import Array, Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.rounding import round_half_up
from slotwise.common.seeds import stream
from slotwise.core.problem import Problem, Roster
from slotwise.study.synthetic.generators import draw_demand, draw_roster, flex_limits
from slotwise.study.synthetic.instances import Instance, write_instance
from slotwise.workdays import calendar

MAX_RUNOUT_HORIZONS = 100


@dataclass(frozen=True)
class InstanceRecipe:
    """All that is needed to draw an instance: its clinic's totals, its patterns of demand and its calendar."""

    name: str
    clinic: str
    seed: int
    start: str
    end: str
    workdays: str
    closed: tuple[str, ...]
    classes: tuple[str, ...]
    demand: tuple[int, ...]
    backlog: tuple[int, ...]
    capacity: int
    growth: float
    monthly: Mapping[str, float]
    weekday: Mapping[str, float]
    variation: float
    blocks: int
    flex: float
    period: str | None

    @property  # not cached, since it cannot be pickled for a job
    def open_days(self) -> np.busdaycalendar:
        """Its working calendar."""
        return calendar.working_calendar(self.workdays, self.closed)

    @cached_property
    def dates(self) -> Array:
        """The working dates of its horizon."""
        return calendar.working_days(self.open_days, self.start, self.end)

    @property
    def totals(self) -> list[int]:
        """Each class's referrals in the horizon, after growth."""
        return [round_half_up(count * (1 + self.growth)) for count in self.demand]

    @property
    def rates(self) -> tuple[Floats, Floats]:
        """The relative demand in each month of the year, and on each weekday."""
        monthly = [self.monthly[month] for month in calendar.MONTHS]
        return np.array(monthly), np.array([self.weekday.get(day, 0.0) for day in calendar.WEEKDAYS])

    @property
    def runout_horizons(self) -> int:
        """How many further horizons of slots are drawn: enough to see everybody, whenever they arrive."""
        # Enough to see everybody, so that the roster does not depend on when they arrive.
        return -(-(sum(self.totals) + sum(self.backlog)) // self.capacity)

    def check(self, extra: int | None) -> None:
        """Refuse a recipe from which no usable instance could be drawn."""
        monthly, weekly = self.rates
        if not len(self.dates):
            raise SlotwiseError(f"horizon: there is no working day from {self.start} to {self.end}.")
        if not (monthly[calendar.month_of_year(self.dates)] * weekly[calendar.weekday(self.dates)]).any():
            raise SlotwiseError(f"{self.name}: the indices are zero on every working day of the horizon.")
        if self.runout_horizons > MAX_RUNOUT_HORIZONS:
            raise SlotwiseError(f"{self.clinic}: demand is over {MAX_RUNOUT_HORIZONS} times the capacity.")
        if extra is not None and extra < 0:
            try:
                self.draw((1,) * len(self.classes), extra)
            except SlotwiseError as error:
                raise SlotwiseError(f"{self.name}: {error}") from None

    def draw(self, weights: tuple[float, ...], extra: int | None = None, replication: int = 1) -> Problem:
        """Draw one replication's demand and roster, as a problem."""
        days = len(self.dates)
        rng = stream(self.seed, "roster", self.clinic, replication)
        horizons = [
            draw_roster(rng, days, self.capacity, self.variation, self.blocks)
            for _ in range(1 + max(1, self.runout_horizons))
        ]
        regular, runout = horizons[0], np.concatenate(horizons[1:])
        periods = calendar.period_labels(self.dates, self.period)
        roster = Roster(regular, *flex_limits(regular, self.flex), runout, periods, extra)
        rng = stream(self.seed, "demand", self.name, replication)
        arrivals = draw_demand(rng, self.dates, self.totals, *self.rates)
        return Problem(arrivals, weights, roster, np.array(self.backlog)[:, None])


def write_scenario(scenario: InstanceRecipe, demand: str, capacity: str) -> None:
    """Generate an instance's synthetic demand and roster at random from its recipe, and write them as Parquet files."""
    problem = scenario.draw(weights=(1,) * len(scenario.classes))  # the files hold no weights
    runout = calendar.days_after(scenario.open_days, scenario.end, len(problem.roster.runout))
    dates = np.concatenate([scenario.dates, runout])
    write_instance(Instance(scenario.name, scenario.classes, dates, problem), demand, capacity)
    print(f"{scenario.name}: {problem.patients} synthetic patients over {len(scenario.dates)} working days")

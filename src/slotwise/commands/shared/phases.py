"""A phased plan: the fewest slots, quarter by quarter, that meet each milestone and then hold the list.

A milestone is the date of a list target. The quarters up to each are a phase, and so are any after the last. Each phase
has one level of slots, and the phases are sized in order. Two rules keep the plan one that a clinic could follow:

- No level is below that which holds the list steady. Otherwise the cheapest plan would let the list run up, either
  before a last-minute push or at the end.
- Slots move from one level to the next in steps. A step is at most a tenth of the usual slots, or if the first
  milestone needs more, as much as reaches the highest level half way to it. The way down takes two steps at most,
  as slots that outlast the backlog stand empty.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from slotwise.commands.shared.target_trials import TargetTrials
from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.progress import Progress
from slotwise.model.timeline import Timeline, by_day
from slotwise.optimisation.sizing import long_run_slots, on_average, steady_slots
from slotwise.reading.actions.rows import ActionRow, ActionType, Amount, Cost
from slotwise.simulation.trajectory import expected_list
from slotwise.workdays.calendar import ONE_DAY, YEAR, add_months, days_in

USUAL_STEP = 0.1  # of the usual slots, from one quarter to the next
# Of the futures that may miss the targets, the part that may do so before the last phase. With all of them, the last
# phase would have to rescue every other future, however unlikely. Each of these is tried.
EARLY_RISKS = (0.5, 0.2)
GRACE = 14 * ONE_DAY  # a milestone this soon after a quarter begins is met by the quarter before
ROUNDING = 0.25  # slots a week
WHOLE_FROM = 300  # slots a week: a smaller clinic's changes are in tenths


def quarter_starts(first: np.datetime64, end: np.datetime64) -> Array:
    """`first`, and the start of each calendar quarter from three months after it up to `end`."""
    months = np.arange(first.astype("M8[M]"), end.astype("M8[M]") + 1)
    starts = months[months.astype(int) % 3 == 0].astype("M8[D]")
    return np.append(first, starts[starts >= add_months(first, 3)])


def slots_a_week(trials: TargetTrials, rows: Sequence[ActionRow], starts: Array) -> Floats:
    """The slots with these actions from each of the `starts` to the next, in a week of average length."""
    horizon = trials.model.horizon
    period = np.searchsorted(starts, horizon.dates, side="right")
    slots = trials.unreviewed(rows).slots.total[: horizon.days]
    totals, days = (np.bincount(period, each, len(starts) + 1)[1:] for each in (slots, None))
    return totals / np.maximum(days, 1) * 7 * horizon.days / horizon.calendar_days


@dataclass(frozen=True, eq=False)
class Phasing:
    """The search for the slots to add each quarter, from the day `first`, on top of some actions that are `given`."""

    trials: TargetTrials
    given: tuple[ActionRow, ...]
    first: np.datetime64
    name: str  # of the rows that it writes
    price: Cost | None = None  # of the slots that it adds
    has_ramp: bool = True  # not if the slots that the clinic starts from are unknown

    @cached_property
    def starts(self) -> Array:
        """The first day of each quarter."""
        return quarter_starts(self.first, self.trials.model.horizon.end)

    @cached_property
    def usual(self) -> Floats:
        """The slots a week in each quarter, before any are added."""
        return slots_a_week(self.trials, self.given, self.starts)

    @cached_property
    def typical_week(self) -> float:
        """A typical week's slots, even for a clinic that has hardly any now."""
        model = self.trials.model
        return max(float(self.usual.mean()), 3.5 * float(model.expected.mean()), 0.1)

    @property
    def unit(self) -> float:
        """The smallest change, in slots a week."""
        return 1 if self.typical_week >= WHOLE_FROM else 0.1

    @cached_property
    def _milestones(self) -> Array:
        due = self.trials.model.targets.milestones(self.trials.model.horizon.end)
        return due[due >= self.first]

    @cached_property
    def _phase(self) -> Ints:
        """For each quarter, the place of the milestone that it works toward."""
        return np.searchsorted(self._milestones, self.starts + GRACE).clip(max=len(self._milestones) - 1)

    def rows(self, changes: Floats) -> list[ActionRow]:
        """The actions that change each quarter's slots a week by so many. The last goes on after the horizon."""
        found, ends = [], [*(self.starts[1:] - ONE_DAY), None]
        first_number = 1 + max((row.number for row in self.given), default=1)
        for change, run in groupby(range(len(changes)), key=lambda quarter: round(float(changes[quarter]), 1)):
            quarters, amount = list(run), Amount((change,), "week")
            dates = self.starts[quarters[0]], ends[quarters[-1]]
            if change:
                found.append(
                    ActionRow(0, self.name, ActionType.SLOTS, amount, *dates, self.price if change > 0 else None)
                )
        return [replace(row, number=first_number + place) for place, row in enumerate(found)]

    def gradual(self, levels: Floats) -> Floats:
        """The changes that move toward each quarter's level in steps, starting from none."""
        if not self.has_ramp:
            return levels
        quarters = int((self._phase == self._phase[0]).sum())
        steps_up = min(quarters, max(2, math.ceil(quarters / 2)))
        step = self.unit * math.ceil(max(USUAL_STEP * self.typical_week, levels.max() / steps_up) / self.unit - 1e-9)
        changes, step_down = [0.0], max(step, self.unit * math.ceil((levels.max() - levels[-1]) / 2 / self.unit))
        for level in levels:
            changes.append(float(np.clip(level, changes[-1] - step_down, changes[-1] + step)))
        return np.array(changes[1:])

    def _holding(self, levels: Floats, quarters: Ints) -> float:
        """The slots a week that hold the list as it is when these quarters begin, in the busiest of their years."""
        model, timeline = self.trials.model, self.trials.unreviewed([*self.given, *self.rows(self.gradual(levels))])
        horizon, forecast, first = model.horizon, model.referrals.forecast, self.starts[quarters[0]]
        waiting = model.backlog.sum()
        if first > horizon.start:
            waiting = expected_list(model, timeline, np.array([first - ONE_DAY]))[0]
        factors = by_day(timeline.conditions.referrals, len(forecast.expected))
        expected = forecast.expected * (factors if factors.ndim == 1 else forecast.mix @ factors)
        parameters = on_average(replace(model.scoring, conditions=replace(timeline.conditions, validated=np.zeros(1))))
        follow_ups, needs = model.follow_ups, []
        for day in days_in(self.starts[quarters] - horizon.start).clip(max=max(horizon.calendar_days - YEAR // 2, 0)):
            year = expected[day : day + YEAR]
            if follow_ups and follow_ups.are_shared:
                needs.append(7 * long_run_slots(year, waiting, parameters, follow_ups)[0] / len(year))
            else:
                needs.append(7 * steady_slots(year, waiting, parameters) / len(year))
        return max(needs)

    def _with_level(self, levels: Floats, first: int, lowest: Floats, units: int) -> Floats:
        """The levels, with every quarter from the `first` at so many units above the least of the `lowest`."""
        return np.append(levels[:first], np.maximum(lowest.min() + units * self.unit, lowest))

    def _timeline(self, levels_with: Callable[[int], Floats], units: int) -> Timeline:
        return self.trials.timeline([*self.given, *self.rows(self.gradual(levels_with(units)))])

    def _sized(
        self, phases: list[Ints], most: float, bounds: tuple[float, float], risk: float, progress: Progress
    ) -> Floats | None:
        trials, levels = self.trials, np.zeros(len(self.starts))
        for place, quarters in enumerate(phases):
            progress("Phasing the slots", place, len(phases))
            first, is_last = int(quarters[0]), place == len(phases) - 1
            # Rounding to whole slots makes a level rota differ a little from one quarter to the next.
            usual = self.usual if np.ptp(self.usual) > ROUNDING else np.full(len(levels), self.usual.mean())
            short = (self._holding(levels, quarters) - usual[first:]).clip(*bounds).clip(max=most)
            lowest = self.unit * np.ceil(short / self.unit - 1e-9)
            levels_with = partial(self._with_level, levels, first, lowest)
            until = None if is_last else max(self._milestones[self._phase[first]], self.starts[quarters[-1] + 1] - 1)
            units = trials.least(
                partial(self._timeline, levels_with),
                guess=math.ceil(USUAL_STEP * self.typical_week / self.unit),
                most=max(math.floor((most - lowest.min()) / self.unit + 1e-9), 0),
                until=until,
                confidence=None if is_last else 1 - risk * (1 - trials.confidence),
            )
            if units is None:
                return None
            levels = levels_with(units)
        return self.gradual(levels)

    def least(
        self, progress: Progress, most: float | None = None, bounds: tuple[float, float] = (-np.inf, np.inf)
    ) -> Floats | None:
        """The least change to each quarter's slots a week that meets the targets; None if `most` more would not.

        `bounds` limit the change that is made just to hold the list steady. With (0, 0), no slot is ever cut; with
        (-inf, 0), slots may be cut as far as a steady list allows, and are added only for the targets.
        """
        model = self.trials.model
        if most is None:  # enough to clear the list within a month, and see every referral twice
            most = (
                model.backlog.sum() / 4 + 14 * model.expected.mean()
            ) / model.parameters.cleared_per_slot + self.typical_week
        phases = [np.flatnonzero(self._phase == phase) for phase in np.unique(self._phase)]
        found = [self._sized(phases, most, bounds, risk, progress) for risk in EARLY_RISKS] if len(phases) > 1 else []
        days = days_in(np.diff(self.starts, append=model.horizon.end + ONE_DAY))
        if plans := [changes for changes in found if changes is not None]:
            return min(plans, key=lambda changes: float(changes @ days))
        # With one level throughout, the earlier quarters can make up for what a later target needs.
        return self._sized([np.concatenate(phases)], most, bounds, 1, progress)

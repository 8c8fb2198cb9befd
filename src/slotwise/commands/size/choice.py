"""Choosing among the actions that a table leaves to be decided."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slotwise.calibration.actions.options import ActionOption, is_divisible, options_of, part_of, rows_taken
from slotwise.commands.advice.concerns import usually_overdue
from slotwise.commands.shared.target_trials import TargetTrials
from slotwise.common.arrays import Floats, Ints
from slotwise.common.progress import Progress
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import Timeline
from slotwise.optimisation.action_choice import cheapest_amounts
from slotwise.optimisation.sizing import hardest_first, smallest_passing, stays_confident
from slotwise.reading.actions.rows import ActionRow, ActionType
from slotwise.settings.settings import Settings
from slotwise.simulation.attainment import attainment, monthly_margins
from slotwise.simulation.simulate import follow_up_result

POINTS_ON_A_LINE = 2048
PLANNING_PATHS, SLOPE_PATHS, CUTS_AT_A_TIME = 100, 16, 8
SLOPE_STEP, FEWEST_IN_A_STEP = 0.1, 8  # a share of an option; but so many slots at least, as they are whole
TIE_BREAK = 1e-4  # of all the costs: so that nothing is taken for nothing, and of equals the earlier is
FOLLOW_UP_PATHS, FOLLOW_UP_PARTS = 100, 20


class OptionTrials:
    """Simulates shares of the options, for `cheapest_amounts`.

    The slopes that guide the choice come from futures of their own. Whether a choice is enough is judged on the model's
    scoring futures.
    """

    def __init__(self, trials: TargetTrials, given: Sequence[ActionRow], options: Sequence[ActionOption]) -> None:
        self.trials, self.given, self.options, model = trials, given, options, trials.model
        self._steps = np.array([option.steps for option in options])
        fresh = replace(model.referrals, seed=model.referrals.seed + 1, count=PLANNING_PATHS)
        self._planning = replace(model, referrals=fresh).scoring
        self._hardest_first = [model.scoring]

    def _rounded(self, point: Floats) -> Floats:
        return (point * self._steps).round() / self._steps

    def rows(self, point: Floats) -> list[ActionRow]:
        """The actions that will happen, and those that a point takes."""
        return [*self.given, *rows_taken(self.options, self._rounded(point), self.trials.model)]

    def timeline(self, point: Floats) -> Timeline:
        """The timeline of a point."""
        return self.trials.timeline(self.rows(point))

    def suffices(self, point: Floats) -> bool:
        """Whether a point meets the targets."""
        timeline, parts = self.timeline(point), self._hardest_first

        def margins(part: int) -> Floats:
            paths = replace(parts[part], conditions=timeline.conditions)
            return attainment(paths, timeline.slots, self.trials.model.targets)

        return stays_confident(parts, margins, self.trials.confidence)

    def first_enough(self, start: Floats, stop: Floats) -> Floats | None:
        """The first point on the line from `start` to `stop` that meets the targets; None if `stop` does not."""

        def point(place: int) -> Floats:
            return self._rounded(start + (stop - start) * place / POINTS_ON_A_LINE)

        if not self.suffices(stop):
            return None
        if np.array_equal(start, stop):
            return point(0)
        place = self.trials.least(lambda place: self.timeline(point(place)), POINTS_ON_A_LINE // 8, POINTS_ON_A_LINE)
        return None if place is None else point(place)

    def _margins(self, paths: SamplePaths, point: Floats) -> Floats:
        timeline = self.timeline(point)
        return monthly_margins(
            replace(paths, conditions=timeline.conditions), timeline.slots, self.trials.model.targets
        )

    def _by_ease(self, margins: Floats) -> tuple[Ints, int]:
        """The paths from the easiest to the hardest, and how many of them must meet the targets."""
        return np.argsort(-margins.min(axis=1), kind="stable"), math.ceil(self.trials.confidence * len(margins) - 1e-9)

    def cuts(self, point: Floats) -> tuple[Floats, Floats]:
        """The tightest margins at a point, and their slopes on the paths that only just meet or miss the targets."""
        scoring = self.trials.model.scoring
        found = self._margins(scoring, point)
        self._hardest_first = hardest_first(scoring, found, self.trials.confidence)
        order, needed = self._by_ease(found)
        margins = found[order[:needed]].min(axis=0)
        order, needed = self._by_ease(self._margins(self._planning, point))
        paths = self._planning.select(order[max(needed - SLOPE_PATHS // 2, 0) : needed + SLOPE_PATHS // 2])
        here, slopes = self._margins(paths, point).mean(axis=0), []
        for j, option in enumerate(self.options):
            # Downward where it can be, as a margin stops rising once nobody is late.
            step = min(max(SLOPE_STEP, FEWEST_IN_A_STEP / max(abs(option.slots), 1) * bool(option.slots)), 1)
            moved = point.copy()
            moved[j] += -min(step, point[j]) if point[j] >= step / 2 else min(step, 1 - point[j])
            change = self._rounded(moved)[j] - point[j]
            slopes.append((self._margins(paths, moved).mean(axis=0) - here) / (change or np.inf))
        by_margin = np.transpose(slopes)
        tightest = np.argsort(margins / (np.abs(by_margin).sum(axis=1) + 1e-12) + 1e9 * ~by_margin.any(axis=1))
        return margins[tightest[:CUTS_AT_A_TIME]], by_margin[tightest[:CUTS_AT_A_TIME]]

    def most_helpful(self) -> Floats:
        """Every option in full; but if that is not enough, without the rows that do nothing for the targets."""
        point = np.ones(len(self.options))
        if self.suffices(point):
            return point

        def standing(point: Floats) -> float:
            return float(np.minimum(self.trials.margins(self.timeline(point)), 0).mean())

        best = standing(point)
        for row in dict.fromkeys(option.source for option in self.options):
            if not (row.type is ActionType.SLOTS and row.amount.value > 0):
                without = point * [option.source != row for option in self.options]
                if (found := standing(without)) >= best:
                    point, best = without, found
        return point


def _costs(options: Sequence[ActionOption]) -> Floats:
    """Each option's cost, with a tie-break. If none has a price, that favours the fewest slots."""
    costs, sizes = np.array([[option.cost, max(abs(option.slots), 1)] for option in options]).T
    later = 1 + np.arange(len(options)) / len(options) / 10
    return costs + TIE_BREAK * max(np.abs(costs).sum(), 1) * later * sizes / sizes.sum()


def _with_follow_up_slots(
    trials: TargetTrials, rows: list[ActionRow], offered: Sequence[ActionRow], price: float | None
) -> list[ActionRow]:
    """The actions, with as many of the follow-up slots on offer as stop them from leaving more follow-ups overdue."""
    model = trials.model
    paths = model.scoring.select(slice(FOLLOW_UP_PATHS))
    if not offered or (unchanged := follow_up_result(paths, model.timeline.slots)) is None:
        return rows
    allowed = unchanged.overdue_at_end.mean + usually_overdue(unchanged, model.horizon)

    def keep_up(*more: ActionRow) -> bool:
        timeline = trials.timeline([*rows, *more])
        found = follow_up_result(replace(paths, conditions=timeline.conditions), timeline.slots)
        return found is None or found.overdue_at_end.mean <= allowed

    def least_of(row: ActionRow) -> ActionRow:
        if not (is_divisible(row) and keep_up(row)):
            return row
        parts = smallest_passing(lambda n: keep_up(part_of(row, n / FOLLOW_UP_PARTS, model)), 10, FOLLOW_UP_PARTS)
        return part_of(row, parts / FOLLOW_UP_PARTS, model)

    for option in sorted(options_of(offered, model, price), key=lambda option: option.cost):
        if option.row.amount.value > 0 and not keep_up():
            rows = [*rows, least_of(option.row)]
    return rows


def choose_actions(
    trials: TargetTrials, table: Sequence[ActionRow], settings: Settings, progress: Progress
) -> list[ActionRow]:
    """The cheapest actions that meet the targets, or else the nearest, with those that will happen anyway."""
    given, price = [row for row in table if not row.decide], settings.cost_per_attendance
    for_follow_ups = [row for row in table if row.decide and row.type is ActionType.FOLLOW_UP_SLOTS]
    options = options_of([row for row in table if row.decide and row not in for_follow_ups], trials.model, price)
    if options:
        progress("Choosing actions", 0, 1)
        simulator = OptionTrials(trials, given, options)
        point = simulator.most_helpful()
        if simulator.suffices(point):
            is_whole = np.array([option.is_whole for option in options])
            point = cheapest_amounts(_costs(options), is_whole, point, simulator, settings.solving, progress)
        given = simulator.rows(point)
    return _with_follow_up_slots(trials, given, for_follow_ups, price)

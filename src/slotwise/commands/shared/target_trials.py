"""Trying sets of actions against a clinic's targets, always on the same futures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slotwise.calibration.actions.schedule import action_of, in_order, timeline_of
from slotwise.commands.results.sizing import WithinReach
from slotwise.commands.shared.horizons import USUAL_NOTICE
from slotwise.common.arrays import Bools, Floats, Ints
from slotwise.core.targets import Wait
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.scenario import Action
from slotwise.model.targets import Targets
from slotwise.model.timeline import Timeline
from slotwise.optimisation.sizing import chance_met, is_enough, least_confident
from slotwise.reading.actions.rows import ActionRow
from slotwise.settings.settings import Settings
from slotwise.simulation.attainment import are_met, attainment, inputs_with_targets, list_target_values
from slotwise.simulation.reviews import ReviewSchedule
from slotwise.simulation.running import simulate_in_batches
from slotwise.workdays.calendar import ONE_DAY, add_months, days_in

MONTHS_BEYOND = 36  # after the horizon, in which a date within reach is looked for


@dataclass(frozen=True, eq=False)
class TargetTrials:
    """A clinic's model, on which any actions can be tried. With a `schedule`, each trial is reviewed and corrected."""

    model: ClinicModel
    confidence: float
    schedule: ReviewSchedule | None = None
    _actions: dict[ActionRow, Action] = field(default_factory=dict, init=False)

    def timeline(self, rows: Iterable[ActionRow]) -> Timeline:
        """The timeline with these actions, and with the reviews."""
        timeline = self.unreviewed(rows)
        return self.schedule.applied_to(self.model, timeline) if self.schedule else timeline

    def unreviewed(self, rows: Iterable[ActionRow]) -> Timeline:
        """The timeline with these actions, and nothing corrected."""
        ordered = in_order(rows, self.model.horizon)
        self._actions.update({row: action_of(row, self.model) for row in ordered if row not in self._actions})
        return timeline_of(map(self._actions.__getitem__, ordered), self.model)

    def _paths(self, timeline: Timeline, chosen: Ints | slice, end: np.datetime64) -> SamplePaths:
        horizon = self.model.horizon.between(self.model.horizon.start, end)
        return replace(self.model.scoring.select(chosen), horizon=horizon, conditions=timeline.conditions)

    def margins(
        self, timeline: Timeline, chosen: Ints | slice = slice(None), until: np.datetime64 | None = None
    ) -> Floats:
        """The targets' margins on the chosen paths. `until` an earlier date, only the milestones by then count."""
        targets, end = self.model.targets, self.model.horizon.end
        if until is not None and until < end:
            due = tuple((m, target) for m, target in targets.lists if target.date_in(end) <= until)
            targets, end = Targets(lists=due), until
        return attainment(self._paths(timeline, chosen, end), timeline.slots, targets)

    def chance(self, rows: Iterable[ActionRow]) -> float:
        """The share of futures in which these actions meet every target."""
        return chance_met(self.margins(self.timeline(rows)))

    def suffice(self, rows: Iterable[ActionRow]) -> bool:
        """Whether these actions meet every target with the confidence asked for."""
        return is_enough(self.chance(rows), self.confidence)

    def least(
        self,
        timeline_with: Callable[[int], Timeline],
        guess: int,
        most: int,
        until: np.datetime64 | None = None,
        confidence: float | None = None,
    ) -> int | None:
        """The least number, up to `most`, whose timeline meets the targets; None if there is none."""

        def are_met_with(number: int, chosen: Ints) -> Bools:
            return np.asarray(are_met(self.margins(timeline_with(number), chosen, until)).all(axis=1))

        return least_confident(are_met_with, len(self.model.scoring), confidence or self.confidence, guess, most)

    def dates_within_reach(self, rows: Iterable[ActionRow]) -> list[np.datetime64 | None]:
        """For each list target, the first month's end, not before its date, from which these actions meet it.

        It must then stay met to the horizon's end, and for a quarter at least. None means not within `MONTHS_BEYOND`.
        """
        timeline, horizon, targets = self.timeline(rows), self.model.horizon, Targets(lists=self.model.targets.lists)
        if not targets:
            return []
        paths = self._paths(timeline, slice(None), add_months(horizon.end + ONE_DAY, MONTHS_BEYOND) - ONE_DAY)
        ends = paths.horizon.month_ends
        undated = Targets(lists=tuple((m, replace(target, by=None)) for m, target in targets.lists))
        days = inputs_with_targets(paths, timeline.slots, undated, follow=0, throughout=True)
        censuses, found = days_in(ends - horizon.start), []
        values = np.vstack(simulate_in_batches(paths, days, lambda tally: list_target_values(targets, tally, censuses)))
        for (_, target), own in zip(targets.lists, values.swapaxes(0, 1), strict=True):
            is_met = are_met(target.margin(own))
            lasting = (
                ends[first]
                for first in np.flatnonzero(ends >= target.date_in(horizon.end))
                if is_enough(
                    is_met[:, first : max(first + 3, len(horizon.month_ends))].all(axis=1).mean(), self.confidence
                )
            )
            found.append(next(lasting, None))
        return found

    def missed_dates(self, rows: Sequence[ActionRow]) -> dict[int, np.datetime64 | None]:
        """`dates_within_reach` for the list targets that these actions miss, by their places among the list targets.

        If each alone is likely enough, but not all together, the least likely counts as missed.
        """
        chances = are_met(self.margins(self.timeline(rows))).mean(axis=0)
        missed = [not is_enough(chance, self.confidence) or chance == chances.min() for chance in chances]
        dates = zip(self.dates_within_reach(rows), missed[len(self.model.targets.access) :], strict=True)
        return {place: date for place, (date, is_missed) in enumerate(dates) if is_missed}


def within_reach(model: ClinicModel, dates: Mapping[int, np.datetime64 | None]) -> tuple[WithinReach, ...]:
    """Name the list targets of `missed_dates`."""
    found = []
    for place, date in dates.items():
        m, target = model.targets.lists[place]
        whose = f" for {model.classes.names[m]} patients" if m is not None and len(model.classes.names) > 1 else ""
        found.append(WithinReach(f"{target}{whose}", None if date is None else str(date)))
    return tuple(found)


def review_schedule(model: ClinicModel, settings: Settings) -> ReviewSchedule | None:
    """The reviews that the settings ask for, if any of them comes in time to change a slot."""
    notice = Wait.parse(settings.notice or USUAL_NOTICE)
    return ReviewSchedule.of(model, settings.review, notice) if settings.review else None

"""The parts of a plan, and the clinic under any combination of them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from slotwise.calibration.actions.schedule import action_of, in_order, timeline_of
from slotwise.commands.shared.set_up import SetUps
from slotwise.common.arrays import Array, Floats
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.scenario import Action, AddDailySlots
from slotwise.model.timeline import DailySlots, Timeline
from slotwise.reading.actions.rows import ActionRow
from slotwise.simulation.reviews import ReviewSchedule

EXTRA = "extra"
Part = ActionRow | str  # a row of the actions table, or an option's name


@dataclass(frozen=True, eq=False)
class PlacedSlots:
    """Slots that an optimiser added to the regular rota, cut from it, or moved within it."""

    dates: Array
    slots: DailySlots  # on those dates
    cost: Floats | None = None  # by month, if they are sessions with prices of their own

    def actions(self, model: ClinicModel) -> list[Action]:
        """The same slots on a model's calendar. Any on a day that it has closed go to its next working day."""
        day = np.searchsorted(model.horizon.onward, self.dates)
        kept = {} if self.slots.kept is None else dict(enumerate(self.slots.kept))
        by_class = [(None, self.slots.total - sum(kept.values())), *((m, own) for m, own in kept.items() if own.any())]
        return [AddDailySlots(np.bincount(day, slots).astype(float), m) for m, slots in by_class]


class Combinations:
    """A plan's parts: the options that differ from the files, the table's actions, and any extra slots placed."""

    def __init__(
        self,
        set_ups: SetUps,
        settings: list[str],
        rows: Iterable[ActionRow],
        extra: PlacedSlots | None = None,
        schedule: ReviewSchedule | None = None,
    ) -> None:
        """With a `schedule`, every combination but no change is reviewed and corrected."""
        self.set_ups, self.settings, self.extra, self.schedule = set_ups, settings, extra, schedule
        self.rows = in_order(rows, set_ups.days)
        self.parts: list[Part] = [*settings, *([EXTRA] if extra else []), *self.rows]
        self._actions: dict[tuple[Part, ClinicModel], list[Action]] = {}

    def model(self, chosen: list[Part]) -> ClinicModel:
        """The clinic's model with the chosen options, and without the others."""
        left_out = [name for name in self.settings if name not in chosen]
        # Extra slots are placed once, for the whole plan, and a cut may not fit the limits of another set-up.
        return self.set_ups.without(*left_out, *([EXTRA] if left_out else [])).model

    def _on(self, part: Part, model: ClinicModel) -> list[Action]:
        if (part, model) not in self._actions:
            extra = self.extra.actions(model) if self.extra and part == EXTRA else []
            self._actions[part, model] = [action_of(part, model)] if isinstance(part, ActionRow) else extra
        return self._actions[part, model]

    def of(self, chosen: list[Part]) -> tuple[ClinicModel, Timeline]:
        """The model and the timeline with just the chosen parts, which are in the order of `parts`."""
        model = self.model(chosen)
        timeline = timeline_of((action for part in chosen for action in self._on(part, model)), model)
        return model, self.schedule.applied_to(model, timeline) if self.schedule and chosen else timeline

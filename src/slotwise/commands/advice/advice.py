"""The advice that `plan` gives, from which every part of its first screen is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.concerns import Concern, concerns_of
from slotwise.commands.advice.measures import Measure
from slotwise.commands.advice.precision import Scale
from slotwise.commands.advice.ranking import Ranking, ranking_of
from slotwise.commands.advice.trust import why_unreliable
from slotwise.commands.results.comparison import Comparison
from slotwise.commands.results.levers import TriedLever
from slotwise.model.results import Results
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class Advice:
    """What goes wrong for a clinic with no change, and the levers in order of how much they help."""

    no_change: Results
    as_planned: Results | None  # if the plan has more slots or fewer: as was asked for, or as a review must
    concerns: list[Concern]
    ranking: Ranking

    def scale(self, measure: Measure) -> Scale:
        """The rounding of a measure, so that a figure reads the same wherever it stands."""
        is_ranked_by = measure == self.ranking.measure
        return self.ranking.scale if is_ranked_by else Scale.of(measure.unit, measure.of(self.no_change))

    def text(self, measure: Measure, results: Results | None = None) -> str:
        """A measure's value as it is shown, in `results` or else with no change."""
        return self.scale(measure).text(measure.of(results or self.no_change).mean)


def choose_advice(clinic: Clinic, horizon: Horizon, comparison: Comparison, levers: Sequence[TriedLever]) -> Advice:
    """Find the clinic's concerns, and rank the levers against them. None is advised if the model is unreliable."""
    no_change, planned = comparison.baseline.results, comparison.best.results
    concerns = concerns_of(clinic, horizon, comparison)
    ranking = ranking_of(levers, concerns)
    if why_unreliable(clinic, comparison):
        ranking = replace(ranking, lead=None)
    has_other_slots = (clinic.slots.extra or comparison.is_review) and planned.slots != no_change.slots
    return Advice(no_change, planned if has_other_slots else None, concerns, ranking)

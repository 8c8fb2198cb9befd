"""The advice that `plan` gives, from which every part of its first screen is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.concerns import Concern, concerns_of
from slotwise.commands.advice.measures import Measure
from slotwise.commands.advice.precision import Scale
from slotwise.commands.advice.ranking import Ranking, ranking_of
from slotwise.commands.advice.trust import why_unsound
from slotwise.commands.results.comparison import Comparison
from slotwise.commands.results.levers import MOVE_SLOTS, TriedLever
from slotwise.model.results import Results
from slotwise.reading.wait_end import WaitEnd
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class SlotsToTarget:
    """What it would take to meet every target with more slots alone."""

    slots: int | None  # on top of the baseline's, in the horizon. None if no number would do.


@dataclass(frozen=True)
class Advice:
    """What goes wrong for a clinic, and the levers in order of how much they help."""

    baseline: Results  # that the levers are added to: no change, or the user's plan
    concerns: list[Concern]
    ranking: Ranking
    needed: SlotsToTarget | None = None  # if a target is missed

    def scale(self, measure: Measure) -> Scale:
        """The rounding of a measure, so that a figure reads the same wherever it stands."""
        is_ranked_by = measure == self.ranking.measure
        return self.ranking.scale if is_ranked_by else Scale.of(measure.unit, measure.of(self.baseline))

    def text(self, measure: Measure, results: Results | None = None) -> str:
        """A measure's value as it is shown, in `results` or else in the baseline."""
        return self.scale(measure).text(measure.of(results or self.baseline).mean)


def choose_advice(clinic: Clinic, horizon: Horizon, comparison: Comparison, levers: Sequence[TriedLever]) -> Advice:
    """Find the clinic's concerns, and rank the levers against them. None is advised if the file is unsound."""
    concerns = concerns_of(clinic, horizon, comparison)
    # Where the list is of whole pathways, a daily rota means nothing.
    has_rota = clinic.demand.referrals.wait_ends is not WaitEnd.TREATMENT
    ranking = ranking_of(
        [one for one in levers if has_rota or one.name != MOVE_SLOTS], concerns, clinic.settings.confidence
    )
    if why_unsound(clinic, clinic.fit):
        ranking = replace(ranking, lead=None)
    return Advice(comparison.baseline.results, concerns, ranking)

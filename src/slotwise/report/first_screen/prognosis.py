"""Where a forecast clinic is heading and what would help, from which every part of its first screen is drawn."""

from dataclasses import dataclass, replace

from slotwise.commands.plan.result import PlanResult
from slotwise.commands.shared.result import Results
from slotwise.report.first_screen.concerns import Concern, concerns_of
from slotwise.report.first_screen.measures import Measure
from slotwise.report.first_screen.ranking import Ranking, ranking_of
from slotwise.report.first_screen.trust import why_not_to_trust
from slotwise.report.sentences.precision import Scale


@dataclass(frozen=True)
class Prognosis:
    result: PlanResult
    concerns: list[Concern]
    ranking: Ranking

    @property
    def now(self) -> Results:
        """With no change."""
        return self.result.comparison.baseline.outcome

    @property
    def as_planned(self) -> Results | None:
        """If the plan has more slots or fewer: as was asked for, or as a review must."""
        comparison = self.result.comparison
        may_differ = self.result.clinic.slots.extra or comparison.is_review
        return comparison.best.outcome if may_differ and comparison.best.totals.slots != self.now.slots else None

    def scale(self, measure: Measure) -> Scale:
        """So that a figure reads the same wherever it stands."""
        is_ranked_by = measure == self.ranking.measure
        return self.ranking.scale if is_ranked_by else Scale.of(measure.unit, measure.of(self.now))

    def text(self, measure: Measure, outcome: Results | None = None) -> str:
        return self.scale(measure).text(measure.of(outcome or self.now).mean)


def prognosis_of(result: PlanResult) -> Prognosis:
    """Nothing is advised on a model that cannot be trusted."""
    concerns = concerns_of(result)
    ranking = ranking_of(result, concerns)
    return Prognosis(result, concerns, replace(ranking, lead=None) if why_not_to_trust(result) else ranking)

"""The first screen of `solve`, `plan`, `backtest` and `size`, with the warnings and answers that go below it."""

from slotwise.commands.fit.result import FitRun
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.shared.result import RunResult
from slotwise.commands.size.result import SizeResult
from slotwise.report.first_screen.bars import lever_bars, size_bars, strategy_bars
from slotwise.report.first_screen.chart import known_chart, plan_chart, size_chart
from slotwise.report.first_screen.figures import known_figures, plan_figures, size_figures
from slotwise.report.first_screen.headline import doing, known_headline, plan_headline, sized_headline
from slotwise.report.first_screen.prognosis import prognosis_of
from slotwise.report.first_screen.trust import trust_in, why_not_to_trust
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.sentences.answers import answers
from slotwise.report.sentences.warnings import warnings

NO_CHANGE, RANGES = "The figures are for no change.", "Ranges hold 80% of futures."
WAITS = "Waits are those of everyone on the list at the start or referred by the end, from referral to first visit."


def headline_of(result: RunResult) -> str:
    if distrust := why_not_to_trust(result):
        return distrust
    if isinstance(result, PlanResult):
        return plan_headline(prognosis_of(result))
    return sized_headline(result) if isinstance(result, SizeResult) else known_headline(result)


def helps_most(result: RunResult | FitRun) -> str | None:
    """The lever that the headline names, if any."""
    if isinstance(result, PlanResult) and (lead := prognosis_of(result).ranking.lead):
        return doing(result, lead)
    return None


def _panel(result: RunResult) -> SummaryPanel:
    trust = trust_in(result)
    if isinstance(result, PlanResult):
        seen = prognosis_of(result)
        return SummaryPanel(
            plan_figures(seen), plan_chart(seen), lever_bars(seen), trust, f"{NO_CHANGE} {RANGES} {WAITS}"
        )
    if isinstance(result, SizeResult):
        return SummaryPanel(size_figures(result), size_chart(result), size_bars(result), trust, f"{RANGES} {WAITS}")
    return SummaryPanel(known_figures(result), known_chart(result), strategy_bars(result), trust, WAITS)


def findings(result: RunResult) -> Findings:
    headline = headline_of(result)
    return Findings(headline, result.clinic.worded(warnings(result)), answers(result, headline), _panel(result))

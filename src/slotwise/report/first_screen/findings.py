"""The first screen of `solve`, `plan`, `backtest` and `size`, with the warnings and answers that go below it."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.report.first_screen.bars import lever_bars, size_bars, strategy_bars
from slotwise.report.first_screen.chart import known_chart, plan_chart, size_chart
from slotwise.report.first_screen.figures import known_figures, plan_figures, size_figures
from slotwise.report.first_screen.headline import known_headline, plan_headline, sized_headline
from slotwise.report.first_screen.trust import trust_in, why_not_to_trust
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.sentences.answers import answers
from slotwise.report.sentences.warnings import warnings

NO_CHANGE, RANGES = "The figures are for no change.", "Ranges hold 80% of futures."
WAITS = "Waits are those of everyone on the list at the start or referred by the end, from referral to first visit."


def _first_screen(result: RunResult) -> tuple[str, SummaryPanel]:
    """The headline and the panel under it: of the advice, of the size found, or else of the strategies compared."""
    trust = trust_in(result)
    if advice := result.advice:
        parts = plan_figures(result, advice), plan_chart(result, advice), lever_bars(result, advice)
        return plan_headline(result, advice), SummaryPanel(*parts, trust, f"{NO_CHANGE} {RANGES} {WAITS}")
    if sizing := result.sizing:
        parts = size_figures(result), size_chart(result), size_bars(result, sizing)
        return sized_headline(result, sizing), SummaryPanel(*parts, trust, f"{RANGES} {WAITS}")
    parts = known_figures(result), known_chart(result), strategy_bars(result)
    return known_headline(result), SummaryPanel(*parts, trust, WAITS)


def run_findings(result: RunResult) -> Findings:
    """What a run found, in words. If the model cannot be relied on, that is the headline."""
    headline, panel = _first_screen(result)
    headline = why_not_to_trust(result) or headline
    return Findings(headline, warnings(result), answers(result, headline), panel)

"""The first screen of `solve`, `plan`, `backtest` and `size`, with the warnings and answers that go below it."""

from dataclasses import replace

from slotwise.commands.advice.reach import reach_of
from slotwise.commands.results.outlook import PlanEffect
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import percent
from slotwise.core.targets import ListTarget
from slotwise.report.first_screen.bars import lever_bars, size_bars, strategy_bars
from slotwise.report.first_screen.chart import effect_chart, known_chart, plan_chart, size_chart
from slotwise.report.first_screen.figures import known_figures, plan_figures, size_figures
from slotwise.report.first_screen.headline import known_headline, plan_headline, sized_headline
from slotwise.report.first_screen.plan import (
    contribution_bars,
    effect_figures,
    effect_headline,
    start_marks,
    what_else_helps,
)
from slotwise.report.first_screen.trust import trust_in, why_not_to_trust
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.plan.tables import within_heading
from slotwise.report.plan.words import only_placed
from slotwise.report.sentences.answers import answers
from slotwise.report.sentences.warnings import warnings

NO_CHANGE, RANGES = "The figures are for no change.", "Ranges hold 80% of futures."
PLANNED = "The figures are for the plan, and the chart's numbers mark when its actions start."
WAITS = "Waits are those of everyone on the list at the start or referred by the end, from referral to first visit."


def _of_a_plan(result: RunResult, effect: PlanEffect) -> tuple[str, SummaryPanel]:
    assert result.outlook
    reach, parts = reach_of(result.clinic, result.horizon, effect.results), effect.contributions
    chart = effect_chart(result, effect, reach.goal if reach else None, start_marks(parts))
    within, also = within_heading(result.outlook), what_else_helps(result, reach)
    bars = contribution_bars([(one, "") for one in parts], result.clinic.currency, within, also)
    reached = f"A target is reached once it is met in {percent(result.clinic.settings.confidence, 0)} of futures."
    if reach and isinstance(reach.goal.target, ListTarget) and reach.goal.target.by:
        reached += " Its figure is that of the worst day from its date on."
    key = f"{PLANNED} {reached} {RANGES} {WAITS}"
    panel = SummaryPanel(effect_figures(result, effect, reach), chart, bars, trust_in(result), key)
    return effect_headline(result, effect, reach), panel


def _first_screen(result: RunResult) -> tuple[str, SummaryPanel]:
    """The headline and the panel under it: of the plan, the advice, the size found or the strategies compared."""
    if result.effect:
        return _of_a_plan(result, result.effect)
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
    """What a run found, in words. If the file is unsound, that is the headline, or goes before a plan's."""
    headline, panel = _first_screen(result)
    if result.outlook and result.outlook.unplaced:
        headline = f"{headline} {only_placed(result.outlook.unplaced)}"
    if doubt := why_not_to_trust(result):
        headline = f"{doubt} {headline}" if result.effect else doubt
        panel = panel if result.effect else replace(panel, bars=None)  # which would be advice
    return Findings(headline, warnings(result), answers(result, headline), panel)

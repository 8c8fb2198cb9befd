"""The first screen of `solve`, `plan`, `backtest` and `size`, with the warnings and answers that go below it."""

from dataclasses import replace

from slotwise.commands.advice.reach import reach_of
from slotwise.commands.results.outlook import PlanEffect
from slotwise.commands.results.sizing import SizedPlan, Sizing
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import percent
from slotwise.core.targets import ListTarget
from slotwise.report.first_screen.bars import lever_bars, size_bars, strategy_bars
from slotwise.report.first_screen.chart import effect_chart, known_chart, plan_chart, size_chart
from slotwise.report.first_screen.figures import known_figures, plan_figures, size_figures
from slotwise.report.first_screen.headline import known_headline, plan_headline, sized_headline
from slotwise.report.first_screen.plan import (
    by_scheme,
    contribution_bars,
    effect_figures,
    effect_headline,
    start_marks,
    what_else_helps,
)
from slotwise.report.first_screen.sized_plan import sized_plan_headline, stretch_bars
from slotwise.report.first_screen.trust import trust_in, why_file_is_unsound
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.plan.tables import within_heading
from slotwise.report.plan.words import only_placed
from slotwise.report.sentences.answers import answers
from slotwise.report.sentences.certainty import off_plan
from slotwise.report.sentences.unconfirmed import with_its_condition
from slotwise.report.sentences.warnings import warnings

NO_CHANGE, RANGES = "The figures are for no change.", "Ranges hold 80% of futures."
PLANNED = "The figures are for the plan, and the chart's numbers mark when its actions start."
WAITS = "Waits are those of everyone on the list at the start or referred by the end, from referral to first visit."


def _of_a_plan(result: RunResult, effect: PlanEffect) -> tuple[str, SummaryPanel]:
    assert result.outlook
    reach, parts = reach_of(result.clinic, result.horizon, effect.results), by_scheme(effect.contributions)
    chart = effect_chart(result, effect, reach.goal if reach else None, start_marks(parts))
    within, also = within_heading(result.outlook), what_else_helps(result, reach)
    bars = contribution_bars([(one, "") for one in parts], result.clinic.currency, within, also)
    reached = f"A target is reached once it is met in {percent(result.clinic.settings.confidence, 0)} of futures."
    if reach and isinstance(reach.goal.target, ListTarget) and reach.goal.target.by:
        reached += " A target with a date must hold from then on, so its figure is for the worst day after that date."
    key = f"{PLANNED} {reached} {RANGES} {WAITS}"
    panel = SummaryPanel(effect_figures(result, effect, reach), chart, bars, trust_in(result), key)
    return effect_headline(result, effect, reach), panel


def _of_a_sized_plan(result: RunResult, sizing: Sizing, plan: SizedPlan) -> tuple[str, SummaryPanel]:
    """The panel is the one that `plan` shows for the same actions, so that their figures cannot differ."""
    if result.effect:
        panel = _of_a_plan(result, result.effect)[1]
    else:
        parts = size_figures(result), size_chart(result), None
        panel = SummaryPanel(*parts, trust_in(result), f"{NO_CHANGE} {RANGES} {WAITS}")
    if plan.stretches and panel.chart:  # its bars are the phases, which the chart does not number
        key = panel.key.replace(PLANNED, "The figures are for the plan.")
        panel = replace(panel, bars=stretch_bars(result, sizing, plan), chart=replace(panel.chart, marks=[]), key=key)
    return sized_plan_headline(result, sizing, plan), panel


def _first_screen(result: RunResult) -> tuple[str, SummaryPanel]:
    """The headline and the panel under it: of the plan, the advice, the size found or the strategies compared."""
    if result.sizing and result.sizing.plan:
        return _of_a_sized_plan(result, result.sizing, result.sizing.plan)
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
    headline = with_its_condition(headline, result.clinic)
    if result.review and (behind := off_plan(result, result.review)):
        headline = f"{behind} {headline}"
    if result.outlook and result.outlook.unplaced:
        headline = f"{headline} {only_placed(result.outlook.unplaced)}"
    if doubt := why_file_is_unsound(result.clinic):
        is_the_users = result.effect and not result.sizing
        headline = f"{doubt} {headline}" if is_the_users else doubt
        panel = panel if is_the_users else replace(panel, bars=None)  # which would be advice
    return Findings(headline, warnings(result), answers(result, headline), panel)

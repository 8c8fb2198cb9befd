"""A result on the page: what a what-if redraws at once, and the rest of the report on request."""

from dataclasses import dataclass, replace
from typing import Any

from slotwise.commands.shared.result import Comparison, RunResult, StrategyResult
from slotwise.commands.size.result import SizeResult
from slotwise.report import charts, display, frames, sessions, tables
from slotwise.report.follow_ups import overdue_chart
from slotwise.report.page import KINDS, result_sections
from slotwise.report.palette import colour
from slotwise.report.sentences.findings import findings
from slotwise.report.summary import worded
from slotwise.web.markup import markup
from slotwise.web.offered import PAGE_WORDS, splits_suggested


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    beside: str


def _in_page_words(result: RunResult) -> RunResult:
    return replace(result, clinic=replace(result.clinic, wording=PAGE_WORDS))


def _figures(result: RunResult) -> list[Figure]:
    comparison = result.comparison
    best, baseline = comparison.best.totals, comparison.baseline.totals
    referrals = f"{display.number(comparison.demand)} {'expected ' if comparison.sampled else ''}referrals"
    wait, usual_wait = (display.number(own.attended_mean_days.mean, 1) for own in (best, baseline))
    left, usual_left = (display.number(own.still_waiting.mean) for own in (best, baseline))
    return [
        Figure("Slots", display.number(best.slots), f"for {referrals}"),
        Figure("Mean wait of those seen", f"{wait} days", f"{usual_wait} if no slot moves"),
        Figure("Waiting at the end", left, f"{usual_left} if no slot moves; {comparison.backlog:,} at the start"),
        *_overdue(comparison),
    ]


def _overdue(comparison: Comparison) -> list[Figure]:
    if not (comparison.follow_ups and (found := comparison.best.follow_ups)):
        return []
    due, start = display.number(found.due.mean), display.number(comparison.follow_ups.pending.overdue.sum())
    return [
        Figure("Follow-ups overdue", display.number(found.overdue_at_end.mean), f"{due} come due; {start} at the start")
    ]


def _whole_list(result: RunResult) -> charts.Chart:
    best, series = result.comparison.best, []
    if best.whole_list.low is not None and best.whole_list.high is not None:
        series.append(charts.band("80% range", colour(best.name, 0), best.whole_list.low, best.whole_list.high))
    for position, own in enumerate(result.comparison.strategies):
        series.append(charts.strategy_series(own.name, position, "line", own.whole_list.mean))
    alt = f"Everyone waiting, in all classes. Regular is the roster with no slot moved. {_peak(best)}"
    return charts.Chart("The waiting list", "People waiting", alt, "day", charts.dates(result.horizon.dates), series)


def _peak(strategy: StrategyResult) -> str:
    return f"Under {strategy.name} it peaks at {display.number(strategy.whole_list.mean.max())}."


def _main_charts(result: RunResult) -> list[Any]:
    comparison = result.comparison
    days = frames.capacity(result).assign(demand=comparison.daily_demand)
    demand = "expected referrals" if comparison.sampled else "referrals"
    curve = []
    if isinstance(result, SizeResult):
        curve = charts.curve_charts(frames.curve(result.sizing), result.sizing.confidence)[:1]
    slots = charts.capacity_charts(days, [comparison.best.name], demand, by_week=bool(result.sessions))
    return [*curve, _whole_list(result), *overdue_chart(result), *slots]


def answer_html(result: RunResult) -> str:
    result, horizon = _in_page_words(result), result.horizon
    return markup(
        "answer.html",
        subtitle=f"{KINDS[result.clinic.command]}, {display.date(horizon.start)} to {display.date(horizon.end)}",
        findings=findings(result),
        figures=_figures(result),
        charts=_main_charts(result),
        tables=[*tables.targets(result), *sessions.leave_by_person(result)],
        notes=worded(result, result.notes),
        splits=splits_suggested(result.notes),
    )


def details_html(result: RunResult) -> str:
    return markup("details.html", sections=[part for part in result_sections(_in_page_words(result)) if part.blocks])

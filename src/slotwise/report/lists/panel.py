"""The figures, chart, bars and verdict on the first screen of many lists."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.lists.budget import Budget, BudgetAllocation
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.lists.total import Total
from slotwise.common import display
from slotwise.common.display import money, number, sentence_list
from slotwise.common.phrases import listing, plural
from slotwise.model.estimates import Estimate
from slotwise.model.targets import EIGHTEEN_WEEKS
from slotwise.report.charts import Chart, Line, lines_over_time
from slotwise.report.first_screen.chart import MONTHS_BACK, NO_CHANGE
from slotwise.report.first_screen.trust import eighteen_weeks_caveat
from slotwise.report.html import SummaryPanel
from slotwise.report.layout import Bar, Bars, Figure, VerdictLine
from slotwise.report.lists.budget import NAMES
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.plan import planned_bars, planned_chart, planned_figures, planned_outlook
from slotwise.report.palette import REAL
from slotwise.report.plan.words import targets_named
from slotwise.workdays.calendar import ONE_DAY, add_months

GRADES: tuple[Grade, ...] = ("good", "rough", "poor", "untested")
MOST_BARS, MOST_SHARES, FEWEST_FIGURES = 6, 3, 3
MODELLED = {"plan": "no change", "size": "with those slots", "backtest": "no change"}


def _at_the_end(total: Total) -> Estimate[float] | None:
    if total.waiting is None:
        return None
    return Estimate(*(float(values[-1]) for values in vars(total.waiting).values() if values is not None))


def _figures(run: ListsRun[OwnPages]) -> list[Figure]:
    total, lists = run.total, run.total.lists
    found = [Figure("Waiting", number(sum(one.waiting for one in lists)), f"on {display.date(total.start - ONE_DAY)}")]
    if end := _at_the_end(total):
        scale = Scale.of(Unit.PEOPLE, end)
        found.append(Figure("Waiting at the end", scale.text(end.mean), scale.range(end)))
    if needed := [one.needed.slots for one in lists if one.needed]:
        found.insert(0, Figure("Slots needed", number(sum(needed))))
    elif standings := [standing for one in lists if (standing := one.at_end or one.today)]:
        met = sum(standing.margin >= 0 for standing in standings)
        found.append(Figure("Lists on target", f"{met:,} of {len(standings):,}", "on average" if total.waiting else ""))
    referrals = Figure("Referrals", number(sum(one.referrals for one in lists)))
    if not needed and all(slots := [one.slots or 0 for one in lists]):
        referrals = Figure("Slots", number(sum(slots)), f"for {referrals.value} referrals")
    found.append(referrals)
    if len(found) < FEWEST_FIGURES:
        found.append(Figure("Lists", number(len(lists))))
    return found


def _chart(run: ListsRun[OwnPages]) -> Chart | None:
    total = run.total
    lines = [Line("real", REAL, total.past[total.past.index >= add_months(total.start, -MONTHS_BACK)])]
    if waiting := total.waiting:
        dates = pd.DatetimeIndex(total.dates)
        lines.append(Line(MODELLED[run.whole.command], NO_CHANGE, pd.Series(waiting.mean, dates), "dashed"))
        if waiting.low is not None and waiting.high is not None:
            low, high = pd.Series(waiting.low, dates), pd.Series(waiting.high, dates)
            lines.append(Line("80% range", NO_CHANGE, low, upper=high))
    return lines_over_time("People waiting, in all lists", lines) if any(len(one.values) for one in lines) else None


def _shared(sharing: BudgetAllocation) -> str:
    shares = sorted((share for share in sharing.shares if share.slots), key=lambda share: -share.slots)
    return listing((f"{share.name} {share.slots:,}" for share in shares), MOST_SHARES) or "None"


def _ways(budget: Budget, currency: str) -> Bars:
    sharings = sorted(budget.asked, key=lambda one: -one.gain)
    is_charged = any(share.cost_of_follow_ups for one in sharings for share in one.shares)
    return Bars(
        title=f"Ways to spend {money(budget.amount, currency)}",
        name_heading="Way",
        value_heading="More within the target",
        cost_heading="Extra slots",
        bars=[Bar(NAMES[one.way], one.gain, number(one.gain), _shared(one)) for one in sharings],
        note="The money also pays for the follow-ups that those bring in the horizon." if is_charged else "",
    )


def _needs(run: ListsRun[OwnPages]) -> Bars:
    bars: list[Bar] = []
    for one in [one for one in run.answers if one in run.total.lists][:MOST_BARS]:
        none = "mend its file first" if one.unsound else "no change tried helps much" if one.need >= 0.5 else ""
        helps = run.kept[one.name].helps_most or (none if run.whole.command == "plan" else "")
        value = f"none; {number(-one.need)} spare" if one.need <= -0.5 else number(one.need)
        bars.append(Bar(one.name, one.need, value, display.capital(helps), leads=not bars))
    need = "People beyond the target"
    if run.whole.command == "size":
        need = "Slots short" if any(one.slots for one in run.answers) else "Slots needed"
    return Bars("Where the need is greatest", "List", need, "What would help most", bars)


def _trust(run: ListsRun[OwnPages]) -> VerdictLine:
    grades = Counter(one.grade for one in run.answers)
    counts = [f"{grade} for {plural(grades[grade], 'list')}" for grade in GRADES if grades[grade]]
    word = next(iter(grades)) if len(grades) == 1 else "varies by list"
    line = f"Tested on each list's own past, the model is {sentence_list(counts)}."
    settings, targets = run.whole.settings, {one.target for one in run.answers}
    if len(every := {one.every_target for one in run.answers}) == 1 and len(names := every.pop()) > 1:
        line += f" {targets_named(names)}"
    elif len(targets) == 1:
        is_given = settings.target or settings.list_target or settings.lists
        line += f" {'The target is' if is_given else 'It assumes a target of'} {targets.pop()}."
    is_englands = any(one.outlook and str(EIGHTEEN_WEEKS) in one.target for one in run.answers)
    return VerdictLine(word, line, eighteen_weeks_caveat(run.answers[0].wait_ends) if is_englands else "")


def lists_panel(run: ListsRun[OwnPages]) -> SummaryPanel:
    """The summary panel for many lists."""
    if months := planned_outlook(run):
        key = "The figures are for the plan, and the chart's numbers mark when its actions start."
        return SummaryPanel(
            planned_figures(run, *months), planned_chart(run, *months), planned_bars(run), _trust(run), key
        )
    panel = SummaryPanel(_figures(run), _chart(run), _needs(run), _trust(run))
    return (
        replace(panel, bars=_ways(run.budget, run.whole.settings.currency), more_bars=panel.bars)
        if run.budget
        else panel
    )

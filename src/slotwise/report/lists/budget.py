"""The three ways of sharing a budget, side by side. None is advised: the choice is the user's."""

from collections.abc import Sequence

import pandas as pd

from slotwise.calibration.fitting.verdict import Grade
from slotwise.commands.lists.budget import AllocationRule, Budget, BudgetAllocation, ListAllocation
from slotwise.common.display import money, number, percent, sentence_list
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.report import charts
from slotwise.report.layout import Column, Table
from slotwise.report.palette import COLOURS

NAMES = {
    AllocationRule.PRO_RATA: "Pro rata",
    AllocationRule.MOST_IN_TIME: "Most in time",
    AllocationRule.WORST_FIRST: "Worst first",
}
MEANINGS = (
    "Pro rata gives slots in proportion to the numbers waiting. Most in time leaves the fewest people outside the "
    "target, and may give a list that is far behind nothing. Worst first raises the list furthest from its target, "
    "if the money can. The slots are spread over the horizon, and end with it."
)
MARKS: dict[Grade, tuple[str, str]] = {"poor": ("*", "a poor verdict"), "untested": ("†", "an untested model")}
NOTABLE = 0.01


def _left_short(sharing: BudgetAllocation) -> list[ListAllocation]:
    return [share for share in sharing.shares if share.before.margin < 0 and not share.slots]


def _sentence(sharing: BudgetAllocation, currency: str) -> str:
    worst, unspent = sharing.worst, sharing.amount - sharing.cost
    said = (
        f"{NAMES[sharing.way]} buys {plural(sharing.slots, 'slot')} and brings {number(sharing.gain)} more within the "
        f"target; the worst list, {worst.name}, ends at {percent(worst.after.within, 0)}"
    )
    if short := _left_short(sharing):
        said += f"; {plural(len(short), 'list that misses it gets', 'lists that miss it get')} nothing"
    return said + (f"; {money(unspent, currency)} is not spent." if unspent > NOTABLE * sharing.amount else ".")


def what_money_does(budget: Budget, currency: str) -> str:
    """The headline's sentence on how many people a budget could bring within the target."""
    best = next(sharing for sharing in budget.asked if sharing.way == AllocationRule.MOST_IN_TIME)
    amount, most = money(budget.amount, currency), max(best.shares, key=lambda share: share.cost)
    if best.gain < 0.5:
        return f"A budget of {amount} would bring nobody more within it."
    return (
        f"A budget of {amount} could bring {plural(best.gain, 'more person', 'more people')} within it, with the "
        f"largest share going to {most.name}."
    )


def budget_sentences(budget: Budget, currency: str) -> list[str]:
    """Sentences on what each way of sharing the budget would do."""
    found = [_sentence(sharing, currency) for sharing in budget.asked]
    fairest = next(sharing for sharing in budget.asked if sharing.way == AllocationRule.WORST_FIRST)
    worst = min(fairest.shares, key=lambda share: share.before.margin)
    if fairest.slots and not worst.slots:
        found.append(
            f"Worst first passes over {worst.name}, as the slots that it could have would not raise its share."
        )
    if any(share.cost_of_follow_ups for sharing in budget.asked for share in sharing.shares):
        found.append("The costs include the follow-ups that extra first visits bring within the horizon.")
    return [*found, "The choice is yours."]


def share_sentences(budget: Budget, currency: str) -> dict[str, str]:
    """For each list that the budget was shared among, a sentence on what each way of sharing gives it."""
    gets: dict[str, list[str]] = {}
    for sharing in budget.asked:
        for share in sharing.shares:
            amount = f"{plural(share.slots, 'slot')} for {money(share.cost, currency)}" if share.slots else "nothing"
            gets.setdefault(share.name, []).append(f"{amount} under {NAMES[sharing.way].lower()}")
    whole = money(budget.amount, currency)
    return {name: f"Of the budget of {whole}, {name} gets {sentence_list(own)}." for name, own in gets.items()}


def _resting_on(sharing: BudgetAllocation, grade: Grade) -> float:
    return sum(share.cost for share in sharing.shares if share.grade == grade) / (sharing.cost or 1)


def budget_warnings(budget: Budget) -> list[str]:
    """Warnings that money rests on unreliable models, or that the best sharing was not proven."""
    found = []
    for grade, (mark, what) in MARKS.items():
        parts = {NAMES[one.way].lower(): _resting_on(one, grade) for one in budget.asked}
        if said := [f"{percent(part, 0)} under {way}" for way, part in parts.items() if part]:
            found.append(
                f"Some of the money goes to lists with {what}, marked {mark} in the table of who gains: "
                f"{listing(said)}."
            )
    if not budget.is_proven:
        found.append(
            "The solver ran out of time, so there may be a better sharing than most in time. Raise "
            f"{setting('time_limit')}."
        )
    return found


def _totals(sharings: Sequence[BudgetAllocation]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "way": NAMES[one.way],
            "budget": one.amount,
            "slots": one.slots,
            "cost": one.cost,
            "gain": one.gain,
            "met": sum(share.after.margin >= 0 for share in one.shares),
            "worst": one.worst.after.within,
            "nothing": len(_left_short(one)),
            "fewer": sum(share.before.waiting - share.after.waiting for share in one.shares),
            "follow_ups": sum(share.follow_ups for share in one.shares),
            "later": sum(share.later_follow_ups for share in one.shares),
        }
        for one in sharings
    )


def _effects(frame: pd.DataFrame) -> list[Column]:
    follow_ups = [Column("follow_ups", "More follow-ups due", "whole"), Column("later", "And in later years", "whole")]
    return [
        Column("slots", "Extra slots", "whole"),
        Column("cost", "Spent", "whole"),
        Column("gain", "More people in time", "whole"),
        Column("fewer", "Fewer waiting", "whole"),
        Column("met", "Lists on target", "whole"),
        Column("worst", "Worst list, in time", "percent"),
        Column("nothing", "Lists off target given nothing", "whole"),
        *(follow_ups if frame.follow_ups.any() else []),
    ]


def ways_table(budget: Budget, currency: str) -> Table:
    """A table of the three ways to share the budget, with what each does in all."""
    frame, title = _totals(budget.asked), f"Three ways to spend {money(budget.amount, currency)}"
    return Table(title, frame, [Column("way", "Way"), *_effects(frame)], MEANINGS)


def shares_table(budget: Budget, order: Sequence[str]) -> Table:
    """A table of what each list gets under each way."""
    by_way = {sharing.way: {share.name: share for share in sharing.shares} for sharing in budget.asked}
    rows, columns = [], [Column("list", "List"), Column("before", "In time without it", "percent")]
    for usual in (by_way[AllocationRule.PRO_RATA][name] for name in order if name in by_way[AllocationRule.PRO_RATA]):
        row = {
            "list": f"{usual.name} {MARKS[usual.grade][0]}" if usual.grade in MARKS else usual.name,
            "before": usual.before.within,
        }
        for way, shares in by_way.items():
            share = shares[usual.name]
            row |= {f"{way} slots": share.slots, f"{way} gain": share.gain, f"{way} within": share.after.within}
        rows.append(row)
    for way in by_way:
        columns += [
            Column(f"{way} slots", f"{NAMES[way]}: slots", "whole"),
            Column(f"{way} gain", "people gained", "whole"),
            Column(f"{way} within", "in time", "percent"),
        ]
    note = (
        "The money was shared out using one set of simulated futures, and these effects were measured on another. "
        "They are the model's estimates."
    )
    grades = {share.grade for share in by_way[AllocationRule.PRO_RATA].values()}
    note += "".join(
        f" {mark} This list's gains are uncertain, as it has {what}."
        for grade, (mark, what) in MARKS.items()
        if grade in grades
    )
    return Table("Who gains, and who does not", pd.DataFrame(rows), columns, note)


def amounts_table(budget: Budget) -> Table:
    """A table of what smaller and larger budgets would buy."""
    frame = _totals(budget.scaled)
    columns = [Column("way", "Way"), Column("budget", "Budget", "whole"), *_effects(frame)]
    note = (
        "With more money, worst first can bring fewer people within the target, because it starts to spend on a "
        "list that is far behind."
    )
    return Table("What less or more money would buy", frame, columns, note)


def amounts_chart(budget: Budget, currency: str) -> charts.Chart:
    """A chart of the people brought within the target against the budget, for each way."""
    amounts, series = sorted({0, *(sharing.amount for sharing in budget.scaled)}), []
    for way, colour, dash in zip(AllocationRule, COLOURS, charts.LINES, strict=False):
        gains = {sharing.amount: sharing.gain for sharing in budget.scaled if sharing.way == way}
        series.append(
            charts.Series(NAMES[way], "line", colour, charts.numbers(gains.get(one, 0) for one in amounts), dash)
        )
    alt = "From nothing to twice the budget. The table below gives the same figures, and the worst list's."
    return charts.Chart(
        "People brought within the target", "People", alt, "number", amounts, series, f"Budget {currency}".strip()
    )

"""What to change in the rota."""

import calendar

import numpy as np
import pandas as pd

from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.arrays import Ints
from slotwise.common.phrases import plural
from slotwise.report import sessions, tables
from slotwise.workdays.calendar import weekday

NEGLIGIBLE_DAYS = 0.05  # the mean waits are shown to one decimal


def daily_change(result: RunResult) -> Ints:
    """The slots that the plan adds or removes on each day, against the baseline."""
    return result.comparison.best.plan - result.comparison.baseline.plan


def moves(result: RunResult) -> tuple[int, int]:
    """The slots added and removed."""
    change = daily_change(result)
    return int(change[change > 0].sum()), int(-change[change < 0].sum())


def invests_in_the_list(result: RunResult) -> bool:
    """Whether the plan makes the horizon's patients wait longer so as to leave a shorter list after it."""
    comparison = result.comparison
    before, after = (round(own.totals.still_waiting.mean) for own in (comparison.baseline, comparison.best))
    return comparison.sampled and comparison.gain.share < 0 and after < before and len(set(moves(result))) == 1


def is_negligible(result: RunResult) -> bool:
    """Whether slots move, but nothing that a manager would notice changes."""
    before, after = result.comparison.baseline, result.comparison.best
    saves_slots = result.sizing and result.sizing.flat != result.sizing.flexed
    if len(set(moves(result))) > 1 or result.comparison.is_review or saves_slots or result.passed_over:
        return False
    pairs = zip(before.waits, after.waits, strict=True)
    return not any(abs(old.mean_days.mean - new.mean_days.mean) >= NEGLIGIBLE_DAYS for old, new in pairs)


def _month_runs(result: RunResult, months: pd.DataFrame, sign: int) -> str:
    """The stretches of months that gain, or give up, a fair part of the slots moved."""
    chosen = np.flatnonzero(sign * months.change >= max(1, 0.36 * max(moves(result)) / len(months)))
    runs = [run for run in np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1) if len(run)]
    largest = sorted(sorted(runs, key=lambda run: -sign * months.change[run].sum())[:3], key=lambda run: run[0])
    spans = [" to ".join(dict.fromkeys(display.month(months.date[i]) for i in (run[0], run[-1]))) for run in largest]
    amounts = [display.signed(int(months.change[run].sum())) for run in largest]
    return display.sentence_list([f"{span} ({amount})" for span, amount in zip(spans, amounts, strict=True)])


def _weekdays(result: RunResult) -> list[str]:
    by_day = np.bincount(weekday(result.horizon.dates), daily_change(result)).astype(int)
    most, least = int(by_day.max()), int(by_day.min())
    if min(most, -least) < max(5, 0.1 * moves(result)[0]):
        return []
    busy, light = calendar.day_name[int(by_day.argmax())], calendar.day_name[int(by_day.argmin())]
    return [f"{busy}s gain most ({display.signed(most)}) and {light}s give most ({display.signed(least)})."]


def action(result: RunResult) -> str:
    """What the plan does, as the subject of a sentence."""
    added, removed = map(len, sessions.changed(result)) if result.sessions else moves(result)
    unit = "session" if result.sessions else "slot"
    if added == removed:
        return f"Moving {plural(added, unit)}"
    return (
        f"Adding {added:,} and removing {plural(removed, unit)}"
        if removed or not result.sessions
        else f"Adding {plural(added, unit)}"
    )


def _sessions(result: RunResult) -> list[str]:
    added, cancelled = sessions.changed(result)
    if not added and not cancelled:
        return ["Change no sessions."]
    found = [f"Cancel {plural(len(cancelled), 'session')} and add {len(added):,}; the rota lists their dates."]
    if lost := sum(not one.is_possible for one in cancelled):
        found.append(f"Of those cancelled, {lost:,} can no longer run, and the current plan is scored without them.")
    if extras := [one.cost for one in added if one.cost is not None]:
        cost = display.money(sum(extras), result.clinic.settings.currency)
        found.append(f"Of those added, {plural(len(extras), 'is an extra', 'are extras')}, costing {cost}.")
    if dropped := [one.cost for one in cancelled if one.cost is not None]:
        saving = display.money(sum(dropped), result.clinic.settings.currency)
        found.append(f"Of those cancelled, {plural(len(dropped), 'is an extra', 'are extras')}, saving {saving}.")
    if result.leave:
        longest = max(own.longest_stretch for own in result.leave if own.strategy == result.comparison.best.name)
        found.append(
            f"Leave is in whole weeks, by person, and nobody works more than {plural(longest, 'week')} on end."
        )
    elif cancelled and len(weeks := sessions.leave_weeks(result)[:3]):
        found.append(
            f"The best weeks for leave start on {display.sentence_list(list(map(display.date, sorted(weeks.week))))}."
        )
    return found


def what_steps_cost(result: RunResult) -> list[str]:
    """A sentence that compares a rota in weekly or monthly steps with one that changes by the day."""
    if (steps := result.step_comparison) is None or result.comparison.is_review:
        return []
    days = [
        display.number(mean, 1)
        for mean in (steps.daily_mean_days, result.comparison.best.totals.attended_mean_days.mean)
    ]
    return [
        f"The rota changes {plural(steps.changes, 'time')}. Changing by the day, it would change "
        f"{plural(steps.daily_changes, 'time')}, for a mean wait of {days[0]} days against {days[1]}."
    ]


def what_to_change(result: RunResult) -> list[str]:
    """Sentences on which slots or sessions to move, and to which months and weekdays."""
    if result.sessions and not (any(moves(result)) and is_negligible(result)):
        return _sessions(result)
    (added, removed), total = moves(result), result.comparison.baseline.totals.slots
    if not added and not removed:
        fixed = (result.roster.lower == result.roster.upper).all() and result.clinic.parameters.headroom == 1
        return ["Move no slots: the daily limits leave none free to move." if fixed else "Move no slots."]
    if is_negligible(result):
        return [f"No move is worth the trouble: the best plan moves {plural(added, 'slot')}, for no gain that shows."]
    found = [f"Move {added:,} of the {plural(total, 'slot')} to other days; the total stays the same."]
    if added != removed:
        found = [
            f"Add {plural(added, 'slot')} and remove {removed:,}; the total goes from {total:,} to "
            f"{total + added - removed:,}."
        ]
    if result.comparison.is_review:
        changed = result.horizon.dates[daily_change(result) != 0]
        found.append(f"That changes {plural(len(changed), 'day')}, the first on {display.date(changed[0])}.")
    table = tables.capacity_by(result, "month").frame
    by_month = (("more", _month_runs(result, table, 1)), ("fewer", _month_runs(result, table, -1)))
    details = [f"Offer {amount} mainly in {months}." for amount, months in by_month if months] + _weekdays(result)
    return found + details

"""The answer in plain sentences: what to change, what patients gain, what it saves, and how sure that is."""

import calendar

import numpy as np

from slotwise.clinic.result import RunResult
from slotwise.common.phrases import plural
from slotwise.report import display, frames, tables
from slotwise.report.certainty import certainty, size_advice, size_headline
from slotwise.report.display import number, percent
from slotwise.report.html import Findings
from slotwise.simulation.estimates import Estimate

NEGLIGIBLE_DAYS = 0.05  # the mean waits are shown to one decimal


def findings(result: RunResult) -> Findings:
    answers = {
        "What to change": _change(result),
        "What patients gain": _patients(result),
        "What it saves": _savings(result),
        "How sure this is": certainty(result),
    }
    if result.sizing:
        answers["What to change"][:0] = size_advice(result, result.sizing)
        answers["What patients gain"].insert(0, "This compares flexing with a flat roster of the same size.")
        return Findings(size_headline(result, result.sizing), _warnings(result), answers)
    return Findings(_headline(result), _warnings(result), answers)


def _moves(result: RunResult) -> tuple[int, int]:
    best = result.comparison.best.totals
    return int(best.slots_added), int(best.slots_removed)


def _negligible(result: RunResult) -> bool:
    size = result.sizing
    if size and size.flat != size.flexed:
        return False
    means = frames.waits(result).pivot(index="priority", columns="strategy", values="mean_days")
    return not ((means.regular - means[result.comparison.best.name]).abs() >= NEGLIGIBLE_DAYS).any()


def _headline(result: RunResult) -> str:
    (added, removed), gain = _moves(result), result.comparison.gain
    if not added and not removed:
        return (
            "Keep the regular roster: no move within its limits "
            f"{'shortens' if result.comparison.best.name == 'optimal' else 'was found to shorten'} waits."
        )
    if _negligible(result) and added == removed:
        return "Keep the regular roster: moving slots would change no class's mean wait by a tenth of a day."
    action = (
        f"Moving {plural(added, 'slot')}"
        if added == removed
        else f"Adding {added:,} and removing {plural(removed, 'slot')}"
    )
    verb = "cuts" if gain.share >= 0 else "raises"
    if result.comparison.sampled:
        verb = f"is expected to {verb[:-1]}"
    elif result.clinic.command == "backtest":
        verb = f"would have {'cut' if verb == 'cuts' else 'raised'}"
    noise = ", but that is within the noise" if gain.within_noise else ""
    return f"{action} {verb} the weighted wait by {percent(abs(gain.share))}{noise}."


def _warnings(result: RunResult) -> list[str]:
    slots = int(result.comparison.best.totals.slots)
    settings, found = result.clinic.settings, []
    if result.comparison.shortage > 0.005 * slots:
        repeats = ", counting rebookings" if settings.no_show * settings.rebook else ""
        removals = ", before any removals" if settings.removal else ""
        how = "just" if result.comparison.shortage >= max(_moves(result)) else "partly"
        borrowed = f" The plan {how} borrows slots from the horizon's end." if all(_moves(result)) else ""
        found.append(
            f"The clinic is short of {plural(result.comparison.shortage, 'slot')}: "
            f"{plural(result.comparison.demand, 'referral')}"
            f"{' expected' if result.comparison.sampled else ''} for {plural(slots, 'slot')}{repeats}{removals}. "
            f"Moving slots cannot cure that, and the list will grow.{borrowed}"
        )
    elif (
        over := result.comparison.demand + result.comparison.backlog - slots
    ) > 0.005 * slots and result.comparison.backlog:
        found.append(
            f"With the backlog there are {plural(over, 'patient')} more than slots, so it will not be cleared."
        )
    top = frames.waits(result).iloc[0]
    if len(result.clinic.weights) > 1 and top.patients > slots:
        found.append(
            f"The highest class alone ({top.priority}, {plural(top.patients, 'patient')}) needs more than all the "
            "slots, so the other classes are hardly seen until the horizon is over."
        )
    return found


def _month_runs(result: RunResult, sign: int) -> str:
    """The stretches of months that gain, or give up, a fair part of the slots moved."""
    months = tables.capacity_by(result, "month").frame
    chosen = np.flatnonzero(sign * months.change >= max(1, 0.36 * max(_moves(result)) / len(months)))
    runs = [run for run in np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1) if len(run)]
    largest = sorted(sorted(runs, key=lambda run: -sign * months.change[run].sum())[:3], key=lambda run: run[0])
    spans = [" to ".join(dict.fromkeys(display.month(months.date[i]) for i in (run[0], run[-1]))) for run in largest]
    amounts = [display.signed(int(months.change[run].sum())) for run in largest]
    return display.sentence_list([f"{span} ({amount})" for span, amount in zip(spans, amounts, strict=True)])


def _change(result: RunResult) -> list[str]:
    (added, removed), total = _moves(result), int(result.roster.regular.sum())
    if not added and not removed:
        fixed = (result.roster.lower == result.roster.upper).all()
        return ["Move no slots: the daily limits leave none free to move." if fixed else "Move no slots."]
    if _negligible(result) and added == removed:
        return [f"No move is worth the trouble: the best plan moves {plural(added, 'slot')}, for no gain that shows."]
    found = [f"Move {added:,} of the {plural(total, 'slot')} to other days; the total stays the same."]
    if added != removed:
        found = [
            f"Add {plural(added, 'slot')} and remove {removed:,}; the total goes from {total:,} to "
            f"{total + added - removed:,}."
        ]
    more, fewer = _month_runs(result, 1), _month_runs(result, -1)
    found += [f"Offer {amount} mainly in {months}." for amount, months in (("more", more), ("fewer", fewer)) if months]
    change = frames.capacity(result)[result.comparison.best.name] - frames.capacity(result).regular
    by_day = change.groupby(frames.capacity(result).date.dt.day_of_week).sum()
    if min(by_day.max(), -by_day.min()) >= max(5, 0.1 * added):
        busy, light = calendar.day_name[by_day.idxmax()], calendar.day_name[by_day.idxmin()]
        found.append(
            f"{busy}s gain most ({display.signed(by_day.max())}) "
            f"and {light}s give most ({display.signed(by_day.min())})."
        )
    elif not more and not fewer:
        found.append("Monthly totals hardly change.")
    return found


def _shift(before: str, after: str, falls: bool, unit: str = "") -> str:
    return (
        f"stays at {after}{unit}"
        if before == after
        else f"{'falls' if falls else 'rises'} from {before} to {after}{unit}"
    )


def _patients(result: RunResult) -> list[str]:
    regular, best = result.comparison.regular.totals, result.comparison.best.totals
    before, after = regular.mean_wait_days.mean, best.mean_wait_days.mean
    found = [f"The mean wait {_shift(number(before, 1), number(after, 1), after < before, ' days')}."]
    means = frames.waits(result).pivot(index="priority", columns="strategy", values="mean_days").dropna()
    saved = means.regular - means[result.comparison.best.name]
    if len(means) > 1:
        for name in dict.fromkeys((saved.idxmax(), saved.idxmin())):
            shown = number(means.regular[name], 1), number(means[result.comparison.best.name][name], 1)
            if shown[0] != shown[1] and (saved[name] < 0 or name == saved.idxmax()):
                found.append(f"For {name} patients it {_shift(*shown, saved[name] > 0, ' days')}.")
    before, after = regular.still_waiting.mean, best.still_waiting.mean
    if max(before, after) >= 0.5:
        found.append(f"The number still waiting at the end {_shift(number(before), number(after), after < before)}.")
    return found + _targets(result)


def _targets(result: RunResult) -> list[str]:
    """The two that are furthest from being met."""
    rows, found = frames.targets(result)[frames.targets(result).strategy == result.comparison.best.name].dropna(), []
    margin = rows.within - rows.required + (10 * rows.chance_met if "chance_met" in rows else 0)
    for row in rows.loc[margin.sort_values(kind="stable").index[:2]].to_dict("records"):
        if result.comparison.sampled:
            verdict = f"met in {percent(row['chance_met'], 0)} of futures"
        else:
            verdict = f"{'met' if row['met'] else 'missed'} ({percent(row['within'])})"
        whose = "" if len(result.clinic.weights) == 1 else f"{row['priority']} "
        found.append(f"The {whose}target of {row['target']} is {verdict}.")
    return found + (["No other target does worse."] if len(rows) > 2 else [])


def _savings(result: RunResult) -> list[str]:
    savings, found = result.comparison.savings, []
    seen, days = savings.extra_attendances.mean, savings.extra_days_saved.mean

    def worth(amount: Estimate[float] | None, per: str = "") -> str:
        if amount is None:
            return ""
        return (
            f", {'worth' if amount.mean >= 0 else 'costing'} about "
            f"{display.money(abs(amount.mean), savings.currency)}{per}"
        )

    if abs(seen) >= 0.5:
        more = f"{number(abs(seen))} {'more' if seen > 0 else 'fewer'}"
        found.append(
            f"{more} {'patient is' if round(abs(seen)) == 1 else 'patients are'} seen within the "
            f"horizon{worth(savings.utilization_saving)}."
        )
    if abs(days) >= 0.5:
        when = f"{plural(abs(days), 'working day')} {'sooner' if days > 0 else 'later'}"
        found.append(f"Those left at the end are all seen {when}{worth(savings.saving_per_doctor, ' per doctor')}.")
    if not found:
        return ["No money: the same number of patients are seen within the horizon."]
    if savings.utilization_saving is None and savings.saving_per_doctor is None:
        return [*found, "No costs were given, so this has no price."]
    if len(set(_moves(result))) > 1:
        found.append("The cost of changing the total number of slots is not counted.")
    return [*found, "Amounts are estimates, not cash released."]

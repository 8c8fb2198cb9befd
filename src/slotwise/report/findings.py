"""The answer in plain sentences: what to change, what patients gain, what it saves, and how sure that is."""

import calendar

import numpy as np

from slotwise.clinic.outcome import Outcome
from slotwise.io.text import plural
from slotwise.report import views, words
from slotwise.report.assurance import certainty, size_advice, size_headline
from slotwise.report.html import Findings
from slotwise.report.words import number, percent

NEGLIGIBLE_DAYS = 0.05  # the mean waits are shown to one decimal


def findings(outcome: Outcome) -> Findings:
    answers = {
        "What to change": _change(outcome),
        "What patients gain": _patients(outcome),
        "What it saves": _savings(outcome),
        "How sure this is": certainty(outcome),
    }
    if "size" in outcome.details:
        answers["What to change"][:0] = size_advice(outcome)
        answers["What patients gain"].insert(0, "This compares flexing with a flat roster of the same size.")
        return Findings(size_headline(outcome), _warnings(outcome), answers)
    return Findings(_headline(outcome), _warnings(outcome), answers)


def _moves(outcome: Outcome) -> tuple[int, int]:
    best = outcome.of(outcome.best)
    return int(best.slots_added), int(best.slots_removed)


def _negligible(outcome: Outcome) -> bool:
    size = outcome.details.get("size")
    if size and size["flat"] != size["flexed"]:
        return False
    means = outcome.waits.pivot(index="priority", columns="strategy", values="mean_days")
    return not ((means.regular - means[outcome.best]).abs() >= NEGLIGIBLE_DAYS).any()


def _headline(outcome: Outcome) -> str:
    (added, removed), gain = _moves(outcome), outcome.details["gain"]
    if not added and not removed:
        return (
            "Keep the regular roster: no move within its limits "
            f"{'shortens' if outcome.best == 'optimal' else 'was found to shorten'} waits."
        )
    if _negligible(outcome) and added == removed:
        return "Keep the regular roster: moving slots would change no class's mean wait by a tenth of a day."
    action = (
        f"Moving {plural(added, 'slot')}"
        if added == removed
        else f"Adding {added:,} and removing {plural(removed, 'slot')}"
    )
    verb = "cuts" if gain["share"] >= 0 else "raises"
    if outcome.sampled:
        verb = f"is expected to {verb[:-1]}"
    elif outcome.inputs.command == "backtest":
        verb = f"would have {'cut' if verb == 'cuts' else 'raised'}"
    noise = ", but that is within the noise" if gain.get("within_noise") else ""
    return f"{action} {verb} the weighted wait by {percent(abs(gain['share']))}{noise}."


def _warnings(outcome: Outcome) -> list[str]:
    details, slots = outcome.details, int(outcome.of(outcome.best).slots)
    settings, found = outcome.inputs.settings, []
    if details["shortage"] > 0.005 * slots:
        repeats = ", counting rebookings" if settings.no_show * settings.rebook else ""
        removals = ", before any removals" if settings.removal else ""
        how = "just" if details["shortage"] >= max(_moves(outcome)) else "partly"
        borrowed = f" The plan {how} borrows slots from the horizon's end." if all(_moves(outcome)) else ""
        found.append(
            f"The clinic is short of {plural(details['shortage'], 'slot')}: {plural(details['demand'], 'referral')}"
            f"{' expected' if outcome.sampled else ''} for {plural(slots, 'slot')}{repeats}{removals}. "
            f"Moving slots cannot cure that, and the list will grow.{borrowed}"
        )
    elif (over := details["demand"] + details["backlog"] - slots) > 0.005 * slots and details["backlog"]:
        found.append(
            f"With the backlog there are {plural(over, 'patient')} more than slots, so it will not be cleared."
        )
    top = outcome.waits.iloc[0]
    if len(outcome.inputs.weights) > 1 and top.patients > slots:
        found.append(
            f"The highest class alone ({top.priority}, {plural(top.patients, 'patient')}) needs more than all the "
            "slots, so the other classes are hardly seen until the horizon is over."
        )
    return found


def _month_runs(outcome: Outcome, sign: int) -> str:
    """The stretches of months that gain, or give up, a fair part of the slots moved."""
    months = views.capacity_by(outcome, "month").frame
    chosen = np.flatnonzero(sign * months.change >= max(1, 0.36 * max(_moves(outcome)) / len(months)))
    runs = [run for run in np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1) if len(run)]
    largest = sorted(sorted(runs, key=lambda run: -sign * months.change[run].sum())[:3], key=lambda run: run[0])
    spans = [" to ".join(dict.fromkeys(words.month(months.date[i]) for i in (run[0], run[-1]))) for run in largest]
    amounts = [words.signed(int(months.change[run].sum())) for run in largest]
    return words.sentence_list([f"{span} ({amount})" for span, amount in zip(spans, amounts, strict=True)])


def _change(outcome: Outcome) -> list[str]:
    (added, removed), total = _moves(outcome), int(outcome.roster.regular.sum())
    if not added and not removed:
        fixed = (outcome.roster.lower == outcome.roster.upper).all()
        return ["Move no slots: the daily limits leave none free to move." if fixed else "Move no slots."]
    if _negligible(outcome) and added == removed:
        return [f"No move is worth the trouble: the best plan moves {plural(added, 'slot')}, for no gain that shows."]
    found = [f"Move {added:,} of the {plural(total, 'slot')} to other days; the total stays the same."]
    if added != removed:
        found = [
            f"Add {plural(added, 'slot')} and remove {removed:,}; the total goes from {total:,} to "
            f"{total + added - removed:,}."
        ]
    more, fewer = _month_runs(outcome, 1), _month_runs(outcome, -1)
    found += [f"Offer {amount} mainly in {months}." for amount, months in (("more", more), ("fewer", fewer)) if months]
    change = outcome.capacity[outcome.best] - outcome.capacity.regular
    by_day = change.groupby(outcome.capacity.date.dt.day_of_week).sum()
    if min(by_day.max(), -by_day.min()) >= max(5, 0.1 * added):
        busy, light = calendar.day_name[by_day.idxmax()], calendar.day_name[by_day.idxmin()]
        found.append(
            f"{busy}s gain most ({words.signed(by_day.max())}) and {light}s give most ({words.signed(by_day.min())})."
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


def _patients(outcome: Outcome) -> list[str]:
    regular, best = outcome.of("regular"), outcome.of(outcome.best)
    before, after = regular.mean_wait_days, best.mean_wait_days
    found = [f"The mean wait {_shift(number(before, 1), number(after, 1), after < before, ' days')}."]
    means = outcome.waits.pivot(index="priority", columns="strategy", values="mean_days").dropna()
    saved = means.regular - means[outcome.best]
    if len(means) > 1:
        for name in dict.fromkeys((saved.idxmax(), saved.idxmin())):
            shown = number(means.regular[name], 1), number(means[outcome.best][name], 1)
            if shown[0] != shown[1] and (saved[name] < 0 or name == saved.idxmax()):
                found.append(f"For {name} patients it {_shift(*shown, saved[name] > 0, ' days')}.")
    before, after = regular.still_waiting, best.still_waiting
    if max(before, after) >= 0.5:
        found.append(f"The number still waiting at the end {_shift(number(before), number(after), after < before)}.")
    return found + _targets(outcome)


def _targets(outcome: Outcome) -> list[str]:
    """The two that are furthest from being met."""
    rows, found = outcome.targets[outcome.targets.strategy == outcome.best].dropna(), []
    margin = rows.within - rows.required + (10 * rows.chance_met if "chance_met" in rows else 0)
    for row in rows.loc[margin.sort_values(kind="stable").index[:2]].to_dict("records"):
        if outcome.sampled:
            verdict = f"met in {percent(row['chance_met'], 0)} of futures"
        else:
            verdict = f"{'met' if row['met'] else 'missed'} ({percent(row['within'])})"
        whose = "" if len(outcome.inputs.weights) == 1 else f"{row['priority']} "
        found.append(f"The {whose}target of {row['target']} is {verdict}.")
    return found + (["No other target does worse."] if len(rows) > 2 else [])


def _savings(outcome: Outcome) -> list[str]:
    savings, found = outcome.details["savings"], []
    seen, days = savings["extra_attendances"], savings["extra_days_saved"]

    def worth(name: str, per: str = "") -> str:
        if name not in savings:
            return ""
        return (
            f", {'worth' if savings[name] >= 0 else 'costing'} about "
            f"{words.money(abs(savings[name]), savings['currency'])}{per}"
        )

    if abs(seen) >= 0.5:
        more = f"{number(abs(seen))} {'more' if seen > 0 else 'fewer'}"
        found.append(
            f"{more} {'patient is' if round(abs(seen)) == 1 else 'patients are'} seen within the "
            f"horizon{worth('utilization_saving')}."
        )
    if abs(days) >= 0.5:
        when = f"{plural(abs(days), 'working day')} {'sooner' if days > 0 else 'later'}"
        found.append(f"Those left at the end are all seen {when}{worth('saving_per_doctor', ' per doctor')}.")
    if not found:
        return ["No money: the same number of patients are seen within the horizon."]
    if "utilization_saving" not in savings and "saving_per_doctor" not in savings:
        return [*found, "No costs were given, so this has no price."]
    if len(set(_moves(outcome))) > 1:
        found.append("The cost of changing the total number of slots is not counted.")
    return [*found, "Amounts are estimates, not cash released."]

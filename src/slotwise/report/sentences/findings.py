"""The first screen: the answer, any warnings, and then what to change, gain, save and trust."""

from slotwise.commands.backtest.result import BacktestResult
from slotwise.commands.plan.result import PlanResult
from slotwise.commands.shared.result import RunResult
from slotwise.commands.size.result import SizeResult
from slotwise.report.display import number, percent
from slotwise.report.html import Findings
from slotwise.report.sentences.certainty import certainty, tracking
from slotwise.report.sentences.fitting import taken_from_file
from slotwise.report.sentences.follow_ups import about_follow_ups, follow_up_headline
from slotwise.report.sentences.lead_times import lead_times, priority
from slotwise.report.sentences.patients import main_change, strongest_lever, what_patients_gain
from slotwise.report.sentences.rota import (
    action,
    invests_in_the_list,
    is_negligible,
    moves,
    what_steps_cost,
    what_to_change,
)
from slotwise.report.sentences.savings import what_it_saves
from slotwise.report.sentences.sizing import size_advice, size_headline
from slotwise.report.sentences.targets import passed_over_in, target_named, why_not_the_least_wait
from slotwise.report.sentences.verdict import diagnosis, not_checked, verdict
from slotwise.report.sentences.warnings import warnings
from slotwise.report.summary import worded

QUEUE_DAYS = 4  # beyond a lead time: more than weekends and holidays add


def findings(result: RunResult) -> Findings:
    answers = {
        "What to change": what_to_change(result) + why_not_the_least_wait(result) + what_steps_cost(result),
        "What patients gain": what_patients_gain(result),
        **({"Follow-ups": worded(result, tuple(said))} if (said := about_follow_ups(result)) else {}),
        "What it saves": what_it_saves(result),
        "How sure this is": certainty(result),
    }
    if isinstance(result, SizeResult):
        answers["What to change"][:0] = worded(result, tuple(size_advice(result, result.sizing)))
    if isinstance(result, PlanResult) and result.levers and (best := strongest_lever(result)):
        answers["What to change"][:0] = best
    fit, habits, names = result.clinic.fit, result.clinic.habits, result.clinic.classes.names
    answers["What patients gain"] += [*lead_times(habits, names), *priority(habits, names)]
    if fit:
        tested = [verdict(fit, names), *diagnosis(fit), *not_checked(fit, names)]
        if said := [*taken_from_file(result, fit), *(tested if fit.grade in ("good", "rough") else [])]:
            answers["From the clinic's own list"] = said
    if isinstance(result, PlanResult) and result.review and (so_far := tracking(result, result.review)):
        answers = {"How it has gone": so_far} | answers
    headline = _headline(result)
    if fit and fit.grade == "poor":
        answers["What to change"].insert(0, headline)
        headline = verdict(fit, names)
    return Findings(headline, worded(result, tuple(warnings(result))), answers)


def _outgrows_assumed_slots(result: RunResult) -> bool:
    habits, waits = result.clinic.habits, result.comparison.best.waits
    queue_days = (own.attended_mean_days.mean - habits.lead(m).days for m, own in enumerate(waits))
    return habits.headroom > 1 and any(days > QUEUE_DAYS for days in queue_days)


def _for_a_target(result: RunResult) -> str | None:
    """The one whose chance rises most, if that shows."""
    before, after = result.comparison.baseline.all_targets, result.comparison.best.all_targets
    old, new = max(
        zip(before, after, strict=True), key=lambda rows: (rows[1].chance_met or 0) - (rows[0].chance_met or 0)
    )
    chances = [percent(row.chance_met, 0) for row in (old, new)]
    if chances[0] == chances[1]:
        return None
    target = target_named(result, new.priority, new.target)
    return f"{action(result)} raises the chance of meeting {target} from {chances[0]} to {chances[1]}."


def _headline(result: RunResult) -> str:
    if isinstance(result, SizeResult):
        return size_headline(result, result.sizing) + follow_up_headline(result)
    if _outgrows_assumed_slots(result):
        return "A queue would form on the slots assumed, but the clinic's real slots are not known."
    comparison, (added, removed) = result.comparison, moves(result)
    if comparison.best.totals.not_reached.mean >= max(0.5, 0.01 * (comparison.demand + comparison.backlog)):
        return "There are too few slots to reach everyone, however they are moved."
    if passed_over_in(result) and not added and not removed:
        usual = "current plan" if comparison.is_review else "regular roster"
        return f"Keep the {usual}: the moves that shorten waits most would make a target less likely."
    if passed_over_in(result) and not main_change(result).falls and (aimed := _for_a_target(result)):
        return aimed
    if not added and not removed and comparison.is_review:
        return "Keep the current plan: no change outside the notice gains enough to be worth making."
    if not added and not removed and result.clinic.habits.headroom > 1:
        return "Keep the regular roster: there is no queue for moved slots to shorten."
    if not added and not removed:
        shortens = "shortens" if comparison.best.name == "optimal" else "was found to shorten"
        return f"Keep the regular roster: no move within its limits {shortens} waits."
    if is_negligible(result):
        return "Keep the regular roster: moving slots would change no class's mean wait by a tenth of a day."
    change = main_change(result)
    if invests_in_the_list(result):
        before, after = (number(own.totals.still_waiting.mean) for own in (comparison.baseline, comparison.best))
        return (
            f"{action(result)} is expected to leave {after} waiting and not {before}, which spares next year's "
            "patients; "
            f"this year's wait {change.after} days and not {change.before}."
        )
    if change.before == change.after:
        outcome = f"leaves {change.subject} at {change.after} days"
    else:
        verb = "cut" if change.falls else "raise"
        if comparison.sampled:
            verb = f"is expected to {verb}"
        elif isinstance(result, BacktestResult):
            verb = f"would have {'cut' if change.falls else 'raised'}"
        else:
            verb += "s"
        outcome = f"{verb} {change.subject} from {change.before} to {change.after} days"
    return f"{action(result)} {outcome}{', but that is within the noise' if comparison.gain.within_noise else ''}."

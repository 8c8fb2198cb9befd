"""What the plan's moves come to, in one sentence."""

from slotwise.commands.advice.precision import Scale, Unit
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number, percent
from slotwise.model.estimates import Estimate
from slotwise.report.sentences.certainty import off_plan
from slotwise.report.sentences.patients import WaitChange, leaves_many_unreached, main_change
from slotwise.report.sentences.rota import action, invests_in_the_list, is_negligible, moves
from slotwise.report.sentences.targets import target_named


def _for_a_target(result: RunResult) -> str | None:
    """A sentence on the target whose chance the plan raises most, if that shows."""
    before, after = result.comparison.baseline.all_targets, result.comparison.best.all_targets
    old, new = max(
        zip(before, after, strict=True), key=lambda rows: (rows[1].chance_met or 0) - (rows[0].chance_met or 0)
    )
    chances = [percent(row.chance_met, 0) for row in (old, new)]
    if chances[0] == chances[1]:
        return None
    target = target_named(result, new.priority, new.target)
    return f"{action(result)} raises the chance of meeting {target} from {chances[0]} to {chances[1]}."


def _why_none_move(result: RunResult) -> str:
    comparison = result.comparison
    if result.passed_over:
        usual = "current plan" if comparison.is_review else "regular roster"
        return f"Keep the {usual}: the moves that shorten waits most would make a target less likely."
    if result.review and off_plan(result, result.review):
        return "Moving slots would not catch up: the way back needs more of them, which the command track finds."
    if comparison.is_review:
        return "Keep the current plan: no change outside the notice gains enough to be worth making."
    if result.clinic.parameters.headroom > 1:
        return "Keep the regular roster: there is no queue for moved slots to shorten."
    shortens = "shortens" if comparison.best.name == "optimal" else "was found to shorten"
    return f"Keep the regular roster: no move within its limits {shortens} waits."


def _days_apart(change: WaitChange) -> str:
    """A change in wait, in days. On the same paths, a difference is known better than either wait."""
    days = abs(change.after_days - change.before_days)
    return Scale(Unit.DAYS, 0.1 if days < 2 else 1).text(max(days, 0.1))


def _to_the_wait(result: RunResult, change: WaitChange) -> str:
    if change.before == change.after:
        return f"leaves {change.subject} as it is"
    if result.comparison.sampled:
        return f"is expected to {'cut' if change.falls else 'raise'} {change.subject} by {_days_apart(change)}"
    verb = "cuts" if change.falls else "raises"
    if result.accuracy:
        verb = f"would have {'cut' if change.falls else 'raised'}"
    scale = Scale.of(Unit.DAYS, Estimate(change.before_days), change.after_days - change.before_days)
    return f"{verb} {change.subject} {scale.from_to(change.before_days, change.after_days)}"


def what_moves_do(result: RunResult) -> str:
    """One sentence on what the plan's moves do to the wait, or on why none are made."""
    comparison = result.comparison
    if leaves_many_unreached(comparison):
        return "There are too few slots to reach everyone, however they are moved."
    if not any(moves(result)):
        return _why_none_move(result)
    change = main_change(result)
    if result.passed_over and not change.falls and (aimed := _for_a_target(result)):
        return aimed
    if is_negligible(result):
        return "Keep the regular roster: moving slots would change no class's mean wait by a tenth of a day."
    if invests_in_the_list(result):
        fewer = comparison.baseline.totals.still_waiting.mean - comparison.best.totals.still_waiting.mean
        return (
            f"{action(result)} is expected to leave {number(max(fewer, 1))} fewer waiting, which spares next year's "
            "patients at some cost to this year's."
        )
    noise = ", but that is within the noise" if comparison.gain.within_noise else ""
    return f"{action(result)} {_to_the_wait(result, change)}{noise}."

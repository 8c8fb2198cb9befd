"""Where the least wait and the targets pull apart."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import number, percent


def target_named(result: RunResult, priority: str, target: str) -> str:
    """A target in words, with its class if there are several."""
    is_a_class = len(result.clinic.weights) > 1 and priority in result.clinic.classes.names
    return f"{target} for {priority} patients" if is_a_class else target


def why_not_the_least_wait(result: RunResult) -> list[str]:
    """A sentence on why the plan with the least wait was not advised, if it was not."""
    if (other := result.passed_over) is None:
        return []
    # Its least wait is by the classes' weights and over two years, so this mean may be no shorter.
    is_shorter = other.attended_mean_days < result.comparison.best.totals.attended_mean_days.mean
    days = f" ({number(other.attended_mean_days, 1)} days)" if is_shorter else ""
    return [
        f"The plan for the least wait{days} is not advised: it meets "
        f"{target_named(result, other.priority, other.target)} in {percent(other.chance_met)} of futures, against "
        f"{percent(other.chance_as_advised)}."
    ]


def targets_lost(result: RunResult) -> list[str]:
    """A warning for each target that regular meets and the plan misses, as can happen on known referrals."""
    before, after = result.comparison.baseline.all_targets, result.comparison.best.all_targets
    return [
        f"This plan misses {target_named(result, new.priority, new.target)}, which the regular roster meets. If that "
        "target comes first, keep the regular roster."
        for old, new in zip(before, after, strict=True)
        if old.met and new.met is False
    ]

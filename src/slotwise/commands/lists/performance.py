"""How a list stands against its target: the one measure by which lists are ranked and money is shared."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Floats
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import USUAL_TARGETS, Targets, class_name
from slotwise.model.timeline import DailySlots
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.attainment import days_to_decide, inputs_with_targets, list_target_values, patients_of, ratio
from slotwise.simulation.running import simulate_in_batches
from slotwise.simulation.tally import ATTENDED, Tally


@dataclass(frozen=True)
class Performance:
    """How a list stands against its target, as means over the sample paths."""

    judged: float  # people: those on the list on its worst day from the target's date, or all who are to be seen
    late: float  # of them, those outside the target's wait
    over: float  # of them, those beyond what the target allows
    within: float  # the share that is not late
    margin: float  # of the target that is furthest from being met: its share, less the share required
    waiting: float
    seen: float  # first visits in the horizon


def ranking_targets(targets: Targets) -> Targets:
    """The targets by which a list is ranked: of one kind, and the first for each class, so that nobody counts twice."""
    lists = {m: target for m, target in reversed(targets.lists) if target.share is not None}
    if lists:
        return Targets(lists=((None, lists[None]),) if None in lists else tuple(reversed(lists.items())))
    access = dict(reversed(targets.access))
    return Targets(access=tuple(sorted(access.items()))) if access else USUAL_TARGETS


def described(targets: Targets, classes: Classes) -> str:
    """The targets in words, each with its class if there are several."""

    def whose(m: int | None) -> str:
        return "" if m is None or len(classes.names) == 1 else f"{class_name(classes, m)}: "

    seen = [f"{whose(m)}{str(target).replace(' within', ' seen within')}" for m, target in targets.access]
    lists = [f"{whose(m)}{target}{f' by {target.by}' if target.by else ''}" for m, target in targets.lists]
    return "; ".join([*seen, *lists])


def _performance(targets: Targets, judged: Floats, late: Floats, waiting: float, seen: float) -> Performance:
    """Sum up a list's performance. `judged` and `late` are paths by targets."""
    required = np.array([target.share for _, target in targets.in_order], dtype=np.float64)

    def share_within(late: Floats, judged: Floats) -> Floats:
        return (1 - np.nan_to_num(ratio(late, judged))).clip(0, 1).mean(axis=0)

    return Performance(
        judged=float(judged.sum(axis=1).mean()),
        late=float(late.sum(axis=1).mean()),
        over=float(np.maximum(late.mean(axis=0) - (1 - required) * judged.mean(axis=0), 0).sum()),
        within=float(share_within(late.sum(axis=1), judged.sum(axis=1))),
        margin=float((share_within(late, judged) - required).min()),
        waiting=waiting,
        seen=seen,
    )


def current_performance(backlog: Floats, targets: Targets) -> Performance:
    """How a list stands on the evening before its horizon.

    On the evening before a horizon. Whatever the kind of target, the late are those who have waited longer.
    """
    judged, late = [], []
    for m, target in targets.in_order:
        own = backlog if m is None else backlog[[m]]
        judged.append(own.sum())
        late.append(own[:, : -target.wait.usual_days - 2].sum())
    return _performance(targets, np.array([judged]), np.array([late]), float(backlog.sum()), seen=0)


def _judged_and_late(paths: SamplePaths, targets: Targets, tally: Tally) -> tuple[Floats, Floats]:
    if targets.access:
        patients = patients_of(tally)[:, [m for m, _ in targets.access]]
        return patients, np.maximum(patients - tally.in_time, 0)
    shares, end, each = list_target_values(targets, tally), paths.horizon.end, np.arange(len(tally.waiting))
    judged, late = np.empty((2, *shares.shape[:2]))
    for i, (m, target) in enumerate(targets.lists):
        days_judged = target.days_judged(end)
        worst_day = shares[:, i, -days_judged:].argmin(axis=1) - min(days_judged, shares.shape[2])
        sizes = tally.waiting.sum(axis=1) if m is None else tally.waiting[:, m]
        judged[:, i], late[:, i] = sizes[each, worst_day], tally.overdue[each, i, worst_day]
    return judged, late


def simulated_performance(paths: SamplePaths, slots: DailySlots, targets: Targets) -> Performance:
    """Simulate the slots, and measure how the list stands against its targets."""

    def measure(tally: Tally) -> tuple[Floats, ...]:
        seen = tally.flows[:, :, ATTENDED].sum(axis=(1, 2))
        return *_judged_and_late(paths, targets, tally), tally.waiting[:, :, -1].sum(axis=1), seen

    days = inputs_with_targets(paths, slots, targets, days_to_decide(paths, targets))
    judged, late, waiting, seen = map(np.concatenate, zip(*simulate_in_batches(paths, days, measure), strict=True))
    return _performance(targets, judged, late, float(waiting.mean()), float(seen.mean()))

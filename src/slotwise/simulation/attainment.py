"""How far a plan meets the targets, on each sample path."""

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots
from slotwise.simulation.running import days_followed, queue_inputs, simulate_in_batches, simulate_paths
from slotwise.simulation.tally import ATTENDED, LEFT_UNSEEN, NOBODY, QueueInputs, Tally
from slotwise.workdays.calendar import every_day

TOLERANCE = 1e-6


def ratio(part: Array, whole: Array) -> Floats:
    """Divide `part` by `whole`, giving NaN where there is nobody to divide by."""
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, np.nan), where=whole > 10 * NOBODY)


def inputs_with_targets(
    paths: SamplePaths,
    slots: DailySlots,
    targets: Targets,
    follow: int,
    judged_from: np.datetime64 | None = None,
    throughout: bool = False,
) -> QueueInputs:
    """The queue's inputs, set to count the list on the days on which a target judges it.

    With `throughout`, its size is counted on every day, and its waits at each month's end too. Follow-ups that share
    the slots have to be simulated anyway, so they are then counted by month.
    """
    horizon = paths.horizon
    first = min((target.date_in(horizon.end) for _, target in targets.lists), default=horizon.end)
    access = [(m, target.wait) for m, target in targets.access]
    lists = [(m, target.wait) for m, target in targets.lists]
    if not throughout:
        return queue_inputs(paths, slots, follow, access, lists, judged_from, first)
    overdue_on = np.append(horizon.month_ends, every_day(first, horizon.end))
    months = horizon.month_ends if paths.follow_ups and paths.follow_ups.are_shared else None
    return queue_inputs(paths, slots, follow, access, lists, judged_from, horizon.start, months, overdue_on)


def days_to_decide(paths: SamplePaths, targets: Targets) -> int:
    """The days to simulate after the horizon, until its last patient is past every access target."""
    horizon = paths.horizon
    last = [target.wait.last_day(horizon.end, horizon.working) for _, target in targets.access]
    return min(int((max([horizon.end, *last]) - horizon.end).astype(int)), days_followed(paths))


def patients_of(tally: Tally) -> Floats:
    """The number of patients judged, by path and class.

    With negative removals, those who joined unreferred count too.
    """
    return np.maximum(tally.people, 0).sum(axis=2)


def shares_within(targets: Targets, tally: Tally) -> Floats:
    """The share seen within each access target's wait, as paths by targets. Anyone who is never seen is a miss."""
    classes = [m for m, _ in targets.access]
    return ratio(tally.in_time, patients_of(tally)[:, classes])


def monthly_shares_within(targets: Targets, tally: Tally) -> Floats:
    """Of those who leave the list in each month, the share seen within each access target's wait.

    It is paths by targets by months. As in `shares_within`, anyone who leaves unseen is a miss.
    """
    flows = tally.flows[:, [m for m, _ in targets.access]]
    return ratio(tally.in_time_by_month, flows[:, :, ATTENDED] + np.maximum(flows[:, :, LEFT_UNSEEN], 0))


def list_target_values(targets: Targets, tally: Tally, censuses: Ints | slice = slice(None)) -> Floats:
    """What each list target measures, as paths by targets by censuses: the list's size, or its share under the wait."""
    waiting, overdue = tally.waiting[:, :, censuses], tally.overdue[:, :, censuses]
    paths = np.empty(overdue.shape)
    for i, (m, target) in enumerate(targets.lists):
        size = waiting.sum(axis=1) if m is None else waiting[:, m]
        under = 1 - np.nan_to_num(ratio(overdue[:, i], size))  # an empty list has nobody over
        paths[:, i] = size if target.share is None else under.clip(0, 1)
    return paths


def worst_values(paths: SamplePaths, targets: Targets, tally: Tally) -> Floats:
    """Each list target's worst value from its date to the horizon's end, as paths by targets."""
    horizon, worst = paths.horizon, np.empty(tally.overdue.shape[:2])
    for i, (_, target) in enumerate(targets.lists):
        judged = list_target_values(targets, tally, slice(-target.days_judged(horizon.end), None))[:, i]
        worst[:, i] = judged.max(axis=1) if target.share is None else judged.min(axis=1)
    return worst


def margins(targets: Targets, within: Floats, worst: Floats) -> Floats:
    """How far each target is beaten, as a share, by path and target; negative for a miss.

    Nobody to judge is no miss.
    """
    access = [np.nan_to_num(within[:, i], nan=1) - target.share for i, (_, target) in enumerate(targets.access)]
    lists = [target.margin(worst[:, i]) for i, (_, target) in enumerate(targets.lists)]
    return np.column_stack([np.empty((len(within), 0)), *access, *lists])


def are_met(margin: Floats) -> Bools:
    """Whether each margin means that its target is met."""
    return margin >= -TOLERANCE


def attainment(
    paths: SamplePaths, slots: DailySlots, targets: Targets, judged_from: np.datetime64 | None = None
) -> Floats:
    """Simulate the slots, and return just the targets' margins by path, which is quicker than scoring everything."""

    def measure(tally: Tally) -> Floats:
        worst = worst_values(paths, targets, tally)
        return margins(targets, shares_within(targets, tally), worst)

    days = inputs_with_targets(paths, slots, targets, days_to_decide(paths, targets), judged_from)
    return np.concatenate(simulate_in_batches(paths, days, measure))


def monthly_margins(paths: SamplePaths, slots: DailySlots, targets: Targets) -> Floats:
    """As `attainment`, but with a column for each month in which a list target is judged, for its worst day then."""
    end = paths.horizon.end

    def measure(tally: Tally) -> Floats:
        values = list_target_values(targets, tally)
        found = [margins(Targets(targets.access), shares_within(targets, tally), values)]
        for i, (_, target) in enumerate(targets.lists):
            _, firsts = np.unique(every_day(target.date_in(end), end).astype("M8[M]"), return_index=True)
            found.append(np.minimum.reduceat(target.margin(values[:, i, -target.days_judged(end) :]), firsts, axis=1))
        return np.hstack(found)

    days = inputs_with_targets(paths, slots, targets, days_to_decide(paths, targets))
    return np.concatenate(simulate_in_batches(paths, days, measure))


def within_horizon(known: SamplePaths, slots: DailySlots, targets: Targets) -> tuple[Floats, Floats]:
    """Count, for each access target, those seen in time within the horizon, and those still waiting who yet
    could be.
    """
    horizon, next_day = known.horizon, known.horizon.onward[known.horizon.days :][:1]
    tally = simulate_paths(known, inputs_with_targets(known, slots, targets, follow=0), detail=True)
    referred = horizon.end - np.arange(tally.left.shape[2])[::-1]
    undecided = [
        tally.left[0, m, referred >= target.wait.earliest_referrals(next_day, horizon.working)].sum()
        for m, target in targets.access
    ]
    return tally.in_time[0], np.array(undecided)

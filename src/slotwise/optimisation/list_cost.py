"""What waiting costs under a plan, and what one more slot on each day would save.

Lower classes are taken never to delay higher ones, so a class and all above it form one ordinary queue. Lead times
cost the same under every plan, and are left out. With a share r staying from the day before, A joining, and c people
cleared by each of q slots, a queue is

    W(t) = max(0, r(t) W(t-1) + A(t) - c q(t))

The cost is a weighted sum of these, and so convex in q. One backward (adjoint) pass gives its gradient, which is
minus the marginal value c V(t) of a slot on each day:

    V(t) = weight + r(t+1) V(t+1)   if W(t) > 0,   and otherwise 0
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.reuse import Step
from slotwise.core.problem import weight_steps
from slotwise.model.parameters import DAYS_A_MONTH
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import by_day
from slotwise.optimisation.limits import AnyLimits
from slotwise.simulation.compiled import compiled, inlined
from slotwise.simulation.follow_ups import shared_slots_wanted
from slotwise.simulation.running import LEAST_KEPT

EMPTY = 1e-9


@inlined
def _next_size(size: float, staying: float, joining: float, cleared: float) -> float:
    return max(size * staying + (joining - cleared), 0.0)


@compiled
def _lindley(joining: Floats, staying: Floats, clears: Floats, lists: Floats) -> None:
    """Run Lindley's recursion to fill `lists`: days by queues, after a first row of zeros."""
    for day in range(len(clears)):
        before, after, joined = lists[day], lists[day + 1], joining[day]
        stays, cleared = staying[day], clears[day]
        for queue in range(len(after)):
            after[queue] = _next_size(before[queue], stays, joined[queue], cleared)


@compiled
def _excess(joining: Floats, staying: Floats, clears: Floats, allowed: Floats, excess: Floats) -> None:
    """Add up, into `excess`, each queue's person-days of waiting beyond what is allowed."""
    sizes = np.zeros(len(excess))
    for day in range(len(clears)):
        joined, free = joining[day], allowed[day % len(allowed)]
        stays, cleared = staying[day], clears[day]
        for queue in range(len(sizes)):
            size = sizes[queue] = _next_size(sizes[queue], stays, joined[queue], cleared)
            excess[queue] += max(size - free[queue], 0.0)


@compiled
def _adjoint_pass(lists: Floats, allowed: Floats, staying: Floats, weight: Floats, marginal_value: Floats) -> None:
    """Fill `marginal_value` by the backward recursion for V(t).

    One person fewer on a list is one fewer, less removals, on every day until it is next empty.

    Days of equal value are ranked by the last digit of `total`, so another way of adding it up gives other plans.
    """
    later = np.zeros(len(weight))
    for day in range(len(lists) - 1, len(marginal_value) - 1, -1):  # after the horizon, where no slot can move
        sizes, free, stays = lists[day], allowed[day % len(allowed)], staying[day]
        for queue in range(len(sizes)):
            saved = later[queue] + (weight[queue] if sizes[queue] > free[queue] else 0.0)
            later[queue] = saved * stays if sizes[queue] > EMPTY else 0.0
    for day in range(len(marginal_value) - 1, -1, -1):
        sizes, free, stays, total = lists[day], allowed[day % len(allowed)], staying[day], 0.0
        for queue in range(len(sizes)):
            saved = (later[queue] + weight[queue] * (sizes[queue] > free[queue])) * (sizes[queue] > EMPTY)
            total += saved
            later[queue] = saved * stays
        marginal_value[day] = total


def _changes_to_staying(paths: SamplePaths) -> Floats:
    """By calendar day: the share of the list still on it under the timeline, over that at the model's removal rate.

    It is 1 throughout unless the timeline changes the removals or validates the list. The queues here share one rate,
    so where classes differ it is that of the lowest, which holds most of a long list.
    """
    days, conditions, removal = paths.arrivals.shape[2], paths.conditions, paths.parameters.removal
    rate, validated = (np.atleast_2d(values)[-1] for values in (conditions.removal, conditions.validated))
    overnight = ((1 - by_day(rate, days, removal)) / (1 - removal)) ** (1 / DAYS_A_MONTH)
    overnight[0] = 1
    return np.cumprod(overnight * np.maximum(1 - by_day(validated, days), LEAST_KEPT), dtype=float)


def _referral_factors(paths: SamplePaths) -> Floats:
    """What the timeline and early removals multiply the referrals by, as classes by calendar days."""
    days = paths.arrivals.shape[2]
    factors = by_day(paths.conditions.referrals, days) * (1 - paths.daily_early_removal(days))
    return np.broadcast_to(factors, paths.arrivals.shape[1:])


def _when_ready(paths: SamplePaths, m: int, dates: Array) -> Floats:
    """The people of a class whose lead time has just ended, less removals, as dates by paths."""
    from scipy.sparse import coo_array

    start, waiting = paths.horizon.start, paths.backlog.shape[1]
    referred = start + np.append(np.arange(1 - waiting, 1), np.arange(paths.arrivals.shape[2]))
    people = np.vstack([np.tile(paths.backlog[m][:, None], len(paths)), paths.arrivals[:, m].T])
    ready, shares = paths.parameters.lead(m).steps(referred, paths.horizon.working)
    # As in the queue, someone who still waits takes one of the steps that are left, or else is ready.
    is_left = ready >= start
    is_left[-1] = True
    weights = shares[:, None] * is_left / (shares @ is_left)
    joins = np.searchsorted(dates, ready)
    step, cohort = np.nonzero(joins < len(dates))
    day = joins[step, cohort]
    stayed = paths.parameters.staying ** (dates[day] - np.maximum(referred[cohort], start)).astype(float)
    # The timeline scales each cohort's referrals, and changes how many of them stay until they are ready.
    changes, factors = _changes_to_staying(paths), _referral_factors(paths)[m]
    stayed *= changes[(dates[day] - start).astype(int)] * np.append(np.ones(waiting), factors / changes)[cohort]
    return coo_array((weights[step, cohort] * stayed, (day, cohort)), (len(dates), len(referred))).tocsr() @ people


@dataclass(frozen=True, eq=False)
class Inflow:
    """The people who join the lists on each working day, on every path: in the horizon, and as far after it as is
    sampled.
    """

    dates: Array
    referred: Floats  # days by classes by paths
    joining: Floats  # the same people, as their lead time ends
    staying: Floats  # the share of the list that stays from the working day before
    cleared_per_slot: Floats  # by day
    follow_ups: Floats  # the slots that they would take each day under the baseline plan, if they share them

    @classmethod
    def of(cls, paths: SamplePaths, limits: AnyLimits) -> "Inflow":
        """Gather the paths' referrals by working day, under their conditions."""
        horizon, staying = paths.horizon, paths.parameters.staying
        offsets = (horizon.onward - horizon.start).astype(int)
        offsets = offsets[offsets < paths.arrivals.shape[2]]
        arrivals = np.ascontiguousarray(paths.arrivals.transpose(2, 1, 0))
        referred = np.zeros((len(offsets), *arrivals.shape[1:]))
        changes, factors = _changes_to_staying(paths), _referral_factors(paths)
        referred[0] = paths.backlog.sum(axis=1)[:, None] * staying ** offsets[0] * changes[offsets[0]]
        for day, joins in enumerate(np.searchsorted(offsets, np.arange(offsets[-1] + 1))):
            stayed = staying ** (offsets[joins] - day) * (changes[offsets[joins]] / changes[day])
            referred[joins] += arrivals[day] * (stayed * factors[:, [day]])
        dates, gaps = horizon.start + offsets, np.diff(offsets, prepend=0).astype(float)
        joining = referred.copy() if any(paths.parameters.leads) else referred
        for m in (m for m, lead in enumerate(paths.parameters.leads) if lead):
            joining[:, m] = _when_ready(paths, m, dates)
        follow_ups = shared_slots_wanted(paths, limits.slots(limits.baseline), dates) / paths.parameters.headroom
        since_last_day = staying**gaps * (changes[offsets] / np.append(1, changes[offsets[:-1]]))
        cleared_per_slot = paths.parameters.cleared_at(paths.daily_no_show(len(arrivals))[offsets])
        return cls(dates, referred, joining, since_last_day, cleared_per_slot, follow_ups)

    def until(self, days: int) -> "Inflow":
        """Its first `days` working days."""
        return Inflow(*(values[:days] for values in vars(self).values()))

    def joint(self, kept: Ints | None) -> Floats:
        """The people who join the joint queue of each class and those above it.

        A slot kept for a lower class counts as one more person. So does one that a follow-up takes from the lowest
        class.
        """
        joint = np.cumsum(self.joining, axis=1)
        joint[:, -1] += (self.follow_ups * self.cleared_per_slot)[:, None]
        if kept is not None:
            kept = kept[:, : len(joint)]
            for_lower_classes = (kept.sum(axis=0) - np.cumsum(kept, axis=0)) * self.cleared_per_slot[: kept.shape[1]]
            joint[: kept.shape[1]] += for_lower_classes.T[:, :, None]
        return joint

    def lists(self, joining: Floats, slots: Array) -> Floats:
        """Each queue's size at the end of each day with these slots, as days by queues."""
        lists = np.empty((len(joining) + 1, joining.shape[1]))
        lists[0] = 0
        _lindley(np.ascontiguousarray(joining), self.staying, slots[: len(joining)] * self.cleared_per_slot, lists)
        return lists[1:]


INFLOWS = Step[Inflow](most_kept=1)


class ListCost:
    """The weighted sum, over queues and days, of the people waiting beyond those `allowed`; convex in the plan."""

    def __init__(
        self,
        inflow: Inflow,
        joining: Floats,
        weight: Floats,
        level: Ints,
        limits: AnyLimits,
        allowed: Floats | None = None,
    ) -> None:
        """Set up the cost. `joining` and `allowed` are days by queues, and `level` is each queue's lowest class."""
        lower, runout = limits.fewest, limits.runout
        self.days, self.inflow, self.level = len(lower), inflow, level
        self.after = np.append(runout, np.zeros(len(joining)))[: len(joining) - self.days]
        allowed = np.zeros((1, len(weight))) if allowed is None else allowed
        longest = inflow.lists(joining, np.append(lower, self.after))
        self.matters = longest[: self.days].any(axis=0) & (longest > allowed).any(axis=0) & (weight > 0)
        self.joining = np.ascontiguousarray(joining[:, self.matters])
        self.allowed = np.ascontiguousarray(allowed[:, self.matters])
        self.weight = weight[self.matters]

    def only(self, first: int, stop: int) -> "ListCost":
        """The part of the cost that comes from the queues of levels `first` up to `stop`."""
        wanted = (first <= self.level) & (self.level < stop)
        part, own = copy.copy(self), wanted[self.matters]
        part.matters, part.weight = self.matters & wanted, self.weight[own]
        part.joining, part.allowed = (np.ascontiguousarray(values[:, own]) for values in (self.joining, self.allowed))
        return part

    def slots(self, plan: Array) -> Floats:
        """A plan's slots, followed by those after the horizon."""
        return np.concatenate([plan, self.after])

    def by_queue(self, plan: Array) -> Floats:
        """A plan's cost in each queue; 0 for a queue that no plan can change."""
        excess, costs = np.zeros(len(self.weight)), np.zeros(len(self.matters))
        clears = self.slots(plan) * self.inflow.cleared_per_slot
        _excess(self.joining, self.inflow.staying, clears, self.allowed, excess)
        costs[self.matters] = excess * self.weight
        return costs

    def value(self, plan: Array) -> float:
        """A plan's total cost."""
        return float(self.by_queue(plan).sum())

    def marginal_value(self, plan: Array) -> Floats:
        """What one more slot on each day of the horizon would take off the value."""
        lists, marginal_value = self.inflow.lists(self.joining, self.slots(plan)), np.zeros(self.days)
        _adjoint_pass(lists, self.allowed, self.inflow.staying, self.weight, marginal_value)
        return marginal_value * self.inflow.cleared_per_slot[: self.days]


def expected_wait(paths: SamplePaths, weights: Sequence[float], limits: AnyLimits) -> ListCost:
    """The cost that is the mean weighted wait, in the horizon and as far after it as the paths go.

    Queues go by class.
    """
    inflow = paths.reused(INFLOWS, partial(Inflow.of, paths, limits), limits.slots(limits.baseline))
    joint = inflow.joint(limits.kept).reshape(len(inflow.dates), -1)
    weight = np.repeat(weight_steps(np.array(weights, dtype=float)), len(paths)) / len(paths)
    return ListCost(inflow, joint, weight, np.repeat(np.arange(len(weights)), len(paths)), limits)

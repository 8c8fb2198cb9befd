"""Choosing the cheapest amounts of some options that meet the targets, which only a simulator can judge.

Each option is taken in a share x from 0 to 1, and some only in full or not at all. This is the supporting hyperplane
method (Veinott, 1967). A mixed-integer program proposes the cheapest amounts that its linear constraints allow:

    minimise Σ cost x    subject to    margin + Σ slope (x - x') ≥ 0 for each cut

The simulator then finds the point x', on the way from that proposal to one that is known to be enough, at which the
targets are just met. The targets' margins and slopes there become new cuts. That repeats until the program can propose
nothing clearly cheaper than the best amounts confirmed so far.

Cuts are exact only where returns diminish. So the other combinations of the whole options are then given the chance to
beat the answer in the simulator itself, and any that comes near has its amounts refined.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from slotwise.common.arrays import Bools, Floats
from slotwise.common.progress import Progress
from slotwise.core.options import SolverOptions

MOST_ROUNDS, MOST_RIVALS, REFINEMENTS = 10, 64, 3
CLOSE_ENOUGH, NEARLY_AS_CHEAP = 0.005, 0.05  # of the cost
SMALL_SHARES = (0.25, 0.1, 0.03)  # of an option: tried in turn
PENALTY = 1e4  # for a cut that cannot be kept, as sampled slopes can contradict one another


class Simulator(Protocol):
    """What the search asks of the simulator. A point gives the share taken of each option."""

    def suffices(self, point: Floats) -> bool:
        """Whether a point meets the targets."""

    def first_enough(self, start: Floats, stop: Floats) -> Floats | None:
        """The first point on the line from `start` to `stop` that meets the targets; None if `stop` does not."""

    def cuts(self, point: Floats) -> tuple[Floats, Floats]:
        """The tightest margins at a point, and their slopes, as margins by options."""


@dataclass
class _ChoiceProgram:
    """The mixed-integer program, with the cuts and the failed combinations so far."""

    costs: Floats
    is_whole: Bools
    solver: SolverOptions
    cuts: list[tuple[Floats, float]] = field(default_factory=list)  # slopes · x ≥ bound
    failed: list[Floats] = field(default_factory=list)  # whose whole options are too little, whatever the others

    def add_cuts(self, point: Floats, margins: Floats, slopes: Floats) -> None:
        for margin, own in zip(margins, slopes, strict=True):
            if size := np.abs(own).sum():
                self.cuts.append((own / size, float((own @ point - margin) / size)))

    def solve(self, whole_of: Floats | None = None, budget: float = 0) -> Floats:
        """The cheapest point; or with the whole options of one point, that which best keeps the cuts on a budget."""
        import pyomo.core as pyo

        from slotwise.core.solvers import minimise

        model, options, scale = pyo.ConcreteModel(), range(len(self.costs)), np.abs(self.costs).max()
        whole = np.flatnonzero(self.is_whole).tolist()
        model.x = pyo.Var(options, domain=lambda _, j: pyo.Binary if j in whole else pyo.UnitInterval, initialize=0)
        model.short = pyo.Var(bounds=(0 if whole_of is None else -1, None))
        model.rules = pyo.ConstraintList()
        for slopes, bound in self.cuts:
            terms = (float(slopes[j]) * model.x[j] for j in options if abs(slopes[j]) > 1e-7)
            model.rules.add(pyo.quicksum(terms) + model.short >= bound)
        cost = pyo.quicksum(float(self.costs[j] / scale) * model.x[j] for j in options)
        if whole_of is None:
            for point in self.failed:
                model.rules.add(pyo.quicksum(1 - model.x[j] if point[j] else model.x[j] for j in whole) >= 1)
        else:
            model.rules.add(cost <= float(budget / scale) + 1e-9)
            for j in whole:
                model.rules.add(model.x[j] == float(whole_of[j]))
        model.objective = pyo.Objective(expr=cost + PENALTY * model.short)
        minimise(model, self.solver.name, self.solver.time_limit)
        point = np.array([model.x[j].value for j in options], dtype=float).clip(0, 1)
        return np.where(self.is_whole, point.round(), point)

    def cheapest_with(self, point: Floats) -> Floats:
        """The cheapest point that has the same whole options, whatever the cuts say."""
        return np.where(self.is_whole, point, self.costs < 0).astype(float)

    def has_failed(self, point: Floats) -> bool:
        return any(np.array_equal(point[self.is_whole], other[self.is_whole]) for other in self.failed)


def _rivals(program: _ChoiceProgram, best: Floats) -> Iterator[Floats]:
    """Other combinations of the whole options, with the fewest changes first."""
    whole = np.flatnonzero(program.is_whole)
    for count in range(1, len(whole) + 1):
        for changed in itertools.combinations(whole, count):
            rival = best.copy()
            rival[list(changed)] = 1 - rival[list(changed)]
            yield program.cheapest_with(rival)


def _within(program: _ChoiceProgram, simulator: Simulator, least: Floats, budget: float) -> Floats | None:
    """A point that has the same whole options as `least` and meets the targets on a budget, if one is found."""
    if program.costs @ least > budget or program.has_failed(least):
        return None
    most = least if program.is_whole.all() else program.solve(least, budget)
    return simulator.first_enough(least, most)


def _refined(program: _ChoiceProgram, simulator: Simulator, point: Floats) -> Floats:
    """The point with its divisible options shared out afresh, by cuts that are made only for its own whole options."""
    least, own, near = program.cheapest_with(point), replace(program, cuts=[]), point
    for _ in range(0 if np.array_equal(point, least) else REFINEMENTS):
        own.add_cuts(near, *simulator.cuts(near))
        proposed = own.solve(least, float(program.costs @ point))
        if not simulator.suffices(proposed):
            near = (point + proposed) / 2
            continue
        found = simulator.first_enough(least, proposed)
        if found is None or program.costs @ found >= program.costs @ point:
            break
        point = near = found
    return point


def _tidied(program: _ChoiceProgram, simulator: Simulator, best: Floats, enough: Floats, budget: float) -> Floats:
    """The point without its smallest shares, which nobody would staff, if the others can make up for them."""
    for least in SMALL_SHARES:
        is_small = (best > 0) & (best < least) & (enough > 0)
        if not is_small.any():
            break
        start = np.where(is_small, 0, best)
        point = simulator.first_enough(start, np.where(program.is_whole | (start == 0), start, enough))
        if point is not None and program.costs @ point <= budget:
            return point
    return best


def cheapest_amounts(
    costs: Floats, is_whole: Bools, enough: Floats, simulator: Simulator, solver: SolverOptions, progress: Progress
) -> Floats:
    """The cheapest share of each option that meets the targets. `enough` is a point that is known to meet them."""
    program, best = _ChoiceProgram(costs, is_whole, solver), enough

    def beyond_best(share: float) -> float:
        return float(costs @ best + share * abs(costs @ best))

    for done in range(MOST_ROUNDS):
        progress("Choosing actions", done, MOST_ROUNDS)
        proposed = program.solve() if done else (costs < 0).astype(float)
        if costs @ proposed >= beyond_best(-CLOSE_ENOUGH):
            break
        if (point := simulator.first_enough(proposed, np.where(is_whole, proposed, enough))) is None:
            program.failed.append(proposed)
            point = simulator.first_enough(proposed, enough)
        elif costs @ point < costs @ best:
            best = point
        if costs @ proposed >= beyond_best(-CLOSE_ENOUGH):
            break
        point = enough if point is None else point
        program.add_cuts(point, *simulator.cuts(point))
    best = _refined(program, simulator, best)
    for done, rival in enumerate(itertools.islice(_rivals(program, best), MOST_RIVALS)):
        progress("Checking the other choices", done, min(2 ** int(is_whole.sum()), MOST_RIVALS))
        if (point := _within(program, simulator, rival, beyond_best(NEARLY_AS_CHEAP))) is not None:
            point = _refined(program, simulator, point)
            best = point if costs @ point < costs @ best else best
    return _tidied(program, simulator, best, enough, beyond_best(CLOSE_ENOUGH))

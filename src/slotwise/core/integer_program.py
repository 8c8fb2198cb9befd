"""Stage I for sessions, steps and kept slots: an integer program, checked by booking into its answer."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from slotwise.common.arrays import Ints
from slotwise.common.errors import SolverError
from slotwise.core.booking import book
from slotwise.core.decisions import Decisions
from slotwise.core.formulations import linear
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem, lindley, weight_steps, whole_weights
from slotwise.core.solvers import minimise, search

Terms = list[tuple[float, pyo.Var]]
ANY_CLASS = -1


@dataclass(frozen=True)
class Solution:
    """The best decisions that the solver found, and how far from optimal they might be."""

    chosen: Ints
    gap: float  # the most by which a better plan could cut its weighted wait, as a share; 0 if it is proven best


def _negated(terms: Terms) -> Terms:
    return [(-size, variable) for size, variable in terms]


class _Program:
    def __init__(self, problem: Problem, decisions: Decisions) -> None:
        self.problem, self.decisions, self.weights = problem, decisions, np.array(whole_weights(problem.weights))
        self.model = model = pyo.ConcreteModel()
        bounds = list(zip(decisions.lower.tolist(), decisions.upper.tolist(), strict=True))
        model.chosen = pyo.Var(range(len(bounds)), domain=pyo.Integers, bounds=lambda _, i: bounds[i])
        model.waiting = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
        model.emptied = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        model.rows = pyo.ConstraintList()
        for rule in decisions.rules:
            self._require(
                rule.least,
                [(int(size), model.chosen[i]) for size, i in zip(rule.sizes, rule.decisions.tolist(), strict=True)],
                rule.most,
            )
        self.slots: dict[tuple[int, int], Terms] = defaultdict(list)
        entries = (decisions.decision, decisions.day, decisions.size, decisions.kept_for)
        for i, day, size, kept_for in zip(*(values.tolist() for values in entries), strict=True):
            for whose in {ANY_CLASS, kept_for}:
                self.slots[whose, day].append((size, model.chosen[i]))
        self.most, self.most_kept = decisions.slots(decisions.upper)
        self.has_kept = bool(self.most_kept[1:].any())  # the highest class has first call anyway
        wait = self._class_lists() if self.has_kept else self._joint_lists()
        model.objective = pyo.Objective(expr=linear(wait or [(0, model.chosen[0])]))

    def _require(self, least: float | None, terms: Terms, most: float | None = None) -> None:
        self.model.rows.add((None if least is None else int(least), linear(terms), None if most is None else int(most)))

    def _joint_lists(self) -> Terms:
        """Add the lists' constraints where no slot is kept, and return the objective's terms.

        As in the linear program: a class and all above it form one queue.
        """
        wait: Terms = []
        waiting, joint = self.model.waiting, np.cumsum(self.problem.joining, axis=0)
        possible = lindley(joint - self.problem.with_runout(self.problem.roster.lower)) > 0
        steps = weight_steps(self.weights)
        for m, day in np.argwhere(possible & (steps > 0)[:, None]).tolist():
            before = [(-1, waiting[m, day - 1])] if day and possible[m, day - 1] else []
            self._require(
                joint[m, day] - self.decisions.fixed[day], [(1, waiting[m, day]), *before, *self.slots[ANY_CLASS, day]]
            )
            wait.append((int(steps[m]), waiting[m, day]))
        return wait

    def _seen(self, m: int, day: int) -> Terms:
        """The terms for the people of a class seen on a day, less that day's referrals."""
        return [(-1, self.model.waiting[m, day]), *([(1, self.model.waiting[m, day - 1])] if day else [])]

    def _unless_emptied(self, m: int, day: int, size: int) -> Terms:
        """A term that is `size` if the class's list is empty at the day's end, and otherwise 0."""
        if (m, day) not in self.model.emptied:
            longest = int(self.problem.joining[m, : day + 1].sum())
            self._require(None, [(1, self.model.waiting[m, day]), (longest, self.model.emptied[m, day])], longest)
        return [(int(size), self.model.emptied[m, day])]

    def _class_lists(self) -> Terms:
        """Add the lists' constraints where slots are kept, and return the objective's terms.

        A class fills the slots kept for it, unless its list runs out.
        """
        joining, fixed, fixed_kept = self.problem.joining, self.decisions.fixed, self.decisions.fixed_kept
        classes, days = joining.shape
        for day in range(days):
            everyone = [term for m in range(classes) for term in self._seen(m, day)]
            self._require(None, everyone + _negated(self.slots[ANY_CLASS, day]), fixed[day] - joining[:, day].sum())
            for m in range(classes):
                self._require(-joining[m, day], self._seen(m, day))
                if most := self.most_kept[m, day]:
                    filled = self._seen(m, day) + _negated(self.slots[m, day]) + self._unless_emptied(m, day, most)
                    self._require(fixed_kept[m, day] - joining[m, day], filled)
        return [(int(self.weights[m]), self.model.waiting[m, day]) for m in range(classes) for day in range(days)]

    def insist_on_priority(self) -> None:
        """Add constraints that make the booking follow priority.

        Otherwise a low class could be seen early, to free its kept slots for a high one. That is seldom best.
        """
        joining, fixed_kept = self.problem.joining, self.decisions.fixed_kept
        for m, day in np.ndindex(joining.shape):
            for lower in range(m + 1, len(joining)):
                beyond_its_own = self._seen(lower, day) + _negated(self.slots[lower, day])
                self._require(
                    None,
                    beyond_its_own + self._unless_emptied(m, day, -int(self.most[day])),
                    fixed_kept[lower, day] - joining[lower, day],
                )

    def booked(self, chosen: Ints) -> int:
        total, kept = self.decisions.slots(chosen)
        return int(self.weights @ book(self.problem, total[: self.problem.roster.days], kept).waiting.sum(axis=1))

    def answer(self, solver: str, start: Ints) -> Ints:
        values = np.array(
            [start[i] if variable.value is None else variable.value for i, variable in self.model.chosen.items()]
        )
        chosen = np.rint(values).astype(np.int64)
        if np.abs(values - chosen).max() > 1e-4 or not self.decisions.allow(chosen):
            raise SolverError(
                f"The plan of the solver '{solver}' failed a check: it breaks a rule. Try another solver."
            )
        return chosen

    def relaxed_bound(self, solver: str) -> float:
        for variables, domain in ((self.model.chosen, pyo.Reals), (self.model.emptied, pyo.UnitInterval)):
            for variable in variables.values():
                variable.domain = domain
        minimise(self.model, solver, SolverOptions.time_limit)
        return float(pyo.value(self.model.objective))


def best_decisions(problem: Problem, decisions: Decisions, start: Ints, options: SolverOptions) -> Solution:
    """Solve the integer program for the decisions with the least weighted wait.

    `start` is a plan that keeps the rules. It stands unless the solver finds a better one.
    """
    if (decisions.lower == decisions.upper).all():
        return Solution(start, 0)
    # HiGHS is far quicker than GLPK on integer programs, and is always installed.
    solver, program = "highs" if options.name == "auto" else options.name, _Program(problem, decisions)
    best, bound = start, None
    for insisting in (False, True):
        if insisting:
            program.insist_on_priority()
        outcome = search(program.model, solver, options.time_limit)
        if outcome.found:
            best = min(best, program.answer(solver, start), key=program.booked)
        bound = outcome.bound
        if not outcome.proven or bound is None:
            break
        if abs(program.booked(best) - bound) <= max(0.5, 1e-9 * bound):
            return Solution(best, 0)
        if insisting or not program.has_kept:
            raise SolverError(
                f"The solver's plan failed a check: its weighted wait is {bound:.1f}, but booking into it gives "
                f"{program.booked(best)}. Try another solver."
            )
    least = math.ceil((program.relaxed_bound(solver) if bound is None else bound) - 1e-3)
    return Solution(best, max(0.0, 1 - max(least, 0) / max(program.booked(best), 1)) if program.booked(best) else 0)

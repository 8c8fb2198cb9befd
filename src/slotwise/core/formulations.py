"""Stage I as Pyomo models. Each has `added` and `removed` slots per day, and `wait`, its part of the objective Z.

The aggregate model is a linear program. With A(k, t) referrals in classes 1..k and q(t) slots on day t, it minimises

    Z = Σ (w(k) - w(k+1)) W(k, t)   subject to   W(k, t) >= W(k, t-1) + A(k, t) - q(t),   W >= 0

within each day's limits and each period's total. The per-patient model is the paper's integer program.
"""

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.core.problem import Problem, Roster, lindley, weight_steps

# Peak memory of Pyomo and HiGHS together, with some margin.
BYTES_PER_VARIABLE = 4_000


def linear(terms: list[tuple[float, pyo.Var]]) -> LinearExpression:
    """A sum of coefficient * variable, built without Pyomo's slow operator overloading."""
    return LinearExpression([MonomialTermExpression(term) for term in terms])


def _capacity_model(roster: Roster, domain: pyo.Set) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    above, below = (roster.upper - roster.regular).tolist(), (roster.regular - roster.lower).tolist()
    model.added = pyo.Var(range(roster.days), domain=domain, bounds=lambda _, t: (0, above[t]))
    model.removed = pyo.Var(range(roster.days), domain=domain, bounds=lambda _, t: (0, below[t]))
    model.totals = pyo.ConstraintList()
    for days in roster.periods:
        change = linear([term for t in range(days.start, days.stop) for term in _change(model, t)])
        extra = roster.budget(days) - int(roster.regular[days].sum())
        model.totals.add(change == 0 if roster.extra is None else change <= extra)
    return model


def _change(model: pyo.ConcreteModel, day: int) -> list[tuple[float, pyo.Var]]:
    return [(1, model.added[day]), (-1, model.removed[day])] if day < len(model.added) else []


def aggregate_model(roster: Roster, arrivals: Array, weights: Array) -> pyo.ConcreteModel:
    """Build the linear program, with one variable per day for the joint list of each class and those above it.

    `arrivals` holds the arrivals as sample paths by classes by days, run-out included. Known demand is a single path.
    """
    model = _capacity_model(roster, pyo.Reals)
    runout = roster.runout[: arrivals.shape[2] - roster.days]
    joint, steps = np.cumsum(arrivals, axis=1), weight_steps(weights)
    # A list that is empty even at the lower limits needs no variable.
    possible = (lindley(joint - np.concatenate([roster.lower, runout])) > 0) & (steps > 0)[:, None]
    surplus = (joint - np.concatenate([roster.regular, runout]))[possible].tolist()
    cells = np.argwhere(possible).tolist()
    model.waiting = pyo.Var(range(len(cells)), domain=pyo.NonNegativeReals)
    model.balance = pyo.ConstraintList()
    for i, (path, classes, day) in enumerate(cells):
        terms = [(1, model.waiting[i]), *_change(model, day)]
        if i and cells[i - 1] == [path, classes, day - 1]:
            terms.append((-1, model.waiting[i - 1]))
        model.balance.add((surplus[i], linear(terms), None))
    step = steps.tolist()
    model.wait = [(step[classes], model.waiting[i]) for i, (_, classes, _) in enumerate(cells)]
    return model


def per_patient_model(problem: Problem, weights: Array, relaxed: bool) -> pyo.ConcreteModel:
    """The paper's model: a 0/1 variable per patient and day. Relaxed, only the lowest class's are whole."""
    model = _capacity_model(problem.roster, pyo.Reals if relaxed else pyo.Integers)
    classes, days = problem.joining.shape
    model.booked = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    model.once, model.room = pyo.ConstraintList(), pyo.ConstraintList()
    model.wait = []
    on_day: list[list[tuple[float, pyo.Var]]] = [[] for _ in range(days)]
    for priority, weight in enumerate(weights.tolist()):
        for patient, arrival in enumerate(np.repeat(np.arange(days), problem.joining[priority]).tolist()):
            choices = [model.booked[priority, patient, day] for day in range(arrival, days)]
            for access, choice in enumerate(choices):
                if relaxed and priority < classes - 1:
                    choice.domain = pyo.UnitInterval
                on_day[arrival + access].append((-1, choice))
                model.wait.append((weight * access, choice))
            model.once.add(LinearExpression(choices) == 1)
    for day, slots in enumerate(problem.with_runout(problem.roster.regular).tolist()):
        if on_day[day]:
            model.room.add(linear(on_day[day] + _change(model, day)) >= -slots)
    return model


def check_per_patient_size(problem: Problem, max_variables: int) -> None:
    """Refuse a problem whose per-patient model would have too many variables, or not fit in memory."""
    import psutil

    days = problem.joining.shape[1]
    variables = int(problem.joining.sum(axis=0) @ (days - np.arange(days)))
    needed, free = variables * BYTES_PER_VARIABLE, psutil.virtual_memory().available
    if variables > max_variables or needed > free:
        cause = f"solver.max_variables is {max_variables:,}"
        if variables <= max_variables:
            cause = f"only {free / 1e9:.1f} GB is free"
        raise SlotwiseError(
            f"The per-patient model has a variable per patient and day: {variables:,} here, which need about "
            f"{needed / 1e9:.1f} GB of memory, and {cause}. The aggregate model finds the same plan."
        )

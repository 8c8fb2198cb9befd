"""(a) Our Stage I and II against the paper's per-patient relaxation, on the same solver."""

import argparse
import resource
import statistics
import sys

import numpy as np
from common import WEIGHTS, scenario, show, timed

from slotwise import SlotwiseError
from slotwise.core.booking import book
from slotwise.core.measures import measure
from slotwise.core.options import SolverOptions
from slotwise.core.strategies import optimal


def compare(name: str, solver: str, time_limit: float) -> dict[str, object]:
    def solve(model: str) -> tuple[float, list[int]]:
        problem = recipe.draw(WEIGHTS)
        schedule = book(problem, optimal(problem, SolverOptions(solver, model, time_limit, max_variables=10**9)))
        for priority in range(len(WEIGHTS)):
            schedule.appointment_days(priority)
        return measure(schedule).weighted_access_days, schedule.plan.tolist()

    recipe = scenario(name)
    answer = solve("aggregate")  # also loads the solver, which neither side is charged for
    ours = statistics.median(timed(lambda: solve("aggregate"))[0] for _ in range(5))
    joining = recipe.draw(WEIGHTS).joining.sum(axis=0)
    row = {"instance": name, "solver": solver, "variables": joining @ np.arange(len(joining), 0, -1), "ours, s": ours}
    try:
        theirs, their_answer = timed(lambda: solve("per_patient_relaxed"))
    except SlotwiseError as error:
        return row | {"not solved": str(error)}
    if answer != their_answer:
        sys.exit(f"{name}: the two models disagree (Z {answer[0]} and {their_answer[0]})")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return row | {"per-patient, s": theirs, "times faster": theirs / ours, "Z of both": answer[0], "peak GB": peak}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=["PSY_H_H"])
    parser.add_argument("--solver", default="highs")
    parser.add_argument("--time-limit", type=float, default=1200)
    given = parser.parse_args()
    show(
        "(a) Against the per-patient model", [compare(name, given.solver, given.time_limit) for name in given.instances]
    )

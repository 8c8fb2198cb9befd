from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support import CASES, SOLVERS, book_one_by_one, exhaustive_plan, load_case, problems, slow_z

from slotwise.common.errors import SlotwiseError, SolverError
from slotwise.core import costs
from slotwise.core.booking import book
from slotwise.core.measures import access_statistics, measure
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem, Roster
from slotwise.core.stage_one import checked_plan
from slotwise.core.strategies import STRATEGIES, optimal, prorated

HIGHS = SolverOptions("highs")


def z(problem, plan):
    return measure(book(problem, plan)).weighted_access_days


def year(seed, weights, period_days=1000):
    rng = np.random.default_rng(seed)
    season = 1 + 0.3 * np.sin(np.arange(250) / 20)
    arrivals = rng.poisson(15 / len(weights) * season, (len(weights), 250))
    regular = rng.integers(14, 17, 250)
    roster = Roster(regular, regular - 3, regular + 3, np.full(500, 15), np.arange(250) // period_days)
    return Problem(arrivals, weights, roster)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_exact_cases(case, solver):
    problem, expected = load_case(case)
    for name, strategy in STRATEGIES.items():
        plan = strategy(problem, SolverOptions(solver))
        found = measure(book(problem, plan))
        assert plan.tolist() == expected[name]["capacity"]
        assert found.weighted_access_days == expected[name]["weighted_access_days"]
        assert round(found.utilization, 6) == expected[name]["utilization"]
        assert found.extra_days == expected[name]["extra_days"]


@given(problems())
def test_booking_is_complete_feasible_and_fair(problem):
    for strategy in STRATEGIES.values():
        plan = strategy(problem, HIGHS)
        schedule, rows = book(problem, plan), []
        for m in range(len(problem.weights)):
            arrival, appointment = schedule.arrival_days(m), schedule.appointment_days(m)
            assert len(arrival) == len(appointment) == problem.arrivals[m].sum() + problem.backlog[m].sum()
            assert (appointment >= arrival).all()
            assert (np.diff(arrival) >= 0).all() and (np.diff(appointment) >= 0).all()
            rows += [(m, a, b) for a, b in zip(arrival, appointment, strict=True)]
        assert (schedule.seen.sum(axis=0) <= schedule.capacity).all()
        assert rows == book_one_by_one(problem, plan)
        assert z(problem, plan) == slow_z(problem, plan)


@given(problems(fixed_total=True))
def test_optimal_is_no_worse_than_the_others(problem):
    plans = {name: strategy(problem, HIGHS) for name, strategy in STRATEGIES.items()}
    assert all(problem.roster.breach(plan) is None for plan in plans.values())
    assert z(problem, plans["optimal"]) == min(z(problem, plan) for plan in plans.values())


@pytest.mark.parametrize("solver", SOLVERS)
@given(problem=problems(max_days=6))
def test_optimal_plan_equals_exhaustive_search(problem, solver):
    assert optimal(problem, SolverOptions(solver)).tolist() == exhaustive_plan(problem)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", ["per_patient", "per_patient_relaxed"])
@given(problem=problems(max_days=7))
def test_per_patient_models_agree(problem, model, solver):
    assert optimal(problem, SolverOptions(solver, model)).tolist() == optimal(problem, HIGHS).tolist()


@pytest.mark.parametrize("solver", SOLVERS[1:])
@pytest.mark.parametrize("period_days", [5, 21, 1000])
@pytest.mark.parametrize("weights", [(1000, 100, 1), (5, 4, 3, 2, 1), (1_000_000, 1000, 1), (1.5, 0.25)])
def test_solvers_agree_on_a_year(weights, period_days, solver):
    problem = year(1, weights, period_days)
    assert optimal(problem, SolverOptions(solver)).tolist() == optimal(problem, HIGHS).tolist()


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_gain_that_needs_moves_in_two_periods_is_not_traded_for_fewer_moves(solver):
    roster = Roster([2, 1, 1, 1], [1, 0, 0, 0], [3, 2, 2, 2], [2] * 20, period=[0, 0, 1, 1])
    problem = Problem([[1, 2, 0, 3], [2, 2, 1, 1]], (3, 2), roster)
    assert optimal(problem, SolverOptions(solver)).tolist() == exhaustive_plan(problem) == [3, 0, 2, 0]


def test_prorated_fills_up_to_the_upper_limit_and_keeps_an_empty_period():
    roster = Roster([2, 2, 2, 3, 1], [0] * 5, [2, 2, 2, 4, 4], [9], period=[0, 0, 0, 1, 1])
    assert prorated(Problem([[0, 0, 6, 0, 0]], (1,), roster), HIGHS).tolist() == [2, 2, 2, 3, 1]


def test_backlog_counts_time_already_waited():
    problem = Problem([[1, 0]], (2,), Roster([1, 1], [1, 1], [1, 1], [0, 1]), backlog=[[0, 1, 0, 1]])
    schedule = book(problem, problem.roster.regular)
    assert schedule.access_days(0).tolist() == [3, 2, 3]
    assert (measure(schedule).weighted_access_days, measure(schedule).extra_days) == (16, 2)


def test_percentiles_are_nearest_rank():
    found = access_statistics(np.array([50, 15, 35, 20, 40]))
    assert list(found.values()) == [5, 160, 32, 15, 20, 35, 50, 50]
    assert np.isnan(access_statistics(np.array([], dtype=int))["p50"])


def test_savings_match_the_papers_worked_figures():
    assert costs.rounded_utilization_saving(0.96512, 0.98468, 18468, 2120) == pytest.approx(783_043.20)
    assert round(costs.saving_per_doctor(5, 111_730, 247), 2) == 27_140.89


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Roster([2], [3], [1]), "lower <= regular <= upper"),
        (lambda: Roster([2.5], [1], [3]), "whole numbers"),
        (lambda: Roster([2], [1], [3], extra=-2), "Raise extra by 1"),
        (lambda: Problem([[1], [1]], (1, 2), Roster([2], [1], [3])), "rise as priority falls"),
        (lambda: Problem([[1]], (0,), Roster([2], [1], [3])), "above zero"),
        (lambda: Problem([[1], [1]], (1e9, 1), Roster([2], [1], [3])), "too far apart"),
        (lambda: Problem([[5]], (1,), Roster([2], [1], [3], [0, 0])).joining, "run-out"),
    ],
)
def test_impossible_problems_are_named(build, message):
    with pytest.raises(SlotwiseError, match=message):
        build()


@pytest.mark.parametrize(
    ("solved", "claimed", "message"),
    [([2.5, 1.5], 1, "part slots"), ([4, 0], 0, "limits"), ([3, 3], 0, "not 4"), ([2, 2], 0, "gives 1")],
)
def test_a_wrong_solver_result_is_refused(solved, claimed, message):
    problem = Problem([[3, 0]], (1,), Roster([2, 2], [1, 1], [3, 3], [5]))
    with pytest.raises(SolverError, match=message):
        checked_plan(problem, np.array(solved, dtype=float), claimed)


def test_a_missing_solver_or_a_time_out_is_an_error():
    problem = year(2, (5, 4, 3))
    with pytest.raises(SolverError, match="'no-such-solver' is not available"):
        optimal(problem, SolverOptions("no-such-solver"))
    with pytest.raises(SolverError, match="maxTimeLimit"):
        optimal(problem, replace(HIGHS, time_limit=1e-9))


def test_an_oversized_per_patient_model_is_refused():
    with pytest.raises(SlotwiseError, match=r"GB of memory, and solver.max_variables is 1,000\b"):
        optimal(year(3, (2, 1)), SolverOptions("highs", "per_patient", max_variables=1000))
    crowd = Problem([[10**9] * 100], (1,), Roster(*[[10**9] * 100] * 3))
    with pytest.raises(SlotwiseError, match="GB is free"):
        optimal(crowd, SolverOptions("highs", "per_patient", max_variables=10**18))

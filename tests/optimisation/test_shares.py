"""The three ways of sharing a budget, against exhaustive search."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SOLVERS

from slotwise.core.options import SolverOptions
from slotwise.optimisation.allocation import ResponseCurve, most_in_time, pro_rata, worst_first

BUDGETS = st.sampled_from([0, 0.9, 1, 2.5, 4, 7, 10.5, 13, 100])


@st.composite
def curves(draw):
    """Of any shape, even rising, and with up to three slots between points."""
    rng, found = np.random.default_rng(draw(st.integers(0, 10**6))), []
    for _ in range(draw(st.integers(1, 4))):
        slots = np.cumsum([0, *rng.integers(1, 4, rng.integers(0, 4))])
        late = 100 - np.cumsum([0, *rng.choice([-6, 0, 0, 6, 12, 30], len(slots) - 1)])
        margin = np.cumsum([-rng.uniform(0, 0.5), *rng.uniform(-0.05, 0.2, len(slots) - 1)])
        found.append(ResponseCurve(float(rng.choice([0.7, 1, 1.5, 3])), slots, late.astype(float), margin))
    return found


def cost(lists, slots):
    return sum(one.cost * count for one, count in zip(lists, slots, strict=True))


def affordable(lists, budget):
    every = itertools.product(*(range(one.slots[-1] + 1) for one in lists))
    return [slots for slots in every if cost(lists, slots) <= budget + 1e-9]


@pytest.mark.parametrize("solver", SOLVERS)
@given(lists=curves(), budget=BUDGETS)
def test_most_in_time_is_the_best_of_every_sharing_and_wastes_no_slot(solver, lists, budget):
    def marginal_value(slots):
        late = sum(np.interp(count, one.slots, one.late) for one, count in zip(lists, slots, strict=True))
        return round(late, 6), sum(slots)

    chosen, is_proven = most_in_time(lists, budget, SolverOptions(solver))
    assert is_proven and tuple(chosen) in affordable(lists, budget)
    assert marginal_value(chosen) == min(map(marginal_value, affordable(lists, budget)))


@given(curves(), BUDGETS)
def test_worst_first_leaves_the_worst_list_best_off_and_then_the_next(lists, budget):
    def from_the_worst_up(slots):
        return sorted(np.interp(count, one.slots, one.margin) for one, count in zip(lists, slots, strict=True))

    chosen = worst_first(lists, budget)
    assert tuple(chosen) in affordable(lists, budget)
    assert from_the_worst_up(chosen) == pytest.approx(max(map(from_the_worst_up, affordable(lists, budget))))


def test_a_list_that_gains_nothing_at_first_is_not_passed_over():
    """A greedy rule would put every slot into the second, for a gain of 50."""
    after_its_backlog = ResponseCurve(1, np.array([0, 80, 100]), np.array([200.0, 200, 0]), np.zeros(3))
    at_once = ResponseCurve(1, np.array([0, 100]), np.array([200.0, 150]), np.zeros(2))
    assert most_in_time([after_its_backlog, at_once], 100, SolverOptions())[0].tolist() == [100, 0]
    assert most_in_time([after_its_backlog, at_once], 85, SolverOptions())[0].tolist() == [85, 0]
    assert most_in_time([after_its_backlog, at_once], 84, SolverOptions())[0].tolist() == [0, 84]


@given(st.integers(0, 10**6), st.floats(0, 1e7))
def test_pro_rata_is_within_a_slot_of_proportion_and_never_over_the_budget(seed, budget):
    rng = np.random.default_rng(seed)
    sizes, costs = rng.integers(1, 5000, 6).astype(float), rng.uniform(0.5, 300, 6).round(2)
    slots = pro_rata(sizes, costs, np.full(6, 1e9), budget)
    assert budget - costs.max() <= costs @ slots <= budget * (1 + 1e-9)
    assert np.abs(slots - sizes * budget / (costs @ sizes)).max() < 1


@pytest.mark.parametrize(
    ("most", "slots"), [((99, 99, 99), [10, 30, 0]), ((99, 5, 99), [35, 5, 0]), ((7, 5, 99), [7, 5, 0])]
)
def test_what_one_list_cannot_staff_goes_to_the_others(most, slots):
    assert pro_rata(np.array([100.0, 300, 0]), np.ones(3), np.array(most, dtype=float), 40).tolist() == slots

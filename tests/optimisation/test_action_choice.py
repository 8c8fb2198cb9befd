"""The choice of amounts, against exhaustive search on problems that a formula judges."""

import itertools

import numpy as np
import pytest
from support import SOLVERS

from slotwise.common.progress import quietly
from slotwise.core.options import SolverOptions
from slotwise.optimisation.action_choice import cheapest_amounts
from slotwise.optimisation.sizing import least_confident


class Diminishing:
    """Two targets, each of which gains less and less from what is taken."""

    def __init__(self, effects, needs):
        self.effects, self.needs = effects, needs

    def margins(self, points):
        return 1 - np.exp(-points @ self.effects.T) - self.needs

    def suffices(self, point):
        return bool((self.margins(point) >= 0).all())

    def first_enough(self, start, stop):
        line = np.linspace(start, stop, 2001)
        return next(iter(line[(self.margins(line) >= 0).all(axis=1)]), None)

    def cuts(self, point):
        return self.margins(point), self.effects * np.exp(-self.effects @ point)[:, None]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(4))
def test_the_amounts_cost_within_two_per_cent_of_the_cheapest(seed, solver):
    rng, is_whole = np.random.default_rng(seed), np.array([True, True, True, True, False, False])
    costs, effects = rng.uniform(1, 10, 6), rng.uniform(0, 0.5, (2, 6))
    judge = Diminishing(effects, 1 - np.exp(-effects.sum(axis=1) * rng.uniform(0.3, 0.7, 2)))
    points = np.array(list(itertools.product(*[[0, 1]] * 4, *[np.linspace(0, 1, 51)] * 2)))
    cheapest = (points @ costs)[(judge.margins(points) >= 0).all(axis=1)].min()
    found = cheapest_amounts(costs, is_whole, np.ones(6), judge, SolverOptions(solver), quietly)
    assert judge.suffices(found) and set(found[is_whole]) <= {0, 1} and costs @ found <= 1.02 * cheapest


@pytest.mark.parametrize(
    ("confidence", "most", "least"), [(0.8, 1000, 237), (0.01, 1000, 0), (1, 1000, 297), (1, 296, None)]
)
def test_the_least_number_is_the_quantile_of_what_the_paths_need(confidence, most, least):
    needs, simulated = np.random.default_rng(0).permutation(np.arange(0, 300, 3)), []

    def are_met_with(number, chosen):
        simulated.append(len(chosen))
        return needs[chosen] <= number

    assert least_confident(are_met_with, 100, confidence, guess=200, most=most) == least
    assert sum(simulated) < 50 * len(simulated) or least in (0, None)

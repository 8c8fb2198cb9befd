"""Ctrl+C during a solve is the user's wish, and no fault of the solver."""

import signal

import highspy
import numpy as np
import pyomo.core as pyo
import pytest

from slotwise.core.solvers import minimise, search


def hard_model():
    """A market split, which no solver proves in minutes."""
    sizes = np.random.default_rng(1).integers(100, size=(6, 50))
    model = pyo.ConcreteModel()
    model.chosen = pyo.Var(range(50), domain=pyo.Binary)
    model.halves = pyo.ConstraintList()
    for row in sizes.tolist():
        model.halves.add(sum(size * model.chosen[i] for i, size in enumerate(row)) == sum(row) // 2)
    model.objective = pyo.Objective(expr=sum(model.chosen.values()))
    return model


@pytest.mark.parametrize("solve", [minimise, search])
def test_it_stops_highs_and_reaches_the_caller(monkeypatch, solve):
    def run(highs, real=highspy.Highs.run):
        highs.cbMipInterrupt += lambda _: signal.raise_signal(signal.SIGINT)
        return real(highs)

    monkeypatch.setattr(highspy.Highs, "run", run)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(hard_model(), "highs", 20)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)

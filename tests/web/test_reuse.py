"""A store spares the slow steps, and changes no number."""

from collections import Counter

import numpy as np
import pytest
from counted_clinic import counted_clinic

import slotwise
from slotwise.calibration import fitted, forecaster
from slotwise.calibration.inputs import inputs
from slotwise.commands.plan.command import run_plan
from slotwise.common import reuse
from slotwise.common.reuse import Step, StepCache
from slotwise.model.demand import Forecast

BASE = {"futures": 20, "target": "soon=90%@2w"}
CHANGES = [
    *({"capacity": 1500}, {"growth": "5%"}, {"no_show": "9%"}, {"seed": 2}),
    *({"futures": 21}, {"target": "routine=80%@9w"}, {"backlog": "1,2,3"}, {"weights": "3,2,1"}),
    *({"workdays": "mon-sat"}, {"start": "2026-10-01"}),
    *({"where": "priority=soon"}, {"priorities": "routine,soon,urgent"}),
]


@pytest.fixture
def plan(write, export_bytes):
    path = write(export_bytes)
    return lambda **changed: run_plan(inputs.read_inputs("plan", path, None, BASE | changed))


def test_a_store_changes_no_number(plan):
    def figures(result):
        return (
            [(own.totals, own.targets) for own in result.comparison.strategies],
            repr(result.levers),
            repr(result.clinic.fit),
        )

    store = StepCache()
    for change in CHANGES:
        with store.in_use():
            plan()
            reused = plan(**change)
        assert figures(reused) == figures(plan(**change)), change


def test_a_what_if_repeats_only_what_it_changes(plan, monkeypatch):
    calls = Counter()

    def count(owner, name):
        step = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.update([name]) or step(*given))

    for step in ((inputs, "read_patients"), (fitted, "QueueFits"), (forecaster, "fit_forecast"), (Forecast, "sample")):
        count(*step)
    with StepCache().in_use():
        tests = len(plan().clinic.fit.verdict.hindcasts)
        for change in ({"capacity": 1500}, {"no_show": "5%"}, {"target": "90%@9w"}):
            plan(**change)
        assert calls == {"read_patients": 1, "QueueFits": 1, "fit_forecast": tests + 2, "sample": tests + 3}
        plan(growth="4%")
    assert calls == {"read_patients": 1, "QueueFits": 1, "fit_forecast": tests + 3, "sample": tests + 5}


def test_a_store_drops_the_least_recently_used_and_keeps_nothing_huge(monkeypatch):
    monkeypatch.setattr(reuse, "LARGEST_ARRAY_BYTES", 50)
    step, made = Step(most_kept=2), []
    with StepCache().in_use():
        for size in (1, 2, 1, 3, 1, 2, 99, 99):
            step.reused(lambda size=size: made.append(size) or np.zeros(size), size)
    assert made == [1, 2, 3, 2, 99, 99]


def test_a_question_that_slots_made_needless_is_asked_once_they_are_taken_away():
    table = counted_clinic()[["month", "referrals", "seen"]].rename(columns={"seen": "figure"})
    with StepCache().in_use():
        slotwise.plan(table, capacity=4500, futures=20)
        with pytest.raises(slotwise.SlotwiseError, match="nothing is named for those seen"):
            slotwise.plan(table, futures=20)

"""The running scale against every cohort kept in full, and threads against none."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slotwise
from slotwise.model.parameters import QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.simulation.running import queue_inputs, simulate_paths
from slotwise.simulation.scoring import means, score
from slotwise.simulation.tally import BOOKED, NOT_REACHED, REMOVED
from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.workdays.horizon import Horizon

START = np.datetime64("2027-01-01")
TIMETABLE = pd.DataFrame({"session": ["a", "b"], "weekday": ["Mon", "Thu"], "slots": 7, "runs": 42})


def clinic(days, parameters, seed, futures=1):
    rng, dates = np.random.default_rng(seed), START + np.arange(days + 4000)
    horizon = Horizon(START, dates[days - 1], dates, dates[:0])
    arrivals, backlog = rng.poisson(3, (futures, 2, days)), rng.poisson(2, (2, 9)).astype(float)
    return SamplePaths(horizon, arrivals, backlog, parameters), DailySlots(rng.integers(14, size=len(dates)))


def cohort_by_cohort(futures, slots):
    """The list at the end, and the days waited by those booked and by those removed."""
    days, parameters = futures.horizon.days, futures.parameters
    lists, booked, removed = np.pad(futures.backlog, ((0, 0), (0, days - 1))), np.zeros(2), np.zeros(2)
    for day in range(days):
        today = futures.backlog.shape[1] - 1 + day
        waited, free = today - np.arange(lists.shape[1]), slots.total[day]
        if day:
            removed += (1 - parameters.staying) * lists @ waited
            lists *= parameters.staying
        lists[:, today] += futures.arrivals[0, :, day]
        for m, own in enumerate(lists):
            people, before = min(free, own.sum()), own.copy()
            half = people * parameters.out_of_turn / 2
            own *= 1 - half / max(own.sum(), 1e-12)
            for cohorts, wanted in ((own[::-1], half), (own, people - 2 * half)):
                cohorts -= np.diff(np.minimum(cohorts.cumsum(), wanted), prepend=0)
            booked[m] += (before - own) @ waited
            free -= people
    return lists, booked, removed


def check(futures, slots):
    tally = simulate_paths(futures, queue_inputs(futures, slots, follow=0), detail=True)
    lists, booked, removed = cohort_by_cohort(futures, slots)
    assert tally.left[0] == pytest.approx(lists, abs=1e-6)
    assert not np.signbit(tally.people[:, :, NOT_REACHED]).any()
    for fate, days in ((BOOKED, booked), (REMOVED, removed)):
        by_wait = tally.by_wait[0, :, fate]
        assert tally.days_waited[0, :, fate] == pytest.approx(days, abs=1e-4)
        assert by_wait @ np.arange(by_wait.shape[1]) == pytest.approx(days, abs=1e-4)


PARAMETERS = st.builds(
    QueueParameters, removal=st.sampled_from([-0.2, 0, 0.5]), out_of_turn=st.sampled_from([0, 0.3, 1])
)


@given(st.integers(1, 60), PARAMETERS, st.integers(0, 99))
def test_it_equals_every_cohort_kept_in_full(days, parameters, seed):
    check(*clinic(days, parameters, seed))


def test_a_scale_that_nearly_halves_every_day_does_not_vanish():
    futures, slots = clinic(1500, QueueParameters(out_of_turn=1), 1)
    ten_a_day = replace(futures, arrivals=np.full((1, 2, 1500), [[10], [0]]), backlog=np.array([[1.0], [0.0]]))
    check(ten_a_day, DailySlots(np.full(len(slots.total), 10)))


@given(PARAMETERS, st.integers(0, 99))
def test_the_means_alone_are_those_of_the_full_scores(parameters, seed):
    futures, slots = clinic(40, parameters, seed, futures=3)
    full = score(futures, slots, (5, 1))
    for name, values in vars(means(futures, slots, (5, 1))).items():
        np.testing.assert_allclose(values, getattr(full, name), rtol=1e-12)


@pytest.mark.parametrize("slots", [{"capacity": 560}, {"timetable": TIMETABLE}], ids=["slots", "sessions"])
def test_no_answer_depends_on_the_threads(monkeypatch, slots):
    history, found = synthetic_referrals(2026, 600), []
    for threads in ("1", "3"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        options = {"futures": 150, "flex": "50%", "removal": "3%", "removal_noise": "1%", "list_target": "90%@6w"}
        found.append(slotwise.plan(history, **options, **slots).to_dict())
    assert found[0] == found[1]

"""Lead times and partial priority: by hand, and against the tests' own patient-by-patient clinics."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from practices import FIRST_DAY, Clinic, Practice

import slotwise
from slotwise.core.problem import Roster
from slotwise.model.parameters import LeadTime, QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.limits import Limits
from slotwise.optimisation.list_cost import expected_wait
from slotwise.simulation.scoring import score
from slotwise.workdays.horizon import Horizon

DATES = np.datetime64(FIRST_DAY) + np.arange(5000)
LEADS = st.lists(st.integers(0, 12), max_size=3).map(lambda days: LeadTime.of_days(*days))


def futures(arrivals, parameters, days, working=DATES, backlog=None):
    horizon = Horizon(DATES[0], DATES[days - 1], working, DATES[:0])
    backlog = np.zeros((len(arrivals), 1)) if backlog is None else backlog
    return SamplePaths(horizon, np.array([arrivals], dtype=float), backlog, parameters, goes_on=False)


def played(record, practice, parameters):
    """The mean waits of those seen in three years, with the record's referrals."""
    referred, priority = record.patients[:, :2].T.astype(int)
    arrivals = [np.bincount(referred[priority == m], minlength=1095)[:1095] for m in range(len(record.names))]
    known = futures(arrivals, parameters, 1095, DATES[np.is_busday(DATES)])
    return score(known, DailySlots(np.full(4000, practice.slots)), [1] * len(arrivals)).seen_mean_days[0]


@pytest.mark.parametrize(
    ("notice", "rates", "within"),
    [
        (((3, 3), (10, 10), (21, 21)), None, 1e-6),
        (((0, 6), (7, 21), (14, 28)), None, 0.02),
        (((0, 0),) * 3, (4, 2, 1), 1e-6),
        (((7, 7), (7, 7), (14, 14)), (4, 2, 1), 1e-6),
        (((0, 6), (7, 21), (14, 28)), (4, 2, 1), 0.1),
    ],
)
def test_it_agrees_with_a_clinic_run_patient_by_patient(notice, rates, within):
    practice = Practice(referrals=(3, 6, 11), slots=19, notice=notice, rates=rates)
    record = Clinic(practice, waiting=0).run(1095)
    leads = tuple(LeadTime.of_days(*range(least, most + 1)) for least, most in notice)
    parameters = QueueParameters(leads=leads, queue_shares=tuple(1 / rate for rate in rates or ()))
    assert played(record, practice, parameters) == pytest.approx(record.waits(0, 1094), rel=within)


def test_a_lead_time_by_hand():
    """Six are referred on day 0 with a lead of 2 or 4 days, and one is seen a day: on days 2 to 7."""
    known = futures([[6]], QueueParameters(leads=(LeadTime.of_days(2, 4),)), days=1)
    scores = score(known, DailySlots(np.ones(5000)), [1])
    assert (scores.mean_days[0, 0], scores.max_days[0, 0]) == (4.5, 7)
    assert score(known, DailySlots(np.full(5000, 99)), [1]).mean_days[0, 0] == 3


@given(st.tuples(LEADS, LEADS), st.sampled_from([0, 0.3]), st.integers(0, 99))
def test_the_optimiser_and_the_scorer_agree_on_what_a_plan_changes(leads, removal, seed):
    rng, days = np.random.default_rng(seed), 20
    arrivals = np.pad(rng.poisson(2, (2, days)), ((0, 0), (0, 200)))
    known = futures(
        arrivals, QueueParameters(removal=removal, leads=leads), days, backlog=rng.poisson(1, (2, 9)).astype(float)
    )
    limits = Limits.of(Roster([4] * days, [0] * days, [9] * days, [4] * 300))
    cost, plans = expected_wait(known, [10, 1], limits), rng.integers(9, size=(2, days))
    first, second = (score(known, limits.slots(plan), [10, 1]).weighted_access_days[0] for plan in plans)
    assert cost.value(plans[0]) - cost.value(plans[1]) == pytest.approx(first - second, abs=1e-4)


@given(st.tuples(LEADS, LEADS), st.sampled_from([(), (0.3, 1), (1, 1)]), st.integers(0, 99))
def test_nobody_is_lost_and_no_slot_is_idle_for_the_order_of_booking(leads, shares, seed):
    rng = np.random.default_rng(seed)
    strict = futures(rng.poisson(3, (2, 30)), QueueParameters(leads=leads), 30)
    mixed = replace(strict, parameters=QueueParameters(out_of_turn=0.4, leads=leads, queue_shares=shares))
    slots = DailySlots(rng.integers(9, size=5000))
    one, other = (score(each, slots, [1, 1]) for each in (strict, mixed))
    assert other.patients[0] == pytest.approx(strict.arrivals[0].sum(axis=1))
    assert other.waiting.sum(axis=1) == pytest.approx(one.waiting.sum(axis=1), abs=1e-3)


WEEKDAYS = pd.bdate_range("2025-01-01", "2026-12-31")
HISTORY = pd.DataFrame({"date": WEEKDAYS.repeat(2), "priority": ["urgent", "routine"] * len(WEEKDAYS), "count": 2})


@pytest.mark.parametrize("command", [slotwise.plan, slotwise.backtest])
def test_a_notice_that_is_given_is_the_wait_of_a_clinic_with_room(command):
    result = command(HISTORY, patient_notice="routine=3w", capacity=9000, futures=20)
    assert result.waits.attended_mean_days[:2].tolist() == [0, 21]


def test_a_notice_leaves_less_time_to_queue_and_so_needs_more_slots():
    options = {"target": "routine=90%@4w", "futures": 40}
    sizes = [slotwise.size(HISTORY, patient_notice=weeks, **options).to_dict()["size"] for weeks in (None, "4w", "5w")]
    assert sizes[0]["recommended"] < sizes[1]["recommended"] and not sizes[2]["reachable"]

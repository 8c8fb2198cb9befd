"""Follow-ups against a clinic that is run patient by patient, against sums by hand, and against a published model."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rheumatology
from hypothesis import given
from hypothesis import strategies as st
from whole_clinic import WholeClinic, date, day_of, run

import slotwise
from slotwise.model.follow_ups import FollowUps, PendingFollowUps, ReturnGap, ReturnPattern
from slotwise.model.parameters import QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import DailySlots
from slotwise.simulation.follow_ups import count_follow_ups, follow_ups_left
from slotwise.simulation.running import backlog_after
from slotwise.workdays.horizon import Horizon

CUT, STOP, LAST = map(day_of, ("2024-01-01", "2025-01-01", "2026-06-01"))
WORKING_DAYS = np.busday_count(date(CUT), date(STOP))


def then(before, after):
    return lambda day: before if day < CUT else after


def growing(day):
    return 20 * 1.25 ** np.clip((day - CUT) / 365, 0, 1)


CLINICS = {
    "steady, own slots": WholeClinic(slots=then(30, 20), follow_up_slots=then(np.inf, 42)),
    "growing, own slots": WholeClinic(growing, slots=then(30, 22), follow_up_slots=then(np.inf, 38)),
    "overloaded, own slots": WholeClinic(slots=18, follow_up_slots=then(np.inf, 30), urgent=0.2),
    "missed, own slots": WholeClinic(slots=20, follow_up_slots=then(np.inf, 36), no_show=0.1),
    "steady, shared": WholeClinic(slots=then(60, 39), follow_up_slots="shared"),
    "growing, shared": WholeClinic(growing, slots=then(60, 41), follow_up_slots="shared", urgent=0.2),
    "overloaded, shared": WholeClinic(slots=36, follow_up_slots="shared", urgent=0.2),
}


def counts(days, is_urgent):
    rows = pd.DataFrame({"date": list(map(date, days)), "priority": np.where(is_urgent, "urgent", "routine")})
    return rows.groupby(["date", "priority"]).size().rename("count").reset_index()


@pytest.mark.parametrize("name", CLINICS)
def test_a_year_goes_as_it_does_patient_by_patient(name):
    """On the same referrals. The clinic's past is not given, but taken to have been steady."""
    clinic = CLINICS[name]
    runs = [run(clinic, LAST, seed, referral_seed=0) for seed in range(4)]
    referred, is_urgent = np.array(runs[0].referred), np.array(runs[0].is_urgent)
    waiting = [one for one, day in enumerate(referred) if day < CUT <= runs[0].first_seen.get(one, LAST)]
    own = clinic.on("follow_up_slots", CUT)
    result = slotwise.backtest(
        counts(referred, is_urgent),
        cut=str(date(CUT)),
        capacity=clinic.on("slots", CUT) * WORKING_DAYS,
        backlog=counts(referred[waiting], is_urgent[waiting]) if waiting else None,
        flex=0,
        futures=20,
        no_show=clinic.no_show,
        returns=clinic.returns,
        return_after="8w..16w",
        follow_up_slots=own if own == "shared" else own * WORKING_DAYS,
        follow_up_length=clinic.length,
    )
    found, due = result.to_dict()["follow_ups"], np.mean([one.due_between(CUT, STOP) for one in runs])
    assert found["due"] == pytest.approx(due, rel=0.03)
    assert found["seen"] == pytest.approx(np.mean([one.seen_between(CUT, STOP) for one in runs]), rel=0.03)
    assert found["overdue_at_end"] == pytest.approx(np.mean([one.overdue[STOP - 1] for one in runs]), abs=0.01 * due)
    wait = np.mean([np.mean(one.waits(CUT, STOP)) for one in runs])
    assert result.summary.attended_mean_days["regular"] == pytest.approx(wait, rel=0.05, abs=2)


@pytest.mark.parametrize("gap", [None, "2w..60w"])
def test_200_first_visits_a_month_bring_3000_follow_ups_a_year(gap):
    """Half come back, and each of those 1 / (1 - 60%) times."""
    history = pd.DataFrame({"month": pd.date_range("2022-01-01", periods=48, freq="MS"), "count": 200})
    options = {"returns": "50%,60%", "return_after": gap, "futures": 100}
    assert slotwise.plan(history, capacity=2600, **options).to_dict()["follow_ups"]["due"] == pytest.approx(3000, 0.01)
    size = slotwise.size(history, target="90%@4w", **options).to_dict()["size"]
    assert [size["follow_up_slots"], size["follow_up_slots_sustained"]] == pytest.approx([3000, 3000], 0.015)


def every_day(days):
    working = date(0) + np.arange(days + 400)
    return Horizon(working[0], working[days - 1], working, working[:0])


def by_day(futures, slots):
    return count_follow_ups(futures, DailySlots(np.full(2000, slots)), futures.horizon.dates)


def test_a_late_visit_delays_the_next():
    """Four are first seen on day 0 and are due back twice, ten days apart, with one slot a day for them."""
    returns = ReturnPattern.of((1.0, 1.0, 0.0), (ReturnGap.between(10, 10),))
    follow_ups = FollowUps(returns, PendingFollowUps.steady(returns, 0), slots_a_day=1)
    found = by_day(SamplePaths(every_day(30), np.zeros((1, 1, 30)), np.array([[4.0]]), follow_ups=follow_ups), 4)
    assert {day: due for day, due in enumerate(found.due[0]) if due} == {10: 4, 20: 1, 21: 1, 22: 1, 23: 1}
    assert found.overdue[0, 9:15].tolist() == [0, 3, 2, 1, 0, 0]


def test_shared_slots_go_to_urgent_patients_then_follow_ups_then_the_lowest_class():
    returns = ReturnPattern.of((0.0,), (ReturnGap.between(10, 10),))
    follow_ups = FollowUps(returns, PendingFollowUps(np.array([10.0]), np.zeros((1, 1))), are_shared=True, length=0.5)
    futures = SamplePaths(every_day(2), np.zeros((1, 2, 2)), np.array([[2.0], [9.0]]), follow_ups=follow_ups)
    found = by_day(futures, 5)
    assert (found.seen[0].tolist(), found.waiting.tolist()) == ([6, 4], [6])


@st.composite
def small_clinics(draw):
    shares = tuple(draw(st.lists(st.floats(0, 0.95), min_size=1, max_size=4)))
    shortest, rng = draw(st.integers(1, 30)), np.random.default_rng(draw(st.integers(0, 99)))
    returns = ReturnPattern.of(shares, (ReturnGap.between(shortest, shortest + draw(st.integers(0, 40))),))
    pending = replace(PendingFollowUps.steady(returns, 3), overdue=rng.uniform(0, 9, len(shares)), joining=rng.random())
    limit = draw(st.sampled_from([0, 2.5, np.inf]))
    follow_ups = FollowUps(
        returns, pending, limit, draw(st.booleans()), 0.5, QueueParameters(draw(st.sampled_from([0, 0.2])), 0.5)
    )
    weekdays = every_day(120).working[np.is_busday(every_day(120).working)]
    horizon = replace(every_day(120), working=weekdays)
    return SamplePaths(horizon, rng.poisson(2, (1, 2, 120)), rng.uniform(0, 5, (2, 4)), follow_ups=follow_ups)


@given(small_clinics(), st.floats(0, 0.3))
def test_everyone_due_is_seen_leaves_or_is_overdue(futures, removal):
    found = by_day(replace(futures, parameters=replace(futures.parameters, removal=removal)), 7)
    change = np.cumsum(found.due - found.seen - found.left_unseen, axis=1)
    assert found.overdue == pytest.approx(futures.follow_ups.pending.overdue.sum() + change, abs=1e-6)
    assert found.overdue.min() > -1e-9


@given(small_clinics(), st.integers(20, 100))
def test_a_horizon_played_in_two_parts_ends_as_it_does_in_one(futures, days):
    slots, horizon, end = DailySlots(np.full(2000, 7)), futures.horizon, np.array([futures.horizon.end])
    first = replace(futures, horizon=horizon.between(horizon.start, date(days - 1)))
    rest = SamplePaths(
        horizon.between(date(days), horizon.end),
        futures.arrivals[:, :, days:],
        backlog_after(first, slots),
        follow_ups=follow_ups_left(first, slots),
    )
    whole, parts = count_follow_ups(futures, slots, end), count_follow_ups(rest, slots, end)
    assert [parts.overdue[0, 0], parts.waiting[0]] == pytest.approx([whole.overdue[0, 0], whole.waiting[0]], abs=1e-4)


@pytest.mark.parametrize(("avoided", "weeks"), [(0, 11.7), (0.15, 4.6)])
def test_the_published_rheumatology_case(avoided, weeks):
    assert rheumatology.median_weeks(avoided) == pytest.approx(weeks, abs=1.5)


def test_the_ranges_hold_most_months_of_a_clinic_run_patient_by_patient():
    clinic, held = WholeClinic(5, slots=6), []
    for seed in range(8):
        real = run(clinic, STOP, seed)
        history = counts([day for day in real.referred if day < CUT], False)
        options = {"returns": clinic.returns, "return_after": "8w..16w", "flex": 0, "futures": 100}
        months = slotwise.plan(history, capacity=6 * WORKING_DAYS, **options).follow_ups.query("strategy == 'plan'")
        edges = [*map(day_of, months.month.dt.date), STOP]
        came = np.array([real.seen_between(*month) for month in itertools.pairwise(edges)])
        held.append((months.due_low <= came) & (came <= months.due_high))
    assert 0.68 < np.mean(held) < 0.92

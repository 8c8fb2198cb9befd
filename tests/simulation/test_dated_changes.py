"""Scenarios with dated actions, against a simulator that books one patient at a time and against sums by hand."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from receptionist import DAY, Patient, on, run

from slotwise.common.errors import SlotwiseError
from slotwise.core.problem import Roster
from slotwise.core.targets import ListTarget
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.demand import Forecast, SampledReferrals
from slotwise.model.follow_ups import FollowUps, PendingFollowUps, ReturnGap, ReturnPattern
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.model.scenario import (
    AddReferrals,
    AddSlots,
    ScaleReturns,
    ScaleSlots,
    Scenario,
    SetFollowUpSlots,
    SetNoShows,
    SetOutOfTurn,
    SetRemovals,
    ValidateList,
)
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots, by_day
from slotwise.optimisation.limits import Limits
from slotwise.optimisation.list_cost import expected_wait
from slotwise.reading.values.priorities import Classes
from slotwise.simulation.follow_ups import count_follow_ups
from slotwise.simulation.scoring import score
from slotwise.simulation.simulate import simulate
from slotwise.workdays.horizon import Horizon

START, END = dt.date(2027, 1, 1), dt.date(2027, 12, 31)
APRIL, MAY, AUGUST = dt.date(2027, 4, 12), dt.date(2027, 5, 17), dt.date(2027, 8, 20)
RATES, SLOTS, WAITING = (10, 50), 58, 2400  # referrals and slots on a weekday; routine patients, over 80 days
USUAL = {"no_show": 0.1, "rebook": 0.5, "removal": 0.03, "out_of_turn": 0.2}
SIX_WEEKS = 42


def dated(start, end=None):
    return {"start": np.datetime64(start), "end": end and np.datetime64(end)}


def between(start, end, then, otherwise):
    return lambda day: then if start <= day <= (end or dt.date.max) else otherwise


def daily(value_on):
    return np.array([value_on(day) for day in np.arange("2027-01-01", "2028-01-01", dtype="M8[D]").tolist()])


# Each change as the product takes it, and as the receptionist does.
CHANGES = {
    "more slots": (ScaleSlots(1.5, **dated(APRIL, MAY)), {"slots": between(APRIL, MAY, 87, SLOTS)}),
    "fewer slots": (ScaleSlots(0.5, **dated(AUGUST)), {"slots": between(AUGUST, None, 29, SLOTS)}),
    "slots in all": (AddSlots(26 * 30, **dated(APRIL, MAY)), {"slots": between(APRIL, MAY, SLOTS + 30, SLOTS)}),
    "referrals": (AddReferrals(daily(between(MAY, AUGUST, -0.2, 0))), {"referrals": between(MAY, AUGUST, 0.8, 1)}),
    "no-shows": (SetNoShows(0.4, **dated(APRIL, AUGUST)), {"no_show": between(APRIL, AUGUST, 0.4, 0.1)}),
    "removals": (SetRemovals(0.12, **dated(MAY)), {"removal": between(MAY, None, 0.12, 0.03)}),
    "booking order": (SetOutOfTurn(0.9, **dated(MAY, AUGUST)), {"out_of_turn": between(MAY, AUGUST, 0.9, 0.2)}),
    "validation": (ValidateList(0.3, **dated(MAY)), {"validated": between(MAY, MAY, 0.3, 0)}),
}
TOGETHER = ("fewer slots", "referrals", "no-shows", "removals", "booking order", "validation")


def clinic_model(paths):
    days = np.datetime64(START) + np.arange(-100, 365 * 12)
    horizon = Horizon(np.datetime64(START), np.datetime64(END), days[np.is_busday(days)], days[:0])
    dates = np.datetime64(START) + np.arange(2 * 365)
    forecast = Forecast(dates, sum(RATES) * np.is_busday(dates), np.array(RATES) / sum(RATES), 0, 0)
    return ClinicModel(
        horizon=horizon,
        classes=Classes(("urgent", "routine")),
        referrals=SampledReferrals(forecast, 0, paths),
        backlog=np.array([[0.0] * 81, [WAITING / 80] * 80 + [0]]),
        parameters=QueueParameters(**USUAL),
        uncertainty=ParameterUncertainty(),
        follow_ups=None,
        weights=(10, 1),
        targets=Targets(lists=((None, ListTarget.parse("90%@6w")),)),
        slots=DailySlots(np.full(len(horizon.onward), SLOTS)),
    )


MODEL, SMALL = clinic_model(400), clinic_model(4)


def results(*actions, model=MODEL):
    return simulate(model, Scenario("tried", actions).timeline(model))


def month_ends_by_hand(seed, slots=SLOTS, referrals=1, **changed):
    days = [START + n * DAY for n in range((END - START).days + 1)]
    patients = [Patient(1, START - (1 + i % 80) * DAY) for i in range(WAITING)]
    for day in (day for day in days if day.weekday() < 5):
        patients += [Patient(m, day) for m, rate in enumerate(RATES) for _ in range(round(rate * on(day, referrals)))]
    run(patients, lambda day: on(day, slots) * (day.weekday() < 5), START, END, seed=seed, **USUAL | changed)
    waits = [
        [(day - p.referred).days for p in patients if p.waiting_after(day)] for day in days if (day + DAY).day == 1
    ]
    return [list(map(len, waits)), [np.mean(np.array(own) <= SIX_WEEKS) for own in waits]]


@cache
def by_hand(*names):
    """At each month's end, the list's size and its share under six weeks, as means of six runs."""
    changed = {key: value for name in names for key, value in CHANGES[name][1].items()}
    return np.mean([month_ends_by_hand(seed, **changed) for seed in range(6)], axis=0)


@pytest.mark.parametrize("names", [*((name,) for name in CHANGES), TOGETHER], ids=" + ".join)
def test_the_queue_agrees_with_the_receptionist_at_every_month_end(names):
    found, (sizes, shares) = results(*(CHANGES[name][0] for name in names)), by_hand(*names)
    assert found.waiting_by_month.mean == pytest.approx(sizes, rel=0.03)
    assert found.targets_by_month[0].value.mean == pytest.approx(shares, abs=0.03)
    # Ignoring the change would fail: the order of booking moves the waits, and all else the list's size.
    usual_sizes, usual_shares = by_hand()
    moved = abs(shares - usual_shares) if names == ("booking order",) else abs(sizes / usual_sizes - 1)
    assert moved.max() > 0.1


actions = st.lists(st.sampled_from([action for action, _ in CHANGES.values()]), max_size=4)


@given(actions)
def test_each_month_the_list_is_last_months_and_its_flows(chosen):
    flows = results(*chosen, model=SMALL).flows
    change = flows.referrals.mean - flows.seen.mean - flows.removed.mean
    assert SMALL.backlog.sum(axis=1)[:, None] + change.cumsum(axis=1) == pytest.approx(flows.waiting.mean, abs=1e-3)


@pytest.mark.parametrize("name", CHANGES)
def test_an_action_changes_nothing_before_its_date(name):
    action = CHANGES[name][0]
    months = (MAY if name == "referrals" else action.start.item()).month - 1  # its dates are in its array
    usual, found = (np.array(results(*own, model=SMALL).targets_by_month[0].value.mean) for own in ((), (action,)))
    assert found[:months] == pytest.approx(usual[:months], abs=1e-9) and found[months] != usual[months]


def test_scenarios_combine_in_their_order_and_leave_the_model_as_it_was():
    fewer = Scenario("fewer", (AddReferrals(np.array([0, -0.5, -0.5, 0])), SetNoShows(0.2)))
    more = Scenario("more", (AddReferrals(np.array([0, 0, 2])), SetNoShows(0.3, **dated("2027-01-04"))))
    both = (fewer + more).timeline(SMALL).conditions
    assert by_day(both.referrals, 6).tolist() == [1, 0.5, 2.5, 3, 3, 3]
    assert by_day(both.no_show, 6).tolist() == [0.2, 0.2, 0.2, 0.3, 0.3, 0.3]
    assert by_day(SMALL.timeline.conditions.referrals, 6).tolist() == [1] * 6


def test_two_validations_on_one_day_each_take_their_share_of_what_is_left():
    twice = Scenario("twice", (ValidateList(0.5, **dated("2027-01-02")),) * 2)
    assert by_day(twice.timeline(SMALL).conditions.validated, 4).tolist() == [0, 0.75, 0, 0]


def test_follow_up_slots_and_returns_change_on_their_dates():
    """With no slot lost, 58 are first seen on each weekday, and each is due back once, a week later."""
    returns = ReturnPattern.of((1.0, 0.0), (ReturnGap.between(7, 7),))
    follow_ups = FollowUps(returns, PendingFollowUps.steady(returns, 0), slots_a_day=100)
    model = replace(SMALL, parameters=QueueParameters(), follow_ups=follow_ups)

    def counted(*chosen):
        timeline = Scenario("tried", chosen).timeline(model)
        paths = replace(model.planning, conditions=timeline.conditions)
        return count_follow_ups(paths, timeline.slots, model.horizon.month_ends)

    halved = counted(ScaleReturns(0.5, **dated("2027-02-22"))).due[0]
    assert halved[1:3] == pytest.approx([20 * SLOTS, 23 * SLOTS / 2])
    short = counted(SetFollowUpSlots(SLOTS - 10, **dated("2027-03-01", "2027-03-31"))).overdue[0]
    assert short[1:4] == pytest.approx([0, 23 * 10, 0])


@pytest.mark.parametrize("name", ["referrals", "no-shows", "removals", "validation"])
def test_the_optimiser_and_the_simulator_find_the_same_change_in_waits(name):
    usual, days = replace(SMALL, parameters=replace(SMALL.parameters, out_of_turn=0)), SMALL.horizon.days
    limits = Limits.of(Roster([SLOTS] * days, [0] * days, [2 * SLOTS] * days, usual.slots.total[days:]))

    def waits(model):
        # With nobody referred after the horizon, the optimiser's cost is the wait of just those who are scored.
        paths = replace(model.planning, arrivals=model.planning.arrivals * (np.arange(730) < 365), goes_on=False)
        simulated = score(paths, model.slots, model.weights).weighted_access_days.mean()
        return np.array([simulated, expected_wait(paths, model.weights, limits).value(limits.baseline)])

    simulated, optimised = waits(usual.under(Scenario(name, (CHANGES[name][0],)).timeline(usual))) - waits(usual)
    assert optimised == pytest.approx(simulated, rel=1e-4) and abs(simulated) > 10_000


@pytest.mark.parametrize(
    "action",
    [
        lambda: ValidateList(8),
        lambda: SetNoShows(1),
        lambda: ScaleSlots(-0.1),
        lambda: ScaleSlots(1.1, **dated(MAY, APRIL)),
        lambda: AddSlots(-26 * SLOTS - 1, **dated(APRIL, MAY)),
    ],
)
def test_an_impossible_action_is_refused(action):
    with pytest.raises(SlotwiseError):
        Scenario("impossible", (action(),)).timeline(SMALL)

"""`solve`, on clinics small enough to work by hand. 2027-01-04 is a Monday."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, SOLVERS, read_rows

from slotwise import SlotwiseError, solve

WEEK = {"start": "2027-01-04", "end": "2027-01-08"}


def counts(*rows):
    return pd.DataFrame(rows, columns=["date", "priority", "count"])


def roster(*rows):
    return pd.DataFrame(rows, columns=["date", "regular", "lower", "upper"][: len(rows[0])])


def days(column):
    return column.dt.strftime("%m-%d").tolist()


def said(result, text):
    return any(text in note for note in result.notes)


ONE = counts(("2027-01-04", "routine", 1))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_exact_cases_through_the_command(command, tmp_path, case, solver):
    expected = json.loads((case / "expected.json").read_text())
    flags = [*expected.pop("flags"), "--solver", solver, "--out", "out"]
    assert command("solve", case / "demand.csv", "--roster", case / "roster.csv", *flags)[0] == 0
    summary, plan = json.loads((tmp_path / "out/summary.json").read_text()), read_rows(tmp_path / "out/capacity.csv")
    assert summary["referrals"] == len(read_rows(tmp_path / "out/appointments.csv"))
    for name, wanted in expected.items():
        assert [int(row[name]) for row in plan] == wanted.pop("capacity")
        assert {key: round(summary["strategies"][name][key], 6) for key in wanted} == wanted


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(-20, 27), st.sampled_from(["urgent", "routine"])), min_size=1, max_size=60),
    st.integers(5, 60),
)
def test_summaries_equal_those_of_the_patient_rows(referrals, capacity):
    start, end = pd.Timestamp("2027-01-04"), pd.Timestamp("2027-01-31")
    frame = pd.DataFrame(
        [(start + pd.Timedelta(days=day), name) for day, name in referrals], columns=["date", "priority"]
    )
    options = {"start": start, "end": end, "flex": "50%", "target": "50%@3d", "priorities": "urgent,routine"}
    result = solve(frame[frame.date >= start], backlog=frame[frame.date < start], capacity=capacity, **options)
    rows, best = result.appointments, result.summary.loc["optimal"]
    assert len(rows) == len(frame) and (rows.appointment_date >= rows.referral_date).all()
    assert (
        best.weighted_access_days == (rows.priority.map({"urgent": 100, "routine": 1}) * rows.wait_working_days).sum()
    )
    booked = rows.appointment_date.value_counts().reindex(result.capacity.date, fill_value=0)
    assert (booked.to_numpy() <= result.capacity.optimal).all() and booked.sum() == best.seen_in_horizon
    for name, group in rows.groupby("priority"):
        assert group.sort_values(["referral_date", "appointment_date"]).appointment_date.is_monotonic_increasing
        waits = result.waits.set_index(["strategy", "priority"]).loc["optimal", name]
        seen, left = group[group.seen_in_horizon], group[~group.seen_in_horizon]
        ranks = np.quantile(group.wait_days, [0.5, 0.9, 1], method="inverted_cdf")
        so_far = (pd.Timestamp("2027-01-29") - left.referral_date).dt.days.clip(0)
        found = [
            "mean_days",
            "median_days",
            "p90_days",
            "max_days",
            "seen_mean_days",
            "still_waiting",
            "still_waiting_days_so_far",
        ]
        wanted = [group.wait_days.mean(), *ranks, seen.wait_days.mean(), len(left), so_far.mean()]
        assert waits[found].tolist() == pytest.approx(wanted, abs=1e-5, nan_ok=True)
        decided = len(seen) + (left.referral_date + pd.Timedelta(days=3) <= end).sum()
        within = result.targets.set_index(["strategy", "priority"]).within["optimal", name]
        assert within == pytest.approx((seen.wait_days <= 3).sum() / decided if decided else np.nan, nan_ok=True)


def test_no_referrals():
    for demand in (counts(), counts(("2027-01-04", "routine", 0))):
        with pytest.raises(SlotwiseError, match="no referrals"):
            solve(demand, capacity=10)


def test_a_class_with_none():
    result = solve(ONE, capacity=5, priorities="urgent,routine", target="urgent=90%@1w", **WEEK)
    assert result.waits.patients.tolist()[:2] == [0, 1] and np.isnan(result.waits.mean_days[0])
    assert result.to_dict()["strategies"]["optimal"]["targets"][0]["within"] is None


@pytest.mark.parametrize("backlog", ["1,2", "routine=2,urgent=1", {"Urgent": 1, "routine": 2}, [1, 2]])
def test_a_backlog_only(backlog):
    result = solve(counts(), backlog=backlog, capacity=5, priorities="urgent,routine", **WEEK)
    assert sorted(days(result.appointments.appointment_date)) == ["01-04", "01-05", "01-06"]
    assert result.summary.weighted_access_days["optimal"] == 3


def test_waits_include_time_already_waited():
    backlog = pd.DataFrame({"id": ["02", "01"], "date": ["2026-12-28", "2026-12-21"], "priority": "routine"})
    rows = solve(ONE, backlog=backlog, capacity=5, **WEEK).appointments
    assert rows[["id", "wait_days", "wait_working_days"]].to_numpy().tolist() == [
        ["02", 8, 6],
        ["01", 14, 10],
        ["", 2, 2],
    ]


def test_far_more_capacity_than_demand():
    result = solve(ONE, capacity="1,000,000", **WEEK)
    assert result.capacity.optimal.tolist() == [200_000] * 5 and result.summary.weighted_access_days.max() == 0


def test_urgent_demand_alone_above_capacity(command, write):
    path = write("date,urgent,routine\n2027-01-04,8,1\n2027-01-08,0,0\n")
    status, text = command("solve", path, "--capacity", 5)
    assert status == 0 and "short of 4 slots" in text and "highest class alone (urgent, 8 patients)" in text
    assert solve(path, capacity=5).summary.weighted_access_days["optimal"] == 100 * sum(range(8)) + 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roster": roster(("2027-01-04", 0))}, "run-out after it has 0 slots"),
        ({"capacity": 0}, "run-out after it has 0 slots"),
        ({"roster": roster(("2027-01-04", 2, 3, 1))}, r"row 2: lower \(3\) is above upper \(1\)"),
        ({"roster": roster(("2027-01-04", 9, 1, 3))}, "row 2: regular .9. is outside"),
        ({"roster": roster(("2027-01-04", 1)), **WEEK}, "Extend the roster"),
        ({"capacity": 50, "extra": -6, **WEEK}, "44 slots, but .* add up to 45"),
        ({"capacity": 5, "priorities": "urgent,routine", "weights": "1,10"}, "rise as priority falls"),
        ({"capacity": 5, "weights": "10,1"}, "2 values for the classes 'routine'"),
        ({"capacity": 5, "priorities": "a,b"}, "'routine' .rows 2"),
        ({"capacity": 5, "target": "rutine=90%@2w"}, "no class 'rutine'"),
        ({"capacity": 5, "target": "routine=90"}, "not a target like"),
        ({"capacity": 5, "holidays": "XX"}, "neither a file nor a country"),
        ({"capacity": 5, "backlog": "lost.csv"}, "neither a file nor counts"),
        ({"capacity": 5, "backlog": counts(("2027-02-01", "routine", 1))}, "row 2 came later"),
        ({"capacity": 5, "start": "2027-01-09", "end": "2027-01-10"}, "no working day"),
        ({"capacity": 5, "end": "2060-01-01"}, "limit of 7,320 days"),
        ({"capasity": 5}, "did you mean 'capacity'"),
        ({}, "capacity=.* or roster="),
    ],
)
def test_impossible_settings_are_explained(options, message):
    with pytest.raises(SlotwiseError, match=message):
        solve(ONE, **options)


@pytest.mark.parametrize("stray", ["1900-01-01", "2205-03-01", "2072-01-05"])
def test_a_stray_date(stray):
    demand = counts(*[(f"2027-01-0{day}", "routine", 1) for day in (4, 5, 6)], (stray, "routine", 1))
    with pytest.raises(SlotwiseError, match=f"row 5: {stray} is a stray date"):
        solve(demand, capacity=5)
    result = solve(demand, capacity=5, **WEEK)
    assert len(result.appointments) == 3 and said(result, "1 referral outside the horizon left out (row 5)")


def test_a_christmas_closure():
    demand = counts(("2026-12-23", "routine", 1), ("2026-12-25", "routine", 2), ("2027-01-05", "routine", 0))
    result = solve(demand, capacity=3, closed="2026-12-24..2026-12-31", holidays="GB-ENG")
    assert days(result.capacity.date) == days(result.appointments.appointment_date) == ["12-23", "01-04", "01-05"]
    assert result.appointments[["wait_days", "wait_working_days"]].to_numpy().tolist() == [[0, 0], [10, 0], [11, 1]]


def test_a_leap_day():
    result = solve(counts(("28/02/2028", "routine", 3), ("29/02/2028", "routine", 1)), capacity=4)
    assert days(result.appointments.appointment_date) == ["02-28", "02-28", "02-29", "02-29"]


def test_capacity_is_spread_evenly_and_exactly_and_a_lost_flex_is_said():
    result = solve(ONE, capacity=1000, start="2027-01-01", end="2027-12-31", workdays="sun-thu")
    slots = result.capacity.regular
    assert (slots.sum(), slots.min(), slots.max()) == (1000, 3, 4) and set(slots.rolling(5).sum().dropna()) == {19, 20}
    assert set(result.capacity.date.dt.day_of_week) == {6, 0, 1, 2, 3}
    assert said(result, "rounds to no whole slot, so no slot can move. --flex 13% would")


def test_the_run_out_follows_the_rosters_usual_week():
    slots = roster(*zip(pd.bdate_range("2027-01-04", periods=15), [0, 2, 0, 1, 0] * 2 + [9, 2, 0, 1, 0], strict=True))
    result = solve(counts(("2027-01-22", "routine", 4)), roster=slots)
    assert days(result.appointments.appointment_date) == ["01-26", "01-26", "01-28", "02-02"]
    assert result.summary.extra_days["optimal"] == 7 and result.capacity.upper[0] == 0


def test_timestamps_order_a_days_referrals():
    demand = pd.DataFrame({"id": ["a", "b"], "date": ["2027-01-04 01:00 PM", "2027-01-04 09:00 AM"]})
    assert solve(demand, capacity=5, **WEEK).appointments.wait_days.tolist() == [1, 0]


def test_missing_is_not_zero():
    demand = counts(("2027-01-04", "routine", 4), ("2027-01-05", "routine", None), ("2027-01-06", "routine", 6))
    result = solve(demand, capacity=30)
    assert (result.appointments.origin == "estimated").sum() == 5 and result.to_dict()["referrals"] == 10
    assert said(result, "1 count is missing (blank, N/A or suppressed; row 3)")
    assert len(solve(demand, capacity=30, missing="zero").appointments) == 10
    with pytest.raises(SlotwiseError, match="missing .row 3"):
        solve(demand, capacity=30, missing="stop")


def test_monthly_counts_are_spread_and_an_absent_month_is_estimated():
    result = solve(counts(("2027-02", "routine", 40), ("2027-04", "routine", 44)), capacity=200)
    by_day = result.appointments.referral_date.value_counts()
    assert set(by_day[by_day.index.month != 3]) == {2} and by_day[by_day.index.month == 3].sum() == 42
    assert said(result, "no row for the month of 2027-03-01")


def test_savings_in_the_users_currency():
    options = {"flex": "50%", "cost_per_attendance": 100, "monthly_salary": 2610, "currency": "€", **WEEK}
    savings = solve(counts(("2027-01-07", "routine", 8)), capacity=10, **options).to_dict()["savings"]
    # Thursday and Friday gain a slot each, so two more are seen and the run-out is a day shorter.
    assert (savings["utilization_saving"], savings["saving_per_doctor"], savings["currency"]) == (200, 120, "€")


def test_a_class_that_is_always_suppressed_is_left_out_and_said():
    result = solve(pd.DataFrame({"date": ["2027-01-04"], "Tri_1": ["N/A"], "Tri_2": [3]}), capacity=5)
    assert result.waits.patients.tolist()[:2] == [0, 3] and said(result, "Every count of 'Tri_1' is missing")
    with pytest.raises(SlotwiseError, match="counts are missing .row 2"):
        solve(counts(("2027-01-04", "routine", None)), capacity=5)

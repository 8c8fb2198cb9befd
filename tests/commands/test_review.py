"""Revising a plan in force, and the back-test of that routine."""

import numpy as np
import pandas as pd
import pytest

from slotwise import SlotwiseError, backtest, plan
from slotwise.study.synthetic.example import synthetic_referrals

HISTORY = pd.concat([synthetic_referrals(year, 2600) for year in range(2022, 2027)])[["referral_date", "priority"]]
QUICK = {"futures": 100, "flex": "20%"}
YEAR = {"capacity": 2700, "start": "2026-01-01", **QUICK}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    plan(HISTORY, backlog="0,0,0", out=folder, **YEAR)
    return folder / "capacity.csv"


def revise(first, today="2026-07-01", backlog="0,0,400", **options):
    return plan(HISTORY, current=first, today=today, backlog=backlog, futures=100, **options)


def test_nothing_new_changes_nothing(first):
    result = revise(first, "2026-01-01", "0,0,0", notice="0d")
    assert result.revisions.empty and result.capacity.plan.equals(pd.read_csv(first).plan)


@pytest.mark.parametrize("options", [{}, YEAR | {"futures": None}, {"capacity": 2700, "flex": "20%"}], ids=str)
def test_a_long_list_brings_slots_forward_outside_the_notice(first, options):
    options = {name: value for name, value in options.items() if value}
    result, before = revise(first, **options), pd.read_csv(first, parse_dates=["date"]).set_index("date")
    days, changes = result.capacity.set_index("date"), result.revisions.set_index("date")
    assert days.current.equals(before.plan["2026-07-01":]) and days.plan.sum() == days.current.sum()
    assert days.plan.between(before.lower[days.index], before.upper[days.index]).all()
    assert str(changes.index[0].date()) == "2026-08-12" and changes.change.iloc[0] > 0
    assert changes.change.equals((days.plan - days.current)[days.plan != days.current])
    assert result.summary.mean_wait_days["plan"] < result.summary.mean_wait_days["current"]


def test_it_shows_how_things_have_run_against_the_plan(first):
    before = pd.read_csv(first).query("date < '2026-07-01'")
    came = HISTORY.referral_date.between("2026-01-01", "2026-06-30").sum()
    for current in (first, pd.read_csv(first)[["date", "regular", "lower", "upper", "plan"]]):
        review = revise(current).to_dict()["review"]
        assert len(review["months"]) == 6 and sum(month["actual"] for month in review["months"]) == came
        assert sum(month["expected"] for month in review["months"]) == pytest.approx(
            before.expected_referrals.sum(), abs=1
        )
    assert revise(first).to_dict()["review"]["expected_waiting"]["mean"] == before.expected_waiting.iloc[-1]
    assert review["expected_waiting"] is None


def test_a_revision_can_be_revised(first, tmp_path):
    second = revise(first, out=tmp_path).capacity.query("date >= '2026-09-01'")
    for options in ({}, {"capacity": 2700, "start": "2026-01-01", "flex": "20%"}):
        third = revise(tmp_path / "capacity.csv", "2026-09-01", **options).capacity
        assert third.current.tolist() == second.plan.tolist() and third.plan.sum() == second.plan.sum()
    with pytest.raises(SlotwiseError, match="Give the `start` of the year"):
        revise(tmp_path / "capacity.csv", "2026-09-01", capacity=2700)


def test_slots_that_were_not_used_go_back_into_the_plan(first):
    planned = pd.read_csv(first).query("date < '2026-07-01'").plan.sum()
    result = revise(first, used=planned - 20)
    assert result.revisions.change.sum() == 20 and result.revisions.date.min() >= pd.Timestamp("2026-08-12")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"today": None}, "`current` needs `today`"),
        ({"today": "2026-12-01", "used": 2000}, "shorten `notice`"),
        ({"capacity": 2700, "closed": "2026-10-05"}, "whether the clinic works on 2026-10-05"),
        ({"notice": "soon"}, "not a time like 6w"),
    ],
)
def test_a_review_that_cannot_be_made_is_explained(first, options, message):
    with pytest.raises(SlotwiseError, match=message):
        revise(first, **options)


def test_a_roster_is_not_a_plan(first):
    with pytest.raises(SlotwiseError, match="no column 'plan'"):
        revise(pd.read_csv(first)[["date", "regular"]])


def replay(history, **options):
    return backtest(history, cut="2025-01-01", years=2, capacity=2650, futures=40, flex="20%", **options)


@pytest.fixture(scope="module")
def replayed():
    return replay(HISTORY, review="month")


def test_each_year_keeps_its_total_and_the_list_is_carried_over(replayed):
    days = replayed.capacity.set_index("date")
    strategies = ["regular", "plan", "reviewed", "hindsight"]
    assert (days[strategies].groupby(days.index.year).sum() == 2650).all(axis=None)
    arrivals = HISTORY.referral_date.value_counts().reindex(days.index, fill_value=0)
    for name in strategies:
        assert days[name].between(days.lower, days.upper).all()
        waiting = np.frompyfunc(lambda size, change: max(0, size + change), 2, 1).accumulate(
            [0, *(arrivals - days[name])], dtype=object
        )
        assert replayed.waiting_list.query("strategy == @name").groupby("date").waiting.sum().tolist() == list(
            waiting[1:]
        )
    z = replayed.summary.weighted_access_days
    assert z["hindsight"] == z.min() and z["regular"] == z.max()
    assert [lead["forecasts"] for lead in replayed.to_dict()["forecast"]["by_lead"]][-1] == 13


@pytest.mark.parametrize("changed_from", ["2025-03-01", "2025-12-01"])
def test_no_decision_sees_a_later_referral(replayed, changed_from):
    later = HISTORY[HISTORY.referral_date >= changed_from]
    other = replay(pd.concat([HISTORY, later]), review="month").capacity
    next_review = pd.Timestamp(changed_from) + pd.DateOffset(months=1)
    settled = other.date < next_review + pd.Timedelta(weeks=6)
    assert other.reviewed[settled].equals(replayed.capacity.reviewed[settled])
    assert not other.reviewed.equals(replayed.capacity.reviewed)
    first_year = other.date < "2026-01-01"
    assert other.plan[first_year].equals(replayed.capacity.plan[first_year])


def test_monthly_counts_after_a_review_do_not_reach_it():
    months = HISTORY.groupby(HISTORY.referral_date.dt.strftime("%Y-%m").rename("month")).size().rename("count")
    changed = months.where(months.index < "2025-07", 400)
    one, other = (
        replay(counts.reset_index(), review="quarter", period="quarter", extra=-3).capacity
        for counts in (months, changed)
    )
    assert one.reviewed[one.date < "2025-11-12"].equals(other.reviewed[one.date < "2025-11-12"])
    assert (other.groupby(other.date.dt.to_period("Q"))[["reviewed", "regular"]].sum().diff(axis=1).regular >= 3).all()


def test_more_years_than_the_history_has():
    with pytest.raises(SlotwiseError, match="Lower `years`"):
        backtest(HISTORY, cut="2025-01-01", years=3)

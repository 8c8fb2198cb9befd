"""Horizons over a year: growth compounds, uncertainty widens, and each year keeps its own slots."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import slotwise
from slotwise.model.parameters import ParameterUncertainty, QueueParameters, SampledParameters

HISTORY = pd.DataFrame({"month": pd.date_range("2024-01-01", periods=36, freq="MS"), "count": 200})
THREE_YEARS = {"end": "2029-12-31", "growth": "10%", "futures": 40}


def by_year(frame, column, start="2027-01-01"):
    dates = pd.to_datetime(frame["date" if "date" in frame else "month"].astype(str))
    first = pd.Timestamp(start)
    years = (12 * (dates.dt.year - first.year) + dates.dt.month - first.month) // 12
    return frame[column][years >= 0].groupby(years).sum().to_numpy()


@pytest.fixture(scope="module")
def growing():
    return slotwise.plan(HISTORY, capacity=8400, backlog=100, **THREE_YEARS | {"futures": 200, "year_noise": "5%"})


def test_growth_compounds_from_the_level_of_a_one_year_plan(growing):
    years = by_year(growing.forecast, "forecast")
    assert years == pytest.approx([2640, 2904, 3194], rel=0.01)
    one_year = slotwise.plan(HISTORY, capacity=2800, growth="10%", futures=20)
    assert years[0] == pytest.approx(one_year.forecast.forecast.sum())


def test_a_straight_line_goes_on_rising():
    rising = HISTORY.assign(count=np.repeat([100, 150, 200], 12))
    result = slotwise.plan(rising, capacity=12000, flex=0, forecast="line", end="2029-12-31", futures=20)
    assert by_year(result.forecast, "forecast") == pytest.approx([3000, 3600, 4200], rel=0.015)


def test_the_range_of_referrals_widens(growing):
    low, mean, high = (by_year(growing.forecast, name) for name in ("forecast_low", "forecast", "forecast_high"))
    assert (np.diff((high - low) / mean) > 0.02).all()


def test_a_parameters_uncertainty_grows_as_the_root_of_the_years():
    sampled = SampledParameters.sample(0, QueueParameters(), ParameterUncertainty(slots=0.05), (4000, 1, 4))
    assert sampled.delivered.std(axis=0) == pytest.approx(0.05 * np.sqrt([1, 2, 3, 4]), rel=0.05)


def test_each_year_keeps_its_slots_and_a_warning_says_how_many(growing):
    regular = by_year(growing.capacity, "regular")
    assert (by_year(growing.capacity, "plan") == regular).all()
    assert (growing.capacity.plan != growing.capacity.regular).any()
    totals = next(warning for warning in growing.warnings if "totals over 3 years" in warning)
    assert f"Each year keeps its own: {regular[0]:,}," in totals and "2,800 slots a year" in totals


def test_years_are_counted_from_the_start_and_share_the_extra_slots():
    days = THREE_YEARS | {"start": "2027-04-01", "end": "2029-03-31"}
    capacity = slotwise.plan(HISTORY, capacity=5000, backlog=300, extra=30, **days).capacity
    assert by_year(capacity.assign(more=capacity.plan - capacity.regular), "more", "2027-04-01").tolist() == [15, 15]


def test_size_keeps_each_years_slots():
    result = slotwise.size(HISTORY, backlog=400, list_target="92%@8w", **THREE_YEARS)
    capacity = result.capacity
    assert " slots over 3 years" in result.headline
    assert (by_year(capacity, "plan") == by_year(capacity, "regular")).all()


def test_sessions_keep_their_runs_in_each_year():
    timetable = pd.DataFrame({"session": ["A", "B"], "weekday": ["Mon", "Wed"], "slots": 30, "runs": 84})
    capacity = slotwise.plan(HISTORY, timetable=timetable, backlog=300, end="2028-12-31", futures=20).capacity
    assert (by_year(capacity, "plan") == by_year(capacity, "regular")).all()
    assert (capacity.plan != capacity.regular).any()


def test_solve_still_moves_slots_between_years():
    known = HISTORY[:24].assign(count=np.repeat([120, 80], 12))
    capacity = slotwise.solve(known, capacity=2400, flex="50%").capacity
    moved = by_year(capacity.assign(moved=capacity.optimal - capacity.regular), "moved", "2024-01-01")
    assert moved[0] > 100 and moved.sum() == 0


def test_a_part_year_takes_its_part_of_a_cut():
    capacity = slotwise.plan(HISTORY, capacity=2820, extra=-141, end="2028-01-31", futures=20).capacity
    assert by_year(capacity.assign(cut=capacity.regular - capacity.plan), "cut").tolist() == [131, 10]


def test_every_review_keeps_the_first_plans_years(tmp_path):
    options = {"backlog": 600, "futures": 20}
    first = slotwise.plan(HISTORY, start="2026-01-01", end="2027-12-31", capacity=4400, flex="30%", **options)
    reviews = [first]
    for today in ("2026-07-01", "2026-10-01", "2026-12-01"):
        reviews[-1].write(tmp_path / today)
        reviews.append(slotwise.plan(HISTORY, today=today, current=tmp_path / today / "capacity.csv", **options))
    assert [by_year(one.capacity, "plan")[0] for one in reviews] == [2200] * 4


def test_a_stored_plan_of_two_years_is_reviewed_within_them():
    stored = ROOT / "tests" / "stored" / "1" / "two_years" / "capacity.csv"
    result = slotwise.plan(HISTORY, today="2026-11-02", current=stored, backlog=900, futures=20)
    assert by_year(result.capacity, "plan")[0] == 2200 and set(result.capacity.period) == {"years from 2026-01-01"}


def test_uncertain_removals_have_the_same_mean_effect_in_each_year():
    """With one error for all five years, the mean share who stay would be five times as large."""
    uncertain = ParameterUncertainty(removal=0.04)
    sampled = SampledParameters.sample(0, QueueParameters(removal=0.005), uncertain, (5000, 1, 5))
    staying = (1 - sampled.removal) ** 12
    assert staying.prod(axis=1).mean() == pytest.approx(staying[:, 0].mean() ** 5, rel=0.1)


def test_the_later_year_of_follow_ups_is_named_for_what_it_is(tmp_path):
    slotwise.plan(HISTORY, capacity=8400, flex=0, returns="50%", out=tmp_path, **THREE_YEARS)
    page = (tmp_path / "report.html").read_text("utf-8").lower()
    assert "the year after the horizon ends with" in page and "third year" not in page

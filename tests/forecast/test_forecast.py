import numpy as np
import pandas as pd
import pytest

from slotwise import SlotwiseError, backtest, plan
from slotwise.model.demand import LevelWalk, variance_within_year

MONTHLY = np.array([1.2, 1.2, 1.3, 1.1, 1.0, 0.9, 0.7, 0.7, 0.9, 1.0, 1.1, 0.9])
WEEKLY = np.array([1.3, 1.0, 0.8, 0.9, 1.0, 0, 0])
QUICK = {"capacity": 30_000, "futures": 20}


def truth(dates):
    return 100 * MONTHLY[dates.month - 1] * WEEKLY[dates.day_of_week]


def history(start="2022-01-01", end="2026-12-31"):
    dates = pd.date_range(start, end)
    return pd.DataFrame({"date": dates, "count": np.random.default_rng(1).poisson(truth(dates))})


def forecast(frame, **options):
    return plan(frame, **QUICK | options).to_dict()["forecast"]


def by_month(frame):
    return frame.groupby(frame.date.dt.strftime("%Y-%m").rename("month"))["count"].sum().reset_index()


NEXT_YEAR = truth(pd.date_range("2027-01-01", "2027-12-31")).sum()


@pytest.mark.parametrize("interval", ["day", "week", "month"])
def test_a_known_process_is_recovered(interval):
    frame = history()
    if interval != "day":
        frame = (
            by_month(frame)
            if interval == "month"
            else frame.resample("W", on="date").sum().iloc[1:-1].rename_axis("week ending")
        )
    found = forecast(frame, start="2027-01-01")
    assert found["total"] == pytest.approx(NEXT_YEAR, rel=0.02) and abs(found["trend"]) < 0.01
    assert list(found["monthly_indices"].values()) == pytest.approx(MONTHLY, abs=0.05)
    if interval == "day":
        assert list(found["weekday_indices"].values()) == pytest.approx(WEEKLY, abs=0.02)
        assert found["day_noise"] < 0.03 and found["month_noise"] < 0.03


def test_a_pandemic_a_gap_and_a_part_month_do_not_mislead():
    frame = history(end="2026-12-16")
    frame.loc[frame.date.between("2024-04-01", "2024-07-31"), "count"] //= 4
    result = plan(frame[~frame.date.between("2026-05-01", "2026-07-15")], start="2027-01-01", **QUICK)
    found = result.to_dict()["forecast"]
    assert found["total"] == pytest.approx(NEXT_YEAR, rel=0.03)
    assert list(found["monthly_indices"].values()) == pytest.approx(MONTHLY, abs=0.06)
    assert any("gap counts as missing" in note for note in result.notes)


def test_doubt_grows_with_distance_and_the_years_noise_is_as_given():
    months = np.arange(1, 13)
    logs = np.log(LevelWalk.with_year_noise(0.1).sample(np.random.default_rng(0), 20_000, months))
    assert logs.mean(axis=1).std() == pytest.approx(0.1, rel=0.03) and np.exp(logs).mean() == pytest.approx(
        1, abs=0.005
    )
    assert (np.diff(logs.std(axis=0)) > 0).all()
    within = logs.var(axis=1, ddof=1).mean()
    assert within == pytest.approx(variance_within_year(0.1), rel=0.05)


def test_the_ranges_hold_at_each_distance_for_a_wandering_level():
    rng, leads = np.random.default_rng(0), []
    for _ in range(4):
        counts = rng.poisson(600 * np.exp(np.cumsum(rng.normal(0, 0.03, 120)) + rng.normal(0, 0.03, 120)))
        frame = pd.DataFrame({"month": pd.period_range("2017-01", periods=120, freq="M").astype(str), "count": counts})
        result = backtest(frame, years=5, review="quarter", flex=0, workdays="mon-sun", futures=100)
        leads += result.to_dict()["forecast"]["by_lead"]
    by_lead = pd.DataFrame(leads).groupby("months_ahead").sum()
    assert by_lead.index.tolist() == [1, 3, 6, 12] and (by_lead.covered / by_lead.forecasts).between(0.65, 0.95).all()


def test_a_level_shift_is_followed():
    frame = history()
    frame.loc[frame.date >= "2025-10-01", "count"] *= 2
    assert 1.9 < forecast(frame)["total"] / NEXT_YEAR < 2.3


def test_excluded_dates_have_no_effect():
    frame, spoilt = history(), history()
    spoilt.loc[spoilt.date.between("2026-03-01", "2026-08-31"), "count"] = 9999
    assert forecast(frame, exclude="2026-03..2026-08") == forecast(spoilt, exclude="2026-03-01..2026-08-31")


def test_the_papers_straight_line():
    totals = [1200, 1320, 1440, 1560, 1680, 2400]
    frame = pd.DataFrame(
        {"month": pd.period_range("2021-01", periods=72, freq="M").astype(str), "count": np.repeat(totals, 12) // 12}
    )
    found = forecast(frame, forecast="line")
    # By hand: the first five years predict 1,800; the last five have mean 1,680 and slope 240.
    assert found["line"]["totals"] == totals and found["line"]["holdout_error"] == pytest.approx(0.25)
    assert found["line"]["r_squared"] == pytest.approx(576_000 / 720_000) and found["total"] == pytest.approx(2400)


def test_users_growth_and_indices_are_used():
    frame = pd.DataFrame({"date": pd.date_range("2025-01-01", "2026-12-31"), "count": 10})
    own = {"monthly_indices": [1] * 12, "weekday_indices": [1] * 7, "year_noise": 0, "month_noise": 0}
    found = forecast(frame, growth="10%", **own)
    assert found["total"] == pytest.approx(4015) and found["total_high"] - found["total_low"] < 300
    months = (
        plan(frame, **QUICK, **own | {"monthly_indices": [2] + [1] * 11}).forecast.dropna(subset="forecast").forecast
    )
    assert months.iloc[0] == pytest.approx(2 * months.iloc[2], abs=0.2)


def test_with_little_history_the_assumptions_are_said():
    found = forecast(history(start="2026-09-01"))
    assert set(found["monthly_indices"].values()) == {1} and (found["year_noise"], found["month_noise"]) == (0.08, 0.05)
    assert "no seasons" in found["assumptions"][0]
    with pytest.raises(SlotwiseError, match="at least 28 days"):
        forecast(history(start="2026-12-20"))


def test_nothing_after_the_cut_reaches_the_forecast_or_the_plan():
    frame = history().assign(priority=lambda rows: np.where(rows.index % 3, "routine", "urgent"))
    changed = frame.copy()
    later = changed.date >= "2026-01-01"
    changed.loc[later, "count"] = changed["count"][later].to_numpy()[::-1] * 2
    changed.loc[later & (changed.index % 5 == 0), "priority"] = "soon"
    first, second = backtest(frame, futures=50), backtest(changed, futures=50)
    pd.testing.assert_frame_equal(first.capacity.drop(columns="hindsight"), second.capacity.drop(columns="hindsight"))
    columns = ["history", "forecast", "forecast_low", "forecast_high"]
    pd.testing.assert_frame_equal(first.forecast[columns], second.forecast[columns])
    assert not first.capacity.hindsight.equals(second.capacity.hindsight)
    z = first.summary.weighted_access_days
    assert z["hindsight"] <= z["plan"] < z["regular"]
    assert first.capacity.regular.sum() == round(first.to_dict()["forecast"]["total"])


def test_back_test_errors_by_hand():
    frame = by_month(history())
    result = backtest(frame, futures=20)
    came, before = frame["count"].to_numpy()[-12:], frame["count"].to_numpy()[-24:-12]
    found, said = result.to_dict()["forecast"], result.forecast.forecast.to_numpy()[-12:]
    assert found["seasonal_naive_wape"] == pytest.approx(np.abs(came - before).sum() / came.sum())
    assert found["monthly_wape"] == pytest.approx(np.abs(came - said).sum() / came.sum())
    assert result.waits.patients[0] == came.sum()
    with pytest.raises(SlotwiseError, match="no history before the cut"):
        backtest(frame[-12:])


def test_last_years_months_are_found_when_rows_stop_at_weekends():
    frame = history(end="2023-12-31").query("count > 0")  # from a Monday the 3rd to a Friday the 29th
    months = backtest(frame, futures=20).forecast.dropna(subset="actual")
    assert months.seasonal_naive.tolist() == by_month(frame)["count"][:12].tolist()

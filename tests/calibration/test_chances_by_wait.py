"""Who is seen and who leaves, by the time waited: fitted to synthetic lists, and held against their next months."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml
from practices import EXPORT, Clinic, Practice
from published_lists import BANDS, table
from support import ROOT

import slotwise

IN_TURN_COUNTS = ROOT / "tests" / "faults" / "advice" / "in_turn_counts.csv"  # booked in turn, with 20% urgent


def months_of(result, scenario="no_change"):
    return result.trajectory.query("scenario == @scenario")


@cache
def u_shaped():
    """Two years, and the six months that followed."""
    rows = table(np.full(30, 1200), 1080, waiting=6000, settling=48)
    return rows[:24], rows[24:]


@cache
def by_wait(chance_of_leaving, days=1100, seed=0):
    """A row for each patient, of whom ten a day are seen at random and some leave as the function says."""
    rng, rows, waiting = np.random.default_rng(seed), [], []
    for day in range(days):
        for _ in range(rng.poisson(14)):
            waiting.append(len(rows))
            rows.append([day, np.nan, np.nan])
        leaves = rng.random(len(waiting)) < chance_of_leaving(day - np.array([rows[i][0] for i in waiting]))
        for place in np.flatnonzero(leaves)[::-1]:
            rows[waiting.pop(place)][2] = day
        for _ in range(10 * (day > 60)):
            rows[waiting.pop(rng.integers(len(waiting)))][1] = day
    return pd.DataFrame(rows, columns=["referral_date", "date_seen", "date_removed"])


def export_of(rows, day):
    known = rows[rows.referral_date <= day]
    return known.where(known <= day).apply(lambda days: pd.Timestamp("2023-01-01") + pd.to_timedelta(days, "D"))


def test_long_waiters_whom_the_clinic_passes_over_stay_on_the_list():
    past, followed = u_shaped()
    months = months_of(slotwise.plan(past, futures=40, flex=0, list_target="92%@122d"))[:6]
    assert months.over_52_weeks.to_numpy() == pytest.approx(followed["over 12 months"], rel=0.15)
    assert months.within_target.to_numpy() == pytest.approx(
        followed[BANDS[:4]].sum(axis=1) / followed.waiting, abs=0.025
    )


def test_a_share_out_of_turn_that_is_given_moves_smoothly_from_the_file_to_booking_in_turn():
    past, options = u_shaped()[0], {"futures": 20, "flex": 0, "urgent_share": 0}
    share = slotwise.fit(past).out_of_turn
    nearly, in_turn = (slotwise.plan(past, out_of_turn=given, **options) for given in (share - 0.002, 0))
    usual = months_of(nearly).over_52_weeks.iloc[-1]
    assert months_of(nearly, "plan").over_52_weeks.iloc[-1] == pytest.approx(usual, rel=0.1)
    assert usual > 300 and months_of(in_turn, "plan").over_52_weeks.iloc[-1] < 1


def test_a_saved_fit_keeps_its_chances(tmp_path):
    past = u_shaped()[0]
    slotwise.fit(past, out=tmp_path)
    assert yaml.safe_load((tmp_path / "settings.yaml").read_text())["fitted"]["booking"]
    options = {"futures": 20, "flex": 0}
    saved = slotwise.plan(past[["month", "referrals"]], config=tmp_path / "settings.yaml", **options)
    columns = ["referrals", "seen", "waiting", "over_52_weeks"]
    fresh = months_of(slotwise.plan(past, **options))[columns].to_numpy()
    assert months_of(saved)[columns].to_numpy() == pytest.approx(fresh, rel=0.02)


@pytest.mark.parametrize(
    ("chance", "early"),
    [(lambda waits: 0.03 * (waits > 126), 0), (lambda waits: np.where(waits == 1, 0.2, 0.001), 0.2)],
    ids=["after 18 weeks", "at once"],
)
def test_rows_show_when_people_leave(chance, early):
    rows = by_wait(chance)
    result = slotwise.plan(export_of(rows, 911), workdays="mon-sun", futures=40, flex=0)
    assert result.to_dict()["fit"]["early_removal"] == pytest.approx(early, abs=0.02)
    waited = 1095 - rows.referral_date[(rows.referral_date <= 1095) & ~(rows.iloc[:, 1:].min(axis=1) <= 1095)]
    december = months_of(result).iloc[5]
    assert december.waiting == pytest.approx(len(waited), rel=0.1)
    assert december.within_target == pytest.approx((waited <= 126).mean(), abs=0.03)


def test_a_list_that_books_all_but_its_urgent_in_turn_gains_nothing_by_booking_in_turn():
    result = slotwise.plan(IN_TURN_COUNTS, urgent_share="20%", list_target="92%@18w", futures=30)
    shares = result.levers.set_index("lever").value
    assert shares["book in turn"] == pytest.approx(shares["no change"], abs=0.015)
    assert "in turn" not in result.headline


def test_those_seen_soonest_still_go_first_when_the_rest_are_booked_in_turn():
    record = Clinic(Practice(referrals=(2, 8), slots=10), waiting=800).run(EXPORT + 1)
    options = {"target": "90%@1w", "out_of_turn": 0, "futures": 30, "flex": 0}
    export = record.export().drop(columns="priority")
    protected, unprotected = (slotwise.plan(export, urgent_share=given, **options) for given in (None, 0))
    share = protected.targets.within[0] / (1 - record.waiting() / (record.waiting() + 2610))
    assert share == pytest.approx(0.2, abs=0.02) and unprotected.targets.within[0] < 0.01


def test_with_an_urgent_share_booking_in_turn_is_advised_with_who_would_wait_longer():
    record = Clinic(Practice(referrals=(1, 9), slots=10, out_of_turn=0.6), waiting=720).run(EXPORT + 1)
    result = slotwise.plan(record.export().drop(columns="priority"), urgent_share="10%", futures=30, flex=0)
    assert "Booking in turn would help most" in result.headline
    assert (
        "Non-urgent patients now seen early would wait longer" in result.headline and "slotwise book" in result.headline
    )


def test_an_urgent_share_beside_classes_is_warned_of():
    history = pd.DataFrame({"month": pd.date_range("2024-01", periods=24, freq="MS"), "Urgent": 20, "Routine": 80})
    result = slotwise.plan(history, capacity=1300, urgent_share="20%", futures=20)
    assert any("--urgent-share has no effect" in warning for warning in result.warnings)


def test_a_tables_first_band_shows_who_is_seen_at_once_and_an_urgent_share_is_held_against_it():
    warnings = slotwise.plan(IN_TURN_COUNTS, urgent_share="60%", futures=20, flex=0).warnings
    shown = next(re.search(r"the file shows (\d+)% seen at once", one) for one in warnings if "seen at once" in one)
    assert int(shown[1]) == pytest.approx(20, abs=2)

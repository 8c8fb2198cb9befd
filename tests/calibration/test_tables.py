"""A table of counts by class gives much the same as the rows that it was made from."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from practices import Clinic, Practice

import slotwise

NOTICE = ((7, 7), (28, 28))
ROOMY = Clinic(Practice(referrals=(3, 9), slots=20, notice=NOTICE), waiting=0)
QUEUEING = Clinic(Practice(referrals=(3, 9), slots=11.8, notice=NOTICE), waiting=900)
run = cache(Clinic.run)


def table(rows, every):
    found = []
    for period in pd.period_range("2023-01-02", "2026-12-27", freq=every):
        for name, own in rows.groupby("priority"):
            came, seen = ((own[column] <= period.end_time) for column in ("referral_date", "date_seen"))
            flows = (own[column].between(period.start_time, period.end_time).sum() for column in own.columns[:2])
            found.append((period.start_time, name, *flows, (came & ~seen).sum()))
    unit = "week" if every == "W" else "month"
    return pd.DataFrame(found, columns=[unit, "priority", "referrals", "seen", "waiting"])


@pytest.mark.parametrize("every", ["W", "M"])
def test_notice_is_found_in_a_table(every):
    result = slotwise.plan(table(run(ROOMY).export(), every), futures=40)
    assert result.to_dict()["gain"]["days_saved"] == 0
    assert result.waits.attended_mean_days[:2].tolist() == pytest.approx(run(ROOMY).waits(), abs=2)


@pytest.mark.parametrize("every", ["W", "M"])
def test_those_in_their_lead_time_are_not_given_long_waits(every):
    result = slotwise.fit(table(run(QUEUEING).export(), every))
    urgent = result.backlog.query("priority == 'Urgent'")
    assert len(urgent) and (np.datetime64(result.to_dict()["fit"]["date"]) - urgent.referral_date).dt.days.max() <= 14


def test_a_notice_that_is_given_settles_what_the_record_leaves_open(monkeypatch):
    monkeypatch.setattr("slotwise.calibration.fitting.queue_fit.is_confirmed", lambda real, account: False)
    counts = table(run(ROOMY).export(), "M")
    notices = None, "Routine=1w", "Routine=4w"
    fits = [slotwise.plan(counts, patient_notice=notice, futures=20).to_dict()["fit"] for notice in notices]
    assert [fit["slots_are_lower_bound"] for fit in fits] == [False, False, True]

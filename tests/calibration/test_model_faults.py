"""Synthetic clinics of kinds whose waits or slots were once modelled wrongly, most of them under a good verdict."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from practices import EXPORT, FIRST_DAY, Clinic, Practice
from support import ROOT

import slotwise
from slotwise import SlotwiseError

STEADY = Clinic(Practice(slots=9.6, removal=0.01))
ROOMY = Clinic(Practice(slots=14), waiting=0)
WITH_NOTICE = Clinic(Practice(slots=14, notice=((0, 0), (21, 21))), waiting=0)
run = cache(Clinic.run)


def day(date):
    return (pd.Timestamp(date).date() - FIRST_DAY).days


def plan(source, **options):
    return slotwise.plan(source, **{"futures": 60} | options)


def waits(result, strategy="regular"):
    return result.waits.query("strategy == @strategy").attended_mean_days.to_numpy()


def near(real):
    return pytest.approx(real, rel=0.15, abs=2)


def said(result):
    found = result._report.findings
    return " ".join([found.headline, *found.warnings, *sum(found.answers.values(), [])])


def test_each_class_has_its_own_wait():
    result = plan(ROOT / "tests" / "faults" / "exports" / "class_waits.csv")
    assert waits(result) == near([7, 21, 28]) and result.to_dict()["fit"]["grade"] == "good"


def test_no_target_is_met_within_a_lead_time():
    record = run(Clinic(Practice(slots=9.6, removal=0.01, notice=((21, 21), (0, 0)))))
    result = plan(record.export(), target="Urgent=95%@2w")
    assert waits(result) == near(record.waits())
    assert not result.targets.within.any() and not result.targets.chance_met.any()
    assert "No number of slots meets 95% within 2 weeks for Urgent patients" in said(result)
    assert not slotwise.size(record.export(), target="Urgent=95%@2w", futures=20).to_dict()["size"]["reachable"]
    assert plan(record.export(), target="Urgent=95%@2w", patient_notice="Urgent=1w").targets.chance_met.all()


def test_a_clinic_with_room_has_nothing_to_gain():
    result = plan(run(ROOMY).export())
    assert waits(result) == pytest.approx(run(ROOMY).waits(), abs=0.3)
    assert result.to_dict()["gain"]["days_saved"] == 0 and result.to_dict()["fit"]["slots_are_lower_bound"]
    assert 10 / 14 - 0.05 < result.summary.utilization["regular"] < 0.9
    assert "no queue for moved slots to shorten" in said(result) and "only a lower bound" in said(result)


def test_notice_is_not_taken_for_a_queue():
    export = run(WITH_NOTICE).export()
    result = plan(export)
    assert waits(result) == near(run(WITH_NOTICE).waits()) and result.to_dict()["gain"]["days_saved"] == 0
    assert waits(plan(export, capacity=9000)) == pytest.approx(waits(result), abs=1)
    assert "days for Routine patients; more slots would not shorten that" in said(result)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("routine", [(42, 42), (21, 84)], ids=["fixed", "spread"])
def test_long_notice_that_differs_by_class_is_still_notice(routine, seed):
    record = Clinic(Practice(slots=16, seasons=0, notice=((2, 9), routine)), waiting=0, seed=seed).run()
    result = plan(record.export())
    assert waits(result) == near(record.waits())
    assert result.to_dict()["gain"]["days_saved"] == 0 or "does not settle whether" in said(result)


def test_notice_that_has_grown_is_no_shortage():
    record = run(WITH_NOTICE.changed(EXPORT - 200, notice=((0, 0), (49, 49))))
    result = plan(record.export())
    assert result.to_dict()["fit"]["lead_days"]["Routine"] == pytest.approx(49, abs=1)
    assert result.to_dict()["shortage"] == 0 and result.to_dict()["fit"]["cause"] == "order"


def test_a_review_keeps_the_room_that_its_plan_had():
    record = run(WITH_NOTICE)
    review = plan(record.export(EXPORT + 181), today="2027-07-01", current=plan(record.export()).capacity)
    assert waits(review) == pytest.approx(record.waits(), abs=1) and review.to_dict()["shortage"] == 0


def test_slots_that_are_only_assumed_are_named_wherever_they_matter(tmp_path):
    export = run(WITH_NOTICE).export()
    slotwise.fit(export, out=tmp_path)
    saved = plan(export[["referral_date", "priority"]], config=tmp_path / "settings.yaml")
    assert "share of slots used assume" in said(saved) and "there is no queue" in said(saved)
    busier = said(plan(export, growth="70%"))
    assert "A queue would form on the slots assumed" in busier and "short of" not in busier
    assert plan(export, extra=-100).summary.slots.diff()["plan"] == -100


def test_a_class_that_is_never_reached_does_not_hide_the_slots():
    result = plan(run(Clinic(Practice(referrals=(5, 3), slots=4), waiting=0)).export())
    assert result.summary.slots["regular"] == 4 * 261


def test_lost_priority_is_not_taken_for_a_lead_time():
    record = run(STEADY.changed(EXPORT - 200, rates=(1, 1)))
    result = plan(record.export())
    assert waits(result) == near(record.waits()) and not any(result.to_dict()["fit"]["lead_days"].values())


def test_one_clean_up_of_the_list_is_not_expected_every_year():
    record = run(STEADY.changed(day("2026-10-01"), removal=0.3).changed(day("2026-11-01"), removal=0.01))
    result = plan(record.export())
    assert result.to_dict()["fit"]["removal"] == pytest.approx(0.01, abs=0.003)
    assert result.summary.still_waiting["regular"] == near(record.waiting(EXPORT + 365))
    assert "removed at once from 1 Oct 2026" in said(result) and result.summary.left_unseen_low.min() >= 0


def test_a_quarter_of_extra_clinics_is_not_expected_to_last():
    result = plan(run(STEADY.changed(day("2026-10-01"), slots=15)).export())
    assert result.to_dict()["fit"]["slots_change"] is None and "which is so recent" in said(result)


def test_slots_given_that_were_never_filled_are_questioned():
    export = run(STEADY).export()
    assert "would see 12% more patients" in said(plan(export, capacity=2800))
    assert "would see" not in said(plan(export, capacity=2800, no_show="10%"))


def test_days_without_a_clinic_are_named():
    export = run(STEADY).export()
    export["date_seen"] -= pd.to_timedelta(export.date_seen.dt.day_of_week.isin([2, 4]).astype(int), "D")
    export = export[~(export.date_seen < export.referral_date)]
    assert "nobody seen on Wednesdays and Fridays" in said(plan(export))
    assert "nobody seen on" not in said(plan(export, workdays="mon,tue,thu"))


def test_a_short_queue_is_not_taken_for_notice():
    record = run(Clinic(Practice(slots=10, seasons=0), waiting=200))
    result, more = (plan(record.export(), capacity=slots) for slots in (None, 4000))
    assert not any(result.to_dict()["fit"]["lead_days"].values()) and waits(more)[-1] < waits(result)[-1] / 3


@pytest.mark.parametrize("rates", [(3, 1), (1, 1)])
def test_priority_that_is_not_strict_is_followed(rates):
    record = run(Clinic(Practice(slots=9.5, rates=rates), waiting=400))
    result = plan(record.export())
    assert waits(result) == near(record.waits())
    assert result.to_dict()["fit"]["queue_shares"]["Urgent"] == pytest.approx(1 / rates[0], abs=0.1)


def test_the_first_months_of_an_export_are_not_its_slots():
    record = run(STEADY)
    result = plan(record.export(referred_from=day("2026-01-01")))
    assert result.summary.slots["regular"] == pytest.approx(9.6 * 261, rel=0.005)
    assert waits(result) == near(record.waits()) and "first months lack people" in said(result)


def test_an_export_that_is_all_first_months_asks_for_the_slots():
    export = run(STEADY).export(referred_from=day("2026-09-01"))
    with pytest.raises(SlotwiseError, match="does not show the clinic's slots"):
        plan(export)
    assert plan(export, capacity=2500).to_dict()["fit"]["grade"] == "untested"


@pytest.mark.parametrize("exclude", ["2026-03-20..2026-06-30", None])
def test_a_closure_is_left_out_of_the_slots(exclude):
    closed = Clinic().changed(day("2026-03-20"), slots=0, referrals=(0, 0))
    export = run(closed.changed(day("2026-07-01"), slots=10, referrals=Practice.referrals)).export()
    result = plan(export, exclude=exclude)
    assert result.summary.slots["regular"] == 2610
    assert ("Nobody was seen from 20 Mar 2026 to 30 Jun 2026" in said(result)) == (exclude is None)


def test_a_closure_that_comes_every_year_is_part_of_what_is_offered():
    record = run(Clinic(Practice(slots=11, august=0)))
    seen = (record.export().date_seen.dt.year == 2026).sum()
    assert plan(record.export()).summary.slots["regular"] == seen


@pytest.mark.parametrize("share", [0.7, 1.2])
def test_a_lasting_change_in_the_number_seen_is_followed(share):
    record = run(Clinic(STEADY.practice, waiting=1200).changed(day("2026-09-01"), slots=9.6 * share))
    result = plan(record.export())
    assert result.summary.slots["regular"] == pytest.approx(9.6 * share * 261, rel=0.02)
    assert result.waits.seen_mean_days[1] == near(record.waits()[1])
    assert result.to_dict()["fit"]["slots_change"] == pytest.approx(share - 1, abs=0.02)
    assert "and the slots follow that" in said(result) and result.to_dict()["fit"]["grade"] != "good"


def test_a_slowdown_that_is_over_is_not_followed():
    record = run(STEADY.changed(day("2026-06-01"), slots=3).changed(day("2026-08-01"), slots=9.6))
    assert plan(record.export()).to_dict()["fit"]["slots_change"] is None


def test_a_recent_rise_is_not_taken_for_a_risk_of_fewer_slots():
    risen, steady = (plan(run(clinic).export()) for clinic in (STEADY.changed(EXPORT - 50, slots=14), STEADY))
    assert "which is so recent that it is not counted on" in said(risen)
    assert risen.to_dict()["fit"]["slots_noise"] <= steady.to_dict()["fit"]["slots_noise"] + 0.03


def test_a_fall_too_recent_to_follow_is_named_and_widens_the_ranges():
    result = plan(run(STEADY.changed(EXPORT - 50, slots=7)).export())
    fit = result.to_dict()["fit"]
    assert fit["slots_change"] is None and fit["slots_noise"] > 0.2 and fit["grade"] != "good"
    assert "which is so recent" in said(result)


def test_slots_from_the_file_are_in_doubt_and_slots_given_are_not():
    export, certain = run(STEADY).export(), {"year_noise": 0, "month_noise": 0, "removal_noise": 0, "futures": 400}
    found = plan(export, **certain)
    given = plan(export, capacity=found.summary.slots["regular"], **certain)
    unsure, sure = (one.summary.loc["regular"] for one in (found, given))
    unsure_width, sure_width = (end.still_waiting_high - end.still_waiting_low for end in (unsure, sure))
    from_slots = 2 * 1.28 * found.to_dict()["fit"]["slots_noise"] * sure.slots
    assert from_slots > 100 and unsure_width == pytest.approx(np.hypot(sure_width, from_slots), rel=0.15)
    assert unsure.still_waiting == pytest.approx(sure.still_waiting, rel=0.01)


def test_solve_keeps_the_papers_rule(tmp_path):
    export, year = run(WITH_NOTICE).export(), {"start": "2026-10-01", "capacity": 900}
    slotwise.fit(export, out=tmp_path)
    solved = slotwise.solve(export, config=tmp_path / "settings.yaml", **year)
    assert solved.appointments.query("origin == 'referral' and priority == 'Routine'").wait_days.min() == 0

"""Follow-ups fitted to the exports of clinics that were run patient by patient, where the truth is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from whole_clinic import WholeClinic, date, day_of, run

import slotwise
from slotwise.calibration.fitting.gaps import NEVER, gap_of, return_curve

TODAY, NEXT_YEAR = day_of("2024-01-01"), day_of("2025-01-01")
LAST_FRIDAY = TODAY - 3


def mixed(day):
    return [(35, 49), (84, 98), (175, 189)][day % 3]


CLINICS = {
    "steady": WholeClinic(10, 10.2, 21),
    "missed": WholeClinic(10, 11.2, 23.5, no_show=0.1),
    "overloaded": WholeClinic(10, 9.8, 16.5),
    "mixed gaps": WholeClinic(10, 9.8, 16.5, gap=mixed),
    "slots cut": WholeClinic(10, 10.2, lambda day: 21 if day < TODAY - 92 else 12),
    "christmas": WholeClinic(10, 10.2, lambda day: 0 if str(date(day))[5:] >= "12-18" else 26),
    "annual": WholeClinic(10, 10.2, returns=(0.7, 0.9), gap=(330, 400)),
    "fewer return": WholeClinic(10, 10.2, returns=lambda day: (0.6, 0.7) if day < TODAY - 400 else (0.4, 0.5)),
}


@cache
def truth(name):
    return run(CLINICS[name], NEXT_YEAR + 1)


def plan(export, **options):
    return slotwise.plan(export, **{"flex": 0, "futures": 20} | options)


def warnings(result):
    return " ".join(result._report.findings.warnings)


def test_someone_whose_next_visit_has_not_yet_come_is_not_taken_for_discharged():
    """Of 100, 50 are back on day 10. Of the rest, 20 are watched for 12 days only, and 15 of 30 are back on day 20."""
    gaps = np.repeat([10, NEVER, 20, NEVER], [50, 20, 15, 15])
    curve = return_curve(gaps, watched=np.repeat([99, 12, 99, 99], [50, 20, 15, 15]))
    assert {day: share for day, share in enumerate(curve) if share} == {10: 0.5, 20: 0.25}


@pytest.mark.parametrize("seed", range(5))
def test_gaps_that_bunch_at_whole_weeks_keep_their_mean(seed):
    curve, rng = np.zeros(400), np.random.default_rng(seed)
    curve[7 * rng.integers(1, 57, 30)] = rng.random(30)
    gap = gap_of(curve)
    assert (gap.mean, sum(gap.shares)) == pytest.approx((np.average(np.arange(400), weights=curve), 1), abs=0.25)


@pytest.mark.parametrize("name", ["steady", "missed", "overloaded", "mixed gaps"])
@pytest.mark.parametrize("shows_awaited", [False, True])
def test_an_export_gives_next_years_follow_ups(name, shows_awaited):
    clinic = truth(name)
    result = plan(clinic.export(TODAY, shows_awaited=shows_awaited))
    found, due = result.to_dict()["follow_ups"], clinic.due_between(TODAY, NEXT_YEAR)
    assert found["due"] == pytest.approx(due, rel=0.03) and found["for_each_first"] == pytest.approx(2, rel=0.07)
    overdue = [clinic.overdue[LAST_FRIDAY], clinic.overdue[NEXT_YEAR - 1]]
    assert [found["overdue_at_start"], found["overdue_at_end"]] == pytest.approx(overdue, rel=0.15, abs=0.025 * due)
    assert ("weeks late" in warnings(result)) == (CLINICS[name].follow_up_slots == 16.5)
    checks = result.to_dict()["fit"]["checks"]
    assert [check["grade"] for check in checks if check["measure"] == "follow_ups" and check["counts"]] == ["good"]


def test_the_overdue_do_not_leave_with_the_lists_removals():
    export = truth("overloaded").export(TODAY)
    with_removals = plan(export, removal="5%").to_dict()["follow_ups"]
    assert with_removals["left_unseen"] == 0 and with_removals["overdue_at_end"] > with_removals["overdue_at_start"]


def test_a_recent_cut_in_slots_is_not_taken_for_discharges():
    clinic = truth("slots cut")
    result = plan(clinic.export(TODAY))
    found = result.to_dict()["follow_ups"]
    assert found["overdue_at_start"] == pytest.approx(clinic.overdue[LAST_FRIDAY], rel=0.2)
    assert found["for_each_first"] == pytest.approx(2, rel=0.1)
    assert "The last quarter's follow-up slots come to 3,1" in warnings(result)


def test_those_held_up_by_a_closure_are_not_taken_for_discharged():
    clinic = truth("christmas")
    found = plan(clinic.export(TODAY), follow_up_slots=9000).to_dict()["follow_ups"]
    assert found["due"] == pytest.approx(clinic.due_between(TODAY - 14, NEXT_YEAR), rel=0.03)


def test_a_follow_up_on_the_day_of_the_first_visit_takes_a_slot():
    export = truth("steady").export(TODAY)
    same_day = export.query("appointment_type == 'New' and status == 'Attended'")[::3].assign(appointment_type="Review")
    usual, more = (plan(rows).to_dict()["follow_ups"] for rows in (export, pd.concat([export, same_day])))
    added = (same_day.appointment_date >= date(TODAY - 365)).sum()
    assert more["slots"] - usual["slots"] == pytest.approx(added, abs=5)
    assert more["due"] - usual["due"] == pytest.approx(added, rel=0.1)


def test_a_follow_up_that_was_in_fact_the_first_visit_counts_once():
    export = truth("missed").export(TODAY).reset_index(drop=True)
    missed = export.query("appointment_type == 'New' and status == 'DNA'").referral_id
    rebooked = (export.appointment_type == "New") & (export.status == "Attended") & export.referral_id.isin(missed)
    as_follow_ups = export.assign(appointment_type=export.appointment_type.mask(rebooked, "Follow-up"))
    usual, found = (slotwise.fit(rows).to_dict()["fit"]["follow_ups"] for rows in (export, as_follow_ups))
    assert rebooked.sum() > 500 and (found["seen"], found["returns"]) == (usual["seen"], usual["returns"])


def test_any_day_of_the_month_due_is_in_time():
    export = truth("steady").export(TODAY)
    months = pd.to_datetime(export.appointment_date).dt.strftime("%b-%y").where(export.appointment_type == "Follow-up")
    result = plan(export.assign(due=months))
    assert result.to_dict()["fit"]["follow_ups"]["days_late"] == 0 and "a follow-up was due" in " ".join(result.notes)


def late_all_along():
    """Every follow-up is seen eight weeks after the date that it was due."""
    export = truth("steady").export(TODAY, shows_awaited=True)
    is_follow_up = export.appointment_type == "Follow-up"
    return export.assign(due_date=(pd.to_datetime(export.appointment_date) - pd.Timedelta(weeks=8)).where(is_follow_up))


@pytest.mark.parametrize("told_by", ["a column", "the gap given"])
def test_a_clinic_that_has_always_been_late_shows_it_against_what_it_intends(told_by):
    export = late_all_along()
    unaided = plan(export.drop(columns="due_date")).to_dict()["follow_ups"]["overdue_at_start"]
    result = plan(export) if told_by == "a column" else plan(export.drop(columns="due_date"), return_after="1d..8w")
    eight_weeks = truth("steady").due_between(TODAY, TODAY + 56)
    assert unaided < 0.1 * eight_weeks and "about 8 weeks late" in warnings(result)
    assert result.to_dict()["follow_ups"]["overdue_at_start"] == pytest.approx(eight_weeks, rel=0.15)


def test_a_date_that_first_visits_have_too_is_not_a_follow_ups_due_date():
    export = truth("steady").export(TODAY)
    result = plan(export.assign(target_date=export.referral_date + pd.Timedelta(weeks=18)))
    assert result.to_dict()["follow_ups"] == plan(export).to_dict()["follow_ups"]
    assert any("was not used for follow-ups" in note for note in result.notes)


@pytest.mark.parametrize("years", [3, 4])
def test_annual_reviews_in_a_short_export_are_not_taken_for_discharges(years):
    result = plan(truth("annual").export(TODAY, since=TODAY - 365 * years))
    assert result.to_dict()["follow_ups"]["for_each_first"] == pytest.approx(7, rel=0.25)
    assert "lacks the follow-ups of anyone referred before it begins" in warnings(result)


def test_an_export_too_short_for_its_gaps_says_so():
    said = warnings(plan(truth("annual").export(TODAY, since=TODAY - 500)))
    assert "too few to show the longest gaps" in said and "too short to test a year's forecast of follow-ups" in said


def test_a_change_in_who_comes_back_fails_the_verdict_and_the_back_test():
    export = truth("fewer return").export(TODAY)
    fitted = slotwise.fit(export)
    assert (fitted.grade, fitted.to_dict()["fit"]["cause"]) == ("poor", "returns") and "follow-ups due" in repr(fitted)
    tested = slotwise.backtest(export, futures=20).to_dict()["follow_ups"]["test"]
    assert tested["error"] > 0.3
    assert tested["real"] == pytest.approx(truth("fewer return").due_between(TODAY - 365, TODAY), rel=0.02)


def test_a_back_test_knows_nothing_of_the_follow_ups_held_back():
    export = truth("overloaded").export(TODAY, shows_awaited=True)
    is_held_back = (export.appointment_type == "Follow-up") & (export.appointment_date >= date(TODAY - 365))
    whole, without = (slotwise.backtest(rows, futures=20).follow_ups for rows in (export, export[~is_held_back]))
    assert whole.drop(columns="actual").equals(without.drop(columns="actual", errors="ignore"))
    assert whole.query("strategy == 'plan'").actual.sum() == truth("overloaded").seen_between(TODAY - 365, TODAY)


def follow_ups_of(export):
    return export.appointment_type == "Follow-up"


SAVED_AS = {
    "shuffled": lambda rows: rows.sample(frac=1, random_state=0),
    "each row twice": lambda rows: pd.concat([rows, rows[follow_ups_of(rows)]]),
    "no type of visit": lambda rows: rows.drop(columns="appointment_type"),
    "patient ids": lambda rows: rows.rename(columns={"referral_id": "patient_id"}),
    "no referral date": lambda rows: rows.assign(referral_date=rows.referral_date.mask(follow_ups_of(rows))),
    "cancelled": lambda rows: pd.concat([rows, rows[follow_ups_of(rows)][::9].assign(status="Cancelled by hospital")]),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_the_same_visits_give_the_same_follow_ups(way):
    export = truth("missed").export(TODAY, since=TODAY - 900)
    expected, found = (slotwise.fit(rows).to_dict()["fit"]["follow_ups"] for rows in (export, SAVED_AS[way](export)))
    assert found == expected


def test_follow_ups_that_come_from_elsewhere_go_on_joining():
    export = truth("steady").export(TODAY)
    others = export[follow_ups_of(export)][::10].assign(referral_id=lambda rows: "W" + rows.index.astype(str))
    usual, with_others = (plan(rows).to_dict()["follow_ups"] for rows in (export, pd.concat([export, others])))
    assert with_others["due"] == pytest.approx(1.1 * usual["due"], rel=0.03)


def test_follow_ups_that_cannot_be_linked_are_set_aside_with_a_remedy():
    export = truth("steady").export(TODAY, since=TODAY - 900)
    export["referral_id"] = export.referral_id.mask(follow_ups_of(export), "F" + export.index.astype(str))
    result = plan(export)
    assert result.follow_ups is None and "Too few can be linked" in warnings(result) and "--returns" in warnings(result)
    assert plan(export, returns="60%,70%").to_dict()["follow_ups"]["steady_first_visits"] == pytest.approx(2620, 0.03)


def test_bad_rows_and_unknown_statuses_of_follow_ups_are_named():
    export = (
        truth("steady").export(TODAY, since=TODAY - 900).reset_index(drop=True).astype({"appointment_date": object})
    )
    first, second = export.index[follow_ups_of(export)][:2]
    export.loc[first, "appointment_date"], export.loc[second, "status"] = "soon", "Virtual triage"
    result = plan(export)
    assert any(f"date is missing or impossible, so it was left out (row {first + 2})" in one for one in result.notes)
    assert "1 follow-up with the status 'Virtual triage' counted as attended" in warnings(result)


def test_a_no_show_rate_that_is_given_leaves_the_follow_ups_own():
    export = truth("missed").export(TODAY)
    usual, given = (plan(export, no_show=rate, follow_up_slots=5000).to_dict()["follow_ups"] for rate in (None, "2%"))
    assert given["seen"] == pytest.approx(usual["seen"], rel=0.01) and given["seen"] < 0.91 * 5000


def test_follow_ups_that_were_never_late_do_not_fall_overdue_for_want_of_known_slots():
    export = run(WholeClinic(10, 10.2), TODAY).export(TODAY)
    result = plan(export)
    assert result.to_dict()["follow_ups"]["overdue_at_end"] < 20  # a day's worth
    assert "Overdue follow-ups" not in result.headline
    assert "assume those slots exist" in warnings(plan(export, capacity=3400, growth="30%"))

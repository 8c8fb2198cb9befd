"""`book` on small clinics whose answers are worked by hand. 1 March 2027 is a Monday."""

import datetime as dt
import io
import json

import pandas as pd
import pytest

import slotwise
from slotwise import SlotwiseError

HEAD = "id,referral_date,priority\n"


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)


def referrals(ids, priority="routine", date="2027-03-01"):
    return pd.DataFrame({"id": ids.split(), "referral_date": date, "priority": priority})


def roster(slots, days=10, **more):
    return pd.DataFrame({"date": pd.bdate_range("2027-03-01", periods=days), "regular": slots, **more})


def days(frame, column="appointment_date"):
    """By id, the day of the month."""
    return {id_: None if pd.isna(date) else date.day for id_, date in zip(frame["id"], frame[column], strict=True)}


def book(new, today="2027-03-01", **options):
    return slotwise.book(new, today=today, **options)


NOBODY = table(HEAD)


def test_dates_go_by_class_then_by_referral_and_keep_the_notice():
    new = table(HEAD + "c,2027-02-26,routine\na,2027-02-24,routine\nu,2027-02-28,urgent\nb,2027-02-25,routine\n")
    result = book(new, roster=roster(10, 300), patient_notice={"routine": "3d", "urgent": "1wd"})
    assert days(result.diary) == {"a": 4, "b": 4, "c": 4, "u": 2}
    result = book(new[new.priority == "routine"], roster=roster(1), patient_notice="3d")
    assert days(result.diary) == {"a": 4, "b": 5, "c": 8}


def test_nobody_is_booked_beyond_the_roster_and_they_go_first_when_it_grows():
    first = book(referrals("a b c"), roster=roster(1, 2))
    assert days(first.diary) == {"a": 1, "b": 2, "c": None} and "1 patient has no date" in repr(first)
    second = book(referrals("d", date="2027-03-02"), "2027-03-02", diary=first.diary, roster=roster(1))
    assert days(second.diary) == {"a": 1, "b": 2, "c": 3, "d": 4}


@pytest.mark.parametrize("option", ["roster", "current"])
def test_a_plans_slots_are_used_and_not_its_regular_ones(option):
    result = book(referrals("a b c d"), **{option: roster(2, 3, lower=0, upper=3, plan=[1, 0, 3])})
    assert days(result.diary) == {"a": 1, "b": 3, "c": 3, "d": 3}


def test_other_slots_follow_on_from_a_plan():
    result = book(referrals("a b c d"), current=roster(2, 2, plan=[1, 0]), roster=roster(2))
    assert days(result.diary) == {"a": 1, "b": 3, "c": 3, "d": 4}


def test_a_session_kept_for_a_class_goes_to_others_only_once_released():
    timetable = table("session,weekday,slots,class\nRapid,Tue,2,urgent\nGeneral,Thu,1,\n")
    history = pd.DataFrame({"date": pd.date_range("2026-12-01", "2027-02-28"), "urgent": 0, "routine": 1})
    new = pd.concat([referrals("a b c"), referrals("u v w", "urgent")])
    result = book(new, timetable=timetable, history=history, patient_notice="routine=3w")
    assert days(result.diary) == {"a": 25, "b": 1, "c": 8, "u": 2, "v": 2, "w": 4}
    result = book(new[:3], timetable=timetable, history=history)
    assert days(result.diary) == {"a": 2, "b": 2, "c": 4}


def test_a_plans_sessions_decide_which_weeks_run():
    timetable = table("session,weekday,slots,runs\nGeneral,Thu,2,40\n")
    plan = table("date,session,plan\n2027-03-04,General,0\n2027-03-11,General,1\n2027-03-18,General,1\n")
    assert days(book(referrals("a b c"), timetable=timetable, current=plan).diary) == {"a": 11, "b": 11, "c": 18}
    assert "weeks off of 'General' are assumed" in repr(book(referrals("a"), timetable=timetable))
    with pytest.raises(SlotwiseError, match="has sessions that .* does not: 'Other'"):
        book(referrals("a"), timetable=timetable, current=plan.assign(session="Other"))


def test_a_yearly_capacity_gives_a_day_the_same_slots_whenever_it_is_asked():
    first = book(referrals(" ".join(f"p{n}" for n in range(700))), capacity=400)
    assert (first.diary.appointment_date.dt.year == 2028).sum() in range(363, 366)  # 700 less ten months of 2027
    for today in ("2027-03-02", "2028-01-04"):
        assert book(NOBODY, today, diary=first.diary, capacity=400).rebooked.empty
    closed = book(NOBODY, "2027-03-02", diary=first.diary, capacity=400, closed="2027-06-01")
    assert set(closed.rebooked.previous_date) == {pd.Timestamp("2027-06-01")}


@pytest.mark.parametrize("lost", [{"closed": "2027-03-02"}, {"changes": table("date,slots\n2027-03-02,-2\n")}])
def test_a_lost_clinics_patients_are_rebooked_in_order_before_new_ones(lost):
    first = book(referrals("a b c d e"), roster=roster(2))
    second = book(referrals("f"), diary=first.diary, roster=roster(2), **lost)
    assert days(second.diary) == {"a": 1, "b": 1, "c": 3, "d": 4, "e": 3, "f": 4}
    assert days(second.rebooked, "previous_date") == {"c": 2, "d": 2}


def test_the_least_urgent_and_latest_referred_lose_their_slot():
    diary = table(
        "id,priority,referral_date,appointment_date\n"
        "new,routine,2027-02-02,2027-03-02\nu,urgent,2027-02-26,2027-03-02\nold,routine,2027-02-01,2027-03-02\n"
    )
    assert book(NOBODY, diary=diary, roster=roster(2, 200)).rebooked["id"].tolist() == ["new"]


def test_appointments_beyond_the_slots_given_stay():
    first = book(referrals("a b c d"), roster=roster(1))
    second = book(NOBODY, diary=first.diary, roster=roster(1, 2))
    assert days(second.diary) == days(first.diary) and "dates of 2 appointments" in repr(second)


def test_a_freed_slot_is_offered_to_the_longest_waiter_and_moves_nobody_until_accepted():
    slots, cancelled = roster(1, 23), table("id,action\np3,cancel\n")
    diary = book(referrals(" ".join(f"p{n}" for n in range(15))), roster=slots).diary
    offered = book(referrals("new"), diary=diary, roster=slots, updates=cancelled)
    assert days(offered.diary) == days(diary) | {"p3": None, "new": 22}
    assert days(offered.offers, "offered_date") == {"p8": 4}  # the first who would gain a week

    declined = book(NOBODY, diary=offered.diary, roster=slots, updates=offered.offers.assign(action="decline"))
    assert days(declined.offers, "offered_date") == {"p9": 4}
    answer = offered.offers.assign(action="accept")
    accepted = book(NOBODY, diary=offered.diary, roster=slots, updates=answer)
    assert days(accepted.diary) == days(offered.diary) | {"p8": 4}
    assert days(book(NOBODY, diary=accepted.diary, roster=slots, updates=answer).diary) == days(accepted.diary)

    last_call = book(referrals("lucky", date="2027-03-03"), "2027-03-03", diary=offered.diary, roster=slots)
    assert days(last_call.booked) == {"lucky": 4}
    too_slow = book(NOBODY, "2027-03-03", diary=last_call.diary, roster=slots, updates=answer)
    assert days(too_slow.diary)["p8"] == 11 and "past or full" in repr(too_slow)


def test_a_patient_who_cannot_come_gets_another_date_once():
    diary, update = (
        book(referrals("a b"), roster=roster(1)).diary,
        table("id,action,appointment_date\nb,rebook,2027-03-02"),
    )
    for _ in range(2):
        diary = book(NOBODY, diary=diary, roster=roster(1), updates=update).diary
        assert days(diary) == {"a": 1, "b": 3}
    stale = book(NOBODY, diary=diary, roster=roster(1), updates=update.assign(appointment_date="2027-03-09"))
    assert days(stale.diary) == {"a": 1, "b": 3} and "another appointment_date" in repr(stale)


def test_the_late_are_named_and_the_extra_slots_bring_them_within_target():
    new = pd.concat([referrals("overdue", date="2027-02-01"), referrals("a b c d e")])
    options = {"roster": roster(1), "target": "100%@2d"}
    result = book(new, **options)
    assert result.late[["id", "preventable"]].values.tolist() == [["overdue", False], *([id_, True] for id_ in "cde")]
    assert result.extra_slots.values.tolist() == [[pd.Timestamp("2027-03-03"), 3, "routine"]]
    offered = book(NOBODY, diary=result.diary, changes=result.extra_slots, **options)
    assert days(offered.offers, "offered_date") == dict.fromkeys("cde", 3) and offered.extra_slots.empty
    answers = offered.offers.assign(action="accept")
    moved = book(NOBODY, diary=result.diary, changes=result.extra_slots, updates=answers, **options)
    assert moved.late["id"].tolist() == ["overdue"]


def seasonal_history():
    dates = pd.bdate_range("2024-03-01", "2027-02-26")
    return pd.DataFrame({"date": dates, "urgent": 4 + 4 * dates.month.isin([10, 11, 12]), "routine": 20})


def test_holds_follow_the_seasons_and_keep_routine_patients_off_them():
    crowd = referrals(" ".join(f"p{n}" for n in range(2000)))
    options = {"capacity": 5220, "history": seasonal_history(), "patient_notice": "routine=1w"}
    result = book(crowd, **options)
    daily = result.holds.groupby(result.holds.date.dt.month).slots.mean()
    assert 4 <= daily[6] < 6 and 8 <= daily[11] < 12
    ahead = (result.holds.date - result.holds.release_date).dt.days
    assert ahead.between(7, 13).all()  # in time for a week's notice, and later than the target of two
    urgent = book(referrals("u v w x", "urgent", "2027-04-06"), "2027-04-06", diary=result.diary, **options)
    assert urgent.late.empty and len(urgent.booked) == 4


def test_holds_that_cannot_meet_the_target_say_so_and_leave_others_some_slots():
    result = book(referrals("a"), capacity=522, history=seasonal_history(), patient_notice="routine=3w")
    assert "Holds cannot meet the target for urgent" in repr(result) and result.diary.status.tolist() == ["booked"]


def test_what_is_assumed_without_a_history_is_said():
    text = repr(book(pd.concat([referrals("a b c"), referrals("u", "urgent")]), capacity=2610))
    assert "as many referrals as slots (10.0 a working day)" in text and "urgent 25%, routine 75%" in text
    assert "urgent 95% within 2 weeks" in text and "No notice is assumed" in text


def test_those_already_seen_are_not_booked():
    result = book(table("id,referral_date,seen_date\na,2027-02-01,2027-02-20\nb,2027-02-02,\n"), roster=roster(1))
    assert days(result.diary) == {"b": 1} and "already have a date seen" in repr(result)


@pytest.mark.parametrize(
    ("new", "options", "message"),
    [
        ("referral_date,priority\n2027-03-01,routine\n", {}, "needs a row for each referral, with an id"),
        (HEAD + "b,2027-03-01,routine\n,2027-03-01,routine\n", {}, "row 3: the id is blank"),
        (HEAD + "b,2027-03-02,routine\n", {}, "row 2: referred after --today 2027-03-01"),
        (HEAD + "007,2027-02-27,routine\n", {}, "row 2: the id is already in use"),
        (HEAD + "007,2027-03-01,urgent\n", {}, "row 2: the id is already in use"),
        (HEAD + "7,2027-03-01,routine\n", {}, "other leading zeros"),
        ("id,referral_date\nb,2027-03-01\n", {}, "Only some of the new referrals"),
        ("id,referral_date,priority,status\n007,2027-03-01,routine,Cancelled\n", {}, "give them as --updates FILE"),
        (HEAD, {"updates": "id\n007\n"}, "needs the columns id and action"),
        (HEAD, {"updates": "id,action\nx,cancel\n"}, "row 2: its id is not in the diary"),
        (HEAD, {"updates": "id,action\n007,drop\n"}, "row 2: action must be one of"),
        (HEAD, {"updates": "id,action\n007,rebook\n"}, "needs the appointment_date"),
        (HEAD, {"changes": "date,slots\n2027-03-02,-2\n"}, "more slots are lost on 2027-03-02 than it has"),
        (HEAD, {"today": "2027-02-28"}, "given on 2027-03-01, after --today 2027-02-28"),
        (HEAD, {"today": "2028-03-01"}, "no slot from 2028-03-01 on"),
        (HEAD, {"today": None}, "--today DATE"),
        (HEAD, {"roster": None}, "Give the clinic's slots"),
        (HEAD, {"patient-notice": "routine=3w", "target": "90%@1w"}, "is longer than its target"),
        (HEAD, {"priorities": "urgent,soon"}, "The diary has classes that are not among"),
        (HEAD, {"diary": "diary.xlsx"}, "which is a .csv file"),
        (HEAD, {"diary": "slotwise-book/holds.csv"}, "would be overwritten"),
        (HEAD, {"diary": "roster.csv"}, "is not a diary"),
    ],
)
def test_bad_input_is_refused_and_leaves_the_diary(command, write, tmp_path, new, options, message):
    roster(1).to_csv("roster.csv", index=False)
    book(referrals("007"), roster="roster.csv", diary="diary.csv")
    before = (tmp_path / "diary.csv").read_bytes()
    given = {"today": "2027-03-01", "roster": "roster.csv", "diary": "diary.csv"}
    given |= {name: write(value, f"{name}.csv") if "\n" in str(value) else value for name, value in options.items()}
    status, text = command("book", write(new), *(f"--{name}={value}" for name, value in given.items() if value))
    assert status == 2 and message in text
    assert (tmp_path / "diary.csv").read_bytes() == before


def test_the_command_keeps_a_diary_and_its_report_names_nobody(command, write, tmp_path):
    write("today: 2027-03-01\ncapacity: 261\nname: <b>Eyes\ntarget: 100%@1d\n", "clinic.yaml")
    new = write(HEAD + "".join(f"{id_},2027-03-01,routine\n" for id_ in ("=SECRET1", "SECRET2", "SECRET3")))
    out = tmp_path / "slotwise-book"
    for repeated in (0, 3):
        status, text = command("book", new, "--config", "clinic.yaml")
        assert status == 0 and "3 patients were given a date on 1 Mar 2027, 1 of them beyond target" in text
        assert json.loads((out / "summary.json").read_text())["book"]["already_in_diary"] == repeated
        assert pd.read_csv(out / "diary.csv")["id"].tolist() == ["'=SECRET1", "SECRET2", "SECRET3"]
    page = (out / "report.html").read_text()
    assert "SECRET" not in page + text + (out / "summary.json").read_text() and "<b>Eyes" not in page


def test_a_config_names_a_diary_beside_it(command, write, tmp_path):
    (tmp_path / "eyes").mkdir()
    config = write("capacity: 261\ndiary: diary.csv\n", "eyes/clinic.yaml")
    book(referrals("a"), dt.date(2027, 3, 1), config=config)
    assert (tmp_path / "eyes" / "diary.csv").exists()


def test_a_plans_one_off_changes_count_with_its_sessions(write):
    write("date,session,plan\n2027-03-04,General,1\n2027-03-11,General,1\n", "sessions.csv")
    plan = write("date,regular,changes,plan\n2027-03-04,1,-1,1\n2027-03-11,2,0,2\n", "capacity.csv")
    options = {"timetable": table("session,weekday,slots\nGeneral,Thu,2\n"), "current": plan}
    for again in ({}, {"changes": table("date,slots\n2027-03-04,-1\n")}):
        assert days(book(referrals("a b c d"), **options, **again).diary) == {"a": 4, "b": 11, "c": 11, "d": 18}


def test_a_weekly_clinic_keeps_its_urgent_holds_to_the_day():
    history = pd.DataFrame(
        {"date": pd.date_range("2025-03-04", "2027-02-23", freq="2W-TUE"), "urgent": 1, "routine": 9}
    )
    daily = history.set_index("date").asfreq("D", fill_value=0).reset_index()
    result = book(referrals("a"), timetable=table("session,weekday,slots\nA,Tue,6\n"), history=daily)
    assert "cannot meet" not in repr(result) and (result.holds.release_date == result.holds.date).all()
    assert 0.5 <= result.holds.slots.sum() / 52 <= 2


def test_a_list_sent_back_is_not_overwritten_and_the_advice_keeps_the_diary(tmp_path):
    book(referrals("a"), capacity=261, out=tmp_path)
    with pytest.raises(SlotwiseError, match="would be overwritten.* give diary=.*diary.csv' too.* a copy of it"):
        book(NOBODY, capacity=261, out=tmp_path, updates=tmp_path / "offers.csv")


def test_columns_named_for_the_referrals_need_not_be_the_historys():
    new = table("Case,Received,Typed,priority\na,2027-02-26,2027-03-01,routine\n")
    result = book(new, capacity=6000, history=seasonal_history(), date_column="Received", id_column="Case")
    assert days(result.diary, "referral_date") == {"a": 26} and set(result.holds.priority) == {"urgent"}

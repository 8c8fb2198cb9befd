"""Rows of appointments, worked by hand. All are synthetic."""

import html
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from answering import NO_REFERRALS, days_waited, patients

import slotwise
from slotwise import SlotwiseError
from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.reading.values.statuses import STATUSES, VISITS, Meaning

HEADER = "referral_id,referral_date,appointment_date,status"
CLINIC = f"""{HEADER},visit_type
a,2025-01-06,2025-02-03,DNA,New
a,2025-01-06,2025-02-10,Cancelled by hospital,New
a,2025-01-06,2025-02-17,Attended,New
a,2025-01-06,2025-03-17,Attended,Review
b,2025-01-07,,Rejected,New
c,2025-02-04,2025-04-08,Booked,New
d,2025-02-05,2025-03-05,No show,New
d,2025-02-05,,Awaiting appointment,
e,2024-06-03,2025-01-13,Attended,Review
f,2025-03-31,,Waiting,
Total,,,,
"""


@pytest.fixture
def read(write):
    def read(*lines, **options):
        return read_inputs("plan", write("\n".join(lines) + "\n"), None, options).demand.referrals

    return read


@pytest.fixture
def asked(read):
    def asked(*lines, **options):
        with pytest.raises(SlotwiseError) as caught:
            read(*lines, **options)
        return caught.value.questions

    return asked


def ends(referrals):
    """Each referral's date seen, or else whether it waits."""
    found = referrals.activity
    states = zip(found.seen.astype(str), found.is_waiting, strict=True)
    return ["waiting" if waits else "removed" if seen == "NaT" else seen for seen, waits in states]


def counted(referrals):
    return {name: rows for name, rows in referrals.account.counts.items() if rows}


def test_every_row_is_accounted_for(read):
    referrals = read(CLINIC)
    assert ends(referrals) == ["2025-02-17", "removed", "waiting", "waiting", "waiting"]
    fates = {"attended": 1, "missed": 2, "cancelled": 1, "booked": 1, "waiting": 2, "removed": 1, "follow-up": 2}
    assert (counted(referrals), referrals.account.rows) == (fates, 11)
    assert referrals.account.left_out == {"as totals, headings or footnotes": 1}


def test_the_command_shows_the_rows_and_that_follow_ups_are_not_planned(command, write):
    status, text = command("plan", write(CLINIC), "--capacity", 50, "--futures", 20)
    assert status == 0 and "11, as of 2025-03-31: 1 attended, 2 missed, 1 cancelled, 1 booked, 2 waiting" in text
    assert "2 follow-ups were set aside, and their slots are not planned" in text
    # Its four warnings leave the terminal no room for the values.
    assert "'No show' (1) missed" in html.unescape(Path("slotwise-plan/report.html").read_text(encoding="utf-8"))


def test_an_earlier_day_of_export_books_what_came_later(read):
    referrals = read(CLINIC, as_of="2025-02-12")
    assert ends(referrals) == ["waiting", "removed", "waiting", "waiting"]
    assert referrals.account.left_out["as referred after the day of the export"] == 1


def test_a_later_day_of_export_moves_the_list_and_the_plan(write):
    rows = "".join(f"2025-{month:02}-03,2025-{month + 1:02}-20\n" for month in range(1, 7))
    path, options = write("referred,appointment_date\n" + rows), {"capacity": 12, "futures": 20}
    early, late = (slotwise.plan(path, as_of=day, **options).to_dict() for day in (None, "2025-06-30"))
    assert (early["backlog"], late["backlog"], late["horizon"]["start"]) == (2, 1, "2025-07-01")


@pytest.mark.parametrize(("answer", "end"), [("waiting", "waiting"), ("removed", "removed")])
def test_nothing_after_a_missed_appointment_is_asked_about(read, asked, answer, end):
    rows = HEADER, "a,2025-01-06,2025-02-03,DNA", "b,2025-03-03,,Waiting"
    (question,) = asked(*rows)
    assert "'DNA' is the latest status of 1 referral" in question.question and not question.favoured
    referrals = read(*rows, means=f"DNA={answer}")
    assert (ends(referrals)[0], counted(referrals)["missed"]) == (end, 1)


@pytest.mark.parametrize(
    ("columns", "cells", "end"),
    [
        ("status,date_removed", "DNA,2025-02-04", "removed"),
        ("status", "DNA - discharged", "removed"),
        ("status,referral status", "DNA,Closed", "removed"),
        ("status,referral status", "DNA,Open", "waiting"),
        ("status,referral status", "Attended,Closed", "2025-02-03"),
        ("status,date_removed", "Attended,2025-01-20", "2025-02-03"),
        ("status", "Discharged", "2025-02-03"),
        ("status", "Rejected", "removed"),
        ("DNA,Discharged", "Y,Y", "removed"),
        ("DNA,Discharged", "N,Y", "2025-02-03"),
        ("date_cancelled,date_removed", "2025-01-20,2025-01-20", "removed"),
    ],
)
def test_the_file_may_say_where_a_person_stands(read, columns, cells, end):
    rows = f"referral_id,referral_date,appointment_date,{columns}", f"a,2025-01-06,2025-02-03,{cells}"
    assert ends(read(*rows, "b,2025-03-03," + "," * (columns.count(",") + 1))) == [end, "waiting"]


def test_without_ids_a_missed_row_may_be_no_referral(read, asked, write):
    rows = "referred,appointment_date,status", "2025-01-06,2025-02-03,DNA", "2025-01-06,2025-02-10,Attended"
    rows += ("2025-03-03,,Waiting",)
    assert asked(*rows)[0].choices[2].settings == {"means": ("DNA=rebooked",)}
    referrals = read(*rows, means="DNA=rebooked")
    assert (referrals.total, len(referrals.activity.missed.dates)) == (2, 1)
    with pytest.raises(SlotwiseError, match="No id links"):
        patients(write("\n".join(rows)))


def test_an_unknown_value_is_asked_about_with_its_count_and_no_command(read, command, write):
    rows = HEADER, "a,2025-01-06,2025-02-03,Attended", "b,2025-01-07,,Lapsed", "c,2025-03-03,,Lapsed"
    status, text = command("plan", write("\n".join(rows)), "--capacity", 20)
    assert status == 2 and "what does 'Lapsed' mean? It is in 2 rows" in text and "slotwise plan" not in text
    assert ends(read(*rows, means={"lapsed": "Removed"}))[1:] == ["removed"] * 2


def test_a_blank_among_marked_attendances_is_asked_about(read, asked):
    rows = HEADER, "a,2025-01-06,2025-02-03,Attended", "b,2025-01-07,2025-02-04,", "c,2025-03-03,2025-04-01,"
    assert asked(*rows)[0].about == ("status", "blank")
    assert ends(read(*rows, means="blank=attended")) == ["2025-02-03", "2025-02-04", "waiting"]


def test_a_booking_long_past_is_asked_about(read, asked):
    rows = HEADER, "a,2025-01-06,2025-02-03,Booked", "b,2025-03-03,2025-04-01,Booked"
    assert "Were those people seen?" in asked(*rows)[0].question
    assert ends(read(*rows, means="Booked=attended")) == ["2025-02-03", "waiting"]


def test_a_follow_up_after_a_missed_first_visit_ends_the_wait(read):
    rows = "a,2025-01-06,2025-02-03,DNA,New", "a,2025-01-06,2025-02-17,Attended,FU", "b,2025-03-03,,Waiting,New"
    referrals = read(f"{HEADER},visit", *rows)
    assert (ends(referrals)[0], counted(referrals)) == ("2025-02-17", {"attended": 1, "missed": 1, "waiting": 1})


def test_a_patient_may_have_several_referrals(read):
    rows = "p,2025-01-06,2025-02-03,ENT", "p,2025-01-06,2025-02-04,Eye", "p,2025-01-06,2025-03-03,Eye"
    referrals = read("patient_id,referred,appointment_date,specialty", *rows, "p,2025-03-03,,ENT")
    assert ends(referrals) == ["2025-02-03", "2025-02-04", "waiting"]


def test_a_referral_id_with_two_dates_is_asked_about(read, asked):
    rows = HEADER, "a,2025-01-06,2025-02-03,DNA", "a,2025-02-03,2025-02-17,Attended", "b,2025-03-03,,Waiting"
    assert asked(*rows)[0].setting == "repeats"
    assert read(*rows, repeats="once").dates.astype(str).tolist() == ["2025-01-06", "2025-03-03"]


def test_a_referrals_date_may_be_on_one_of_its_rows(read):
    referrals = read(HEADER, "b,2025-03-03,,Waiting", "a,2025-01-06,2025-02-03,DNA", "a,,2025-02-17,Attended")
    assert ends(referrals) == ["waiting", "2025-02-17"]


def test_an_id_under_an_unknown_name_is_asked_about(asked):
    rows = [f"Q{n},2025-01-{6 + n // 2:02},2025-02-{day},Attended" for n in range(12) for day in (10, 20)[: 1 + n % 2]]
    (question,) = asked("Vorgang,referred,appointment_date,status", *rows)
    assert question.choices[0].settings == {"id_column": "Vorgang"}


def test_statuses_without_dates_give_the_list_and_no_slots(write):
    rows = [f"2025-{month:02}-03,{'Seen' if month < 5 else 'Waiting'}" for month in range(1, 8)]
    path = write("\n".join(["referred,status", *rows]))
    assert slotwise.plan(path, capacity=12, futures=20).to_dict()["backlog"] == 3
    with pytest.raises(SlotwiseError, match="Give the clinic's slots"):
        slotwise.plan(path)


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("Did Not Attend - no advance warning given", "missed"),
        ("Arrived late and could not be seen", "missed"),
        ("Appointment cancelled by, or on behalf of, the PATIENT", "cancelled"),
        ("APPOINTMENT cancelled or postponed by the Health Care Provider", "cancelled"),
        ("Attended on time or, if late, before the relevant CARE PROFESSIONAL was ready", "attended"),
        ("Removed - attended elsewhere", "removed"),
        ("Seen elsewhere", "removed"),
        ("Not yet seen", "waiting"),
        ("Not seen", None),
        ("Attended, left unseen", None),
        ("Follow-up booked", None),
        ("Listed for surgery", None),
    ],
)
def test_a_word_is_known_only_with_all_that_stands_beside_it(cell, meaning):
    assert STATUSES.meaning_of(cell) == (meaning and Meaning.called(meaning))


def test_a_first_follow_up_is_not_a_first_visit():
    assert [VISITS.meaning_of(cell) for cell in ("First attendance face to face", "First follow-up")] == [
        Meaning.FIRST,
        None,
    ]


def test_a_meaning_that_does_not_exist_is_refused(read):
    with pytest.raises(SlotwiseError, match="'DNA=absent' is not VALUE=MEANING, where the meaning is one of attended"):
        read(CLINIC, means="DNA=absent")


def test_a_list_is_read_in_the_same_way(write):
    backlog = patients(write(NO_REFERRALS), backlog=write(CLINIC, "list.csv"))[1]
    assert days_waited(backlog, "2025-05-01") == [31, 85, 86] and backlog.account.follow_ups == 2


def test_a_lists_unknown_value_is_answered_for_the_list(write):
    options = {"backlog": write("referred,status\n2025-03-03,Waiting\n2025-03-04,Lapsed\n", "list.csv")}
    with pytest.raises(SlotwiseError, match="backlog_option='means=Lapsed=removed'"):
        patients(write(NO_REFERRALS), **options)
    backlog = patients(write(NO_REFERRALS), **options, backlog_option="means=Lapsed=removed")[1]
    assert days_waited(backlog, "2025-03-10") == [7]


def test_book_gives_dates_only_to_those_who_wait_without_one(write):
    result = slotwise.book(write(CLINIC), today="2025-04-01", capacity=261)
    assert result.diary.set_index("id").appointment_date["c"] == pd.Timestamp("2025-04-08")
    assert result.booked.id.tolist() == ["d", "f"] and result.to_dict()["rows"]["total"] == 11
    rejected = write("id,referred,status\na,2025-03-31,Accepted\nb,2025-03-31,Rejected\n")
    assert slotwise.book(rejected, today="2025-04-01", capacity=261).diary.id.tolist() == ["a"]


def test_book_says_when_the_file_has_cancelled_a_date_that_the_diary_holds(write):
    first = slotwise.book(write(f"{HEADER}\na,2025-03-31,,Waiting\n"), today="2025-04-01", capacity=261)
    date = np.datetime64(first.diary.appointment_date[0], "D")
    again = write(f"{HEADER}\na,2025-03-31,{date},Cancelled\na,2025-03-31,,Waiting\n")
    notes = slotwise.book(again, today="2025-04-01", capacity=261, diary=first.diary).notes
    assert any("the diary still holds their dates (row 2)" in note for note in notes)


def test_a_list_with_statuses_and_no_dates_is_not_wound_back(write):
    backlog = write("referred,status\n2025-03-03,Waiting\n2025-06-02,Waiting\n2025-03-04,Removed\n", "list.csv")
    with pytest.raises(SlotwiseError, match="row 3 came later"):
        days_waited(patients(write(NO_REFERRALS), backlog=backlog)[1], "2025-04-01")


def test_python_is_told_that_follow_ups_are_not_planned(write):
    assert any("their slots are not planned" in note for note in slotwise.solve(write(CLINIC), capacity=60).notes)

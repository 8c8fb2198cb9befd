"""`book` from one run to the next: its holds, the clinic's own dates, and what the diary remembers."""

import booking_year
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

import slotwise
from slotwise import SlotwiseError
from slotwise.booking.calendar import DiaryCalendar, SlotChange
from slotwise.booking.ledger import Ledger, Supply

HISTORY = pd.DataFrame({"date": pd.bdate_range("2025-03-03", "2027-02-26"), "urgent": 2, "routine": 8})
LONG_LIST = {"capacity": 2610, "history": HISTORY, "patient_notice": "routine=3w"}


def referrals(count, name="p", priority="routine", date="2027-02-26", **more):
    return pd.DataFrame(
        {"id": [f"{name}{n}" for n in range(count)], "referral_date": date, "priority": priority, **more}
    )


NOBODY = referrals(0)


def book(new, today="2027-03-01", **options):
    return slotwise.book(new, today=today, **options)


def test_holds_last_through_months_of_daily_booking():
    found = booking_year.a_year(booking_year.Clinic(4), booking_year.YEAR[:130])
    assert found.urgent_in_time >= 0.95 and found.filled >= 0.95 and not found.given_twice


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=12))
def test_no_hold_is_lost_while_a_slot_is_free(days):
    wanted, urgent, routine = np.array(days).T
    ledger = Ledger.empty(Supply.for_all(np.full(len(days), 6), 2), np.zeros((2, len(days)), int), None)
    ledger = ledger._replace(
        release=np.full((2, len(days)), 99), booked=np.array([urgent, 2 * routine]).clip(0, [[3], [6]])
    )
    ledger.booked[1] = np.minimum(ledger.booked[1], 6 - urgent)
    unused, free = np.maximum(wanted - urgent, 0), 6 - ledger.booked.sum(axis=0)
    ledger.hold(np.array([wanted, 0 * wanted]), 0)
    held = ledger.still_held(0)[0]
    assert held.sum() == min(unused.sum(), free.sum()) and (np.minimum(unused, free) <= held).all()


def test_a_full_diary_is_warned_of_and_the_slots_that_it_wants_cure_it():
    dates = np.repeat(pd.bdate_range("2027-03-01", periods=50), 10)
    full = referrals(len(dates), appointment_date=dates)
    result = book(full, **LONG_LIST)
    assert "Holds cannot meet the target for urgent" in repr(result) and "more slots kept for urgent" in repr(result)
    wanted = result.wanted_slots
    assert 80 <= wanted.slots.sum() <= 150 and set(wanted["class"]) == {"urgent"}  # 2 a day, for 50 days
    diary = result.diary
    for today in pd.bdate_range("2027-03-01", periods=10)[4::5].append(
        pd.bdate_range("2027-03-19", periods=8, freq="W-FRI")
    ):
        cured = book(
            referrals(10, f"{today:%j}-", "urgent", today), today.date(), diary=diary, changes=wanted, **LONG_LIST
        )
        diary = cured.diary
    assert cured.record.query("priority == 'urgent'").share.min() == 1
    assert "cannot" not in repr(book(NOBODY, diary=result.diary, changes=wanted, **LONG_LIST))


def test_a_diary_booked_around_its_holds_is_not_warned_of():
    result = book(referrals(700), **LONG_LIST)
    assert "cannot" not in repr(result) and result.wanted_slots.empty


def test_holds_rise_with_the_diarys_own_referrals():
    def held(a_day):
        dates = np.repeat(pd.bdate_range("2026-10-01", "2027-02-26"), a_day)
        diary = referrals(len(dates), priority="urgent", date=dates, appointment_date=dates, booked_on=dates)
        result = book(NOBODY, diary=diary, **LONG_LIST)
        return result.holds.slots.sum(), "more urgent referrals than forecast" in repr(result)

    (usual, is_said), (more, more_is_said) = held(2), held(3)
    assert more / usual == pytest.approx(1.45, abs=0.1) and more_is_said and not is_said


def test_the_record_counts_the_dates_given_against_the_target():
    diary = pd.concat(
        [
            referrals(4, "a", "urgent", "2027-01-11", appointment_date=[f"2027-01-{day}" for day in (12, 20, 25, 26)]),
            referrals(2, "b", "urgent", "2027-02-25", appointment_date=["2027-03-02", "2027-03-12"]),
            referrals(1, "c", "urgent", "2027-02-01", status="cancelled"),
        ]
    )
    result = book(NOBODY, diary=diary, **LONG_LIST)
    assert result.record[["patients", "within_target"]].values.tolist() == [[4, 3], [2, 1]]
    assert "target for urgent is being missed: 4 of the 6 referred" in repr(result)
    assert result.to_dict()["book"]["classes"][0]["within_target"] == pytest.approx(4 / 6, abs=1e-6)


def test_appointments_in_the_file_take_their_slots_once():
    source, diary = ROOT / "tests" / "faults" / "booking" / "already_booked.csv", None
    for _ in range(2):
        result = book(source, capacity=261, diary=diary)
        diary = result.diary
        assert dict(zip(diary["id"], diary.appointment_date.dt.day, strict=True)) == {
            **{"A1": 1, "A2": 2, "A3": 3, "N1": 4, "N2": 5, "N3": 8}
        }
        assert result.booked["id"].tolist() == ["N1", "N2", "N3"]


def test_a_patient_whom_the_clinic_squeezed_in_stays_until_the_day_is_lost():
    result = book(referrals(3, appointment_date="2027-03-02"), capacity=261)
    assert "2 appointments that the clinic gave are beyond the slots" in repr(result)
    later = book(referrals(2, "new"), capacity=261, diary=result.diary)
    assert later.diary.appointment_date.dt.day.tolist() == [2, 2, 2, 1, 3]
    closed = book(NOBODY, capacity=261, diary=later.diary, closed="2027-03-02")
    assert closed.diary.appointment_date.dt.day.tolist() == [4, 5, 8, 1, 3] and not closed.diary.beyond_slots.any()


def test_a_file_and_a_diary_that_differ_on_a_date_are_asked_about():
    diary = book(referrals(1, appointment_date="2027-03-02"), capacity=261).diary
    with pytest.raises(SlotwiseError, match="row 2: the diary has another date, such as 2027-03-02 for 2027-03-09"):
        book(referrals(1, appointment_date="2027-03-09"), capacity=261, diary=diary)
    moved = book(referrals(1, appointment_date="2027-03-02"), capacity=261, diary=diary, closed="2027-03-02").diary
    again = book(referrals(1, appointment_date="2027-03-02"), capacity=261, diary=moved, closed="2027-03-02").diary
    assert again.appointment_date.dt.day.tolist() == [1]


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        ({"closed": "2027-03-08..2027-03-09"}, "closed on 2027-03-08..2027-03-09, but this run has slots"),
        ({"holidays": "GB-ENG"}, "closed on 2027-03-26, 2027-03-29"),
        ({"changes": pd.DataFrame({"date": ["2027-03-08"], "slots": [-1]})}, "slots lost on 2027-03-08"),
        ({"workdays": "mon-thu"}, "another working week. Give workdays='Mon,Tue,Wed,Thu'"),
        ({"workdays": "mon-sat"}, "another working week"),
        ({"changes": pd.DataFrame({"date": ["2027-03-02"], "slots": [9]}), "patient_notice": "1d"}, "slots added on"),
    ],
)
def test_a_calendar_left_off_stops_the_run_until_it_is_given_or_forgotten(tmp_path, calendar, message):
    options = {"capacity": 522, "diary": tmp_path / "diary.csv"}
    book(referrals(3), **options, **calendar)
    before = options["diary"].read_bytes()
    with pytest.raises(SlotwiseError, match=message):
        book(referrals(30, "new"), "2027-03-02", **options)
    assert options["diary"].read_bytes() == before
    assert len(book(referrals(30, "new"), "2027-03-02", **options, **calendar).booked) == 30
    pd.read_csv(options["diary"], dtype=str).drop(columns="diary_calendar").to_csv(options["diary"], index=False)
    assert "last0" in set(book(referrals(1, "last"), "2027-03-03", **options).booked["id"])


def test_a_closure_may_be_left_off_once_it_is_past_but_not_because_the_roster_was_short():
    diary = book(referrals(1), capacity=261, closed=["2027-03-02", "2027-06-01"]).diary
    roster = pd.DataFrame({"date": pd.bdate_range("2027-03-03", periods=5), "regular": 1})
    diary = book(NOBODY, "2027-03-03", roster=roster, diary=diary).diary
    with pytest.raises(SlotwiseError, match="closed on 2027-06-01, but"):
        book(NOBODY, "2027-03-04", capacity=261, diary=diary)


@given(st.sets(st.integers(0, 40)), st.dictionaries(st.integers(0, 40), st.integers(0, 9)))
def test_a_calendar_reads_as_it_was_written(closed, cut):
    first = np.datetime64("2027-03-01")
    written = DiaryCalendar(
        ("mon", "sat"), first + np.array(sorted(closed), int), {first + d: SlotChange(1, n) for d, n in cut.items()}
    )
    read = DiaryCalendar.parse(str(written))
    assert (read.workdays, read.closed.tolist(), read.cut) == (written.workdays, written.closed.tolist(), written.cut)


@pytest.mark.parametrize("gone", [[0], [2], [4], [1, 3, 4]])
def test_rows_gone_missing_stop_the_run_in_any_order(tmp_path, gone):
    options = {"capacity": 261, "diary": tmp_path / "diary.csv"}
    book(referrals(5), **options)
    rows = pd.read_csv(options["diary"], dtype=str)[::-1]
    assert len(book(NOBODY, capacity=261, diary=rows).diary) == 5
    rows.drop(gone).to_csv(options["diary"], index=False)
    before = options["diary"].read_bytes()
    with pytest.raises(SlotwiseError, match=f"is missing {len(gone)} of its 5 rows"):
        book(referrals(1, "new"), **options)
    assert options["diary"].read_bytes() == before
    assert len(book(NOBODY, capacity=261, diary=rows.drop(gone).drop(columns="diary_rows")).diary) == 5 - len(gone)


def test_a_status_of_booked_enters_with_its_latest_date():
    rows = referrals(3, status=["Booked", "Waiting", "Waiting"], appointment_date=["2027-03-02", None, None])
    cancelled = referrals(1, status="Cancelled", appointment_date="2027-03-01")
    diary = book(pd.concat([cancelled, rows]).rename(columns={"id": "referral_id"}), capacity=261).diary
    assert diary.appointment_date.dt.day.tolist() == [2, 1, 3]


@pytest.mark.parametrize(
    "columns",
    [
        {"TCI date": [None, "2027-03-02"]},
        {"appointment_date": ["2027-02-27", "2027-03-02"], "date_seen": ["2027-02-27", None]},
    ],
)
def test_dates_to_come_that_were_not_read_are_asked_about(columns):
    with pytest.raises(SlotwiseError, match="has dates to come") as asked:
        book(referrals(2, **columns), capacity=522)
    yes, no = (book(referrals(2, **columns), capacity=522, **one.settings) for one in asked.value.questions[0].choices)
    assert [result.diary.set_index("id").appointment_date["p1"].day for result in (yes, no)] == [2, 1]


def test_a_first_days_batch_is_no_rise():
    diary = book(referrals(10, priority="urgent", date="2027-03-01"), **LONG_LIST).diary
    assert "more urgent referrals" not in repr(book(NOBODY, "2027-03-02", diary=diary, **LONG_LIST))


def test_a_long_closure_is_named_and_does_not_swell_the_years_holds():
    usual, closed = (book(referrals(700), **LONG_LIST, closed=dates) for dates in ([], "2027-09-06..2027-09-24"))
    assert closed.holds.slots.sum() < 1.15 * usual.holds.slots.sum()
    assert "on some days no clinic falls within its wait" in repr(closed)


def test_a_kept_slot_that_is_released_and_taken_does_not_cost_a_hold():
    release = np.array([[9], [0], [0]])
    ledger = Ledger.empty(Supply(np.array([4]), np.array([[0], [2], [0]])), np.zeros((3, 1), int), release)
    ledger.booked[2] = 4
    ledger.hold(np.array([[2], [0], [0]]), 0)
    assert ledger.still_held(0)[0, 0] == 2


@pytest.mark.parametrize("slots", [[-2, -1], [2, 3]])
def test_one_of_a_days_two_changes_left_off_stops_the_run_but_more_capacity_does_not(slots):
    changes = pd.DataFrame({"date": "2027-03-10", "slots": slots})
    diary = book(referrals(60), capacity=1044, changes=changes).diary
    with pytest.raises(SlotwiseError, match="on 2027-03-10, but this run lacks that change"):
        book(NOBODY, capacity=1044, changes=changes[:1], diary=diary)
    assert book(NOBODY, capacity=1305, changes=changes, diary=diary).rebooked.empty


def test_unread_dates_under_any_name_are_noted_and_with_a_status_of_booked_asked_about():
    assert "'When' has dates to come, which were not used" in repr(
        book(referrals(1, When="2027-03-12"), capacity=261, date_column="referral_date")
    )
    with pytest.raises(SlotwiseError, match="'When' has dates to come. Are they"):
        book(referrals(1, When="2027-03-12", status="Booked"), capacity=261, date_column="referral_date")


def test_of_two_bookings_to_come_the_first_counts():
    rows = referrals(2, status="Booked", appointment_date=["2027-04-09", "2027-03-09"]).assign(id="D")
    result = book(rows.rename(columns={"id": "referral_id"}), capacity=261)
    assert result.diary.appointment_date.dt.month.tolist() == [3] and "booked for an earlier date too" in repr(result)

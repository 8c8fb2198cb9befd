"""Synthetic exports and tables of kinds that were once planned from wrongly, most of them without a word."""

import random
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from hospital import Clinic
from hospital_exports import Layout

import slotwise
from slotwise import SlotwiseError

EXPORTS, TABLES = (Path(__file__).parent.parent / "faults" / name for name in ("exports", "tables"))
NO_LOSSES = Clinic(referrals=5.2, slots=5, start_with=400, missed=0, cancelled=0, removal=0.0007)
LOSSES = Clinic(referrals=4.7, slots=5, start_with=400, removal=0.0007, seed=1)
record_of = cache(Clinic.run)


def plan(source, **options):
    return slotwise.plan(source, futures=20, **options)


def facts(source, **options):
    return plan(source, **options).to_dict()


def error_of(run, source, **options):
    with pytest.raises(SlotwiseError) as caught:
        run(source, **options)
    return caught.value


def plain(clinic=NO_LOSSES):
    """A row per referral, with the date seen or removed."""
    rows = [
        (f"R{one.number}", one.referred, one.priority, one.seen, one.removed) for one in record_of(clinic).referrals
    ]
    return pd.DataFrame(rows, columns=["referral_id", "referral_date", "priority", "date_seen", "date_removed"])


def mean_wait(result):
    return result.to_dict()["strategies"]["regular"]["waits"][-1]["attended_mean_days"]


def test_missed_appointments_are_slots_and_cancelled_ones_are_not():
    path, left = EXPORTS / "statuses.csv", ["DNA=removed", "Cancelled=removed"]
    assert [question.about[1] for question in error_of(plan, path).questions] == ["Cancelled", "DNA"]
    found = facts(path, means=left)
    assert [found["fit"][name] for name in ("seen", "missed", "cancelled", "slots")] == [375, 59, 98, 434]
    assert (found["settings"]["capacity"], found["settings"]["no_show"]) == (434, round(59 / 434, 4))
    assert facts(path, means=left, no_show="30%")["settings"]["capacity"] == 434


def test_the_config_of_a_fit_gives_the_plan_of_its_export(tmp_path):
    path, left = EXPORTS / "statuses.csv", ["DNA=removed", "Cancelled=removed"]
    slotwise.fit(path, means=left, out=tmp_path)
    pd.testing.assert_frame_equal(plan(path, config=tmp_path / "settings.yaml").summary, plan(path, means=left).summary)


def test_the_rejected_do_not_wait():
    found = facts(EXPORTS / "rejected.csv")
    assert (found["backlog"], found["referrals"]) == (41, 1078) and found["fit"]["out_of_turn"] < 0.05


def test_the_rejected_change_nothing_for_the_others():
    rejected = plain()[::4].assign(date_seen=None, date_removed=None, status="Rejected")
    table = pd.concat([plain().assign(status="Accepted"), rejected]).drop(columns="referral_id")
    pd.testing.assert_frame_equal(plan(table).summary, plan(plain()).summary)


def test_a_status_of_removed_does_as_well_as_a_date():
    result = plan(Layout(per_referral=True, dates_removals=False).table(record_of(NO_LOSSES)))
    assert result.to_dict()["backlog"] == record_of(NO_LOSSES).waiting
    assert mean_wait(result) == pytest.approx(mean_wait(plan(plain())), rel=0.15)


def test_those_cancelled_are_not_seen():
    table = plain().rename(columns={"date_seen": "appointment_date"})
    table["status"] = table.appointment_date.map(lambda date: "Attended" if date else "")
    cancelled = table.index[table.status == "Attended"][::20]
    table.loc[cancelled, "status"] = "Cancelled by hospital"
    assert f"latest status of {len(cancelled)} referrals" in str(error_of(plan, table))
    found, record = facts(table, means="Cancelled by hospital=waiting"), record_of(NO_LOSSES)
    last_year = sum(date.year == 2025 for date in table.appointment_date[cancelled])
    assert (found["backlog"], found["fit"]["seen"]) == (record.waiting + len(cancelled), record.slots - last_year)


def test_a_second_row_is_not_a_second_referral():
    record, result = record_of(LOSSES), plan(Layout(with_follow_ups=False).table(record_of(LOSSES)))
    found = result.to_dict()
    assert (found["referrals"], found["backlog"], found["fit"]["slots"]) == (
        len(record.referrals),
        record.waiting,
        record.slots,
    )
    # The same clinic, without its missed appointments and their slots.
    without = plan(plain(LOSSES))
    assert result.summary.still_waiting["regular"] == pytest.approx(without.summary.still_waiting["regular"], rel=0.02)
    assert mean_wait(result) == pytest.approx(mean_wait(without), rel=0.02)


def test_slots_are_for_first_visits():
    result = plan(EXPORTS / "new_and_follow_up.csv")
    assert result.to_dict()["settings"]["capacity"] == 283 and mean_wait(result) == pytest.approx(36, rel=0.15)


@pytest.mark.parametrize("visits", [("New", "Follow-up"), None])
def test_follow_ups_change_nothing(visits):
    with_them = plan(Layout(visits=visits).table(record_of(NO_LOSSES)))
    pd.testing.assert_frame_equal(with_them.summary, plan(plain()).summary)


@pytest.mark.parametrize("as_counts", [False, True])
def test_those_waiting_are_asked_for_and_then_count_as_referrals(as_counts):
    table, options = plain(), {"list_target": "92%@18w", "futures": 20}
    seen, waiting = table[table.date_seen.notna()], table[table.date_seen.isna() & table.date_removed.isna()]
    assert "those still waiting seem to be missing" in str(error_of(slotwise.size, seen, **options))
    backlog = waiting.priority.value_counts().to_dict() if as_counts else waiting.iloc[:, :3]
    whole, joined = slotwise.size(table, **options).to_dict(), slotwise.size(seen, backlog=backlog, **options).to_dict()
    assert joined["backlog"] == len(waiting)
    assert joined["size"]["recommended"] == pytest.approx(whole["size"]["recommended"], rel=0.07)


def test_a_clinic_with_nobody_waiting_is_not_asked_for_them():
    assert facts(plain(Clinic(referrals=3, slots=12, start_with=0, missed=0, cancelled=0)))["backlog"] == 0


@pytest.mark.parametrize(
    ("run", "name", "cause"),
    [
        (plan, "a_few_weeks_seen.csv", "chosen by the date seen"),
        (plan, "nobody_seen.csv", "shows nobody seen in the last year. Give the clinic's slots"),
        (slotwise.fit, "header_only.csv", "has no referrals"),
    ],
)
def test_what_a_file_lacks_is_named(run, name, cause):
    assert cause in str(error_of(run, EXPORTS / name))


def two_lists():
    lists = {"ENT": Clinic(3, 2, 300, 0, 0, seed=4), "Skin": Clinic(3, 9, 0, 0, 0, seed=5)}
    parts = [plain(clinic).assign(specialty=name) for name, clinic in lists.items()]
    return pd.concat(parts, ignore_index=True).drop(columns="referral_id")


def test_two_lists_in_one_file_are_named_and_booking_in_turn_is_not_advised():
    result = plan(two_lists())
    assert any("'specialty' was not used" in note and "with 'Skin' 0" in note for note in result.notes)
    assert "book in turn" not in set(result.levers.lever)
    assert facts(two_lists(), where="specialty=ENT")["fit"]["out_of_turn"] < 0.05


@pytest.mark.parametrize("seed", range(5))
def test_columns_that_change_nothing_bring_no_word(seed):
    rng, table = random.Random(seed), plain()
    table["status"] = rng.choices(["NHS", "Private"], k=len(table))
    table["doctor"] = [date and rng.choice("ABCDEFG") for date in table.date_seen]
    table["year seen"] = [date and date.year for date in table.date_seen]
    table["clinic"] = rng.choices([f"Clinic {number}" for number in range(30)], k=len(table))
    table["removal reason"] = [date and rng.choice(["Died", "Moved", "Better"]) for date in table.date_removed]
    assert plan(table).notes == plan(plain()).notes


@pytest.mark.parametrize(("per_referral", "sign"), [(True, "passed over"), (False, "followed by another row")])
def test_a_status_under_an_unknown_name_is_found_by_what_it_does(per_referral, sign):
    layout = Layout(tuple("KLMNOP"), per_referral=per_referral, dates_removals=not per_referral, with_follow_ups=False)
    table = layout.table(record_of(LOSSES)).rename(columns={"status": "Kennung"})
    question = error_of(plan, table).questions[0]
    assert sign in question.question and question.choices[0].settings == {"status_column": "Kennung"}


def test_a_list_that_nobody_is_removed_from_is_doubted():
    notes = plan(plain(Clinic(5, 5, 50, 0, 0, removal=0.004)).drop(columns="date_removed")).notes
    assert any("shows no removals" in note for note in notes)


def test_an_empty_column_is_not_the_date_seen():
    assert "'FirstTreatment' was read as the date seen" in slotwise.fit(EXPORTS / "empty_column.csv").notes[0]


def test_an_id_is_not_a_count():
    found = facts(EXPORTS / "long_ids.csv", capacity=300)
    assert (found["referrals"], found["settings"]["priorities"]) == (271, ["STAT", "URGENT", "ROUTINE", "ELECTIVE"])


def test_swapped_dates_do_not_lengthen_the_history():
    (question,) = error_of(plan, EXPORTS / "swapped_dates.csv", capacity=1500).questions
    result = plan(EXPORTS / "swapped_dates.csv", capacity=1500, **question.choices[0].settings)
    assert result.to_dict()["horizon"]["start"] == "2025-04-01" and "look swapped" in result.notes[0]


def test_a_total_stands_for_its_parts():
    found = slotwise.size(TABLES / "several_waiting_columns.csv", list_target="70%@4w", futures=20).to_dict()
    assert found["backlog"] == 669


def test_a_question_never_becomes_a_note():
    table = pd.read_csv(TABLES / "several_waiting_columns.csv")[
        ["month", "referrals", "seen", "waiting_0m", "waiting_1m"]
    ].head(4)
    assert error_of(slotwise.size, table, list_target="70%@4w").questions[0].setting == "waiting_column"
    assert error_of(plan, table, capacity=1200, backlog=5).questions[0].setting == "waiting_column"


@pytest.mark.parametrize(("name", "slots"), [("moved_to_admitted.csv", 1209), ("no_seen_column.csv", 1222)])
@pytest.mark.parametrize("run", [plan, slotwise.fit])
def test_removals_may_include_those_seen(run, name, slots):
    (question,) = error_of(run, TABLES / name).questions
    assert "do these removals include those seen?" in question.question and not question.favoured
    assert run(TABLES / name, **question.choices[0].settings).to_dict()["fit"]["slots"] == slots


def test_new_beside_completed_and_incomplete_is_the_referrals():
    result, table = (
        slotwise.fit(TABLES / "completed_incomplete_new.csv"),
        pd.read_csv(TABLES / "completed_incomplete_new.csv"),
    )
    assert (
        result.flows[["referrals", "seen", "waiting"]].to_numpy().tolist()
        == table[["New", "Completed", "Incomplete"]][1:].to_numpy().tolist()
    )
    assert "'Completed' as the number seen, 'Incomplete' as the number waiting" in result.notes[0]


@pytest.mark.parametrize("answer", [(), ("--where", "type=Referrals")])
def test_a_long_table_is_fitted_from_its_three_measures(command, answer):
    assert command("fit", TABLES / "long_flows.csv", *answer)[0] == 0
    sums = pd.read_csv(TABLES / "long_flows.csv").pivot_table("value", "period", "type", "sum")
    flows = pd.read_csv("slotwise-fit/flows.csv")[["referrals", "seen", "waiting"]]
    assert flows.to_numpy().tolist() == sums[["Referrals", "Complete", "Incomplete"]][1:].to_numpy().tolist()


@pytest.mark.parametrize(
    ("name", "waiting"),
    [("list_with_total.csv", 1000), ("list_with_subtotals.csv", 600), ("list_two_row_header.xlsx", 246)],
)
def test_a_list_in_bands_is_counted_once_and_whole(name, waiting):
    assert facts(TABLES / "history.csv", capacity=1300, backlog=TABLES / name)["backlog"] == waiting


def test_long_waiters_alone_are_not_the_list(command):
    status, text = command(
        "plan", TABLES / "history.csv", "--capacity", 1300, "--backlog", TABLES / "list_of_long_waiters.csv"
    )
    assert status == 2 and "under 18 weeks are missing" in text and "slotwise plan" not in text
    table = pd.read_csv(TABLES / "no_seen_column.csv").drop(columns="total waiting list")
    table = table.rename(columns={"18+": "over 18 weeks", "52+": "over 52 weeks"})
    assert "under 18 weeks are missing" in str(error_of(plan, table, capacity=1300))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Triage Status", ["Completed", "Pending"]),
        ("Imaging", ["Completed", "Awaiting", "Cancelled"]),
        ("Follow Up", ["Y", "N"]),
        ("New to GP", ["Y", "N"]),
        ("DNA test", ["Y", "N"]),
        ("patient_type", ["New", "Returning"]),
        ("group", ["N", "R"]),
        ("Reason for referral", ["Pain", "New lump", "Medication review"]),
    ],
)
def test_words_about_something_else_are_not_taken_for_a_status(name, cells):
    table = plain().assign(**{name: random.Random(0).choices(cells, k=len(plain()))})
    result, without = plan(table), plan(plain())
    assert result.summary.equals(without.summary) and result.notes == without.notes


@pytest.mark.parametrize(
    ("name", "gone", "seen", "waiting"),
    [
        ("Removal Reason", "Moved house", "", ""),
        ("Date of Death", "2025-06-01", "", ""),
        ("On Waiting List", "N", "N", "Y"),
        ("Deleted", "1", "0", "0"),
        ("Triage Decision", "Reject", "Accept", "Accept"),
    ],
)
def test_other_columns_may_say_who_has_left(name, gone, seen, waiting):
    table = plain()
    table[name] = [gone if row.date_removed else seen if row.date_seen else waiting for row in table.itertuples()]
    table = table.drop(columns="date_removed")
    assert facts(table)["backlog"] == record_of(NO_LOSSES).waiting
    unseen = table[table.date_seen.isna()].drop(columns="date_seen")
    assert facts(table.iloc[:, :3], capacity=1300, backlog=unseen)["backlog"] == record_of(NO_LOSSES).waiting


def test_a_column_of_dates_may_say_who_has_left():
    table = plain().rename(columns={"date_removed": "Erledigt"})
    assert facts(table, **error_of(plan, table).questions[0].choices[0].settings) == facts(
        table, removed_column="Erledigt"
    )


def test_an_appointment_given_twice_counts_once():
    table = Layout().table(record_of(LOSSES))
    assert facts(pd.concat([table, table]))["fit"] == facts(table)["fit"]


def test_missed_appointments_do_not_hide_that_those_waiting_are_missing():
    table = Layout(says_who_waits=False).table(record_of(LOSSES))
    table = table[table.appointment_date.between("2024-06", "2025-12-31")]
    cause = str(error_of(plan, table, means=["DNA=waiting", "Cancelled=waiting"], as_of="2025-12-31"))
    assert "those still waiting seem to be missing" in cause


def test_a_list_of_long_waiters_by_name_is_not_the_list():
    history, table = plain().iloc[:, :3], plain()
    old = table[table.date_seen.isna() & (table.referral_date.astype(str) < "2025-09")].iloc[:, :3]
    (question,) = error_of(plan, history, capacity=1300, backlog=old).questions
    assert "are missing" in question.question
    assert facts(history, capacity=1300, backlog=old, **question.choices[0].settings)["backlog"] == len(old)


def test_one_mistyped_date_does_not_move_the_day_of_the_export():
    table = plain()
    table.loc[5, ["referral_date", "date_seen"]] = [table.referral_date.max().replace(year=2026, month=5), None]
    assert error_of(plan, table).questions[0].choices[0].settings == {"as_of": "2025-12-31"}


def test_a_late_date_among_referrals_alone_leaves_a_gap_and_no_question():
    table = plain().iloc[:, :3].copy()
    table.loc[5, "referral_date"] = table.referral_date.max().replace(year=2026, month=5)
    assert any("that gap counts as missing" in note for note in plan(table, capacity=1300).notes)


def test_rows_of_zeros_for_months_to_come_are_not_taken_for_a_fall_in_demand():
    table = pd.DataFrame({"month": pd.period_range("2024-01", "2026-12", freq="M").astype(str), "referrals": 100})
    table.loc[30:, "referrals"] = 0
    (question,) = error_of(plan, table, capacity=1300).questions
    assert question.choices[0].settings == {"as_of": "2026-06-30"}
    answered = plan(table, capacity=1300, **question.choices[0].settings)
    pd.testing.assert_frame_equal(answered.summary, plan(table[:30], capacity=1300).summary)


@pytest.mark.parametrize("id_", ["UNKNOWN", "1.23450E+11"])
def test_an_id_that_many_share_links_nobody(id_):
    table = plain()
    table.loc[::2, "referral_id"] = id_
    assert facts(table)["referrals"] == len(table)


def test_a_value_that_nobody_seen_has_is_named():
    table = plain().assign(decision="See in clinic")
    table.loc[table.index[table.date_seen.isna()][-200::4], "decision"] = "Advice only"
    assert any("nobody with 'Advice only' has been seen" in note for note in plan(table).notes)


def test_a_late_removal_does_not_hide_that_those_waiting_are_missing():
    table = plain()[lambda table: table.date_seen.notna() | table.date_removed.notna()]
    table.loc[table.index[-40], ["date_seen", "date_removed"]] = [
        None,
        record_of(NO_LOSSES).last_day.replace(year=2026),
    ]
    assert "those still waiting seem to be missing" in str(error_of(plan, table))


def test_an_export_given_as_the_list_is_read_as_of_the_same_day():
    options = {"as_of": "2025-06-30", "start": "2026-01-01"}
    assert facts(plain(), backlog=plain(), **options)["backlog"] == facts(plain(), **options)["backlog"]


def test_no_date_yet_may_be_written_in_words():
    assert facts(plain().fillna({"date_seen": "TBC"}))["backlog"] == record_of(NO_LOSSES).waiting


def monthly():
    return pd.read_csv(TABLES / "several_waiting_columns.csv").iloc[:, :4]


@pytest.mark.parametrize(
    "columns",
    [
        lambda table: {"New attendances": table.seen, "Follow-up attendances": 7, "Total attendances": table.seen + 7},
        lambda table: {"Seen YTD": table.groupby(table.month.str[:4]).seen.cumsum()},
        lambda table: {"seen": table.seen, "Not attended": 9, "Waiting at start": 600, "Follow-up waiting list": 50},
    ],
)
def test_a_table_is_read_for_each_months_first_visits(columns):
    table = monthly().drop(columns="seen").assign(**columns(monthly()))
    assert facts(table)["fit"] == facts(monthly())["fit"]


def test_a_count_of_removals_is_no_tick_box():
    table = monthly().assign(removed=[0, 1, 3] * 8)
    assert facts(TABLES / "history.csv", capacity=1300, backlog=table)["backlog"] == 669


def test_months_still_to_come_are_not_months_without_referrals():
    table = pd.concat([monthly(), pd.DataFrame({"month": ["2026-01", "2026-02"]})]).fillna(0)
    (question,) = error_of(plan, table).questions
    assert facts(table, **question.choices[0].settings)["fit"] == facts(monthly())["fit"]


def test_slots_are_counted_from_the_first_appointment():
    routine = plain()[lambda table: (table.priority == "Routine") & (table.referral_date.astype(str) >= "2025")]
    seen = routine.date_seen.dropna()
    fit = facts(routine)["fit"]
    since = pd.Timestamp(fit["slots_since"]).date()
    assert seen.min() <= since
    assert fit["slots"] == round(261 * (seen >= since).sum() / len(pd.bdate_range(since, "2025-12-31")))

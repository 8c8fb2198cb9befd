"""Publishers' layouts and lists of codes: those that come with slotwise, and a user's own."""

import re
import shutil

import pandas as pd
import pytest
from answering import patients, refusal
from counted_clinic import counted_clinic, facts_read, is_whole
from support import ROOT
from synthetic_publications import FUNCTIONS, phs_lists, rtt_clinics, write_phs_files, write_rtt_extracts

import slotwise
from slotwise import SlotwiseError
from slotwise.reading.formats import line_filter
from slotwise.reading.sources import several

CODES = ROOT / "tests" / "faults" / "codes"
MONTHS = 8
ONE_TRUST = "Provider Org Code=RX1"
A_SCOTTISH_LIST = {"HBT": "S08000002", "PatientType": "New Outpatient", "Specialty": "A7"}


@pytest.fixture(scope="module")
def extracts(tmp_path_factory):
    write_rtt_extracts(folder := tmp_path_factory.mktemp("rtt"), MONTHS)
    return folder


@pytest.fixture(scope="module")
def scotland(tmp_path_factory):
    write_phs_files(folder := tmp_path_factory.mktemp("phs"))
    return folder


def test_one_list_from_the_rtt_extracts(extracts):
    clinic = rtt_clinics(MONTHS)["RX1", "C_101"]
    found = facts_read(extracts, where=[ONE_TRUST, "Treatment Function Name=urology service"])
    assert is_whole(found, clinic) and found.over_18_weeks == clinic["over 18 weeks"].iloc[-1]


@pytest.mark.parametrize("more", [[], ["Treatment Function Code=C_999"]])
def test_a_trusts_total_is_counted_once(extracts, more):
    whole = sum(rtt_clinics(MONTHS)["RX1", function].drop(columns="month") for function in FUNCTIONS)
    found = facts_read(extracts, where=[ONE_TRUST, *more])
    assert is_whole(found, whole) and ("Treatment Function Name" in found.notes) == (not more)


def test_by_makes_a_list_of_each_specialty_and_reads_each_file_once(extracts, monkeypatch):
    read, usual = [], several.read_table
    monkeypatch.setattr(several, "read_table", lambda file, *rest: read.append(file) or usual(file, *rest))
    lists = slotwise.plan(extracts, where=ONE_TRUST, by="Treatment Function Name", futures=20).to_dict()["lists"]
    true = {name: rtt_clinics(MONTHS)["RX1", code].waiting.iloc[-1] for code, name in FUNCTIONS.items()}
    assert {one["list"]: one["waiting"] for one in lists} == true and len(read) == MONTHS


def test_one_months_extract_gives_its_list_and_says_why_it_gives_no_slots(extracts):
    january, where = extracts / "RTT-January-2023-full-extract.csv", [ONE_TRUST, "Treatment Function Code=C_101"]
    with pytest.raises(SlotwiseError, match="beside the list's size on 3 dates or more"):
        slotwise.plan(january, where=where)
    found = slotwise.plan(january, where=where, capacity=2400, futures=20).to_dict()
    assert found["backlog"] == rtt_clinics(MONTHS)["RX1", "C_101"].waiting[0]


def test_an_extract_saved_again_by_a_spreadsheet(extracts, tmp_path):
    for path in extracts.iterdir():
        text = pd.read_csv(path, dtype=str).to_csv(sep=";", index=False)
        (tmp_path / path.name).write_text(f"Referral to treatment\n\n{text}", encoding="utf-16")
    found = facts_read(tmp_path, where=[ONE_TRUST, "Treatment Function Code=C_101"])
    assert is_whole(found, rtt_clinics(MONTHS)["RX1", "C_101"])


def test_a_month_that_was_downloaded_twice_counts_once(extracts, tmp_path):
    shutil.copy(next(extracts.iterdir()), tmp_path / "again.csv")
    found = facts_read([extracts, tmp_path], where=[ONE_TRUST, "Treatment Function Code=C_101"])
    assert is_whole(found, rtt_clinics(MONTHS)["RX1", "C_101"])


@pytest.mark.parametrize("seen", ["completed", "completed_in_bands", "additions"])
def test_scotlands_list_is_joined_to_any_file_of_those_seen(scotland, seen):
    clinic = phs_lists()[tuple(A_SCOTTISH_LIST.values())]
    found = facts_read([scotland / "ongoing.csv", scotland / f"{seen}.csv"], where=A_SCOTTISH_LIST)
    assert (found.seen, found.waiting) == (clinic.seen.tolist(), clinic.waiting.tolist())
    assert found.over_18_weeks == clinic["over 18 weeks"].iloc[-1]
    assert (
        found.referrals == (clinic.referrals if seen == "additions" else (clinic.referrals - clinic.removed)[1:]).sum()
    )


def test_scotlands_totals_are_never_added_to_their_parts(scotland):
    paths = [scotland / "ongoing.csv", scotland / "completed.csv"]
    assert refusal(paths).questions[0].question.count("lists of different kinds") == 1
    true = {names: own.waiting.iloc[-1] for names, own in phs_lists().items() if names[1] == "New Outpatient"}
    assert facts_read(paths, where="PatientType=New Outpatient").waiting[-1] == sum(true.values())
    lists = slotwise.plan(paths, where="PatientType=New Outpatient", by="HBT,Specialty", futures=20).to_dict()["lists"]
    assert sorted(one["waiting"] for one in lists) == sorted(true.values())


def test_the_waits_of_those_seen_are_never_taken_for_the_list(scotland):
    assert "counts neither the referrals nor the list" in str(refusal(scotland / "completed_in_bands.csv"))


@pytest.fixture
def own_layout(write):
    """The manual's example."""
    text = (ROOT / "docs" / "reference" / "layouts.md").read_text(encoding="utf-8")
    return write(re.search(r"```toml\n(.*?)```", text, re.S)[1], "region.layout.toml")


def test_a_user_can_add_a_layout(own_layout, write):
    clinic = counted_clinic()
    lines = {"L1": clinic.referrals, "L2": clinic.seen - 70, "L3": 70, "L7": clinic.waiting, "L8": 55}
    table = pd.DataFrame({"Return month": clinic.month, **lines}).melt(
        "Return month", var_name="Line", value_name="Figure"
    )
    both = pd.concat(table.assign(Hospital="A", Service=service) for service in ("ENT", "ALL"))
    path = write(both.to_csv(index=False))
    assert is_whole(facts_read([path, own_layout]), clinic) and is_whole(facts_read(path.parent), clinic)


def test_a_user_can_add_codes(own_layout, write):
    rows = ["2025-01-06,2025-01-20,A", "2025-01-07,2025-01-21,A", "2025-01-28,,W"]
    path = write("\n".join(["referral_date,appointment_date,Outcome code", *rows]))
    assert patients([path, own_layout])[0].activity.is_waiting.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("layout", "says"),
    [
        ("name = ", "cannot be read as a layout"),
        ('name = "x"\n[[tables]]\nperiod = "m"\ncovers = "month"\nsen = {column = "a"}', "did you mean 'seen'"),
        ('name = "x"\n[[tables]]\nperiod = "m"\ncovers = "month"\nseen = {column = "a"}', "fits none of the files"),
        ('name = "x"\n[[code_lists]]\nrole = "status"\nnames = ["a"]\ncodes = {1 = "came"}', "'came' is not one of"),
    ],
)
def test_a_faulty_layout_is_named(write, layout, says):
    assert says in str(refusal([write("month,referrals\n2025-01,4\n"), write(layout, "a.layout.toml")]))


@pytest.mark.parametrize("name", ["clean", "first_attendance_5", "consultation_type"])
def test_follow_ups_and_administrative_events_are_no_referrals(name):
    assert patients(CODES / f"{name}.csv.gz")[0].total == 1829


@pytest.mark.parametrize("name", ["clean", "service_request_priority", "short_names"])
def test_the_nhs_priority_runs_from_3_down_under_any_of_its_names(name):
    assert patients(CODES / f"{name}.csv.gz")[2].names == ("3", "2", "1")


def test_the_dictionarys_own_labels_are_known():
    assert patients(CODES / "priority_words.csv.gz")[2].names[1:] == ("Urgent", "Routine")


def test_a_stray_priority_is_asked_about_and_leaves_the_order_alone():
    (question,) = refusal(CODES / "priority_9.csv.gz").questions
    assert "It also has '9'" in question.question
    assert {one.settings["priorities"].replace("9", "").replace(",", "") for one in question.choices} == {"321"}


@pytest.mark.parametrize("column", ["ATTENDED OR DID NOT ATTEND CODE", "FIRST ATTENDANCE CODE"])
def test_stray_values_are_asked_about_and_leave_the_other_codes_known(column):
    table = pd.read_csv(CODES / "clean.csv.gz", dtype=str)
    table.loc[table.index % 20 == 3, column] = "Z"
    with pytest.raises(SlotwiseError) as caught:
        facts_read(table)
    assert caught.value.questions[0].about == (column, "Z")
    assert all("what does" not in one.question for one in caught.value.questions[1:])


def test_a_plain_priority_column_is_not_taken_for_the_nhs_field():
    table = pd.read_csv(CODES / "clean.csv.gz", dtype=str).rename(columns={"PRIORITY TYPE CODE": "Priority"})
    assert patients(table.assign(Priority=table.Priority.map({"1": "3", "2": "2", "3": "1"})))[2].names == (
        "1",
        "2",
        "3",
    )


@pytest.mark.parametrize(("right", "slip"), [("L7", "L77"), ("L3", "L33"), ("ALL", "TOTAL")])
def test_a_value_that_no_row_has_is_not_read_as_nobody(own_layout, write, right, slip):
    rows = [f"2025-01,A,{service},{line},9" for service in ("ENT", "ALL") for line in ("L1", "L2", "L3", "L7")]
    path = write("\n".join(["Return month,Hospital,Service,Line,Figure", *rows]))
    own_layout.write_text(own_layout.read_text().replace(f'"{right}"', f'"{slip}"'))
    assert f"The layout names '{slip}'" in str(refusal([path, own_layout]))


def test_an_extract_cut_down_to_the_list_has_no_referrals_of_nil(extracts):
    table = pd.concat(pd.read_csv(path, dtype=str) for path in extracts.iterdir())
    assert "counts only the list" in str(refusal(table[table["RTT Part Type"] == "Part_2"].reset_index(drop=True)))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_dropping_lines_early_changes_nothing(extracts, tmp_path, monkeypatch, ending):
    for path in extracts.iterdir():
        (tmp_path / path.name).write_text(path.read_text().replace("EAST", "ÉAST"), "cp1252", newline=ending)
    filters = [["Provider Org Name=éast synthetic trust"], [ONE_TRUST, "Treatment Function Name=Total"]]
    slowly = [facts_read(tmp_path, where=where) for where in filters]
    monkeypatch.setattr(line_filter, "LEAST_BYTES", 0)
    monkeypatch.setattr(line_filter, "BLOCK_BYTES", 5000)
    assert [facts_read(tmp_path, where=where) for where in filters] == slowly
    assert "It has 'RX1', 'RX2'" in str(refusal(tmp_path, where="Provider Org Code=RX3"))


def test_a_bad_row_keeps_its_number_when_lines_are_dropped(extracts, tmp_path, monkeypatch):
    monkeypatch.setattr(line_filter, "LEAST_BYTES", 0)
    table = pd.read_csv(next(extracts.iterdir()), dtype=str)
    row = table.index[(table["Provider Org Code"] == "RX2") & (table["RTT Part Type"] == "Part_3")][1]
    table.loc[row, "Total All"] = "lots"
    table.to_csv(tmp_path / "one.csv", index=False)
    assert f"row {row + 2}: 'lots'" in str(refusal(tmp_path / "one.csv", where="Provider Org Code=RX2"))

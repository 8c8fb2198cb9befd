"""Synthetic files in forms met in public ones, each of which was once misread or refused."""

import json
from pathlib import Path

import pytest
from answering import after_asking, by_date, days_waited, pasted, patients, refusal

FILES = Path(__file__).parent.parent / "faults" / "files"
HISTORY = FILES / "history.csv"


@pytest.mark.parametrize(
    ("name", "asked", "total", "interval", "first"),
    [
        ("uneven_sites.csv", [], 1500, "month", "2025-01-01"),
        ("year_to_date.csv", ["counts"], 3636, "month", "2023-01-01"),
        ("three_months.csv", [], 640, "month", "2025-09-01"),
        ("merged_dates.xlsx", [], 140, "day", "2026-01-05"),
        ("d1904_general.xlsx", [], 140, "day", "2026-01-05"),
        ("blank_far.xlsx", [], 140, "day", "2026-01-05"),
        ("maxts.parquet", [], 140, "day", "2026-01-05"),
        ("period.parquet", [], 1200, "month", "2025-01-01"),
        ("year_and_month.csv", [], 7200, "month", "2023-01-01"),
        ("quarters.csv", [], 7200, "month", "2023-01-01"),
        ("footnotes.csv", [], 7200, "month", "2023-01-01"),
        ("zipped.csv.zip", [], 7200, "month", "2023-01-01"),
        ("months_across.csv", [], 3000, "month", "2025-01-01"),
        ("meses.csv", [], 144, "month", "2025-01-01"),
        ("triage_colours.csv", ["priority_columns"], 6501, "month", "2023-01-01"),
        ("measures.csv", [], 2600, "month", "2024-12-01"),
        ("blank_priority.csv", [], 40, "day", "2026-01-05"),
    ],
)
def test_the_right_count_is_read(name, asked, total, interval, first):
    settings, (referrals, _, _) = after_asking(FILES / name)
    assert settings == asked
    assert (referrals.counts.sum(), referrals.interval, min(by_date(referrals))) == (total, interval, first)


@pytest.mark.parametrize(
    ("name", "remedy", "total"),
    [
        ("year_to_date.csv", "--counts running", "3,636"),
        ("triage_colours.csv", "--priority-columns triagem_vermelha,triagem_amarela,triagem_verde", "6,501"),
    ],
)
def test_the_printed_command_gets_the_right_count(command, name, remedy, total):
    status, text = command("solve", FILES / name, "--capacity", 7000)
    assert status == 2 and remedy in text and "--skip-bad-rows" not in text
    status, text = command(*pasted(text))
    assert status == 0 and f"Referrals  {total}," in text


@pytest.mark.parametrize(
    ("name", "cause"),
    [("censuses.csv", "sizes of a waiting list, not referrals"), ("financial_years.csv", "too coarse")],
)
def test_what_cannot_be_planned_from_is_refused(name, cause):
    error = refusal(FILES / name)
    assert cause in str(error) and not error.questions


def test_the_refused_censuses_serve_as_the_backlog():
    assert len(days_waited(patients(HISTORY, backlog=FILES / "censuses.csv")[1], "2026-01-01")) == 544


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        ("nhs_codes.csv", {"3": 20, "2": 40, "1": 140}),
        ("shift_jis.csv", {"緊急": 200, "準緊急": 200, "通常": 200}),
        ("blank_priority.csv", {"all": 40}),
    ],
)
def test_classes_come_in_their_order(name, classes):
    referrals, _, found = patients(FILES / name)
    assert found.names == tuple(classes) and referrals.by_label() == classes


def test_swapped_days_are_warned_of():
    assert "day and month look swapped" in patients(FILES / "swapped_days.csv")[0].notes[0]


def test_a_merged_site_is_filtered():
    assert patients(FILES / "merged_site.xlsx", where="clinic=Eye")[0].counts.sum() == 140


def test_a_list_in_bands_is_dated():
    waits = days_waited(patients(HISTORY, backlog=FILES / "list_in_bands.csv")[1], "2025-12-31")
    assert (len(waits), sum(wait > 365 / 2 for wait in waits)) == (800, 300)


def test_those_removed_no_longer_wait():
    assert len(days_waited(patients(HISTORY, backlog=FILES / "list_with_removals.csv")[1], "2026-01-01")) == 40


def test_a_list_with_two_dates_is_dated_by_its_listing():
    backlog = patients(HISTORY, backlog=FILES / "list_two_dates.csv")[1]
    assert (backlog.counts.sum(), backlog.columns["date"], min(by_date(backlog))) == (176, "Listed", "2025-09-01")


def test_a_filter_that_the_list_cannot_take_stops_the_run(command):
    options = ["--capacity", 200, "--where", "specialty=ENT", "--backlog", FILES / "list_by_service.csv", "--out", "o"]
    status, text = command("solve", FILES / "by_specialty.csv", *options)
    assert status == 2 and "--backlog-option where=service=ENT" in text
    assert command(*pasted(text))[0] == 0
    assert json.loads(Path("o/summary.json").read_text())["backlog"] == 20

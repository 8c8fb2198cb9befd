"""Stored fits, plans in force and timetables, which every later release must take. Never regenerate tests/stored."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT
from test_compatibility import paths

import slotwise

STORED = ROOT / "tests" / "stored" / "1" / "ongoing"
INTERFACE = json.loads((STORED / "interface.json").read_text())


def test_exports_remain():
    assert all(callable(getattr(slotwise, name)) for name in INTERFACE["exports"])


@pytest.mark.parametrize("run", INTERFACE["runs"])
def test_a_stored_runs_settings_give_the_same_files_keys_and_columns(run, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    stored = json.loads((STORED / run / "summary.json").read_text())
    getattr(slotwise, stored["command"])(stored["source"], **stored["settings"] | {"out": tmp_path})
    assert paths(stored) <= paths(json.loads((tmp_path / "summary.json").read_text()))
    for file, columns in INTERFACE["runs"][run].items():
        assert (tmp_path / file).exists() and (not columns or set(columns) <= set(pd.read_csv(tmp_path / file)))
    if run == "sessions_review":
        ids = [
            set(re.findall("UID:.*", (folder / "sessions.ics").read_text()))
            for folder in (STORED / "sessions", tmp_path)
        ]
        assert ids[0] and ids[0] <= ids[1]


def test_a_stored_fit_is_a_config():
    history = pd.read_csv(STORED / "synthetic_list.csv")[["month", "referrals"]]
    found = slotwise.plan(history, config=STORED / "fit" / "settings.yaml", futures=20).to_dict()
    fit = json.loads((STORED / "fit" / "summary.json").read_text())["fit"]
    assert (found["backlog"], found["settings"]["removal"]) == (fit["waiting"], fit["removal"])


def test_a_stored_run_on_appointments_is_repeated_by_its_settings(monkeypatch):
    monkeypatch.chdir(STORED.parent / "appointments")
    stored = json.loads(Path("summary.json").read_text())
    found = slotwise.plan(stored["source"], **stored["settings"]).to_dict()
    assert paths(stored) <= paths(found) and found["rows"] == stored["rows"]
    fitted = slotwise.plan(stored["source"], config="settings.yaml", futures=20).to_dict()
    assert (fitted["backlog"], fitted["settings"]["no_show"]) == (stored["backlog"], stored["fit"]["no_show"])


def test_a_stored_plan_by_person_is_reviewed_with_its_leave_and_its_events(monkeypatch):
    monkeypatch.chdir(STORED.parent / "people")
    stored = json.loads(Path("plan/summary.json").read_text())
    review = {"current": "plan/capacity.csv", "today": "2027-01-11", "out": None}
    result = slotwise.plan(stored["source"], **stored["settings"] | review)
    sessions, leave = (pd.read_csv(f"plan/{name}.csv") for name in ("sessions", "leave"))
    assert result.sessions.event_id.tolist() == sessions.event_id.tolist() and set(sessions) <= set(result.sessions)
    assert result.leave.query("current == 1").week.astype(str).tolist() == leave.query("plan == 1").week.tolist()


def test_a_stored_diary_keeps_its_calendar_and_its_overbooking(monkeypatch):
    monkeypatch.chdir(STORED.parent / "people")
    stored, diary = json.loads(Path("book/summary.json").read_text()), pd.read_csv("book/diary.csv", dtype=str)
    options = stored["settings"] | {"out": None, "diary": diary}
    result = slotwise.book(stored["source"], **options)
    assert result.diary.astype(str)[diary.columns].fillna("").equals(diary.fillna(""))
    assert paths(stored) <= paths(result.to_dict())
    assert all(
        set(pd.read_csv(f"book/{name}.csv")) <= set(getattr(result, name)) for name in ("record", "wanted_slots")
    )
    with pytest.raises(slotwise.SlotwiseError, match="closed on 2027-03-04..2027-03-05"):
        slotwise.book(stored["source"], **options | {"closed": []})


@pytest.mark.parametrize("run", ["plan", "size", "backtest", "fit"])
def test_a_stored_run_with_follow_ups_keeps_its_keys_and_columns(run, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED.parent / "follow_ups")
    stored = json.loads(Path(run, "summary.json").read_text())
    found = getattr(slotwise, run)(stored["source"], **stored["settings"] | {"out": tmp_path})
    assert paths(stored) <= paths(found.to_dict())
    assert all(set(pd.read_csv(file)) <= set(pd.read_csv(tmp_path / file.name)) for file in Path(run).glob("*.csv"))


def test_a_stored_fit_brings_its_follow_ups():
    folder = STORED.parent / "follow_ups"
    history = pd.read_csv(folder / "synthetic_visits.csv").drop_duplicates("referral_id")[["referral_date", "priority"]]
    found = slotwise.plan(history, config=folder / "fit" / "settings.yaml", futures=20).to_dict()["follow_ups"]
    assert found["returns"] == json.loads((folder / "fit" / "summary.json").read_text())["fit"]["follow_ups"]["returns"]


@pytest.mark.parametrize("run", ["plan", "size"])
def test_a_stored_run_of_many_lists_keeps_its_keys_and_columns(run, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED.parent / "lists")
    stored = json.loads(Path(run, "summary.json").read_text())
    found = getattr(slotwise, run)(stored["source"], config="hospital.yaml", out=tmp_path)
    assert isinstance(found, slotwise.ListsResult) and paths(stored) <= paths(found.to_dict())
    assert all(set(pd.read_csv(file)) <= set(pd.read_csv(tmp_path / file.name)) for file in Path(run).glob("*.csv"))
    assert all((tmp_path / row["folder"] / "report.html").is_file() for row in stored["lists"])


def test_a_stored_headline_keeps_its_keys_and_levers(monkeypatch):
    monkeypatch.chdir(STORED.parent)
    stored, levers = json.loads(Path("headline/summary.json").read_text()), pd.read_csv("headline/levers.csv")
    found = slotwise.plan(stored["source"], **stored["settings"] | {"out": None})
    assert paths(stored) <= paths(found.to_dict()) and isinstance(found.to_dict()["headline"], str)
    assert set(levers) <= set(found.levers) and set(levers.lever) <= set(found.levers.lever)


def test_a_stored_fit_brings_its_chances_by_wait_and_its_early_removals():
    folder = STORED.parent / "by_wait"
    history, stored = pd.read_csv(folder / "export.csv"), json.loads((folder / "summary.json").read_text())
    result = slotwise.plan(history[["month", "referrals"]], config=folder / "settings.yaml", futures=20, flex=0)
    first = result.trajectory.iloc[0]
    assert first.over_52_weeks == pytest.approx(history["over 12 months"].iloc[-1], rel=0.15)
    assert first.removed > stored["fit"]["early_removal"] * first.referrals > 100
    assert paths(stored) <= paths(slotwise.fit(history).to_dict())

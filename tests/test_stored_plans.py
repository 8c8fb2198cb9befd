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

"""The command's files, messages and exit status."""

import datetime as dt
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import yaml
from python_calamine import CalamineWorkbook
from support import read_rows

from slotwise.report import run_report
from slotwise.settings.option import COMMANDS
from slotwise.settings.settings import Settings

LIST = "Patient ID,Date,Priority\n007,2027-01-04,urgent\n008,2027-01-04,routine\n009,2027-01-05,routine\n"


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_prints_what_it_understood(command, write):
    status, text = command("solve", write(LIST), "--capacity", 2)
    assert status == 0
    for part in ("date: Date; priority: Priority; id: Patient ID", "3, 2027-01-04 to 2027-01-05", "2 working days"):
        assert part in text
    assert "urgent: 1 (weight 100), routine: 2 (weight 1)" in text and "3 referrals for 2 slots (150%)" in text


def test_users_text_never_becomes_a_formula(command, write, tmp_path):
    text = LIST.replace("Patient ID", "@id").replace("008", "=1+1").replace("routine", "+[red]SUM(A1)")
    options = ["--priorities", "urgent,+[red]SUM(A1)", "--id-column", "@id", "--name", "=NOW()", "--out", "o"]
    status, printed = command("solve", write(text), "--capacity", 4, *options)
    assert status == 0 and "+[red]SUM(A1)" in printed
    rows = read_rows(tmp_path / "o" / "appointments.csv")
    assert [row["'@id"] for row in rows] == ["007", "'=1+1", "009"] and rows[1]["priority"] == "'+[red]SUM(A1)"
    book = openpyxl.load_workbook(tmp_path / "o" / "plan.xlsx")
    assert book.sheetnames == ["Summary", "By month", "By week", "By day", "Appointments", "Settings"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Appointments"]["A"]] == ["@id", "007", "=1+1", "009"]
    assert book["Summary"]["A1"].value == "=NOW()" and str(book["By day"]["A3"].value.date()) == "2027-01-05"
    assert book["By month"]["D2"].value == 4


def test_an_input_is_never_overwritten(command, write):
    roster = write("date,regular\n2027-01-04,2\n2027-01-05,2\n", "capacity.csv")
    status, text = command("solve", write(LIST), "--roster", roster, "--out", ".")
    assert status == 2 and "is an input" in text and roster.read_text().startswith("date,regular\n")


def test_earlier_outputs_stay_whole(command, write, tmp_path, monkeypatch):
    assert command("solve", write(LIST), "--capacity", 2, "--out", "o")[0] == 0
    before = snapshot(tmp_path / "o")
    status, text = command("solve", write(LIST + "010,someday,urgent\n", "bad.csv"), "--capacity", 9, "--out", "o")
    assert status == 2 and "bad.csv" in text and "row 5" in text and "Traceback" not in text

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(run_report, "run_workbook", disk_full)
    status, text = command("solve", write(LIST), "--capacity", 9, "--out", "o")
    assert status == 2 and "No space left" in text
    assert snapshot(tmp_path / "o") == before


def test_a_config_finds_its_files_and_yields_to_flags(command, write, tmp_path):
    (tmp_path / "clinic").mkdir()
    write("date,regular\n2027-01-04,2\n2027-01-05,2\n", "clinic/roster.csv")
    config = write("roster: roster.csv\nholidays: NO\ntarget: {routine: 90%@2w}\ngrowth: 3%\n", "clinic/c.yaml")
    status, text = command("solve", write(LIST), "--config", config)
    assert status == 0 and "for 4 slots" in text and "solve does not use --growth" in text
    assert "for 6 slots" in command("solve", write(LIST), "--config", config, "--capacity", 6)[1]


def test_the_stored_settings_reproduce_the_run(command, write, tmp_path):
    command(
        "solve", write(LIST), "--capacity", 2, "--flex", "60%", "--backlog", "1,1", "--target", "90%@1wd", "--out", "a"
    )
    first = json.loads((tmp_path / "a" / "summary.json").read_text())
    config = write(yaml.safe_dump(first["settings"]), "again.yaml")
    assert command("solve", first["source"], "--config", config, "--out", "b")[0] == 0
    assert json.loads((tmp_path / "b" / "summary.json").read_text())["strategies"] == first["strategies"]


def test_init_documents_every_option_and_overwrites_nothing(command, tmp_path):
    assert command("init")[0] == 0
    config = (tmp_path / "slotwise.yaml").read_text()
    assert all(f"{name}: " in config for name in Settings.model_fields)
    (tmp_path / "slotwise.yaml").write_text("mine")
    assert command("init")[0] == 2 and (tmp_path / "slotwise.yaml").read_text() == "mine"


@pytest.mark.parametrize("name", [*COMMANDS, "init", "serve", "study"])
def test_help_starts_with_an_example_and_a_few_flags(command, name):
    status, text = command(name, "--help", as_printed=True)
    assert status == 0 and f"Example: slotwise {name}" in text[: text.index("╭")]
    if name in COMMANDS:
        first = text[text.index("Most people need") :].partition("╰")[0]
        assert 3 <= len(re.findall(r"│ --", first)) <= 5 and "Examples:" in text and "--priority-columns" in text


def test_names_survive_an_ascii_locale(write, tmp_path):
    path = write("日期,優先級\n2027-01-04,緊急\n2027-01-05,例行\n", "轉介.csv")
    options = ["--capacity", "2", "--priorities", "緊急,例行", "--name", "眼科", "--out", "結果"]
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run(
        [sys.executable, "-m", "slotwise", "solve", path, *options], cwd=tmp_path, env=ascii_only, check=True
    )
    assert "<h1>眼科</h1>" in (tmp_path / "結果" / "report.html").read_text(encoding="utf-8")
    assert [row["priority"] for row in read_rows(tmp_path / "結果" / "appointments.csv")] == ["緊急", "例行"]


def test_a_full_disk_is_an_error_and_leaves_no_draft(command, write, tmp_path, monkeypatch):
    class Full(io.FileIO):
        def write(self, data):
            super().write(data[:1])
            raise OSError(28, "No space left on device")

    opened = Path.open
    monkeypatch.setattr(
        Path, "open", lambda path, *a, **k: Full(path, "w") if "xlsx" in path.name else opened(path, *a, **k)
    )
    status, text = command("solve", write(LIST), "--capacity", 9, "--out", "o")
    assert status == 2 and "No space left" in text and snapshot(tmp_path / "o") == {}


def test_a_killed_runs_drafts_do_not_outlast_the_next_run(command, write, tmp_path):
    kill = "import os, slotwise, pathlib; pathlib.Path.replace = lambda *_: os.kill(os.getpid(), 9)\n"
    solve = f"slotwise.solve({str(write(LIST))!r}, capacity=2, out='o')"
    assert subprocess.run([sys.executable, "-c", kill + solve], cwd=tmp_path).returncode == -9
    assert any(b"007" in content for content in snapshot(tmp_path / "o").values())
    live = write("", f"o/.plan.xlsx.{os.getppid()}-0123abcd.part")
    assert command("solve", write(LIST), "--capacity", 2, "--out", "o")[0] == 0
    assert [name for name in snapshot(tmp_path / "o") if name.startswith(".")] == [live.name]


def test_control_characters_are_shown_and_not_obeyed(command, write):
    for arguments in ([write(LIST, "a\x1b]0;x\x07.csv")], [write(LIST), "--target", "\x1b[2J=90%@1w"]):
        text = command("solve", *arguments, "--capacity", 2)[1]
        assert "\\x1b" in text and "\x1b" not in text


def test_awkward_ids_reach_the_workbook_as_they_are(command, write, tmp_path):
    ids = ["a<b&c", "_x0041_", "眼 科"]
    write("id,date\n" + "".join(f"{name},2027-01-04\n" for name in ids))
    assert command("solve", "referrals.csv", "--capacity", 3, "--out", "o")[0] == 0
    rows = CalamineWorkbook.from_path(tmp_path / "o" / "plan.xlsx").get_sheet_by_name("Appointments").to_python()
    assert [row[:5] for row in rows[1:]] == [[name, "all", dt.date(2027, 1, 4), dt.date(2027, 1, 4), 0] for name in ids]


def test_no_advice_names_an_option_that_the_command_lacks(command, write):
    text = command("size", write(LIST), "--target", "90%@1w")[1]
    assert "check --start and --exclude" in text

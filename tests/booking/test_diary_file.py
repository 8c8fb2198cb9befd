"""The diary on disk: spreadsheets, kills and runs at once."""

import csv
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from support import PATIENCE, ROOT
from test_compatibility import paths

import slotwise
from slotwise import SlotwiseError
from slotwise.booking import store
from slotwise.booking.file import diary_frame, read_diary

STORED = ROOT / "tests" / "stored" / "1" / "book"
IDS = ["00123", "=1+1", "Zoë, 王", "1234567890123456789"]


def book(path, ids, **options):
    new = pd.DataFrame({"id": ids, "referral_date": "2027-03-01", "priority": "routine"})
    return slotwise.book(new, today="2027-03-02", capacity=261, diary=path, **options)


def rewrite(path, change, encoding="utf-8-sig", delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [[change(cell) for cell in row] for row in csv.reader(file)]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


@pytest.fixture
def path(tmp_path):
    book(tmp_path / "diary.csv", IDS)
    return tmp_path / "diary.csv"


@pytest.mark.parametrize(
    ("form", "encoding", "delimiter"),
    [
        ("%d/%m/%Y", "utf-8-sig", ","),
        ("%m/%d/%Y", "utf-8", ","),
        ("%d.%m.%Y", "utf-8-sig", ";"),
        ("%m/%d/%y", "utf-16", "\t"),
    ],
)
def test_a_diary_saved_by_a_spreadsheet_reads_the_same(path, form, encoding, delimiter):
    before = path.read_bytes()
    rewrite(path, lambda c: f"{pd.Timestamp(c):{form}}" if c[:5] == "2027-" else c.lstrip("0"), encoding, delimiter)
    assert "leading zeros" in repr(book(path, IDS))
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (IDS[3], "1.23457E+18", "row 5: its id or referral_date is not as it was written"),
        (IDS[2], "Zoë, ?", "row 4: its id or referral_date is not as it was written"),
        ("2027-03-04", "########", "row 4: '########' is not a date"),
        ("2027-03-04", "", "row 4: it is booked, but has no appointment_date"),
        ("2027-03-04", "2026-03-04", "row 4: appointment_date is before referral_date"),
        ("booked", "seen", "status must be one of"),
        ("appointment_date", "when", "no column 'appointment_date'"),
        ("previous_date", "id", "more than one column 'id'"),
    ],
)
def test_a_damaged_diary_is_refused_with_the_cause(path, old, new, message):
    rewrite(path, lambda cell: new if cell == old else cell)
    damaged = path.read_bytes()
    with pytest.raises(SlotwiseError, match=message):
        book(path, ["new"])
    assert path.read_bytes() == damaged


def test_a_clinics_own_columns_rows_and_cancellations_are_kept(path):
    frame = pd.read_csv(path, dtype=str).assign(Phone="0777")
    frame.loc[0, "status"] = "Cancelled"
    path.write_text(frame.to_csv(index=False) + "own,routine,2027-01-04,2027-03-08\n", encoding="utf-8")
    diary = book(path, ["x", "y"]).diary
    assert diary.Phone.tolist() == ["0777"] * 4 + [""] * 3 and diary.status[0] == "cancelled"
    assert diary.appointment_date.dt.day.tolist()[4:] == [8, 2, 9]


def test_the_diary_before_is_kept_with_its_permissions_until_the_next_change(path):
    first, previous = path.read_bytes(), path.with_name("diary.previous.csv")
    path.chmod(0o600)
    for _ in range(2):
        book(path, ["new"])
        assert previous.read_bytes() == first != path.read_bytes()
    assert {file.stat().st_mode & 0o777 for file in (path, previous)} == {0o600}
    path.unlink()
    with pytest.raises(SlotwiseError, match="is missing, though its earlier copy is there"):
        book(path, ["new"])


def test_runs_at_once_give_no_slot_twice(tmp_path):
    path, link = tmp_path / "diary.csv", tmp_path / "link.csv"
    link.symlink_to(path)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda run: book((path, link)[run % 2], [f"{run}a", f"{run}b"]), range(4)))
    diary = pd.read_csv(path)
    assert len(diary) == diary["id"].nunique() == diary.appointment_date.nunique() == 8


def test_a_run_that_waits_too_long_books_nobody(path, monkeypatch):
    monkeypatch.setattr(store, "PATIENCE", 0)
    with store.locked(path), pytest.raises(SlotwiseError, match="Another run is booking"):
        book(path, ["new"])


def test_nobody_is_booked_unless_the_lists_can_be_written_too(path, tmp_path):
    (tmp_path / "file").touch()
    before = path.read_bytes()
    with pytest.raises(SlotwiseError, match="Nobody was booked"):
        book(path, ["new"], out=tmp_path / "file" / "out")
    assert path.read_bytes() == before
    assert "new" in book(path, ["new"]).booked["id"].tolist()
    with pytest.raises(SlotwiseError, match="Nobody was booked"):
        book(tmp_path / "file" / "diary.csv", ["new"])


# Each child is killed one line further into saving than the one before, until one is left to finish.
KILLS = """
import itertools, os, signal, sys
from pathlib import Path
from slotwise.booking import store
from slotwise.booking.file import read_diary

path, later = map(Path, sys.argv[1:])
diary, before, seen = read_diary(later)[0], path.read_bytes(), set()
for lines in itertools.count():
    path.write_bytes(before)
    store.remove_leftovers(path.parent)  # so that every child runs the same lines
    if not (child := os.fork()):
        def trace(frame, event, _, count=itertools.count()):
            if event == "line" and next(count) == lines:
                os.kill(os.getpid(), signal.SIGKILL)
            return trace if frame.f_code.co_filename.endswith(("store.py", "atomic.py")) else None
        sys.settrace(trace)
        with store.locked(path):
            store.save(diary, path, {})
        os._exit(0)
    status = os.waitpid(child, 0)[1]
    seen.add({before: "before", later.read_bytes(): "after"}[path.read_bytes()] + ("-killed" if status else ""))
    assert not store.previous_of(path).exists() or store.previous_of(path).read_bytes() == before
    if not status:
        break
    assert os.WIFSIGNALED(status)
print(*sorted(seen))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_at_any_line_leaves_a_whole_diary_and_no_lock(path, tmp_path):
    later = tmp_path / "later.csv"
    later.write_bytes(path.read_bytes())
    book(later, ["new"])
    done = subprocess.run([sys.executable, "-c", KILLS, path, later], capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.split() == ["after", "after-killed", "before-killed"], done.stderr


def test_a_stored_diary_reads_as_it_was_written():
    written = pd.read_csv(STORED / "diary.csv", dtype=str)
    assert diary_frame(read_diary(STORED / "diary.csv")[0]).astype(str)[written.columns].equals(written)


def test_a_stored_run_goes_on_with_the_same_files_keys_and_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    stored, interface = (json.loads((STORED / name).read_text()) for name in ("summary.json", "interface.json"))
    diary = tmp_path / "diary.csv"
    diary.write_bytes((STORED / "diary.csv").read_bytes())
    result = slotwise.book("synthetic_new.csv", **stored["settings"] | {"out": tmp_path, "diary": diary})
    assert all(callable(getattr(slotwise, name)) for name in interface["exports"])
    assert all(hasattr(result, name) for name in interface["result"])
    assert paths(stored) <= paths(json.loads((tmp_path / "summary.json").read_text()))
    for file, columns in interface["book"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / file))
    assert list(pd.read_csv(STORED / "holds.csv")) == list(result.holds)[:4]
    assert pd.read_csv(diary).appointment_date.equals(pd.read_csv(STORED / "diary.csv").appointment_date)

"""A run's files are all new or all old, whichever operation fails."""

import itertools
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from windows import windows

import slotwise
from slotwise import SlotwiseError
from slotwise.booking import store
from slotwise.booking.file import read_diary
from slotwise.cli.starter import write_starter
from slotwise.report.pipeline import Report
from slotwise.storage import permissions
from slotwise.storage.atomic import remove_leftovers, text_writer, write_together

REFERRALS = pd.DataFrame({"id": ["a", "b", "c"], "date": ["2027-01-04", "2027-01-04", "2027-01-05"]})
ACCESS_LIST = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 6, 4321, 4, 0, -1, 16, 6, -1, 32, 0, -1)  # lets in 4321
as_root_on_linux = pytest.mark.skipif(sys.platform != "linux" or os.geteuid(), reason="giving files away needs root")


def content(path):
    """A workbook holds the time at which it was made, so it is known by its first sheet."""
    if path.suffix != ".xlsx":
        return path.read_bytes()
    with zipfile.ZipFile(path) as workbook:
        return workbook.read("xl/worksheets/sheet1.xml")


def visible(folder):
    return {path.name: content(path) for path in folder.rglob("[!.]*") if path.is_file()}


def hidden(folder):
    return [path.name for path in folder.rglob(".*") if path.suffix != ".lock"]


def book(folder, name):
    new = pd.DataFrame({"id": [name], "date": "2027-03-01"})
    return slotwise.book(new, today="2027-03-02", capacity=261, out=folder / "out")


@pytest.fixture(params=["solve", "book"])
def run(request, tmp_path, monkeypatch):
    """A folder with an earlier run's files, and the next run."""
    folder, kept = tmp_path / "clinic", tmp_path / "kept"
    folder.mkdir()
    # The page is slow to make, and is written like any other text.
    monkeypatch.setattr(Report, "html", lambda report: str(report.summary()))
    if request.param == "solve":
        slotwise.solve(REFERRALS, capacity=2, out=folder / "out")
        (folder / "out" / "waits.csv").unlink()  # so that one file replaces nothing
        again = partial(slotwise.solve(REFERRALS, capacity=4).write, folder / "out")
    else:
        for name in "ab":
            book(folder, name)
        again = partial(book, folder, "c")
    shutil.copytree(folder, kept)

    def reset():
        shutil.rmtree(folder)
        shutil.copytree(kept, folder)

    old = visible(folder)
    again()
    new = visible(folder)
    reset()
    assert old != new
    return SimpleNamespace(command=request.param, folder=folder, again=again, reset=reset, old=old, new=new)


def test_each_operation_fails_in_turn(run):
    stopped = 0
    for turn in itertools.count():
        run.reset()
        try:
            with windows(run.folder, failing=range(turn, turn + 1)) as system:
                run.again()
        except SlotwiseError as error:
            stopped += 1
            name = re.sub(r"^\.(.+)\.\d+-\w{8}\.\w+$", r"\1", system.refused[0].name)
            assert name in str(error) or "diary.csv" in str(error) and name == "diary.previous.csv", system.done[turn]
            assert "close it" in str(error)
            assert visible(run.folder) == run.old and not hidden(run.folder), system.done[turn]
        else:
            assert visible(run.folder) == run.new, system.done[turn]
        if not system.refused:
            break
    assert stopped > 3 * len(run.new)


def test_each_file_is_open_in_excel_in_turn(run):
    for path in sorted((run.folder / "out").glob("[!.]*")):
        with windows(run.folder, open_in_excel=[path]), pytest.raises(SlotwiseError) as stopped:
            run.again()
        assert f"{path}: " in str(stopped.value) and "close it" in str(stopped.value)
        assert ("Nobody was booked" if run.command == "book" else "No file was changed") in str(stopped.value)
        assert visible(run.folder) == run.old and not hidden(run.folder)
    run.again()
    assert visible(run.folder) == run.new


def three_files(folder, word):
    write_together({folder / name: text_writer(word) for name in ("first", "second", "third")})


@pytest.mark.parametrize("stop", [None, KeyboardInterrupt])
@pytest.mark.parametrize("lasting", [1, 999], ids=["once", "from then on"])
def test_old_and_new_never_stand_together_and_the_old_are_not_lost(tmp_path, stop, lasting):
    """When everything fails from some point on, nothing can be put back, which is what a kill leaves."""
    for turn in itertools.count():
        folder = tmp_path / str(turn)
        three_files(folder, "old")
        failing = range(turn, turn + lasting)
        with windows(folder, failing=failing, stop=stop) as system, suppress(SlotwiseError, KeyboardInterrupt):
            three_files(folder, "new")
        found = visible(folder)
        assert len(set(found.values())) == 1 and "first" in found
        assert len(found) == 3 or lasting > 1
        if len(found) < 3:
            kept = {path.name.strip(".").split(".")[0] for path in folder.iterdir() if path.read_bytes() == b"old"}
            assert len(kept) == 3
        if not system.refused:
            break


def test_files_that_cannot_be_put_back_are_said_to_be_kept(tmp_path):
    three_files(tmp_path, "old")
    with windows(tmp_path) as system:
        three_files(tmp_path, "old")
    last_rename = max(turn for turn, (event, _) in enumerate(system.done) if event == "os.rename")
    with windows(tmp_path, failing=range(last_rename, 999)), pytest.raises(SlotwiseError, match="end in .old"):
        three_files(tmp_path, "new")


def test_a_starter_is_written_whole_or_not_at_all(tmp_path):
    with windows(tmp_path, open_in_excel=[tmp_path / "timetable.csv"]), pytest.raises(SlotwiseError, match="timetable"):
        write_starter(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_read_only_diary_is_refused_and_blocks_nothing(tmp_path):
    book(tmp_path, "a")
    diary = tmp_path / "out" / "diary.csv"
    diary.chmod(0o444)
    with windows(tmp_path), pytest.raises(SlotwiseError, match="diary.csv: it is read-only.*Nobody was booked"):
        book(tmp_path, "b")
    assert not hidden(tmp_path)
    diary.chmod(0o644)
    (tmp_path / "out" / ".diary.csv.999999999-0123abcd.part").touch(0o444)  # as an earlier release left it
    with windows(tmp_path):
        assert book(tmp_path, "b").diary["id"].tolist() == ["a", "b"]
    assert not hidden(tmp_path)


def test_leftovers_go_though_their_process_id_is_in_use_again(tmp_path, monkeypatch):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        (tmp_path / f".plan.xlsx.{other.pid}-0123abcd.old").touch()
        remove_leftovers(tmp_path)
        assert hidden(tmp_path)
        monkeypatch.setattr("psutil.Process.create_time", lambda _: time.time() + 3600)
        remove_leftovers(tmp_path)
        other.communicate(b"\n")
    assert not hidden(tmp_path)


@as_root_on_linux
def test_the_diary_and_its_copy_keep_its_owner_group_and_access_list(tmp_path):
    book(tmp_path, "a")
    diary = tmp_path / "out" / "diary.csv"
    os.chown(diary, 1234, 5678)
    try:
        os.setxattr(diary, permissions.LINUX_ACCESS_LIST, ACCESS_LIST)
    except OSError:
        pytest.skip("this disk has no access lists")
    book(tmp_path, "b")
    for path in (diary, diary.with_name("diary.previous.csv")):
        assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777) == (1234, 5678, 0o660)
        assert os.getxattr(path, permissions.LINUX_ACCESS_LIST) == ACCESS_LIST


@as_root_on_linux
@pytest.mark.parametrize(("mode", "replaced"), [(0o640, False), (0o644, True)])
def test_a_group_that_cannot_be_kept_stops_the_run_if_it_decides_who_reads(tmp_path, monkeypatch, mode, replaced):
    def not_a_member(*_):
        raise PermissionError(1, "Operation not permitted")

    three_files(tmp_path, "old")
    os.chown(tmp_path / "second", -1, 5678)
    (tmp_path / "second").chmod(mode)
    monkeypatch.setattr(os, "chown", not_a_member)
    with nullcontext() if replaced else pytest.raises(SlotwiseError, match="second: its group would be lost"):
        three_files(tmp_path, "new")
    assert set(visible(tmp_path).values()) == {b"new" if replaced else b"old"}


def test_on_windows_a_draft_has_the_access_list_before_it_has_content(tmp_path, monkeypatch):
    lists, sizes = {str(tmp_path / "first"): b"booking staff only"}, []

    def get(path, what, buffer, room, size):
        entries = lists.get(path, b"inherited")
        size.contents.value = len(entries)
        if room:
            buffer.raw = entries
        return bool(room)

    def put(path, what, entries):
        sizes.append((os.path.getsize(path), what, entries))  # noqa: PTH202
        return True

    three_files(tmp_path, "old")
    security = SimpleNamespace(GetFileSecurityW=get, SetFileSecurityW=put)
    monkeypatch.setattr(permissions, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("ctypes.windll", SimpleNamespace(advapi32=security), raising=False)
    three_files(tmp_path, "new")
    assert sizes == [(0, 4, b"booking staff only")] * 2  # its draft, and the copy to go back to
    security.SetFileSecurityW = lambda *_: False
    with pytest.raises(SlotwiseError, match="first: its access list would be lost"):
        three_files(tmp_path, "newer")


@as_root_on_linux
def test_colleagues_share_a_diary_by_its_access_list_and_only_if_they_may_write_it():
    @contextmanager
    def acting_as(user):
        os.setresgid(user, user, 0)
        os.setresuid(user, user, 0)
        try:
            yield
        finally:
            os.setresuid(0, 0, 0)
            os.setresgid(0, 0, 0)

    def save(user):
        with acting_as(user), store.locked(path):
            store.save(diary, path, {})

    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        book(Path(name), "a")
        diary, path = read_diary(Path(name, "out", "diary.csv"))[0], Path(name, "diary.csv")
        save(1234)
        with pytest.raises(SlotwiseError, match="read-only to you"):
            save(4321)
        os.setxattr(path, permissions.LINUX_ACCESS_LIST, ACCESS_LIST)
        for user in (4321, 1234, 4321):
            save(user)
        with acting_as(999):
            assert not os.access(path, os.R_OK)


def test_what_is_not_ours_stays(tmp_path):
    backup = tmp_path / ".diary.csv.20270301.old"
    backup.touch()
    remove_leftovers(tmp_path)
    (tmp_path / "third").mkdir()
    with pytest.raises(SlotwiseError, match="third: it is a folder"):
        three_files(tmp_path, "new")
    assert set(tmp_path.iterdir()) == {backup, tmp_path / "third"}

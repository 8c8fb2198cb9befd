"""Commands to paste. The words expected on Windows follow Microsoft's rules for quoting; no shell there ran them."""

import shlex
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotwise.common import shell


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("TEMP", "x")
    return lambda name: monkeypatch.setattr("shellingham.detect_shell", lambda: (name, ""))


@given(st.lists(st.text()))
def test_a_posix_shell_reads_the_words_back(words):
    assert shlex.split(shell.command_line(words)) == words


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\data\export.csv", r"C:\data\export.csv", None),
        (r"C:\My data\export.csv", r'"C:\My data\export.csv"', None),
        (r"\\server\c$\Zoë's.csv", r'''"\\server\c$\Zoë's.csv"''', None),
        ("routine=92%@18w", "routine=92%@18w", None),
        ("urgent,routine", '"urgent,routine"', None),
        ("service=A&E", '"service=A&E"', None),
        ("@id", '"@id"', None),
        ("", '""', None),
        ("My results\\", '"My results\\\\"', None),
        ('a" & calc & "', '"a"" & calc & """', """'a" & calc & "'"""),
        ("it's $(calc)", '"it\'s $(calc)"', "'it''s $(calc)'"),
        ("a%temp%", '"a"^%"temp"^%', "'a%temp%'"),
    ],
)
def test_windows_shells_get_their_own_quotes(on_windows, word, in_cmd, in_powershell):
    on_windows("cmd")
    assert shell.quoted(word) == in_cmd
    on_windows("powershell")
    assert shell.quoted(word) == (in_powershell or in_cmd)


def test_the_terminal_and_the_report_quote_for_windows(on_windows, command, write, tmp_path):
    on_windows("cmd")
    write("date\n03/04/2027\n05/04/2027\n06/04/2027\n", "my list.csv")
    text = command("solve", "my list.csv", "--capacity", 2, "--name", "A&E")[1]
    assert 'slotwise solve "my list.csv" --capacity 2 --name "A&E" --date-order' in text
    assert command("solve", "my list.csv", "--capacity", 2, "--date-order", "mdy")[0] == 0
    assert "slotwise solve &#34;my list.csv&#34;" in (tmp_path / "slotwise-solve" / "report.html").read_text("utf-8")

"""A share without its % sign."""

from types import SimpleNamespace

import pytest

from slotwise.settings import config_file
from slotwise.settings.config_file import load_settings

LIST = "date\n2027-01-04\n"


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["--flex", "1"], 0, "--flex 1 has no % sign, so it was read as 100%. If 1% was meant"),
        (["--flex", "10"], 2, "write a percentage with its % sign"),
        (["--target", "routine=92@18w"], 2, "is not a target"),
    ],
)
def test_a_percent_sign_that_a_batch_file_stripped_is_noticed(command, write, arguments, status, said):
    found, text = command("solve", write(LIST), "--capacity", 2, *arguments)
    assert found == status and said in text and "in a .bat file, write each % as %%" in text


def test_a_share_that_is_plainly_meant_brings_no_note(write, monkeypatch):
    for options in ({"growth": "1%"}, {"growth": 0.03}, {"growth": "0.03"}, {"no_show": "0"}, {"rebook": 1}):
        assert load_settings("plan", None, options)[1] == ()
    assert load_settings("plan", write("flex: 0.1", "a.yaml"), {})[1] == ()
    assert "read as 100%" in load_settings("plan", write("growth: 1", "a.yaml"), {})[1][0]
    monkeypatch.setattr(config_file, "sys", SimpleNamespace(platform="win32"))
    assert "read as 50%" in load_settings("plan", None, {"growth": "0.5"})[1][0]

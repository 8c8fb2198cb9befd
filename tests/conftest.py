import gc
import re
import shutil
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from slotwise.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
SLOWEST_FIRST = ("study", "test_docs.py", "commands", "report", "web")


def pytest_configure(config):
    """Load the check on sentences' rules, and let the commands that the tests start be interrupted.

    A run in the background ignores Ctrl-C, and one under `nohup` ignores a hang-up. Commands would inherit that, and
    the tests that send those signals would wait for ever.
    """
    config.pluginmanager.import_plugin("every_rule")
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)  # unlike ignoring it, a handler is not inherited


def pytest_collection_modifyitems(config, items):
    """So that no worker is left with a long file at the end."""

    def place(item):
        part = item.path.relative_to(config.rootpath / "tests").parts[0]
        return SLOWEST_FIRST.index(part) if part in SLOWEST_FIRST else len(SLOWEST_FIRST)

    items.sort(key=place)
    gc.freeze()  # the libraries live to the end, and need not be searched for garbage
    gc.set_threshold(200_000)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("no Chromium on the PATH, so nothing was opened in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def write(tmp_path):
    def write(content, name="referrals.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command in an empty folder; returns its exit status and everything it printed.

    Unless that is wanted `as_printed`, a good run's lines are joined, since they are wrapped to the terminal.
    """
    monkeypatch.chdir(tmp_path)

    def command(*arguments, as_printed=False):
        if arguments[:1] == ("study",):  # which replaces its process
            line = [sys.executable, "-m", "slotwise", *map(str, arguments)]
            done = subprocess.run(line, capture_output=True, text=True)
            return done.returncode, done.stdout + done.stderr
        monkeypatch.setattr(sys, "argv", ["slotwise", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        status, text = stopped.value.code or 0, "".join(capsys.readouterr())
        return status, text if status or as_printed else re.sub(r"\s*\n\s*", " ", text)

    return command

"""The import contracts of pyproject.toml fail when a circle is added."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

LAYERS, CIRCLES = "A folder imports only from rows below its own", "No import circle, between folders or files"


@pytest.mark.parametrize(
    ("file", "line", "broken"),
    [
        ("core/problem.py", "import numpy", set()),
        ("core/problem.py", "import slotwise.settings.settings", {LAYERS, CIRCLES}),
        ("core/problem.py", "def later():\n    from slotwise.core.booking import book", {CIRCLES}),
        ("study/jobs/strategies.py", "from slotwise.study.jobs import solve", {CIRCLES}),
    ],
    ids=["none", "between folders", "between files", "between files further down"],
)
def test_a_circle_breaks_a_contract(tmp_path, file, line, broken):
    package = shutil.copytree(ROOT / "src" / "slotwise", tmp_path / "slotwise")
    with (package / file).open("a") as source:
        source.write(f"\n{line}\n")
    lint = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    command = [sys.executable, "-c", lint, "--no-cache", "--config", ROOT / "pyproject.toml"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"COLUMNS": "200"}, capture_output=True, text=True)
    found = {text.removesuffix(" BROKEN") for text in done.stdout.splitlines() if text.endswith(" BROKEN")}
    assert (found, done.returncode) == (broken, int(bool(broken))), done.stdout + done.stderr

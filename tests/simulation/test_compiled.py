"""The machine code that is kept on disk is reused, but never once it is stale."""

import os
import shutil
import subprocess
import sys

import pytest

from slotwise.common.source_files import PACKAGE
from slotwise.simulation.compiled import EVERY_RUN, FIRST_RUN

LOOP = """
from slotwise.between import RATE
from slotwise.simulation.compiled import compiled

@compiled
def scaled(x):
    return RATE * x
"""


RUN = "from slotwise.loop import scaled; print(scaled(1), sum(scaled.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "installed" / "slotwise"
    for file in ("common/source_files.py", "simulation/compiled.py"):
        (package / file).parent.mkdir(parents=True)
        shutil.copy(PACKAGE / file, package / file)
    (package / "__init__.py").touch()
    (package / "loop.py").write_text(LOOP)
    (package / "between.py").write_text("from slotwise.constants import RATE\n")
    return package


def run(package, rate, home):
    """The loop's value, how often its machine code was found on disk, and what the user was told."""
    (package / "constants.py").write_text(f"RATE = {rate}\n")
    env = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env |= {"PYTHONPATH": str(package.parent), "HOME": str(home)}
    done = subprocess.run([sys.executable, "-B", "-c", RUN], env=env, text=True, capture_output=True, check=True)
    return (*done.stdout.split(), done.stderr.strip())


def test_a_changed_constant_two_imports_away_is_compiled_in(package, tmp_path):
    found = [run(package, rate, tmp_path) for rate in (2, 2, 3)]
    assert found == [("2", "0", FIRST_RUN), ("2", "1", ""), ("3", "0", FIRST_RUN)]


@pytest.mark.skipif(sys.platform == "win32", reason="its cache folder does not follow HOME")
def test_a_read_only_installation_keeps_its_machine_code_in_the_users_folder(package, tmp_path):
    """A file in the way stops even root from writing there."""
    (package / "__pycache__").touch()
    assert [run(package, 2, tmp_path) for _ in range(2)] == [("2", "0", FIRST_RUN), ("2", "1", "")]
    assert run(package, 2, home=package / "__pycache__") == ("2", "0", EVERY_RUN)

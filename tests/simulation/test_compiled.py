"""The machine code that is kept on disk is reused, but never once it is stale."""

import os
import shutil
import subprocess
import sys

from slotwise.common.source_files import PACKAGE

LOOP = """
from slotwise.between import RATE
from slotwise.simulation.compiled import compiled

@compiled
def scaled(x):
    return RATE * x

print(scaled(1), sum(scaled.stats.cache_hits.values()))
"""


def test_a_changed_constant_two_imports_away_is_compiled_in(tmp_path):
    package = tmp_path / "slotwise"
    for file in ("common/source_files.py", "simulation/compiled.py"):
        (package / file).parent.mkdir(parents=True)
        shutil.copy(PACKAGE / file, package / file)
    (package / "__init__.py").touch()
    (package / "loop.py").write_text(LOOP)
    (package / "between.py").write_text("from slotwise.constants import RATE\n")

    def value_and_cache_hits(rate):
        (package / "constants.py").write_text(f"RATE = {rate}\n")
        env = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-m", "slotwise.loop"], env=env, text=True).split()

    assert [value_and_cache_hits(rate) for rate in (2, 2, 3)] == [["2", "0"], ["2", "1"], ["3", "0"]]

"""`slotwise study`: the Snakemake workflow, from an installed package, in any folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.study.bundle import BUNDLE, locate

EDITABLE = ("config", "resources", "profiles")
SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor", "-e")


def write_editable(folder: Path) -> str:
    files = [
        path.relative_to(BUNDLE) for name in EDITABLE for path in sorted((BUNDLE / name).rglob("*")) if path.is_file()
    ]
    if present := [path for path in files if (folder / path).exists()]:
        raise SlotwiseError(f"{folder.resolve()} already has {listing(present, 4)}. Nothing was written.")
    for path in files:
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(BUNDLE / path, folder / path)
    return f"Wrote {listing(f'{name}/' for name in EDITABLE)}. Edit config/config.yaml, then run: slotwise study"


def run_workflow(arguments: list[str]) -> int:
    shipped = [str(locate(word)) if word.startswith(("config/", "profiles/")) else word for word in arguments]
    cores = [] if any(word.startswith(SETS_CORES) for word in arguments) else ["--cores", "all"]
    # Cluster jobs look for this environment's programs on the PATH.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "snakemake", *shipped, "--snakefile", str(BUNDLE / "Snakefile"), *cores]
    return subprocess.run(command, env=os.environ | {"PATH": path}, check=False).returncode

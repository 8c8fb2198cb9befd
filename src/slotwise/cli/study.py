"""`slotwise study`: the Snakemake workflow, from an installed package, in any folder."""

import itertools
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.storage.atomic import copy_of, write_together
from slotwise.study.bundle import BUNDLE, locate

EDITABLE = ("config", "resources", "profiles")
SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor", "-e")
SHIPPED_PATH = re.compile(r"(--[\w-]+=)?((?:config|profiles)/.*)")
NO_SNAKEMAKE = (
    "The study needs Snakemake, which was left out because it cannot be installed on this Python without a C compiler. "
    "Install slotwise under Python 3.11, 3.12 or 3.13. Or install a compiler, then run this in slotwise's folder: "
    'pip install ".[study]". The other commands work without it.'
)


def write_editable(folder: Path) -> str:
    """Copy the study's config, resources and profiles to a folder, and return what to tell the user."""
    files = [
        path.relative_to(BUNDLE) for name in EDITABLE for path in sorted((BUNDLE / name).rglob("*")) if path.is_file()
    ]
    if present := [path for path in files if (folder / path).exists()]:
        raise SlotwiseError(f"{folder.resolve()} already has {listing(present, 4)}. Nothing was written.")
    write_together({folder / path: copy_of(BUNDLE / path) for path in files})
    return f"Wrote {listing(f'{name}/' for name in EDITABLE)}. Edit config/config.yaml, then run: slotwise study"


def _shipped(word: str) -> str:
    """An argument, with any config or profile that is not in this folder replaced by the one that ships with
    slotwise.
    """
    found = SHIPPED_PATH.fullmatch(word)
    return f"{found[1] or ''}{locate(found[2])}" if found else word


def snakemake_arguments(arguments: list[str]) -> list[str]:
    """The user's arguments with ours put first, since all that follows a `--` is a target."""
    options = itertools.takewhile(lambda word: word != "--", arguments)
    has_cores = any(word.startswith(SETS_CORES) for word in options) or os.environ.get("SNAKEMAKE_PROFILE")
    cores = [] if has_cores else ["--cores", "all"]
    return [*cores, "--snakefile", str(BUNDLE / "Snakefile"), *map(_shipped, arguments)]


def run_workflow(arguments: list[str]) -> NoReturn:
    """Replace this process by Snakemake, which then gets every signal, and all the time it needs to clean up."""
    if find_spec("snakemake") is None:
        raise SlotwiseError(NO_SNAKEMAKE)
    # Cluster jobs look for this environment's programs on the PATH.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments)]
    if sys.platform == "win32":  # where a process cannot be replaced
        sys.exit(subprocess.run(command, check=False).returncode)
    os.execv(sys.executable, command)

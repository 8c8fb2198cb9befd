"""What every workflow job does around its work."""

import gc
import json
import os
import shutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from slotwise.common.errors import SlotwiseError


@contextmanager
def logged(path: str) -> Iterator[None]:
    """Send the job's output, and the reason for any failure, to its log. The process ends with the block."""
    # A job is short, and nearly all it makes lives to its end: frequent collection only slows it.
    gc.set_threshold(200_000)
    with Path(path).open("w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
        try:
            yield
        except SlotwiseError as error:
            print(f"Error: {error}")
            sys.exit(2)
        except Exception:
            traceback.print_exc()
            sys.exit(1)
    os._exit(0)  # every file is closed; unloading the libraries would add a quarter to most jobs


def site_status(folder: str | Path) -> dict[str, Any]:
    return json.loads(Path(folder, "status.json").read_text(encoding="utf-8"))


def check_site(folder: str, marker: str) -> None:
    """Fail the run on behalf of a clinic whose files could not be used."""
    status = site_status(folder)
    if status["problem"]:
        raise SlotwiseError(f"{status['site']}: {status['problem']}")
    Path(marker).touch()


def forget_failed_sites(folders: list[str]) -> None:
    """So that the next run tries them again, whatever the cause was."""
    for folder in folders:
        if Path(folder, "status.json").exists() and site_status(folder)["problem"]:
            shutil.rmtree(folder)

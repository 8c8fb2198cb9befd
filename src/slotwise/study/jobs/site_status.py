"""How a real clinic's run went: the status.json in its folder."""

import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from slotwise.common.errors import SlotwiseError
from slotwise.storage.atomic import write_text

FILE = "status.json"


@dataclass(frozen=True)
class SiteStatus:
    """How a real clinic's run went, which is also its row of the ranking. One that failed has a problem and no
    measures.
    """

    site: str
    command: str
    wait_days_saved: float | None = None
    gain: float | None = None
    within_noise: bool | None = None
    regular_mean_wait_days: float | None = None
    planned_mean_wait_days: float | None = None
    referrals: float | None = None
    slots: int | None = None
    slots_moved: int | None = None
    shortage: int | None = None
    slots_needed: int | None = None  # for size, if its targets can be met
    folder: str = ""
    problem: str = ""
    lists_left_out: int | None = None  # of its sums, if it is split into lists
    # For track:
    status: str = ""
    gap: float | None = None
    slots_change: int | None = None


def write_status(folder: str, status: SiteStatus) -> None:
    """Write a clinic's status.json."""
    write_text(Path(folder, FILE), json.dumps(asdict(status), indent=2))


def read_status(folder: str | Path) -> SiteStatus:
    """Read a clinic's status.json."""
    return SiteStatus(**json.loads(Path(folder, FILE).read_text(encoding="utf-8")))


def check_site(folder: str, marker: str) -> None:
    """Fail the run on behalf of a clinic whose files could not be used."""
    status = read_status(folder)
    if status.problem:
        raise SlotwiseError(f"{status.site}: {status.problem}")
    Path(marker).touch()


def forget_failed_sites(folders: list[str]) -> None:
    """Delete the folders of clinics that failed, so that the next run tries them again."""
    for folder in folders:
        if Path(folder, FILE).exists() and read_status(folder).problem:
            shutil.rmtree(folder)

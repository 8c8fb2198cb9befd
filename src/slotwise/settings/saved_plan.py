"""plan.json: what `track` needs of an earlier `plan`, `size` or `track`. It holds no patient's row."""

import datetime as dt
import json
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.options import column_and_value
from slotwise.settings.saved_fit import SavedProfile
from slotwise.storage.file_names import PLAN_FILE

FORMAT = 1
MOST_BYTES = 200_000_000
ALONE = ""  # the name of the only list of a plan that was not split
Status = Literal["ahead", "on plan", "behind"]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class PastMonth(_Record):
    """A month as the export showed it when the plan was made, to hold a later export against."""

    month: str
    referrals: float | None = None
    seen: float | None = None
    waiting: float | None = None


class PlannedMonth(_Record):
    """One month of a plan: its flows, and the list on its last day."""

    end: dt.date
    referrals: float
    seen: float
    removed: float
    slots: float
    usual_slots: float  # those that no row of its actions adds
    waiting: float
    waiting_low: float
    waiting_high: float


class Revision(_Record):
    """A plan as one run left it."""

    command: str
    start: dt.date
    opening: float  # the list that morning
    early_removal: float  # the share of referrals that it expects to leave at once
    months: tuple[PlannedMonth, ...] = Field(min_length=1)
    actions: tuple[dict[str, str], ...]  # as rows of an actions table
    # From `track`:
    status: Status | None = None  # of the plan before it
    keeps_its_slots: bool = False  # it only forecasts afresh

    @property
    def end(self) -> dt.date:
        """Its last day."""
        return self.months[-1].end

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        ends = [month.end for month in self.months]
        if ends != sorted(set(ends)) or ends[0] < self.start:
            raise ValueError("its months are out of order")
        return self


class SlotAssumptions(_Record):
    """How the first plan took its slots to be delivered; see `ParameterUncertainty` and `QueueParameters`."""

    slots: float = Field(ge=0)
    monthly_slots: float = Field(ge=0)
    co_movement: float
    headroom: float = Field(ge=1)


class BookingOrder(_Record):
    """Who the first plan took to be seen first, and to leave unseen; see `QueueParameters`."""

    out_of_turn: float = Field(ge=0, le=1)
    out_of_turn_noise: float = Field(ge=0)
    urgent_share: float = Field(ge=0, le=1)
    booking: SavedProfile | None = None
    booking_out_of_turn: float = Field(1, gt=0, le=1)  # at which `booking` holds in full
    leaving: SavedProfile | None = None


class SavedList(_Record):
    """One list's plan: its settings, its recent past, and the first plan followed by each revision."""

    settings: dict[str, Any]
    holidays: tuple[dt.date, ...] = ()  # from a file, which may be gone by the time that the plan is tracked
    delivery: SlotAssumptions
    order: BookingOrder
    referrals_level: float = Field(gt=0)  # by which the first plan's reconciliation multiplied its forecast
    past: tuple[PastMonth, ...]
    revisions: tuple[Revision, ...] = Field(min_length=1)


class SavedPlan(_Record):
    """The content of plan.json."""

    format: int = FORMAT
    by: tuple[str, ...] = ()
    lists: dict[str, SavedList] = Field(min_length=1)

    def for_all_lists(self, rules: Iterable[str]) -> tuple[str, ...]:
        """Rules of `where`, without those that pick out one of the plan's lists."""
        return tuple(rule for rule in rules if key(column_and_value(rule)[0]) not in map(key, self.by))

    @property
    def starts(self) -> list[dt.date]:
        """The days on which the plan and its revisions begin, in order."""
        return sorted({revision.start for saved in self.lists.values() for revision in saved.revisions})


def _in_archive(path: Path) -> bytes | None:
    """The plan nearest the top of a zip archive, as those further down are single lists' own."""
    with zipfile.ZipFile(path) as archive:
        plans = [one for one in archive.infolist() if PurePosixPath(one.filename.replace("\\", "/")).name == PLAN_FILE]
        depths = [one.filename.replace("\\", "/").count("/") for one in plans]
        top = [one for one, depth in zip(plans, depths, strict=True) if depth == min(depths)]
        if len(top) > 1:
            raise SlotwiseError(f"{path} holds several plans: {listing(one.filename for one in top)}. Zip just one.")
        if not top:
            return None
        with archive.open(top[0]) as file:
            return file.read(MOST_BYTES)


def _content(path: Path) -> bytes | None:
    if path.is_dir():
        return (path / PLAN_FILE).read_bytes() if (path / PLAN_FILE).exists() else None
    if zipfile.is_zipfile(path) or path.suffix.lower() == ".zip":
        return _in_archive(path)
    return path.read_bytes() if path.suffix.lower() == ".json" or not path.exists() else None


def read_saved_plan(source: str | Path) -> SavedPlan:
    """Read the plan in a folder of results, in a zip of one, or in its plan.json."""
    path, again = Path(source), f"Give as {setting('plan')} the folder that plan, size or track wrote."
    try:
        content = _content(path)
    except OSError as error:
        raise SlotwiseError(f"{file_fault('read', path, error)} {again}") from None
    except (zipfile.BadZipFile, RuntimeError, EOFError, zlib.error) as error:
        raise SlotwiseError(f"{path} cannot be unzipped ({error}). {again}") from None
    if content is None:
        raise SlotwiseError(
            f"{path} has no {PLAN_FILE}. {again} If an earlier release wrote it, run that command again on the export "
            "of that time."
        )
    try:
        found = json.loads(content)
        if isinstance(found, dict) and isinstance(found.get("format"), int) and found["format"] > FORMAT:
            raise SlotwiseError(f"{path} has format {found['format']}, from a later release. Upgrade slotwise.")
        return SavedPlan.model_validate(found)
    except ValueError as error:
        fault = error.errors()[0] if isinstance(error, ValidationError) else None
        why = f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" if fault else "it is not JSON"
        raise SlotwiseError(f"The plan in {path} is damaged, or is not one of slotwise's ({why}). {again}") from None

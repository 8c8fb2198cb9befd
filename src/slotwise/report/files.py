"""Writing a result's files: all of them or none, and never over an input."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath

from slotwise.calibration.inputs.inputs import Inputs
from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.settings.saved_plan import SavedPlan
from slotwise.storage.atomic import NotWritten, Writer, remove_leftovers, write_together
from slotwise.storage.file_names import BOOKING_TABLES, PLAN_FILE

TABLES = (
    *("capacity", "waits", "targets", "waiting_list", "list_targets", "list_by_month", "revisions", "levers"),
    *("appointments", "forecast", "curve", "replay", "flows", "sessions", "leave", "follow_ups", "lists", "budget"),
    *("trajectory", "actions", "plans"),
)
OUT = setting("out")
LISTS_FOLDER = "lists"


def json_bytes(content: object) -> bytes:
    """The content of a JSON file. NaN is refused, as JSON has no such value."""
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


def saved_plan_bytes(plan: SavedPlan) -> bytes:
    """The content of plan.json."""
    return json_bytes(plan.model_dump(mode="json", exclude_none=True))


def refuse_the_plans_folder(folder: Path, plan: str | None) -> None:
    """Refuse to write in the folder that holds the plan being tracked, which must stay as it is."""
    if plan is None:
        return
    source, target = Path(plan).resolve(), folder.resolve()
    if source in (target, *target.parents, target / PLAN_FILE) or target / LISTS_FOLDER in source.parents:
        raise SlotwiseError(
            f"The results would be written in {plan}, which is the plan being tracked, and must stay as it is. Give "
            f"another folder as {OUT}."
        )


def earlier_plans(folder: Path, contents: Mapping[str, Callable[[], bytes]]) -> dict[str, bytes]:
    """The plans in `folder` that writing `contents` would replace, under dated names, so that they can be kept.

    A plan with the same dates as the new one is an earlier try at it, and is not kept.
    """
    kept = {}
    for name in (name for name in contents if PurePosixPath(name).name == PLAN_FILE):
        try:
            earlier = (folder / name).read_bytes()
            starts = SavedPlan.model_validate_json(earlier).starts
        except (OSError, ValueError):
            continue
        if starts != SavedPlan.model_validate_json(contents[name]()).starts:
            revised = f"-revised-{starts[-1]}" if len(starts) > 1 else ""
            kept[str(PurePosixPath(name).with_name(f"plan-{starts[0]}{revised}.json"))] = earlier
    return kept


def _is_the_users_own(actions: Path) -> bool:
    """Whether a file is a table of actions that no run wrote. People give theirs the same name as the output."""
    try:
        return b"waiting_change" not in actions.read_bytes()
    except OSError:
        return False


def check_targets(folder: Path, names: Iterable[str], inputs: tuple[Path, ...]) -> None:
    """Refuse to write files in `folder` that would replace a folder or one of the run's inputs."""
    for target in (folder / name for name in names):
        try:
            is_folder = target.is_dir()
            same = target.exists() and any(source.exists() and target.samefile(source) for source in inputs)
        except OSError as error:
            raise SlotwiseError(file_fault("write", target, error)) from None
        if is_folder:
            raise SlotwiseError(f"{target} is a folder, so it cannot be written. Choose another {OUT}.")
        if same or target.resolve() in inputs:  # a new diary does not exist yet
            raise SlotwiseError(f"{target} is an input of this run and would be overwritten. Choose another {OUT}.")
        if target.name == "actions.csv" and _is_the_users_own(target):
            raise SlotwiseError(f"{target} is a table of your own and would be overwritten. Choose another {OUT}.")


def check_destination(folder: Path, inputs: Inputs) -> None:
    """Check the output folder before the work starts, for the files that are sure to be written."""
    tables = {"fit": ("backlog",), "book": BOOKING_TABLES}.get(inputs.command, ("capacity",))
    check_targets(folder, ["report.html", "summary.json", *(f"{name}.csv" for name in tables)], inputs.files)


def leftover_notes(folder: Path, written: Iterable[str], also: Iterable[str] = ()) -> list[str]:
    """A note on any other run's files in `folder`, which could be taken for this one's."""
    others = {"plan.xlsx", PLAN_FILE, "sessions.ics", "running.ics", *(f"{name}.csv" for name in TABLES), *also} - set(
        written
    )
    stale = sorted(name for name in others if os.path.lexists(folder / name))
    return [f"Not part of this run, but left in the output folder: {listing(stale)}."] if stale else []


def write_all(writers: dict[Path, Writer]) -> list[Path]:
    """Write all the files or none, clear away any killed run's drafts, and return the paths."""
    try:
        write_together(writers)
    except NotWritten as error:
        raise SlotwiseError(f"{error.message} No file was changed. You can also choose another {OUT}.") from None
    for folder in {path.parent for path in writers}:
        remove_leftovers(folder)
    return list(writers)

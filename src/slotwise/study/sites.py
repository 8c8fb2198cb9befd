"""Real clinics in the workflow, each run by the same code as the command."""

import json
from pathlib import Path
from typing import Any

from slotwise.api import RUNS
from slotwise.clinic.inputs import read_inputs
from slotwise.clinic.outputs import write_outputs
from slotwise.core.errors import SlotwiseError
from slotwise.io.atomic import write_text
from slotwise.planning.sampled import quietly


def run_site(site: dict[str, Any], folder: str) -> None:
    """A bad file is recorded, not raised, so that the other clinics can still be ranked."""
    status = {"site": site["name"], "command": site["command"], "folder": Path(folder).name, "problem": ""}
    try:
        inputs = read_inputs(site["command"], site["file"], None, {"name": site["name"], **site["settings"]})
        outcome = RUNS[site["command"]](inputs, quietly)
        write_outputs(outcome, Path(folder))
        regular, best, details = outcome.of("regular"), outcome.of(outcome.best), outcome.details
        status |= {
            "wait_days_saved": round(
                (regular.mean_wait_days - best.mean_wait_days) * (details["demand"] + details["backlog"]), 1
            ),
            "gain": round(details["gain"]["share"], 6),
            "within_noise": details["gain"].get("within_noise", False),
            "regular_mean_wait_days": regular.mean_wait_days,
            "planned_mean_wait_days": best.mean_wait_days,
            "referrals": details["demand"],
            "slots": int(best.slots),
            "slots_moved": int(best.slots_added),
            "shortage": details["shortage"],
        }
        print(*(f"Note: {note}" for note in inputs.notes), f"{site['name']}: written to {folder}", sep="\n")
    except SlotwiseError as error:
        status["problem"] = str(error)
        print(f"Error: {error}")
    write_text(Path(folder, "status.json"), json.dumps(status, indent=2))

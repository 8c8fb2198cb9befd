"""Real clinics in the workflow, each run by the same code as the command."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.commands.runs import comparing
from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.track.lists import TrackedLists, track_export
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import quietly
from slotwise.common.wording import Wording, as_config_key
from slotwise.report.run_report import RunReport
from slotwise.report.track.lists import track_report
from slotwise.settings.settings import settings_of
from slotwise.study.jobs.site_status import SiteStatus, write_status
from slotwise.study.params import SiteRun


def measured(status: SiteStatus, result: RunResult) -> SiteStatus:
    """A clinic's status, with the measures of its result filled in."""
    comparison, sizing = result.comparison, result.sizing if result.sizing else None
    regular, best = comparison.regular.totals, comparison.best.totals
    before, after = round(regular.mean_wait_days.mean, 6), round(best.mean_wait_days.mean, 6)
    return replace(
        status,
        wait_days_saved=round((before - after) * (comparison.demand + comparison.backlog), 1),
        gain=round(comparison.gain.share, 6),
        within_noise=bool(comparison.gain.within_noise),
        regular_mean_wait_days=before,
        planned_mean_wait_days=after,
        referrals=comparison.demand,
        slots=best.slots,
        slots_moved=best.slots_added,
        shortage=comparison.shortage,
        slots_needed=sizing.recommended if sizing and sizing.reachable else None,
    )


def record_site(site: SiteRun, folder: str, work: Callable[[SiteStatus], tuple[SiteStatus, Iterable[str]]]) -> None:
    """Run `work` for a clinic, and write the status that it gives.

    A bad file is recorded, not raised, so that the other clinics can still be ranked.
    """
    status = SiteStatus(site.name, site.command, folder=Path(folder).name)
    wording = Wording(as_config_key, settings_of(site.command))
    try:
        status, notes = work(status)
        print(*(f"Note: {wording.say(note)}" for note in notes), f"{site.name}: written to {folder}", sep="\n")
    except SlotwiseError as error:
        status = replace(status, problem=error.worded(wording))
        print(f"Error: {status.problem}")
    write_status(folder, status)


def _tracked(site: SiteRun, status: SiteStatus, folder: Path) -> tuple[SiteStatus, Iterable[str]]:
    result = track_export(site.file, None, {"name": site.name, **site.settings})
    report = track_report(result)
    report.write(folder)
    found = report.summary()["tracking"]
    left_out = len(result.refused) if isinstance(result, TrackedLists) else None
    status = replace(status, status=found["status"], gap=found["gap"], slots_change=found.get("slots_change"))
    return replace(status, lists_left_out=left_out), [*report.findings.warnings, *report.notes]


def run_site(site: SiteRun, folder: str) -> None:
    """Run a real clinic's command, and write its files."""

    def work(status: SiteStatus) -> tuple[SiteStatus, Iterable[str]]:
        if site.command == "track":
            return _tracked(site, status, Path(folder))
        inputs = read_inputs(site.command, site.file, None, {"name": site.name, **site.settings})
        result = comparing(site.command)(inputs, quietly)
        RunReport(result).write(Path(folder))
        return measured(status, result), result.notes

    record_site(site, folder, work)

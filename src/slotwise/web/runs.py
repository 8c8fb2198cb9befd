"""Running the commands on a tab's scenario."""

from dataclasses import dataclass, replace
from functools import partial

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.inputs.lists import SplitInputs, read_lists
from slotwise.commands.plan.command import run_plan
from slotwise.commands.runs import comparing
from slotwise.commands.track.lists import track_export
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress
from slotwise.common.reuse import Step
from slotwise.common.wording import setting
from slotwise.reading.actions.table import ROWS_SOURCE
from slotwise.reading.lists.split import named
from slotwise.report.lists.page import ListsReport
from slotwise.report.run_report import RunReport
from slotwise.report.track.lists import TrackedListsReport, track_report
from slotwise.report.track.page import TrackReport
from slotwise.web.given import arguments_for, inputs_of, path_of
from slotwise.web.lists import run_every_list
from slotwise.web.offered import FILES, PLAN
from slotwise.web.plan_file import checked_plan
from slotwise.web.scenario import MOST_PINS, PageScenario
from slotwise.web.sized import SizedList, sized_list
from slotwise.web.uploads import Uploads


@dataclass(frozen=True)
class Ran:
    """A command's report. From `size`, also each list's answer in the form that `plan` takes."""

    report: RunReport | ListsReport
    sized: dict[str, SizedList]
    classes: tuple[str, ...]


PLANS = Step[Ran](most_kept=2 * MOST_PINS)  # so that comparing need not plan again
TRACKED = Step[TrackReport | TrackedListsReport](most_kept=2)  # so that opening a list need not track them all again


def with_files_by_name(clinic: Clinic, uploads: Uploads) -> Clinic:
    """The clinic with its files' paths cut to their names, so that nothing shown or saved has the server's paths."""
    by_name, settings, referrals = uploads.by_name, clinic.settings, clinic.demand.referrals
    paths = {name: value for name, value in settings if name in FILES and isinstance(value, str)}
    referrals = replace(referrals, source=by_name(referrals.source), paths=tuple(map(by_name, referrals.paths)))
    return replace(
        clinic,
        settings=settings.model_copy(update={name: by_name(path) for name, path in paths.items()}),
        demand=replace(clinic.demand, referrals=referrals),
        backlog=replace(clinic.backlog, source=by_name(clinic.backlog.source)),
        notes=tuple(map(by_name, clinic.notes)),
    )


def split_inputs(command: str, scenario: PageScenario, uploads: Uploads, progress: Progress) -> SplitInputs:
    """Read the inputs of every list of a scenario."""
    given = arguments_for(command, scenario, uploads)
    return read_lists(command, given.export, None, given.options, progress)


def classes_of(split: SplitInputs) -> tuple[str, ...]:
    """The names of the classes that any of the lists has."""
    return tuple(dict.fromkeys(name for one in split.lists for name in one.inputs.demand.classes.names))


def _run(command: str, scenario: PageScenario, uploads: Uploads, progress: Progress, in_full: bool) -> Ran:
    if scenario.has_many_lists:
        split = split_inputs(command, scenario, uploads, progress)
        joint, each = run_every_list(split, progress)
        # A row of the table is the user's to mend, and no reason to go on without its list.
        if faults := [
            one.reason.removesuffix(f"\n{split.whole.extents[one.name]}")
            for one in joint.run.refused
            if ROWS_SOURCE in one.reason
        ]:
            raise SlotwiseError("\n".join(dict.fromkeys(faults)))
        return Ran(joint, each, classes_of(split))
    inputs = inputs_of(command, scenario, uploads)
    result = run_plan(inputs, progress, in_full) if command == "plan" else comparing(command)(inputs, progress)
    clinic, notes = with_files_by_name(result.clinic, uploads), tuple(map(uploads.by_name, result.notes))
    report, sized = RunReport(replace(result, clinic=clinic, notes=notes)), sized_list(result)
    list_name = scenario.open_list if scenario.is_split else ""
    report.title = list_name or report.title
    return Ran(report, {list_name: sized} if sized else {}, clinic.classes.names)


def _identity(scenario: PageScenario) -> str:
    return scenario.model_dump_json(exclude={"name", "given_for"})


def run(command: str, scenario: PageScenario, uploads: Uploads, progress: Progress, in_full: bool = False) -> Ran:
    """Run `plan`, `size` or `backtest`, on one list or on many.

    So that a what-if is quick, one list's plan has only what its first screen needs, unless it is asked for `in_full`.
    """
    make = partial(_run, command, scenario, uploads, progress, in_full)
    return PLANS.reused(make, _identity(scenario), in_full) if command == "plan" else make()


def track(scenario: PageScenario, uploads: Uploads, progress: Progress) -> TrackReport | TrackedListsReport:
    """Run `track`. A plan of many lists is tracked whole, even if only one of them is open."""
    if PLAN not in scenario.files:
        raise SlotwiseError(f"Add the {setting(PLAN)} that this export is to be compared with.")
    plan = checked_plan(
        path_of(PLAN, scenario.files[PLAN], uploads),
        [*scenario.options, *(role for role, file in scenario.files.items() if file.id)],
    )
    whole = scenario.changed(open_list="") if plan.by else scenario
    if "holidays" in whole.files and whole.files["holidays"].id is None:  # the plan has that file's dates
        whole = whole.only(lambda name: name != "holidays")

    def tracked() -> TrackReport | TrackedListsReport:
        given = arguments_for("track", whole, uploads)
        return track_report(track_export(given.export, None, given.options, progress))

    report = TRACKED.reused(tracked, _identity(whole))
    if not (scenario.is_split and scenario.open_list and isinstance(report, TrackedListsReport)):
        return report
    if name := named(scenario.open_list, list(report.own)):
        return report.own[name]
    reasons = [one.reason for one in report.tracked.refused if named(scenario.open_list, [one.name])]
    raise SlotwiseError(
        f"{scenario.open_list} was not tracked: {reasons[0] if reasons else 'the plan has no such list.'}"
    )

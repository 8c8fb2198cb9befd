"""A run's settings, and the files that describe its clinic, read."""

from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.calibration.calendar import ClinicCalendar
from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.calibration.capacity.timetables import in_the_same_turns
from slotwise.calibration.demand import Demand
from slotwise.calibration.inputs.actions import own_actions
from slotwise.calibration.inputs.demand_file import facts_supplied, read_patients
from slotwise.calibration.inputs.holidays import holiday_notes, read_holidays
from slotwise.calibration.inputs.targets import targets_of, weights_of
from slotwise.common.errors import SlotwiseError
from slotwise.common.reuse import Step
from slotwise.common.wording import setting
from slotwise.forecast.model import ForecastOptions
from slotwise.model.parameters import QueueParameters
from slotwise.model.targets import Targets
from slotwise.reading.actions.rows import ActionTable
from slotwise.reading.changes import read_changes
from slotwise.reading.current_plan import CurrentPlan, read_current_plan
from slotwise.reading.current_sessions import CurrentSessions, read_current_sessions
from slotwise.reading.plan_kind import PlanKind, read_plan_kind
from slotwise.reading.records import Referrals
from slotwise.reading.rosters import read_roster
from slotwise.reading.sources.files import files_in
from slotwise.reading.timetable import read_timetable
from slotwise.reading.values.priorities import Classes
from slotwise.settings.config_file import load_settings
from slotwise.settings.settings import FILE_KEYS, Settings, about, is_file
from slotwise.workdays.calendar import weekmask

READING = Step[tuple[Referrals, Referrals, Classes]](most_kept=4)
WITHOUT_ITS_ACTIONS = (
    "The plan in force was made with actions, which a review leaves out, but for slots that they added to a rota of "
    f"single slots. To keep them all, plan afresh with {setting('actions')}."
)
GROUPS_AFTER_READING = ("Plan", "Capacity", "Patients", "Follow-ups", "Forecast", "Sizing", "Costs")


@dataclass(frozen=True)
class Inputs:
    """A run's settings and files, read but not yet completed. `assemble` fills in what they leave open."""

    command: str
    settings: Settings
    calendar: ClinicCalendar
    demand: Demand
    backlog: Referrals
    slots: CapacitySettings
    parameters: QueueParameters
    weights: tuple[float, ...]
    targets: Targets
    actions: ActionTable
    files: tuple[Path, ...]  # never to be overwritten
    notes: tuple[str, ...]  # on how its settings and files were read
    warnings: tuple[str, ...]  # what makes every figure doubtful, or leaves part of the clinic out


def _bearing_on_reading(settings: Settings) -> str:
    """Every setting but those known to play no part in reading the referrals and the backlog."""
    return repr(
        [value for name, value in settings if name == "backlog" or about(name).group not in GROUPS_AFTER_READING]
    )


def _in_force(settings: Settings) -> tuple[CurrentPlan | None, CurrentSessions | None]:
    if settings.current is None:
        return None, None
    sessions = None if settings.timetable is None else read_current_sessions(settings.current, settings.reading)
    if sessions and sessions.is_the_file_given:
        return CurrentPlan.of_dates(sessions.source, sessions.dates), sessions
    return read_current_plan(settings.current, settings.reading, without_changes=settings.changes is not None), sessions


def _keeping_its_kind(settings: Settings, kind: PlanKind | None) -> tuple[Settings, list[str]]:
    """The settings of a review, with the step and period of the plan in force unless others are given; and notes."""
    if kind is None:
        return settings, []
    if kind.in_sessions and settings.timetable is None:
        raise SlotwiseError(
            "The plan in force is one of whole sessions, and so must its review be. Give the "
            f"{setting('timetable', 'FILE')} that it was made with, and the same calendar."
        )
    if settings.timetable is not None and not kind.in_sessions:
        raise SlotwiseError(
            f"The plan in force moves single slots, so its review cannot have a {setting('timetable')}. Leave that "
            f"out; or, to plan the rest of the year in sessions, leave out {setting('current')}."
        )
    kept = {
        name: value for name in ("step", "period") if (value := getattr(kind, name)) and not getattr(settings, name)
    }
    notes = [f"As in the plan in force, the review has {setting(name, value)}." for name, value in kept.items()]
    return settings.model_copy(update=kept), notes


def _read_slots(command: str, settings: Settings, classes: Classes, kind: PlanKind | None) -> CapacitySettings:
    roster = None if settings.roster is None else read_roster(settings.roster, settings.reading)
    timetable = None if settings.timetable is None else read_timetable(settings.timetable, settings.reading)
    changes = None if settings.changes is None else read_changes(settings.changes, settings.reading)
    current, sessions = _in_force(settings)
    if timetable and sessions:
        timetable = in_the_same_turns(timetable, sessions)
    if current and roster is None and timetable is None and settings.capacity is None:
        roster = current.roster
    return CapacitySettings(
        total=settings.capacity,
        roster=roster,
        timetable=timetable,
        changes=changes,
        current=current,
        current_sessions=sessions,
        classes=classes,
        workdays=settings.workdays,
        flex=settings.flex,
        step=settings.step,
        period=settings.period,
        extra=settings.extra,
        goes_on=command != "solve",
        keeps_years=command != "solve" and settings.years == 1,  # a back-test of several years lays each out apart
        years_from=kind.years_from if kind else None,
    )


def _demand(settings: Settings, referrals: Referrals, classes: Classes) -> Demand:
    return Demand(
        referrals=referrals,
        classes=classes,
        workdays=settings.workdays,
        holidays=read_holidays(settings),
        exclude=settings.exclude,
        options=ForecastOptions(**{field.name: getattr(settings, field.name) for field in fields(ForecastOptions)}),
        futures=settings.futures,
        seed=settings.seed,
    )


def _calendar(
    settings: Settings, demand: Demand, backlog: Referrals, slots: CapacitySettings, targets: Targets
) -> ClinicCalendar:
    week, changes = np.array(weekmask(settings.workdays)), slots.changes
    for session in slots.timetable.sessions if slots.timetable else ():
        week[session.weekday] |= session.runs != 0 or session.is_extra
    return ClinicCalendar(
        week=week,
        holidays=demand.holidays,
        closed=settings.closed,
        roster=slots.roster,
        gained=changes.dates[changes.slots > 0] if changes else np.zeros(0, dtype="M8[D]"),
        deadlines=tuple(target.by for _, target in targets.lists if target.by),
        referred=demand.referrals.dates,
        backlog=backlog,
    )


def _parameters(settings: Settings) -> QueueParameters:
    return QueueParameters(settings.no_show, settings.rebook, settings.removal, settings.out_of_turn)


def without_settings(inputs: Inputs, *names: str) -> Inputs:
    """The inputs as they would have been read without these options, which are among the `PLAN_KEYS`."""
    of_slots = {
        "capacity": "total",
        "roster": "roster",
        "timetable": "timetable",
        "changes": "changes",
        "extra": "extra",
    }
    gone: dict[str, Any] = {of_slots[name]: None for name in names if name in of_slots}
    slots = replace(inputs.slots, **gone)
    settings = inputs.settings.without(*names, *([] if slots.are_known else ["used"]))
    # One-off changes may fall on days that only a timetable or a roster opens.
    opening = inputs.slots if slots.changes else slots
    return replace(
        inputs,
        settings=settings,
        calendar=_calendar(settings, inputs.demand, inputs.backlog, opening, inputs.targets),
        demand=replace(inputs.demand, options=replace(inputs.demand.options, growth=settings.growth)),
        slots=slots,
        parameters=_parameters(settings),
    )


def files_named(source: Any, config: str | Path | None, settings: Settings, *others: object) -> tuple[Path, ...]:
    """The paths of every input file of a run, so that none is overwritten."""
    named = [*files_in(source), config, *(getattr(settings, name) for name in FILE_KEYS), *others]
    return tuple(Path(name).resolve() for name in named if isinstance(name, str | Path) and is_file(str(name)))


def read_files(
    command: str, source: Any, config: str | Path | None, settings: Settings, notes: tuple[str, ...]
) -> Inputs:
    """Read every file of a run whose settings are loaded already, with `notes` on them."""
    is_a_review = command == "plan" and settings.current is not None
    kind = read_plan_kind(settings.current, settings.reading) if is_a_review else None
    settings, kind_notes = _keeping_its_kind(settings, kind)
    actions, settings = own_actions(settings)
    if kind and kind.has_actions:
        actions = replace(actions, warnings=(WITHOUT_ITS_ACTIONS,))
    read = partial(read_patients, command, source, settings)
    asked = (command, source, _bearing_on_reading(settings))
    referrals, backlog, classes = READING.reused(read, *asked)
    if referrals.counted and referrals.supplied - facts_supplied(settings):  # a question was skipped that is now due
        referrals, backlog, classes = READING.reused(read, *asked, "with no slots given")
    slots, demand = _read_slots(command, settings, classes, kind), _demand(settings, referrals, classes)
    weights, targets = weights_of(settings, classes), targets_of(settings, classes)
    sessions = slots.current_sessions
    files_read = (referrals, backlog, slots.roster, slots.timetable, slots.changes)
    return Inputs(
        command=command,
        settings=settings,
        calendar=_calendar(settings, demand, backlog, slots, targets),
        demand=demand,
        backlog=backlog,
        slots=slots,
        parameters=_parameters(settings),
        weights=weights,
        targets=targets,
        actions=actions,
        files=files_named(source, config, settings, sessions and sessions.source),
        notes=(
            *notes,
            *kind_notes,
            *holiday_notes(command, settings, demand.holidays, referrals),
            *(note for file in files_read if file is not None for note in file.notes),
            *actions.notes,
            *referrals.doubts,
        ),
        warnings=(),
    )


def read_inputs(command: str, source: Any, config: str | Path | None, options: dict[str, Any]) -> Inputs:
    """Load a command's settings, and read every file that they name."""
    return read_files(command, source, config, *load_settings(command, config, options, source))

"""Running `track` on each list of a saved plan, with the settings that the list was planned with."""

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from slotwise.calibration.inputs.inputs import Inputs, read_files
from slotwise.calibration.inputs.refusals import Refusal, ask_once, check_some_are_left, shared_questions
from slotwise.commands.track.command import TrackRun, run_track
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import StepCache
from slotwise.common.wording import setting
from slotwise.common.workers import in_processes
from slotwise.reading.formats.text import key
from slotwise.reading.lists.split import named, split_file
from slotwise.reading.sources.opening import open_table
from slotwise.reading.values.names import TOTAL, words
from slotwise.settings.config_file import faults_title, read_config, settings_from
from slotwise.settings.lists import own_settings, refuse_one_lists_settings
from slotwise.settings.saved_plan import SavedList, SavedPlan, read_saved_plan
from slotwise.settings.settings import Settings

OF_THE_WHOLE = ("by", "lists")


@dataclass(frozen=True, eq=False)
class TrackedLists:
    """The result of `track` on many lists."""

    settings: Settings
    earlier: SavedPlan
    runs: dict[str, TrackRun]  # the furthest behind first
    refused: tuple[Refusal, ...]
    unplanned: tuple[str, ...]  # the export's lists that the plan does not have

    @property
    def saved(self) -> SavedPlan:
        """The plan for the next run. A list that could not be tracked keeps the one that it had."""
        lists = self.earlier.lists | {name: run.saved for name, run in self.runs.items()}
        return self.earlier.model_copy(update={"lists": lists})


@dataclass(frozen=True)
class _Config:
    """The run's config, read once for all the lists."""

    path: str | Path | None
    stored: dict[str, Any]
    notes: list[str]


def _settings(config: _Config, saved: SavedList, options: Mapping[str, Any]) -> tuple[Settings, tuple[str, ...]]:
    """A list's settings, with notes. The options override the config, and the config overrides the plan's settings."""
    holidays = {"holidays": pd.DataFrame({"date": list(map(str, saved.holidays))})} if saved.holidays else {}
    stored = saved.settings | holidays | config.stored
    stored, given = ({name: own[name] for name in own if name not in OF_THE_WHOLE} for own in (stored, options))
    settings, notes = settings_from(
        "track", stored, given, "The settings have faults (some may come from the saved plan)"
    )
    return settings, (*config.notes, *notes)


def _inputs(source: Any, config: _Config, saved: SavedList, options: Mapping[str, Any]) -> Inputs:
    return read_files("track", source, config.path, *_settings(config, saved, options))


def _tracked(named_list: tuple[str, Inputs, SavedList]) -> TrackRun | Refusal:
    name, inputs, saved = named_list
    try:
        with StepCache().in_use():
            return run_track(inputs, saved)
    except SlotwiseError as error:
        return Refusal.of(name, error)


def _unplanned(source: Any, plan: SavedPlan, inputs: Inputs) -> list[str]:
    """The names of the export's lists that the plan does not have."""
    others = plan.for_all_lists(inputs.settings.where)
    parts = split_file(source, replace(inputs.settings.reading, where=others), plan.by).parts
    new = [part.name for part in parts if named(part.name, list(plan.lists)) is None]
    return [name for name in new if not TOTAL.search(words(name))]


def _open_for_all(
    source: Any, config: _Config, options: dict[str, Any], where: tuple[str, ...], plan: SavedPlan
) -> None:
    """Open the export with the rows of every list, so that large files are not filtered again for each."""
    others = plan.for_all_lists(rule for saved in plan.lists.values() for rule in saved.settings.get("where", ()))
    with suppress(SlotwiseError):  # it is raised again for each list, which is where it is reported
        reading = _settings(config, next(iter(plan.lists.values())), options)[0].reading
        open_table(source, replace(reading, where=tuple(dict.fromkeys([*others, *where]))), plan.by)


def _track_lists(
    source: Any,
    config: _Config,
    options: dict[str, Any],
    settings: Settings,
    plan: SavedPlan,
    progress: Progress,
) -> TrackedLists:
    refuse_one_lists_settings(settings, next(iter(plan.lists)))
    own, lists, refused = own_settings(settings, list(plan.lists)), [], []
    with StepCache(of_whole_files=True).in_use():
        _open_for_all(source, config, options, settings.where, plan)
        for done, (name, saved) in enumerate(plan.lists.items()):
            progress("Reading", done, len(plan.lists))
            where = list(dict.fromkeys([*saved.settings.get("where", ()), *settings.where]))
            try:
                inputs = _inputs(source, config, saved, options | dict(own.get(name, {})) | {"where": where})
                demand = replace(inputs.demand, referrals=inputs.demand.referrals.apart_from_its_file())
                lists.append((name, replace(inputs, demand=demand), saved))
            except SlotwiseError as error:
                refused.append(Refusal.of(name, error))
        if questions := shared_questions(refused, len(plan.lists)) if not lists else []:
            raise ask_once(questions)
        unplanned = _unplanned(source, plan, lists[0][1]) if lists else []
    runs = {}
    with closing(in_processes(_tracked, lists)) as finished:
        for done, ((name, _, _), outcome) in enumerate(zip(lists, finished, strict=True), 1):
            progress(f"{done:,} of {len(lists):,} lists", done, len(lists))
            if isinstance(outcome, Refusal):
                refused.append(outcome)
            else:
                runs[name] = outcome
    check_some_are_left(len(runs), refused)
    ranked = dict(sorted(runs.items(), key=lambda item: -item[1].gap.people))
    return TrackedLists(settings, plan, ranked, tuple(refused), tuple(unplanned))


def track_export(
    source: Any, config: str | Path | None, options: dict[str, Any], progress: Progress = quietly
) -> TrackRun | TrackedLists:
    """Run `track`: on one list, or on each list of a plan that was made for many."""
    stored = _Config(config, *read_config(config, source))
    settings, _ = settings_from("track", stored.stored, options, faults_title(config))
    if settings.plan is None:
        raise SlotwiseError(f"track needs {setting('plan')}: the folder that an earlier plan, size or track wrote.")
    plan = read_saved_plan(settings.plan)
    if settings.by and list(map(key, settings.by)) != list(map(key, plan.by)):
        made = f"by {' and '.join(plan.by)}" if plan.by else "for one list"
        raise SlotwiseError(
            f"The plan in {settings.plan} was made {made}, and can only be tracked so. Leave out {setting('by')}."
        )
    if plan.by:
        return _track_lists(source, stored, options, settings, plan, progress)
    saved = next(iter(plan.lists.values()))
    return run_track(_inputs(source, stored, saved, options), saved, progress)

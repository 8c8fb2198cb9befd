"""Running a subcommand for many lists, and its short account in the terminal."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from slotwise.cli.screen import Screen, progress_bar
from slotwise.clinic.inputs.lists import read_lists
from slotwise.commands.lists.command import ListsRun, run_lists
from slotwise.report.lists.budget import shares_table
from slotwise.report.lists.files import check_lists_destination, keeping_files, noting_other_runs, write_lists
from slotwise.report.lists.folders import LISTS_FOLDER
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.ranking import ranking_table
from slotwise.report.lists.sentences import lists_findings
from slotwise.settings.settings import flags_of

COLUMNS_SHOWN = 6


def _show(run: ListsRun[OwnPages]) -> None:
    screen, say = Screen(), flags_of(run.whole.command).say
    for note in run.whole.notes:
        screen.say(f"Note: {say(note)}", "yellow")
    for refusal in run.refused:
        screen.say(f"{refusal.name} was not answered: {say(refusal.reason)}", "yellow")
    ranking, found = ranking_table(run, say, {}), lists_findings(run, say)
    screen.table(replace(ranking, columns=ranking.columns[:COLUMNS_SHOWN]))
    if run.budget:
        shares = shares_table(run.budget, [one.name for one in run.answers])
        slots = [column for column in shares.columns if "slots" in column.name]
        screen.table(replace(shares, columns=[shares.columns[0], *slots]))
    screen.headline(found)
    screen.answers(found)


def run_many(command: str, source: Path, config: Path | None, options: dict[str, Any], folder: Path) -> None:
    with progress_bar() as progress:
        split = read_lists(command, source, config, options, progress)
        check_lists_destination(folder, split.whole)
        run = run_lists(split, keeping_files((one.part.name for one in split.lists), folder), progress)
        progress("Writing", 99, 100)
        written = [path.name for path in write_lists(run, folder) if path.parent == folder]
    _show(noting_other_runs(run, folder))
    Screen().say(
        f"\nOpen {folder / 'report.html'}. Written there: {', '.join(written)}, and each list's own in {LISTS_FOLDER}/"
    )

"""What `book` reads: new referrals, the diary and a history, under one set of classes."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from slotwise.booking.entries import Diary
from slotwise.calibration.inputs.inputs import Inputs, read_files
from slotwise.commands.book.own_dates import check_other_dates
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.wording import setting
from slotwise.core.targets import Target
from slotwise.reading.current_plan import PLAN_COLUMNS, CurrentPlan, read_current_plan
from slotwise.reading.formats.text import key
from slotwise.reading.meanings.outcomes import outcome_dates
from slotwise.reading.records import PatientActivity, Referrals
from slotwise.reading.referrals import read_referrals
from slotwise.reading.sources.opening import open_table
from slotwise.reading.tables.options import COLUMN_SETTINGS, ReadOptions
from slotwise.reading.tables.table import InputTable, read_table
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.priorities import ONE_CLASS, Classes, checked_order, rank_classes
from slotwise.settings.option import class_notice
from slotwise.settings.settings import Settings
from slotwise.workdays.calendar import day


@dataclass(frozen=True)
class BookingInputs:
    """What `book` has read: the new referrals and the clinic, and any history."""

    inputs: Inputs
    history: Referrals | None
    plan_as_roster: CurrentPlan | None  # if the roster given is a plan's capacity.csv


def _read_history(settings: Settings) -> Referrals | None:
    if settings.history is None:
        return None
    try:
        return read_referrals(settings.history, settings.reading)
    except SlotwiseError:
        # The columns were named for the new referrals, and a history often has another layout.
        unnamed = settings.model_copy(update=dict.fromkeys(("sheet", *COLUMN_SETTINGS))).reading
        if unnamed == settings.reading:
            raise
        return read_referrals(settings.history, unnamed)


def _classes(settings: Settings, files: list[Referrals], diary: Diary) -> tuple[Classes, list[str]]:
    """The classes, with notes. One day's referrals seldom show them all, so every file and setting is asked."""
    if settings.priorities:
        return rank_classes([], settings.priorities, ""), []
    demand: Counter[str] = Counter(diary.labels.tolist())
    for file in files:
        demand.update(file.by_label())
    named = [Target.parse(text).priority for text in settings.target]
    named += [class_notice(text)[0] for text in settings.patient_notice]
    labels = [label for label, _ in demand.most_common()]
    if ONE_CLASS in labels and len(labels) > 1:
        raise SlotwiseError(
            "Only some of the new referrals, the diary and the history have priority classes. Give them all the same "
            f"classes, or check {setting('priority_column')}."
        )
    if settings.history is None and labels != [ONE_CLASS]:
        labels += [name for name in named if name and key(name) != ONE_CLASS]
    if (ranked := next((file for file in files if "priority" in file.columns), None)) is None:
        return rank_classes(labels, None, files[0].source), []
    return checked_order(labels, ranked.columns["priority"], ranked.priority_codes, demand, files[0].source)


def _plan_as_roster(settings: Settings) -> CurrentPlan | None:
    if settings.roster is None:
        return None
    table = read_table(settings.roster, lambda name: key(name) in ("date", *PLAN_COLUMNS), encoding=settings.encoding)
    if not set(PLAN_COLUMNS) & set(map(key, table.names)):
        return None
    return read_current_plan(settings.roster, settings.reading, without_changes=settings.changes is not None)


def _refuse_updates(table: InputTable, options: ReadOptions, new: Referrals) -> None:
    """Refuse cancellations in a file of new referrals.

    In a file without appointments, a cancellation can only be of one in the diary.
    """
    has_appointments = options.seen_column or outcome_dates(table, ColumnMeasure.SEEN, table.others())
    for index in table.named(frozenset({"action"} if has_appointments else {"status", "action", "outcome"})):
        cancels = table.columns[index].where(lambda cell: key(cell).startswith(("cancel", "rebook")))
        if len(rows := table.numbers[cancels & (options.where == () or np.isin(table.numbers, new.rows))]):
            raise SlotwiseError(
                f"{new.source}, {rows_text(rows.tolist())}: '{table.names[index]}' shows a cancellation. Take those "
                f"rows out, and give them as {setting('updates', 'FILE')}, with the columns id and action."
            )


def _with_rows_accounted(inputs: Inputs) -> Inputs:
    referrals = inputs.demand.referrals
    if not isinstance(activity := referrals.activity, PatientActivity):
        return inputs
    demand = replace(inputs.demand, referrals=replace(referrals, account=activity.account))
    return replace(inputs, demand=demand, notes=(*inputs.notes, *activity.notes, *activity.doubts))


def read_booking_inputs(
    source: Any, config: str | Path | None, settings: Settings, notes: tuple[str, ...], diary: Diary
) -> BookingInputs:
    """Read the files of a `book` run, under one set of classes."""
    history, new = _read_history(settings), read_referrals(source, settings.reading)
    classes, own_notes = _classes(settings, [new, *filter(None, [history])], diary)
    inputs = read_files("book", source, config, settings.model_copy(update={"priorities": classes.names}), notes)
    if len(new.dates):
        options = settings.reading
        table = open_table(source, options)
        _refuse_updates(table, options, new)
        if options.seen_column is None:
            own_notes += check_other_dates(table, inputs.demand.referrals, day(settings.today or "NaT"))
    inputs = _with_rows_accounted(replace(inputs, notes=(*inputs.notes, *own_notes)))
    return BookingInputs(inputs, history, _plan_as_roster(settings))

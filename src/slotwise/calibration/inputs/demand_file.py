"""The referrals and the backlog, read and given one set of classes."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from slotwise.calibration.inputs.backlog import read_backlog
from slotwise.common.asking import ask, asking_all
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS, MAX_SLOTS
from slotwise.common.phrases import rows_text
from slotwise.common.questions import Choice, choice
from slotwise.common.reuse import whole_files_kept
from slotwise.common.wording import setting
from slotwise.reading.completeness import completed
from slotwise.reading.formats.text import key
from slotwise.reading.records import Referrals
from slotwise.reading.referrals import Purpose, read_referrals
from slotwise.reading.tables.options import with_lists
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.priorities import ONE_CLASS, Classes, checked_order, rank_classes
from slotwise.settings.option import MODELLING
from slotwise.settings.settings import Settings, is_file


def read_patients(command: str, source: Any, settings: Settings) -> tuple[Referrals, Referrals, Classes]:
    """Read the referrals and the backlog, and rank their classes. One error asks all that the two files leave open."""
    with whole_files_kept():  # each question means another try, and the files may be large
        return asking_all(partial(_read_patients, command, source), settings, _answered)


def facts_supplied(settings: Settings) -> frozenset[ColumnMeasure]:
    """The facts that the settings stand in for, which therefore need not be sought in the file."""
    has_slots = any(one is not None for one in (settings.capacity, settings.roster, settings.timetable))
    given = {ColumnMeasure.SEEN: has_slots, ColumnMeasure.WAITING: settings.backlog is not None}
    return frozenset(fact for fact, is_given in given.items() if is_given)


def _answered(settings: Settings, answer: Choice) -> Settings:
    return settings.model_copy(update=with_lists(answer.applied_to(dict(settings))))


def _read_patients(command: str, source: Any, settings: Settings) -> tuple[Referrals, Referrals, Classes]:
    window = (settings.start, settings.end) if command == "solve" else (None, None)
    referrals = read_referrals(source, settings.reading, Purpose(window, command == "book", facts_supplied(settings)))
    most = MAX_PATIENTS if command in ("solve", "backtest") else MAX_SLOTS  # the others need no entry per patient
    if np.nansum(referrals.counts) > most:
        raise SlotwiseError(
            f"{referrals.source} holds more than the limit of {most:,} referrals. Check its counts, or plan "
            "for one service at a time."
        )
    order = settings.priorities or (tuple(referrals.spellings()) if settings.priority_columns else ())
    if not order and "priority" in referrals.columns:
        referrals, order = _with_codes_checked(referrals)
    backlog = read_backlog(settings, referrals, order)
    classes = _shared_classes(referrals, backlog, order, settings)
    if command in (*MODELLING, "fit"):
        referrals = completed(referrals, None if settings.backlog is None else backlog)
    return _with_missing_settled(referrals, settings.missing), backlog, classes


def _with_codes_checked(referrals: Referrals) -> tuple[Referrals, tuple[str, ...]]:
    """Check the order of numbered classes. Returns the referrals with any notes, and the order if it is unusual."""
    labels, column, source = referrals.spellings(), referrals.columns["priority"], referrals.source
    classes, notes = checked_order(labels, column, referrals.priority_codes, referrals.by_label(), source)
    is_usual = referrals.priority_codes is None and classes == rank_classes(labels, None, source)
    return replace(referrals, notes=(*referrals.notes, *notes)), () if is_usual else classes.names


def _shared_classes(referrals: Referrals, backlog: Referrals, order: tuple[str, ...], settings: Settings) -> Classes:
    referred, waiting = referrals.spellings(), backlog.spellings()
    labels = referred + waiting
    only_one_has_classes = referred and waiting and (referred == [ONE_CLASS]) != (waiting == [ONE_CLASS])
    if only_one_has_classes:
        named = [label for label in labels if label != ONE_CLASS]
        if len(set(map(key, named))) > 1:
            cause = "Only one of the referrals and the backlog has priority classes. Give both the same classes"
            if settings.priority_columns or settings.priorities or not is_file(settings.backlog):
                raise SlotwiseError(f"{cause}.")
            raise ask("priority_column", f"{cause}, or choose:", [choice("One class for both", priority_column="none")])
        order = order or (named[0],)
    return rank_classes(labels, order, referrals.source)


def _with_missing_settled(referrals: Referrals, missing: str) -> Referrals:
    """Apply the user's choice for missing counts. Counts that are to be estimated stay NaN."""
    if missing == "zero":
        return replace(referrals, counts=np.nan_to_num(referrals.counts))
    unknown = np.isnan(referrals.counts)
    if unknown.any() and (missing == "stop" or unknown.all()):
        rows = rows_text(np.unique(referrals.rows[unknown]).tolist(), 100)
        raise SlotwiseError(
            f"{referrals.source}: counts are missing ({rows}). Fill them in, or change {setting('missing')}."
        )
    return referrals

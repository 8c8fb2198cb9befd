"""The referrals and the backlog, read and given one set of classes."""

from dataclasses import replace
from typing import Any

import numpy as np

from slotwise.clinic.backlog import read_backlog
from slotwise.clinic.settings import Settings
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.referrals import Referrals, read_referrals
from slotwise.reading.tables.priorities import ONE_CLASS, Classes, rank_classes


def read_patients(command: str, source: Any, settings: Settings) -> tuple[Referrals, Referrals, Classes]:
    """The referrals, the backlog and their classes."""
    window = (settings.start, settings.end) if command == "solve" else (None, None)
    referrals = read_referrals(source, settings.reading, window)
    order = settings.priorities or (tuple(referrals.spellings()) if settings.priority_columns else ())
    backlog = read_backlog(settings, referrals, order)
    classes = _shared_classes(referrals, backlog, order)
    return _with_missing_settled(referrals, settings.missing), backlog, classes


def _shared_classes(referrals: Referrals, backlog: Referrals, order: tuple[str, ...]) -> Classes:
    referred, waiting = referrals.spellings(), backlog.spellings()
    labels = referred + waiting
    only_one_has_classes = referred and waiting and (referred == [ONE_CLASS]) != (waiting == [ONE_CLASS])
    if only_one_has_classes:
        named = [label for label in labels if label != ONE_CLASS]
        if len(set(map(key, named))) > 1:
            raise SlotwiseError(
                "Only one of the referrals and the backlog has priority classes. Give both the same classes, or "
                f"{setting('priority_column', 'none')}."
            )
        order = order or (named[0],)
    return rank_classes(labels, order, referrals.source)


def _with_missing_settled(referrals: Referrals, missing: str) -> Referrals:
    """Counts that are to be estimated stay NaN."""
    if missing == "zero":
        return replace(referrals, counts=np.nan_to_num(referrals.counts))
    unknown = np.isnan(referrals.counts)
    if unknown.any() and (missing == "stop" or unknown.all()):
        rows = rows_text(np.unique(referrals.rows[unknown]).tolist(), 100)
        raise SlotwiseError(
            f"{referrals.source}: counts are missing ({rows}). Fill them in, or change {setting('missing')}."
        )
    return referrals

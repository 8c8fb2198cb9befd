"""The people already waiting, from a file or from bare counts."""

from typing import Any

import numpy as np

from slotwise.clinic.inputs.backlog_file import read_backlog_file
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.referrals import Referrals
from slotwise.reading.validation import split
from slotwise.reading.values.priorities import ONE_CLASS, rank_classes
from slotwise.settings.settings import Settings, is_file

BACKLOG = setting("backlog")


def read_backlog(settings: Settings, referrals: Referrals, order: tuple[str, ...]) -> Referrals:
    """Bare counts follow the referrals' classes, ranked by `order` if there is one."""
    if is_file(settings.backlog):
        backlog = read_backlog_file(settings.backlog, settings)
    else:
        labels = referrals.spellings()
        known = rank_classes(labels, order, referrals.source).names if labels or order else ()
        backlog = _bare_counts([] if settings.backlog is None else settings.backlog, known)
    if (total := backlog.counts.sum()) > MAX_PATIENTS:
        raise SlotwiseError(
            f"{backlog.source} holds {total:,.0f} people, which is over the limit of {MAX_PATIENTS:,}. Check its "
            "counts, or plan for one service at a time."
        )
    return backlog


def _bare_counts(given: Any, known: tuple[str, ...]) -> Referrals:
    """From "10,40,300", "urgent=10,routine=300", a list or a mapping."""
    parts = [f"{name}={count}" for name, count in given.items()] if isinstance(given, dict) else split(given)
    pairs = [str(part).rpartition("=") for part in parts]
    if pairs == [("", "", "0")]:
        pairs = []  # nobody, in any class
    if not all(count.strip().isdecimal() and len(count) < 16 for _, _, count in pairs):
        raise SlotwiseError(
            f"{BACKLOG}: '{given}' is neither a file nor counts like 10,40,300 or urgent=10,routine=300."
        )
    labels = [name.strip() for name, _, _ in pairs]
    if pairs and not all(labels):
        labels = list(known) or ([str(i + 1) for i in range(len(pairs))] if len(pairs) > 1 else [ONE_CLASS])
        if len(labels) != len(pairs) or any(name for name, _, _ in pairs):
            raise SlotwiseError(
                f"{BACKLOG} needs a count for each of {listing(labels, 20, True)}, or CLASS=COUNT pairs."
            )
    zeros, counts = np.zeros(len(pairs), dtype=np.int64), np.array([int(pair[2]) for pair in pairs], dtype=float)
    dates = np.full(len(pairs), "NaT", dtype="M8[D]")
    return Referrals(BACKLOG, dates, zeros, np.array(labels, dtype=object), counts, zeros, None, "day", {}, ())

"""The four facts that a plan needs, and how each is known: the referrals, those seen, the list and the times waited."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from slotwise.calibration.activity import shows_patients_seen
from slotwise.calibration.clinic import Clinic, Origin
from slotwise.reading.records import Activity, PatientActivity, PeriodActivity, Referrals
from slotwise.reading.values.names import ColumnMeasure
from slotwise.settings.option import MODELLING


class Known(StrEnum):
    """How a fact is known."""

    READ = "read"  # from a file
    GIVEN = "given"  # as an option, or in a config
    DERIVED = "derived"  # from the other facts
    ABSENT = "absent"


@dataclass(frozen=True)
class Fact:
    """How one fact is known, and in a few words from what."""

    known: Known
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.known} {self.detail}".strip()


@dataclass(frozen=True)
class FourFacts:
    """What a run knows of a clinic."""

    referrals: Fact
    seen: Fact
    waiting: Fact
    waits: Fact


def activity_used(clinic: Clinic) -> Activity | None:
    """What became of the referrals, for the commands that read it."""
    return clinic.demand.referrals.activity if clinic.command in (*MODELLING, "fit") else None


def referrals_fact(referrals: Referrals) -> Fact:
    """How the referrals are known."""
    if referrals.columns.get("count") == "net additions":
        return Fact(Known.DERIVED, "from the list and those seen")
    return Fact(Known.READ)


def _seen(clinic: Clinic, activity: Activity | None) -> Fact:
    if isinstance(activity, PeriodActivity) and ColumnMeasure.SEEN in activity.read_from:
        return Fact(Known.READ, f"from {activity.read_from[ColumnMeasure.SEEN]}")
    if shows_patients_seen(activity):
        return Fact(Known.READ)
    if clinic.origins.capacity in (Origin.GIVEN, Origin.SAVED):
        return Fact(Known.GIVEN, "as slots, since the file does not show who was seen")
    return Fact(Known.ABSENT)


def _list_in_the_export(clinic: Clinic, activity: Activity | None) -> tuple[Fact, Fact]:
    if isinstance(activity, PatientActivity):
        return Fact(Known.READ), Fact(Known.DERIVED, "from the dates")
    if activity is None or not np.isfinite(activity.waiting).any():
        return Fact(Known.ABSENT), Fact(Known.ABSENT)
    columns = activity.read_from.get(ColumnMeasure.WAITING)
    waiting = Fact(Known.READ, f"from {columns}") if columns else Fact(Known.DERIVED, "from the bands")
    counted = np.isfinite(activity.waiting).any(axis=0)
    if clinic.list_in_export is not None and (before := counted & (activity.ends < clinic.list_in_export.date)).any():
        counted = before
    last = np.flatnonzero(counted)[-1]
    if activity.bands is not None and np.isfinite(activity.bands.counts[:, last]).any():
        return waiting, Fact(Known.READ, f"in {len(activity.bands.edges) - 1} bands")
    is_empty = not np.nansum(activity.waiting[:, last])
    return waiting, Fact(Known.DERIVED, "as nobody waits") if is_empty else Fact(Known.ABSENT)


def _list_given(backlog: Referrals) -> tuple[Fact, Fact]:
    waiting = Fact(Known.READ, "from the backlog") if backlog.columns or backlog.shows_waits else Fact(Known.GIVEN)
    if not backlog.counts.sum():
        return waiting, Fact(Known.DERIVED, "as nobody waits")
    return waiting, Fact(Known.READ, "from the backlog") if backlog.shows_waits else Fact(Known.ABSENT)


def facts_of(clinic: Clinic, before_a_run: bool = False) -> FourFacts:
    """How each of the four facts is known for a clinic. `before_a_run`, nothing has been taken from its export yet."""
    activity = activity_used(clinic)
    if clinic.origins.backlog in (Origin.GIVEN, Origin.SAVED):
        waiting, waits = _list_given(clinic.backlog)
    elif clinic.origins.backlog is Origin.FILE or clinic.command == "fit" or before_a_run:
        waiting, waits = _list_in_the_export(clinic, activity or clinic.demand.referrals.activity)
    else:
        waiting = waits = Fact(Known.ABSENT)
    return FourFacts(referrals_fact(clinic.demand.referrals), _seen(clinic, activity), waiting, waits)

"""From rows of referrals to one entry per patient."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.demand import LONG_GAP_DAYS, Demand, missing_note, with_absent_periods
from slotwise.calibration.waiting import waiting_on
from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.phrases import listing, plural, rows_text
from slotwise.common.seeds import stream
from slotwise.common.wording import setting
from slotwise.reading.records import Referrals
from slotwise.workdays.calendar import ONE_DAY, weekday
from slotwise.workdays.horizon import Horizon

NEIGHBOURS = 8


@dataclass(frozen=True)
class Patients:
    """A table with a row for each patient, and notes on how it was made."""

    rows: pd.DataFrame  # priority (the class's position), referral_date, seconds, origin, row and id
    notes: tuple[str, ...]

    def counts(self, classes: int, first: np.datetime64, last: np.datetime64) -> Floats:
        """Count the patients by class and by referral date, from `first` to `last`."""
        counts = np.zeros((classes, int((last - first).astype(int)) + 1))
        day = (self.rows.referral_date.to_numpy("M8[D]") - first).astype(int)
        np.add.at(counts, (self.rows.priority.to_numpy(), day), 1)
        return counts


def _estimated(referrals: Referrals, priority: Ints) -> Array:
    """Each missing count as the median of its class's nearest known ones, on like days where there are any."""
    counts = referrals.counts.copy()
    kind = priority * 2 + ((weekday(referrals.dates) >= 5) & (referrals.interval == "day"))
    for group in np.unique(kind[np.isnan(counts)]):
        known = (kind == group) & ~np.isnan(referrals.counts)
        known = np.flatnonzero(known if known.any() else (priority == group // 2) & ~np.isnan(referrals.counts))
        gaps = np.flatnonzero((kind == group) & np.isnan(referrals.counts))
        if not len(known):
            counts[gaps] = 0  # nothing to go on; `missing_note` says so
            continue
        known = known[np.argsort(referrals.dates[known], kind="stable")]
        width = min(NEIGHBOURS, len(known))
        first = np.clip(
            np.searchsorted(referrals.dates[known], referrals.dates[gaps]) - width // 2, 0, len(known) - width
        )
        counts[gaps] = np.floor(np.median(counts[known][first[:, None] + np.arange(width)], axis=1) + 0.5)
    return counts


def _spread(demand: Demand, patients: pd.DataFrame, ends: Array, working: Array, at_random: bool) -> Array:
    """Give dates to each week's or month's patients of a class: evenly over its days, or at random."""
    group = patients.groupby(["priority", "referral_date"])
    place = (group.cumcount().to_numpy() + 0.5) / group.priority.transform("size").to_numpy()
    for (m, date), rows in group.indices.items() if at_random else ():
        place[rows] = stream(demand.seed, demand.classes.names[m], str(date)[:10]).random(len(rows))
    first = np.searchsorted(working, patients.referral_date.to_numpy("M8[D]"))
    days = np.searchsorted(working, ends, side="right") - first
    return np.minimum(working[first + (place * days).astype(int)], ends)


def _expand(
    referrals: Referrals, counts: Array, demand: Demand, origin: str, horizon: Horizon, at_random: bool = False
) -> pd.DataFrame:
    priority = referrals.priorities(demand.classes)
    each = np.repeat(np.arange(len(priority)), counts.astype(np.int64))
    patients = pd.DataFrame(
        {
            "priority": priority[each],
            "referral_date": referrals.dates[each],
            "seconds": referrals.seconds[each],
            "origin": np.where(np.isnan(referrals.counts), "estimated", origin).astype(object)[each],
            "row": referrals.rows[each],
            "id": "" if referrals.ids is None else referrals.ids[each],
        }
    )
    if referrals.interval != "day":
        patients["referral_date"] = _spread(
            demand, patients, referrals.period_ends[each], horizon.referral_days, at_random
        )
    return patients


def referred_patients(demand: Demand, horizon: Horizon, held_back: bool = False) -> Patients:
    """One row for each person referred within the horizon.

    If they are `held_back` from a history, other rows cause no note, and a period's referrals vary from day to day as
    real ones would.
    """
    read = demand.referrals
    referrals = with_absent_periods(read)
    inside = (referrals.period_ends >= horizon.start) & (referrals.dates <= horizon.end)
    known = inside | ~np.isnan(referrals.counts)  # rows outside the horizon inform the estimates too
    informed, chosen = referrals.select(known), referrals.select(inside)
    counts = _estimated(informed, informed.priorities(demand.classes))[inside[known]]
    patients = _expand(chosen, counts, demand, "referral", horizon, at_random=held_back)
    patients = patients[patients.referral_date.between(horizon.start, horizon.end)]

    estimated = int((patients.origin == "estimated").sum())
    outcome = f"were estimated from the nearest known counts, which adds {plural(estimated, 'referral')}"
    notes = missing_note(chosen.select(chosen.rows > 0), outcome)
    if len(absent := np.unique(chosen.dates[chosen.rows == 0])):
        notes.append(f"{read.source} has no row for the {read.interval} of {listing(absent, 5)}; counts {outcome}.")
    if read.interval != "day" and held_back:
        notes.append(f"Each {read.interval}'s referrals were drawn at random over its working days.")
    elif read.interval != "day":
        notes.append(
            f"Each {read.interval}'s referrals were spread evenly over its working days; real days vary more, so "
            f"real waits would be longer. If the rows are single days, give {setting('interval', 'day')}."
        )
    outside = int(np.nansum(read.counts)) - (len(patients) - estimated)
    if outside and not held_back:
        rows = np.unique(read.rows[(read.dates < horizon.start) | (read.period_ends > horizon.end)]).tolist()
        notes.append(
            f"{read.source}: {plural(outside, 'referral')} outside the horizon left out ({rows_text(rows)}). "
            f"Give those still waiting at its start as {setting('backlog')}."
        )
    days = np.unique(np.concatenate([chosen.dates, [horizon.start, horizon.end]]))
    if read.interval == "day" and len(patients) > 2 * horizon.days and len(days) > 1:
        longest = int(np.diff(days).argmax())
        if days[longest + 1] - days[longest] > LONG_GAP_DAYS * ONE_DAY:
            notes.append(
                f"{read.source} has no referrals between {days[longest]} and {days[longest + 1]}. Is it complete?"
            )
    return Patients(patients, tuple(notes))


def waiting_patients(clinic: Clinic, horizon: Horizon) -> Patients:
    """One row for each person who is waiting as the horizon starts."""
    if clinic.list_in_export is None:
        waiting = waiting_on(clinic.backlog, horizon.start)
        return Patients(_expand(waiting, waiting.counts, clinic.demand, "backlog", horizon), waiting.notes)
    rows = clinic.list_in_export.by_date()
    rows = rows.loc[rows.index.repeat(rows.pop("count"))].reset_index(drop=True)
    return Patients(rows.assign(seconds=0, origin="backlog", row=0, id=""), ())

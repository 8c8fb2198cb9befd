"""The tables of `book`: lists of patients for the clerk, and counts for the report."""

import json
from typing import Any

import numpy as np
import pandas as pd

from slotwise.booking.holds import YEAR
from slotwise.booking.run import TODAY
from slotwise.commands.book.result import BookingRun
from slotwise.common.arrays import Array, Bools
from slotwise.storage.file_names import BOOKING_TABLES


def _names(result: BookingRun) -> Array:
    return np.array(result.clinic.classes.names, dtype=object)


def _patients(result: BookingRun, chosen: Bools, **more: Array) -> pd.DataFrame:
    """A table of the chosen patients, by class and then in order of referral, with any `more` columns."""
    diary = result.diary
    entries = np.flatnonzero(chosen)[np.lexsort((diary.referred[chosen], result.priorities[chosen]))]
    columns = {"id": diary.ids, "priority": diary.labels, "referral_date": diary.referred}
    columns |= {"appointment_date": diary.appointment, **more}
    return pd.DataFrame({name: values[entries] for name, values in columns.items()})


def days_shown(result: BookingRun) -> int:
    """How many days the tables cover: a year, or to the last appointment if that is later."""
    last_booked = np.flatnonzero(result.outcome.ledger.booked.any(axis=0)).max(initial=0)
    return min(result.terms.days, max(YEAR + 2, int(last_booked) + 1))


def holds(result: BookingRun) -> pd.DataFrame:
    """holds.csv: the slots still held for each class on each date, and when they are released."""
    ledger, today = result.outcome.ledger, result.today
    slots = ledger.still_held(TODAY)[:, : days_shown(result)]
    day, priority = np.nonzero(slots.T)
    return pd.DataFrame(
        {
            "date": today + day,
            "priority": _names(result)[priority],
            "slots": slots[priority, day],
            "release_date": today + ledger.release[priority, day],
        }
    )


def wanted_slots(result: BookingRun) -> pd.DataFrame:
    """wanted_slots.csv: the further slots that would meet an upper class's target."""
    rows = [
        (result.today + day, one.wanted[day], _names(result)[one.priority])
        for one in result.shortfalls
        if one.wanted is not None
        for day in np.flatnonzero(one.wanted)
    ]
    return pd.DataFrame(sorted(rows), columns=["date", "slots", "class"])


def record(result: BookingRun) -> pd.DataFrame:
    """record.csv: how the dates given did against each class's target, by month of referral."""
    rows = [
        (month.astype("M8[D]"), _names(result)[own.priority], own.required, tally.patients, tally.within_target)
        for own in result.records
        for month, tally in own.by_month().items()
    ]
    frame = pd.DataFrame(rows, columns=["month", "priority", "required", "patients", "within_target"])
    return frame.assign(share=(frame.within_target / frame.patients).astype(float).round(6))


def booking_frames(result: BookingRun) -> dict[str, pd.DataFrame]:
    """Every table of `book`, by the name of its file."""
    diary, offered = result.diary, result.outcome.offered
    extra = [(one.date, one.slots, _names(result)[one.priority]) for one in result.extra]
    frames = (
        _patients(result, result.given_today, previous_date=diary.previous),
        _patients(result, result.rebooked, previous_date=diary.previous),
        _patients(result, ~np.isnat(offered), offered_date=offered).assign(action=""),
        _patients(result, result.late, target_date=result.due_dates, preventable=result.preventable),
        pd.DataFrame(extra, columns=["date", "slots", "class"]),
        holds(result),
        wanted_slots(result),
        record(result),
    )
    return dict(zip(BOOKING_TABLES, frames, strict=True))


def by_class(result: BookingRun) -> pd.DataFrame:
    """A row for each class: its promise, its patients, its holds, and how it is doing."""
    diary, held = result.diary, result.outcome.ledger.still_held(TODAY)[:, :YEAR]
    covers, rows = {cover.priority: cover for cover in result.covers}, []
    shares = {own.priority: own.tally().share for own in result.records}
    expected = {one.priority: one.within_target for one in result.shortfalls}
    wanted = {one.priority: int(one.wanted.sum()) for one in result.shortfalls if one.wanted is not None}
    for priority, (name, promise) in enumerate(zip(_names(result), result.terms.promises, strict=True)):
        own, cover = result.priorities == priority, covers.get(priority)
        waits = (diary.appointment - diary.referred)[own & result.given_today].astype(int)
        rows.append(
            {
                "priority": name,
                "target": str(promise.target) if promise.target else None,
                "notice": str(promise.notice),
                "booked": len(waits),
                "median_wait_days": np.median(waits) if len(waits) else np.nan,
                "longest_wait_days": waits.max() if len(waits) else np.nan,
                "to_be_seen": int((own & result.to_be_seen).sum()),
                "without_date": int((own & diary.undated).sum()),
                "late": int((own & result.late).sum()),
                "preventable": int((own & result.preventable).sum()),
                "extra_slots": sum(one.slots for one in result.extra if one.priority == priority),
                "held": int(held[priority].sum()),
                "held_per_referral": cover.per_referral if cover else np.nan,
                "simulated_within_target": min(cover.within_target, expected.get(priority, 1)) if cover else np.nan,
                "wanted_slots": wanted.get(priority, 0),
                "within_target": shares.get(priority, np.nan),
            }
        )
    return pd.DataFrame(rows)


def by_week(result: BookingRun) -> pd.DataFrame:
    """The slots of each coming week: in all, booked, held and free."""
    ledger, days = result.outcome.ledger, days_shown(result)
    slots = {"slots": ledger.total, "booked": ledger.booked.sum(axis=0), "held": ledger.still_held(TODAY).sum(axis=0)}
    daily = pd.DataFrame({name: values[:days] for name, values in slots.items()}, result.terms.dates[:days])
    daily["free"] = (daily.slots - daily.booked - daily.held).clip(lower=0)
    return daily.resample("W-MON", closed="left", label="left").sum().rename_axis("week").reset_index()


def booking_summary(result: BookingRun) -> dict[str, Any]:
    """The keys of summary.json that are `book`'s own."""
    return {
        "today": str(result.today),
        "new": result.new,
        "already_in_diary": result.repeated,
        "entered_with_date": result.own_dates,
        "booked": int(result.given_today.sum()),
        "cancelled": result.outcome.cancelled,
        "displaced": result.outcome.displaced,
        "offers": int((~np.isnat(result.outcome.offered)).sum()),
        "without_date": int(result.diary.undated.sum()),
        "late": int(result.late.sum()),
        "extra_slots": sum(one.slots for one in result.extra),
        "classes": json.loads(by_class(result).to_json(orient="records", double_precision=6)),
    }

"""What was read and made of it, for the user to check."""

import numpy as np

from slotwise.clinic.clinic import Clinic
from slotwise.commands.shared.result import RunResult
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.report import display
from slotwise.workdays.calendar import WEEKDAYS, weekday


def what_was_read(clinic: Clinic) -> list[tuple[str, str]]:
    referrals = clinic.demand.referrals
    counts = np.bincount(referrals.priorities(clinic.classes), np.nan_to_num(referrals.counts), len(clinic.weights))
    classes = zip(clinic.classes.names, counts, clinic.weights, strict=True)
    shape = f"counts by {referrals.interval}" if referrals.counted else "a row per referral"
    span = f", {referrals.dates.min()} to {referrals.period_ends.max()}" if len(referrals.dates) else ""
    ranked = {"priority", "classes"} & set(referrals.columns)
    unranked = "" if ranked else clinic.say(f"; no priority column ({setting('priority_column')})")
    named = listing((f"{name}: {count:,.0f} (weight {weight:g})" for name, count, weight in classes), 20)
    return [
        ("File", f"{referrals.source}: {shape}"),
        ("Columns", "; ".join(f"{role}: {name}" for role, name in referrals.columns.items())),
        ("Referrals", f"{counts.sum():,.0f}{span}"),
        ("Classes", named + unranked),
    ]


def understood(result: RunResult) -> list[tuple[str, str]]:
    horizon, comparison, slots = result.horizon, result.comparison, result.regular_slots
    week = ", ".join(WEEKDAYS[day].capitalize() for day in np.unique(weekday(horizon.dates)))
    demand = f"{plural(comparison.demand, 'referral')}{' expected' if comparison.sampled else ''}"
    load = f" ({display.percent(comparison.demand / slots, 0)})" if slots else ""
    return [
        *what_was_read(result.clinic),
        ("Horizon", f"{horizon.start} to {horizon.end}: {plural(horizon.days, 'working day')} ({week})"),
        ("Demand", f"{demand} for {plural(slots, 'slot')}{load}"),
        *([("Backlog", f"{comparison.backlog:,} already waiting")] if comparison.backlog else []),
    ]

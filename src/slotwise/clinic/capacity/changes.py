"""One-off extra and lost slots, on top of any capacity."""

import numpy as np

from slotwise.clinic.capacity.terms import SlotTerms
from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import rows_text
from slotwise.simulation.playout import Slots
from slotwise.workdays.horizon import Horizon


def one_off_slots(terms: SlotTerms, horizon: Horizon) -> Slots:
    """On each working day from the horizon's first."""
    dates, changes = horizon.onward, terms.changes
    total, kept = np.zeros(len(dates), dtype=np.int64), np.zeros((len(terms.classes.names), len(dates)), dtype=np.int64)
    if changes is None:
        return Slots(total, kept)
    for row, date, slots, label in zip(changes.rows, changes.dates, changes.slots, changes.priorities, strict=True):
        priority, day = terms.kept_for(label, f"{changes.source}, row {row}"), int(np.searchsorted(dates, date))
        if day < len(dates) and dates[day] == date:
            total[day] += slots
            kept[priority, day] += slots * (priority >= 0)
        elif slots < 0 and horizon.start <= date <= horizon.end:
            raise SlotwiseError(
                f"{changes.source}, row {row}: no slots can be lost on {date}, as the clinic is closed. Remove the row."
            )
    return Slots(total, np.maximum(kept, 0))


def refuse_overdrawn(terms: SlotTerms, dates: Array, slots: Array) -> None:
    """`slots` are those of `dates`, with the changes."""
    for day in np.flatnonzero(slots < 0)[:1]:
        assert terms.changes is not None
        rows = terms.changes.rows[terms.changes.dates == dates[day]]
        raise SlotwiseError(
            f"{terms.changes.source}, {rows_text(rows.tolist())}: more slots are lost on {dates[day]} than it "
            f"has. Lose {-slots[day]:,} fewer."
        )


def change_notes(terms: SlotTerms, horizon: Horizon) -> list[str]:
    if (changes := terms.changes) is None:
        return []
    outside = changes.rows[(changes.dates < horizon.start) | (changes.dates > horizon.end)]
    return [f"{changes.source}: changes outside the horizon ({rows_text(outside.tolist())})."] if len(outside) else []

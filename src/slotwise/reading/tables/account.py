"""Where every row of a file went."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from slotwise.common.questions import Value

FOLLOW_UP = "follow-up"


@dataclass(frozen=True)
class RowAccount:
    """How many of a file's rows were read, what became of them, and why any were left out."""

    rows: int  # under the header, and not blank
    counts: Mapping[str, int]  # by what became of them
    left_out: Mapping[str, int]  # by the reason
    values: tuple[Value, ...]  # of its status and visit columns
    as_of: np.datetime64 | None = None  # the day after which appointments are booked, if it has any

    @property
    def follow_ups(self) -> int:
        """The number of rows that are follow-ups."""
        return self.counts.get(FOLLOW_UP, 0)

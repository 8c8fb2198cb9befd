"""How a plan in force has gone so far."""

from dataclasses import dataclass

from slotwise.model.estimates import Estimate


@dataclass(frozen=True)
class TrackedMonth:
    """One month's referrals: those that the plan in force expected, and those that came."""

    month: str
    expected: float
    actual: float


@dataclass(frozen=True)
class Review:
    """How things stand against the plan in force."""

    today: str
    first_change: str
    months: tuple[TrackedMonth, ...]
    expected_waiting: Estimate[float] | None  # None if its file does not say
    slots_planned: int = 0  # before today
    slots_filled: float | None = None  # on those days, if the export or the user says

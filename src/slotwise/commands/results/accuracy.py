"""What `backtest` found."""

from dataclasses import dataclass

from slotwise.calibration.fitting.checks import Check
from slotwise.common.arrays import Ints


@dataclass(frozen=True)
class LeadAccuracy:
    """The accuracy of forecasts made so many months ahead: how many ranges held, and the weighted absolute error."""

    months_ahead: int
    forecasts: int
    covered: int
    wape: float


@dataclass(frozen=True)
class Accuracy:
    """A back-test's forecast against what came."""

    monthly_wape: float | None
    seasonal_naive_wape: float | None
    months_scored: int
    months_covered: int
    by_lead: tuple[LeadAccuracy, ...]


@dataclass(frozen=True)
class FollowUpAccuracy:
    """A back-test's follow-ups as forecast, against those that really came."""

    due: Check
    seen_by_month: Ints  # really

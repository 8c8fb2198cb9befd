"""An export's follow-ups: the share who come back after each visit, their gaps, and who is yet to come."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.fitting.checks import BY_CHANCE, Check
from slotwise.calibration.fitting.gaps import NEVER, Lateness, VisitGaps, gap_of, return_curve
from slotwise.calibration.fitting.lateness import lateness_of
from slotwise.common.arrays import Array, Floats, Ints
from slotwise.common.limits import MAX_GAP_DAYS
from slotwise.model.follow_ups import FollowUps, PendingFollowUps, ReturnGap, ReturnPattern
from slotwise.reading.records import FollowUpRecord
from slotwise.simulation.follow_ups import due_in
from slotwise.workdays.calendar import ONE_DAY, YEAR, days_in, every_day
from slotwise.workdays.horizon import Horizon

MOST_STAGES = 4
FEWEST_IN_A_STAGE, FEWEST_RETURNS = 30, 20
HIGHEST_SHARE = 0.99  # nobody comes back for ever
NEARLY_ALL, FEW = 0.95, 0.05
QUARTER, HALF_A_YEAR = 91, 182
DAYS_DUE = 7  # a clinic that keeps up may have so many days' follow-ups waiting
MOST_UNLINKED = 0.5


@dataclass(frozen=True)
class ReturnsFit:
    """An export's follow-ups as fitted: how patients come back, who is pending, and how many are seen."""

    returns: ReturnPattern
    pending: PendingFollowUps  # on the morning after the last day known
    seen: int  # follow-ups in a year, at the last year's rate
    missed: int
    lateness: Lateness
    recent_slots: int  # at the last quarter's rate
    days_of_record: int
    has_earlier_patients: bool  # whose first visit was before the record begins

    @property
    def days_late(self) -> int:
        """How many days after they were due follow-ups are being seen."""
        return self.lateness.today

    @property
    def has_kept_up(self) -> bool:
        """Whether follow-ups are seen on time, so that the number seen is only a lower bound on their slots."""
        return not self.days_late and bool(self.pending.overdue.sum() <= self.seen * DAYS_DUE / YEAR)

    @property
    def slots(self) -> int:
        """The follow-up slots filled in a year, attended or missed."""
        return self.seen + self.missed

    @property
    def no_show(self) -> float:
        """The share of follow-ups that were missed."""
        return round(self.missed / self.slots, 4) if self.slots else 0.0

    @property
    def is_cut_short(self) -> bool:
        """Whether the record is too short to show the longest gaps, so that more may come back than seem to."""
        return 2 * max(gap.quantile(NEARLY_ALL) for gap in self.returns.gaps) > self.days_of_record

    @property
    def share_too_late_to_show(self) -> float:
        """The share of last year's follow-ups that the record lacks, as their patients were first seen before it."""
        return 0 if self.has_earlier_patients else self.returns.share_later_than(self.days_of_record - HALF_A_YEAR)


@dataclass(frozen=True)
class _Stage:
    curve: Floats
    due: Floats  # those overdue, and then those due on each day from tomorrow


def _known_on(record: FollowUpRecord, today: np.datetime64) -> VisitGaps:
    """The visits' gaps as they were known on a day. Only the export's own day knows who was awaited."""
    has_returned, is_awaited = record.next_seen <= today, record.is_awaited & (today >= record.as_of)
    seen, due = (days_in(dates - record.dates) for dates in (record.next_seen, record.next_due))
    return VisitGaps(
        days=days_in(record.dates - today),
        gaps=np.where(has_returned, seen, NEVER),
        due_gaps=np.where((has_returned | is_awaited) & ~np.isnat(record.next_due), due, NEVER),
        is_awaited=is_awaited,
    )


def _by_stage(visits: VisitGaps, numbers: Ints) -> list[VisitGaps]:
    """Split visits into stages.

    A visit has a stage of its own only if enough of them are old enough for nearly every return to have shown.
    """
    count = 1
    while count < MOST_STAGES:
        earlier = visits.where(numbers == count - 1)
        curve = return_curve(earlier.gaps, -earlier.days)
        if not curve.any():
            break
        is_old = -visits.days >= gap_of(curve).quantile(NEARLY_ALL)
        if min((is_old & (numbers == count - 1)).sum(), (is_old & (numbers >= count)).sum()) < FEWEST_IN_A_STAGE:
            break
        count += 1
    return [visits.where(numbers.clip(max=count - 1) == stage) for stage in range(count)]


def _expected(days: Ints, curve: Floats, lateness: Lateness) -> Floats:
    """The follow-ups still to come from visits with no return yet, as in `_Stage.due`.

    The longer without one, the likelier that there will be none.
    """
    late = lateness.today + lateness.closed
    ages = np.arange(len(curve) + late)
    people = np.bincount(-days, minlength=len(ages))[: len(ages)]
    not_yet = 1 - np.cumsum(curve)[(ages - late).clip(0)]
    # By the day on which they come due, from `late` days ago. Anyone due by then has been seen.
    by_day = np.convolve(curve, (people / not_yet.clip(1e-9))[::-1])[len(ages) - 1 - late :]
    due = np.zeros(MAX_GAP_DAYS + 1)
    due[1 : len(curve)] = by_day[late + 1 :]
    overdue, held_up = np.split(by_day[1 : late + 1], [lateness.today])
    due[:2] += overdue.sum(), held_up.sum()  # a closed day's are due on the next working day
    return due


def _stage(visits: VisitGaps, lateness: Lateness) -> _Stage:
    (gaps, watched), has_returned = visits.as_due(lateness), visits.gaps < NEVER
    curve = return_curve(gaps, watched)
    if not curve.any():
        return _Stage(curve, np.zeros(MAX_GAP_DAYS + 1))
    # Someone whom the file shows waiting is due by the time that nearly everyone is.
    awaited = np.where(visits.due_gaps < NEVER, visits.due_gaps, gap_of(curve).quantile(NEARLY_ALL))
    is_passed_over = visits.is_awaited & (awaited <= watched)
    curve = return_curve(np.where(is_passed_over, awaited, gaps), watched)
    expected = _expected(visits.days[~has_returned & ~is_passed_over], curve, lateness)
    expected[0] += is_passed_over.sum()
    shown = np.bincount((visits.days + awaited)[visits.is_awaited].clip(0, MAX_GAP_DAYS), minlength=MAX_GAP_DAYS + 1)
    return _Stage(curve, np.diff(np.maximum(np.cumsum(expected), np.cumsum(shown)), prepend=0))


def _returns(stages: list[_Stage]) -> ReturnPattern:
    """The pattern of returns from the fitted stages. A stage that nobody has come back from has the gap of another."""
    usual = next(stage.curve for stage in stages if stage.curve.any())
    shares = tuple(min(round(float(stage.curve.sum()), 4), HIGHEST_SHARE) for stage in stages)
    return ReturnPattern(shares, tuple(gap_of(stage.curve if stage.curve.any() else usual) for stage in stages))


def fit_returns(record: FollowUpRecord, today: np.datetime64, intended: ReturnGap | None = None) -> ReturnsFit | None:
    """Fit an export's follow-ups, from what was known by the end of `today`.

    It is None if too few follow-ups can be linked to an earlier visit.
    """
    is_known = record.dates <= today
    visits, numbers = _known_on(record, today).where(is_known), record.numbers[is_known]
    is_recent = (numbers > 0) & (visits.days > -HALF_A_YEAR)
    unlinked = int((record.is_unlinked[is_known] & is_recent).sum())
    if (visits.gaps < NEVER).sum() < FEWEST_RETURNS or unlinked > MOST_UNLINKED * is_recent.sum():
        return None
    by_stage = _by_stage(visits, numbers)
    lateness = lateness_of(by_stage, intended)
    stages = [_stage(own, lateness) for own in by_stage]
    if not any(stage.curve.any() for stage in stages):
        return None
    due, days = np.array([stage.due for stage in stages]), 1 - int(visits.days.min())
    last = np.flatnonzero(due.any(axis=0)).max(initial=1)
    seen, missed = visits.days[numbers > 0], days_in(record.missed - today)

    def a_year(when: Ints, last_days: int) -> int:
        return round(((-last_days < when) & (when <= 0)).sum() * YEAR / min(days, last_days))

    return ReturnsFit(
        returns=_returns(stages),
        pending=PendingFollowUps(due[:, 0], due[:, 1 : max(last, 1) + 1], unlinked / min(days, HALF_A_YEAR)),
        seen=a_year(seen, YEAR),
        missed=a_year(missed, YEAR),
        lateness=lateness,
        recent_slots=a_year(np.append(seen, missed), QUARTER),
        days_of_record=days,
        has_earlier_patients=bool(record.is_unlinked[is_known].sum() > FEW * (numbers == 0).sum()),
    )


DUE_SHARE = 0.075  # a good forecast is within this


def _forecast(known: ReturnsFit, first_visits: float, days: Array, closed: int) -> float:
    """The follow-ups forecast to come due on these days.

    A clinic that had kept up is taken to go on doing so, and one that had not to keep its slots.
    """
    working = np.append(days[: max(len(days) - closed, 1)], days[-1] + ONE_DAY)
    horizon = Horizon(days[0], days[-1], working, days[:0])
    follow_ups = FollowUps(known.returns, known.pending, known.seen / YEAR if known.days_late else np.inf)
    return due_in(horizon, follow_ups, first_visits)


def follow_up_check(
    record: FollowUpRecord, start: np.datetime64, end: np.datetime64, first_visits: float
) -> Check | None:
    """Compare the follow-ups forecast for a period with those really due: the number seen, plus any rise in the
    overdue.

    It is None if there was too little to fit at its start.
    """
    known, later = fit_returns(record, start - ONE_DAY), fit_returns(replace(record, as_of=end + ONE_DAY), end)
    if known is None or later is None:
        return None
    seen = ((record.numbers > 0) & (start <= record.dates) & (record.dates <= end)).sum()
    real = max(float(seen + later.pending.overdue.sum() - known.pending.overdue.sum()), 1)
    days = every_day(start, end)
    forecast, unchanged = _forecast(known, first_visits, days, later.lateness.closed), known.seen * len(days) / YEAR
    error, unchanged_error = abs(forecast / real - 1), abs(unchanged / real - 1)
    return Check("follow_ups", None, real, forecast, error, unchanged_error, max(DUE_SHARE, BY_CHANCE / real**0.5))

"""The lists added up. Their ranges are joined by how far the lists have moved together in the past."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slotwise.commands.lists.answer import ListAnswer, ListProjection
from slotwise.common.arrays import Array, Floats
from slotwise.model.estimates import Estimate
from slotwise.reading.completeness import UNLIKELY_GAP
from slotwise.workdays.calendar import ONE_DAY

MOST_DAYS_APART = 45  # a small list's last referral can be weeks before the export
MONTHS_LOOKED_BACK, FOR_SEASONS, SPAN, FEWEST_SPANS = 48, 21, 3, 6


@dataclass(frozen=True, eq=False)
class Total:
    """The lists of a hospital added up, in the past and over the horizon."""

    lists: tuple[ListAnswer, ...]  # those that it counts, by name
    apart: tuple[ListAnswer, ...]  # those of another time, which it does not
    start: np.datetime64
    past: pd.Series
    dates: Array  # of the horizon; none for a fit
    waiting: Estimate[Floats] | None  # on those dates
    correlation: float | None  # None if the past is too short to show it; then the ranges are simply added


def _moving_together(moves: pd.DataFrame) -> float | None:
    """The correlation between two columns, averaged over all pairs by how much each pair adds to the sum's spread."""
    moves = moves.iloc[-MONTHS_LOOKED_BACK:]
    spreads = np.outer(moves.std(), moves.std())
    correlations = moves.corr(min_periods=FEWEST_SPANS).to_numpy()
    pairs = np.isfinite(correlations) & ~np.eye(len(spreads), dtype=bool)
    return float(np.average(correlations[pairs], weights=spreads[pairs])) if pairs.any() else None


def _by_month(series: Sequence[pd.Series]) -> pd.DataFrame:
    known = [own.groupby(pd.DatetimeIndex(own.index).to_period("M")).last() for own in series if len(own)]
    if not known:
        return pd.DataFrame()
    table = pd.concat(known, axis=1, ignore_index=True)
    return table.reindex(pd.period_range(table.index.min(), table.index.max()))


def correlation_of(referrals: Sequence[pd.Series], sizes: Sequence[pd.Series]) -> float | None:
    """How far the lists have moved together: the mean correlation of their quarters' referrals, or changes in size.

    It is the higher of the two, and never below 0. The seasons are forecast, so they are taken out where the record is
    long enough.
    """
    found = []
    for moves in (_by_month(referrals).rolling(SPAN).sum(), _by_month(sizes).diff(SPAN)):
        found.append(_moving_together(moves.diff(12) if len(moves) >= FOR_SEASONS + SPAN else moves))
    measured = [value for value in found if value is not None]
    return float(np.clip(max(measured), 0, 1)) if measured else None


def joined(means: Floats, lows: Floats, highs: Floats, correlation: float) -> Estimate[Floats]:
    """Add up the lists' estimates, which are the rows. With correlation ρ, each side of the range has the width

    √(ρ (Σ w)² + (1 - ρ) Σ w²)
    """

    def width(widths: Floats) -> Floats:
        widths = np.maximum(widths, 0)
        return np.sqrt(correlation * widths.sum(axis=0) ** 2 + (1 - correlation) * (widths**2).sum(axis=0))

    mean = means.sum(axis=0)
    return Estimate(mean, mean - width(means - lows), mean + width(highs - means))


def _on(dates: Array, own_dates: Array, values: Floats) -> Floats:
    """A list's daily values, stretched to those dates, so that its first and last days are the total's."""
    return np.interp(np.linspace(0, 1, len(dates)), np.linspace(0, 1, len(own_dates)), values)


def _waiting(aheads: Sequence[ListProjection], dates: Array, correlation: float) -> Estimate[Floats]:
    means = np.array([_on(dates, one.dates, one.waiting.mean) for one in aheads])
    lows = [_on(dates, one.dates, one.waiting.low) for one in aheads if one.waiting.low is not None]
    highs = [_on(dates, one.dates, one.waiting.high) for one in aheads if one.waiting.high is not None]
    return joined(means, np.array(lows), np.array(highs), correlation) if lows else Estimate(means.sum(axis=0))


def _past(lists: Sequence[ListAnswer], start: np.datetime64) -> pd.Series:
    """The total's size in the past, at the month ends for which every list's size is known."""
    if not all(len(one.past) for one in lists):
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    dates = pd.date_range(max(one.past.index[0] for one in lists), start - ONE_DAY, freq="ME")
    days = dates.to_numpy("M8[D]").astype(int)
    return pd.Series(
        sum(np.interp(days, one.past.index.to_numpy("M8[D]").astype(int), one.past) for one in lists), dates
    )


def _span(answer: ListAnswer) -> Array:
    return np.array([answer.start, answer.ahead.dates[-1] if answer.ahead else answer.start])


def _is_of_its_time(answer: ListAnswer, usual: ListAnswer) -> bool:
    """Whether a list is still open and covers about the same dates as the `usual` one, and so belongs in the total."""
    silent_days = int((usual.last_referral - answer.last_referral).astype(int))
    has_closed = silent_days > MOST_DAYS_APART and silent_days * answer.referrals / 365 > UNLIKELY_GAP
    return not has_closed and bool((abs(_span(answer) - _span(usual)) <= MOST_DAYS_APART * ONE_DAY).all())


def total_of(answers: Sequence[ListAnswer]) -> Total:
    """Add up the lists that cover the same time, which is that of the list with the middle referral."""
    by_start = sorted(answers, key=lambda one: (one.start, one.name))
    referrals = np.cumsum([one.referrals_in_file + 1 for one in by_start])
    usual = by_start[int(np.searchsorted(referrals, referrals[-1] / 2, side="right"))]
    by_name = sorted(answers, key=lambda one: one.name)
    lists = [one for one in by_name if _is_of_its_time(one, usual)]
    aheads = [one.ahead for one in lists if one.ahead]
    correlation = correlation_of([one.referrals_by_month for one in aheads], [one.past for one in lists])
    dates = usual.ahead.dates if usual.ahead else np.zeros(0, dtype="M8[D]")
    return Total(
        lists=tuple(lists),
        apart=tuple(one for one in by_name if one not in lists),
        start=usual.start,
        past=_past(lists, usual.start),
        dates=dates,
        waiting=_waiting(aheads, dates, 1 if correlation is None else correlation) if aheads else None,
        correlation=correlation,
    )

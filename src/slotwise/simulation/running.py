"""Laying slots and targets out on the calendar, and running the sample paths through the queue."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.threads import in_threads
from slotwise.core.targets import Wait
from slotwise.model.follow_ups import FollowUps
from slotwise.model.parameters import DAYS_A_MONTH, SampledParameters
from slotwise.model.reviews import Reviews
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.timeline import AS_MODELLED, DailySlots, by_day
from slotwise.simulation.profiles import profile_inputs, tilted
from slotwise.simulation.queue import run_queue
from slotwise.simulation.tally import FATES, FLOWS, FOLLOW_UP_COUNTS, FollowUpInputs, PathParameters, QueueInputs, Tally

YEARS_FOLLOWED = 10
BATCH_PATHS = 64
BATCH_CELLS = 500_000  # paths x classes x days, to bound the memory that detail takes
Measured = TypeVar("Measured")
ClassWait = tuple[int | None, Wait]  # None: the whole list
NO_INTS, NO_FLOATS = np.zeros(0, dtype=np.int64), np.zeros(0)
NO_FOLLOW_UPS = FollowUpInputs(
    first_edge=NO_INTS,
    edge=NO_INTS,
    change=NO_FLOATS,
    overdue=NO_FLOATS,
    coming=np.zeros((0, 0)),
    joining=0.0,
    is_usual=np.zeros(0, dtype=bool),
    most=NO_FLOATS,
    cost=NO_FLOATS,
    attending=0.0,
    returning=np.zeros((0, 0)),
    period=NO_INTS,
)
NO_REVIEWS = Reviews(
    NO_INTS, NO_INTS, NO_FLOATS, NO_FLOATS, NO_FLOATS, NO_FLOATS, np.zeros((0, 0)), np.zeros((0, 0)), NO_FLOATS
)
LEAST_KEPT = 1e-12  # of a list that is validated: the queue divides by what is left


def days_followed(paths: SamplePaths) -> int:
    """How many days after the horizon its patients are followed.

    While referrals go on, a low class may never be reached. Without them, the whole calendar is used.
    """
    horizon = paths.horizon
    return round(365.25 * YEARS_FOLLOWED) if paths.goes_on else int((horizon.working[-1] - horizon.end).astype(int))


def _lead_steps(paths: SamplePaths, dates: Array) -> tuple[Ints, Floats, Ints]:
    """`first_step`, `step_share` and `newest_ready`, as in `QueueInputs`."""
    first_step, shares, newest_ready = [0], [], []
    for lead in map(paths.parameters.lead, range(len(paths.backlog))):
        if lead:
            ready, share = lead.steps(dates, paths.horizon.working)
            shares += (share / np.cumsum(share[::-1])[::-1]).tolist()
            newest_ready += [np.searchsorted(step, np.append(dates, dates[-1] + 1)) - 1 for step in ready]
        first_step.append(len(shares))
    by_day = np.array(newest_ready, dtype=np.int64).reshape(len(shares), len(dates) + 1)
    return np.array(first_step, dtype=np.int64), np.array(shares, dtype=float), by_day


def _daily(paths: SamplePaths, values: Floats, days: int, modelled: float = AS_MODELLED) -> Floats:
    """An array of the timeline's conditions on the queue's calendar, which begins before the horizon does."""
    before = paths.backlog.shape[1] - 1
    daily = by_day(values, days - before, modelled)
    return np.concatenate([np.repeat(daily[..., :1], before, axis=-1), daily], axis=-1)


def _in_rows(daily: Floats, rows: int) -> Floats:
    """A daily array with a row for each class or stage, whether or not they differ."""
    return np.array(np.broadcast_to(daily, (rows, daily.shape[-1])), order="C")


def _most_follow_ups(paths: SamplePaths, follow_ups: FollowUps, clears: Floats, is_usual: Bools) -> Floats:
    """The follow-ups that each day's slots can clear.

    Slots of their own are on the usual working days. A limit on those in shared slots is spread as the slots are.
    """
    slots = _daily(paths, paths.conditions.follow_up_slots, len(clears), follow_ups.slots_a_day * follow_ups.headroom)
    slots += _daily(paths, paths.conditions.more_follow_up_slots, len(clears))
    most = np.maximum(slots, 0) * follow_ups.parameters.cleared_per_slot
    if not follow_ups.are_shared:
        return np.where(is_usual, most, 0)
    if clears[is_usual].any():
        is_limited = np.isfinite(most)
        most[is_limited] *= (clears / clears[is_usual].mean())[is_limited]
    return most


def _follow_up_inputs(
    paths: SamplePaths, dates: Array, clears: Floats, is_working: Bools, period_ends: Array | None
) -> FollowUpInputs:
    """The follow-ups' inputs to the queue.

    Those with slots of their own change no first visit, so they are simulated only when they are to be counted.
    """
    follow_ups, parameters = paths.follow_ups, paths.parameters
    if follow_ups is None or (period_ends is None and not follow_ups.are_shared):
        return NO_FOLLOW_UPS
    returns, pending = follow_ups.returns.with_gaps_times(paths.conditions.return_gaps), follow_ups.pending
    no_show = _daily(paths, paths.conditions.no_show, len(dates), parameters.no_show)
    changes = [
        share * np.diff(gap.shares / np.diff(gap.edges), prepend=0, append=0)
        for share, gap in zip(returns.shares, returns.gaps, strict=True)
    ]
    ends = np.array([paths.horizon.end]) if period_ends is None else period_ends
    period, is_usual = np.searchsorted(ends, dates), is_working & ~np.isin(dates, paths.horizon.one_off)
    return FollowUpInputs(
        first_edge=np.cumsum([0, *map(len, changes)], dtype=np.int64),
        edge=np.concatenate([gap.edges for gap in returns.gaps], dtype=np.int64),
        change=np.concatenate(changes),
        overdue=np.array(pending.overdue, dtype=float),
        coming=np.array(pending.coming, dtype=float, order="C"),
        joining=float(pending.joining),
        is_usual=is_usual,
        most=_most_follow_ups(paths, follow_ups, clears, is_usual),
        cost=follow_ups.shared_slots_each * parameters.cleared_at(no_show) / parameters.headroom,
        attending=float(follow_ups.parameters.attending),
        returning=_in_rows(_daily(paths, paths.conditions.returns, len(dates)), len(returns)),
        period=np.where(period < len(ends), period, -1).astype(np.int64),
    )


def queue_inputs(
    paths: SamplePaths,
    slots: DailySlots,
    follow: int,
    targets: Sequence[ClassWait] = (),
    list_targets: Sequence[ClassWait] = (),
    judged_from: np.datetime64 | None = None,
    census_from: np.datetime64 | None = None,
    period_ends: Array | None = None,
    overdue_on: Array | None = None,
) -> QueueInputs:
    """Lay the slots, conditions and targets out as the daily arrays that the queue reads.

    They go on for `follow` calendar days after the horizon. Everyone referred by its end is judged, or those from
    `judged_from`. The list is counted on its last day, or from `census_from`. Those over a list target's wait are slow
    to count, so `overdue_on` can limit that to some days. Follow-ups are counted by the periods given, or else over the
    horizon.
    """
    horizon, start = paths.horizon, paths.backlog.shape[1] - 1
    end = start + horizon.calendar_days
    dates = horizon.start + np.arange(-start, horizon.calendar_days + follow)
    working = start + (horizon.onward[horizon.onward <= dates[-1]] - horizon.start).astype(int)
    open_days = working[: len(slots.total)]
    clears, kept = np.zeros(len(dates)), np.zeros((len(paths.backlog), len(dates)))
    conditions, no_show = (
        paths.conditions,
        _daily(paths, paths.conditions.no_show, len(dates), paths.parameters.no_show),
    )
    cleared_per_slot = paths.parameters.cleared_at(no_show)
    clears[open_days] = slots.total[: len(open_days)] * cleared_per_slot[open_days]
    if slots.kept is not None:
        own_days = open_days[: slots.kept.shape[1]]
        kept[:, own_days] = slots.kept[:, : len(own_days)] * cleared_per_slot[own_days]

    def classes(waits: Sequence[ClassWait]) -> Ints:
        return np.array([-1 if m is None else m for m, _ in waits], dtype=np.int64)

    def oldest_within(waits: Sequence[ClassWait]) -> Ints:
        rows = [np.searchsorted(dates, wait.earliest_referrals(dates, horizon.working)) for _, wait in waits]
        return np.array(rows, dtype=np.int64).reshape(len(waits), len(dates))

    def by_class(values: Floats) -> Floats:
        return _in_rows(_daily(paths, values, len(dates)), len(kept))

    first_step, step_share, newest_ready = _lead_steps(paths, dates)
    queue_shares = paths.parameters.queue_shares or (0,) * len(kept)
    is_working = np.bincount(working, minlength=len(dates)) > 0
    reviews, day = conditions.reviews or NO_REVIEWS, np.arange(len(dates)) - start
    return QueueInputs(
        start=start,
        end=end,
        first_judged=0 if judged_from is None else int(np.searchsorted(dates, judged_from)),
        first_census=end - 1 if census_from is None else max(start, int(np.searchsorted(dates, census_from))),
        counts_overdue=np.ones(len(dates), dtype=bool) if overdue_on is None else np.isin(dates, overdue_on),
        settled=end + 365,
        source=np.append(np.full(start, -1), paths.source_days(len(dates) - start)),
        clears=clears,
        kept=kept,
        working=is_working,
        month=(dates.astype("M8[M]") - horizon.start.astype("M8[M]")).astype(np.int64),
        year=horizon.year_of(dates).astype(np.int64),
        attending=paths.parameters.attending_at(no_show),
        referrals=by_class(np.maximum(conditions.referrals, 0)),
        staying=by_class((1 - conditions.removal) ** (1 / DAYS_A_MONTH)),
        out_of_turn=by_class(conditions.out_of_turn),
        validated=by_class(np.minimum(conditions.validated, 1 - LEAST_KEPT)),
        target_class=classes(targets),
        first_in_time=oldest_within(targets),
        list_class=classes(list_targets),
        first_under=oldest_within(list_targets),
        first_step=first_step,
        step_share=step_share,
        newest_ready=newest_ready,
        lead_days=np.array([paths.parameters.lead(m).days for m in range(len(kept))]),
        claim_rate=np.array([1 / share if share else 0.0 for share in queue_shares]),
        early_removal=float(paths.parameters.early_removal),
        profiles=profile_inputs(paths.parameters, max((clears[start:end] > 0).mean(), 1 / 7)),
        chain=_follow_up_inputs(paths, dates, clears, is_working, period_ends),
        reviews=reviews,
        review_on=np.where(np.isin(day, reviews.day), np.searchsorted(reviews.day, day), -1).astype(np.int64),
        corrected_by=np.searchsorted(reviews.first_change, day, side="right").astype(np.int64) - 1,
    )


def _empty_tally(sampled: SampledParameters, days: QueueInputs, detail: bool) -> Tally:
    paths, classes, censuses = len(sampled.delivered), len(days.kept), days.end - days.first_census
    by_fate, periods = (paths, classes, len(FATES)), days.chain.period.max(initial=-1) + 1
    return Tally(
        delivered=sampled.delivered,
        activity=sampled.activity,
        people=np.zeros(by_fate),
        days_waited=np.zeros(by_fate),
        booked_in_horizon=np.zeros((paths, classes)),
        days_waited_in_horizon=np.zeros((paths, classes)),
        by_wait=np.zeros((*by_fate, len(days.clears) if detail else 0)),
        in_time=np.zeros((paths, len(days.target_class))),
        missed=np.zeros((paths, classes)),
        flows=np.zeros((paths, classes, len(FLOWS), days.month[days.end - 1] + 1)),
        in_time_by_month=np.zeros((paths, len(days.target_class), days.month[days.end - 1] + 1)),
        working_days=np.zeros((paths, classes)),
        last_booking=np.zeros(paths, dtype=np.int64),
        last_day=np.zeros(paths, dtype=np.int64),
        waiting=np.zeros((paths, classes, censuses)),
        overdue=np.zeros((paths, len(days.list_class), censuses)),
        left=np.zeros((paths, classes, days.end if detail else 0)),
        follow_ups=np.zeros((paths, len(FOLLOW_UP_COUNTS), len(days.chain.overdue), periods)),
        corrections=np.zeros((paths, len(days.reviews.day))),
    )


def simulate_paths(paths: SamplePaths, days: QueueInputs, detail: bool = False) -> Tally:
    """Run the sample paths through the queue.

    With `detail`, each wait and each cohort is tallied, and not only their totals.
    """
    sampled = paths.sampled or SampledParameters.certain(paths.parameters, len(paths), len(paths.backlog))
    staying = (1 - sampled.removal) ** (1 / DAYS_A_MONTH)
    shares = PathParameters(
        staying=staying,
        out_of_turn=sampled.out_of_turn,
        delivered=sampled.delivered,
        delay=sampled.delay,
        follow_ups=sampled.follow_ups,
        coming_due=sampled.coming_due,
        activity=sampled.activity,
        booking=tilted(days.profiles.booking, sampled.tilt),
    )
    arrivals = np.ascontiguousarray(paths.arrivals, dtype=np.float32)
    tally = _empty_tally(sampled, days, detail)
    run_queue(arrivals, np.array(paths.backlog, dtype=float, order="C"), shares, days, tally)
    return tally


def simulate_in_batches(
    paths: SamplePaths, days: QueueInputs, measure: Callable[[Tally], Measured], detail: bool = False
) -> list[Measured]:
    """Run the paths through the queue in parallel batches, and return `measure` of each batch's tally, in order."""
    size = min(BATCH_PATHS, max(1, BATCH_CELLS // days.kept.size)) if detail else BATCH_PATHS
    return in_threads(lambda batch: measure(simulate_paths(batch, days, detail)), paths.batches(size))


def backlog_after(known: SamplePaths, slots: DailySlots) -> Floats:
    """The list on the morning after the horizon, on a single path, as the backlog for the next horizon."""
    tally = simulate_paths(known, queue_inputs(known, slots, follow=0), detail=True)
    left = np.pad(tally.left[0] * known.parameters.staying, ((0, 0), (0, 1)))
    waiting = np.flatnonzero(left.sum(axis=0) > 1e-6)
    return left[:, waiting[0] if len(waiting) else -1 :]

"""Setting a plan against no change, and sharing its effect and its cost among its parts."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from slotwise.calibration.actions.accounts import Outlay, at_usual_price, outlay_of
from slotwise.calibration.actions.checks import action_warnings
from slotwise.commands.plan.combinations import EXTRA, Combinations, Part
from slotwise.commands.plan.extra_slots import unplaced_extra
from slotwise.commands.plan.levers import Situation
from slotwise.commands.results.outlook import Contribution, Outlook, PlanEffect, PlannedSetting
from slotwise.common.arrays import Floats
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.optimisation.sessions import SessionLimits
from slotwise.reading.actions.rows import ActionRow, as_percent
from slotwise.reading.closures import date_range
from slotwise.settings.settings import FILE_KEYS, Settings
from slotwise.simulation.follow_ups import count_follow_ups
from slotwise.simulation.shapley import MOST_EXACT, shapley_values
from slotwise.simulation.simulate import simulate
from slotwise.simulation.trajectory import count_list, trajectory_of

# Follow-ups are slow to simulate, so their shares are found on a few paths, and adjusted to the total on all.
FOLLOW_UP_PATHS = 40


def _as_given(settings: Settings, name: str) -> PlannedSetting:
    if name == EXTRA and not settings.extra:  # a review that must change its total
        name = "current"
    value = getattr(settings, name)
    if name in FILE_KEYS:
        return PlannedSetting(name, value if isinstance(value, str) else "a DataFrame")
    if name == "closed":
        return PlannedSetting(name, ",".join(value))
    shares = value if isinstance(value, tuple) else (value,)
    is_count = name in ("capacity", "follow_up_slots", EXTRA)
    return PlannedSetting(name, str(value) if is_count else ",".join(map(as_percent, shares)))


def _monthly_slots(model: ClinicModel) -> Floats:
    """A model's slots in each month: those for first visits, and then any limit on those for follow-ups."""
    horizon, follow_ups = model.horizon, model.follow_ups
    a_day = follow_ups.slots_a_day if follow_ups and np.isfinite(follow_ups.slots_a_day) else 0
    daily = model.timeline.slots.total, a_day * horizon.is_usual
    return np.array([horizon.by_month(horizon.onward, slots) for slots in daily])


def _price_of_sessions(now: Situation) -> Floats | None:
    """What the extra sessions that the plan buys from its timetable cost in each month."""
    limits, horizon = now.limits, now.model.horizon
    if not (isinstance(limits, SessionLimits) and limits.price.any() and now.tries_extra_slots_apart):
        return None
    return horizon.by_month(horizon.dates[limits.day], limits.price * (now.extra_plan - limits.baseline))


def _outlay(now: Situation, plan: Combinations, part: Part) -> Outlay:
    """What one part takes. An option's slots are counted on top of the options before it, so that they add up."""
    model, horizon, price = plan.model(plan.parts), now.model.horizon, now.clinic.settings.cost_per_attendance
    if isinstance(part, ActionRow):
        return outlay_of(part, model, price)
    if plan.extra and part == EXTRA:
        slots, cost = horizon.by_month(plan.extra.dates, plan.extra.slots.total), _price_of_sessions(now)
        return at_usual_price(slots, 0 * slots, model, price) if cost is None else Outlay(slots, 0 * slots, cost)
    place = plan.parts.index(part)
    before, after = (_monthly_slots(plan.model(plan.parts[:stop])) for stop in (place, place + 1))
    slots, follow_up_slots = after - before
    # A no-show rate changes the follow-up slots that an export implies, but adds none.
    return at_usual_price(slots, follow_up_slots * (part == "follow_up_slots"), model, price)


def _first_day(now: Situation, plan: Combinations, part: Part) -> np.datetime64:
    start, changes = now.model.horizon.start, now.clinic.slots.changes
    if isinstance(part, ActionRow):
        return max(part.start or start, start)
    if plan.extra and part == EXTRA:
        return plan.extra.dates[np.argmax(plan.extra.slots.total != 0)]
    dates: dict[str, Iterable[np.datetime64]] = {
        "changes": changes.dates if changes else (),
        "closed": chain(*map(date_range, now.clinic.settings.closed)),
    }
    return min((date for date in dates.get(part, ()) if start <= date <= now.model.horizon.end), default=start)


def _shapley_shares(plan: Combinations, model: ClinicModel, more_due: float, progress: Progress) -> Floats:
    """Each part's share of the change in the list, in its share within target, and in the `more_due` follow-ups."""
    end, count, paths, seed = (
        np.array([model.horizon.end]),
        len(plan.parts),
        model.referrals.count,
        model.referrals.seed,
    )

    def of_the_list(chosen: frozenset[int], batch: slice) -> Floats:
        counts = count_list(*plan.of([plan.parts[i] for i in sorted(chosen)]), end, batch)
        return np.array([counts.waiting.sum(), counts.within_target.sum()])

    def of_follow_ups(chosen: frozenset[int], batch: slice) -> Floats:
        own, timeline = plan.of([plan.parts[i] for i in sorted(chosen)])
        some = replace(own.scoring.select(batch), conditions=timeline.conditions)
        return count_follow_ups(some, timeline.slots, end).due.sum(axis=0)

    due = np.zeros(count)
    if more_due:
        due = shapley_values(of_follow_ups, count, min(paths, FOLLOW_UP_PATHS), seed).ravel()
        sizes = np.abs(due) + 1e-12
        due += (more_due - due.sum()) * sizes / sizes.sum()
    return np.column_stack([shapley_values(of_the_list, count, paths, seed, progress), due])


def _contributions(now: Situation, plan: Combinations, more_due: float, progress: Progress) -> tuple[Contribution, ...]:
    found = [
        Contribution(
            part if isinstance(part, ActionRow) else _as_given(now.clinic.settings, part),
            _first_day(now, plan, part),
            _outlay(now, plan, part),
            *shares,
        )
        for part, shares in zip(plan.parts, _shapley_shares(plan, now.model, more_due, progress).tolist(), strict=True)
    ]
    return tuple(sorted(found, key=lambda one: one.part.number if isinstance(one.part, ActionRow) else 0))


def outlook_of(now: Situation, plan: Combinations, progress: Progress) -> Outlook:
    """Simulate the months with no change and under the plan, and weigh each of its parts."""
    unchanged, unplaced = plan.of([]), unplaced_extra(now, plan.extra)
    before = now.baseline if plan.parts in ([], [EXTRA]) else simulate(*unchanged)
    no_change = trajectory_of(*unchanged, before.follow_ups)
    if not plan.parts:
        return Outlook(no_change, no_change, unplaced=unplaced)
    model, timeline = plan.of(plan.parts)
    after = simulate(model, timeline) if plan.extra else now.baseline
    more_due = after.follow_ups.due.mean - before.follow_ups.due.mean if after.follow_ups and before.follow_ups else 0
    contributions = _contributions(now, plan, more_due, progress)
    effect = PlanEffect(
        no_change=before,
        results=after,
        contributions=contributions,
        are_sampled=len(contributions) > MOST_EXACT,
        warnings=tuple(action_warnings(now.clinic.actions.rows, now.clinic, model)),
    )
    cost = sum((one.outlay.cost for one in contributions if one.outlay.cost is not None), np.zeros(1))
    return Outlook(no_change, trajectory_of(model, timeline, after.follow_ups, cost), effect, unplaced)

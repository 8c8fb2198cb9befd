"""Setting a plan against no change, and sharing its effect and its cost among its parts."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from slotwise.calibration.actions.accounts import Outlay, at_usual_price, outlay_of
from slotwise.calibration.actions.checks import action_warnings
from slotwise.commands.results.outlook import Contribution, Outlook, PlanEffect, PlannedSetting
from slotwise.commands.shared.combinations import EXTRA, Combinations, Part
from slotwise.common.arrays import Floats
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.results import Results
from slotwise.model.timeline import Timeline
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
    if name == EXTRA and not settings.extra:
        if settings.current is None:  # slots that were only moved
            return PlannedSetting(EXTRA, "0")
        name = "current"  # a review that must change its total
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


def _outlay(plan: Combinations, part: Part) -> Outlay:
    """What one part takes. An option's slots are counted on top of the options before it, so that they add up."""
    model, price = plan.model(plan.parts), plan.set_ups.inputs.settings.cost_per_attendance
    if isinstance(part, ActionRow):
        return outlay_of(part, model, price)
    if plan.extra and part == EXTRA:
        slots, cost = model.horizon.by_month(plan.extra.dates, plan.extra.slots.total), plan.extra.cost
        return at_usual_price(slots, 0 * slots, model, price) if cost is None else Outlay(slots, 0 * slots, cost)
    place = plan.parts.index(part)
    before, after = (_monthly_slots(plan.model(plan.parts[:stop])) for stop in (place, place + 1))
    slots, follow_up_slots = after - before
    # A no-show rate changes the follow-up slots that an export implies, but adds none.
    return at_usual_price(slots, follow_up_slots * (part == "follow_up_slots"), model, price)


def _first_day(plan: Combinations, part: Part) -> np.datetime64:
    horizon, inputs = plan.model(plan.parts).horizon, plan.set_ups.inputs
    start, changes = horizon.start, inputs.slots.changes
    if isinstance(part, ActionRow):
        return max(part.start or start, start)
    if plan.extra and part == EXTRA:
        return plan.extra.dates[np.argmax(plan.extra.slots.total != 0)]
    dates: dict[str, Iterable[np.datetime64]] = {
        "changes": changes.dates if changes else (),
        "closed": chain(*map(date_range, inputs.settings.closed)),
    }
    return min((date for date in dates.get(part, ()) if start <= date <= horizon.end), default=start)


def _schemes(parts: list[Part], outlays: list[Outlay]) -> list[list[int]]:
    """The places of the parts, grouped: rows of slots that have one name and direction are stretches of one scheme."""
    groups: dict[object, list[int]] = {}
    for place, (part, outlay) in enumerate(zip(parts, outlays, strict=True)):
        direction = np.sign(outlay.slots.sum())
        key = (part.name, part.priority, direction) if isinstance(part, ActionRow) and direction else place
        groups.setdefault(key, []).append(place)
    return list(groups.values())


def _shapley_shares(plan: Combinations, schemes: list[list[int]], more_due: float, progress: Progress) -> Floats:
    """Each scheme's share of the change in the list, in its share within target, and in the `more_due` follow-ups."""
    model, count = plan.model(plan.parts), len(schemes)
    end, paths, seed = np.array([model.horizon.end]), model.referrals.count, model.referrals.seed

    def with_only(chosen: frozenset[int]) -> tuple[ClinicModel, Timeline]:
        return plan.of([plan.parts[place] for place in sorted(chain(*(schemes[i] for i in chosen)))])

    def of_the_list(chosen: frozenset[int], batch: slice) -> Floats:
        counts = count_list(*with_only(chosen), end, batch)
        return np.array([counts.waiting.sum(), counts.within_target.sum()])

    def of_follow_ups(chosen: frozenset[int], batch: slice) -> Floats:
        own, timeline = with_only(chosen)
        some = replace(own.scoring.select(batch), conditions=timeline.conditions)
        return count_follow_ups(some, timeline.slots, end).due.sum(axis=0)

    due = np.zeros(count)
    if more_due:
        due = shapley_values(of_follow_ups, count, min(paths, FOLLOW_UP_PATHS), seed).ravel()
        sizes = np.abs(due) + 1e-12
        due += (more_due - due.sum()) * sizes / sizes.sum()
    return np.column_stack([shapley_values(of_the_list, count, paths, seed, progress), due])


def _contributions(plan: Combinations, more_due: float, progress: Progress) -> tuple[tuple[Contribution, ...], bool]:
    """What each part contributes, and whether that was sampled. A scheme's rows share its effect by their slots."""
    outlays, settings = [_outlay(plan, part) for part in plan.parts], plan.set_ups.inputs.settings
    schemes, found = _schemes(plan.parts, outlays), []
    for places, shares in zip(schemes, _shapley_shares(plan, schemes, more_due, progress), strict=True):
        slots = np.array([outlays[place].slots.sum() for place in places]) if len(places) > 1 else np.ones(1)
        for place, weight in zip(places, slots / slots.sum(), strict=True):
            part = plan.parts[place]
            shown = part if isinstance(part, ActionRow) else _as_given(settings, part)
            found.append(Contribution(shown, _first_day(plan, part), outlays[place], *(weight * shares).tolist()))
    found.sort(key=lambda one: one.part.number if isinstance(one.part, ActionRow) else 0)
    return tuple(found), len(schemes) > MOST_EXACT


def outlook_of(plan: Combinations, regular: Results | None, progress: Progress) -> Outlook:
    """Simulate the months with no change and under the plan, and weigh each of its parts.

    `regular` are the results of the plan without its placed slots, if they are known already.
    """
    unchanged = plan.of([])
    before = regular if regular and plan.parts in ([], [EXTRA]) else simulate(*unchanged)
    no_change = trajectory_of(*unchanged, before.follow_ups)
    if not plan.parts:
        return Outlook(no_change, no_change, results=before)
    model, timeline = plan.of(plan.parts)
    after = regular if regular and not plan.extra else simulate(model, timeline)
    more_due = after.follow_ups.due.mean - before.follow_ups.due.mean if after.follow_ups and before.follow_ups else 0
    contributions, are_sampled = _contributions(plan, more_due, progress)
    warnings = action_warnings(sorted(plan.rows, key=lambda row: row.number), plan.set_ups.without().clinic, model)
    effect = PlanEffect(before, after, contributions, are_sampled, tuple(warnings))
    cost = sum((one.outlay.cost for one in contributions if one.outlay.cost is not None), np.zeros(1))
    return Outlook(no_change, trajectory_of(model, timeline, after.follow_ups, cost), effect)

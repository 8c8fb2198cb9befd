"""The rest of a year from today: its days, what is left of the budget, and the days too close to change."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.calendar import START_AND_END
from slotwise.calibration.capacity.limits import Capacity, of_sessions
from slotwise.calibration.capacity.terms import CapacitySettings, one_off_slots
from slotwise.commands.shared.horizons import first_change
from slotwise.commands.shared.sessions_in_force import current_plan, mended
from slotwise.common.arrays import Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.rounding import apportion
from slotwise.common.wording import setting
from slotwise.core.problem import Roster
from slotwise.optimisation.limits import Limits
from slotwise.optimisation.sessions import SessionLimits
from slotwise.reading.current_plan import CurrentPlan
from slotwise.settings.settings import Settings
from slotwise.workdays.calendar import day
from slotwise.workdays.horizon import Horizon


@dataclass(frozen=True)
class RestOfYear:
    """The part of a year that is left to replan: its days, its slots, and the plans to compare with."""

    horizon: Horizon
    capacity: Capacity
    baselines: dict[str, Ints]  # regular, adjusted evenly to what is left; and any plan in force
    past: dict[str, Ints]  # the same before today, where they are plans of sessions
    first_change: np.datetime64  # the days before it are within the notice
    notes: tuple[str, ...]

    def over_the_year(self, plans: dict[str, Ints]) -> dict[str, Ints]:
        """The plans extended back to the year's start, with what has run so far."""
        done = self.past.get("current", self.past["regular"])
        return {name: np.append(self.past.get(name, done), plan) for name, plan in plans.items()}


def _with_first_budget(limits: Limits, change: int) -> Limits:
    """The limits, with `change` added to the current period's budget, as earlier periods are closed."""
    return replace(limits, budgets=(limits.budgets[0] + change, *limits.budgets[1:]))


def _extras(limits: Limits) -> list[int]:
    """The slots that each period may have beyond its regular ones."""
    return [
        budget - int(limits.baseline[days].sum()) for days, budget in zip(limits.periods, limits.budgets, strict=True)
    ]


def _after_regular(settings: Settings, year: Limits, gone: int) -> tuple[Limits, int]:
    """The limits of the days left and the slots used, when only the regular roster is known."""
    regular = int(year.baseline[:gone].sum())
    allowance = sum(extra for days, extra in zip(year.periods, _extras(year), strict=True) if days.stop <= gone)
    used = regular + min(allowance, 0) if settings.used is None else settings.used
    over = used - regular
    within_their_totals = allowance if allowance < 0 else min(max(over, 0), allowance)
    return _with_first_budget(year.between(gone, len(year.baseline), year.baseline), within_their_totals - over), used


def _after_current(
    settings: Settings, terms: CapacitySettings, current: CurrentPlan, year: Horizon, whole: Limits, gone: int
) -> tuple[Limits, int]:
    """The limits of the days left and the slots used, from the plan in force, which may itself start in mid-year."""
    dates = current.roster.dates
    changes = one_off_slots(terms, year).total[: year.days].astype(np.int64)
    in_file = np.isin(year.dates, dates)
    listed = in_file | ~year.is_usual[: year.days]
    lost = dates[(dates >= year.dates[gone]) & (dates <= year.end) & ~np.isin(dates, year.dates) & (current.plan > 0)]
    if not listed[gone:].all() or len(lost):
        odd = np.union1d(year.dates[gone:][~listed[gone:]], lost)
        raise SlotwiseError(
            f"{current.roster.source} and this run differ on whether the clinic works on {listing(odd, 5)}. "
            f"Give the calendar that the plan was made with, and check {START_AND_END}."
        )
    plan = whole.baseline.copy()
    plan[in_file] = np.maximum(current.plan[np.isin(dates, year.dates)] + changes[in_file], 0)
    limits = whole.between(gone, year.days, plan)
    budget_is_given = any(value is not None for value in (settings.capacity, settings.roster, settings.extra))
    if not (listed.all() and budget_is_given):
        limits = replace(limits, budgets=tuple(int(plan[gone:][days].sum()) for days in limits.periods))
    planned = int(plan[:gone].sum() if listed.all() else sum(whole.budgets) - plan[gone:].sum())
    used = planned if settings.used is None else settings.used
    return _with_first_budget(limits.keeping(plan[gone:], np.zeros(year.days - gone, bool)), planned - used), used


def _adjusted(regular: Ints, limits: Limits, extras: list[int]) -> Ints:
    """The regular slots, adjusted evenly toward each period's budget as far as the days' limits allow."""
    regular = np.clip(regular, limits.lower, limits.upper)
    for days, budget, extra in zip(limits.periods, limits.budgets, extras, strict=True):
        change = budget - extra - int(regular[days].sum())
        room = (limits.upper - regular if change > 0 else regular - limits.lower)[days]
        if amount := min(abs(change), int(room.sum())):
            regular[days] += np.sign(change) * apportion(amount, room)
    return regular


def _check_budgets(limits: Limits, horizon: Horizon, used: int, has_notice: bool) -> None:
    for days, budget in zip(limits.periods, limits.budgets, strict=True):
        least, most = limits.lower[days].sum(), limits.upper[days].sum()
        if budget < least or (budget > most and not limits.capped):
            shorter = f" Or shorten {setting('notice')}." if has_notice else ""
            raise SlotwiseError(
                f"{setting('used', used)} leaves {budget:,} slots from {horizon.dates[days.start]} to "
                f"{horizon.dates[days.stop - 1]}, but those days' limits allow {least:,} to {most:,}. "
                f"Check {setting('used')}, or widen the limits.{shorter}"
            )


def _of_single_slots(
    settings: Settings, terms: CapacitySettings, year: Horizon, whole: Limits, periods: Ints, horizon: Horizon
) -> RestOfYear:
    gone = year.days - horizon.days
    if terms.current:
        limits, used = _after_current(settings, terms, terms.current, year, whole, gone)
    else:
        limits, used = _after_regular(settings, whole, gone)
    regular = _adjusted(whole.baseline[gone:], limits, _extras(whole)[-len(limits.periods) :])
    roster = Roster(regular, limits.lower, limits.upper, whole.runout, periods[gone:])
    changes_from = first_change(settings, horizon.start, year)
    fixed = horizon.dates < changes_from
    limits = limits.keeping(limits.baseline if terms.current else np.where(fixed, limits.baseline, regular), fixed)
    _check_budgets(limits, horizon, used, bool(fixed.any()))
    source = "the current plan" if terms.current else "the regular roster"
    assumed = f" (as on {source}; see {setting('used')})" if settings.used is None else ""
    note = (
        f"Replanning from {horizon.start}: {used:,} of {whole.baseline.sum():,} slots are used{assumed}. "
        "'regular' spreads the rest evenly."
    )
    baselines = {"regular": regular} | ({"current": limits.baseline} if terms.current else {})
    return RestOfYear(
        horizon, Capacity(roster, limits), baselines, {"regular": whole.baseline[:gone]}, changes_from, (note,)
    )


def _of_sessions(
    settings: Settings, terms: CapacitySettings, year: Horizon, whole: SessionLimits, horizon: Horizon
) -> RestOfYear:
    changes_from, gone = first_change(settings, horizon.start, year), year.days - horizon.days
    plans, plan = {"regular": whole.baseline}, whole.baseline
    notes: list[str] = []
    if terms.timetable and terms.current_sessions:
        plans["current"] = current_plan(terms.timetable, terms.current_sessions, whole, year)
        plan, notes = mended(terms, whole, year, plans["current"], year.dates < changes_from)
    limits = whole.keeping(plan, year.dates < changes_from).between(gone, year.days, plan)
    roster = of_sessions(whole.between(gone, year.days, whole.baseline)).roster
    today = whole.part(slice(gone, year.days)).start
    ahead, past = ({name: own[part] for name, own in plans.items()} for part in (slice(today, None), slice(today)))
    note = f"Replanning from {horizon.start}: earlier sessions are taken to have run as in the {list(plans)[-1]} plan."
    regular_left, left = roster.regular.sum(), limits.by_day(limits.baseline).sum()
    if regular_left != left:
        note += f" That leaves {left:,} slots. 'regular' would have left {regular_left:,}, so it is no fair comparison."
    if "current" in ahead and (in_force := limits.by_day(ahead["current"]).sum()) != left:
        note += f" 'current' is scored on the {in_force:,} slots that the timetable now leaves it."
    return RestOfYear(horizon, Capacity(roster, limits), ahead, past, changes_from, (note, *notes))


def rest_of_year(settings: Settings, terms: CapacitySettings, year: Horizon, whole: Capacity) -> RestOfYear:
    """Work out what is left to plan from `today`: the days, the slots, and the days too close to change."""
    today = day(settings.today or year.start)
    if not year.start <= today <= year.dates[-1]:
        raise SlotwiseError(
            f"{setting('today')} ({today}) must be from {year.start} to {year.dates[-1]}. Check {START_AND_END}."
        )
    horizon = year.between(today, year.end)
    if isinstance(whole.limits, SessionLimits):
        return _of_sessions(settings, terms, year, whole.limits, horizon)
    return _of_single_slots(settings, terms, year, whole.limits, whole.roster.period, horizon)

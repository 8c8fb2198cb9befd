"""The smallest change in slots that still reaches the targets, if one is called for.

A plan sized at 80% has a chance that drifts a little above or below 80% by luck alone. Restoring it at every review
would change the rota every quarter, so slots are changed only on clear evidence.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from slotwise.calibration.actions.accounts import outlay_of
from slotwise.calibration.actions.schedule import added_slots
from slotwise.commands.results.tracking import Advised, Correction, Gap
from slotwise.commands.shared.phases import Phasing
from slotwise.commands.shared.target_trials import TargetTrials, within_reach
from slotwise.commands.track.gap import planned_list
from slotwise.common.arrays import Floats
from slotwise.common.progress import Progress
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.reviews import MOST_MORE
from slotwise.model.scenario import ScaleSlots
from slotwise.optimisation.sizing import chance_met, is_enough
from slotwise.reading.actions.rows import ActionRow
from slotwise.settings.saved_plan import Revision, Status
from slotwise.simulation.reviews import noise_in_list
from slotwise.simulation.trajectory import count_list
from slotwise.workdays.calendar import ONE_DAY, add_months, day

CLEARLY_LESS_LIKELY = 0.25  # a share of the confidence asked for: at 80%, a chance under 60%
LEAST_CHANGE = 0.01  # of the slots still planned: less is not worth a new rota, unless the chance is clearly too low
# Fewer patients were seen than planned if by both this share and so many standard deviations of a count.
SHORTFALL, BEYOND_CHANCE = 0.05, 2
SHORT_LIST_DAYS = 14  # of referrals: with fewer waiting, slots may have run and found nobody


def with_dates(trials: TargetTrials, dates: Mapping[int, np.datetime64]) -> TargetTrials:
    """The trials with new dates for some list targets, by their places. None is later than the horizon's end."""
    model = trials.model
    lists = tuple(
        (
            m,
            replace(target, by=dt.date.fromisoformat(str(min(dates[place], model.horizon.end))))
            if place in dates
            else target,
        )
        for place, (m, target) in enumerate(model.targets.lists)
    )
    return replace(trials, model=replace(model, targets=replace(model.targets, lists=lists))) if dates else trials


def passed_dates(trials: TargetTrials, first_change: np.datetime64) -> dict[int, np.datetime64]:
    """New dates for the list targets whose own have passed: they must hold from a quarter after the notice ends."""
    horizon = trials.model.horizon
    due = (target.date_in(horizon.end) for _, target in trials.model.targets.lists)
    return {place: add_months(first_change, 3) - ONE_DAY for place, date in enumerate(due) if date < horizon.start}


def _fewer(phasing: Phasing, progress: Progress) -> Floats | None:
    """The slots a week that can be given up in each quarter, if they are worth the trouble."""
    changes = phasing.least(progress, most=0, bounds=(-np.inf, 0))
    return changes if changes is not None and -changes.sum() >= LEAST_CHANGE * phasing.usual.sum() > 0 else None


def _most(phasing: Phasing) -> float:
    return phasing.unit * float(np.ceil(MOST_MORE * phasing.typical_week / phasing.unit))


def _out_of_reach(phasing: Phasing, progress: Progress) -> tuple[list[ActionRow], dict[int, np.datetime64 | None]]:
    """The actions that meet the targets as soon as they can be, and the dates of those that are late."""
    trials, given = phasing.trials, list(phasing.given)
    if phasing.first > trials.model.horizon.end:
        return [], trials.missed_dates(given)
    all_it_can = phasing.rows(phasing.gradual(np.full(len(phasing.starts), _most(phasing))))
    dates = trials.missed_dates([*given, *all_it_can])
    found = {place: date for place, date in dates.items() if date is not None}
    if not found or len(found) < len(dates):  # slots are not what it lacks
        return [], dates
    if max(found.values()) > trials.model.horizon.end:
        return all_it_can, dates
    changes = replace(phasing, trials=with_dates(trials, found)).least(progress, _most(phasing), bounds=(0, 0))
    return all_it_can if changes is None else phasing.rows(changes), dates


def _if_shortfall_lasts(trials: TargetTrials, rows: list[ActionRow], gap: Gap) -> float | None:
    """The chance of the targets if as small a share of the slots is delivered as lately; None if nearly all were."""
    planned = gap.planned_flows.seen
    is_short = planned - gap.flows.seen > max(SHORTFALL * planned, BEYOND_CHANCE * np.sqrt(planned))
    if not is_short or gap.waiting < SHORT_LIST_DAYS * trials.model.expected.mean():
        return None
    return chance_met(trials.margins(ScaleSlots(gap.delivered).apply(trials.unreviewed(rows), trials.model)))


def _after_the_end(rows: list[ActionRow], model: ClinicModel, dates: Mapping[int, np.datetime64 | None]) -> int:
    """The slots that these actions add after the horizon, up to the last of the dates."""
    last, days = (
        max((date for date in dates.values() if date is not None), default=model.horizon.end),
        model.horizon.onward,
    )
    return round(sum(added_slots(row, model)[(model.horizon.end < days) & (days <= last)].sum() for row in rows))


def _heading(trials: TargetTrials, rows: list[ActionRow], gap: Gap, aim: Revision) -> Status:
    """Whether the list is clearly off the plan now, or is heading for a clearly different end from that `aim`ed at.

    A plan that goes just as expected grows surer as its end nears. That alone is no reason to change its rota.
    """
    timeline, end = trials.unreviewed(rows), np.array([min(trials.model.horizon.end, day(aim.end))])
    if gap.status != "on plan" or end[0] < trials.model.horizon.start:
        return gap.status
    apart = count_list(trials.model, timeline, end).waiting.mean() - planned_list(aim, end).mean[0]
    if abs(apart) <= noise_in_list(trials.model, timeline, end)[0]:
        return "on plan"
    return "behind" if apart > 0 else "ahead"


def _chance_if_left(trials: TargetTrials, rows: list[ActionRow], aim: Revision) -> float:
    """The chance of the targets if nothing changes now, but later reviews steer back to the plan; 0 without any."""
    if (schedule := trials.schedule) is None:
        return 0
    waiting = planned_list(aim, np.append(trials.model.horizon.start, schedule.dates) - ONE_DAY).mean
    return chance_met(trials.margins(schedule.applied_to(trials.model, trials.unreviewed(rows), waiting)))


def correction_of(
    phasing: Phasing, gap: Gap, revisions: Sequence[Revision], may_cut: bool, progress: Progress
) -> tuple[Correction, list[ActionRow]]:
    """What to change in the plan that `phasing` is given, and the actions that do it."""
    trials, given, rows = phasing.trials, list(phasing.given), []
    last_changed = next((one for one in reversed(revisions) if not one.keeps_its_slots), revisions[0])
    confidence, can_change = trials.confidence, phasing.first <= trials.model.horizon.end
    heading, chance = _heading(trials, given, gap, last_changed), trials.chance(given)
    has_spare = may_cut and can_change and heading == "ahead" and chance > confidence
    is_short = heading == "behind" and not is_enough(chance, confidence)
    shown = chance if is_short else max(chance, _chance_if_left(trials, given, last_changed))
    found = Correction(Advised.NONE, phasing.first, shown, shown)
    is_unlikely = shown < confidence * (1 - CLEARLY_LESS_LIKELY)
    if is_short or is_unlikely:
        changes = phasing.least(progress, _most(phasing), bounds=(0, 0)) if can_change else None
        if changes is not None and (is_unlikely or changes.sum() >= LEAST_CHANGE * phasing.usual.sum()):
            found, rows = replace(found, advised=Advised.MORE), phasing.rows(changes)
        elif is_unlikely:
            rows, dates = _out_of_reach(phasing, progress)
            found = replace(found, advised=Advised.OUT_OF_REACH, earliest=within_reach(trials.model, dates))
            found = replace(found, slots_after_the_end=_after_the_end(rows, trials.model, dates))
    elif has_spare and (changes := _fewer(phasing, progress)) is not None:
        # A clinic that is not running the slots that it has cannot count on all of those that a cut would leave.
        if_it_lasts = _if_shortfall_lasts(trials, [*given, *phasing.rows(changes)], gap)
        if if_it_lasts is None or is_enough(if_it_lasts, confidence):
            found, rows = replace(found, advised=Advised.FEWER), phasing.rows(changes)
    if rows:
        outlays = [outlay_of(row, trials.model, None) for row in rows]
        found = replace(
            found,
            chance=trials.chance([*given, *rows]),
            slots=round(sum(one.slots.sum() for one in outlays)),
            most_a_week=max((row.amount.value for row in rows), key=abs),
        )
    return replace(found, chance_if_shortfall_lasts=_if_shortfall_lasts(trials, [*given, *rows], gap)), rows

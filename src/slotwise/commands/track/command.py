"""`track` for one list: compare its export with its plan, and revise the plan."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.actions.accounts import outlay_of, price_of_more
from slotwise.calibration.assembly import assemble
from slotwise.calibration.calendar import day_after
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.from_export import from_export
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.commands.results.outlook import Contribution, Outlook
from slotwise.commands.results.tracking import Correction, Gap
from slotwise.commands.shared.actual_months import MONTHS_SHOWN, recorded_months
from slotwise.commands.shared.horizons import USUAL_NOTICE
from slotwise.commands.shared.phases import Phasing
from slotwise.commands.shared.saving import carried_settings, past_months, revision_of
from slotwise.commands.shared.target_trials import TargetTrials, review_schedule
from slotwise.commands.track.checks import census_to_compare, same_past_warnings
from slotwise.commands.track.correction import correction_of, passed_dates, with_dates
from slotwise.commands.track.gap import gap_of
from slotwise.commands.track.in_force import as_simulated, model_of, rows_in_force, without_reconciling
from slotwise.common import display
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.wording import any_settings
from slotwise.core.targets import Wait
from slotwise.model.targets import Targets
from slotwise.model.trajectory import Trajectory
from slotwise.reading.actions.rows import ActionRow, ActionType
from slotwise.settings.saved_plan import Revision, SavedList
from slotwise.simulation.trajectory import trajectory_of
from slotwise.workdays.calendar import day


@dataclass(frozen=True, eq=False)
class RevisedPlan:
    """The rest of the plan, from the export's end."""

    correction: Correction
    outlook: Outlook  # no change is the plan in force, uncorrected
    parts: tuple[Contribution, ...]  # its actions. Only the correction's change anything.
    targets: Targets  # with the dates that were steered for
    revision: Revision


@dataclass(frozen=True, eq=False)
class TrackRun:
    """The result of `track` for one list."""

    clinic: Clinic
    fit: Fit
    earlier: SavedList
    gap: Gap
    revised: RevisedPlan | None  # None once the plan has ended
    saved: SavedList  # for the next run
    warnings: tuple[str, ...]


def _parts(
    trials: TargetTrials,
    in_force: list[ActionRow],
    added: list[ActionRow],
    change: tuple[float, float],
    price: float | None,
) -> tuple[Contribution, ...]:
    """The actions, with the `change` in the list and in its share within target shared among the correction's."""
    model, found = trials.model, []
    slots = sum(outlay_of(row, model, None).slots.sum() for row in added)
    for row in (*in_force, *added):
        # Follow-ups with slots of their own are not in this model, so only a fixed cost of theirs is counted.
        outlay = outlay_of(
            replace(row, type=ActionType.RETURNS) if row.type is ActionType.FOLLOW_UP_SLOTS else row, model, price
        )
        share = outlay.slots.sum() / slots if row in added and slots else 0
        start = max(row.start or model.horizon.start, model.horizon.start)
        found.append(Contribution(row, start, outlay, share * change[0], share * change[1], 0))
    return tuple(found)


def _months(trials: TargetTrials, rows: list[ActionRow]) -> Trajectory:
    return trajectory_of(trials.model, trials.timeline(rows), None)


def _revised(
    clinic: Clinic, saved: SavedList, gap: Gap, days: tuple[np.datetime64, np.datetime64], progress: Progress
) -> RevisedPlan:
    settings, plan, horizon = clinic.settings, saved.revisions[-1], clinic.calendar.between(*days)
    progress("Forecasting", 0, 1)
    model = model_of(clinic, saved, Forecaster(clinic.demand, horizon.end)(horizon))
    first_change = Wait.parse(settings.notice or USUAL_NOTICE).last_day(horizon.start, horizon.working)
    trials = TargetTrials(model, settings.confidence)
    trials = with_dates(trials, passed_dates(trials, first_change))
    in_force = rows_in_force(plan, horizon)
    given = as_simulated(in_force, trials.model, plan, gap)
    trials = replace(trials, schedule=review_schedule(trials.model, settings))
    name, price = f"Correction of {display.month(horizon.start)}", settings.cost_per_attendance
    phasing = Phasing(trials, tuple(given), first_change, name, price_of_more(in_force, price))
    before = _months(trials, given)
    # Without a target, nothing says that a shorter list is more than was wanted.
    correction, added = correction_of(phasing, gap, saved.revisions, bool(clinic.targets), progress)
    after = _months(trials, [*given, *added]) if added else before
    change = (after.waiting.mean - before.waiting.mean)[-1], (after.within_target.mean - before.within_target.mean)[-1]
    parts = _parts(trials, in_force, added, change, price)
    costs = [one.outlay.cost for one in parts if one.part in added and one.outlay.cost is not None]
    after = replace(after, cost=sum(costs, after.cost))
    correction = replace(correction, cost=float(after.cost.sum()) if costs else None)
    revision = revision_of("track", trials.model, after, parts).model_copy(
        update={"status": gap.status, "keeps_its_slots": not added}
    )
    return RevisedPlan(correction, Outlook(before, after), parts, trials.model.targets, revision)


def run_track(inputs: Inputs, saved: SavedList, progress: Progress = quietly) -> TrackRun:
    """Run `track` on one list, whose inputs were read with its plan's settings."""
    referrals, plan = inputs.demand.referrals, saved.revisions[-1]
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals, so it cannot be compared with the plan.")
    start, end = day_after(referrals), day(inputs.settings.end or plan.end)
    export = without_reconciling(from_export(inputs, start, years=None), saved)
    if (fit := export.fit) is None:
        raise SlotwiseError(
            f"{referrals.source} does not show both the patients seen and the list over some months, so it "
            "cannot be compared with the plan. Give an export that does, or name its columns as "
            f"{any_settings('seen_column', 'waiting_column')}."
        )
    real, clinic = fit.model.known, assemble(inputs, export)
    months = recorded_months(real, inputs.targets.list_wait)
    warnings = same_past_warnings(referrals.source, saved, past_months(months))
    gap = gap_of(plan, real, census_to_compare(referrals.source, real, plan))
    has_days_left = start <= end and np.is_busday(np.arange(start, end + 1), weekmask=clinic.calendar.week).any()
    revised = _revised(clinic, saved, gap, (start, end), progress) if has_days_left else None
    now = {
        **carried_settings(clinic),
        "past": past_months(months.tail(MONTHS_SHOWN)),
        "revisions": (*saved.revisions, *([revised.revision] if revised else [])),
    }
    return TrackRun(clinic, fit, saved, gap, revised, saved.model_copy(update=now), tuple(warnings))

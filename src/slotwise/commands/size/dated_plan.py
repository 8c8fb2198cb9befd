"""The plan of dated actions that `size` sets out: a phased plan, a choice among the user's actions, or no change."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from slotwise.calibration.actions.accounts import Outlay, outlay_of, price_of_more
from slotwise.calibration.actions.options import is_divisible
from slotwise.commands.results.outlook import Contribution, Outlook, PlannedSetting
from slotwise.commands.results.sizing import Lacking, Reviewed, SizedKind, SizedPlan, Sizing, Stretch
from slotwise.commands.shared.combinations import Combinations
from slotwise.commands.shared.outlook import outlook_of
from slotwise.commands.shared.phases import Phasing
from slotwise.commands.shared.set_up import SetUps
from slotwise.commands.shared.target_trials import TargetTrials, review_schedule, within_reach
from slotwise.commands.size.choice import choose_actions
from slotwise.common.arrays import Floats
from slotwise.common.phrases import listing, plural
from slotwise.common.progress import Progress
from slotwise.common.wording import setting
from slotwise.model.estimates import estimate
from slotwise.model.results import Results
from slotwise.reading.actions.rows import HOW_MUCH, ActionRow
from slotwise.settings.settings import PLAN_KEYS
from slotwise.simulation.reviews import corrected_slots
from slotwise.workdays.calendar import ONE_DAY

PHASED = "Phased slots"


@dataclass(frozen=True, eq=False)
class DatedPlan:
    """A plan as actions on top of the clinic's usual slots."""

    set_ups: SetUps
    trials: TargetTrials
    rows: list[ActionRow]
    about: SizedPlan
    capacity: int | None = None  # the slots that a phased plan takes as given, and adds its actions to

    @property
    def slots(self) -> int:
        """Its slots in the horizon."""
        return round(self.trials.unreviewed(self.rows).slots.total[: self.trials.model.horizon.days].sum())

    def outlook(self, results: Results | None, progress: Progress) -> Outlook:
        """Its months and what each action contributes, found just as `plan` finds them."""
        parts = Combinations(self.set_ups, self.set_ups.planned(PLAN_KEYS), self.rows, schedule=self.trials.schedule)
        outlook = outlook_of(parts, results, progress)
        if self.capacity is None or outlook.effect is None:
            return outlook
        # The actions mean nothing without the slots that they are added to, so actions.csv must record those.
        none = np.zeros(len(outlook.plan.months))
        usual = PlannedSetting("capacity", str(self.capacity)), parts.set_ups.days.start, Outlay(none, none, None)
        contributions = (Contribution(*usual, 0, 0, 0), *outlook.effect.contributions)
        return replace(outlook, effect=replace(outlook.effect, contributions=contributions))

    def reviewed(self, cost: float | None) -> Reviewed | None:
        """The slots and the cost in each future, once the reviews have corrected a plan that costs so much."""
        settings = self.set_ups.inputs.settings
        if not (self.trials.schedule and settings.review):
            return None
        more = corrected_slots(self.trials.model, self.trials.timeline(self.rows)).sum(axis=1)
        price = price_of_more(self.rows, settings.cost_per_attendance)
        least = -np.inf
        if settings.cost_per_attendance is None:  # then only the slots that the plan pays for can be saved on
            least = -sum(outlay_of(row, self.trials.model, None).slots.sum() for row in self.rows if row.cost == price)
        costs = estimate((cost or 0) + price.value * np.maximum(more, least)) if price else None
        return Reviewed(settings.review, estimate(self.slots + more), costs)


def _with_slots(set_ups: SetUps, total: int) -> SetUps:
    inputs = set_ups.inputs
    settings = inputs.settings.model_copy(update={"capacity": total})
    return set_ups.with_inputs(replace(inputs, settings=settings, slots=replace(inputs.slots, total=total)))


def _stretches(phasing: Phasing, changes: Floats) -> tuple[Stretch, ...]:
    ends, found = [*(phasing.starts[1:] - ONE_DAY), phasing.trials.model.horizon.end], []
    for change, run in groupby(range(len(changes)), key=lambda quarter: round(float(changes[quarter]), 1)):
        quarters = list(run)
        a_week = round(float(phasing.usual[quarters].mean()) + change, 1)
        found.append(Stretch(str(phasing.starts[quarters[0]]), str(ends[quarters[-1]]), a_week))
    return tuple(found)


def _lacking(trials: TargetTrials, rows: list[ActionRow], progress: Progress) -> Lacking:
    phasing = Phasing(trials, tuple(rows), trials.model.horizon.start, PHASED)
    changes, earliest = phasing.least(progress, bounds=(0, 0)), within_reach(trials.model, trials.missed_dates(rows))
    if changes is None:
        return Lacking(None, None, earliest)
    slots = sum(outlay_of(row, trials.model, None).slots.sum() for row in phasing.rows(changes))
    return Lacking(round(slots), round(float(changes.max()), 1), earliest)


def _about_the_table(set_ups: SetUps, trials: TargetTrials) -> list[str]:
    """Warnings of rows that the choice may not treat as their writer meant."""
    settings, offered = set_ups.inputs.settings, [row for row in set_ups.inputs.actions.rows if row.decide]
    free = [row.name for row in offered if outlay_of(row, trials.model, settings.cost_per_attendance).cost is None]
    whole = [row.name for row in offered if row.decide == HOW_MUCH and not is_divisible(row)]
    found = []
    if free and len(free) < len(offered):
        found.append(
            f"No cost is given for {listing(free, quote=True)}, so it was treated as free when the actions were chosen."
        )
    elif free:
        found.append("No action on offer has a cost, so the actions with the fewest slots were chosen.")
    if whole:
        found.append(
            f"The cost of {listing(whole, quote=True)} is paid once, so it is taken in full or not at all. To use a "
            "part, give the cost of each slot or of each month."
        )
    if settings.max_capacity is not None:
        found.append(f"{setting('max_capacity')} does not limit the actions chosen: the table says what can be had.")
    return found


def _chosen(set_ups: SetUps, trials: TargetTrials, progress: Progress) -> DatedPlan:
    table = set_ups.inputs.actions
    rows = choose_actions(trials, table.rows, set_ups.inputs.settings, progress)
    about = SizedPlan(
        kind=SizedKind.ACTIONS,
        usual_a_week=None,
        left_out=tuple(row.name for row in table.rows if row.number not in {taken.number for taken in rows}),
        in_part=tuple(dict.fromkeys(row.name for row in rows if row not in table.rows)),
        lacking=None if trials.suffice(rows) else _lacking(trials, rows, progress),
        warnings=tuple(_about_the_table(set_ups, trials)),
    )
    return DatedPlan(set_ups, trials, rows, about)


def _topped_up(set_ups: SetUps, trials: TargetTrials, progress: Progress) -> DatedPlan | None:
    """A phased plan on top of actions that will all happen anyway, if they fall short and more slots would do."""
    rows = set_ups.inputs.actions.rows
    if any(row.decide for row in rows) or trials.suffice(list(rows)):
        return None
    phasing = Phasing(trials, rows, trials.model.horizon.start, PHASED)
    if (changes := phasing.least(progress, bounds=(0, 0))) is None:
        return None
    about = SizedPlan(SizedKind.PHASED, None, _stretches(phasing, changes))
    return DatedPlan(set_ups, trials, [*rows, *phasing.rows(changes)], about)


def _trials(set_ups: SetUps) -> TargetTrials:
    model, settings = set_ups.without().model, set_ups.inputs.settings
    return TargetTrials(model, settings.confidence, review_schedule(model, settings))


def _phased(set_ups: SetUps, steady: int, progress: Progress) -> DatedPlan | None:
    """The phased plan. Like `recommended`, it is a number of slots to provide, so they are taken to be certain."""
    terms, capacity = set_ups.clinic_without().slots, None
    if not set_ups.inputs.slots.are_known:
        capacity = terms.total or max(steady, 1)
        set_ups = _with_slots(set_ups, capacity)
    trials = _trials(set_ups)
    phasing = Phasing(trials, (), trials.model.horizon.start, PHASED, has_ramp=terms.are_known)
    if (changes := phasing.least(progress)) is None:
        return None
    about = SizedPlan(SizedKind.PHASED, round(float(phasing.usual.mean()), 1), _stretches(phasing, changes))
    if not terms.are_known:
        unknown = (
            f"The file does not show the clinic's slots, so no change stands for the {plural(steady, 'slot')} that "
            "would keep the list steady, and the plan has no ramp."
        )
        about = replace(about, usual_a_week=None, warnings=(unknown,))
    return DatedPlan(set_ups, trials, phasing.rows(changes), about, capacity)


def dated_plan(set_ups: SetUps, sizing: Sizing, progress: Progress) -> DatedPlan | None:
    """The actions chosen, if the user offers any; otherwise a phased plan, if there is one within `max_capacity`."""
    inputs, fit, most = set_ups.inputs, set_ups.export.fit, set_ups.inputs.settings.max_capacity
    if inputs.actions.rows:
        trials = _trials(set_ups)
        return _topped_up(set_ups, trials, progress) or _chosen(set_ups, trials, progress)
    if inputs.slots.timetable and not inputs.settings.review:
        return None  # its extra sessions are dated already
    usual = set_ups.clinic_without()
    if fit and fit.model.excess and usual.slots.are_known and (trials := _trials(set_ups)).suffice([]):
        unchanged = DatedPlan(set_ups, replace(trials, schedule=None), [], SizedPlan(SizedKind.NO_CHANGE, None))
        if most is None or unchanged.slots <= most:
            return unchanged
    if usual.parameters.headroom > 1:
        return None  # the file shows only a lower bound on the slots that it would start from
    plan = _phased(set_ups, sizing.steady, progress)
    return plan if plan and (most is None or plan.slots <= most) else None


def leads(plan: DatedPlan, sizing: Sizing) -> bool:
    """Whether the plan is the answer: if the user asked for one of its kind, or it does better than `recommended`."""
    if plan.about.kind is not SizedKind.PHASED or plan.trials.schedule or plan.set_ups.inputs.actions.rows:
        return True
    return bool(plan.rows) and (plan.slots < sizing.recommended or not sizing.reachable)

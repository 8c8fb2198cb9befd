"""The levers that `plan` tries. Each is a function that gives a scenario, or None where it does not apply.

To add one, write its function here under `@lever`. It is then simulated, ranked and shown with the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.concerns import usually_overdue
from slotwise.commands.results.comparison import Comparison
from slotwise.commands.results.levers import MOVE_SLOTS, Effort, Lever
from slotwise.commands.shared.follow_ups import if_seen_on_time, own_slots_needed, slots_for_everyone
from slotwise.commands.shared.objective import PlanObjective
from slotwise.commands.shared.plans import first_plan
from slotwise.common.arrays import Ints
from slotwise.common.phrases import plural
from slotwise.model.clinic_model import ClinicModel
from slotwise.model.results import Results
from slotwise.model.scenario import (
    Action,
    ScaleReturnGaps,
    ScaleReturns,
    ScaleSlots,
    Scenario,
    SetFollowUpSlots,
    SetOutOfTurn,
    UseRota,
)
from slotwise.model.timeline import by_day
from slotwise.optimisation.limits import AnyLimits

MORE_SLOTS = 0.05
FEWER, LONGER, TURNED = 0.1, 0.2, 0.1  # of those who come back, of their gaps, and of their slots


@dataclass(frozen=True)
class Situation:
    """What a lever may look at: the clinic, and how it does before and after its slots are moved."""

    clinic: Clinic
    model: ClinicModel
    limits: AnyLimits
    comparison: Comparison
    notice_ends: np.datetime64 | None  # when replanning: the first day that may change

    @property
    def baseline(self) -> Results:
        """The results that a lever is added to: of the regular slots with any actions, or of the plan in force."""
        return self.comparison.baseline.results

    @property
    def tries_extra_slots_apart(self) -> bool:
        """Whether moving slots and buying or cutting them are two levers. When replanning they are one."""
        return bool(self.clinic.slots.extra) and self.notice_ends is None

    def best_plan(self, limits: AnyLimits) -> Ints:
        """The plan that would be advised within these limits."""
        return first_plan(self.model, limits, PlanObjective.of(self.clinic)).plan

    @cached_property
    def extra_plan(self) -> Ints:
        """The regular plan with the extra slots, or the cut, placed where it is best, and no other slot moved."""
        return self.best_plan(self.limits.only_extra(is_cut=(self.clinic.slots.extra or 0) < 0))

    @property
    def extra_rota(self) -> UseRota:
        """The action of working that plan."""
        return UseRota(self.limits.slots(self.extra_plan))


LeverDefinition = Callable[[Situation], Lever | None]
LEVERS: list[LeverDefinition] = []


def lever(define: LeverDefinition) -> LeverDefinition:
    """A decorator that adds a lever to those that `plan` tries, after the others."""
    LEVERS.append(define)
    return define


@lever
def book_in_turn(now: Situation) -> Lever | None:
    """Give each class's slots to its longest waiters, where it is known who is urgent and must still go first."""
    clinic = now.clinic
    if not now.model.parameters.out_of_turn or not clinic.knows_urgency or clinic.demand.referrals.lists_are_mixed:
        return None
    who = "Those now seen out of turn" if clinic.demand.shows_urgency else "Non-urgent patients now seen early"
    return Lever(
        scenario=Scenario("book in turn", (SetOutOfTurn(0),)),
        effort=Effort.NO_NEW_SLOTS,
        doing="booking in turn",
        takes="No extra slots; some wait longer",
        caveat=f"{who} would wait longer; slotwise book gives dates in turn.",
    )


@lever
def move_slots(now: Situation) -> Lever:
    """Move slots between days, as in the paper."""
    limits, is_apart = now.limits, now.tries_extra_slots_apart
    slots = limits.slots(now.best_plan(limits.without_extra())) if is_apart else now.comparison.best.slots
    moves = not np.array_equal(slots.total, now.comparison.baseline.slots.total)
    takes = ("A new rota" if is_apart else "") if moves else "No slot moves"
    return Lever(
        scenario=Scenario(MOVE_SLOTS, (UseRota(slots),)),
        effort=Effort.NO_NEW_SLOTS,
        doing=f"moving {'sessions' if now.clinic.slots.timetable else 'slots'}",
        takes="No slot can move" if (limits.lower == limits.upper).all() else takes,
    )


@lever
def buy_or_cut_slots(now: Situation) -> Lever | None:
    """Place the extra slots that the user allows, or the cut that they ask for, and move no others."""
    if not now.tries_extra_slots_apart:
        return None
    rota = now.extra_rota
    if not (more := int((rota.slots.total - now.model.timeline.slots.total).sum())):
        return None
    name = f"buy {plural(more, 'extra slot')}" if more > 0 else f"cut {plural(-more, 'slot')}"
    doing = f"buying {plural(more, 'extra slot')}"
    return Lever(scenario=Scenario(name, (rota,)), effort=Effort.SLOTS_ASKED_FOR, doing=doing)


@lever
def keep_up(now: Situation) -> Lever | None:
    """Add as many slots as keep the list steady, where that takes more than a few."""
    usual, horizon = now.comparison.baseline, now.model.horizon
    short = now.comparison.steady_slots - usual.totals.slots
    open_to_change = usual.plan[horizon.dates >= (now.notice_ends or horizon.start)].sum()
    if now.model.parameters.headroom > 1 or not 0 < open_to_change * MORE_SLOTS < short:
        return None
    scenario = Scenario("add enough slots to keep up", (ScaleSlots(1 + short / open_to_change, start=now.notice_ends),))
    return Lever(scenario=scenario, effort=Effort.MANY_SLOTS, doing="adding {slots}")


@lever
def add_a_few_slots(now: Situation) -> Lever:
    """Add 5% more slots on every day that may still change."""
    scenario = Scenario(f"add {MORE_SLOTS:.0%} more slots", (ScaleSlots(1 + MORE_SLOTS, start=now.notice_ends),))
    return Lever(scenario=scenario, effort=Effort.A_FEW_SLOTS, doing="adding {slots}")


@lever
def add_follow_up_slots(now: Situation) -> Lever | None:
    """Add enough follow-up slots to keep up, where follow-ups have their own and fall behind."""
    model, follow_ups, found = now.model, now.model.follow_ups, now.baseline.follow_ups
    if not (follow_ups and found) or follow_ups.are_shared:
        return None
    if found.overdue_at_end.mean <= usually_overdue(found, model.horizon):
        return None
    paths, slots, days = model.scoring, model.timeline.slots, max(model.horizon.usual_days, 1)
    everyone = slots_for_everyone(follow_ups, if_seen_on_time(paths, follow_ups, slots))
    by_actions = by_day(model.conditions.more_follow_up_slots, model.horizon.calendar_days).mean() * days
    needed = own_slots_needed(paths, follow_ups, slots, max(everyone - round(by_actions), 0))
    if (more := needed - follow_ups.slots_a_day * days) < 1:
        return None
    return Lever(
        scenario=Scenario("add enough follow-up slots", (SetFollowUpSlots(needed / days),)),
        effort=Effort.FOLLOW_UP_SLOTS,
        doing=f"adding {plural(round(more), 'follow-up slot')}",
        more_follow_up_slots=round(more),
    )


def _clinical(name: str, *actions: Action) -> Lever:
    return Lever(scenario=Scenario(name, actions), effort=Effort.CLINICAL_DECISION, takes="A clinical decision")


@lever
def bring_fewer_back(now: Situation) -> Lever | None:
    """Discharge more patients at each visit."""
    name = f"bring {FEWER:.0%} fewer back after each visit"
    return _clinical(name, ScaleReturns(1 - FEWER)) if now.model.follow_ups else None


@lever
def lengthen_gaps(now: Situation) -> Lever | None:
    """See patients again after a longer time."""
    return _clinical(f"make gaps {LONGER:.0%} longer", ScaleReturnGaps(1 + LONGER)) if now.model.follow_ups else None


@lever
def turn_follow_up_slots(now: Situation) -> Lever | None:
    """Give some of the follow-ups' time to first visits."""
    follow_ups, found, days = now.model.follow_ups, now.baseline.follow_ups, max(now.model.horizon.usual_days, 1)
    if not (follow_ups and found):
        return None
    a_day = follow_ups.slots_a_day
    if not np.isfinite(a_day):
        a_day = found.seen.mean / (1 - follow_ups.parameters.no_show) / days
    # Shared slots that follow-ups may not have go to first visits by themselves.
    gained = 0 if follow_ups.are_shared else TURNED * a_day * days * follow_ups.length
    return _clinical(
        f"turn {TURNED:.0%} of follow-up slots into first visits",
        SetFollowUpSlots(a_day * (follow_ups.headroom - TURNED)),
        ScaleSlots(1 + gained / max(now.baseline.slots, 1)),
    )

"""Tracking in words: where the list stands, why, and what to change."""

import numpy as np

from slotwise.calibration.fitting.census import Census
from slotwise.commands.advice.measures import JudgedTarget, judged_targets
from slotwise.commands.results.tracking import Advised, Correction, Gap
from slotwise.commands.track.command import TrackRun
from slotwise.commands.track.gap import planned_list
from slotwise.common import display
from slotwise.common.display import money, number, percent
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.core.targets import ListTarget
from slotwise.model.reviews import MOST_MORE
from slotwise.report.first_screen.sized_plan import dates_within_reach, without_more_slots
from slotwise.report.plan.words import a_week, targets_named
from slotwise.report.sentences.fitting import sudden_jump
from slotwise.report.sentences.unconfirmed import cannot_be_told, with_its_condition
from slotwise.workdays.calendar import day


def causes(gap: Gap) -> dict[str, float]:
    """The people that each cause adds to the gap, by its name."""
    return {"Referrals": gap.from_referrals, "Activity": gap.from_activity, "Removals": gap.from_removals}


def main_cause(gap: Gap) -> str:
    """The name of the cause that does most to open the gap."""
    return max(causes(gap).items(), key=lambda cause: cause[1] * np.sign(gap.people))[0]


def _because(gap: Gap) -> str:
    more, fewer = ("more", "fewer") if gap.people > 0 else ("fewer", "more")
    return {
        "Referrals": f"{more} were referred",
        "Activity": f"{fewer} patients were seen",
        "Removals": f"{fewer} left the list unseen",
    }[main_cause(gap)]


def _standing(gap: Gap) -> str:
    waiting = f"{number(gap.waiting)} were waiting on {display.date(gap.date)}"
    if gap.status == "on plan":
        spread = f"{number(gap.planned.low)} to {number(gap.planned.high)}"
        return f"The list is on plan: {waiting}, against {number(gap.planned.mean)} planned, with a range of {spread}."
    by = f"{number(abs(gap.people))} {'more' if gap.people > 0 else 'fewer'} than planned"
    state = "behind plan" if gap.status == "behind" else "ahead of plan"
    return f"The list is {state}: {waiting}, {by}, mainly because {_because(gap)}."


def _aim(run: TrackRun) -> str:
    return {0: "ending no higher than the plan's range", 1: "meeting the target"}.get(
        len(run.clinic.targets), "meeting every target"
    )


def _change(run: TrackRun, correction: Correction) -> str:
    cost = ""
    if correction.cost:
        cost = f", {'costing' if correction.cost > 0 else 'saving'} {money(abs(correction.cost), run.clinic.currency)}"
    rate = f"up to {a_week(abs(correction.most_a_week))} a week"
    return f"{plural(abs(correction.slots), 'slot')} from {display.date(correction.first_change)} ({rate}){cost}"


def _out_of_reach(run: TrackRun, correction: Correction) -> str:
    said = (
        f"The target's date is out of reach: the chance of {_aim(run)} is {percent(correction.chance_as_planned, 0)}."
    )
    if not correction.slots:
        return " ".join([said, *(without_more_slots(correction.earliest) or ["More slots would not be enough."])])
    later = f", and {correction.slots_after_the_end:,} more after the plan ends," * bool(correction.slots_after_the_end)
    return f"{said} Adding {_change(run, correction)}{later} would meet {dates_within_reach(correction.earliest)}."


def _advice(run: TrackRun, correction: Correction) -> str:
    before, after = percent(correction.chance_as_planned, 0), percent(correction.chance, 0)
    unknown = cannot_be_told(run.clinic, "the plan meets its target")
    match correction.advised:
        case Advised.NONE | Advised.FEWER if unknown:
            return unknown
        case Advised.NONE if correction.chance_if_shortfall_lasts is not None:
            return f"If every planned slot runs from now on, no more are needed: the chance of {_aim(run)} is {before}."
        case Advised.NONE:
            return f"No correction is needed: the chance of {_aim(run)} is {before}."
        case Advised.MORE:
            lifts = f"That lifts the chance of {_aim(run)} from {before} to {after}."
            return f"On top of the plan, add {_change(run, correction)}. {lifts}"
        case Advised.FEWER:
            return f"The plan can give up {_change(run, correction)}, and keep a chance of {after} of {_aim(run)}."
    return _out_of_reach(run, correction)


def _if_shortfall_lasts(run: TrackRun, correction: Correction) -> list[str]:
    if (chance := correction.chance_if_shortfall_lasts) is None:
        return []
    seen = f"only {percent(run.gap.delivered, 0)} of the planned patients were seen"
    return [f"But {seen}; if that goes on, the chance is {percent(chance, 0)}."]


def track_headline(run: TrackRun) -> str:
    """Whether the list is on plan and why not, and the correction."""
    ended = f"The plan has ended; to go on, give a later {setting('end')}, or make a new one."
    if run.revised is None:
        return " ".join([_standing(run.gap), *_passed_targets(run), ended])
    correction = run.revised.correction
    said = [_standing(run.gap), _advice(run, correction), *_if_shortfall_lasts(run, correction)]
    return with_its_condition(" ".join(said), run.clinic)


def _what_happened(run: TrackRun) -> list[str]:
    gap, first = run.gap, run.earlier.revisions[0]
    real, planned = gap.flows, gap.planned_flows
    said = [
        f"Since {display.date(gap.since)} there have been {plural(real.referrals, 'referral')}, against "
        f"{number(planned.referrals)} planned; {number(real.seen)} seen, against {number(planned.seen)}; and "
        f"{number(real.removed)} removed, against {number(planned.removed)}.",
        f"A list from {number(gap.planned.low)} to {number(gap.planned.high)} counts as on plan.",
    ]
    if len(run.earlier.revisions) > 1 and gap.date <= day(first.end):
        then = planned_list(first, np.array([gap.date])).mean[0]
        said.append(f"The first plan, of {display.month(first.start)}, expected {number(then)} waiting.")
    return said


def _as_counted(goal: JudgedTarget, target: ListTarget, census: Census) -> str | None:
    """How a list target stood on the day of a census; None if the census does not show that."""
    own = census if goal.priority is None else census.of_class(goal.priority)
    value = own.size if target.share is None else own.share_under(target.wait.usual_days)
    if np.isnan(value):
        return None
    shown = number(value) if target.share is None else percent(value)
    return f"{'met' if target.margin(np.array(value)) >= 0 else 'missed'} on {display.date(census.date)}, at {shown}"


def _passed_targets(run: TrackRun) -> list[str]:
    """A sentence on each list target whose date has passed: how it stood then and now, and when it must next be met."""
    found, censuses = [], [census for census in run.fit.model.known.censuses if census.date <= run.gap.date]
    for goal in judged_targets(run.clinic) if run.clinic.targets else ():
        target = goal.target
        if (
            not isinstance(target, ListTarget)
            or (due := target.date_in(day(run.saved.revisions[-1].end))) > run.gap.date
        ):
            continue
        nearest = min(censuses, key=lambda census: abs(census.date - due))
        stood = dict.fromkeys(filter(None, (_as_counted(goal, target, one) for one in (nearest, censuses[-1]))))
        said = f"The target of {goal.dated_name} " + (f"was {', and '.join(stood)}." if stood else "has fallen due.")
        if run.revised and isinstance(new := run.revised.targets.in_order[goal.position][1], ListTarget):
            said += f" The revised plan must meet it from {display.date(new.by)}."
        found.append(said)
    return found


def _the_way_ahead(run: TrackRun) -> list[str]:
    if run.revised is None:
        return []
    correction = run.revised.correction
    said = [targets_named([goal.dated_name for goal in judged_targets(run.clinic)])]
    if not run.clinic.targets:
        most = number(run.revised.targets.lists[0][1].most)
        said = [f"The plan has no target, so the aim is at most {most} waiting at its end, the top of its range."]
    said.append(f"Slots before {display.date(correction.first_change)} are within the notice, and stay as planned.")
    if every := run.clinic.settings.review:
        said.append(f"The chances allow for further corrections each {every}.")
    if correction.advised is Advised.OUT_OF_REACH:
        said.append(f"It is assumed that a correction can add at most {percent(MOST_MORE, 0)} to the slots.")
    if correction.advised is Advised.NONE and correction.chance < run.clinic.settings.confidence:
        said.append(
            "The chance is below the confidence that you asked for. No correction is advised, because it would "
            "be too small to be worth changing the rota for, or would come too late."
        )
    return said


def track_answers(run: TrackRun) -> dict[str, list[str]]:
    """The sentences of the report, under the question that each answers."""
    return {"What happened": _what_happened(run), "The way ahead": _the_way_ahead(run)}


def track_warnings(run: TrackRun) -> list[str]:
    """What must be known before the correction is believed."""
    passed = _passed_targets(run) if run.revised else []  # once the plan has ended, they are in the headline
    return [*run.warnings, *passed, *sudden_jump(run.fit), *run.clinic.warnings]

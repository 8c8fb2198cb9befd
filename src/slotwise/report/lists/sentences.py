"""Many lists in words: which are in trouble, the total, and how far to trust it."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

import numpy as np

from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.command import ListsRun
from slotwise.commands.lists.performance import Performance
from slotwise.commands.lists.total import Total
from slotwise.common import display
from slotwise.common.display import money, number, percent, sentence_list
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.report.html import Findings
from slotwise.report.lists.budget import budget_sentences, what_money_does
from slotwise.report.lists.own import OwnPages
from slotwise.report.lists.panel import lists_panel
from slotwise.report.lists.plan import planned_headline, planned_outlook
from slotwise.report.lists.warnings import lists_warnings
from slotwise.report.sentences.certainty import model_against_real
from slotwise.report.sentences.unconfirmed import lists_unconfirmed
from slotwise.workdays.calendar import ONE_DAY


def _judged(run: ListsRun[Any]) -> list[tuple[ListAnswer, Performance]]:
    """The lists in the total that have a performance, with it, in the order of the ranking."""
    return [(one, standing) for one in run.answers if one in run.total.lists and (standing := one.at_end or one.today)]


def _when(run: ListsRun[Any]) -> str:
    total = run.total
    return display.date(total.dates[-1] if run.whole.command == "plan" else total.start - ONE_DAY)


def _size_headline(lists: Sequence[ListAnswer]) -> str:
    needed, known = [one.needed for one in lists if one.needed], [one.slots or 0 for one in lists]
    at_least = "" if all(one.is_enough for one in needed) else "at least "
    need, have = ("needs", "has") if len(lists) == 1 else ("need", "have")
    slots = plural(sum(one.slots for one in needed), "slot")
    said = f"To meet the targets, the {plural(len(lists), 'list')} {need} {at_least}{slots}"
    if not all(known):
        return f"{said}."
    said += f", and {have} {sum(known):,}"
    if not (short := [one.need for one in lists if one.need > 0]):
        return f"{said}."
    return f"{said}; {plural(len(short), 'list is', 'lists are')} short, by {at_least}{number(sum(short))} in all."


def _sized_plans(run: ListsRun[Any]) -> list[str]:
    """Sentences on what the lists' plans cost, and on those that do not meet their targets."""
    needed = {one.name: one.needed for one in run.total.lists if one.needed}
    costs = [one.cost for one in needed.values() if one.cost is not None]
    currency = next((one.currency for one in run.total.lists if one.currency), "")
    said = [f"That {'costs' if sum(costs) > 0 else 'saves'} {money(abs(sum(costs)), currency)}."] if sum(costs) else []
    missed = [name for name, one in needed.items() if not one.is_enough]
    return said + ([f"The targets are out of reach for {listing(missed, 3)}."] if missed else [])


def _tested_headline(tested: Sequence[tuple[np.datetime64, float, float]]) -> str:
    dates, real, modelled = zip(*tested, strict=True)
    errors = [abs(model - one) / max(one, 1) for one, model in zip(real, modelled, strict=True)]
    total = model_against_real(max(dates), sum(real), sum(modelled))
    return f"Over {plural(len(tested), 'list')}, {total} The median list is {percent(median(errors), 0)} out."


def _slots_played(lists: Sequence[ListAnswer]) -> str:
    if not (needed := [one.needed for one in lists if one.needed]):
        return "the plan" if any(one.outlook and one.outlook.effect for one in lists) else "no change"
    played = sum(one.played for one in needed)
    return "those slots" if played == sum(one.slots for one in needed) else f"the {played:,} slots that can be had"


def lists_headline(run: ListsRun[Any], helps_most: Callable[[str], str | None]) -> str:
    """The headline for many lists, with how many of them lack a fact that it would need."""
    names = listing((one.name for one in run.refused), 3)
    left_out = [f"These figures leave out {names}, which could not be answered."] if run.refused else []
    unconfirmed = lists_unconfirmed([one.lacks for one in run.total.lists])
    return " ".join([_as_modelled(run, helps_most), *unconfirmed, *left_out])


def _as_modelled(run: ListsRun[Any], helps_most: Callable[[str], str | None]) -> str:
    """The headline for many lists: how many miss the target, and which is worst.

    `helps_most` gives a list's best lever, by its name.
    """
    lists, judged = run.total.lists, _judged(run)
    if run.whole.command == "size":
        return " ".join([_size_headline(lists), *_sized_plans(run)])
    if tested := [one.real_and_modelled for one in lists if one.real_and_modelled]:
        return _tested_headline(tested)
    if months := planned_outlook(run):
        budget = f" Besides that: {what_money_does(run.budget, run.whole.settings.currency)}" if run.budget else ""
        return planned_headline(run, *months) + budget
    if not judged:
        return "The file does not show how long people have waited, so the lists are ranked by size."
    missing = [one for one, standing in judged if standing.margin < 0]
    count = (
        f"{len(missing):,} of {plural(len(judged), 'list')}" if missing else f"None of {plural(len(judged), 'list')}"
    )
    if run.whole.command == "plan" and not missing and any(one.lacks for one in lists):
        said = f"Whether any of {plural(len(judged), 'list')} would miss the target cannot be told."
    elif run.whole.command == "plan":
        said = f"{count} would miss the target with no change."
    else:
        said = f"{count} {'was' if len(missing) < 2 else 'were'} outside the target on {_when(run)}."
    if run.budget:
        return f"{said} {what_money_does(run.budget, run.whole.settings.currency)}"
    if not missing or missing[0].need < 0.5:
        return said
    helps = helps_most(missing[0].name)
    there = f"; there, {helps} would help most" if helps else ""
    return f"{said} {missing[0].name} has the most people beyond it{there}."


def _need(run: ListsRun[Any]) -> list[str]:
    first = [one for one in run.answers[:3] if one in run.total.lists and one.need >= 0.5]
    figures = sentence_list([f"{one.name} ({number(one.need)})" for one in first])
    if run.whole.command == "size":
        beyond = " beyond those they have" if all(one.slots for one in first) else ""
        return [
            f"The most slots{beyond} are needed by {figures}." if first else "No list needs more slots than it has."
        ]
    targets, settings = sorted({one.target for one in run.total.lists}), run.whole.settings
    found = [
        f"The target is {targets[0]}." if len(targets) == 1 else "The lists' targets differ; the table gives them."
    ]
    if not (settings.target or settings.list_target or settings.lists):
        found.append(f"You can set another with {setting('list_target')}.")
    if first:
        found.append(f"More people are late than it allows, above all in {figures}.")
    if judged := _judged(run):
        worst, standing = min(judged, key=lambda pair: pair[1].margin)
        if standing.margin < 0:
            share = f"{percent(standing.within, 0)} of {plural(standing.judged, 'person', 'people')}"
            found.append(f"The furthest from it is {worst.name}, with {share} in time.")
    return found


def _range(total: Total) -> str:
    if len(total.lists) == 1:
        return ""
    if total.correlation is None:
        return "The past is too short to show how far the lists move together, so their ranges are simply added."
    return f"That range allows for how far the lists have moved together: their correlation is {total.correlation:.2f}."


def _in_total(run: ListsRun[Any]) -> list[str]:
    total = run.total
    waiting = sum(one.waiting for one in total.lists)
    found = [f"{waiting:,} were waiting on {display.date(total.start - ONE_DAY)}."]
    if total.waiting is None:
        return found
    end, ahead = number(total.waiting.mean[-1]), [one.ahead for one in total.lists if one.ahead]
    date, planned = display.date(total.dates[-1]), number(sum(one.at_end_as_planned for one in ahead))
    if total.waiting.low is None or total.waiting.high is None:
        return [*found, f"On the referrals that came, the model leaves {end} on {date}, or {planned} if slots move."]
    spread = f"with an 80% range of {number(total.waiting.low[-1])} to {number(total.waiting.high[-1])}"
    found += [f"With {_slots_played(total.lists)}, expect {end} on {date}, {spread}."]
    found += filter(None, [_range(total)])
    if overdue := round(sum(one.follow_ups_overdue or 0 for one in ahead)):
        found.append(f"Besides them, {plural(overdue, 'follow-up')} would be overdue.")
    if follow_ups := sum(one.needed.follow_up_slots or 0 for one in total.lists if one.needed):
        found.append(f"Follow-ups need {plural(follow_ups, 'slot')} of their own.")
    return found


def _trust(run: ListsRun[OwnPages]) -> list[str]:
    found = []
    if any(one.grade == "untested" for one in run.answers):
        found.append("A list is untested if its record is too short, or does not show who was seen.")
    if errors := [one.forecast_error for one in run.answers if one.forecast_error is not None]:
        found.append(f"The median list's monthly referrals were forecast {percent(median(errors))} out.")
    if warned := sum(bool(own.findings.warnings) for own in run.kept.values()):
        found.append(
            f"{plural(warned, 'list has warnings of its', 'lists have warnings of their')} own, under Each list."
        )
    return found


def lists_findings(run: ListsRun[OwnPages]) -> Findings:
    """The headline, panel, warnings and answers for many lists."""
    answers = {
        "Where the need is": _need(run),
        "In total": _in_total(run),
        "The budget": budget_sentences(run.budget, run.whole.settings.currency) if run.budget else [],
        "How sure this is": _trust(run),
    }
    headline = lists_headline(run, lambda name: run.kept[name].helps_most)
    return Findings(headline, lists_warnings(run), answers, lists_panel(run))

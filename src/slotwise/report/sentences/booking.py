"""What a booking run did, in words. No sentence is about one patient by name or id."""

import numpy as np

from slotwise.booking.holds import CONFIDENCE, YEAR
from slotwise.booking.record import Record
from slotwise.booking.run import TODAY
from slotwise.booking.shortfall import Shortfall
from slotwise.commands.book.result import BookingRun
from slotwise.common import display
from slotwise.common.phrases import plural

LATELY = 91  # days


def _patients(count: int, one: str, several: str) -> str:
    return f"{plural(count, 'patient')} {one if count == 1 else several}"


def booking_headline(result: BookingRun) -> str:
    """The headline of `book`: how many were given a date, and how many of them late."""
    given, late = int(result.given_today.sum()), int((result.given_today & result.late).sum())
    text = f"{_patients(given, 'was', 'were')} given a date on {display.date(result.today)}"
    return f"{text}, {late:,} of them beyond target." if late else f"{text}."


def booking_warnings(result: BookingRun) -> list[str]:
    """Warnings of patients without a date, coming shortfalls, and targets lately missed."""
    found = []
    if undated := int(result.diary.undated.sum()):
        last = display.date(result.today + np.flatnonzero(result.outcome.ledger.total).max())
        found.append(
            f"{_patients(undated, 'has', 'have')} no date: no slot that they may have is left up to {last}, where the "
            "slots given end. They wait in the diary, in turn, until later or extra slots are given."
        )
    if displaced := result.outcome.displaced:
        found.append(
            f"{_patients(displaced, 'was', 'were')} booked into slots that no longer exist, and must be told: see "
            "rebooked.csv. If no clinic was lost, put back the diary's .previous.csv copy and check the slots."
        )
    if overbooked := int((result.diary.beyond_slots & result.to_be_seen).sum()):
        found.append(
            f"{plural(overbooked, 'appointment')} that the clinic gave {'is' if overbooked == 1 else 'are'} beyond the "
            "slots of the day, and kept: see beyond_slots in the diary. If that is not overbooking, check the slots."
        )
    found += [_shortfall(result, one) for one in result.shortfalls]
    return found + [text for record in result.records for text in _missed_lately(result, record)]


def _shortfall(result: BookingRun, short: Shortfall) -> str:
    name, target = result.clinic.classes.names[short.priority], result.terms.promises[short.priority].target
    cover = next(cover for cover in result.covers if cover.priority == short.priority)
    first, last = (display.date(result.today + day) for day in (short.first, short.last))
    cause = "too many of the slots that it needs are booked" if cover.enough else "too few slots fall within its wait"
    if short.has_no_clinic:
        cause = "on some days no clinic falls within its wait"
    when = " in a bad year" if target and short.within_target >= target.share else ""
    remedy = "No extra slots on working days were found to meet it."
    if short.wanted is not None:
        by = display.date(result.today + short.wanted.astype(bool).argmax())
        remedy = (
            f"It would take {plural(short.wanted.sum(), 'more slot')} kept for {name}, the first on {by}: see "
            "wanted_slots.csv."
        )
    expected = f"Of those referred from {first} to {last}, expect {display.percent(short.within_target, 0)} in time"
    return f"Holds cannot meet the target for {name}{when}: {cause}. {expected}. {remedy}"


def _missed_lately(result: BookingRun, record: Record) -> list[str]:
    lately, name = record.since(result.today - LATELY), result.clinic.classes.names[record.priority]
    if not lately.share < record.required:
        return []
    return [
        f"The target for {name} is being missed: {lately.within_target:,} of the {lately.patients:,} referred in "
        f"the last {LATELY // 7} weeks ({display.percent(lately.share)}) have a date in time."
    ]


def _how_it_has_done(result: BookingRun) -> list[str]:
    found = []
    for record in result.records:
        whole, name = record.tally(), result.clinic.classes.names[record.priority]
        found.append(
            f"Of {plural(whole.patients, f'{name} patient')} in the diary, {display.percent(whole.share)} got a date "
            f"in time, against a target of {result.terms.promises[record.priority].target}."
        )
    return [*found, "By month, see record.csv."] if found else []


def _lateness(result: BookingRun) -> list[str]:
    late, preventable, names = result.late, int(result.preventable.sum()), result.clinic.classes.names
    untargeted = [name for name, promise in zip(names, result.terms.promises, strict=True) if not promise.target]
    unjudged = [f"There is no target for {display.sentence_list(untargeted)}."] if untargeted else []
    if not late.any():
        return ["Nobody is booked beyond a target.", *unjudged] if len(untargeted) < len(names) else unjudged
    counts = zip(names, np.bincount(result.priorities[late], minlength=len(names)), strict=True)
    whose = display.sentence_list([f"{count:,} {name}" for name, count in counts if count])
    found = [f"{plural(late.sum(), 'patient')}, listed in late.csv: {whose}."]
    if result.extra:
        slots, first = sum(one.slots for one in result.extra), min(one.date for one in result.extra)
        found.append(
            f"{plural(slots, 'extra slot')}, the first by {display.date(first)}, would let {preventable:,} of them be "
            "seen in time, if they agree to move: see extra_slots.csv."
        )
    elif preventable:
        found.append(f"The slots on offer would let {preventable:,} of them be seen in time.")
    if too_late := int(late.sum()) - preventable:
        found.append(f"For {too_late:,}, the target has passed or falls within the notice.")
    return found + unjudged


def _holds(result: BookingRun) -> list[str]:
    ledger, names = result.outcome.ledger, result.clinic.classes.names
    held, slots = ledger.still_held(TODAY)[:, :YEAR].sum(axis=1), ledger.total[:YEAR].sum()
    if not result.covers:
        return ["Nothing, as there is only one class."]
    whose = display.sentence_list([f"{held[cover.priority]:,} for {names[cover.priority]}" for cover in result.covers])
    found = [f"Of {plural(slots, 'slot')} in the coming year, {whose}: see holds.csv."]
    if not result.shortfalls:
        found.append(f"Holds are sized to meet the targets in {CONFIDENCE:.0%} of simulated years.")
    return found


def _to_tell(result: BookingRun) -> list[str]:
    found = ["Everybody in booked.csv." if result.given_today.any() else "Nobody has a new date."]
    if rebooked := int(result.rebooked.sum()):
        found.append(f"{_patients(rebooked, 'no longer has', 'no longer have')} the date given before: rebooked.csv.")
    if offers := int((~np.isnat(result.outcome.offered)).sum()):
        found.append(f"{plural(offers, 'earlier date')} can be offered to those who have waited longest: offers.csv.")
    return found


def booking_answers(result: BookingRun) -> dict[str, list[str]]:
    """The sentences of `book`'s report, under the question that each answers."""
    answers = {
        "Who must be told?": _to_tell(result),
        "Who will be late?": _lateness(result),
        "What is held?": _holds(result),
    }
    if so_far := _how_it_has_done(result):
        answers["How has the diary done?"] = so_far
    return answers

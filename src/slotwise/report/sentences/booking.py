"""What a booking run did, in words. No sentence is about one patient by name or id."""

import numpy as np

from slotwise.commands.book.result import BookResult
from slotwise.common.phrases import plural
from slotwise.diary.holds import CONFIDENCE, YEAR
from slotwise.diary.run import TODAY
from slotwise.report import display
from slotwise.report.html import Findings

NOTABLE = 0.02  # of the holds; fewer come and go as the forecast moves


def _patients(count: int, one: str, several: str) -> str:
    return f"{plural(count, 'patient')} {one if count == 1 else several}"


def _headline(result: BookResult) -> str:
    given, late = int(result.given_today.sum()), int((result.given_today & result.late).sum())
    text = f"{_patients(given, 'was', 'were')} given a date on {display.date(result.today)}"
    return f"{text}, {late:,} of them beyond target." if late else f"{text}."


def _warnings(result: BookResult) -> list[str]:
    found, names = [], result.clinic.classes.names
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
    found += [
        f"Holds cannot meet the target for {names[cover.priority]}: the clinic has too few slots, or too few days, "
        f"within its wait. In a bad year {display.percent(cover.within_target, 0)} would be seen in time."
        for cover in result.covers
        if not cover.enough
    ]
    return found


def _lateness(result: BookResult) -> list[str]:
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


def _holds(result: BookResult) -> list[str]:
    ledger, names = result.outcome.ledger, result.clinic.classes.names
    held, slots = ledger.still_held(TODAY)[:, :YEAR].sum(axis=1), ledger.total[:YEAR].sum()
    if not result.covers:
        return ["Nothing, as there is only one class."]
    whose = display.sentence_list([f"{held[cover.priority]:,} for {names[cover.priority]}" for cover in result.covers])
    found = [f"Of {plural(slots, 'slot')} in the coming year, {whose}: see holds.csv."]
    if all(cover.enough for cover in result.covers):
        found.append(f"Holds are sized to meet the targets in {CONFIDENCE:.0%} of simulated years.")
    in_use = np.maximum(ledger.booked - ledger.kept, 0)
    wanted = (np.maximum(ledger.held - in_use, 0) * (ledger.release > TODAY))[:, :YEAR].sum()
    if (taken := int(wanted - held.sum())) > NOTABLE * wanted:
        found.append(
            f"Another {taken:,} should be held but are already booked, so the targets may be missed till then."
        )
    return found


def _to_tell(result: BookResult) -> list[str]:
    found = ["Everybody in booked.csv." if result.given_today.any() else "Nobody has a new date."]
    if rebooked := int(result.rebooked.sum()):
        found.append(f"{_patients(rebooked, 'no longer has', 'no longer have')} the date given before: rebooked.csv.")
    if offers := int((~np.isnat(result.outcome.offered)).sum()):
        found.append(f"{plural(offers, 'earlier date')} can be offered to those who have waited longest: offers.csv.")
    return found


def booking_findings(result: BookResult) -> Findings:
    answers = {
        "Who must be told?": _to_tell(result),
        "Who will be late?": _lateness(result),
        "What is held?": _holds(result),
    }
    return Findings(_headline(result), _warnings(result), answers)

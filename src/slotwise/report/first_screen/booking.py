"""The first screen of `book`, with the warnings and answers that go below it."""

import pandas as pd

from slotwise.booking.holds import CONFIDENCE
from slotwise.commands.book.result import BookingRun
from slotwise.common.display import number
from slotwise.common.phrases import plural
from slotwise.report.booking_frames import by_week
from slotwise.report.charts import Chart, Series, dates, numbers
from slotwise.report.html import Findings, SummaryPanel
from slotwise.report.layout import Figure, VerdictLine
from slotwise.report.palette import COLOURS, REAL
from slotwise.report.sentences.booking import booking_answers, booking_headline, booking_warnings


def _figures(result: BookingRun) -> list[Figure]:
    return [
        Figure("Given a date", number(result.given_today.sum()), "today"),
        Figure("Booked beyond target", number(result.late.sum()), f"of {number(result.to_be_seen.sum())} to be seen"),
        Figure("Without a date", number(result.diary.undated.sum())),
    ]


def _chart(weeks: pd.DataFrame) -> Chart:
    series = [
        Series("slots", "step", REAL, numbers(weeks.slots), "dotted"),
        Series("booked", "step", COLOURS[0], numbers(weeks.booked)),
        Series("held", "step", COLOURS[1], numbers(weeks.held), "dashed"),
    ]
    alt = (
        f"Of {weeks.slots.sum():,} slots in {plural(len(weeks), 'week')}, {weeks.booked.sum():,} are booked and "
        f"{weeks.held.sum():,} held."
    )
    return Chart("The diary, week by week", "Slots a week", alt, "day", dates(weeks.week), series)


def _trust(result: BookingRun) -> VerdictLine:
    given = "The dates given are firm, on the slots given."
    if result.shortfalls:
        return VerdictLine(
            "a target is at risk", f"{given} Too few are free to meet every target for those still to come."
        )
    held = f" Enough slots are held to meet the targets in {CONFIDENCE:.0%} of futures." if result.covers else ""
    return VerdictLine("firm", given + held, label="Dates")


def booking_findings(result: BookingRun) -> Findings:
    """The headline, panel, warnings and answers of `book`."""
    panel = SummaryPanel(_figures(result), _chart(by_week(result)), None, _trust(result))
    return Findings(booking_headline(result), booking_warnings(result), booking_answers(result), panel)

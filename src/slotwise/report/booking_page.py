"""The report of `book`. It has counts only, so it can be passed around."""

from dataclasses import replace
from typing import Any

import pandas as pd

from slotwise.booking.holds import CONFIDENCE
from slotwise.commands.book.result import BookingRun
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report.booking_frames import booking_frames, booking_summary, by_class, by_week, record
from slotwise.report.first_screen.booking import booking_findings
from slotwise.report.html import Findings, Section
from slotwise.report.input_summary import columns_read, rows_read
from slotwise.report.layout import CLASS, Column, Table
from slotwise.report.pipeline import ClinicReport

MONTHS_SHOWN = 12


def _booking_read(result: BookingRun) -> list[tuple[str, str]]:
    referrals, cancelled = result.clinic.demand.referrals, result.outcome.cancelled
    return [
        ("File", f"{referrals.source}: {result.new:,} new, {result.repeated:,} already in the diary"),
        ("Columns", columns_read(referrals)),
        *rows_read(referrals),
        ("Slots", result.slots_source),
        ("Diary", f"{result.path or 'in memory'}: {plural(len(result.diary), 'entry', 'entries')}"),
        *([("Entered", f"{plural(result.own_dates, 'appointment')} that the file shows")] if result.own_dates else []),
        *([("Cancelled", plural(cancelled, "referral"))] if cancelled else []),
    ]


def _class_table(result: BookingRun) -> Table:
    columns = [
        CLASS,
        Column("booked", "Given a date", "whole"),
        Column("median_wait_days", "Median wait, days", "whole"),
        Column("longest_wait_days", "Longest", "whole"),
        Column("to_be_seen", "Still to be seen", "whole"),
        Column("late", "Late", "whole"),
        Column("extra_slots", "Extra slots", "whole"),
    ]
    note = "Waits run from referral, for those given a date today. Late and extra slots are for all still to be seen."
    return Table("By class", by_class(result), columns, note)


def _holds_table(result: BookingRun) -> Table:
    columns = [
        CLASS,
        Column("target", "Target"),
        Column("notice", "Notice"),
        Column("held", "Held in the coming year", "whole"),
        Column("held_per_referral", "For each referral expected", "fine"),
        Column("simulated_within_target", "Within target in a bad year", "percent"),
    ]
    note = (
        f"A bad year is one that is harder than {CONFIDENCE:.0%} of those simulated. In it, the class has only its "
        "own held "
        "slots and any that the class above releases. Where a warning expects fewer in time, that share is shown."
    )
    return Table("Holds", by_class(result).fillna({"target": display.NONE}), columns, note)


def _record_table(result: BookingRun) -> list[Table]:
    columns = [
        CLASS,
        Column("month", "Referred in", "month"),
        Column("patients", "Patients", "whole"),
        Column("share", "Within target", "percent"),
        Column("required", "Target", "percent"),
    ]
    months = record(result).groupby("priority", sort=False).tail(MONTHS_SHOWN)
    note = f"By the dates given, past or to come. Each class's last {MONTHS_SHOWN} months; record.csv has them all."
    return [Table("Against the targets", months, columns, note)] if len(months) else []


class BookingReport(ClinicReport):
    """The report of `book`."""

    def __init__(self, result: BookingRun) -> None:
        super().__init__(result.clinic, result.notes)
        self.result, self.title = result, result.clinic.settings.name or "Booking"
        self.subtitle = f"The diary on {display.date(result.today)}"

    def _find(self) -> Findings:
        return booking_findings(self.result)

    def _tabulate(self) -> dict[str, pd.DataFrame]:
        return booking_frames(self.result)

    def _read(self) -> list[tuple[str, str]]:
        return _booking_read(self.result)

    def _own_summary(self) -> dict[str, Any]:
        return {"book": booking_summary(self.result)}

    def sections(self) -> list[Section]:
        counts = [Column(name, name.capitalize(), "whole") for name in ("slots", "booked", "held", "free")]
        weeks = Table("By week", by_week(self.result), [Column("week", "Week of", "date"), *counts])
        return [
            Section("Dates and holds", [_class_table(self.result), _holds_table(self.result)]),
            Section("How the diary has done", _record_table(self.result)),
            Section("The weeks ahead", [weeks]),
        ]

    def for_terminal(self) -> tuple[list[tuple[str, str]], Table | None, list[str]]:
        return self.what_was_read, replace(_class_table(self.result), note=""), self.notes

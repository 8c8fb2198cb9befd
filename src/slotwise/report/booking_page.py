"""The report of `book`. It has counts only, so it can be passed around."""

from slotwise.booking.holds import CONFIDENCE
from slotwise.commands.book.result import BookingRun
from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report.booking_frames import by_class, by_week, record
from slotwise.report.first_screen.booking import booking_findings
from slotwise.report.html import Section, render
from slotwise.report.input_summary import columns_read, rows_read
from slotwise.report.layout import CLASS, Column, Table

MONTHS_SHOWN = 12


def booking_read(result: BookingRun) -> list[tuple[str, str]]:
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


def class_table(result: BookingRun) -> Table:
    columns = [
        CLASS,
        Column("booked", "Given a date", "whole"),
        Column("median_wait_days", "Median wait, days", "whole"),
        Column("longest_wait_days", "Longest", "whole"),
        Column("to_be_seen", "All to be seen", "whole"),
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
        f"A bad year is one that {CONFIDENCE:.0%} of simulated years beat, with the class living on its holds and on "
        "those released by the class above. Where a warning expects fewer in time, that share is shown."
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


def booking_report(result: BookingRun) -> str:
    weeks = by_week(result)
    counts = [Column(name, name.capitalize(), "whole") for name in ("slots", "booked", "held", "free")]
    read = [f"{label}: {text}" for label, text in booking_read(result)]
    sections = [
        Section("Dates and holds", [class_table(result), _holds_table(result)]),
        Section("How the diary has done", _record_table(result)),
        Section(
            "The weeks ahead",
            [Table("By week", weeks, [Column("week", "Week of", "date"), *counts])],
        ),
        Section("What was read", [[*read, *(f"Note: {note}" for note in result.clinic.worded(result.notes))]]),
    ]
    subtitle = f"The diary on {display.date(result.today)}"
    return render(result.clinic.settings.name or "Booking", subtitle, booking_findings(result), sections)

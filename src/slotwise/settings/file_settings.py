"""The options that say how to read a file."""

from dataclasses import fields
from typing import Annotated, Literal

from pydantic import AfterValidator

from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.validation import Day, Strict
from slotwise.reading.values.period_labels import month_of, whole_number
from slotwise.reading.values.statuses import CAN_BE_GIVEN
from slotwise.settings.option import Meanings, Names, Rules, option
from slotwise.workdays.calendar import MONTHS


def _month(text: str) -> str:
    number = month_of(text) or whole_number(text, 12)
    if number is None:
        raise ValueError(f"'{text}' is not a month like apr or 4")
    return MONTHS[number - 1]


Month = Annotated[str, AfterValidator(_month)]


class FileSettings(Strict):
    """The settings that say how to read the input files."""

    date_column: str | None = option(None, "File", "NAME", "The column of referral dates.")
    priority_column: str | None = option(
        None, "File", "NAME", "The column of priority classes. The word none puts everyone in one class."
    )
    count_column: str | None = option(
        None,
        "File",
        "NAME",
        "The column that counts referrals. A+B adds two columns, and the word none says that each row is one referral.",
    )
    id_column: str | None = option(None, "File", "NAME", "The column of ids; rows that share one are one referral.")
    seen_column: str | None = option(
        None, "File", "NAME", "The column of appointments' dates, or of the number seen; A+B to add two."
    )
    removed_column: str | None = option(None, "File", "NAME", "The column of dates removed, or of the number removed.")
    waiting_column: str | None = option(
        None, "File", "NAME", "The column of the number waiting at a period's end; A+B to add two."
    )
    status_column: str | None = option(
        None, "File", "NAME", "The column that says what became of each row; A+B for two."
    )
    visit_column: str | None = option(None, "File", "NAME", "The column that tells first visits from follow-ups.")
    means: Meanings = option(
        (),
        "File",
        "VALUE=MEANING",
        f"What a status or a type of visit means: {', '.join(CAN_BE_GIVEN.names)}. "
        "For a band of time waited, its unit: 18+=weeks.",
        repeatable=True,
    )
    as_of: Day | None = option(
        None,
        "File",
        "DATE",
        (
            "The day on which the file was exported; by default that of its last referral. Later appointments "
            "count as booked."
        ),
    )
    priority_columns: Names = option((), "File", "A,B", "A column of counts per class, most urgent first.")
    priorities: Names = option((), "File", "HIGH,...,LOW", "The classes, most urgent first.")
    where: Rules = option((), "File", "COLUMN=VALUE", "Read only these rows.", repeatable=True)
    date_order: Literal["dmy", "mdy"] | None = option(None, "File", "dmy|mdy", "How to read 03/04/2027.")
    year_start: Month | None = option(None, "File", "MONTH", "The first month of the file's financial years.")
    sheet: str | None = option(None, "File", "NAME", "The workbook's sheet, or the file in a zip archive.")
    encoding: str | None = option(None, "File", "NAME", "The text encoding, such as cp1252.")
    decimal: Literal["point", "comma"] | None = option(None, "File", "point|comma", "The decimal mark.")
    interval: Literal["day", "week", "month", "quarter"] | None = option(
        None, "File", "day|week|month|quarter", "The period that each row's count covers."
    )
    counts: Literal["new", "running", "waiting"] | None = option(
        None, "File", "new|running|waiting", "What a count is: new referrals, a running total or a list's size."
    )
    repeats: Literal["add", "once", "last"] | None = option(
        None,
        "File",
        "add|once|last",
        "What to do with a date or an id given twice: add them, or keep the first or last.",
    )
    missing: Literal["estimate", "zero", "stop"] = option(
        "estimate", "File", "estimate|zero|stop", "What to do with missing counts."
    )
    skip_bad_rows: bool = option(False, "File", "", "Leave out unreadable rows, and list them.")
    backlog_option: Rules = option(
        (),
        "File",
        "OPTION=VALUE",
        "An option on reading files that is for the backlog's file alone, as in where=service=ENT.",
        repeatable=True,
    )

    @property
    def reading(self) -> ReadOptions:
        """These settings in the form that the readers take."""
        return ReadOptions(**{field.name: getattr(self, field.name) for field in fields(ReadOptions)})

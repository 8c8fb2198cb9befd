"""The options that say how to read a file."""

from dataclasses import fields
from typing import Literal

from slotwise.clinic.option import Names, Rules, option
from slotwise.reading.tables.columns import ReadOptions
from slotwise.reading.validation import Strict


class FileSettings(Strict):
    date_column: str | None = option(None, "File", "NAME", "The column of referral dates.")
    priority_column: str | None = option(None, "File", "NAME", "The column of classes; none for one class.")
    count_column: str | None = option(None, "File", "NAME", "The column of counts; none for a row per referral.")
    id_column: str | None = option(None, "File", "NAME", "The column of ids to carry into the appointments.")
    priority_columns: Names = option((), "File", "A,B", "A column of counts per class, most urgent first.")
    priorities: Names = option((), "File", "HIGH,...,LOW", "The classes, most urgent first.")
    where: Rules = option((), "File", "COLUMN=VALUE", "Read only these rows.", repeatable=True)
    date_order: Literal["dmy", "mdy"] | None = option(None, "File", "dmy|mdy", "How to read 03/04/2027.")
    sheet: str | None = option(None, "File", "NAME", "The workbook's sheet.")
    encoding: str | None = option(None, "File", "NAME", "The text encoding, such as cp1252.")
    decimal: Literal["point", "comma"] | None = option(None, "File", "point|comma", "The decimal mark.")
    interval: Literal["day", "week", "month"] | None = option(None, "File", "day|week|month", "What a count covers.")
    repeats: Literal["add", "once"] | None = option(None, "File", "add|once", "What to do with a date given twice.")
    missing: Literal["estimate", "zero", "stop"] = option(
        "estimate", "File", "estimate|zero|stop", "What to do with missing counts."
    )
    skip_bad_rows: bool = option(False, "File", "", "Leave out unreadable rows, and list them.")

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(**{field.name: getattr(self, field.name) for field in fields(ReadOptions)})

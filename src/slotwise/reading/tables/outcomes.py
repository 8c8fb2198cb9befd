"""The columns that show what became of referrals: seen, removed, still waiting, and for how long."""

import re

from slotwise.common.errors import SlotwiseError
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import Table
from slotwise.reading.values import names
from slotwise.reading.values.bands import Band, read_band, read_bands, unit_in
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import Measure, measure_of, words
from slotwise.reading.values.numbers import is_missing_number, is_number

WAIT = re.compile(r"wait|\bband|since referral|on list|incomplete|warte|attente|espera|attesa|wacht")
NOT_A_WAIT = re.compile(r"\b(?:aged?|ages|old|target|urgent|routine|priority|urgency|cat|category|p \d|referrals)\b")
SETTINGS = {Measure.SEEN: "seen_column", Measure.REMOVED: "removed_column", Measure.WAITING: "waiting_column"}
DATE_NAMES = {Measure.SEEN: names.SEEN_DATE, Measure.REMOVED: names.REMOVED_DATE}


def holds_numbers(table: Table, index: int) -> bool:
    """Or nothing at all, as where every count is suppressed."""
    return table.mostly(index, is_number) or all(map(is_missing_number, table.sample(index)))


def band_columns(table: Table) -> dict[int, Band]:
    """The columns that each count those waiting in a band of time."""
    found = []
    for index in table.others():
        text = table.words(index)
        of_something_else = NOT_A_WAIT.search(text) or names.SHARE.search(text) or names.SEEN.search(text)
        if read_band(table.names[index], 1) and not of_something_else and holds_numbers(table, index):
            found.append(index)
    if not found:
        return {}
    about = [text for text in (table.groups[found[0]], *table.title.splitlines()) if WAIT.search(words(text))]
    context = next((text for text in about if unit_in(text)), "")
    read = read_bands([table.names[i] for i in found], context)
    bands = {index: band for index, band in zip(found, read, strict=True) if band}
    for index in [i for i in bands if "total" in table.words(i)]:
        if list(bands.values()).count(bands[index]) > 1:
            del bands[index]
    return bands if len(bands) > 1 or any(WAIT.search(table.words(i)) for i in bands) else {}


def band_label_column(table: Table, free: list[int]) -> int | None:
    """The column whose cells name bands of time waited."""
    for index in free:
        name = table.words(index)
        if NOT_A_WAIT.search(name) or table.mostly(index, read_date, 0.9):
            continue
        # Where the name gives the unit, one cell such as "52+" makes bands of all its numbers.
        cells = table.columns[index].distinct if unit_in(name) else table.sample(index)
        labels = list(dict.fromkeys(filter(None, cells)))
        if labels and 2 * sum(map(bool, read_bands(labels, name))) > len(labels):
            return index
        if "wait" in name and table.mostly(index, lambda cell: read_band(cell, 1)):
            raise SlotwiseError(
                f"{table.place(index)}: bands such as '{labels[0]}' have no unit. Add it to the column's name, "
                "as in 'weeks waited'."
            )
    return None


def waited_column(table: Table, free: list[int]) -> int | None:
    """The column that gives a time waited as a number, such as "weeks waiting"."""
    for index in free:
        name = table.words(index)
        is_wait = (WAIT.search(name) and unit_in(name)) or name in ("days", "weeks", "months")
        if is_wait and not (names.SHARE.search(name) or read_band(name)) and table.mostly(index, is_number):
            return index
    return None


def names_an_outcome_date(name: str) -> bool:
    return any(_is_named_for(measure, name) for measure in DATE_NAMES)


def _is_named_for(measure: Measure, name: str) -> bool:
    """An "appointment request date" is a referral's, and a "referral removal date" is not."""
    text = words(name)
    joins = names.JOINED.search(text) and not re.search("seen|remov|closed|discharge", text)
    return bool(DATE_NAMES[measure].search(text)) and not joins


def outcome_dates(table: Table, measure: Measure, free: list[int]) -> list[int]:
    """The columns that could hold the date seen, or the date removed."""
    named = [i for i in free if _is_named_for(measure, table.names[i])]
    found = [
        index
        for index in named
        if not names.NOT_AN_OUTCOME.search(table.words(index))
        and not names.ATTRIBUTE.search(table.words(index))  # an id can look like an Excel serial
        and (table.mostly(index, read_date) or not table.sample(index))
    ]
    return [i for i in found if re.search("seen|remov", table.words(i))] or found


def outcome_counts(table: Table, measure: Measure, free: list[int]) -> list[int]:
    """The columns that could count those seen, removed or waiting."""
    found = [i for i in free if measure_of(table.names[i]) is measure and holds_numbers(table, i)]
    return [i for i in found if not read_band(table.names[i])]


def outcome_column(table: Table, options: ReadOptions, measure: Measure, found: list[int]) -> int | None:
    """The one that the user named, or else the only one of those found."""
    name = SETTINGS[measure]
    role = f"for those {measure.name.lower()}"
    return table.chosen(getattr(options, name), name, lambda: table.one_of(found, role, name) if found else None)

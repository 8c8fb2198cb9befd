"""The columns that show what became of referrals: seen, removed, still waiting, and for how long."""

import re

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.text import key
from slotwise.reading.tables.repeats import WHOLE, is_total
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.bands import Band, read_band, read_bands, unit_in
from slotwise.reading.values.dates import read_date
from slotwise.reading.values.names import ColumnMeasure, measure_of, words
from slotwise.reading.values.numbers import is_missing_number, is_number
from slotwise.reading.values.vocabulary import WORDS

WAIT = re.compile(r"wait|\bband|since referral|on list|incomplete|warte|attente|espera|attesa|wacht")
NOT_A_WAIT = re.compile(r"\b(?:aged?|ages|old|target|urgent|routine|priority|urgency|cat|category|p \d|referrals)\b")
NOT_A_DATE = re.compile(r"\b(?:type|status|category|kind)\b")
NO_DATE_YET = frozenset(map(key, WORDS["no_date"]))
WHOLE_LIST = ("everyone", "everybody", "wholelist", "any", "anywait")
LEAVING = (ColumnMeasure.SEEN, ColumnMeasure.REMOVED)
DATE_NAMES = {ColumnMeasure.SEEN: names.SEEN_DATE, ColumnMeasure.REMOVED: names.REMOVED_DATE}


def may_be_a_band(table: InputTable, index: int) -> bool:
    """Whether a column is named like a band of time waited, with or without its unit, and is not of those seen."""
    if not read_band(table.names[index], 1) or measure_of(table.groups[index]) is ColumnMeasure.SEEN:
        return False
    text = table.words(index)
    of_something_else = NOT_A_WAIT.search(text) or names.SHARE.search(text) or names.SEEN.search(text)
    return not of_something_else and table.holds_numbers(index)


def band_columns(table: InputTable, has_a_list: bool = False) -> dict[int, Band]:
    """The columns that each count those waiting in a band of time. One alone counts only if the table has a list."""
    found = [index for index in table.others() if may_be_a_band(table, index)]
    if not found:
        return {}
    about = [text for text in (table.groups[found[0]], *table.title.splitlines()) if WAIT.search(words(text))]
    context = next((text for text in about if unit_in(text)), "")
    read = read_bands([table.names[i] for i in found], context)
    bands = {index: band for index, band in zip(found, read, strict=True) if band}
    for index in [i for i in bands if "total" in table.words(i)]:
        if list(bands.values()).count(bands[index]) > 1:
            del bands[index]
    has_a_list = has_a_list or ColumnMeasure.WAITING in map(measure_of, table.names)
    return bands if len(bands) > 1 or has_a_list or any(WAIT.search(table.words(i)) for i in bands) else {}


def band_label_column(table: InputTable, free: list[int]) -> int | None:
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


def names_everyone(label: str) -> bool:
    """Whether a label among bands of time waited stands for the whole list, as "Total" and "All on list" do."""
    is_whole = is_total(label) or WHOLE.fullmatch(label) or measure_of(label) is ColumnMeasure.WAITING
    return bool(is_whole or key(label) in WHOLE_LIST) and not re.search(r"\d|unknown|not ", label.lower())


def waited_column(table: InputTable, free: list[int]) -> int | None:
    """The column that gives a time waited as a number, such as "weeks waiting"."""
    for index in free:
        name = table.words(index)
        is_wait = (WAIT.search(name) and unit_in(name)) or name in ("days", "weeks", "months")
        if is_wait and not (names.SHARE.search(name) or read_band(name)) and table.mostly(index, is_number):
            return index
    return None


def names_an_outcome_date(name: str) -> bool:
    """Whether a column's name is that of a date seen or removed."""
    return any(_is_named_for(measure, name) for measure in DATE_NAMES)


def _is_named_for(measure: ColumnMeasure, name: str) -> bool:
    """Whether a name is that of the date seen, or removed, as `measure` says.

    An "appointment request date" is a referral's, and a "referral removal date" is not.
    """
    text = words(name)
    joins = names.JOINED.search(text) and not re.search("seen|remov|closed|discharge", text)
    return bool(DATE_NAMES[measure].search(text)) and not joins


def has_no_date(cell: str) -> bool:
    """Whether a cell says that there is no date yet, by being blank or by a word such as "TBC"."""
    return is_missing_number(cell) or (cell[0].isalpha() and key(cell) in NO_DATE_YET)


def says_seen(table: InputTable, index: int) -> bool:
    """Whether a column's name says that the patient was seen, and not just that there was an appointment."""
    return bool(names.WAS_SEEN.search(table.words(index)))


def outcome_dates(table: InputTable, measure: ColumnMeasure, free: list[int]) -> list[int]:
    """The columns that could hold the date seen, or the date removed. An empty one does only for want of another."""

    def could_be(index: int) -> bool:
        name = table.words(index)
        # An id can look like an Excel serial.
        return not (names.NOT_AN_OUTCOME.search(name) or names.ATTRIBUTE.search(name) or NOT_A_DATE.search(name))

    named = [i for i in free if _is_named_for(measure, table.names[i]) and could_be(i)]
    found = [i for i in named if _holds_dates(table, i)]
    if not found and measure is ColumnMeasure.SEEN:
        loosely = [i for i in free if _is_an_appointments_date(table.words(i)) and could_be(i)]
        found = [i for i in loosely if _holds_dates(table, i)]
    found = found or [i for i in named if not any(table.columns[i].distinct)][:1]
    return [i for i in found if re.search("seen|remov", table.words(i))] or found


def _is_an_appointments_date(name: str) -> bool:
    return bool(names.OTHER_APPOINTMENT_DATE.search(name) and re.search(r"\b(?:date|datetime|dt|start|time)\b", name))


def _holds_dates(table: InputTable, index: int) -> bool:
    """Whether a column holds dates. A few among many blanks may not be in the sample."""
    if table.sample(index):
        return table.mostly(index, lambda cell: read_date(cell) or has_no_date(cell)) and any(
            map(read_date, table.sample(index))
        )
    return any(map(read_date, table.columns[index].distinct[:10]))

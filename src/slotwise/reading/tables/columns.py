"""Which column of a referral table holds what."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.text import key
from slotwise.reading.tables.dates import read_date
from slotwise.reading.tables.numbers import MISSING, is_number
from slotwise.reading.tables.priorities import is_priority_label, is_priority_word
from slotwise.reading.tables.table import Table


@dataclass(frozen=True)
class ReadOptions:
    date_column: str | None = None
    priority_column: str | None = None
    count_column: str | None = None
    id_column: str | None = None
    priority_columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    date_order: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    interval: str | None = None
    repeats: Literal["add", "once"] | None = None
    skip_bad_rows: bool = False

    def knows(self, name: str) -> bool:
        asked = (self.date_column, self.priority_column, self.count_column, *self.priority_columns)
        return key(name) in USUAL or is_priority_word(name) or key(name) in {key(n) for n in asked if n}


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


REFERRAL_DATE = names(
    "referraldate datereferred dateofreferral referred referredon referreddate referraldatetime refdate "
    "referralreceived referralreceiveddate referralrequestreceiveddate datereceived received receivedon "
    "receiveddate receivedat referredat arrival arrivaldate requestdate daterequested dateadded clockstart "
    "clockstartdate waitingsince"
)
DATE = names("date day datetime timestamp datum fecha data dato 日期 日付")
PERIOD = names("month yearmonth period week weekstart weekstarting weekcommencing weekbeginning weekending weekend")
PRIORITY = names(
    "priority pri prio urgency triage priorityclass prioritytype prioritycode prioritylevel prioritycategory "
    "referralpriority clinicalpriority triagecategory triageclass triagelevel triagecode urgencycategory "
    "clinicalurgency referralurgency priorität priorité prioridad prioriteit dringlichkeit 优先级 優先級 優先度"
)
WEAK_PRIORITY = names("class category")
COUNT = names(
    "count counts n referrals referralcount numberofreferrals noofreferrals numreferrals nreferrals totalreferrals "
    "newreferrals arrivals demand patients numberofpatients patientcount volume quantity qty total anzahl nombre "
    "cantidad aantal 数量 數量 件数"
)
REFERRAL_ID = names("id referralid refid referralno referralnumber ref refno reference referralref ubrn pathwayid")
PATIENT_ID = names("patientid patient patientno patientnumber mrn nhsnumber nhsno chi chinumber hospitalnumber urn")
USUAL = REFERRAL_DATE | DATE | PERIOD | PRIORITY | WEAK_PRIORITY | COUNT | REFERRAL_ID | PATIENT_ID
DATE_COLUMN = setting("date_column")
OTHER_DATE = re.compile(r"birth|^dob$|death|export|extract|printed|updated|modified")
COUNT_LIKE = re.compile(r"(?<!ac)count(?!r|y)|referrals|visits|attendances|admissions|arrivals|patients|cases")


@dataclass(frozen=True)
class Columns:
    date: int | None
    priority: int | None
    count: int | None
    id: int | None
    per_class: tuple[int, ...]


def mostly(table: Table, index: int, test: Callable[[str], object], share: float = 0.6) -> bool:
    cells = [cell for cell in table.sample(index) if not MISSING.fullmatch(cell)]
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def _chosen(table: Table, wanted: str | None, option: str, otherwise: Callable[[], int | None]) -> int | None:
    if wanted is None:
        return otherwise()
    return None if wanted.lower() == "none" else table.pick(wanted, option)


def find_date(table: Table, wanted: str | None, required: bool = True, option: str = DATE_COLUMN) -> int | None:
    if wanted:
        return table.pick(wanted, option)

    def holding(test: Callable[[str], object]) -> list[int]:
        usable = (i for i, name in enumerate(table.names) if not OTHER_DATE.search(key(name)))
        return [i for i in usable if mostly(table, i, test)]

    dated = holding(read_date) if table.rows else list(range(len(table.names)))
    # Bare numbers are dates only under a name that says so: an id can look like an Excel serial.
    written = holding(lambda cell: (found := read_date(cell)) and not found.from_number)
    days = holding(lambda cell: (found := read_date(cell)) and not found.whole_month)
    for found in (
        [i for i in table.named(REFERRAL_DATE) if i in dated],
        [i for i in table.named(DATE) if i in dated],
        [i for i in days if i in written or "date" in key(table.names[i])],
        [i for i in table.named(PERIOD) if i in dated] or written,
        [i for i in table.named(REFERRAL_DATE | DATE) if required or not mostly(table, i, is_number)],
    ):
        if found:
            return table.only(found, "the date", option)
    if required:
        raise SlotwiseError(
            f"{table.source}: no column of dates was found among {listing(table.names, 20, True)}. "
            f"Name it with {option}; its cells should look like 2027-01-31."
        )
    return None


def _priority(table: Table, free: list[int]) -> int | None:
    worded = [i for i in free if mostly(table, i, is_priority_word, 0.5)]
    for found in (
        [i for i in table.named(PRIORITY) if i in free],
        worded,
        [i for i in free if re.search("priorit|urgency|triage(?!.*(date|time|by))", key(table.names[i]))],
        [i for i in table.named(WEAK_PRIORITY) if i in free],
    ):
        if found:
            return table.only(found, "the priority", setting("priority_column"))
    return None


def _per_class(table: Table, free: list[int]) -> tuple[int, ...]:
    found = [i for i in free if is_priority_label(table.names[i])]
    if found and all(mostly(table, i, is_number) or all(map(MISSING.fullmatch, table.sample(i))) for i in found):
        repeats = Counter(key(table.names[i]) for i in found)
        if len(repeats) < len(found):
            example = ",".join(table.label(i) for i in found[: len(repeats)])
            positions = ",".join(str(i + 1) for i in found[: len(repeats)])
            raise SlotwiseError(
                f"{table.source}: column names such as '{table.names[found[0]]}' are repeated, so it is ambiguous "
                f"which to read. Pick one set by name or position: {setting('priority_columns', example)} or "
                f"{setting('priority_columns', positions)}."
            )
        # A lone 0/1 column called "urgent" is a flag on a list of referrals.
        return tuple(found) if len(found) > 1 else ()
    return ()


def _count(table: Table, free: list[int], keys: list[int], has_id: bool) -> int | None:
    numeric = [i for i in free if (table.names[i] or not any(table.names)) and mostly(table, i, is_number)]
    named = [i for i in table.named(COUNT) if i in free]
    if has_id:  # on a list of referrals, "total" may be anything
        named = [i for i in named if i in numeric and COUNT_LIKE.search(key(table.names[i]))]
    if named:
        return table.only([i for i in named if i in numeric] or named, "the count", setting("count_column"))
    if not numeric:
        return None
    # In a table of counts every date and class has the same number of rows; in a list of referrals they vary.
    sizes = Counter(Counter(tuple(row[i][:10] for i in keys) for row in table.rows).values())
    regular = max(sizes.values()) >= 0.8 * sizes.total()
    likely = [i for i in numeric if COUNT_LIKE.search(key(table.names[i])) or key(table.names[i]) in COUNT]
    if (regular and likely) if has_id else (regular or likely):
        raise SlotwiseError(
            f"{table.source}: it is ambiguous whether a row is one referral or holds a count, perhaps in "
            f"{listing(map(table.label, likely or numeric), 10, True)}. Name the column with "
            f"{setting('count_column')}, "
            f"or give {setting('count_column', 'none')} if each row is one referral."
        )
    return None


def _id(table: Table, free: list[int]) -> int | None:
    suffixed = [i for i in free if re.search(r"(?:[ _-](?i:id)|[a-z](?:ID|Id))$", table.names[i])]
    # Site and clinic codes end in "id" too, but repeat.
    suffixed = [i for i in suffixed if len(set(table.sample(i))) > 0.9 * len(table.sample(i))]
    return next((i for i in table.named(REFERRAL_ID) + table.named(PATIENT_ID) + suffixed if i in free), None)


def find_columns(table: Table, options: ReadOptions, date: int | None) -> Columns:
    def free(*taken: int | None) -> list[int]:
        return [i for i in range(len(table.names)) if i not in (date, *taken)]

    per_class = tuple(table.pick(name, setting("priority_columns")) for name in options.priority_columns)
    if not (per_class or options.priority_column or options.count_column or table.named(PRIORITY)):
        per_class = _per_class(table, free())
    if per_class:
        identifier = _chosen(table, options.id_column, setting("id_column"), lambda: _id(table, free(*per_class)))
        return Columns(date, None, None, identifier, per_class)
    count = _chosen(table, options.count_column, setting("count_column"), lambda: None)
    priority = _chosen(
        table, options.priority_column, setting("priority_column"), lambda: _priority(table, free(count))
    )
    identifier = _chosen(table, options.id_column, setting("id_column"), lambda: _id(table, free(priority, count)))
    if options.count_column is None:
        keys = [i for i in (date, priority) if i is not None]
        count = _count(table, free(priority, identifier), keys, identifier is not None)
    return Columns(date, priority, count, identifier, ())

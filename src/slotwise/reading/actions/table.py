"""Reading an actions table from a file, a DataFrame or a list of rows. Every fault is given with its row."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing, rows_text
from slotwise.reading.actions.cells import CURRENCY, TYPES, CellReader, action_type, decision
from slotwise.reading.actions.rows import ONCE, SLOT, ActionRow, ActionTable, ActionType, SettingRow
from slotwise.reading.formats.text import key
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import InputTable, read_table, without_furniture
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.dates import FIRST_DAY, LAST_DAY, read_date
from slotwise.reading.values.names import names, words
from slotwise.reading.values.numbers import is_number
from slotwise.storage.delimited import restored
from slotwise.workdays.calendar import ONE_DAY, add_months

COLUMNS = {
    "action": names("action actions name scheme initiative intervention description"),
    "type": names("type kind actiontype"),
    "amount": names("amount change value quantity"),
    "from": names("from start starts startdate fromdate begins"),
    "to": names("to end ends enddate todate until finish"),
    "cost": names("cost costs price"),
    "decide": names("decide decision"),
    "ramp": names("ramp rampup"),
    "class": names("class priority"),
    "list": names("list specialty speciality"),
}
# What actions.csv adds to the table, and columns of remarks. Neither changes the plan.
RESULTS = (
    *("slots", "total_cost", "waiting_change", "within_target_change"),
    *("follow_up_slots", "follow_ups_change", "cost_per_person"),
)
UNREAD = frozenset(map(key, RESULTS)) | names("note notes comment comments owner lead id no")
ROWS_SOURCE = "The actions"  # what messages call a table that is given as rows
FOR_EVERY_CLASS = (ActionType.NO_SHOWS, ActionType.FOLLOW_UP_SLOTS, ActionType.RETURNS)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
NO_DATE = names("ongoing permanent open none na")
IN_A_CURRENCY = re.compile(r"[ ,]*[(\[]?(?:in )?([A-Z]{0,2}[$£€¥]|(?<=[(\[ ])(?:GBP|EUR|USD|HKD|AUD|CAD))[)\]]?$")
QUALIFIES = re.compile(r"\b(units?|basis|per|frequency|period)\b")
OF_MONEY = re.compile(r"\b(costs?|price|budget|spend)\b|[$£€¥]")
Parsed = TypeVar("Parsed")
Dates = tuple[np.datetime64 | None, np.datetime64 | None]


def _table_of(source: Any, roles: Mapping[str, frozenset[str]], options: ReadOptions) -> InputTable:
    def is_known(name: str) -> bool:
        return any(key(IN_A_CURRENCY.sub("", name)) in own for own in roles.values())

    if not isinstance(source, list | tuple):
        return read_table(source, is_known, encoding=options.encoding)
    if not all(isinstance(row, Mapping) for row in source):
        raise SlotwiseError("Each action must be a row like {action: New consultant, type: slots, amount: 15/week}.")
    table = read_table(pd.DataFrame(list(source), columns=None if source else ["type", "amount"]), is_known)
    # A list has no header row, and its cells were typed as a CSV file's are.
    return replace(table, source=ROWS_SOURCE, numbers=table.numbers - 1, separator=",")


def _with_plain_headings(table: InputTable) -> tuple[InputTable, str]:
    """The table with a heading such as "Cost (£)" made "Cost", and the currency that it named."""
    for i, name in enumerate(table.names):
        if (found := IN_A_CURRENCY.search(name)) and key(name[: found.start()]) in COLUMNS["cost"]:
            return replace(table, names=[*table.names[:i], "cost", *table.names[i + 1 :]]), found[1]
    return table, ""


def _unread(fields: Fields) -> dict[str, tuple[str, ...]]:
    """The filled cells of each column that has no role. One that seems to say what a missing role would is refused."""
    table, found = fields.table, {}
    read = {role: fields.column(role) for role in fields.roles}
    for i, name in enumerate(table.names):
        cells = tuple(filter(None, table.column(i)))
        if not cells or i in read.values() or key(name) in UNREAD:
            continue
        remedy = None
        if OF_MONEY.search(words(name)) and read["cost"] is None:
            remedy = "Call it 'cost', and write each in full, as in 250/slot, 120000/year or 5000"
        elif QUALIFIES.search(words(name)):
            remedy = "Write the unit with each amount and cost, as in 15/week and 250/slot, and delete it"
        elif None in (read["from"], read["to"]) and table.mostly(
            i, lambda cell: read_date(cell) and not is_number(cell)
        ):
            remedy = "Call it 'from' or 'to'"
        if remedy:
            raise SlotwiseError(f"{table.place(i)} seems to be part of the plan. {remedy}; or call it 'notes'.")
        found[table.label(i)] = cells
    return found


def _last_day(first: np.datetime64, cell: str) -> np.datetime64:
    """The last day of the period that a cell names: for "Apr 2027", the 30th."""
    reading = read_date(cell)
    if reading and reading.unit in MONTHS_IN:
        return add_months(first, MONTHS_IN[reading.unit]) - ONE_DAY
    return first + 6 * ONE_DAY if reading and reading.unit == "week" else first


def _dates(fields: Fields) -> list[Dates]:
    """Each row's first and last day. Both columns are read together, so that they agree on what 01/04/2027 means."""
    table, options = fields.table, fields.options
    cells = ["" if key(cell) in NO_DATE or cell == "-" else cell for cell in fields.cells("from") + fields.cells("to")]
    place, numbers = f"{table.source}, its dates", np.tile(table.numbers, 2)
    days = read_dates(
        cells, numbers, place, options.date_order, year_start=options.year_start, from_1904=table.from_1904
    )
    is_likely = (days >= np.datetime64(FIRST_DAY)) & (days <= np.datetime64(LAST_DAY))
    is_bad = ~is_likely & np.array(list(map(bool, cells)), dtype=bool)
    for role, bad in zip(("from", "to"), np.split(is_bad, 2), strict=True):
        fields.refuse(role, bad, "a date like 2027-04-01, or a month like Apr 2027")
    return [
        (days[i] if is_likely[i] else None, _last_day(days[j], cells[j]) if is_likely[j] else None)
        for i, j in enumerate(range(table.height, 2 * table.height))
    ]


def _parsed(cells: Mapping[str, str], role: str, parse: Callable[[str], Parsed]) -> Parsed:
    try:
        return parse(cells[role])
    except ValueError as wanted:
        found = f"'{cells[role][:40]}'" if cells[role] else "blank"
        raise ValueError(f"{role} is {found}, but must be {wanted}") from None


def _check(row: ActionRow) -> None:
    """Refuse a row whose cells do not go together."""
    per = row.cost.per if row.cost else ONCE
    if row.start is not None and row.end is not None and row.end < row.start:
        raise ValueError(f"it ends ({row.end}) before it starts ({row.start})")
    if per == SLOT and row.type not in (ActionType.SLOTS, ActionType.FOLLOW_UP_SLOTS):
        raise ValueError("it adds no slots, so its cost must be for each year (3000/year) or once (5000)")
    if row.type is ActionType.VALIDATION and (row.ramp_days or (per != ONCE and row.end is None)):
        raise ValueError("a validation happens once, so it has no ramp or running cost; 'to' spreads it over a time")
    if row.priority and row.type in FOR_EVERY_CLASS:
        raise ValueError(f"{row.type} are the same for every class, so class must be blank")
    if row.priority and row.type is ActionType.SLOTS and row.amount.value < 0:
        raise ValueError("slots can be kept for a class, but a cut falls on the whole clinic, so class must be blank")


def _row(number: int, cells: Mapping[str, str], dates: Dates, reader: CellReader) -> ActionRow | SettingRow:
    kind = _parsed(cells, "type", action_type)
    if kind is ActionType.SETTING:
        name, _, value = cells["amount"].partition("=")
        if not value or any(cells[role] for role in ("from", "to", "cost", "ramp", "class")):
            raise ValueError("a setting has an amount like capacity=4200, and no dates, cost, ramp or class")
        return SettingRow(number, name.strip(), value.strip(), cells["list"])
    row = ActionRow(
        number=number,
        name=cells["action"] or f"{kind.capitalize()} {cells['amount']}",
        type=kind,
        amount=_parsed(cells, "amount", partial(reader.amount, kind=kind)),
        start=dates[0],
        end=dates[1],
        cost=_parsed(cells, "cost", reader.cost),
        decide=_parsed(cells, "decide", decision),
        ramp_days=_parsed(cells, "ramp", reader.ramp_days),
        priority="" if key(cells["class"]) in ("all", "any") else cells["class"],
        list_name="" if key(cells["list"]) in ("all", "each") else cells["list"],
    )
    _check(row)
    return row


def _warnings(table: InputTable, unread: Mapping[str, object], rows: Sequence[ActionRow]) -> list[str]:
    found = []
    if unread:
        found.append(
            f"{table.source} has columns that were not used: {listing(unread, quote=True)}. The columns are "
            f"{listing(COLUMNS, 10)}."
        )
    copies = Counter(replace(row, number=0) for row in rows)
    if repeated := [row.number for row in rows if copies[replace(row, number=0)] > 1]:
        found.append(f"{table.source}, {rows_text(repeated)}: an action is there more than once, and each is counted.")
    # A spreadsheet turns "Apr 2027" into 1 April, which as a last day would lose the month.
    firsts = [row for row in rows if row.end is not None and row.end == row.end.astype("M8[M]")]
    if cut_short := [row.number for row in firsts if row.start != row.end or row.amount.per in MONTHS_IN]:
        found.append(
            f"{table.source}, {rows_text(cut_short)}: 'to' is the first day of a month. If the whole month was meant, "
            "give its last day."
        )
    return found


def read_actions(source: Any, options: ReadOptions, by: Sequence[str] = ()) -> ActionTable:
    """Read a table of actions. The lists' names may be under any of the columns `by` which the lists are chosen."""
    others = frozenset().union(*COLUMNS.values())
    roles = COLUMNS | {"list": COLUMNS["list"] | {key(name) for name in by} - others}
    table, currency = _with_plain_headings(_table_of(source, roles, options))
    kind = Fields(table, roles, options).require("a table of actions", "type", "amount")[0]
    known = names(" ".join(TYPES.values()))
    table = without_furniture(table, table.columns[kind].where(lambda cell: key(cell) in known), kind)
    fields, reader, found = Fields(table, roles, options), CellReader(table.separator), []
    columns = {role: list(map(restored, fields.cells(role))) for role in roles}
    columns["cost"] = [
        f"{currency} {cell}" if currency and cell and not CURRENCY.search(cell) else cell for cell in columns["cost"]
    ]
    unread = _unread(fields)
    for i, (number, dates) in enumerate(zip(table.numbers.tolist(), _dates(fields), strict=True)):
        try:
            found.append(_row(number, {role: cells[i] for role, cells in columns.items()}, dates, reader))
        except ValueError as fault:
            table.faults.setdefault(number, str(fault))
    rows = tuple(row for row in found if isinstance(row, ActionRow))
    priced = [(row.number, row.cost.currency) for row in rows if row.cost and row.cost.currency]
    for number, currency in priced:
        if currency != priced[0][1]:
            table.faults.setdefault(number, f"its cost is in {currency}, but row {priced[0][0]}'s is in {priced[0][1]}")
    table.refuse_faults()
    settings = tuple(row for row in found if isinstance(row, SettingRow))
    return ActionTable(table.source, rows, settings, tuple(table.notes), tuple(_warnings(table, unread, rows)), unread)

"""The page's table of actions: an example of each type, and rows from a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from slotwise.reading.actions.rows import HOW_MUCH, WHETHER, ActionRow, ActionType, SettingRow
from slotwise.reading.actions.table import COLUMNS, read_actions
from slotwise.reading.tables.options import ReadOptions
from slotwise.web.scenario import PageAction

DAY = re.compile(r"(\d{4}-\d\d-\d\d)?")


@dataclass(frozen=True)
class Example:
    """An action that the user can add and then edit."""

    action: str
    type: ActionType
    amount: str
    cost: str  # shown as a hint, and never counted
    help: str  # what the amount means


EXAMPLES = (
    Example("New consultant", ActionType.SLOTS, "15/week", "120000/year", "more slots, or fewer: 15/week, 10% or -20"),
    Example("Extra clinic", ActionType.SLOTS, "12 in all", "250/slot", "slots on one date: give it as From and To"),
    Example("Follow-up clinic", ActionType.FOLLOW_UP_SLOTS, "10/week", "120/slot", "more follow-up slots, or fewer"),
    Example("Advice to referrers", ActionType.REFERRALS, "-10%", "20000/year", "fewer referrals, or more"),
    Example("Text reminders", ActionType.NO_SHOWS, "3%", "3000/year", "the new share of appointments missed"),
    Example("Regular review", ActionType.REMOVALS, "3%", "5000/year", "the new share who leave unseen each month"),
    Example("Book in turn", ActionType.OUT_OF_TURN, "0%", "0", "the new share of slots not for the longest waiters"),
    Example("Fewer follow-ups", ActionType.RETURNS, "50%,70%", "0", "the new shares who come back after each visit"),
    Example("Check the list", ActionType.VALIDATION, "8%", "5000", "the share of the list that is removed, once"),
)


def is_in_the_tables_form(cells: dict[str, str]) -> bool:
    """Whether the table's date pickers and menus can show a row as it is written."""
    return (
        set(cells) <= set(COLUMNS)
        and cells.get("type") in list(ActionType)
        and cells.get("decide", "") in ("", WHETHER, HOW_MUCH)
        and all(DAY.fullmatch(cells.get(column, "")) for column in ("from", "to"))
    )


def page_action(row: ActionRow | SettingRow, list_name: str) -> PageAction:
    """A row that has been read, as the page's table holds it."""
    if isinstance(row, SettingRow):
        cells = {"type": ActionType.SETTING.value, "amount": f"{row.name}={row.value}"}
    else:
        cells = row.cells()
    return PageAction(cells=cells | {"list": list_name})


def read_rows(source: Any, options: ReadOptions, by: Sequence[str] = ()) -> tuple[list[PageAction], list[str]]:
    """Read a table of actions as the page's rows. Also returns what the user should know about how it was read."""
    table = read_actions(source, options, by)
    rows: list[ActionRow | SettingRow] = [*table.rows, *table.settings]
    found = [page_action(row, row.list_name) for row in sorted(rows, key=lambda row: row.number)]
    return found, [*table.warnings, *table.notes]

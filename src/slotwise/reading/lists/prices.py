"""Reading what an extra slot costs in each list, and the most that each could staff."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.formats.text import key
from slotwise.reading.lists.split import named
from slotwise.reading.lists.totals import says_total
from slotwise.reading.tables.fields import Fields
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.table import read_table
from slotwise.reading.values.names import names
from slotwise.storage.delimited import restored

COLUMNS = {"list": names("list name"), "cost": names("cost price"), "most": names("most max maximum")}


@dataclass(frozen=True)
class Price:
    """What one extra slot costs in a list, and the most that it could staff."""

    cost: float = 1
    most: int | None = None


def read_prices(
    source: Any, options: ReadOptions, by: Sequence[str], lists: Sequence[str], wanted: Sequence[str]
) -> tuple[dict[str, Price], list[str]]:
    """Read a file of prices. Returns the price for each of the `lists` that is `wanted`, and notes.

    The lists' names may be under the column that made the lists.
    """
    roles = COLUMNS | {"list": COLUMNS["list"] | {key(by[0])}} if len(by) == 1 else COLUMNS
    table = read_table(source, lambda name: any(key(name) in own for own in roles.values()), encoding=options.encoding)
    index = Fields(table, roles, options).require("a file of prices", "list", "cost")[0]
    table = table.keep(~table.columns[index].where(says_total))
    fields = Fields(table, roles, options)
    costs, most = fields.numbers("cost", whole=False, required=True), fields.numbers("most")
    written = list(map(restored, fields.cells("list")))
    meant = [named(name, lists) for name in written]
    fields.refuse("cost", costs == 0, "more than 0")
    fields.refuse("list", [name is not None and name in meant[:i] for i, name in enumerate(meant)], "given once only")
    table.refuse_faults()
    fields.note_unread()
    prices = {
        name: Price(float(cost), None if np.isnan(limit) else int(limit))
        for name, cost, limit in zip(meant, costs, most, strict=True)
        if name is not None
    }
    unknown = [name for name, found in zip(written, meant, strict=True) if found is None]
    not_lists = f" These are not among the lists: {listing(unknown, quote=True)}." if unknown else ""
    if lacking := [name for name in wanted if name not in prices]:
        raise SlotwiseError(
            f"{table.source} has no cost for {listing(lacking, 20, True)}.{not_lists} Add a row for each list; one "
            "whose 'most' is 0 gets nothing."
        )
    return prices, [*table.notes, *([f"{table.source} has prices that were not used.{not_lists}"] if unknown else [])]

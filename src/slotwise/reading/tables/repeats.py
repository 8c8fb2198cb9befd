"""Several rows for one date and class in a table of counts: parts to add, a total, or one row given twice?"""

import re
from collections.abc import Sequence

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.asking import ask
from slotwise.common.phrases import listing, rows_text
from slotwise.common.questions import Choice, choice
from slotwise.common.wording import setting
from slotwise.reading.formats.column import groups_of
from slotwise.reading.formats.text import key
from slotwise.reading.tables.options import column_and_value
from slotwise.reading.tables.table import InputTable
from slotwise.reading.values import names
from slotwise.reading.values.bands import read_band
from slotwise.reading.values.numbers import is_number

EVERYONE = re.compile(
    r"all(?: (?:priorities|classes|categories|urgencies|referrals|patients|waits))?"
    r"|both sexes|persons|overall|national|ensemble|alle|todos",
    re.I,
)
# Such a label is a total in one table, and a part in another ("All Saints").
WHOLE = re.compile(
    r"all\b.*|(?:nhs ?)?(?:england|scotland|wales)|uk|canada|aust(?:ralia)?|eu\d*(?:_\d+)?|[ESWN]92\d{6}", re.I
)
LARGE_PART, FEWEST_A_PERIOD = 0.05, 10  # a smaller part may really have had nobody in a period
FLAG = re.compile(r"\b(?:flags?|qf|status|symbol|marker|notes?|footnotes?|comments?|remarks?)$")
RELEASE = re.compile(r"\b(?:release|revision|revised|provisional|vintage|version|edition|publication|published)\b")


def is_total(label: str) -> bool:
    """Whether a label is one that a total has, such as "Total" or "All"."""
    return bool(names.TOTAL.fullmatch(label) or EVERYONE.fullmatch(label))


def only_rows(table: InputTable, index: int, values: Sequence[str]) -> Choice:
    """The choice that filters a table to the rows with these values in a column."""
    column = str(index + 1) if "=" in table.label(index) else table.label(index)
    return choice(f"Only {listing(values, 4, True)}", where=tuple(f"{column}={value}" for value in values))


def filtered_columns(table: InputTable, rules: Sequence[str]) -> set[int]:
    """The columns that a filter's rules refer to."""
    return {index for rule in rules for index in table.called(column_and_value(rule)[0])}


def is_flag(table: InputTable, index: int) -> bool:
    """Whether a column marks figures as revised, provisional or withheld. That makes no row a different part."""
    name = table.words(index)
    return bool(RELEASE.search(name) or (FLAG.search(name) and "" in table.columns[index].distinct))


def parts_of(table: InputTable, groups: Ints, used: Sequence[int | None]) -> list[int]:
    """The columns, such as a site, that tell apart the rows of one group."""
    if groups.max(initial=-1) + 1 == table.height:
        return []

    def is_label(index: int) -> bool:
        name = table.names[index]
        if is_flag(table, index):
            return False
        if not table.mostly(index, is_number):
            return bool(name) or table.unpivoted
        is_count = names.measure_of(name) or names.COUNT_LIKE.search(key(name)) or read_band(name)
        return bool(name) and not is_count and len(table.columns[index].distinct) * 3 <= table.height

    labels = filter(is_label, table.others(*used))
    return [index for index in labels if groups_of(groups, table.columns[index].codes).max() > groups.max()]


def note_parts(table: InputTable, parts: list[int]) -> None:
    """Note that rows were added up over these columns, and how to plan for them apart."""
    if not parts:
        return
    apart = [i for name in table.published.by for i in table.called(name) if i in parts] if table.published else []
    table.notes.append(
        f"{table.source}: rows that share a date were added up over {listing(map(table.label, parts), quote=True)}. "
        f"To plan for one of them, use {setting('where', 'COLUMN=VALUE')}. "
        f"For a list for each, use {setting('by', ','.join(map(table.as_one_of_several, apart or parts)))}."
    )


def missing_parts(table: InputTable, parts: list[int], dates: Array, counts: Floats) -> list[str]:
    """A warning if a large part, such as a site, has rows in most periods but not in all, so that some sums lack it."""
    if not parts:
        return []
    cells, (distinct, period) = table.columns[parts[0]], np.unique(dates, return_inverse=True)
    has_rows = np.zeros((len(cells.distinct), len(distinct)), dtype=bool)
    has_rows[cells.codes, period] = True
    sizes = np.bincount(cells.codes, np.nansum(counts, axis=1))
    is_large = (sizes >= LARGE_PART * sizes.sum()) & (sizes >= FEWEST_A_PERIOD * len(distinct))
    found = np.flatnonzero(is_large & (has_rows.mean(axis=1) > 0.5) & ~has_rows.all(axis=1))
    if not len(found):
        return []
    each = (f"'{cells.distinct[i]}' has none for {listing(distinct[~has_rows[i]][::-1], 3)}" for i in found[:3])
    return [
        f"Some periods lack the rows of a large part of the list, so their sums are too low. In "
        f"'{table.label(parts[0])}', {'; '.join(each)}. Add those rows, or plan each part with "
        f"{setting('by', table.as_one_of_several(parts[0]))}."
    ]


def rows_to_count(
    table: InputTable, groups: Ints, parts: list[int], dates: Array, counts: Floats, interval: str, repeats: str | None
) -> Bools:
    """Mark the rows whose counts are to be added: not totals of others, nor rows given twice.

    Rows share a group if they share a date and class. `counts` is rows by count columns.
    """
    keep = np.ones(table.height, dtype=bool)
    if groups.max(initial=-1) + 1 == table.height:
        return keep
    _refuse_unlike_lists(table, parts, repeats)
    # "Add" may have been said of several files' rows, so their plain totals are still left out.
    for index in parts if (repeats != "add" or table.is_stacked) and not table.published else ():
        keep &= ~_total_rows(table, index, groups, np.nansum(counts, axis=1), keep, asks=repeats != "add")
    same = groups_of(groups, *(table.columns[index].codes for index in parts))
    order = np.arange(table.height)[:: -1 if repeats == "last" else 1]
    earlier = order[np.unique(same[order], return_index=True)[1]][same]  # the row that stands for each
    again = keep & (earlier != np.arange(table.height))
    differing = np.flatnonzero(again & ~np.isclose(counts, counts[earlier], 0, 0, equal_nan=True).all(axis=1))
    if repeats is None and interval != "day" and len(differing):
        numbers = table.numbers[np.column_stack([earlier[differing], differing]).ravel()]
        raise ask(
            "repeats",
            f"{table.source}: a {interval} is repeated with different counts ({rows_text(numbers)}). Remove the "
            "wrong row, or say what they are.",
            [
                choice("Parts to add", repeats="add"),
                choice("The first is right", repeats="once"),
                choice("The last is right, as in a revised release", repeats="last"),
            ],
        )
    if repeats in ("once", "last") or (repeats is None and interval != "day"):
        keep &= ~again
        what = f"a repeated {interval} ({listing(np.unique(dates[again]), 4)}) was counted once"
        table.note_rows(table.numbers[again], f"{what}; {setting('repeats', 'add')} sums them")
    elif repeats is None and not np.isnat(dates).all():
        what = f"repeated dates were added up; {setting('repeats', 'once')} keeps only the first"
        table.note_rows(table.numbers[again], what)
    return keep


def _refuse_unlike_lists(table: InputTable, parts: list[int], repeats: str | None) -> None:
    """Ask which kind of list to read, where the publisher's layout says that they cannot be added."""
    unlike = [i for name in table.published.never_added for i in table.called(name)] if table.published else []
    for index in set(unlike) & set(parts) if repeats != "add" else ():
        values = table.columns[index].distinct
        raise ask(
            "where",
            f"{table.place(index)} has lists of different kinds ({listing(values, quote=True)}), which cannot be "
            f"added. {setting('by', table.as_one_of_several(index))} plans each. Or which is to be read?",
            [only_rows(table, index, [value]) for value in values],
        )


def _total_rows(table: InputTable, index: int, groups: Ints, counts: Floats, keep: Bools, asks: bool) -> Bools:
    """Mark the rows that are totals over one column's values.

    Adding a national row to its regions would count everyone twice. If there is any doubt, it `asks` the user.
    """
    column = table.columns[index]
    counts = counts * keep
    # A cell is the rows of one group that have one value in this column.
    _, first, cell = np.unique(groups_of(groups, column.codes), return_index=True, return_inverse=True)
    group, code, own = groups[first], column.codes[first], np.bincount(cell, counts)
    whole, values = np.bincount(groups, counts)[group], np.bincount(group)[group]
    largest = np.zeros(groups.max() + 1)
    np.maximum.at(largest, group, own)
    half = (np.bincount(group, own > 0)[group] > 2) & (np.abs(2 * own - whole) <= whole / 50)
    # A nation above its regions above their hospitals is a third of the sum, and stands out from the rest.
    rivals = np.bincount(group, own > 0.8 * largest[group])[group]
    third = (values > 5) & (own == largest[group]) & (rivals == 1) & (np.abs(3 * own - whole) <= whole / 200)
    shared = values > 1
    times = np.bincount(code, shared, len(column.distinct))
    matches = np.bincount(code, (half | third) & (whole > 0), len(column.distinct))
    dropped = np.zeros(table.height, dtype=bool)
    for place in np.flatnonzero(times).tolist():
        value, its_cells = column.distinct[place], shared & (code == place)
        named = is_total(value) or (WHOLE.fullmatch(value) and half[its_cells].all())
        if named and (2 * own == whole)[its_cells].all():
            dropped |= its_cells[cell]
        elif not asks:
            continue
        elif is_total(value) or WHOLE.fullmatch(value) or (times[place] >= 3 and matches[place] >= 0.6 * times[place]):
            if dropped.any() or any(is_total(other) for other in column.distinct[place + 1 :] if not is_total(value)):
                continue  # a large part can look like a total, but not beside one that is called so
            raise ask(
                "where",
                f"{table.place(index)}: the rows with '{value}' look like totals of the others, so adding them "
                f"would count people twice. {setting('by', table.as_one_of_several(index))} makes a list of each of "
                "the others. Which rows are to be read?",
                [
                    *(only_rows(table, index, [one]) for one in dict.fromkeys([value, *column.distinct])),
                    choice("All; none is a total", repeats="add"),
                ],
                favoured=bool(is_total(value) or WHOLE.fullmatch(value)),
            )
    table.note_rows(table.numbers[dropped & keep], f"left out as totals over '{table.label(index)}'")
    return dropped

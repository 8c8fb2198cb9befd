"""The people already waiting, from a file or from bare counts."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from slotwise.common.asking import ask
from slotwise.common.errors import SlotwiseError
from slotwise.common.limits import MAX_PATIENTS
from slotwise.common.phrases import listing, rows_text
from slotwise.common.questions import Choice, Question, Value, choice
from slotwise.common.wording import setting, with_mentions
from slotwise.reading.list_options import NO_FILTER
from slotwise.reading.lists.split import name_of, rows_by_values
from slotwise.reading.lists.totals import says_total
from slotwise.reading.records import Referrals
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.tables.repeats import filtered_columns
from slotwise.reading.validation import split, validated
from slotwise.reading.values.priorities import ONE_CLASS, rank_classes
from slotwise.reading.waiting_list import read_waiting_list, waiting_table
from slotwise.settings.file_settings import FileSettings
from slotwise.settings.settings import Settings, about, is_file

BACKLOG = setting("backlog")


def read_backlog(settings: Settings, referrals: Referrals, order: tuple[str, ...]) -> Referrals:
    """Read the people already waiting, from a file or from bare counts.

    Bare counts follow the referrals' classes, ranked by `order` if there is one.
    """
    if is_file(settings.backlog):
        backlog = read_backlog_file(settings.backlog, settings)
    else:
        labels = referrals.spellings()
        known = rank_classes(labels, order, referrals.source).names if labels or order else ()
        backlog = _bare_counts([] if settings.backlog is None else settings.backlog, known)
    if (total := backlog.counts.sum()) > MAX_PATIENTS:
        raise SlotwiseError(
            f"{backlog.source} holds {total:,.0f} people, which is over the limit of {MAX_PATIENTS:,}. Check its "
            "counts, or plan for one service at a time."
        )
    return backlog


def _bare_counts(given: Any, known: tuple[str, ...]) -> Referrals:
    """A backlog without dates, from "10,40,300", "urgent=10,routine=300", a list or a mapping."""
    parts = [f"{name}={count}" for name, count in given.items()] if isinstance(given, dict) else split(given)
    pairs = [str(part).rpartition("=") for part in parts]
    if pairs == [("", "", "0")]:
        pairs = []  # nobody, in any class
    if not all(count.strip().isdecimal() and len(count) < 16 for _, _, count in pairs):
        raise SlotwiseError(
            f"{BACKLOG}: '{given}' is neither a file nor counts like 10,40,300 or urgent=10,routine=300."
        )
    labels = [name.strip() for name, _, _ in pairs]
    if pairs and not all(labels):
        labels = list(known) or ([str(i + 1) for i in range(len(pairs))] if len(pairs) > 1 else [ONE_CLASS])
        if len(labels) != len(pairs) or any(name for name, _, _ in pairs):
            raise SlotwiseError(
                f"{BACKLOG} needs a count for each of {listing(labels, 20, True)}, or CLASS=COUNT pairs."
            )
    zeros, counts = np.zeros(len(pairs), dtype=np.int64), np.array([int(pair[2]) for pair in pairs], dtype=float)
    dates = np.full(len(pairs), "NaT", dtype="M8[D]")
    return Referrals(BACKLOG, dates, zeros, np.array(labels, dtype=object), counts, zeros, None, "day", {}, ())


OWN = "backlog_option"
OWN_SETTINGS = (*(field.name for field in fields(ReadOptions)), "missing")


def read_backlog_file(source: Any, settings: FileSettings) -> Referrals:
    """Read a waiting list's file, with any options that were given for it alone."""
    own = _own_settings(settings.backlog_option)
    missing = own.pop("missing", settings.missing)
    try:
        backlog = read_waiting_list(source, settings.reading, own)
        if backlog.lacks_waits_under and missing != "zero":
            raise ask(
                "missing",
                f"{backlog.source}: those who have waited under {backlog.lacks_waits_under} are missing, as it counts "
                "only longer waits. Add them or the whole list's size, or choose:",
                [choice("Nobody has waited less", missing="zero")],
            )
        unknown = np.isnan(backlog.counts)
        if unknown.any() and missing != "zero":
            raise ask(
                "missing",
                f"{backlog.source}: a count is missing ({rows_text(backlog.rows[unknown])}). Fill it in, or choose:",
                [choice("Count it as nobody", missing="zero")],
            )
    except SlotwiseError as error:
        raise _as_the_backlogs(error) from None
    account = backlog.account and replace(backlog.account, values=_own_values(backlog.account.values))
    notes = tuple(map(_reworded, backlog.notes))
    return replace(
        backlog, counts=np.nan_to_num(backlog.counts), account=account, is_whole=missing == "zero", notes=notes
    )


def lists_in_backlog(source: Any, settings: FileSettings, by: Sequence[str]) -> list[str]:
    """The names of the lists in a backlog's file.

    It must be split as the referrals are, or every list would be given all of it.
    """
    own = _own_settings(settings.backlog_option)
    own.pop("missing", None)
    try:
        table, _ = waiting_table(source, settings.reading, own, by)
    except SlotwiseError as error:
        raise _as_the_backlogs(error) from None
    columns, rules = [table.called(name) for name in by], own.get("where", ())
    filtered = filtered_columns(table, rules)
    if NO_FILTER in rules or not all(found and found[0] not in filtered for found in columns):
        raise SlotwiseError(
            f"{table.source} cannot be split into the lists: it needs {listing(by, quote=True)} among its columns, "
            f"with no filter of its own there. It has {listing(table.names, 20, True)}. Rename the column, or give "
            f"each list its own backlog under 'lists' in a {setting('config')}."
        )
    found, _ = rows_by_values(table, [found[0] for found in columns])
    return sorted(name_of(values) for values in found if not any(map(says_total, values)))


def _as_the_backlogs(error: SlotwiseError) -> SlotwiseError:
    return SlotwiseError(_reworded(error.message), map(_for_the_backlog, error.questions))


def _own_settings(rules: tuple[str, ...]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    where = []
    for rule in rules:
        written, _, value = (part.strip() for part in rule.partition("="))
        name = written.lstrip("-").replace("-", "_")
        if name not in OWN_SETTINGS:
            raise SlotwiseError(
                f"{setting(OWN)}: '{written}' is not an option for a file. These are: {listing(OWN_SETTINGS, 30)}."
            )
        if name == "means":
            given.setdefault(name, []).append(value)
        elif name != "where":
            given[name] = value
        elif "=" in value or value == NO_FILTER:
            where.append(value)
        else:
            raise SlotwiseError(f"{setting(OWN)}: write '{rule}' as where=COLUMN=VALUE, or where={NO_FILTER}.")
    checked = validated(FileSettings, given, f"{setting(OWN)} has faults")
    return {name: getattr(checked, name) for name in given} | ({"where": tuple(where)} if where else {})


def _reworded(text: str) -> str:
    def mention(name: str, value: str | None) -> str:
        if name not in OWN_SETTINGS:
            return setting(name, value)
        return setting(OWN, f"{name}={(about(name).form or 'true') if value is None else value}")

    return with_mentions(text, mention)


def _own_choices(choices: tuple[Choice, ...]) -> tuple[Choice, ...]:
    def own(one: Choice) -> Choice:
        answers = ((name, answer if isinstance(answer, tuple) else (answer,)) for name, answer in one.settings.items())
        rules = (f"{name}={'true' if value is True else value}" for name, values in answers for value in values)
        return Choice(one.label, {OWN: tuple(rules)})

    return tuple(map(own, choices))


def _own_values(values: tuple[Value, ...]) -> tuple[Value, ...]:
    return tuple(replace(value, choices=_own_choices(value.choices)) for value in values)


def _for_the_backlog(question: Question) -> Question:
    choices, values = _own_choices(question.choices), _own_values(question.values)
    return replace(question, setting=OWN, question=_reworded(question.question), choices=choices, values=values)

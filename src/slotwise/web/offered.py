"""Which settings the page may give, and what it calls them.

This is an allow-list: an option of a new form is not offered until its form, or its name as a file, is added here.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from slotwise.common.wording import MENTION, Wording
from slotwise.settings.belonging import owner_of
from slotwise.settings.option import BY_LIST, FORECASTING, RECORD
from slotwise.settings.settings import GROUPS, Settings, about, shown_default

EXPORT = "export"  # the referrals: a file, though not a setting
PLAN = "plan"  # a saved one, to track
UPLOADED = ("backlog", "timetable", "changes", "roster", "holidays", "current", "prices", "actions", PLAN)
VALUE_FORMS = (
    *("", "N", "SHARE", "AMOUNT", "SECONDS", "WAIT", "DATE", "DATE[..DATE]", "DAYS", "MONTH", "TEXT", "CODE"),
    *("W,...", "JAN,...,DEC", "MON,...", "A,B", "HIGH,...,LOW", "COLUMN=VALUE", "OPTION=VALUE"),
    *("VALUE=MEANING", "CLASS=SHARE@WAIT", "[CLASS=]GOAL[ by DATE]", "CLASS=WAIT", RECORD),
    *("SHARE,...", "WAIT[..WAIT]", "N|shared", "COLUMN[,COLUMN]", BY_LIST),
)
FILE_OR_VALUE = ("holidays", "backlog")  # `scenario.py` makes sure that the value is not taken for a path
YES_OR_NO = {"true": "yes", "false": "no"}
CHOICES = re.compile(r"[a-z-]+(\|[a-z-]+)+")
LABELS = {
    EXPORT: "Referrals",
    "capacity": "Slots",
    "no_show": "No-shows",
    "removal": "Removals",
    "out_of_turn": "Booked out of turn",
    "target": "Target for those seen",
    "list_target": "Target for those waiting",
    "actions": "Actions",
    PLAN: "Saved plan",
    "fitted": "Values saved by a fit",
    "extra": "Extra slots",
    "changes": "Extra or lost clinics",
    "backlog": "Waiting list",
    "backlog_option": "Reading the waiting list",
    "roster": "Daily roster",
    "current": "Plan in force",
    "holidays": "Public holidays",
    "start": "First day",
    "end": "Last day",
    "workdays": "Working week",
    "closed": "Closed days",
    "period": "Keep totals by",
    "step": "Change slots by",
    "patient_notice": "Lead time before a visit",
    "rebook": "No-shows who rebook",
    "returns": "Who comes back",
    "return_after": "Gap between visits",
    "follow_up_slots": "Follow-up slots",
    "follow_up_length": "Follow-up length",
    "exclude": "History to ignore",
    "used": "Slots used so far",
    "cut": "First day held back",
    "max_capacity": "Most slots",
    "by": "A list for each",
    "lists": "Each list's own settings",
    "where": "Only these rows",
    "means": "What values mean",
    "as_of": "Day of the export",
    "missing": "Missing counts",
    "name": "Clinic's name",
}


def _is_for_the_page(name: str) -> bool:
    return bool(set(about(name).commands) & set(FORECASTING))


def takes_value(name: str) -> bool:
    """Whether the page may give this setting a typed value. It may never give a path."""
    if name not in Settings.model_fields or not _is_for_the_page(name):
        return False
    option = about(name)
    if Settings.model_fields[name].annotation is Any:  # a source, which may be a path
        return name in FILE_OR_VALUE
    names_part_of_a_file = option.form == "NAME" and option.group == "File"
    return option.form in VALUE_FORMS or names_part_of_a_file or bool(CHOICES.fullmatch(option.form))


VALUES = tuple(filter(takes_value, Settings.model_fields))
FILES = (EXPORT, *UPLOADED)


def label(name: str) -> str:
    """A setting's name on the page."""
    return LABELS.get(name, name.replace("_", " ").capitalize())


def setting_text(name: str, value: Any) -> str:
    """A setting with its value, such as "Slots: 4000"."""
    is_share = name in Settings.model_fields and about(name).form.startswith("SHARE")

    def shown(one: Any) -> str:
        if isinstance(one, Mapping):
            return "; ".join(f"{key} {shown(part)}" for key, part in one.items() if part != "")
        if isinstance(one, list | tuple):
            return ", ".join(filter(None, map(shown, one)))
        return (
            f"{100 * one:.6g}%" if is_share and not isinstance(one, str) else YES_OR_NO.get(str(one).lower(), str(one))
        )

    return f"{label(name)}: {shown(value) or 'none'}"


def settings_listed(settings: Mapping[str, Any]) -> list[str]:
    """The settings of a run in the page's words, a line each. Those that it has no control for are left out."""
    lines = []
    for name, value in settings.items():
        if name == "lists":
            lines += [f"{list_name}, {line}" for list_name, own in value.items() for line in settings_listed(own)]
        elif name == "actions" and isinstance(value, list):
            lines += [setting_text(name, row) for row in value if any(row.values())]
        elif name in (*VALUES, *FILES):
            lines.append(setting_text(name, value))
    return lines


def _mention(name: str, value: str | None) -> str:
    is_placeholder = value is None or value in ("N", "FILE", "NAME", "COLUMN=VALUE")
    return f"“{label(name)}”" if is_placeholder else f"“{label(name)}: {value}”"


PAGE_WORDS = Wording(_mention, {*VALUES, *FILES})


def named_controls(message: str) -> list[str]:
    """The page's controls that a message mentions."""
    names = (name for mention in MENTION.finditer(message) for name in mention[1].split(","))
    return [name for name in names if name in (*VALUES, *FILES)]


def splits_suggested(messages: Iterable[str]) -> list[str]:
    """The columns by which these messages suggest splitting the file into lists."""
    mentions = (mention for message in messages for mention in MENTION.finditer(message))
    return list(dict.fromkeys(mention[2] for mention in mentions if mention[1] == "by" and mention[2]))


@dataclass(frozen=True)
class Control:
    """The input on the page for one setting."""

    name: str
    label: str
    group: str
    help: str
    kind: str  # text, lines, share, date or choice
    choices: tuple[str, ...]
    default: str
    form: str  # how a value is written, if that needs saying


def control(name: str) -> Control:
    """Describe the input for a setting, from how it is declared."""
    option = about(name)
    choices = option.form.split("|") if CHOICES.fullmatch(option.form) else [] if option.form else ["true", "false"]
    kind = "choice" if choices else {"SHARE": "share", "DATE": "date"}.get(option.form, "text")
    description = Settings.model_fields[name].description or ""
    return Control(
        name=name,
        label=label(name),
        group=option.group,
        help=description.replace("Repeatable.", "One on each line."),
        kind="lines" if option.repeatable else kind,
        choices=tuple(choices),
        default=shown_default(name),
        form=option.form if re.search(r"[,=.]|^N\|", option.form) else "",
    )


def described_settings() -> dict[str, dict[str, Any]]:
    """For the page's scripts: each setting's label, what it belongs to, and the commands that use it."""
    names = [name for name in (*VALUES, *FILES) if name != EXPORT]
    return {name: {"label": label(name), "owner": owner_of(name), "commands": about(name).commands} for name in names}


def controls_by_group() -> dict[str, list[Control]]:
    """Every input on the page, by its group."""
    controls = [control(name) for name in VALUES if not about(name).is_written_by_fit]
    return {group: [one for one in controls if one.group == group] for group in GROUPS}

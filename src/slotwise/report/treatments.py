"""The words for a list of whole pathways, whose waits end in treatments and not in slots or first visits."""

import re
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass, replace
from typing import Any

import pandas as pd

from slotwise.report.html import Code
from slotwise.report.layout import Column, ListLink

Words = Callable[[str], str]
# Not within a flag or a key, such as follow_up_slots.
OF_A_CLINIC = r"(?<![\w-])(?P<first>[Ss](?=lot)|[Ff](?=irst))(?:lot|irst visit)(?P<plural>s?)(?![\w-])"
QUOTED = r"(?<!\w)'[^']*'(?!\w)"  # as messages repeat what the user typed
# Side by side, "Seen" and "Treatments" would read as the same thing.
HEADINGS = {"Seen": "Treated", "Slots": "Capacity for treatments"}


def as_they_are(text: str) -> str:
    """The words for a clinic of appointments, which are those that reports are written in."""
    return text


def in_treatments(names: Iterable[str]) -> Words:
    """A function that calls slots and first visits treatments, but leaves the user's own `names` as they are."""
    own = sorted({name for name in names if re.search(OF_A_CLINIC, name)}, key=len, reverse=True)
    pattern = re.compile("|".join([*map(re.escape, own), QUOTED, OF_A_CLINIC]))

    def treatment(found: re.Match[str]) -> str:
        if not found["first"]:
            return found[0]
        return f"{'T' if found['first'].isupper() else 't'}reatment{found['plural']}"

    return lambda text: HEADINGS.get(text) or pattern.sub(treatment, text)


def reworded(shown: Any, words: Words) -> Any:
    """Anything that a report shows, such as a section or a table, with every text in it put into other words."""
    if words is as_they_are:
        return shown
    match shown:
        case str():
            return words(shown)
        case list():
            return [reworded(part, words) for part in shown]
        case dict():
            return {reworded(key, words): reworded(part, words) for key, part in shown.items()}
        case pd.DataFrame():
            texts = shown.select_dtypes(exclude=["number", "bool", "datetime"])
            return shown.assign(**{name: texts[name].map(lambda cell: reworded(cell, words)) for name in texts})
        case Column():  # whose name is a key, and not shown
            return replace(shown, heading=words(shown.heading))
        case Code() | ListLink():
            return shown
    if not is_dataclass(shown) or isinstance(shown, type):
        return shown
    return replace(shown, **{field.name: reworded(getattr(shown, field.name), words) for field in fields(shown)})

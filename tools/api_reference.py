"""The manual's Python reference, as Markdown made from the NumPy-style docstrings of what `slotwise` exports."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import slotwise

FUNCTIONS = ("plan", "size", "track", "fit", "backtest", "book", "solve")
HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
ENTRY = re.compile(r"^(\S.*)\n?((?: .*\n?)*)", re.MULTILINE)


def _entries(section: str) -> Iterator[str]:
    for head, description in ENTRY.findall(section):
        name, _, kind = head.partition(" : ")
        yield f"- `{name}`{f' ({kind})' if kind else ''}: {' '.join(description.split())}"


def _docstring(thing: Any) -> list[str]:
    text = re.sub(r"docs/(?:reference/)?([\w-]+)\.md", _link, inspect.getdoc(thing) or "").replace("``", "`")
    opening, *parts = HEADING.split(text)
    lines = [opening.strip(), ""]
    for heading, section in zip(parts[::2], parts[1::2], strict=True):
        if heading == "Examples":
            lines += ["**Example**", "", "```pycon", section.strip(), "```", ""]
        elif heading != "Other Parameters":  # the options have a page of their own
            lines += [f"**{heading}**", "", *_entries(section.replace("Other Parameters", "[Options](options.md)")), ""]
    return lines


def _link(path: re.Match[str]) -> str:
    return f"[{path[1].capitalize()}]({'' if 'reference' in path[0] else '../'}{path[1]}.md)"


def _call(name: str, function: Any) -> str:
    """A call with its own arguments, and without the many keywords that are options."""
    parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    documented = (inspect.getdoc(function) or "").split("Other Parameters\n---")[0]
    shown = [
        one.replace(annotation=inspect.Parameter.empty)
        for one in parameters
        if one.name != "self" and (one.kind is not one.KEYWORD_ONLY or f"\n{one.name} :" in documented)
    ]
    return f"{name}{inspect.Signature(shown)}"


def _members(name: str, kind: type) -> Iterator[str]:
    for member, value in inspect.getmembers(kind):
        function = getattr(value, "fget", None) or getattr(value, "func", value)
        if member.startswith("_") or not getattr(function, "__module__", "").startswith("slotwise"):
            continue
        if inspect.isfunction(function) and function.__doc__:
            title = _call(member, function) if function is value else member
            yield from [f"### `{name}.{title}`", "", *_docstring(function)]


def api_sections() -> list[str]:
    """The lines of a section for each function, and then for each class."""
    lines = []
    for name in (*FUNCTIONS, *(name for name in slotwise.__all__ if name not in FUNCTIONS)):
        thing = getattr(slotwise, name)
        lines += [f"## {name}", ""]
        if inspect.isclass(thing):
            lines += [*_docstring(thing), *_members(name, thing)]
        else:
            lines += ["```text", textwrap.fill(_call(f"slotwise.{name}", thing), 110), "```", "", *_docstring(thing)]
    return lines

"""Rewrite the files that are made from the source: `make generated`. A test fails if one is out of date."""

import itertools
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, get_args, get_origin

from api_reference import api_sections

from slotwise.reading.sources.layout import FactSource, PublisherLayout, built_in_layouts
from slotwise.reading.values.vocabulary import WORDS
from slotwise.settings.option import BY_LIST, COMMANDS
from slotwise.settings.settings import Settings, about, described, flag, settings_of
from slotwise.study.config.schema import config_schema

ROOT = Path(__file__).parent.parent
OPTIONS, VOCABULARY = "docs/reference/options.md", "docs/reference/vocabulary.md"
LAYOUTS, API = "docs/reference/layouts.md", "docs/reference/api.md"
KEYWORDS_HEAD = '''"""The Python keywords, as editors see them. `make generated` writes this from `Settings`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypeAlias, TypedDict

import pandas as pd

File: TypeAlias = str | Path | pd.DataFrame
Several: TypeAlias = str | Sequence[str | dt.date] | Mapping[str, object]
'''
# What Python may give for an option, by the form in which its flag is written.
TYPES = {
    "": "bool",
    "N": "int | str",
    "N|shared": "int | str",
    "SHARE": "float | str",
    "AMOUNT": "float | str",
    "SECONDS": "float | str",
    "DATE": "dt.date | str",
    "DAYS": "str | Sequence[str]",
    "RECORD": "Mapping[str, object]",
    BY_LIST: "Mapping[str, Mapping[str, object]]",
    "DIR": "str | Path",
    "FOLDER": "str | Path",
    "FILE": "File",
    "CODE|FILE": "File",
    "FILE|COUNTS": "File | int | Sequence[int] | Mapping[str, int]",
}


def python_type(name: str) -> str:
    annotation, form = Settings.model_fields[name].annotation, about(name).form
    for kind in (annotation, *get_args(annotation)):
        if get_origin(kind) is Literal:
            return str(kind).removeprefix("typing.").replace("'", '"')
    if about(name).repeatable:
        return "Several"
    if name == "actions":
        return "File | Sequence[Mapping[str, object]]"
    return "str | Sequence[str | float]" if "," in form else TYPES.get(form, "str")


def typed_dict(title: str, base: str, docstring: str, names: list[str]) -> str:
    lines = [f"\n\nclass {title}({base}, total=False):", f'    """{docstring}"""', ""]
    for name in names:
        lines.append(f"    {name}: {python_type(name)} | None")
        lines += textwrap.wrap(f'"""{described(name)}"""', 120, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines) + "\n"


def keywords() -> str:
    shared = [name for name in Settings.model_fields if about(name).commands == COMMANDS]
    classes = [typed_dict("SharedOptions", "TypedDict", "The keywords that every command takes.", shared)]
    for command in COMMANDS:
        own = [name for name in settings_of(command) if name not in (*shared, "by")]  # which decides the result's type
        classes.append(
            typed_dict(f"{command.capitalize()}Options", "SharedOptions", f"The keywords of `{command}`.", own)
        )
    return KEYWORDS_HEAD + "".join(classes)


def _introduction(page: str) -> str:
    return (ROOT / page).read_text(encoding="utf-8").split("\n## ")[0]


def options_page() -> str:
    """The page's own introduction, then a list for each group of options."""
    lines = [_introduction(OPTIONS)]
    for group, names in itertools.groupby(Settings.model_fields, lambda name: about(name).group):
        lines += [f"## {group}", ""]
        for name in names:
            written = f"{name}:" if about(name).is_only_a_key else f"{flag(name)} {about(name).form}".strip()
            only = "" if about(name).commands == COMMANDS else f" ({', '.join(about(name).commands)})"
            lines.append(f"- `{written}` {described(name)}{only}")
        lines.append("")
    return "\n".join(lines)


def _words(words: Iterable[str]) -> str:
    return ", ".join(words)


def _table(heading: str, columns: str, rows: Iterable[Iterable[str]]) -> list[str]:
    rule = "|---" * (columns.count("|") + 1) + "|"
    return [f"## {heading}", "", f"| {columns} |", rule, *(f"| {' | '.join(row)} |" for row in rows), ""]


def vocabulary_page() -> str:
    """The page's own introduction, then the words for statuses, visits and classes."""

    def of_words(name: str) -> list[list[str]]:
        rows = []
        for entry in WORDS[name]:
            words = [*entry["words"], *(f"{opening}…" for opening in entry.get("openings", ()))]
            rows.append([" and ".join(entry["means"]), _words(words)])
        return rows

    return "\n".join(
        [
            _introduction(VOCABULARY),
            *_table("Statuses", "Meaning | Words", of_words("status")),
            *_table("Types of visit", "Meaning | Words", of_words("visit")),
            *_table("Classes", "Rank | Words", ([str(n), _words(rung)] for n, rung in enumerate(WORDS["classes"], 1))),
        ]
    )


def _figure(figure: FactSource) -> str:
    where = [f"`{figure.column}`"] if figure.column else []
    where += ["the bands"] if figure.bands else []
    rows = (f" where `{column}` is {' or '.join(values)}" for column, values in figure.rows.items())
    return " and ".join(where) + "".join(rows)


def _layout(layout: PublisherLayout) -> list[str]:
    lines = [f"## {layout.name}", "", f"From <{layout.download}>. {' '.join(layout.about.split())}", ""]
    if layout.tables:
        lines += ["| Dated by | Lists | Totals | What is read |", "|---|---|---|---|"]
    for table in layout.tables:
        totals = (f"`{column}` {' or '.join(values)}" for column, values in table.totals.items())
        read = "; ".join(f"{name}: {_figure(figure)}" for name, figure in table.figures.items())
        lists = _words(f"`{name}`" for name in table.lists)
        lines.append(f"| `{table.period}`, each {table.covers} | {lists} | {_words(totals)} | {read} |")
    if layout.code_lists:
        lines += ["| Field | Read as | Codes |", "|---|---|---|"]
    for codes in layout.code_lists:
        names = [*codes.names, *(f"{name} (beside two of {_words(codes.beside)})" for name in codes.short_names)]
        meanings = _words(f"{code} {meaning}" for code, meaning in codes.codes.items())
        lines.append(f"| {_words(names)} | {codes.role} | {meanings} |")
    return [*lines, ""]


def layouts_page() -> str:
    """The page's own introduction, then each layout that comes with slotwise."""
    return "\n".join([_introduction(LAYOUTS), *(line for layout in built_in_layouts() for line in _layout(layout))])


def api_page() -> str:
    """The page's own introduction, then everything that `slotwise` exports."""
    return "\n".join([_introduction(API), *api_sections()])


GENERATED = {
    "src/slotwise/settings/keywords.py": keywords,
    OPTIONS: options_page,
    VOCABULARY: vocabulary_page,
    LAYOUTS: layouts_page,
    API: api_page,
    "config/config.schema.json": config_schema,
}

if __name__ == "__main__":
    for path, content in GENERATED.items():
        (ROOT / path).write_text(content(), encoding="utf-8")

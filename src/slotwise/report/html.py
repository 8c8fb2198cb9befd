"""One self-contained page from sections of blocks."""

import base64
import calendar
import os
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from slotwise.common import display
from slotwise.common.version import VERSION
from slotwise.report.charts import Chart
from slotwise.report.layout import Bars, Column, Figure, ListLink, Table, VerdictLine

TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True)
class SummaryPanel:
    """What stands with the headline on the first screen."""

    figures: list[Figure]
    chart: Chart | None
    bars: Bars | None
    trust: VerdictLine
    key: str = ""  # how to read the figures
    more_bars: Bars | None = None  # under the first, on the page and in print

    def as_table(self) -> Table:
        """The panel as one table for the terminal: its bars, or else its figures."""
        if self.bars:
            return self.bars.as_table()
        columns = [Column("label", "Figure"), Column("value", "Value"), Column("beside", "")]
        return Table("The figures", pd.DataFrame(self.figures), columns)


@dataclass(frozen=True)
class Findings:
    """A result in words: the headline, warnings, answers to the report's questions, and the summary panel."""

    headline: str
    warnings: list[str]
    answers: dict[str, list[str]]
    panel: SummaryPanel | None = None  # the study's report has none


@dataclass(frozen=True)
class Section:
    """A titled part of a page. A block is a paragraph (str), a list of points, a Table, a Chart, or a class below."""

    title: str
    blocks: list[Any] = field(default_factory=list)


@dataclass(frozen=True)
class Picker:
    """Several sets of blocks, of which the reader picks one to see."""

    label: str
    choices: dict[str, list[Any]]


@dataclass(frozen=True)
class Fold:
    """Blocks that are shown on request."""

    title: str
    blocks: list[Any]
    link: ListLink | None = None


@dataclass(frozen=True)
class Code:
    """Text to show as it is, such as a command."""

    text: str


@dataclass(frozen=True)
class Picture:
    """A PNG file, which is copied into the page."""

    file: Path
    title: str
    caption: str

    @property
    def address(self) -> str:
        """The picture as a data URL."""
        return f"data:image/png;base64,{base64.b64encode(self.file.read_bytes()).decode()}"


@dataclass(frozen=True)
class Calendar:
    """A calendar of the horizon, with each day shaded by how its slots differ from the baseline's."""

    days: pd.DataFrame  # date, regular, and the strategy's slots
    strategy: str
    baseline: str = "regular"

    def months(self) -> list[tuple[str, list[list[dict[str, Any] | None]]]]:
        """Each month's weeks; only weekdays on which the clinic ever works."""
        slots = {row["date"].date(): row for row in self.days.to_dict("records")}
        largest = max(1, (self.days[self.strategy] - self.days[self.baseline]).abs().max())

        def cell(date: Any, month: int) -> dict[str, Any] | None:
            if date.month != month:
                return None
            if date not in slots:
                return {
                    "day": date.day,
                    "text": "",
                    "shade": "closed",
                    "title": f"{display.date(date)}: not planned",
                }
            planned, change = slots[date][self.strategy], slots[date][self.strategy] - slots[date][self.baseline]
            shade = ("more" if change > 0 else "fewer" if change else "same") + (
                " much" if abs(change) > largest / 2 else ""
            )
            return {
                "day": date.day,
                "text": display.signed(change),
                "shade": shade,
                "title": f"{display.date(date)}: {planned:,} slots",
            }

        found = []
        for year, month in dict.fromkeys((date.year, date.month) for date in slots):
            weeks = [
                [cell(week[day], month) for day in self.weekdays]
                for week in calendar.Calendar().monthdatescalendar(year, month)
            ]
            found.append((f"{calendar.month_abbr[month]} {year}", [week for week in weeks if any(week)]))
        return found

    @cached_property
    def weekdays(self) -> list[int]:
        """The weekdays on which the clinic ever works. Monday is 0."""
        return sorted(set(self.days.date.dt.day_of_week))


def _compiled_templates() -> FileSystemBytecodeCache | None:
    """Where compiled templates are kept, as Python keeps its own bytecode; None if that folder is read-only."""
    folder = Path(__file__).parent / "__pycache__"
    return FileSystemBytecodeCache(str(folder)) if folder.is_dir() and os.access(folder, os.W_OK) else None


@cache
def environment(*folders: Path) -> Environment:
    """A Jinja environment that escapes all text, for the report's templates and those in `folders`."""
    pages = Environment(
        loader=FileSystemLoader([TEMPLATES, *folders]),
        bytecode_cache=_compiled_templates(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    pages.globals |= {
        "asset": lambda name: Markup((TEMPLATES / name).read_text(encoding="utf-8")),
        "kind": lambda block: type(block).__name__,
        "day_names": list(calendar.day_abbr),
    }
    return pages


def render(title: str, subtitle: str, findings: Findings, sections: list[Section]) -> str:
    """A whole report as one HTML page. Sections without blocks are left out."""
    page = environment().get_template("report.html")
    return page.render(
        title=title,
        subtitle=subtitle,
        findings=findings,
        sections=[s for s in sections if s.blocks],
        version=VERSION,
    )

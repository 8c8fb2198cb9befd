"""Laying text and tables out on a workbook's sheets. Cells are written by type, so no text can become a formula."""

from typing import Any

import numpy as np
import pandas as pd

from slotwise.reading.values.dates import EXCEL_EPOCH
from slotwise.report import sessions
from slotwise.report.html import Findings
from slotwise.report.layout import Table
from slotwise.report.treatments import Words, as_they_are, reworded

NUMBER_FORMATS = {
    "text": "@",
    "whole": "#,##0",
    "decimal": "#,##0.0",
    "percent": "0.0%",
    "signed": "+#,##0;-#,##0;0",
    "date": "yyyy-mm-dd",
    "month": "mmm yyyy",
}
SHADES = {"same": "#FFFFFF", "more much": "#93C7EA", "fewer much": "#F6BD83"}
PAGE_COLUMNS, WIDTH = 8, 20


def sheet_values(view: Table) -> list[pd.Series]:
    """A table's values by column, with dates as Excel counts them."""
    return [
        pd.Series((view.frame[column.name].to_numpy("M8[D]") - np.datetime64(EXCEL_EPOCH)).astype(float))
        if column.kind in ("date", "month")
        else view.frame[column.name].reset_index(drop=True)
        for column in view.columns
    ]


class SheetWriter:
    """Writes text and tables down the sheets of a workbook."""

    def __init__(self, book: Any, words: Words = as_they_are) -> None:
        self.book, self.words = book, words
        self.styles = {kind: book.add_format({"num_format": form}) for kind, form in NUMBER_FORMATS.items()}
        self.title = book.add_format({"bold": True, "font_size": 13, "text_wrap": True, "valign": "top"})
        self.prose = book.add_format({"text_wrap": True, "valign": "top"})
        heading = {"bold": True, "bg_color": "#E6EEF5", "bottom": 1, "text_wrap": True}
        self.headings = {side: book.add_format(heading | {"align": side}) for side in ("left", "right", "center")}
        self.headings["month"] = book.add_format(heading | {"align": "right", "num_format": NUMBER_FORMATS["month"]})
        self.styles["text"].set_indent(1)
        self.headings["left"].set_indent(1)

    def start(self, name: str) -> None:
        """Begin a new sheet."""
        self.sheet, self.row = self.book.add_worksheet(name), 0
        self.sheet.set_column(0, 30, WIDTH)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def text(self, text: str, title: bool = False) -> None:
        """Write a paragraph, or a title, across the page."""
        self.row += title and self.row > 0
        style = self.title if title else self.prose
        self.sheet.set_row(self.row, (19 if title else 15) * (1 + len(text) // (120 if title else 160)))
        self.sheet.merge_range(self.row, 0, self.row, PAGE_COLUMNS - 1, "", style)
        self.sheet.write_string(self.row, 0, self.words(text), style)
        self.row += 1

    def header(self, view: Table) -> None:
        """Write a table's headings."""
        self.sheet.set_row(self.row, 15 * (1 + max(len(column.heading) for column in view.columns) // WIDTH))
        for i, column in enumerate(view.columns):
            self.sheet.write_string(
                self.row, i, column.heading, self.headings["left" if column.kind == "text" else "right"]
            )
        self.row += 1

    def table(self, view: Table) -> None:
        """Write a table's headings and rows."""
        self.header(view := reworded(view, self.words))
        for i, (column, values) in enumerate(zip(view.columns, sheet_values(view), strict=True)):
            write = self.sheet.write_string if column.kind == "text" else self.sheet.write_number
            for offset, value in enumerate(values.tolist()):
                if value == value:
                    write(self.row + offset, i, value, self.styles[column.kind])
        self.row += len(view.frame)

    def grid(self, grid: sessions.Grid) -> None:
        """Write the grid of sessions on a sheet of its own."""
        self.start("Sessions")
        self.sheet.set_column(0, 0, 2 * WIDTH)
        self.sheet.set_column(1, len(grid.weeks), 4.5)
        self.sheet.set_row(0, 30)
        self.sheet.write_string(0, 0, "Session, and week of", self.headings["left"])
        for i, (month, day) in enumerate(grid.headings, 1):
            self.sheet.write_string(0, i, f"{month}\n{day}", self.headings["center"])
        shades = {
            shade: self.book.add_format({"align": "center", "bg_color": colour}) for shade, colour in SHADES.items()
        }
        for row, (name, cells) in enumerate(grid.rows.items(), 1):
            self.sheet.write_string(row, 0, name)
            for i, (mark, shade) in enumerate(cells, 1):
                self.sheet.write_string(row, i, mark, shades.get(shade, shades["same"]))
        self.sheet.write_string(len(grid.rows) + 2, 0, grid.note)
        self.sheet.freeze_panes(1, 1)

    def findings(self, title: str, found: Findings) -> None:
        """Write the headline, figures, warnings and answers."""
        self.sheet.hide_gridlines(2)
        self.text(title, title=True)
        self.text(found.headline)
        if panel := found.panel:
            for figure in panel.figures:
                beside = f" ({figure.beside})" if figure.beside else ""
                against = f", against {figure.with_no_change} with no change" if figure.with_no_change else ""
                self.text(f"{figure.label}: {figure.value}{beside}{against}")
            self.text(str(panel.trust))
        for warning in found.warnings:
            self.text(warning)
        for question, sentences in found.answers.items():
            self.text(question, title=True)
            self.text(" ".join(sentences))

    def section(self, view: Table) -> None:
        """Write a table with its title and its note."""
        self.text(view.title, title=True)
        self.table(view)
        if view.note:
            self.text(view.note)

    def listing(self, name: str, view: Table, rows_later: bool = False) -> None:
        """Write a long table on a sheet of its own, with a filter. With `rows_later`, only its headings and styles."""
        self.start(name)
        if rows_later:
            self.header(view)
            for i, column in enumerate(view.columns):
                self.sheet.write_blank(1, i, None, self.styles[column.kind])
        else:
            self.table(view)
        self.sheet.freeze_panes(1, 0)
        self.sheet.repeat_rows(0)
        self.sheet.autofilter(0, 0, len(view.frame), len(view.columns) - 1)

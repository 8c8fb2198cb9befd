"""Tables in HTML or in Excel 2003's XML, which many systems export under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

import numpy as np

from slotwise.common.errors import SlotwiseError
from slotwise.reading.formats.delimited import MAX_COLUMNS
from slotwise.reading.formats.sheet import MAX_ROWS, Sheet, check_size, ragged_columns
from slotwise.reading.formats.text import clean_all
from slotwise.reading.formats.workbook import sheets_called

MARKUP = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|html|head|body|table|meta|style|div|title|form|h\d|(?:ss:)?workbook)\b", re.I
)
WEB_ARCHIVE = re.compile(r"\s*MIME-Version:", re.I)
ROWS, CELLS = ("tr", "row"), ("td", "th", "cell")
UNSHOWN = ("script", "style", "comment")
MIDNIGHT = re.compile(r"(?<=^\d{4}-\d\d-\d\d)T00:00:00(?:\.0+)?$")


def _number(attributes: dict[str, str | None], name: str, most: int) -> int:
    text = (attributes.get(name) or "").strip()
    return min(int(text[:9]), most) if text.isdecimal() else 0


@dataclass
class _Grid:
    """One table, filled cell by cell."""

    name: str
    rows: list[list[str]] = field(default_factory=list)
    text: list[str] | None = None  # of the open cell
    across: int = 0  # further columns that the open cell covers
    down: int = 0
    merged: dict[int, tuple[int, str]] = field(default_factory=dict)  # by column: the last row covered, and the text

    def start_row(self, number: int) -> None:
        self.end_row()
        self.rows += [[] for _ in range(max(1, number - len(self.rows)))]

    def end_row(self) -> None:
        self.end_cell()
        if self.rows:
            self._move_to(max((i + 1 for i, (last, _) in self.merged.items() if last >= len(self.rows)), default=0))

    def start_cell(self, number: int, across: int, down: int) -> None:
        self.end_cell()
        self.rows = self.rows or [[]]
        self._move_to(number - 1)
        while self.merged.get(len(self.rows[-1]), (0, ""))[0] >= len(self.rows):
            self._move_to(len(self.rows[-1]) + 1)
        self.text, self.across, self.down = [], across, down

    def _move_to(self, column: int) -> None:
        """Fill the open row up to a column. A label merged down holds for each of its rows."""
        row = self.rows[-1]
        while len(row) < column:
            last, text = self.merged.get(len(row), (0, ""))
            row.append(text if last >= len(self.rows) else "")

    def end_cell(self) -> None:
        if self.text is None:
            return
        row, text = self.rows[-1], MIDNIGHT.sub("", " ".join("".join(self.text).split()))
        for cell in (text, *[""] * self.across):
            if self.down:
                self.merged[len(row)] = len(self.rows) + self.down, cell
            row.append(cell)
        self.text = None


class _Tables(HTMLParser):
    """A parser that collects the tables of HTML or Excel's XML.

    The two formats differ only in their tags' names. It fetches nothing, and expands no file's own entities.
    """

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source, self.name, self.hidden = source, "", 0
        self.open: list[_Grid] = []  # a page's layout may put one table inside another
        self.found: list[_Grid] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {name.rpartition(":")[2]: value for name, value in attrs}
        self.hidden += tag in UNSHOWN
        if tag == "worksheet":
            self.name = given.get("name") or ""
        elif tag == "table":
            self.open.append(_Grid(self.name or f"table {len(self.found) + 1}"))
            self.found.append(self.open[-1])
        elif self.open and tag in ROWS:
            self.open[-1].start_row(_number(given, "index", MAX_ROWS + 1))
            check_size(self.source, len(self.open[-1].rows), 1)
        elif self.open and tag in CELLS:
            across = max(_number(given, "colspan", MAX_COLUMNS) - 1, _number(given, "mergeacross", MAX_COLUMNS))
            down = max(_number(given, "rowspan", MAX_ROWS) - 1, _number(given, "mergedown", MAX_ROWS))
            grid = self.open[-1]
            grid.start_cell(_number(given, "index", MAX_COLUMNS), across, down)
            check_size(self.source, len(grid.rows) + down, len(grid.rows[-1]) + across + 1)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self.hidden -= tag in UNSHOWN and self.hidden > 0
        if self.open and tag in CELLS:
            self.open[-1].end_cell()
        elif self.open and tag == "table":
            self.open.pop().end_row()

    def handle_data(self, data: str) -> None:
        if self.open and not self.hidden and (text := self.open[-1].text) is not None:
            text.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))


def is_markup(text: str) -> bool:
    """Whether text is HTML, Excel 2003's XML or a web archive."""
    return bool(MARKUP.match(text) or WEB_ARCHIVE.match(text))


def markup_sheets(source: str, text: str, guessed_encoding: str | None, wanted: str | None) -> Iterator[Sheet]:
    """Read each table in HTML or Excel 2003's XML as a sheet."""
    parser = _Tables(source)
    if not WEB_ARCHIVE.match(text):
        parser.feed(text)
        parser.close()
    if parser.open:
        raise SlotwiseError(f"{source} ends in the middle of a table. Check that the export finished.")
    grids = [grid for grid in parser.found if any(map(any, grid.rows))]
    if not grids:
        raise SlotwiseError(
            f"{source} is a web page or XML, whatever its name, and no table was found in it. Open it in a "
            "spreadsheet, and save it as .xlsx or CSV."
        )
    names = [grid.name for grid in grids]
    for grid in grids:
        if wanted is None or len(grids) == 1 or grid.name in sheets_called(wanted, names, source):
            widths = np.array(list(map(len, grid.rows)), dtype=np.int64)
            columns = ragged_columns([cell for row in grid.rows for cell in row], widths, clean_all)
            named = source if len(grids) == 1 else f"{source} (sheet '{grid.name}')"
            yield Sheet(named, columns, grid.name, guessed_encoding=guessed_encoding)

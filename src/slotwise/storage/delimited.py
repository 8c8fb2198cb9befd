"""CSV and Markdown tables in which users' text stays text."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from slotwise.common.arrays import Array

# Underscores between letters or digits, as in MED_H_H, can neither open nor close emphasis.
MARKDOWN_ACTS_ON = re.compile(r"(?P<inside_a_word>(?<=[^\W_])_+(?=[^\W_]))|[\\`*|<>\[\]&~_]")
NEED_QUOTES = ',"\r\n'


def _inert(value: Any) -> Any:
    # Spreadsheets run a cell that starts with one of these; the apostrophe marks it as text.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")):
        return "'" + value
    return value


def restored(cell: str) -> str:
    """A text cell without the apostrophe that was added to stop a spreadsheet taking it for a formula."""
    return cell[1:] if cell[:1] == "'" and _inert(cell[1:]) == cell else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table as the content of a CSV file, in which no text can act as a spreadsheet's formula."""
    safe = frame.copy()
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].map(_inert)
    text = safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n", float_format="%.15g")
    return _encoded(text)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a table to a CSV file, as `csv_bytes` gives it."""
    path.write_bytes(csv_bytes(frame))


def _needs_quotes(text: str) -> bool:
    return any(mark in text for mark in NEED_QUOTES)


def _csv_cell(text: str) -> str:
    text = _inert(text)
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text) else text


def _are_plain(cells: list[str]) -> bool:
    starts = "".join({cell[:1] for cell in cells})
    return starts.isalnum() and not _needs_quotes("".join(cells))


def text_columns_csv(columns: Mapping[str, Array]) -> bytes:
    """As `csv_bytes`, but several times faster, for a long table of several columns that is all text."""
    safe = []
    for name, column in columns.items():
        cells = [name, *column.tolist()]
        safe.append(cells if _are_plain(cells) else list(map(_csv_cell, cells)))
    return _encoded("\n".join(map(",".join, zip(*safe, strict=True))) + "\n")


def _encoded(text: str) -> bytes:
    # Excel needs the byte-order mark to read other alphabets; plain files stay plain for other programs.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def markdown_text(text: str) -> str:
    """Escape text so that Markdown shows it as it is written, on one line."""
    return MARKDOWN_ACTS_ON.sub(lambda found: found["inside_a_word"] or f"\\{found[0]}", " ".join(text.split()))


def _markdown_cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return markdown_text(value)
    if value == int(value):
        return f"{int(value):,}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4f}"


def markdown(frame: pd.DataFrame) -> str:
    """A table as Markdown, with numbers aligned to the right."""
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    lines = [
        [_markdown_cell(str(name).replace("_", " ")) for name in frame.columns],
        ["--:" if right else ":--" for right in numeric],
        *([_markdown_cell(value) for value in row] for row in frame.itertuples(index=False)),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)

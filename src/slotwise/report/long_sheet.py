"""The rows of a very long worksheet, written straight into the workbook's XML.

XlsxWriter takes several microseconds a cell, which for a large clinic's appointments would be most of a run.
"""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from html import escape
from typing import BinaryIO

import pandas as pd

ROWS_AT_ONCE = 20_000
SAMPLE_ROW = re.compile(r'<row r="2".*?</row>', re.DOTALL)
NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _text(value: str) -> str:
    """Text escaped as Excel's XML needs it. An inline string is never a formula."""
    return NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(value, quote=False))


def _cells(values: pd.Series, style: str) -> list[str]:
    codes, distinct = pd.factorize(values)
    if pd.api.types.is_numeric_dtype(values):
        written = [f'<c s="{style}"><v>{number:.15g}</v></c>' for number in distinct]
    else:
        written = [
            f'<c s="{style}" t="inlineStr"><is><t xml:space="preserve">{_text(text)}</t></is></c>'
            for text in distinct.tolist()
        ]
    written.append("<c/>")  # the code of a missing value is -1
    return [written[code] for code in codes.tolist()]


def _rows(columns: list[pd.Series], styles: list[str]) -> Iterator[str]:
    for first in range(0, len(columns[0]), ROWS_AT_ONCE):
        cells = [
            _cells(values[first : first + ROWS_AT_ONCE], style) for values, style in zip(columns, styles, strict=True)
        ]
        yield "".join(
            f'<row r="{number}">{"".join(row)}</row>' for number, row in enumerate(zip(*cells, strict=True), first + 2)
        )


def write_with_rows(book: bytes, sheet: int, columns: list[pd.Series], file: BinaryIO) -> None:
    """Copy a workbook to `file`, with `columns` written as the rows of one sheet.

    That sheet of `book`, counted from 1, has a header and a row of blanks in the styles that the columns take.
    """
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            if name != f"xl/worksheets/sheet{sheet}.xml":
                target.writestr(name, source.read(name))
                continue
            xml = re.sub(r'(<dimension ref="A1:[A-Z]+)2', rf"\g<1>{len(columns[0]) + 1}", source.read(name).decode())
            head, tail = SAMPLE_ROW.split(xml)
            styles = re.findall(r'<c r="\w+" s="(\d+)"', SAMPLE_ROW.findall(xml)[0])
            with target.open(name, "w") as part:
                for text in itertools.chain([head], _rows(columns, styles), [tail]):
                    part.write(text.encode())

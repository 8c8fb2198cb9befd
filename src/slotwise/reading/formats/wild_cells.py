"""Numbers formatted as dates or times that no calendar holds, on which the workbook reader gives up."""

import io
import re
import zipfile

# These make it panic, and print a trace of its own, so they are looked for beforehand.
FAR_BELOW_ZERO = re.compile(rb"v>-(?:\d{11}|[\d.]+[eE]\+?\d\d)")
FORMATTED_AND_HUGE = re.compile(
    rb"""\ss=["']\d+["'](?=[^<>]*(?<!/)>\s*(?:<(?:\w+:)?f\b[^<>]*(?:/>|>[^<>]*</(?:\w+:)?f>)\s*)?"""
    rb"<(?:\w+:)?v>-?(?:\d{9}|[\d.]+[eE]\+?\d))"
)


def is_a_sheet(name: str) -> bool:
    """Whether a member of an .xlsx archive is a worksheet."""
    return name.startswith("xl/worksheets/") and name.endswith(".xml")


def would_panic(archive: zipfile.ZipFile) -> bool:
    """Whether a workbook has a number so far below zero that the reader would crash on it as a date."""
    return any(FAR_BELOW_ZERO.search(archive.read(name)) for name in archive.namelist() if is_a_sheet(name))


def as_plain_numbers(archive: zipfile.ZipFile) -> bytes:
    """The .xlsx file, with no format on its huge numbers."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as plain:
        for name in archive.namelist():
            content = archive.read(name)
            plain.writestr(name, FORMATTED_AND_HUGE.sub(b"", content) if is_a_sheet(name) else content)
    return packed.getvalue()

"""Where the workflow's own files are: inside the wheel, or at the top of a checkout."""

from pathlib import Path

from slotwise.common.source_files import PACKAGE

BUNDLE = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent.parent
CAPTIONS = BUNDLE / "workflow" / "report"  # of each table and kind of figure
REFERENCE = BUNDLE / "workflow" / "reference"  # the tables that the default config should give


def locate(path: str) -> Path:
    """`path` in the working folder or, failing that, the copy that ships with slotwise."""
    return BUNDLE / path if not Path(path).exists() and (BUNDLE / path).exists() else Path(path)

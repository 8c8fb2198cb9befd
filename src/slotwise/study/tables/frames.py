"""The workflow's Parquet files as DataFrames, and DataFrames as its CSV and Markdown tables."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import pandas as pd

from slotwise.storage.atomic import text_writer, write_together
from slotwise.storage.delimited import markdown, markdown_text, restored, write_csv
from slotwise.storage.parquet import read_columns

TEXT_COLUMNS = {"instance", "clinic", "strategy", "priority", "measure", "currency", "solver", "misprint"}
TEXT_COLUMNS |= {"site", "command", "within_noise", "folder", "problem", "status"}
SYNTHETIC = "Demand is synthetic, drawn from reconstructed seasonal indices."


def read_frame(*paths: str | Path) -> pd.DataFrame:
    """Read some of the workflow's Parquet files as one DataFrame."""
    return pd.concat([pd.DataFrame(read_columns(path)) for path in paths], ignore_index=True)


def write_table(path: Path, frame: pd.DataFrame, title: str, about: str, shown: Iterable[pd.DataFrame] = ()) -> None:
    """Write a table as `path`.csv and `path`.md.

    `shown` replaces it in the Markdown, where another shape reads better.
    """
    tables = "\n".join(markdown(table) for table in list(shown) or [frame])
    page = f"# {markdown_text(title)}\n\n{about}\n\n{tables}"
    write_together({Path(f"{path}.csv"): partial(write_csv, frame), Path(f"{path}.md"): text_writer(page)})


def read_table(path: Path, text: Iterable[str] = ()) -> pd.DataFrame:
    """A table written by `write_table`. Names, and the columns in `text`, stay text, even "NA" or "001"."""
    text = {*TEXT_COLUMNS, *text}
    table = pd.read_csv(f"{path}.csv", dtype=str, keep_default_na=False)
    return table.apply(lambda column: column.map(restored) if column.name in text else pd.to_numeric(column))

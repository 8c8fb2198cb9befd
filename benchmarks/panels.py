"""Panels of real waiting lists, cut into a past that is known and the months that followed.

Every other list, in the order of their names, is in the first half. The model's constants were chosen on that
half, and the docs report the second.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

FEWEST_WAITING = 50
MONTH_BANDS = ("0-1 months", "1-2 months", "2-3 months", "3-4 months")
WEEK_BANDS = ("0-4 weeks", "4-8 weeks", "8-12 weeks")


@dataclass(frozen=True)
class Panel:
    name: str
    file: str
    keys: tuple[str, ...]  # the columns that name a list
    wait: str  # the share under this wait is scored,
    under: tuple[str, ...]  # and these bands are under it
    period: str = "month"
    known: int = 13  # the periods before a cut that must be complete; earlier ones are given too
    ahead: int = 12
    scale: int = 1  # the counts are divided by this, to be within slotwise's limits


PANELS = (
    Panel("Scottish CAMHS", "scotland_camhs_list.csv", ("board",), "18w", ("0-18 weeks",)),
    Panel("Talking therapies", "england_talking_therapies.csv", ("provider",), "13w", ("0-13 weeks",)),
    Panel(
        "Scottish outpatients", "scotland_outpatients.csv", ("board", "specialty"), "12w", WEEK_BANDS, "quarter", 5, 4
    ),
    Panel("English trusts", "england_rtt_trusts.csv", ("trust", "specialty"), "122d", MONTH_BANDS, known=7, ahead=6),
    Panel("England's total", "england_rtt_list.csv", (), "18w", ("0-18 weeks",), scale=100),
)


@dataclass(frozen=True)
class Cut:
    panel: Panel
    name: str
    past: pd.DataFrame
    followed: pd.DataFrame  # the last period known, and those after it


def _cuts_of(panel: Panel, name: str, rows: pd.DataFrame) -> list[Cut]:
    """Every cut around which the periods are complete, with enough people waiting in each."""
    rows = rows.drop(columns=list(panel.keys)).drop_duplicates(panel.period).reset_index(drop=True)
    counts = rows.columns.drop(panel.period)
    rows[counts] = (rows[counts] / panel.scale).round()
    place = pd.PeriodIndex(rows[panel.period], freq=panel.period[0].upper()).asi8
    is_usable = (rows.notna().all(axis=1) & (rows.waiting >= FEWEST_WAITING)).to_numpy()
    length, found = panel.known + panel.ahead, []
    for first in range(len(rows) - length + 1):
        if is_usable[first : first + length].all() and place[first + length - 1] - place[first] == length - 1:
            cut = first + panel.known
            found.append(Cut(panel, name, rows[:cut], rows[cut - 1 : first + length]))
    return found


def cuts(panel: Panel, folder: Path, half: int, most: int) -> list[Cut]:
    """Up to `most` cuts, drawn at random from the lists of one half. A panel of a single list is in both halves."""
    table = pd.read_csv(folder / panel.file)
    if not panel.keys:
        found = _cuts_of(panel, panel.name, table)
    else:
        lists = [(key, rows) for key, rows in table.groupby(list(panel.keys)) if "Total" not in key]
        found = [cut for key, rows in lists[half - 1 :: 2] for cut in _cuts_of(panel, ", ".join(key), rows)]
    return [found[i] for i in sorted(np.random.default_rng(0).permutation(len(found))[:most])]

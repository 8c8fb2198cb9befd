"""Steering real lists: cut each by 30% in two years, with a plan that is sized once or is tracked every quarter.

    python benchmarks/real_steering.py scotland_outpatients.csv

The file has a row for each list and quarter (or month), with `seen` and `waiting`. Each list's real net additions are
replayed against the plan's slots, so demand is assumed not to respond to the waits. Windows that touch 2020 or 2021 are
left out. Fails unless tracking at least halves the median miss.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from common import show

import slotwise
from slotwise.common.workers import in_processes

CUT, FEWEST_WAITING, FUTURES, NOTICE = 0.3, 100, 100, "13w"
YEARS_KNOWN, YEARS_AHEAD, MOST_YEARS_GIVEN = 2, 2, 4
# With a confidence of 50% there is no margin, so the plan aims at the target itself.
AIMS = {"no margin": ({"confidence": 0.5}, {}), "80% confidence": ({}, {"review": "quarter"})}


@dataclass(frozen=True)
class Window:
    period: str
    past: pd.DataFrame  # period, seen and waiting
    periods: pd.PeriodIndex  # ahead
    additions: np.ndarray  # less removals, in each of those

    @property
    def start(self) -> float:
        return self.past.waiting.iloc[-1]

    @property
    def target(self) -> int:
        return round((1 - CUT) * self.start)


def windows(file: Path, most: int, seed: int) -> list[Window]:
    """Up to `most` windows drawn at random, among those whose periods are complete."""
    table = pd.read_csv(file)
    period, a_year = ("quarter", 4) if "quarter" in table else ("month", 12)
    known, ahead, found = YEARS_KNOWN * a_year, YEARS_AHEAD * a_year, []
    for key, own in table.groupby(list(table.columns[: table.columns.get_loc(period)])):
        rows = own[[period, "seen", "waiting"]].drop_duplicates(period).dropna().reset_index(drop=True)
        periods = pd.PeriodIndex(rows[period], freq=period[0].upper())
        for cut in range(known, len(rows) - ahead + 1) if "Total" not in key else ():
            span = periods[cut - known : cut + ahead]
            is_whole = span.asi8[-1] - span.asi8[0] == len(span) - 1 and not span.year.isin([2020, 2021]).any()
            if is_whole and rows.waiting[cut - known : cut].min() >= FEWEST_WAITING:
                additions = (rows.waiting.diff() + rows.seen)[cut : cut + ahead].to_numpy()
                past = rows[max(cut - MOST_YEARS_GIVEN * a_year, 0) : cut]
                found.append(Window(period, past, periods[cut : cut + ahead], additions))
    return [found[i] for i in sorted(np.random.default_rng(seed).permutation(len(found))[:most])]


def replay(window: Window, options: dict[str, object], is_tracked: bool) -> tuple[float, float]:
    """The list at the end, and the slots that were provided."""
    export, waiting, provided = window.past, window.start, 0.0
    end, reviews = str(window.periods[-1].end_time.date()), len(window.periods) // (4 * YEARS_AHEAD)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "0")
        result = slotwise.size(
            export, list_target=window.target, end=end, flex=0, futures=FUTURES, out=folder, **options
        )
        for done, (period, additions) in enumerate(zip(window.periods, window.additions, strict=True), 1):
            months = result.trajectory.query("scenario == 'plan'")
            slots = months.slots[pd.PeriodIndex(months.month, freq="M").asfreq(period.freq) == period].sum()
            there = max(waiting + additions, 0)
            waiting, provided = there - min(slots, there), provided + slots
            row = {window.period: str(period), "seen": there - waiting, "waiting": waiting}
            export = pd.concat([export, pd.DataFrame([row])], ignore_index=True)
            if is_tracked and done % reviews == 0 and done + reviews < len(window.periods):
                result = slotwise.track(export, plan=folder, notice=NOTICE, out=(folder := Path(name, str(done))))
    return waiting, provided


def play(trial: tuple[Window, str]) -> list[dict[str, object]]:
    window, aim = trial
    (options, if_tracked), hindsight = AIMS[aim], window.additions.sum() + window.start - window.target
    notice = {"notice": NOTICE} if if_tracked else {}
    try:
        ends = {
            "sized once": replay(window, options, False),
            "tracked": replay(window, options | if_tracked | notice, True),
        }
    except slotwise.SlotwiseError as error:
        print(f"A window was refused: {error}", file=sys.stderr)
        return []
    return [
        {
            "aim": aim,
            "way": way,
            "miss": abs(waiting - window.target) / window.start,
            "met": waiting <= window.target,
            "slots": provided / hindsight - 1,
        }
        for way, (waiting, provided) in ends.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--windows", type=int, default=60)
    parser.add_argument(
        "--seed", type=int, default=2, help="The windows of seeds 0 and 1 were used to choose constants."
    )
    given = parser.parse_args()
    trials = [(window, aim) for window in windows(given.file, given.windows, given.seed) for aim in AIMS]
    ends = pd.DataFrame(row for rows in in_processes(play, trials) for row in rows).groupby(["aim", "way"])
    table = ends.agg(
        windows=("miss", "size"),
        median_miss=("miss", "median"),
        met=("met", "mean"),
        slots_above_hindsight=("slots", "median"),
    )
    show("Cutting a list by 30% in two years; demand is assumed not to respond", table.reset_index())
    misses = table.median_miss.unstack()
    if (misses["tracked"] > misses["sized once"] / 2).any():
        sys.exit("Tracking does not halve the median miss.")


if __name__ == "__main__":
    main()

"""What-ifs on the page: moving a slider, and switching one of five actions. And the server's memory over many of them.

Fails if either takes over a quarter as long as the whole `plan` command, or if memory grows.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from common import run_module, show, timed
from serving import Served, serving

MOST_OF_A_COMMAND, MOST_GROWTH = 0.25, 1.05
# Each gives another value for every n, so that no answer is one that was kept.
SLIDERS: dict[str, Callable[[int], dict[str, Any]]] = {
    "slots": lambda n: {"capacity": str(3400 + 5 * n)},
    "flex": lambda n: {"flex": f"{(10 + 8 * n) % 50 + n / 100}%"},  # in steps of over a slot a day
    "growth": lambda n: {"growth": f"{n / 50}%"},
    "no-shows": lambda n: {"no_show": f"{5 + n / 50}%"},
    "removals": lambda n: {"removal": f"{2 + n / 200}%"},
    "out of turn": lambda n: {"out_of_turn": f"{20 + n / 10}%"},
}


def five_actions(n: int, off: int | None) -> list[dict[str, Any]]:
    """A plan that differs in every action for every n."""
    rows = [
        ("slots", f"{10 + n / 10}/week", "2027-04-01", "", "120000/year"),
        ("slots", f"{30 + n / 10}/week", "2027-02-01", "2027-04-30", "250/slot"),
        ("validation", f"{5 + n / 100}%", "2027-05-17", "", "5000"),
        ("referrals", f"-{5 + n / 100}%", "2027-07-01", "", ""),
        ("no-shows", f"{1 + n / 100:.2f}%", "2027-04-01", "", "3000/year"),
    ]
    columns = "type", "amount", "from", "to", "cost"
    return [{"cells": dict(zip(columns, row, strict=True)), "on": place != off} for place, row in enumerate(rows)]


@dataclass(frozen=True)
class Tab:
    server: Served
    export: dict[str, str]

    def seconds(self, **scenario: Any) -> float:
        """From the request to the whole answer's arrival."""
        scenario["files"] = {"export": self.export}
        seconds, status = timed(lambda: self.server.finish(self.server.order("plan", scenario)))
        assert status["state"] == "done", status
        return seconds

    def switching(self, n: int) -> list[float]:
        """Switching an action on that was never tried, and then another off."""
        self.seconds(actions=five_actions(n, off=n % 5))
        return [self.seconds(actions=five_actions(n, off)) for off in (None, (n + 1) % 5)]


def _speed(tab: Tab, folder: Path, rounds: int) -> bool:
    """The what-ifs and the whole command take turns, so that a busy spell slows both."""
    times: dict[str, list[float]] = {name: [] for name in (*SLIDERS, "switching on", "switching off")}
    commands = []
    tab.seconds()
    for n in range(1, rounds + 1):
        for name, moved in SLIDERS.items():
            times[name].append(tab.seconds(options=moved(n)))
        for name, seconds in zip(("switching on", "switching off"), tab.switching(n), strict=True):
            times[name].append(seconds)
        commands.append(run_module("slotwise", ["plan", "export.csv"], folder)[0])
    times["any slider"] = [seconds for name in SLIDERS for seconds in times[name]]
    times["switching an action"] = times["switching on"] + times["switching off"]
    medians, command = {name: statistics.median(own) for name, own in times.items()}, statistics.median(commands)
    rows = [{"what-if": name, "s": own, "of the whole command": own / command} for name, own in medians.items()]
    show(f"What-ifs, the medians of {rounds} rounds", rows)
    return max(medians["any slider"], medians["switching an action"]) <= MOST_OF_A_COMMAND * command


def _memory(tab: Tab, count: int) -> bool:
    """Whether the last fifth's peak is about the second's. In the first, the stores are still filling."""
    sliders, sizes = list(SLIDERS.values()), []
    for n in range(count):
        if n % 2:
            tab.seconds(actions=five_actions(10 + n // 10, off=n // 2 % 5))
        else:
            tab.seconds(options=sliders[n // 2 % len(sliders)](n + 10))
        sizes.append(psutil.Process(tab.server.process.pid).memory_info().rss / 1e6)
    starts = range(0, count - count % 5, count // 5)
    peaks = [max(sizes[start : start + count // 5]) for start in starts]
    show("The server's memory", [{"from what-if": n + 1, "most MB": mb} for n, mb in zip(starts, peaks, strict=True)])
    return peaks[-1] / peaks[1] <= MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=6, help="of timings; 0 for none")
    parser.add_argument("--what-ifs", type=int, default=200, help="for the memory; 0 for none")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, serving() as server:
        folder, export = Path(name), server.send("GET", "/api/example").body
        (folder / "export.csv").write_bytes(export)
        tab = Tab(server, server.upload("export.csv", export))
        is_quick = _speed(tab, folder, asked.rounds) if asked.rounds else True
        is_steady = _memory(tab, asked.what_ifs) if asked.what_ifs >= 5 else True
    if not (is_quick and is_steady):
        sys.exit("Over the budget.")


if __name__ == "__main__":
    main()

"""A what-if on the page, against the same one at commit 430ff58, on that commit's example export; and memory.

Fails if the median what-if takes over a quarter of that commit's time, or if memory grows.
"""

import argparse
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from common import released_source, run_module, show, timed
from serving import Served, serving

MOST_RATIO, MOST_GROWTH = 0.25, 1.05
# Each gives another value for every n, so that no answer is one that was kept.
WHAT_IFS: dict[str, Callable[[int], dict[str, Any]]] = {
    "slots": lambda n: {"capacity": str(3400 + 5 * n)},
    "flex": lambda n: {"flex": f"{(10 + 8 * n) % 50 + n / 100}%"},  # in steps of over a slot a day
    "growth": lambda n: {"growth": f"{n / 50}%"},
    "no-shows": lambda n: {"no_show": f"{5 + n / 50}%"},
    "removals": lambda n: {"removal": f"{2 + n / 200}%"},
    "out of turn": lambda n: {"out_of_turn": f"{20 + n / 10}%"},
    "targets": lambda n: {"list_target": [f"{75 + n / 10}%@18w"]},
    "extra slots": lambda n: {"extra": str(100 + n)},
}


@dataclass(frozen=True)
class Tab:
    server: Served
    export: dict[str, str]

    def seconds(self, **changed: Any) -> float:
        """From the request to the whole answer's arrival."""
        seconds, status = timed(lambda: self.server.run("plan", {"export": self.export}, **changed))
        assert status["state"] == "done", status
        return seconds


def _row(name: str, pairs: list[tuple[float, float]], command: float) -> dict[str, Any]:
    ratios, seconds = [now / then for now, then in pairs], statistics.median(now for now, _ in pairs)
    return {
        "what-if": name,
        "s": seconds,
        "of the whole command": seconds / command,
        "of 430ff58's": statistics.median(ratios),
        "its range": f"{min(ratios):.2f} to {max(ratios):.2f}",
    }


def _speed(now: Tab, then: Tab, folder: Path, rounds: int) -> float:
    """Old and new take turns, so that a busy spell slows both."""
    pairs: dict[str, list[tuple[float, float]]] = {name: [] for name in WHAT_IFS}
    for tab in (now, then):
        tab.seconds()
    for n in range(1, rounds + 1):
        for name, change in WHAT_IFS.items():
            pairs[name].append((now.seconds(**change(n)), then.seconds(**change(n))))
    command = statistics.median(run_module("slotwise", ["plan", "export.csv"], folder)[0] for _ in range(3))
    rows = [_row(name, own, command) for name, own in pairs.items()]
    rows.append(_row("all", sum(pairs.values(), []), command))
    show(f"What-ifs, the medians of {rounds} rounds", rows)
    return rows[-1]["of 430ff58's"]


def _memory(tab: Tab, count: int) -> float:
    """The last fifth's peak over the second's. In the first, the stores are still filling."""
    changes, sizes = list(WHAT_IFS.values()), []
    for n in range(count):
        tab.seconds(**changes[n % len(changes)](n + 10))
        sizes.append(psutil.Process(tab.server.process.pid).memory_info().rss / 1e6)
    starts = range(0, count - count % 5, count // 5)
    peaks = [max(sizes[start : start + count // 5]) for start in starts]
    show("The server's memory", [{"from what-if": n + 1, "most MB": mb} for n, mb in zip(starts, peaks, strict=True)])
    return peaks[-1] / peaks[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="of timings; 0 for none")
    parser.add_argument("--what-ifs", type=int, default=200, help="for the memory; 0 for none")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, serving() as server:
        folder = Path(name)
        with serving(env=os.environ | {"PYTHONPATH": str(released_source(folder))}) as released:
            export = released.send("GET", "/api/example").body
            (folder / "export.csv").write_bytes(export)
            now, then = (Tab(one, one.upload("export.csv", export)) for one in (server, released))
            ratio = _speed(now, then, folder, asked.rounds) if asked.rounds else 0
        growth = _memory(now, asked.what_ifs) if asked.what_ifs >= 5 else 1
    if ratio > MOST_RATIO or growth > MOST_GROWTH:
        sys.exit("Over the budget.")


if __name__ == "__main__":
    main()

"""The page on a synthetic MED-sized clinic: its time against the released commands, and its memory."""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
from commands import MED
from common import show, timed
from serving import Served, serving

from slotwise.study.synthetic.example import synthetic_referrals

RELEASED = "ac9d2dd"
TARGETS = ["urgent=95%@1w", "routine=92%@6w"]
SLOTS = 18_468
# Each gives another value for every n, so that no answer is one that was kept.
WHAT_IFS: dict[str, Callable[[int], dict[str, Any]]] = {
    "slots": lambda n: {"capacity": str(SLOTS + 10 * n)},
    "flex": lambda n: {"flex": f"{10 + n / 10}%"},
    "growth": lambda n: {"growth": f"{n / 50}%"},
    "no-shows": lambda n: {"no_show": f"{5 + n / 50}%"},
    "removals": lambda n: {"removal": f"{2 + n / 200}%"},
    "out of turn": lambda n: {"out_of_turn": f"{20 + n / 10}%"},
    "targets": lambda n: {"target": [TARGETS[0], f"routine={70 + n / 10}%@8w"]},
    "extra slots": lambda n: {"extra": str(100 + n)},
}


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float


def _cost(work: Callable[[], object], cpu_so_far: Callable[[], float]) -> Cost:
    before = cpu_so_far()
    wall, _ = timed(work)
    return Cost(wall, cpu_so_far() - before)


def _median(costs: list[Cost]) -> Cost:
    return Cost(statistics.median(one.wall for one in costs), statistics.median(one.cpu for one in costs))


def _unpack_released(folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASED, "src"], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "src"], check=True)  # as when installed


def _released(folder: Path, *arguments: str) -> Cost:
    command = [sys.executable, "-m", "slotwise", *arguments, *(f"--target={target}" for target in TARGETS)]
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    return _cost(
        lambda: subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True),
        lambda: os.times().children_user + os.times().children_system,
    )


@dataclass(frozen=True)
class Tab:
    server: Served
    export: dict[str, str]

    def ask(self, task: str, **changed: Any) -> Cost:
        """From the request to the whole answer's arrival."""
        options = {"capacity": str(SLOTS), "target": TARGETS} | changed

        def work() -> None:
            status = self.server.run(task, {"export": self.export}, **options)
            assert status["state"] == "done", status

        return _cost(work, lambda: sum(psutil.Process(self.server.process.pid).cpu_times()[:2]))


def _row(name: str, cost: Cost, against: Cost) -> dict[str, Any]:
    ratios = {"wall / released": cost.wall / against.wall, "CPU / released": cost.cpu / against.cpu}
    return {"run": name, "wall s": cost.wall, "CPU s": cost.cpu, **ratios}


def _speed(tab: Tab, folder: Path, rounds: int) -> None:
    """Old and new take turns, so that a busy spell slows both."""
    plans, sizes, sizings, what_ifs = [], [], [], {name: [] for name in WHAT_IFS}
    first = tab.ask("plan")
    for n in range(1, rounds + 1):
        plans.append(_released(folder, "plan", "history.csv", f"--capacity={SLOTS}"))
        for name, change in WHAT_IFS.items():
            what_ifs[name].append(tab.ask("plan", **change(n)))
        sizes.append(_released(folder, "size", "history.csv"))
        sizings.append(tab.ask("size"))
    plan, size = _median(plans), _median(sizes)
    rows = [_row(f"plan at {RELEASED}", plan, plan), _row("the page's first plan", first, plan)]
    rows += [_row(f"what-if: {name}", _median(costs), plan) for name, costs in what_ifs.items()]
    rows.append(_row("what-if: all", _median(sum(what_ifs.values(), [])), plan))
    rows += [_row(f"size at {RELEASED}", size, size), _row("the page's sizing", _median(sizings), size)]
    show(f"The page against the released commands, the median of {rounds}", rows)


def _memory(tab: Tab, count: int) -> None:
    changes, sizes = list(WHAT_IFS.values()), []
    for n in range(count):
        tab.ask("plan", **changes[n % len(changes)](n + 10))
        sizes.append(psutil.Process(tab.server.process.pid).memory_info().rss / 1e6)
    fifth = count // 5
    peaks = {
        f"{start + 1} to {start + fifth}": max(sizes[start : start + fifth]) for start in range(0, 5 * fifth, fifth)
    }
    first = next(iter(peaks.values()))
    show(
        "The server's memory",
        [{"what-ifs": span, "most MB": mb, "x the first": mb / first} for span, mb in peaks.items()],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="of timings; 0 for none")
    parser.add_argument("--what-ifs", type=int, default=200, help="for the memory; 0 for none")
    asked = parser.parse_args()
    history = pd.concat([synthetic_referrals(year, sum(MED.values()), MED) for year in range(2022, 2027)])
    with tempfile.TemporaryDirectory() as name, serving() as server:
        folder = Path(name)
        history.to_csv(folder / "history.csv", index=False)
        tab = Tab(server, server.upload("history.csv", (folder / "history.csv").read_bytes()))
        if asked.rounds:
            _unpack_released(folder)
            _speed(tab, folder, asked.rounds)
        if asked.what_ifs >= 5:
            _memory(tab, asked.what_ifs)


if __name__ == "__main__":
    main()

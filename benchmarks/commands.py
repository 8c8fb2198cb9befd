"""The whole commands on synthetic clinics: time, memory and the report's size."""

import tempfile
from pathlib import Path

import pandas as pd
from common import run_module, show

from slotwise.study.synthetic.example import synthetic_referrals

MED = {"urgent": 1865, "semi-urgent": 5016, "routine": 15333}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []

        def run(label: str, *arguments: object) -> None:
            seconds, peak = sorted(run_module("slotwise", [*arguments, "--out", "out"], folder) for _ in range(3))[1]
            report = (folder / "out" / "report.html").stat().st_size / 1e6
            first = rows[0]["s"] if rows else seconds
            rows.append({"run": label, "s": seconds, "x the first": seconds / first, "MB": peak, "report, MB": report})

        for kind in ("csv", "xlsx"):
            for count in (25_000, 250_000):
                referrals = synthetic_referrals(2026, count).assign(source="GP", specialty="Medicine", age=50)
                getattr(referrals, "to_csv" if kind == "csv" else "to_excel")(folder / f"r.{kind}", index=False)
                run(f"solve, {count:,} rows of {kind}", "solve", f"r.{kind}", "--capacity", int(0.9 * count))
        history = pd.concat([synthetic_referrals(year, sum(MED.values()), MED) for year in range(2022, 2027)])
        history.to_csv(folder / "h.csv", index=False)
        targets = ["--target", "urgent=95%@1w", "--target", "routine=92%@6w"]
        run("plan, five years of MED-sized rows", "plan", "h.csv", "--capacity", 18_468, *targets)
        run("backtest, the same", "backtest", "h.csv", *targets)
        run("size, the same", "size", "h.csv", *targets)
        run("size, with no-shows and removals", "size", "h.csv", *targets, "--no-show", "8%", "--removal", "2%")
    show("Commands, the median of three", rows)


if __name__ == "__main__":
    main()

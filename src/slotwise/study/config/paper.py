"""The paper's Tables 3 and 4, with our corrections."""

from pathlib import Path

from slotwise.common.errors import SlotwiseError
from slotwise.study.config.resources import Record, read_records

TABLE4 = (
    "regular_utilization_pct",
    "optimal_utilization_pct",
    "utilization_saving_hkd",
    "regular_extra_days",
    "optimal_extra_days",
    "saving_per_doctor_hkd",
)


def read_paper(table3: Path, table4: Path, misprints: Path) -> dict[str, list[Record]]:
    cells = {
        (row["instance"], measure): {"paper": row[measure], "paper_corrected": row[measure], "misprint": ""}
        for row in read_records(table4, {"instance": str} | dict.fromkeys(TABLE4, float))
        for measure in TABLE4
    }
    for row in read_records(misprints, {"instance": str, "measure": str, "corrected": float, "reason": str}):
        if (place := (row["instance"], row["measure"])) not in cells:
            raise SlotwiseError(f"{misprints} corrects {' '.join(place)}, which is not in {table4}.")
        cells[place] |= {"paper_corrected": row["corrected"], "misprint": row["reason"]}
    times = {"clinic": str, "strategy": str, "mean_cpu_seconds": float, "sd_cpu_seconds": float}
    return {
        "table3": read_records(table3, times),
        "table4": [{"instance": name, "measure": measure, **cell} for (name, measure), cell in cells.items()],
    }

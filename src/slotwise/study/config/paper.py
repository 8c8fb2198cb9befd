"""The paper's Tables 3 and 4, with our corrections."""

from pathlib import Path
from typing import get_type_hints

from slotwise.common.errors import SlotwiseError
from slotwise.study.config.resources import read_rows
from slotwise.study.params import PaperCell, PaperTables, PaperTime

TABLE4 = (
    "regular_utilization_pct",
    "optimal_utilization_pct",
    "utilization_saving_hkd",
    "regular_extra_days",
    "optimal_extra_days",
    "saving_per_doctor_hkd",
)


def read_paper(table3: Path, table4: Path, misprints: Path) -> PaperTables:
    """Read the paper's Tables 3 and 4, and apply our corrections of its misprints."""
    cells = {
        (row["instance"], measure): PaperCell(row["instance"], measure, row[measure], row[measure])
        for row in read_rows(table4, {"instance": str} | dict.fromkeys(TABLE4, float))
        for measure in TABLE4
    }
    for row in read_rows(misprints, {"instance": str, "measure": str, "corrected": float, "reason": str}):
        if (place := (row["instance"], row["measure"])) not in cells:
            raise SlotwiseError(f"{misprints} corrects {' '.join(place)}, which is not in {table4}.")
        cells[place] = cells[place]._replace(paper_corrected=row["corrected"], misprint=row["reason"])
    times = (PaperTime(**row) for row in read_rows(table3, get_type_hints(PaperTime)))
    return PaperTables(tuple(times), tuple(cells.values()))

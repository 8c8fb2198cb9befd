"""Synthetic files in the layouts of NHS England's RTT extract and of Public Health Scotland's stage of treatment."""

import itertools

import numpy as np
import pandas as pd
from counted_clinic import counted_clinic

RTT_BANDS = [*(f"Gt {week:02} To {week + 1:02} Weeks SUM 1" for week in range(104)), "Gt 104 Weeks SUM 1"]
TRUSTS = {"RX1": "NORTH, SOUTH AND WEST SYNTHETIC TRUST", "RX2": "EAST SYNTHETIC TRUST"}
FUNCTIONS = {"C_101": "Urology Service", "C_120": "Ear Nose and Throat Service"}
EDGES = [*range(4, 53, 4), 65, 78, 91, 104]
PHS_BANDS = ["LessThan4WeekWait", *(f"{a}To{b}WeekWait" for a, b in itertools.pairwise(EDGES)), "Over104WeekWait"]


def rtt_clinics(months):
    return {pair: counted_clinic(seed, months, 200) for seed, pair in enumerate(itertools.product(TRUSTS, FUNCTIONS))}


def _rtt_rows(trust, function, month):
    """One list's rows for a month. Those over 18 weeks are in the band just above, and the rest in that just below."""
    long, admitted = month["over 18 weeks"], month["seen"] // 4
    parts = {
        "Part_1A": (admitted, 0),
        "Part_1B": (month["seen"] - admitted - 3, 0),  # three more have an unknown clock start
        "Part_2": (month["waiting"] - long, long),
        "Part_2A": (40, 9),
        "Part_3": (month["referrals"], 0),
    }
    for (part, counts), commissioner in itertools.product(parts.items(), ("01A", "NONC")):
        within, over = (count // 5 if commissioner == "NONC" else count - count // 5 for count in counts)
        unknown = 3 * (part == "Part_1B" and commissioner == "01A")
        bands = {} if part == "Part_3" else dict.fromkeys(RTT_BANDS, 0) | {RTT_BANDS[17]: within, RTT_BANDS[18]: over}
        yield {
            "Period": pd.Period(month["month"]).strftime("RTT-%B-%Y"),
            "Provider Org Code": trust,
            "Provider Org Name": TRUSTS[trust],
            "Commissioner Org Code": commissioner,
            "RTT Part Type": part,
            "Treatment Function Code": function,
            "Treatment Function Name": FUNCTIONS[function],
            **{band: bands.get(band) for band in RTT_BANDS},
            "Total": within + over if part.startswith("Part_1") else None,
            "Patients with unknown clock start date": unknown or None,
            "Total All": within + over + unknown,
        }


def write_rtt_extracts(folder, months):
    """Write a file for each month, with the publisher's rows of totals."""
    clinics = rtt_clinics(months)
    for n in range(months):
        rows = pd.DataFrame(row for pair, own in clinics.items() for row in _rtt_rows(*pair, own.iloc[n]))
        labels = list(rows.columns[:5])
        totals = rows.drop(columns=rows.columns[5:7]).groupby(labels, as_index=False).sum(min_count=1)
        totals = totals.assign(**{"Treatment Function Code": "C_999", "Treatment Function Name": "Total"})
        table = pd.concat([rows, totals]).astype(dict.fromkeys(rows.columns[7:], "Int64"))
        table.to_csv(folder / f"{rows.Period[0]}-full-extract.csv", index=False)


def phs_lists():
    """Each list by quarter, by its board, type of patient and specialty."""
    lists = itertools.product(["S08000001", "S08000002"], ["New Outpatient", "Inpatient/Day case"], ["A7", "C5"])
    ends = pd.period_range("2020Q1", periods=12, freq="Q").strftime("%Y%m%d")
    return {own: counted_clinic(seed, 12, 900).assign(month=ends) for seed, own in enumerate(lists)}


def write_phs_files(folder):
    """Write the four kinds of file, with their rows unsorted, and the totals over specialties and boards."""
    labels = ["month", "HBT", "PatientType", "Specialty"]
    rows = pd.concat(own.assign(**dict(zip(labels[1:], names, strict=True))) for names, own in phs_lists().items())
    for column, total in (("Specialty", "Z9"), ("HBT", "S92000003")):
        rows = pd.concat([rows, rows.assign(**{column: total}).groupby(labels, as_index=False).sum()])
    rows = rows.iloc[np.random.default_rng(0).permutation(len(rows))]

    def write(name, period, **counts):
        table = (
            rows[labels].rename(columns={"month": period}).assign(SpecialtyQF=np.where(rows.Specialty == "Z9", "d", ""))
        )
        flagged = {called: cells for one, own in counts.items() for called, cells in ((one, own), (f"{one}QF", ""))}
        table.assign(**flagged).to_csv(folder / f"{name}.csv", index=False)

    def bands(total, long):
        return dict.fromkeys(PHS_BANDS, 0) | {"8To12WeekWait": total - long, "20To24WeekWait": long}

    write("ongoing", "MonthEnd", **bands(rows.waiting, rows["over 18 weeks"]))
    write("completed", "MonthEnding", NumberOfWaits=rows.seen, Over12Weeks=rows.seen // 3, Median=40)
    write("completed_in_bands", "QuarterEnding", **bands(rows.seen, rows.seen // 3))
    write("additions", "QuarterEnding", Additions=rows.referrals, Removals=rows.seen + rows.removed, Attended=rows.seen)

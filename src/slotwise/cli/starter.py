"""`slotwise init`: a config to edit and synthetic files to try it on."""

import itertools
from functools import cache
from pathlib import Path

import pandas as pd

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.settings.option import COMMANDS
from slotwise.settings.settings import Settings, about, shown_default
from slotwise.storage.atomic import text_writer, write_together
from slotwise.study.synthetic.appointments import synthetic_appointments
from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.study.synthetic.export import synthetic_export
from slotwise.study.synthetic.trust import synthetic_trust

YEARS = {2023: 3580, 2024: 3790, 2025: 3760, 2026: 3880}
EARLIER_YEARS = {2019: 3650, 2020: 3700, 2021: 3700, 2022: 3720}
# Referrals a year, slots a day, and the share booked out of turn.
SPECIALTIES = {"Cardiology": (1500, 4.3, 0.1), "Dermatology": (1800, 6.2, 0.6), "Urology": (1000, 4.6, 0)}
TIMETABLE = """session,weekday,slots,runs,class,cost,every,must,cannot
Consultant A morning,Mon,12,42,,,,,
Consultant A afternoon,Wed,12,42,,,,,
Consultant B morning,Tue,14,42,,,,,2027-08-01..2027-08-14
Consultant B afternoon,Thu,14,42,,,,,2027-08-01..2027-08-14
Consultant C,Fri,12,42,,,,,
Registrar,Wed,8,44,,,,,
Rapid access,Mon,4,,urgent,,,,
Outreach,Thu,6,,,,fortnight,,
Evening extra,Tue,10,0,,900,,,
Saturday for long waiters,Sat,20,0,routine,2000,,,
"""
ACTIONS = """action,type,amount,from,to,cost,decide
New consultant,slots,15/week,2027-04-01,,120000/year,whether
Weekend clinics,slots,40/week,2027-02-01,2027-04-30,250/slot,how much
Check the list,validation,8%,2027-05-17,,5000,
Advice to referrers,referrals,-10%,2027-07-01,,,
Text reminders,no-shows,2%,2027-04-01,,3000/year,
"""
CHOSEN = {
    "capacity": "4000",
    "flex": "15%",
    "target": "[urgent=95%@1w, routine=90%@2w]",
    "cost_per_attendance": "160",
    "monthly_salary": "9000",
    "currency": "GBP",
    "name": "Synthetic example clinic",
}


def starter_config() -> str:
    """The text of a config in which every setting is described and commented out."""
    lines = [
        "# Settings for slotwise; flags override them. Remove a line's # to use it.",
        "# Files are looked for beside this one.",
    ]
    for group, names in itertools.groupby(Settings.model_fields, lambda name: about(name).group):
        lines += ["", f"## {group}"]
        for name in names:
            commands, form = about(name).commands, about(name).form
            only = "" if commands == COMMANDS else f" For {', '.join(commands)}."
            lines.append(f"## {Settings.model_fields[name].description}{only}")
            lines.append(
                f"{name}: {CHOSEN[name]}" if name in CHOSEN else f"# {name}: {shown_default(name) or form or 'true'}"
            )
    return "\n".join(lines) + "\n"


@cache
def example_export() -> pd.DataFrame:
    """A synthetic export of a clinic with a list of several months, which built up before the export begins."""
    years = pd.concat([synthetic_referrals(year, total) for year, total in (EARLIER_YEARS | YEARS).items()])
    export = synthetic_export(years, slots_a_day=13, removal=0.03, out_of_turn=0.4)
    return export[export.referral_date.dt.year >= min(YEARS)]


def example_appointments() -> str:
    """The synthetic export as a CSV file with a row for each appointment."""
    return synthetic_appointments(example_export()).to_csv(index=False, lineterminator="\n")


def example_hospital() -> str:
    """A synthetic export of three specialties, as a CSV file."""
    tables = []
    for name, (referrals, slots_a_day, out_of_turn) in SPECIALTIES.items():
        years = pd.concat([synthetic_referrals(year, referrals) for year in (*EARLIER_YEARS, *YEARS)])
        export = synthetic_export(years, slots_a_day, removal=0.03, out_of_turn=out_of_turn)
        rows = synthetic_appointments(export[export.referral_date.dt.year >= min(YEARS)])
        tables.append(rows.assign(referral_id=name[0] + rows.referral_id, specialty=name))
    return pd.concat(tables).to_csv(index=False, lineterminator="\n")


def write_starter(folder: Path) -> str:
    """Write the config and the synthetic files to a folder, and return what to tell the user."""
    years = [synthetic_referrals(year, total) for year, total in YEARS.items()]
    history = pd.concat(years).groupby(["referral_date", "priority"]).size().rename("count").reset_index()
    last_day = years[-1][years[-1].referral_date == years[-1].referral_date.max()]
    files = {
        "slotwise.yaml": starter_config(),
        "timetable.csv": TIMETABLE,
        "actions.csv": ACTIONS,
        "synthetic_appointments.csv": example_appointments(),
        "synthetic_hospital.csv": example_hospital(),
        "synthetic_trust.csv": synthetic_trust().to_csv(index=False, lineterminator="\n"),
        "synthetic_export.csv": example_export().to_csv(index=False, lineterminator="\n"),
        "synthetic_referrals.csv": years[-1].to_csv(index=False, lineterminator="\n"),
        "synthetic_today.csv": last_day.to_csv(index=False, lineterminator="\n"),
        "synthetic_history.csv": history.to_csv(index=False, lineterminator="\n"),
    }
    if present := [name for name in files if (folder / name).exists()]:
        raise SlotwiseError(f"{folder} already has {listing(present)}. Nothing was written; name another folder.")
    write_together({folder / name: text_writer(text) for name, text in files.items()})
    return (
        f"Wrote {listing(files, len(files))} to {folder.resolve()}. The referrals are synthetic. In that folder, try:\n"
        "  slotwise plan synthetic_appointments.csv\n"
        "  slotwise plan synthetic_appointments.csv --actions actions.csv\n"
        "  slotwise plan synthetic_hospital.csv --by specialty"
    )

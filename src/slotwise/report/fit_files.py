"""What `fit` writes: its tables, a config and a backlog for the other commands, and its report."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from slotwise.clinic.fitted import Fit, dated_backlog
from slotwise.commands.fit.result import FitResult
from slotwise.common.phrases import plural
from slotwise.report import display
from slotwise.report.charts import Chart, Series, dates, numbers
from slotwise.report.html import Section, render
from slotwise.report.layout import Column, Table
from slotwise.report.palette import COLOURS
from slotwise.report.sentences.fitting import fit_findings, wait_text
from slotwise.report.summary import worded
from slotwise.report.understood import what_was_read
from slotwise.settings.settings import Settings, about, is_file
from slotwise.simulation.fitting import Trial
from slotwise.workdays.calendar import ONE_DAY

BACKLOG_FILE, CONFIG_FILE = "backlog.csv", "settings.yaml"
# So that the options which read the export do not misread the backlog.
OWN_READING = [
    "date_column=referral_date",
    "priority_column=priority",
    "count_column=count",
    "where=none",
    "encoding=utf-8",
]
REPLAY_COLUMNS = [
    "date",
    "waiting",
    "modelled_waiting",
    "unchanged_waiting",
    "under",
    "modelled_under",
    "unchanged_under",
]


def replay_frame(trial: Trial | None) -> pd.DataFrame:
    if trial is None:
        return pd.DataFrame(columns=REPLAY_COLUMNS)
    sizes = trial.sizes, trial.modelled.sizes.round(1), trial.first.size
    known = np.isfinite(trial.shares).any()
    shares = trial.shares, trial.modelled.shares_under[:, 0] if known else np.nan, trial.first.share_under(trial.wait)
    values = [np.array([census.date for census in trial.later]), *sizes, *shares]
    return pd.DataFrame(dict(zip(REPLAY_COLUMNS, values, strict=True))).round(dict.fromkeys(REPLAY_COLUMNS[1:], 4))


def flows_frame(result: FitResult) -> pd.DataFrame:
    frame = pd.DataFrame(result.flows).set_index("date").astype(float)
    return (frame.round(1) + 0).reset_index()


def backlog_frame(result: FitResult) -> pd.DataFrame:
    """Counts, so that it names no patient."""
    backlog = dated_backlog(result.clinic.demand, result.fit.backlog, result.fit.date + ONE_DAY)
    return pd.DataFrame(
        {"referral_date": backlog.dates, "priority": backlog.labels, "count": backlog.counts.astype(int)}
    )


def fit_frames(result: FitResult) -> dict[str, pd.DataFrame]:
    return {"replay": replay_frame(result.fit.trial), "flows": flows_frame(result), "backlog": backlog_frame(result)}


def config_text(result: FitResult) -> str:
    fit, settings = result.fit, result.clinic.settings
    kept = [name for name in Settings.model_fields if name in settings.model_fields_set and name not in ("cut", "out")]
    config: dict[str, Any] = settings.model_dump(mode="json", include={name for name in kept if name != "holidays"})
    if isinstance(settings.holidays, str):
        config["holidays"] = str(Path(settings.holidays).resolve()) if is_file(settings.holidays) else settings.holidays
    if any(about(name).group == "File" for name in kept):
        config["backlog_option"] = OWN_READING
    config |= {
        "capacity": fit.slots,
        "backlog": BACKLOG_FILE,
        "removal": fit.habits.removal,
        "out_of_turn": fit.habits.out_of_turn,
        "removal_noise": fit.doubt.removal,
        "out_of_turn_noise": fit.doubt.out_of_turn,
    }
    capacity = "a year of patients seen, so it leaves out no-shows"
    if fit.visits.missed:
        config["no_show"], capacity = fit.visits.no_show, "a year of first visits, attended or missed"
    head = f"# Fitted to the list up to {fit.date}. The capacity is {capacity}.\n"
    return head + yaml.safe_dump(config, allow_unicode=True, sort_keys=False)


def _replay_chart(frame: pd.DataFrame, name: str, title: str, unit: str, scale: int) -> Chart:
    real, modelled, unchanged = (scale * frame[prefix + name] for prefix in ("", "modelled_", "unchanged_"))
    series = [
        Series("real", "line", "#222222", numbers(real)),
        Series("model", "line", COLOURS[0], numbers(modelled), "dashed"),
        Series("stays as it is", "line", COLOURS[4], numbers(unchanged), "dotted"),
    ]
    ends = [display.number(values.iloc[-1]) for values in (real, modelled, unchanged)]
    alt = f"It ends at {ends[0]}; the model ends at {ends[1]}, from {ends[2]} at the start."
    return Chart(title, unit, alt, "day", dates(frame.date), series)


def replay_table(trial: Trial) -> Table:
    columns = [
        Column("date", "Date", "date"),
        Column("waiting", "Waiting", "whole"),
        Column("modelled_waiting", "In the model", "whole"),
    ]
    if trial.within_error is not None:
        columns += [
            Column("under", f"Under {wait_text(trial.wait)}", "percent"),
            Column("modelled_under", "In the model", "percent"),
        ]
    return Table("The real list and the model's", replay_frame(trial), columns)


def replay_blocks(fit: Fit) -> list[Any]:
    if (trial := fit.trial) is None:
        return []
    frame = replay_frame(trial)
    blocks: list[Any] = [_replay_chart(frame, "waiting", "The list, on months held back", "People waiting", 1)]
    if trial.within_error is not None:
        blocks.append(
            _replay_chart(frame, "under", f"Share of the list under {wait_text(trial.wait)}", "% of the list", 100)
        )
    return [*blocks, replay_table(trial)]


def _todays_list(result: FitResult) -> list[Any]:
    by_wait = result.fit.backlog[:, -2::-1]
    edges = [edge for edge in (0, 28, 56, 91, 126, 182, 273, 364, 546, 728) if edge < by_wait.shape[1]]
    if not by_wait.any():
        return ["Nobody is waiting."]
    names = [f"{low // 7} to {high // 7}" for low, high in zip(edges, edges[1:], strict=False)] + [
        f"over {edges[-1] // 7}"
    ]
    counts = np.add.reduceat(
        by_wait, [edge + (edge > 0) for edge in edges if edge + 1 < by_wait.shape[1]] or [0], axis=1
    )
    frame = pd.DataFrame(counts.T, columns=[f"class {m}" for m in range(len(counts))]).assign(
        weeks=names[: counts.shape[1]]
    )
    columns = [Column(f"class {m}", name, "whole") for m, name in enumerate(result.clinic.classes.names)]
    note = "Where the file has only bands, or none, the detail is the model's."
    return [
        Table(f"Waiting on {display.date(result.fit.date)}", frame, [Column("weeks", "Weeks waited"), *columns], note)
    ]


def _flows(result: FitResult) -> Table:
    names = {
        "referrals": "Referrals",
        "seen": "Seen",
        "removed": "Removed",
        "unexplained": "Unexplained",
        "waiting": "Waiting",
    }
    frame = flows_frame(result).dropna(axis=1, how="all")
    columns = [Column(name, heading, "whole") for name, heading in names.items() if name in frame]
    note = "Unexplained is those who left the list, or if negative joined it, beyond what the other columns say."
    return Table("The file's own figures", frame[::-1], [Column("date", "Period to", "date"), *columns], note)


def fit_report(result: FitResult) -> str:
    found, notes = fit_findings(result), worded(result, result.notes)
    read = [f"{label}: {text}" for label, text in what_was_read(result.clinic)]
    if notes:
        found.answers["Do the figures add up?"].append(f"What was read, below, has {plural(len(notes), 'note')}.")
    sections = [
        Section("The replay", replay_blocks(result.fit)),
        Section("Today's list", _todays_list(result)),
        Section("Flows", [_flows(result)]),
        Section("What was read", [[*read, *(f"Note: {note}" for note in notes)]]),
    ]
    subtitle = f"The model against the real list, to {display.date(result.fit.date)}"
    return render(result.clinic.settings.name or "Waiting list fit", subtitle, found, sections)

"""Earlier forecasts and the replay, against the real list."""

from typing import Any

import pandas as pd

from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.checks import Check
from slotwise.calibration.fitting.verdict import DecidingCheck
from slotwise.common import display
from slotwise.report.charts import Chart, Series, dates, numbers
from slotwise.report.fit.frames import replay_frame
from slotwise.report.layout import Column, Table
from slotwise.report.palette import COLOURS, REAL
from slotwise.report.sentences.verdict import amount, wait_text

REPLAY = (
    "The replay runs the model with the real referrals and patients seen. It is no forecast, but helps to show why "
    "a forecast missed."
)
HEADINGS = ("Checked", "From", "Real", "Forecast", "Out by", "If unchanged", "Grade")


def _value(check: Check, value: float) -> str:
    if check.measure == "wait":
        return f"{display.number(value, 1)} days"
    return display.percent(value) if check.measure == "share" else display.number(value)


def _label(found: DecidingCheck, names: tuple[str, ...]) -> str:
    whose = "" if found.check.priority is None or len(names) == 1 else f", {names[found.check.priority]}"
    under = f"Under {wait_text(found.hindcast.wait)}"
    labels = {"size": "List", "share": under, "wait": "Wait", "waiting": "Waiting", "follow_ups": "Follow-ups due"}
    return labels[found.check.measure] + whose


def verdict_table(fit: Fit, names: tuple[str, ...]) -> list[Table]:
    """The table of the checks that decide the grade; none if nothing could be tested."""
    rows: list[tuple[str, ...]] = []
    for found in fit.verdict.findings:
        check, start = found.check, display.date(found.hindcast.period.dates[0])
        values = (_value(check, value) for value in (check.real, check.modelled))
        errors = (amount(check, error) for error in (check.error, check.unchanged_error))
        if check.measure != "waiting" or check.grade != "good" or not rows:
            rows.append((_label(found, names), start, *values, *errors, check.grade))
    note = (
        "Each row shows the test that decided that check's grade. The figures for the list's size and its share are "
        'averages over the months of that test. "If unchanged" is the error of assuming that nothing would change.'
    )
    columns = [Column(heading, heading) for heading in HEADINGS]
    frame = pd.DataFrame(rows, columns=HEADINGS)
    return [Table("Earlier forecasts against what followed", frame, columns, note)] if rows else []


def _chart(frame: pd.DataFrame, name: str, title: str, unit: str, scale: int) -> Chart:
    real, forecast, replay, unchanged = (
        scale * frame[prefix + name] for prefix in ("", "forecast_", "modelled_", "unchanged_")
    )
    series = [
        Series("real", "line", REAL, numbers(real)),
        *([Series("forecast", "line", COLOURS[1], numbers(forecast))] if forecast.notna().any() else []),
        Series("replay", "line", COLOURS[0], numbers(replay), "dashed"),
        Series("stays as it is", "line", COLOURS[4], numbers(unchanged), "dotted"),
    ]
    ends = [display.number(values.iloc[-1]) for values in (real, replay, unchanged)]
    foreseen = f" The forecast ends at {display.number(forecast.iloc[-1])}." if forecast.notna().any() else ""
    alt = f"It ends at {ends[0]}; the replay ends at {ends[1]}, from {ends[2]} at the start.{foreseen}"
    return Chart(title, unit, alt, "day", dates(frame.date), series)


def verdict_blocks(fit: Fit, names: tuple[str, ...]) -> list[Any]:
    """The report's section on the test: the checks, and the replay's charts and table."""
    blocks: list[Any] = verdict_table(fit, names)
    if (replay := fit.replay) is None:
        return blocks
    frame, under = replay_frame(fit), wait_text(replay.wait)
    blocks += [REPLAY, _chart(frame, "waiting", "The list, on months held back", "People waiting", 1)]
    columns = [Column("date", "Date", "date")]
    headings = {"forecast_": "Forecast", "modelled_": "Replay"}
    columns += [Column(f"{prefix}waiting", text, "whole") for prefix, text in ({"": "Waiting"} | headings).items()]
    if replay.within_error is not None:
        blocks.append(_chart(frame, "under", f"Share of the list under {under}", "% of the list", 100))
        shares = {"": f"Under {under}"} | headings
        columns += [Column(f"{prefix}under", text, "percent") for prefix, text in shares.items()]
    return [*blocks, Table("The real list and the model's", frame, columns)]

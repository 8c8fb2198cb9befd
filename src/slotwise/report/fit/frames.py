"""The tables of `fit`."""

import numpy as np
import pandas as pd

from slotwise.calibration.fitted import Fit
from slotwise.calibration.waiting import CountedList
from slotwise.commands.fit.result import FitRun
from slotwise.report.summary import VERDICT_COLUMNS, verdict_rows
from slotwise.workdays.calendar import ONE_DAY

REPLAY_COLUMNS = [
    "date",
    *("waiting", "modelled_waiting", "unchanged_waiting"),
    *("under", "modelled_under", "unchanged_under"),
    *("forecast_waiting", "forecast_under"),
]


def replay_frame(fit: Fit) -> pd.DataFrame:
    """replay.csv: the real list beside the model's, at each census that was held back."""
    if (replay := fit.replay) is None:
        return pd.DataFrame(columns=REPLAY_COLUMNS)
    first = replay.period.first
    forecast = next((one.forecast for one in fit.verdict.hindcasts if one.period == replay.period), None)
    knows_shares = replay.within_error is not None
    values = [
        np.array([census.date for census in replay.period.later]),
        *(replay.real.sizes, replay.modelled.sizes.round(1), first.size),
        replay.real.shares_under[:, 0],
        replay.modelled.shares_under[:, 0] if knows_shares else np.nan,
        first.share_under(replay.wait),
        forecast.sizes.round(1) if forecast else np.nan,
        forecast.shares_under[:, 0] if forecast and knows_shares else np.nan,
    ]
    return pd.DataFrame(dict(zip(REPLAY_COLUMNS, values, strict=True))).round(dict.fromkeys(REPLAY_COLUMNS[1:], 4))


def verdict_frame(fit: Fit, names: tuple[str, ...]) -> pd.DataFrame:
    """verdict.csv: every check of every earlier forecast."""
    frame = pd.DataFrame(verdict_rows(fit.verdict, names), columns=VERDICT_COLUMNS)
    return frame.astype({"start": "M8[s]", "end": "M8[s]"})


def flows_frame(result: FitRun) -> pd.DataFrame:
    """flows.csv: the people who joined and left the list between censuses."""
    frame = pd.DataFrame(result.flows).set_index("date").astype(float)
    return (frame.round(1) + 0).reset_index()


def backlog_frame(result: FitRun) -> pd.DataFrame:
    """backlog.csv: the people waiting, counted by class and referral date, so that it names no patient."""
    rows = CountedList(result.fit.date + ONE_DAY, result.fit.backlog).by_date()
    return rows.assign(priority=np.array(result.clinic.classes.names, dtype=object)[rows.priority])


def fit_frames(result: FitRun) -> dict[str, pd.DataFrame]:
    """Every table of `fit`, by the name of its file."""
    return {
        "verdict": verdict_frame(result.fit, result.clinic.classes.names),
        "replay": replay_frame(result.fit),
        "flows": flows_frame(result),
        "backlog": backlog_frame(result),
    }

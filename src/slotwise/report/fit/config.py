"""The config that `fit` writes for the other commands."""

from pathlib import Path
from typing import Any

import yaml

from slotwise.calibration.saved_values import record_of
from slotwise.commands.fit.result import FitRun
from slotwise.common.limits import MAX_GAP_DAYS
from slotwise.model.follow_ups import ReturnPattern
from slotwise.settings.saved_fit import BACKLOG_FILE, FITTED
from slotwise.settings.settings import Settings, about, is_file

CONFIG_FILE = "settings.yaml"
# So that the options which read the export do not misread the backlog.
OWN_READING = [
    "date_column=referral_date",
    "priority_column=priority",
    "count_column=count",
    "where=none",
    "encoding=utf-8",
]
HEAD = """\
# Fitted to the list up to {date}. The capacity is a year's slots{missed}.
# An export's own figures are used in place of these. A value that you change is taken as given, and a capacity is
# then for the whole horizon. Leave `fitted` as it is: it tells which is which.
"""


def _returns(returns: ReturnPattern) -> dict[str, str]:
    """The settings for a pattern of returns. A config has one gap for every visit, so it is a range about the mean."""
    mean = round(returns.mean_gap)
    either_way = min(mean // 3, MAX_GAP_DAYS - mean)
    shares = ",".join(f"{100 * share:g}%" for share in returns.shares)
    return {"returns": shares, "return_after": f"{mean - either_way}d..{mean + either_way}d"}


def fit_config_text(result: FitRun) -> str:
    """The YAML of the config that holds a fit, for the other commands to use in place of the export."""
    fit, settings = result.fit, result.clinic.settings
    kept = [name for name in Settings.model_fields if name in settings.model_fields_set and name not in ("cut", "out")]
    config: dict[str, Any] = settings.model_dump(mode="json", include={name for name in kept if name != "holidays"})
    if isinstance(settings.holidays, str):
        config["holidays"] = str(Path(settings.holidays).resolve()) if is_file(settings.holidays) else settings.holidays
    if any(about(name).group == "File" for name in kept):
        config["backlog_option"] = OWN_READING
    values: dict[str, Any] = {"capacity": fit.capacity} if fit.model.baseline.is_known else {}
    values |= {
        "backlog": BACKLOG_FILE,
        "removal": fit.parameters.removal,
        "out_of_turn": fit.parameters.out_of_turn,
        "removal_noise": fit.uncertainty.removal,
        "out_of_turn_noise": fit.uncertainty.out_of_turn,
    }
    if fit.visits.missed:
        values["no_show"] = fit.visits.no_show
    if fit.follow_ups:
        values |= _returns(fit.follow_ups.returns)
    record = record_of(fit, result.clinic.classes, values)
    head = HEAD.format(date=fit.date, missed=", attended or missed" if fit.visits.missed else ", without no-shows")
    return head + yaml.safe_dump(config | values | {FITTED: record}, allow_unicode=True, sort_keys=False)

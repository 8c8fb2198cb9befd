"""What a run found, as the tables that every output is made from."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import Opening
from slotwise.core import costs
from slotwise.core.problem import Floats, Ints, Roster
from slotwise.planning.futures import Attrition, Futures
from slotwise.planning.playout import Scores, score

OVERALL = ("weighted_access_days", "utilization", "extra_days", "seen_in_horizon", "still_waiting", "mean_wait_days")
BY_CLASS = (
    "patients",
    "mean_days",
    "mean_weeks",
    "mean_working_days",
    "median_days",
    "p90_days",
    "max_days",
    "seen_mean_days",
    "still_waiting",
    "still_waiting_days_so_far",
)


@dataclass
class Outcome:
    inputs: Inputs
    opening: Opening
    roster: Roster
    best: str  # the strategy recommended
    sampled: bool  # values are means over futures, with 80% intervals
    summary: pd.DataFrame
    capacity: pd.DataFrame
    waits: pd.DataFrame
    targets: pd.DataFrame
    waiting_list: pd.DataFrame
    demand: Floats  # referrals joining on each horizon day
    details: dict[str, Any]  # for summary.json
    extras: dict[str, pd.DataFrame] = field(default_factory=dict)  # appointments, forecast, curve

    def of(self, strategy: str) -> pd.Series:
        return self.summary.set_index("strategy").loc[strategy]

    @property
    def strategies(self) -> list[str]:
        return list(self.summary.strategy)


def futures_of(inputs: Inputs, opening: Opening, patients: pd.DataFrame) -> Futures:
    """Known patients as a single future."""
    referred, position = np.unique(
        np.append(patients.referral_date.to_numpy("M8[D]"), opening.start), return_inverse=True
    )
    counts = np.zeros((1, len(inputs.weights), len(referred)), dtype=np.int32)
    np.add.at(counts[0], (patients.priority.to_numpy(), position[:-1]), 1)
    settings = inputs.settings
    attrition = Attrition(settings.no_show, settings.rebook, settings.removal)
    return Futures(counts, referred, opening.working, opening.first, opening.days, attrition)


def estimate(name: str, values: Floats) -> dict[str, Any]:
    """The mean over futures and, if there are several, the 10th and 90th percentiles."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a class may have nobody
        found = {name: np.nanmean(values, axis=0, dtype=float)}
        if len(values) > 1:
            quantile = np.nanquantile if np.isnan(values).any() else np.quantile
            found[f"{name}_low"], found[f"{name}_high"] = quantile(values.astype(float), (0.1, 0.9), axis=0)
    return found


def tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """Rounded, with whole numbers shown as such."""
    for name in frame.select_dtypes("float"):
        column = frame[name].round(9 if "utilization" in name else 6)
        frame[name] = column.astype(np.int64) if (column % 1 == 0).all() and "utilization" not in name else column
    return frame


def compare(
    inputs: Inputs,
    opening: Opening,
    roster: Roster,
    futures: Futures,
    plans: dict[str, Ints],
    best: str,
    demand: Floats,
    backlog: int,
) -> Outcome:
    """Play each plan out on `futures`. `demand` is the referrals joining on each day; the backlog is apart."""
    names, horizon = inputs.classes.names, opening.horizon
    scores = {name: score(futures, plan, roster.runout, inputs.weights, inputs.targets) for name, plan in plans.items()}
    summary, waits, targets, lists = [], [], [], []
    for strategy, found in scores.items():
        change, label = plans[strategy] - roster.regular, {"strategy": strategy}
        overall = found | {"still_waiting": found["all_still_waiting"]}
        summary.append(
            label
            | {key: float(value) for name in OVERALL for key, value in estimate(name, overall[name]).items()}
            | {
                "slots": plans[strategy].sum(),
                "slots_added": change.clip(0).sum(),
                "slots_removed": -change.clip(None, 0).sum(),
            }
        )
        by_class = {key: value for name in BY_CLASS for key, value in estimate(name, found[name]).items()}
        waits.append(pd.DataFrame({**label, "priority": names, **by_class}))
        targets += [label | _target_row(inputs, found, i) for i in range(len(inputs.targets))]
        days = {"date": np.tile(horizon, len(names)), **label, "priority": np.repeat(names, len(horizon))}
        lists.append(pd.DataFrame(days | estimate("waiting", found["waiting"].reshape(len(futures.counts), -1))))
    limits = {"date": horizon, "regular": roster.regular, "lower": roster.lower, "upper": roster.upper}
    needed = demand.sum() / futures.attrition.cleared_per_slot
    details = {
        "demand": round(float(demand.sum()), 1),
        "backlog": backlog,
        "shortage": max(0, round(float(needed - plans[best].sum()))),
        "gain": _gain(scores["regular"], scores[best]),
        "savings": _savings(inputs, opening, scores["regular"], scores[best]),
    }
    return Outcome(
        inputs,
        opening,
        roster,
        best,
        len(futures.counts) > 1,
        tidy(pd.DataFrame(summary)),
        pd.DataFrame(limits | plans),
        tidy(pd.concat(waits, ignore_index=True)),
        pd.DataFrame(targets, columns=None if targets else ["strategy", "priority", "target", "required", "within"]),
        tidy(pd.concat(lists, ignore_index=True)),
        demand[:-1],
        details,
    )


def _target_row(inputs: Inputs, found: Scores, position: int) -> dict[str, Any]:
    target, within = inputs.targets[position][1], found["within"][:, position]
    met = target.is_met(within)
    return {
        "priority": target.priority,
        "target": str(target),
        "required": target.share,
        **{name: round(float(value), 9) for name, value in estimate("within", within).items()},
        "undecided": round(float(found["undecided"][:, position].mean()), 1),
        **({"chance_met": float(met.mean())} if len(met) > 1 else {"met": bool(met[0])}),
    }


def _gain(regular: Scores, best: Scores) -> dict[str, Any]:
    """The share of regular's weighted wait that the best plan removes, paired future by future."""
    before, after = regular["weighted_access_days"], best["weighted_access_days"]
    gain: dict[str, Any] = {"share": float(1 - after.sum() / before.sum()) if before.any() else 0.0}
    if len(before) > 1:
        saved = before - after
        low, high = np.quantile(saved / np.maximum(before, min(1, before.mean()) or 1), (0.1, 0.9))
        error = saved.std(ddof=1) / np.sqrt(len(saved))
        gain |= {
            "low": float(low),
            "high": float(high),
            "chance_better": float((saved > 1e-9).mean()),
            "chance_worse": float((saved < -1e-9).mean()),
            "within_noise": bool(low <= 0 or saved.mean() <= 2 * error),
        }
    return gain


def _savings(inputs: Inputs, opening: Opening, regular: Scores, best: Scores) -> dict[str, Any]:
    settings = inputs.settings
    found = {
        "extra_attendances": best["seen_in_horizon"] - regular["seen_in_horizon"],
        "extra_days_saved": regular["extra_days"] - best["extra_days"],
    }
    if settings.cost_per_attendance is not None:
        found["utilization_saving"] = costs.utilization_saving(found["extra_attendances"], settings.cost_per_attendance)
    if settings.monthly_salary is not None:
        days = found["extra_days_saved"]
        found["saving_per_doctor"] = costs.saving_per_doctor(days, settings.monthly_salary, opening.days_a_year)
    values = {key: round(float(value), 2) for name in found for key, value in estimate(name, found[name]).items()}
    return {**values, "currency": settings.currency}

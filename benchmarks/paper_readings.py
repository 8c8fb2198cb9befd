"""Would another reading of the method give the paper's Figures 3 and 6? See docs/reproduction.md.

Each row changes one thing, and gives medians over fresh draws of ORT_H_H, and of ORT_M_H for the semi-urgent wait.
The last rows change the demand, to show what the figures depend on. The study uses none of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import yaml
from common import show

from slotwise.common.arrays import Bools, Ints
from slotwise.core.booking import book
from slotwise.core.measures import measure
from slotwise.core.options import SolverOptions
from slotwise.core.problem import Problem
from slotwise.core.strategies import Strategy, optimal, prorated
from slotwise.study.bundle import BUNDLE
from slotwise.study.config.study import load_study
from slotwise.study.synthetic.scenario import InstanceRecipe
from slotwise.workdays.calendar import MONTHS, month_of_year, weekday

DRAWS, WEIGHTS, A_WEEK = 40, (1000, 100, 1), 5
OPTIONS = SolverOptions(name="highs")
Draw = Callable[[InstanceRecipe, int], Problem]


def as_studied(scenario: InstanceRecipe, draw: int) -> Problem:
    return scenario.draw(WEIGHTS, replication=draw)


def with_limits(limits: Callable[[Ints], tuple[Ints, Ints]]) -> Draw:
    def drawn(scenario: InstanceRecipe, draw: int) -> Problem:
        problem = as_studied(scenario, draw)
        lower, upper = limits(problem.roster.regular)
        return replace(problem, roster=replace(problem.roster, lower=lower, upper=upper))

    return drawn


def around_each_day(regular: Ints) -> tuple[Ints, Ints]:
    return np.ceil(0.9 * regular).astype(int), np.floor(1.1 * regular).astype(int)


def around_the_mean(regular: Ints) -> tuple[Ints, Ints]:
    return np.full_like(regular, round(0.9 * regular.mean())), np.full_like(regular, round(1.1 * regular.mean()))


def indices_as_shares(scenario: InstanceRecipe, draw: int) -> Problem:
    days = np.bincount(month_of_year(scenario.dates))
    monthly = {month: scenario.monthly[month] / count for month, count in zip(MONTHS, days, strict=True)}
    return as_studied(replace(scenario, monthly=monthly), draw)


def with_noisier_days(spread: float) -> Draw:
    """Only the annual totals are exact, and each day's rate varies by `spread` as well as by chance."""

    def drawn(scenario: InstanceRecipe, draw: int) -> Problem:
        rng, (monthly, weekly) = np.random.default_rng(draw), scenario.rates
        rate = monthly[month_of_year(scenario.dates)] * weekly[weekday(scenario.dates)]
        rate = rate * rng.lognormal(0, spread, len(rate))
        arrivals = np.array([rng.multinomial(total, rate / rate.sum()) for total in scenario.totals])
        return replace(as_studied(scenario, draw), arrivals=arrivals)

    return drawn


def with_a_later_peak(scenario: InstanceRecipe, draw: int) -> Problem:
    """March to June have a quarter more demand, against the other months."""
    later = {month: index * (1.25 if month in MONTHS[2:6] else 1) for month, index in scenario.monthly.items()}
    return as_studied(replace(scenario, monthly=later), draw)


def prorated_day_by_day(problem: Problem, options: SolverOptions) -> Ints:
    """Each day gets its own share of the slots, and what its limits cut off is not carried to the next."""
    roster, demand = problem.roster, problem.arrivals.sum(axis=0)
    plan = np.clip(np.round(demand / demand.sum() * roster.regular.sum()).astype(int), roster.lower, roster.upper)
    while gap := roster.regular.sum() - plan.sum():
        movable = np.flatnonzero(plan < roster.upper if gap > 0 else plan > roster.lower)
        plan[movable[::-1][: abs(gap)]] += np.sign(gap)
    return plan


@dataclass(frozen=True)
class Reading:
    draw: Draw = as_studied
    prorated: Strategy = prorated


READINGS = {
    "ours": Reading(),
    "limits within 10% of each day's slots": Reading(with_limits(around_each_day)),
    "limits within 10% of the mean": Reading(with_limits(around_the_mean)),
    "indices as shares of the year": Reading(indices_as_shares),
    "only annual totals exact": Reading(with_noisier_days(0)),
    "prorated day by day": Reading(prorated=prorated_day_by_day),
    "demand: days vary by a further 20%": Reading(with_noisier_days(0.2)),
    "demand: March to June a quarter higher": Reading(with_a_later_peak),
}


def span(holds: Bools) -> tuple[int, int]:
    """The first and last day, counted from 1, of the spells of a week or more in which something holds."""
    starts = np.flatnonzero(np.convolve(holds, np.ones(A_WEEK), "valid") == A_WEEK)
    return starts[0] + 1, starts[-1] + A_WEEK


def measured(reading: Reading, scenarios: dict[str, InstanceRecipe], draw: int) -> dict[str, float]:
    seasonal, flat = (reading.draw(scenarios[name], draw) for name in ("ORT_H_H", "ORT_M_H"))
    roster, best = seasonal.roster, optimal(seasonal, OPTIONS)
    at_upper, above = span(best == roster.upper), span(reading.prorated(seasonal, OPTIONS) > roster.regular)
    return {
        "optimal at upper: from": at_upper[0],
        "to": at_upper[1],
        "prorated above: from": above[0],
        "until": above[1],
        "regular utilization, %": 100 * measure(book(seasonal, roster.regular)).utilization,
        "ORT_M_H semi-urgent days": book(flat, flat.roster.regular).access_days(1).sum(),
    }


def main() -> None:
    scenarios = load_study(yaml.safe_load((BUNDLE / "config" / "config.yaml").read_text())).scenarios
    rows = []
    for name, reading in READINGS.items():
        draws = pd.DataFrame([measured(reading, scenarios, draw) for draw in range(1, DRAWS + 1)])
        rows.append({"reading": name, **draws.median(), "draws with any": (draws.iloc[:, -1] > 0).sum()})
    show(f"Medians of {DRAWS} draws", rows)


if __name__ == "__main__":
    main()

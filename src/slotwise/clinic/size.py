"""`size`: the fewest slots with which the targets are met, flat and with flexing."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import build_roster, roster_notes
from slotwise.clinic.outcome import Outcome, estimate
from slotwise.clinic.outlook import Outlook, coming_horizon, look_ahead
from slotwise.core.errors import SlotwiseError
from slotwise.core.problem import Floats, Ints, Roster
from slotwise.planning.playout import score
from slotwise.planning.sampled import Progress, quietly, sampled_plan
from slotwise.planning.sizing import assured, attainment, chance_met, fewest

LOOK_BELOW = 10
CURVE_POINTS = 6
Test = Callable[[int, str], bool]  # of a total and a strategy
USUAL_PLANS = 20  # only to scale the progress bar


class Trials:
    """Rosters, plans and their attainment by total, each worked out once and always on the same futures."""

    def __init__(self, outlook: Outlook, progress: Progress) -> None:
        self.outlook, self.inputs, self.progress, self.planned = outlook, outlook.inputs, progress, 0
        self.roster, self.plan, self.within = cache(self._roster), cache(self._plan), cache(self._within)

    def _roster(self, total: int) -> Roster:
        return build_roster(self.outlook.opening, self.inputs.settings, total)

    def _plan(self, total: int, strategy: str) -> Ints:
        if strategy == "regular":
            return self.roster(total).regular
        self.planned += 1
        self.progress("Sizing", self.planned, max(USUAL_PLANS, self.planned + 1))
        return sampled_plan(self.outlook.planning, self.roster(total), self.inputs.weights)

    def _within(self, total: int, strategy: str) -> Floats:
        return attainment(self.outlook.scoring, self.plan(total, strategy), self.inputs.targets)

    def chance(self, total: int, strategy: str) -> float:
        return chance_met(self.within(total, strategy), self.inputs.targets)

    def meets(self, total: int, strategy: str) -> bool:
        return self.chance(total, strategy) >= self.inputs.settings.confidence - 1e-9

    def next_best(self, most: int) -> tuple[Test, list[dict[str, Any]]]:
        """A test for doing as well as `most` slots can, and the targets that this still misses."""
        targets = [target for _, target in self.inputs.targets]
        wanted = np.array([target.share for target in targets])

        def reached(total: int, strategy: str) -> Floats:
            return np.minimum(wanted, assured(self.within(total, strategy), self.inputs.settings.confidence))

        best = max(reached(most, "regular"), reached(most, "plan"), key=np.sum)
        # Each target alone may be within reach, though not all in the same futures.
        short = np.flatnonzero(best < wanted) if (best < wanted).any() else range(len(targets))
        missed = [{"priority": targets[i].priority, "target": str(targets[i]), "within": float(best[i])} for i in short]
        return lambda total, strategy: bool((reached(total, strategy) >= best - 1e-9).all()), missed

    def ample(self) -> int:
        """So many slots that any clinic day could see everyone."""
        shape = build_roster(self.outlook.opening, self.inputs.settings, None).regular
        people = int(self.outlook.scoring.counts.sum(axis=(1, 2)).max()) + 1
        return int(
            people
            * shape.sum()
            / shape[shape > 0].min(initial=shape.max() or 1)
            / self.outlook.scoring.attrition.cleared_per_slot
        )

    def curve(self, totals: list[int]) -> pd.DataFrame:
        rows = []
        for total in totals:
            for strategy in ("regular", "plan"):
                plan, runout = self.plan(total, strategy), self.roster(total).runout
                found = score(self.outlook.scoring, plan, runout, self.inputs.weights, percentiles=False)
                row = {"capacity": total, "strategy": strategy, "chance_met": self.chance(total, strategy)}
                for name, key in (
                    ("weighted_access_days",) * 2,
                    ("mean_wait_days",) * 2,
                    ("still_waiting", "all_still_waiting"),
                ):
                    row |= {label: round(float(value), 3) for label, value in estimate(name, found[key]).items()}
                rows.append(row)
        return pd.DataFrame(rows)


def _search(passes: Test, guess: int, most: int) -> tuple[int | None, int | None]:
    """The fewest slots flat, and with flexing. A clinic that may flex may also stay flat."""
    flat = fewest(lambda total: passes(total, "regular"), guess, most, LOOK_BELOW) if passes(most, "regular") else None
    if flat is None and not passes(most, "plan"):
        return None, None
    return flat, fewest(lambda total: total == flat or passes(total, "plan"), flat or most, flat or most)


def size_clinic(inputs: Inputs, progress: Progress = quietly) -> Outcome:
    settings, targets = inputs.settings, inputs.targets
    if not targets:
        raise SlotwiseError("size needs at least one --target, such as --target routine=92%@18w.")
    opening = inputs.opening(*coming_horizon(inputs))
    progress("Forecasting", 0, 1)
    outlook = look_ahead(inputs, opening)
    futures, trials = outlook.scoring, Trials(outlook, progress)
    if all(
        target.last_days(futures.referred[:1], opening.working)[0] - opening.first >= opening.days
        for _, target in targets
    ):
        raise SlotwiseError(
            "Every target's wait is longer than the horizon, so nobody could miss one. Set a later --end."
        )
    steady = outlook.slots_needed
    most = max(1, trials.ample() if settings.max_capacity is None else settings.max_capacity)

    passes: Test = trials.meets
    flat, flexed = _search(passes, steady, most)
    sizing: dict[str, Any] = {
        "confidence": settings.confidence,
        "reachable": flexed is not None,
        "flat": flat,
        "flexed": flexed,
    }
    if flexed is None:
        passes, missed = trials.next_best(most)
        flat, flexed = _search(passes, steady, most)
        sizing["best_reachable"] = {"targets": missed, "flat": flat, "flexed": flexed}
    if flexed is None or (flexed == 1 and not sizing["reachable"]):
        flexed = min(max(steady, 1), most)  # no number of slots helps, so show one that keeps the list steady
    roster = trials.roster(flexed)
    plan = trials.plan(flexed, "plan" if passes(flexed, "plan") else "regular")
    inputs.notes.extend(roster_notes(opening, roster, settings))
    outcome = outlook.outcome(roster, {"regular": roster.regular, "plan": plan})
    around = np.linspace(0.9 * flexed, 1.1 * max(flat or flexed, steady), CURVE_POINTS).round().astype(int).clip(1)
    outcome.extras["curve"] = trials.curve(sorted({*around.tolist(), flexed, flat or flexed}))
    outcome.details["size"] = sizing | {"steady": steady}
    return outcome

"""What patients gain: their waits, the list, and the targets."""

from dataclasses import dataclass

import numpy as np

from slotwise.commands.results.comparison import ClassWaits, Comparison, ListTargetResult, StrategyTotals, TargetResult
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.display import number, percent
from slotwise.report.sentences.rota import moves

TARGETS_SHOWN = 2


@dataclass(frozen=True)
class WaitChange:
    """A mean wait with no change and under the plan, and whose it is."""

    subject: str
    before_days: float
    after_days: float

    @property
    def before(self) -> str:
        """The wait with no change, as it is shown."""
        return number(self.before_days, 1)

    @property
    def after(self) -> str:
        """The wait under the plan, as it is shown."""
        return number(self.after_days, 1)

    @property
    def falls(self) -> bool:
        """Whether the plan shortens the wait."""
        return self.after_days < self.before_days

    def __str__(self) -> str:
        start = display.capital(self.subject)
        if self.before == self.after:
            return f"{start} is {self.after} days."
        return f"{start} {'falls' if self.falls else 'rises'} from {self.before} to {self.after} days."


def some_go_unseen(comparison: Comparison) -> bool:
    """Whether, under any strategy, some patients leave the list or are never reached."""
    totals = [strategy.totals for strategy in comparison.strategies]
    return any(abs(own.left_unseen.mean) + own.not_reached.mean >= 0.5 for own in totals)


def leaves_many_unreached(comparison: Comparison) -> bool:
    """Whether the plan advised never reaches 1% or more of the patients."""
    return comparison.best.totals.not_reached.mean >= max(0.5, 0.01 * (comparison.demand + comparison.backlog))


def _change(result: RunResult, old: StrategyTotals | ClassWaits, new: StrategyTotals | ClassWaits) -> WaitChange:
    """The change in the mean wait of those seen.

    People who leave unseen never get an appointment, so they do not shorten this mean.
    """
    seen = some_go_unseen(result.comparison)
    whose = " of those seen" if seen else ""
    if isinstance(new, ClassWaits):
        whose = f" of {new.priority} patients{' seen' if seen else ''}"
    return WaitChange(f"the mean wait{whose}", old.attended_mean_days.mean, new.attended_mean_days.mean)


def _class_changes(result: RunResult) -> list[WaitChange]:
    """The classes' changes in wait that show, from the one that gains most by its weight to the one that loses most."""
    before, after, weights = result.comparison.baseline.waits, result.comparison.best.waits, result.clinic.weights
    saved = [
        (old.mean_days.mean - new.mean_days.mean) * new.patients.mean for old, new in zip(before, after, strict=True)
    ]
    changes = [_change(result, before[m], after[m]) for m in np.argsort(-np.nan_to_num(saved) * weights, kind="stable")]
    shown = [
        change
        for change in changes
        if change.before != change.after and display.NONE not in (change.before, change.after)
    ]
    return shown if len(weights) > 1 else []


def main_change(result: RunResult) -> WaitChange:
    """The change in wait to report first: everyone's, or a class's if the plan gains for that class alone."""
    overall = _change(result, result.comparison.baseline.totals, result.comparison.best.totals)
    if result.comparison.gain.share > 0 and (overall.before == overall.after or not overall.falls):
        return next((change for change in _class_changes(result) if change.falls), overall)
    return overall


def _waits(result: RunResult) -> list[str]:
    overall = _change(result, result.comparison.baseline.totals, result.comparison.best.totals)
    if display.NONE in (overall.before, overall.after):
        return []
    changes = _class_changes(result)
    gains, losses = [change for change in changes if change.falls], [change for change in changes if not change.falls]
    return [str(change) for change in (overall, *gains[:1], *losses[-1:])]


def _source_of_gain(comparison: Comparison) -> list[str]:
    gain = comparison.gain
    if gain.days_saved < 0.1:
        return []
    share = round(gain.days_from_bringing_forward / gain.days_saved, 2)
    forward = "only brings slots forward from later in the horizon"
    if share <= 0.02:
        return ["That gain comes from following the seasons and weekdays."]
    if share >= 0.98:
        return [f"That gain owes nothing to the seasons: it {forward}."]
    return [
        f"Of that gain, {percent(1 - share, 0)} comes from following the seasons and weekdays; {percent(share, 0)} "
        f"{forward}."
    ]


def _list(comparison: Comparison, otherwise: str) -> list[str]:
    before, after = (number(own.totals.still_waiting.mean) for own in (comparison.baseline, comparison.best))
    found = []
    if comparison.backlog or (before, after) != ("0", "0"):
        against = "" if before == after else f", against {before} {otherwise}"
        found.append(f"The list starts at {comparison.backlog:,} and ends at {after}{against}.")
    before, after = (number(abs(own.totals.left_unseen.mean)) for own in (comparison.baseline, comparison.best))
    if after != "0":
        against = "" if before == after else f", against {before} {otherwise}"
        what = (
            "leave the list unseen" if comparison.best.totals.left_unseen.mean > 0 else "join with no recorded referral"
        )
        found.append(f"{after} {what}{against}.")
    return found


def _chance_or_verdict(row: TargetResult | ListTargetResult, value: str) -> str:
    if row.chance_met is not None:
        return f"met in {percent(row.chance_met, 0)} of futures"
    if isinstance(row, TargetResult) and row.verdict == "undecided":
        return f"undecided: the {number(row.undecided)} still waiting could tip it either way"
    return f"{'met' if row.met else 'missed'} ({value})"


def about_the_targets(result: RunResult) -> list[str]:
    """Sentences on the targets that are furthest from being met."""
    best, several = result.comparison.best, len(result.clinic.weights) > 1
    ranked = []
    for row in best.targets:
        if row.verdict == "undecided" or not np.isnan(row.within.mean):
            whose = f"{row.priority} " if several else ""
            rank = (
                row.chance_met or 0,
                bool(row.met),
                row.verdict == "undecided",
                np.nan_to_num(row.within.mean - row.required),
            )
            ranked.append(
                (rank, f"The {whose}target of {row.target} is {_chance_or_verdict(row, percent(row.within.mean))}.")
            )
    for limit in best.list_targets:
        whose = f"{limit.priority} " if several and limit.priority in result.clinic.classes.names else ""
        value = number(limit.worst.mean) if limit.measure == "size" else percent(limit.worst.mean)
        sentence = (
            f"The {whose}target of {limit.target} by {display.date(limit.by)} is {_chance_or_verdict(limit, value)}."
        )
        ranked.append(((limit.chance_met or 0, bool(limit.met), False, 0), sentence))
    found = [sentence for _, sentence in sorted(ranked, key=lambda pair: pair[0])[:TARGETS_SHOWN]]
    return found + (["No other target does worse."] if len(ranked) > TARGETS_SHOWN else [])


def what_patients_gain(result: RunResult) -> list[str]:
    """Sentences on what the plan does to waits, the list and the targets."""
    waits = _waits(result)
    found = [*waits[:1], *(_source_of_gain(result.comparison) if len(set(moves(result))) == 1 else []), *waits[1:]]
    is_resized = result.sizing and not result.sessions
    if is_resized and any(moves(result)):
        found.insert(0, "This compares moving slots between days with having the same total spread evenly.")
    # In sizing, regular already has the new number of slots, and so is a change too.
    otherwise = (
        "with no flexing" if is_resized else "with no slot moved" if result.baseline_is_planned else "with no change"
    )
    return [*found, *_list(result.comparison, otherwise), *about_the_targets(result)]

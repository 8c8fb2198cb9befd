"""Whether a strategy meets each target: a verdict for known referrals, and a chance for forecast ones."""

import numpy as np

from slotwise.calibration.clinic import Clinic
from slotwise.commands.results.comparison import ListTargetResult, TargetResult, TargetVerdict
from slotwise.model.estimates import Estimate, estimate, estimates
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import class_name
from slotwise.model.timeline import DailySlots
from slotwise.simulation.attainment import are_met, ratio, within_horizon
from slotwise.simulation.scoring import Scores
from slotwise.workdays.horizon import Horizon


def _verdict(worst: float, best: float, required: float) -> TargetVerdict:
    """The verdict on a target, from the lowest and highest shares that could yet come out."""
    if np.isnan(worst):
        return "no patients"
    sure, possible = are_met(np.array([worst, best]) - required)
    return "met" if sure else "undecided" if possible else "missed"


def access_results(clinic: Clinic, paths: SamplePaths, slots: DailySlots, scores: Scores) -> tuple[TargetResult, ...]:
    """A strategy's result on each access target."""
    targets, found = clinic.targets, []
    if not paths.goes_on:
        return _within_horizon(clinic, paths, slots, scores)
    met = are_met(scores.margins)
    for i, (m, target) in enumerate(targets.access):
        within, known = estimate(scores.within[:, i]), len(paths) == 1
        found.append(
            TargetResult(
                priority=clinic.classes.names[m],
                target=str(target),
                required=target.share,
                within=within,
                undecided=0.0,
                chance_met=None if known else float(met[:, i].mean()),
                met=bool(met[0, i]) if known else None,
                verdict=_verdict(within.mean, within.mean, target.share) if known else None,
            )
        )
    return tuple(found)


def _within_horizon(clinic: Clinic, known: SamplePaths, slots: DailySlots, scores: Scores) -> tuple[TargetResult, ...]:
    """The access targets' results from the horizon alone.

    A run-out in which nobody is referred would flatter, so it decides nothing.
    """
    found = []
    for (m, target), in_time, undecided in zip(
        clinic.targets.access, *within_horizon(known, slots, clinic.targets), strict=True
    ):
        patients = scores.patients[0, m]
        worst, best = ratio(np.array([in_time, in_time + undecided]), patients)
        verdict = _verdict(worst, best, target.share)
        found.append(
            TargetResult(
                priority=clinic.classes.names[m],
                target=str(target),
                required=target.share,
                within=Estimate(float(ratio(in_time, patients - undecided))),
                undecided=round(float(undecided), 1),
                chance_met=None,
                met=verdict in ("met", "no patients"),
                verdict=verdict,
            )
        )
    return tuple(found)


def list_results(clinic: Clinic, horizon: Horizon, scores: Scores) -> tuple[ListTargetResult, ...]:
    """A strategy's result on each list target."""
    targets, found = clinic.targets, []
    met = are_met(scores.margins)[:, len(targets.access) :]
    for i, (m, target) in enumerate(targets.lists):
        found.append(
            ListTargetResult(
                priority=class_name(clinic.classes, m),
                target=str(target),
                by=str(target.date_in(horizon.end)),
                measure="size" if target.share is None else "share",
                required=target.required,
                worst=estimate(scores.list_worst[:, i]),
                chance_met=float(met[:, i].mean()) if len(met) > 1 else None,
                met=bool(met[0, i]) if len(met) == 1 else None,
                by_month=estimates(scores.lists_by_month[:, i]),
            )
        )
    return tuple(found)

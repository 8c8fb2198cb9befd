"""Scoring that a store can spare: the levers repeat the strategies, and most what-ifs leave some of them alone."""

from dataclasses import replace
from functools import partial

from slotwise.clinic.reuse import Step
from slotwise.simulation.attainment import Targets
from slotwise.simulation.futures import Futures
from slotwise.simulation.playout import Slots
from slotwise.simulation.scoring import Scores, score

SCORING = Step[Scores](most_kept=6)
MOST_ARRIVALS_BYTES = 16_000_000  # scores are about as large as their futures


def reused_score(futures: Futures, slots: Slots, weights: tuple[float, ...], targets: Targets) -> Scores:
    make = partial(score, futures, slots, weights, targets)
    if futures.arrivals.nbytes > MOST_ARRIVALS_BYTES:
        return make()
    # A fresh copy of the horizon leaves out what it has worked out since it was made.
    rest = replace(futures, arrivals=futures.arrivals[:0], horizon=replace(futures.horizon))
    return SCORING.reused(make, rest, slots, weights, targets, of=futures.arrivals)

"""Colours that colour-blind readers can tell apart (Okabe and Ito), always used with a second signal."""

from collections.abc import Iterable
from itertools import cycle

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
REAL = "#222222"
STRATEGY_COLOURS = {
    "regular": "#666666",
    "prorated": "#E69F00",
    "optimal": "#0072B2",
    "plan": "#0072B2",
    "sooner": "#009E73",
    "hindsight": "#009E73",
}


def colour(name: str, position: int) -> str:
    """A strategy's usual colour, or else the one at this position in the palette."""
    return STRATEGY_COLOURS.get(name, COLOURS[position % len(COLOURS)])


def strategy_colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each strategy. Ours keep theirs, and a researcher's own get those that are left."""
    names = list(names)
    usual: dict[str, str] = {}
    for name, tint in STRATEGY_COLOURS.items():
        if name in names and tint not in usual.values():
            usual[name] = tint
    spare = cycle(tint for tint in COLOURS if tint not in usual.values())
    return {name: usual.get(name) or next(spare) for name in names}

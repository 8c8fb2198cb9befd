"""Colours that colour-blind readers can tell apart (Okabe and Ito), always used with a second signal."""

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
STRATEGY_COLOURS = {
    "regular": "#666666",
    "prorated": "#E69F00",
    "optimal": "#0072B2",
    "plan": "#0072B2",
    "hindsight": "#009E73",
}


def colour(name: str, position: int) -> str:
    return STRATEGY_COLOURS.get(name, COLOURS[position % len(COLOURS)])

"""Bands of time waited: their labels, the edges that a set of them shares, and the waits within one."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slotwise.common.arrays import Floats, Ints
from slotwise.common.phrases import plural
from slotwise.common.rounding import round_half_up
from slotwise.reading.values.names import words

DAYS_IN = {
    1.0: r"days?|d|tagen?|jours?|dias?|giorni|dagen",
    7.0: r"weeks?|wks?|w|wochen?|semaines?|semanas?|settimane|weken",
    30.4375: r"months?|mths?|mos?|m|monat(?:en?)?|mois|mes(?:es)?|mesi|maanden",
    365.25: r"years?|yrs?|y|jahr(?:en?)?|ans?|anos?|anni|jaar",
}
UNIT = rf"(?:{'|'.join(DAYS_IN.values())})\b"
NUMBER = r"(?<![\d.])(\d{1,4}(?:\.\d+)?)(?![\d.])"
AMOUNT = rf"{NUMBER} ?({UNIT})?"
ABOVE = (
    r">=?|≥|\b(?:over|gt|more than|greater than|longer than|after|at least|above|uber|mehr als|plus de|mas de|mais de)"
)
BELOW = r"<=?|≤|\b(?:under|lt|le|less than|fewer than|up ?to|within|below|unter|bis|moins de|menos de|hasta|ate)"
BETWEEN = re.compile(rf"{AMOUNT} ?(?:(?:[-–—]|to|and|bis|a|tot) ?(?:{BELOW})?|{BELOW}) ?{AMOUNT}")
ENDS_IN_ABOVE = re.compile(r"(?:>|\b(?:over|gt|more than|greater than)) ?$")
OPEN_TOP = re.compile(
    rf"(?:{ABOVE}) ?{AMOUNT}|{AMOUNT} ?(?:\+|plus\b|(?:or|and|&) (?:more|over|longer|above))(?: ?({UNIT}))?"
)
FROM_ZERO = re.compile(rf"(?:{BELOW}) ?{AMOUNT}|{AMOUNT} (?:or|and) (?:less|under|fewer)(?: ({UNIT}))?")
LONGEST_WAIT_DAYS = 3660  # anything longer is a band of ages
SHORTEST_LEFT_OUT_DAYS = 28
STANDARD_WEEKS = (18, 26, 52)


@dataclass(frozen=True)
class Band:
    """A range of time waited, in days. The open top band has no end."""

    low: float
    high: float
    unit: float  # the days in the unit that it was written in
    starts_above: bool = False  # it is written like ">17-18", which has day 126 but not day 119


EVERYONE = Band(0, math.inf, 1)


def unit_in(text: str) -> float | None:
    """The days in the first unit that a name such as "Weeks waited" holds."""
    return next((days for word in words(text).split() if len(word) > 2 and (days := _days(word))), None)


def _days(unit: str | None) -> float | None:
    return next((days for days, pattern in DAYS_IN.items() if unit and re.fullmatch(pattern, unit)), None)


@lru_cache(maxsize=20_000)
def read_band(label: str, unit: float | None = None) -> Band | None:
    """Read a label such as "18-26 weeks" or "52+" as a band; None if it is not one.

    `unit` is for a label that has none of its own.
    """
    text = words(re.sub(r"(?<=\d)_(?=\d)|(?<=\d) (?=\d+ ?[a-zA-Z])", "-", label))
    if between := BETWEEN.search(text):
        last = _days(between[4]) or _days(between[2]) or unit
        if last is None:
            return None
        band = Band(
            float(between[1]) * (_days(between[2]) or last),
            float(between[3]) * last,
            last,
            bool(ENDS_IN_ABOVE.search(text[: between.start()])),
        )
    elif match := OPEN_TOP.search(text) or FROM_ZERO.search(text):
        if (days := _days(match[2] or match[4] or match[5]) or unit) is None:
            return None
        edge = float(match[1] or match[3]) * days
        band = Band(edge, math.inf, days) if match.re is OPEN_TOP else Band(0, edge, days)
    else:
        return None
    return band if band.low < band.high else None


def _single(label: str, unit: float | None) -> Band | None:
    """Read a single amount as a band: "3 weeks" or "3" runs from 3 whole weeks up to 4."""
    match = re.fullmatch(AMOUNT, words(label))
    days = match and (_days(match[2]) or unit)
    return Band(float(match[1]) * days, (float(match[1]) + 1) * days, days) if match and days else None


def read_bands(labels: Sequence[str], context: str = "") -> list[Band | None]:
    """Read several labels as bands.

    A label without a unit takes its neighbours', or that of `context`. Bands of age are none.
    """
    written = next((band.unit for label in labels if (band := read_band(label))), None)
    bands = [read_band(label, written or unit_in(context)) for label in labels]
    if any(bands):
        bands = [band or _single(label, written or unit_in(context)) for band, label in zip(bands, labels, strict=True)]
    edges = [edge for band in bands if band for edge in (band.low, band.high) if edge < math.inf]
    return bands if max(edges, default=0) <= LONGEST_WAIT_DAYS else [None] * len(labels)


def shortest_wait(bands: Iterable[Band]) -> str | None:
    """The wait at which the bands start, in words, if they leave out everyone under a month or so."""
    low = round(min((band.low for band in bands), default=0))
    if low < SHORTEST_LEFT_OUT_DAYS:
        return None
    return plural(low // 7, "week") if low % 7 == 0 else plural(low, "day")


@dataclass(frozen=True)
class Layout:
    """Bands that follow one another from 0, and how to count them from the bands as written."""

    edges: Floats  # in whole days; the last is infinite if the top band is open
    weights: Floats  # bands as written by these bands
    spans: list[tuple[float, float]]  # the two edges of each band as written

    def counts(self, written: Floats) -> Floats:
        """Turn counts by the bands as written into counts by these bands, along the last axis.

        A band is NaN if a count that it needs is.
        """
        unknown = np.isnan(written) @ (self.weights != 0)
        return np.where(unknown, np.nan, np.nan_to_num(written) @ self.weights)


def _shared_edges(bands: Sequence[Band]) -> list[tuple[float, float]]:
    """The bands' edges, moved to meet: 0-18 and 19-35 meet at 18, as do 0-17 and 18-25."""
    lows, highs = {band.low for band in bands}, {band.high for band in bands}
    gaps = {
        high: band.low
        for band in bands
        for high in highs - lows
        if band.low not in highs and math.isclose(band.low - high, band.unit)
    }
    up_to = any(band.high == math.inf and band.low in highs for band in bands)
    if up_to or any(high / 7 in STANDARD_WEEKS for high in gaps):
        gaps = {low: high for high, low in gaps.items()}

    def edge(days: float) -> float:
        return days if days == math.inf else round_half_up(gaps.get(days, days))

    return [(edge(band.low), edge(band.high)) for band in bands]


def lay_out(bands: Sequence[Band]) -> Layout:
    """Work out consecutive bands from those written.

    Bands may overlap, as "over 18 weeks", "over 52 weeks" and a total do. The narrowest are believed.
    """
    spans = _shared_edges(bands)
    edges = sorted({0, *(edge for span in spans for edge in span)})
    count = len(edges) - 1
    written = [(edges.index(low), edges.index(high), i) for i, (low, high) in enumerate(spans)]
    written.sort(key=lambda span: span[1] - span[0])
    unlisted = [(low, low + 1, len(bands)) for low in reversed(range(count))]  # nobody is in these
    # Each band is an equation in the narrow bands that it covers. It is new unless others already link its edges.
    linked, covers, sources = np.arange(count + 1), np.zeros((count, count)), np.zeros((count, len(bands) + 1))
    equation = 0
    for low, high, source in [*written, *unlisted]:
        if linked[low] != linked[high]:
            linked[linked == linked[high]] = linked[low]
            covers[equation, low:high] = 1
            sources[equation, [i for i, span in enumerate(spans) if source < len(spans) and span == spans[source]]] = 1
            equation += 1
    weights = np.round(np.linalg.solve(covers, sources[:, :-1])).T
    return Layout(np.array(edges, dtype=float), weights, spans)


def to_their_last_days(bands: Sequence[Band]) -> list[Band]:
    """Bands with their edges a day later if they are written like ">17-18", so that each has its upper edge's day."""
    if not any(band.starts_above for band in bands):
        return list(bands)
    return [Band(band.low and band.low + 1, band.high + 1, band.unit) for band in bands]


def closed_edges(edges: Floats) -> Ints:
    """The bands' edges, with an end for the open top band, which is taken to be as wide as the band below it."""
    closed = edges.copy()
    if np.isinf(closed[-1]):
        closed[-1] = 2 * closed[-2] - closed[-3] if len(closed) > 2 else closed[-2] + 1
    return closed.astype(np.int64)


def spread_evenly(edges: Floats, counts: Floats) -> Ints:
    """How many have waited 0, 1, 2... days, if each band's people are spread evenly over its days."""
    widths = np.diff(closed_edges(edges))
    by_band = [
        np.diff(np.floor(np.arange(width + 1) * np.round(count) / width + 0.5))
        for width, count in zip(widths, counts, strict=True)
    ]
    return np.concatenate([np.zeros(0), *by_band]).astype(np.int64)

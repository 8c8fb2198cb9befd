"""Signs that a column's groups differ in whether or when people are seen. Each is given in words, or is None."""

from dataclasses import dataclass

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.phrases import plural
from slotwise.reading.appointments.fates import Fate
from slotwise.reading.appointments.pathways import Pathways
from slotwise.reading.appointments.people import People
from slotwise.reading.formats.column import CellColumn, groups_of
from slotwise.reading.meanings.values import shown
from slotwise.reading.rows import same_class
from slotwise.reading.values.statuses import is_blank

A_YEAR = np.timedelta64(365, "D")
REFERRALS_TRIED = 50_000
FEWEST_NEVER_SEEN, FEWEST_COMPARED = 5, 20
SURE = 5  # standard errors; many columns and values are tried
LONGER_BY_RATIO, LONGER_BY_DAYS, MORE_UNSEEN = 1.5, 7, 0.25


@dataclass(frozen=True)
class Tried:
    """A sample of referrals to test columns on, each by the row that ended its wait, or else its first."""

    rows: Ints
    peers: Ints  # those of one class and quarter, who would wait alike on one list
    waits: Floats  # NaN unless seen
    is_recent: Bools  # was seen in the last year
    is_open: Bools  # neither seen, booked nor removed
    is_overtaken: Bools  # has been open for longer than nearly all of its class waited
    came_again: Bools  # has a row after the one that ended its wait


def referrals_to_try(people: People, pathways: Pathways) -> Tried:
    """Take the sample of referrals on which unused columns are tested."""
    rows, written = people.settled.rows, pathways.written
    own = people.first_rows.copy()
    own[people.referral[pathways.ends_wait]] = np.flatnonzero(pathways.ends_wait)
    referred, classes = rows.dates[own], same_class(rows.table, people.settled.columns)[own]
    waits = np.where(pathways.seen <= written.as_of, (pathways.seen - referred).astype(float), np.nan)
    is_open = np.isnat(pathways.seen) & np.isnat(pathways.removed) & ~pathways.is_booked
    longest = np.full(len(own), np.inf)
    for m in np.unique(classes[~np.isnan(waits)]):
        longest[classes == m] = np.nanquantile(waits[classes == m], 0.95)
    is_overtaken = is_open & ((written.as_of - referred).astype(float) > 1.1 * longest + 14)
    goes_on = (written.appointment > pathways.seen[people.referral]) | (pathways.fates >= Fate.WAITING)
    peers = groups_of(classes, referred.astype("M8[M]").astype(np.int64) // 3)
    is_recent = ~np.isnan(waits) & (pathways.seen > written.as_of - A_YEAR)
    came_again, some = people.any(goes_on), slice(None, None, len(own) // REFERRALS_TRIED + 1)
    return Tried(
        own[some], peers[some], waits[some], is_recent[some], is_open[some], is_overtaken[some], came_again[some]
    )


def _count(cells: CellColumn, chosen: Bools) -> Ints:
    return np.bincount(cells.codes[chosen], minlength=len(cells.distinct))


def never_seen(cells: CellColumn, tried: Tried) -> str | None:
    """Say if people with one value of a column are passed over and never seen.

    Such a value may mark people who have left, and who would otherwise seem to wait for ever.
    """
    seen, is_open = _count(cells, ~np.isnan(tried.waits)), _count(cells, tried.is_open)
    overtaken, others_open = _count(cells, tried.is_overtaken), is_open.sum() - is_open
    found = (overtaken >= FEWEST_NEVER_SEEN) & (3 * overtaken >= is_open) & (others_open > 0)
    current = np.argmax(is_open - overtaken)
    # Two lists of different lengths both have people who were seen.
    found &= (seen == 0) | ((seen[current] == 0) & (overtaken[current] * 10 < is_open[current]))
    found[current] = False
    if not found.any():
        return None
    return f"those with {shown(cells.distinct[found.argmax()])} and no date are passed over by later referrals"


def not_yet_seen(cells: CellColumn, tried: Tried) -> str | None:
    """Say if nobody with one value of a column has been seen.

    This is a weak sign: a new clinic's code is like it too.
    """
    seen, is_open = _count(cells, ~np.isnan(tried.waits)), _count(cells, tried.is_open)
    found = (seen == 0) & (is_open >= FEWEST_COMPARED) & np.array([not is_blank(cell) for cell in cells.distinct])
    if not found.any() or 2 * is_open[seen > 0].sum() < is_open.sum():
        return None
    value, people = cells.distinct[found.argmax()], is_open[found.argmax()]
    return f"nobody with {shown(value)} has been seen, and {people:,} count as waiting"


def always_come_again(cells: CellColumn, tried: Tried) -> str | None:
    """Say if appointments with one value of a column are nearly always followed by another, as missed ones are."""
    is_seen = ~np.isnan(tried.waits)
    seen, again = _count(cells, is_seen), _count(cells, is_seen & tried.came_again)
    others = (again.sum() - again) / np.maximum(seen.sum() - seen, 1)
    share = again / np.maximum(seen, 1)
    found = (share >= 0.8) & (share - others >= 0.2) & (2 * seen < seen.sum())
    found &= (share - others) * np.sqrt(seen) >= SURE * np.sqrt(others * (1 - others))
    found &= seen >= FEWEST_NEVER_SEEN
    if not found.any():
        return None
    return f"an appointment with {shown(cells.distinct[found.argmax()])} is nearly always followed by another row"


def _extremes(cells: CellColumn, tried: Tried, values: Floats, known: Bools) -> tuple[int, int, float] | None:
    """The values whose people have the most and the least, against their peers, if chance cannot explain the gap."""
    known = known & ~cells.where(is_blank)
    peers, codes, values = tried.peers[known], cells.codes[known], values[known]
    sizes = _count(cells, known)
    compared = np.flatnonzero((sizes >= FEWEST_COMPARED) & (_count(cells, ~np.isnan(tried.waits)) > 0))
    if len(compared) < 2:
        return None
    beyond = values - (np.bincount(peers, values) / np.maximum(np.bincount(peers), 1))[peers]
    means = np.bincount(codes, beyond, len(sizes)) / np.maximum(sizes, 1)
    error = np.std(beyond - means[codes]) / np.sqrt(sizes[compared])
    most, least = np.argmax(means[compared] - 2 * error), np.argmin(means[compared] + 2 * error)
    gap = float(means[compared[most]] - means[compared[least]])
    return (compared[most], compared[least], gap) if gap > SURE * np.hypot(error[most], error[least]) else None


def wait_apart(cells: CellColumn, tried: Tried) -> str | None:
    """Say if people with different values of a column wait so differently that they may be on separate lists."""
    is_seen = ~np.isnan(tried.waits)

    def mean(values: Array, code: int) -> float:
        return float(np.nanmean(values[cells.codes == code]))

    if found := _extremes(cells, tried, np.log1p(tried.waits), is_seen):
        most, least, gap = found
        lately = all(_count(cells, tried.is_recent)[[most, least]] >= FEWEST_COMPARED)
        waits = np.where(tried.is_recent | (not lately), tried.waits, np.nan)
        long, short = mean(waits, most), mean(waits, least)
        if gap >= np.log(LONGER_BY_RATIO) and long - short >= LONGER_BY_DAYS:
            return (
                f"those seen {'in the last year ' * lately}with {shown(cells.distinct[most])} waited "
                f"{plural(long, 'day')} on average, and those with {shown(cells.distinct[least])} {short:,.0f}"
            )
    if (found := _extremes(cells, tried, is_seen.astype(float), np.ones_like(is_seen))) and found[2] >= MORE_UNSEEN:
        most, least, _ = found
        return (
            f"{mean(is_seen, most):.0%} of those with {shown(cells.distinct[most])} have been seen, and "
            f"{mean(is_seen, least):.0%} of those with {shown(cells.distinct[least])}"
        )
    return None

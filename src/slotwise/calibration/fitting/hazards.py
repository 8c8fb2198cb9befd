"""The daily chance of leaving a list at each wait: counted from rows of patients, or fitted to a table's bands."""

import itertools

import numpy as np

from slotwise.calibration.fitting.census import Census, CensusPeriod
from slotwise.calibration.fitting.flows import monthly_censuses
from slotwise.calibration.fitting.list_history import A_YEAR, Departures, ListHistory
from slotwise.common.arrays import Floats, Ints
from slotwise.model.parameters import DAYS_A_MONTH
from slotwise.model.wait_profile import WaitProfile
from slotwise.workdays.calendar import days_in

AT_ONCE = 2  # days: the first band's own first part, in which urgent patients are seen
USUAL_BANDS = np.array([AT_ONCE, 14, 28, 56, 84, 126, 168, 210, 252, 308, 364, 455, 546])
MOST_BANDS = 14
HALF_LIFE = 4  # months after which a census counts half
KEEPS_ITS_SHAPE = 3  # the weight of the last list following itself, against that of all the real pairs
SMOOTHING = 0.1
MOST_CHANCE = 0.3


def days_at_risk(real: ListHistory, period: CensusPeriod, longest: Ints) -> Floats:
    """The days that the lowest class spent in each band of time waited, during a period of a record of rows."""
    lower, upper = np.append(-1, longest), np.append(longest, np.inf)

    def spent(people: Floats) -> Floats:
        """By people who have waited 0, 1, 2... days, since their referral."""
        return people @ (np.arange(len(people))[:, None].clip(lower, upper) - lower)

    first, last = (census.by_date for census in (period.first, period.later[-1]))
    assert first is not None and last is not None
    gone = sum(spent(np.bincount(waits_of_lowest(real, period, one)).astype(float)) for one in real.departures)
    return np.maximum(gone + spent(last[-1, ::-1]) - spent(first[-1, ::-1]), 0)


def waits_of_lowest(real: ListHistory, period: CensusPeriod, left: Departures) -> Ints:
    """The waits of those of the lowest class who `left` in a period."""
    then = left.on(real.days_of(period))
    return then.wait[then.priority == len(real.referred) - 1]


def _bands_to_fit(census: Census) -> Ints:
    """The census's own bands, or of very many those nearest to the usual ones. Empty bands at the top become one."""
    longest = census.longest[census.longest <= USUAL_BANDS[-1]]
    if len(longest) > MOST_BANDS:
        longest = np.unique(longest[np.abs(longest - USUAL_BANDS[:, None]).argmin(axis=1)])
    return longest[_counts(census, longest)[::-1].cumsum()[::-1][1:] > 0] if len(longest) else longest


def _counts(census: Census, longest: Ints) -> Floats:
    """The lowest class's people in these bands, each of which is one or more of the census's."""
    return np.add.reduceat(census.counts[-1], np.append(0, np.searchsorted(census.longest, longest) + 1))


def fit_to_bands(real: ListHistory, joining: float) -> WaitProfile | None:
    """The lowest class's chance of leaving, seen or not, from how the last year's bands followed one another.

    `joining` is the share of referrals that do not leave at once. Each census is aged to the next, and the chances
    are those that bring it nearest, by least squares on the square roots of the counts. None without enough bands.
    """
    from scipy.optimize import least_squares

    last = real.censuses[-1]
    alike = [one for one in monthly_censuses(real) if np.array_equal(one.longest, last.longest)]
    pairs = [(one, later) for one, later in itertools.pairwise(alike) if one.date > last.date - A_YEAR]
    pairs = [pair for pair in pairs if not real.is_excluded[real.days_of(CensusPeriod(pair[0], pair[1:]))].any()]
    if len(pairs) < 2 or not len(bands := _bands_to_fit(last)):
        return None
    ends = np.array([real.day(later.date) for _, later in [*pairs, pairs[-1]]])
    days = days_in(np.array([later.date - one.date for one, later in [*pairs, pairs[-1]]]))
    ago = days_in(np.array([last.date - later.date for _, later in pairs]))
    weights = 0.5 ** (ago / DAYS_A_MONTH / HALF_LIFE)
    weights = np.sqrt(np.append(weights, KEEPS_ITS_SHAPE * weights.sum()))
    pairs.append((last, last))  # which draws the chances toward those that keep the list's shape
    before, after = (np.array([_counts(pair[end], bands) for pair in pairs]) for end in (0, 1))
    longest = np.append(AT_ONCE, bands) if bands[0] > 2 * AT_ONCE else bands
    waits, new = np.arange(bands[-1] + 2), np.arange(days.max())
    part, band = np.searchsorted(longest, np.arange(len(waits) + days.max())), np.searchsorted(bands, waits)
    # The people of each pair by their wait at its end: first those referred during it, and then the earlier list.
    referred = joining * real.referred[-1, np.maximum(ends[:, None] - new, 0)] * (new < days[:, None])
    referred[-1] = joining * real.referred[-1, real.days_of(real.last_year)].mean() * (new < days[-1])
    ages = np.column_stack([np.broadcast_to(new, referred.shape), waits + days[:, None]])
    cells = (np.searchsorted(bands, ages) + np.arange(len(pairs))[:, None] * before.shape[1]).ravel()
    scale = SMOOTHING * np.sqrt(after.mean() * DAYS_A_MONTH)

    def errors(roots: Floats) -> Floats:
        staying = np.exp(-np.cumsum(roots[part] ** 2)) + 1e-100
        # Within a band, people are spread as they would be in a steady list.
        at_first = np.column_stack([referred, (before / np.bincount(band, staying[waits]))[:, band]])
        aged = np.bincount(cells, (at_first * staying[ages]).ravel(), after.size).reshape(after.shape)
        misses = weights[:, None] * (np.sqrt(aged + 1) - np.sqrt(after + 1))
        return np.append(misses, scale * np.diff(roots) * (longest > AT_ONCE) + scale * np.diff(roots) / 10)

    usual = np.sqrt(np.clip(referred.sum() / max(before.sum(axis=1) @ days, 1), 1e-4, MOST_CHANCE / 2))
    start = np.full(len(longest) + 1, usual)
    roots = least_squares(errors, start, bounds=(0, np.sqrt(MOST_CHANCE)), ftol=1e-4, xtol=1e-4, max_nfev=30).x
    return WaitProfile(tuple(longest.tolist()), tuple((roots**2).tolist()))

"""A clinic's public holidays, from a file or a country's code."""

import numpy as np

from slotwise.clinic.settings import Settings, is_file
from slotwise.common.arrays import Array
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.closures import read_closures
from slotwise.reading.countries import find_country
from slotwise.reading.records import Referrals
from slotwise.reading.tables.dates import LAST_DAY
from slotwise.workdays import calendar


def _years(first: calendar.Date, last: calendar.Date) -> range:
    return range(calendar.year(first), min(calendar.year(last), LAST_DAY.year) + 1)


def public_holidays(settings: Settings, first: np.datetime64, last: np.datetime64) -> Array:
    if settings.holidays is None:
        return np.array([], dtype="M8[D]")
    if is_file(settings.holidays):
        return read_closures(settings.holidays, settings.date_order, settings.encoding)
    return find_country(settings.holidays).holidays(_years(first, last))


def holiday_notes(command: str, settings: Settings, referrals: Referrals) -> list[str]:
    """On closures that the holidays given are likely to lack."""
    if settings.holidays is None:
        return []
    years, notes = _planned_years(command, settings, referrals), []
    if is_file(settings.holidays):
        listed = read_closures(settings.holidays, settings.date_order, settings.encoding)
        lacking = sorted(set(years) - set(map(calendar.year, listed)))
        cause = f"The file of {setting('holidays')} has no date in"
    else:
        country = find_country(settings.holidays)
        lacking = [year for year in years if not country.covers(year)]
        cause = f"The holidays of {country.code} are not fully known for"
        if country.needs_region:
            notes.append(
                f"{country.code} needs a region: each has holidays of its own, on which this plan is open. Give "
                f"{setting('holidays', f'{country.code}-{country.regions[0]}')} or another of "
                f"{listing(country.regions, 30)}."
            )
    if lacking:
        notes.append(f"{cause} {listing(lacking)}. Add the days on which the clinic closes with {setting('closed')}.")
    return notes


def _planned_years(command: str, settings: Settings, referrals: Referrals) -> range:
    """Those of the horizon, as far as they can be told before it is set."""
    if not len(referrals.dates):
        return _years(settings.start, settings.end) if settings.start and settings.end else range(0)
    after = referrals.period_ends.max() + calendar.ONE_DAY
    if command == "solve":
        return _years(settings.start or referrals.dates.min(), settings.end or after - calendar.ONE_DAY)
    # A history that stops a few days short of New Year is planned for from New Year.
    after = max(after, (after + 3 * calendar.ONE_DAY).astype("M8[M]").astype("M8[D]"))
    months = 12 * settings.years
    start = settings.cut or settings.start or (calendar.add_months(after, -months) if command == "backtest" else after)
    return _years(start, settings.end or calendar.add_months(start, months) - calendar.ONE_DAY)

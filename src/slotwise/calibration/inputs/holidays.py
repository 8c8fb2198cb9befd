"""A clinic's public holidays, from a file or a country's code."""

from slotwise.calibration.calendar import Holidays, day_after, years_between
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.closures import read_closures
from slotwise.reading.countries import find_country
from slotwise.reading.records import Referrals
from slotwise.settings.settings import Settings, is_file
from slotwise.workdays import calendar


def read_holidays(settings: Settings) -> Holidays:
    """Read the holidays that the settings name: a file, a country or none."""
    if settings.holidays is None:
        return Holidays()
    if is_file(settings.holidays):
        return Holidays(listed=read_closures(settings.holidays, settings.date_order, settings.encoding))
    return Holidays(country=find_country(settings.holidays))


def holiday_notes(command: str, settings: Settings, holidays: Holidays, referrals: Referrals) -> list[str]:
    """Notes on closures that the holidays given are likely to lack."""
    if settings.holidays is None:
        return []
    years, notes = _planned_years(command, settings, referrals), []
    if (country := holidays.country) is None:
        lacking = sorted(set(years) - set(map(calendar.year, holidays.listed)))
        cause = f"The file of {setting('holidays')} has no date in"
    else:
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
    """The calendar years of the horizon, as far as they can be told before it is set."""
    if not len(referrals.dates):
        return years_between(settings.start, settings.end) if settings.start and settings.end else range(0)
    if command == "solve":
        return years_between(settings.start or referrals.dates.min(), settings.end or referrals.period_ends.max())
    after = day_after(referrals)
    months = 12 * settings.years
    start = settings.cut or settings.start or (calendar.add_months(after, -months) if command == "backtest" else after)
    return years_between(start, settings.end or calendar.add_months(start, months) - calendar.ONE_DAY)

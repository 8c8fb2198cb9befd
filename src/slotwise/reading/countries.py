"""The days on which a country's clinics close, from the `holidays` package."""

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from slotwise.common.arrays import Array
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting

# The package's default is the days that every employer must give. Public clinics keep these instead.
CLINIC_CATEGORIES = {
    "HK": ("optional",),  # the general holidays, with Good Friday
    "MO": ("public", "government", "optional"),
    "JP": ("public", "bank"),  # the days around New Year
    "SE": ("public", "de_facto"),  # the eves of Midsummer, Christmas and New Year
    "TH": ("public", "government"),
    "AE": ("public", "government"),
}
USUAL_YEAR = 2025


@dataclass(frozen=True)
class Country:
    """A country, and perhaps one of its regions, whose public holidays are known."""

    code: str
    region: str | None
    regions: tuple[str, ...]

    def holidays(self, years: range) -> Array:
        """Its public holidays in those years."""
        return np.array(sorted(day for year in years for day in _year(self, year)[0]), dtype="M8[D]")

    def covers(self, year: int) -> bool:
        """Whether all of a year's holidays are known.

        Past the end of its lunar tables, the package leaves those holidays out without a word.
        """
        days, complete = _year(self, year)
        return complete and (year <= USUAL_YEAR or len(days) >= 0.7 * len(_year(self, USUAL_YEAR)[0]))

    @property
    def needs_region(self) -> bool:
        """Whether every one of its regions closes on days that the country's own list lacks."""
        if self.region or not self.regions:
            return False
        national = _year(self, USUAL_YEAR)[0]
        regional = (_year(Country(self.code, region, self.regions), USUAL_YEAR)[0] for region in self.regions)
        return all(days - national for days in regional)


@cache
def _year(country: Country, year: int) -> tuple[frozenset[Any], bool]:
    """The holidays, and whether the package vouches for them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        import holidays

        offered = _supported(country.code).supported_categories
        categories = [name for name in CLINIC_CATEGORIES.get(country.code, ()) if name in offered] or None
        found = holidays.country_holidays(country.code, country.region, year, categories=categories)
    doubted = any(warning.category is UserWarning for warning in caught)
    return frozenset(found), found.start_year <= year <= found.end_year and not doubted


@cache
def _supported(code: str) -> Any:
    """The package's calendar for a country, if it has one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import holidays

        return holidays.country_holidays(code) if code in holidays.list_supported_countries() else None


def find_country(code: str) -> Country:
    """Look up a country, or a country and region, by a code such as HK or GB-SCT."""
    name, _, region = code.upper().replace("_", "-").partition("-")
    calendar = _supported(name)
    if calendar is None:
        raise SlotwiseError(
            f"{setting('holidays')}: '{code}' is neither a file nor a country code such as HK or GB-ENG."
        )
    regions = {known.upper(): known for known in calendar.subdivisions}
    if region and region not in regions:
        raise SlotwiseError(
            f"{setting('holidays')}: {name} has no region '{region}'. It has: {listing(regions, 60) or 'none'}."
        )
    return Country(calendar.country, regions.get(region), tuple(regions.values()))

"""A clinic's public holidays, from a file or a country's code."""

import numpy as np

from slotwise.clinic.settings import Settings, is_file
from slotwise.common.arrays import Array
from slotwise.reading.closures import country_holidays, read_closures
from slotwise.reading.tables.dates import LAST_DAY
from slotwise.workdays import calendar


def public_holidays(settings: Settings, first: np.datetime64, last: np.datetime64) -> Array:
    if settings.holidays is None:
        return np.array([], dtype="M8[D]")
    if is_file(settings.holidays):
        return read_closures(settings.holidays, settings.date_order, settings.encoding)
    return country_holidays(settings.holidays, range(calendar.year(first), min(calendar.year(last), LAST_DAY.year) + 1))

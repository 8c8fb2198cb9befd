"""The days that `plan` and `size` look ahead to."""

import numpy as np

from slotwise.calibration.calendar import day_after
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting
from slotwise.core.targets import Wait
from slotwise.reading.rosters import RosterFile
from slotwise.settings.settings import Settings
from slotwise.workdays import calendar
from slotwise.workdays.horizon import Horizon


def _horizon_of(inputs: Inputs, current: RosterFile) -> Horizon:
    """The days of the plan in force, unless a budget is given that began before them."""
    settings, start = inputs.settings, current.dates[0]
    if settings.capacity is not None and settings.start is None and settings.capacity != current.regular.sum():
        raise SlotwiseError(
            f"{current.source} has {current.regular.sum():,.0f} regular slots from {start}, not {settings.capacity:,}. "
            f"Give the {setting('start')} of the year that {setting('capacity')} is for."
        )
    sessions = inputs.slots.current_sessions
    if sessions:  # their runs are counted over the whole year, which that file always covers
        start = min(start, sessions.dates.min())
    if settings.start and (sessions or settings.capacity is not None):
        start = calendar.day(settings.start)
    elif settings.today and start - 7 * calendar.ONE_DAY <= calendar.day(settings.today) < start:
        start = calendar.day(settings.today)  # the year began with closed days
    end = calendar.to_month_end(current.dates[-1], settings.workdays)
    return inputs.calendar.between(start, calendar.day(settings.end or end))


def years_in(horizon: Horizon) -> float:
    """A horizon's length in years, which is exactly 1 for twelve months."""
    whole_year = calendar.add_months(horizon.start, 12) - calendar.ONE_DAY == horizon.end
    return 1 if whole_year else horizon.calendar_days / 365


def coming_horizon(inputs: Inputs) -> Horizon:
    """The dates to plan for: as set, or else those of the plan in force, or else the twelve months after the history.

    A roster that starts later or ends sooner cuts those twelve months to its own dates.
    """
    settings, referrals, roster = inputs.settings, inputs.demand.referrals, inputs.slots.roster
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to forecast from.")
    start = day_after(referrals)
    if inputs.slots.current and settings.roster is None:
        return _horizon_of(inputs, inputs.slots.current.roster)
    if roster is not None:
        start = roster.dates[0] if settings.today else max(start, roster.dates[0])
    elif settings.today and not settings.start:
        raise SlotwiseError(f"{setting('today')} needs the {setting('start')} of the year that the slots are for.")
    start = calendar.day(settings.start or start)
    end = calendar.add_months(start, 12) - calendar.ONE_DAY
    if roster is not None and start <= roster.dates[-1]:
        end = min(end, roster.dates[-1])
    return inputs.calendar.between(start, calendar.day(settings.end or end))


USUAL_NOTICE = "6w"


def first_change(settings: Settings, today: np.datetime64, year: Horizon) -> np.datetime64:
    """The first date that may change, after the notice. A plan in force needs notice even if none was asked for."""
    in_force = settings.current is not None or settings.review is not None
    return Wait.parse(settings.notice or (USUAL_NOTICE if in_force else "0d")).last_day(today, year.working)

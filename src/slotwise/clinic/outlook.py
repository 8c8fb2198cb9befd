"""From a clinic's history to sampled futures: what `plan`, `backtest` and `size` share."""

from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from slotwise.clinic.inputs import Inputs
from slotwise.clinic.opening import Opening, public_holidays
from slotwise.clinic.outcome import Outcome, compare, estimate, futures_of
from slotwise.clinic.patients import LONG_GAP_DAYS, missing_note, waiting_patients, with_absent_periods
from slotwise.core.errors import SlotwiseError
from slotwise.core.problem import Floats, Ints, Roster
from slotwise.io.closures import date_range
from slotwise.io.referrals import Referrals
from slotwise.io.text import listing, plural
from slotwise.planning.forecast import Forecast, ForecastOptions, fit_forecast
from slotwise.planning.futures import Futures
from slotwise.planning.history import History
from slotwise.scenarios import calendar
from slotwise.scenarios.generators import stream

MAX_FUTURE_CELLS = 30_000_000  # futures x classes x days


def _mark_gaps(history: History, referrals: Referrals, notes: list[str]) -> None:
    """Days without a row had no referrals, unless there are too many in a row for that to be likely."""
    listed = np.unique(referrals.dates)
    daily_mean = np.nansum(history.counts) / len(history.dates)
    for before, after in zip(listed, listed[1:], strict=False):
        days = (after - before).astype(int) - 1
        if days >= LONG_GAP_DAYS and days * daily_mean >= 15:
            history.counts[:, (history.dates > before) & (history.dates < after)] = np.nan
            notes.append(f"There are no rows between {before} and {after}; that gap counts as missing, not zero.")


def history_of(inputs: Inputs, referrals: Referrals, end: np.datetime64, notes: list[str]) -> History:
    settings, week = inputs.settings, np.array(calendar.weekmask(inputs.settings.workdays))
    notes += missing_note(referrals, "are left out of the forecast")
    referrals = with_absent_periods(referrals)
    if len(absent := np.unique(referrals.dates[referrals.rows == 0])):
        notes.append(f"There is no row for the {referrals.interval} of {listing(absent, 5)}; it counts as missing.")
    dates = calendar.every_day(referrals.dates.min(), end)
    first = (referrals.dates - dates[0]).astype(int)
    length = (referrals.period_ends - referrals.dates).astype(int) + 1
    entry = np.repeat(np.arange(len(first)), length)
    day = first[entry] + np.arange(len(entry)) - np.repeat(np.cumsum(length) - length, length)
    share = week[calendar.weekday(dates[day])] | (referrals.interval == "day")
    excluded = np.isin(dates, np.concatenate([dates[:0], *map(date_range, settings.exclude)]))
    values = np.where(np.bincount(entry, excluded[day]) > 0, np.nan, referrals.counts / np.bincount(entry, share))
    counts = np.zeros((len(inputs.weights), len(dates)))
    np.add.at(counts, (referrals.priorities(inputs.classes)[entry], day), values[entry] * share)
    counts[:, excluded] = np.nan
    holidays = public_holidays(settings, dates[0], calendar.add_months(end, 240))
    history = History(dates, counts, referrals.interval == "day", week, holidays)
    if history.daily:
        _mark_gaps(history, referrals, notes)
    return history


@dataclass(frozen=True)
class Outlook:
    inputs: Inputs
    opening: Opening
    history: History
    forecast: Forecast
    backlog: pd.DataFrame

    def _futures(self, purpose: str) -> Futures:
        settings, waiting = self.inputs.settings, futures_of(self.inputs, self.opening, self.backlog)
        drawn = self.forecast.sample(stream(settings.seed, purpose), settings.futures)
        counts = np.concatenate([np.repeat(waiting.counts, settings.futures, axis=0), drawn], axis=2)
        return replace(waiting, counts=counts, referred=np.append(waiting.referred, self.forecast.dates))

    @cached_property
    def planning(self) -> Futures:
        return self._futures("planning")

    @cached_property
    def scoring(self) -> Futures:
        """Fresh futures: no plan has seen them."""
        return self._futures("scoring")

    @property
    def slots_needed(self) -> int:
        """For the expected referrals and their rebookings, so that the list stays steady."""
        return round(self.forecast.expected.sum() / self.planning.attrition.cleared_per_slot)

    @cached_property
    def months(self) -> pd.DataFrame:
        """Referrals by month: the history's whole months, then the forecast with its 80% interval."""
        history, dates = self.history, self.forecast.dates
        months, starts = np.unique(dates.astype("M8[M]"), return_index=True)
        drawn = np.add.reduceat(self.scoring.counts[:, :, -len(dates) :].sum(axis=1), starts, axis=1)
        ahead = estimate("forecast", drawn) | {"forecast": np.add.reduceat(self.forecast.expected, starts)}
        past = pd.DataFrame(dict(zip(("month", "history"), history.whole_months(), strict=True)))
        future = pd.DataFrame({"month": months, "days": np.diff(starts, append=len(dates)), **ahead})
        return past.merge(future, how="outer").round(dict.fromkeys(("history", *ahead), 1))

    def details(self) -> dict[str, Any]:
        forecast, settings = self.forecast, self.inputs.settings
        totals = self.scoring.counts[:, :, -len(forecast.dates) :].sum(axis=(1, 2))
        return {
            "method": "growth" if settings.growth is not None else settings.forecast,
            "history_months": len(self.history.monthly().counts),
            **{name: round(float(value), 1) for name, value in estimate("total", totals).items()},
            "total": round(float(forecast.expected.sum()), 1),
            **{
                name: round(float(getattr(forecast, name)), 4)
                for name in ("trend", "year_noise", "month_noise", "day_noise")
            },
            "monthly_indices": _named(calendar.MONTHS, forecast.monthly_indices),
            "weekday_indices": _named(calendar.WEEKDAYS, forecast.weekday_indices),
            "class_mix": _named(self.inputs.classes.names, forecast.mix),
            "line": forecast.line and asdict(forecast.line),
            "assumptions": list(forecast.assumptions),
        }

    def outcome(self, roster: Roster, plans: dict[str, Ints], came: pd.DataFrame | None = None) -> Outcome:
        """Scored on fresh futures, or on the patients who `came`."""
        inputs, opening = self.inputs, self.opening
        if came is None:
            futures, demand = self.scoring, opening.by_day(self.forecast.dates, self.forecast.expected)
        else:
            futures, demand = (
                futures_of(inputs, opening, came),
                opening.by_day(came.referral_date[came.origin != "backlog"]),
            )
        outcome = compare(inputs, opening, roster, futures, plans, "plan", demand, len(self.backlog))
        outcome.details["forecast"], outcome.extras["forecast"] = self.details(), self.months
        return outcome


def _named(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return dict(zip(names, values.round(4).tolist(), strict=True))


def before(referrals: Referrals, start: np.datetime64) -> Referrals:
    past = referrals.select(referrals.period_ends < start)
    if not len(past.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals before {start} to forecast from.")
    return past


def look_ahead(inputs: Inputs, opening: Opening) -> Outlook:
    """Only what came before the horizon is used."""
    settings, referrals = inputs.settings, inputs.referrals
    past, dates = before(referrals, opening.start), calendar.every_day(opening.start, opening.end)
    if inputs.command != "backtest" and (later := np.nansum(referrals.counts) - np.nansum(past.counts)):
        inputs.notes.append(
            f"{plural(later, 'referral')} from {opening.start} on are not used; `solve` plans for known ones."
        )
    backlog = waiting_patients(inputs, opening)
    if settings.futures * len(inputs.weights) * (len(dates) + backlog.referral_date.nunique()) > MAX_FUTURE_CELLS:
        raise SlotwiseError(
            f"Futures x classes x days is over the limit of {MAX_FUTURE_CELLS:,}. Lower --futures "
            "or shorten the horizon."
        )
    history = history_of(inputs, past, past.period_ends.max(), inputs.notes)
    options = ForecastOptions(**{field.name: getattr(settings, field.name) for field in fields(ForecastOptions)})
    forecast = fit_forecast(history, dates, options)
    inputs.notes.extend(forecast.assumptions)
    return Outlook(inputs, opening, history, forecast, backlog)


def coming_horizon(inputs: Inputs) -> tuple[np.datetime64, np.datetime64]:
    """As set; else the twelve months after the history, or as many of them as the roster has."""
    settings, referrals, roster = inputs.settings, inputs.referrals, inputs.roster
    if not len(referrals.dates):
        raise SlotwiseError(f"{referrals.source} has no referrals to forecast from.")
    start = referrals.period_ends.max() + calendar.ONE_DAY
    # A history that stops just short of a month's end, as at a weekend, is taken to reach it.
    start = max(start, (start + 3 * calendar.ONE_DAY).astype("M8[M]").astype("M8[D]"))
    if roster is not None:
        start = roster.dates[0] if settings.today else max(start, roster.dates[0])
    elif settings.today and not settings.start:
        raise SlotwiseError("--today needs the --start of the year that --capacity is for.")
    start = calendar.day(settings.start or start)
    end = calendar.add_months(start, 12) - calendar.ONE_DAY
    if roster is not None and start <= roster.dates[-1]:
        end = min(end, roster.dates[-1])
    return start, calendar.day(settings.end or end)

"""How forecasts made at earlier dates, from what was known then, compare with what followed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from slotwise.calibration.fitting.census import Census, CensusPeriod
from slotwise.calibration.fitting.checks import Check, checks_of, last_day_checks
from slotwise.calibration.fitting.list_history import LEAST_CENSUSES, ListHistory, ListTrajectory
from slotwise.calibration.fitting.queue_fit import ASSUMED, QueueFits
from slotwise.calibration.fitting.replay import replay_of
from slotwise.calibration.fitting.returns import follow_up_check
from slotwise.common.arrays import Array
from slotwise.model.demand import Forecast, Reconciliation
from slotwise.model.parameters import DAYS_A_MONTH, ParameterUncertainty, QueueParameters
from slotwise.reading.records import FollowUpRecord
from slotwise.workdays.calendar import ONE_DAY

Grade = Literal["good", "rough", "poor", "untested"]
Cause = Literal["referrals", "slots", "removals", "order", "returns"]
# A year's referrals from a date, as forecast from those before it; None if there are too few.
ReferralSampler = Callable[[np.datetime64], "ForeseenReferrals | None"]
YEAR_LONG_DAYS, QUARTER_DAYS = 330, 91
MONTHS_BACK, YEARS_TESTED = (18, 24, 30, 36), 3
LEAST_DAYS_KNOWN = 150  # before a test; the older ones need a year
SLIGHT = 0.1  # of the referrals: a miss in a flow that a class which goes first would not feel
MOST_EXCLUDED = 7  # days of a test
FEWEST_IN_A_YEAR, FEWEST_IN_LESS = 10, 30  # patients from whom a class's wait is judged


@dataclass(frozen=True)
class ForeseenReferrals:
    """A year's forecast of referrals, and a few sample paths whose mean is that forecast."""

    forecast: Forecast
    paths: Array  # by classes by days

    def under(self, change: Reconciliation | None) -> "ForeseenReferrals":
        """The same referrals after a reconciliation, if there is one."""
        if change is None:
            return self
        forecast = change.applied_to(self.forecast)
        factors = forecast.expected / np.maximum(self.forecast.expected, 1e-9)
        return ForeseenReferrals(forecast, self.paths * factors.astype(np.float32))


@dataclass(frozen=True)
class Hindcast:
    """A forecast made at an earlier date from what was known then, with what followed and the checks on it."""

    period: CensusPeriod
    wait: int  # days; the shares are of the list under it
    real: ListTrajectory
    forecast: ListTrajectory
    checks: tuple[Check, ...]

    @property
    def is_year_long(self) -> bool:
        """Whether it covers a whole year."""
        return self.period.days >= YEAR_LONG_DAYS

    def removed(self, trajectory: ListTrajectory) -> float:
        """The people who left unseen over its period, in a real or forecast trajectory."""
        return self.period.first.size + trajectory.referred - trajectory.seen - trajectory.sizes[-1]


@dataclass(frozen=True)
class DecidingCheck:
    """A check that counts toward the grade, with the hindcast that it is from."""

    check: Check
    hindcast: Hindcast


@dataclass(frozen=True)
class Verdict:
    """The grade that a model earns from its hindcasts, and the likely cause if it is not good."""

    grade: Grade
    hindcasts: tuple[Hindcast, ...]  # the latest first
    findings: tuple[DecidingCheck, ...]  # the one that counts for each thing checked, the worst first
    cause: Cause | None  # of the worst, if that is not good

    @property
    def follow_up_errors(self) -> list[float]:
        """The errors in the number of follow-ups, in the whole years tested."""
        years = (hindcast for hindcast in self.hindcasts if hindcast.is_year_long)
        return [check.error for hindcast in years for check in hindcast.checks if check.measure == "follow_ups"]

    def with_follow_ups(self, record: FollowUpRecord) -> "Verdict":
        """The verdict with follow-ups tested too.

        They are forecast from the first visits that each test foresaw, and can only lower the grade.
        """
        hindcasts = []
        for one in self.hindcasts:
            check = follow_up_check(record, one.period.dates[0], one.period.dates[-1], one.forecast.seen)
            hindcasts.append(replace(one, checks=(*one.checks, check)) if check else one)
        tested = replace(self, hindcasts=tuple(hindcasts), findings=_findings(hindcasts))
        worst = tested.findings[0].check if tested.findings else None
        if worst is None or worst.measure != "follow_ups" or worst.grade == "good":
            return tested
        is_untested = self.grade == "untested" and worst.grade != "poor"
        return replace(tested, grade="untested" if is_untested else worst.grade, cause="returns")

    def widened(self, uncertainty: ParameterUncertainty, real: ListHistory) -> ParameterUncertainty:
        """The uncertainty, widened after a poor verdict as if nothing were known, besides what was measured.

        A table's removals stand for all that its flows leave unexplained. In rows, that goes on the referrals.
        """
        if self.grade != "poor":
            return uncertainty
        missed, is_table = np.zeros(len(real.referred)), real.visits is None
        for check in (found.check for found in self.findings if found.check.measure == "wait"):
            missed[check.priority] = check.error if self.cause == "order" and check.strain > 1 else 0
        return ParameterUncertainty(
            removal=round(float(np.hypot(uncertainty.removal, ASSUMED.removal)), 4),
            out_of_turn=round(float(np.hypot(uncertainty.out_of_turn, ASSUMED.out_of_turn)), 4),
            slots=round(float(np.hypot(uncertainty.slots, ASSUMED.slots)), 4),
            lead_days=tuple(np.hypot(uncertainty.lead_days or 0, missed).round(1).tolist()),
            referrals=0 if is_table else ASSUMED.slots,
        )


def _nearest(real: ListHistory, days_back: float) -> Census:
    wanted = real.censuses[-1].date - round(days_back) * ONE_DAY
    return min(real.censuses[:-1], key=lambda census: abs(census.date - wanted))


def periods_to_test(models: QueueFits) -> list[CensusPeriod]:
    """The periods to hindcast: the last quarter and up to three whole years, or the second half of a short record."""
    real = models.real
    typical = models.on(real.censuses[-1].date).baseline.typical

    def usable(firsts: list[Census], days_known: int) -> list[CensusPeriod]:
        enough = [first for first in firsts if first in real.censuses[LEAST_CENSUSES - 1 :]]
        known = [first for first in enough if typical[: real.day(first.date) + 1].sum() >= days_known]
        return [
            one for one in map(real.year_after, known) if real.is_excluded[real.days_of(one)].sum() <= MOST_EXCLUDED
        ]

    older = [_nearest(real, months * DAYS_A_MONTH) for months in MONTHS_BACK]
    years = usable([real.last_year.first], LEAST_DAYS_KNOWN) + usable(older, YEAR_LONG_DAYS)
    years = years or usable([_nearest(real, typical.sum() / 2)], QUARTER_DAYS)
    found = usable([_nearest(real, QUARTER_DAYS)], LEAST_DAYS_KNOWN) + list(dict.fromkeys(years))[:YEARS_TESTED]
    return list(dict.fromkeys(found))


def _checks(real: ListHistory, period: CensusPeriod, wait: int, modelled: ListTrajectory) -> tuple[Check, ...]:
    earlier = real.until(period.first.date).last_quarter
    went, before = (real.trajectory(one, np.array([wait])) for one in (period, earlier))
    compared = went, modelled, before, period.days
    if real.visits is None:  # a table does not show how long those seen had waited
        return checks_of(*compared, fewest_patients=np.inf) + last_day_checks(*compared)
    if period.days >= YEAR_LONG_DAYS:
        return checks_of(*compared, FEWEST_IN_A_YEAR)
    return checks_of(*compared, FEWEST_IN_LESS) + last_day_checks(*compared)


def _hindcast(models: QueueFits, period: CensusPeriod, wait: int, referrals: ReferralSampler) -> Hindcast | None:
    real, waits = models.real, np.array([period.nearest_wait(wait)])
    if (coming := referrals(period.first.date + ONE_DAY)) is None:
        return None
    model = models.looking_ahead(period.first.date, coming.forecast)
    arrivals = coming.under(model.reconciliation).paths
    paths = replace(real.known_paths(period, model.backlog, model.parameters), arrivals=arrivals[:, :, : period.days])
    forecast = real.modelled(period, paths, model.steady_slots(real, real.days_of(period)), waits)
    return Hindcast(
        period, int(waits[0]), real.trajectory(period, waits), forecast, _checks(real, period, waits[0], forecast)
    )


def _findings(hindcasts: list[Hindcast]) -> tuple[DecidingCheck, ...]:
    """The worst of each thing checked, but one old year in three is forgiven."""
    everything = [DecidingCheck(check, hindcast) for hindcast in hindcasts for check in hindcast.checks]
    old = [hindcast for hindcast in hindcasts if hindcast.is_year_long][1:]
    found = []
    for subject in dict.fromkeys(one.check.subject for one in everything):
        own = sorted((one for one in everything if one.check.subject == subject), key=lambda one: -one.check.strain)
        is_forgiven = len(old) > 1 and len(own) > 1 and any(own[0].hindcast is hindcast for hindcast in old)
        found.append(own[1] if is_forgiven else own[0])
    return tuple(sorted(found, key=lambda one: -one.check.strain))


def _cause(models: QueueFits, worst: DecidingCheck) -> Cause:
    """The likely cause of the worst miss.

    It is the order of booking if the real flows do not mend the miss; otherwise the flow that was furthest out.
    """
    real, hindcast = models.real, worst.hindcast
    period, model = hindcast.period, models.on(hindcast.period.first.date)
    replayed = _checks(real, period, hindcast.wait, replay_of(models, period, hindcast.wait).modelled)
    size, own = replayed[0], next(check for check in replayed if check.subject == worst.check.subject)
    is_mended = own.strain <= max(1, worst.check.strain / 2)
    if model.excess and models.on(period.later[-1].date).excess:
        return "referrals" if is_mended else "order"
    if size.strain <= 1 and not is_mended:
        return "order"
    removals = QueueParameters(removal=model.parameters.removal, early_removal=model.parameters.early_removal)
    by_arithmetic = real.replay(period, model.backlog, removals)
    people: dict[Cause, float] = {
        "referrals": hindcast.real.referred - hindcast.forecast.referred,
        "slots": hindcast.real.seen - hindcast.forecast.seen,
        "removals": hindcast.real.sizes[-1] - by_arithmetic.sizes[-1],
    }
    cause, m = max(people, key=lambda cause: abs(people[cause])), worst.check.priority
    is_slight = abs(people[cause]) < SLIGHT * hindcast.real.referred
    return "order" if is_slight and m is not None and model.goes_first(m) else cause


def verdict_on(models: QueueFits, periods: list[CensusPeriod], wait: int, referrals: ReferralSampler) -> Verdict:
    """Hindcast each period, and grade the model by the worst check.

    Less than a year can fail a model, but not pass it. Nor has any year tested a new level of slots.
    """
    made = [hindcast for period in periods if (hindcast := _hindcast(models, period, wait, referrals))]
    findings = _findings(made)
    worst = findings[0].check.grade if findings else "good"
    today = models.on(models.real.censuses[-1].date)
    is_unsettled = (today.baseline.change or today.baseline.latest) and not today.excess
    grade: Grade = "rough" if worst == "good" and is_unsettled else worst
    if grade != "poor" and not any(hindcast.is_year_long for hindcast in made):
        grade = "untested"
    return Verdict(grade, tuple(made), findings, None if worst == "good" else _cause(models, findings[0]))

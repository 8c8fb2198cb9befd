"""A clinic as its record shows it on any date, and how far that has held from year to year."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from slotwise.calibration.fitting.baseline_capacity import BaselineCapacity, baseline_capacity, yearly_changes
from slotwise.calibration.fitting.booking_order import shows_waits, with_booking_order
from slotwise.calibration.fitting.class_waits import (
    changed_a_year_ago,
    lately_changed,
    with_a_queue,
    with_excess_capacity,
)
from slotwise.calibration.fitting.common_level import WITH_SEASONS, common_level, referrals_level
from slotwise.calibration.fitting.excess_capacity import (
    CLEARLY_WORSE,
    ExcessCapacity,
    excess_since,
    fit_with_excess,
    is_confirmed,
    steady_slots_by_day,
)
from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.list_history import LEAST_CENSUSES, ListHistory
from slotwise.calibration.fitting.rates import SMALL_LIST, before_a_clean_up, fit_removal
from slotwise.calibration.fitting.reconciliation import RECENT, reconciled
from slotwise.calibration.fitting.removals import early_removal, leaving_profile
from slotwise.common.arrays import Floats
from slotwise.model.demand import Forecast, Reconciliation
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.workdays.calendar import ONE_DAY

YEARS_COMPARED = 3
MOST_REMOVAL_NOISE = 0.05
MOSTLY_NOTICE = 0.75  # of the lowest class's wait
# With a single year there is no change from year to year to measure.
ASSUMED = ParameterUncertainty(removal=0.02, out_of_turn=0.15, slots=0.05)


@dataclass(frozen=True)
class QueueFit:
    """The queue as fitted to a record up to one date: its parameters, its slots, and any slots to spare."""

    known: ListHistory  # the record that it was fitted to
    parameters: QueueParameters
    baseline: BaselineCapacity
    excess: ExcessCapacity | None
    may_have_excess: bool = False  # it is taken for a queue, but lead times would explain it about as well
    clean_up: np.datetime64 | None = None  # a mass removal began then, so the rates are those before it
    reconciliation: Reconciliation | None = None  # once it has been held against a forecast of referrals
    unreconciled: QueueParameters | None = None  # the parameters as measured, if a reconciliation changed them

    @cached_property
    def flows(self) -> Flows:
        """The record's flows on typical days."""
        return Flows.of(self.known, self.baseline.typical)

    @property
    def seen(self) -> float:
        """The patients seen in a year, at the baseline rate."""
        return self.baseline.a_year(self.known.seen)

    @property
    def slots_for_each_filled(self) -> float:
        """The slots that the clinic has for each one that it fills."""
        return self.excess.ratio if self.excess else 1

    @property
    def backlog(self) -> Floats:
        """The list on the morning after its last census, by class and referral date."""
        return self.known.backlog(self.known.censuses[-1], self.parameters)

    def steady_slots(self, real: ListHistory, days: slice) -> Floats:
        """The slots that it expects on later days of the same list."""
        return real.is_open[days] * self.baseline.rate(self.known) * self.slots_for_each_filled

    def goes_first(self, m: int) -> bool:
        """Whether that class does not queue with the lowest."""
        shares = self.parameters.queue_shares
        return m < len(self.known.referred) - 1 and not (shares and shares[m])

    def within_bounds(self, uncertainty: ParameterUncertainty) -> ParameterUncertainty:
        """The uncertainty, limited so that removals stay positive where every referral is known."""
        most = np.inf if self.known.visits is None else max(self.parameters.removal, 0) / 2
        return replace(uncertainty, removal=round(min(uncertainty.removal, most), 4))


def _fit(known: ListHistory, notice_days: float) -> QueueFit:
    """Fit the queue to a record.

    Waits are those of the days counted, or of the last quarter if practice has changed.
    """
    baseline, usual = baseline_capacity(known), before_a_clean_up(known)
    early = early_removal(usual)
    parameters = QueueParameters(
        removal=fit_removal(usual, early), early_removal=early, leaving=leaving_profile(usual, has_early=early > 0)
    )
    clean_up = None if usual is known else usual.censuses[-1].date + ONE_DAY
    period, quarter = known.since(known.start + baseline.since - 2), known.last_quarter
    changed, candidate = lately_changed(known, period), fit_with_excess(known, baseline)
    is_unsettled = candidate is not None and bool(candidate.error < (1 if known.visits else CLEARLY_WORSE))
    is_notice = is_unsettled and notice_days > 0 and notice_days >= MOSTLY_NOTICE * known.trajectory(period).waits[-1]
    excess = candidate.excess if candidate and (is_notice or is_confirmed(known, candidate)) else None
    lately = excess_since(known, baseline, known.days_of(quarter).start) if changed.any() else None
    if changed[-1] and excess and not excess.has_no_queue:
        # A queue that comes and goes with the seasons is no change of practice, unless it is newly gone.
        changed[-1] = lately is not None and lately.has_no_queue and not changed_a_year_ago(known)[-1]
    if changed.any():
        excess = lately or excess
    if changed.any() if excess else changed[:-1].any():  # the lowest class's wait changes with any queue
        period = quarter
    if excess:
        slots = steady_slots_by_day(known, baseline, excess.ratio)[known.days_of(period)]
        return QueueFit(
            known, with_excess_capacity(known, period, parameters, slots), baseline, excess, clean_up=clean_up
        )
    parameters = with_booking_order(usual, with_a_queue(known, period, parameters, changed))
    baseline = replace(baseline, level=common_level(known, baseline))
    return QueueFit(known, parameters, baseline, None, is_unsettled, clean_up)


def _noise(yearly: list[float], assumed: float) -> float:
    changes = np.diff(yearly)
    known = changes[np.isfinite(changes)]
    return round(float(np.sqrt(np.mean(known**2))), 4) if len(known) else assumed


def _removal_noise(models: list[QueueFit]) -> float:
    """How far the removal rate has moved between these yearly fits, of which the latest is the first.

    Early removals are held at their latest share. If the number removed has been steadier than the rate, that counts.
    """
    latest = models[0]
    if latest.known.visits is not None and not any(one.parameters.early_removal for one in models):
        return _noise([one.parameters.removal for one in models], ASSUMED.removal)
    years = [year for one in models if len((year := Flows.of(one.known).last(12)).months)]
    early = latest.parameters.early_removal
    removed = np.array([(year.removed - early * year.referred).sum() / year.months.sum() for year in years])
    sizes = np.maximum([year.mean_size for year in years], SMALL_LIST)
    by_rate, by_number = (_noise((removed / each).tolist(), ASSUMED.removal) for each in (sizes, sizes[:1]))
    return min(by_rate, by_number, MOST_REMOVAL_NOISE)


def _slots_noise(model: QueueFit) -> float:
    """The standard deviation of next year's slots, as a share, beyond what moves with the referrals."""
    if model.excess:  # the number seen says nothing of the slots
        return ASSUMED.slots
    seen, referred = yearly_changes(model.known, model.baseline, YEARS_COMPARED).T
    added = max(np.sum((seen - referred) ** 2 - referred**2), 0)
    noise = np.sqrt((added + ASSUMED.slots**2) / (len(seen) + 1))  # what is assumed weighs as much as a year
    return round(float(max(noise, model.baseline.recent_fall)), 4)


class QueueFits:
    """The fits of one list at any of its censuses' dates, each made once from the record up to then."""

    def __init__(self, real: ListHistory, notice_days: float = 0) -> None:
        """The notice that the user gives for the lowest class decides, where the record leaves open if it queues."""
        self.real = real
        self._known = cache(real.until)
        self._model = cache(lambda date: _fit(self._known(date), notice_days))

    def on(self, date: np.datetime64) -> QueueFit:
        """The fit to the record as it stood on a date."""
        return self._model(date)

    def _years_back(self, date: np.datetime64) -> list[np.datetime64]:
        dates = [date]
        while len(dates) <= YEARS_COMPARED:
            earlier = self._known(dates[-1]).last_year.first.date
            if len(self._known(earlier).censuses) < 2 * LEAST_CENSUSES:
                break
            dates.append(earlier)
        return dates

    def looking_ahead(self, date: np.datetime64, forecast: Forecast) -> QueueFit:
        """The fit on a date, with its removals and the coming year's `forecast` of referrals made to agree with it.

        With slots to spare the list follows its referrals, and there is no imbalance to weigh.
        """
        model = self.on(date)
        flows, parameters = model.flows, model.parameters
        if model.excess or not (flows.last(RECENT).are_enough and model.baseline.is_known):
            return model
        base = Reconciliation(date)
        if flows.months.sum() < WITH_SEASONS - 1:
            # The forecast is then last year again. Swings that the number seen shared did not move the list, and a
            # change of level is no season.
            level = referrals_level(model.known, model.baseline)
            base = Reconciliation(date, level, seasons=round(1 - flows.unsteadiness**2, 2) * (level == 1))
        waiting = model.known.censuses[-1].size
        change, removal = reconciled(flows, forecast, parameters, waiting, model.seen / 12, base)
        reconciled_parameters = replace(parameters, removal=removal)
        return replace(model, parameters=reconciled_parameters, reconciliation=change, unreconciled=parameters)

    def uncertainty(self, date: np.datetime64) -> ParameterUncertainty:
        """The parameters' uncertainty on a date, from how much the fits of earlier years differed."""
        latest, *_ = models = [self.on(earlier) for earlier in self._years_back(date)]
        out_of_turn = [one.parameters.out_of_turn if shows_waits(one.known) else np.nan for one in models]
        lead_days = [
            _noise([one.parameters.lead(m).days or np.nan for one in models], 0) if lead else 0
            for m, lead in enumerate(latest.parameters.leads)
        ]
        return ParameterUncertainty(
            removal=_removal_noise(models),
            out_of_turn=0 if latest.excess else _noise(out_of_turn, ASSUMED.out_of_turn),
            slots=_slots_noise(latest),
            lead_days=tuple(lead_days),
        )

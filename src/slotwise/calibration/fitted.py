"""A clinic as its own export shows it: today's list, its slots and queue parameters, and the verdict on them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slotwise.calibration.activity import ExportHistory
from slotwise.calibration.demand import Demand
from slotwise.calibration.fitting.activity_noise import with_activity_noise
from slotwise.calibration.fitting.booking_order import seen_soonest, shows_waits
from slotwise.calibration.fitting.flows import Flows
from slotwise.calibration.fitting.queue_fit import QueueFit, QueueFits
from slotwise.calibration.fitting.replay import Replay, replay_of, usually_held_back
from slotwise.calibration.fitting.returns import ReturnsFit, fit_returns
from slotwise.calibration.fitting.verdict import ForeseenReferrals, Grade, Verdict, periods_to_test, verdict_on
from slotwise.calibration.forecaster import Forecaster
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.inputs.targets import notices_of
from slotwise.common.arrays import Floats
from slotwise.common.errors import SlotwiseError
from slotwise.common.reuse import Step
from slotwise.common.rounding import apportion
from slotwise.common.seeds import stream
from slotwise.model.parameters import ParameterUncertainty, QueueParameters
from slotwise.model.targets import Targets
from slotwise.workdays.calendar import ONE_DAY, add_months

USUAL_WAIT_DAYS = 126
TEST_PATHS = 40
MONTHS_OF_MOVES = 36  # of the record, from which a list's range is judged
WIDER_IF_POOR = 1.15


@dataclass(frozen=True)
class FirstVisits:
    """The first appointments seen, missed and cancelled in a year, at the rate of the days that are counted."""

    seen: int
    missed: int = 0
    cancelled: int = 0

    @property
    def no_show(self) -> float:
        """The share of first appointments that were missed."""
        return round(self.missed / (self.seen + self.missed), 4) if self.seen else 0.0


@dataclass(frozen=True)
class Fit:
    """All that was fitted to an export: the queue, its uncertainty, today's list, follow-ups and the verdict
    on them.
    """

    model: QueueFit
    uncertainty: ParameterUncertainty
    visits: FirstVisits
    backlog: Floats  # on the morning after the last census, as in `SamplePaths`
    verdict: Verdict
    replay: Replay | None  # None if the record is too short to hold any of it back
    follow_ups: ReturnsFit | None
    one_offs: tuple[str, ...]  # ranges of dates that were left out as not typical

    @property
    def parameters(self) -> QueueParameters:
        """The fitted parameters of the queue."""
        return self.model.parameters

    @property
    def grade(self) -> Grade:
        """How well its past forecasts did: good, rough, poor or untested."""
        return self.verdict.grade

    @property
    def date(self) -> np.datetime64:
        """The date of the last census."""
        return self.model.known.censuses[-1].date

    @property
    def days_of_record(self) -> int:
        """The days from the first census to the last."""
        return int((self.date - self.model.known.censuses[0].date).astype(int))

    @property
    def knows_waits(self) -> bool:
        """Whether the export says anything of the order of booking."""
        return shows_waits(self.model.known)

    @property
    def last_year(self) -> Flows:
        """The flows of the record's last twelve months."""
        return Flows.of(self.model.known).last(12)

    @property
    def seen_soonest(self) -> float:
        """The share of referrals that are seen almost at once, though others queue."""
        return seen_soonest(self.model.known, self.parameters, self.visits.seen)

    @property
    def slots(self) -> int:
        """The slots filled in a year. A cancelled appointment's could be given to someone else, and a missed one's
        could not.
        """
        return self.visits.seen + self.visits.missed

    @property
    def has_no_queue(self) -> bool:
        """Whether the clinic has slots to spare, so that its waits are all lead time."""
        return self.model.excess is not None and self.model.excess.has_no_queue

    @property
    def capacity(self) -> int:
        """The slots to plan with in a year. Slots to spare are counted only where a queue shows how many there are."""
        return round(self.slots * self.model.slots_for_each_filled / self.headroom)

    @property
    def headroom(self) -> float:
        """How many times its planned slots a clinic with no queue is taken to have; otherwise 1."""
        return self.model.slots_for_each_filled if self.has_no_queue else 1


FORESEEING = Step[ForeseenReferrals | None](most_kept=16)
MODELS = Step[QueueFits](most_kept=4)
FITTING = Step[Fit](most_kept=8)


def _wait_of_interest(targets: Targets) -> int:
    """The wait to test the model on, in calendar days: the first target's, or 18 weeks."""
    waits = [target.wait for _, target in targets.lists if target.share is not None]
    waits += [target.wait for _, target in targets.access]
    return waits[0].usual_days if waits else USUAL_WAIT_DAYS


def whole_people(backlog: Floats) -> Floats:
    """Round a backlog to whole people, keeping each class's total."""
    rows = [apportion(round(row.sum()), row) if row.sum() >= 0.5 else 0 * row for row in backlog]
    return np.array(rows, dtype=float)


def _referrals_foreseen(forecaster: Forecaster, start: np.datetime64) -> ForeseenReferrals | None:
    """Sample a year's referrals as they would have been forecast at `start`; None with too little history.

    A few paths, scaled to the forecast, stand for the mean of many.
    """
    try:
        forecast = forecaster.between(start, add_months(start, 12) + 2 * ONE_DAY)
    except SlotwiseError:
        return None
    year = replace(forecast, dates=forecast.dates[:370], expected=forecast.expected[:370])
    drawn = year.sample(stream(0, "verdict"), TEST_PATHS)
    month = np.unique(year.dates.astype("M8[M]"), return_inverse=True)[1]
    scale = np.bincount(month, year.expected) / np.maximum(np.bincount(month, drawn.sum(axis=1).mean(axis=0)), 1e-9)
    return ForeseenReferrals(year, drawn * scale[month].astype(np.float32))


def _with_range_of_its_list(
    model: QueueFit, uncertainty: ParameterUncertainty, coming: ForeseenReferrals, grade: Grade
) -> ParameterUncertainty:
    """The uncertainty, with the variation in the number seen. A fall that is too recent to follow adds to it."""
    flows, widening = model.flows.last(MONTHS_OF_MOVES), WIDER_IF_POOR if grade == "poor" else 1
    found = with_activity_noise(uncertainty, flows, coming.forecast, model.parameters, model.seen / 12, widening)
    return replace(found, slots=max(found.slots, round(model.baseline.recent_fall, 4)))


def _fit(demand: Demand, export: ExportHistory, wait: int, notice_days: int, cut: np.datetime64 | None) -> Fit:
    date = export.real.censuses[-1].date
    models = MODELS.reused(lambda: QueueFits(export.real.until(date), notice_days), notice_days, of=export.real)
    real, forecaster = models.real, Forecaster(demand.without(export.one_offs), date)

    def referrals(start: np.datetime64) -> ForeseenReferrals | None:
        return FORESEEING.reused(partial(_referrals_foreseen, forecaster, start), start, demand.options, of=real)

    held_back = usually_held_back(real) if cut is None else real.year_after(real.until(cut - ONE_DAY).censuses[-1])
    verdict = verdict_on(models, [held_back] if held_back and cut else periods_to_test(models), wait, referrals)
    coming = referrals(date + ONE_DAY)
    model = models.looking_ahead(date, coming.forecast) if coming else models.on(date)
    uncertainty = model.within_bounds(verdict.widened(models.uncertainty(date), real))
    if coming and model.reconciliation:
        uncertainty = _with_range_of_its_list(model, uncertainty, coming.under(model.reconciliation), verdict.grade)
    counts = (by_day for by_day in (real.seen, export.missed, export.cancelled) if by_day is not None)
    record = demand.referrals.follow_ups
    follow_ups = fit_returns(record, date) if record else None
    return Fit(
        model=model,
        uncertainty=uncertainty,
        visits=FirstVisits(*(round(model.baseline.a_year(by_day)) for by_day in counts)),
        backlog=whole_people(model.backlog),
        verdict=verdict.with_follow_ups(record) if record and follow_ups else verdict,
        replay=replay_of(models, held_back, wait) if held_back else None,
        follow_ups=follow_ups,
        one_offs=export.one_offs,
    )


def fit_of(inputs: Inputs, export: ExportHistory, cut: np.datetime64 | None = None) -> Fit:
    """Fit the model to an export, and test it on the export's past.

    What the user expects of the coming year, such as growth, is no part of it.
    """
    options = replace(inputs.demand.options, growth=None, year_noise=None, month_noise=None)
    demand, notice = replace(inputs.demand, options=options), notices_of(inputs.settings, inputs.demand.classes)[-1]
    asked = _wait_of_interest(inputs.targets), notice.usual_days if notice else 0, cut
    return FITTING.reused(partial(_fit, demand, export, *asked), options, *asked, of=export.real)

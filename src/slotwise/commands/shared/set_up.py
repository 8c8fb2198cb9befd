"""A clinic made ready to simulate: with the settings as given, or without those that are part of its plan."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.assembly import assemble
from slotwise.calibration.calibrate import calibrate, follow_ups_of
from slotwise.calibration.capacity.limits import Capacity, capacity_of, trial_capacity
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.forecaster import DemandForecast, Forecaster
from slotwise.calibration.from_export import FromExport, with_slots
from slotwise.calibration.inputs.inputs import Inputs, without_settings
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.replanning import RestOfYear, rest_of_year
from slotwise.model.clinic_model import ClinicModel
from slotwise.settings.settings import SLOT_KEYS
from slotwise.workdays.calendar import day
from slotwise.workdays.horizon import Horizon

SAME_RATE = 5e-5  # rates are shown and saved to four decimals
SAME_ROTA = 0.02  # of the slots: a timetable this near to the export's is the same clinic, described in more detail


@dataclass(frozen=True, eq=False)
class SetUp:
    """A clinic with its calendar, its slots and its model, before any slot is moved."""

    clinic: Clinic
    year: Horizon  # the dates that its slots are for. When replanning, they begin before the model's horizon.
    whole: Capacity  # on those dates
    rest: RestOfYear | None  # when replanning
    referrals: DemandForecast
    model: ClinicModel  # with the regular slots, or those of the plan in force
    notes: tuple[str, ...]  # on its list


class SetUps:
    """Makes a clinic's set-up without any of its plan's settings. The export is fitted once, and each is made once."""

    def __init__(self, inputs: Inputs, export: FromExport, days: Horizon, known: DemandForecast | None = None) -> None:
        """`days` are the dates that the slots are for. The forecast with the settings given may be `known` already."""
        self.inputs, self.export, self.days = inputs, export, days
        self._made: dict[frozenset[str], SetUp] = {}
        self._forecasts = {inputs.settings.growth: known} if known else {}

    def with_inputs(self, inputs: Inputs) -> "SetUps":
        """The set-ups of other inputs that have the same export and forecast."""
        return SetUps(inputs, self.export, self.days, self._forecasts.get(inputs.settings.growth))

    def clinic_without(self, *names: str) -> Clinic:
        """The clinic as it would be if these options had not been given."""
        inputs = without_settings(self.inputs, *names) if names else self.inputs
        start = day(inputs.settings.today or self.days.start)
        return assemble(inputs, with_slots(inputs, self.export, start, years_in(self.days)))

    def _forecast(self, clinic: Clinic, horizon: Horizon) -> DemandForecast:
        """The forecast. Set-ups with the same growth share its sample paths."""
        if (growth := clinic.settings.growth) not in self._forecasts:
            self._forecasts[growth] = Forecaster(clinic.demand, horizon.end)(horizon)
        return replace(self._forecasts[growth], horizon=horizon)

    def _make(self, names: frozenset[str]) -> SetUp:
        clinic = self.clinic_without(*names)
        terms, year = clinic.slots, clinic.calendar.between(self.days.start, self.days.end)
        terms.require()
        # One-off losses were checked against the slots given, and may be more than the export's own on some day.
        is_trial = names & {*SLOT_KEYS, "closed"} and terms.total is not None
        whole = trial_capacity(terms, year, terms.total or 0) if is_trial else capacity_of(terms, year)
        rest = rest_of_year(clinic.settings, terms, year, whole) if clinic.settings.today else None
        horizon, limits = (rest.horizon, rest.capacity.limits) if rest else (year, whole.limits)
        backlog, notes = clinic.waiting_at(horizon.start)
        referrals = self._forecast(clinic, horizon)
        follow_ups = follow_ups_of(clinic, referrals.history, year, whole.roster.regular.sum())
        baseline = rest.baselines["current" if terms.current else "regular"] if rest else limits.baseline
        model = replace(calibrate(clinic, referrals, backlog, follow_ups), slots=limits.slots(baseline))
        return SetUp(clinic, year, whole, rest, referrals, model, notes)

    def without(self, *names: str) -> SetUp:
        """The set-up without these options; with none, as the user gave it."""
        if (key := frozenset(names)) not in self._made:
            self._made[key] = self._make(key)
        return self._made[key]

    def _slots_differ(self, name: str) -> bool:
        """Whether the slots given are other than those that the export shows.

        Where a queue often empties, it shows only a lower bound, and any more than that are taken for the real number.
        """
        fit, shown = self.export.fit, self.clinic_without(*SLOT_KEYS, "changes").slots.total
        if fit is None or shown is None:
            return False
        terms = replace(self.inputs.slots, changes=None, extra=None)
        given = capacity_of(terms, self.inputs.calendar.between(self.days.start, self.days.end)).roster.regular.sum()
        if fit.model.excess and given >= fit.slots * years_in(self.days):
            return False
        return bool(abs(given - shown) > (0 if name == "capacity" else SAME_ROTA * shown))

    def _differs(self, name: str) -> bool:
        """Whether an option that was given says something other than the files. If they give no value, it does not."""
        fit, value = self.export.fit, getattr(self.inputs.settings, name)
        match name:
            case "growth":
                return True
            # In a review, the plan in force is what no change means, with the slots and changes that it is given.
            case "changes":
                return self.inputs.slots.current is None
            case "capacity" | "roster" | "timetable":
                return self.inputs.slots.current is None and self._slots_differ(name)
            case "closed":  # which takes slots away only from those that the export shows
                totals = {self.clinic_without(*SLOT_KEYS, *names).slots.total for names in ((), (name,))}
                return self.inputs.slots.current is None and len(totals) > 1
            case "no_show":
                return bool(fit and fit.visits.missed and abs(value - fit.visits.no_show) > SAME_RATE)
            case "removal":
                return bool(fit and abs(value - fit.parameters.removal) > SAME_RATE)
            case "out_of_turn":
                return bool(fit and fit.knows_waits and abs(value - fit.parameters.out_of_turn) > SAME_RATE)
            case "returns":
                return bool(fit and fit.follow_ups and np.any(value))  # with none, follow-ups are just left out
            case "follow_up_slots":
                shown = self.clinic_without(name).follow_ups if isinstance(value, int) else None
                if not (shown and shown.last_year):
                    return False
                filled = round(shown.last_year * years_in(self.days))
                return bool(value < filled if shown.headroom > 1 else value != filled)
        return False

    def planned(self, names: tuple[str, ...]) -> list[str]:
        """Those of these options that the user set differently from the files, and so are part of the plan."""
        settings = self.inputs.settings
        given = [name for name in names if settings.is_given(name) and getattr(settings, name) is not None]
        return list(filter(self._differs, given))

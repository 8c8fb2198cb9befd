"""Putting a clinic together: what was given, then what its export shows or `fit` saved, and then what is assumed."""

from dataclasses import dataclass, replace

import numpy as np

from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.calibration.clinic import Clinic, Origin, Origins
from slotwise.calibration.demand import Demand
from slotwise.calibration.fitted import Fit
from slotwise.calibration.follow_ups import FollowUpSettings, follow_up_reading_warnings, follow_up_settings
from slotwise.calibration.from_export import FoundSlots, FromExport
from slotwise.calibration.idle_options import idle_options
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.inputs.targets import notices_of
from slotwise.calibration.saved_values import saved_reconciliation, with_saved_parameters
from slotwise.model.parameters import LeadTime, ParameterUncertainty, QueueParameters
from slotwise.workdays.calendar import ONE_DAY, YEAR


@dataclass(frozen=True)
class Assumed:
    """A command's own assumptions, in place of the usual ones."""

    weights: tuple[float, ...] | None = None
    slots: int | None = None


SAME_SLOTS = 0.1
NOTHING_FROM_EXPORT, AS_USUAL = FromExport(), Assumed()


def _origins(inputs: Inputs, export: FromExport) -> Origins:
    settings, is_fitted = inputs.settings, export.fit is not None

    def origin(name: str, is_in_file: bool = False) -> Origin:
        if settings.is_given(name) and getattr(settings, name) is not None:
            return Origin.GIVEN
        is_saved = settings.fitted and name in settings.fitted.values
        return Origin.FILE if is_in_file else Origin.SAVED if is_saved else Origin.ASSUMED

    return Origins(
        removal=origin("removal", is_fitted),
        out_of_turn=origin("out_of_turn", is_fitted),
        removal_noise=origin("removal_noise", is_fitted),
        out_of_turn_noise=origin("out_of_turn_noise", is_fitted),
        capacity=export.slots.origin if export.slots else Origin.GIVEN if inputs.slots.are_known else Origin.ASSUMED,
        backlog=origin("backlog") if export.backlog is None else Origin.FILE,
        no_show=origin("no_show", export.fit is not None and export.fit.visits.missed > 0),
        rebook=origin("rebook"),
        weights=origin("weights"),
    )


def _urgent_share(inputs: Inputs, fit: Fit | None) -> float:
    """The share of referrals that go first in a list without classes: as given, or else those now seen soonest."""
    share, saved = inputs.settings.urgent_share, inputs.settings.fitted
    if share is None:
        share = fit.seen_soonest if fit else saved.seen_soonest if saved else 0
    return 0 if not share or inputs.command == "solve" or inputs.demand.shows_urgency else share


def _parameters(inputs: Inputs, fit: Fit | None, origins: Origins) -> QueueParameters:
    given, saved = replace(inputs.parameters, urgent_share=_urgent_share(inputs, fit)), inputs.settings.fitted
    if fit is None:
        is_used = saved and inputs.command != "solve"
        return with_saved_parameters(given, saved, inputs.demand.classes) if saved and is_used else given
    found = replace(
        fit.parameters,
        no_show=fit.visits.no_show if origins.no_show is Origin.FILE else given.no_show,
        rebook=given.rebook,
        out_of_turn=(fit.parameters if origins.out_of_turn is Origin.FILE else given).out_of_turn,
        urgent_share=given.urgent_share,
    )
    if origins.removal is Origin.FILE or 0 != given.removal == found.removal:
        return found
    # A rate that is given is the whole of the removals, and falls evenly on the list.
    return replace(found, removal=given.removal, early_removal=0, leaving=None)


def _uncertainty(inputs: Inputs, export: FromExport, origins: Origins) -> ParameterUncertainty:
    """The uncertainty in each value. One that the user gives is certain, unless they give its noise too."""
    settings, fit = inputs.settings, export.fit

    def noise(name: str) -> float:
        if getattr(origins, f"{name}_noise") is Origin.GIVEN:
            return float(getattr(settings, f"{name}_noise"))
        if getattr(origins, name) is Origin.GIVEN:
            return 0
        return float(getattr(fit.uncertainty, name) if fit else getattr(settings, f"{name}_noise"))

    return replace(
        export.slots.noise if export.slots else ParameterUncertainty(),
        removal=noise("removal"),
        out_of_turn=noise("out_of_turn"),
        lead_days=fit.uncertainty.lead_days if fit else (),
        referrals=fit.uncertainty.referrals if fit else 0,
    )


def _demand(inputs: Inputs, fit: Fit | None) -> Demand:
    """The demand, with the change that makes its forecast agree with the list's fitted flows."""
    saved = inputs.settings.fitted
    if fit:
        return replace(inputs.demand.without(fit.one_offs), reconciliation=fit.model.reconciliation)
    if saved:
        return replace(inputs.demand.without(saved.one_offs), reconciliation=saved_reconciliation(saved))
    return inputs.demand


def _with_notices(
    inputs: Inputs, parameters: QueueParameters, uncertainty: ParameterUncertainty
) -> tuple[QueueParameters, ParameterUncertainty]:
    """The parameters and their uncertainty, with any notice that the user gave as a certain lead time."""
    if inputs.command == "book" or not inputs.settings.patient_notice:
        return parameters, uncertainty
    notices = notices_of(inputs.settings, inputs.demand.classes)
    leads = tuple(parameters.lead(m) if notice is None else LeadTime((notice,)) for m, notice in enumerate(notices))
    lead_days = tuple(
        days if notice is None else 0 for days, notice in zip(uncertainty.lead_days, notices, strict=False)
    )
    return replace(parameters, leads=leads if any(leads) else ()), replace(uncertainty, lead_days=lead_days)


def _slots(inputs: Inputs, found: FoundSlots | None, assumed: int | None) -> CapacitySettings:
    if found is None:
        return inputs.slots if inputs.slots.are_known else replace(inputs.slots, total=assumed)
    # Slots that are not known cannot be moved, though some can be added or cut.
    flex = inputs.slots.flex if found.headroom == 1 or inputs.slots.extra else 0
    return replace(inputs.slots, total=found.total, flex=flex)


def _with_shared_slots(
    slots: CapacitySettings, years: float, follow_ups: FollowUpSettings, parameters: QueueParameters
) -> CapacitySettings:
    """The slots, with those that follow-ups share added, as a total that was not given is of first visits alone."""
    first = slots.total or 0
    added = round(years * follow_ups.shared_slots(first / years, parameters))
    return replace(slots, total=first + added, for_follow_ups=added)


def _headroom(inputs: Inputs, export: FromExport) -> float:
    """How many times the planned slots the clinic is taken to have.

    A plan in force with no more slots than are filled was made from that lower bound, and so still has its room.
    """
    fit, current = export.fit, inputs.slots.current
    if export.slots:
        return export.slots.headroom
    if not (fit and current and inputs.slots.roster is current.roster and fit.has_no_queue):
        return 1
    a_year = current.plan.sum() * YEAR / (np.ptp(current.roster.dates) // ONE_DAY + 1)
    return fit.headroom if abs(a_year / fit.slots - 1) < SAME_SLOTS else 1


def assemble(inputs: Inputs, export: FromExport = NOTHING_FROM_EXPORT, assumed: Assumed = AS_USUAL) -> Clinic:
    """Make a `Clinic`, taking each value from the settings, or else from the export, or else as assumed."""
    origins = _origins(inputs, export)
    parameters, uncertainty = _with_notices(
        inputs, _parameters(inputs, export.fit, origins), _uncertainty(inputs, export, origins)
    )
    parameters = replace(parameters, headroom=_headroom(inputs, export))
    follow_ups, follow_up_notes = follow_up_settings(inputs, export.fit, parameters)
    is_yet_to_be_fitted = export is NOTHING_FROM_EXPORT and inputs.demand.referrals.follow_ups is not None
    warnings = follow_up_reading_warnings(inputs, are_planned=follow_ups is not None or is_yet_to_be_fitted)
    slots = _slots(inputs, export.slots, assumed.slots)
    if follow_ups and slots.total and not inputs.slots.are_known:
        slots = _with_shared_slots(slots, export.slots.years if export.slots else 1, follow_ups, parameters)
    warnings += [*inputs.warnings, *export.warnings, *inputs.actions.warnings, *idle_options(inputs, slots, parameters)]
    backlog, calendar = inputs.backlog, inputs.calendar
    if export.backlog:
        backlog = replace(backlog.select(np.zeros(len(backlog.dates), dtype=bool)), columns={}, account=None)
        calendar = replace(
            calendar, backlog=backlog, referred=np.append(calendar.referred, export.backlog.first_referral)
        )
    return Clinic(
        command=inputs.command,
        settings=inputs.settings,
        calendar=calendar,
        demand=_demand(inputs, export.fit),
        backlog=backlog,
        list_in_export=export.backlog,
        slots=slots,
        parameters=parameters,
        uncertainty=uncertainty,
        follow_ups=follow_ups,
        weights=inputs.settings.weights or assumed.weights or inputs.weights,
        targets=inputs.targets,
        actions=inputs.actions,
        origins=origins,
        fit=export.fit,
        files=inputs.files,
        warnings=(*inputs.demand.referrals.doubts, *warnings),
        notes=(*inputs.notes, *warnings, *export.notes, *follow_up_notes),
    )

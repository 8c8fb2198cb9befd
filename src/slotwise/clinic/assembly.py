"""Putting a clinic together: what was given comes first, then what its export shows, and then what is assumed."""

from dataclasses import dataclass, replace

from slotwise.clinic.clinic import Clinic, Origin, Origins
from slotwise.clinic.fitted import Fit
from slotwise.clinic.from_export import FromExport
from slotwise.clinic.inputs.inputs import Inputs
from slotwise.simulation.habits import Doubt, Habits


@dataclass(frozen=True)
class Assumed:
    """A command's own assumptions, in place of the usual ones."""

    weights: tuple[float, ...] | None = None
    slots: int | None = None


NOTHING_FROM_EXPORT, AS_USUAL = FromExport(), Assumed()


def _origins(inputs: Inputs, export: FromExport) -> Origins:
    def origin(is_given: bool, is_in_file: bool = False) -> Origin:
        return Origin.GIVEN if is_given else Origin.FILE if is_in_file else Origin.ASSUMED

    given, is_fitted = inputs.settings.model_fields_set, export.fit is not None
    return Origins(
        removal=origin("removal" in given, is_fitted),
        out_of_turn=origin("out_of_turn" in given, is_fitted),
        removal_noise=origin("removal_noise" in given, is_fitted),
        out_of_turn_noise=origin("out_of_turn_noise" in given, is_fitted),
        capacity=origin(inputs.slots.are_known, export.slots is not None),
        backlog=Origin.FILE if export.backlog is not None else origin(inputs.settings.backlog is not None),
        no_show=origin("no_show" in given, export.fit is not None and export.fit.visits.missed > 0),
        rebook=origin("rebook" in given),
        weights=origin(inputs.settings.weights is not None),
    )


def _rates(inputs: Inputs, fit: Fit | None, origins: Origins) -> tuple[Habits, Doubt]:
    habits, doubt = inputs.habits, Doubt(inputs.settings.removal_noise, inputs.settings.out_of_turn_noise)
    if fit is None:
        return habits, doubt
    removal = (fit.habits if origins.removal is Origin.FILE else habits).removal
    out_of_turn = (fit.habits if origins.out_of_turn is Origin.FILE else habits).out_of_turn
    removal_noise = (fit.doubt if origins.removal_noise is Origin.FILE else doubt).removal
    out_of_turn_noise = (fit.doubt if origins.out_of_turn_noise is Origin.FILE else doubt).out_of_turn
    no_show = fit.visits.no_show if origins.no_show is Origin.FILE else habits.no_show
    habits = replace(habits, no_show=no_show, removal=removal, out_of_turn=out_of_turn)
    return habits, Doubt(removal_noise, out_of_turn_noise)


def assemble(inputs: Inputs, export: FromExport = NOTHING_FROM_EXPORT, assumed: Assumed = AS_USUAL) -> Clinic:
    origins = _origins(inputs, export)
    habits, doubt = _rates(inputs, export.fit, origins)
    backlog = inputs.backlog if export.backlog is None else export.backlog
    return Clinic(
        command=inputs.command,
        settings=inputs.settings,
        calendar=replace(inputs.calendar, backlog=backlog),
        demand=inputs.demand,
        backlog=backlog,
        slots=inputs.slots if inputs.slots.are_known else replace(inputs.slots, total=export.slots or assumed.slots),
        habits=habits,
        doubt=doubt,
        weights=inputs.settings.weights or assumed.weights or inputs.weights,
        targets=inputs.targets,
        origins=origins,
        fit=export.fit,
        files=inputs.files,
        notes=(*inputs.notes, *export.notes),
    )

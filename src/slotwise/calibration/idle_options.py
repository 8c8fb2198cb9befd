"""Warnings that an option has no effect, or not the one that its user is likely to expect."""

import numpy as np

from slotwise.calibration.capacity.terms import CapacitySettings
from slotwise.calibration.inputs.inputs import Inputs
from slotwise.common.wording import setting
from slotwise.model.parameters import QueueParameters

NEARLY_ONE = 0.01


def _rescaled_indices(inputs: Inputs) -> list[str]:
    settings, found = inputs.settings, []
    for name, unit in (("monthly_indices", "months"), ("weekday_indices", "weekdays")):
        given = np.array([value for value in getattr(settings, name) if value or name == "monthly_indices"])
        if len(given) and abs(given.mean() - 1) > NEARLY_ONE:
            found.append(
                f"{setting(name)} average {given.mean():.3g} and were rescaled, so they move referrals between {unit} "
                f"but do not raise or lower them. For a rise or a fall from a date, use {setting('actions')}."
            )
    return found


def _removals_counted_twice(inputs: Inputs) -> list[str]:
    if not (inputs.demand.referrals.are_net_additions and _is_set(inputs, "removal")):
        return []
    return [
        f"The file's net additions already have its removals taken off, so {setting('removal')} is on top of those."
    ]


def idle_options(inputs: Inputs, slots: CapacitySettings, parameters: QueueParameters) -> list[str]:
    """A warning for each option given that cannot do its work, with these `slots` and `parameters`."""
    settings, roster = inputs.settings, inputs.slots.roster
    needs = setting("today") if inputs.command == "plan" else setting("review")
    has_own_limits = (
        settings.roster is not None and roster is not None and not np.isnan(roster.lower + roster.upper).any()
    )
    has_classes = settings.urgent_share is not None and inputs.demand.shows_urgency
    reasons = [
        (
            "notice",
            not (settings.today or settings.review or inputs.command == "track"),
            f"it fixes the first days of a revision, and needs {needs}",
        ),
        ("flex", slots.flex != settings.flex, "the clinic's real slots are not known, so none can be moved"),
        ("flex", has_own_limits, "the roster gives every day's limits"),
        ("rebook", not parameters.no_show and not inputs.actions.rows, "no appointment is taken to be missed"),
        ("urgent_share", has_classes, "the file's own classes say who goes first"),
        ("forecast", settings.growth is not None, f"{setting('growth')} sets the level of referrals"),
    ]
    idle = [
        f"{setting(name)} has no effect: {why}." for name, is_idle, why in reasons if is_idle and _is_set(inputs, name)
    ]
    return [*idle, *_rescaled_indices(inputs), *_removals_counted_twice(inputs)]


def _is_set(inputs: Inputs, name: str) -> bool:
    """Whether an option was given another value than its default, which a saved config spells out."""
    settings = inputs.settings
    return settings.is_given(name) and getattr(settings, name) != type(settings).model_fields[name].default

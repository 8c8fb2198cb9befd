"""The weights and targets of the settings, matched to the classes of the files."""

from dataclasses import replace

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.core.targets import ListTarget, Target, Wait
from slotwise.model.targets import Targets
from slotwise.reading.formats.text import key
from slotwise.reading.values.priorities import Classes, default_weights
from slotwise.settings.option import class_notice
from slotwise.settings.settings import Settings


def weights_of(settings: Settings, classes: Classes) -> tuple[float, ...]:
    """The cost of a day's wait in each class: as given, or the defaults."""
    weights = settings.weights or default_weights(len(classes.names))
    if len(weights) != len(classes.names):
        raise SlotwiseError(
            f"{setting('weights')} has {len(weights)} values for the classes {listing(classes.names, 20, True)}. "
            f"Give one for each; if a class has no referrals, name them all with {setting('priorities')}."
        )
    return weights


def _class_of(priority: str | None, classes: Classes, name: str) -> int | None:
    """The position of the class that a setting names; None for no class in particular."""
    if priority is None or (key(priority) == "all" and classes.find("all") is None):
        return None
    return classes.index(priority, setting(name))


def notices_of(settings: Settings, classes: Classes) -> tuple[Wait | None, ...]:
    """The notice that each class's patients need, or None. One for a class overrides one for all."""
    given = {
        _class_of(name, classes, "patient_notice"): wait for name, wait in map(class_notice, settings.patient_notice)
    }
    return tuple(given.get(m, given.get(None)) for m in range(len(classes.names)))


def targets_of(settings: Settings, classes: Classes) -> Targets:
    """The settings' targets, each with its class. An access target without one is for every class."""
    access, lists = [], []
    for target in map(Target.parse, settings.target):
        whose = _class_of(target.priority, classes, "target")
        access += [(m, replace(target, priority=None)) for m in range(len(classes.names)) if whose in (None, m)]
    for limit in map(ListTarget.parse, settings.list_target):
        lists.append((_class_of(limit.priority, classes, "list_target"), replace(limit, priority=None)))
    return Targets(tuple(dict.fromkeys(access)), tuple(dict.fromkeys(lists)))

"""The instances that the config chooses, each with its recipe."""

import itertools
from collections.abc import Mapping

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.reading.closures import read_closures
from slotwise.study.bundle import locate
from slotwise.study.config.keys import Config
from slotwise.study.config.resources import SyntheticClinic
from slotwise.study.params import Indices
from slotwise.study.synthetic.scenario import InstanceRecipe


def _chosen(config: Config, clinics: Mapping[str, SyntheticClinic], indices: Indices) -> dict[str, tuple[str, ...]]:
    """Each instance's clinic, monthly pattern and weekday pattern."""
    possible: dict[str, tuple[str, ...]] = {}
    for parts in itertools.product(clinics, indices.monthly, indices.weekday):
        if (name := "_".join(parts)) in possible:
            raise SlotwiseError(f"Two instances would be named {name}. Rename a clinic or a pattern.")
        possible[name] = parts
    if config.instances is None:
        return possible
    if unknown := [name for name in config.instances if name not in possible]:
        raise SlotwiseError(f"instances: there is no {listing(unknown)}. Choose from {listing(possible, 30)}.")
    return {name: possible[name] for name in config.instances}


def choose_scenarios(
    config: Config, clinics: Mapping[str, SyntheticClinic], indices: Indices
) -> dict[str, InstanceRecipe]:
    """The recipe of each instance that the config chooses, by the instance's name."""
    horizon, capacity = config.horizon, config.capacity
    closed = tuple(map(str, read_closures(locate(horizon.holidays)))) if horizon.holidays else ()
    scenarios = {}
    for name, (clinic, monthly, weekday) in _chosen(config, clinics, indices).items():
        scenarios[name] = InstanceRecipe(
            name=name,
            clinic=clinic,
            seed=config.seed,
            start=str(horizon.start),
            end=str(horizon.end),
            workdays=horizon.workdays,
            closed=closed,
            classes=config.classes,
            demand=clinics[clinic].demand,
            backlog=clinics[clinic].backlog,
            capacity=clinics[clinic].capacity,
            growth=config.growth,
            monthly=indices.monthly[monthly],
            weekday=indices.weekday[weekday],
            variation=capacity.variation,
            blocks=capacity.blocks,
            flex=capacity.flex,
            period=capacity.period,
        )
        scenarios[name].check(capacity.extra)
    return scenarios

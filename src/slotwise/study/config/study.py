"""The study as the Snakefile sees it: config and resources checked, and cut into each job's parameters.

A job gets only the values that it depends on, so Snakemake reruns it exactly when one of them changes.
"""

import itertools
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake_interface_common.exceptions import WorkflowError

from slotwise.clinic.settings import FILE_KEYS, Settings, is_file
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import CONFIG_KEYS
from slotwise.core.strategies import USE_NO_SOLVER
from slotwise.reading.closures import read_closures
from slotwise.reading.validation import validated
from slotwise.study.bundle import locate
from slotwise.study.config.keys import Config, Sweep
from slotwise.study.config.paper import read_paper
from slotwise.study.config.resources import Record, read_clinics, read_indices
from slotwise.study.synthetic.scenario import Scenario
from slotwise.workdays.calendar import MONTHS, WEEKDAYS, weekmask


class Study:
    def __init__(self, config: Config) -> None:
        self.config = config
        workdays = list(itertools.compress(WEEKDAYS, weekmask(config.horizon.workdays)))
        self.clinics = read_clinics(locate(config.clinics), config.classes)
        self.indices = {
            "monthly": read_indices(locate(config.monthly_indices), MONTHS),
            "weekday": read_indices(locate(config.weekday_indices), workdays),
        }
        holidays = config.horizon.holidays
        self.closed = [str(date) for date in read_closures(locate(holidays))] if holidays else []
        self.scenarios = self._scenarios()
        self.objective = {
            "classes": list(config.classes),
            "weights": list(config.weights),
            "extra": config.capacity.extra,
        }
        self.paper = read_paper(*map(locate, config.paper.model_dump().values())) if config.paper else None

        self.run = {
            "weights": list(config.weights),
            "extra": config.capacity.extra,
            "strategies": list(config.strategies),
            "solver": config.solver.model_dump(),
        }
        self.sweeps = {sweep.name: self._sweep(sweep) for sweep in config.sweeps}
        self.sites = {site.folder: site.model_dump(mode="json") for site in config.sites}
        for site in config.sites:
            validated(Settings, site.settings, f"The settings of the site '{site.name}' have faults")

    def _sweep(self, sweep: Sweep) -> Record:
        config, instances = self.config, list(dict.fromkeys(sweep.instances or self.scenarios))
        if (unknown := [name for name in instances if name not in self.scenarios]) or not instances:
            raise SlotwiseError(
                f"sweep {sweep.name}: it needs instances that the study runs, not [{listing(unknown)}]."
            )
        base = config.capacity.model_dump(include={"flex", "period", "extra"})
        base |= {"weights": config.weights, "growth": config.growth}
        points = [
            base | dict(zip(sweep.values, values, strict=True)) for values in itertools.product(*sweep.values.values())
        ]
        for name, point in itertools.product(instances, points):
            Scenario(**self.scenarios[name]).at(point).check(point["extra"])
        axes = [name for name, values in sweep.values.items() if len(values) > 1]
        return {"instances": instances, "points": points, "replications": sweep.replications, "axes": axes}

    def sweep_outputs(self, name: str) -> list[str]:
        plots = [f"figures/sweep_{name}_{axis}.{kind}" for axis in self.sweeps[name]["axes"] for kind in ("png", "pdf")]
        return [f"results/{path}" for path in (f"tables/sweep_{name}.csv", f"tables/sweep_{name}.md", *plots)]

    @property
    def batches(self) -> list[str]:
        """Always whole batches, so that a larger count can reuse every one."""
        count, size = self.config.replications.count, self.config.replications.batch
        return [f"{first + 1}-{first + size}" for first in range(0, count, size) if self.scenarios]

    def site_files(self, folder: str) -> list[str]:
        """Only those that exist: a missing one is that clinic's fault, and must not stop the others."""
        site = self.sites[folder]
        return [path for path in (site["file"], *map(site["settings"].get, FILE_KEYS)) if is_file(path)]

    def _scenarios(self) -> dict[str, Record]:
        config, possible = self.config, {}
        for parts in itertools.product(self.clinics, *self.indices.values()):
            if (name := "_".join(parts)) in possible:
                raise SlotwiseError(f"Two instances would be named {name}. Rename a clinic or a pattern.")
            possible[name] = parts
        chosen = list(possible) if config.instances is None else config.instances
        if unknown := [name for name in chosen if name not in possible]:
            raise SlotwiseError(f"instances: there is no {listing(unknown)}. Choose from {listing(possible, 30)}.")
        scenarios = {}
        for name in chosen:
            clinic, monthly, weekly = possible[name]
            scenarios[name] = {
                "name": name,
                "clinic": clinic,
                "seed": config.seed,
                **config.horizon.model_dump(mode="json", exclude={"holidays"}),
                "closed": self.closed,
                "classes": list(config.classes),
                **{field: self.clinics[clinic][field] for field in ("demand", "backlog", "capacity")},
                "growth": config.growth,
                "monthly": self.indices["monthly"][monthly],
                "weekday": self.indices["weekday"][weekly],
                **config.capacity.model_dump(exclude={"extra"}),
            }
            Scenario(**scenarios[name]).check(config.capacity.extra)
        return scenarios

    def solver_for(self, strategy: str) -> Record:
        return {} if strategy in USE_NO_SOLVER else self.config.solver.model_dump()

    @cached_property
    def figures(self) -> list[Record]:
        return [
            figure.model_dump(mode="json")
            for figure in self.config.figures
            if self.scenarios
            and set(figure.instances) <= set(self.scenarios)
            and figure.priority in (None, *self.config.classes)
        ]

    @property
    def pictured(self) -> list[str]:
        return sorted({name for figure in self.figures for name in figure["instances"]})

    @property
    def tables(self) -> list[str]:
        comparison = ["paper_comparison"] if self.paper else []
        return ["metrics", "access_times", "cost_savings", "solve_times", *comparison]

    @property
    def facts(self) -> Record:
        """What the tables need besides the results."""
        horizon = self.config.horizon
        return {
            "clinic_of": {name: scenario["clinic"] for name, scenario in self.scenarios.items()},
            "clinics": self.clinics,
            "currency": self.config.currency,
            "years": max(1, round(((horizon.end - horizon.start).days + 1) / 365.25 * 12)) / 12,
            "paper": self.paper,
        }

    def where_results_are(self) -> str:
        text = f"\nThe results are in {Path('results').resolve()}: open report.html, or see tables/ and figures/."
        drawn = {figure["name"] for figure in self.figures}
        if skipped := [figure.name for figure in self.config.figures if self.scenarios and figure.name not in drawn]:
            text += f"\nNot drawn, as their instances or class are not in this run: {listing(skipped)}."
        return text


def load_study(config: Mapping[str, Any]) -> Study:
    try:
        return Study(validated(Config, config, "The config has faults"))
    except SlotwiseError as error:
        raise WorkflowError(error.worded(CONFIG_KEYS)) from None  # Snakemake prints this kind without a traceback

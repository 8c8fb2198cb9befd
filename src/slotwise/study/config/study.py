"""The study as the Snakefile sees it: config and resources checked, and cut into each job's parameters.

A job gets only the values that it depends on, so Snakemake reruns it exactly when one of them changes.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
from snakemake_interface_common.exceptions import WorkflowError

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.source_files import PACKAGE, content_digest
from slotwise.common.wording import CONFIG_KEYS
from slotwise.core.options import SolverOptions
from slotwise.reading.validation import validated
from slotwise.settings.settings import FILE_KEYS, Settings, is_file
from slotwise.storage.file_names import PLAN_FILE
from slotwise.study.bundle import locate
from slotwise.study.config.keys import CapacityConfig, Config, Sweep
from slotwise.study.config.paper import read_paper
from slotwise.study.config.resources import read_clinics, read_indices
from slotwise.study.config.scenarios import choose_scenarios
from slotwise.study.config.strategies import choose_strategies
from slotwise.study.digests import value_digest
from slotwise.study.jobs.experiments import Experiment
from slotwise.study.params import (
    Background,
    FigureChoice,
    Foresight,
    Indices,
    Objective,
    ReportContents,
    SiteRun,
    SweepLayout,
    SweepPoint,
)
from slotwise.study.results_folder import ResultsFolder
from slotwise.workdays.calendar import MONTHS, WEEKDAYS, weekmask


@dataclass(frozen=True)
class SweepGrid:
    """What one sweep runs: its instances, its points and its replications."""

    instances: list[str]
    points: list[SweepPoint]
    replications: int
    layout: SweepLayout


class Study:
    """The checked study, from which the Snakefile takes its targets and each job's parameters."""

    def __init__(self, config: Config, config_files: Sequence[str | Path]) -> None:
        self.config = config
        workdays = list(itertools.compress(WEEKDAYS, weekmask(config.horizon.workdays)))
        self.clinics = read_clinics(locate(config.clinics), config.classes)
        self.indices = Indices(
            monthly=read_indices(locate(config.monthly_indices), MONTHS),
            weekday=read_indices(locate(config.weekday_indices), workdays),
        )
        self.paper = read_paper(*map(locate, config.paper.model_dump().values())) if config.paper else None

        self.scenarios = choose_scenarios(config, self.clinics, self.indices)
        self.objective = Objective(config.classes, config.weights, config.capacity.extra)
        solver = SolverOptions(**config.solver.model_dump())
        self.strategies = choose_strategies(config.strategies, solver, config_files)
        self.own_strategies = tuple(name for name, strategy in self.strategies.items() if strategy.own)
        self.sweeps = {sweep.name: self._grid(sweep) for sweep in config.sweeps}

        self.sites = {site.folder: SiteRun(**site.model_dump(mode="json")) for site in config.sites}
        for site in config.sites:
            settings = validated(Settings, site.settings, f"The settings of the site '{site.name}' have faults")
            if settings.by and site.command == "solve":
                raise SlotwiseError(
                    f"The site '{site.name}' has `by`, so its command must be plan, size, track or backtest."
                )
        # `track` takes its lists from its plan, and runs them in one job.
        self.split_sites = [
            folder for folder, site in self.sites.items() if site.settings.get("by") and site.command != "track"
        ]
        self.whole_sites = [folder for folder in self.sites if folder not in self.split_sites]

    def experiment(self, instance: str, own_strategy: str | None = None) -> Experiment:
        """The parameters of a job that solves many draws of an instance.

        Our strategies share a job. Each of a researcher's has its own, so that editing it reruns no other.
        """
        ours = tuple(strategy for strategy in self.strategies.values() if not strategy.own)
        strategies = (self.strategies[own_strategy],) if own_strategy else ours
        return Experiment(self.scenarios[instance], self.objective, strategies)

    def _grid(self, sweep: Sweep) -> SweepGrid:
        instances = list(dict.fromkeys(sweep.instances or self.scenarios))
        if (unknown := [name for name in instances if name not in self.scenarios]) or not instances:
            raise SlotwiseError(
                f"sweep {sweep.name}: it needs instances that the study runs, not [{listing(unknown)}]."
            )
        values = {setting: listed or [self._usual(setting.name)] for setting, listed in sweep.values.items()}
        points: list[SweepPoint] = [dict(zip(values, mix, strict=True)) for mix in itertools.product(*values.values())]
        for name, point in itertools.product(instances, points):
            changed = self.experiment(name).at(point)
            changed.scenario.check(changed.objective.extra)
        plotted = ("optimal", *self.own_strategies)
        layout = SweepLayout(sweep.name, tuple(values), sweep.axes, plotted, self._clinic_of(instances))
        return SweepGrid(instances, points, sweep.replications, layout)

    def _usual(self, setting: str) -> Any:
        return getattr(self.config.capacity if setting in CapacityConfig.model_fields else self.config, setting)

    def _clinic_of(self, instances: Sequence[str]) -> dict[str, str]:
        return {name: self.scenarios[name].clinic for name in instances}

    @property
    def batches(self) -> list[str]:
        """The ranges of replications that each job runs, such as "1-25"."""
        return self._batches(self.config.replications.count, self.config.replications.batch)

    def _batches(self, count: int, size: int) -> list[str]:
        """Split replications into ranges. They are always whole batches, so that a larger count can reuse every one."""
        return [f"{first + 1}-{first + size}" for first in range(0, count, size) if self.scenarios]

    @property
    def foresight(self) -> Foresight | None:
        """The settings of the study without foresight; None if it is not asked for."""
        asked = self.config.foresight if self.scenarios else None
        return Foresight(**asked.model_dump(include=set(Foresight._fields))) if asked else None

    @property
    def foresight_replications(self) -> int:
        """The number of draws in the study without foresight."""
        return self.config.foresight.replications if self.config.foresight else 0

    @property
    def foresight_batches(self) -> list[str]:
        """The ranges of replications that each job of the study without foresight runs."""
        asked = self.config.foresight
        return self._batches(asked.replications, asked.batch) if asked else []

    def site_files(self, folder: str) -> list[str]:
        """A real clinic's input files that exist.

        A missing one is that clinic's fault, and must not stop the others.
        """
        site = self.sites[folder]
        every_lists = [site.settings, *(site.settings.get("lists") or {}).values()]
        named = [site.file, *(settings.get(name) for settings in every_lists for name in FILE_KEYS)]
        if plan := site.settings.get("plan"):
            named.append(str(Path(plan, PLAN_FILE)) if Path(plan).is_dir() else plan)
        return list(dict.fromkeys(path for path in named if path and is_file(path)))

    @cached_property
    def figures(self) -> list[FigureChoice]:
        """The figures to draw: those whose instances and class are in this run."""
        return [
            FigureChoice(**figure.model_dump())
            for figure in self.config.figures
            if self.scenarios
            and set(figure.instances) <= set(self.scenarios)
            and figure.priority in (None, *self.config.classes)
        ]

    @property
    def pictured(self) -> list[str]:
        """The instances that any figure shows."""
        return sorted({name for figure in self.figures for name in figure.instances})

    @property
    def tables(self) -> list[str]:
        """The names of the tables made from the instances."""
        comparison = ["paper_comparison"] if self.paper else []
        return ["metrics", "access_times", "cost_savings", "savings_by_strategy", "solve_times", *comparison]

    @property
    def background(self) -> Background:
        """What the tables need besides the results, such as the clinics' costs."""
        horizon = self.config.horizon
        months = max(1, round(((horizon.end - horizon.start).days + 1) / 365.25 * 12))
        costs = {name: clinic.costs for name, clinic in self.clinics.items()}
        return Background(self._clinic_of(list(self.scenarios)), costs, self.config.currency, months / 12, self.paper)

    @property
    def report_contents(self) -> ReportContents:
        """What the report is to show."""
        shown = self.config.model_dump(mode="json", exclude={"figures"} if self.foresight else {"figures", "foresight"})
        return ReportContents(
            horizon=f"{self.config.horizon.start} to {self.config.horizon.end}",
            own_strategies=self.own_strategies,
            replicated=bool(self.batches),
            sweeps=tuple(sweep.layout for sweep in self.sweeps.values()),
            has_sites=bool(self.sites),
            config_yaml=yaml.safe_dump(shown, allow_unicode=True, sort_keys=False, default_flow_style=None),
            figures=tuple(self.figures),
            reference_settings=self.reference_settings,
            foresight=self.foresight,
        )

    @property
    def reference_settings(self) -> dict[str, str]:
        """A digest of each setting that decides the instances' tables, by its key. A file counts by what it holds.

        The solver is not among them, since every solver must give the same plan.
        """
        keys = {"seed", "classes", "weights", "growth", "currency", "capacity"}
        settings = self.config.model_dump(mode="json", include=keys) | {
            "horizon": [scenario.dates.astype(str).tolist() for scenario in list(self.scenarios.values())[:1]],
            "clinics": {name: astuple(clinic) for name, clinic in self.clinics.items()},
            "monthly_indices": self.indices.monthly,
            "weekday_indices": self.indices.weekday,
            "paper": self.paper,
        }
        return {key: value_digest(value) for key, value in settings.items()}

    def results_folder(self, path: Path) -> ResultsFolder:
        """The folder at `path`, which is the config's under any module's prefix, if this run may write to it."""
        site_files = content_digest(file for site in self.sites for file in self.site_files(site))
        own_code = [strategy.own.digest for strategy in self.strategies.values() if strategy.own]
        config = self.config.model_dump(mode="json", exclude={"results"})
        settings = value_digest([config, self.reference_settings, own_code, site_files])
        folder = ResultsFolder(path, settings, code=content_digest(sorted(PACKAGE.rglob("*.py"))))
        with _as_workflow_errors():
            folder.check()
        return folder


@contextmanager
def _as_workflow_errors() -> Iterator[None]:
    """A context that turns our errors into Snakemake's own kind, which it prints without a traceback."""
    try:
        yield
    except SlotwiseError as error:
        raise WorkflowError(error.worded(CONFIG_KEYS)) from None


def load_study(config: Mapping[str, Any], config_files: Sequence[str | Path] = ()) -> Study:
    """Check the config and its resources, and return the study.

    `config_files` are those that `config` was merged from, the one that overrides the others first.
    """
    with _as_workflow_errors():
        return Study(validated(Config, config, "The config has faults"), config_files)

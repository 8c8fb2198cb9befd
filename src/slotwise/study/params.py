"""The records that rules hand to their jobs.

They are named tuples because Snakemake reruns a job only for a changed parameter of a built-in type. It would
overlook a dataclass. Every job loads this module, so it imports nothing heavy.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from slotwise.core.options import SolverOptions


class Objective(NamedTuple):
    """What turns an instance's files into a problem."""

    classes: tuple[str, ...]
    weights: tuple[float, ...]
    extra: int | None


class OwnCode(NamedTuple):
    """Where a researcher's function is."""

    file: str
    module: str | None  # None if the config names the file
    folder: str | None  # to import from, if it is not installed
    digest: str


class StrategyChoice(NamedTuple):
    """A strategy that the config chose, with what it needs to run."""

    name: str
    solver: SolverOptions | None  # None if it uses none, so that a change of solver does not rerun it
    own: OwnCode | None = None


class SweepSetting(NamedTuple):
    """A setting that a sweep can vary."""

    name: str
    title: str
    is_share: bool = False
    unset: str = ""  # what the tables call a null

    def cell(self, value: Any) -> float | str:
        """`value` as the tables hold it: a share is a number, and all else is text."""
        if self.is_share:
            return value
        if isinstance(value, tuple):
            return "/".join(f"{part:g}" for part in value)
        return self.unset if value is None else str(value)

    def shown(self, cell: float | str) -> str:
        """A cell of the tables as the report shows it."""
        return f"{100 * float(cell):g}%" if self.is_share else str(cell)


SweepPoint = Mapping[SweepSetting, Any]  # a value for every setting


class SweepLayout(NamedTuple):
    """How a sweep's results are shown."""

    name: str
    settings: tuple[SweepSetting, ...]
    axes: tuple[SweepSetting, ...]  # those that vary
    strategies: tuple[str, ...]  # those that are plotted
    clinic_of: Mapping[str, str]  # by instance


class Foresight(NamedTuple):
    """How a year is run without knowing its referrals."""

    years: int  # of synthetic history
    drift: float
    futures: int
    notice: tuple[str, ...]  # by class
    targets: tuple[str, ...]  # by class


class Costs(NamedTuple):
    """The amounts by which a clinic's savings are valued."""

    cost_per_attendance: float | None
    doctor_monthly_salary: float | None


class PaperTime(NamedTuple):
    """A row of Table 3."""

    clinic: str
    strategy: str
    mean_cpu_seconds: float
    sd_cpu_seconds: float


class PaperCell(NamedTuple):
    """A cell of Table 4."""

    instance: str
    measure: str
    paper: float
    paper_corrected: float
    misprint: str = ""


class PaperTables(NamedTuple):
    """The paper's solve times and savings."""

    table3: tuple[PaperTime, ...]
    table4: tuple[PaperCell, ...]


class Background(NamedTuple):
    """What the tables need besides the results."""

    clinic_of: Mapping[str, str]  # by instance
    costs: Mapping[str, Costs]  # by clinic
    currency: str
    years: float  # the horizon's length
    paper: PaperTables | None


Patterns = Mapping[str, Mapping[str, float]]  # by pattern, then by month or weekday


class Indices(NamedTuple):
    """The monthly and weekday patterns of demand."""

    monthly: Patterns
    weekday: Patterns


class FigureChoice(NamedTuple):
    """One figure to draw."""

    name: str
    kind: str
    instances: tuple[str, ...]
    priority: str | None

    @property
    def title(self) -> str:
        """The figure's title."""
        if self.kind.endswith("_indices"):
            return f"{self.kind.removesuffix('_indices').capitalize()} demand indices (reconstructed)"
        if self.kind == "capacity":
            return f"Daily demand and capacity, {', '.join(self.instances)}"
        statistic = "Total" if self.kind == "total_wait" else "Shortest, median and longest"
        return f"{statistic} access time of {str(self.priority).replace('_', '-')} patients"


class SiteRun(NamedTuple):
    """A real clinic's command, file and settings."""

    name: str
    command: str
    file: str
    settings: Mapping[str, Any]  # as written; the command checks them


class ListRun(NamedTuple):
    """One list of a site, as it would be run alone."""

    name: str
    command: str
    file: str
    settings: Mapping[str, Any]


class ReportContents(NamedTuple):
    """What the study's report shows, besides the tables."""

    horizon: str  # its dates, in words
    own_strategies: tuple[str, ...]
    replicated: bool
    sweeps: tuple[SweepLayout, ...]
    has_sites: bool
    config_yaml: str
    figures: tuple[FigureChoice, ...]
    reference_settings: Mapping[str, str]  # a digest of each setting that decides the tables
    foresight: Foresight | None = None

"""What a clinic can be judged by, and how each such measure is named."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter

from slotwise.calibration.clinic import Clinic, judged_by
from slotwise.commands.advice.precision import Unit
from slotwise.common import display
from slotwise.core.targets import ListTarget, Target, Wait
from slotwise.model.estimates import Estimate
from slotwise.model.results import Results, TargetAttainment


@dataclass(frozen=True)
class Measure:
    """One figure by which scenarios are compared, such as the mean wait, with the words for it."""

    label: str
    unit: Unit
    of: Callable[[Results], Estimate[float]] = field(compare=False)
    # Around its value, in a sentence:
    before: str = ""
    after: str = ""

    def phrase(self, value: str) -> str:
        """A value of the measure as it reads in a sentence, such as "a mean wait of 9 days"."""
        return " ".join(filter(None, [self.before, value, self.after]))

    def gain(self, before: Results, after: Results) -> float:
        """How much better the measure is `after` than `before`: a rise in a share, or a fall in anything else."""
        change = self.of(after).mean - self.of(before).mean
        return change if self.unit is Unit.SHARE else -change


def _overdue(results: Results) -> Estimate[float]:
    return results.follow_ups.overdue_at_end if results.follow_ups else Estimate(0.0)


WAITING = Measure("Waiting at the end", Unit.PEOPLE, attrgetter("still_waiting"), "about", "waiting")
MEAN_WAIT = Measure("Mean wait", Unit.DAYS, attrgetter("attended_mean_days"), "a mean wait of")
OVERDUE = Measure("Follow-ups overdue", Unit.PEOPLE, _overdue, "about", "follow-ups overdue")


@dataclass(frozen=True)
class JudgedTarget:
    """One of the targets that a clinic is judged by."""

    position: int  # in `Results.attainment`
    priority: int | None  # None: the whole list
    whose: str  # the class's name, if there are others
    target: Target | ListTarget

    def attainment_in(self, results: Results) -> TargetAttainment:
        """How a scenario's results do on this target."""
        return results.attainment[self.position]

    def _value(self, results: Results) -> Estimate[float]:
        return self.attainment_in(results).value

    def _chance(self, results: Results) -> Estimate[float]:
        return Estimate(self.attainment_in(results).chance_met)

    def is_on(self, wait: Wait) -> bool:
        """Whether it is a target for the share of the whole list that is within this wait."""
        return isinstance(self.target, ListTarget) and self.priority is None and self.target.wait == wait

    @property
    def required(self) -> float:
        """The share to reach, or the size not to exceed."""
        return self.target.required if isinstance(self.target, ListTarget) else self.target.share

    @property
    def required_text(self) -> str:
        """The share or size required, as it is shown."""
        return display.number(self.required) if self.target.share is None else f"{100 * self.required:g}%"

    @property
    def name(self) -> str:
        """The target in words, with its class if there are several."""
        return f"{self.target} for {self.whose} patients" if self.whose else str(self.target)

    @property
    def dated_name(self) -> str:
        """Its name, with its date if it has one."""
        by = self.target.by if isinstance(self.target, ListTarget) else None
        return f"{self.name} by {display.date(by)}" if by else self.name

    @property
    def measure(self) -> Measure:
        """The measure of the share or size that a scenario reaches on this target."""
        target, whose = self.target, self.whose
        if isinstance(target, Target):
            label, of_whom = f"seen within {target.wait}", f"of {whose} patients "
        elif target.share is not None:
            label, of_whom = f"within {target.wait}", f"of the {whose} list "
        elif whose or target.by:
            label, of_whom = "waiting", f"{whose} patients "
        else:
            return WAITING
        if isinstance(target, ListTarget) and target.by:
            label += f" from {display.month(target.by)} on"
        return Measure(
            label=f"{whose}: {label}" if whose else display.capital(label),
            unit=Unit.PEOPLE if target.share is None else Unit.SHARE,
            of=self._value,
            before="about" if target.share is None else "",
            after=of_whom + label if whose else label,
        )

    @property
    def chance(self) -> Measure:
        """The measure of a scenario's chance of meeting this target."""
        return Measure("Chance of the target", Unit.SHARE, self._chance, "a chance of", f"of meeting {self.name}")


def judged_targets(clinic: Clinic) -> list[JudgedTarget]:
    """Each target that a clinic is judged by: its own, or England's standard."""
    names = clinic.classes.names
    return [
        JudgedTarget(position, m, names[m] if m is not None and len(names) > 1 else "", target)
        for position, (m, target) in enumerate(judged_by(clinic).in_order)
    ]

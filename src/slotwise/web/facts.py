"""What the page's controls need to know of a run."""

from dataclasses import dataclass, field
from typing import Any

from slotwise.commands.shared.run_result import RunResult
from slotwise.commands.track.command import TrackRun
from slotwise.web.preview import recent_referrals


@dataclass(frozen=True)
class SizedOffer:
    """The button that uses the answer of `size`, and the scenario that it puts in place."""

    label: str
    scenario: dict[str, Any]
    caveat: str = ""


@dataclass(frozen=True)
class Facts:
    """What the controls show of a run."""

    classes: tuple[str, ...] = ()
    used: dict[str, float] = field(default_factory=dict)  # the sliders' values, whether or not they were left alone
    taken_from_file: tuple[str, ...] = ()
    recent_referrals: int | None = None
    recommended: int | None = None
    counts_missed: bool = False  # the export's slots include its missed appointments
    follow_up_slots: int | None = None  # recommended, of their own
    in_file: dict[str, float] = field(default_factory=dict)  # the sliders' values as the export shows them
    taken_from_plan: tuple[str, ...] = ()  # when tracking
    first_day: str = ""  # of the horizon
    lists: tuple[str, ...] = ()
    budget_shares: dict[str, str] = field(default_factory=dict)  # a sentence for each list
    sized: SizedOffer | None = None


def _in_file(result: RunResult) -> dict[str, float]:
    if (fit := result.clinic.fit) is None:
        return {}
    shown = {
        "capacity": result.effect.no_change.slots if result.effect else None,
        "no_show": fit.visits.no_show if fit.visits.missed else None,
        "removal": fit.parameters.removal,
        "out_of_turn": fit.parameters.out_of_turn if fit.knows_waits else None,
    }
    return {name: value for name, value in shown.items() if value is not None}


def facts_of(result: RunResult) -> Facts:
    """The facts of one list's run."""
    clinic = result.clinic
    used = {
        "capacity": clinic.slots.total or result.usual_slots // clinic.settings.years,
        "growth": result.forecast.model.trend if result.forecast else 0,
        "no_show": clinic.parameters.no_show,
        "removal": clinic.parameters.removal,
        "out_of_turn": clinic.parameters.out_of_turn,
    }
    return Facts(
        classes=clinic.classes.names,
        used=used,
        taken_from_file=clinic.origins.taken_from_file,
        recent_referrals=recent_referrals(clinic),
        # A plan of dated actions is no single number of slots.
        recommended=result.sizing.recommended if result.sizing and not result.sized_plan else None,
        counts_missed=bool(clinic.fit and clinic.fit.visits.missed),
        follow_up_slots=result.own_follow_up_slots if result.sizing else None,
        in_file=_in_file(result),
        first_day=str(result.horizon.start),
    )


def tracking_facts(run: TrackRun) -> Facts:
    """The facts of tracking one list, in which the plan's own values stand unless the user gives others."""
    clinic, saved = run.clinic, run.earlier
    used = {
        "no_show": clinic.parameters.no_show,
        "removal": clinic.parameters.removal,
        "out_of_turn": saved.order.out_of_turn,
    } | ({} if clinic.settings.growth is None else {"growth": clinic.settings.growth})
    from_plan = tuple(name for name in used if name in saved.settings or name == "out_of_turn")
    return Facts(clinic.classes.names, used, clinic.origins.taken_from_file, taken_from_plan=from_plan)

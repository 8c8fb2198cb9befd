"""Using the answer of `size`: the scenario under which `plan` gives the same figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slotwise.commands.results.outlook import PlannedSetting
from slotwise.commands.shared.horizons import years_in
from slotwise.commands.shared.run_result import RunResult
from slotwise.reading.actions.rows import ActionRow
from slotwise.reading.lists.split import named
from slotwise.web.actions import page_action
from slotwise.web.given import own_name
from slotwise.web.scenario import Given, PageAction, PageScenario, Typed

USE = "Use this plan"
WITHOUT_REVIEWS = (
    "The figures here are for the plan as it is written. Those of the last step allowed for its being corrected at "
    "each review, so they differ."
)


@dataclass(frozen=True)
class SizedList:
    """What `size` found for one list, as the options and actions that `plan` needs."""

    options: dict[str, Typed]
    taken: tuple[ActionRow, ...] = ()  # its actions, but for those that would happen anyway
    on_offer: tuple[ActionRow, ...] = ()  # the table's rows that it chose among
    keeps_capacity: bool = False  # its actions are added to the slots that the user gave
    label: str = USE


def _of_actions(result: RunResult) -> SizedList:
    table, parts = result.clinic.actions, [one.part for one in result.effect.contributions] if result.effect else []
    certain = [row for row in table.rows if not row.decide]
    capacity = [part.value for part in parts if isinstance(part, PlannedSetting) and part.name == "capacity"]
    return SizedList(
        options={"capacity": capacity[0]} if capacity and not table.source else {},
        taken=tuple(part for part in parts if isinstance(part, ActionRow) and part not in certain),
        on_offer=tuple(row for row in table.rows if row.decide),
        keeps_capacity=bool(table.source),
        label="Use the nearest plan" if result.sized_plan and result.sized_plan.lacking else USE,
    )


def sized_list(result: RunResult) -> SizedList | None:
    """One list's answer; None if it buys no session, or if no setting can give it, as for a daily roster."""
    if (sizing := result.sizing) is None:
        return None
    if result.sized_plan:
        return _of_actions(result)
    settings, options, label = result.clinic.settings, dict[str, Typed](), USE
    if sizing.extras:
        if not sizing.extras.slots:
            return None
        options["extra"] = str(sizing.extras.slots)
    elif settings.roster is None:
        slots = min(sizing.recommended, settings.max_capacity or sizing.recommended)
        options["capacity"], label = str(slots), f"{USE} with {slots:,} slots"
    else:
        return None
    if (own := result.own_follow_up_slots) is not None:
        options["follow_up_slots"], label = str(own), f"{label}, and {own:,} for follow-ups"
        now = sizing.follow_ups.last_year if sizing.follow_ups else None
        label += " (fewer than now)" if now and own < now * years_in(result.horizon) else ""
    return SizedList(options, label=label)


def _for_list(action: PageAction, list_name: str) -> PageAction:
    return PageAction(cells=action.cells | {"list": list_name})


def _actions(table: list[PageAction], sized: Mapping[str, SizedList], lists: Sequence[str]) -> list[PageAction]:
    """The table with each offer that was not taken whole switched off, and rows added for whatever was taken."""
    offered = {row.number for own in sized.values() for row in own.on_offer}
    not_sized = [name for name in lists if name not in sized]
    kept, added = list(table), list[PageAction]()
    for number in sorted(offered):
        action = table[number - 1]
        whole = [row in own.taken for own in sized.values() for row in own.on_offer if row.number == number]
        if not all(whole):
            kept[number - 1] = PageAction(cells=action.cells, on=False)
            # A row for every list stays on offer to those that were not sized now.
            added += [] if action.cells.get("list") else [_for_list(action, name) for name in not_sized]
    for name, own in sized.items():
        new = [row for row in own.taken if not (row in own.on_offer and kept[row.number - 1].on)]
        added += [page_action(row, name) for row in new]
    return [*kept, *added]


def with_sized_plan(scenario: PageScenario, sized: Mapping[str, SizedList], lists: Sequence[str]) -> PageScenario:
    """The scenario with each list's answer in it. A file that is not split has one list, whose name is blank."""
    sized = {named(name, lists) or name: own for name, own in sized.items()}
    for list_name, own in sized.items():
        place = own_name(scenario, list_name) if list_name else ""
        ignored_by_size = {"extra", *([] if own.keeps_capacity else ["capacity"])}
        scenario = scenario.with_own(place, Given(options=own.options), without=ignored_by_size)
    return scenario.changed(actions=_actions(scenario.actions, sized, lists))

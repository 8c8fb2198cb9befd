"""A plan's parts and its cost, in words."""

from collections.abc import Sequence

from slotwise.commands.results.outlook import Cap, Contribution, Outlook, PlanEffect, PlannedSetting, UnplacedExtra
from slotwise.common import display
from slotwise.common.display import money, sentence_list
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.reading.actions.rows import IN_ALL, SHARE, ActionRow, ActionType, plain

FEW_A_WEEK = 50
SETTINGS = {
    "capacity": "{} slots",
    "roster": "the roster's slots",
    "timetable": "the timetable's slots",
    "closed": "the closure",
    "changes": "one-off changes",
    "current": "the revised slots",
    "follow_up_slots": "{} follow-up slots",
    "growth": "growth of {} a year",
    "no_show": "no-shows of {}",
    "removal": "removals of {} a month",
    "out_of_turn": "{} booked out of turn",
    "returns": "returns of {}",
}
CAPS = {
    Cap.DAILY_LIMITS: (
        f"fit within {setting('flex')} and each day's limits",
        f"To have them all, raise {setting('flex')}, or add them as a row of {setting('actions')}.",
    ),
    Cap.EXTRA_SESSIONS: (
        "are offered by the timetable's extra sessions",
        f"To have them all, give it more extra sessions, or add them as a row of {setting('actions')}.",
    ),
    Cap.NO_GAIN: ("would shorten any wait", f"To have them all, add them as a row of {setting('actions')}."),
}
RATES = {
    ActionType.NO_SHOWS: "No-shows become {}",
    ActionType.REMOVALS: "Removals become {} a month",
    ActionType.OUT_OF_TURN: "{} are booked out of turn",
    ActionType.RETURNS: "{} come back",
    ActionType.VALIDATION: "{} of the list is removed",
}


def more_or_fewer(count: float, noun: str) -> str:
    """A change in a number, such as "678 more slots" or "1 fewer slot"."""
    return plural(abs(count), f"{'more' if count >= 0 else 'fewer'} {noun}")


def a_week(slots: float) -> str:
    """A number of slots a week: whole, unless they are few."""
    return display.number(slots, int(abs(slots) < FEW_A_WEEK)).removesuffix(".0")


def targets_named(names: Sequence[str]) -> str:
    """A sentence that names every target."""
    return f"The target is {names[0]}." if len(names) == 1 else f"The targets are {sentence_list(list(names))}."


def name_of(one: Contribution) -> str:
    """A part's name: an action's own, or an option with its value."""
    if isinstance(part := one.part, ActionRow):
        return part.name
    if part == PlannedSetting("extra", "0"):
        return "slots moved between days"
    if part.name == "extra":
        return plural(one.slots, "extra slot") if int(part.value) > 0 else f"a cut of {plural(-one.slots, 'slot')}"
    return SETTINGS[part.name].format(f"{int(part.value):,}" if part.value.isdecimal() else part.value)


def _amount(row: ActionRow) -> str:
    value, per = row.amount.value, row.amount.per
    if not row.type.adds:
        return RATES[row.type].format(row.amount)
    size = f"{plain(100 * abs(value))}%" if per == SHARE else f"{abs(value):,.12g}"
    each = {SHARE: "", IN_ALL: " in all"}.get(per, f" a {per}")
    return f"{size} {'more' if value >= 0 else 'fewer'} {row.type}{each}"


def _dates(row: ActionRow, one: Contribution) -> str:
    first = display.date(row.start or one.start)
    if row.end is not None and row.end != row.start:
        return f"{first} to {display.date(row.end)}"
    return f"on {first}" if row.end is not None or row.type is ActionType.VALIDATION else f"from {first}"


def detail_of(one: Contribution) -> str:
    """What a part does, and when, as it was understood."""
    if isinstance(row := one.part, PlannedSetting):
        changes = (one.slots, "slot"), (one.follow_up_slots, "follow-up slot")
        return sentence_list([more_or_fewer(count, noun) for count, noun in changes if count and row.name != "extra"])
    said = [_amount(row) + (f" ({row.priority})" if row.priority else ""), _dates(row, one)]
    return ", ".join(said + ([f"building up over {plural(row.ramp_days / 7, 'week')}"] if row.ramp_days else []))


def plan_named(effect: PlanEffect) -> str:
    """The plan as the subject of a sentence, with its settings and the number of its actions."""
    settings = [name_of(one) for one in effect.contributions if isinstance(one.part, PlannedSetting)]
    rows = [one.part for one in effect.contributions if isinstance(one.part, ActionRow)]
    actions = len({row.name if row.type is ActionType.SLOTS else row for row in rows})
    return f"The plan ({sentence_list(settings + [plural(actions, 'action')] * bool(actions))})"


def _slots_of(parts: Sequence[Contribution]) -> list[str]:
    """The slots of either kind that these parts add, and those that they take away, which must not cancel out."""
    said = []
    for noun, counts in (
        ("slot", [one.slots for one in parts]),
        ("follow-up slot", [one.follow_up_slots for one in parts]),
    ):
        totals = sum(max(count, 0) for count in counts), sum(min(count, 0) for count in counts)
        said += [more_or_fewer(total, noun) for total in totals if total]
    return said


def cost_sentence(effects: Sequence[PlanEffect], currency: str, over: str, subject: str = "It") -> str:
    """What the plans cost in the horizon, whose length `over` gives, and what has no price."""
    costs = [effect.cost for effect in effects if effect.cost is not None]
    unpriced = [one for effect in effects for one in effect.contributions if one.cost is None]
    slots = _slots_of(unpriced)
    if not costs:
        return f"{subject} has {sentence_list(slots)}{over}, with no cost given." if slots else "No cost was given."
    others = {one.part for one in unpriced if isinstance(one.part, ActionRow) and not _slots_of([one])}
    without = sentence_list([*slots, *[plural(len(others), "action")] * bool(others)])
    said = f"{subject} {'costs' if sum(costs) >= 0 else 'saves'} {money(abs(sum(costs)), currency)}{over}"
    return f"{said}, with no cost given for {without}." if without else f"{said}."


def only_placed(extra: UnplacedExtra) -> str:
    """A sentence on how many of the extra slots allowed were placed, and why not all."""
    some = f"Only {extra.placed:,}" if extra.placed else "None"
    return f"{some} of the {plural(extra.allowed, 'extra slot')} {CAPS[extra.cap][0]}."


def outlook_warnings(outlook: Outlook) -> list[str]:
    """Warnings about a plan's parts: extra slots that were not placed, and actions that may mislead."""
    unplaced = [f"{only_placed(extra)} {CAPS[extra.cap][1]}"] if (extra := outlook.unplaced) else []
    return [*unplaced, *(outlook.effect.warnings if outlook.effect else ())]

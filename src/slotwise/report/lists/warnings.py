"""What must be known of many lists before their ranking or their total is believed."""

from collections.abc import Sequence
from typing import Any

from slotwise.calibration.inputs.refusals import Refusal
from slotwise.commands.advice.trust import Unsound
from slotwise.commands.advice.unconfirmed import Lacks
from slotwise.commands.lists.answer import ListAnswer
from slotwise.commands.lists.command import ListsRun
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.report.lists.budget import budget_warnings

MOST_NAMED = 5
NO_PRICES = (
    "No prices were given, so a slot is taken to cost 1 and the budget is a number of slots. If it is money, give "
    f"{setting('prices')}."
)


def lists_warnings(run: ListsRun[Any]) -> list[str]:
    """The warnings for many lists, each naming those that it concerns."""
    answers, as_of = run.answers, setting("as_of")

    def about(lists: Sequence[ListAnswer | Refusal], what: str, remedy: str = "") -> list[str]:
        return [f"{what}: {listing((one.name for one in lists), MOST_NAMED)}. {remedy}".rstrip()] if lists else []

    return [
        *run.whole.warnings,
        *about(run.refused, f"{plural(len(run.refused), 'list')} could not be answered, and no total counts them"),
        *about(
            run.total.apart,
            "These lists cover very different dates from the others, so they are left out of the totals and any budget",
            f"The table gives their dates. If a small one has not closed, give the day of the export as {as_of}.",
        ),
        *about(
            [one for one in answers if one.backlog_is_later],
            "The waiting list given is of a later day than these lists' last referrals, so not all of it was used",
            f"Give the day of the export as {as_of}.",
        ),
        *about(
            [one for one in answers if one.unsound is Unsound.MIXED_LISTS],
            "These seem to mix several lists each, so they get no advice and no budget",
            f"Add the column that tells them apart to {setting('by')}.",
        ),
        *about(
            [one for one in answers if one.unsound is Unsound.IMPOSSIBLE_FLOWS],
            "These lists see or gain far more people than are referred, so they get no advice and no budget",
            "Check that their columns count the same patients.",
        ),
        *about(
            [one for one in answers if one.grade == "poor"],
            "The model forecast these lists' past poorly, so their ranges are widened",
            "Look again in three months.",
        ),
        *about(
            [one for one in answers if one.is_assumed_empty],
            "These lists are assumed to start empty, so their real waits may be longer",
            f"Give those waiting as {setting('backlog')}.",
        ),
        *about(
            [one for one in answers if one.lacks is Lacks.THE_WAITS],
            "The times waited are not known for these lists, so they may miss a target that they seem to meet",
            "Add the list by time waited.",
        ),
        *about(
            [one for one in answers if one.slots_are_least],
            "These lists have no queue, so they may have more slots than are shown",
        ),
        *about(
            [one for one in answers if one.limits_its_size and not one.needed],
            "These lists also have a target for their size, which the ranking and the budget ignore",
            "Each list's own report says whether it meets that target.",
        ),
        *about(
            [one for one in answers if one.needed and not one.needed.is_enough],
            "The slots shown as needed are not enough for these lists' targets",
            "Their own reports say what holds them back, such as a limit on their slots.",
        ),
        *(budget_warnings(run.budget) if run.budget else []),
        *([NO_PRICES] if run.budget and run.whole.settings.prices is None else []),
    ]

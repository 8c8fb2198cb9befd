"""Running each list, and putting their answers together."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from slotwise.calibration.inputs.inputs import Inputs
from slotwise.calibration.inputs.lists import HospitalInputs, SplitInputs
from slotwise.calibration.inputs.refusals import Refusal, ask_once, check_some_are_left, shared_questions
from slotwise.commands.lists.answer import ListAnswer, ListResult, answer_of
from slotwise.commands.lists.budget import Budget, allocate_budget
from slotwise.commands.lists.total import Total, total_of
from slotwise.commands.lists.trajectories import total_outlook
from slotwise.commands.results.outlook import Outlook, PlanEffect
from slotwise.commands.runs import run_inputs
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import StepCache
from slotwise.common.workers import in_processes
from slotwise.reading.wait_end import WaitEnd

Kept = TypeVar("Kept")
Other = TypeVar("Other")
Keep = Callable[[str, ListResult], Kept]  # what a caller wants of a list's whole result, which is large


@dataclass(frozen=True)
class Answered(Generic[Kept]):
    """One list's figures, with whatever else the caller kept of its result."""

    answer: ListAnswer
    kept: Kept


@dataclass(frozen=True)
class ListsRun(Generic[Kept]):
    """The result of a command on many lists: each list's answer, their total, and any budget."""

    whole: HospitalInputs
    answers: tuple[ListAnswer, ...]  # the greatest need first, and any that are not in the total last
    kept: dict[str, Kept]
    refused: tuple[Refusal, ...]
    total: Total
    budget: Budget | None

    @property
    def outlook(self) -> Outlook | None:
        """The months ahead for the lists' total, from `plan` or `size`."""
        return total_outlook(self.total)

    @property
    def effects(self) -> dict[str, PlanEffect]:
        """What the plan does to each list in the total that has one, by name."""
        return {one.name: one.outlook.effect for one in self.total.lists if one.outlook and one.outlook.effect}

    @property
    def is_of_pathways(self) -> bool:
        """Whether it looks ahead on lists of whole pathways, whose slots are treatments and have no daily rota."""
        return all(one.outlook and one.wait_ends is WaitEnd.TREATMENT for one in self.answers)

    def keeping(self, kept: dict[str, Other]) -> "ListsRun[Other]":
        """The same run, with something else kept for each list."""
        return ListsRun(self.whole, self.answers, kept, self.refused, self.total, self.budget)


def whole_result(name: str, result: ListResult) -> ListResult:
    """Keep all of a list's result. Pass it as `keep` to `run_lists`."""
    return result


def run_list(keep: Keep[Kept], named: tuple[str, Inputs]) -> Answered[Kept] | Refusal:
    """Run the command on one list. An error becomes that list's refusal, so that the others go on."""
    name, inputs = named
    try:
        with StepCache().in_use():
            result = run_inputs(inputs)
            answer = answer_of(name, inputs, result)
        return Answered(answer, keep(name, result))
    except SlotwiseError as error:
        return Refusal.of(name, error)


def together(
    whole: HospitalInputs, outcomes: Sequence[Answered[Kept] | Refusal], progress: Progress = quietly
) -> ListsRun[Kept]:
    """Put the lists' outcomes together: rank them, add them up, and share any budget."""
    answered = [one for one in outcomes if isinstance(one, Answered)]
    refused = sorted([*whole.refused, *(one for one in outcomes if isinstance(one, Refusal))], key=lambda one: one.name)
    if not answered and (questions := shared_questions(refused, len(refused))):
        raise ask_once(questions)
    check_some_are_left(len(answered), refused)
    total, amount = total_of([one.answer for one in answered]), whole.settings.budget
    ranked = sorted(total.lists, key=lambda one: (-round(one.need), -one.waiting))
    return ListsRun(
        whole=whole,
        answers=(*ranked, *total.apart),
        kept={one.answer.name: one.kept for one in answered},
        refused=tuple(replace(one, reason=f"{one.reason}\n{whole.extents[one.name]}") for one in refused),
        total=total,
        budget=None if amount is None else allocate_budget(amount, total.lists, whole.prices, whole.settings, progress),
    )


def run_lists(split: SplitInputs, keep: Keep[Kept], progress: Progress = quietly) -> ListsRun[Kept]:
    """Run the command on every list, in parallel processes, and put the answers together."""
    named, outcomes = [(one.part.name, one.inputs) for one in split.lists], []
    progress(f"0 of {len(named):,} lists", 0, len(named))
    with closing(in_processes(partial(run_list, keep), named)) as finished:
        for done, outcome in enumerate(finished, 1):
            outcomes.append(outcome)
            progress(f"{done:,} of {len(named):,} lists", done, len(named))
    return together(split.whole, outcomes, progress)

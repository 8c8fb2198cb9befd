"""What the page can ask for: a preview, one of the commands, or a comparison."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from pydantic import Field

from slotwise.calibration.activity import shows_patients_seen
from slotwise.calibration.assembly import assemble
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress, quietly
from slotwise.common.reuse import StepCache
from slotwise.reading.validation import Strict
from slotwise.report.lists.budget import share_sentences
from slotwise.report.pipeline import Report
from slotwise.report.run_report import RunReport
from slotwise.report.track.lists import TrackedListsReport
from slotwise.web.answer import PageAnswer
from slotwise.web.carrying import pin_on, up_to_date
from slotwise.web.comparing import plan_pin
from slotwise.web.facts import Facts, SizedOffer, facts_of, tracking_facts
from slotwise.web.given import alone, export_of, inputs_of, list_filters, reading_settings
from slotwise.web.lists import lists_preview
from slotwise.web.markup import markup
from slotwise.web.preview import preview_html, recent_referrals
from slotwise.web.problems import Fault, InputProblem, problem_of
from slotwise.web.runs import Ran, classes_of, run, split_inputs, track, with_files_by_name
from slotwise.web.scenario import MOST_PINS, PageScenario
from slotwise.web.side_by_side import Pinned, side_by_side_html
from slotwise.web.sized import USE, WITHOUT_REVIEWS, with_sized_plan
from slotwise.web.typed import with_lists_read
from slotwise.web.uploads import Uploads
from slotwise.web.values import value_rows, values_in, values_of_a_refused_file


class Order(Strict):
    """What a tab asks the server to do, and on which scenarios."""

    task: Literal["read", "plan", "size", "backtest", "track", "compare"]
    scenario: PageScenario = PageScenario()
    pins: list[PageScenario] = Field([], max_length=MOST_PINS)


@dataclass(frozen=True)
class TaskOutcome:
    """What a task gives back to the page: HTML, facts for the controls, and any problem or full answer."""

    html: str = ""
    facts: Facts = Facts()
    problem: InputProblem = InputProblem()
    answer: PageAnswer | None = None
    notes: tuple[str, ...] = ()  # on settings that were given for another export


class Tasks:
    """Carries out the page's orders, reusing the slow steps of earlier ones."""

    def __init__(self, uploads: Uploads) -> None:
        self.uploads, self.store = uploads, StepCache()

    def __call__(self, order: Order, progress: Progress) -> TaskOutcome:
        scenario, notes = order.scenario, list[str]()
        with self.store.in_use():
            try:
                scenario = with_lists_read(scenario)
                if scenario.given_for:
                    carried = up_to_date(scenario, self.uploads)
                    scenario, notes = carried.scenario, carried.notes
                outcome = self._carry_out(order, scenario, progress)
            except SlotwiseError as error:
                outcome = TaskOutcome(problem=self._problem(error, order.task, scenario))
            facts = replace(outcome.facts, lists=self._lists(scenario))
        html = markup("left_out.html", notes=notes) + outcome.html if outcome.html and notes else outcome.html
        return replace(outcome, html=html, facts=facts, notes=tuple(notes))

    def _carry_out(self, order: Order, scenario: PageScenario, progress: Progress) -> TaskOutcome:
        if order.task == "read":
            return self._preview_lists(scenario, progress) if scenario.has_many_lists else self._preview(scenario)
        if order.task == "compare":
            return self._compare([pin_on(with_lists_read(pin), scenario, self.uploads) for pin in order.pins], progress)
        if order.task == "track":
            report = track(scenario, self.uploads, progress)
            if isinstance(report, TrackedListsReport):
                answer, facts = PageAnswer(report, self.uploads, list(report.own)), Facts()
            else:
                answer, facts = PageAnswer(report, self.uploads), tracking_facts(report.run)
            return TaskOutcome(answer.html(), facts, answer=answer)
        ran = run(order.task, scenario, self.uploads, progress)
        is_partial = isinstance(ran.report, RunReport) and ran.report.result.is_partial
        completed = partial(self._whole_plan, scenario) if is_partial else None
        answer = PageAnswer(ran.report, self.uploads, self._lists(scenario), completed)
        return TaskOutcome(answer.html(), self._facts(ran, scenario), answer=answer)

    def _whole_plan(self, scenario: PageScenario) -> Report:
        with self.store.in_use():
            return run("plan", scenario, self.uploads, quietly, in_full=True).report

    def _lists(self, scenario: PageScenario) -> tuple[str, ...]:
        """The names of the lists, which can be opened even if none could be answered."""
        with suppress(SlotwiseError):
            return tuple(list_filters(scenario, self.uploads)) if scenario.is_split else ()
        return ()

    def _problem(self, error: SlotwiseError, task: str, scenario: PageScenario) -> InputProblem:
        with suppress(SlotwiseError):
            scenario = alone(scenario, self.uploads)
        problem = problem_of(error, scenario, self.uploads)
        if task == "read" and not problem.values:
            with suppress(SlotwiseError):
                values = values_of_a_refused_file(export_of(scenario, self.uploads), reading_settings(scenario).reading)
                return replace(problem, values=value_rows(values))
        return problem

    def _facts(self, ran: Ran, scenario: PageScenario) -> Facts:
        if isinstance(ran.report, RunReport):
            facts = facts_of(ran.report.result)
        else:
            lists = ran.report.run
            shares = share_sentences(lists.budget, lists.whole.settings.currency) if lists.budget else {}
            facts = Facts(ran.classes, first_day=str(lists.total.start), budget_shares=shares)
        if not ran.sized or "actions" in scenario.files:  # a file's rows cannot be switched off
            return facts
        sized = with_sized_plan(scenario, ran.sized, self._lists(scenario))
        label = USE if scenario.has_many_lists else next(iter(ran.sized.values())).label
        is_reviewed = any("review" in own.options for own in (scenario, *scenario.lists.values()))
        return replace(facts, sized=SizedOffer(label, sized.as_json(), WITHOUT_REVIEWS if is_reviewed else ""))

    def _preview(self, scenario: PageScenario) -> TaskOutcome:
        clinic = assemble(inputs_of("plan", _without_its_plan(scenario), self.uploads))
        referrals = clinic.demand.referrals
        shown, has_outcomes = with_files_by_name(clinic, self.uploads), shows_patients_seen(referrals.activity)
        html = preview_html(shown, alone(scenario, self.uploads), has_outcomes)
        facts = Facts(clinic.classes.names, recent_referrals=recent_referrals(clinic))
        return TaskOutcome(html, facts, InputProblem(values=value_rows(values_in([referrals, clinic.backlog]))))

    def _preview_lists(self, scenario: PageScenario, progress: Progress) -> TaskOutcome:
        split = split_inputs("plan", _without_its_plan(scenario), self.uploads, progress)
        values = values_in(file for one in split.lists for file in (one.inputs.demand.referrals, one.inputs.backlog))
        problem = InputProblem(values=value_rows(values))
        return TaskOutcome(lists_preview(split, self.uploads), Facts(classes_of(split)), problem)

    def _compare(self, pins: list[PageScenario], progress: Progress) -> TaskOutcome:
        if not pins:
            raise SlotwiseError("Pin a scenario first.")
        pinned: list[Pinned] = []
        for pin in pins:
            try:
                pinned.append(
                    plan_pin(pin, pins, self.uploads, lambda what, *_: progress(what, len(pinned), len(pins)))
                )
            except SlotwiseError as error:
                problem = problem_of(error, pin, self.uploads)
                causes = [*(fault.message for fault in problem.faults), *(one.question for one in problem.questions)]
                return TaskOutcome(problem=InputProblem(tuple(Fault(f"{pin.name}: {cause}") for cause in causes)))
        return TaskOutcome(self.uploads.by_name(side_by_side_html(pinned)))


def _without_its_plan(scenario: PageScenario) -> PageScenario:
    """The scenario without its table of actions, a fault in which is no reason not to show how the files were read."""
    return scenario.changed(actions=[])

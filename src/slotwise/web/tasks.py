"""What the page can ask for: a preview, one of the commands, or a comparison."""

from dataclasses import dataclass, field, replace
from typing import Literal

from pydantic import Field

from slotwise.calibration.activity import shows_patients_seen
from slotwise.calibration.assembly import assemble
from slotwise.calibration.clinic import Clinic
from slotwise.calibration.inputs.lists import read_lists
from slotwise.commands.lists.command import run_lists
from slotwise.commands.runs import RUNS
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress
from slotwise.common.reuse import Step, StepCache
from slotwise.reading.validation import Strict
from slotwise.report.lists.own import own_pages
from slotwise.report.run_report import RunReport
from slotwise.web.answer import PageAnswer
from slotwise.web.lists import lists_answer, lists_preview, values_in
from slotwise.web.offered import FILES
from slotwise.web.preview import preview_html, recent_referrals
from slotwise.web.problems import Fault, InputProblem, problem_of, value_rows
from slotwise.web.scenario import MOST_PINS, PageScenario, given_for, inputs_of
from slotwise.web.side_by_side import Pinned, side_by_side_html
from slotwise.web.uploads import Uploads

PLANS = Step[RunReport](most_kept=2 * MOST_PINS)  # so that comparing need not plan again


class Order(Strict):
    """What a tab asks the server to do, and on which scenarios."""

    task: Literal["read", "plan", "size", "backtest", "compare"]
    scenario: PageScenario = PageScenario()
    pins: list[PageScenario] = Field([], max_length=MOST_PINS)


@dataclass(frozen=True)
class Facts:
    """What the controls show of a run."""

    classes: tuple[str, ...] = ()
    used: dict[str, float] = field(default_factory=dict)  # the values of the sliders that were left alone
    taken_from_file: tuple[str, ...] = ()
    recent_referrals: int | None = None
    recommended: int | None = None
    counts_missed: bool = False  # the export's slots include its missed appointments
    follow_up_slots: int | None = None  # recommended, of their own


@dataclass(frozen=True)
class TaskOutcome:
    """What a task gives back to the page: HTML, facts for the controls, and any problem or full answer."""

    html: str = ""
    facts: Facts = Facts()
    problem: InputProblem = InputProblem()
    answer: PageAnswer | None = None


def _facts(result: RunResult) -> Facts:
    clinic = result.clinic
    used = {
        "capacity": clinic.slots.total or result.usual_slots // clinic.settings.years,
        "growth": result.forecast.model.trend if result.forecast else 0,
        "no_show": clinic.parameters.no_show,
        "removal": clinic.parameters.removal,
        "out_of_turn": clinic.parameters.out_of_turn,
    }
    # A plan of dated actions is no single number of slots to put on the slider.
    recommended = result.sizing.recommended if result.sizing and not result.sized_plan else None
    counts_missed = bool(clinic.fit and clinic.fit.visits.missed)
    own_slots = result.own_follow_up_slots if result.sizing else None
    taken = clinic.origins.taken_from_file
    return Facts(clinic.classes.names, used, taken, recent_referrals(clinic), recommended, counts_missed, own_slots)


class Tasks:
    """Carries out the page's orders, reusing the slow steps of earlier ones."""

    def __init__(self, uploads: Uploads) -> None:
        self.uploads, self.store = uploads, StepCache()

    def __call__(self, order: Order, progress: Progress) -> TaskOutcome:
        with self.store.in_use():
            try:
                if order.scenario.has_many_lists and order.task != "compare":
                    return self._many_lists(order.task, order.scenario, progress)
                if order.task == "read":
                    return self._preview(order.scenario)
                if order.task == "compare":
                    return self._compare(order.pins, progress)
                if order.task == "plan":
                    report = self._plan(order.scenario, progress)
                else:
                    report = self._run(order.task, order.scenario, progress)
                answer = PageAnswer.of(report)
                return TaskOutcome(answer.html(), _facts(report.result), answer=answer)
            except SlotwiseError as error:
                return TaskOutcome(problem=problem_of(error, order.scenario, self.uploads))

    def _by_name(self, clinic: Clinic) -> Clinic:
        """The clinic with its files' paths cut to their names, so that nothing shown or saved has the
        server's paths.
        """
        by_name, settings, referrals = self.uploads.by_name, clinic.settings, clinic.demand.referrals
        paths = {name: value for name, value in settings if name in FILES and isinstance(value, str)}
        return replace(
            clinic,
            settings=settings.model_copy(update={name: by_name(path) for name, path in paths.items()}),
            demand=replace(clinic.demand, referrals=replace(referrals, source=by_name(referrals.source))),
            backlog=replace(clinic.backlog, source=by_name(clinic.backlog.source)),
            notes=tuple(map(by_name, clinic.notes)),
        )

    def _run(self, command: str, scenario: PageScenario, progress: Progress) -> RunReport:
        result = RUNS[command](inputs_of(command, scenario, self.uploads), progress)
        return RunReport(
            replace(result, clinic=self._by_name(result.clinic), notes=tuple(map(self.uploads.by_name, result.notes)))
        )

    def _preview(self, scenario: PageScenario) -> TaskOutcome:
        clinic = assemble(inputs_of("plan", scenario, self.uploads))
        referrals = clinic.demand.referrals
        html = preview_html(self._by_name(clinic), scenario, shows_patients_seen(referrals.activity))
        values = [value for file in (referrals, clinic.backlog) if file.account for value in file.account.values]
        facts = Facts(clinic.classes.names, recent_referrals=recent_referrals(clinic))
        return TaskOutcome(html, facts, InputProblem(values=value_rows(values)))

    def _many_lists(self, task: str, scenario: PageScenario, progress: Progress) -> TaskOutcome:
        command = "plan" if task == "read" else task
        export, options = given_for(command, scenario, self.uploads)
        split = read_lists(command, export, None, options, progress)
        facts = Facts(tuple(dict.fromkeys(name for one in split.lists for name in one.inputs.demand.classes.names)))
        if task == "read":
            return TaskOutcome(
                lists_preview(split, self.uploads), facts, InputProblem(values=value_rows(values_in(split)))
            )
        answer = lists_answer(run_lists(split, own_pages, progress), split, self.uploads)
        return TaskOutcome(answer.html(), facts, answer=answer)

    def _plan(self, scenario: PageScenario, progress: Progress) -> RunReport:
        return PLANS.reused(lambda: self._run("plan", scenario, progress), scenario.model_dump_json(exclude={"name"}))

    def _compare(self, pins: list[PageScenario], progress: Progress) -> TaskOutcome:
        if not pins:
            raise SlotwiseError("Pin a scenario first.")
        if any(pin.has_many_lists for pin in pins):
            raise SlotwiseError("Scenarios are compared for one list at a time. Open a list, and pin that.")
        pinned: list[Pinned] = []
        for pin in pins:
            try:
                pinned.append(Pinned(pin, self._plan(pin, lambda what, *_: progress(what, len(pinned), len(pins)))))
            except SlotwiseError as error:
                problem = problem_of(error, pin, self.uploads)
                causes = [*(fault.message for fault in problem.faults), *(one.question for one in problem.questions)]
                return TaskOutcome(problem=InputProblem(tuple(Fault(f"{pin.name}: {cause}") for cause in causes)))
        return TaskOutcome(side_by_side_html(pinned))

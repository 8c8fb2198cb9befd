"""A run in words: what to change, and what it gains, saves and rests on."""

from slotwise.commands.shared.run_result import RunResult
from slotwise.reading.wait_end import WaitEnd
from slotwise.report.sentences.certainty import certainty, tracking
from slotwise.report.sentences.fitting import taken_from_file
from slotwise.report.sentences.follow_ups import about_follow_ups
from slotwise.report.sentences.lead_times import lead_times, priority
from slotwise.report.sentences.patients import what_patients_gain
from slotwise.report.sentences.rota import what_steps_cost, what_to_change
from slotwise.report.sentences.savings import what_it_saves
from slotwise.report.sentences.sized_plan import about_the_plan
from slotwise.report.sentences.sizing import size_advice, size_headline
from slotwise.report.sentences.targets import why_not_the_least_wait
from slotwise.report.sentences.verdict import diagnosis, not_checked, verdict
from slotwise.report.sentences.what_moves_do import what_moves_do

IF_PATHWAYS = "If its waits run to treatment, call its column of those seen 'treated', and this report will say so."
SAVES = "What it saves or costs"
# Beside a plan, these would be taken to be about its actions.
OF_MOVES = {"What patients gain": "What the rota adds for patients", SAVES: "What the rota saves or costs"}
ABOUT_THE_ROTA = ("The rota", "What patients gain", SAVES, "How sure this is")


def _the_rota(result: RunResult, headline: str) -> list[str]:
    """Sentences on the rota, opening with its main effect unless the headline has that."""
    own = size_headline(result, result.sizing) if result.sizing else what_moves_do(result)
    advice = size_advice(result, result.sizing) if result.sizing else []
    return [
        *([] if own in headline else [own]),
        *advice,
        *what_to_change(result),
        *why_not_the_least_wait(result),
        *what_steps_cost(result),
    ]


def _from_its_own_list(result: RunResult) -> list[str]:
    """Sentences on what was taken from the export, and how its model tested.

    The warnings explain a verdict that is poor or untested.
    """
    if (fit := result.clinic.fit) is None:
        return []
    names = result.clinic.classes.names
    tested = [] if fit.grade == "untested" else [verdict(fit, names)]
    explained = [*diagnosis(fit), *not_checked(fit, names)] if fit.grade in ("good", "rough") else []
    may_be_pathways = result.outlook and result.clinic.demand.referrals.wait_ends is WaitEnd.UNKNOWN
    return [*taken_from_file(result, fit), *tested, *explained, *([IF_PATHWAYS] if may_be_pathways else [])]


def answers(result: RunResult, headline: str) -> dict[str, list[str]]:
    """The sentences of a run's report, under the question that each answers."""
    parameters, names = result.clinic.parameters, result.clinic.classes.names
    review = result.review
    if result.sized_plan:
        own = {"The plan": about_the_plan(result, result.sized_plan)}
        return own | {"From the clinic's own list": _from_its_own_list(result)}
    found = {
        "How it has gone": tracking(result, review) if review else [],
        "The rota": _the_rota(result, headline),
        "What patients gain": [
            *what_patients_gain(result),
            *lead_times(parameters, names),
            *priority(parameters, names),
        ],
        "Follow-ups": about_follow_ups(result),
        SAVES: what_it_saves(result),
        "How sure this is": certainty(result),
        "From the clinic's own list": _from_its_own_list(result),
    }
    if not result.is_of_pathways:
        return {
            OF_MOVES.get(question, question) if result.effect else question: said for question, said in found.items()
        }
    sizing = {"How many slots": size_advice(result, result.sizing)} if result.sizing else {}
    return sizing | {question: said for question, said in found.items() if question not in ABOUT_THE_ROTA}

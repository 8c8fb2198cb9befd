"""Planning each pinned scenario, so that they can be set side by side."""

from slotwise.common.errors import SlotwiseError
from slotwise.common.progress import Progress
from slotwise.model.targets import USUAL_LIST_TARGET
from slotwise.web.answer import in_page_words
from slotwise.web.carrying import TARGETS
from slotwise.web.given import alone
from slotwise.web.runs import run
from slotwise.web.scenario import PageScenario, Typed
from slotwise.web.side_by_side import Pinned
from slotwise.web.typed import lines_of
from slotwise.web.uploads import Uploads


def _targets(scenario: PageScenario) -> dict[str, list[str]]:
    own = {name: lines_of(scenario.options.get(name, [])) for name in TARGETS}
    return own if any(own.values()) else own | {"list_target": [USUAL_LIST_TARGET]}


def plan_pin(pin: PageScenario, pins: list[PageScenario], uploads: Uploads, progress: Progress) -> Pinned:
    """Plan one of the pins. If the others have targets that it has not, it is also judged by those."""
    report = judged = run("plan", pin, uploads, progress).report
    own = alone(pin, uploads)
    try:
        each = [_targets(alone(one, uploads)) for one in pins]
        every: dict[str, Typed] = {
            name: list(dict.fromkeys(text for one in each for text in one[name])) for name in TARGETS
        }
        if every != _targets(own):
            judged = run("plan", own.changed(options=own.options | every), uploads, progress).report
    except SlotwiseError:  # such as a target for a class that this list does not have
        pass
    return Pinned(pin, report, report.in_words(in_page_words(uploads)).findings.headline, judged)

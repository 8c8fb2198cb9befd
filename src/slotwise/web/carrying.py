"""What becomes of a tab's settings and pins when its export changes. settings/belonging.py has the rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from slotwise.common.display import sentence_list
from slotwise.common.phrases import listing, plural
from slotwise.reading.sources.identity import columns_of, digest_of
from slotwise.settings.belonging import HOW_TO_READ, OF_ITS_DAY, WHAT_IFS, KnownExport, Owner, owner_of
from slotwise.web.given import export_of
from slotwise.web.offered import EXPORT, PLAN, label, setting_text
from slotwise.web.scenario import Given, PageScenario
from slotwise.web.typed import lines_of
from slotwise.web.uploads import Uploads

# A pin keeps its own choice of rows. All else about the export is the same for every scenario that is compared.
SHARED_WITH_PINS = {*HOW_TO_READ, *OF_ITS_DAY} - {"by", "where"}
TARGETS = ("target", "list_target")


@dataclass(frozen=True)
class SetAside:
    """A setting that was taken out of use, which the user may put back."""

    text: str
    list_name: str  # blank if every list shared it
    given: Given


@dataclass(frozen=True)
class Carried:
    """A scenario that has been brought up to date with its export, and what that took."""

    scenario: PageScenario
    set_aside: tuple[SetAside, ...] = ()
    came_from: str = ""  # the export that it was given for, if that was another
    doubt: str = ""

    @property
    def notes(self) -> list[str]:
        """What a user must be told of it."""
        texts = listing((one.text for one in self.set_aside), 30)
        left_out = f"These were given for another export ({self.came_from}), and are not used: {texts}."
        return [*([left_out] if self.set_aside else []), *filter(None, [self.doubt])]


@lru_cache(maxsize=64)  # an upload never changes
def _known(name: str, paths: tuple[str, ...]) -> KnownExport:
    return KnownExport(name=name, digest=digest_of(paths), columns=columns_of(paths))


def known_export(scenario: PageScenario, uploads: Uploads) -> KnownExport:
    """The name, the digest and the columns of a scenario's export."""
    return _known(scenario.export_name, tuple(lines_of(export_of(scenario, uploads))))


def each_setting(scenario: PageScenario) -> Iterator[tuple[str, SetAside]]:
    """Every setting of a scenario and of its lists, by its name, in the form in which it could be set aside."""
    for list_name, own in {"": scenario, **scenario.lists}.items():
        whose = f"{list_name}, " if list_name else ""
        for name, value in own.options.items():
            yield name, SetAside(whose + setting_text(name, value), list_name, Given(options={name: value}))
        for role, file in own.files.items():
            if role != EXPORT:
                yield role, SetAside(whose + setting_text(role, file.name), list_name, Given(files={role: file}))


def up_to_date(scenario: PageScenario, uploads: Uploads, is_a_pin: bool = False) -> Carried:
    """The scenario without whatever was given for another export. A pin keeps its what-ifs, which are its purpose."""
    if not scenario.has_its_export:
        return Carried(scenario)
    before, now = scenario.given_for, known_export(scenario, uploads)
    scenario = scenario.changed(given_for=now)
    if before is None:
        return Carried(scenario)
    if not (outdated := before.outdated_by(now.name, now.digest, lambda: now.columns)):
        own = [one.text for name, one in each_setting(scenario) if owner_of(name) is Owner.EXPORT and not before.digest]
        doubt = (
            f"These were saved for a file that was also called {now.name}. Check that they hold: {listing(own, 30)}."
        )
        return Carried(scenario, doubt=doubt if own else "")

    def holds(name: str) -> bool:
        return owner_of(name) not in outdated or (is_a_pin and name in WHAT_IFS)

    kept = scenario.only(holds)
    set_aside = tuple(one for name, one in each_setting(scenario) if not holds(name))
    return Carried(kept if kept.is_split else kept.changed(open_list=""), set_aside, before.name)


def pin_on(pin: PageScenario, scenario: PageScenario, uploads: Uploads) -> PageScenario:
    """A pin on a scenario's export, which is read and dated as the scenario has it. Without one, on its own."""
    if not scenario.has_its_export:
        return up_to_date(pin, uploads, is_a_pin=True).scenario if pin.given_for else pin
    pin = up_to_date(pin.with_exports(scenario.exports), uploads, is_a_pin=True).scenario
    pin = pin.only(lambda name: name not in SHARED_WITH_PINS)
    for name, one in each_setting(scenario):
        if name in SHARED_WITH_PINS and (pin.is_split or not one.list_name):
            pin = pin.with_own(one.list_name, one.given)
    return pin


def carried_over(scenario: PageScenario, pins: list[PageScenario]) -> str:
    """The clinic's own settings in a few words, such as "2 actions, 1 target and Flex"; blank if it has none."""
    every = (scenario, *scenario.lists.values())
    targets = sum(len(lines_of(own.options.get(name, []))) for own in every for name in TARGETS)
    counts = {"action": len(scenario.actions), "target": targets, "pinned scenario": len(pins)}
    others = [
        name for name, _ in each_setting(scenario) if owner_of(name) is Owner.CLINIC and name not in (*TARGETS, PLAN)
    ]
    parts = [plural(count, noun) for noun, count in counts.items() if count]
    parts += [f"“{label(name)}”" for name in dict.fromkeys(others)]
    return sentence_list(parts) if parts else ""

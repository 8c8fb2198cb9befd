"""What is said in place of "the target is met", or after it, where that would rest on a fact that is absent."""

from collections.abc import Sequence

from slotwise.calibration.clinic import Clinic
from slotwise.commands.advice.unconfirmed import Lacks, lacking
from slotwise.common.display import sentence_list
from slotwise.common.phrases import plural

WITHOUT = {Lacks.THE_LIST: "the list", Lacks.THOSE_SEEN: "those already seen", Lacks.THE_WAITS: "the times waited"}
ONLY_IF = {
    Lacks.THE_LIST: "That holds only if nobody is waiting now.",
    Lacks.THOSE_SEEN: "The file shows nobody seen, so it may lack many referrals.",
    Lacks.THE_WAITS: "The times waited are not known, so real waits may be longer.",
}


def meets(clinic: Clinic) -> str:
    """The verb for slots that meet a target: "would meet" if that rests on a fact that is absent."""
    return "would meet" if lacking(clinic) else "meets"


def cannot_be_told(clinic: Clinic, whether: str = "anything must change") -> str | None:
    """The sentence that stands for "no change is needed" if a fact is absent; None if none is."""
    lacks = lacking(clinic)
    return lacks and f"Whether {whether} cannot be told without {WITHOUT[lacks]}."


def with_its_condition(headline: str, clinic: Clinic) -> str:
    """A headline, followed by what it assumes in place of an absent fact, unless it says that already."""
    lacks = lacking(clinic)
    if lacks is None or "cannot be told" in headline or "If it starts empty" in headline:
        return headline
    return f"{headline} {ONLY_IF[lacks]}"


def lists_unconfirmed(lacks: Sequence[Lacks | None]) -> list[str]:
    """A sentence on the lists whose figures rest on an absent fact, if any do."""
    absent = sentence_list([WITHOUT[one] for one in Lacks if one in lacks])
    count = plural(sum(map(bool, lacks)), "list")
    return [f"For {count}, the file lacks {absent}, so real waits may be longer."] if any(lacks) else []

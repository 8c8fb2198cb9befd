"""What ends the wait that a file measures: a first appointment, or the start of treatment."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from pathlib import PurePath

from slotwise.reading.values.names import words

TREATMENT = re.compile(r"\b(treated|treatments?|clock stops?)\b(?! (function|specialty|site|code))")
PATHWAYS = re.compile(r"\b(rtt|referral to treatment|pathways?|clock starts?|incompletes?)\b")
APPOINTMENTS = re.compile(r"\b(attended|attendances?|appointments?|appt|outpatients?|visit)\b")


class WaitEnd(Enum):
    """The event that ends a wait. England's 18-week standard runs to the start of treatment."""

    FIRST_APPOINTMENT = auto()
    TREATMENT = auto()  # the file is of whole pathways
    UNKNOWN = auto()


def wait_end(source: str, columns: Iterable[str], is_counted: bool) -> WaitEnd:
    """Tell what ends a file's waits from its columns' names and, for a table of counts, from its own name."""
    names = list(map(words, columns))
    if any(map(APPOINTMENTS.search, names)):
        return WaitEnd.FIRST_APPOINTMENT
    if not is_counted:
        is_to_treatment = any(map(TREATMENT.search, names)) and not any("seen" in name.split() for name in names)
        return WaitEnd.TREATMENT if is_to_treatment else WaitEnd.FIRST_APPOINTMENT
    own_name = words(re.sub(r"[-.]", " ", PurePath(source).name))
    is_of_pathways = any(map(TREATMENT.search, names)) or any(map(PATHWAYS.search, [own_name, *names]))
    return WaitEnd.TREATMENT if is_of_pathways else WaitEnd.UNKNOWN

"""The names that exports give their columns and measures."""

import re
from enum import Enum, auto
from functools import lru_cache

from slotwise.reading.formats.text import key, unaccented
from slotwise.reading.values.marks import without_marks
from slotwise.reading.values.vocabulary import COLUMNS


def names(text: str) -> frozenset[str]:
    """A set of names, from text in which spaces separate them."""
    return frozenset(text.split())


@lru_cache(maxsize=20_000)
def heading(name: str) -> str:
    """A name in the form that the sets below have."""
    return key(unaccented(without_marks(name, flags=False)))


@lru_cache(maxsize=20_000)
def words(name: str) -> str:
    """A name in the form that the patterns below look for: "NumberWaiting_2" is "number waiting 2"."""
    text = unaccented(without_marks(name[:200], flags=False))
    text = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[A-Za-z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return " ".join(re.sub(r"[_/'’:()\[\],]|\.(?!\d)", " ", text.casefold()).split())


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


def _called(*roles: str) -> frozenset[str]:
    return frozenset(heading(name) for role in roles for name in COLUMNS[role]["names"])


def _worded(*roles: str) -> re.Pattern[str]:
    return _any_word("|".join(re.escape(words(word)) for role in roles for word in COLUMNS[role]["words"]))


REFERRAL_DATE, DATE = _called("referral_date"), _called("date")
YEAR, FINANCIAL_YEAR = _called("year"), _called("financial_year")
QUARTER, MONTH, WEEK, DAY = _called("quarter"), _called("month"), _called("week"), _called("day")
PERIOD = _called("period") | QUARTER | MONTH | WEEK
PRIORITY, WEAK_PRIORITY = _called("priority"), _called("weak_priority")
REFERRAL_COUNT, ANY_COUNT, VALUE = _called("referral_count"), _called("any_count"), _called("value")
GRAND_TOTAL = names("grandtotal totalall")
REFERRAL_ID, PATIENT_ID = _called("referral_id", "row_id"), _called("patient_id")
ONLY_A_REFERRALS_ID = _called("referral_id", "other_referral_id")
VISIT = _called("visit")
USUAL = (REFERRAL_DATE | DATE | YEAR | FINANCIAL_YEAR | PERIOD) | (
    PRIORITY | WEAK_PRIORITY | REFERRAL_COUNT | ANY_COUNT | VALUE | REFERRAL_ID | PATIENT_ID
)

TOTAL = re.compile(
    r"(?:.* )?(?:grand ?|sub-?)?totals?\b.*|sum|summe|(?:ins)?gesamt|totale?|totaal|[合总總][计計]", re.I
)
OTHER_DATE = re.compile(r"birth|^dob$|death|export|extract|printed|updated|modified|published|release")
CENSUS_DATE = _any_word(r"census|snapshot|as (?:at|of|on)|archive|stichtag|peildatum")
EXTRACT_DATE = _any_word(r"extract(?:ed)?|export(?:ed)?|(?:report|run) date")
PERIOD_END = _any_word(r"end|ending|ended|weekend|^w e|^we")
JOINED = re.compile(r"refer(?!ence)|listed|added|received|joined|since|clock start|request")
NOT_AN_OUTCOME = _worded("not_an_outcome")
WAS_SEEN, SEEN_DATE = _worded("seen_date"), _worded("seen_date", "appointment_date")
OTHER_APPOINTMENT_DATE = _worded("other_appointment_date")
REMOVED_DATE = re.compile(rf"{_worded('removed_date').pattern}|^(?:end date|date ended)\b")
STATUS, NOT_A_STATUS, SERVICE = _worded("status"), _worded("not_a_status"), _worded("service")
DUE = _worded("due")
NOT_FIRST_VISITS, OPENING = re.compile(rf"{_worded('not_first_visits').pattern}(?! yet)"), _worded("opening")
NOT_A_FACT, NOT_A_CLINIC = _worded("not_a_fact"), _worded("not_a_clinic")
OF_WHICH = _any_word("of which|of whom|davon|dont")
INTENDED = _any_word("trajectory|plan|planned|target|forecast|expected|projected")
OF_A_PLAIN_STATUS = _worded("status", "plain_status")
IDENTIFIER = re.compile(r"\b(?:id|identifier|code|key|npi|mrn|ref|reference)$")
COUNT_LIKE = re.compile(
    r"(?<!ac)count(?!r|y)|referrals|visits|attendances|admissions|arrivals|patients|cases|^(?:work|case)?load$"
)
# Numbers that describe one patient, or place a row, and so count nothing.
ATTRIBUTE = _any_word(
    r"age|alter|edad|idade|sex|gender|code|id|postcode|zip|phone|imd|decile|quintile|score|flag|year|month|week|"
    r"weekday|hour|quarter|version|decimals|coordinate|index|row|unnamed|(?<!total )(?<=. )(?:no|number)$"
)
RUNNING = _any_word(r"cumulative|cum|running|ytd|fytd|mtd|to date|kumuliert|cumule?|acumulados?|累[计計積]")
ROLLING = _any_word(r"rolling|moving (?:annual|total|average|sum)|(?:last|past) \d+ (?:months|weeks)")
MEASURE_COLUMN = _any_word(
    r"measures?|indicators?|indic|metrics?|variable|statistics?|estimates|uom|unit of measure|rtt part|kennzahl|"
    r"indicateur|indicador"
)


class ColumnMeasure(Enum):
    """What a column of numbers counts."""

    STATISTIC = auto()  # a rate, a share or a length of time
    REMOVED = auto()
    WAITING = auto()
    SEEN = auto()
    REFERRALS = auto()


SHARE = re.compile(r"%|\b(?:rates?|percent\w*|pct|proportion|share|median|mean|average|avg|per \d+|ratio|change)\b")
SEEN = _worded("seen")
HINTS = {
    ColumnMeasure.REFERRALS: _worded("may_be_referrals"),
    ColumnMeasure.SEEN: _worded("may_be_seen"),
    ColumnMeasure.WAITING: _worded("may_be_waiting"),
}
# The first to match decides: "additions to the waiting list" are referrals, and "referrals waiting" are not.
MEASURES = (
    (ColumnMeasure.STATISTIC, SHARE),
    (ColumnMeasure.STATISTIC, re.compile(r"(?=.*\bwait).*\b(?:days|weeks|wks|months|times?)\b")),
    (
        ColumnMeasure.SEEN,
        re.compile(r"\bremov\w+\W+(?:admitted|attended|treated|seen)$|\blist (?:admissions|activity|tests)"),
    ),
    (ColumnMeasure.REMOVED, _worded("removed")),
    (ColumnMeasure.REFERRALS, _worded("added")),
    (ColumnMeasure.WAITING, _worded("waiting")),
    (ColumnMeasure.SEEN, SEEN),
    (ColumnMeasure.REFERRALS, _worded("referred")),
)


def measure_of(name: str) -> ColumnMeasure | None:
    """What the numbers under a name count."""
    if heading(name) in REFERRAL_COUNT:
        return ColumnMeasure.REFERRALS
    return next((measure for measure, pattern in MEASURES if pattern.search(words(name))), None)

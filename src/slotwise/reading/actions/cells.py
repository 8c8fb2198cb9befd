"""The cells of an actions table as people type them: "15 a week", "£250 per slot", "DNA rate", "3 months".

Each function raises a `ValueError` that says what the cell must be.
"""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from slotwise.common.limits import LEAST_REMOVAL, MAX_GAP_DAYS, MAX_RETURN_SHARES, MAX_SLOTS, MOST_REMOVAL
from slotwise.reading.actions.rows import (
    HOW_MUCH,
    IN_ALL,
    ONCE,
    SHARE,
    SLOT,
    WHETHER,
    ActionType,
    Amount,
    Cost,
    as_percent,
)
from slotwise.reading.formats.text import key
from slotwise.reading.values.numbers import GROUPED, read_numbers

TYPES = {
    ActionType.SLOTS: "slots slot capacity newslots extraslots firstslots appointments firstappointments activity "
    "newappointments treatments",
    ActionType.FOLLOW_UP_SLOTS: "followupslots followupslot followupcapacity followupappointments fuslots reviewslots",
    ActionType.REFERRALS: "referrals referral demand newreferrals",
    ActionType.NO_SHOWS: "noshows noshow noshowrate dna dnas dnarate didnotattend didnotattendrate missedappointments",
    ActionType.REMOVALS: "removals removal removalrate rott rottrate",
    ActionType.OUT_OF_TURN: "outofturn outofturnrate bookedoutofturn bookingoutofturn",
    ActionType.RETURNS: "returns return returnrate",
    ActionType.VALIDATION: "validation validate listvalidation waitinglistvalidation",
    ActionType.SETTING: "setting",
}
# The least and the most of each share.
BOUNDS = {
    ActionType.NO_SHOWS: (0, 0.99),
    ActionType.REMOVALS: (LEAST_REMOVAL, MOST_REMOVAL),
    ActionType.OUT_OF_TURN: (0, 1),
    ActionType.RETURNS: (0, 1),
    ActionType.VALIDATION: (0, 1),
}
MOST_RISE = 10  # times what the clinic has
PERIOD_WORDS = {
    "day": "d|days?|daily|working days?",
    "week": "w|wks?|weeks?|weekly|pw",
    "fortnight": "fortnights?|fortnightly",
    "month": "m|mo|mths?|months?|monthly|pm|pcm",
    "quarter": "q|qtrs?|quarters?|quarterly",
    "year": "y|yrs?|years?|yearly|annum|annual|annually|pa",
}
PER = "(?:/ ?|(?:a|an|per|each|every|for each) |p/)?"
COUNTED = "slot|appointment|appt|patient|people|referral|treatment|attendance|visit|case"
# Words that say nothing beyond the action's type.
IDLE = re.compile(rf"\b(?:more|extra|additional|new|first|follow-? ?ups?|of the list|(?:{COUNTED})s?)\b")
FEWER = re.compile(r"\b(?:fewer|less|lower|reduction|cut)\b")
NUMBER = re.compile(r"(?P<sign>[+-]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?) ?(?P<times>(?:k|m|million)\b)?(?P<rest>.*)")
TIMES = {None: 1, "k": 1e3, "m": 1e6, "million": 1e6}
CURRENCY = re.compile(r"[A-Z]{0,2}[$£€¥]|\b(?!PER|PCM|DAY|ONE|OFF|FOR|NIL|TBC|TBD)[A-Z]{3}(?![A-Za-z])")
NO_COST = re.compile(r"|-+|n/?a|none|tb[cd]|unknown|\?")
RAMP_DAYS = {"day": 1, "week": 7, "month": 365 / 12, "quarter": 365 / 4, "year": 365}


def _tidy(cell: str) -> str:
    """A cell in lower case, with plain minus signs, and without an accountant's brackets for a negative."""
    text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", cell).lower()).replace("p.a.", "pa").replace("p.a", "pa")
    return re.sub(r"^\((.*)\)$", r"-\1", " ".join(re.sub(r" ?per ?cent\b", "%", text).split()))


def _period(words: str) -> str | None:
    return next((name for name, forms in PERIOD_WORDS.items() if re.fullmatch(f"{PER}(?:{forms})", words)), None)


def action_type(cell: str) -> ActionType:
    """The type of action that a cell names."""
    for kind, names in TYPES.items():
        if key(cell) in names.split():
            return kind
    raise ValueError(f"one of {', '.join(kind for kind in ActionType if kind is not ActionType.SETTING)}")


def decision(cell: str) -> str:
    """What the `decide` column leaves to be decided: "whether", "how much", or nothing."""
    if (found := {"": "", "whether": WHETHER, "howmuch": HOW_MUCH}.get(key(cell))) is None:
        raise ValueError("blank, 'whether' or 'how much'")
    return found


@dataclass(frozen=True)
class CellReader:
    """Reads the cells that hold a number, by the decimal mark of their file."""

    separator: str | None  # None for a workbook or a DataFrame

    def _number(self, text: str, wanted: str) -> tuple[float, str]:
        """The number with which `text` begins, and the words after it."""
        if not (found := NUMBER.fullmatch(text.strip())):
            raise ValueError(wanted)
        digits = re.sub(r"^(?=[.,])", "0", found["digits"])
        grouped = GROUPED.fullmatch(digits)
        if grouped and grouped[1] == ("," if self.separator == ";" else "."):
            raise ValueError(f"written so that '{grouped[1]}' cannot be taken for thousands or for decimals")
        value = read_numbers([digits], "", self.separator, whole=False)[0][0] * TIMES[found["times"]]
        if not np.isfinite(value) or value > MAX_SLOTS:
            raise ValueError(wanted)
        return float(-value if found["sign"] == "-" else value), found["rest"].strip()

    def _added(self, text: str) -> Amount:
        wanted = "a share (-10%), a rate (15/week) or a number in all (300)"
        value, words = self._number(IDLE.sub("", FEWER.sub("", text)), wanted)
        value, words = -abs(value) if FEWER.search(text) else value, " ".join(words.split())
        if period := _period(words):
            return Amount((value,), period)
        # A spreadsheet keeps -10% as -0.1, and 100% as 1.
        if not words and abs(value) == 1 and self.separator is None:
            raise ValueError(f"typed as text, either {value:.0%} or {value:.0f} in all")
        if words == "%" or (not words and 0 < abs(value) < 1):
            share = round(value / 100, 12) if words else value
            if not -1 <= share <= MOST_RISE:
                raise ValueError(f"a change of -100% to {MOST_RISE:.0%}")
            return Amount((share,), SHARE)
        if not re.fullmatch("|(?:in )?(?:all|total)|once|one-? ?off", words) or not value.is_integer():
            raise ValueError(wanted)
        return Amount((value,), IN_ALL)

    def _share(self, text: str, kind: ActionType) -> float:
        least, most = BOUNDS[kind]
        meaning = "the share of the list to remove" if kind is ActionType.VALIDATION else "the new value"
        wanted = f"{meaning}, from {as_percent(least)} to {as_percent(most)}"
        value, words = self._number(IDLE.sub("", text).removeprefix("to "), wanted)
        share = round(value / 100, 12) if words.startswith("%") else value
        words = words.removeprefix("%").strip()
        if kind is ActionType.VALIDATION:  # its sign says only that the list shrinks
            share = abs(share)
        is_monthly = kind is ActionType.REMOVALS and _period(words) == "month"
        if (words and not is_monthly) or text.startswith("+") or "more" in text or not least <= share <= most:
            raise ValueError(wanted)
        if share == 1 and "%" not in text:
            raise ValueError("written with a % sign, as 1% or 100%")
        return share

    def amount(self, cell: str, kind: ActionType) -> Amount:
        """The amount of an action of this type."""
        text = _tidy(cell)
        if kind.adds:
            return self._added(text)
        if kind is not ActionType.RETURNS:
            return Amount((self._share(text, kind),), SHARE)
        parts = re.split(r"(?<=%) ?[,;]" if "%" in text else "[,;]", text)[:MAX_RETURN_SHARES]
        shares = tuple(self._share(part.strip(), kind) for part in parts)
        if shares[-1] == 1 and all(shares):
            raise ValueError("shares that end below 100%, as the last repeats and nobody would ever be discharged")
        return Amount(shares, SHARE)

    def cost(self, cell: str) -> Cost | None:
        """An action's cost; None if the cell gives none."""
        wanted = "an amount for each slot (250/slot), for each year (120000/year), or once (5000)"
        currency = CURRENCY.search(cell)
        if NO_COST.fullmatch(text := _tidy(CURRENCY.sub("", cell))):
            return None
        value, words = (0.0, "") if text in ("free", "nil") else self._number(text, wanted)
        if re.fullmatch(f"each|{PER}(?:{COUNTED})", words):
            per: str | None = SLOT
        else:
            per = ONCE if re.fullmatch("|once|one-? ?off|(?:in )?(?:all|total)", words) else _period(words)
        if per is None or per == "day":  # which could be a day of the calendar or of the clinic
            raise ValueError(wanted)
        return Cost(value, per, currency[0] if currency else "")

    def ramp_days(self, cell: str) -> int:
        """The days that an action takes to reach its full effect; 0 if the cell is blank."""
        wanted = "a time such as 12w or 3 months, of up to five years"
        if not cell or cell == "0":
            return 0
        value, words = self._number(re.sub(r"(?<=\d) ?m$", " months", _tidy(cell)), wanted)
        if (days := RAMP_DAYS.get(_period(words) or "")) is None or not 0 <= value * days <= MAX_GAP_DAYS:
            raise ValueError(wanted)
        return round(value * days)

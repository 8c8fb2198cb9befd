"""What the readers return: referrals or people waiting, and what became of them."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from slotwise.common.arrays import Array, Bools, Floats, Ints
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.reading.formats.column import CellColumn
from slotwise.reading.tables.account import RowAccount
from slotwise.reading.tables.periods import Periods
from slotwise.reading.values.bands import spread_evenly
from slotwise.reading.values.code_lists import CodeList
from slotwise.reading.values.names import ColumnMeasure
from slotwise.reading.values.priorities import ONE_CLASS, Classes
from slotwise.reading.wait_end import WaitEnd


@dataclass(frozen=True)
class Bands:
    """Those waiting at each period's end, by time waited. Band k runs from `edges[k]` up to `edges[k + 1]`."""

    edges: Floats  # in days, from 0; the last is infinite if the top band is open
    counts: Floats  # classes x periods x bands; NaN where missing

    def by_day(self, label: int, period: int) -> Ints:
        """How many of a class had waited 0, 1, 2... days at a period's end. None of its bands may be missing.

        People are spread evenly within a band. An open top band is as wide as the band below it.
        """
        if np.isnan(self.counts[label, period]).any():
            raise ValueError("a band of this period is missing")
        return spread_evenly(self.edges, self.counts[label, period])


@dataclass(frozen=True)
class PeriodActivity:
    """A table by week, month or quarter. Arrays are classes x periods, and NaN where a count is missing."""

    source: str
    starts: Array  # the first day of every period from the first to the last, listed or not
    interval: str  # week or month
    labels: tuple[str, ...]  # the classes as written, not ranked
    referrals: Floats
    seen: Floats
    removed: Floats | None  # None if the file has no such column
    waiting: Floats  # at the period's end
    bands: Bands | None
    without_seen: SlotwiseError | None  # what to ask if the number seen is needed, and the removals may include it
    notes: tuple[str, ...]  # beyond those on the referrals
    span: int = 1  # the weeks or months in a period: 3 months for a quarter
    read_from: Mapping[ColumnMeasure, str] = field(default_factory=dict)  # each fact's columns, in words

    @property
    def periods(self) -> Periods:
        """The span of time that each period covers."""
        return Periods(self.starts, self.interval, self.span)

    @property
    def ends(self) -> Array:
        """The last day of each period."""
        return self.periods.ends


@dataclass(frozen=True)
class Appointments:
    """Appointments that were missed or cancelled: their dates, and whose they were."""

    dates: Array
    rows: Ints  # of each one's referral


@dataclass(frozen=True)
class FollowUpRecord:
    """A file's attended visits, with an entry for each, first or follow-up, and what came after it."""

    dates: Array
    numbers: Ints  # 0 for a first visit, 1 for the follow-up after it; high if the first visit is not in the file
    is_unlinked: Bools  # a follow-up with no earlier visit in the file
    next_seen: Array  # the follow-up after it, or NaT
    is_awaited: Bools  # there has been none, but one is booked or waiting
    next_due: Array  # if the file says; for one that is awaited, or else its appointment
    missed: Array  # the dates of follow-ups
    as_of: np.datetime64
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class PatientActivity:
    """What became of each referral in a file of patients.

    At most one of `seen` and `removed` is a date, which may be after `as_of`.
    """

    source: str
    referred: Array
    seen: Array
    removed: Array
    is_booked: Bools  # its status says so
    booked_for: Array  # that appointment, or NaT
    labels: Array  # each entry's class as written
    rows: Ints
    ids: Array | None
    missed: Appointments  # for a first visit
    cancelled: Appointments
    follow_ups: FollowUpRecord | None
    as_of: np.datetime64  # the day of the export
    is_dated: bool  # if not, statuses say who has left but not when, and `seen` is the day of referral
    account: RowAccount
    doubts: tuple[str, ...]
    notes: tuple[str, ...]  # beyond those on the referrals

    @property
    def is_waiting(self) -> Bools:
        """For each referral, whether it was still waiting on the day of the export."""
        return ~(np.fmin(self.seen, self.removed) <= self.as_of)

    def with_waiting(self, keep: Bools, referred: Array, labels: Array) -> "PatientActivity":
        """The referrals marked `keep`, and further people who still wait, with these dates and classes."""
        undated = np.full_like(referred, "NaT")
        added = {"referred": referred, "labels": labels, "seen": undated, "removed": undated, "booked_for": undated}
        added |= {"is_booked": np.zeros(len(referred), dtype=bool), "rows": np.full(len(referred), -1)}
        joined: dict[str, Any] = {name: np.append(getattr(self, name)[keep], more) for name, more in added.items()}
        return replace(self, **joined, ids=None)


Activity = PeriodActivity | PatientActivity
BY_ENTRY = ("dates", "seconds", "labels", "counts", "rows", "ids", "waited", "left")


def _as_read(activity: Activity | None) -> Activity | None:
    return activity


@dataclass(frozen=True)
class Referrals:
    """Referrals or people waiting as read from a file, with an entry for each row and class.

    A weekly or monthly entry is dated at its period's first day.
    """

    source: str
    dates: Array  # NaT in a backlog without dates
    seconds: Ints  # time of day, which orders the referrals of one date
    labels: Array  # each entry's class as written
    counts: Floats  # NaN where missing
    rows: Ints
    ids: Array | None
    interval: str
    columns: dict[str, str]  # role: name
    notes: tuple[str, ...]
    waited: Ints | None = None  # in a backlog without dates: the days waited by the horizon's start
    left: Array | None = None  # in a backlog: the date seen or removed, or NaT
    lacks_waits_under: str | None = None  # in a backlog whose bands start there
    is_whole: bool = False  # the user has said that the backlog lacks nobody
    as_of: np.datetime64 | None = None  # the day of the export, if it was given
    account: RowAccount | None = None  # of a file with a row per referral or appointment
    doubts: tuple[str, ...] = ()  # about the file, which put every figure in doubt
    turned_away: int = 0  # referrals that never joined the list, and whose counts are 0
    includes_backlog: bool = False  # the file lacked those waiting, who were added from the backlog
    lists_are_mixed: bool = False  # an unused column seems to separate lists
    are_net_additions: bool = False  # the file counts neither referrals nor removals
    shows_waits: bool = False  # in a backlog: it gives the referral dates or the times waited
    supplied: frozenset[ColumnMeasure] = frozenset()  # the facts that were given otherwise, and so not asked for
    paths: tuple[str, ...] = ()  # as they were given, if there were several
    priority_codes: CodeList | None = None  # the published list that its classes are from
    wait_ends: WaitEnd = WaitEnd.UNKNOWN
    follow_ups: FollowUpRecord | None = None  # once what became of them has been read
    read_activity: Callable[[], Activity | None] | None = field(default=None, repr=False, compare=False)

    @property
    def activity(self) -> Activity | None:
        """What became of the file's referrals, if it shows that; `select` does not narrow it.

        It is read on first use, from the cells already parsed, so a fault in those columns stops only a run that
        needs them.
        """
        return self.read_activity() if self.read_activity else None

    @property
    def counted(self) -> bool:
        """Whether the file is a table of counts, as against a list of referrals."""
        return "count" in self.columns or "classes" in self.columns

    @property
    def total(self) -> int:
        """The number of referrals in the file, with those that never joined the list."""
        return int(np.nansum(self.counts)) + self.turned_away

    @property
    def period_ends(self) -> Array:
        """The last day that each entry covers."""
        return Periods(self.dates, self.interval).ends

    def select(self, keep: Bools | Ints) -> "Referrals":
        """The chosen entries alone."""
        return replace(
            self, **{name: getattr(self, name)[keep] for name in BY_ENTRY if getattr(self, name) is not None}
        )

    def apart_from_its_file(self) -> "Referrals":
        """A copy with all of it read, which can go to another process without the file's cells."""
        return replace(self, read_activity=partial(_as_read, self.activity))

    def dates_from(self, start: np.datetime64) -> Array:
        """A date for every entry. The undated are counted back from `start`, by their wait if it is known."""
        waited = np.zeros(len(self.dates), dtype=np.int64) if self.waited is None else self.waited
        return np.where(np.isnat(self.dates), start - waited.astype("m8[D]"), self.dates)

    def spellings(self) -> list[str]:
        """The classes as they are written, the commonest first."""
        return [label for label, _ in Counter(self.labels.tolist()).most_common()]

    def by_label(self) -> dict[str, float]:
        """The total count for each class as it is written."""
        labels = CellColumn.of(self.labels.tolist())
        return dict(zip(labels.distinct, np.bincount(labels.codes, np.nan_to_num(self.counts)).tolist(), strict=True))

    def priorities(self, classes: Classes) -> Ints:
        """Each entry's class, as its position among `classes`; an error if one is not among them."""
        labels = CellColumn.of(self.labels.tolist())
        index = {label: classes.find(label) for label in labels.distinct}
        if len(classes.names) == 1 and list(index) == [ONE_CLASS]:
            index[ONE_CLASS] = 0
        if unknown := [label for label, found in index.items() if found is None]:
            found = [
                f"'{label}' (rows {listing(np.unique(self.rows[self.labels == label]), 3)})" for label in unknown[:8]
            ]
            raise SlotwiseError(
                f"{self.source} has classes that are not among {listing(classes.names, 20, True)}: {listing(found)}. "
                f"Correct those rows, add the classes to {setting('priorities')}, or check "
                f"{setting('priority_column')}."
            )
        return labels.map(index.get, np.int64)

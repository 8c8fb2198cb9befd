"""What was read and made of it, for the user to check."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from slotwise.calibration.activity import shows_patients_seen
from slotwise.calibration.clinic import Clinic, Origin
from slotwise.calibration.facts import Fact, FourFacts, Known, activity_used, facts_of, referrals_fact
from slotwise.calibration.inputs.lists import SplitInputs
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.phrases import listing, plural
from slotwise.common.wording import setting
from slotwise.reading.records import Activity, PatientActivity, Referrals
from slotwise.reading.tables.account import FOLLOW_UP, RowAccount
from slotwise.reading.tables.options import column_and_value
from slotwise.workdays.calendar import FIFTY_TWO_WEEKS, ONE_DAY, WEEKDAYS, weekday

VALUES = "Values"


def _accounted(account: RowAccount) -> str:
    nouns = {"referral": "referrals", FOLLOW_UP: "follow-ups"}
    counts = [plural(count, name, nouns.get(name, name)) for name, count in account.counts.items() if count]
    counts += [f"{count:,} left out {reason}" for reason, count in account.left_out.items()]
    return f"{account.rows:,}{f', as of {account.as_of}' if account.as_of else ''}: {', '.join(counts)}"


def _meanings(account: RowAccount) -> list[tuple[str, str]]:
    found: list[tuple[str, str]] = []
    for column, values in itertools.groupby(account.values, lambda value: value.column):
        meanings = (f"'{one.text[:60]}' ({one.rows:,}) {one.meaning}" for one in values)
        # The line of rows sets follow-ups apart, so its counts are smaller than these.
        whose = ", in first visits and follow-ups" if account.follow_ups and not found else ""
        found.append((VALUES, f"{column}{whose}: {'; '.join(meanings)}"))
    return found


def rows_read(file: Referrals) -> list[tuple[str, str]]:
    """Labelled lines on what became of a file's rows; none if each row is simply a referral."""
    account = file.account
    if account is None or account.counts.get("referral") == account.rows and not account.values:
        return []
    return [("Rows", _accounted(account)), *_meanings(account)]


def columns_read(file: Referrals) -> str:
    """The column used for each role, in one line."""
    return "; ".join(f"{role}: {name}" for role, name in file.columns.items())


def _shape(referrals: Referrals) -> str:
    if referrals.counted:
        return f"counts by {referrals.interval}"
    account = referrals.account
    has_further_rows = account and account.rows - sum(account.left_out.values()) > len(referrals.dates)
    return "a row per appointment" if has_further_rows else "a row per referral"


def _list_read(backlog: Referrals) -> list[tuple[str, str]]:
    return [("List", f"{backlog.source}: {columns_read(backlog)}"), *rows_read(backlog)] if backlog.columns else []


def _seen_lately(activity: Activity | None) -> str:
    """The number seen in the file's last year, or in all of it if it is shorter; empty if it does not say."""
    if activity is None or not shows_patients_seen(activity):
        return ""
    if isinstance(activity, PatientActivity):
        first, last, dates, counts = activity.referred.min(), activity.as_of, activity.seen, np.ones(len(activity.seen))
    else:
        first, last, dates, counts = activity.starts[0], activity.ends[-1], activity.ends, activity.seen.sum(axis=0)
    lately = counts[(last - FIFTY_TWO_WEEKS * ONE_DAY < dates) & (dates <= last)]
    when = "in the last 52 weeks" if last - first >= (FIFTY_TWO_WEEKS - 1) * ONE_DAY else f"since {first}"
    return f"{'at least ' * bool(np.isnan(lately).any())}{np.nansum(lately):,.0f} {when}; "


def _waiting_lately(clinic: Clinic) -> str:
    """The size of the list that was read or given; empty if there is none."""
    if clinic.list_in_export is not None:
        return f"{clinic.list_in_export.counts.sum():,.0f}; "
    if clinic.origins.backlog is not Origin.ASSUMED:
        return f"{clinic.backlog.counts.sum():,.0f}; " if clinic.backlog.left is None else ""
    if isinstance(activity := activity_used(clinic), PatientActivity):
        return f"{activity.is_waiting.sum():,} on {activity.as_of}; "
    if activity is None or not len(counted := np.flatnonzero(np.isfinite(activity.waiting).all(axis=0))):
        return ""
    return f"{activity.waiting[:, counted[-1]].sum():,.0f} on {activity.ends[counted[-1]]}; "


def what_was_read(clinic: Clinic, waiting: int | None = None, before_a_run: bool = False) -> list[tuple[str, str]]:
    """Labelled lines on a clinic's files: their layout and columns, the four facts, and the classes.

    `waiting` is the number on the list when a run starts. The page shows these lines `before_a_run` too.
    """
    facts = facts_of(clinic, before_a_run)
    on_the_list = _waiting_lately(clinic) if waiting is None else f"{waiting:,} at the start; "
    is_absent = facts.waiting.known is Known.ABSENT
    referrals = clinic.demand.referrals
    counts = np.bincount(referrals.priorities(clinic.classes), np.nan_to_num(referrals.counts), len(clinic.weights))
    classes = zip(clinic.classes.names, counts, clinic.weights, strict=True)
    span = f", {referrals.dates.min()} to {referrals.period_ends.max()}" if len(referrals.dates) else ""
    away = f"; {referrals.turned_away:,} never joined the list" if referrals.turned_away else ""
    ranked = {"priority", "classes"} & set(referrals.columns)
    unranked = "" if ranked else f"; no priority column ({setting('priority_column')})"
    named = listing((f"{name}: {count:,.0f} (weight {weight:g})" for name, count, weight in classes), 20)
    return [
        ("File", f"{referrals.source}: {_shape(referrals)}"),
        ("Columns", columns_read(referrals)),
        *rows_read(referrals),
        ("Referrals", f"{referrals.total:,}{span}{away}; {facts.referrals}"),
        ("Seen", f"{_seen_lately(activity_used(clinic))}{facts.seen}"),
        ("Waiting", "absent, so taken as nobody" if is_absent else f"{on_the_list}{facts.waiting}"),
        ("Waits", str(facts.waits)),
        ("Classes", named + unranked),
        *_list_read(clinic.backlog),
        *(
            [("Actions", f"{table.source}: {plural(len(table.rows), 'action')}")]
            if (table := clinic.actions).source
            else []
        ),
    ]


def title_of(clinic: Clinic, kind: str) -> str:
    """A report's title: the clinic's name, or else the `kind` of report with the rows that were chosen."""
    chosen = [column_and_value(rule)[1] for rule in clinic.settings.where]
    return clinic.settings.name or (f"{kind}: {listing(chosen, 3)}" if any(chosen) else kind)


def users_names(clinic: Clinic) -> list[str]:
    """The names that the user chose, of files, columns, classes and actions, which a report must not reword."""
    referrals, actions = clinic.demand.referrals, clinic.actions
    files = [referrals.source, clinic.backlog.source, actions.source]
    return [*files, *referrals.columns.values(), *clinic.classes.names, *(row.name for row in actions.rows)]


def lists_read(split: SplitInputs) -> list[tuple[str, str]]:
    """Labelled lines on a file of many lists, taken together."""
    files = [one.inputs.demand.referrals for one in split.lists]
    accounts, rows = [file.account for file in files if file.account and rows_read(file)], []
    if accounts:
        counts = sum((Counter(account.counts) for account in accounts), Counter[str]())
        rows = [("Rows", _accounted(RowAccount(counts.total(), counts, {}, ())))]
    return [
        ("File", f"{split.whole.source}: {plural(len(files), 'list')}, by {' and '.join(split.whole.settings.by)}"),
        ("Columns", columns_read(files[0])),
        *rows,
        ("Referrals", f"{sum(file.total for file in files):,}; {referrals_fact(files[0])}"),
    ]


def run_inputs_read(result: RunResult) -> list[tuple[str, str]]:
    """Labelled lines on what a run read, with its horizon, its demand and its list."""
    horizon, comparison, slots = result.horizon, result.comparison, result.usual_slots
    week = ", ".join(WEEKDAYS[day].capitalize() for day in np.unique(weekday(horizon.dates)))
    demand = f"{plural(comparison.demand, 'referral')}{' expected' if comparison.sampled else ''}"
    wanted, played, found = comparison.demand, comparison.follow_ups, comparison.baseline.follow_ups
    if played and found and played.are_shared:
        demand += f" and {plural(found.due.mean, 'follow-up')}"
        wanted += found.due.mean * played.length
    load = f" ({display.percent(wanted / slots, 0)})" if slots else ""
    return [
        *what_was_read(result.clinic, comparison.backlog),
        ("Horizon", f"{horizon.start} to {horizon.end}: {plural(horizon.days, 'working day')} ({week})"),
        ("Demand", f"{demand} for {plural(slots, 'slot')}{load}"),
    ]


def facts_of_lists(facts: Sequence[FourFacts]) -> list[tuple[str, str]]:
    """A line each on how those seen, the list and the times waited are known, over many lists."""

    def how(known: Iterable[Fact]) -> str:
        counts = Counter(fact.known for fact in known)
        return ", ".join(
            f"{way} for {plural(count, 'list') if len(counts) > 1 else 'every list'}"
            for way, count in counts.most_common()
        )

    by_label = {
        "Seen": [one.seen for one in facts],
        "Waiting": [one.waiting for one in facts],
        "Waits": [one.waits for one in facts],
    }
    return [(label, how(known)) for label, known in by_label.items()]

"""Follow-ups in the files and on the pages: follow_ups.csv, their part of summary.json, and their charts and tables."""

from typing import Any

import numpy as np
import pandas as pd

from slotwise.calibration.fitting.returns import ReturnsFit
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.model.follow_ups import ReturnPattern
from slotwise.report.charts import Chart, Series, band, dates, numbers, strategy_series
from slotwise.report.frames import columns, estimate_columns, follow_ups
from slotwise.report.layout import Column, Table
from slotwise.report.palette import COLOURS, colour
from slotwise.report.sentences.follow_ups import follow_up_slots
from slotwise.report.sentences.long_horizons import long_run_year
from slotwise.workdays.calendar import YEAR

USUAL = (0.1, 0.9)


def _chain(returns: ReturnPattern) -> dict[str, Any]:
    return {
        "returns": [round(float(share), 4) for share in returns.shares],
        "gap_days": [round(gap.mean, 1) for gap in returns.gaps],
        "for_each_first": round(returns.for_each_first, 3),
    }


def fitted_summary(fitted: ReturnsFit) -> dict[str, Any]:
    """An export's fitted follow-ups, for summary.json."""
    overdue = round(float(fitted.pending.overdue.sum()), 1)
    counts = {"seen": fitted.seen, "missed": fitted.missed, "overdue": overdue, "days_late": fitted.days_late}
    return _chain(fitted.returns) | counts


def follow_ups_summary(result: RunResult) -> dict[str, Any] | None:
    """The follow-ups under the plan advised, for summary.json; None for a clinic without any."""
    played, found = result.comparison.follow_ups, result.comparison.best.follow_ups
    if not (played and found):
        return None
    slots, steady = follow_up_slots(result, played), played.pending.steady_first_visits
    summary = {
        **estimate_columns("due", found.due, 2),
        **estimate_columns("seen", found.seen, 2),
        **estimate_columns("left_unseen", found.left_unseen, 2),
        "overdue_at_start": round(float(played.pending.overdue.sum()), 2),
        **estimate_columns("overdue_at_end", found.overdue_at_end, 2),
        "slots": round(slots) if np.isfinite(slots) else None,
        "shared": played.are_shared,
        "length": played.length,
        **_chain(played.returns),
        "steady_first_visits": None if steady is None else round(steady * YEAR),
    }
    if result.follow_up_accuracy:
        check = result.follow_up_accuracy.due
        figures = check.real, check.modelled, check.error, check.unchanged_error or 0
        summary["test"] = dict(
            zip(("real", "forecast", "error", "unchanged_error"), np.round(figures, 4).tolist(), strict=True)
        )
    return summary


def overdue_chart(result: RunResult) -> list[Chart]:
    """A chart of the overdue follow-ups under each strategy; none if nobody is ever overdue."""
    if (played := result.comparison.follow_ups) is None:
        return []
    frame, best, series, start = follow_ups(result), result.comparison.best.name, [], played.pending.overdue.sum()
    if frame.overdue.max() < 0.5 and start < 0.5:
        return []
    for position, (name, own) in enumerate(frame.groupby("strategy", sort=False)):
        if name == best and "overdue_low" in own:
            ends = ([start, *own.overdue_low], [start, *own.overdue_high])
            series.append(band(f"{name}: 80% range", colour(name, position), *ends))
        series.append(strategy_series(name, position, "line", [start, *own.overdue]))
    end = frame.overdue[frame.strategy == best].iloc[-1]
    alt = f"At each month's end. Under {best} it goes from {display.number(start)} to {display.number(end)}."
    days = dates(np.append(result.horizon.start, result.horizon.month_ends))
    return [Chart("Overdue follow-ups", "People overdue", alt, "day", days, series)]


def _advised(result: RunResult) -> pd.DataFrame:
    frame = follow_ups(result)
    return frame[frame.strategy == result.comparison.best.name]


def due_chart(result: RunResult) -> list[Chart]:
    """A chart of the follow-ups due and seen each month under the plan advised."""
    if result.comparison.follow_ups is None:
        return []
    own = _advised(result)
    series = [
        *([band("due: 80% range", COLOURS[0], own.due_low, own.due_high)] if "due_low" in own else []),
        Series("due", "line", COLOURS[0], numbers(own.due)),
        Series("seen", "line", COLOURS[2], numbers(own.seen), "dashed"),
        *([Series("really seen", "points", COLOURS[1], numbers(own.actual))] if "actual" in own else []),
    ]
    alt = f"{display.number(own.due.sum())} come due and {display.number(own.seen.sum())} are seen."
    return [Chart("Follow-ups due and seen", "Follow-ups a month", alt, "month", dates(own.month), series, "Month")]


def month_table(result: RunResult) -> list[Table]:
    """A table of each month's follow-ups under the plan advised."""
    if result.comparison.follow_ups is None:
        return []
    own, best = _advised(result), result.comparison.best
    last_days = np.searchsorted(result.horizon.dates, result.horizon.month_ends, side="right").clip(1) - 1
    waiting = {name: values[last_days] for name, values in estimate_columns("waiting", best.whole_list).items()}
    shown = [
        Column("month", "Month", "month"),
        Column("due", "Due", "whole"),
        Column("seen", "Seen", "whole"),
        *([Column("actual", "Really seen", "whole")] if "actual" in own else []),
        Column("overdue", "Overdue at its end", "whole"),
        Column("waiting", "Waiting for a first visit", "whole"),
    ]
    note = f"Under {best.name}. A late follow-up delays the next, so fewer come due when the clinic is behind."
    return [Table("Follow-ups by month", own.assign(**waiting), shown, note)]


def lever_table(result: RunResult) -> list[Table]:
    """A table of what each lever does to follow-ups, in the horizon and in the third year."""
    rows = [{"lever": one.name.capitalize()} | columns(one.long_run) for one in result.levers if one.long_run]
    year = long_run_year(result.horizon).capitalize()
    shown = [
        Column("lever", "Lever"),
        Column("overdue", "Follow-ups overdue at the end", "whole"),
        Column("still_waiting_year_3", f"{year}: waiting at its end", "whole"),
        Column("follow_ups_due_year_3", f"{year}: follow-ups due", "whole"),
        Column("overdue_year_3", f"{year}: overdue at its end", "whole"),
    ]
    note = (
        "Each change is assumed to be permanent, except for slots that are moved, bought or cut. Referrals "
        "stay at their level in the year "
        "after the horizon."
    )
    return [Table("The levers and follow-ups", pd.DataFrame(rows), shown, note)] if rows else []


def chain_table(returns: ReturnPattern) -> Table:
    """A table of who comes back after each visit, and how soon."""
    visits = ["The first", *(f"Follow-up {stage}" for stage in range(1, len(returns)))]
    visits[-1] += " and later"
    usual = (" to ".join(str(round(gap.quantile(share) / 7)) for share in USUAL) for gap in returns.gaps)
    frame = pd.DataFrame({"visit": visits, "share": returns.shares, "usual": list(usual)})
    shown = [
        Column("visit", "After visit"),
        Column("share", "Come back", "percent"),
        Column("mean", "Mean gap, weeks", "decimal"),
        Column("usual", "80% of gaps, weeks"),
    ]
    return Table("Who comes back", frame.assign(mean=[gap.mean / 7 for gap in returns.gaps]), shown)


def follow_up_blocks(result: RunResult) -> list[Any]:
    """The report's section on follow-ups; empty for a clinic without any."""
    if (played := result.comparison.follow_ups) is None:
        return []
    return [*overdue_chart(result), *due_chart(result), *month_table(result), chain_table(played.returns)]

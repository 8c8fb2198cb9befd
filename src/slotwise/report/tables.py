"""A result's tables as people read them: in the terminal, the workbook and the report alike."""

import numpy as np
import pandas as pd

from slotwise.commands.results.levers import MOVE_SLOTS
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.wording import setting
from slotwise.report import frames
from slotwise.report.layout import CLASS, STRATEGY, Column, Table
from slotwise.workdays.calendar import WEEKDAYS, period_starts, weekday

CHANCE = Column("chance_met", "Chance met", "percent")


def _interval_note(result: RunResult) -> str:
    return " Values are means over sampled futures; ranges hold 80% of them." if result.comparison.sampled else ""


def _some_unseen(frame: pd.DataFrame) -> bool:
    return bool((frame.left_unseen.abs() + frame.not_reached >= 0.5).any())


def _unseen_columns(frame: pd.DataFrame) -> list[Column]:
    columns = [Column("left_unseen", "Leave unseen", "whole"), Column("not_reached", "Never reached", "whole")]
    return [column for column in columns if (frame[column.name].abs() >= 0.5).any()]


def comparison(result: RunResult) -> Table:
    """The table that compares the strategies over all classes."""
    frame = frames.summary(result)
    wait = Column("mean_wait_days", "Mean wait, days", "decimal")
    if _some_unseen(frame):
        wait = Column("attended_mean_days", "Mean wait of those seen, days", "decimal")
    columns = [
        STRATEGY,
        Column("weighted_access_days", "Weighted wait", "whole"),
        wait,
        Column("utilization", "Slots used", "percent"),
        Column("still_waiting", "Waiting at the end", "whole"),
        Column("extra_days", "Extra days", "whole"),
        *_unseen_columns(frame),
    ]
    note = (
        "Weighted wait is every patient's working days of waiting times their class's weight. Mean wait is in "
        "calendar days. Extra days are the working days after the horizon until the last of its patients is seen."
    )
    return Table("The strategies compared", frame, columns, note + _interval_note(result))


def _by_class(result: RunResult, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.sort_values("priority", key=lambda names: names.map(result.clinic.classes.names.index), kind="stable")


def waits(result: RunResult) -> Table:
    """The table of each class's waits under each strategy."""
    frame, whose = frames.waits(result), "All patients"
    measures = [
        Column("mean_days", "Mean, days", "decimal"),
        Column("mean_weeks", "Mean, weeks", "decimal"),
        Column("mean_working_days", "Mean, working days", "decimal"),
        Column("p90_days", "90% within, days", "whole"),
    ]
    if _some_unseen(frames.summary(result)):
        whose = "Those who are seen, in the horizon or after it"
        measures = [
            *_unseen_columns(frame),
            Column("attended_mean_days", "Mean, days", "decimal"),
            Column("attended_p90_days", "90% within, days", "whole"),
        ]
    columns = [
        CLASS,
        STRATEGY,
        Column("patients", "Patients", "whole"),
        *measures,
        Column("max_days", "Longest, days", "whole"),
    ]
    note = f"{whose}, with time already waited. Days are calendar days unless marked."
    return Table("Waits by class", _by_class(result, frame), columns, note + _interval_note(result))


def left_waiting(result: RunResult) -> Table:
    """The table of those seen in the horizon and those still waiting at its end."""
    columns = [
        CLASS,
        STRATEGY,
        Column("seen_mean_days", "Seen in the horizon: mean wait, days", "decimal"),
        Column("still_waiting", "Still waiting at its end", "whole"),
        Column("still_waiting_days_so_far", "Their mean wait so far, days", "decimal"),
    ]
    note = "The dates of those still waiting assume no further referrals, so their real waits would be longer."
    rows = _by_class(result, frames.waits(result))
    return Table("Seen and still waiting", rows, columns, note if result.solved else "")


def _access_targets(result: RunResult) -> Table:
    columns = [CLASS, Column("target", "Target"), STRATEGY, Column("within", "Within target", "percent")]
    note = (
        "Everyone referred by the horizon's end is followed until they are seen. Anyone who never is counts as a miss."
    )
    if result.solved:
        columns.append(Column("undecided", "Could yet be in time", "whole"))
        note = (
            "The share leaves out those still waiting who could yet be seen in time. If they could tip a target, it "
            "is undecided."
        )
    columns.append(CHANCE if result.comparison.sampled else Column("verdict", "Verdict"))
    return Table("Targets", _by_class(result, frames.targets(result)), columns, note)


def _list_targets(result: RunResult) -> list[Table]:
    frame, found = frames.list_targets(result), []
    if not result.comparison.sampled:
        frame["verdict"] = np.where(frame.met, "met", "missed")
    for measure, title, kind in (
        ("share", "Targets for those still waiting", "percent"),
        ("size", "Targets for the list's size", "whole"),
    ):
        columns = [
            CLASS,
            Column("target", "Target"),
            Column("by", "From", "date"),
            STRATEGY,
            Column("worst", "Worst day", kind),
        ]
        columns.append(CHANCE if result.comparison.sampled else Column("verdict", "Verdict"))
        rows = (
            frame[frame.measure == measure]
            .astype({"by": "M8[s]"})
            .sort_values(["priority", "target", "by"], kind="stable")
        )
        if len(rows):
            found.append(Table(title, rows, columns, "Judged on every day from that date to the horizon's end."))
    return found


def targets(result: RunResult) -> list[Table]:
    """The tables of how each strategy does on the access targets and on the list targets."""
    wanted = result.clinic.targets
    return [*([_access_targets(result)] if wanted.access else []), *(_list_targets(result) if wanted.lists else [])]


def levers(result: RunResult) -> list[Table]:
    """The table of the levers side by side; none except from `plan`."""
    if not result.levers:
        return []
    rows = [
        {"lever": lever.name.capitalize(), "slots": lever.results.slots}
        | frames.estimate_columns("wait", lever.results.attended_mean_days)
        | frames.estimate_columns("list", lever.results.still_waiting)
        | {
            name: value
            for i, effect in enumerate(lever.results.attainment)
            for name, value in frames.estimate_columns(f"target {i}", effect.value).items()
        }
        for lever in result.levers
        if not (result.is_of_pathways and lever.name == MOVE_SLOTS)
    ]
    columns = [
        Column("lever", "Lever"),
        Column("slots", "Slots", "whole"),
        Column("wait", "Mean wait of those seen, days", "decimal"),
        Column("list", "Waiting at the end", "whole"),
    ]
    for i, effect in enumerate(result.levers[0].results.attainment):
        columns.append(
            Column(
                f"target {i}",
                f"Target ({effect.priority}): {effect.target}",
                "whole" if effect.measure == "size" else "percent",
            )
        )
    each = "Each lever is added to the plan alone" if result.baseline_is_planned else "Each lever alone"
    note = " ".join([f"{each}, on the same futures.", *(one.caveat for one in result.levers if one.caveat)])
    if result.clinic.parameters.out_of_turn and not result.clinic.knows_urgency:
        note += (
            " Booking in turn was not tried: the file does not say who is urgent, and those seen early may be. "
            f"Give {setting('urgent_share')} to try it."
        )
    return [Table("The levers side by side", pd.DataFrame(rows), columns, note)]


def review(result: RunResult) -> list[Table]:
    """The tables of a review: referrals against those expected, and the days to change."""
    if not result.review:
        return []
    months = pd.DataFrame(result.review.months, columns=["month", "expected", "actual"]).astype({"month": "M8[s]"})
    so_far = [
        Column("month", "Month", "month"),
        Column("expected", "Expected", "whole"),
        Column("actual", "Actual", "whole"),
    ]
    changes = [
        Column("date", "Date", "date"),
        Column("current", "Now", "whole"),
        Column("plan", "Revised", "whole"),
        Column("change", "Change", "signed"),
    ]
    found = [
        Table("Referrals against the plan", months, so_far),
        Table("Days to change", frames.revisions(result), changes),
    ]
    return [table for table in found if len(table.frame)]


def capacity_by(result: RunResult, period: str) -> Table:
    """The table of slots by "day", "week" or "month", as `period` says."""
    best, baseline, dates = result.comparison.best.name, result.comparison.baseline.name, result.horizon.dates
    frame = frames.capacity(result).assign(
        demand=result.comparison.daily_demand, change=frames.capacity(result)[best] - frames.capacity(result)[baseline]
    )
    shared = [
        Column(baseline, f"{baseline.capitalize()} slots", "whole"),
        Column(best, "Planned slots", "whole"),
        Column("change", "Change", "signed"),
    ]
    demand = Column("demand", "Expected referrals" if result.comparison.sampled else "Referrals", "whole")
    if period == "day":
        frame["weekday"] = np.char.capitalize(np.array(WEEKDAYS)[weekday(dates)])
        limits = [Column("lower", "Lower limit", "whole"), Column("upper", "Upper limit", "whole")]
        return Table(
            "Slots by day", frame, [Column("date", "Date", "date"), Column("weekday", "Day"), *shared, *limits, demand]
        )
    frame = frame.assign(date=period_starts(dates, period), days=1)
    if period == "month":
        leading = [Column("date", "Month", "month"), Column("days", "Working days", "whole")]
        return Table("Slots by month", frame.groupby("date", as_index=False).sum(), [*leading, *shared, demand])
    rota = frame.assign(weekday=weekday(dates)).pivot(index="date", columns="weekday", values=best)
    rota = rota.rename(columns=lambda day: WEEKDAYS[day])
    columns = [
        Column("date", "Week of", "date"),
        *(Column(day, day.capitalize(), "whole") for day in rota),
        *shared,
        demand,
    ]
    note = "Each weekday shows its planned slots; a dash is a closed day or one outside the horizon."
    return Table("Slots by week", frame.groupby("date").sum().join(rota).reset_index(), columns, note)


def savings(result: RunResult) -> Table:
    """The table of what the plan is worth, in attendances, days and money."""
    found = frames.columns(result.comparison.savings, 2)
    currency = f", {found['currency']}" if found["currency"] else ""
    labels = {
        "extra_attendances": "More patients seen in the horizon",
        "utilization_saving": f"Their value{currency}",
        "extra_days_saved": "Working days saved after the horizon",
        "saving_per_doctor": f"Their value per doctor{currency}",
    }
    rows = [
        {"measure": label} | {f"value{end}": found[name + end] for end in ("", "_low", "_high") if name + end in found}
        for name, label in labels.items()
        if name in found
    ]
    columns = [Column("measure", "Measure"), Column("value", f"Against {result.comparison.baseline.name}", "whole")]
    return Table(
        "What the plan is worth", pd.DataFrame(rows), columns, "A negative value is a loss." + _interval_note(result)
    )


def forecast(result: RunResult) -> list[Table]:
    """The tables of the forecast by month and, in a back-test, of its accuracy."""
    if not result.forecast:
        return []
    frame = result.forecast.months.dropna(subset="forecast")
    columns = [
        Column("month", "Month", "month"),
        Column("days", "Days forecast", "whole"),
        Column("forecast", "Forecast", "whole"),
    ]
    if "actual" in frame:
        columns += [Column("actual", "Actual", "whole"), Column("seasonal_naive", "Same month last year", "whole")]
    found = [Table("Referrals by month", frame, columns, "Ranges hold 80% of the sampled futures.")]
    if result.accuracy and any(lead.forecasts > 1 for lead in result.accuracy.by_lead):
        columns = [
            Column("months_ahead", "Months ahead", "whole"),
            Column("forecasts", "Forecasts", "whole"),
            Column("covered", "Inside their 80% range", "whole"),
            Column("wape", "Error", "percent"),
        ]
        found.append(Table("Forecasts by distance", pd.DataFrame(result.accuracy.by_lead), columns))
    return found


def curve(result: RunResult) -> list[Table]:
    """The table of waits against the number of slots; none except from `size`."""
    if not result.sizing:
        return []
    columns = [
        Column("capacity", "Slots", "whole"),
        STRATEGY,
        Column("chance_met", "Chance all targets are met", "percent"),
        Column("mean_wait_days", "Mean wait, days", "decimal"),
        Column("still_waiting", "Waiting at the end", "whole"),
    ]
    return [
        Table(
            "Waits against capacity",
            frames.curve(result.sizing),
            columns,
            "Regular spreads the slots evenly, and plan moves them between days.",
        )
    ]

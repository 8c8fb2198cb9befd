"""Whether an export can be held against a plan: the same list, later, and with the same past."""

import numpy as np
import pandas as pd

from slotwise.calibration.fitting.census import Census
from slotwise.calibration.fitting.list_history import ListHistory
from slotwise.common import display
from slotwise.common.display import number
from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.wording import setting
from slotwise.settings.saved_plan import PastMonth, Revision, SavedList
from slotwise.workdays.calendar import day

# A figure differs if it is out by both so large a share and so many people. Late entries change most by less.
RESTATED, FEWEST_PEOPLE = 0.02, 2
OTHER_LIST, MOST_MONTHS, FEWEST_MONTHS = 0.25, 0.5, 3
MEASURES = ("referrals", "seen", "waiting")


def census_to_compare(source: str, real: ListHistory, plan: Revision) -> Census:
    """The export's last count of the list within the plan's dates; an error if it has none."""
    start, last = day(plan.start), real.censuses[-1].date
    if last < start:
        raise SlotwiseError(
            f"{source} is no newer than the plan: its last list is that of {last}, and the plan starts on {start}. "
            f"Give a later export, or an earlier plan as {setting('plan')}."
        )
    within = [census for census in real.censuses if start <= census.date <= day(plan.end)]
    if real.start > start or not within:
        raise SlotwiseError(
            f"{source} runs from {real.start} to {last}, so it does not show the list since the plan started on "
            f"{start}. Export it with the months before that too."
        )
    return within[-1]


def _differences(then: tuple[PastMonth, ...], now: tuple[PastMonth, ...]) -> pd.DataFrame:
    """A row for each figure that both have: its month, measure and two values, and whether they differ."""
    later = {month.month: month for month in now}
    rows = [
        (old.month, name, getattr(old, name), getattr(later[old.month], name))
        for old in then
        if old.month in later
        for name in MEASURES
    ]
    frame = (
        pd.DataFrame(rows, columns=["month", "measure", "then", "now"]).astype({"then": float, "now": float}).dropna()
    )
    apart = (frame.now - frame.then).abs()
    return frame.assign(apart=apart, differs=apart > np.maximum(RESTATED * frame.then.abs(), FEWEST_PEOPLE))


def _example(frame: pd.DataFrame) -> str:
    worst = frame.loc[frame.apart.idxmax()]
    return f"{display.month(worst.month)} had {number(worst.then)} {worst.measure}, and now has {number(worst.now)}"


def same_past_warnings(source: str, saved: SavedList, now: tuple[PastMonth, ...]) -> list[str]:
    """Warn of months that were restated since the plan. Raises an error if the export is of another list."""
    frame = _differences(saved.past, now)
    if frame.empty:
        return [f"{source} has none of the months before the plan, so nothing confirms that it is of the same list."]
    each = frame.groupby("measure")
    is_far_out = each.apart.sum() > np.maximum(OTHER_LIST * each.then.sum().abs(), 10 * FEWEST_PEOPLE)
    mostly_differs = (each.differs.mean() > MOST_MONTHS) & (each.size() >= FEWEST_MONTHS)
    # Checking a list can restate its size in every month, so that alone proves nothing.
    if is_far_out.drop("waiting", errors="ignore").any() or mostly_differs.sum() >= 2:
        raise SlotwiseError(
            f"{source} seems to be of a different clinic from the plan's, as their past months do not match: "
            f"{_example(frame)}. Check the file, and {setting('where')}. If the clinic's whole past was restated, make "
            "a new plan."
        )
    if not frame.differs.any():
        return []
    months = [display.month(month) for month in frame.month[frame.differs].unique()]
    return [
        f"Past months were restated since the plan was made ({listing(months, 4)}): {_example(frame[frame.differs])}. "
        "The revised plan uses the new figures, and any change in the list at the plan's start counts under removals."
    ]

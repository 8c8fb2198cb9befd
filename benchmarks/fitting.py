"""Real lists, knowing only the past: python benchmarks/fitting.py scotland_camhs_list.csv england_rtt_list.csv

At each cut, `plan --flex 0` is given the rows before it, and its list is held against the next twelve months.
With --others, the cuts are those of other months. With --trusts FILE, a fifth of England's specialty lists are added.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from common import show

import slotwise

FEWEST_WAITING = 50
UNDER_18_WEEKS = "0-18 weeks"


@dataclass(frozen=True)
class Cut:
    data: str
    past: pd.DataFrame
    followed: pd.DataFrame  # the last month known, and those after it


def cuts(data: str, rows: pd.DataFrame, dates: list[str], known: int = 13, ahead: int = 12) -> list[Cut]:
    """Only where those months are complete, with enough people waiting in each."""
    rows, found = rows.drop_duplicates("month"), []
    for date in dates:
        months = pd.date_range(pd.Timestamp(date) - pd.DateOffset(months=known), periods=known + ahead, freq="MS")
        around = rows.dropna().set_index("month").reindex(months.astype(str))
        if (around.waiting >= FEWEST_WAITING).all():
            found.append(Cut(data, rows[rows.month < date], around[known - 1 :]))
    return found


def measures(name: str, real: pd.Series, forecast: pd.DataFrame, is_relative: bool) -> dict[str, float]:
    was, went, ahead = real.iloc[0], real.to_numpy()[1:], forecast[: len(real) - 1]
    scale = went if is_relative else 1
    return {
        name: 100 * np.mean(np.abs(ahead.value.to_numpy() - went) / scale),
        f"{name}, unchanged": 100 * np.mean(np.abs(was - went) / scale),
        f"{name}, in range": 100
        * np.mean((ahead.value_low.to_numpy() <= went) & (went <= ahead.value_high.to_numpy())),
    }


def errors_at(cut: Cut) -> dict[str, object]:
    result = slotwise.plan(cut.past, counts="new", flex=0, list_target=["1", "92%@18w"])
    assert result.list_by_month is not None
    sizes, shares = (
        rows for _, rows in result.list_by_month.query("strategy == 'regular'").groupby("target", sort=False)
    )
    found = measures("size", cut.followed.waiting, sizes, is_relative=True)
    if UNDER_18_WEEKS in cut.followed:
        found |= measures("share", cut.followed[UNDER_18_WEEKS] / cut.followed.waiting, shares, is_relative=False)
    return {"data": cut.data, "grade": result.to_dict()["fit"]["grade"], **found}


def digest(rows: pd.DataFrame) -> pd.Series:
    found = {"cuts": len(rows)}
    for name in ("size", "share"):
        error, unchanged = rows[name], rows[f"{name}, unchanged"]
        found |= {name: error.median(), f"{name}, unchanged": unchanged.median(), f"{name}, worst": error.max()}
        found |= {f"{name}, lost": (error > unchanged).sum(), f"{name}, in range": rows[f"{name}, in range"].mean()}
    return pd.Series(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scotland")
    parser.add_argument("england")
    parser.add_argument("--others", action="store_true")
    parser.add_argument("--trusts")
    given, chosen = parser.parse_args(), []
    scottish, english = (("01", "04", "10"), ("01", "06", "11")) if given.others else (("07",), ("03", "09"))
    for _, rows in pd.read_csv(given.scotland).groupby("board"):
        chosen += cuts("Scotland", rows, [f"{year}-{month}-01" for year in range(2015, 2025) for month in scottish])
    england = (pd.read_csv(given.england, index_col="month") / 100).round().reset_index()  # to be within the limits
    chosen += cuts("England", england, [f"{year}-{month}-01" for year in range(2017, 2023) for month in english])
    if given.trusts:
        for _, rows in list(pd.read_csv(given.trusts).groupby(["trust", "specialty"]))[::5]:
            chosen += cuts("Trusts, six months", rows, ["2024-12-01"], known=7, ahead=6)
    with ProcessPoolExecutor() as pool:
        errors = pd.DataFrame(pool.map(errors_at, chosen))
    title = "Median errors, in % of the list and points under 18 weeks"
    show(title, errors.groupby("data").apply(digest).reset_index())
    show(f"{title}, by the grade given at the cut", errors.groupby(["data", "grade"]).apply(digest).reset_index())
    good = errors.assign(good=errors.grade == "good")
    show(f"{title}, good against the rest", good.groupby(["data", "good"]).apply(digest).reset_index())


if __name__ == "__main__":
    main()

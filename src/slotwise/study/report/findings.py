"""The sentences at the top of the report."""

from collections.abc import Callable

import pandas as pd

from slotwise.common import display
from slotwise.common.phrases import plural
from slotwise.report import charts
from slotwise.report.html import Findings
from slotwise.study.params import Background
from slotwise.study.tables.frames import SYNTHETIC

SAVINGS_NOTE = "Both savings are estimates: an unused slot may serve other work, and a clinic has many staff."
MOST_CLINICS = 6  # in one sentence


def span(values: pd.Series, form: Callable[[float], str]) -> str:
    """The range of some values in words, such as "12% to 48%"; one value if both ends read the same."""
    return " to ".join(dict.fromkeys((form(values.min()), form(values.max()))))


def weighted_waits(metrics: pd.DataFrame) -> pd.DataFrame:
    """The weighted waits, as instances by strategies."""
    return charts.by_strategy(metrics, "instance", "weighted_access_days")


def wait_cuts(metrics: pd.DataFrame) -> pd.DataFrame:
    """The share of regular's weighted wait that each other strategy removes; 0 where there is none to remove."""
    z = weighted_waits(metrics)
    regular = z.regular.where(z.regular > 0)
    return (1 - z.drop(columns="regular").div(regular, axis=0)).fillna(0)


def _patients_gain(cuts: pd.DataFrame, background: Background, own_strategies: tuple[str, ...]) -> list[str]:
    by_clinic = cuts.optimal.groupby(background.clinic_of, sort=False)
    gains = [f"{span(own, display.percent)} at {clinic}" for clinic, own in by_clinic]
    others = ", among others" if len(gains) > MOST_CLINICS else ""
    sentences = [f"The weighted wait falls by {display.sentence_list(gains[:MOST_CLINICS])}{others}."]
    for name in own_strategies:
        worse = f" It is worse than regular on {plural(n, 'instance')}." if (n := (cuts[name] < 0).sum()) else ""
        sentences.append(f"The cut by your strategy {name} is {span(cuts[name], display.percent)}.{worse}")
    return sentences


def _saved(savings: pd.DataFrame, currency: str) -> list[str]:
    sooner = span(savings.regular_extra_days - savings.optimal_extra_days, display.number)
    sentences = [f"Optimal clears the list {sooner} working days sooner."]
    if savings.utilization_saving.notna().any():
        amounts = span(savings.utilization_saving, lambda value: display.money(value, currency))
        sentences += [f"The change in attendances is worth {amounts} an instance.", SAVINGS_NOTE]
    return sentences


def _how_sure(comparison: pd.DataFrame) -> list[str]:
    sentences = ["Each optimal plan is proven best, but knows every arrival in advance.", SYNTHETIC]
    if len(comparison):
        error = comparison.difference.abs().groupby(comparison.measure).mean()
        sentences.append(
            f"Against the paper's Table 4, optimal's mean error is {error['optimal_utilization_pct']:.2f} points of "
            f"utilization and {error['optimal_extra_days']:.1f} extra days."
        )
    return sentences


def _shortages(best: pd.DataFrame, background: Background) -> list[str]:
    loads = (best.patients / best.slots).groupby(background.clinic_of, sort=False).max()
    short = [f"{clinic} ({display.percent(load, 0)})" for clinic, load in loads.items() if load > 1]
    warning = f"There are more patients than slots at {display.sentence_list(short)}. Moving slots cannot cure that."
    return [warning] if short else []


def study_findings(
    metrics: pd.DataFrame,
    savings: pd.DataFrame,
    comparison: pd.DataFrame,
    background: Background,
    own_strategies: tuple[str, ...],
) -> Findings:
    """The headline, warnings and answers of the study's report."""
    cuts = wait_cuts(metrics)
    best = metrics[metrics.strategy == "optimal"].set_index("instance")
    moved = span(best.slots_added / best.slots, display.percent)
    return Findings(
        f"Moving slots cuts the weighted wait by {span(cuts.optimal, display.percent)} over "
        f"{plural(len(cuts), 'instance')}.",
        _shortages(best, background),
        {
            "What to change": [
                f"The optimal plans move {moved} of the slots to other days. Pick an instance below for its calendar."
            ],
            "What patients gain": _patients_gain(cuts, background, own_strategies),
            "What it saves": _saved(savings, background.currency),
            "How sure this is": _how_sure(comparison),
        },
    )

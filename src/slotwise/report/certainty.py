"""Plain sentences on how far to trust a result, and on how many slots are enough."""

from slotwise.clinic.result import Accuracy, ForecastResult, RunResult, Sizing
from slotwise.common.phrases import plural
from slotwise.report.display import number, percent, sentence_list


def certainty(result: RunResult) -> list[str]:
    if result.forecast is None:
        found = ["No plan within the limits has a lower weighted wait for these referrals; that is proven."]
        if result.comparison.gain.share > 0:
            found.append("But it knows every referral in advance, so a plan made ahead of time would gain less.")
        return found
    accuracy = result.forecast.accuracy
    return _on_what_came(result, accuracy) if accuracy else _on_futures(result, result.forecast)


def _on_futures(result: RunResult, forecast: ForecastResult) -> list[str]:
    gain = result.comparison.gain
    found = [
        f"Demand is forecast at {number(forecast.total.mean)}, with an 80% range of {number(forecast.total.low)} to "
        f"{number(forecast.total.high)}."
    ]
    if gain.chance_better or gain.chance_worse:
        found.append(
            f"On {result.clinic.settings.futures:,} fresh futures the plan did better than the regular roster in "
            f"{percent(gain.chance_better, 0)} and worse in {percent(gain.chance_worse, 0)}; its gain was "
            f"between {percent(gain.low, 0)} and {percent(gain.high, 0)} in 80% of them."
        )
        if gain.within_noise:
            found.append("So the gain is within the noise: a single year may well not show it.")
    if forecast.history_months < 24:
        found.append(
            f"There {'is' if forecast.history_months == 1 else 'are'} only "
            f"{plural(forecast.history_months, 'month')} of history, so much is assumed."
        )
    return found


def _on_what_came(result: RunResult, accuracy: Accuracy) -> list[str]:
    found = []
    regular, hindsight = (
        result.comparison.named(name).totals.weighted_access_days.mean for name in ("regular", "hindsight")
    )
    if accuracy.monthly_wape is not None:
        naive = accuracy.seasonal_naive_wape
        against = "" if naive is None else f', against {percent(naive)} for "same month last year"'
        found.append(f"The monthly forecast was out by {percent(accuracy.monthly_wape)}{against}.")
        found.append(f"Its 80% range held {accuracy.months_covered} of {plural(accuracy.months_scored, 'month')}.")
    if hindsight < regular:
        found.append(f"With hindsight the weighted wait could have been cut by {percent(1 - hindsight / regular)}.")
    return [*found, "This is a single test; other cuts may differ."]


def size_headline(result: RunResult, size: Sizing) -> str:
    confidence = percent(size.confidence, 0)
    if size.flexed is None:
        most = result.clinic.settings.max_capacity
        limit = "any number of slots" if most is None else f"{plural(most, 'slot')} or fewer"
        return f"The targets cannot be met, at {confidence} confidence, with {limit}."
    if size.flat == size.flexed:
        return f"The targets need {plural(size.flexed, 'slot')} at {confidence} confidence; flexing saves none."
    flat = f"a flat roster needs {size.flat:,}" if size.flat else "a flat roster cannot meet them within the limit"
    return f"The targets need {plural(size.flexed, 'slot')} with flexing, at {confidence} confidence; {flat}."


def size_advice(result: RunResult, size: Sizing) -> list[str]:
    slots = int(result.roster.regular.sum())
    found = [f"Provide {plural(slots, 'slot')}."]
    if size.best_reachable:
        best = [f"{percent(t.within)} of {t.priority} (target {t.target})" for t in size.best_reachable.targets]
        found = [f"The best within reach is {sentence_list(best)}, with {plural(slots, 'slot')}."]
        if result.clinic.settings.max_capacity is None:
            found.append("The rest are past the target already, or are referred when no clinic is open in time.")
    if slots < size.steady:
        found.append(f"That holds for this horizon only: it takes about {size.steady:,} to stop the list growing.")
    return found

"""Plain sentences on how far to trust a result, and on how many slots are enough."""

from slotwise.clinic.outcome import Outcome
from slotwise.io.text import plural
from slotwise.report.words import number, percent, sentence_list


def certainty(outcome: Outcome) -> list[str]:
    if outcome.inputs.command == "solve":
        found = ["No plan within the limits has a lower weighted wait for these referrals; that is proven."]
        if outcome.details["gain"]["share"] > 0:
            found.append("But it knows every referral in advance, so a plan made ahead of time would gain less.")
        return found
    return _on_futures(outcome) if outcome.sampled else _on_what_came(outcome)


def _on_futures(outcome: Outcome) -> list[str]:
    gain, forecast = outcome.details["gain"], outcome.details["forecast"]
    found = [
        f"Demand is forecast at {number(forecast['total'])}, with an 80% range of {number(forecast['total_low'])} to "
        f"{number(forecast['total_high'])}."
    ]
    if gain["chance_better"] or gain["chance_worse"]:
        found.append(
            f"On {outcome.inputs.settings.futures:,} fresh futures the plan did better than the regular roster in "
            f"{percent(gain['chance_better'], 0)} and worse in {percent(gain['chance_worse'], 0)}; its gain was "
            f"between {percent(gain['low'], 0)} and {percent(gain['high'], 0)} in 80% of them."
        )
        if gain["within_noise"]:
            found.append("So the gain is within the noise: a single year may well not show it.")
    if forecast["history_months"] < 24:
        found.append(
            f"There {'is' if forecast['history_months'] == 1 else 'are'} only "
            f"{plural(forecast['history_months'], 'month')} of history, so much is assumed."
        )
    return found


def _on_what_came(outcome: Outcome) -> list[str]:
    forecast, found = outcome.details["forecast"], []
    regular, hindsight = (outcome.of(name).weighted_access_days for name in ("regular", "hindsight"))
    if forecast["monthly_wape"] is not None:
        naive = forecast["seasonal_naive_wape"]
        against = "" if naive is None else f', against {percent(naive)} for "same month last year"'
        found.append(f"The monthly forecast was out by {percent(forecast['monthly_wape'])}{against}.")
        found.append(
            f"Its 80% range held {forecast['months_covered']} of {plural(forecast['months_scored'], 'month')}."
        )
    if hindsight < regular:
        found.append(f"With hindsight the weighted wait could have been cut by {percent(1 - hindsight / regular)}.")
    return [*found, "This is a single test; other cuts may differ."]


def size_headline(outcome: Outcome) -> str:
    size = outcome.details["size"]
    confidence = percent(size["confidence"], 0)
    if not size["reachable"]:
        most = outcome.inputs.settings.max_capacity
        limit = "any number of slots" if most is None else f"{plural(most, 'slot')} or fewer"
        return f"The targets cannot be met, at {confidence} confidence, with {limit}."
    if size["flat"] == size["flexed"]:
        return f"The targets need {plural(size['flat'], 'slot')} at {confidence} confidence; flexing saves none."
    flat = (
        f"a flat roster needs {size['flat']:,}" if size["flat"] else "a flat roster cannot meet them within the limit"
    )
    return f"The targets need {plural(size['flexed'], 'slot')} with flexing, at {confidence} confidence; {flat}."


def size_advice(outcome: Outcome) -> list[str]:
    size, slots = outcome.details["size"], int(outcome.roster.regular.sum())
    found = [f"Provide {plural(slots, 'slot')}."]
    if not size["reachable"]:
        best = [
            f"{percent(t['within'])} of {t['priority']} (target {t['target']})"
            for t in size["best_reachable"]["targets"]
        ]
        found = [f"The best within reach is {sentence_list(best)}, with {plural(slots, 'slot')}."]
        if outcome.inputs.settings.max_capacity is None:
            found.append("The rest are past the target already, or are referred when no clinic is open in time.")
    if slots < size["steady"]:
        found.append(f"That holds for this horizon only: it takes about {size['steady']:,} to stop the list growing.")
    return found

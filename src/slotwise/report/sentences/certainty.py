"""Plain sentences on how far to trust a result."""

import numpy as np

from slotwise.calibration.clinic import Origin
from slotwise.calibration.forecaster import ForecastResult
from slotwise.commands.results.accuracy import Accuracy
from slotwise.commands.results.review import Review
from slotwise.commands.shared.run_result import RunResult
from slotwise.common import display
from slotwise.common.display import number, percent
from slotwise.common.phrases import plural
from slotwise.forecast.model import NOTABLE_TREND
from slotwise.report.sentences.rota import invests_in_the_list

FEW_PEOPLE = 20
KNOWN_AHEAD = "But it knows every referral in advance, so a plan made ahead of time would gain less."


def certainty(result: RunResult) -> list[str]:
    """Sentences on how far to trust the result, which depend on whether it rests on a forecast."""
    if result.accuracy:
        return _on_what_came(result, result.accuracy)
    return _on_a_forecast(result, result.forecast) if result.forecast else _on_known_referrals(result)


def out_of_time(gap: float) -> str:
    """A sentence that the solver ran out of time, with the most by which a better plan could gain."""
    share = percent(max(np.ceil(gap * 1e4) / 1e4, 1e-4), 2)
    return f"The search ran out of time, so this plan may not be the best; none is better by more than {share}."


def _on_known_referrals(result: RunResult) -> list[str]:
    if result.solved and result.solved.gap:
        return [out_of_time(result.solved.gap), KNOWN_AHEAD]
    found = ["No plan within the limits is better for these referrals, given the classes' weights; that is proven."]
    return [*found, KNOWN_AHEAD] if result.comparison.gain.share > 0 else found


def _on_a_forecast(result: RunResult, forecast: ForecastResult) -> list[str]:
    gain = result.comparison.gain
    demand = "Before any action, demand" if result.clinic.actions.rows else "Demand"
    found = [
        f"{demand} is forecast at {number(forecast.total.mean)}, with an 80% range of {number(forecast.total.low)} to "
        f"{number(forecast.total.high)}."
    ]
    planned = "the rota" if result.effect else "the plan"
    if gain.chance_better or gain.chance_worse:
        other = "the current plan" if result.comparison.is_review else "the regular roster"
        found.append(
            f"On {result.clinic.settings.futures:,} fresh futures {planned} did better than {other} in "
            f"{percent(gain.chance_better, 0)} and worse in {percent(gain.chance_worse, 0)}."
        )
        if gain.within_noise:
            found.append("So the difference is within the noise: a single year may well not show it.")
        elif gain.share < 0 and result.passed_over:
            found.append("That longer wait is the price of the targets.")
        elif gain.share < 0 and not invests_in_the_list(result):
            found.append("So it is a loss.")
    if forecast.model.observed_trend and abs(forecast.model.observed_trend) >= NOTABLE_TREND:
        observed, used = percent(forecast.model.observed_trend), percent(forecast.model.trend)
        found.append(f"The history's trend of {observed} a year is damped to {used}.")
    if forecast.history_months < 24:
        found.append(
            f"There {'is' if forecast.history_months == 1 else 'are'} only "
            f"{plural(forecast.history_months, 'month')} of history, so much is assumed."
        )
    return found


def _on_what_came(result: RunResult, accuracy: Accuracy) -> list[str]:
    found = []
    if accuracy.monthly_wape is not None:
        naive = accuracy.seasonal_naive_wape
        against = "" if naive is None else f', against {percent(naive)} for "same month last year"'
        found.append(f"The monthly forecast was out by {percent(accuracy.monthly_wape)}{against}.")
        found.append(f"Its 80% range held {accuracy.months_covered} of {plural(accuracy.months_scored, 'month')}.")
    for name, words in (("plan", "Planned once a year, with no reviews"), ("hindsight", "With hindsight")):
        if name != result.comparison.best.name:
            days = number(result.comparison.named(name).totals.attended_mean_days.mean, 1)
            found.append(f"{words}, the mean wait would have been {days} days.")
    return [*found, "This is a single test; another period may give a different result."]


def model_against_real(date: np.datetime64, real: float, modelled: float) -> str:
    """The end of a sentence that sets a back-test's list against the real one."""
    out = percent(abs(modelled - real) / max(real, 1), 0)
    how = "" if real < FEW_PEOPLE or out == "0%" else f", so it is {out} too {'high' if modelled > real else 'low'}"
    return f"the model's list reaches {number(modelled)} on {display.date(date)}, against a real {number(real)}{how}."


def off_plan(result: RunResult, review: Review) -> str | None:
    """The opening of a review's headline if the list is longer than the plan in force allowed for; otherwise None."""
    waiting, now = review.expected_waiting, result.comparison.backlog
    if not waiting or result.clinic.origins.backlog is Origin.ASSUMED or now <= (waiting.high or 0) + 1:
        return None
    cause = ""
    if review.slots_filled is not None and review.slots_planned - review.slots_filled > (now - waiting.mean) / 2:
        cause = f", as only {number(review.slots_filled)} of {plural(review.slots_planned, 'planned slot')} were used"
    return f"The list is behind plan, with {number(now - waiting.mean)} more waiting than planned{cause}."


def tracking(result: RunResult, review: Review) -> list[str]:
    """Sentences on how referrals and the list have gone against the plan in force."""
    found = []
    if expected := sum(month.expected for month in review.months):
        actual = sum(month.actual for month in review.months)
        found.append(
            f"Since {display.month(review.months[0].month)} there have been {plural(actual, 'referral')}, against "
            f"{number(expected)} expected."
        )
    if (waiting := review.expected_waiting) and result.clinic.origins.backlog is not Origin.ASSUMED:
        found.append(
            f"The list stands at {result.comparison.backlog:,}; the plan expected {number(waiting.mean)}, with an 80% "
            f"range of {number(waiting.low)} to {number(waiting.high)}."
        )
    if review.first_change > review.today:
        found.append(f"Days before {display.date(review.first_change)} are within the notice, and stay as they are.")
    return found

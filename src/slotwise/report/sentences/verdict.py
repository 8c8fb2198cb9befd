"""How far the model can be trusted for a clinic, where it missed, and what still holds."""

from slotwise.calibration.clinic import Clinic
from slotwise.calibration.fitted import Fit
from slotwise.calibration.fitting.checks import SIZE_SHARE, Check
from slotwise.calibration.fitting.rates import SMALL_LIST
from slotwise.calibration.fitting.verdict import DecidingCheck, Grade
from slotwise.common import display
from slotwise.common.display import number, percent, sentence_list
from slotwise.common.phrases import plural

ALIKE = 0.02
HEADLINES: dict[Grade, str] = {
    "good": "The model is good enough to plan this clinic by",
    "rough": "The model is only a rough guide for this clinic",
    "poor": "The model forecast this clinic's past poorly",
    "untested": "The model is untested for this clinic",
}


LOOK_AGAIN = "so the ranges are widened. Look again in three months"


def wait_text(days: int) -> str:
    """A wait in words: in weeks if it is a whole number of them, and otherwise in days."""
    return plural(days // 7, "week") if days and days % 7 == 0 else plural(days, "day")


def subject(found: DecidingCheck, names: tuple[str, ...]) -> str:
    """What a check is of, in words such as "the list's size"."""
    if found.check.measure == "follow_ups":
        return "the follow-ups due"
    if (m := found.check.priority) is not None and found.check.measure == "waiting":
        return f"the number of {names[m]} patients waiting"
    if m is not None:
        return f"the mean wait of {names[m]} patients" if len(names) > 1 else "the mean wait"
    return "the list's size" if found.check.measure == "size" else f"the share under {wait_text(found.hindcast.wait)}"


def amount(check: Check, error: float | None, digits: int = 1) -> str:
    """A check's error in its own unit: people, per cent, points or days."""
    if error is None:
        return display.NONE
    if check.measure == "waiting":
        return plural(error, "person", "people")
    if check.measure == "follow_ups":
        return percent(error, digits)
    if check.measure == "size" and check.allowed > SIZE_SHARE:  # a small list
        return plural(error * max(check.real, SMALL_LIST), "person", "people")
    if check.measure == "size":
        return percent(error, digits)
    return f"{number(100 * error, digits)} points" if check.measure == "share" else f"{number(error, digits)} days"


def _miss(found: DecidingCheck, names: tuple[str, ...]) -> str:
    check = found.check
    miss = f"{subject(found, names)}, out by {amount(check, check.error)}"
    if check.unchanged_error is None:
        return miss
    return f"{miss}, against {amount(check, check.unchanged_error)} for assuming no change"


def verdict(fit: Fit, names: tuple[str, ...]) -> str:
    """A sentence on how well the model forecast the clinic's own past, with its worst miss."""
    tested = fit.verdict
    if fit.grade == "untested":
        return f"{HEADLINES['untested']}: the usable record is too short to test a whole year's forecast on."
    if fit.grade == "rough" and tested.cause is None:
        return f"{HEADLINES['rough']}: the number seen has changed, and no year has tested the new level."
    dates = plural(len(tested.hindcasts), "earlier date")
    return f"{HEADLINES[fit.grade]}: forecasting from {dates}, it did worst on {_miss(tested.findings[0], names)}."


def brief_verdict(fit: Fit, names: tuple[str, ...]) -> str:
    """A sentence on how well the model forecast the clinic's own past, short enough for a headline."""
    if fit.grade == "untested" or (fit.grade == "rough" and fit.verdict.cause is None):
        return verdict(fit, names)
    worst = fit.verdict.findings[0]
    is_slight = worst.check.error < (2 if worst.check.measure == "wait" else 0.02)
    miss = amount(worst.check, worst.check.error, digits=int(is_slight))
    return f"{HEADLINES[fit.grade]}: tested on its past, it did worst on {subject(worst, names)}, out by {miss}."


def how_it_was_tested(fit: Fit, names: tuple[str, ...]) -> str:
    """What lies behind `brief_verdict`, for a screen that has that as its headline."""
    if fit.grade == "untested":
        return "Its forecasts may be right, but this file cannot show that. A longer export would."
    worst = fit.verdict.findings[0]
    said = f"It was tested by forecasting from {plural(len(fit.verdict.hindcasts), 'earlier date')}."
    if any(check.strain > worst.check.strain for hindcast in fit.verdict.hindcasts for check in hindcast.checks):
        said += " One of the oldest did worse, but is not counted."
    if (unchanged := worst.check.unchanged_error) is None:
        return said
    return (
        f"{said} Assuming no change would have been out by {amount(worst.check, unchanged)} on {subject(worst, names)}."
    )


def diagnosis(fit: Fit) -> list[str]:
    """A sentence on the likely cause of the worst miss, if there was one."""
    if (cause := fit.verdict.cause) is None or fit.grade == "untested":
        return []
    hindcast, check = fit.verdict.findings[0].hindcast, fit.verdict.findings[0].check
    real, forecast = hindcast.real, hindcast.forecast
    removed, foreseen = (number(hindcast.removed(trajectory)) for trajectory in (real, forecast))
    timing = " (in their timing)" if abs(real.referred - forecast.referred) < ALIKE * real.referred else ""
    causes = {
        "referrals": f"referrals{timing}: {number(real.referred)} came, against {number(forecast.referred)} forecast",
        "slots": f"slots: {number(real.seen)} were seen, against {number(forecast.seen)} forecast",
        "removals": f"removals: {removed} left unseen, against {foreseen} forecast",
        "order": "the order of booking, or lead times: referrals and slots do not explain it",
        "returns": f"follow-ups: {number(check.real)} came due, against {number(check.modelled)} forecast",
    }
    first, last = (display.date(date) for date in hindcast.period.dates[[0, -1]])
    return [f"In a test from {first} to {last}, the forecast's error was mostly in {causes[cause]}."]


def not_checked(fit: Fit, names: tuple[str, ...]) -> list[str]:
    """A sentence on any classes with too few patients for their wait to be tested."""
    checked = {found.check.priority for found in fit.verdict.findings if found.check.measure == "wait"}
    left = [name for m, name in enumerate(names) if m not in checked]
    if not left or fit.model.known.visits is None or fit.grade not in ("good", "rough"):
        return []
    return [f"Too few {sentence_list(left)} patients were seen to test their wait."]


def _stands_apart(fit: Fit, check: Check) -> bool:
    """Whether a check is unaffected by the cause of the miss.

    The order of booking leaves the list's size alone, and the flows leave alone a class that goes first.
    """
    if fit.verdict.cause == "returns":
        return check.measure in ("size", "share", "wait")
    if fit.verdict.cause == "order":
        return check.measure == "size"
    return check.measure == "wait" and check.priority == 0 and fit.model.goes_first(0)


def what_still_holds(fit: Fit, names: tuple[str, ...]) -> list[str]:
    """Sentences on what can still be relied on when the model forecast the clinic's past poorly."""
    good = (found for found in fit.verdict.findings if found.check.grade == "good")
    held = [subject(found, names) for found in good if _stands_apart(fit, found.check)]
    forecasts = f", and on the forecast of {sentence_list(held)}" if held else ""
    found = [f"You may still rely on what was counted, which is today's list and the number seen{forecasts}."]
    if fit.verdict.cause != "order":
        found.append(f"The rest holds only if the {fit.verdict.cause} come as assumed here.")
    return found


def saved_verdict(clinic: Clinic) -> list[str]:
    """A warning if a config holds a fit that was not good, and no export was there to test again."""
    saved = clinic.settings.fitted
    is_used = clinic.fit is None and clinic.origins.are_partly_saved and clinic.command != "solve"
    if not (saved and is_used and saved.grade != "good"):
        return []
    return [f"{HEADLINES[saved.grade]}, by the fit of {display.date(saved.up_to)} that the config holds."]

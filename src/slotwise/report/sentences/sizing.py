"""How many slots are enough."""

from slotwise.commands.results.sizing import BestReachable, EarlierPlan, ExtraSessions, Sizing
from slotwise.commands.shared.run_result import RunResult
from slotwise.common.display import money, number, percent, sentence_list
from slotwise.common.phrases import plural
from slotwise.common.wording import setting
from slotwise.report.sentences.follow_ups import follow_up_headline
from slotwise.report.sentences.long_horizons import over_its_length
from slotwise.report.sentences.unconfirmed import meets


def _extras_headline(result: RunResult, size: Sizing, extras: ExtraSessions) -> str:
    confidence, verb = f"at {percent(size.confidence, 0)} confidence", meets(result.clinic)
    cost = money(extras.cost, result.clinic.settings.currency)
    buy = f"{plural(extras.sessions, 'extra session')} ({plural(extras.slots, 'slot')}) for {cost}"
    if not size.reachable:
        all_of_them = f", even with all {buy}" if extras.sessions else ", and it offers no extras"
        return f"The timetable cannot meet the targets {confidence}{all_of_them}."
    totals, steady = result.comparison.best.totals, "though the list grows"
    if round(totals.still_waiting.mean) <= result.comparison.backlog:
        steady = "and stops the list growing"
    elif totals.slots >= size.steady:
        steady = "with a slot for every referral"
    return f"Buy {buy if extras.sessions else 'no extras'}: that {verb} the targets {confidence}, {steady}."


def _extras_advice(result: RunResult, extras: ExtraSessions) -> list[str]:
    found, currency = [], result.clinic.settings.currency
    if (alone := extras.cost_for_targets_alone) is not None:
        if alone < extras.cost:
            found.append(f"This horizon's targets alone would cost {money(alone, currency)}.")
        if (flat := extras.cost_with_regular_leave) is not None and flat > alone:
            found.append(f"With leave spread evenly, the targets would cost {money(flat, currency)}.")
    return found


def _slots_to_provide(result: RunResult, size: Sizing) -> str:
    if size.extras:
        return _extras_headline(result, size, size.extras)
    confidence, slots = percent(size.confidence, 0), plural(size.recommended, "slot") + over_its_length(result.horizon)
    verb = meets(result.clinic)
    if size.for_new_referrals:
        return (
            f"Provide {slots}: that {verb} the targets for new referrals at {confidence} confidence, though no number "
            "meets them for everyone already waiting."
        )
    if size.flexed is None:
        most = result.clinic.settings.max_capacity
        limit = "any number of slots" if most is None else f"{plural(most, 'slot')} or fewer"
        return f"Provide {slots}, though the targets cannot be met, at {confidence} confidence, with {limit}."
    if size.flexed < size.steady:
        return (
            f"Provide {slots}: that {verb} the targets at {confidence} confidence, and fewer would let the list grow."
        )
    return f"Provide {slots}: the targets need that many, at {confidence} confidence."


def size_headline(result: RunResult, sizing: Sizing) -> str:
    """The answer of `size` in a sentence or two: the slots to provide, and any for follow-ups."""
    return _slots_to_provide(result, sizing) + follow_up_headline(sizing.follow_ups, result.comparison.follow_ups)


def _for_this_horizon(size: Sizing, flexed: int) -> str:
    alone = f"For this horizon alone the targets need {plural(flexed, 'slot')}"
    if size.flat == flexed:
        return f"{alone}; flexing saves none."
    flat = f"a flat roster needs {size.flat:,}" if size.flat else "a flat roster cannot meet them within the limit"
    return f"{alone} with flexing; {flat}."


def _out_of_reach(result: RunResult, best: BestReachable) -> list[str]:
    shares = [f"{percent(row.within)} ({row.priority}: {row.target})" for row in best.targets if row.within is not None]
    found = [f"The best within reach is {sentence_list(shares)}."] if shares else []
    if result.clinic.settings.max_capacity is None and not result.sessions:
        lead = "have a longer lead time, " if result.clinic.parameters.leads else ""
        found.append(
            f"The rest are past the target already, {lead}leave unseen, or are referred when no clinic is open in time."
        )
        if result.comparison.backlog and result.clinic.targets.access:
            found.append(f"To plan a recovery, judge those still waiting, with {setting('list_target')}.")
    return found


def _sooner(result: RunResult, sooner: EarlierPlan) -> str:
    days = (
        number(mean, 1) for mean in (sooner.attended_mean_days, result.comparison.best.totals.attended_mean_days.mean)
    )
    gives = "meets the targets too, with a mean wait of {} days and not {}".format(*days)
    if sooner.sessions is None or sooner.cost is None:
        return f"A plan of {plural(sooner.slots, 'slot')}, with more of them early, {gives}."
    cost, extras = money(sooner.cost, result.clinic.settings.currency), plural(sooner.sessions, "extra session")
    return f"Spending {cost} earlier, on {extras}, {gives}: see 'sooner' in sessions.csv."


def size_advice(result: RunResult, size: Sizing) -> list[str]:
    """Sentences on the other totals that `size` found, such as the slots for the year after."""
    found = _out_of_reach(result, size.best_reachable) if size.best_reachable else []
    found += [_sooner(result, size.sooner)] if size.sooner else []
    if size.extras:
        found += _extras_advice(result, size.extras)
    elif size.flexed is not None:
        found.append(_for_this_horizon(size, size.flexed))
    found.append(f"It takes {plural(size.steady, 'slot')} to stop today's list growing.")
    if size.sustained is not None:
        found.append(f"In the year after, {plural(size.sustained, 'slot')} keep the targets met.")
    elif size.flexed is not None:
        found.append("No number of slots was found to keep the targets met in the year after.")
    shown = result.comparison.best.totals.slots if size.extras else result.clinic.settings.max_capacity
    if shown is not None and shown < size.recommended:
        found.append(f"Only {plural(shown, 'slot')} can be had, so the figures here are for those.")
    return found

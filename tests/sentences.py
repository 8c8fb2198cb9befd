"""A rule for each sentence of a result, which holds it against the tables. An unknown sentence fails."""

import calendar
import re

import numpy as np
import pandas as pd
import pytest
import sized_plans  # noqa: F401 (for its rules)
from headlines import check_the_panel
from rules import REACHED, RULES, N, Tables, rule, shows, value

WAIT = r"[Tt]he mean wait(?: of those seen| of (\w+) patients(?: seen)?)?"
ACTION = r"(?:Moving # (?:slot|session)s?|Adding #(?: and removing #)? (?:slot|session)s?)"


def moved(t, both, added, removed):
    return (value(both or added), value(both or removed or "0")) == (t.added, t.removed)


@rule(rf"{ACTION} (?:would have )?(cut|raise)[sd]? {WAIT} from # to # days?")
def _(t, both, added, removed, verb, whose, before, after):
    old, new = t.waits(whose)
    assert moved(t, both, added, removed) and shows(before, old) and shows(after, new)
    assert (verb == "cut") == (new < old) and before != after and "low" not in t.gain


@rule(rf"{ACTION} is expected to (cut|raise) {WAIT} by # days?(, but that is within the noise)?")
def _(t, both, added, removed, verb, whose, days, noise):
    old, new = t.waits(whose)
    assert moved(t, both, added, removed) and shows(days, max(abs(old - new), 0.1))
    assert (verb == "cut") == (new < old) and bool(noise) == t.gain["within_noise"]


@rule(rf"{ACTION} is expected to leave # fewer waiting, which spares next year's patients at some cost to this year's")
def _(t, both, added, removed, fewer):
    assert moved(t, both, added, removed) and shows(fewer, max(t.old.still_waiting - t.new.still_waiting, 1))
    assert t.new.weighted_access_days > t.old.weighted_access_days


@rule(r"Keep the (?:regular roster: no move|current plan).*|Move no slots|Change no sessions")
def _(t):
    assert not t.change.any()


@rule(r"Move no slots: the daily limits leave none free to move")
def _(t):
    assert t.result.capacity.lower.equals(t.result.capacity.upper)


@rule(
    r"Keep the regular roster: moving slots would change no .*|No move is worth the trouble: the best plan moves # .*"
)
def _(t, slots):
    means = t.result.waits.pivot(index="priority", columns="strategy", values="mean_days")
    assert not ((means[t.base] - means[t.best]).abs() >= 0.1).any() and (not slots or value(slots) == t.added)


@rule(
    r"There are too few slots to reach everyone.*|# patients? would still be waiting 10 years .*"
    r"|Their waits are counted only.*"
)
def _(t, people):
    assert t.new.not_reached >= 0.5 and (not people or shows(people, t.new.not_reached))


@rule(r"The list is assumed to start empty|If people are already waiting.*")
def _(t):
    assert t.json["backlog"] == 0


@rule(
    r"The clinic is short of # slots?: (?:it|the plan) has #, and needs # "
    r"for # (?:expected )?referrals?(?:, allowing for (.*))?"
)
def _(t, short, slots, needed, demand, counting):
    settings = t.json["settings"]
    cleared, removal = 1 - settings.get("no_show", 0) * settings.get("rebook", 1), settings.get("removal", 0)
    assert value(slots) == t.new.slots == value(needed) - value(short) and shows(demand, t.json["demand"])
    assert ("rebookings" in (counting or ""), "leave unseen" in (counting or "")) == (cleared < 1, removal != 0)
    months = (t.change.index[-1] - t.change.index[0]).days / 30.44
    removed = -np.log(1 - removal) * months * t.json["backlog"]
    for_first_visits = (t.json["demand"] - removed) / cleared
    if "follow-ups" in (counting or ""):
        found = t.json["follow_ups"]
        at_most = for_first_visits * found["for_each_first"] * found["length"]
        assert 0.99 * found["due"] * found["length"] <= value(needed) - for_first_visits <= 1.02 * at_most
    else:
        assert value(needed) == pytest.approx(for_first_visits, abs=1.2 + 0.02 * abs(removed))
    assert not t.size or value(needed) == t.size["steady"]


@rule(r"Moving slots cannot cure that, and the list grows(?: slowly)?")
def _(t):
    assert t.new.still_waiting > t.json["backlog"]


@rule(r"The slots cannot serve all # (?:expected )?referrals?: the list is held down by people leaving it unseen")
def _(t, demand):
    assert shows(demand, t.json["demand"]) and t.new.left_unseen_in_horizon > 0
    assert t.new.seen_in_horizon < t.json["demand"]


@rule(r"Moving slots as planned leaves # more waiting at the end than moving none|If the list matters more .*")
def _(t, more):
    assert t.new.slots == t.old.slots and (not more or shows(more, t.new.still_waiting - t.old.still_waiting))


@rule(r"The highest class alone \((\w+), # patients\) needs more than all the slots")
def _(t, name, patients):
    top = t.result.waits.iloc[0]
    assert name == top.priority and shows(patients, top.patients) and top.patients > t.new.slots


@rule(r"Move # of the # slots? to other days; the total stays the same")
def _(t, slots, total):
    assert value(slots) == t.added == t.removed and value(total) == t.old.slots == t.new.slots


@rule(r"Add # slots? and remove #; the total goes from # to #")
def _(t, *numbers):
    assert list(map(value, numbers)) == [t.added, t.removed, t.old.slots, t.new.slots]


@rule(r"That changes # days?, the first on (.*)")
def _(t, days, first):
    assert value(days) == len(t.result.revisions) and pd.Timestamp(first) == t.result.revisions.date.min()


@rule(r"Offer (more|fewer) mainly in (.*)")
def _(t, direction, spans):
    for first, last, amount in re.findall(r"(\w{3} \d{4})(?: to (\w{3} \d{4}))? \(([^)]*)\)", spans):
        total = t.change[f"{pd.Timestamp(first):%Y-%m}" : f"{pd.Timestamp(last or first):%Y-%m}"].sum()
        assert value(amount) == total and (total > 0) == (direction == "more")


@rule(r"(\w+)s gain most \(\+#\) and (\w+)s give most \(#\)")
def _(t, busy, most, light, least):
    by_day = t.change.groupby(np.array(calendar.day_name)[t.change.index.day_of_week]).sum()
    assert by_day[busy] == by_day.max() == value(most) and by_day[light] == by_day.min() == value(least)


@rule(rf"{WAIT} (?:(falls|rises) from # to|is) # days")
def _(t, whose, verb, before, after):
    old, new = t.waits(whose)
    assert shows(before or after, old) and shows(after, new) and (not verb or (verb == "falls") == (new < old))


@rule(r"That gain (comes from following|owes nothing to) .*|Of that gain, #% comes from .*; #% only brings .*")
def _(t, all_or_nothing, seasons, forward):
    assert t.gain["days_saved"] == pytest.approx(t.old.attended_mean_days - t.new.attended_mean_days, abs=1e-4)
    share = t.gain["days_from_bringing_forward"] / t.gain["days_saved"]
    if all_or_nothing:
        assert share == pytest.approx(float(all_or_nothing == "owes nothing to"), abs=0.025)
    else:
        assert shows(forward, 100 * share) and value(seasons) + value(forward) == 100


@rule(r"The list starts at # and ends at #(?:, against # with no (?:change|flexing|slot moved))?")
def _(t, start, end, otherwise):
    assert value(start) == t.json["backlog"] and shows(end, t.new.still_waiting)
    assert shows(otherwise or end, t.old.still_waiting)
    flow = t.json["demand"] - t.new.seen_in_horizon - t.new.left_unseen_in_horizon
    assert value(end) - value(start) == pytest.approx(flow, abs=1 + 0.04 * t.json["demand"] * ("low" in t.gain))


@rule(r"# (leave the list unseen|join with no recorded referral)(?:, against # with no (?:change|flexing|slot moved))?")
def _(t, people, what, otherwise):
    sign = 1 if what.startswith("leave") else -1
    assert shows(people, sign * t.new.left_unseen) and shows(otherwise or people, sign * t.old.left_unseen)


def target_rows(t):
    access, lists = t.result.targets, t.result.list_targets
    rows = pd.concat([access.assign(shown=100 * access.within), *([] if lists is None else [lists])])
    if lists is not None:
        rows["shown"] = np.where(
            rows.measure.isna(), rows.shown, rows.worst * np.where(rows.measure == "share", 100, 1)
        )
    return rows[rows.strategy == t.best]


@rule(
    r"The (?:(\w+) )?target of (.*?)(?: by \d+ \w+ \d+)? is "
    r"(?:met in #% of futures|(met|missed) \(#%?\)|undecided: the # .*)"
)
def _(t, whose, target, chance, verdict, reached, undecided):
    rows = target_rows(t)
    (row,) = rows[(rows.target == target) & (rows.priority == (whose or "all"))].itertuples()
    if chance:
        assert shows(chance, 100 * row.chance_met)
    elif verdict:
        assert row.met == (verdict == "met") and shows(reached, row.shown)
    else:
        assert row.verdict == "undecided" and not row.met and shows(undecided, row.undecided)


@rule(r"No other target does worse")
def _(t):
    rows = target_rows(t)
    doing = rows.chance_met if "chance_met" in rows else rows.met.astype(float)
    named = [
        f"{row.target}" in t.text and (row.priority == "all" or f"{row.priority} target of {row.target}" in t.text)
        for row in rows.itertuples()
    ]
    assert doing[named].max() <= doing[np.logical_not(named)].min()


@rule(r"# (more|fewer) patients? (?:is|are) seen within the horizon(?:, (worth|costing) about #)?")
def _(t, people, direction, worth, amount):
    change = t.new.seen_in_horizon - t.old.seen_in_horizon
    assert shows(people, abs(change)) and (direction == "more") == (change > 0)
    assert not amount or (
        value(amount) == pytest.approx(100 * abs(change), abs=0.6) and (worth == "worth") == (change > 0)
    )


@rule(r"Those left at the end are all seen # working days? (sooner|later)")
def _(t, days, direction):
    change = t.old.extra_days - t.new.extra_days
    assert shows(days, abs(change)) and (direction == "sooner") == (change > 0) and t.new.not_reached < 0.5


@rule(r"No money: the same number of patients are seen within the horizon")
def _(t):
    assert abs(t.new.seen_in_horizon - t.old.seen_in_horizon) < 0.5


@rule(r"(?:Before any action, d|D)emand is forecast at #, with an 80% range of # to #")
def _(t, *numbers):
    assert [value(n) for n in numbers] == pytest.approx(
        [t.forecast[f"total{end}"] for end in ("", "_low", "_high")], abs=0.55
    )
    assert value(numbers[0]) == pytest.approx(t.result.forecast.forecast.sum(), abs=1.2)


@rule(r"On # fresh futures the (?:plan|rota) did better than the .* in #% and worse in #%")
def _(t, futures, better, worse):
    assert value(futures) == t.json["settings"]["futures"]
    assert shows(better, 100 * t.gain["chance_better"]) and shows(worse, 100 * t.gain["chance_worse"])


@rule(r"So the difference is within the noise.*")
def _(t):
    assert t.gain["within_noise"] and max(t.gain["chance_better"], t.gain["chance_worse"]) < 1


@rule(r"The history's trend of #% a year is damped to #%")
def _(t, observed, used):
    assert [value(observed), value(used)] == pytest.approx(
        [100 * t.forecast[name] for name in ("observed_trend", "trend")], abs=0.06
    )


@rule(r'The monthly forecast was out by #%, against #% for "same month last year"')
def _(t, *errors):
    months = t.result.forecast.dropna(subset=["actual", "seasonal_naive"])
    for text, name in zip(errors, ("forecast", "seasonal_naive"), strict=True):
        assert shows(text, 100 * (months[name] - months.actual).abs().sum() / months.actual.sum())


@rule(r"Its 80% range held # of # months?")
def _(t, held, months):
    rows = t.result.forecast.dropna(subset="actual")
    assert (value(held), value(months)) == (rows.actual.between(rows.forecast_low, rows.forecast_high).sum(), len(rows))


@rule(r"(With hindsight|Planned once a year, with no reviews), the mean wait would have been # days")
def _(t, which, days):
    assert shows(days, t.result.summary.attended_mean_days["hindsight" if "hindsight" in which else "plan"])


@rule(r"No plan within the limits is better .*")
def _(t):
    assert (
        t.new.weighted_access_days <= t.result.summary.weighted_access_days[t.result.summary.slots == t.new.slots].min()
    )


@rule(r"Provide # slots?(?!.*in phases)(?:: (that .*meets? the targets at|the targets need that many)|.*).*")
def _(t, slots, claim):
    assert value(slots) == t.size["recommended"] == t.new.slots >= t.size["steady"]
    assert bool(claim) == t.size["reachable"]
    assert not claim or (target_rows(t).chance_met >= t.size["confidence"]).all()


@rule(r"For this horizon alone the targets need # slots?(?:; flexing saves none| with flexing; a flat roster needs #)")
def _(t, flexed, flat):
    chance = t.result.curve.set_index(["strategy", "capacity"]).chance_met
    assert (value(flexed), value(flat or flexed)) == (t.size["flexed"], t.size["flat"])
    assert min(chance["plan", t.size["flexed"]], chance["regular", t.size["flat"]]) >= t.size["confidence"]


@rule(r"It takes # slots? to stop today's list growing|In the year after, # slots? keep the targets met")
def _(t, steady, sustained):
    assert value(steady or sustained) == t.size["steady" if steady else "sustained"]


@rule(r"The best within reach is #%.*|The rest are past the target.*|To plan a recovery.*")
def _(t, share):
    assert not t.size["reachable"] and (
        not share or shows(share, 100 * t.size["best_reachable"]["targets"][0]["within"])
    )


@rule(r"Since (\w+ \d+) there have been # referrals, against # expected")
def _(t, since, actual, expected):
    assert (
        value(actual) == t.history.referral_date.between(pd.Timestamp(since), t.json["review"]["today"], "left").sum()
    )
    assert shows(expected, sum(month["expected"] for month in t.json["review"]["months"]))


@rule(r"The list stands at #; the plan expected #, with an 80% range of # to #")
def _(t, waiting, *expected):
    assert value(waiting) == t.json["backlog"] and all(
        map(shows, expected, t.json["review"]["expected_waiting"].values())
    )


@rule(r"Days before (.*) are within the notice, and stay as they are")
def _(t, day):
    assert not t.change[t.change.index < pd.Timestamp(day)].any()


@rule(r"Cancel # sessions? and add #; the rota lists their dates")
def _(t, cancelled, added):
    assert (value(cancelled), value(added)) == (t.removed, t.added)


@rule(r"Of those added, # (?:is an extra|are extras), costing #|Buy # extra sessions? \(# slots\) for #: that .*meet.*")
def _(t, count, cost, bought, slots, price):
    extras = t.result.sessions.query(f"plan > {t.base}").dropna(subset="cost")
    assert (value(count or bought), value(cost or price)) == (len(extras), extras.cost.sum())
    assert not slots or (
        value(slots) == extras.slots.sum() and (target_rows(t).chance_met >= t.size["confidence"]).all()
    )


@rule(r"(This horizon's targets alone|With leave spread evenly, the targets) would cost #")
def _(t, which, cost):
    assert value(cost) == t.size["extras"]["cost_with_regular_leave" if "leave" in which else "cost_for_targets_alone"]


@rule(r"The best weeks for leave start on (.*)")
def _(t, weeks):
    rows = t.result.sessions.query("plan == 0 and cost != cost")
    off = rows.slots.groupby(rows.date.dt.to_period("W").dt.start_time).sum()
    off = off[t.json["review"]["first_change"] :] if "review" in t.json else off
    named = pd.to_datetime(re.split(", | and ", weeks))
    assert sorted(off[named]) == sorted(off)[-len(named) :]


@rule(r"The rota changes # times?")
def _(t, times):
    assert value(times) == np.count_nonzero(np.diff(t.change))


@rule(r"Changing by the day, it would change # times?, for a mean wait of # days against #")
def _(t, times, daily, stepped):
    assert value(times) == t.json["steps"]["daily_changes"] and shows(daily, t.json["steps"]["daily_mean_days"])
    assert shows(stepped, t.new.attended_mean_days)


@rule(
    r"Taken from the file: the list of # on .*, .* rate of # .* that each month #% of the list \D*"
    r"(?: and that #% of slots .*)?"
)
def _(t, waiting, slots, removal, out_of_turn):
    raised = re.search(rf"raised to {N}", t.text)
    by_actions = 0 if t.result.actions is None else t.result.actions.query("type == 'slots'").slots.sum()
    assert (value(waiting), value(raised[1] if raised else slots)) == (t.json["backlog"], t.old.slots - by_actions)
    assert shows(removal, 100 * t.json["settings"]["removal"])
    assert bool(out_of_turn) == ("out_of_turn" in t.json["fit"]["taken"])
    assert not out_of_turn or shows(out_of_turn, 100 * t.json["settings"]["out_of_turn"])


@rule(
    r"The model (is good|is only|forecast) .*: forecasting from # earlier dates?, it did worst on the (.*), "
    r"out by #(%| points| days| people| person)(?:, against #.* for assuming no change)?"
)
def _(t, verdict, dates, subject, error, unit, unchanged):
    fit, worst = t.json["fit"], t.json["fit"]["worst"]
    assert fit["grade"] == worst["grade"] == {"is good": "good", "is only": "rough", "forecast": "poor"}[verdict]
    assert value(dates) == len({check["start"] for check in fit["checks"]})
    words = {"size": "list's size", "share": "share under", "wait": "mean wait", "waiting": "number of"}
    assert subject.startswith(words[worst["measure"]]) and (worst["priority"] or "") in subject
    scale = 100 if unit in ("%", " points") else max(worst["real"], 10) if worst["measure"] == "size" else 1
    assert shows(error, scale * worst["error"]) and shows(unchanged, scale * worst["unchanged_error"])


@rule(r"The model is only a rough guide for this clinic: the number seen has changed.*")
def _(t):
    assert t.json["fit"]["grade"] == "rough" and t.json["fit"]["slots_change"]


@rule(r"Follow-ups take # more slots than the # that they fill now")
def _(t, more, known):
    assert value(known) >= t.json["fit"]["follow_ups"]["seen"] and value(more) > 0.03 * value(known) - 1


@rule(r"In a test from (.*) to (.*), the forecast's error was mostly in (?:the )?(\w+)[: ].*")
def _(t, start, end, cause):
    worst = t.json["fit"]["worst"]
    assert cause == t.json["fit"]["cause"] and worst["grade"] != "good"
    assert [pd.Timestamp(date) for date in (start, end)] == [pd.Timestamp(worst[name]) for name in ("start", "end")]


@rule(r"You may still rely on what was counted, (.*)|The ranges are widened|The rest holds only if the (\w+) come .*")
def _(t, held, cause):
    fit = t.json["fit"]
    (size,) = (check for check in fit["checks"] if check["counts"] and check["measure"] == "size")
    assert fit["grade"] == "poor" and cause in (None, fit["cause"])
    assert not held or ("list's size" in held) == (size["grade"] == "good" and fit["cause"] == "order")


@rule(r"Lead time, such as triage or notice, takes (.*); more slots would not shorten that")
def _(t, leads):
    said = {name: value(days) for days, name in re.findall(rf"{N} days for (\w+) patients", leads)}
    assert said == pytest.approx({name: days for name, days in t.json["fit"]["lead_days"].items() if days}, abs=0.06)
    assert all(min(t.waits(name)) >= days - 0.06 for name, days in said.items())


@rule(r"Priority is not strict: (\w+) patients queue #% as long as \w+ patients")
def _(t, name, share):
    assert shows(share, 100 * t.json["fit"]["queue_shares"][name])


@rule(r"No number of slots meets (.*) for (\w+) patients, as #% of them have a longer lead time|To try a shorter .*")
def _(t, target, whose, late):
    rows = t.result.targets.query("target == @target and priority == @whose")
    assert not target or (len(rows) and (100 * rows.within <= 100.5 - value(late)).all())


@rule(r"The number seen (rose|fell) by #% from about (.*), and the slots follow that: # a year|If it will not last.*")
def _(t, verb, change, since, slots):
    fit = t.json["fit"]
    if verb:
        assert shows(change, 100 * fit["slots_change"] * (1 if verb == "rose" else -1))
        assert pd.Timestamp(since) == pd.Timestamp(fit["slots_since"]) and value(slots) == t.old.slots


@rule(r"The queue often empties, so the # slots filled a year are only a lower bound.*|Give the real (?!--follow).*")
def _(t, slots):
    assert t.json["fit"]["slots_are_lower_bound"] and (not slots or value(slots) == t.json["fit"]["slots"])


@rule(r"Keep the regular roster: there is no queue for moved slots to shorten")
def _(t):
    waits = t.result.waits.query("strategy == 'regular'").set_index("priority").attended_mean_days
    assert not t.change.any() and (waits - pd.Series(t.json["fit"]["lead_days"])).max() < 2


@rule(r"Keep the (?:regular roster|current plan): the moves that shorten waits most would make a target less likely")
def _(t):
    assert not t.change.any() and t.json["passed_over"]["chance_met"] < t.json["passed_over"]["chance_as_advised"]


def chance_of(t, target, whose, strategy):
    rows = pd.concat([frame for frame in (t.result.targets, t.result.list_targets) if frame is not None and len(frame)])
    chosen = (rows.target == target) & (rows.priority == (whose or "all")) & (rows.strategy == strategy)
    return 100 * rows.chance_met[chosen].item()


@rule(r"The plan for the least wait(?: \(# days\))? is not advised: it meets (.*?)(?: for (\w+) patients)? in #% .* #%")
def _(t, days, target, whose, chance, advised):
    other = t.json["passed_over"]
    assert (not days or shows(days, other["attended_mean_days"])) and shows(chance, 100 * other["chance_met"])
    assert value(chance) < value(advised)
    assert target == "every target at once" or shows(advised, chance_of(t, target, whose, t.best))


@rule(r"This plan misses (.*?)(?: for (\w+) patients)?, which the regular roster meets|If that target comes first.*")
def _(t, target, whose):
    rows = pd.concat([frame for frame in (t.result.targets, t.result.list_targets) if frame is not None and len(frame)])
    met = rows[(rows.target == target) & (rows.priority == (whose or "all"))].set_index("strategy").met
    assert not target or (met[t.base] and not met[t.best])


@rule(r"(?:Spending # earlier, on # extra sessions?|A plan of # slots, with more .*), meets .* of # days and not #.*")
def _(t, cost, sessions, slots, days, otherwise):
    assert shows(days, t.size["sooner"]["attended_mean_days"]) and shows(otherwise, t.new.attended_mean_days)
    if cost:
        extras = t.result.sessions.query("sooner == 1").cost
        assert (value(cost), value(sessions)) == (extras.sum(), extras.count())
        assert shows(days, t.result.summary.attended_mean_days["sooner"])
    else:
        assert t.new.slots < value(slots) == t.size["sooner"]["slots"]


@rule(r"Leave is in whole weeks, by person, and nobody works more than # weeks? on end")
def _(t, weeks):
    off = t.result.leave.query("plan == 1").groupby("person").week
    assert (off.diff().dt.days.max() // 7 - 1) <= value(weeks)


@rule(r"Buy no extras: that (?:meets|would meet) .*|The timetable cannot meet the targets .*")
def _(t):
    assert (
        t.size["reachable"] == ("Buy no extras" in t.text) == (t.result.curve.chance_met.max() >= t.size["confidence"])
    )


@rule(r"Of those cancelled, # (?:is an extra|are extras), saving #")
def _(t, count, saving):
    extras = t.result.sessions.query(f"plan < {t.base}").cost
    assert (value(count), value(saving)) == (extras.count(), extras.sum())


@rule(
    r"# (?:\(# to #\) )?come due and # are seen, "
    r"(with a slot assumed for each|in slots shared with first visits|in # slots? of their own)"
    "( and more that the clinic is assumed to have)?"
)
def _(t, due, low, high, seen, where, slots, more):
    found, months = t.json["follow_ups"], t.result.follow_ups.query(f"strategy == '{t.best}'")
    assert shows(due, months.due.sum()) and shows(seen, months.seen.sum())
    assert not low or (shows(low, found["due_low"]) and shows(high, found["due_high"]))
    assert (slots and value(slots)) == found["slots"] and ("shared" in where) == found["shared"]
    assert not slots or (value(seen) > value(slots)) == bool(more)


@rule(r"The number overdue starts at # and ends at #(?: \(# to #\))?(?:, against # if no slot moves)?")
def _(t, start, end, low, high, otherwise):
    assert shows(otherwise or end, t.result.follow_ups.query(f"strategy == '{t.base}'").overdue.iloc[-1])
    found, last = t.json["follow_ups"], t.result.follow_ups.query(f"strategy == '{t.best}'").iloc[-1]
    assert shows(start, found["overdue_at_start"]) and shows(end, last.overdue)
    assert not low or (shows(low, last.overdue_low) and shows(high, last.overdue_high))
    assert value(end) - value(start) == pytest.approx(found["due"] - found["seen"] - found["left_unseen"], abs=1.1)


@rule(r"Follow-ups fall behind: # are overdue at the end, against # at the start")
def _(t, end, start):
    found = t.json["follow_ups"]
    last = t.result.follow_ups.groupby("strategy").overdue.last()[t.base if t.json["command"] == "plan" else t.best]
    if "plan" in t.json:
        last = t.result.trajectory.follow_ups_overdue.iloc[-1]
    assert shows(start, found["overdue_at_start"]) and shows(end, last) and value(end) > value(start)


@rule(r"# miss theirs and do not rebook")
def _(t, people):
    assert shows(people, t.json["follow_ups"]["left_unseen"]) and t.json["settings"]["rebook"] < 1


@rule(r"Each first visit brings # follow-ups in all, about # weeks apart")
def _(t, visits, weeks):
    shares, gaps = t.json["follow_ups"]["returns"], t.json["follow_ups"]["gap_days"]
    assert shows(visits, np.cumprod(shares + shares[-1:] * 999).sum())
    assert min(gaps) / 7 - 0.5 <= value(weeks) <= max(gaps) / 7 + 0.5


@rule(r"The third year ends with (.*)")
def _(t, outcomes):
    levers = t.result.levers.drop_duplicates("lever").set_index("lever")
    found = re.findall(rf"{N} waiting and {N} overdue (?:with |if you )?([^;]*)", outcomes)
    assert len(found) == 4 + levers.index.str.startswith("as planned").sum()
    for waiting, overdue, name in found:
        assert shows(waiting, levers.still_waiting_year_3[name]) and shows(overdue, levers.overdue_year_3[name])


@rule(r"The clinic is assumed to have been running steadily, at # first visits a year and with nobody overdue")
def _(t, visits):
    found = t.json["follow_ups"]
    assert value(visits) == found["steady_first_visits"] and found["overdue_at_start"] == 0


@rule(r"A follow-up is assumed to take #% of a first visit: .*")
def _(t, length):
    assert shows(length, 100 * t.json["follow_ups"]["length"]) and t.json["settings"]["follow_up_length"] is None


@rule(r"Follow-ups need (?:# slots? of their own|# of the slots, for # appointments)")
def _(t, own, taken, appointments):
    found = t.json["follow_ups"]
    assert value(own or appointments) == t.size["follow_up_slots"] >= found["seen"] - 0.5
    assert not taken or shows(taken, t.size["follow_up_slots"] * found["length"])


@rule(r"In the long run they need # (slots?|of the slots) a year")
def _(t, slots, whose):
    found = t.json["follow_ups"]
    assert shows(slots, t.size["follow_up_slots_sustained"] * (found["length"] if found["shared"] else 1))
    assert (whose == "of the slots") == found["shared"]


@rule(r"The (?:plan|rota) has a cost: it leaves # more follow-ups overdue than (?:with no change|moving no slot)")
def _(t, more):
    at_the_end = t.result.follow_ups.groupby("strategy").overdue.last()
    assert shows(more, at_the_end[t.best] - at_the_end[t.base]) and value(more) > 0


@rule(r"As more first visits bring more follow-ups, it will come to need #")
def _(t, slots):
    found = t.json["follow_ups"]
    assert value(slots) == pytest.approx(t.json["demand"] * (1 + found["for_each_first"] * found["length"]), abs=3)


@rule(r"These figures have #% of slots booked out of turn, against #% in the file")
def _(t, given, fitted):
    assert shows(given, 100 * t.json["settings"]["out_of_turn"]) and shows(fitted, 100 * t.json["fit"]["out_of_turn"])


@rule(r"The file does not say who is urgent, and those seen early may well be")
def _(t):
    assert (t.result.waits.groupby("priority").patients.sum() > 0).sum() == 1


CAVEATS = re.compile(
    "No costs were given|Amounts are estimates|The cost of changing|This is a single test|But it knows every referral"
    "|This compares moving slots between days|There are only \\d+ months of history|The \\d+% of referrals seen soonest"
    "|The file does not say who is urgent, so the|If you know the share|The chance of being seen"
    "|The clinic has kept up, so|The figures assume those slots exist"
    "|Give the real --follow-up-slots|If that was a merger|To plan for last year's referrals"
    "|--[a-z-]+ has no effect|To have them all|Fewer slots, or an earlier end|If its waits run to treatment"
    "|Its slots have a margin|A plan that is tracked needs less|For its daily rota|capacity.csv and the other tables"
    "|Its figures hold only if|They can add up to half|A later date for the target|They are its margin"
    "|The number that this clinic sees has varied|That alone makes these figures better|Rely on them only if"
    "|Only a first year can be tested|They assume that the forecast trend"
)


def check_every_sentence(result, history=None):
    """Returns the text that it checked. A review needs its `history`."""
    tables, found = Tables(result), result._report.findings
    tables.history, tables.headline = history, found.headline
    assert found.headline == tables.json["headline"] == result.headline
    if result.levers is not None:
        check_the_panel(tables, found.panel)
    tables.text = " ".join(
        [found.headline, *found.warnings, *(line for lines in found.answers.values() for line in lines)]
    )
    assert "weighted" not in tables.text
    for sentence in tables.text.removesuffix(".").split(". "):
        checks = [(match, check) for pattern, check in RULES if (match := pattern.fullmatch(sentence))]
        assert checks or CAVEATS.match(sentence), sentence
        for match, check in checks:
            REACHED.add(match.re.pattern)
            check(tables, *match.groups())
    return tables.text

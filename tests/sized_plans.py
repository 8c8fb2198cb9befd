"""Rules that hold the sentences of a sized plan, and those on a real list or a plan in force, against the tables."""

import re

import pandas as pd
from rules import N, rule, shows, value

TARGETS = r"(?:the|every) target at #% confidence"


def months(t, scenario="plan"):
    return t.result.trajectory.query("scenario == @scenario")


def chosen(t):
    return set(t.result.actions.action[t.result.actions.decide != ""])


@rule(r"Provide # slots?(?: over .*?)?, in phases: # a week from (\w+ \d+)(?: \(now #\))?(.*)")
def _(t, slots, first, start, usual, later):
    rates = {pd.Timestamp(one["start"]).strftime("%b %Y"): one["slots_a_week"] for one in t.size["stretches"]}
    assert value(slots) == t.size["phased"] == months(t).slots.sum() and t.size["leads"] == "phased"
    said = {start: first} | {month: rate for rate, month in re.findall(rf"{N} from (\w+ \d+)", later)}
    assert all(shows(rate, rates[month]) for month, rate in said.items())
    starts = list(rates)
    peak = starts.index(max(rates, key=rates.get))
    assert {starts[0], *starts[peak : peak + 2], starts[-1]} == set(said)
    assert not usual or abs(value(usual) - months(t, "no_change").slots.mean() * 12 / 52.18) < 1


@rule(
    rf"(?:That meets|That would meet|Take (.*): that is the cheapest way to meet|"
    rf"The actions that will happen anyway meet) {TARGETS}.*"
)
def _(t, names, confidence):
    assert t.json["plan"]["chance_met"] >= t.size["confidence"] - 1e-9 and shows(confidence, 100 * t.size["confidence"])
    assert not names or set(names.split("'")[1::2]) == chosen(t)


@rule(rf"No change is needed: the clinic has slots to spare, and meets {TARGETS}")
def _(t, confidence):
    assert t.json["fit"]["slots_are_lower_bound"] and months(t).slots.sum() == months(t, "no_change").slots.sum()


@rule(rf"No choice of these actions meets {TARGETS}|The nearest plan takes (.*)")
def _(t, confidence, names):
    assert t.json["plan"]["chance_met"] < t.size["confidence"] and (
        not names or set(names.split("'")[1::2]) == chosen(t)
    )


@rule(r"These slots include those of your actions, which are not enough alone")
def _(t):
    assert t.size["leads"] == "phased" and t.result.actions.action.nunique() > 1 and not chosen(t)


@rule(r"It lacks # slots?, at up to # a week")
def _(t, slots, most):
    assert value(slots) == t.size["lacking"]["slots"] and shows(most, t.size["lacking"]["most_a_week"])


@rule(r"Without more slots, it meets (.*)")
def _(t, dates):
    assert all(
        f"{one['target']} by {pd.Timestamp(one['date']):%b %Y}" in dates for one in t.size["lacking"]["earliest"]
    )


@rule(r"Corrected each (\w+), it is likely to come to # to # slots(?:, costing # to #)?")
def _(t, every, low, high, least, most):
    found = t.size["reviewed"]
    assert (
        every == found["every"] and abs(value(low) - found["slots_low"]) + abs(value(high) - found["slots_high"]) < 1.2
    )
    assert not least or (shows(least, found["cost_low"]) and shows(most, found["cost_high"]))


@rule(r"The targets? (?:is|are) (.*)")
def _(t, names):
    tables = [table for table in (t.result.targets, t.result.list_targets) if table is not None and len(table)]
    assert all(target in names for table in tables for target in table.target)


@rule(r"It leaves out (.*)")
def _(t, names):
    assert names.split("'")[1::2] == t.size["left_out"] and not set(t.size["left_out"]) & chosen(t)


@rule(r"It brings # (more|fewer) follow-ups? in the horizon")
def _(t, count, direction):
    assert shows(count, t.result.actions.follow_ups_change.sum() * (1 if direction == "more" else -1))


@rule(r"The step up on .* adds #% of today's slots at once, which may be hard to staff")
def _(t, rise):
    usual = months(t, "no_change").slots.mean() * 12 / 52.18
    steps = pd.Series([usual, *(one["slots_a_week"] for one in t.size["stretches"])]).diff()
    assert abs(value(rise) - 100 * steps.max() / usual) < 2


@rule(r"The file does not show the clinic's slots, so no change stands for the # slots? that would keep .*")
def _(t, slots):
    assert value(slots) == t.size["steady"] == months(t, "no_change").slots.sum()


@rule(
    r"Meeting (?:the|every) target reliably would take # more slots?"
    "|More slots alone would not meet (?:the|every) target"
)
def _(t, slots):
    levers = t.result.levers.groupby("lever").agg(chance=("chance_met", "min"), slots=("slots", "first"))
    missed = levers[
        levers.index.str.match("no change|add .* slots") & (levers.chance < t.json["settings"]["confidence"])
    ]
    assert "no change" in missed.index and (
        not slots or value(slots) >= (missed.slots - levers.slots["no change"]).max()
    )


@rule(r"From # waiting, the model's list reaches # on (.*), against a real #(?:, so it is #% too (high|low))?")
def _(t, start, modelled, date, real, out, direction):
    assert value(start) == t.json["backlog"]
    assert str(pd.Timestamp(date).date()) != t.json["horizon"]["end"] or shows(modelled, t.old.still_waiting)
    error = 100 * (value(modelled) / max(value(real), 1) - 1)
    assert not out or abs(value(out) * (1 if direction == "high" else -1) - error) <= 0.5 + 50 / value(real)


@rule(r"The list is behind plan, with # more waiting than planned(?:, as only # of # planned slots? were used)?")
def _(t, more, used, planned):
    review = t.json["review"]
    assert shows(more, t.json["backlog"] - review["expected_waiting"]["mean"])
    assert not used or (shows(used, review["slots_filled"]) and value(planned) == review["slots_planned"])


@rule(r"Moving slots would not catch up: the way back needs more of them, .*")
def _(t):
    assert t.json["backlog"] > t.json["review"]["expected_waiting"]["high"] and not t.change.any()


@rule(r"Taken from the file: the list of # on (?!.* rate of).*that each month #% of the list .*")
def _(t, waiting, removal):
    assert value(waiting) == t.json["backlog"] and shows(removal, 100 * t.json["settings"]["removal"])


@rule(r"Without more slots, three more years would not meet the target of (.*)")
def _(t, names):
    assert any(one["target"] in names and one["date"] is None for one in t.size["lacking"]["earliest"])

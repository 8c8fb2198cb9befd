"""Rules that hold a plan's headline, figures, bars and chart against its tables."""

import re

import numpy as np
import pandas as pd
from rules import N, rule, value

LEVERS = {
    "booking in turn": "book in turn",
    "moving s": "move slots",
    "buying": "buy ",
    r"adding [\d,]+ slot": "add (5%|enough slots)",
    r"adding [\d,]+ follow-up": "add enough follow-up",
}
THE_LIST = "(?:The|With slots as they are, the) list"
HEADING = rf"(?:{THE_LIST} is heading from # to about|{THE_LIST} should stay near|If it starts empty, .* to about) #"
WHOSE = r"(?:of the (\w+) list |of (\w+) patients |(\w+) patients )?"
TARGET = rf"(?:about )?#%? {WHOSE}(seen within .*?|within .*?|waiting)(?: from \w+ \d+ on)?"


def about(text, true, low=0, high=0):
    """Rounded by no more than a tenth of its range, and with no decimal that the range makes idle."""
    has_decimal = "." in text
    assert not has_decimal or true < 25 or high - low < 5
    return abs(value(text) - true) <= max((high - low) / 10, 0.05 if has_decimal else 0.5) + 1e-4


def now(t, column, scale=1):
    """With no change: the mean and the range."""
    return [scale * t.old.get(column + end, t.old[column]) for end in ("", "_low", "_high")]


def by_lever(t, column, rows=None, scale=1):
    """A column of levers.csv, with its range."""
    rows = (t.result.levers if rows is None else rows).drop_duplicates("lever").set_index("lever")
    ends = [scale * rows.get(column + end, rows[column]) for end in ("", "_low", "_high")]
    return pd.concat(ends, axis=1, keys=["mean", "low", "high"])


def on_a_target(t, whose, words):
    levers = t.result.levers
    kind = "at most" if words == "waiting" else words.replace("seen", "%") if "seen" in words else f"list {words}"
    rows = levers[levers.target.str.contains(kind) & (levers.priority == (whose or "all"))]
    return rows, by_lever(t, "value", rows, 1 if words == "waiting" else 100)


def on_a_chance(t, target, whose):
    levers = t.result.levers
    return by_lever(t, "chance_met", levers[(levers.target == target) & (levers.priority == (whose or "all"))], 100)


def heads(t, start, end):
    assert (
        value(start) == t.json["backlog"]
        if start
        else about(end, t.json["backlog"], *now(t, "still_waiting")[1:]) or "starts empty" in t.headline
    )
    assert about(end, *now(t, "still_waiting"))


def is_in_doubt(t, chance):
    return chance < t.json["settings"]["confidence"]


@rule(rf"{HEADING}(?:, with a mean wait of (?:# days?|(under a day)))?")
def _(t, start, end, days, is_short):
    heads(t, start, end)
    assert (not days or about(days, *now(t, "attended_mean_days"))) and (not is_short or t.old.attended_mean_days < 1)
    t.that, t.more_is_better = by_lever(t, "attended_mean_days"), False
    assert not is_in_doubt(t, t.result.levers.query("lever == 'no change'").chance_met.min())


@rule(rf"{HEADING}, as the clinic is # slots? short")
def _(t, start, end, short):
    heads(t, start, end)
    assert is_short_by(t, short) and t.old.still_waiting > 1.1 * t.json["backlog"]


def is_short_by(t, short):
    """The summary's shortage is the plan's, which may have other slots."""
    left = value(short) - (t.new.slots - t.old.slots)
    return t.json["shortage"] == max(left, 0) and value(short) > 0


@rule(r"The clinic is also # slots? short")
def _(t, short):
    assert is_short_by(t, short) and t.old.still_waiting > t.json["backlog"]


@rule(r"The clinic is # slots? short, so the list grows from # to #")
def _(t, short, start, end):
    assert is_short_by(t, short) and value(start) == t.json["backlog"] and about(end, t.old.still_waiting)


@rule(rf"{HEADING}, against a target of #")
def _(t, start, end, most):
    heads(t, start, end)
    (row,) = t.result.list_targets.query("strategy == @t.base and measure == 'size'").itertuples()
    assert row.required == value(most) < value(end) and is_in_doubt(t, row.chance_met)


@rule(rf"{HEADING}, with {TARGET} against a target of #%?")
def _(t, start, end, reached, of_a_list, of_patients, patients, words, required):
    heads(t, start, end)
    assert (value(reached) > value(required)) == (words == "waiting")
    rows, t.that = on_a_target(t, of_a_list or of_patients or patients, words)
    t.more_is_better = words != "waiting"
    assert about(reached, *t.that.loc["no change"]) and is_in_doubt(t, rows.chance_met.iloc[0])
    assert required in rows.target.iloc[0]
    assert rows.chance_met.iloc[0] == t.result.levers.query("lever == 'no change'").chance_met.min()


@rule(rf"{HEADING}, with a chance of #% of meeting (.*?)(?: for (\w+) patients)?")
def _(t, start, end, chance, target, whose):
    heads(t, start, end)
    assert is_in_doubt(t, value(chance) / 100 - 0.005)
    t.that, t.more_is_better = on_a_chance(t, target, whose), True
    assert about(chance, *t.that.loc["no change"])


@rule(r"Overdue follow-ups are heading from # to about #")
def _(t, start, end):
    last = t.result.follow_ups.query("strategy == @t.base").iloc[-1]
    assert about(start, t.json["follow_ups"]["overdue_at_start"])
    assert about(end, last.overdue, last.overdue_low, last.overdue_high) and last.overdue > 5


def lever_named(t, doing):
    (name,) = (name for said, name in LEVERS.items() if re.match(said, doing.lower()))
    levers = t.result.levers.drop_duplicates("lever").set_index("lever")
    named = levers[levers.index.str.match(name)]
    if slots := re.match(rf"(?:adding|buying) {N} (?:extra )?slot", doing.lower()):
        named = named[named.slots - levers.slots["no change"] == value(slots[1])]
    return named.index[0]


def does_no_harm(t):
    """The levers that make no target much less likely, and are not for clinicians to decide."""
    chances = t.result.levers.pivot_table("chance_met", "lever", ["priority", "target"], sort=False)
    is_safe = (chances.loc["no change"] - chances).max(axis=1) <= 0.1 + 1e-9
    return [name for name in is_safe.index[is_safe] if not name.startswith(("turn", "bring", "make"))]


def helps_most(t, doing, said, table, more_is_better, rivals=None):
    name, sign = lever_named(t, doing), -1 if more_is_better else 1
    _, low, high = table.loc["no change"]
    assert about(said, table["mean"][name], low, high)
    gains = sign * (table["mean"]["no change"] - table["mean"])
    rounding = max(min((high - low) / 5, gains.max() / 2), 1)
    assert gains[name] > 0 and gains[name] >= gains[rivals or does_no_harm(t)].max() - rounding


def rivals_of(t, helps):
    """Only a lever that merely "would help" need not beat the arbitrary 5% more slots."""
    return [name for name in does_no_harm(t) if helps != "help" or not name.startswith("add 5%")]


@rule(r"(.*) would (help(?: most)?), (?:lifting|cutting) that to #(?:%| days?)")
def _(t, doing, helps, said):
    helps_most(t, doing, said, t.that, t.more_is_better, rivals_of(t, helps))


@rule(r"(.*) would (?:(help(?: most)?), leaving|not reach that, but would leave) about # (waiting|follow-ups overdue)")
def _(t, doing, helps, said, what):
    table = by_lever(t, "still_waiting" if what == "waiting" else "overdue")
    helps_most(t, doing, said, table, False, rivals_of(t, helps))


@rule(
    r"(.*) would (?:(help(?: most)?),|not reach that, but would) "
    rf"(?:give|leav(?:e|ing)(?= about \S+ (?:\w+ patients|waiting from))) {TARGET}"
)
def _(t, doing, helps, said, of_a_list, of_patients, patients, words):
    table = on_a_target(t, of_a_list or of_patients or patients, words)[1]
    helps_most(t, doing, said, table, words != "waiting", rivals_of(t, helps))


def last_months(t):
    """The last row of each scenario's trajectory."""
    return t.result.trajectory.groupby("scenario").last()


@rule(r"The plan \(.*\) (reaches|meets|does not reach|may not reach) the target of (.*)")
def _(t, verb, rest):
    plan = t.json["plan"]
    assert rest.startswith(plan["target"]) and (verb in ("reaches", "meets")) == plan["targets_met"]
    assert plan["targets_met"] != is_in_doubt(t, plan["chance_met"])
    if verb == "reaches":
        assert pd.Timestamp(plan["reached"]).strftime(" in %b %Y") in rest
    if "not" in verb:
        assert (verb == "may not reach") == (plan["chance_met"] >= 0.5)


@rule(r"It gets there in (.*)")
def _(t, month):
    assert month == pd.Timestamp(t.json["plan"]["reached"]).strftime("%b %Y")


@rule(r"It meets it (?:in|from) .*, but then falls back|It misses # of the # targets")
def _(t, missed, targets):
    assert not t.json["plan"]["targets_met"]
    assert (
        value(missed) <= value(targets) == len(t.result.levers.query("lever == 'no change'"))
        if missed
        else t.json["plan"]["reached"] is None
    )


@rule(rf"Expect {TARGET}, (?:as|against #%?) with no change")
def _(t, reached, of_a_list, of_patients, patients, words, before):
    table = on_a_target(t, of_a_list or of_patients or patients, words)[1]
    assert about(before or reached, *table.loc["no change"])
    if "as planned" in table.index:
        assert about(reached, *table.loc["as planned"])


@rule(r"It leaves about # follow-ups overdue, (?:as|against #) with no change")
def _(t, after, before):
    columns = ["follow_ups_overdue", "follow_ups_overdue_low", "follow_ups_overdue_high"]
    assert about(after, *last_months(t).loc["plan", columns])
    assert about(before or after, *last_months(t).loc["no_change", columns])


@rule(r"(?:It|With your other actions, it) (costs|saves) #(?: over \d+ \w+)?(?:, with no cost given for .*)?")
def _(t, verb, amount):
    assert value(amount) * (1 if verb == "costs" else -1) == round(t.result.trajectory.cost.sum())


@rule(
    r"(?:It|With your other actions, it) has # (more|fewer) (follow-up )?slots?(?: and .*)?, with no cost given"
    "|No cost was given"
)
def _(t, slots, direction, of_follow_ups):
    column, sign = t.result.actions["follow_up_slots" if of_follow_ups else "slots"], -1 if direction == "fewer" else 1
    assert t.json["plan"]["cost"] is None and value(slots or "0") == (sign * column).clip(lower=0).sum()


@rule(r"(?:Only #|None) of the # extra slots? (?:fit within|are offered by|would shorten) .*")
def _(t, placed, allowed):
    actions = t.result.actions
    found = 0 if actions is None else actions.slots[actions.amount.str.startswith("extra=")].sum()
    assert value(placed or "0") == found < value(allowed)


@rule(r"About # of the plan's # slots would go unused, as the list empties")
def _(t, unused, slots):
    if t.size:
        months = t.result.trajectory.query("scenario == 'plan'")
        assert value(slots) == months.slots.sum() and value(unused) <= value(slots) - months.seen.sum() + 5
        return
    assert value(slots) == t.old.slots and value(unused) <= t.old.slots * (1 - t.old.utilization) + 5


def check_a_plans_panel(t, panel):
    figures, last = {figure.label: figure for figure in panel.figures}, last_months(t)
    slots = t.result.trajectory.groupby("scenario").slots.sum()
    for scenario, side in (("plan", "value"), ("no_change", "with_no_change")):
        waiting = last.loc[scenario, ["waiting", "waiting_low", "waiting_high"]]
        assert about(getattr(figures["Waiting at the end"], side), *waiting)
        assert value(getattr(figures["Slots"], side)) == slots[scenario]
    assert abs(value(panel.bars.bars[0].value) - (last.waiting["plan"] - last.waiting["no_change"])) <= 0.51
    assert {"no change", "plan"} <= {series.name for series in panel.chart.series} and panel.chart.marks


@rule(r"First visits fill # a year now(, so no more are needed yet)?")
def _(t, slots, has_enough):
    assert value(slots) == t.json["fit"]["slots"] and (not has_enough or t.size["recommended"] <= value(slots))


@rule(r"Whether (?:anything must change|it meets the target) cannot be told without (.*)")
def _(t, fact):
    assert t.json["facts"][{"the list": "waiting", "the times waited": "waits"}[fact]] == "absent"


@rule(r"That holds only if nobody is waiting now|(The times waited are not known), so real waits may be longer")
def _(t, of_waits):
    assert t.json["facts"]["waits" if of_waits else "waiting"] == "absent"


@rule(r"The plan \(.*\) leaves (?:about )?# waiting, (?:as|against #) with no change")
def _(t, waiting, _unchanged):
    last = last_months(t).loc["plan"]
    assert about(waiting, last.waiting, last.waiting_low, last.waiting_high)


@rule(r"No change is needed to meet (.*)")
def _(t, what):
    assert t.json["facts"]["waiting"] != "absent"
    rows = t.result.levers.query("lever == 'no change'")
    assert not is_in_doubt(t, rows.chance_met.min())
    assert what == "the targets" if len(rows) > 1 else what.startswith(rows.target.item())
    waits = by_lever(t, "attended_mean_days")["mean"]
    is_safe = "move slots" in does_no_harm(t)
    assert not (is_safe and waits["no change"] - waits["move slots"] >= max(1, 0.1 * waits["no change"]))


@rule(r"(?:Those now seen out of turn|Non-urgent patients now seen early) would wait longer; slotwise book gives .*")
def _(t):
    assert "ooking in turn" in t.headline and t.json["settings"]["out_of_turn"] > 0


def number_in(text):
    return re.match(N, text)[1]


def check_the_panel(t, panel):
    """Of a plan."""
    assert 3 <= len(panel.figures) <= 4
    if "plan" in t.json:
        check_a_plans_panel(t, panel)
        return
    columns = {"Waiting at the end": "still_waiting", "Mean wait": "attended_mean_days", "Slots": "slots"}
    for figure in panel.figures:
        if (column := columns.get(figure.label.removesuffix(", if seen"))) and figure.value != "–":
            assert about(number_in(figure.value), *now(t, column))
    unchanged, *bars = panel.bars.bars
    assert unchanged.name == "No change" and {bar.name.lower() for bar in bars} <= set(t.result.levers.lever)
    assert all(bar.cost for bar in bars)
    assert sum(bar.leads for bar in bars) == bool(re.search("would (help|cut|not reach)", t.headline))
    lengths = [bar.length for bar in bars if bar.name.lower() in does_no_harm(t)]
    assert np.isnan(lengths).any() or lengths == sorted(lengths, reverse=True)
    lines = {series.name: series for series in panel.chart.series}
    others = [bar.name.lower() for bar in bars if bar.leads]
    assert {"no change", "80% range", *others} <= set(lines)
    if panel.chart.unit == "People waiting":
        assert abs(lines["no change"].values[-1] - t.old.still_waiting) <= 0.51

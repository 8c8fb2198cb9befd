"""`size` as a plan: in phases, from a table of actions, and for reviews. And `plan` and `backtest` beside it."""

import itertools
import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from many_lists import small_hospital
from sentences import check_every_sentence
from steered_clinic import Clinic
from support import ROOT

import slotwise

MILESTONES = {"list_target": ["1200 by 2027-09-30", "92%@18w by 2029-12-31"], "end": "2029-12-31", "futures": 60}
TARGET = {"list_target": "1500", "futures": 40}
OFFERS = [
    {"action": "Consultant", "type": "slots", "amount": "10/week", "from": "2027-04", "cost": "90000/year"},
    {"action": "Locum", "type": "slots", "amount": "8/week", "from": "2027-07", "cost": "210/slot"},
    {"action": "Advice", "type": "referrals", "amount": "-6%", "from": "2027-03", "cost": "50000/year"},
    {"action": "Check", "type": "validation", "amount": "8%", "from": "2027-05-17", "cost": "21000"},
]
WEEKENDS = {"action": "Weekends", "type": "slots", "amount": "150/month", "cost": "150/slot", "decide": "how much"}


@cache
def export():
    """400 referrals a month, and about 2,000 waiting."""
    return Clinic(0).export


@cache
def phased(**options):
    return slotwise.size(export(), **MILESTONES, **options)


def planned(result):
    return result.trajectory.query("scenario == 'plan'").set_index("month")


def figures(result):
    return {one.label: (one.value, one.beside) for one in result._report.findings.panel.figures}


def offered(rows):
    return [row | {"decide": row.get("decide", "whether")} for row in rows]


def test_a_phased_plan_ramps_up_clears_the_backlog_and_then_holds():
    result = phased()
    size, months = result.to_dict()["size"], planned(result)
    assert size["leads"] == "phased" and months.slots.sum() == size["phased"] < size["recommended"]
    assert result.to_dict()["plan"]["chance_met"] >= 0.8 and result.capacity.plan.sum() == size["recommended"]
    first, peak, *_, last = (one["slots_a_week"] for one in size["stretches"])
    usual = result.trajectory.query("scenario == 'no_change'").slots.sum() / (1096 / 7)
    assert usual < first < peak and usual < last < 0.9 * peak and first - usual <= (peak - usual) / 2 + 0.2
    assert {one["start"][5:] for one in size["stretches"]} <= {"01-01", "04-01", "07-01", "10-01"}
    assert (
        months.waiting.max() < export().waiting.iloc[-1] and months.waiting.iloc[-1] <= 1.03 * months.waiting.iloc[-13]
    )
    check_every_sentence(result)


def test_a_loose_target_does_not_let_the_list_run_up():
    result = slotwise.size(export(), list_target="5000 by 2027-03-31", end="2028-12-31", futures=20, review="quarter")
    assert planned(result).waiting.iloc[-1] <= 1.05 * export().waiting.iloc[-1]


@pytest.mark.parametrize("columns", [None, ["month", "referrals"]], ids=["an export", "referrals alone"])
def test_plan_shows_the_same_figures_for_a_phased_plan(columns):
    source, options = (export()[columns], MILESTONES | {"backlog": 2000}) if columns else (export(), MILESTONES)
    sized = slotwise.size(source, **options) if columns else phased()
    again = slotwise.plan(source, actions=sized.actions, **options)
    assert sized.to_dict()["size"]["leads"] == "phased" and figures(again) == figures(sized)
    pd.testing.assert_frame_equal(again.trajectory, sized.trajectory)


@pytest.mark.parametrize(("target", "flex"), [("92%@18w by 2027-09-30", "30%"), ("2300", 0)])
def test_plan_shows_the_same_figures_for_the_slots_recommended(target, flex):
    options = {"list_target": target, "futures": 40, "flex": flex}
    sized = slotwise.size(export(), **options)
    size = sized.to_dict()["size"]
    again = slotwise.plan(export(), capacity=size["recommended"], **options)
    assert size["leads"] == "recommended" and again.to_dict()["plan"]["targets_met"]
    assert ("slots moved between days" in again.headline) == bool(flex)
    shared = figures(again).keys() & figures(sized).keys() - {"Slots"}
    assert len(shared) >= 2 and all(figures(again)[label] == figures(sized)[label] for label in shared)
    for repeated in (again, slotwise.plan(export(), actions=again.actions, **options)):
        pd.testing.assert_frame_equal(planned(repeated), planned(sized))


def test_reviews_need_fewer_slots_and_give_their_range():
    once, reviewed = (phased(cost_per_attendance=100, review=every) for every in (None, "quarter"))
    size = reviewed.to_dict()["size"]
    spread, usual = size["reviewed"], reviewed.trajectory.query("scenario == 'no_change'").slots.sum()
    assert (
        spread["slots_low"] < size["phased"] < spread["slots_high"]
        and spread["slots"] < once.to_dict()["size"]["phased"]
    )
    assert spread["cost_high"] == pytest.approx(100 * (spread["slots_high"] - usual), abs=10)
    assert reviewed.to_dict()["plan"]["chance_met"] >= 0.8
    check_every_sentence(reviewed)


def test_a_review_that_comes_too_late_says_so():
    result = slotwise.size(export(), list_target="1900", end="2027-03-31", review="quarter", futures=20)
    assert any("--review has no effect" in warning for warning in result.warnings)


@pytest.mark.parametrize("most", [1850, 2200])
def test_the_actions_chosen_are_the_cheapest_of_every_combination(most):
    options = TARGET | {"list_target": most, "flex": 0}
    sized = slotwise.size(export(), actions=offered(OFFERS), **options)
    subsets = (rows for count in range(1, 5) for rows in itertools.combinations(OFFERS, count))
    plans = (slotwise.plan(export(), actions=list(rows), **options).to_dict()["plan"] for rows in subsets)
    size = sized.to_dict()["size"]
    assert size["cost"] == pytest.approx(min(plan["cost"] for plan in plans if plan["targets_met"]))
    assert sorted([*sized.actions.action, *size["left_out"]]) == sorted(row["action"] for row in OFFERS)
    check_every_sentence(sized)


def test_only_the_part_that_is_needed_is_taken():
    """With no removals, any month's slot does as well as another's, so the amount can be worked out."""
    options = TARGET | {"removal": 0, "year_noise": 0, "month_noise": 0, "capacity": 4800, "backlog": 2000}
    history = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "count": 400})
    sized = slotwise.size(history, actions=[WEEKENDS, *offered(OFFERS[:1])], **options)
    unchanged = sized.trajectory.query("scenario == 'no_change'").iloc[-1]
    assert (
        set(sized.actions.action) == {"Weekends"} and sized.to_dict()["size"]["cost"] == 150 * sized.actions.slots.sum()
    )
    assert unchanged.waiting - 1500 < sized.actions.slots.sum() < unchanged.waiting_high - 1500
    assert "Take part of 'Weekends'" in sized.headline
    assert sized.actions.slots.between(15, 150).all()
    assert figures(slotwise.plan(history, actions=sized.actions, **options)) == figures(sized)


def test_if_nothing_suffices_it_gives_the_nearest_plan_what_it_lacks_and_a_date():
    harmful = {"action": "New contract", "type": "referrals", "amount": "5%", "cost": "-1000"}
    options = {"list_target": "1600 by 2027-12-31", "futures": 40}
    result = slotwise.size(export(), actions=offered([*OFFERS[:2], harmful]), **options)
    lacking = result.to_dict()["size"]["lacking"]
    assert list(result.actions.action) == ["Consultant", "Locum"] and not result.to_dict()["plan"]["targets_met"]
    more = {"type": "slots", "amount": f"{lacking['most_a_week']}/week"}
    assert slotwise.plan(export(), actions=[*OFFERS[:2], more], **options).to_dict()["plan"]["targets_met"]
    assert 0.8 * 52 * lacking["most_a_week"] < lacking["slots"] <= 53 * lacking["most_a_week"]
    later = slotwise.plan(export(), actions=OFFERS[:2], list_target="1600", end="2030-12-31", futures=40).to_dict()
    assert (
        abs(pd.Period(later["plan"]["reached"]).ordinal - pd.Period(lacking["earliest"][0]["date"], "M").ordinal) <= 4
    )
    check_every_sentence(result)


def test_follow_up_slots_are_bought_for_the_follow_ups_that_the_choice_brings():
    options = TARGET | {"returns": "50%", "return_after": "4w", "follow_up_slots": 4400}
    for_them = {
        "action": "Returns",
        "type": "follow-up slots",
        "amount": "40/week",
        "cost": "60/slot",
        "decide": "how much",
    }
    without, with_them = (
        slotwise.size(export(), actions=rows, **options) for rows in ([WEEKENDS], [WEEKENDS, for_them])
    )
    assert without.actions.follow_ups_change.sum() > 100 and "follow-ups overdue" in without.headline
    assert 0 < with_them.actions.follow_up_slots.sum() < 40 * 52
    assert planned(with_them).follow_ups_overdue.iloc[-1] < planned(without).follow_ups_overdue.iloc[-1] / 2


def test_many_lists_have_their_plans_a_total_and_every_target(command):
    hospital = pd.concat([Clinic(seed, 100).export.assign(specialty=name) for seed, name in enumerate(("ENT", "Eyes"))])
    hospital.to_csv("hospital.csv", index=False)
    targets = ["--list-target", "92%@18w by 2027-09-30", "--list-target", "100%@52w by 2028-03-31"]
    status, text = command(
        "size", "hospital.csv", "--by", "specialty", *targets, "--end", "2029-12-31", "--futures", 20, "--out", "all"
    )
    assert status == 0 and "18 weeks by 30 Sep 2027" in text and "52 weeks by 31 Mar 2028" in text
    lists, months = pd.read_csv("all/lists.csv"), pd.read_csv("all/trajectory.csv").query("scenario == 'plan'")
    slots = months.groupby("list").slots.sum()
    assert slots[lists["list"]].tolist() == lists.slots_planned.tolist() and f"need {slots['Total']:,} slots" in text
    assert lists.slots_planned.sum() < lists.slots_needed.sum() and set(pd.read_csv("all/actions.csv")["list"]) <= {
        "ENT",
        "Eyes",
    }


def test_slots_for_fifteen_months_are_set_beside_fifteen_months_of_todays():
    result = slotwise.size(export(), list_target="92%@18w", end="2028-03-31", futures=20, max_capacity=6000)
    today = result.trajectory.query("scenario == 'no_change'").slots.sum()
    assert today == pytest.approx(1.25 * result.to_dict()["fit"]["slots"], rel=0.01)
    assert (
        figures(result)["Slots"][1] == f"{today:,} at today's rate over 15 months"
        and "a year now" not in result.headline
    )


def test_a_clinic_with_slots_to_spare_needs_no_change():
    result = slotwise.size(ROOT / "tests/faults/advice/roomy.csv.gz", list_target="92%@18w", futures=20)
    assert result.headline.startswith("No change is needed: the clinic has slots to spare")
    assert planned(result).slots.sum() == 839 and planned(result).waiting.iloc[-1] < 30
    check_every_sentence(result)


def test_plan_says_what_the_target_would_take_and_five_per_cent_leads_only_if_it_is_enough():
    far, near = (slotwise.plan(export(), list_target=most, flex=0, futures=40) for most in (1000, 2400))
    slots = int(far.headline.split("would take ")[1].split()[0].replace(",", ""))
    assert "Adding" not in far.headline and "Adding" in near.headline and "would take" not in near.headline
    for share, is_met in ((1.01, True), (0.95, False)):
        more = [{"type": "slots", "amount": round(share * slots)}]
        assert (
            slotwise.plan(export(), list_target=1000, actions=more, futures=40).to_dict()["plan"]["targets_met"]
            == is_met
        )


def test_a_backtest_plays_the_past_as_it_was_and_leads_with_the_real_list():
    plain = slotwise.backtest(export(), list_target="92%@18w", futures=20)
    for_next_year = slotwise.backtest(export(), list_target="92%@18w by 2027-09-30", capacity=6000, futures=20)
    pd.testing.assert_frame_equal(for_next_year.summary, plain.summary)
    assert "--capacity is not used" in " ".join(for_next_year.warnings)
    assert f"on 31 Dec 2026, against a real {export().waiting.iloc[-1]:,}" in plain.headline.split(". ")[0]
    assert slotwise.backtest(export(), capacity=6000, cut="2026-01-01", futures=20).capacity.regular.sum() == 6000
    check_every_sentence(plain)


def test_a_backtest_of_many_lists_leads_with_their_real_total():
    hospital = small_hospital()
    result = slotwise.backtest(hospital, by="specialty", futures=20)
    real, modelled = hospital.groupby("specialty").waiting.last().sum(), result.table.waiting_at_end.sum()
    said = [
        float(word.strip(",.").replace(",", ""))
        for word in result.headline.split()
        if word[0].isdigit() and "%" not in word
    ]
    assert real in said and np.isclose(said, modelled, atol=1).any()
    assert json.dumps(result.to_dict()["lists"]).count("real_waiting_at_end") == len(result)


def test_slots_are_phased_on_top_of_actions_that_will_happen_but_fall_short():
    table, clinic_day = Clinic(1).export, {"action": "Saturday", "type": "slots", "amount": "40", "to": "2027-02-06"}
    sized = slotwise.size(table, list_target="92%@18w", actions=[clinic_day], futures=40)
    assert set(sized.actions.action) == {"Saturday", "Phased slots"} and sized.to_dict()["plan"]["targets_met"]
    check_every_sentence(sized)


def test_one_lists_actions_hide_no_other_lists_need():
    options = {"by": "specialty", "list_target": "92%@18w", "futures": 40}
    alone = slotwise.size(small_hospital(), **options).table.set_index("list")
    offer = {"type": "slots", "amount": "12", "list": "ENT", "decide": "whether"}
    offered = slotwise.size(small_hospital(), actions=[offer], **options).table.set_index("list")
    assert offered.slots_planned["Eyes"] == alone.slots_planned["Eyes"] > alone.slots["Eyes"]
    assert offered.slots_planned["ENT"] == pytest.approx(alone.slots_planned["ENT"], rel=0.1)


def test_steady_slots_for_an_unsteady_clinic_come_with_a_warning():
    clinic = Clinic(1)
    for month in range(24):
        clinic.run(clinic.slots * (0.5 if month < 12 else 1.3))
    warned = [
        any("has varied widely" in one for one in slotwise.plan(table, futures=20, **options).warnings)
        for table, options in (
            (clinic.export, {"capacity": 5000}),
            (clinic.export, {}),
            (Clinic(1).export, {"capacity": 5000}),
        )
    ]
    assert warned == [True, False, False]

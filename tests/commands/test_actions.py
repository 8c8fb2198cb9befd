"""Plans of dated actions: against the patient-by-patient simulator, by hand, and in what must always hold."""

import io
import json
import re
from functools import cache

import numpy as np
import openpyxl
import pandas as pd
import pytest
from random_plans import RandomClinic
from support import ROOT

import slotwise
from slotwise import SlotwiseError
from slotwise.simulation.shapley import shapley_values

HISTORY = pd.DataFrame({"month": pd.date_range("2024-01-01", periods=36, freq="MS"), "count": 200})
LONG_LIST = {"capacity": 2400, "backlog": 3000, "flex": 0, "futures": 20}
FOLLOW_UPS = {"returns": "50%,0%", "return_after": "4w", "follow_up_slots": 1200}
TIMETABLE = pd.DataFrame({"session": ["A", "B"], "weekday": ["Tue", "Thu"], "slots": 24, "runs": 46})
STORED = ROOT / "tests" / "stored" / "1" / "actions"


def rows(*lines):
    """Actions from lines of a CSV file, under the usual header and then ramp, class and list."""
    header = "action,type,amount,from,to,cost,ramp,class,list"
    return pd.read_csv(io.StringIO("\n".join([header, *lines])), dtype=str)


def plan(*lines, **options):
    return slotwise.plan(HISTORY, actions=rows(*lines), **LONG_LIST | options)


def scenario(result, name, which=None):
    frame = result.trajectory if which is None else result.trajectory[result.trajectory["list"] == which]
    return frame[frame.scenario == name].set_index("month").select_dtypes("number")


def change(result, which=None):
    return scenario(result, "plan", which) - scenario(result, "no_change", which)


def check_it_adds_up(months, opening):
    flows = months.referrals - months.seen - months.removed
    assert np.diff(months.waiting, prepend=opening) == pytest.approx(flows.to_numpy(), abs=1e-3)
    for name in ("waiting", "within_target", "over_52_weeks"):
        assert (months[f"{name}_low"] <= months[name]).all() and (months[name] <= months[f"{name}_high"]).all()


def check_contributions(result):
    more, parts = change(result), result.actions
    assert parts.waiting_change.sum() == pytest.approx(more.waiting.iloc[-1], abs=1e-3)
    assert parts.within_target_change.sum() == pytest.approx(more.within_target.iloc[-1], abs=1e-4)
    assert parts.slots.sum() == more.slots.sum() and parts.total_cost.sum() == pytest.approx(more.cost.sum())


@cache
def planned(seed):
    clinic = RandomClinic.of(seed, most=7)
    return clinic, clinic.plan(clinic.rows)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_plan_agrees_with_the_patient_by_patient_simulator(seed):
    clinic, result = planned(seed)
    (before, _), (after, share) = (clinic.by_hand(actions, seeds=24) for actions in ((), clinic.actions))
    assert change(result).waiting.iloc[-1] == pytest.approx(after - before, rel=0.1, abs=20)
    assert scenario(result, "plan").within_target.iloc[-1] == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_plans_months_and_contributions_add_up(seed):
    clinic, result = planned(seed)
    for name in ("no_change", "plan"):
        check_it_adds_up(scenario(result, name), clinic.waiting)
    check_contributions(result)
    assert result.capacity.regular.sum() == result.capacity.plan.sum() == scenario(result, "plan").slots.sum()


def test_the_random_plans_are_weighed_both_exactly_and_by_sampling():
    assert {len(planned(seed)[0].actions) > 5 for seed in range(3)} == {True, False}


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_does_not_matter(seed):
    clinic, result = planned(seed)
    backward = clinic.plan(clinic.rows[::-1])
    pd.testing.assert_frame_equal(backward.trajectory, result.trajectory)
    pd.testing.assert_frame_equal(backward.actions[::-1].reset_index(drop=True), result.actions)


@pytest.mark.parametrize("seed", range(3))
def test_actions_csv_repeats_the_run(seed, tmp_path):
    clinic, result = planned(seed)
    result.actions.to_csv(tmp_path / "actions.csv", index=False)
    again = clinic.plan(tmp_path / "actions.csv")
    pd.testing.assert_frame_equal(again.trajectory, result.trajectory)
    pd.testing.assert_frame_equal(again.actions, result.actions)


@pytest.mark.parametrize("actions", [None, [], rows()], ids=["none", "no rows", "only a header"])
def test_no_actions_is_no_change(actions):
    result = slotwise.plan(HISTORY, actions=actions, **LONG_LIST | {"flex": "20%"})
    assert not change(result).fillna(0).any().any() and "The plan" not in result.headline
    assert scenario(result, "no_change").waiting.iloc[-1] == pytest.approx(result.summary.still_waiting["regular"])


def test_no_change_is_the_same_whatever_the_plan():
    usual = scenario(plan(), "no_change")
    pd.testing.assert_frame_equal(scenario(plan("A,slots,10%", growth="5%", extra=50, flex="20%"), "no_change"), usual)


def test_slots_and_costs_by_hand():
    result = plan(
        "Consultant,slots,60/month,Apr 2027,,120000/year",
        "Weekends,slots,40 a week,2027-02-01,2027-04-30,£250 per slot",
        "Saturday,slots,20,2027-06-05,2027-06-05,1500",
        "Leave,slots,-50%,2027-08,2027-08",
    )
    more, parts = change(result), result.actions.set_index("action")
    assert more.slots.tolist() == [0, 160, 184, 236, 60, 80, 60, 60 - 101, 60, 60, 60, 60]
    assert more.cost.tolist() == pytest.approx([0, 40_000, 46_000, 54_000, 10_000, 11_500, *[10_000] * 6])
    assert parts.slots.tolist() == [540, 520, 20, -101] and parts.total_cost.tolist() == [90_000, 130_000, 1500, 0]
    assert parts.waiting_change.tolist() == pytest.approx(-parts.slots)  # the list never empties
    assert parts.cost_per_person["Weekends"] == pytest.approx(250) and np.isnan(parts.cost_per_person["Leave"])
    assert "It costs £221,500, with no cost given for 101 fewer slots." in result.headline


def test_a_ramp_loses_half_of_its_weeks_and_is_paid_in_full():
    (part,) = plan("A,slots,50/week,2027-01-04,,52000/year,12w").actions.itertuples()
    assert part.slots == pytest.approx(50 * (52 - 6), abs=10) and part.total_cost == pytest.approx(51_580, abs=1)


def test_referrals_change_by_a_share_a_rate_and_a_number():
    lines = "A,referrals,-10%,Jul 2027", "B,referrals,-5%,Jul 2027", "C,referrals,30/month,2027-03,2027-04"
    result = plan(*lines, "D,referrals,100,2027-05-01,2027-05-31", futures=200, year_noise=0, month_noise=0)
    more, usual = change(result).referrals, scenario(result, "no_change").referrals
    assert more.iloc[:6].tolist() == pytest.approx([0, 0, 30, 30, 100, 0], rel=0.02)
    assert (more / usual).iloc[6:].tolist() == pytest.approx([-0.15] * 6)


def test_of_two_values_for_a_rate_the_later_holds_while_it_lasts():
    result = plan("A,no-shows,20%", "B,DNA rate,10%,Apr 2027,Jun 2027")
    attending = scenario(result, "plan").eval("seen / slots")
    assert attending.tolist() == pytest.approx([0.8] * 3 + [0.9] * 3 + [0.8] * 6)
    assert "raises no-shows from 0.0% to 20.0%" in result.warnings[0] and "--no-show" in result.warnings[0]


def test_a_validation_takes_its_share_once_or_over_its_dates():
    at_once, spread = (plan(f"A,validation,10%,2027-01-01,{last}") for last in ("", "2027-02-28"))
    assert change(at_once).removed.tolist() == pytest.approx([300] + [0] * 11)
    assert change(spread).removed.iloc[:3].tolist() == pytest.approx([162, 139, 0], abs=5)


def test_an_action_for_one_class_leaves_the_other_alone():
    history = pd.concat([HISTORY.assign(priority="urgent"), HISTORY.assign(priority="routine")])
    clinic = LONG_LIST | {"capacity": 1200, "backlog": "urgent=1000,routine=2000"}

    def at_the_end(*lines):
        waits = slotwise.plan(history, actions=rows(*lines), **clinic).waits
        return waits[waits.strategy == "regular"].still_waiting.to_numpy()

    usual = at_the_end()
    assert at_the_end("A,slots,300,,,,,routine") - usual == pytest.approx([0, -300])
    assert at_the_end("A,validation,10%,,,,,urgent") - usual == pytest.approx([-100, 0])
    for line in ("A,referrals,-50%,,,,,routine", "A,removals,5%,,,,,routine"):
        urgent, routine = at_the_end(line) - usual
        assert urgent == pytest.approx(0) and routine < -1000


def test_extra_first_visits_bring_follow_ups_and_their_own_slots_see_them():
    more = "More,slots,100/month,Jan 2027,Jun 2027"
    alone, both = plan(more, **FOLLOW_UPS), plan(more, "Reviews,follow-up slots,50/month,,,40/slot", **FOLLOW_UPS)
    assert alone.actions.follow_ups_change.item() == pytest.approx(300, rel=0.02)
    assert change(alone).follow_ups_overdue.iloc[-1] > 200 and "follow-ups overdue" in alone.headline
    assert change(both).follow_ups_overdue.iloc[-1] < 0
    assert both.actions[["follow_up_slots", "total_cost"]].iloc[1].tolist() == [600, 24_000]


def test_returns_can_be_set_for_more_visits_than_the_clinic_tells_apart():
    clinic = {"returns": "50%", "return_after": "1w", "futures": 20}
    result, given = plan('A,returns,"40%,10%"', **clinic), plan(**clinic | {"returns": "40%,10%"})
    due = [own.follow_ups.query("strategy == 'regular'").due.iloc[-6:].sum() for own in (result, given)]
    assert due[0] == pytest.approx(due[1], rel=0.02) and result.actions.follow_ups_change.item() < -1000


def test_with_a_timetable_slots_are_on_top_of_its_sessions_and_a_cut_cannot_be_dodged():
    lines = "More,slots,10/week,2027-01-04,2027-03-28", "Cut,slots,-12/week,2027-09-06,2027-10-31"
    result = plan(*lines, capacity=None, timetable=TIMETABLE, flex="50%")
    assert result.actions.slots.tolist() == [120, -96] and result.capacity.plan.sum() == 2 * 24 * 46 + 24
    assert result.capacity.plan.min() == 0 and result.capacity.actions.sum() == 24
    check_contributions(result)


def test_slots_are_then_moved_within_the_plan_for_five_years():
    result = plan("A,slots,25/week,Jan 2029", end="2031-12-31", capacity=12_000, flex="10%")
    days = result.capacity.groupby(result.capacity.date.dt.year)[["regular", "plan"]].sum()
    assert days.plan.equals(days.regular) and days.regular[2029] - days.regular[2028] == pytest.approx(1305, abs=20)
    assert (result.capacity.plan != result.capacity.regular).any() and len(scenario(result, "plan")) == 60


@pytest.mark.parametrize(
    ("lines", "options", "said"),
    [
        (["A,slots,10%", "B,slots,5/week,Jan 2028"], {}, "row 3: it starts on 2028-01-01, after the horizon .* `end`"),
        (["A,validation,5%,Dec 2026"], {}, "row 2: it is over on 2026-12-01, before the horizon"),
        (["A,slots,-60%", "B,slots,-60%,Mar 2027"], {}, "rows 2, 3: more slots are taken away .* in Mar 2027"),
        (["A,slots,-500/week"], {}, "row 2: more slots are taken away"),
        (["A,referrals,-300/month"], {}, "row 2: more referrals are taken away"),
        (["A,follow-up slots,-300/month"], FOLLOW_UPS, "row 2: more follow-up slots are taken away"),
        (["A,no-shows,5%", "B,no-shows,6%"], {}, "rows 2 and 3: both set no-shows for the same dates"),
        (["A,slots,5/week,,,,,urgent"], {}, "row 2: there is no class 'urgent'"),
        (["A,slots,5/week,2027-06-05,2027-06-06"], {}, "row 2: its dates have no working day"),
        (["A,returns,50%"], {}, "row 2: no follow-ups are planned"),
        (["A,follow-up slots,5%"], {"returns": "50%"}, "row 2: follow-ups have as many slots as they need"),
        (["A,follow-up slots,5%"], FOLLOW_UPS | {"follow_up_slots": "shared"}, "row 2: follow-ups share"),
        (["A,returns,50%"], FOLLOW_UPS, "row 2: it brings people back"),
        (["A,slots,5%,,,,,,ENT"], {}, "row 2: it is for the list 'ENT'.* `by`"),
        (["A,setting,out=elsewhere"], {}, "row 2: 'out' is no part of a plan"),
        (["A,setting,changes=other.csv"], {}, "row 2: this plan needs changes='other.csv'"),
        (["A,slots,5%"], {"today": "2027-03-01", "start": "2027-01-01"}, "cannot go with `today`"),
    ],
)
def test_an_action_that_cannot_be_carried_out_is_refused_with_its_row(lines, options, said):
    with pytest.raises(SlotwiseError, match=said):
        plan(*lines, **options)


def test_actions_that_may_mislead_are_warned_of():
    lines = "Old,slots,5/week,Jun 2026", "Late,slots,300,Dec 2027,Feb 2028", "Sort,out-of-turn,0%", "Drop,removals,5%"
    warnings = " ".join(plan(*lines, "Tiny,slots,0.001%", out_of_turn="30%").warnings)
    for said in (
        "it counts twice",
        "only a part of it",
        "does not say who is urgent",
        "no gain to them",
        "no whole slot",
    ):
        assert said in warnings


@pytest.mark.parametrize(
    ("amount", "target", "said"),
    [
        ("300/month", "1500", "reaches the target of at most 1,500 waiting in Jun 2027."),
        ("300/month", "1500 by 2027-03-31", "by Mar 2027. It gets there in Jun 2027."),
        ("10/month", "1500", "does not reach the target of at most 1,500 waiting by Dec 2027. Expect"),
        ("10/month", "4000", "meets the target of at most 4,000 waiting throughout."),
        ("129/month", "1500", "may not reach the target of at most 1,500 waiting by Dec 2027: the chance is"),
    ],
)
def test_the_headline_says_whether_the_target_is_reached_and_when(amount, target, said):
    """The list of 3,000 falls by the slots added. At 300 a month it is about 1,500 in May, which is not yet sure."""
    result = plan(f"A,slots,{amount}", list_target=target, year_noise=0, month_noise=0, futures=100)
    assert said in result.headline
    assert result.to_dict()["plan"]["reached"] == (
        "2027-06" if "Jun" in said else "2027-01" if "meets" in said else None
    )


def test_a_review_says_that_it_leaves_out_the_plans_actions(tmp_path):
    plan("A,referrals,-10%", start="2026-01-01", out=tmp_path)
    review = slotwise.plan(HISTORY, current=tmp_path / "capacity.csv", today="2026-07-01", backlog=3000, futures=20)
    assert any("made with actions" in warning for warning in review.warnings)


@pytest.mark.parametrize("count", [3, 8])
def test_shapley_values_of_a_game_with_a_known_answer(count):
    """Each player brings its own number, and the first two bring 10 more if both are there."""

    def outcome(chosen, batch):
        return len(range(40)[batch]) * np.array([sum(chosen) + 10 * ({0, 1} <= chosen)])

    assert shapley_values(outcome, count, 40, seed=1).ravel() == pytest.approx([5, 6, *range(2, count)])


@pytest.fixture(scope="module")
def hospital(tmp_path_factory):
    one = HISTORY.rename(columns={"count": "referrals"}).assign(seen=180, waiting=1000)
    export = pd.concat([one.assign(specialty="ENT"), one.assign(specialty="=Eyes", waiting=500)])
    actions = rows("Locum,slots,30/month,Apr 2027,,100/slot,,,ent", "Advice,referrals,-10%,Jul 2027,,6000")
    folder = tmp_path_factory.mktemp("hospital")
    return export, slotwise.plan(export, by="specialty", actions=actions, futures=20, out=folder), folder


def test_every_month_adds_up_for_each_list_and_their_total(hospital):
    _, result, _ = hospital
    for name in ("no_change", "plan"):
        ent, eyes, total = (scenario(result, name, which) for which in ("ENT", "=Eyes", "Total"))
        for months, opening in ((ent, 1000), (eyes, 500), (total, 1500)):
            check_it_adds_up(months, opening)
        counts = ["referrals", "seen", "removed", "waiting", "slots", "over_52_weeks", "cost"]
        assert total[counts].to_numpy() == pytest.approx((ent + eyes)[counts].to_numpy(), abs=1e-4)
        within = (ent.within_target * ent.waiting + eyes.within_target * eyes.waiting) / total.waiting
        assert total.within_target.to_numpy() == pytest.approx(within, abs=1e-5)
    assert [change(result, which).slots.sum() for which in ("ENT", "=Eyes")] == [270, 0]
    assert result.actions.waiting_change.sum() == pytest.approx(change(result, "Total").waiting.iloc[-1], abs=1e-3)
    assert "It costs 39,000." in result.headline and "each of the 2 lists gets the whole amount" in result.warnings[0]


def test_the_actions_csv_of_many_lists_repeats_the_run(hospital):
    export, result, folder = hospital
    again = slotwise.plan(export, where="specialty==Eyes", actions=folder / "actions.csv", futures=20)
    pd.testing.assert_frame_equal(again.trajectory, result["=Eyes"].trajectory)
    with pytest.raises(SlotwiseError, match="the column 'Service line' names lists"):
        slotwise.plan(export, by="specialty", actions=[{"type": "slots", "amount": "5%", "Service line": "ENT"}])
    with pytest.raises(SlotwiseError, match="row 2: there is no list 'Ears'. The lists are '=Eyes', 'ENT'"):
        slotwise.plan(export, by="specialty", actions=rows("A,slots,5%,,,,,,Ears"))


def test_the_planning_return_has_months_across_and_whole_people_that_add_up(hospital):
    _, result, folder = hospital
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    header, *cells = book["Planning return"].values
    assert header[:2] == ("List", "Measure") and [f"{month:%Y-%m}" for month in header[2:]] == list(
        change(result, "ENT").index
    )
    grid = {(name, measure): np.array(values) for name, measure, *values in cells}
    for name, opening in (("ENT", 1000), ("=Eyes", 500), ("Total", 1500)):
        flows = grid[name, "Referrals"] - grid[name, "Seen"] - grid[name, "Removed"]
        assert (np.diff(grid[name, "Waiting"], prepend=opening) == flows).all()
        assert grid[name, "Waiting"] == pytest.approx(scenario(result, "plan", name).waiting, abs=1)
    assert (grid["Total", "Seen"] == grid["ENT", "Seen"] + grid["=Eyes", "Seen"]).all()
    assert book["Planning return"]["A2"].data_type == "s"
    actual = pd.read_excel(folder / "plan.xlsx", "Trajectory", engine="openpyxl").query(
        "Scenario == 'actual' and List == 'Total'"
    )
    assert len(actual) == 12 and actual[["Referrals", "Seen", "Removed", "Waiting"]].iloc[-1].tolist() == pytest.approx(
        [400, 360, 40, 1500]
    )


def test_size_writes_its_trajectory_against_the_clinic_as_it_is(hospital):
    ent = hospital[0].query("specialty == 'ENT'")
    result = slotwise.size(ent, list_target="600", flex=0, futures=20, cost_per_attendance=100)
    usual = scenario(hospital[1], "no_change", "ENT")
    assert scenario(result, "no_change").waiting.tolist() == pytest.approx(usual.waiting.tolist(), abs=0.1)
    size = result.to_dict()["size"]
    more = size[size["leads"]] - usual.slots.sum()
    assert change(result).slots.sum() == more and change(result).cost.sum() == pytest.approx(100 * more)
    unknown = slotwise.size(HISTORY, backlog=1000, list_target="600", flex="30%", futures=20)
    assert set(unknown.trajectory.scenario) == {"plan"}


def test_a_stored_plans_actions_repeat_it_with_the_same_columns(tmp_path):
    stored = json.loads((STORED / "summary.json").read_text(encoding="utf-8"))
    slotwise.plan(STORED / "export.csv", actions=STORED / "actions.csv", futures=20, out=tmp_path)
    for file in ("trajectory.csv", "actions.csv"):
        assert set(pd.read_csv(STORED / file)) <= set(pd.read_csv(tmp_path / file))
    found = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["plan"]
    assert set(stored["plan"]) <= set(found) and all(found[key] == stored["plan"][key] for key in ("slots", "cost"))


def test_what_has_no_price_does_not_flatter_the_cost():
    result = plan("A,slots,10/month,,,100/slot", "B,slots,20/month", "C,slots,-20/month", "D,validation,10%")
    assert "It costs 12,000, with no cost given for 240 more slots, 240 fewer slots and 1 action." in result.headline
    assert result._report.findings.panel.bars.bars[0].more[-2:] == ("12,000", "100")


def test_a_target_that_is_reached_and_lost_and_slots_that_go_unused_are_told():
    result = plan("Blitz,slots,2000/month,Feb 2027,Apr 2027", list_target="100", capacity=1800, year_noise=0)
    assert "It meets it from Mar 2027 to May 2027, but then falls back." in result.headline
    assert any(re.match(r"About 2,[78]\d0 of the plan's 7,800 slots would go unused", one) for one in result.warnings)


def test_a_users_own_table_of_actions_is_never_overwritten(tmp_path):
    result = plan("A,slots,5%", out=tmp_path)
    result.write(tmp_path)
    (tmp_path / "actions.csv").write_text("type,amount\nslots,10%\n")
    with pytest.raises(SlotwiseError, match="a table of your own"):
        result.write(tmp_path)
    assert (tmp_path / "actions.csv").read_text() == "type,amount\nslots,10%\n"

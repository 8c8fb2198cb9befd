"""`size`, `plan` and a review, held against each other."""

import re
from functools import cache

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from practices import EXPORT, Clinic, Practice
from sentences import check_every_sentence
from support import ROOT

import slotwise
from slotwise import SlotwiseError
from slotwise.report.sessions import best_for_leave
from slotwise.study.synthetic.example import synthetic_referrals

TIMETABLE = pd.read_csv(ROOT / "tests" / "faults" / "booking" / "timetable.csv", dtype=str)
TT = {"timetable": TIMETABLE, "holidays": "GB-ENG"}
HISTORY = pd.concat([synthetic_referrals(year, 1300) for year in (2025, 2026, 2027)])
SMALL = pd.DataFrame(
    {"session": list("ABCX"), "weekday": ["Mon", "Tue", "Thu", "Sat"], "slots": 10, "runs": [42, 42, None, 0]}
).assign(cost=[None, None, None, 500], person=["P", "Q", "Q", None])


@cache
def export(waiting, removal):
    return Clinic(Practice(slots=9.6, removal=removal), waiting=waiting).run(EXPORT + 1).export()


def said(result):
    found = result._report.findings
    return " ".join([found.headline, *found.warnings, *sum(found.answers.values(), [])])


def chances(result, strategy):
    rows = pd.concat([frame for frame in (result.targets, result.list_targets) if frame is not None and len(frame)])
    return rows.chance_met[rows.strategy == strategy].to_numpy()


CLINICS = st.fixed_dictionaries(
    {
        "backlog": st.sampled_from(["0,0,0", "0,10,150", "5,40,500"]),
        "target": st.sampled_from([[], [], ["urgent=90%@3d"], ["routine=70%@20w"]]),
        "list_target": st.sampled_from(["92%@12w", "routine=90%@6w", "200"]),
        "removal": st.sampled_from([0, 0.03]),
        "no_show": st.sampled_from([0, 0.08]),
        "confidence": st.sampled_from([0.8, 0.6]),
        "seed": st.integers(1, 99),
        "futures": st.just(40),
    }
)


@pytest.mark.parametrize(
    "kind", [{}, {"step": "week", "flex": "30%"}, {"timetable": SMALL}], ids=["days", "weeks", "sessions"]
)
@settings(max_examples=4, phases=[Phase.generate])
@given(clinic=CLINICS)
def test_plan_confirms_size_and_a_review_keeps_to_it(tmp_path_factory, kind, clinic):
    folder, options = tmp_path_factory.mktemp("plan"), {"start": "2027-01-01", **clinic, **kind}
    sized = slotwise.size(HISTORY, **options)
    size = sized.to_dict()["size"]
    slots = {"extra": size["extras"]["slots"]} if "timetable" in kind else {"capacity": size["recommended"]}
    planned = slotwise.plan(HISTORY, out=folder, **options, **slots)
    assert planned.summary.loc["plan"].equals(sized.summary.loc["plan"])
    assert (
        planned.capacity.plan.equals(sized.capacity.plan) and (chances(planned, "plan") == chances(sized, "plan")).all()
    )
    assert not size["reachable"] or (chances(planned, "plan") >= clinic["confidence"]).all()
    if planned.summary.slots["plan"] >= size["steady"]:
        assert "is short of" not in said(sized) + said(planned)
    gains = [re.findall(r"The (?:\w+ )?target of [^.]* futures", said(result)) for result in (sized, planned)]
    assert gains[0] == gains[1] != []

    again = clinic | {"current": folder / "capacity.csv", "timetable": kind.get("timetable")}
    at_once = slotwise.plan(HISTORY, today="2027-01-01", **again)
    assert (chances(at_once, "current") == chances(planned, "plan")).all()
    for figure in ("slots", "still_waiting", "seen_in_horizon"):
        assert at_once.summary[figure]["current"] == pytest.approx(planned.summary[figure]["plan"], abs=1e-4)
    later = slotwise.plan(HISTORY, today="2027-05-01", **again | {"backlog": "0,20,300"})
    assert (later.revisions.date >= "2027-06-12").all() and later.to_dict()["settings"]["step"] == kind.get("step")
    for result, usual in ((sized, "regular"), (planned, "regular"), (at_once, "current"), (later, "current")):
        assert (chances(result, "plan") >= chances(result, usual)).all()
        check_every_sentence(result, HISTORY)


def test_plan_does_not_give_up_a_list_target_for_a_shorter_wait():
    options = {"list_target": "92%@18w", "futures": 200}
    size = slotwise.size(export(2000, 0.02), **options).to_dict()["size"]["recommended"]
    result = slotwise.plan(export(2000, 0.02), capacity=size, **options)
    other = result.to_dict()["passed_over"]
    assert other["chance_met"] < chances(result, "regular")[0] <= chances(result, "plan")[0]
    assert chances(result, "plan")[0] >= 0.8 and "The plan for the least wait" in said(result)


def test_size_shows_what_a_little_more_spent_earlier_buys():
    result = slotwise.size(export(900, 0.01), list_target="92%@12w", futures=60, **TT)
    size, days = result.to_dict()["size"], result.summary.attended_mean_days
    bought = result.sessions.query("sooner == 1").cost
    assert size["extras"]["cost"] < size["sooner"]["cost"] == bought.sum() <= 1.5 * size["extras"]["cost"]
    assert days["sooner"] < 0.8 * days["plan"] and chances(result, "sooner")[0] >= 0.8
    assert f"Spending {bought.sum():,.0f} earlier" in said(result)


@pytest.mark.parametrize("slots", [TT, {"capacity": 2500}])
def test_each_lever_is_alone(slots):
    options = {"list_target": "92%@18w", "futures": 40, **slots}
    with_extra, without = (
        slotwise.plan(export(900, 0.01), **options, **more).levers.set_index("lever") for more in ({"extra": 100}, {})
    )
    days = [levers.attended_mean_days["move slots"] for levers in (with_extra, without)]
    assert days[0] == pytest.approx(days[1], rel=0.02)
    assert (
        with_extra.slots["buy 100 extra slots"] - 100 == with_extra.slots["move slots"] == without.slots["move slots"]
    )


def test_size_counts_removals_in_a_shortage_too():
    options = {"list_target": "50%@52w", "futures": 40}
    result = slotwise.size(export(2000, 0.02), **options)
    steady = result.to_dict()["size"]["steady"]
    assert "fewer would let the list grow" in said(result) and "short of" not in said(result)
    short = slotwise.plan(export(2000, 0.02), capacity=steady - 100, **options)
    assert f"short of 100 slots: the plan has {steady - 100:,}, and needs {steady:,}" in said(short)


@pytest.fixture(scope="module")
def in_force(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in_force")
    slotwise.plan(
        HISTORY, start="2027-01-01", timetable=SMALL.drop(columns="person"), holidays="GB-ENG", futures=40, out=folder
    )
    return folder


def test_a_review_of_sessions_asks_for_the_timetable(in_force):
    stored = ROOT / "tests" / "stored" / "1" / "ongoing" / "sessions" / "sessions.csv"
    for current in (
        in_force / "capacity.csv",
        in_force / "sessions.csv",
        pd.read_csv(in_force / "capacity.csv"),
        stored,
    ):
        with pytest.raises(SlotwiseError, match="whole sessions.* Give the timetable="):
            slotwise.plan(HISTORY, current=current, today="2027-02-01")


def test_a_review_of_an_older_plan_learns_its_kind_from_the_summary(tmp_path):
    slotwise.plan(HISTORY, start="2027-01-01", capacity=1300, period="quarter", futures=20, out=tmp_path, flex=0)
    pd.read_csv(tmp_path / "capacity.csv").drop(columns="period").to_csv(tmp_path / "capacity.csv", index=False)
    options = {"current": tmp_path / "capacity.csv", "today": "2027-02-01", "futures": 40, "backlog": "0,0,300"}
    changes = slotwise.plan(HISTORY, capacity=1300, flex=0.3, **options).revisions
    assert len(changes) and not changes.change.groupby(changes.date.dt.quarter).sum().any()
    with pytest.raises(SlotwiseError, match="moves single slots"):
        slotwise.plan(HISTORY, timetable=SMALL, **options)


@pytest.mark.parametrize("given", ["capacity.csv", "sessions.csv"])
def test_a_review_has_one_figure_for_each_thing_and_no_leave_within_its_notice(in_force, given):
    options = {"timetable": SMALL.drop(columns="person"), "holidays": "GB-ENG", "futures": 100, "backlog": "0,0,300"}
    result = slotwise.plan(HISTORY, current=in_force / given, today="2027-04-01", notice="20w", **options)
    text, slots = said(result), result.summary.slots["current"]
    assert (
        slots != result.summary.slots["regular"]
        and f"for {slots:,} slots" in dict(result._report.what_was_read)["Demand"]
    )
    assert f"been {HISTORY.referral_date.between('2027-01-01', '2027-03-31').sum():,} referrals" in text
    weeks = best_for_leave(result._report.result)[0].frame.week
    assert weeks.min() >= pd.Timestamp("2027-08-19") and not result.sessions.query("date < '2027-08-19'").plan.all()


def test_solve_says_when_the_least_wait_misses_a_target_that_regular_meets():
    # Monday's slot moves to Tuesday for the urgent patient, so the routine one waits till Wednesday.
    dates = pd.bdate_range("2027-01-04", periods=3)
    referrals = pd.DataFrame({"date": dates[:2], "priority": ["routine", "urgent"]})
    roster = pd.DataFrame({"date": dates, "regular": [1, 0, 1], "lower": [0, 0, 1], "upper": 1})
    result = slotwise.solve(referrals, roster=roster, end="2027-01-06", target="routine=100%@1d")
    assert "This plan misses 100% within 1 day for routine patients, which the regular roster meets" in said(result)
    check_every_sentence(result)


def test_plan_buys_the_extras_that_size_buys_where_dearer_ones_would_fit():
    evening = {"session": "Y", "weekday": "Wed", "slots": 20, "runs": 0, "cost": 3000}
    options = {"timetable": pd.concat([pd.DataFrame([evening]), SMALL]), "start": "2027-01-01", "futures": 40}
    sized = slotwise.size(HISTORY, list_target="150", backlog="0,0,200", **options)
    extra = sized.to_dict()["size"]["extras"]["slots"]
    planned = slotwise.plan(HISTORY, list_target="150", backlog="0,0,200", extra=extra, **options)
    assert extra >= 20 and planned.sessions.plan.equals(sized.sessions.plan)


def test_size_shows_a_few_more_single_slots_placed_early_and_plan_confirms_them():
    options = {"list_target": "92%@18w", "flex": "40%", "futures": 40}
    result = slotwise.size(export(2000, 0.02), **options)
    size = result.to_dict()["size"]
    slots = {"capacity": size["recommended"], "extra": size["sooner"]["slots"] - size["recommended"]}
    days = slotwise.plan(export(2000, 0.02), **slots, **options).summary.attended_mean_days
    assert size["recommended"] < size["sooner"]["slots"] <= 1.05 * size["recommended"]
    assert days["plan"] == pytest.approx(size["sooner"]["attended_mean_days"])
    assert days["plan"] < 0.9 * result.summary.attended_mean_days["plan"]

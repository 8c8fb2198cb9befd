"""Questions on which a closed year, a removal or a clinic's own day could flatter the answer. Files are synthetic."""

import pytest
from support import ROOT

import slotwise

ANSWERS = ROOT / "tests" / "faults" / "answers"
MEAN_DEMAND = {"confidence": "50%", "year_noise": 0, "month_noise": 0}


def run(command, name, **options):
    return getattr(slotwise, command)(ANSWERS / f"{name}.csv", **{"futures": 100} | options)


def size(name, **options):
    return run("size", name, **options).to_dict()["size"]


def first_screen(result):
    found = result._report.findings
    return " ".join([found.headline, *found.warnings, *(line for lines in found.answers.values() for line in lines)])


def test_a_lax_target_does_not_starve_the_clinic():
    result = run("size", "two_classes", target=["urgent=95%@2w", "routine=99%@52w"])
    found = result.to_dict()["size"]
    assert found["recommended"] == found["steady"] == pytest.approx(2650, rel=0.01)
    assert first_screen(result).startswith(f"Provide {found['recommended']:,} slots")
    assert result.capacity.plan.sum() == found["recommended"] and result.summary.mean_wait_days["plan"] < 10
    # The last routine referral is seen within a year, behind two years of urgent ones.
    assert found["flat"] == pytest.approx((2653 + 523) / 2, rel=0.05)


def test_every_patient_is_judged():
    found = size("ten_a_day", target="92%@18w", **MEAN_DEMAND)
    # The wait grows evenly, and reaches 18 weeks at the 92nd percentile.
    assert found["flat"] == pytest.approx(2555 * 0.92 / (0.92 + 126 / 365), rel=0.02)
    assert found["recommended"] == pytest.approx(2555, abs=1) and found["sustained"] >= 2500


def test_a_target_as_long_as_the_horizon_has_an_answer():
    found = size("ten_a_day", target="92%@52w", **MEAN_DEMAND)
    assert found["flat"] == pytest.approx(2555 * 0.92 / (0.92 + 364 / 365), rel=0.02)


def test_solve_leaves_undecided_what_those_still_waiting_could_tip():
    options = {
        "capacity": 100,
        "start": "2026-10-01",
        "target": ["routine=92%@18w", "routine=92%@1w", "urgent=10%@18w"],
    }
    result = slotwise.solve(ANSWERS / "two_classes.csv", **options)
    rows = result.targets.query("strategy == 'optimal'")
    assert rows.verdict.tolist() == ["undecided", "missed", "met"] and rows.met.tolist() == [False, False, True]
    assert "92% within 18 weeks is undecided: the 533 still waiting" in first_screen(result)


def test_people_removed_are_never_successes():
    assert size("ten_a_day", target="92%@18w", removal="50%")["flexed"] > 0.92 * 2555
    result = run("plan", "ten_a_day", capacity=260, removal="50%", target="92%@18w")
    waits = result.waits.iloc[0]
    assert result.targets.within[0] < 0.14 and waits.left_unseen > 0.85 * waits.patients
    # One in ten is reached, which takes log2(10) months; those removed leave sooner.
    assert waits.attended_p90_days == pytest.approx(101, rel=0.07) and waits.mean_days < 45 < 70 < waits.seen_mean_days
    assert "leave the list unseen" in first_screen(result)


@pytest.mark.parametrize("command", ["solve", "plan", "backtest", "size"])
def test_an_empty_list_is_said_to_be_assumed(command):
    options = {
        "capacity": 2300,
        "target": "92%@6w",
        "futures": 20,
        **({"start": "2026-01-01"} if command == "solve" else {}),
    }
    assert "The list is assumed to start empty" in first_screen(run(command, "ten_a_day", **options))
    assert "assumed to start empty" not in first_screen(run(command, "ten_a_day", backlog=0, **options))


@pytest.mark.parametrize("command", ["plan", "backtest", "solve"])
def test_referrals_do_not_come_only_on_the_clinics_day(command):
    options = {"capacity": 1500, "workdays": "tue", "target": "90%@2d", "start": "2025-12-29", "end": "2026-12-27"}
    daily, weekly = (run(command, name, **options).targets.within[0] for name in ("daily", "weekly"))
    assert daily == pytest.approx(weekly, abs=0.05) and weekly < 0.42  # only Mondays and Tuesdays can be in time


def test_level_months_stay_level():
    result = run("plan", "hundred_a_month", capacity=1250, workdays="tue")
    assert result.forecast.forecast.dropna().tolist() == pytest.approx([100] * 12, abs=0.5)
    assert result.to_dict()["forecast"]["month_noise"] < 0.02


def test_a_sure_loss_is_not_noise():
    result = run("plan", "ten_a_day", capacity=2500, extra=-5, period="month")
    assert not result.to_dict()["gain"]["within_noise"]
    assert "it is a loss" in first_screen(result) and "noise" not in first_screen(result)


def test_a_list_that_removals_shrink_is_not_said_to_grow():
    result = run("plan", "ten_a_day", capacity=2300, backlog=2000, removal="10%")
    assert result.summary.still_waiting["plan"] == pytest.approx(748, rel=0.03)
    assert "list grows" not in first_screen(result) and "The list starts at 2,000 and ends at 7" in first_screen(result)


def test_the_steady_size_counts_removals():
    found = size("two_hundred_a_month", backlog=800, removal="5%", no_show="10%", target="92%@18w", futures=40)
    assert found["steady"] == pytest.approx(2113, rel=0.005) and found["recommended"] == found["flexed"] > 2113


@pytest.mark.parametrize(("extra", "period"), [(10, "month"), (-5, "month"), (100, None), (None, "quarter")])
@pytest.mark.parametrize("today", ["2026-07-01", "2026-11-18", "2026-12-28"])
def test_a_plans_own_use_of_slots_is_accepted(today, extra, period):
    options = {"capacity": 2400, "start": "2026-01-01", "period": period, "extra": extra, "futures": 20}
    first = run("plan", "ten_a_day", **options).capacity
    used = first.plan[first.date < today].sum()
    again = run("plan", "ten_a_day", today=today, used=used, backlog=500, **options).capacity
    assert used + again.plan.sum() == 2400 + (extra or 0) * {"month": 12, "quarter": 4, None: 1}[period]


def test_a_damped_trend_is_said():
    result = run("plan", "growing", capacity=5200)
    assert "trend of 14.7% a year is damped to 7.1%" in first_screen(result)
    assert any("give --growth 15%" in note for note in result.notes)


def test_a_long_list_can_be_sized_by_those_still_waiting():
    options = {"backlog": ANSWERS / "long_list.csv", "end": "2026-06-30", **MEAN_DEMAND}
    assert size("two_hundred_a_month", list_target="92%@18w", **options)["flat"] == pytest.approx(1150, rel=0.015)
    overdue = run("size", "two_hundred_a_month", target="92%@18w", **options)
    found = overdue.to_dict()["size"]
    assert not found["reachable"] and 1200 < found["recommended"] == found["for_new_referrals"] < 2000
    assert "--list-target" in first_screen(overdue)


def test_a_recovery_to_a_given_size():
    found = size("thirty_a_week", backlog=1200, start="2025-12-29", end="2026-06-28", list_target=390, **MEAN_DEMAND)
    assert found["recommended"] == pytest.approx(1200 + 26 * 30 - 390, abs=6)
    assert found["sustained"] == pytest.approx(365 / 7 * 30, rel=0.03)


def test_a_class_that_is_never_reached_is_said_to_be():
    result = run("plan", "two_classes", capacity=400, futures=20)
    routine = result.waits.set_index(["strategy", "priority"]).loc["plan", "routine"]
    assert routine.not_reached > 0.98 * routine.patients and routine.mean_days > 3650
    assert "would still be waiting 10 years after" in first_screen(result)

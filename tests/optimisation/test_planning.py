from dataclasses import replace

import numpy as np
import pandas as pd
import planning as benchmark
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import problems, slow_z

from slotwise import SlotwiseError, plan, size
from slotwise.core.problem import Roster
from slotwise.core.targets import Target
from slotwise.model.parameters import QueueParameters
from slotwise.model.sample_paths import SamplePaths
from slotwise.model.targets import Targets
from slotwise.model.timeline import DailySlots
from slotwise.optimisation.incremental_cost import IncrementalCost
from slotwise.optimisation.least_wait import least_wait_plan
from slotwise.optimisation.limits import Limits
from slotwise.optimisation.list_cost import expected_wait
from slotwise.optimisation.sizing import chance_met, hardest_first, smallest_passing, stays_confident
from slotwise.simulation.attainment import attainment
from slotwise.simulation.scoring import score
from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.workdays.horizon import Horizon

DAYS = np.datetime64("2027-01-01") + np.arange(2000)
HISTORY = pd.concat([synthetic_referrals(year, 2600) for year in (2024, 2025, 2026)])
QUICK = {"futures": 60, "flex": "20%"}


def futures(counts, parameters=QueueParameters(), days=None):  # noqa: B008
    """Open every day, with nobody referred after `counts`."""
    counts = np.array(counts)
    horizon = Horizon(DAYS[0], DAYS[(days or counts.shape[2]) - 1], DAYS, DAYS[:0])
    return SamplePaths(
        horizon, np.pad(counts, ((0, 0), (0, 0), (0, 400))), np.zeros((counts.shape[1], 1)), parameters, False
    )


@given(problems(), st.sampled_from([QueueParameters(), QueueParameters(0.2, 0.5, 0.3)]))
def test_the_optimiser_and_the_scorer_agree_and_plans_obey_the_rules(problem, parameters):
    roster = problem.roster
    problem = replace(problem, backlog=[], arrivals=problem.arrivals[:, : roster.days])
    known = futures(problem.arrivals[None], parameters)
    found = least_wait_plan(known, Limits.of(roster), problem.weights)
    assert roster.breach(found) is None
    z = score(known, DailySlots(np.append(found, roster.runout)), problem.weights).weighted_access_days[0]
    cost = expected_wait(known, problem.weights, Limits.of(roster))
    assert cost.value(found) == pytest.approx(z, abs=1e-5)
    if parameters == QueueParameters():
        assert z == slow_z(problem, found)
    nearby = found + np.linspace(0.1, 0.3, roster.days) / np.pi
    slopes = [(cost.value(nearby) - cost.value(nearby + step)) / 1e-6 for step in 1e-6 * np.eye(roster.days)]
    assert cost.marginal_value(nearby) == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_near_a_plan_is_that_worked_out_afresh(seed):
    rng, days = np.random.default_rng(seed), 30
    parameters = QueueParameters(0.1, 0.5, rng.choice([-0.05, 0, 0.2]))
    sampled = futures(rng.poisson(2.5, (6, 2, days + 20)), parameters, days)
    sampled = replace(sampled, backlog=np.array([[0.0], [rng.choice([0, 900])]]))  # the long list is never followed
    limits = Limits.of(Roster([5] * days, [0] * days, [12] * days, [5] * 30))
    cost = expected_wait(sampled, [10, 1], limits)
    cost.allowed = rng.uniform(0, 4, cost.joining.shape) * (seed % 2)
    usual = rng.integers(2, 9, days)
    near = IncrementalCost(cost, limits.baseline)
    near.move_to(usual)
    for _ in range(20):
        other = usual + rng.integers(-2, 3, days) * (rng.random(days) < 0.15)
        assert near.rise(other) == pytest.approx(cost.value(other) - cost.value(usual), abs=1e-7)
    afresh = [
        (cost.marginal_value(usual - change) - cost.marginal_value(usual + change)) / 3 for change in 1.5 * np.eye(days)
    ]
    assert near.falls_in_value(np.arange(days), 3) == pytest.approx(np.array(afresh), abs=1e-9)


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.sampled_from([0.5, 0.8, 1]), st.randoms())
def test_playing_the_hardest_futures_first_changes_no_verdict(met, confidence, random):
    margins = np.where(met, 0.1, -0.1)[:, None]
    numbered = futures(np.arange(len(met))[:, None, None])
    parts = hardest_first(numbered, np.array([[random.random()] for _ in met]), confidence)
    verdict = stays_confident(parts, lambda part: margins[parts[part].arrivals[:, 0, 0]], confidence)
    assert verdict == (sum(met) >= confidence * len(met) - 1e-9)


def test_the_plan_pays_for_the_list_that_it_leaves():
    # A slot on day 1 spares its patient two days. One on day 3 spares a day only, unless referrals go on.
    roster = Roster([1, 0, 1], [0, 0, 0], [2, 0, 2], [1] * 9)
    for later, wanted in ((0, [2, 0, 0]), (1, [1, 0, 1])):
        counts = [[[first, 0, 1 - (first > 1), *[later] * 9]] for first in (2, 2, 2, 1, 1)]
        assert least_wait_plan(futures(counts, days=3), Limits.of(roster), [1]).tolist() == wanted


@pytest.mark.parametrize("period", [None, "month"])
def test_the_plan_is_close_to_the_sampled_linear_program(period):
    assert -1e-6 <= benchmark.gap("PSY_H_H", period, count=20)["% above the LP"] < 0.5


def test_the_plan_gains_on_futures_that_it_never_saw():
    (seen, roster), (fresh, _) = (benchmark.setting("PSY_M_H", 500, name) for name in ("planning", "scoring"))
    z = [
        benchmark.mean_z(fresh, roster, q)
        for q in (least_wait_plan(seen, Limits.of(roster), benchmark.WEIGHTS), roster.regular)
    ]
    assert z[0] <= 0.88 * z[1]


def test_non_attendance_by_hand():
    # A quarter of slots go to people who will need another, so 4 slots clear 3 people, and 2 attend.
    found = score(futures([[[9, 0]]], QueueParameters(0.5, 0.5)), DailySlots(np.full(9, 4)), [1])
    assert [getattr(found, name).item() for name in ("weighted_access_days", "utilization", "extra_days")] == [
        9,
        0.5,
        1,
    ]


@pytest.mark.parametrize(
    ("counts", "target", "confidence", "answer"),
    [
        ([[[10] * 5]], "100%@0d", 1, 50),
        ([[[12, 0, 0, 0]]], "100%@1d", 1, 23),  # 23 slots are spread as 6, 6, 5, 6
        ([[[10, 0]]], "50%@0d", 1, 9),  # 5 and 4; the rest are still waiting past the target, and so miss it
        ([[[n]] for n in range(1, 11)], "100%@0d", 0.8, 8),
    ],
)
def test_sizing_by_hand(counts, target, confidence, answer):
    known, targets = futures(counts), Targets(((0, Target.parse(target)),))

    def passes(total):
        spread = np.diff(np.floor(np.arange(known.horizon.days + 1) * total / known.horizon.days + 0.5))
        return chance_met(attainment(known, DailySlots(spread), targets)) >= confidence

    assert [smallest_passing(passes, guess, 1000, 10) for guess in (1, 20, 900)] == [answer] * 3


def test_size_by_hand_through_the_interface():
    history = pd.DataFrame(
        {
            "date": pd.to_datetime(["2026-01-05", "2026-12-31"]).append(pd.date_range("2026-01-06", periods=300)),
            "priority": "routine",
        }
    )
    options = {
        "start": "2027-01-04",
        "end": "2027-01-15",
        "priorities": "urgent,routine",
        "backlog": "urgent=50",
        **QUICK,
    }
    # 50 people in the first 5 of 10 days: 10 a day flat (99 is spread with 50 in the first week), or 8 + 2 flexed.
    found = size(history, target="urgent=100%@4d", **options).to_dict()["size"]
    assert (found["flat"], found["flexed"]) == (99, 79)


@pytest.fixture(scope="module")
def sized():
    return size(HISTORY, target="routine=90%@2w", no_show="10%", removal="2%", **QUICK)


def test_one_slot_fewer_than_the_size_fails_on_the_same_futures(sized):
    total = sized.to_dict()["size"]["flat"]
    runs = [
        plan(HISTORY, capacity=n, target="routine=90%@2w", no_show="10%", removal="2%", **QUICK)
        for n in (total, total - 1)
    ]
    chances = [run.targets.set_index("strategy").chance_met["regular"] for run in runs]
    assert chances[0] >= 0.8 > chances[1]


def test_a_plan_aimed_at_the_targets_needs_fewer_slots_than_one_for_the_least_wait():
    options = {"target": "routine=90%@2d", **QUICK}
    result = size(HISTORY, **options)
    total = result.to_dict()["size"]["flexed"]
    assert result.capacity.plan.sum() == total and result.targets.chance_met.iloc[-1] >= 0.8
    assert plan(HISTORY, capacity=total, **options).to_dict()["passed_over"]["chance_met"] < 0.8


def test_the_curve_falls_with_capacity(sized):
    assert all(rows.mean_wait_days.is_monotonic_decreasing for _, rows in sized.curve.groupby("strategy"))


def test_an_unreachable_target_gives_the_best_reachable():
    overdue = pd.DataFrame({"date": ["2026-01-05"], "priority": "urgent", "count": 260})
    found = size(HISTORY, target="urgent=95%@1w", backlog=overdue, futures=20).to_dict()["size"]
    assert (found["reachable"], found["flat"]) == (False, None)
    assert found["best_reachable"]["targets"][0]["within"] == pytest.approx(0.49, abs=0.03)
    capped = size(HISTORY, target="routine=99%@1d", max_capacity=2000, futures=20)
    assert not capped.to_dict()["size"]["reachable"] and capped.capacity.plan.sum() <= 2000


def test_size_needs_a_target():
    with pytest.raises(SlotwiseError, match="needs at least one `target`"):
        size(HISTORY)


def test_a_list_target_after_the_horizon_is_explained():
    with pytest.raises(SlotwiseError, match="end='2029-03-31'"):
        size(HISTORY, list_target="92%@18w by 2029-03-31")


def test_a_plan_keeps_period_totals_and_the_seed_fixes_it():
    first, again, other = (plan(HISTORY, capacity=2700, period="month", seed=seed, **QUICK) for seed in (1, 1, 2))
    months = first.capacity.groupby(first.capacity.date.dt.month)[["regular", "plan"]].sum()
    assert (
        months.plan.equals(months.regular)
        and first.capacity.plan.between(first.capacity.lower, first.capacity.upper).all()
    )
    assert first.to_dict() == again.to_dict() != other.to_dict()


def test_replanning_spends_what_is_left():
    options = {"capacity": 2700, "start": "2026-01-01", "today": "2026-07-01", "backlog": "0,5,80", **QUICK}
    result = plan(HISTORY, used=1400, **options)
    assert str(result.capacity.date[0].date()) == "2026-07-01" and result.to_dict()["backlog"] == 85
    assert result.capacity.plan.sum() == result.capacity.regular.sum() == 1300
    pd.testing.assert_frame_equal(
        result.capacity, plan(HISTORY[HISTORY.referral_date < "2026-07-01"], used=1400, **options).capacity
    )
    with pytest.raises(SlotwiseError, match="used=2500 leaves 200 slots"):
        plan(HISTORY, used=2500, **options)


def test_a_shortage_and_a_gain_within_the_noise_are_said(command, tmp_path):
    HISTORY.to_csv(tmp_path / "h.csv", index=False)
    status, text = command("plan", "h.csv", "--capacity", 2000, "--growth", "0%", "--futures", 40)
    report = tmp_path / "slotwise-plan" / "report.html"
    assert status == 0 and "short of 6" in text
    text = report.read_text(encoding="utf-8")
    assert "only brings slots forward" in text and "in 100% and worse in 0%" in text and "within the noise" not in text
    command("plan", "h.csv", "--capacity", 4200, "--futures", 40, "--year-noise", "60%", "--flex", "30%")
    assert "within the noise" in report.read_text(encoding="utf-8")

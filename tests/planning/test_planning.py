from dataclasses import replace

import numpy as np
import pandas as pd
import planning as benchmark
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import problems, slow_z

from slotwise import SlotwiseError, plan, size
from slotwise.core.targets import Target
from slotwise.planning.sampled import ExpectedWait, sampled_plan
from slotwise.planning.sizing import attainment, chance_met, fewest
from slotwise.simulation.futures import Attrition, Futures
from slotwise.simulation.scoring import score
from slotwise.study.synthetic.example import synthetic_referrals

DAYS = np.datetime64("2027-01-01") + np.arange(2000)
HISTORY = pd.concat([synthetic_referrals(year, 2600) for year in (2024, 2025, 2026)])
QUICK = {"futures": 60, "flex": "20%"}


def futures(counts, attrition=Attrition()):  # noqa: B008
    counts = np.array(counts)
    return Futures(counts, DAYS[: counts.shape[2]], DAYS, 0, counts.shape[2], attrition)


def as_futures(problem, attrition=Attrition()):  # noqa: B008
    counts = problem.arrivals[None]
    return replace(futures(counts, attrition), days=problem.roster.days)


@given(problems(), st.sampled_from([Attrition(), Attrition(0.2, 0.5, 0.3)]))
def test_the_optimiser_and_the_scorer_agree_and_plans_obey_the_rules(problem, attrition):
    known, roster = as_futures(problem, attrition), problem.roster
    found = sampled_plan(known, roster, problem.weights)
    assert roster.breach(found) is None
    z = score(known, found, roster.runout, problem.weights).weighted_access_days[0]
    assert ExpectedWait(known, roster, problem.weights)(found)[0] == pytest.approx(z, abs=1e-6)
    if attrition == Attrition():
        assert z == slow_z(replace(problem, backlog=[]), found)


@pytest.mark.parametrize("period", [None, "month"])
def test_the_plan_is_close_to_the_sampled_linear_program(period):
    assert -1e-6 <= benchmark.gap("PSY_H_H", period, count=20)["% above the LP"] < 0.5


def test_the_plan_gains_on_futures_that_it_never_saw():
    (seen, roster), (fresh, _) = (benchmark.setting("PSY_M_H", 500, name) for name in ("planning", "scoring"))
    z = [benchmark.mean_z(fresh, roster, q) for q in (sampled_plan(seen, roster, benchmark.WEIGHTS), roster.regular)]
    assert z[0] <= 0.88 * z[1]


def test_non_attendance_by_hand():
    # A quarter of slots go to people who will need another, so 4 slots clear 3 people, and 2 attend.
    found = score(futures([[[9, 0]]], Attrition(0.5, 0.5)), np.array([4, 4]), np.full(9, 4), [1])
    assert [getattr(found, name).item() for name in ("weighted_access_days", "utilization", "extra_days")] == [
        9,
        0.5,
        1,
    ]


def test_removals_agree_with_a_patient_by_patient_simulation():
    rng, arrivals, slots = np.random.default_rng(0), [3000] * 60, 1500
    waiting, lengths, late = np.zeros(0), [], 0
    for day, count in enumerate(arrivals):
        waiting = np.append(waiting[rng.random(len(waiting)) < 0.6 ** (12 / 365.25)], [day] * count)[slots:]
        lengths.append(len(waiting))
        late += (waiting == day - 7).sum()
    targets = [(0, Target.parse("90%@1w"))]
    found = score(futures([[arrivals]], Attrition(removal=0.4)), np.full(60, slots), np.full(900, slots), [1], targets)
    assert found.waiting[0, 0] == pytest.approx(lengths, rel=0.01)
    assert found.within.item() == pytest.approx(1 - late / (sum(arrivals) - (waiting > 52).sum()), abs=0.01)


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
    known, targets = futures(counts), [(0, Target.parse(target))]

    def passes(total):
        spread = np.diff(np.floor(np.arange(known.days + 1) * total / known.days + 0.5))
        return chance_met(attainment(known, spread, targets), targets) >= confidence

    assert [fewest(passes, guess, 1000, 10) for guess in (1, 20, 900)] == [answer] * 3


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


@pytest.mark.parametrize(("answer", "strategy"), [("flat", "regular"), ("flexed", "plan")])
def test_one_slot_fewer_than_the_size_fails_on_the_same_futures(sized, answer, strategy):
    total = sized.to_dict()["size"][answer]
    runs = [
        plan(HISTORY, capacity=n, target="routine=90%@2w", no_show="10%", removal="2%", **QUICK)
        for n in (total, total - 1)
    ]
    chances = [run.targets.set_index("strategy").chance_met[strategy] for run in runs]
    assert chances[0] >= 0.8 > chances[1]


def test_the_curve_falls_with_capacity(sized):
    assert all(rows.mean_wait_days.is_monotonic_decreasing for _, rows in sized.curve.groupby("strategy"))


def test_an_unreachable_target_gives_the_best_reachable():
    overdue = pd.DataFrame({"date": ["2026-01-05"], "priority": "urgent", "count": 260})
    found = size(HISTORY, target="urgent=95%@1w", backlog=overdue, futures=20).to_dict()["size"]
    assert (found["reachable"], found["flat"]) == (False, None)
    assert found["best_reachable"]["targets"][0]["within"] == pytest.approx(0.49, abs=0.03)
    capped = size(HISTORY, target="routine=99%@1d", max_capacity=2000, futures=20)
    assert not capped.to_dict()["size"]["reachable"] and capped.capacity.plan.sum() <= 2000


@pytest.mark.parametrize(
    ("options", "message"), [({}, "needs at least one `target`"), ({"target": "90%@60w"}, "longer than the horizon")]
)
def test_size_needs_a_target_that_can_be_missed(options, message):
    with pytest.raises(SlotwiseError, match=message):
        size(HISTORY, **options)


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
    assert status == 0 and "short of 6" in text and "borrows slots from the horizon's end" in text and "100%" in text
    assert "within the noise" not in text
    assert (
        "within the noise"
        in command("plan", "h.csv", "--capacity", 4200, "--futures", 40, "--year-noise", "60%", "--flex", "30%")[1]
    )

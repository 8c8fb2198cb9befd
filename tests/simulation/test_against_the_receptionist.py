"""The product's waits, lists and targets against a simulator that books one patient at a time."""

import datetime as dt
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from receptionist import DAY, Patient, refer, run

import slotwise

CUT, END, LAST = dt.date(2026, 1, 5), dt.date(2026, 4, 30), dt.date(2027, 2, 26)
NAMES = ["urgent", "routine"]


def frame(patients):
    rows = pd.DataFrame({"date": [p.referred for p in patients], "priority": [NAMES[p.priority] for p in patients]})
    return rows.groupby(["date", "priority"]).size().rename("count").reset_index()


def working_days(first, last):
    return np.busday_count(first, last)


def both(rates, a_day, waiting, seed, **parameters):
    """Yields each strategy's tables beside the patients as the receptionist left them."""
    patients = refer(rates, CUT - 70 * DAY, LAST, seed)
    backlog = [Patient(int(i % 9 > 0), CUT - (1 + i % 50) * DAY) for i in range(waiting)]
    result = slotwise.backtest(
        frame(patients),
        cut=CUT,
        end=END,
        capacity=a_day * working_days(CUT, END + DAY),
        backlog=frame(backlog) if backlog else None,
        priorities=NAMES,
        flex="30%",
        futures=20,
        target=["urgent=90%@1wd", "routine=50%@30d"],
        list_target=["routine=80%@3w by 2026-03-14", f"{waiting}"],
        **parameters,
    )
    for strategy in ("regular", "plan"):
        slots = dict(zip(result.capacity.date.dt.date, result.capacity[strategy], strict=True))
        everyone = [Patient(p.priority, p.referred) for p in backlog + [p for p in patients if p.referred >= CUT]]
        run(
            everyone,
            lambda day, slots=slots: slots.get(day, a_day * (day.weekday() < 5)),
            CUT,
            LAST,
            seed=seed,
            **parameters,
        )
        yield result, strategy, [p for p in everyone if p.referred <= END]


def check(result, strategy, patients, close):
    """`close` compares a value, given the size of a difference that would matter."""
    assert all(p.seen or p.removed for p in patients)
    waits = result.waits.set_index(["strategy", "priority"]).loc[strategy]
    lists = result.waiting_list.set_index(["strategy", "priority", "date"]).sort_index().waiting[strategy]
    for m, name in enumerate(NAMES):
        own = [p for p in patients if p.priority == m]
        on_list = [((p.seen or p.removed) - p.referred).days for p in own]
        seen = [(p.seen - p.referred).days for p in own if p.seen]
        row = waits.loc[name]
        assert row.patients == pytest.approx(len(own))
        assert row.mean_days == close(np.mean(on_list), 10) and row.attended_mean_days == close(np.mean(seen), 10)
        assert row.mean_working_days == close(np.mean([working_days(p.referred, p.seen or p.removed) for p in own]), 10)
        assert row.p90_days == close(np.quantile(on_list, 0.9, method="inverted_cdf"), 100)
        assert row.seen_mean_days == close(
            np.mean([(p.seen - p.referred).days for p in own if p.seen and p.seen <= END]), 10
        )
        assert row.left_unseen == close(len(own) - len(seen), len(own) / 4)
        assert row.still_waiting == close(sum(p.waiting_after(END) for p in own), len(own) / 4)
        for day in lists[name].index[::20]:
            assert lists[name][day] == close(sum(p.waiting_after(day.date()) for p in own), len(own) / 4)
    within = result.targets.set_index(["strategy", "priority"]).within[strategy]
    urgent, routine = ([p for p in patients if p.priority == m] for m in (0, 1))
    assert within["urgent"] == close(
        np.mean([bool(p.seen) and working_days(p.referred, p.seen) <= 1 for p in urgent]), 0.5
    )
    assert within["routine"] == close(np.mean([bool(p.seen) and (p.seen - p.referred).days <= 30 for p in routine]), 1)

    def under_three_weeks(day):
        return np.mean([(day - p.referred).days <= 21 for p in routine if p.waiting_after(day)] or [1])

    share, size = result.list_targets.set_index("strategy").worst[strategy]
    assert share == close(
        min(under_three_weeks(END - n * DAY) for n in range((END - dt.date(2026, 3, 14)).days + 1)), 1
    )
    assert size == close(sum(p.waiting_after(END) for p in patients), len(patients) / 4)
    months = result.list_by_month.query("strategy == @strategy and priority == 'routine'")
    assert months.date.dt.day.tolist() == [31, 28, 31, 30]
    assert [close(under_three_weeks(day.date()), 1) for day in months.date] == months.value.tolist()


@settings(phases=[Phase.generate], max_examples=6)
@given(st.integers(1, 4), st.integers(4, 7), st.sampled_from([0, 30, 120]), st.integers(0, 99))
def test_they_are_equal_when_nothing_is_left_to_chance(urgent, spare, waiting, seed):
    for found in both((urgent, 6), urgent + spare, waiting, seed):
        check(*found, lambda value, _: pytest.approx(value, abs=1e-5))


@pytest.mark.parametrize(
    "parameters",
    [
        {"no_show": 0.15},
        {"removal": 0.2},
        {"out_of_turn": 0.5},
        {"out_of_turn": 0.3, "removal": 0.05, "no_show": 0.1},
        {"no_show": 0.2, "rebook": 0.5, "removal": 0.1},
    ],
    ids=str,
)
def test_they_agree_when_people_miss_appointments_leave_or_are_booked_out_of_turn(parameters):
    for found in both((30, 120), 140, 3000, 1, **parameters):
        check(*found, lambda value, scale: pytest.approx(value, rel=0.02, abs=0.02 * scale))


def test_the_inner_loops_give_the_same_as_plain_python():
    options = (
        "capacity=180, flex=0.3, removal=0.1, out_of_turn=0.3, backlog='0,5,60', target='90%@3w', list_target='80%@2w'"
    )
    script = (
        "import slotwise; from slotwise.study.synthetic.example import synthetic_referrals as year\n"
        f"result = slotwise.backtest(year(2026, 2400), cut='2026-12-01', futures=20, {options})\n"
        "print(result.waits.query('strategy == \"regular\"').round(3).to_csv(), "
        "result.targets.within[:3].round(3).tolist())"
    )
    shorter = (
        "from slotwise.optimisation import least_wait; least_wait.EXCHANGES = 1\n"
        "from slotwise.forecast import model; model.LOOK_AHEAD_DAYS = 5\n"
    )
    plain, compiled = (
        subprocess.run(
            [sys.executable, "-c", shorter + script],
            env=os.environ | {"NUMBA_DISABLE_JIT": off},
            capture_output=True,
            check=True,
        ).stdout
        for off in "10"
    )
    assert plain == compiled and b"routine" in plain

"""One simulated clinic in many seeded layouts: each gives the truth or a fair question."""

import os
from functools import cache

import pytest
from hospital import Clinic
from hospital_exports import Layout

from slotwise import SlotwiseError
from slotwise.calibration.activity import export_before
from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.workdays.calendar import ONE_DAY, day

LAYOUTS = int(os.environ.get("LAYOUTS", 40))
CLINICS = {
    "steady": Clinic(referrals=3, slots=3, start_with=90),
    "overloaded": Clinic(referrals=4, slots=2, start_with=40, seed=1),
    "tiny": Clinic(referrals=0.3, slots=1, start_with=3, booked_ahead=1, seed=2),
    "long-listed": Clinic(referrals=2, slots=2, start_with=700, removal=0.0003, seed=3),
}


@cache
def record_of(name):
    return CLINICS[name].run()


def figures(path, options):
    """The referrals, the list and the slots. The rows must add up."""
    demand = read_inputs("plan", path, None, options).demand
    account = demand.referrals.account
    assert sum(account.counts.values()) + sum(account.left_out.values()) == account.rows
    export = export_before(demand, demand.referrals.activity, day("2025-12-31") + ONE_DAY)
    slots = sum(by_day[-365:].sum() for by_day in (export.real.seen, export.missed) if by_day is not None)
    return account.rows, demand.referrals.total, export.real.censuses[-1].size, slots


def read_with_answers(layout, record, path):
    """Suggestions are followed; anything else is answered truly. Returns the number of questions."""
    table, options, asked = layout.table(record), {}, 0
    table.to_csv(path, index=False)
    slots = record.last_year("attended") if layout.per_referral else record.slots
    while asked < 20:
        try:
            assert figures(path, options) == (len(table), len(record.referrals), record.waiting, slots), layout
            return asked
        except SlotwiseError as error:
            assert error.questions, (layout, error)
            question, asked = error.questions[0], asked + 1
            answer = question.choices[0].settings if question.favoured else layout.true_answer(question)
            options |= answer | {"means": [*options.get("means", ()), *answer.get("means", ())]}
    raise AssertionError(f"the questions do not end: {layout}")


def test_usual_words_give_the_truth_and_seldom_a_question(tmp_path):
    asked = [
        read_with_answers(Layout.drawn(seed, usual=True), record_of(list(CLINICS)[seed % 4]), tmp_path / "export.csv")
        for seed in range(LAYOUTS)
    ]
    print(f"{asked.count(0)} of {LAYOUTS} needed no question")
    assert asked.count(0) >= 0.9 * LAYOUTS


@pytest.mark.parametrize("seed", range(LAYOUTS // 2))
def test_other_words_give_the_truth_once_answered(tmp_path, seed):
    read_with_answers(Layout.drawn(seed, usual=False), record_of(list(CLINICS)[seed % 4]), tmp_path / "export.csv")

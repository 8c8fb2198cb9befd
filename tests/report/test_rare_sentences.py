"""A clinic for each sentence that the random clinics of test_sentences.py do not bring out."""

import io

import pandas as pd
import pytest
from sentences import check_every_sentence

import slotwise
from slotwise.cli.starter import example_appointments
from slotwise.study.synthetic.example import synthetic_referrals

SEASONAL = pd.concat([synthetic_referrals(year, 1300) for year in (2024, 2025, 2026)])
FLAT = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "referrals": 100})
EXPORT = FLAT.assign(seen=100, waiting=400, **{"0-18 weeks": 390, "over 18 weeks": 10})
SESSIONS = pd.DataFrame(
    {"session": list("AB"), "weekday": ["Mon", "Wed"], "slots": 30, "runs": [11, 0], "cost": [None, 7]}
)
APPOINTMENTS = pd.read_csv(io.StringIO(example_appointments()))
RETURNS = {"returns": "50%", "return_after": "4w..8w"}


def slots(amount, **cells):
    return [{"type": "slots", "amount": amount, "cost": "1/slot", **cells}]


STEADY, SHORT = {"capacity": 1200, "backlog": 400}, {"capacity": 1000, "backlog": 900}
ROOMY = {"capacity": 1500, "backlog": 400, "follow_up_slots": 300, **RETURNS}
FLEXIBLE = {"flex": "60%", "backlog": 20, "list_target": "92%@6w"}
TWO_TARGETS = {"target": "90%@4w", "list_target": "92%@6w"}
CASES = [
    (
        "It brings",
        "size",
        FLAT,
        {**STEADY, **RETURNS, "list_target": "200", "actions": slots("10/week", decide="whether")},
    ),
    ("no change stands for", "size", FLAT, {"backlog": 900, "list_target": "200 by 2027-06-30", "end": "2028-12-31"}),
    ("three more years", "size", FLAT, {**SHORT, "list_target": "200", "actions": slots("1/week", decide="whether")}),
    ("First visits fill 1,200", "size", EXPORT, {"list_target": "380"}),
    ("The best within reach", "size", FLAT, {"backlog": 400, "target": "90%@4w", "max_capacity": 1300}),
    ("Buy no extras", "size", FLAT, {"timetable": SESSIONS, "end": "2027-03-31", "backlog": 10, "list_target": "100"}),
    ("would go unused", "plan", FLAT, {**ROOMY, "actions": slots("5/week")}),
    (
        "follow-ups overdue, against",
        "plan",
        FLAT,
        {**ROOMY, "actions": [{"type": "follow-up slots", "amount": "5/week"}]},
    ),
    ("Follow-ups take", "plan", APPOINTMENTS, {"actions": slots("15/week")}),
    ("Only 261 of the 900", "plan", FLAT, {**STEADY, "extra": 900, "flex": "20%"}),
    ("with a chance of", "plan", FLAT, {**STEADY, "list_target": "450"}),
    ("is also 50 slots short", "plan", FLAT, {"capacity": 1150, "backlog": 300, "out_of_turn": 0.6, "urgent_share": 0}),
    (
        "in turn would help, lifting",  # by less than 5% more slots would
        "plan",
        FLAT,
        {"capacity": 1150, "backlog": 500, "out_of_turn": 0.1, "urgent_share": 0, "list_target": "92%@18w"},
    ),
    ("spares next year's", "plan", FLAT, {**FLEXIBLE, **TWO_TARGETS, "capacity": 1350, "removal": 0.1}),
    (
        "would not reach that",
        "plan",
        FLAT,
        {**TWO_TARGETS, "capacity": 1450, "flex": "30%", "backlog": 1200, "out_of_turn": 0.6},
    ),
    (
        "than moving none",
        "plan",
        SEASONAL,
        {"capacity": 1300, "flex": "30%", "backlog": "0,0,1200", "target": "50%@8w", "removal": 0.1},
    ),
    ("would change no", "solve", FLAT, {**FLEXIBLE, "capacity": 2500, "start": "2026-01-01"}),
]


@pytest.mark.parametrize(("words", "command", "source", "options"), CASES, ids=[case[0] for case in CASES])
def test_it_is_said_and_agrees_with_the_tables(words, command, source, options):
    assert words in check_every_sentence(getattr(slotwise, command)(source, futures=40, **options))


def test_a_plan_that_never_meets_its_target_is_not_said_to_lose_it_afterwards():
    result = slotwise.size(FLAT, **SHORT, list_target="200", actions=slots("1/week", decide="whether"), futures=40)
    assert result.headline.startswith("No choice") and "stay met" not in " ".join(result.warnings)


def test_last_years_follow_up_slots_are_judged_without_the_spare_ones_that_are_assumed():
    options = {"list_target": "92%@18w", "futures": 40}
    size = slotwise.size(APPOINTMENTS, **options).to_dict()["size"]
    given = {"capacity": size["recommended"], "follow_up_slots": size["follow_up_slots_last_year"]}
    overdue = slotwise.plan(APPOINTMENTS, **given, **options).to_dict()["follow_ups"]["overdue_at_end"]
    assert overdue > 100 and size["overdue_with_last_years"] == pytest.approx(overdue, rel=0.1)


def test_on_an_earlier_day_the_rows_booked_and_waiting_add_up_to_the_list():
    found = slotwise.plan(APPOINTMENTS, as_of="2026-06-30", futures=20).to_dict()
    assert found["rows"]["booked"] + found["rows"]["waiting"] == found["backlog"]

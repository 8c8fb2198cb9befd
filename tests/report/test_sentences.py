"""Each headline and sentence, held against the tables in many kinds of clinic."""

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from practices import EXPORT, Clinic, Practice
from sentences import check_every_sentence

import slotwise
from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.study.synthetic.export import synthetic_export

HISTORY = pd.concat([synthetic_referrals(year, total) for year, total in ((2024, 1200), (2025, 1300), (2026, 1400))])
TIMETABLE = pd.DataFrame(
    {
        "session": list("ABCD"),
        "weekday": ["Mon", "Wed", "Thu", "Fri"],
        "slots": 12,
        "runs": [10, 10, 10, 0],
        "cost": [None, None, None, 70],
    }
)

CLINICS = st.fixed_dictionaries(
    {
        "capacity": st.sampled_from([100, 900, 1300, 1500, 1600, 6000]),
        "flex": st.sampled_from(["0%", "20%", "50%"]),
        "backlog": st.sampled_from([None, "0,5,60", "20,100,1500"]),
        "target": st.sampled_from([None, "routine=90%@2w", "80%@3wd"]),
        "list_target": st.sampled_from([None, "routine=92%@6w", "100"]),
        "period": st.sampled_from([None, "quarter"]),
        "cost_per_attendance": st.sampled_from([None, 100]),
        "no_show": st.sampled_from([0, 0.1]),
        "rebook": st.sampled_from([1, 0.7]),
        "removal": st.sampled_from([0, 0.1]),
        "futures": st.just(40),
    }
)


@settings(phases=[Phase.generate], max_examples=15)
@pytest.mark.parametrize("command", ["solve", "plan", "backtest"])
@given(options=CLINICS, extra=st.sampled_from([None, None, 20]))
def test_each_sentence_agrees_with_the_tables(command, options, extra):
    options |= {"start": "2026-01-01"} if command == "solve" else {}
    check_every_sentence(getattr(slotwise, command)(HISTORY, extra=extra, **options))


@settings(phases=[Phase.generate], max_examples=6)
@given(options=CLINICS)
def test_each_sentence_of_a_size(options):
    check_every_sentence(slotwise.size(HISTORY, **options | {"target": options["target"] or "routine=85%@8w"}))


@settings(phases=[Phase.generate], max_examples=4)
@given(options=CLINICS)
def test_each_sentence_of_a_review(options):
    first = slotwise.plan(HISTORY, start="2026-01-01", **options | {"backlog": None}).capacity
    check_every_sentence(slotwise.plan(HISTORY, current=first, today="2026-05-01", **options), HISTORY)
    check_every_sentence(slotwise.backtest(HISTORY, review="quarter", **options))


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("plan", {"timetable": TIMETABLE, "extra": 30, "backlog": "0,0,90"}),
        ("solve", {"timetable": TIMETABLE, "start": "2026-10-01", "end": "2026-12-31"}),
        ("size", {"timetable": TIMETABLE, "backlog": "0,0,60", "list_target": "40"}),
        ("plan", {"capacity": 1500, "flex": "30%", "step": "month"}),
        ("plan", {"list_target": "400"}),
    ],
)
def test_each_sentence_on_sessions_steps_and_exports(command, options):
    source = HISTORY if {"timetable", "capacity"} & set(options) else synthetic_export(HISTORY, 4.5, 0.02, 0.4)
    horizon = {"start": "2027-01-01", "end": "2027-03-31", "futures": 40}
    check_every_sentence(
        getattr(slotwise, command)(source, **(horizon if "timetable" in options else {"futures": 40}) | options)
    )


@pytest.mark.parametrize(
    "clinic",
    [
        Clinic(Practice(slots=14, notice=((21, 21), (28, 28))), waiting=0),
        Clinic(Practice(slots=9.7, rates=(3, 1)), waiting=400),
        Clinic(Practice(slots=9.7)).changed(EXPORT - 200, slots=6),
        Clinic(Practice(slots=9.7)).changed(EXPORT - 300, referrals=(3, 13)),
    ],
    ids=["notice", "partial priority", "fewer slots", "more referrals"],
)
def test_each_sentence_on_what_was_fitted(clinic):
    check_every_sentence(slotwise.plan(clinic.run().export(), target="Urgent=95%@2w", futures=40))

"""Random sequences of runs, checked by a clerk who knows only the rules; and the closed forms, against loops."""

import datetime as dt
import itertools
from collections import Counter

import numpy as np
import pandas as pd
import published_clinic
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import slotwise
from slotwise.booking.holds import in_turn
from slotwise.booking.lateness import extra_slots

CLASSES = ["urgent", "soon", "routine"]
DATES = [date.date() for date in pd.bdate_range("2027-03-01", periods=50)]
RUN = st.fixed_dictionaries(
    {
        "days_on": st.integers(0, 4),
        "referred": st.lists(st.tuples(st.sampled_from(CLASSES), st.integers(0, 5)), max_size=14),
        "resent": st.booleans(),
        "updated": st.lists(st.tuples(st.integers(0, 99), st.sampled_from(["cancel", "rebook"])), max_size=3),
        "accepts": st.booleans(),
        "lost": st.lists(st.integers(0, 20), max_size=1),
    }
)


def dates_of(diary):
    return {
        row.id: None if pd.isna(row.appointment_date) else row.appointment_date.date() for row in diary.itertuples()
    }


def updates_for(run, had, offers, cancelled):
    """Rows to send, with the date that each accepter is to get."""
    dated = [id_ for id_, date in had.items() if date]
    rows = {dated[pick % len(dated)]: (action, None) for pick, action in run["updated"] if dated}
    if run["accepts"] and offers is not None:
        rows |= {row.id: ("accept", row.offered_date.date()) for row in offers.itertuples()}
    cancelled |= {id_ for id_, (action, _) in rows.items() if action == "cancel"}
    return rows


@settings(max_examples=15, phases=[Phase.generate])
@given(
    st.lists(RUN, min_size=3, max_size=5),
    st.lists(st.integers(0, 3), min_size=5, max_size=5).filter(any),
    st.tuples(st.integers(0, 1), st.integers(0, 7), st.integers(0, 21)),
)
def test_nobody_is_lost_moved_doubled_too_soon_or_over_capacity(runs, week, notices):
    slots, notice = {date: week[date.weekday()] for date in DATES}, dict(zip(CLASSES, notices, strict=True))
    today, everyone, cancelled, had, diary, offers = DATES[0], {}, set(), {}, None, None
    for run in runs:
        today += dt.timedelta(run["days_on"])
        new = {
            f"p{len(everyone) + n}": (name, today - dt.timedelta(ago)) for n, (name, ago) in enumerate(run["referred"])
        }
        everyone |= new
        sent = [(id_, *rest) for id_, rest in (everyone if run["resent"] else new).items()]
        lost = {DATES[day] for day in run["lost"] if slots[DATES[day]] and DATES[day] >= today}
        slots |= {date: slots[date] - 1 for date in lost}
        asked = updates_for(run, had, offers, cancelled)
        rows = [(id_, action, had[id_], offered) for id_, (action, offered) in asked.items()]
        new_rows = pd.DataFrame(sent, columns=["id", "priority", "referral_date"])
        options = {
            "today": today,
            "priorities": CLASSES,
            "roster": pd.DataFrame(slots.items(), columns=["date", "regular"]),
            "patient_notice": {name: f"{days}d" for name, days in notice.items()},
            "updates": pd.DataFrame(rows, columns=["id", "action", "appointment_date", "offered_date"]),
        }
        result = slotwise.book(new_rows, diary=diary, **options)
        diary, offers, has = result.diary, result.offers, dates_of(result.diary)

        assert sorted(diary["id"]) == sorted(everyone)
        assert set(diary["id"][diary.status == "cancelled"]) == cancelled and not any(map(has.get, cancelled))
        taken = Counter([*has.values(), *offers.offered_date.dt.date])
        assert all(count <= slots[date] for date, count in taken.items() if date and date >= today)
        moved = [id_ for id_, date in had.items() if date and has[id_] != date and id_ not in asked]
        assert len(moved) <= len(lost) and {had[id_] for id_ in moved} <= lost
        assert set(moved) <= set(result.rebooked["id"])
        for id_, date in has.items():
            if date and date != had.get(id_) and date != asked.get(id_, (None, None))[1]:
                assert (date - today).days >= notice[everyone[id_][0]]
        for name in CLASSES:
            ordered = sorted((id_ for id_ in new if new[id_][0] == name), key=lambda id_: new[id_][1])
            given_dates = [has[id_] or dt.date.max for id_ in ordered]
            assert given_dates == sorted(given_dates)
        if run["resent"]:
            assert dates_of(slotwise.book(new_rows, diary=diary, **options).diary) == has
        had = has


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3)), min_size=8, max_size=20),
    st.integers(0, 2),
    st.integers(0, 4),
)
def test_the_late_are_those_of_booking_one_by_one(days, notice, window):
    referrals, slots = np.array(days).T
    referrals, free, late = referrals[:-6], slots.tolist(), 0
    for day in np.repeat(np.arange(len(referrals)), referrals):
        given_day = next((later for later in range(day + notice, len(free)) if free[later]), None)
        late += given_day is None or given_day >= day + notice + window
        if given_day is not None:
            free[given_day] -= 1
    start = np.arange(len(referrals)) + notice
    assert in_turn(referrals[None].astype(float), slots, start, start + window)[0].sum() == late


@given(st.lists(st.integers(0, 6), max_size=5), st.lists(st.integers(0, 8), max_size=5))
def test_the_extra_slots_are_the_fewest_that_serve(due, usable):
    def serve(added):
        slots = sorted([*usable, *added])
        return len(slots) >= len(due) and all(slot <= day for slot, day in zip(slots, sorted(due), strict=False))

    days, slots = extra_slots(np.array(due, dtype=int), np.array(usable, dtype=int))
    assert serve(np.repeat(days, slots))
    assert slots.sum() == next(count for count in itertools.count() if serve([0] * count))


def test_released_holds_are_filled_in_the_published_clinic():
    found = published_clinic.run(1, with_holds=True, days=2500, warm_up=500)
    assert found.late_pct < 0.3 and found.overtime_pct < 1.3 and found.utilization_pct > 98.6

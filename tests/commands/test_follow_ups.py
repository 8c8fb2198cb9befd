"""Follow-ups in each command, as a user meets them."""

import json
import re
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from sentences import check_every_sentence
from whole_clinic import WholeClinic, day_of, run

import slotwise

HISTORY = pd.DataFrame({"month": pd.date_range("2022-01-01", periods=48, freq="MS"), "count": 200})
GIVEN = {"returns": "50%,60%", "return_after": "13w..26w", "futures": 40}
SHARED = {"follow_up_slots": "shared", "follow_up_length": "50%"}
TIMETABLE = pd.DataFrame(
    {
        "session": list("ABCD"),
        "weekday": ["Mon", "Wed", "Thu", "Fri"],
        "slots": 24,
        "runs": [48, 48, 48, 0],
        "cost": [None, None, None, 70],
    }
)


@cache
def export():
    return run(WholeClinic(6, 5.8, 10.5), day_of("2023-01-01")).export(day_of("2023-01-01"))


def first_screen(result):
    found = result._report.findings
    return " ".join([found.headline, *found.warnings, *(line for lines in found.answers.values() for line in lines)])


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("plan", {"capacity": 2400}),
        ("plan", {"capacity": 2700, "backlog": 600, "follow_up_slots": 2500, "no_show": 0.1, "rebook": 0.5}),
        ("plan", {"capacity": 3500, "backlog": 300, "list_target": "92%@18w"} | SHARED),
        ("plan", {"capacity": 2600, "backlog": 600, "flex": "50%", "returns": "70%,80%"} | SHARED),
        ("plan", {"capacity": 20, "follow_up_slots": 0}),
        ("plan", {"timetable": TIMETABLE, "extra": 100, "follow_up_slots": "shared"}),
        ("plan", {"capacity": 2400, "start": "2025-01-01", "today": "2025-07-01", "follow_up_slots": 2000}),
        ("size", {"backlog": 600, "list_target": "92%@6w"}),
        ("size", {"backlog": 600, "list_target": "92%@6w"} | SHARED),
        ("size", {"timetable": TIMETABLE, "list_target": "92%@18w"} | SHARED),
        ("backtest", {"years": 2, "review": "quarter"} | SHARED),
    ],
)
def test_each_sentence_agrees_with_the_tables(command, options):
    result = getattr(slotwise, command)(HISTORY, **GIVEN | options)
    check_every_sentence(result)
    assert "assumed to have been running steadily" in first_screen(result)


def test_slots_of_their_own_change_no_first_visit():
    options = {"capacity": 2500, "backlog": 400, "target": "80%@8w", "futures": 40}
    alone, whole = (slotwise.plan(HISTORY, **options | own) for own in ({}, GIVEN | {"follow_up_slots": 2000}))
    assert alone.follow_ups is None and "follow_ups" not in alone.to_dict()
    assert alone.capacity.equals(whole.capacity) and alone.waits.equals(whole.waits)
    assert slotwise.plan(export(), returns=0, futures=20).waits.equals(slotwise.plan(export(), futures=20).waits)


def test_clearing_the_list_costs_follow_ups_for_years():
    """600 more first visits bring 750 follow-ups, which slots for 3,000 a year never catch up with."""
    options = GIVEN | {"backlog": 600, "follow_up_slots": 3000, "flex": 0, "year_noise": 0, "month_noise": 0}
    held, cleared = (slotwise.plan(HISTORY, capacity=slots, **options) for slots in (2400, 3000))
    held_later, later = (result.levers.set_index("lever").loc["no change"] for result in (held, cleared))
    assert "fall behind" in first_screen(cleared) and "fall behind" not in first_screen(held)
    assert later.still_waiting_year_3 < 10 and 200 < later.overdue_year_3 - held_later.overdue_year_3 < 300


@pytest.mark.parametrize("slots", [{"capacity": 2400, "follow_up_slots": 2900}, {"capacity": 3850} | SHARED])
def test_each_lever_does_what_running_it_would(slots):
    options = GIVEN | {"backlog": 900, "flex": 0} | slots
    levers = slotwise.plan(HISTORY, **options).levers.set_index("lever")
    now, turned = levers.loc["no change"], levers.loc["turn 10% of follow-up slots into first visits"]
    fewer, longer = levers.loc["bring 10% fewer back after each visit"], levers.loc["make gaps 20% longer"]
    is_shared = slots["follow_up_slots"] == "shared"
    for lever in (fewer, longer):
        assert lever.follow_ups_due < 0.96 * now.follow_ups_due
        assert (lever.still_waiting < now.still_waiting) == is_shared
    assert (
        turned.still_waiting < now.still_waiting - 100 and turned.overdue_year_3 > 2 * turned.overdue > 2 * now.overdue
    )
    if not is_shared:
        assert fewer.follow_ups_due_year_3 == pytest.approx(2400 * 0.45 / (1 - 0.54), rel=0.02)
        run_so = slotwise.plan(HISTORY, **options | {"capacity": 2400 + 145, "follow_up_slots": 2610})
        assert turned.still_waiting == pytest.approx(run_so.summary.still_waiting["regular"], abs=3)
        assert turned.overdue == pytest.approx(run_so.to_dict()["follow_ups"]["overdue_at_end"], rel=0.05)


def test_a_plan_that_leaves_more_follow_ups_overdue_says_so():
    options = GIVEN | {"capacity": 3000, "backlog": 900, "follow_up_slots": 3000}
    assert "The plan has a cost" in first_screen(slotwise.plan(HISTORY, flex="30%", **options))
    assert "The plan has a cost" not in first_screen(slotwise.plan(HISTORY, flex=0, **options))


def test_a_tenth_of_the_shared_slots_is_turned_though_sessions_are_on_few_days():
    result = slotwise.plan(HISTORY, timetable=TIMETABLE, backlog=900, **GIVEN | SHARED)
    now, turned = (row for _, row in result.levers.iloc[[0, -1]].iterrows())
    a_tenth = result.follow_ups.query("strategy == 'regular'").seen.sum() / 10
    assert now.still_waiting - turned.still_waiting == pytest.approx(a_tenth / 2, rel=0.1)


def test_the_slots_that_size_finds_keep_follow_ups_on_time_in_plan():
    options = {"list_target": "92%@6w", "futures": 40}
    sized = slotwise.size(export(), **options).to_dict()
    size = sized["size"]
    assert size["follow_up_slots"] > size["follow_up_slots_last_year"] + sized["follow_ups"]["overdue_at_start"]
    enough, fewer = (
        slotwise.plan(export(), capacity=size["recommended"], follow_up_slots=slots, **options).to_dict()["follow_ups"]
        for slots in (size["follow_up_slots"], size["follow_up_slots_last_year"])
    )
    assert enough["overdue_at_end"] < enough["due"] / 40 < size["overdue_with_last_years"]
    assert fewer["overdue_at_end"] == pytest.approx(size["overdue_with_last_years"], rel=0.05)


def test_size_does_not_meet_a_target_by_letting_follow_ups_fall_overdue():
    """In shared slots, the urgent target alone could be met with a tenth of them."""
    history = pd.concat([HISTORY.assign(count=20, priority="urgent"), HISTORY.assign(count=180, priority="routine")])
    shared = slotwise.size(history, target="urgent=80%@2w", **GIVEN | SHARED).to_dict()
    assert shared["size"]["flexed"] < 600 and shared["follow_ups"]["overdue_at_end"] < 30
    assert [shared["size"][name] for name in ("recommended", "sustained")] == pytest.approx([3900, 3900], rel=0.02)
    for limit in ({"follow_up_slots": 2000}, SHARED | {"max_capacity": 1000}):
        assert "Follow-ups fall behind" in first_screen(slotwise.size(history, target="urgent=80%@2w", **GIVEN | limit))


def test_an_exports_shared_slots_are_those_of_both_kinds():
    own, shared = (slotwise.plan(export(), futures=20, **options) for options in ({}, SHARED))
    both = own.summary.slots["regular"] + own.to_dict()["follow_ups"]["slots"] / 2
    assert shared.summary.slots["regular"] == pytest.approx(both, abs=1) and shared.summary.utilization["plan"] > 0.98
    again = slotwise.plan(export(), **shared.to_dict()["settings"])
    assert again.summary.equals(shared.summary) and again.follow_ups.equals(shared.follow_ups)


def test_a_saved_fit_brings_its_follow_ups_to_a_history_and_gives_way_to_an_export(tmp_path):
    slotwise.fit(export(), out=tmp_path)
    options = {"config": tmp_path / "settings.yaml", "futures": 20}
    history = export().drop_duplicates("referral_id")[["referral_date", "priority"]]
    assert slotwise.plan(history, **options).to_dict()["follow_ups"]["for_each_first"] == pytest.approx(2, rel=0.1)
    assert slotwise.plan(export(), **options).follow_ups.equals(slotwise.plan(export(), futures=20).follow_ups)


def test_the_command_writes_them_to_every_file(command, write):
    status, text = command("plan", write(export().to_csv(index=False)), "--futures", 20)
    assert status == 0 and "Follow-ups fall behind" in text and "first visits only" not in text
    months = pd.read_csv("slotwise-plan/follow_ups.csv").query("strategy == 'plan'")
    found = json.loads(Path("slotwise-plan/summary.json").read_text())["follow_ups"]
    totals = [months.due.sum(), months.seen.sum(), months.overdue.iloc[-1]]
    assert len(months) == 12 and [found["due"], found["seen"], found["overdue_at_end"]] == pytest.approx(
        totals, abs=0.1
    )
    assert found["overdue_at_start"] + found["due"] - found["seen"] == pytest.approx(found["overdue_at_end"], abs=0.1)
    assert (months.due_low < months.due).all() and (months.due < months.due_high).all()
    cells = [cell for row in openpyxl.load_workbook("slotwise-plan/plan.xlsx")["Summary"].values for cell in row]
    assert {"Follow-ups by month", "The levers and follow-ups"} <= set(cells)
    assert any(isinstance(cell, float) and abs(cell - found["overdue_at_end"]) < 0.01 for cell in cells)


def test_solve_and_book_say_that_they_cover_first_visits_only():
    recent = export().query("referral_date >= '2022-06-01'")
    assert any("first visits only" in note for note in slotwise.solve(recent, capacity=900).notes)
    assert any("first visits only" in note for note in slotwise.book(recent, capacity=1500, today="2023-01-02").notes)
    assert any("first visits only" in note for note in slotwise.solve(HISTORY[:6], capacity=1300, returns="50%").notes)


def test_an_option_for_follow_ups_without_any_is_not_ignored_in_silence():
    result = slotwise.plan(HISTORY, capacity=2400, follow_up_slots="shared", futures=20)
    assert "To plan them with --follow-up-slots, give --returns" in first_screen(result)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--returns 50%,100%", "--returns repeats, so at 100% nobody is ever discharged"),
        ("--returns 50% --return-after 0w", "--return-after: '0w' would have people due back on the day"),
        ("--returns 50% --return-after 0d..4w", "due back on the day"),
        ("--returns 50% --return-after 26w..13w", "not a range from shorter to longer"),
        ("--returns 50% --return-after soon", "not a time like 6w"),
        ("--returns 65,88", "--returns: .* write a percentage with its % sign"),
        ("--returns 50% --follow-up-slots lots", "'lots' is neither a whole number of slots nor the word shared"),
        ("--returns 50% --follow-up-length 0", "--follow-up-length: Input should be greater than 0"),
    ],
)
def test_bad_options_get_a_clear_error(command, write, flags, message):
    status, text = command("plan", write(HISTORY.to_csv(index=False)), "--capacity", 2400, *flags.split())
    assert status == 2 and re.search(message, " ".join(text.split())), text


def test_a_last_share_of_100_percent_lasts_until_removal():
    """With 10% leaving each month, 81% are left after two, so each first visit brings 50% / 19%."""
    found = slotwise.plan(HISTORY, capacity=2400, returns="50%,100%", return_after="61d", removal="10%", futures=20)
    assert found.to_dict()["follow_ups"]["for_each_first"] == pytest.approx(0.5 / 0.19, rel=0.01)
    once = slotwise.plan(HISTORY, capacity=2400, returns="100%,0%", futures=20)
    assert once.to_dict()["follow_ups"]["for_each_first"] == 1

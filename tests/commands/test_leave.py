"""Leave by person. 2027-01-04 is a Monday."""

import datetime as dt
import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from receptionist import DAY, Patient, run
from support import SOLVERS

import slotwise
from slotwise import SlotwiseError
from slotwise.study.synthetic.example import synthetic_referrals
from slotwise.web.answer import PageAnswer
from slotwise.web.uploads import Uploads

START, DAYS = dt.date(2027, 1, 4), ["Mon", "Tue", "Wed", "Thu", "Fri"]
HISTORY = pd.concat([synthetic_referrals(year, 3300) for year in range(2023, 2027)])[["referral_date", "priority"]]
QUICK = {"futures": 40, "backlog": "0,0,400", "holidays": "GB-ENG"}


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


TEAM = table(
    """session,weekday,slots,runs,person,every,cost,must,cannot
A1,Mon,12,42,Dr A,,,,
A2,Wed,12,42,dr a,,,2027-12-15,
B1,Tue,14,42,<b>B,,,,2027-08-01..2027-08-14
B2,Thu,14,,<b>B,,,,2027-08-01..2027-08-14
C1,Fri,12,44,C,,,,
C2,Thu,6,22,C,fortnight,,,
Shared,Wed,8,44,,,,,
Extra,Sat,20,0,C,,900,,"""
)


def longest_stretch(off):
    return max(len(list(weeks)) for is_off, weeks in itertools.groupby(off) if not is_off)


def check_leave(result, strategies, ruled_out=None):
    rows = result.sessions.assign(week=lambda s: s.date.dt.to_period("W").dt.start_time)
    rows = rows[rows.date != ruled_out]
    wanted = TEAM.set_index("session").runs.dropna().astype(int).drop("Extra")
    for name in strategies:
        assert (rows.groupby("session")[name].sum()[wanted.index] == wanted).all()
        for person, own in rows[rows.person != ""].groupby("person"):
            weeks = own[own.session != "Extra"].groupby("week")[name]
            assert weeks.nunique().max() == 1
            off = set(result.leave.week[(result.leave.person == person) & (result.leave[name] == 1)])
            assert set(weeks.max()[lambda runs: runs == 0].index) <= off and not own[name][own.week.isin(off)].any()
            assert longest_stretch(pd.date_range(own.week.min(), own.week.max(), freq="7D").isin(off)[1:-1]) <= 13


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    return slotwise.plan(HISTORY, timetable=TEAM, extra=200, out=folder, **QUICK), folder


def test_leave_is_whole_weeks_in_regular_and_in_the_plan(planned):
    result, _ = planned
    check_leave(result, ["regular", "plan"])
    rows = result.sessions.set_index(["session", "date"])
    assert rows.plan["A1", "2027-12-13"] == rows.plan["A2", "2027-12-15"] == 1
    assert rows.plan["B2"].sum() == rows.regular["B2"].sum() and rows.plan["Extra"].sum() == 10
    assert {"2027-08-02", "2027-08-09"} <= set(result.leave.query("person == '<b>B' and plan == 1").week.astype(str))
    assert "weeks of Dr A's leave must fall where one of them cannot run" in " ".join(result.notes)


def test_moving_leave_alone_gains():
    summary = slotwise.plan(HISTORY, timetable=TEAM, **QUICK).summary
    assert summary.slots.nunique() == 1 and summary.mean_wait_days["plan"] < 0.9 * summary.mean_wait_days["regular"]


def test_the_report_the_workbook_and_the_page_show_each_persons_weeks(planned):
    result, folder = planned
    weeks = result.leave.query("plan == 1").groupby("person").week
    dates = {person: ", ".join(f"{week.day}\xa0{week:%b}" for week in own) for person, own in weeks}
    sheet = openpyxl.load_workbook(folder / "plan.xlsx")["Leave"]
    assert dates.items() <= {(row[0].value, row[1].value) for row in sheet.iter_rows()}
    for page in (
        (folder / "report.html").read_text("utf-8"),
        PageAnswer(result._report, Uploads(folder)).details_html(),
    ):
        assert "Leave by person" in page and all(text in page for text in dates.values()) and "<b>B" not in page


def test_a_review_moves_whole_weeks_outside_the_notice(planned):
    first, folder = planned
    ill = first.sessions.query("session == 'B1' and plan == 1 and date > '2027-08-15'").date.iloc[0]
    timetable = TEAM.assign(cannot=TEAM.cannot.where(TEAM.session != "B1", TEAM.cannot + f"; {ill:%Y-%m-%d}"))
    result = slotwise.plan(HISTORY, timetable=timetable, current=folder / "capacity.csv", today="2027-04-01", **QUICK)
    check_leave(result, ["plan"], ruled_out=ill)
    changed = result.sessions.query("plan != current").date
    assert ill in set(changed) and changed.min() >= pd.Timestamp("2027-05-17")


def test_a_plan_in_force_with_part_weeks_is_made_whole(tmp_path):
    slotwise.plan(HISTORY, timetable=TEAM.drop(columns="person"), out=tmp_path, **QUICK)
    options = {"current": tmp_path / "capacity.csv", "today": "2027-01-01", "notice": "0d"}
    check_leave(slotwise.plan(HISTORY, timetable=TEAM, **options, **QUICK), ["plan"])


def test_a_review_keeps_a_fortnightly_sessions_turn(tmp_path):
    # Its first Friday is a holiday, so the plan's files begin after it.
    options = {"timetable": table("session,weekday,slots,every\nA,Mon,60,\nB,Fri,10,fortnight"), **QUICK}
    first = slotwise.plan(HISTORY, out=tmp_path, **options).sessions
    review = slotwise.plan(HISTORY, current=tmp_path / "capacity.csv", today="2027-03-01", **options).sessions
    assert review.query("plan == 1").date.tolist() == first.date.tolist()


def test_size_and_a_back_test_keep_the_rules():
    sized = slotwise.size(HISTORY, timetable=TEAM, list_target="300", **QUICK)
    check_leave(sized, sized.summary.index)
    assert sized.to_dict()["size"]["extras"]["sessions"]
    tested = slotwise.backtest(HISTORY, timetable=TEAM.assign(cannot=None), review="quarter", futures=20)
    check_leave(tested, ["regular", "plan", "reviewed", "hindsight"])


def weighted_wait(patients, slots, end):
    fresh = [Patient(p.priority, p.referred) for p in patients] + [Patient(1, end + 999 * DAY)]
    run(fresh, lambda day: 999 if day == end + 3 * DAY else slots.get(day, 0), START, end + 3 * DAY)
    return sum((5, 1)[p.priority] * np.busday_count(p.referred, p.seen) for p in fresh[:-1])


def solved(patients, rows, weeks, **options):
    """`rows` are each person's weekdays, slots and weeks off."""
    end = START + (7 * weeks - 3) * DAY
    timetable = pd.DataFrame(
        [(f"{who}{day}", DAYS[day], size, weeks - off, who) for who, (days, size, off) in rows.items() for day in days],
        columns=["session", "weekday", "slots", "runs", "person"],
    )
    frame = pd.DataFrame([(p.referred, "ur"[p.priority]) for p in patients], columns=["date", "priority"])
    # A huge clinic on the Monday after the horizon makes the run-out the same for the product and the receptionist.
    options |= {"changes": pd.DataFrame({"date": [end + 3 * DAY], "slots": [999]}), "start": START, "end": end}
    result = slotwise.solve(frame, timetable=timetable, priorities="u,r", weights=[5, 1], **options)
    return result, end


def best_by_trying_all(patients, rows, weeks, end, is_allowed):
    best = np.inf
    for leave in itertools.product(*(itertools.combinations(range(weeks), off) for _, _, off in rows.values())):
        slots = {}
        for (days, size, _), off in zip(rows.values(), leave, strict=True):
            for date in (START + (7 * week + day) * DAY for week in range(weeks) if week not in off for day in days):
                slots[date] = slots.get(date, 0) + size
        if is_allowed(leave):
            best = min(best, weighted_wait(patients, slots, end))
    return best


PERSON = st.tuples(st.sets(st.integers(0, 4), min_size=1, max_size=3), st.integers(1, 3), st.integers(1, 2))
REFERRAL = st.tuples(st.integers(0, 1), st.integers(0, 32).filter(lambda day: day % 7 < 5))


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=20, phases=[Phase.generate])
@given(people=st.lists(PERSON, min_size=2, max_size=2), referrals=st.lists(REFERRAL, min_size=10, max_size=40))
def test_solve_equals_exhaustive_search(solver, people, referrals):
    rows, patients = dict(zip("AB", people, strict=True)), [Patient(m, START + day * DAY) for m, day in referrals]
    result, end = solved(patients, rows, 5, solver=solver)
    sizes = np.array([len(days) * size for days, size, _ in people])
    mean = sizes @ [5 - off for _, _, off in people] / 5
    regular = result.capacity.groupby(result.capacity.date.dt.isocalendar().week).regular.sum()
    least, most = np.minimum(mean - sizes.max() - 1e-9, regular), np.maximum(mean + sizes.max() + 1e-9, regular)

    def is_allowed(leave):
        totals = np.array([sizes @ [week not in off for off in leave] for week in range(5)])
        return ((least <= totals) & (totals <= most)).all()

    assert result.summary.weighted_access_days["optimal"] == best_by_trying_all(patients, rows, 5, end, is_allowed)


@pytest.mark.parametrize(("weeks", "off", "longest"), [(18, 1, 13), (30, 2, 13), (33, 1, 16)])
def test_nobody_works_longer_on_end_than_their_leave_makes_them(weeks, off, longest):
    # With a long list, every week off would best come last.
    rows, patients = {"A": ({0, 2}, 1, off)}, [Patient(1, START)] * 70
    result, end = solved(patients, rows, weeks)
    best = best_by_trying_all(
        patients, rows, weeks, end, lambda leave: longest_stretch(np.isin(range(weeks), leave[0])) <= longest
    )
    assert result.summary.weighted_access_days["optimal"] == best
    assert ("they work up to 16 weeks on end" in " ".join(result.notes)) == (longest > 13)


def test_runs_that_whole_weeks_cannot_give_get_a_remedy_that_works():
    timetable = table("session,weekday,slots,runs,person\nKnee,Tue,30,42,A\nHip,Wed,30,30,A")
    with pytest.raises(SlotwiseError, match="cannot give A these runs.* Keep 42 for 'Knee' and give 42 for 'Hip'"):
        slotwise.plan(HISTORY, timetable=timetable, futures=20)
    for runs in (["42", "42"], ["42", None]):
        assert slotwise.plan(HISTORY, timetable=timetable.assign(runs=runs), futures=20).sessions.plan.sum() == 84


def test_two_people_in_one_cell_are_asked_about():
    with pytest.raises(SlotwiseError, match="row 3: person is 'A & B', but must be one person"):
        slotwise.plan(HISTORY, timetable=table("session,weekday,slots,person\nX,Tue,30,A\nY,Wed,30,A & B"))


def test_book_gives_no_date_in_a_week_off():
    timetable = table("session,weekday,slots,runs,person\nKnee,Tue,1,42,A\nHip,Wed,1,,A")
    new = pd.DataFrame({"id": [f"R{n}" for n in range(100, 184)], "referral_date": "2027-01-01"})
    dates = slotwise.book(new, today="2027-01-01", timetable=timetable).diary.appointment_date
    assert dates.max().year == 2027 and set(dates.dt.to_period("W").value_counts()) == {2}


@pytest.mark.parametrize("person", ["A", None])
@pytest.mark.parametrize("period", ["quarter", "month"])
def test_lost_runs_are_made_up_within_their_period_or_else_with_a_note(tmp_path, person, period):
    timetable = table("session,weekday,slots,runs\nKnee,Wed,70,44").assign(person=person)
    options = {"period": period, "futures": 20}
    first = slotwise.plan(HISTORY, timetable=timetable, out=tmp_path, **options).sessions
    lost = first.query("plan == 1 and date >= '2027-10-01'").date[:2].dt.strftime("%Y-%m-%d")
    options |= {"timetable": timetable.assign(cannot="; ".join(lost)), "current": tmp_path / "capacity.csv"}
    result = slotwise.plan(HISTORY, today="2027-03-01", **options)
    runs = result.sessions.groupby(result.sessions.date.dt.to_period(period[0].upper()))[["plan", "current"]].sum()
    is_within = runs.plan.equals(runs.current)
    assert runs.plan.sum() == 44 and is_within == (period == "quarter") == ("gone to another" not in repr(result))

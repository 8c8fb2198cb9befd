"""Each of the four facts is read, asked about, or said to be absent. None is assumed."""

import numpy as np
import pandas as pd
import pytest
from answering import days_waited, patients, refusal
from counted_clinic import counted_clinic, facts_read, is_whole
from support import ROOT

import slotwise
from slotwise import SlotwiseError

FAULTS = ROOT / "tests" / "faults"
TABLES = FAULTS / "tables"
NO_CHANGE = "No change is needed"


def plan(source, **options):
    return slotwise.plan(source, futures=20, **options)


def question_of(source, **options):
    with pytest.raises(SlotwiseError) as caught:
        facts_read(source, **options)
    return caught.value.questions[0]


def test_bands_without_a_unit_that_break_at_52_are_weeks():
    found = facts_read(TABLES / "bands_unread.csv")
    assert (found.waiting[-1], found.over_18_weeks) == (1252, 689)
    assert NO_CHANGE not in plan(TABLES / "bands_unread.csv").to_dict()["headline"]


def test_other_bands_without_a_unit_are_asked_about():
    clinic = counted_clinic().rename(columns={"over 18 weeks": "126+"})
    weeks, days, _, none = question_of(clinic).choices
    assert facts_read(clinic, **days.applied_to({})).over_18_weeks == clinic["126+"].iloc[-1]
    assert facts_read(clinic, **none.applied_to({})).over_18_weeks is None and weeks.label == "Yes, in weeks"


@pytest.mark.parametrize(
    ("name", "options", "seen", "waiting"),
    [
        ("split_measures.csv", {}, 4426, 1506),
        ("split_measures.csv", {"where": "Return line=New referrals"}, 4426, 1506),
        ("split_measures.csv", {"seen_column": "Completed, day case+Completed, clinic"}, 4426, 1506),
        ("two_seen_columns.xlsx", {}, 4407, 1605),
        ("two_seen_columns.xlsx", {"seen_column": "4+6"}, 4407, 1605),
        ("list_as_referrals.csv", {}, 4405, 1480),
    ],
)
def test_a_fact_may_be_a_sum_or_oddly_named(name, options, seen, waiting):
    found = facts_read(TABLES / name, **options)
    assert (sum(found.seen[-12:]), found.waiting[-1]) == (seen, waiting)
    assert found.are_net == (name == "list_as_referrals.csv")


def test_the_bands_are_those_of_the_lists_own_rows():
    assert facts_read(TABLES / "split_measures.csv").over_18_weeks == 602 + 150


@pytest.mark.parametrize(
    ("name", "referrals"), [("stacked_releases.csv", 10_868), ("lookup_date.csv", 6919), ("urgent_flag.csv", 1100)]
)
def test_the_referrals_are_counted_once(name, referrals):
    assert facts_read(TABLES / name).referrals == referrals


def test_a_revised_release_is_asked_about():
    table = pd.read_csv(TABLES / "stacked_releases.csv")
    table.loc[table.referrals_flag == "r", "referrals"] += 1
    assert question_of(table).setting == "repeats"
    assert [facts_read(table, repeats=one).referrals for one in ("once", "last")] == [10_868, 10_868 + 24]


@pytest.mark.parametrize(("name", "column"), [("diary_as_referrals.csv", "date"), ("staff.csv", "Start Date")])
def test_a_date_that_may_be_no_referrals_is_asked_about(name, column):
    question = question_of(TABLES / name, capacity=600)
    assert f"column '{column}' is not named as a date of referral" in question.question and not question.favoured
    assert "does not show when people were referred" in str(refusal(TABLES / name, **question.choices[1].settings))


def test_statuses_alone_give_the_list_but_confirm_no_target():
    found = plan(TABLES / "status_no_seen_date.csv", capacity=700).to_dict()
    assert found["backlog"] == 192 and "cannot be told without those already seen" in found["headline"]


def test_a_flag_for_urgent_makes_two_classes_of_one_list():
    referrals, _, classes = patients(TABLES / "urgent_flag.csv")
    assert classes.names == ("urgent", "routine") and referrals.by_label()["urgent"] == 222
    assert not referrals.activity.doubts


def test_estimates_are_rounded_with_a_note():
    table, found = pd.read_csv(TABLES / "estimated_counts.csv"), facts_read(TABLES / "estimated_counts.csv")
    assert found.referrals == table.iloc[:, 1].round().sum() and "were rounded" in found.notes


def test_months_still_to_come_are_left_out():
    assert plan(TABLES / "empty_future_months.csv").trajectory.month.astype(str).iloc[0].startswith("2025-07")


def test_a_total_among_the_bands_is_no_band():
    assert patients(TABLES / "history.csv", backlog=TABLES / "total_among_bands.csv")[1].counts.sum() == 1086


def test_spellings_of_one_status_are_one_question():
    with pytest.raises(SlotwiseError) as caught:
        facts_read(TABLES / "spellings.csv")
    (question,) = caught.value.questions
    assert facts_read(TABLES / "spellings.csv", **question.choices[0].applied_to({})).referrals == 700


def test_a_list_that_has_just_cleared_lacks_nobody():
    assert plan(FAULTS / "advice" / "seasonal_empty_list.csv.gz").to_dict()["backlog"] == 0


def test_a_quarterly_table_is_read_as_a_monthly_one_is():
    clinic = counted_clinic(months=36)
    sums = {"referrals": "sum", "seen": "sum", "waiting": "last"}
    quarters = clinic.groupby(pd.PeriodIndex(clinic.month, freq="Q").astype(str).rename("quarter")).agg(sums)
    assert is_whole(facts_read(quarters.reset_index()), quarters)


def test_colours_are_ranked(write):
    rows = [f"2025-01-0{day},{colour}" for day, colour in enumerate(["green", "green", "amber", "red"], 6)]
    assert patients(write("\n".join(["referral_date,priority", *rows])))[2].names == ("red", "amber", "green")


def test_removals_that_include_those_seen_are_told_by_the_accounts():
    clinic = counted_clinic()
    table = clinic.assign(removed=clinic.removed + clinic.seen)
    assert patients(table)[0].activity.removed[0].tolist() == clinic.removed.tolist()


def test_a_subset_of_those_seen_is_not_added_to_them():
    clinic = counted_clinic().drop(columns="removed")
    assert is_whole(facts_read(clinic.assign(**{"seen by telephone": clinic.seen // 16})), clinic)


def test_a_column_of_something_else_brings_no_question():
    clinic = counted_clinic()
    table = clinic[["month", "referrals"]].assign(GP=clinic.referrals * 2 // 3, staff=12, cost=clinic.seen * 90)
    assert facts_read(table).referrals == clinic.referrals.sum()


def test_a_fact_that_is_given_is_not_sought():
    table = counted_clinic()[["month", "referrals", "seen"]].rename(columns={"seen": "figure"})
    question = question_of(table)
    assert (question.setting, question.choices[-1].label) == ("seen_column", "None of these")
    assert facts_read(table, capacity=4000).seen is None


@pytest.mark.parametrize(
    ("columns", "options", "known", "says"),
    [
        (["seen", "waiting", "over 18 weeks"], {}, "read read read read", NO_CHANGE),
        (["seen", "waiting"], {}, "read read read absent", "cannot be told without the times waited"),
        (["seen", "waiting"], {"list_target": "5000"}, "read read read absent", NO_CHANGE),
        ([], {"capacity": 9000}, "read given absent absent", "cannot be told without the list"),
        ([], {"capacity": 9000, "backlog": 100}, "read given given absent", "cannot be told without the times waited"),
        ([], {"capacity": 9000, "backlog": 0}, "read given given derived", NO_CHANGE),
    ],
)
def test_no_change_is_never_advised_on_an_absent_fact(columns, options, known, says):
    clinic = counted_clinic().assign(waiting=lambda table: table.waiting - 1100, **{"over 18 weeks": 0})
    found = plan(clinic[["month", "referrals", *columns]], flex=0, **options).to_dict()
    assert " ".join(found["facts"].values()) == known
    assert says in found["headline"] or (says == NO_CHANGE and "needs no more slots" in found["headline"])


def test_sizing_says_what_it_rests_on():
    table = counted_clinic()[["month", "referrals"]]
    headline = slotwise.size(table, target="92%@18w", futures=20).to_dict()["headline"]
    assert headline.endswith("That holds only if nobody is waiting now.")


def test_the_four_facts_are_shown_in_four_lines(command):
    status, text = command("plan", TABLES / "split_measures.csv", "--futures", 20)
    assert status == 0 and (
        "Referrals  9,632, 2023-01-01 to 2024-12-31; read "
        "Seen       4,426 in the last 52 weeks; read from 'Completed, day case' + 'Completed, clinic' "
        "Waiting    1,506 at the start; read from 'Incomplete' "
        "Waits      read in 5 bands"
    ) in text  # fmt: skip


def test_a_band_written_as_over_17_to_18_weeks_has_day_126():
    backlog = patients(TABLES / "history.csv", backlog=FAULTS / "codes" / "week_bands.csv")[1]
    assert sum(days > 126 for days in days_waited(backlog, "2026-01-01")) == 140


NAMES = {
    "referrals": (["Referrals", "Additions", "New pathways"], ["Opened", "Inflow"], ["Line 1", "Alpha"]),
    "seen": (["Seen", "Treated", "Completed"], ["Closed", "Activity"], ["Line 2", "Beta"]),
    "waiting": (["Waiting", "Incomplete", "List size"], ["Open", "PTL"], ["Line 3", "Gamma"]),
}


def disguised(clinic, random):
    """A file in which each fact is left alone, renamed, split in two or hidden; with the facts that are hidden."""
    table, hidden = {"month": clinic.month}, set()
    for fact, by_plainness in NAMES.items():
        plain, hinted, unnamed = (str(random.choice(names)) for names in by_plainness)
        how, part = random.integers(7), random.binomial(clinic[fact], random.uniform(0.25, 0.45))
        if how < 4:
            table[[plain, plain, hinted, unnamed][how]] = clinic[fact]
        elif how == 4:
            table |= {f"{plain} east": part, f"{plain} west": clinic[fact] - part}
        elif how == 5:
            table |= {plain: clinic[fact] - part, unnamed: part}
        else:
            hidden.add(fact)
    table = pd.DataFrame(table | ({"removed": clinic.removed} if random.random() < 0.5 else {}))
    if random.random() < 0.4 and table.shape[1] > 2:
        return table.melt("month", var_name="measure", value_name="count"), hidden
    bands = [["over 18 weeks"], ["18+", "52+"], []][random.integers(3) if "waiting" not in hidden else 2]
    counts = (clinic["over 18 weeks"], clinic["over 18 weeks"] // 5)
    return table.assign(**dict(zip(bands, counts, strict=False))), hidden | (set() if bands else {"waits"})


def outcome(seed):
    random = np.random.default_rng(seed)
    clinic = counted_clinic(seed, months=int(random.integers(14, 40)), size=int(random.choice([120, 400, 3000])))
    table, hidden = disguised(clinic, random)
    try:
        found = facts_read(table)
    except SlotwiseError as error:
        assert error.questions or ("referrals" in hidden and "referr" in str(error)), (seed, error)
        return "asks" if error.questions else "names what it lacks"
    about = (seed, list(table), found)
    if "waiting" in hidden and "were not used" in found.notes:
        assert found.waiting is None, about  # with no list there are no accounts, so an unnamed part is only named
        return "names what it lacks"
    assert found.are_net == ("referrals" in hidden) and (found.are_net or found.referrals == clinic.referrals.sum()), (
        about
    )
    for fact in ("seen", "waiting"):
        assert getattr(found, fact) == (None if fact in hidden else clinic[fact].tolist()), about
    has_waits = "waits" not in hidden and "measure" not in table
    assert found.over_18_weeks == (clinic["over 18 weeks"].iloc[-1] if has_waits else None), about
    return "names what it lacks" if hidden - {"waits"} else "right"


def test_however_a_fact_is_hidden_renamed_or_split_it_is_right_asked_about_or_named_as_lacking():
    assert set(map(outcome, range(300))) == {"right", "asks", "names what it lacks"}


def test_accounts_that_are_far_off_are_asked_about_or_warned_of():
    clinic = counted_clinic()
    table = clinic[["month", "referrals", "waiting"]].assign(seen=clinic.seen // 5)
    assert "does not say what became of 8" in " ".join(plan(table).notes)
    question = question_of(table.assign(figure=clinic.seen // 4))
    assert "leave the list unexplained" in question.question and question.choices[0].label == "'seen' + 'figure'"


def _in_two(clinic, fact, first, second):
    part = np.random.default_rng(0).binomial(clinic[fact], 0.3)
    return {first: clinic[fact] - part, second: part}


def wordings():
    """Tables as other publishers word them: each with the columns besides the month and the referrals."""
    c = counted_clinic()
    seen, waiting, follow_ups = {"Seen": c.seen}, {"Waiting": c.waiting}, 2 * c.seen + c.removed
    return [
        _in_two(c, "seen", "Seen within 18 weeks", "Seen after 18 weeks") | waiting,
        _in_two(c, "seen", "Seen 0-18 weeks", "Seen over 18 weeks") | _in_two(c, "waiting", "0-18 weeks", "18+ weeks"),
        seen | {"Not seen": c.removed, "Not yet seen": c.waiting},
        {"Waiting list admissions": c.seen, "Waiting list removals": c.removed, "Waiting list size": c.waiting},
        {"Removals - admitted": c.seen, "Removals - other": c.removed, "Ready for care at census": c.waiting},
        {
            "Planned activity": 380,
            "Actual activity": c.seen,
            "Waiting (trajectory)": 1500,
            "Waiting (actual)": c.waiting,
        },
        {"First contacts": c.seen, "All contacts": c.seen + follow_ups} | waiting,
        {"Behandelt": c.seen, "Abgemeldet": c.removed, "Warteliste": c.waiting},
        seen | {"Removed": c.removed, "Waiting at start": c.waiting - c.referrals + c.seen + c.removed},
    ]


@pytest.mark.parametrize("columns", wordings(), ids=lambda columns: next(iter(columns)))
def test_other_wordings_need_no_question(columns):
    clinic = counted_clinic()
    assert is_whole(facts_read(clinic[["month", "referrals"]].assign(**columns)), clinic)


def test_a_name_that_misleads_is_asked_about_with_the_right_column_first():
    c = counted_clinic()
    for columns in (
        {"Activity": c.seen, "Backlog": c["over 18 weeks"], "PTL": c.waiting},
        {"Attendances": 3 * c.seen + c.removed, "of which first": c.seen, "Waiting": c.waiting},
    ):
        table = c[["month", "referrals"]].assign(**columns)
        assert is_whole(facts_read(table, **question_of(table).choices[0].settings), c)


def test_bands_that_add_up_to_those_seen_are_not_the_list():
    clinic = counted_clinic()
    table = clinic[["month", "referrals", "seen"]].assign(**_in_two(clinic, "seen", "0-18 weeks", "over 18 weeks"))
    assert facts_read(table).waiting is None


def test_headings_say_what_the_columns_under_them_count(write):
    clinic = counted_clinic()
    parts = _in_two(clinic, "seen", "a", "b") | _in_two(clinic, "waiting", "c", "d")
    rows = clinic[["month", "referrals"]].assign(**parts, removed=clinic.removed).to_csv(index=False, header=False)
    path = write(f",Referrals,Treated,,Waiting,,Removed\nMonth,All,Day case,Inpatient,Day case,Inpatient,All\n{rows}")
    assert is_whole(facts_read(path), clinic)


def test_neither_a_plan_nor_many_lists_are_said_to_meet_a_target_without_the_times_waited():
    table = counted_clinic().assign(waiting=lambda own: own.waiting - 1100)[["month", "referrals", "seen", "waiting"]]
    action = {"action": "Locum", "type": "slots", "amount": "5/week", "from": "2025-02-03"}
    headline = plan(table, actions=[action], list_target="92%@18w").to_dict()["headline"]
    assert "Whether it meets the target cannot be told without the times waited." in headline
    both = pd.concat([table.assign(site="A"), table.assign(site="B", seen=table.seen + 1)])
    assert plan(both, by="site").to_dict()["headline"].startswith("Whether any of 2 lists would miss the target cannot")


def test_bands_that_are_too_wide_confirm_no_target():
    table = counted_clinic().assign(waiting=lambda own: own.waiting - 1100)[["month", "referrals", "seen", "waiting"]]
    assert "cannot be told" in plan(table.assign(**{"over 52 weeks": 0}), flex=0).headline


@pytest.mark.parametrize("name", ["Referrals accepted", "From GPs"])
def test_a_part_of_the_referrals_is_not_offered_as_those_seen(name):
    clinic = counted_clinic()
    table = clinic[["month", "referrals"]].assign(**{name: clinic.referrals * 9 // 10}, waiting=900 + clinic.removed)
    assert facts_read(table, count_column="referrals").seen is None

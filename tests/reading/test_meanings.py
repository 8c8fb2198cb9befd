"""What a file's numbers mean is checked, and asked when it is in doubt. All files are synthetic."""

import pickle

import numpy as np
import pandas as pd
import pytest
from answering import after_asking, by_date, first_choices, pasted, patients, refusal

NEW = [31, 22, 28, 35, 24, 30, 27, 33]


def monthly(header, *rows_of_a_month, start="2024-09", counts=NEW):
    """Each pattern gives a row for each month, with {m} the month and {n} its count."""
    months = np.datetime64(start) + np.arange(len(counts)).astype("m8[M]")
    rows = [
        row.format(
            m=m,
            n=n,
        )
        for m, n in zip(months, counts, strict=True)
        for row in rows_of_a_month
    ]
    return "\n".join([header, *rows]) + "\n"


def counts_read(path, **options):
    asked, (referrals, _, _) = after_asking(path, **options)
    return asked, list(by_date(referrals).values())


@pytest.mark.parametrize(
    ("totals", "start", "new"),
    [
        ([31, 53, 81, 116, 140, 170, 197, 230], "2024-01", NEW),
        ([231, 253, 281, 316, 24, 54, 81, 114], "2024-09", [None, *NEW[1:]]),
        ([31, 53, 81, 35, 59, 89, 27, 60], "2024-01", NEW),
        ([331, 353, 381, 416, 440, 470, 497, 530], "2024-01", [None, *NEW[1:]]),
        ([31, 53, "", 116, 140, 170, 197, 230], "2024-01", [31, 22, None, None, 24, 30, 27, 33]),
    ],
)
def test_running_totals_are_asked_about_and_undone(write, totals, start, new):
    assert counts_read(write(monthly("month,referrals", "{m},{n}", counts=totals, start=start))) == (["counts"], new)


def test_each_sites_running_total_is_its_own(write):
    rows = ["2025-03,A,500", "2025-03,B,90", "2025-04,A,40", "2025-04,B,7", "2025-05,A,90", "2025-05,B,15"]
    assert counts_read(write("\n".join(["month,site,Referrals YTD", *rows]))) == (["counts"], [None, 47, 58])


def test_the_other_choice_keeps_the_counts(write):
    path = write(monthly("month,n", "{m},{n}", counts=[10, 20, 30, 40]))
    assert counts_read(path, **refusal(path).questions[0].choices[1].settings) == ([], [10, 20, 30, 40])


@pytest.mark.parametrize("counts", [list(range(100, 136)), [200] * 12, [5, 9, 14, 3, 2, 8, 6, 1], [0, 0, 1, 1, 2, 3]])
def test_growth_and_noise_are_no_running_totals(write, counts):
    assert counts_read(write(monthly("month,n", "{m},{n}", counts=counts))) == ([], counts)


@pytest.mark.parametrize(
    "content",
    [
        monthly("month,Patients waiting", "{m},{n}"),
        monthly("MonthEnding,NumberOnList,MedianWait", "{m},{n},12"),
        monthly("Snapshot date,count", "{m}-28,{n}"),
        monthly("ArchiveDate,Specialty,Total", "{m}-28,ENT,{n}"),
        monthly("month,time band,count", "{m},0-6 months,{n}", "{m},6+ months,4"),
        monthly("month,0-18 weeks,18+ weeks,Total", "{m},{n},5,99"),
        monthly("month,0-18 weeks,18+ weeks", "{m},{n},5"),
        monthly("month,measure,value", "{m},Incomplete pathways,{n}"),
        "Outpatient waiting list\n\n" + monthly("month,total", "{m},{n}"),
        "Site,waiting_2025_01,waiting_2025_02\nA,500,520\n",
        "Measure,Jan-25,Feb-25\nList size,500,520\n",
    ],
)
def test_the_sizes_of_a_list_are_not_referrals(write, content):
    assert "sizes of a waiting list" in str(refusal(write(content)))


def test_a_census_that_is_none_can_be_overruled(write):
    path = write("Waiting list report\n\n" + monthly("month,total", "{m},{n}"))
    assert "counts='new'" in str(refusal(path)) and counts_read(path, counts="new") == ([], NEW)


def test_stacked_lists_of_patients_are_not_counted_twice(write):
    rows = ["a,2025-01-06,2025-01-31", "b,2025-01-07,2025-01-31", "a,2025-01-06,2025-02-28", "c,2025-02-03,2025-02-28"]
    assert counts_read(write("\n".join(["id,referred,census date", *rows]))) == (["where"], [1, 1])
    assert "waiting list was counted" in str(refusal(write("id,census date\na,2025-01-31\n")))


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        (monthly("month,Additions to the waiting list,Removals,Waiting", "{m},{n},3,400"), []),
        (monthly("month,referrals,referrals YTD,total", "{m},{n},999,999"), []),
        (monthly("month,age group,count", "{m},0-17 years,{n}", "{m},65+ years,0"), []),
        (monthly("month,Referrals received,Referrals accepted", "{m},{n},2"), ["count_column"]),
        (monthly("month,site,activity", "{m},A,{n}") + "2024-09,B,0\n2024-10,B,0\n2024-11,B,0\n", ["count_column"]),
        (monthly("month,site code,activity", "{m},101,{n}") + "2024-09,102,0\n2024-10,103,0\n", ["count_column"]),
        (monthly("month,indicator,value", "{m},Attendances,7.5", "{m},Referrals,{n}"), []),
        (monthly("month,category,value", "{m},Waiting list,900", "{m},New referrals,{n}"), []),
        (monthly("month,what,value", "{m},Referrals (cumulative),900", "{m},Referrals,{n}"), ["where"]),
        (monthly("month,line,count", "{m},Did not attend,3", "{m},Referrals,{n}"), ["where"]),
        (monthly("month,line,count", "{m},New,{n}", "{m},of which urgent,3"), ["where"]),
        (monthly("month,source,count", "{m},GP referrals,{n}", "{m},Emergency department,0"), []),
        (monthly("month,UOM,VALUE", "{m},Percent,7.5", "{m},Number,{n}"), ["where"]),
        (
            monthly("Period,RTT Part Description,Total All", "{m},Incomplete Pathways,9", "{m},New RTT Periods,{n}"),
            [],
        ),
        (monthly("month,GEO,VALUE", "{m},Ontario,3", "{m},Canada,{n}"), ["where"]),
        (monthly("month,sex,VALUE", "{m},Females,x", "{m},Males,4", "{m},Both sexes,{n}"), ["where"]),
    ],
)
def test_the_referrals_are_told_from_other_numbers(write, content, asked):
    assert counts_read(write(content)) == (asked, NEW)


@pytest.mark.parametrize("row", ["{m},{n}%", "{m},about {n}", "{m},{n}.5"])
def test_a_row_per_month_is_not_silently_one_referral(write, row):
    assert "seems to count referrals" in str(refusal(write(monthly("month,rate per 1000", row))))


def test_only_columns_that_could_be_counts_are_offered(write):
    choices = refusal(write(monthly("month,,lowest", "{m},{n},-1.5"))).questions[0].choices
    assert [one.settings for one in choices] == [
        {"count_column": "2"},
        {"date_column": "none"},
        {"count_column": "none"},
    ]


def test_measures_in_sections_across_the_months(write):
    content = ",Jan-25,Feb-25\nWaiting list,,\nENT,500,520\nEye,300,310\nReferrals,,\nENT,30,20\nEye,1,2\n"
    assert counts_read(write(content)) == ([], [31, 22])


def test_a_nation_above_regions_above_hospitals_is_noticed(write):
    levels = ["{m},Whole,100", "{m},R1,55", "{m},R2,45", "{m},h1,20", "{m},h2,35", "{m},h3,15", "{m},h4,30"]
    assert counts_read(write(monthly("month,org,n", *levels))) == (["where"], [100] * 8)


def test_a_name_that_starts_like_a_total_is_not_dropped(write):
    error = refusal(write(monthly("month,clinic,n", "{m},All Saints,{n}", "{m},St Mary,{n}")))
    assert error.questions[0].choices[-1].settings == {"repeats": "add"}


def test_totals_over_two_dimensions_are_left_out(write):
    cells = ["A,F,1", "A,M,2", "A,Total,3", "B,F,4", "B,M,6", "B,Total,10", "Total,F,5", "Total,M,8", "Total,Total,13"]
    assert counts_read(write(monthly("month,site,sex,n", *(f"{{m}},{cell}" for cell in cells)))) == ([], [13] * 8)


@pytest.mark.parametrize("header", ["age", "days waited", "Clinic code", "GP practice no", "BMI", "weeks"])
def test_a_patients_own_numbers_are_not_counts(write, header):
    rows = [f"2025-01-{day},{40 + i}" for i, day in enumerate([13, 13, 13, 14, 15, 15, 16, 16, 16, 16])]
    assert counts_read(write("\n".join([f"date,{header}", *rows]))) == ([], [3, 1, 2, 4])


@pytest.mark.parametrize(("column", "order"), [("priority", ("3", "2", "1")), ("Priority Type", ("1", "2", "3"))])
def test_a_top_class_that_is_most_of_the_demand_is_doubted(write, column, order):
    rows = [f"2025-01-13,{code},{count}" for code, count in zip(order, (5, 10, 85), strict=True)]
    asked, (_, _, classes) = after_asking(write("\n".join([f"date,{column},n", *rows])))
    assert (asked, classes.names) == (["priorities"], order)


def test_a_bare_majority_in_the_top_class_gets_a_note(write):
    referrals, _, classes = patients(write("date,priority,n\n2025-01-13,P1,52\n2025-01-13,P2,48\n"))
    assert classes.names == ("P1", "P2") and "52% of the referrals" in referrals.notes[0]


def test_a_class_with_a_comma_can_be_chosen(write):
    path = write('date,priority\n2025-01-13,"Red, now"\n2025-01-13,Green\n2025-01-14,Green\n')
    _, (referrals, _, classes) = after_asking(path)
    assert referrals.priorities(classes).tolist() == [0, 1, 1]


def test_a_column_per_class_can_be_one_class(write):
    referrals, _, classes = patients(write("date,urgent,routine\n2025-01-13,2,5\n"), priority_column="none")
    assert (classes.names, referrals.counts.sum()) == (("all",), 7)


def test_rows_without_a_priority_need_not_be_lost(write):
    path = write("date,priority\n2025-01-13,urgent\n2025-01-13,\n2025-01-14,routine\n")
    keep, skip = refusal(path).questions[0].choices
    assert (counts_read(path, **keep.settings), counts_read(path, **skip.settings)) == (([], [2, 1]), ([], [1, 1]))


def test_skipping_is_not_offered_for_most_of_a_table(write):
    error = refusal(write("date,n\n2025-01-13,1.5\n2025-01-14,2.5\n2025-01-15,3\n"))
    assert not error.questions and "skip_bad_rows" not in str(error)


@pytest.mark.parametrize(
    ("last", "weekdays", "shuffled"), [("04-30", True, True), ("12-31", True, True), ("12-31", False, False)]
)
def test_days_swapped_by_a_spreadsheet_are_warned_of(write, last, weekdays, shuffled):
    days = pd.Series(pd.date_range("2025-01-01", f"2025-{last}", freq="B" if weekdays else "D"))
    days = days.sample(frac=1, random_state=1) if shuffled else days
    for form, warned in (("%Y-%m-%d", False), ("%Y-%d-%m", True)):
        cells = [day.strftime(form if day.day <= 12 else "%Y-%m-%d") for day in days]
        assert any("swapped" in note for note in patients(write("\n".join(["date", *cells])))[0].notes) == warned


DOUBTFUL = "date,triage,load\n01/02/2025,B,4\n01/02/2025,A,1\n03/02/2025,B,6\n03/02/2025,A,2\n04/02/2025,B,lots\n"


def test_every_open_question_is_asked_at_once(write):
    options = {"backlog": write("Joined,Checked,triage\n2025-01-20,2025-01-21,B\n", "list.csv")}
    error = pickle.loads(pickle.dumps(refusal(write(DOUBTFUL), **options)))
    asked = [question.setting for question in error.questions]
    assert asked == ["date_order", "count_column", "skip_bad_rows", "priorities", "backlog_option"]
    referrals, backlog, classes = patients(write(DOUBTFUL), **first_choices(error, options))
    assert (by_date(referrals), by_date(backlog)) == ({"2025-02-01": 5, "2025-02-03": 8}, {"2025-01-20": 1})
    assert classes.names == ("A", "B")


def test_the_whole_command_is_printed(command, write):
    status, text = command("solve", write(DOUBTFUL, "my file.csv"), "--capacity", 20, "--name", "Eye & ENT")
    assert status == 2 and "There are 4 questions" in text and "Month first: --date-order mdy" in text
    status, text = command(*pasted(text))
    assert status == 0 and "Referrals  13," in text


def test_the_printed_command_keeps_the_configs_filter(command, write):
    rows = [f"{{m}},{site},{measure},{{n}}" for site in "AB" for measure in ("Referrals", "Did not attend")]
    config = write("capacity: 300\nwhere: {site: A}\n", "clinic.yaml")
    text = command("solve", write(monthly("month,site,measure,value", *rows)), "--config", config)[1]
    assert f"Referrals  {sum(NEW)}," in command(*pasted(text))[1]


def test_a_fault_behind_a_question_is_told_too(write):
    text = str(refusal(write("date,n\n01/02/2025,1.5\n03/02/2025,2.5\n")))
    assert "date_order='dmy'" in text and "With the first choice, this would remain" in text


@pytest.mark.parametrize(
    ("content", "totals"),
    [
        ("date,n\n2025-01-13,1.200\n2025-01-14,3\n", [1203]),
        ("month,n\n2025-01,5\n2025-01,6\n", [11, 5]),
        ("date,priority\n" + "".join(f"2025-01-13,class {letter}\n" for letter in "abcdefghijklmnopqrstuvwxyz"), [26]),
        ("month,priority,GP referrals,Other referrals\n2025-01,urgent,1,2\n2025-01,routine,10,20\n", [11, 22, 33]),
        ("opened,checked\n2025-01-13,2025-01-20\n", [1, 1]),
        ("date,priority,urgency\n2025-01-13,P1,urgent\n", [1, 1]),
        (",A,,B,\nDate,Tri_1,Tri_2,Tri_1,Tri_2\n2025-01-13,1,2,3,4\n", [3, 7]),
        ("month,site,n\n2025-01,A,1\n2025-01,B,2\n2025-01,Total,4\n", [4, 1, 2, 7]),
    ],
)
def test_each_choice_gets_the_count_that_it_promises(write, content, totals):
    choices = refusal(write(content)).questions[0].choices[: len(totals)]
    assert [patients(write(content), **one.settings)[0].counts.sum() for one in choices] == totals


def test_a_list_without_the_referrals_classes_can_share_one(write):
    path, backlog = write("date,urgent,routine\n2025-01-13,2,5\n"), write("date\n2025-01-06\n", "list.csv")
    asked, (referrals, waiting, _) = after_asking(path, backlog=backlog)
    assert (asked, referrals.by_label(), waiting.by_label()) == (["priority_column"], {"all": 7}, {"all": 1})
    assert not refusal(path, backlog=backlog, priorities="urgent,routine").questions

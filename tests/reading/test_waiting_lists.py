"""Synthetic waiting lists, as a backlog."""

import math

import pytest
from answering import NO_REFERRALS, after_asking, days_waited, patients, refusal

from slotwise import solve
from slotwise.reading.values.bands import lay_out, read_bands

START = "2026-01-01"
# Two people in each of 0-4 weeks, 4-8 weeks and 8 weeks or more, a quarter and three quarters of the way through.
WAITS = [6, 20, 34, 48, 62, 76]


@pytest.fixture
def waits(write):
    def waits(content, start=START, referrals=NO_REFERRALS, asked=(), **options):
        found, (_, backlog, _) = after_asking(write(referrals), backlog=write(content, "list.csv"), **options)
        assert found == list(asked)
        return days_waited(backlog, start)

    return waits


@pytest.mark.parametrize(
    ("labels", "edges"),
    [
        ("0-3 Months|3-6 Months|12 Months +|6-12 Months", [0, 91, 183, 365]),
        ("0-18 weeks|19-35 weeks|36-52 weeks|over 52 weeks", [0, 126, 245, 364]),
        ("0-17 wks|18-25 wks|26+ wks", [0, 126, 182]),
        ("0 to 18 weeks|19 to 52 weeks|53 weeks or more", [0, 126, 364]),
        ("Gt 00 To 01 Weeks SUM 1|Gt 01 To 02 Weeks SUM 1|Gt 02 Weeks SUM 1", [0, 7, 14]),
        ("LessThan4WeekWait|X4To8WeekWait|Over8WeekWait", [0, 28, 56]),
        ("wait_0_30_days|wait_31_90_days|wait_over_90_days", [0, 30, 90]),
        ("<6 months|6 months to <1 year|1–2 years|≥2 years", [0, 183, 365, 731]),
        ("0 4 Weeks|4 8 Weeks|8 Weeks +", [0, 28, 56]),
        ("Under 1 month|1 month|2 months|3 months or more", [0, 30, 61, 91]),
        ("4 weeks or less|>4-8|8 plus", [0, 28, 56]),
        ("bis 4 Wochen|4 bis 8 Wochen|über 8 Wochen", [0, 28, 56]),
        ("moins de 3 mois|3 à 6 mois|plus de 6 mois", [0, 91, 183]),
    ],
)
def test_the_edges_of_bands(labels, edges):
    assert lay_out(read_bands(labels.split("|"))).edges.tolist() == [*edges, math.inf]


@pytest.mark.parametrize("labels", ["0-17 years|18-64 years|65+ years", "0-4|5-9", "2 week wait", "8-4 weeks"])
def test_what_is_no_band_of_time_waited(labels):
    assert not any(read_bands(labels.split("|")))


@pytest.mark.parametrize(
    "content",
    [
        "band,count\n0-4 weeks,2\n4-8 weeks,2\n8+ weeks,2\nTotal,6\nSource: the clinic,\n",
        "Weeks waiting,Patients\n8+,2\n4-8,2\n0-4,2\n",
        "site,time band,n\nA,0-4 weeks,1\nB,0-4 weeks,1\nA,4-8 weeks,2\nB,over 8 weeks,2\n",
        "Specialty,0-4 weeks,4-8 weeks,8+ weeks,Total\nENT,1,2,0,3\nEye,1,0,2,3\nTotal,2,2,2,6\n",
        "Patients by weeks waited\nSpecialty,0-4,4-8,8 plus,Total 8 plus weeks,% within 4 weeks\nENT,2,2,2,2,33.3\n",
        "Specialty,NumberWaiting,NumberWaitingOver4Weeks,NumberWaitingOver8Weeks\nENT,6,4,2\n",
        "Specialty,Total waiting,Within 4 weeks,Within 8 weeks\nENT,6,2,4\n",
        "census date,band,n\n2025-12-01,0-4 weeks,50\n"
        + "".join(f"2026-01-01,{band} weeks,2\n" for band in ("0-4", "4-8", "8+")),
    ],
)
def test_bands_in_rows_or_columns(waits, content):
    assert waits(content) == WAITS


@pytest.mark.parametrize(
    "content",
    [
        "month,referrals,waiting,0-4 weeks,4-8 weeks,8+ weeks\n2025-11-01,9,30,10,10,10\n2025-12-01,9,6,2,2,2\n",
        "band,Nov-25,Dec-25,Jan-26\n0-4 weeks,9,2,\n4-8 weeks,9,2,\n8+ weeks,9,2,\n",
        "Year,Month,0-4 weeks,4-8 weeks,8+ weeks\n2025,Dec,2,2,2\n2025,Nov,7,7,7\n",
        "Quarter,0-4 weeks,4-8 weeks,8+ weeks\n2025Q3,7,7,7\n2025Q4,2,2,2\n",
    ],
)
def test_the_latest_periods_list_is_that_of_its_last_day(waits, content):
    assert waits(content, "2025-12-31") == WAITS


def test_a_table_of_pathways_by_part_and_specialty(waits):
    bands = "Gt 00 To 04 Weeks SUM 1,Gt 04 To 08 Weeks SUM 1,Gt 08 Weeks SUM 1"
    rows = [
        f"Period,RTT Part Type,RTT Part Description,Treatment Function Name,{bands},Total,Total All",
        "RTT-December-2025,Part_1A,Completed Pathways For Admitted Patients,ENT,1,1,1,3,3",
        "RTT-December-2025,Part_2,Incomplete Pathways,ENT,2,2,2,,6",
        "RTT-December-2025,Part_2,Incomplete Pathways,Total,2,2,2,,6",
    ]
    # "Gt 04 To 08" starts on day 29, and not on day 28.
    assert waits("\n".join(rows), "2025-12-31", asked=["backlog_option"]) == [days + 1 for days in WAITS]


def test_dates_that_may_mean_leaving_are_pointed_out(write, waits):
    content = "referred,Erledigt\n2025-12-30,2025-12-31\n2025-12-31,\n"
    notes = patients(write(NO_REFERRALS), backlog=write(content, "list.csv"))[1].notes
    assert "removed_column=Erledigt" in notes[0]
    assert waits(content, backlog_option="removed_column=Erledigt") == [1]


def test_one_table_gives_the_referrals_and_the_list(waits):
    content = "month,in,queue,stock\n2025-11,30,3,5\n2025-12,20,2,1\n"
    assert waits(content, referrals=content, count_column="in") == [1, 1]
    assert waits(content, referrals=content, count_column="in", waiting_column="stock") == [1]


def test_an_earlier_census_can_be_chosen(waits):
    content = "As at,Waiting\n2025-11-30,3\n2025-12-31,2\n"
    assert (waits(content), waits(content, backlog_option="where=As at=2025-11-30")) == ([1, 1], [32] * 3)


def test_monthly_counts_may_be_censuses_or_cohorts(waits):
    content = "month,total\n2025-10,1\n2025-11,1\n2025-12,2\n"
    assert waits(content, asked=["backlog_option"]) == [1, 1]
    assert (
        waits(content, backlog_option="counts=new")
        == waits(content.replace("month", "month referred"))
        == [31, 31, 61, 92]
    )


def test_daily_counts_of_those_waiting_are_asked_about(waits):
    assert waits("date,waiting\n2025-12-29,1\n2025-12-30,1\n2025-12-31,2\n", asked=["backlog_option"]) == [1, 1]


def test_bands_by_class(write):
    for content in (
        "band,urgent,routine\n0-2 weeks,1,0\n2-4 weeks,0,3\n",
        "priority,0-2 weeks,2-4 weeks\nurgent,1,0\nroutine,0,3\n",
    ):
        assert patients(write(NO_REFERRALS), backlog=write(content, "list.csv"))[1].by_label() == {
            "urgent": 1,
            "routine": 3,
        }


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("id,days waiting\na,10\nb,3\nc,\n", [0, 3, 10]),
        ("id,weeks waited,snapshot\na,2,2025-12-31\n", [18]),
        ("weeks waiting,patients\n0,2\n3,1\n", [3, 3, 24]),
        ("weeks,patients\n0,1\n1,0\n2+,1\n", [3, 17]),
        ("Waiting list as at 30 December 2025\n\nband,n\n0-1 weeks,1\n", [5]),
        ("Position at the end of November 2025\n\nsite,waiting\nA,1\n", [32]),
        ("Appointment request date\n2025-12-30\n", [2]),
        ("Referral date,Referral removal date\n2025-12-30,\n2025-12-29,2025-12-30\n", [2]),
        ("id,wait band\na,0-4 weeks\nb,4+ weeks\nc,0-4 weeks\n", [7, 21, 42]),
        ("band,n\n0-2 weeks,1\n2-4 weeks,1\nUnknown,1\n", [0, 6, 20]),
        ("id,referral date,weeks waiting\na,2025-12-30,40\n", [2]),
        ("id,referred,census\na,2025-11-03,2025-11-30\nb,2025-11-04,2025-11-30\nb,2025-11-04,2025-12-31\n", [58]),
        ("id,referred,extract date\na,2025-12-30,2025-12-30\nb,2025-12-31,2025-12-31\n", [1, 2]),
    ],
)
def test_other_ways_to_give_the_wait(waits, content, expected):
    assert waits(content) == expected


def test_only_those_waiting_at_the_start_are_the_backlog(waits):
    rows = ["13/12/2025,,", "14/12/2025,20/12/2025,", "15/12/2025,,16/12/2025", "16/12/2025,02/01/2026,"]
    content = "\n".join(["referred,date seen,date removed", *rows, "17/12/2025,,31/12/9999", "05/01/2026,,"])
    assert waits(content) == [15, 16, 19]
    assert waits(content, "2026-01-06", backlog_option=["seen-column=none"]) == [1, 20, 21, 23, 24]


@pytest.mark.parametrize("cells", [("Status", "Waiting", "Removed - died", "Booked"), ("Removed", "", "Y", "N")])
def test_a_status_may_say_who_has_left(waits, cells):
    rows = [
        f"{day},{cell}" for day, cell in zip(["referred", "2025-12-31", "2025-12-30", "2025-12-29"], cells, strict=True)
    ]
    assert waits("\n".join(rows)) == [1, 3]


def test_the_list_has_its_own_filter_and_columns(waits):
    referrals = "date,specialty,site\n2026-01-05,ENT,A\n"
    content = (
        "In,Out,service,site\n2025-12-31,2025-01-01,ENT,A\n2025-12-30,2025-01-01,Eye,A\n2025-12-29,2025-01-01,ENT,B\n"
    )
    shared = {"referrals": referrals, "where": ["specialty=ENT", "site=A"], "date_column": "date"}
    assert waits(content, asked=["backlog_option"] * 2, **shared) == [1]
    assert waits(content, backlog_option={"date_column": "In", "where": "service=Eye"}, **shared) == [2]
    assert waits(content, backlog_option=["date_column=In", "where=none"], **shared) == [1, 2, 3]


def test_a_suppressed_band_is_asked_about(waits):
    assert waits("site,0-4 weeks,4-8 weeks\nA,<5,2\nB,2,0\n", asked=["backlog_option"]) == WAITS[:4]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("wait band,n\n0-4,1\n4-8,1\n", {}, "have no unit"),
        ("band,n\n0-4 weeks,1\n4-8 weeks,1\nages,1\n", {}, "row 4: 'ages' is not a band"),
        ("Waiting,Waiting over 4 weeks\n2,5\n", {}, "more people than a wider one"),
        ("referred,seen\n2025-12-30,2025-12-01\n", {}, "row 2: '2025-12-01' in 'seen' is before the referral"),
        ("priority,n\nurgent,3000000\nroutine,3000000\n", {}, "6,000,000 people, which is over the limit"),
        ("date\n2025-12-30\n", {"backlog_option": "flex=1"}, "'flex' is not an option for a file"),
        ("date\n2025-12-30\n", {"backlog_option": "where=ENT"}, "where=COLUMN=VALUE"),
        ("date\n2025-12-30\n", {"backlog_option": "date_order=ymd"}, "date_order: Input should be"),
        ("date\n2025-12-30\n", {"backlog_option": "date_column=x"}, "backlog_option='date_column=NAME'"),
    ],
)
def test_a_bad_list_says_why(write, content, options, cause):
    assert cause in str(refusal(write(NO_REFERRALS), backlog=write(content, "list.csv"), **options))


def test_the_limit_is_on_the_sum_of_bare_counts(write):
    assert "over the limit of 5,000,000" in str(refusal(write(NO_REFERRALS), backlog="3000000,3000000"))


def test_undated_bands_wait_their_working_days_too(write):
    backlog = write("band,n\n0-2 weeks,0\n2-4 weeks,1\n", "list.csv")
    result = solve(write(NO_REFERRALS), backlog=backlog, capacity=5, start="2026-01-05", end="2026-01-09")
    assert result.appointments[["wait_days", "wait_working_days"]].to_numpy().tolist() == [[20, 14]]

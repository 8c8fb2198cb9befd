"""Synthetic tables in the shapes that health services and statistical offices publish."""

import datetime as dt

import pytest
from answering import after_asking, by_date, patients, refusal

from slotwise.reading.values.dates import read_date

MONTHS = {"2025-01-01": 30, "2025-02-01": 20, "2025-03-01": 25}
WEEKS = {"2024-12-30": 30, "2025-01-06": 20, "2025-01-13": 25}


def lines(*rows):
    return "\n".join(rows) + "\n"


def series(header, labels, counts=(30, 20, 25), separator=","):
    return lines(header, *(f"{label}{separator}{count}" for label, count in zip(labels, counts, strict=True)))


@pytest.mark.parametrize(
    ("unit", "first", "labels"),
    [
        ("month", "2025-03-01", "Mar-25|25-Mar|Mar '25|2025M03|2025-M03|2025 MAR|03.2025|2025.03|3/2025|2025年3月"),
        ("month", "2025-03-01", "März 2025|Mrz 25|mars-25|marzo de 2025|mrt. 2025|março/2025|RTT-March-2025"),
        ("month", "2025-03-01", "Mar 2025*|Mar 2025 [p]|Mar-25 (r)|2025-03p|Mar 2025¹|March 2025 (provisional)"),
        ("month", "2025-03-01", "Mar 2025 [note 3] [r]|Month ending 31 March 2025|2025-03-01/2025-03-31"),
        ("month", "2025-08-01", "août 2025|aout-25|ago-25|Aug. 2025|2025/Ago|augustus 2025"),
        ("quarter", "2025-04-01", "2025Q2|2025-Q2|Q2 2025|Q2-25|2Q25|2025 T2|2e trimestre 2025|2. Quartal 2025"),
        ("quarter", "2025-04-01", "Apr-Jun 2025|April to June 2025|Apr 2025 – Jun 2025|June quarter 2025|2025年第2季"),
        ("quarter", "2025-04-01", "Quarter ending 30 June 2025|QE Jun-25|1 Apr 2025 - 30 Jun 2025|Quarter 2, 2025"),
        ("quarter", "2024-12-01", "Dec-Feb 2025"),
        ("week", "2025-01-27", "2025-W05|2025W5|Week 5 2025|KW 05/2025|2025 week 5|w/c 27/01/2025|2025-W05-1"),
        ("week", "2025-01-27", "Week ending 2 Feb 2025|27 Jan - 2 Feb 2025|27-31 January 2025|2025-01-27/2025-02-02"),
        ("week", "2025-01-27", "27/01/2025 to 02/02/2025"),
        ("day", "2025-05-01", "1er mai 2025|1. Mai 2025|1 de mayo de 2025|Donnerstag, 1. Mai 2025|1st of May 2025"),
        ("day", "2025-05-01", "as at 1 May 2025|2025-05-01*"),
    ],
)
def test_period_labels(unit, first, labels):
    found = {label: (reading := read_date(label)) and (reading.unit, reading.dmy) for label in labels.split("|")}
    assert found == dict.fromkeys(found, (unit, dt.date.fromisoformat(first)))


@pytest.mark.parametrize(
    "label", ["T125", "Site 12", "0-18 weeks", "Q5 2025", "2025-W60", "Jan-Jun 2025", "jui 2025", "OUT4471", "12-15"]
)
def test_what_is_no_period(label):
    assert read_date(label) is None


@pytest.mark.parametrize(
    "content",
    [
        series("Year,Month,Referrals", ["2025,1", "2025,2", "2025,3"]),
        series("Jahr;Monat;Anzahl", ["2025;Januar", "2025;Februar", "2025;März"], separator=";"),
        series("年,月,件数", ["2025年,1月", "2025年,2月", "2025年,3月"]),
        series("Year,Period Name,Referrals", ["2024-25,JANUARY", "2024-25,FEBRUARY", "2024-25,MARCH"]).replace(
            "2024-25", "2025"
        ),
        series("Year,Month,Referrals", ["2025,Jan", ",Feb", ",Mar"]),
        "Referrals received, 2025\n\n" + series("Month,Referrals", ["Jan", "Feb", "Mar"]),
        series("Month,Referrals [note 1]", ["25-Jan", "25-Feb", "25-Mar"], ["30*", "20 [p]", "25²"]),
        series("Month,Referrals", ["Jan-25", "2025-02-01", "Mar-25"]),
        series("Period,GP referrals received", ["2025-01-31", "2025-02-28", "2025-03-31"]),
        series("_id,Month,HB,NumberOfReferrals", ["1,202501,S08", "2,202502,S08", "3,202503,S08"]),
        series("LAST UPDATE,TIME_PERIOD,OBS_VALUE", [f"15/06/25 11:00:00,2025-0{m}" for m in "123"]),
        series("Report date,Year,Month,Referrals", [f"2025-06-15,2025,{m}" for m in "123"]),
        series("MonthEnding,Additions", ["20250131", "20250228", "20250331"]),
        series('"REF_DATE","GEO","UOM","DECIMALS","VALUE"', [f"2025-0{m},Ontario,Number,0" for m in "123"]),
        series("freq,geo,TIME_PERIOD,OBS_VALUE", [f"M,BE,2025-0{m}" for m in "123"]),
        series("Period,Referrals", ["2025", "2025 Q1", "2025 JAN", "2025 FEB", "2025 MAR"], [75, 75, 30, 20, 25]),
        series("month,referrals", ["2025-01", "2025-02", "2025-03"]) + "Notes:,\n1,Counts are of all referrals\n",
        lines("freq,unit,geo\\TIME_PERIOD\t2025-01 \t2025-02 \t2025-03 ", "M,NR,BE\t30 \t20 e\t25 p"),
        lines(
            "Clinic,Jan-25,Feb-25,Mar-25,Q1 2025,Total",
            "ENT,10,5,5,20,20",
            "Eye,20,15,20,55,55",
            "Total,30,20,25,75,75",
        ),
        lines("Referrals by month,,,", "Period:,Jan 2025,to,Mar 2025", ",,,", ",Jan-25,Feb-25,Mar-25", "ENT,30,20,25"),
        lines("Year,Jan,Feb,Mar,Apr,Total", "2025,30,20,25,,75"),
        lines("Year," + ",".join(map(str, range(1, 13))), "2025,30,20,25" + "," * 9),
        lines("Month,2024,2025", "Jan,,30", "Feb,,20", "Mar,,25"),
        lines("Clinic,2025,,,2026", ",Jan,Feb,Mar,Jan", "ENT,30,20,25,", "Source: the clinic,,,,"),
        lines(",Jan-25,,Feb-25,,Mar-25,", "Site,Urgent,Routine,Urgent,Routine,Urgent,Routine", "A,3,27,2,18,5,20"),
        lines(
            '"Table: 13-10-0001-01"',
            "Geography,Canada,,",
            "Referrals,January 2025,February 2025,March 2025",
            ",Number,,",
            "ENT,30,20r,25p",
            "Symbol legend:",
            "p,preliminary",
        ),
        lines("Site,referrals_2025_01,referrals_2025_02,referrals_2025_03", "A,30,20,25"),
        lines("Site,Jan 2025 referrals,Feb 2025 referrals,Mar 2025 referrals", "A,30,20,25"),
        lines("Site,X2025.01,X2025.02,X2025.03", "A,30,20,25"),
        lines("month,n,note", "2025-01,30,waiting room closed", "2025-02,20,", "2025-03,25,referrals diverted"),
        series("month,service,n", [f"2025-0{m},Waiting list initiative" for m in "123"]),
        lines("Site,45658,45689,45717", "A,30,20,25"),
        lines("2025-01,2025-02,2025-03", "30,20,25"),
        lines(
            "Site,Priority,Jan-25,Feb-25,Mar-25",
            "A,Urgent,1,2,3",
            ",Routine,9,8,7",
            "B,Urgent,5,5,5",
            ",Routine,15,5,10",
        ),
        lines(
            "month,site,referrals",
            *(
                f"2025-0{m},{site}"
                for m, n in ((1, 30), (2, 20), (3, 25))
                for site in (f"A,{n - 9}", "B,9", f"All sites,{n}")
            ),
        ),
    ],
)
def test_months_are_read_without_a_question(write, content):
    referrals = patients(write(content))[0]
    assert (by_date(referrals), referrals.interval) == (MONTHS, "month")


@pytest.mark.parametrize(
    "content",
    [
        series("Year,Week,Referrals", ["2025,1", "2025,2", "2025,3"]),
        series("iso_year,iso_week,month,n", ["2025,W01,12", "2025,W02,1", "2025,W03,1"]),
        series("yearweek,count", ["202501", "202502", "202503"]),
        series("Week,count", ["2025-01", "2025-02", "2025-03"]),
        series("Calendar week,count", ["2024-12-30", "2025-01-06", "2025-01-13"]),
        series("W/E,count", ["05/01/2025", "12/01/2025", "19/01/2025"]),
        lines("Site,w/c 30 Dec 2024,w/c 6 Jan 2025,w/c 13 Jan 2025", "A,30,20,25"),
        lines("Year,Week 1,Week 2,Week 3", "2025,30,20,25"),
    ],
)
def test_weeks_are_read_without_a_question(write, content):
    referrals = patients(write(content))[0]
    assert (by_date(referrals), referrals.interval) == (WEEKS, "week")


def test_a_year_a_month_and_a_day_make_a_date(write):
    content = "id,year,month,day\na,2025,1,31\nb,2025,1,31\nc,2025,2,3\nd,2025,2,30\n"
    assert "row 5: '2025 2 30' is not a date" in str(refusal(write(content)))
    assert by_date(patients(write(content), skip_bad_rows=True)[0]) == {"2025-01-31": 2, "2025-02-03": 1}


def test_the_parts_of_a_date_can_still_be_filtered(write):
    path = write(series("Year,Month,n", ["2024,Dec", "2025,Jan", "2025,Feb"]))
    assert by_date(patients(path, where="year=2025", date_column="Month")[0]) == {"2025-01-01": 20, "2025-02-01": 25}


@pytest.mark.parametrize(
    ("header", "labels", "asked"),
    [
        ("Quarter", ["2024-Q4", "2025-Q1", "2025-Q2"], []),
        ("QuarterEnding", ["20241231", "20250331", "20250630"], []),
        ("Period", ["Dec-24", "Mar-25", "Jun-25"], []),
        ("REF_DATE", ["2024-10", "2025-01", "2025-04"], []),
        ("date", ["2024-10-01", "2025-01-01", "2025-04-01"], []),
        ("Year,Quarter", ["2024,4", "2025,1", "2025,2"], []),
        ("Year,Quarter", ["2024,Oct-Dec", "2025,Jan-Mar", "2025,Apr-Jun"], []),
        ("Quarter", ["Q3 2024/25", "Q4 2024/25", "Q1 2025/26"], ["year_start"]),
        ("Quarter", ["FY25 Q3", "FY25 Q4", "FY26 Q1"], ["year_start"]),
        ("Year,Quarter", ["2024-25,Q3", "2024-25,Q4", "2025-26,Q1"], ["year_start"]),
        ("Year,Quarter", ["2024-25,Oct-Dec", "2024-25,Jan-Mar", "2025-26,Apr-Jun"], ["year_start"]),
    ],
)
def test_quarters_are_split_into_their_months(write, header, labels, asked):
    settings, (referrals, _, _) = after_asking(write(series(f"{header},Referrals", labels, [90, 31, 60])))
    months = by_date(referrals)
    assert (settings, min(months), max(months)) == (asked, "2024-10-01", "2025-06-01")
    assert list(months.values()) == [30, 30, 30, 10, 10, 11, 20, 20, 20]


def test_a_financial_year_may_start_in_july(write):
    path = write(series("Quarter,n", ["2024–25 Q1", "2024–25 Q2", "2024–25 Q3"]))
    assert min(by_date(patients(path, year_start="July")[0])) == "2024-07-01"


@pytest.mark.parametrize(
    ("header", "labels", "asked"),
    [
        ("Year,Month", ["2024-25,FEBRUARY", "2024-25,MARCH", "2025-26,APRIL"], []),
        ("Financial year,Month", ["2025,2", "2025,3", "2026,4"], []),
        ("Year,Month", ["2024/25,Feb", "2025/26,Apr", "2024/25,Mar"], ["year_start"]),
        ("Year,Period Name", ["2024-25,FEBRUARY", "2025-26,APRIL", "2024-25,MARCH"], ["year_start"]),
        ("Period", ["2024/25 M11", "2024/25 M12", "2025/26 M01"], ["year_start"]),
        ("Period", ["Feb 2024/25", "Mar 2024/25", "Apr 2025/26"], ["year_start"]),
        ("FY,Period", ["2024/25,11", "2024/25,12", "2025/26,1"], ["year_start"]),
    ],
)
def test_the_months_of_financial_years(write, header, labels, asked):
    settings, (referrals, _, _) = after_asking(write(series(f"{header},Referrals", labels)))
    assert (settings, list(by_date(referrals))) == (asked, ["2025-02-01", "2025-03-01", "2025-04-01"])


def test_a_fortnight_is_split_into_its_weeks(write):
    path = write(series("Week,n", ["2025-01-06", "2025-01-20", "2025-02-03", "2025-02-17"], [20, 10, 8, 30]))
    assert list(by_date(patients(path)[0]).values()) == [10, 10, 5, 5, 4, 4, 15, 15]


def test_months_dated_by_their_last_working_day(write):
    path = write(series("date,n", ["2025-04-30", "2025-05-30", "2025-06-30", "2025-07-31"], [9, 7, 8, 6]))
    assert by_date(patients(path)[0]) == {"2025-04-01": 9, "2025-05-01": 7, "2025-06-01": 8, "2025-07-01": 6}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (series("Year,Referrals", ["2021", "2022", "2023"]), "too coarse"),
        (series("Period,Referrals", ["2009-10", "2010-11", "2011-12"]), "too coarse"),
        (series("date,Referrals", ["2021-03-31", "2022-03-31", "2023-03-31"]), "too coarse"),
        (lines("Hospital,2021–22,2022–23,2023–24", "A,30,20,25"), "too coarse"),
        (series("Month,Referrals", ["Jan", "Feb", "Mar"]), "have no year"),
        (series("Period,n", ["H1 2024", "H2 2024", "H1 2025"]), "'H1 2024' is not a date"),
        (series("month,Referrals (rolling year)", MONTHS), "each period's own count"),
        (lines("Site,Jan-25,Feb-25", "A,5,6", "", "Site,Mar-25,Apr-25", "A,7,8"), "row 4 starts another table"),
        (series("date,n", ["13-Jan", "14-Jan", "15-Jan"]), "have no year"),
        (series("Period,n", ["Jan-Mar 2025", "Feb-Apr 2025", "Mar-May 2025"]), "overlap"),
        (series("Year,Week,n", ["2024/25,1", "2024/25,2", "2024/25,3"]), "weeks of a financial year"),
        (series("Year,Period,n", ["2025,1", "2025,2", "2025,3"]), "months or quarters"),
        (series("date,n", ["2025-01-14", "2025-01-15", "Jan 2025"]), "not a single day"),
        (series("month,unit,value", [f"2025-0{m},Thousands" for m in "123"]), "whole numbers of people"),
        (lines("month,n", *(f"2026-{m:02}-{y},9" for y in (24, 25) for m in range(1, 13))), "read Jan-24 as a day"),
    ],
)
def test_what_cannot_be_dated_says_why(write, content, cause):
    assert cause in str(refusal(write(content)))


@pytest.mark.parametrize(
    ("counts", "read"),
    [
        (["3", "-", "5"], [3, 0, 5]),
        (["300", "-", "500"], [300, None, 500]),
        (["0", "-", "5"], [0, None, 5]),
        (["n.p.", ": c", "5"], [None, None, 5]),
        (["..", "x", "1 200E"], [None, None, 1200]),
    ],
)
def test_signs_for_none_and_for_unknown(write, counts, read):
    assert list(by_date(patients(write(series("month,n", MONTHS, counts)))[0]).values()) == read

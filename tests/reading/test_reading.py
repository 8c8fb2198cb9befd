"""Files as people save them. All are of our own making."""

import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotwise import SlotwiseError, solve
from slotwise.reading.closures import read_closures
from slotwise.reading.formats import workbook
from slotwise.reading.referrals import read_referrals
from slotwise.reading.tables.options import ReadOptions
from slotwise.reading.values.date_columns import read_dates
from slotwise.reading.values.priorities import rank_classes

COUNTS = "date,priority,count\n2027-01-04,urgent,1200\n2027-01-15,routine,3\n2027-02-25,routine,4\n"
EXPECTED = [("2027-01-04", "urgent", 1200), ("2027-01-15", "routine", 3), ("2027-02-25", "routine", 4)]


def read(source, **options):
    return read_referrals(source, ReadOptions(**options))


def entries(found):
    return list(zip(found.dates.astype(str), found.labels, found.counts, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        COUNTS.encode("utf-8-sig"),
        COUNTS.replace(",", "\t").encode("utf-16"),
        COUNTS.encode("utf-16-le"),
        COUNTS.replace("\n", "\r"),
        COUNTS.replace(",", ";").replace("1200", "1.200").replace("3\n", "3,0\n"),
        COUNTS.replace("1200", '"1,200"'),
        COUNTS.replace("1200", "1\xa0200"),
        COUNTS.replace("1200", "1.2e3").replace(",3", ",３"),
        COUNTS.replace("1200", "1200.000").replace(",3", ",3.000").replace(",4", ",4.000"),
        "sep=|\n" + COUNTS.replace(",", "|"),
        "Referral report\nDate:,2027-03-01\n\n" + COUNTS + "\n,,\nTotal,,1207\nSource: the clinic\n",
        COUNTS.replace("date,priority,count", " Referral Date ,URGENCY,No. of referrals\n(date),(class),(n)"),
        COUNTS.replace("2027-01-15", "date,priority,count\n2027-01-15"),
        COUNTS + "2027-02-25,Total,4\n",
    ],
)
def test_ordinary_files_read_alike(write, content):
    assert entries(read(write(content))) == EXPECTED


@pytest.mark.parametrize(
    ("label", "encoding"), [("très vite", "cp1252"), ("срочный приём", "cp1251"), ("紧急转诊病人", "gbk")]
)
def test_code_pages_are_guessed_and_said(write, label, encoding):
    found = read(write(COUNTS.replace("routine", label), encoding=encoding))
    assert found.labels[-1] == label and "is not UTF-8" in found.notes[0]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d-%b-%Y", "%A, %d %B %Y", "%b %d, %Y", "%Y%m%d"]
    + ["%Y-%m-%dT23:30:00+08:00", "%m/%d/%Y 01:05:09 PM", "%d%b%Y:09:00:00", "%Y年%m月%d日"],
)
@given(days=st.lists(st.dates(dt.date(1975, 1, 1), dt.date(2065, 1, 1)), max_size=5))
def test_dates_round_trip(form, days):
    days = [*days, dt.date(2028, 2, 29)]
    assert read_dates([day.strftime(form) for day in days], range(len(days)), "").tolist() == days


def test_an_excel_serial_is_a_date_but_an_id_is_not(write):
    found = read(write("case,date\n46000,46391.75\n46001,46392\n"), count_column="none")
    assert (found.dates.astype(str).tolist(), found.seconds.tolist()) == (["2027-01-04", "2027-01-05"], [64800, 0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date\n01/02/2027\n03/02/2027\n", "(?s)row 2 .*date_order='dmy'"),
        ("date\n13/02/2027\n01/02/2027\n2/14/2027\n", r"row 2 \('13/02/2027'\) is day-first and row 4 \('2/14/2027'\)"),
        ("opened,checked\n2027-01-04,2027-01-05\n", "(?s)'opened', 'checked'.*date_column='opened'"),
        ("date;visitors;temp\n2027-01-04;105.0;0.9\n2027-01-05;99.0;1.2\n", "count_column='visitors'"),
        ("id,date,attendances\n1,2027-01-04,5\n2,2027-01-05,7\n", "count_column='attendances'"),
        ("2027-01-04,5\n2027-01-05,7\n", "count_column=2"),
        ("date,count\n2027-01-04,1.125\n2027-01-05,3\n", "decimal="),
        ('date,note\n2027-01-04,"open\n2027-01-05,x\n', "row 2: a quotation mark"),
        ("date,count\n2027-01-04,1,200\n2027-01-05,3\n", "row 2: 3 cells under 2"),
        ("date,count\nsoon,1\n2027-01-05,-3\n2027-01-06,2.5\n2027-01-07,1\n,4\n", "(?s)4 rows.*2:.*3:.*4:.*row 6:"),
        ("month,count\n2027-01,5\n2027-01,6\n", "repeated with different counts .rows 2, 3"),
        (",A,,B,\nDate,Tri_1,Tri_2,Tri_1,Tri_2\n01-JUL-2027,1,2,3,4\n", "priority_columns='A: Tri_1,A: Tri_2'"),
        ("name,age\nx,1\n", "no column of dates"),
        (b"PK\x03\x04broken", "cannot be opened as a workbook"),
        (b"PAR1broken", "cannot be opened as Parquet"),
        ("", "is empty"),
    ],
)
def test_what_is_ambiguous_or_bad_is_named(write, content, message):
    with pytest.raises(SlotwiseError, match=message):
        read(write(content))


def test_skipped_rows_are_listed(write):
    found = read(write(COUNTS + "someday,urgent,1\n2027-01-05,,2\n"), skip_bad_rows=True)
    assert entries(found) == EXPECTED and "2 bad rows left out (rows 5, 6)" in found.notes[0]


def test_one_sites_columns_are_picked_and_suppressed_counts_are_missing(write):
    path = write(",A,,B,\nDate,Tri_1,Tri_2,Tri_1,Tri_2\n01-JUL-2027,1,2,N/A,4   \n")
    for columns in (("B: Tri_1", "B: Tri_2"), ("4", "5")):
        np.testing.assert_array_equal(read(path, priority_columns=columns).counts, [np.nan, 4])


def test_a_regional_monthly_table(write):
    months = ["01/11/26", "01/12/26", "01/01/27", "01/02/27"]
    regions = {"N": ["1.0", "", "3.0", "4.0"], "S": ["5.0"] * 4, "UK": ["6.0", "5.0", "8.0", "9.0"]}
    rows = [f"{name},{month},{n}" for name, counts in regions.items() for month, n in zip(months, counts, strict=True)]
    path = write(",HB,Period,count\n" + "".join(f"{i},{row}\n" for i, row in enumerate([*rows, rows[2]])))
    with pytest.raises(SlotwiseError, match="(?s)'UK' look like totals.*where="):
        read(path)
    found = read(path, where=("hb=n",))
    assert (found.interval, str(found.dates[0]), str(found.period_ends[-1])) == ("month", "2026-11-01", "2027-02-28")
    np.testing.assert_array_equal(found.counts, [1, np.nan, 3, 4])
    assert "repeated month (2027-01-01) was counted once" in found.notes[-1] and "row 14" in found.notes[-1]
    assert np.nansum(read(path, where=("HB=N", "HB=S")).counts) == 28


def test_weeks_ending_are_dated_from_their_start(write):
    found = read(write("Week ending,count\n2027-01-10,5\n2027-01-17,6\n"))
    assert (found.interval, str(found.dates[0])) == ("week", "2027-01-04")


def test_workbooks_parquet_and_frames_keep_ids(tmp_path):
    frame = pd.DataFrame({"ID": ["007", "010"], "DOB": pd.to_datetime(["1950-01-01"] * 2), "Urgency": ["P2", "p 1"]})
    frame["Logged"] = pd.to_datetime(["2027-01-05 10:00", "2027-01-04 00:00"])
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Read me first"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    frame.to_parquet(tmp_path / "table.parquet")
    for source, rows in ((tmp_path / "book.xlsx", [4, 5]), (tmp_path / "table.parquet", [2, 3]), (frame, [2, 3])):
        found = read(source)
        assert entries(found) == [("2027-01-05", "P2", 1), ("2027-01-04", "p 1", 1)]
        assert (found.ids.tolist(), found.rows.tolist()) == (["007", "010"], rows)


def test_two_sheets_of_referrals_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for year in ("2026", "2027"):
            pd.DataFrame({"date": [f"{year}-01-05"]}).to_excel(book, sheet_name=year, index=False)
    with pytest.raises(SlotwiseError, match="sheet=2026"):
        read(tmp_path / "book.xlsx")
    assert str(read(tmp_path / "book.xlsx", sheet="2027").dates[0]) == "2027-01-05"


@pytest.mark.parametrize(
    ("labels", "order"),
    [
        (["Routine", "SEMI URGENT", "2ww", "soon", "urgent", "semi-urgent"], "2ww|urgent|SEMI URGENT|soon|Routine"),
        (["10", "2", "1.0", "1"], "1.0|2|10"),
        (["P3", "p 1", "Priority 2"], "p 1|Priority 2|P3"),
        (["1 Routine", "2 Urgent", "3 Two Week Wait"], "3 Two Week Wait|2 Urgent|1 Routine"),
        (["2 - in a month", "1 - this week"], "1 - this week|2 - in a month"),
    ],
)
def test_usual_labels_are_ranked(labels, order):
    assert "|".join(rank_classes(labels, None, "").names) == order


@pytest.mark.parametrize("labels", [["E", "O"], ["urgent", "P2"], ["A", "B", "C"]])
def test_other_labels_need_an_order(labels):
    with pytest.raises(SlotwiseError, match="priorities="):
        rank_classes(labels, None, "")


@pytest.mark.parametrize(
    "content",
    ["2027-12-24\n2027-12-25\n", "from,to\n24/12/2027,25/12/2027\n", "Holiday,Date\nA,24 Dec 2027\nB,25 Dec 2027"],
)
def test_closure_files(write, content):
    assert read_closures(write(content)).astype(str).tolist() == ["2027-12-24", "2027-12-25"]


def test_limits_are_refused_before_reading(write, tmp_path, monkeypatch):
    with pytest.raises(SlotwiseError, match="2,000,000 rows"):
        read(write("date\n" + "2027-01-04\n" * 2_000_001))
    with pytest.raises(SlotwiseError, match="5,000,000 referrals"):
        solve(write("date,count\n2027-01-04,3e6\n2027-01-05,3e6\n"), capacity=5)
    with pytest.raises(SlotwiseError, match="20 classes"):
        rank_classes(map(str, range(21)), None, "")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "date", "stray"
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(SlotwiseError, match="column XFD"):
        read(tmp_path / "wide.xlsx")
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2 * 10**6)
    with pytest.raises(SlotwiseError, match="1 MB unpacked"):
        read(tmp_path / "big.xlsx")


@pytest.mark.parametrize("header", ["id,date,total", "case,date,days waiting"])
def test_other_numbers_on_a_list_are_not_counts(write, header):
    assert read(write(f"{header}\na,2027-01-04,30\nb,2027-01-04,9\nc,2027-01-05,4\n")).counts.tolist() == [1, 1, 1]

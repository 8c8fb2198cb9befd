"""Synthetic files that are not what their names say, or that hold a cell no calendar can."""

import openpyxl
import pandas as pd
import pytest
from answering import by_date, patients, refusal

from slotwise.web.jobs import Jobs
from slotwise.web.tasks import Order

HTML = """<!DOCTYPE html><html><head><style>td { color: red }</style></head><body><table><tr><td>
<table><tr><th colspan=3>Referrals &amp; more</th></tr>
<tr><th>Referral<br>date<th>Priority<th>Count
<tr><td rowspan=2>2025-01-13<td><b>Urgent</b><td>2
<tr><td>Routine<td>&nbsp;5
<tr><td>2025-01-14<td>Routine<td>1</table></td></tr></table></body></html>"""
EXCEL_2003 = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Notes"><Table><Row><Cell><Data ss:Type="String">Synthetic</Data></Cell></Row></Table></Worksheet>
<Worksheet ss:Name="Data"><Table>
<Row ss:Index="3"><Cell><Data>Referral date</Data></Cell><Cell><Data>Note</Data></Cell>
<Cell><Data>Priority</Data></Cell><Cell><Data>Count</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="DateTime">2025-01-13T00:00:00.000</Data></Cell><Cell/>
<Cell><Data>Urgent</Data><Comment><ss:Data>checked</ss:Data></Comment></Cell><Cell><Data>2</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data>Routine</Data></Cell><Cell><Data>5</Data></Cell></Row>
<Row><Cell><Data>2025-01-14T00:00:00.000</Data></Cell><Cell ss:Index="3"><Data>Routine</Data></Cell>
<Cell><Data>1</Data></Cell></Row></Table></Worksheet></Workbook>"""


@pytest.mark.parametrize("content", [HTML, EXCEL_2003])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_xls_may_be_markup(write, content, encoding):
    referrals = patients(write(content, "export.xls", encoding))[0]
    assert by_date(referrals) == {"2025-01-13": 7, "2025-01-14": 1}
    assert referrals.by_label() == {"Urgent": 2, "Routine": 6}


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<html><body>Please sign in</body></html>", "no table was found"), (HTML[:-60], "ends in the middle of a table")],
)
def test_markup_without_a_whole_table_is_named(write, content, cause):
    assert cause in str(refusal(write(content, "export.xls")))


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize("site", ["Zürich Süd", "Hôpital Général", "Clínica Muñoz", "Køge Sygehus", "Évry", "São João"])
def test_western_code_pages_are_told_apart(write, encoding, site):
    path = write(f"date,site\n2025-01-13,{site}\n2025-01-14,Other\n", encoding=encoding)
    assert patients(path, where=f"site={site}")[0].counts.sum() == 1


@pytest.mark.parametrize("site", ["St Mary’s", "O’Brien", "ENT – North", "Follow–up", "£5 clinic", "“Eye”", "Šibenik"])
def test_windows_punctuation_is_not_taken_for_a_letter(write, site):
    path = write(f"date,site\n2025-01-13,{site}\n2025-01-14,Other\n", encoding="cp1252")
    assert patients(path, where=f"site={site}")[0].counts.sum() == 1


@pytest.mark.parametrize(("value", "form"), [(-1e12, "yyyy-mm-dd"), (9434765919, "[h]:mm"), (-1e300, "h:mm")])
def test_a_wild_date_in_an_unused_column_does_no_harm(tmp_path, capfd, value, form):
    book = openpyxl.Workbook()
    for row in (["referral date", "note"], [pd.Timestamp("2025-01-13"), "a"], [pd.Timestamp("2025-01-14"), value]):
        book.active.append(row)
    book.active["B3"].number_format = form
    book.save(tmp_path / "export.xlsx")
    assert by_date(patients(tmp_path / "export.xlsx", count_column="none")[0]) == {"2025-01-13": 1, "2025-01-14": 1}
    assert capfd.readouterr().err == ""


def test_a_job_ends_whatever_is_raised():
    def panic(order, progress):
        raise BaseException

    job = Jobs(panic).start(Order(task="read"))
    assert job.finished.wait(60) and "fault of its own" in job.outcome.problem.faults[0].message


def test_the_row_numbers_that_pandas_saves_are_no_count(tmp_path):
    table = pd.DataFrame({"date": pd.bdate_range("2025-01-13", periods=9), "site": list("ABBABAABA")})
    table[table.site == "A"].to_parquet(tmp_path / "export.parquet")
    assert patients(tmp_path / "export.parquet")[0].counts.sum() == 5

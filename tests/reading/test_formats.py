"""Archives, workbooks, Parquet, DataFrames and code pages. All files are synthetic."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from answering import after_asking, by_date, patients, refusal
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from slotwise.reading.closures import read_closures
from slotwise.reading.formats import cells, delimited

TEXT = b"month,referrals\n2025-01,30\n2025-02,20\n2025-03,25\n"
MONTHS = {"2025-01-01": 30, "2025-02-01": 20, "2025-03-01": 25}


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(rows, *merged, epoch=None, sheets=("Data",)):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for sheet in map(book.create_sheet, sheets):
        for row in rows:
            sheet.append(row)
        for cells_range in merged:
            sheet.merge_cells(cells_range)
    book.save(buffer)
    return buffer.getvalue()


ACROSS = [[], [None, "Site", *(dt.date(2025, month, 1) for month in (1, 2, 3))], [None, "A", 30, 20, 25]]


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT),
        bz2.compress(TEXT),
        lzma.compress(TEXT),
        zipped(**{"data/13100.csv": TEXT, "13100_MetaData.csv": TEXT, "__MACOSX/._13100.csv": b"\0", "a.pdf": b"%PDF"}),
        zipped(**{"a.xlsx": workbook(ACROSS)}),
        workbook(ACROSS),
        workbook(ACROSS, epoch=CALENDAR_MAC_1904),
        workbook([["Year", "Month", "n"], [2025, "Jan", 30], [None, "Feb", 20], [None, "Mar", 25]], "A2:A4"),
        workbook([["Site", 2025], [None, "Jan", "Feb", "Mar"], ["A", 30, 20, 25]], "A1:A2", "B1:D1"),
    ],
    ids=range(9),
)
def test_packed_files_and_workbooks(write, content):
    assert by_date(patients(write(content, "download"))[0]) == MONTHS


def test_one_of_several_files_in_an_archive_is_chosen(write):
    path = write(zipped(**{"a.csv": TEXT.replace(b"30", b"1"), "b.xlsx": workbook(ACROSS, sheets=("X", "Y"))}))
    assert [one.label for one in refusal(path).questions[0].choices] == ["a.csv", "b.xlsx:X", "b.xlsx:Y"]
    assert after_asking(path)[1][0].counts.sum() == 46
    assert by_date(patients(path, sheet="b.xlsx:Y")[0]) == MONTHS
    assert "has no sheet 'c'" in str(refusal(path, sheet="c"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT)[:-12], "damaged"),
        (gzip.compress(b"%PDF-1.7"), "is not a table"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "is not a table"),
        (gzip.compress(TEXT * 30_000), "1 MB unpacked"),
        (zipped(**{"a.csv": TEXT * 30_000}), "1 MB unpacked"),
        (zipped(), "is empty"),
        (b"a," * 20_000, "16,384 cells"),
    ],
    ids=range(7),
)
def test_bad_archives(write, monkeypatch, content, cause):
    monkeypatch.setattr(cells, "MAX_FILE_BYTES", 10**6)
    assert cause in str(refusal(write(content)))


def test_a_merged_count_is_not_repeated(write):
    rows = [["date", "n", "by"], ["2025-01-13", 8, "A"], ["2025-01-14", None, "B"]]
    assert by_date(patients(write(workbook(rows, "B2:B3")))[0]) == {"2025-01-13": 8, "2025-01-14": None}


def test_closures_in_the_1904_epoch(write):
    path = write(workbook([["date"], [44565]], epoch=CALENDAR_MAC_1904))
    assert read_closures(path).tolist() == [dt.date(2026, 1, 5)]


@pytest.mark.parametrize(
    ("index", "first", "last"),
    [
        (pd.period_range("2025-01", periods=3, freq="M"), "2025-01-01", "2025-03-01"),
        (pd.period_range("2025-01-06", periods=3, freq="W"), "2025-01-06", "2025-01-20"),
        (pd.period_range("2026Q1", periods=3, freq="Q-MAR", name="when"), "2025-04-01", "2025-12-01"),
        (pd.period_range("2025-01-13", periods=3, freq="D"), "2025-01-13", "2025-01-15"),
        (pd.date_range("2025-01-13 00:30", periods=3, tz="Asia/Hong_Kong"), "2025-01-13", "2025-01-15"),
        (pd.MultiIndex.from_product([[2025], [1, 2, 3]], names=["year", "month"]), "2025-01-01", "2025-03-01"),
        (pd.CategoricalIndex(["2025-01", "2025-02", "2025-03"]), "2025-01-01", "2025-03-01"),
    ],
)
def test_pandas_indexes_and_periods(tmp_path, index, first, last):
    frame = pd.DataFrame({"referrals": [30, 21, 24], "codes": [[1], [2, 3], []]}, index)
    frame.to_parquet(tmp_path / "table")
    for source in (frame, tmp_path / "table"):
        read = by_date(patients(source)[0])
        assert (min(read), max(read), sum(read.values())) == (first, last, 75)


def test_a_pivot_table_from_pandas():
    columns = pd.MultiIndex.from_product([["referrals"], pd.period_range("2025-01", periods=3, freq="M")])
    assert by_date(patients(pd.DataFrame([[10, 5, 5], [20, 15, 20]], ["A", "B"], columns))[0]) == MONTHS


def test_odd_parquet_columns_do_no_harm(tmp_path):
    columns = {
        "referred": pa.array([dt.date(2025, 1, 13), dt.date(2025, 1, 13), dt.date(2025, 1, 14)]),
        "valid_to": pa.array([2**62, None, -(2**62)], pa.timestamp("us", "Asia/Hong_Kong")),
        "lasted": pa.array([2**62, 1, 2], pa.duration("s")),
        "scan": pa.array([b"\xff\xfe", b"", None]),
        "unused": pa.nulls(3),
    }
    pq.write_table(pa.table(columns), tmp_path / "t")
    assert by_date(patients(tmp_path / "t")[0]) == {"2025-01-13": 2, "2025-01-14": 1}


def test_a_partitioned_folder(tmp_path):
    assert "no tables" in str(refusal(tmp_path))
    frame = pd.DataFrame({"year": 2025, "month": [1, 2, 3, 1], "site": list("AAAB"), "referrals": [30, 20, 25, 9]})
    frame.to_parquet(tmp_path, partition_cols=["site", "year", "month"])
    (tmp_path / "_SUCCESS").touch()
    assert by_date(patients(tmp_path, where="site=A")[0]) == MONTHS
    (tmp_path / "site=B" / "cut.parquet").write_bytes(b"PAR1")
    assert "cut.parquet cannot be opened" in str(refusal(tmp_path))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [("日付,件数", "cp932"), ("日付,件数", "euc_jp"), ("日期,數量", "cp950"), ("日期,数量", "gbk")],
)
def test_the_code_page_that_gives_known_names_wins(write, header, encoding):
    referrals = patients(write(f"{header}\n2025-01-13,4\n", encoding=encoding))[0]
    assert ",".join(referrals.columns.values()) == header


def test_many_timestamps_keep_their_times():
    moments = pd.date_range("2025-01-13 08:00", periods=2880, freq="min")
    referrals = patients(pd.DataFrame({"referred": moments.strftime("%d/%m/%Y %H:%M")}))[0]
    assert by_date(referrals) == {"2025-01-13": 960, "2025-01-14": 1440, "2025-01-15": 480}
    assert referrals.seconds[:2].tolist() == [28800, 28860]


LONG = "id,date,note\n" + 'a,2025-01-13,"x, ""y"""\n' * 3


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace("\n", "\r\n") + "\r\n b ,2025-01-14,é",
        LONG.replace("\n", "\r"),
        LONG + 'b, "2025-01-14",z\n',
        LONG + 'b,2025-01-14,"two\nlines"\n',
        LONG + "Source: the clinic\n",
        "\n" + LONG,
    ],
)
def test_a_long_file_is_split_as_a_short_one_is(monkeypatch, text):
    short = delimited.text_sheet("", text, None).top(9)
    monkeypatch.setattr(delimited, "MANY_LINES", 1)
    assert delimited.text_sheet("", text, None).top(9) == short


def test_an_open_quote_in_a_long_file_is_found(write):
    path = write("date,note\n" + "2025-01-13,x\n" * 21_000 + '2025-01-14,"open\n2025-01-15,x\n')
    assert "row 21002: a quotation mark" in str(refusal(path))

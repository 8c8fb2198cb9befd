"""The days on which a country's clinics close."""

import subprocess
import sys

import pytest

from slotwise import SlotwiseError, solve
from slotwise.calibration.inputs.inputs import read_inputs
from slotwise.reading.countries import find_country


def notes(write, holidays, command="solve", date="2026-03-02", **options):
    path = write(f"date\n{date}\n")
    return " ".join(read_inputs(command, path, None, {"holidays": holidays, "capacity": 5, **options}).notes)


def test_hong_kong_closes_for_easter(write):
    result = solve(write("date\n2026-04-02\n2026-04-08\n"), capacity=2, holidays="HK")
    assert result.capacity.date.dt.strftime("%m-%d").tolist() == ["04-02", "04-08"]


@pytest.mark.parametrize(
    ("code", "day"), [("HKG", "2026-04-03"), ("MO", "2026-04-03"), ("jp", "2026-01-02"), ("SE", "2026-12-24")]
)
def test_closures_beyond_the_statutory_days(code, day):
    assert day in find_country(code).holidays(range(2026, 2027)).astype(str)


@pytest.mark.parametrize(
    ("code", "needed"),
    [("GB", True), ("UK", True), ("AU", True), ("CA", True), ("GB-SCT", False), ("FR", False), ("HK", False)],
)
def test_a_country_may_need_a_region(write, code, needed):
    assert ("needs a region" in notes(write, code)) == needed


@pytest.mark.parametrize(("code", "year"), [("ES-MD", 2005), ("IN", 2040)])
def test_a_year_that_is_not_covered_is_named(write, code, year):
    assert f"not fully known for {year}" in notes(write, code, date=f"{year}-03-02")
    assert notes(write, code) == ""


def test_a_file_of_holidays_may_end_before_the_plan(write):
    path = write("2026-12-25\n", "holidays.csv")
    assert notes(write, path) == notes(write, path, "backtest", "2026-12-30") == ""
    assert "has no date in 2027." in notes(write, path, "plan", "2026-12-30")


def test_an_unknown_region_lists_the_known():
    with pytest.raises(SlotwiseError, match="ENG, NIR, SCT, WLS"):
        find_country("GB-XX")


def test_no_warning_of_the_library_gets_through():
    code = "from slotwise.reading.countries import find_country; find_country('IN').holidays(range(2030, 2080))"
    assert subprocess.run([sys.executable, "-W", "always", "-c", code], capture_output=True, check=True).stderr == b""

"""What became of referrals, in synthetic exports."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from slotwise import SlotwiseError
from slotwise.reading.activity import read_activity
from slotwise.reading.records import PatientActivity, PeriodActivity
from slotwise.reading.referrals import read_referrals
from slotwise.reading.tables.options import ReadOptions

NAN = np.nan
BOARDS = """board,month,referrals,seen,waiting,0-2 weeks,3-4 weeks,over 4 weeks
North,2025-01-01,10,8,21,14,7,0
North,2025-02-01,12,,25,14,7,2
North,2025-04-01,9,<5,30,*,10,5
South,2025-01-01,1,2,3,3,0,0
South,2025-02-01,4,5,2,1,1,0
South,2025-04-01,3,2,3,1,1,1
"""
PATIENTS = """id,referral date,priority,date seen,date removed
a,13/01/2025,urgent,03/02/2025,
b,14/01/2025,routine,,04/02/2025
c,15/01/2025,routine,,
d,16/01/2025,routine,05/02/2025,06/02/2025
e,17/01/2025,routine,07/02/2025,06/02/2025
"""


def activity(source, **options):
    return read_activity(source, ReadOptions(**options))


def test_a_table_by_month(write):
    found = activity(write(BOARDS), where=("board=North",))
    assert isinstance(found, PeriodActivity) and (found.interval, found.labels, found.removed) == (
        "month",
        ("all",),
        None,
    )
    assert found.ends.astype(str).tolist() == ["2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30"]
    assert_array_equal(found.referrals, [[10, 12, NAN, 9]])
    assert_array_equal(found.seen, [[8, NAN, NAN, NAN]])
    assert_array_equal(found.waiting, [[21, 25, NAN, 30]])
    assert_array_equal(found.bands.edges, [0, 14, 28, np.inf])
    assert_array_equal(found.bands.counts, [[[14, 7, 0], [14, 7, 2], [NAN] * 3, [NAN, 10, 5]]])
    assert "do not add up to the number waiting (row 3)" in found.notes[-1]


def test_a_list_by_band_gives_each_day_waited(write):
    bands = activity(write(BOARDS), where=("board=North",)).bands
    assert bands.by_day(0, 1).tolist() == [1] * 14 + [1, 0] * 7 + [0, 0, 0, 1, 0, 0, 0] * 2
    with pytest.raises(ValueError, match="missing"):
        bands.by_day(0, 3)


def test_sites_are_added_and_a_missing_part_is_not_zero(write):
    found = activity(write(BOARDS))
    assert_array_equal([found.referrals[0], found.seen[0]], [[11, 16, NAN, 12], [10, NAN, NAN, NAN]])


def test_weeks_classes_and_removals(write):
    rows = ["2025-01-12,Urgent,3,2,0,5", "2025-01-12,routine,9,7,-1,40", "2025-01-19,urgent,4,3.5,1,5"]
    found = activity(write("\n".join(["Week ending,priority,Additions,Attended,Removals,List size", *rows])))
    assert (found.labels, found.starts.astype(str).tolist()) == (("Urgent", "routine"), ["2025-01-06", "2025-01-13"])
    assert_array_equal([found.seen, found.removed], [[[2, 3.5], [7, NAN]], [[0, 1], [-1, NAN]]])


def test_bands_alone_give_the_list(write):
    found = activity(write("month,referrals,<6 weeks,6+ weeks\n2025-01,5,7,2\n"))
    assert_array_equal([found.waiting, found.seen], [[[9]], [[NAN]]])


def test_running_totals_of_those_seen_are_undone_too(write):
    found = activity(write("month,referrals,seen,waiting\n2025-01,5,4,9\n2025-02,11,9,10\n"), counts="running")
    assert_array_equal([found.referrals[0], found.seen[0], found.waiting[0]], [[5, 6], [4, 5], [9, 10]])


def test_columns_with_other_names_are_given(write):
    path = write("month,referrals,out,lost,stock\n2025-01,5,4,1,9\n")
    with pytest.raises(SlotwiseError, match="nothing is named for those waiting, but 'stock' could count them"):
        activity(path)
    found = activity(path, seen_column="out", removed_column="lost", waiting_column="stock")
    assert (found.seen.item(), found.removed.item(), found.waiting.item()) == (4, 1, 9)


def test_a_row_per_referral(write):
    found = activity(write(PATIENTS))
    assert isinstance(found, PatientActivity) and found.ids.tolist() == list("abcde")
    assert found.seen.astype(str).tolist() == ["2025-02-03", "NaT", "NaT", "2025-02-05", "NaT"]
    assert found.removed.astype(str).tolist() == ["NaT", "2025-02-04", "NaT", "NaT", "2025-02-06"]
    assert (str(found.referred[0]), found.labels[0], found.rows.tolist()) == ("2025-01-13", "urgent", [2, 3, 4, 5, 6])


def test_bad_dates_stop_only_what_needs_them(write):
    path = write(PATIENTS.replace("03/02/2025", "03/01/2025").replace("04/02/2025", "gone"))
    referrals = read_referrals(path, ReadOptions())
    assert referrals.counts.sum() == 5
    with pytest.raises(SlotwiseError, match="(?s)row 2: .* is before the referral.*row 3: 'gone'") as caught:
        _ = referrals.activity
    assert activity(path, **caught.value.questions[0].choices[0].settings).ids.tolist() == list("cde")


def test_two_columns_for_one_outcome_are_asked_about(write):
    with pytest.raises(SlotwiseError, match="seen_column='Attended'"):
        activity(write("referred,Attended,Treatment date\n2025-01-13,2025-01-20,2025-02-20\n"))


@pytest.mark.parametrize("content", [BOARDS, PATIENTS])
def test_the_file_is_parsed_once_for_both(write, content):
    path = write(content)
    referrals = read_referrals(path, ReadOptions())
    path.unlink()
    assert referrals.activity is not None and referrals.activity is referrals.activity


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("month,referrals\n2025-01,5\n", {}),
        ("referred,seen by,last appointment\n2025-01-13,Dr A,2024-01-01\n", {}),
        ("date,referrals,out\n2025-01-13,5,4\n", {"seen_column": "out"}),
        (PATIENTS, {"seen_column": "none", "removed_column": "none"}),
        ("month,referrals,seen\n2025-01,5,4\n", {"seen_column": "none"}),
    ],
)
def test_a_file_that_shows_neither(write, content, options):
    assert activity(write(content), **options) is None

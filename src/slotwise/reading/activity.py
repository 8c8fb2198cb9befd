"""Reading what became of referrals: seen, removed or still waiting.

To have the referrals too, call `read_referrals` and take its `activity`, so that the file is parsed once.
"""

from typing import Any

from slotwise.common.asking import asking_all
from slotwise.reading.records import Activity, Bands, PatientActivity, PeriodActivity
from slotwise.reading.referrals import read_referrals
from slotwise.reading.tables.options import ReadOptions

__all__ = ["Activity", "Bands", "PatientActivity", "PeriodActivity", "read_activity"]


def read_activity(source: Any, options: ReadOptions) -> Activity | None:
    """Read what became of a file's referrals; None for a file that shows only referrals."""
    return asking_all(lambda given: read_referrals(source, given).activity, options, ReadOptions.answered)

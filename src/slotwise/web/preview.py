"""What was understood of the files, for the user to check before planning."""

import numpy as np
import pandas as pd

from slotwise.calibration.clinic import Clinic
from slotwise.common.phrases import plural
from slotwise.report import charts
from slotwise.report.input_summary import VALUES, what_was_read
from slotwise.report.palette import COLOURS
from slotwise.web.markup import markup
from slotwise.web.offered import EXPORT, PAGE_WORDS, label, named_controls, splits_suggested
from slotwise.web.scenario import PageScenario
from slotwise.workdays.calendar import ONE_DAY

WITH_OUTCOMES = "The file shows who was seen, so the plan can take the list, the slots and the removals from it."
WITHOUT_OUTCOMES = "The file does not show who was seen, so the plan will ask for your slots."


def recent_referrals(clinic: Clinic) -> int | None:
    """The number of referrals in the file's last year; None if it has none."""
    referrals = clinic.demand.referrals
    if not len(referrals.dates):
        return None
    return int(np.nansum(referrals.counts[referrals.dates > referrals.period_ends.max() - 366 * ONE_DAY]))


def _by_month(clinic: Clinic) -> list[charts.Chart]:
    referrals = clinic.demand.referrals
    if not len(referrals.dates):
        return []
    months = referrals.dates.astype("M8[M]")
    every = np.arange(months.min(), months.max() + 1)
    counts = pd.Series(referrals.counts).groupby((months - every[0]).astype(int)).sum(min_count=1)
    series = charts.Series("referrals", "line", COLOURS[0], charts.numbers(counts.reindex(range(len(every)))))
    alt = "As read from the file. A gap is a month with no counts; the first and last may be part months."
    return [
        charts.Chart("Referrals by month", "Referrals a month", alt, "month", charts.dates(every), [series], "Month")
    ]


def preview_html(clinic: Clinic, scenario: PageScenario, has_outcomes: bool) -> str:
    """The HTML that shows what was understood of the files."""
    # The values have a table of their own, in which they can be set.
    rows = [
        (label, PAGE_WORDS.say(text)) for label, text in what_was_read(clinic, before_a_run=True) if label != VALUES
    ]
    if has_outcomes or not clinic.slots.are_known:
        rows.append(("Patients seen", WITH_OUTCOMES if has_outcomes else WITHOUT_OUTCOMES))
    if clinic.settings.backlog is not None:
        rows.append((label("backlog"), plural(clinic.backlog.counts.sum(), "person", "people")))
    rows += [(label(role), file.name) for role, file in scenario.files.items() if role not in (EXPORT, "backlog")]
    notes = [(PAGE_WORDS.say(note), named_controls(note)[:1]) for note in clinic.notes]
    return markup(
        "preview.html", rows=rows, notes=notes, charts=_by_month(clinic), splits=splits_suggested(clinic.notes)
    )

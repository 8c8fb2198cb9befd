"""One known demand, written in random combinations of shape, period label, separator and encoding."""

import csv
import datetime as dt
import gzip
import io

import numpy as np
from answering import patients
from hypothesis import event, given, settings
from hypothesis import strategies as st

from slotwise import SlotwiseError

CLASSES = ("urgent", "routine")
NAMES = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "pt": "jan fev mar abr mai jun jul ago set out nov dez",
}
STARTS = {
    "day": [dt.date(2024, 12, 20) + dt.timedelta(i) for i in range(20)],
    "week": [dt.date(2024, 11, 4) + dt.timedelta(7 * i) for i in range(14)],
    "month": [dt.date(2024 + (8 + i) // 12, (8 + i) % 12 + 1, 1) for i in range(14)],
    "quarter": [dt.date(2023 + (2 + i) // 4, (2 + i) % 4 * 3 + 1, 1) for i in range(8)],
}
# A header and a format. With a bar, the period takes several columns.
LABELS = {
    "day": ["date=%Y-%m-%d", "Datum=%d.%m.%Y", "Date=%m/%d/%y", "date=%d {name} %Y", "year|month|day=%Y|%m|%d"],
    "week": ["week=%G-W%V", "Week=w/c %d/%m/%Y", "period=%Y-%m-%d", "Year|Week=%G|%V", "Week=Week ending {sunday}"],
    "month": [
        *("month=%Y-%m", "Period=%YM%m", "Month={name} %Y", "Month={name}-%y", "Month=%y-{name}", "period=%d/%m/%Y"),
        *("Year|Month=%Y|{name}", "Année|Mois=%Y|%m", "Financial year|Month={financial}|{name}"),
    ],
    "quarter": ["Quarter=%YQ{q}", "Period=Q{q} %Y", "Year|Quarter=%Y|Q{q}", "Quarter=Q{fq} {financial}"],
}
SHAPES = ("long", "by class", "across", "measures", "running", "patients", "sites")
TRUE_ANSWERS = [
    {"date_order": "dmy"},
    {"year_start": "apr"},
    {"counts": "running"},
    {"where": ("measure=Referrals",)},
]


def demand(interval):
    """By period and class. Multiples of three, so that a quarter's months are known too."""
    periods = np.arange(len(STARTS[interval]))
    return 3 * np.column_stack([2 + periods * 5 % 3, 9 + periods * 7 % 5])


def label(form, day, language):
    financial, quarter = day.year - (day.month < 4), (day.month + 2) // 3
    return day.strftime(form).format(
        name=NAMES[language].split()[day.month - 1],
        sunday=day + dt.timedelta(6),
        financial=f"{financial}/{(financial + 1) % 100}",
        q=quarter,
        fq=(quarter + 2) % 4 + 1,
    )


def table(shape, names, periods, counts):
    """`periods` has the cells that label each."""
    cells = [
        (period, name, n)
        for period, row in zip(periods, counts.tolist(), strict=True)
        for name, n in zip(CLASSES, row, strict=True)
    ]
    if shape == "by class":
        return [[*names, *CLASSES], *([*period, *row] for period, row in zip(periods, counts.tolist(), strict=True))]
    if shape == "running":
        return table("by class", names, periods, counts.cumsum(axis=0))
    if shape == "across":
        header = [["", *row] for row in zip(*periods, strict=True)]
        return [*header, *([name, *row] for name, row in zip(CLASSES, counts.T.tolist(), strict=True))]
    if shape == "measures":
        rows = (
            [*period, name, what, n + more]
            for period, name, n in cells
            for what, more in (("Seen", 2), ("Referrals", 0))
        )
        return [[*names, "priority", "measure", "value"], *rows]
    if shape == "patients":
        return [[*names, "Priorité"], *([*period, name] for period, name, n in cells for _ in range(n))]
    if shape == "sites":
        rows = (
            [site, *period, name, part]
            for period, name, n in cells
            for site, part in (("Nörd", 1), ("Süd", n - 1), ("Total", n))
        )
        return [["site", *names, "priority", "referrals"], *rows]
    return [[*names, "priority", "count"], *([*period, name, n] for period, name, n in cells)]


@st.composite
def files(draw):
    interval = draw(st.sampled_from(list(STARTS)))
    names, form = draw(st.sampled_from(LABELS[interval])).split("=")
    # Across the columns, a period in parts needs words to show which part is which.
    spelt_out = "|" not in form or "{" in form
    shape = draw(st.sampled_from([shape for shape in SHAPES if spelt_out or shape != "across"]))
    language, mark = draw(st.sampled_from(list(NAMES))), draw(st.sampled_from(["", "*", " [p]", " (provisional)"]))
    periods = [label(form, day, language).split("|") for day in STARTS[interval]]
    periods[-1][-1] += mark
    header, *rows = table(shape, names.split("|"), periods, demand(interval))
    if shape != "across" and draw(st.booleans()):
        rows.reverse()
    title, footer = draw(
        st.sampled_from([([], []), ([["Synthetic clinic"], []], [[], ["Source: made up for a test"]])])
    )
    text = io.StringIO()
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t|"))).writerows([*title, header, *rows, *footer])
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return interval, shape, gzip.compress(content, mtime=0) if draw(st.booleans()) else content


@settings(max_examples=400)
@given(file=files())
def test_it_reads_back_exactly_or_asks_what_makes_it(tmp_path, file):
    interval, shape, content = file
    (path := tmp_path / "demand").write_bytes(content)
    try:
        referrals, _, classes = patients(path)
    except SlotwiseError as error:
        assert error.questions, error
        options = {}
        for question in error.questions:
            event(f"asked for {question.setting}")
            (true,) = (one for one in question.choices if one.settings in TRUE_ANSWERS)
            options = true.applied_to(options)
        referrals, _, classes = patients(path, **options)

    starts = np.array(STARTS[interval], dtype="M8[D]")
    read = np.zeros_like(demand(interval), dtype=float)
    np.add.at(
        read, (np.searchsorted(starts, referrals.dates, "right") - 1, referrals.priorities(classes)), referrals.counts
    )
    assert (classes.names, referrals.interval) == (CLASSES, interval.replace("quarter", "month"))
    assert referrals.dates.min() == starts[0] and read.tolist() == demand(interval).tolist()

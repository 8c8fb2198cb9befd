"""Reading a table of actions as people type and save it."""

import datetime as dt

import pandas as pd
import pytest
import xlsxwriter

from slotwise import SlotwiseError
from slotwise.cli.starter import ACTIONS
from slotwise.reading.actions.table import read_actions
from slotwise.settings.settings import Settings

OPTIONS = Settings().reading


def one(**cells):
    (row,) = read_actions([{"type": "slots", "amount": "5/week"} | cells], OPTIONS).rows
    return row


@pytest.mark.parametrize(
    ("kind", "typed", "meant"),
    [
        *(
            ("slots", typed, "15/week")
            for typed in ("15 a week", "+15 per week", "15 extra slots/wk", "15pw", "15 Weekly")
        ),
        *(("Capacity", typed, "-10%") for typed in ("-10%", "−10 %", "10% fewer", "(10%)", "-0.1", -0.1, "'-10%")),
        ("slots", "1,200 a year", "1200/year"),
        ("slots", "2.5 per day", "2.5/day"),
        ("slots", "60 pcm", "60/month"),
        ("slots", "300 in total", "300"),
        ("Follow up slots", "1.2k", "1200"),
        ("demand", "20 fewer referrals a month", "-20/month"),
        ("DNA rate", "6%", "6%"),
        ("no shows", 0.06, "6%"),
        ("ROTT", "3% a month", "3%"),
        ("removals", "-1%", "-1%"),
        ("out of turn", "0", "0%"),
        ("returns", "65%, 88%", "65%,88%"),
        ("validation", "-8% of the list", "8%"),
    ],
)
def test_amounts(kind, typed, meant):
    assert str(one(type=kind, amount=typed).amount) == meant


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("£250 per slot", "£250/slot"),
        ("250 each", "250/slot"),
        ("£120,000 a year", "£120000/year"),
        ("£120k p.a.", "£120000/year"),
        ("GBP 1.2m per annum", "GBP 1200000/year"),
        ("HK$900/month", "HK$900/month"),
        ("5 000 € one-off", "€5000"),
        ("-£2,000/week", "-£2000/week"),
        ("free", "0"),
        ("TBC", "None"),
    ],
)
def test_costs_are_read_and_are_written_so_that_they_read_the_same(typed, meant):
    cost = one(cost=typed).cost
    assert str(cost) == meant and (cost is None or one(cost=meant).cost == cost)


@pytest.mark.parametrize(
    ("first", "last", "meant"),
    [
        ("Apr 2027", "June 2027", ("2027-04-01", "2027-06-30")),
        ("2027-02", "2027-02", ("2027-02-01", "2027-02-28")),
        ("Apr-27", "Sep-27", ("2027-04-01", "2027-09-30")),
        ("01/04/2027", "30/06/2027", ("2027-04-01", "2027-06-30")),
        ("1 April 2027", "ongoing", ("2027-04-01", "None")),
        (dt.date(2027, 4, 1), None, ("2027-04-01", "None")),
    ],
)
def test_dates_and_months_are_both_included(first, last, meant):
    row = one(**{"from": first, "to": last})
    assert (str(row.start), str(row.end)) == meant


def test_ramps():
    assert [one(ramp=typed).ramp_days for typed in ("12w", "12 weeks", "3 months", "3m", "30d", "")] == [
        84,
        84,
        91,
        91,
        30,
        0,
    ]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"type": "staff"}, "type is 'staff', but must be one of slots, "),
        ({"amount": "2 clinics a week"}, "must be a share"),
        ({"amount": ""}, "amount is blank"),
        ({"amount": "-120%"}, "a change of -100%"),
        ({"amount": "10% a year"}, "must be a share"),
        ({"amount": "1.500"}, "for thousands or for decimals"),
        ({"type": "no-shows", "amount": "-2%"}, "the new value, from 0% to 99%"),
        ({"type": "no-shows", "amount": "2% fewer"}, "the new value"),
        ({"type": "no-shows", "amount": "6"}, "the new value"),
        ({"type": "validation", "amount": "1"}, "with a % sign"),
        ({"type": "returns", "amount": "100%"}, "nobody would ever be discharged"),
        ({"type": "validation", "amount": "5%", "ramp": "4w"}, "happens once"),
        ({"type": "referrals", "cost": "10/slot"}, "it adds no slots"),
        ({"type": "no-shows", "amount": "5%", "class": "urgent"}, "the same for every class"),
        ({"amount": "-5%", "class": "urgent"}, "a cut falls on the whole clinic"),
        ({"cost": "lots"}, "cost is 'lots'"),
        ({"cost": "900 per session"}, "for each slot"),
        ({"from": "soon"}, "from is 'soon'"),
        ({"from": "May 2027", "to": "Apr 2027"}, "before it starts"),
        ({"decide": "maybe"}, "'whether' or 'how much'"),
        ({"ramp": "12"}, "such as 12w"),
    ],
)
def test_a_cell_that_cannot_be_used_is_refused_with_its_row(cells, said):
    with pytest.raises(SlotwiseError, match=f"row 1: .*{said}"):
        one(**cells)


def test_what_cannot_be_told_is_asked_or_refused():
    with pytest.raises(SlotwiseError, match="date_order"):
        one(**{"from": "01/04/2027"})
    with pytest.raises(SlotwiseError, match=r"row 2: its cost is in \$, but row 1's is in £"):
        read_actions([{"type": "slots", "amount": 5, "cost": cost} for cost in ("£5", "$5")], OPTIONS)
    with pytest.raises(SlotwiseError, match="Each action must be a row like"):
        read_actions(["slots"], OPTIONS)
    with pytest.raises(SlotwiseError, match="either 100% or 1 in all"):
        read_actions(pd.DataFrame({"type": ["slots"], "amount": [1]}), OPTIONS)


def test_the_same_table_however_it_is_saved(write, tmp_path):
    usual = read_actions(write(ACTIONS), OPTIONS).rows
    spaced = ACTIONS.replace(",", ",   ").replace("\n", "\r\n")
    assert len(usual) == 5 and read_actions(write(spaced, encoding="utf-16"), OPTIONS).rows == usual
    assert read_actions(write(ACTIONS.replace(",", ";") + "Total;;;;;228000;\n"), OPTIONS).rows == usual
    with xlsxwriter.Workbook(tmp_path / "plan.xlsx", {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(ACTIONS.splitlines()):
            for place, cell in enumerate(line.split(",")):  # as a spreadsheet takes what is typed
                typed = (
                    float(cell[:-1]) / 100 if "%" in cell else dt.date.fromisoformat(cell) if "2027-" in cell else cell
                )
                sheet.write(number, place, typed)
    assert read_actions(tmp_path / "plan.xlsx", OPTIONS).rows == usual


def test_a_column_that_is_not_used_and_a_month_that_may_be_cut_short_are_warned_of():
    row = {"type": "slots", "amount": "5/week", "from": "2027-02-01", "to": "2027-04-01", "Risk": "low", "Notes": "x"}
    unread, cut_short = read_actions([row], OPTIONS).warnings
    assert "not used: 'Risk'." in unread and "row 1: 'to' is the first day of a month" in cut_short


def test_a_currency_may_be_in_the_heading():
    assert [str(one(**{heading: "250/slot"}).cost) for heading in ("Cost (£)", "Cost, GBP")] == [
        "£250/slot",
        "GBP 250/slot",
    ]


@pytest.mark.parametrize(
    "cells", [{"Cost (£k)": 120}, {"Cost per slot": 250}, {"unit": "per week"}, {"Go live": "Sep 2027"}]
)
def test_a_column_without_which_the_plan_would_be_wrong_is_not_passed_over(cells):
    with pytest.raises(SlotwiseError, match="seems to be part of the plan"):
        one(**cells)

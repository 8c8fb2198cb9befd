"""No change is the clinic as its files show it, and no option is capped or ignored in silence."""

import re

import numpy as np
import pandas as pd
import pytest
from practices import Clinic, Practice
from support import ROOT

import slotwise
from slotwise.cli.starter import ACTIONS, example_appointments
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.common.reuse import StepCache
from slotwise.model.estimates import Estimate
from slotwise.reading.wait_end import WaitEnd, wait_end

FUTURES = 40
ORDINARY = (
    ROOT / "tests" / "faults" / "advice" / "ordinary.csv.gz"
)  # four slots a day, of which a tenth is no whole slot
SATURDAYS = pd.DataFrame({"date": pd.date_range("2027-03-06", periods=13, freq="7D"), "slots": 1})
MONTHS = pd.date_range("2024-01-01", periods=36, freq="MS")
TABLE = pd.DataFrame({"month": MONTHS, "referrals": 200, "seen": 180, "waiting": 1000})


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """`plan` on the example export, which is read and fitted once."""
    export, steps = tmp_path_factory.mktemp("example") / "appointments.csv", StepCache()
    export.write_text(example_appointments())

    def plan(**options):
        with steps.in_use():
            return slotwise.plan(export, futures=FUTURES, **options)

    return plan


def months(result, name):
    return result.trajectory.query("scenario == @name").drop(columns="scenario").set_index("month")


def panel(result):
    return result._report.findings.panel


def lines(result):
    return {series.name: series.values for series in panel(result).chart.series}


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"capacity": 4200, "follow_up_slots": 5000}, "4,200 slots and 5,000 follow-up slots"),
        ({"changes": SATURDAYS}, "one-off changes"),
        ({"closed": "2027-07-01..2027-08-31"}, "the closure"),
        ({"no_show": "2%", "growth": "5%"}, "growth of 5% a year and no-shows of 2%"),
        ({"removal": "1%", "out_of_turn": "10%", "returns": "50%,70%"}, "removals of 1% a month, 10% booked out of"),
        ({"roster": pd.DataFrame({"date": pd.bdate_range("2027-01-01", "2027-12-31"), "regular": 16})}, "the roster's"),
    ],
)
def test_what_is_set_differently_is_named_and_drawn_against_no_change(example, options, named):
    usual, result = example(), example(**options)
    assert result.headline.startswith(f"The plan ({named}") and "No change is needed" not in result.headline
    pd.testing.assert_frame_equal(months(result, "no_change"), months(usual, "no_change"))
    assert lines(result)["no change"] == lines(usual)["no change"] and "plan" in lines(result)
    assert result.levers.lever.tolist()[:2] == ["no change", "as planned"]
    pd.testing.assert_series_equal(result.levers.iloc[0], usual.levers.iloc[0], check_dtype=False)
    more = months(result, "plan") - months(result, "no_change")
    assert result.actions.waiting_change.sum() == pytest.approx(more.waiting.iloc[-1], abs=1e-3)
    assert result.actions.slots.sum() == more.slots.sum()


def test_more_slots_are_a_plan_whose_actions_csv_repeats_it(example):
    result = example(capacity=4200, follow_up_slots=5000)
    assert "678 more slots" in result.headline and months(result, "no_change").within_target.iloc[-1] == pytest.approx(
        0.65, abs=0.03
    )
    assert result.capacity.regular.sum() == result.summary.slots["regular"] == 4200  # as these columns always were
    assert not any("--no-show" in warning for warning in result.warnings)  # the file's rate is counted already
    for options in ({}, {"capacity": 4200, "follow_up_slots": 5000}):
        pd.testing.assert_frame_equal(example(actions=result.actions, **options).trajectory, result.trajectory)


def test_one_off_clinics_are_costed_and_take_no_slots_from_follow_ups(example):
    result = example(changes=SATURDAYS, cost_per_attendance=160, currency="£")
    assert "It costs £2,080." in result.headline and panel(result).chart.marks[0].date == "2027-03-06"
    before, after = (months(result, name).follow_ups_overdue.iloc[-1] for name in ("no_change", "plan"))
    assert before <= after < before + 13  # each extra first visit brings under one more by the year's end


def test_where_a_file_gives_no_value_the_users_is_no_change():
    history = TABLE[["month", "referrals"]]
    assert slotwise.plan(history, capacity=2000, no_show="5%", removal="1%", futures=20).actions is None
    assert slotwise.plan(TABLE, no_show="5%", out_of_turn="20%", futures=20).actions is None
    roomy = Clinic(Practice(slots=14), waiting=0).run().export()  # which shows only a lower bound on its slots
    assert slotwise.plan(roomy, capacity=3650, futures=20).actions is None


def test_extra_slots_that_do_not_fit_are_explained_in_the_headline(example):
    capped = example(extra=1500)
    assert (
        "Only 261 of the 1,500 extra slots fit within --flex" in capped.headline and capped.actions.slots.item() == 261
    )
    none = slotwise.plan(ORDINARY, extra=100, futures=20)
    assert "None of the 100 extra slots fit within --flex" in none.headline and "--actions" in " ".join(none.warnings)
    all_of_them = slotwise.plan(ORDINARY, extra=100, flex="30%", futures=20)
    assert all_of_them.actions.slots.item() == 100 and "of the 100" not in all_of_them.headline
    idle = slotwise.plan(TABLE[["month", "referrals"]], capacity=20_000, extra=100, futures=20)
    assert "None of the 100 extra slots would shorten any wait" in idle.headline


def test_growth_compounds_over_five_years_that_each_keep_their_slots():
    history = pd.DataFrame({"month": MONTHS, "count": 3880 // 12})
    result = slotwise.plan(history, capacity=25_000, end="2031-12-31", growth="10%", futures=100, year_noise="2%")
    plan, usual = (months(result, name).groupby(lambda month: month[:4]).sum() for name in ("plan", "no_change"))
    assert plan.referrals.tolist() == pytest.approx(3876 * 1.1 ** np.arange(1, 6), rel=0.01)
    assert usual.referrals.tolist() == pytest.approx([3876] * 5, rel=0.01)
    assert result.capacity.groupby(result.capacity.date.dt.year).plan.sum().tolist() == plan.slots.tolist()


def test_a_few_slots_more_do_not_change_the_subject(example):
    for result in (example(capacity=4000), example(capacity=4022)):
        assert re.match(r"The plan .* the target of 92% of the list within 18 weeks", result.headline)
        assert any("Follow-ups take" in warning and "fall overdue" in warning for warning in result.warnings)
        assert panel(result).chart.unit == "% of the list within 18 weeks"


def test_without_a_plan_too_overdue_follow_ups_get_a_line_and_not_the_subject():
    clinic = {"capacity": 2100, "backlog": 300, "returns": "80%", "follow_up_slots": 3000, "futures": 20}
    result = slotwise.plan(TABLE[["month", "referrals"]], **clinic)
    assert re.match(
        r"The list is heading .* Overdue follow-ups are heading from 0 to about [\d,]+\. The", result.headline
    )
    assert panel(result).chart.unit != "Follow-ups overdue"


def test_the_headline_makes_one_claim_and_a_rota_that_cannot_move_costs_nothing():
    result = slotwise.plan(ORDINARY, target="80%@6w", futures=FUTURES)
    assert result.headline.count(". ") == 1 and "every target reliably would take" in result.headline
    for own in (result, slotwise.plan(ORDINARY, extra=100, futures=20)):
        assert {bar.name: bar.cost for bar in panel(own).bars.bars}["Move slots"] == "No slot can move"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"notice": "20w"}, "--notice has no effect: .* needs --today"),
        (
            {"monthly_indices": "1,1,1,1,1,1,.9,.9,.9,.9,.9,.9"},
            "--monthly-indices average 0.95 .* rescaled.* --actions",
        ),
        ({"weekday_indices": "1,1,1,1,.5"}, "--weekday-indices average 0.9 .* rescaled"),
        ({"rebook": "50%"}, "--rebook has no effect"),
        ({"forecast": "line", "growth": "2%"}, "--forecast has no effect: --growth"),
    ],
)
def test_an_option_that_cannot_do_its_work_is_warned_of(options, said):
    assert any(re.match(said, warning) for warning in slotwise.plan(TABLE, futures=20, **options).warnings)


def test_shares_are_whole_percentages_and_a_figure_lies_in_its_range():
    for share, shown in ((0.823, "82%"), (0.967, "97%")):
        assert Scale.of(Unit.SHARE, Estimate(share, 0.4, 1)).text(share) == shown
    skewed = Estimate(3.0, 0.0, 1.0)
    assert Scale.of(Unit.PEOPLE, skewed).range(skewed) == "0 to 3"


def test_the_chart_shows_the_headlines_measure_even_if_the_file_lacks_its_past():
    banded = TABLE.assign(**{"0-3 months": 500, "3-6 months": 300, "over 6 months": 200})
    result = slotwise.plan(banded, futures=20)
    assert "within 18 weeks against a target" in result.headline
    assert panel(result).chart.unit == "% of the list within 18 weeks" and "real" not in lines(result)
    more = [{"type": "slots", "amount": "300/month", "from": "2027-01", "to": "2027-04"}]
    seen = slotwise.plan(banded, target="80%@6w", actions=more, futures=20)
    assert "seen within 6 weeks" in seen.headline and panel(seen).chart.unit == "% of patients seen within 6 weeks"
    assert lines(seen)["plan"][-1] > 60 > 40 > lines(seen)["no change"][-1]


def test_an_export_of_first_appointments_says_that_it_is_only_part_of_the_wait(example):
    assert "a first appointment is only the first part" in repr(example())
    assert "first part" not in repr(example(list_target="92%@12w"))


def test_whole_pathways_are_treatments_and_have_no_rota_in_the_report(tmp_path):
    actions = [{"action": "Weekend slots", "type": "slots", "amount": "10%"}]
    result = slotwise.plan(TABLE.rename(columns={"seen": "treated"}), actions=actions, futures=20, out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<h2>Settings and assumptions")[0]
    page = re.sub(r"<style>.*?</style>", "", page, flags=re.DOTALL)
    assert "216 more treatments" in result.headline and "Weekend slots" in page
    assert not re.findall(r"\b(?:slots?|rota|first part)\b", page.replace("Weekend slots", ""), re.IGNORECASE)
    assert {"slots", "plan"} <= {*pd.read_csv(tmp_path / "trajectory.csv"), *pd.read_csv(tmp_path / "capacity.csv")}


@pytest.mark.parametrize(
    ("source", "columns", "is_counted", "ends"),
    [
        ("2026-RTT-trust.csv", ["month", "referrals", "seen"], True, WaitEnd.TREATMENT),
        ("list.csv", ["month", "Clock starts", "Incomplete pathways"], True, WaitEnd.TREATMENT),
        ("list.csv", ["month", "Treatment Function", "referrals", "seen"], True, WaitEnd.UNKNOWN),
        ("rtt.csv", ["month", "referrals", "attended"], True, WaitEnd.FIRST_APPOINTMENT),
        ("rtt.csv", ["pathway id", "referred", "appointment date"], False, WaitEnd.FIRST_APPOINTMENT),
        ("list.csv", ["referred", "date treated"], False, WaitEnd.TREATMENT),
    ],
)
def test_what_ends_a_wait_is_told_from_the_names(source, columns, is_counted, ends):
    assert wait_end(source, columns, is_counted) is ends


def test_the_tutorials_plan_prints_on_one_page_with_its_actions_marked(example, browser, tmp_path):
    (actions := tmp_path / "plan.csv").write_text(ACTIONS.replace("Text reminders", "<b>Texts</b>"))
    example(actions=actions, currency="£", out=tmp_path / "out")
    page = browser.new_page()
    page.goto((tmp_path / "out" / "report.html").as_uri())
    first_page = page.inner_text("header")
    assert "reaches the target" in first_page and "£227,250" in first_page and "5. <b>Texts</b>" in first_page
    assert {"2", "1, 5", "3", "4"} <= set(page.locator("header svg text").all_text_contents())
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


def test_a_list_that_is_frozen_until_a_later_start_is_warned_of_and_long_waiters_do_not_vanish():
    assert any("flatters every figure" in one for one in slotwise.plan(TABLE, start="2027-04-01", futures=20).warnings)
    stuck = TABLE.assign(**{"0-18 weeks": 760, "18-52 weeks": 200, "over 52 weeks": 40})
    assert months(slotwise.plan(stuck, futures=20), "no_change").over_52_weeks.iloc[0] == pytest.approx(40, rel=0.15)

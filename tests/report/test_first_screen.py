"""The headline that each kind of clinic should get, and the screen that it stands on."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from hypothesis import given
from hypothesis import strategies as st
from many_lists import small_hospital
from on_screen import MOST_WORDS, check_first_screen, printed_pages, words_in_view
from practices import EXPORT, Clinic, Practice
from sentences import check_every_sentence
from six_clinics import CLINICS, export_of

import slotwise
from slotwise.cli.starter import example_appointments
from slotwise.commands.advice.precision import Scale, Unit
from slotwise.model.estimates import Estimate

THE_LIST = "With slots as they are, the list"
HEADLINES = {
    "short-staffed": rf"{THE_LIST} is heading from 1,576 to about .*\. Adding \d+ slots would help most, lifting .*",
    "out of turn": rf"{THE_LIST} is heading from 712 .*\. Booking in turn would help most, lifting that to 9.%\. .*",
    "seasonal": rf"{THE_LIST} .* a mean wait of \d+ days\. Moving slots would help most, cutting that to \d+ days\.",
    "overdue follow-ups": r"Overdue follow-ups are heading from .*\. Adding [\d,]+ follow-up slots would help most, .*",
    "roomy": rf"No change is needed to meet 92% of the list within 18 weeks\. {THE_LIST} should stay near 0, .*",
    "not followed": rf"{THE_LIST} is heading from .*",
}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first_screens")
    return {name: (slotwise.plan(export_of(name), futures=100, out=folder / name), folder / name) for name in CLINICS}


@pytest.mark.parametrize("name", CLINICS)
def test_each_clinic_gets_its_headline(planned, name):
    result, _ = planned[name]
    assert re.fullmatch(HEADLINES[name], result.to_dict()["headline"])
    if name != "overdue follow-ups":  # whose warnings are held against its patients in test_returns.py
        check_every_sentence(result)


def test_the_slots_advised_do_keep_the_real_list_steady(planned):
    more = int(re.search(r"Adding (\d+) slots", planned["short-staffed"][0].headline)[1])
    record = Clinic(Practice(slots=8.6), waiting=100).changed(EXPORT + 1, slots=8.6 + more / 261).run()
    assert record.waiting(EXPORT + 365) == pytest.approx(record.waiting(), rel=0.1)


def test_booking_in_turn_does_what_the_headline_says(planned):
    said = int(re.search(r"lifting that to (\d+)%", planned["out of turn"][0].headline)[1])
    clinic = Clinic(Practice(slots=10.05, out_of_turn=0.6), waiting=750).changed(EXPORT + 1, out_of_turn=0)
    rows = clinic.run().export(EXPORT + 365)
    waited = (np.datetime64("2027-12-31") - rows.referral_date[rows.date_seen.isna()]).dt.days
    assert 100 * (waited <= 126).mean() == pytest.approx(said, abs=8)


def test_the_follow_up_slots_advised_clear_the_overdue(planned):
    result, _ = planned["overdue follow-ups"]
    more = int(re.search(r"Adding ([\d,]+) follow-up", result.headline)[1].replace(",", ""))
    slots = result.to_dict()["follow_ups"]["slots"] + more
    again = slotwise.plan(export_of("overdue follow-ups"), futures=100, follow_up_slots=slots)
    overdue = again.trajectory.groupby("scenario").follow_ups_overdue.last()
    assert "meets the target" in again.headline and "overdue" not in again.headline
    assert overdue["plan"] < 0.1 * overdue["no_change"]


def test_a_lever_that_fails_other_patients_never_leads():
    """Booking in turn would mend the list's target, but ends the short waits that meet the other."""
    export = export_of("out of turn")
    alone = slotwise.plan(export, futures=60, list_target="92%@18w")
    both = slotwise.plan(export, futures=60, list_target="92%@18w", target="Routine=20%@2w")
    assert "Booking in turn" in alone.headline and "Booking in turn" not in both.headline
    assert "puts a target at risk" in repr(both)


@pytest.mark.parametrize(
    ("unit", "value", "shown"),
    [
        (Unit.DAYS, Estimate(121.7, 111.0, 131.0), ("122 days", "111 to 131")),
        (Unit.DAYS, Estimate(121.7, 107.5, 136.1), ("120 days", "110 to 135")),
        (Unit.DAYS, Estimate(0.42, 0.3, 0.5), ("0.4 days", "0.3 to 0.5")),
        (Unit.PEOPLE, Estimate(979.0, 750.0, 1193.0), ("1,000", "750 to 1,200")),
        (Unit.PEOPLE, Estimate(3.0, 0.0, 400.0), ("3", "0 to 400")),
        (Unit.SHARE, Estimate(0.981, 0.6, 1.0), ("98%", "60% to 100%")),
        (Unit.DAYS, Estimate(np.nan, np.nan, np.nan), ("–", "")),
    ],
)
def test_figures_are_rounded_to_what_is_known(unit, value, shown):
    scale = Scale.of(unit, value)
    assert (scale.text(value.mean), scale.range(value)) == shown


@given(st.sampled_from(Unit), st.floats(0.01, 1), st.floats(0, 1), st.floats(0.01, 1))
def test_rounding_hides_neither_a_figure_nor_a_gain_worth_naming(unit, size, spread, part):
    mean = size * (1 if unit is Unit.SHARE else 5000)
    gain = max(part * mean, 3 / unit.factor)
    scale = Scale.of(unit, Estimate(mean, mean * (1 - spread), mean * (1 + spread)), gain)
    assert scale.rounded(mean) > scale.rounded(mean - gain)
    assert abs(scale.rounded(mean) / unit.factor - mean) <= max(mean * spread / 5, 0.5 / unit.factor) + 1e-9


@pytest.fixture(scope="module")
def reports(planned, tmp_path_factory):
    folder, export = tmp_path_factory.mktemp("commands"), export_of("out of turn")
    slotwise.size(export, list_target="92%@18w", futures=20, out=folder / "size")
    slotwise.backtest(export, futures=20, out=folder / "backtest")
    slotwise.fit(export, out=folder / "fit")
    slotwise.solve(export, start="2026-01-01", capacity=2300, out=folder / "solve")
    new = export[["referral_date", "priority"]].tail(20).assign(referral_id=[f"R{n}" for n in range(20)])
    slotwise.book(new, today="2026-12-31", capacity=2600, out=folder / "book")
    slotwise.plan(small_hospital(), by="specialty", budget=300, futures=20, out=folder / "lists")
    return {name: own for name, (_, own) in planned.items()} | {path.name: path for path in folder.iterdir()}


@pytest.mark.parametrize("name", [*CLINICS, "size", "backtest", "fit", "solve", "book", "lists"])
def test_the_first_screen_can_be_seen_read_and_printed(browser, reports, name):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto((reports[name] / "report.html").as_uri())
    check_first_screen(page)
    assert len(words_in_view(page, "body")) <= MOST_WORDS
    assert printed_pages(page) == 1
    page.check("#print-all")
    assert printed_pages(page) > 1
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    # Axe is slow on long tables, and the plans of these clinics differ only in their first screens.
    checked = "header" if name in CLINICS and name != "overdue follow-ups" else None
    assert [(one["id"], one["nodes"][0]["html"]) for one in Axe().run(page, checked).response["violations"]] == []
    page.close()


def test_the_chart_runs_from_the_real_list_and_is_read_by_keyboard(browser, reports):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto((reports["out of turn"] / "report.html").as_uri())
    assert page.locator(".glance .legend li").all_inner_texts() == [
        *("real", "no change", "80% range", "book in turn", "target")
    ]
    for _ in range(10):
        if not page.evaluate("document.activeElement.matches('.glance .plot')"):
            page.keyboard.press("Tab")
    page.keyboard.press("Home")
    rows, day = export_of("out of turn"), np.datetime64("2024-12-31")
    waited = (day - rows.referral_date[(rows.referral_date <= day) & ~(rows.date_seen <= day)]).dt.days
    real = f"real: {100 * (waited <= 126).mean():.0f}"
    assert page.text_content(".glance p.spoken") == f"Tue, 31 Dec 2024, {real}, target: 92"
    page.close()


@pytest.mark.parametrize("name", CLINICS)
@pytest.mark.parametrize("line", ["plan --futures 20", "size --futures 20 --list-target 92%@18w", "fit"])
def test_the_terminal_is_short(command, tmp_path, name, line):
    export_of(name).to_csv(tmp_path / "export.csv", index=False)
    verb, *flags = line.split()
    status, text = command(verb, "export.csv", *flags, as_printed=True)
    # These three lines are always shown, but take no warning's place.
    facts = " ".join(line for line in text.splitlines() if line.startswith(("Seen ", "Waiting ", "Waits ")))
    assert status == 0 and len(text.split()) - len(facts.split()) <= 250 and max(map(len, text.splitlines())) <= 80
    summary = (tmp_path / f"slotwise-{verb}" / "summary.json").read_text()
    assert re.search(r'"headline": "(.*)"', summary)[1] in " ".join(text.split())
    assert f"Open slotwise-{verb}/report.html" in text


def test_moves_that_lengthen_the_list_are_warned_of():
    result = slotwise.plan(pd.read_csv(io.StringIO(example_appointments())), follow_up_slots="shared", futures=40)
    more = result.summary.still_waiting.diff().iloc[-1]
    assert f"Moving slots as planned leaves {more:,.0f} more waiting" in " ".join(result.warnings)


def test_the_plan_asked_for_is_charged_the_follow_ups_that_it_leaves_overdue():
    result = slotwise.plan(pd.read_csv(io.StringIO(example_appointments())), extra=300, futures=40)
    overdue = result.levers.set_index("lever").overdue
    said = re.search(
        r"Follow-ups overdue (\d+) .* (\d+)", " ".join(vars(result._report.findings.panel.figures[2]).values())
    )
    assert list(map(int, said.groups())) == pytest.approx(overdue[["buy 261 extra slots", "no change"]], rel=0.2)


def test_slots_that_are_asked_for_are_the_headline():
    result = slotwise.plan(export_of("out of turn"), extra=-200, futures=40, list_target="92%@18w")
    said = re.search(r"The plan \(a cut of 200 slots\) .* Expect (\d+)% within 18 weeks", result.headline)[1]
    assert int(said) == round(100 * result.levers.set_index("lever").value["cut 200 slots"])


def test_a_review_has_levers_that_leave_the_notice_alone(command):
    export_of("short-staffed").to_csv("export.csv", index=False)
    command("plan", "export.csv", "--futures", 20, "--start", "2026-07-01", "--out", "first")
    status, text = command(
        "plan", "export.csv", "--futures", 20, "--today", "2027-01-01", "--current", "first/capacity.csv"
    )
    assert status == 0 and "slots would help most" in text and "revisions.csv has the" in text
    days = pd.read_csv("slotwise-plan/capacity.csv").set_index("date").current
    slots = pd.read_csv("slotwise-plan/levers.csv").set_index("lever").slots
    assert slots["add 5% more slots"] - days.sum() == pytest.approx(0.05 * days["2027-02-12":].sum(), abs=1)


def test_a_seasonal_queue_is_not_taken_for_a_lead_time():
    """The export ends as its queue is at its longest."""
    record = Clinic(Practice(referrals=(6, 34), slots=42, seasons=-0.25), waiting=0).run()
    result = slotwise.plan(record.export(), futures=60)
    wait = result.waits.query("strategy == 'regular'").seen_mean_days.iloc[-1]
    assert result.to_dict()["fit"]["lead_days"]["Routine"] < 1 and wait == pytest.approx(record.waits()[-1], abs=3)


def test_the_miss_on_a_list_that_empties_is_in_real_people():
    fitted = slotwise.fit(Clinic(Practice(referrals=(3, 17), slots=21.5, seasons=-0.2), waiting=0).run().export())
    sizes, months = fitted.verdict.query("measure == 'size'").set_index("start"), fitted.replay
    check = sizes.loc[pd.Timestamp("2026-01-01")]
    assert check.error * check.real == pytest.approx((months.forecast_waiting - months.waiting).abs().mean(), abs=0.2)


def test_a_review_with_more_slots_does_not_credit_them_to_moves(tmp_path):
    export = export_of("short-staffed")
    slotwise.plan(export, futures=20, start="2026-07-01", out=tmp_path)
    more = {"capacity": 2400, "start": "2026-07-01"}
    review = slotwise.plan(export, futures=20, today="2027-01-01", current=tmp_path / "capacity.csv", **more)
    assert re.search(r"the revised slots.* It has \d+ more slots", review.headline) and "Moving" not in review.headline

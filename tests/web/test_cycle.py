"""Plan, size and track on the page."""

import io
import json
import os
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from many_lists import small_hospital
from on_the_page import (
    QUICK,
    add_action,
    check_access,
    choose,
    download,
    drop,
    figures,
    figures_in,
    headline,
    load_config,
    planned,
    press,
    set_cell,
    settled,
    window,
)
from playwright.sync_api import expect
from serving import serving
from steered_clinic import Clinic

import slotwise
from slotwise.cli.starter import write_starter
from slotwise.reading.actions.rows import ActionType
from slotwise.web.actions import EXAMPLES

TARGET = b"list_target: 92%@18w\n"
OFFERS = b"""actions:
  - {action: Locum, type: slots, amount: 15/week, from: Apr 2027, cost: 500000/year, decide: whether}
  - {action: Weekends, type: slots, amount: 60/week, from: 2027-02-01, cost: 250/slot, decide: how much}
  - {action: Check the list, type: validation, amount: 8%, from: 2027-05-17, cost: 5000, decide: whether}
  - {action: Advice, type: referrals, amount: -2%, from: 2027-07-01}
"""


def csv(table):
    return table.to_csv(index=False).encode()


def chart_lines(page):
    return {one["name"]: one for one in json.loads(page.text_content("figure[data-main] script"))["series"]}


def test_actions_are_edited_and_switched_in_a_table(new_tab):
    table = Clinic(1).export
    page = planned(new_tab(), csv(table))
    unchanged = headline(page)
    add_action(page, "New consultant", From="2027-04-01", Cost="£120k a year")
    add_action(page, "Extra clinic", From="2027-03-06", Amount="20")  # a Saturday
    rows = [
        {
            "action": "New consultant",
            "type": "slots",
            "amount": "15/week",
            "from": "2027-04-01",
            "cost": "£120000/year",
        },
        {"action": "Extra clinic", "type": "slots", "amount": "20", "from": "2027-03-06", "to": "2027-03-06"},
    ]
    assert headline(page) == slotwise.plan(table, actions=rows, futures=20).headline
    both = chart_lines(page)
    check_access(page)

    page.get_by_label("Row 1 is on").uncheck()
    settled(page)
    assert headline(page) == slotwise.plan(table, actions=rows[1:], futures=20).headline
    assert "20 more slots" in headline(page)
    assert chart_lines(page)["no change"] == both["no change"] and chart_lines(page)["plan"] != both["plan"]

    # A fault is given with the page's own row, whatever is switched off above it.
    set_cell(page, 2, "Amount", "lots", "failed")
    assert "row 2: amount is 'lots'" in page.inner_text("#problem")
    press(page, "Switch off row 2")
    assert headline(page) == unchanged
    press(page, "Remove row 1")
    page.click("#toast .undo")
    page.reload()
    settled(page)
    assert page.get_by_label("Cost, row 1").input_value() == "£120k a year"


def test_there_is_an_example_of_each_type_and_each_can_be_planned(server, export):
    assert {one.type for one in EXAMPLES} == set(ActionType) - {ActionType.SETTING}
    rows = [{"cells": {"type": one.type, "amount": one.amount, "cost": one.cost}} for one in EXAMPLES]
    options = {"futures": "20", "returns": "60%,80%", "follow_up_slots": "2000"}
    done = server.finish(server.order("plan", {"files": export, "options": options, "actions": rows}))
    assert f"{len(EXAMPLES)} actions" in done["html"], done["problem"]


def test_a_file_of_actions_fills_the_table(new_tab, tmp_path):
    write_starter(tmp_path)
    table = Clinic(1).export
    page = planned(new_tab(), csv(table))
    choose(page, "#file-actions", "actions.csv", (tmp_path / "actions.csv").read_bytes())
    assert page.locator("#plan-actions tbody tr").count() == 5
    assert headline(page) == slotwise.plan(table, actions=tmp_path / "actions.csv", futures=20).headline


@pytest.mark.parametrize(
    ("kind", "config", "says"),
    [
        ("long list", b"end: 2028-12-31\nlist_target: 92%@18w by 2027-12-31\n", "in phases"),
        ("long list", OFFERS, "part of 'Weekends'"),
        ("appointments", b"", "Provide"),
        ("referrals alone", b"capacity: 4000\nbacklog: 900\n", "Provide"),
        ("many lists", b"by: specialty\n", "slots"),
        ("many lists", b"by: specialty\n" + OFFERS, "slots"),
    ],
    ids=["phased", "actions", "one level", "no fit", "many", "many with actions"],
)
def test_using_a_sized_plan_shows_the_same_months_and_figures(new_tab, export_bytes, kind, config, says):
    clinic = Clinic(1).export
    tables = {"long list": clinic, "referrals alone": clinic[["month", "referrals"]], "many lists": small_hospital()}
    page = planned(new_tab(), csv(tables[kind]) if kind in tables else export_bytes, config=TARGET + config)

    def months():
        with zipfile.ZipFile(io.BytesIO(download(page, "Save the plan"))) as saved:
            found = pd.read_csv(io.BytesIO(saved.read("trajectory.csv")))
        return found.query("scenario == 'plan'")[["slots", "waiting", "within_target"]].to_numpy()

    press(page, "How many slots do I need?")
    sized, its_months = figures(page), months()
    assert says in headline(page)
    press(page, "Use this plan")
    assert page.inner_text("#view-title") == "The plan" and months() == pytest.approx(its_months)
    shared = {label: value for label, value in figures(page).items() if label in sized}
    assert len(shared) >= (1 if kind == "many lists" else 3) and shared.items() <= sized.items()


def test_two_quarters_of_a_clinic_with_a_restart_between_them(browser, command, write, tmp_path):
    """It loses a fifth of its usual slots in the first quarter, and runs the corrected plan in the second."""
    clinic, environment = Clinic(3), os.environ | {"TMPDIR": str(tmp_path)}
    usual = clinic.slots

    def same_as_the_command(page, saved):
        write(csv(clinic.export), "export.csv"), write(saved, "slotwise-plan.zip")
        status, text = command("track", "export.csv", "--plan", "slotwise-plan.zip")
        assert status == 0 and headline(page) in text
        assert figures(page) == figures_in(Path("slotwise-track/report.html").read_text())
        assert figures(page)["Waiting"] == f"{len(clinic.waiting):,}"
        return json.loads(Path("slotwise-track/summary.json").read_text())["tracking"]

    with serving(env=environment) as server, window(browser, server) as new_tab:
        page = planned(new_tab(), csv(clinic.export), config=TARGET)
        press(page, "Pin to compare")
        press(page, "How many slots do I need?")
        press(page, "Use this plan")
        first = download(page, "Save the plan")
    for _ in range(3):
        clinic.run(0.8 * usual)

    with serving(env=environment) as server, window(browser, server) as new_tab:
        page = new_tab()
        drop(page, ".drop", {"slotwise-plan.zip": first, "export.csv": csv(clinic.export)})
        assert page.inner_text("#view-title") == "Is the plan on track?" and page.inner_text("#pin-count") == " (1)"
        april = same_as_the_command(page, first)
        assert april["status"] == "behind" and april["from_activity"] > april["gap"] / 2 and april["slots_change"] > 0
        assert page.inner_text(".bars .leads th") == "Activity" and "Correction of Apr 2027" in page.inner_text(
            "#answer"
        )
        check_access(page)
        second = download(page, "Save the plan")
        slots = pd.read_csv("slotwise-track/trajectory.csv").query("scenario == 'plan'").slots
    for planned_slots in slots[:3]:
        clinic.run(planned_slots)

    with serving(env=environment) as server, window(browser, server) as new_tab:
        page = new_tab()
        choose(page, "#file-first", "export.csv", csv(clinic.export))
        press(page, "Is it on track?", "empty")
        choose(page, "#file-plan", "slotwise-plan.zip", second)
        july = same_as_the_command(page, second)
        assert july["delivered"] == pytest.approx(1, abs=0.02) and abs(july["gap"]) < april["gap"]
        assert page.locator("[aria-label='The first plan and each revision'] tbody tr").count() == 3


def test_many_lists_are_tracked_and_opened_from_a_plan_that_a_command_saved(new_tab, tmp_path):
    table = small_hospital()
    own = {"ENT": {"list_target": "70%@18w"}}
    slotwise.plan(table[table.month <= "2026-09"], by="specialty", lists=own, futures=20, out=tmp_path / "plan")
    tracked, page = slotwise.track(table, plan=tmp_path / "plan"), new_tab()
    drop(page, ".drop", {"plan.json": (tmp_path / "plan" / "plan.json").read_bytes(), "hospital.csv": csv(table)})
    assert headline(page) == tracked.headline
    check_access(page)
    press(page, "ENT")
    assert headline(page) == slotwise.track(table, plan=tmp_path / "plan" / "lists" / "ent").headline
    assert "70% of the list" in page.inner_text("#targets")


def test_the_whole_cycle_works_by_keyboard_at_a_phones_width(new_tab):
    clinic, page = Clinic(3), new_tab()
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    load_config(page, QUICK)

    def tab_to(selector, *keys):
        for _ in range(150):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                for key in keys:
                    page.keyboard.press(key)
                return settled(page, None)
        pytest.fail(f"the keyboard never reached {selector}")

    def choose_by_keyboard(selector, files):
        with page.expect_file_chooser() as asked:
            tab_to(selector, "Space")
        asked.value.set_files([{"name": name, "mimeType": "text/plain", "buffer": own} for name, own in files.items()])
        settled(page)

    choose_by_keyboard("#file-first", {"export.csv": csv(clinic.export)})
    check_access(page)
    tab_to("#to-plan", "Enter")
    before = figures(page)
    tab_to("#plan-actions > summary", "Enter")
    tab_to("#add-action", "Enter")
    tab_to("[data-column=from] input", *"04042027")
    assert page.get_by_label("From, row 1").input_value() == "2027-04-04" and "1 action" in headline(page)
    expect(page.locator(".figures")).to_be_in_viewport()
    check_access(page)
    tab_to("[data-column=on] input", "Space")
    assert figures(page) == before
    tab_to("#what-if > summary", "Enter")
    tab_to("[data-setting=out_of_turn] [type=range]", "Home")
    expect(page.locator("#what-changed")).to_contain_text("→")
    page.evaluate("document.querySelectorAll('#what-if details').forEach((fold) => (fold.open = true))")
    check_access(page)
    page.evaluate("document.querySelectorAll('#what-if details').forEach((fold) => (fold.open = false))")
    tab_to("[data-view=size]", "Enter")
    check_access(page)
    tab_to("#use-size", "Enter")
    with page.expect_download() as started:
        tab_to("[data-download$=zip]", "Enter")
    for _ in range(3):
        clinic.run(0.8 * clinic.slots)
    tab_to("[data-view=read]", "Enter")
    saved = Path(started.value.path()).read_bytes()
    choose_by_keyboard("#file-any", {"slotwise-plan.zip": saved, "export.csv": csv(clinic.export)})
    assert "behind" in headline(page)
    check_access(page)

"""The page in Chromium, as a clinic's manager would use it."""

import json
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from many_lists import small_hospital
from on_screen import MOST_WORDS, check_first_screen, printed_pages, words_in_view
from on_the_page import (
    QUICK,
    check_access,
    choose,
    download,
    drop,
    figures,
    figures_in,
    load_config,
    planned,
    press,
    set_control,
    settled,
)
from playwright.sync_api import expect

import slotwise
from slotwise.cli.starter import example_hospital

HOSTILE = "<img src=x onerror=alert(1)>"


def test_from_upload_to_a_config_that_the_command_and_the_page_both_take(new_tab, unclear_bytes, command, write):
    page = new_tab()
    check_access(page)
    load_config(page, QUICK)
    drop(page, ".drop", {"monthly.csv": unclear_bytes}, "failed")
    check_access(page)
    press(page, "The count is in 'referrals accepted'")
    choose(page, "#file-backlog", "list.csv", b"referral_date\n2026-11-02\n2026-12-01\n2026-12-02\n")
    expect(page.locator(".understood")).to_contain_text("3 people")
    press(page, "Show the plan", "failed")
    expect(page.locator("#fault-capacity")).to_contain_text("Give the clinic's slots")

    set_control(page, "capacity", "1350")
    first, first_chart = figures(page), page.locator(".plot").first.inner_html()
    press(page, "Pin to compare")
    set_control(page, "no_show", "120", "failed")
    expect(page.locator("#fault-no_show")).to_have_text("“No-shows”: it must be under 100%.")
    set_control(page, "no_show", "12")
    second = figures(page)
    assert second != first and page.locator(".plot").first.inner_html() != first_chart
    expect(page.locator("#fault-no_show")).to_be_hidden()
    press(page, "Pin to compare")
    page.click("#details summary")
    expect(page.locator("#details .plot").first).to_be_visible()
    page.click("#details summary")
    check_access(page)

    press(page, "Compare (2)")
    row = page.locator("[aria-label='With no slot moved'] tr", has_text="Mean wait").locator("td").all_inner_texts()
    assert [cell.split("\n")[0] for cell in row[1:]] == [first["Mean wait"], second["Mean wait"]]
    check_access(page)
    page.reload()
    expect(page.locator("#answer")).to_contain_text("on the same futures")
    press(page, "The plan")
    assert figures(page) == second

    config, headline = download(page, "Settings"), page.inner_text(".headline")
    write(config, "slotwise.yaml"), write(unclear_bytes, "monthly.csv")
    write("referral_date\n2026-11-02\n2026-12-01\n2026-12-02\n", "list.csv")
    status, text = command("plan", "monthly.csv", "--config", "slotwise.yaml")
    assert status == 0 and headline in text
    totals = json.loads(Path("slotwise-plan/summary.json").read_text())["strategies"]["regular"]
    low, high, days = (totals[f"attended_mean_days{end}"] for end in ("_low", "_high", ""))
    assert second["Slots"] == "1,350" and abs(float(second["Mean wait"].split()[0]) - days) <= (high - low) / 10
    assert (
        figures_in(download(page, "Report").decode())
        == figures_in(Path("slotwise-plan/report.html").read_text())
        == second
    )
    assert download(page, "Workbook").startswith(b"PK")

    other = new_tab()
    load_config(other, config)
    expect(other.locator(".drop")).to_contain_text("These settings use monthly.csv")
    other.set_input_files("#file-first", "monthly.csv")
    expect(other.locator("#fault-file-backlog")).to_contain_text("add the file list.csv")
    other.set_input_files("#file-backlog", "list.csv")
    settled(other)
    press(other, "Show the plan")
    assert figures(other) == second and other.input_value("#set-no_show") == "12"
    press(other, "Compare (2)")


def test_two_tabs_keep_their_own_data_and_users_text_stays_text(new_tab, export_bytes, export_table):
    first = planned(new_tab(), export_bytes)
    before = figures(first)
    second = new_tab()
    expect(second.locator("#welcome")).to_be_visible()
    planned(second, export_table[:3000].to_csv(index=False).encode())
    second.click("#new-target summary")
    press(second, "Add this target")
    expect(second.locator("#targets")).to_contain_text("92% of the list within 18 weeks")
    press(second, "Pin to compare")
    press(second, "Compare (1)")
    second.fill("#pins input", HOSTILE)
    second.keyboard.press("Enter")
    expect(second.locator("#answer .legend")).to_have_text(HOSTILE)
    load_config(second, json.dumps({"futures": 20, "target": f"{HOSTILE}=90%@2w"}).encode())
    press(second, "The plan", "failed")
    expect(second.locator("#fault-target")).to_contain_text(HOSTILE)
    assert second.locator("img").count() == 0

    first.reload()
    settled(first)
    assert figures(first) == before and first.inner_text("#pin-count") == first.inner_text("#targets") == ""


def test_sizing_can_be_cancelled_and_its_answer_used(new_tab, export_bytes):
    page = planned(new_tab(), export_bytes)
    press(page, "Your data")
    load_config(page, b"futures: 5000\n")
    page.click("[data-view=size]")
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel", "cancelled")
    load_config(page, QUICK + b"list_target: 92%@18w\n")
    expect(page.locator(".headline")).to_contain_text("Provide")
    slots = figures(page)["Slots"]
    press(page, f"Plan with {slots} slots")
    assert figures(page)["Slots"] == slots
    press(page, "Would it have worked?")
    expect(page.locator("#answer")).to_contain_text("Tested on what happened")


def test_follow_ups_can_be_added_sized_and_planned_for(new_tab, export_bytes):
    page = planned(new_tab(), export_bytes)
    page.click("#what-if summary:has-text('Follow-ups')")
    set_control(page, "returns", "50%,60%")
    set_control(page, "follow_up_slots", "1000")
    expect(page.locator("#answer")).to_contain_text("Follow-ups fall behind")
    overdue = int(figures(page)["Follow-ups overdue"].replace(",", ""))
    press(page, "How many slots do I need?")
    expect(page.locator(".headline")).to_contain_text("Follow-ups need")
    press(page, "for follow-ups")
    assert int(figures(page)["Follow-ups overdue"]) < 50 < 300 < overdue


def test_meanings_are_set_in_one_table_of_values(new_tab):
    rows = [f"r{n},2025-{n:02}-03,2025-{n:02}-20,{'Seen' if n % 3 else HOSTILE}" for n in range(1, 11)]
    content = "\n".join(["referral_id,referral_date,appointment_date,status", *rows, "x,2025-11-03,,Parked"])
    page = new_tab()
    page.set_viewport_size({"width": 390, "height": 800})
    choose(page, "#file-first", "export.csv", content.encode(), "failed")
    assert page.locator(".meanings td:nth-child(2)").all_inner_texts() == ["Seen", HOSTILE, "Parked"]
    assert page.locator(".meanings .asked td:nth-child(3)").all_inner_texts() == ["3", "1"]
    check_access(page)
    page.get_by_label(f"What {HOSTILE} means").select_option(label="Missed, then still waiting")
    page.get_by_label("What Parked means").select_option(label="Still waiting")
    page.get_by_role("button", name="Use these meanings").click()
    expect(page.locator(".understood")).to_contain_text("7 attended, 3 missed, 1 waiting")
    check_access(page)
    page.get_by_label("What Parked means").select_option(label="Removed")
    page.get_by_role("button", name="Use these meanings").click()
    expect(page.locator(".understood")).to_contain_text("7 attended, 3 missed, 1 removed")
    assert "Parked=waiting" not in page.input_value("#set-means")


def test_many_lists_are_offered_ranked_and_opened(new_tab):
    page = new_tab()
    load_config(page, QUICK)
    choose(
        page, "#file-first", "hospital.csv", small_hospital().replace({"Skin": HOSTILE}).to_csv(index=False).encode()
    )
    settled(page)
    press(page, "Make a list for each specialty")
    press(page, "Show the plan")
    press(page, "Eyes")
    set_control(page, "capacity", "2345")
    press(page, "All lists")
    set_control(page, "budget", "300")
    expect(page.get_by_role("heading", name="Three ways to spend 300")).to_be_visible()
    assert page.locator("#answer .rest table").first.get_by_role("button").all_inner_texts() == ["ENT", "Eyes", HOSTILE]
    assert Axe().run(page).violations_count == 0
    assert b"3 lists, by specialty" in download(page, "Report") and download(page, "Workbook").startswith(b"PK")
    press(page, "Eyes")
    assert figures(page)["Slots"] == "2,345"
    page.select_option("#list", HOSTILE)
    settled(page)
    assert page.inner_text("#view-title") == f"The plan: {HOSTILE}" and page.locator("img").count() == 0


def test_one_export_gets_one_answer_on_the_page_in_the_terminal_and_in_python(new_tab, command, write):
    """It has statuses, follow-ups and three specialties."""
    path, page = write(example_hospital(), "hospital.csv"), new_tab()
    page.set_viewport_size({"width": 1280, "height": 800})

    def check_it_says(result, *flags):
        page.evaluate("scrollTo(0, 0)")
        check_first_screen(page)
        assert len(words_in_view(page, "#answer")) <= MOST_WORDS and printed_pages(page) == 1
        assert page.inner_text(".headline") == result.headline
        assert result.headline in command("plan", path, "--futures", 20, *flags)[1]
        check_access(page)

    planned(page, path.read_bytes(), path.name)
    mixed, lists = slotwise.plan(path, futures=20), slotwise.plan(path, futures=20, by="specialty")
    assert "mix several lists" in mixed.headline
    check_it_says(mixed)
    press(page, "Make a list for each specialty")
    check_it_says(lists, "--by", "specialty")
    press(page, "Dermatology")
    check_it_says(lists["Dermatology"], "--where", "specialty=Dermatology")
    assert "Booking in turn would help most" in lists["Dermatology"].headline

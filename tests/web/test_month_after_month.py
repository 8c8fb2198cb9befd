"""Coming back to the page with a newer export: nothing stale is kept in silence, and nothing typed is lost."""

import io
import re
import zipfile

import openpyxl
import pytest
from many_lists import small_hospital
from monthly_exports import DECEMBER, MEANS, MEANS_CONFIG, NOVEMBER, STATUSES, export, record, waiting_list
from on_the_page import (
    FLAG,
    QUICK,
    add_action,
    check_access,
    choose,
    download,
    drop,
    figures,
    headline,
    in_use,
    load_config,
    planned,
    press,
    set_control,
    settled,
)
from playwright.sync_api import expect
from support import ROOT

import slotwise

FILES = {path.name: path.read_bytes() for path in (ROOT / "tests" / "faults" / "page").iterdir()}
HOSPITAL = small_hospital().to_csv(index=False).encode()


@pytest.fixture
def december(write):
    """The headline of December's plan, with nothing but the meanings."""
    path = write(export(DECEMBER), "december.csv")
    return lambda **options: slotwise.plan(path, means=MEANS, futures=20, **options).headline


def november(page):
    return planned(page, export(NOVEMBER), "november.csv", MEANS_CONFIG)


def hospital(page):
    return planned(page, HOSPITAL, "hospital.csv", b"by: specialty\n")


def test_last_months_date_does_not_cut_this_months_export_short(new_tab, december):
    page = new_tab()
    load_config(page, QUICK + MEANS_CONFIG)
    choose(page, "#file-first", "export.csv", export(NOVEMBER, with_a_typo=True), "failed")
    press(page, "End on 2026-11-20")
    press(page, "Show the plan")
    set_control(page, "start", "2026-11-21")
    saved = download(page, "Settings")

    # The settings may come before the export or after it, and the export may have the same name.
    first, second = new_tab(), new_tab()
    load_config(first, saved)
    choose(first, "#file-first", "export.csv", export(DECEMBER))
    choose(second, "#file-first", "december.csv", export(DECEMBER), "failed")
    load_config(second, saved, "done")
    for later in (first, second):
        expect(later.locator("#carried")).to_contain_text("Day of the export: 2026-11-20")
        expect(later.locator("#carried")).to_contain_text("First day: 2026-11-21")
        press(later, "Show the plan")
        assert headline(later) == december() and f"from {record(DECEMBER).waiting} " in headline(later)
    check_access(second)
    press(second, "Use it again: First day")
    assert headline(second) == december(start="2026-11-21") != december()


def test_the_end_of_last_months_counts_is_asked_again(new_tab):
    page = new_tab()
    choose(page, "#file-first", "counts.csv", FILES["counts_october.csv"], "failed")
    press(page, "End on 2026-10-31")
    later = new_tab()
    load_config(later, download(page, "Settings"))
    choose(later, "#file-first", "counts.csv", FILES["counts_november.csv"], "failed")
    press(later, "End on 2026-11-30")
    assert "2026-11-30" in later.inner_text(".understood")


def test_a_new_export_keeps_the_answers_and_the_targets_but_not_the_old_list(new_tab, december):
    page = planned(new_tab(), export(NOVEMBER), "november.csv", MEANS_CONFIG + b"list_target: 92%@18w\n")
    choose(page, "#file-backlog", "list.csv", waiting_list(NOVEMBER))
    choose(page, "#file-export", "december.csv", export(DECEMBER))
    assert record(NOVEMBER).waiting != record(DECEMBER).waiting
    expect(page.locator(".understood")).to_contain_text(f"{record(DECEMBER).waiting} on")
    said = page.inner_text("#carried")
    assert (
        "Waiting list: list.csv" in said and "answers on how to read the file are kept" in said and "1 target" in said
    )
    press(page, "Show the plan")
    assert headline(page) == december(list_target="92%@18w")
    press(page, "Clear them")
    assert [text.partition(":")[0] for text in in_use(page)] == ["What values mean"]

    # Each step back, to November with its list.
    for _ in range(2):
        page.click("header .undo")
    settled(page)
    assert "Waiting list: list.csv" in in_use(page) and f"from {record(NOVEMBER).waiting} " in headline(page)


def test_what_ifs_for_one_file_do_not_stay_in_anothers_plan(new_tab, export_bytes, december):
    page = planned(new_tab(), export_bytes)
    set_control(page, "capacity", "1700")
    set_control(page, "no_show", "9")
    assert re.search(r"Changed from 1,\d{3} in your file", page.inner_text("[data-setting=capacity] .origin"))
    assert re.search(r"Waiting at the end: \d+ → \d+", page.inner_text("#what-changed"))
    choose(page, "#file-export", "december.csv", export(DECEMBER), "failed")
    assert page.locator("#carried li").all_inner_texts() == ["Slots: 1700 Use it again", "No-shows: 9% Use it again"]
    # One short line comes before the table, and each question is in its own row.
    assert page.locator("#problem p").count() == 0 and page.locator(".meanings .asked small").count() == 4
    for meaning, status in STATUSES.items():
        page.get_by_label(f"What {status} means").select_option(label=meaning.replace("wai", "still wai").capitalize())
    press(page, "Show the plan")  # which applies them
    assert headline(page) == december() and page.input_value("#set-capacity") == ""


def test_answers_follow_the_columns_and_not_the_name(new_tab, unclear_bytes):
    page = new_tab()
    choose(page, "#file-first", "monthly.csv", unclear_bytes, "failed")
    press(page, "The count is in 'referrals accepted'")
    choose(page, "#file-export", "renamed.csv", unclear_bytes + b"2027-01-01,140,110\n")
    assert in_use(page) == ["Count column: referrals accepted"]
    choose(page, "#file-export", "renamed.csv", unclear_bytes.replace(b"received", b"rejected"), None)
    assert in_use(page) == [] and "Count column: referrals accepted" in page.inner_text("#carried")


def test_saved_pins_run_on_a_newer_export_and_every_figure_is_there_for_each(new_tab, december):
    page = november(new_tab())
    choose(page, "#file-backlog", "list.csv", waiting_list(NOVEMBER))
    press(page, "Pin to compare")
    page.fill("#set-capacity", "6000")
    press(page, "Pin to compare")  # with no Enter between
    page.click("#new-target summary")
    page.select_option("#new-target [name=kind]", "target")
    press(page, "Add this target")
    press(page, "Pin to compare")
    later = new_tab()
    load_config(later, download(page, "Settings"))
    choose(later, "#file-first", "december.csv", export(DECEMBER))
    press(later, "Compare (3)")
    said = later.locator(".side-by-side > ul li").all_inner_texts()
    assert said[:2] == [f"Scenario A: {december()}", f"Scenario B: {december(capacity=6000)}"]
    table = later.locator("[aria-label='With no slot moved']")
    cells = table.locator("td:not(:first-child)").all_inner_texts()
    assert len(cells) >= 30 and not {"–", "does not apply"} & set(cells)
    assert table.locator("tr", has_text=re.compile("^Within 18 weeks")).locator("td").nth(2).inner_text()[:4] == "100%"
    check_access(later)


def test_a_list_of_a_later_day_offers_to_start_then(new_tab):
    page = new_tab()
    load_config(page, QUICK + b"capacity: 2000\n")
    choose(page, "#file-first", "monthly.csv", FILES["monthly.csv"])
    choose(page, "#file-backlog", "list.csv", waiting_list(DECEMBER, with_classes=False))
    press(page, "Show the plan", "failed")
    press(page, "Start on the list's day, 2026-12-22")
    assert "22 Dec 2026 to" in page.inner_text(".standing") and f"from {record(DECEMBER).waiting} " in headline(page)


def test_a_wrong_meaning_can_be_seen_and_changed(new_tab):
    page = november(new_tab())
    before = headline(page)
    press(page, "Your data")
    chooser = page.get_by_label("What On PTL means")
    chooser.select_option(label="Removed")
    press(page, "Use these meanings", "failed")
    assert chooser.locator("option:checked").inner_text() == "Removed"
    assert "Your last change was to “What values mean”" in page.inner_text("#problem")
    page.reload()
    settled(page, "failed")
    chooser.select_option(label="Still waiting")
    press(page, "Show the plan")
    assert headline(page) == before


def test_a_file_that_is_refused_loses_nothing(new_tab):
    page = november(new_tab())
    set_control(page, "capacity", "1400")
    before = in_use(page), headline(page)
    press(page, "Your data")
    choose(page, "#file-timetable", "sessions.csv", b"session,weekday,slots\nA,Someday,3\n")
    assert page.inner_text("[data-file=timetable] .refusal").startswith("sessions.csv")
    for empty in (b"", b"# nothing\n"):
        load_config(page, empty, "done")
        assert "has no settings in it" in page.inner_text("#notice")
    press(page, "Show the plan")
    assert (in_use(page), headline(page)) == before

    choose(page, "#file-timetable", "sessions.csv", b"session,weekday,slots\nA,Mon,26\n", None)
    assert "takes the place of Slots: 1400" in page.inner_text("#notice")
    page.click("#toast .undo")
    settled(page)
    assert (in_use(page), headline(page)) == before


def test_a_file_dropped_on_the_main_panel_is_asked_about(new_tab):
    page = november(new_tab())
    before = headline(page)
    drop(page, "#answer", {"list.csv": waiting_list(NOVEMBER)})
    assert headline(page) == before
    check_access(page)
    page.get_by_label("list.csv is").select_option(label="Waiting list")
    press(page, "Use as chosen")
    assert "Waiting list: list.csv" in in_use(page) and page.text_content(".file .chosen span") == "november.csv"


def test_several_dropped_files_are_one_export(new_tab, write):
    table, page = small_hospital(), new_tab()
    parts = {f"{name}.csv": own.to_csv(index=False).encode() for name, own in table.groupby(table.month.str[:4])}
    *early, (last, content) = parts.items()
    load_config(page, QUICK + b"by: specialty\n")
    drop(page, ".drop", dict(early))
    drop(page, "#answer", {last: content})
    page.get_by_label(f"{last} is").select_option("more")
    press(page, "Use as chosen")
    press(page, "Show the plan")
    paths = [write(own, name) for name, own in parts.items()]
    assert headline(page) == slotwise.plan(paths, by="specialty", futures=20).headline

    later = new_tab()
    drop(later, ".drop", parts | {"slotwise.yaml": download(page, "Settings")})
    press(later, "Show the plan")
    assert headline(later) == headline(page) and later.is_hidden("#carried")
    press(later, "Your data")
    press(later, f"Remove {last}")
    press(later, "Show the plan")
    assert headline(later) == slotwise.plan(paths[:-1], by="specialty", futures=20).headline


def test_a_pinned_list_opens_in_its_hospital_and_back_keeps_to_the_page(new_tab):
    page = hospital(new_tab())
    whole = headline(page)
    press(page, "Pin to compare")
    press(page, "Eyes")
    set_control(page, "capacity", "3000")
    own = figures(page)
    press(page, "Pin to compare")
    assert page.url.endswith("step=plan&list=Eyes")
    press(page, "All lists")
    assert in_use(page)[-1] == "Eyes, Slots: 3000" and headline(page) != whole
    press(page, "Compare (2)")
    assert page.locator(".side-by-side > ul li").first.inner_text() == f"Scenario A: {whole}"
    press(page, "Open scenario 2")
    assert page.inner_text("#view-title") == "The plan: Eyes" and figures(page) == own
    expect(page.get_by_role("button", name="All lists")).to_be_visible()
    page.reload()
    settled(page)
    assert figures(page) == own
    for title in ("Side by side", "The plan", "The plan: Eyes", "The plan", "What was understood"):
        page.go_back()
        expect(page.locator("#view-title")).to_have_text(title)
    page.go_forward()
    expect(page.locator("#view-title")).to_have_text("The plan")


def test_a_budget_says_its_prices_keeps_the_ranking_and_shows_each_lists_share(new_tab):
    page = hospital(new_tab())
    set_control(page, "budget", "£1,500")
    assert "a slot is taken to cost 1" in page.inner_text("#warnings")
    page.emulate_media(media="print")
    for caption in ("Ways to spend 1,500", "Where the need is greatest"):
        expect(page.locator("caption", has_text=caption)).to_be_visible()
    page.emulate_media(media="screen")
    slots = (
        page.locator("[aria-label='Who gains, and who does not'] tr", has_text="Eyes").locator("td").nth(2).inner_text()
    )
    press(page, "Eyes")
    expect(page.locator("#share")).to_contain_text(f"Of the budget of 1,500, Eyes gets {slots} slots")


def test_dates_are_taken_as_people_write_them(new_tab):
    page = november(new_tab())
    set_control(page, "end", "31/03/2028")
    assert "to 31 Mar 2028" in page.inner_text(".standing")
    set_control(page, "end", "01/04/2028", "failed")
    assert page.locator("#problem .row button").all_inner_texts()[:2] == ["1 Apr 2028", "4 Jan 2028"]
    press(page, "1 Apr 2028")
    assert page.input_value("#set-end") == "2028-04-01"
    page.click("#new-target summary")
    page.get_by_label("By (blank").fill("2027-09-30")
    press(page, "Add this target")
    assert page.inner_text("#targets li").startswith("92% of the list within 18 weeks by 2027-09-30")


def test_no_download_names_a_flag_or_a_folder_of_the_servers(new_tab):
    one, many = november(new_tab()), hospital(new_tab())
    choose(one, "#file-changes", "extra.csv", b"date,slots\n2027-03-06,12\n")
    for page in (one, many):
        add_action(page, "New consultant")
        workbook = openpyxl.load_workbook(io.BytesIO(download(page, "Workbook")))
        plan = zipfile.ZipFile(io.BytesIO(download(page, "Save the plan")))
        texts = [
            re.sub(r"(?s)<(script|style).*?</\1>", "", download(page, "Report").decode()),
            str([list(sheet.values) for sheet in workbook]),
            *(plan.read(name).decode() for name in plan.namelist()),
        ]
        assert [found for text in texts for found in FLAG.findall(text) + re.findall("slotwise-page", text)] == []
        assert all("Futures: 20" in text for text in texts[:2]) and "RF0" not in "".join(texts)


def test_an_action_that_is_over_is_offered_to_be_switched_off_and_no_list_is_left_out(new_tab):
    table = small_hospital()
    page = planned(new_tab(), table[table.month <= "2026-08"].to_csv(index=False).encode(), config=b"by: specialty\n")
    add_action(page, "Extra clinic", List="Eyes", From="2026-09-15")
    choose(page, "#file-export", "december.csv", HOSPITAL)
    press(page, "Show the plan", "failed")
    press(page, "Switch off row 1")
    assert " of 3 lists" in headline(page)


def test_a_total_of_slots_is_not_stretched_over_other_dates(new_tab):
    page = november(new_tab())
    set_control(page, "capacity", "1400")
    set_control(page, "end", "2028-11-20")
    assert page.input_value("#set-capacity") == "" and "Slots: 1400" in page.inner_text("#carried")

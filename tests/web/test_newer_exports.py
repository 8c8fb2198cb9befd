"""The routes and the commands follow the page's rules on what holds for a newer export."""

import html
import io
import json
import zipfile

import pandas as pd
import pytest
from many_lists import small_hospital
from monthly_exports import DECEMBER, MEANS, NOVEMBER, export, record
from steered_clinic import Clinic

import slotwise
from slotwise.reading.sources.identity import columns_of, digest_of

OPTIONS = {"means": MEANS, "as_of": "2026-11-20", "capacity": "1400", "list_target": ["92%@18w"], "futures": "20"}
EARLY_CONFIG = f'as_of: 2026-11-20\nfutures: 20\nmeans: {MEANS}\n# page: {{"export": "november.csv"}}\n'


def saved(server, content, options, name="november.csv", **more):
    scenario = {"files": {"export": server.upload(name, content)}, "options": options, **more}
    return server.send("POST", "/api/config/save", {"task": "plan", "scenario": scenario}).body


def run_on(server, config, name, content):
    scenario = server.send("POST", "/api/config/load", config).json()["scenario"]
    return server.finish(server.order("plan", scenario | {"files": {"export": server.upload(name, content)}}))


def changed(server, scenario, **files):
    added = [{"file": server.upload(*file), "role": role} for role, file in files.items()]
    return server.send("POST", "/api/scenario", {"scenario": scenario, "added": added}).json()


def test_a_job_leaves_out_what_was_saved_for_another_export(server):
    config = saved(server, export(NOVEMBER), OPTIONS)
    same = run_on(server, config, "another name.csv", export(NOVEMBER))
    assert same["notes"] == [] and same["facts"]["used"]["capacity"] == 1400
    newer = run_on(server, config, "november.csv", export(DECEMBER))
    assert "Day of the export: 2026-11-20" in newer["notes"][0] and "Slots: 1400" in newer["html"]
    assert newer["facts"]["first_day"] == "2026-12-23" and newer["facts"]["used"]["capacity"] != 1400


def test_a_command_does_too_but_keeps_what_was_edited_since(server, write, command):
    config = write(saved(server, export(NOVEMBER), OPTIONS), "slotwise.yaml")
    old, new = write(export(NOVEMBER), "old.csv"), write(export(DECEMBER), "november.csv")
    assert slotwise.plan(old, config=config).to_dict()["settings"]["capacity"] == 1400
    status, text = command("plan", new, "--config", config)
    assert status == 0 and f"from {record(DECEMBER).waiting} " in text and "left out: --as-of and --capacity" in text
    config.write_text(config.read_text().replace("capacity: '1400'", "capacity: 1500"))
    settings = slotwise.plan(new, config=config).to_dict()["settings"]
    assert (settings["capacity"], settings["as_of"]) == (1500, None)


def test_each_lists_own_slots_belong_to_the_export_too(server, write):
    table = small_hospital()
    lists = {"ENT": {"options": {"capacity": "2000", "list_target": ["70%@18w"]}}}
    old = table[table.month < "2026-12"].to_csv(index=False).encode()
    config = write(saved(server, old, {"by": "specialty", "futures": "20"}, lists=lists), "slotwise.yaml")
    own = slotwise.plan(write(table.to_csv(index=False)), config=config)["ENT"].to_dict()["settings"]
    assert own["capacity"] != 2000 and own["list_target"] == ["70%@18w"]


def test_settings_that_know_only_their_exports_name_are_never_kept_in_silence(server, write):
    """As format 1 saved them."""
    renamed = run_on(server, EARLY_CONFIG.encode(), "december.csv", export(DECEMBER))
    assert renamed["facts"]["first_day"] == "2026-12-23" and "are not used" in renamed["notes"][0]
    same_name = run_on(server, EARLY_CONFIG.encode(), "november.csv", export(DECEMBER))
    assert same_name["facts"]["first_day"] == "2026-11-21" and "Check that they hold" in same_name["html"]
    notes = slotwise.plan(write(export(DECEMBER)), config=write(EARLY_CONFIG, "early.yaml")).to_dict()["notes"]
    assert "--as-of" in notes[0] and "november.csv" in notes[0]


def test_an_export_is_known_by_its_content_and_its_columns(write):
    months = pd.period_range("2025-01", periods=14, freq="M").strftime("%b-%y")
    wide = pd.DataFrame([["Referrals", *range(100, 114)], ["Seen", *range(90, 104)]], columns=["Measure", *months])
    old, new = write(wide.iloc[:, :-1].to_csv(index=False), "a.csv"), write(wide.to_csv(index=False), "b.csv")
    assert digest_of(old) != digest_of(new) and digest_of([old, new]) == digest_of([new, old])
    wide.to_excel(old.with_suffix(".xlsx"), index=False)
    assert columns_of(old) == columns_of(new) == columns_of(old.with_suffix(".xlsx")) != ()
    assert columns_of(write(wide.rename(columns={"Measure": "Item"}).to_csv(index=False))) != columns_of(old)


@pytest.fixture(scope="module")
def quarter(server):
    """A plan that was saved with a file of holidays, and the export of three months later."""
    clinic = Clinic(2)
    files = {
        "export": server.upload("export.csv", clinic.export.to_csv(index=False).encode()),
        "holidays": server.upload("closed.csv", b"date\n2027-01-01\n2027-05-03\n2027-05-04\n2027-05-05\n"),
    }
    job = server.run("plan", files, futures="20")["id"]
    for _ in range(3):
        clinic.run(clinic.slots)
    return server.send("GET", f"/api/jobs/{job}/slotwise-plan.zip").body, clinic.export.to_csv(index=False)


def test_a_saved_plan_is_tracked_without_the_file_of_holidays_that_it_was_made_with(server, quarter, write):
    plan, newer = quarter
    scenario = changed(server, {}, plan=("plan.zip", plan), export=("export.csv", newer.encode()))["scenario"]
    tracked = slotwise.track(write(newer), plan=write(plan, "plan.zip"))
    assert tracked.headline in html.unescape(server.finish(server.order("track", scenario))["html"])
    assert tracked.to_dict()["settings"]["holidays"] == "(a DataFrame)"


@pytest.mark.parametrize("name", ["holidays", "backlog", "out", "plan", "lists"])
def test_an_uploaded_plan_opens_no_file(server, quarter, write, name):
    plan, newer = quarter
    private = write("date\nJane Doe\n", "private.csv")
    content = json.loads(zipfile.ZipFile(io.BytesIO(plan)).read("plan.json"))
    content["lists"][""] |= {"holidays": [], "settings": {name: str(private)}}
    files = {"plan": server.upload("plan.json", json.dumps(content).encode())}
    done = server.run("track", files | {"export": server.upload("export.csv", newer.encode())})
    assert done["state"] == "failed" and "Jane" not in str(done) and "private.csv" not in str(done)

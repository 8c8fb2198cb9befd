"""The server's answers, without a browser."""

import io
import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from counted_clinic import counted_clinic
from many_lists import small_hospital, with_total
from support import ROOT

import slotwise
from slotwise.settings.option import FORECASTING
from slotwise.settings.settings import settings_of

STORED = json.loads((ROOT / "tests" / "stored" / "1" / "page.json").read_text())
SIDE_FILES = {
    "backlog": b"referral_date,priority\n2026-11-02,routine\n2026-12-01,soon\n",
    "changes": b"date,slots\n2027-03-06,12\n",
    "timetable": b"session,weekday,slots,runs\nMorning,Mon,16,44\nAfternoon,Thu,16,44\n",
}


def numbers(workbook):
    """Its sentences name settings in the words of the page or of the command."""
    rows = (row for sheet in openpyxl.load_workbook(io.BytesIO(workbook)) for row in sheet.values)
    found = [cell for row in rows for cell in row if cell is not None and not isinstance(cell, str)]
    assert len(found) > 500
    return found


def tables(report):
    found = re.findall(rb'(?s)<table.*?</table>|<script type="application/json">.*?</script>', report)
    assert len(found) > 10
    return found


def test_every_setting_has_one_control_but_the_solver_the_folder_and_the_record_of_a_fit(server):
    page = server.send("GET", "/").body.decode()
    values = " ".join(re.findall('data-setting="([^"]+)"', page)).split()
    wanted = {name for command in FORECASTING for name in settings_of(command)} - {"solver", "out", "fitted"}
    assert len(values) == len(set(values))
    assert {*values, *re.findall('data-file="([^"]+)"', page)} == {*wanted, "export", "plan"}
    assert all(server.send("GET", path).status == 200 for path in re.findall(r'"(/assets/[^?]+)', page))


@pytest.mark.parametrize(
    ("task", "roles", "options"),
    [
        ("plan", ["backlog", "changes"], {"no_show": "8%", "growth": "3%", "extra": "40", "step": "week"}),
        ("plan", ["timetable"], {"holidays": "NO", "backlog": ["1", "2", "30"], "name": "yes: #1"}),
        ("size", [], {"list_target": ["92%@18w"], "out_of_turn": "0%"}),
        ("backtest", [], {"capacity": "1,450"}),
        ("plan", [], {"returns": "50%,60%", "return_after": "13w..26w", "follow_up_slots": "shared"}),
    ],
    ids=["what-if", "timetable", "size", "backtest", "follow-ups"],
)
def test_the_command_gives_the_same_figures_from_the_config(
    server, export, export_bytes, command, write, task, roles, options
):
    files = export | {role: server.upload(f"{role}.csv", SIDE_FILES[role]) for role in roles}
    scenario = {"name": "", "files": files, "options": options | {"futures": "20"}}
    server.run("plan", export, futures="20")  # so that there is something to reuse wrongly
    job = server.run(task, files, **scenario["options"])
    assert job["state"] == "done" and not re.search(r"--[a-z]|slotwise-page|[\ufdd0-\ufdd2]", job["html"])
    config = server.send("POST", "/api/config/save", {"task": task, "scenario": scenario, "pins": [scenario]}).body
    write(export_bytes, "export.csv"), write(config, "slotwise.yaml")
    for role in roles:
        write(SIDE_FILES[role], f"{role}.csv")
    status, text = command(task, "export.csv", "--config", "slotwise.yaml")
    assert status == 0, text
    report, workbook = (server.send("GET", f"/api/jobs/{job['id']}/{name}").body for name in STORED["downloads"])
    assert tables(report) == tables(Path(f"slotwise-{task}", "report.html").read_bytes())
    assert numbers(workbook) == numbers(Path(f"slotwise-{task}", "plan.xlsx").read_bytes())
    loaded = server.send("POST", "/api/config/load", config).json()
    for one in (loaded["scenario"], *loaded["pins"]):
        assert one.pop("given_for", {"name": "export.csv"})["name"] == "export.csv"
    by_name = scenario | {"files": {role: file | {"id": None} for role, file in files.items()}}
    assert loaded == {"scenario": by_name, "pins": [by_name], "notes": []}


def test_a_question_is_settled_by_its_choice(server, unclear_bytes):
    files = {"export": server.upload("monthly.csv", unclear_bytes)}
    (question,) = server.run("read", files)["problem"]["questions"]
    assert question["question"].startswith("monthly.csv: ")
    (choice,) = [one for one in question["choices"] if one["options"] == {"count_column": "referrals accepted"}]
    preview = server.run("read", files, **choice["options"])
    assert preview["facts"]["recent_referrals"] == sum(100 + 7 * month % 23 for month in range(24, 36))
    (fault,) = server.run("plan", files, **choice["options"])["problem"]["faults"]
    assert fault["settings"][0] == "capacity" and "“Slots”" in fault["message"]


def test_a_list_without_those_seen_gives_the_list_but_no_slots(server):
    rows = [f"{2024 + month // 12}-{month % 12 + 1:02}-01,{100 + month % 5},{200 + month}" for month in range(36)]
    files = {"export": server.upload("list.csv", "\n".join(["month,referrals,waiting", *rows]).encode())}
    assert "does not show who was seen" in server.run("read", files)["html"]
    assert server.run("plan", files)["problem"]["faults"][0]["settings"][0] == "capacity"
    plan = server.run("plan", files, capacity="1200", futures="20")
    assert "The list starts at 235" in plan["html"] and plan["facts"]["used"]["removal"] == 0


def test_each_fault_names_its_control_in_the_pages_words(server, export):
    status = server.run("plan", export, flex="150%", capacity="many", growth="x%", futures="5")
    assert {fault["settings"][0]: fault["message"] for fault in status["problem"]["faults"]} == {
        "capacity": "“Slots”: it must be a whole number.",
        "flex": "“Flex”: it must be at most 100%.",
        "growth": "“Growth”: it must be a number.",
        "futures": "“Futures”: it must be at least 20.",
    }
    broken = export | {"timetable": server.upload("sessions.csv", b"session,weekday,slots\nA,Someday,3\n")}
    (fault,) = server.run("read", broken)["problem"]["faults"]
    assert fault["settings"][0] == "timetable" and fault["message"].startswith("sessions.csv")


def test_a_comparison_shows_each_plans_own_figures_and_whether_futures_are_shared(server, export):
    def compare(*changes):
        pins = [{"name": f"Pin {i}", "files": export, "options": base | one} for i, one in enumerate(changes)]
        return server.finish(server.send("POST", "/api/jobs", {"task": "compare", "pins": pins}).json()["id"])

    base = {"futures": "20", "target": ["soon=90%@2w"], "list_target": ["300"]}
    html = compare({"capacity": "1300"}, {"capacity": "1600"})["html"]
    for slots in ("1300", "1600"):
        wait = re.search(r"<b>([\d.]+ days)", server.run("plan", export, **base, capacity=slots)["html"])[1]
        assert f">{wait}<" in html and f">{slots}<" in html
    assert "on the same futures" in html and ">Futures<" not in html
    assert "not all the same" in compare({}, {"growth": "9%"})["html"]
    assert compare({}, {"flex": "-1%"})["problem"]["faults"][0]["message"].startswith("Pin 1: “Flex”")
    assert compare()["state"] == "failed"
    assert server.send("POST", "/api/jobs", {"task": "compare", "pins": [{}] * 5}).status == 400


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("flex: [", "not valid YAML"),
        ("flecks: 5%", "unknown keys: 'flecks'"),
        ("target: [[a]]", "a value or a list"),
        ("# page: {", "is damaged"),
        ("flex: " + "[\n" * 2000, "nested too deeply"),
    ],
    ids=["yaml", "key", "nested", "page line", "deep"],
)
def test_a_bad_config_says_why(server, config, cause):
    (fault,) = server.send("POST", "/api/config/load", config.encode(), name="my.yaml").json()["problem"]["faults"]
    assert fault["message"].startswith("my.yaml") and cause in fault["message"]


def test_the_stored_config_and_routes_still_work(server):
    """Never regenerate tests/stored."""
    assert server.send("POST", "/api/config/load", STORED["config"].encode()).json() == STORED["loaded"]
    file = server.upload("synthetic_export.csv", server.send("GET", "/api/example").body)
    scenario = STORED["loaded"]["scenario"] | {"files": {"export": file}}
    order = {"task": "plan", "scenario": scenario}
    status = server.finish(server.send("POST", "/api/jobs", order).json()["id"])
    assert set(STORED["status"]) <= set(status) and set(STORED["facts"]) <= set(status["facts"])
    for method, path in map(str.split, STORED["routes"]):
        body = STORED["config"].encode() if path.endswith("load") else order if method == "POST" else None
        assert server.send(method, path.replace("JOB", status["id"]), body).status == 200, path
    assert server.send("GET", f"/api/jobs/{status['id']}/report.html").status == 404  # the last route deletes it


def test_the_config_of_a_fit_loads_and_gives_way_to_the_export(server, export, export_bytes, write, tmp_path):
    slotwise.fit(write(export_bytes), out=tmp_path / "fit", where="priority=routine")
    loaded = server.send("POST", "/api/config/load", (tmp_path / "fit" / "settings.yaml").read_bytes()).json()
    options = {name: value for name, value in loaded["scenario"]["options"].items() if name != "where"}
    saved_list = {"backlog": server.upload("backlog.csv", b"referral_date,priority,count\n2026-12-01,routine,7777\n")}
    with_config = server.run("plan", export | saved_list, futures="20", **options)
    assert with_config["facts"]["used"] == server.run("plan", export, futures="20")["facts"]["used"]
    assert "7,777" not in with_config["html"]
    edited = server.run("plan", export, futures="20", **options | {"capacity": "1234"})
    assert edited["facts"]["used"]["capacity"] == 1234


def test_many_lists_give_the_commands_workbook_from_the_config(server, command, write):
    files = {"export": with_total(small_hospital()).to_csv(index=False), "prices": "list,cost\nENT,2\nEyes,3\nSkin,1\n"}
    added = {role: server.upload(write(text, f"{role}.csv").name, text.encode()) for role, text in files.items()}
    options = {"by": "specialty", "budget": "500", "futures": "20", "lists": ["Skin: {capacity: '700'}"]}
    done = server.run("plan", added, **options)
    order = json.dumps({"task": "plan", "scenario": {"files": added, "options": options}}).encode()
    config = server.send("POST", "/api/config/save", order).body
    assert server.send("POST", "/api/config/load", config).json()["scenario"]["options"] == options
    assert command("plan", "export.csv", "--config", write(config, "slotwise.yaml").name)[0] == 0
    workbook = server.send("GET", f"/api/jobs/{done['id']}/plan.xlsx").body
    assert numbers(workbook) == numbers(Path("slotwise-plan/plan.xlsx").read_bytes())


@pytest.mark.parametrize("own", ["{roster: a.csv}", "{backlog: a.csv}", "{holidays: a.csv}", "{solver: a}", "a.csv"])
def test_no_list_can_be_given_a_path(server, own):
    files = {"export": server.upload("export.csv", small_hospital().to_csv(index=False).encode())}
    done = server.run("read", files, by="specialty", lists=[f"ENT: {own}"])
    assert done["state"] == "failed" and "Cannot read" not in done["problem"]["faults"][0]["message"]


def test_a_zip_of_several_files_shows_its_four_facts(server):
    clinic, packed = counted_clinic(), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for fact in ("referrals", "seen", "waiting"):
            archive.writestr(f"{fact}.csv", clinic[["month", fact]].to_csv(index=False))
    files = {"export": server.upload("returns.zip", packed.getvalue())}
    shown = server.run("read", files)["html"]
    assert f"{clinic.waiting.iloc[-1]:,} on 2024-12-31; read" in shown and "absent" in shown
    assert f"{clinic.seen[-12:].sum():,} in the last 52 weeks" in shown


def test_the_stored_plan_and_its_settings_still_open(server, command):
    """As the page saved them, with actions and a pin. Never regenerate tests/stored."""
    stored = ROOT / "tests" / "stored" / "1" / "page"
    interface = json.loads((stored / "interface.json").read_text())
    added = [{"file": server.upload(name, (stored / name).read_bytes())} for name in interface["dropped"]]
    tab = server.send("POST", "/api/scenario", {"added": added}).json()
    assert set(interface["reply"]) <= set(tab) and tab["step"] == "track"
    assert tab["scenario"]["actions"] == interface["actions"] and len(tab["pins"]) == 1
    assert [one["options"] for one in tab["set_aside"]] == [{"no_show": "3%"}]
    tracked = server.finish(server.order("track", tab["scenario"]))
    assert set(interface["facts"]) <= set(tracked["facts"]) and "The list is" in tracked["html"]
    assert command("track", stored / "synthetic_april.csv", "--plan", stored / "slotwise-plan.zip")[0] == 0

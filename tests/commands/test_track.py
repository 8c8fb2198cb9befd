"""`track`, against a clinic that is run patient by patient."""

import copy
import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from steered_clinic import Clinic
from support import ROOT
from test_compatibility import paths

import slotwise
from slotwise import SlotwiseError

OPTIONS = {"list_target": "1200", "end": "2028-06-30", "futures": 60}
CAUSES = ("from_referrals", "from_activity", "from_removals")
STORED = ROOT / "tests" / "stored" / "1" / "tracking"


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    clinic, folder = Clinic(0), tmp_path_factory.mktemp("plan") / "january"
    return clinic, slotwise.size(clinic.export, cost_per_attendance=100, out=folder, **OPTIONS), folder


@pytest.fixture
def after(sized):
    """The clinic after some months on its plan."""
    return lambda *months, **changes: copy.deepcopy(sized[0]).follow(sized[1], *months, **changes)


def slots(result, scenario="plan"):
    return result.trajectory.query("scenario == @scenario").set_index("month").slots


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"referrals": 1.4}, "behind", "from_referrals"),
        ({"referrals": 0.6}, "ahead", "from_referrals"),
        ({"delivered": 0.6}, "behind", "from_activity"),
        ({"delivered": 1.4}, "ahead", "from_activity"),
        ({"removal": 0.12}, "ahead", "from_removals"),
    ],
    ids=str,
)
def test_the_gap_is_put_down_to_what_changed(sized, after, changes, status, cause):
    clinic = after(6, **changes)
    found = slotwise.track(clinic.export, plan=sized[2]).tracking
    planned = sized[1].trajectory.query("scenario == 'plan' and month == '2027-06'").waiting.item()
    assert found["status"] == status and found["gap"] == pytest.approx(len(clinic.waiting) - planned, abs=0.06)
    assert sum(found[name] for name in CAUSES) == pytest.approx(found["gap"])
    assert abs(found[cause]) >= 0.8 * sum(abs(found[name]) for name in CAUSES)


def test_a_plan_that_is_followed_is_seldom_changed_and_every_revision_is_kept(sized, tmp_path):
    clinic, result, folder = copy.deepcopy(sized[0]), sized[1], sized[2]
    changes = 0
    for quarter in range(1, 5):
        before, read = files(folder), folder
        result = slotwise.track(clinic.follow(result).export, plan=read, out=(folder := tmp_path / str(quarter)))
        changes += result.tracking["slots_change"] != 0
        assert files(read) == before
    assert changes <= 1 and result.plans.revision.unique().tolist() == [0, 1, 2, 3, 4]
    assert result.plans.query("revision == 0").slots.tolist() == slots(sized[1]).tolist()
    ended = slotwise.track(clinic.follow(result, 6).export, plan=folder)
    assert ended.trajectory is None and "has ended" in ended.headline and len(clinic.waiting) <= 1200
    assert f"was met on 30 Jun 2028, at {len(clinic.waiting):,}." in ended.headline


def test_clinics_that_never_ran_are_behind_for_want_of_activity_with_the_way_back(sized, after, tmp_path):
    clinic = after(delivered=0.5)
    result = slotwise.track(clinic.export, plan=sized[2], notice="13w", out=tmp_path)
    found, more = result.tracking, slots(result) - slots(sized[1])[3:]
    assert "behind plan" in result.headline and "fewer patients were seen" in result.headline
    assert found["chance_as_planned"] < 0.6 and 0.8 <= found["chance"] < 0.85 and found["first_change"] == "2027-07-01"
    assert not more[:3].any() and more.sum() == found["slots_change"] == found["cost"] / 100
    assert 0 < more.sum() < found["gap"] and "only 50% of the planned patients were seen" in result.headline
    assert slots(result, "no_change").tolist() == slots(sized[1])[3:].tolist()
    last = result.trajectory.groupby("scenario").waiting.last()
    assert result.actions.waiting_change.sum() == pytest.approx(last["plan"] - last["no_change"], abs=1e-3)
    assert [line.name for line in result._report.findings.panel.chart.series][:3] == ["real", "plan", "revised"]
    assert len(clinic.follow(result, 15).waiting) <= 1200


def test_a_list_that_is_ahead_gives_up_slots_but_is_not_let_run_up(sized, after):
    result = slotwise.track(after(6, delivered=1.4).export, plan=sized[2])
    waiting = result.trajectory.query("scenario == 'plan'").waiting
    assert result.tracking["correction"] == "fewer slots" and slots(result).sum() < slots(result, "no_change").sum()
    assert result.tracking["chance"] >= 0.8 and waiting.iloc[-1] <= 1.05 * waiting.min()


def test_a_date_that_is_out_of_reach_gets_the_earliest_that_is_not(sized, after):
    export = after(12, delivered=0.5).export
    found = slotwise.track(export, plan=sized[2]).tracking
    date = found["earliest"][0]["date"]
    assert found["correction"] == "out of reach" and date > OPTIONS["end"] and found["slots_after_the_end"] > 0
    later = slotwise.track(export, plan=sized[2], end=(pd.Period(date, "Q") + 1).end_time.date())
    assert later.tracking["correction"] == "more slots"


def test_a_target_that_has_fallen_due_is_judged_on_its_own_date(sized, after):
    clinic = after(3).follow(sized[1], delivered=0.3)
    march, june = clinic.export.waiting.iloc[[-4, -1]]
    (said,) = slotwise.track(clinic.export, plan=sized[2], list_target=f"{march} by 2027-03-31").warnings
    assert f"was met on 31 Mar 2027, at {march:,}, and missed on 30 Jun 2027, at {june:,}." in said


def test_slots_that_never_ran_are_named_even_if_fewer_referrals_hide_them(sized, after):
    result = slotwise.track(after(delivered=0.75, referrals=0.75).export, plan=sized[2])
    assert result.status == "on plan" and "only 75% of the planned patients were seen" in result.headline
    assert result.tracking["chance_if_shortfall_lasts"] < result.tracking["chance"]


def test_an_action_that_has_begun_is_not_counted_twice(tmp_path):
    clinic = Clinic(0)
    rows = [
        {"type": "referrals", "amount": "-25%"},
        {"type": "validation", "amount": "0.1%"},
        {"type": "slots", "amount": 240},
    ]
    planned = slotwise.plan(clinic.export, actions=rows, futures=40, out=tmp_path)
    result = slotwise.track(clinic.follow(planned, 6, referrals=0.75).export, plan=tmp_path)
    before, now = (one.trajectory.query("scenario == 'plan'").tail(6) for one in (planned, result))
    assert result.status == "on plan" and result.tracking["correction"] == "none" and len(result.actions) == 2
    assert now.slots.tolist() == pytest.approx(before.slots.tolist(), abs=1) and now.referrals.sum() == pytest.approx(
        6 * 300, rel=0.07
    )


def test_rows_that_stop_within_a_month_are_tracked_with_the_plans_settings(tmp_path):
    rows = pd.read_csv(ROOT / "tests/faults/advice/ordinary.csv.gz")
    slotwise.plan(rows, start="2026-07-01", end="2027-06-30", list_target="80%@12w", futures=20, out=tmp_path)
    result = slotwise.track(rows, plan=tmp_path, as_of="2026-12-16")
    assert result.tracking["date"] == "2026-12-16" and result.to_dict()["settings"]["list_target"] == ["80%@12w"]
    assert abs(result.tracking["gap"]) < 0.15 * result.tracking["waiting"] and not result._report.run.warnings


def test_another_clinic_an_older_export_and_restated_months_each_say_so(sized, after):
    with pytest.raises(SlotwiseError, match="seems to be of a different clinic"):
        slotwise.track(Clinic(1).follow(sized[1]).export, plan=sized[2])
    for months in (36, 33):
        with pytest.raises(SlotwiseError, match="is no newer than the plan"):
            slotwise.track(sized[0].export[:months], plan=sized[2])
    export = after(6).export
    with pytest.raises(SlotwiseError, match="does not show both the patients seen and the list"):
        slotwise.track(export[["month", "referrals"]], plan=sized[2])
    with pytest.raises(SlotwiseError, match="does not show the list since the plan started"):
        slotwise.track(export.tail(4), plan=sized[2])
    export.loc[34, "referrals"] += 60
    assert "restated since the plan was made (Nov 2026)" in slotwise.track(export, plan=sized[2]).warnings[0]


def test_the_command_takes_a_zip_and_never_writes_in_the_plans_folder(sized, after, command):
    after().export.to_csv("april.csv", index=False)
    shutil.copytree(sized[2], "january")
    shutil.make_archive("saved", "zip", base_dir="january")
    before = files("january")
    status, text = command("track", "april.csv", "--plan", "saved.zip")
    assert status == 0 and "The list is on plan" in text and Path("slotwise-track/report.html").exists()
    for options in (["january", "--out", "january"], ["january", "--out", "january/in"], ["slotwise-track"]):
        status, text = command("track", "april.csv", "--plan", *options)
        assert status == 2 and "must stay as it is" in text and files("january") == before
    assert "track needs --plan" in command("track", "april.csv")[1]
    assert "made for one list" in command("track", "april.csv", "--plan", "january", "--by", "month")[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "has no plan.json"),
        ("{", "is damaged"),
        ('{"format": 2}', "later release"),
        ('{"lists": {}}', "is damaged"),
    ],
)
def test_a_plan_that_cannot_be_read_says_why(sized, content, message, tmp_path):
    with zipfile.ZipFile(tmp_path / "plan.zip", "w") as archive:
        archive.writestr("plan.json" if content else "summary.json", content or "{}")
    with pytest.raises(SlotwiseError, match=message):
        slotwise.track(sized[0].export, plan=tmp_path / "plan.zip")


def test_many_lists_are_ranked_by_how_far_behind_they_are(tmp_path):
    clinics = {name: Clinic(seed, 200) for seed, name in enumerate(("ENT", "Eyes", "Skin"))}

    def hospital(*names):
        return pd.concat(clinics[name].export.assign(specialty=name) for name in names)

    lists = {"Eyes": {"list_target": "700"}}
    sized = slotwise.size(
        hospital(*clinics), by="specialty", list_target="92%@18w", lists=lists, futures=20, out=tmp_path / "a"
    )
    for name, delivered in (("ENT", 1), ("Eyes", 0.5), ("Skin", 1)):
        clinics[name].follow(sized[name], delivered=delivered)
    export = hospital("ENT", "Eyes", "Skin").replace("Skin", "Dermatology")
    result = slotwise.track(export, plan=tmp_path / "a", by="specialty", out=tmp_path / "b")
    assert result.table["list"].tolist() == ["Eyes", "ENT", "Skin"] and "Eyes is furthest behind" in result.headline
    assert result.warnings[0].startswith("Skin was not tracked") and "'Dermatology'" in result.notes[0]
    alone = slotwise.track(export, plan=tmp_path / "a" / "lists" / "eyes")
    assert alone.tracking == result.lists["Eyes"].tracking and alone.to_dict()["settings"]["list_target"] == ["700"]
    assert result.tracking["gap"] == pytest.approx(result.table.gap.sum())
    totals = result.trajectory.query("scenario == 'plan'").groupby("list").slots.sum()
    assert totals["Total"] == totals["ENT"] + totals["Eyes"]
    saved = json.loads((tmp_path / "b" / "plan.json").read_text())["lists"]
    assert {name: len(own["revisions"]) for name, own in saved.items()} == {"ENT": 2, "Eyes": 2, "Skin": 1}
    assert "The export also has Dermatology, which the plan does not cover." in result.headline
    eyes = (tmp_path / "a" / "lists" / "eyes" / "plan.json").read_bytes()
    slotwise.plan(hospital("ENT", "Eyes"), by="specialty", futures=20, out=tmp_path / "a")
    assert (tmp_path / "a" / "lists" / "eyes" / "plan-2027-01-01.json").read_bytes() == eyes


def test_a_review_of_the_rota_says_that_the_list_is_behind_and_why(tmp_path):
    clinic = Clinic(0)
    first = slotwise.plan(clinic.export, capacity=6500, flex=0, futures=40, out=tmp_path)
    export = clinic.follow(first, delivered=0.71).export
    review = slotwise.plan(export, today="2027-04-01", current=tmp_path / "capacity.csv", futures=40)
    used, planned = export.seen.tail(3).sum(), slots(first)[:3].sum()
    assert (
        review.headline.startswith("The list is behind plan")
        and f"only {used:,} of {planned:,} planned" in review.headline
    )
    assert "Keep the current plan" not in str(review._report.findings.answers) + review.headline


@pytest.mark.parametrize("run", ["size", "april", "lists"])
def test_stored_plans_are_tracked_with_the_same_keys_and_columns(run, tmp_path):
    slotwise.track(STORED / "synthetic_july.csv", plan=STORED / run, out=tmp_path)
    stored, now = (json.loads((folder / "plan.json").read_text())["lists"] for folder in (STORED / run, tmp_path))
    assert all(
        paths(own) <= paths(now[name]) and len(now[name]["revisions"]) > len(own["revisions"])
        for name, own in stored.items()
    )
    if run == "april":
        summaries = [json.loads((folder / "summary.json").read_text()) for folder in (STORED / run, tmp_path)]
        assert paths(summaries[0]) <= paths(summaries[1])
        for file in (STORED / run).glob("*.csv"):
            assert set(pd.read_csv(file)) <= set(pd.read_csv(tmp_path / file.name))


def test_a_list_that_fell_by_all_those_seen_is_tracked_without_a_question(tmp_path):
    quarters = pd.period_range("2024Q1", periods=14, freq="Q").astype(str)
    table = pd.DataFrame({"quarter": quarters, "seen": 600, "waiting": [2000] * 12 + [1400, 800]})
    slotwise.plan(table[:12], futures=20, out=tmp_path)
    found = slotwise.track(table, plan=tmp_path).tracking
    assert found["status"] == "ahead" and found["from_referrals"] == pytest.approx(-1200, abs=30)


def test_a_clinic_that_sees_far_fewer_than_planned_is_not_told_to_give_up_slots_that_it_would_need(tmp_path):
    """Its list is short only because referrals were low for a while."""
    clinic = Clinic(5, months=3)
    plan = slotwise.plan(clinic.export, list_target="92%@18w", capacity=4800, futures=100, out=tmp_path)
    clinic.follow(plan, months=4, delivered=0.7, referrals=0.45)
    found = slotwise.track(clinic.export, plan=tmp_path).to_dict()["tracking"]
    assert found["status"] == "ahead" and found["chance_if_shortfall_lasts"] is not None
    assert found["slots_change"] == 0 or found["chance_if_shortfall_lasts"] >= 0.8


def test_a_plan_for_other_dates_is_kept_when_a_run_writes_over_it(sized, after, tmp_path):
    export, folder = after(3).export, tmp_path / "results"
    shutil.copytree(sized[2], folder)
    first = (folder / "plan.json").read_bytes()
    slotwise.size(sized[0].export, out=folder, **OPTIONS)  # another try at the same plan
    assert [path.name for path in folder.glob("plan*.json")] == ["plan.json"]

    (folder / "plan.json").write_bytes(first)
    later = slotwise.track(export, plan=sized[2], out=folder)
    assert (folder / "plan-2027-01-01.json").read_bytes() == first
    assert "kept there as 'plan-2027-01-01.json'" in (folder / "summary.json").read_text()
    assert slotwise.track(export, plan=folder / "plan-2027-01-01.json").tracking == later.tracking

    revised = (folder / "plan.json").read_bytes()
    slotwise.plan(export, futures=20, out=folder)
    assert (folder / "plan-2027-01-01-revised-2027-04-01.json").read_bytes() == revised

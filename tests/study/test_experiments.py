"""Replications, sweeps and real clinics through the real workflow."""

import json
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from snakemake_interface_common.exceptions import WorkflowError
from support import ROOT, edit, pending, result_table, snakemake, study_config, study_folder

import slotwise
from slotwise.study.config.study import load_study
from slotwise.study.synthetic.example import synthetic_referrals

SWEEP = {"name": "all", "flex": ["0%", "10%"], "period": [None, "month"], "extra": [None, 30]}
SWEEP |= {"weights": [[1000, 100, 1], [3, 2, 1]], "growth": [0, "5%"]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    changes = {"instances": ["PSY_H_H"], "figures": [], "replications": {"count": 3, "batch": 2}, "sweeps": [SWEEP]}
    folder = study_folder(tmp_path_factory.mktemp("experiments"), **changes)
    snakemake(folder)
    return folder


def test_paired_intervals_equal_scipys_and_more_replications_keep_the_batches(folder):
    batches = sorted((folder / "results" / "replications" / "PSY_H_H").iterdir())
    z = pd.concat(map(pd.read_parquet, batches)).pivot(
        index="replication", columns="strategy", values="weighted_access_days"
    )
    assert z.loc[1].to_dict() == result_table(folder, "metrics").set_index("strategy").weighted_access_days.to_dict()
    assert z.regular.nunique() == 4
    row = result_table(folder, "replications").set_index(["strategy", "measure"]).loc["optimal", "weighted_access_days"]
    wanted = stats.ttest_rel(z.optimal[:3], z.regular[:3]).confidence_interval()
    assert (row.difference_low, row.difference_high, row["mean"]) == pytest.approx((*wanted, z.optimal[:3].mean()))
    assert "Paired differences from regular" in (folder / "results" / "report.html").read_text("utf-8")

    written = [path.stat().st_mtime_ns for path in batches]
    edit(folder / "config" / "config.yaml", "count: 3", "count: 5")
    snakemake(folder)
    assert [path.stat().st_mtime_ns for path in batches] == written
    assert set(result_table(folder, "replicated_savings").replications) == {5}


def test_a_sweep_covers_its_grid_and_each_setting_acts(folder):
    rows = result_table(folder, "sweep_all").query("strategy == 'optimal' and measure == 'weighted_access_days'")
    z = rows.set_index(["flex", "period", "extra", "weights", "growth"])["mean"]
    study = result_table(folder, "metrics").set_index("strategy").weighted_access_days
    base = (0.1, "horizon", "fixed", "1000/100/1", 0)
    assert len(z) == 32 and z[base] == study["optimal"] and z[(0, *base[1:])] == study["regular"]
    signs = [
        np.sign(z[(*base[:i], value, *base[i + 1 :])] - z[base]) for i, value in ((1, "month"), (2, "30"), (4, 0.05))
    ]
    assert signs == [1, -1, 1]
    assert len(list((folder / "results" / "figures").glob("sweep_all_*.png"))) == 5


def test_real_clinics_are_ranked_and_a_bad_file_stops_only_itself(tmp_path):
    for name, total in (("small", 2600), ("large", 5200)):
        synthetic_referrals(2026, total).to_csv(tmp_path / f"{name} list.csv", index=False)
    (tmp_path / "bad.csv").write_text("date\n2026-01-05\nJane Doe\n2026-01-06\n")
    sites = [
        {"name": "Small", "command": "plan", "file": "small list.csv", "settings": {"capacity": 2700, "futures": 20}},
        {"name": "Bad", "file": "bad.csv", "settings": {"capacity": 10}},
        {"name": "Lost", "file": "lost.csv", "settings": {"capacity": 10}},
        {"name": "=../眼科; $(x)", "file": "large list.csv", "settings": {"capacity": 5300}},
    ]
    done = snakemake(study_folder(tmp_path, instances=[], sites=sites), "--keep-going", check=False)
    results, ranking = tmp_path / "results", result_table(tmp_path, "sites")
    assert done.returncode and list(ranking.site) == ["'=../眼科; $(x)", "Small", "Bad", "Lost"]
    assert ranking["rank"].tolist()[:2] == [1, 2] and ranking.problem[2] == "failed: see logs/site/bad.log"
    assert "row 3: 'Jane Doe' is not a date" in (results / "logs" / "site" / "bad.log").read_text()
    assert "Jane" not in (results / "report.html").read_text("utf-8")
    direct = slotwise.solve(tmp_path / "large list.csv", capacity=5300)
    assert (
        json.loads((results / "sites" / "眼科-x" / "summary.json").read_text())["strategies"]
        == direct.to_dict()["strategies"]
    )
    saved = (direct.appointments.regular_wait_days - direct.appointments.wait_days).sum()
    assert ranking.wait_days_saved[0] == pytest.approx(saved, abs=0.1)

    for name in ("bad", "lost"):
        (tmp_path / f"{name}.csv").write_text("date\n2026-01-05\n")
    assert "logs/site/small" not in snakemake(tmp_path).text and result_table(tmp_path, "sites")["rank"].count() == 4


def test_a_clinics_file_is_read_again_when_an_older_one_replaces_it(tmp_path):
    file, roster = tmp_path / "{eye}.csv", tmp_path / "roster.csv"
    file.write_text("date\n2026-01-05\n")
    roster.write_text("date,regular\n2026-01-05,1\n2026-01-06,1\n")
    study_folder(
        tmp_path, instances=[], sites=[{"name": "Eye", "file": file.name, "settings": {"roster": roster.name}}]
    )
    snakemake(tmp_path, "results/sites/eye")
    assert not pending(tmp_path, "results/sites/eye")
    for changed in (roster, file):
        before = changed.read_text()
        changed.write_text(before.replace("01-06,1", "01-06,2").replace("05\n", "06\n"))
        os.utime(changed, (0, 0))
        assert pending(tmp_path, "results/sites/eye") == {"site/eye"}
        changed.write_text(before)
        os.utime(changed, (0, 0))


def test_sites_can_be_backtested_and_sized(tmp_path):
    history = pd.concat(synthetic_referrals(year, 900) for year in (2024, 2025, 2026))
    history.to_csv(tmp_path / "history.csv", index=False)
    sizing = {"futures": 20, "target": "routine=90%@4w"}
    runs = {
        "Past": ("backtest", {"futures": 20}),
        "Sized": ("size", sizing),
        "Capped": ("size", sizing | {"max_capacity": 800}),
    }
    sites = [{"name": name, "command": run[0], "file": "history.csv", "settings": run[1]} for name, run in runs.items()]
    snakemake(study_folder(tmp_path, instances=[], sites=sites))
    ranking = result_table(tmp_path, "sites").set_index("site")
    past, sized = (
        json.loads((tmp_path / f"results/sites/{name}/summary.json").read_text()) for name in ("past", "sized")
    )
    assert ranking.gain["Past"] == pytest.approx(past["gain"]["share"], abs=1e-4) and "hindsight" in past["strategies"]
    needed = ranking.slots_needed.dropna().to_dict()
    assert needed == {"Sized": sized["size"]["recommended"]} and ranking["rank"].count() == 3
    report = (tmp_path / "results" / "report.html").read_text("utf-8")
    assert f"Sized needs {needed['Sized']:,.0f} slots" in report and "Capped cannot meet its targets" in report


def test_a_site_is_tracked_and_reruns_when_its_plan_changes(tmp_path):
    stored = ROOT / "tests" / "stored" / "1" / "tracking"
    shutil.copytree(stored / "lists", tmp_path / "plan")
    site = {"name": "Hospital", "command": "track", "file": str(stored / "synthetic_july.csv")}
    snakemake(study_folder(tmp_path, instances=[], sites=[site | {"settings": {"plan": "plan", "by": "specialty"}}]))
    row, found = result_table(tmp_path, "sites").iloc[0], tmp_path / "results" / "sites" / "hospital"
    assert row.status == "behind" and row.gap == json.loads((found / "summary.json").read_text())["tracking"]["gap"]
    assert "Clinics against their plans" in (tmp_path / "results" / "report.html").read_text("utf-8")
    shutil.copy(stored / "april" / "plan.json", tmp_path / "plan")
    assert "site/hospital" in pending(tmp_path)


def test_a_report_is_written_when_every_clinic_fails(tmp_path):
    study_folder(tmp_path, instances=[], sites=[{"name": "Lost", "command": "size", "file": "lost.csv"}])
    assert snakemake(tmp_path, "--keep-going", check=False).returncode
    assert "No clinic could be planned" in (tmp_path / "results" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sweeps": [{"name": "a", "flex": [0.1]}]}, "two or more values"),
        ({"sweeps": [{"name": "a", "flex": [0, 0.1], "extra": [-5]}]}, "Raise extra"),
        ({"sweeps": [{"name": "a", "flex": [0, 0.1], "instances": ["X"]}]}, r"not \[X\]"),
        ({"sites": [{"name": "A", "file": "a", "settings": {"capasity": 1}}]}, "did you mean 'capacity'"),
        ({"sites": [{"name": "A b", "file": "a"}, {"name": "a/B", "file": "b"}]}, "written as 'a-b'"),
    ],
)
def test_bad_experiments_are_refused_before_any_job(changes, message):
    with pytest.raises(WorkflowError, match=message):
        load_study(study_config(**changes))


def test_the_shipped_sweep_is_valid(tmp_path):
    assert (
        "sweep_summary_flexibility"
        in snakemake(tmp_path, "-n", "--configfile", ROOT / "config" / "flexibility.yaml").text
    )

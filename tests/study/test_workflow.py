"""Small runs of the real workflow."""

import base64
import re
import shutil
import subprocess
import zipfile
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest
from snakemake_interface_common.exceptions import WorkflowError
from support import ROOT, edit, pending, result_table, snakemake, study_config, study_folder

from slotwise.study.config.study import load_study
from slotwise.study.results_folder import RECORD

INSTANCES = ["PSY_H_H", "ORT_M_L"]
SHOW_PARAMS = """
include: "{snakefile}"
from snakemake.iocontainers import Wildcards
chosen = Wildcards(fromdict=dict(instance="PSY_H_H", strategy="optimal", sweep="a", site="a"))
for each in workflow.rules:
    for key, value in each.params.items():
        if callable(value) and value.__code__.co_argcount == 1:
            value = value(chosen)
        if not callable(value):
            print(each.name, key, "tracked:", isinstance(value, (tuple, list, dict, str, int)))
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = study_folder(tmp_path_factory.mktemp("study"), instances=INSTANCES)
    assert str(folder / "results") in snakemake(folder).text
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "a copy")


def jobs_of(instance):
    solves = {f"solve/{instance}/{strategy}" for strategy in ("regular", "prorated", "optimal")}
    return {f"scenario/{instance}", f"metrics/{instance}", *solves}


def test_tables_agree_with_the_patient_rows(finished):
    results = finished / "results"
    metrics = pd.read_csv(results / "tables" / "metrics.csv")
    assert len(metrics) == 6
    for row in metrics.itertuples():
        folder = results / "instances" / row.instance / row.strategy
        patients, plan = (pd.read_parquet(folder / f"{name}.parquet") for name in ("appointments", "capacity"))
        weight = patients.priority.map({"urgent": 1000, "semi_urgent": 100, "routine": 1})
        assert row.weighted_access_days == (weight * (patients.appointment_day - patients.arrival_day)).sum()
        assert row.utilization == pytest.approx((patients.appointment_day <= 247).sum() / plan.capacity[:247].sum())
        assert row.extra_days == max(0, patients.appointment_day.max() - 247)
    psy = metrics[metrics.instance == "PSY_H_H"].set_index("strategy")
    saving = pd.read_csv(results / "tables" / "cost_savings.csv").iloc[0]
    assert saving.utilization_saving == 1440 * (psy.seen_in_horizon["optimal"] - psy.seen_in_horizon["regular"])
    assert saving.saving_per_doctor == pytest.approx(5428.178 * (psy.extra_days["regular"] - psy.extra_days["optimal"]))
    assert sorted(path.name[:4] for path in (results / "figures").glob("*.png")) == [
        "fig1",
        "fig2",
        "fig8",
        "fig9",
    ]


def test_savings_cover_every_strategy(finished):
    savings = result_table(finished, "savings_by_strategy").set_index(["strategy", "instance"])
    assert list(savings.index) == [(name, instance) for instance in INSTANCES for name in ("prorated", "optimal")]
    table4 = result_table(finished, "cost_savings").set_index("instance")
    assert savings.loc["optimal"].equals(table4.rename(columns=lambda name: name.removeprefix("optimal_")))
    psy = result_table(finished, "metrics").query("instance == 'PSY_H_H'").set_index("strategy")
    more, ours = psy.loc["prorated", "seen_in_horizon":] - psy.loc["regular", "seen_in_horizon":], savings.iloc[0]
    assert ours.utilization_saving == 1440 * more.seen_in_horizon != table4.utilization_saving["PSY_H_H"]
    assert ours.saving_per_doctor == pytest.approx(5428.178 * (psy.extra_days["regular"] - psy.extra_days["prorated"]))


def report_of(folder, results="results"):
    return (folder / results / "report.html").read_text("utf-8")


def test_the_report_shows_the_figures_the_solver_and_that_the_run_matches_the_reference(finished):
    report = report_of(finished)
    shown = [base64.b64decode(png) for png in re.findall(r'<img src="data:image/png;base64,([^"]+)', report)]
    assert shown == [path.read_bytes() for path in sorted((finished / "results" / "figures").glob("*.png"))]
    if shutil.which("glpsol"):
        said = subprocess.run(["glpsol", "--version"], capture_output=True, text=True).stdout
        assert f"solved by GLPK {said.splitlines()[0].split()[-1].removeprefix('v')}." in report
    else:
        assert f"solved by HiGHS {version('highspy')}." in report
    assert "This run matches the reference tables, for regular, prorated and optimal on 2 instances." in report


def test_the_report_lists_a_value_that_is_not_the_references(folder):
    edit(folder / "results" / "tables" / "metrics.csv", ",26204,", ",26205,")
    snakemake(folder)
    report = report_of(folder)
    assert "does not match the reference tables: it differs in 1 value, in metrics" in report
    assert re.search(r"PSY_H_H, regular\D*weighted_access_days\D*26,?205.*26,?204", report)


def test_snakemakes_own_report_has_the_tables_and_figures_with_captions(folder):
    snakemake(folder, "--report", "report.zip")
    with zipfile.ZipFile(folder / "report.zip") as report:
        names, page = {Path(name).name for name in report.namelist()}, report.read("report/report.html").decode()
    results = folder / "results"
    assert {path.name for path in (*results.glob("tables/*.csv"), *results.glob("figures/*.png"))} <= names
    assert "What each strategy saves against regular" in page and "The indices are a reconstruction" in page


def changed_at(results):
    return {path.relative_to(results).as_posix(): path.stat().st_mtime_ns for path in results.rglob("[!.]*.*")}


def summaries(results):
    return {name for name in changed_at(results) if name.startswith(("tables/", "figures/", "report"))}


def test_an_instances_name_is_a_target_that_touches_no_other(folder, tmp_path):
    assert pending(tmp_path, "PSY_H_H") == jobs_of("PSY_H_H") and not pending(folder, "PSY_H_H")
    before = changed_at(folder / "results")
    said = snakemake(folder, "--forceall", "PSY_H_H").text
    after = changed_at(folder / "results")
    assert after.keys() == before.keys()
    assert {name for name in after if after[name] != before[name]} == {name for name in after if "PSY_H_H" in name}
    assert re.search(r"regular +26,204 +91\.\d% +\d+\n", said) and "open report.html" not in said


def test_two_results_folders_stand_side_by_side(folder):
    before = changed_at(folder / "results")
    variant = ["--config", "instances=[PSY_H_H]", "seed=1", "solver={name: highs}", "results=./variants/seed 1/"]
    assert str(folder / "variants" / "seed 1") in snakemake(folder, *variant).text
    assert changed_at(folder / "results") == before and not pending(folder)
    assert "Nothing to be done" in snakemake(folder, *variant).text
    assert set(pd.read_csv(folder / "variants" / "seed 1" / "tables" / "metrics.csv").instance) == {"PSY_H_H"}
    report = report_of(folder, "variants/seed 1")
    assert "was not compared with the reference tables, as it changes the default config&#39;s seed." in report
    assert f"solved by HiGHS {version('highspy')}." in report


@pytest.mark.parametrize("has_record", [True, False], ids=["with its record", "from an earlier release"])
def test_a_run_on_fewer_instances_leaves_no_figure_of_the_others(folder, has_record):
    results = folder / "results"
    before, mine = (
        summaries(results),
        {"figures/mine.png", "figures/mine.pdf", "tables/sweep_notes.md", "tables/sweep_notes.csv"},
    )
    for name in mine:
        (results / name).touch()
    if not has_record:
        (results / RECORD).unlink()
    said = snakemake(folder, "--config", "instances=[ORT_M_L]", "paper=null").text
    gone = {name for name in before if "PSY" in name or "paper_comparison" in name}
    assert len(gone) == 6 and summaries(results) == before - gone | mine
    assert "figures/fig8_routine_range_PSY" in said.partition("Removed from results")[2]
    assert "figures/mine.png" in said.partition("Not part of this run")[2]
    assert (results / "instances" / "PSY_H_H" / "metrics.parquet").exists()


def test_a_folder_that_snakemake_has_no_notes_on_keeps_its_settings(folder):
    """Snakemake would say that there is nothing to be done, and leave the old seed's numbers."""
    shutil.copytree(folder / "results", folder / "copy")
    for results in ("copy", folder / "results"):
        assert "Nothing to be done" in snakemake(folder, "--config", f"results={results}").text
        refused = snakemake(folder, "--config", f"results={results}", "seed=1", check=False)
        assert refused.returncode and "holds a run with other settings" in refused.text
        assert "Traceback" not in refused.text


def test_new_tables_are_not_left_beside_old_figures(folder):
    results = folder / "results"
    before = summaries(results)
    snakemake(folder, "--forcerun", "tables", "--", "tables")
    assert summaries(results) == before
    snakemake(folder, "tables", "--config", "weights=[3, 2, 1]")
    assert summaries(results) == {name for name in before if name.startswith("tables/")}


@pytest.mark.parametrize(
    ("results", "cause"),
    [(".", "holds the working folder"), ("a{b}", "braces"), (1.10, "number"), ("config/config.yaml/x", "is a file")],
)
def test_a_results_folder_that_cannot_work_is_refused(tmp_path, monkeypatch, results, cause):
    monkeypatch.chdir(study_folder(tmp_path))
    with pytest.raises(WorkflowError, match=f"results: .*{cause}"):
        load_study(study_config(results=results))


def test_a_second_run_does_nothing(folder):
    assert "Nothing to be done" in snakemake(folder).text


def test_a_deleted_instance_is_rebuilt_alone_and_the_same(folder, finished):
    target = "results/instances/PSY_H_H/metrics.parquet"
    shutil.rmtree((folder / target).parent)
    assert pending(folder, target) == jobs_of("PSY_H_H")
    snakemake(folder, "--cores", "1", target)
    assert (folder / target).read_bytes() == (finished / target).read_bytes()


def test_changing_a_clinic_reruns_only_its_instances(folder):
    edit(folder / "resources" / "clinics.csv", ",12465,", ",12500,")
    assert {job for job in pending(folder) if "/" in job} == jobs_of("ORT_M_L")


def test_changing_a_cost_reruns_no_solve(folder):
    edit(folder / "resources" / "clinics.csv", ",1440,", ",1500,")
    assert pending(folder) - {"report"} == {"tables"}


def test_changing_the_solver_reruns_only_the_optimal_solves(folder):
    edit(folder / "config" / "config.yaml", "name: auto", "name: highs")
    assert {job for job in pending(folder) if "solve" in job} == {f"solve/{name}/optimal" for name in INSTANCES}


def test_changing_the_solving_code_reruns_the_solves(folder, tmp_path):
    source = shutil.copytree(ROOT / "src", tmp_path / "src")
    assert not pending(folder, env={"PYTHONPATH": str(source)})
    edit(source / "slotwise" / "core" / "formulations.py", "import numpy", "import os\nimport numpy")
    jobs = {job for job in pending(folder, env={"PYTHONPATH": str(source)}) if "/" in job}
    assert jobs == {job for name in INSTANCES for job in jobs_of(name) if "scenario" not in job}


def test_a_misspelt_key_stops_the_run_before_any_job(tmp_path):
    done = snakemake(study_folder(tmp_path, wieghts=[3, 2, 1]), check=False)
    assert done.returncode and "wieghts: unknown key; did you mean 'weights'?" in done.text
    assert "Traceback" not in done.text and not (tmp_path / "results").exists()


def test_a_new_clinic_with_a_backlog_and_the_per_patient_model_need_no_code(tmp_path):
    horizon, solver = {"end": "2017-07-31"}, {"model": "per_patient_relaxed", "name": "highs"}
    study_folder(tmp_path, horizon=horizon, solver=solver, classes=["a", "b"], weights=[5, 1], instances=["眼科_M_H"])
    (tmp_path / "resources" / "clinics.csv").write_text("clinic,a,b,capacity,backlog_b\n眼科,40,80,110,7\n", "utf-8")
    snakemake(tmp_path)
    table = tmp_path / "results" / "tables" / "metrics.csv"
    per_patient = pd.read_csv(table)
    assert set(per_patient.patients) == {127}
    edit(tmp_path / "config" / "config.yaml", "per_patient_relaxed", "aggregate")
    assert "solve/眼科_M_H/optimal" in snakemake(tmp_path).text
    pd.testing.assert_frame_equal(pd.read_csv(table), per_patient)


def test_the_catalogues_snakefile_is_the_same_workflow(folder):
    assert not pending(folder, "--snakefile", ROOT / "workflow" / "Snakefile")
    (folder / "results" / "report.html").unlink()
    assert pending(folder, "--snakefile", ROOT / "workflow" / "Snakefile") == {"report"}


def test_every_parameter_is_one_that_snakemake_tracks(tmp_path):
    experiments = {"replications": {"count": 1}, "sweeps": [{"name": "a", "flex": [0, 0.1]}]}
    study_folder(tmp_path, instances=["PSY_H_H"], sites=[{"name": "A", "file": "a.csv"}], **experiments)
    (tmp_path / "check.smk").write_text(SHOW_PARAMS.format(snakefile=ROOT / "Snakefile"))
    done = snakemake(tmp_path, "--snakefile", "check.smk", "--list-rules")
    assert "solve strategy tracked: True" in done.text and "tracked: False" not in done.text

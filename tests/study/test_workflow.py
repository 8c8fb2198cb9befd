"""Small runs of the real workflow."""

import shutil

import pandas as pd
import pytest
from support import ROOT, edit, pending, snakemake, study_folder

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

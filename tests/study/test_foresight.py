"""The study without foresight."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake_interface_common.exceptions import WorkflowError
from support import ROOT, pending, result_table, snakemake, study_config, study_folder

from slotwise.study.config.study import load_study
from slotwise.study.jobs.unforeseen import SimulatedYear
from slotwise.study.params import Background, Costs
from slotwise.study.synthetic.earlier_years import draw_earlier_years
from slotwise.study.tables.foresight import foresight_table

SHIPPED = yaml.safe_load((ROOT / "config" / "foresight.yaml").read_text())["foresight"]
SMALL = SHIPPED | {"replications": 1, "batch": 1, "futures": 20, "years": 2}


def test_the_share_kept_is_a_ratio_of_sums():
    columns = ["instance", "strategy", "weighted_access_days", "seen_in_horizon", "extra_days", "within_target_a"]
    rows = [
        ("X", "regular", 100, 50, 10, 1),
        ("X", "optimal", 60, 60, 6, 1),
        ("X", "firm", 130, 45, 12, 0.5),
        ("X", "firm_on_regular", 150, 40, 13, 0.4),
        ("Y", "regular", 20, 50, 0, 1),
        ("Y", "optimal", 10, 50, 0, 1),
        ("Y", "firm", 40, 49, 1, 0.9),
        ("Y", "firm_on_regular", 45, 49, 1, 0.9),
    ]
    runs = pd.DataFrame(rows, columns=columns).assign(replication=1, working_days=240)
    background = Background({"X": "x", "Y": "y"}, {"x": Costs(3, 20), "y": Costs(5, 20)}, "", 1, None)
    firm = foresight_table(runs, background).set_index(["clinic", "instance", "strategy"]).xs("firm", level=2)
    both = firm.loc[[("all", "all")]].iloc[0]
    assert (both.gain_kept, both.planning_gain_kept) == pytest.approx((-50 / 50, (25 / 195) / (50 / 120)), 1e-5)
    assert (both.utilization_saving_kept, both.planning_utilization_saving_kept) == pytest.approx(
        (-20 / 30, 15 / 30), 1e-5
    )
    assert both.saving_per_doctor_kept == -3 / 4
    assert (both.within_target_a, both.least_within_target_a) == (0.7, 0.5)
    assert firm.loc[[("y", "Y")]].utilization_saving_kept.isna().all()


def test_earlier_years_have_the_seasons_but_not_the_total():
    scenario = load_study(study_config()).scenarios["MED_H_H"]
    draws = [draw_earlier_years(scenario, 1, 0.05, replication) for replication in range(40)]
    totals = np.array([counts.sum() for _, counts in draws]) / sum(scenario.totals)
    assert totals.mean() == pytest.approx(1, abs=0.03) and 0.035 < totals.std() < 0.07
    dates, counts = draws[0]
    by_month = pd.Series(counts.sum(axis=0), dates).groupby(lambda date: date.month).mean()
    assert dates[-1] == np.datetime64("2017-06-30") and by_month[3] > 1.1 * by_month[8]


def test_no_decision_sees_a_later_referral():
    study = load_study(study_config(foresight=SMALL))
    # Its seasons are flat, so the plan leaves room for a review to answer a surge. PSY_H_H's is at its limits then.
    scenario, found = study.scenarios["PSY_M_H"], []
    for surge in (0, 2):
        problem = scenario.draw(study.objective.weights)
        problem = replace(problem, arrivals=problem.arrivals + surge * (np.arange(247) >= 100))  # in late November
        year = SimulatedYear(scenario, problem, study.foresight, 1)
        plan = year.plan()
        given = year.firm_dates(plan, with_holds=True)
        early = [
            days[:count].tolist() for days, count in zip(given, problem.arrivals[:, :100].sum(axis=1), strict=True)
        ]
        found.append((plan.tolist(), early, year.reviewed(plan).tolist()))
    (plan, early, reviewed), (surged_plan, surged_early, surged_reviewed) = found
    assert (plan, early) == (surged_plan, surged_early)
    assert reviewed[:130] == surged_reviewed[:130] and reviewed != surged_reviewed  # six weeks' notice


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"notice": ["1w"]}, "foresight.notice: 1 given for 3 classes"),
        ({"targets": ["urgent=95%@2w"] * 3}, "needs no class"),
        ({"notice": ["soon"] * 3}, "is not a time like 6w"),
    ],
)
def test_a_faulty_config_is_refused(change, message):
    with pytest.raises(WorkflowError, match=message):
        load_study(study_config(foresight=SHIPPED | change))


def test_the_workflow_adds_a_table_a_figure_and_a_section(tmp_path):
    strategies = ["regular", "optimal"]
    folder = study_folder(tmp_path, instances=["ORT_H_H"], figures=[], strategies=strategies, foresight=SMALL)
    snakemake(folder)
    table = result_table(folder, "foresight").query("instance == 'ORT_H_H'").set_index("strategy")
    for name, papers in result_table(folder, "metrics").set_index("strategy").iterrows():
        for measure in ("weighted_access_days", "utilization", "extra_days"):
            assert table.loc[name, measure] == pytest.approx(papers[measure], abs=1e-6)
    assert table.gain_kept["optimal"] == 1 > table.gain_kept["plan"] > 0
    assert table.within_target_urgent["firm"] < 0.5 and table.within_target_urgent["firm_holds"] >= 0.95
    assert table.mean_wait_routine["firm_holds"] > table.mean_wait_routine["firm"] >= 14
    assert (folder / "results" / "figures" / "foresight.png").exists()
    assert "Without foresight" in (folder / "results" / "report.html").read_text()
    more = pending(folder, "--config", "foresight={replications: 2}")
    assert more == {"foresight/ORT_H_H/2-2", "foresight_summary", "report"}


def test_the_default_studys_jobs_do_not_load_numba():
    modules = ["config.study", "jobs.solve", "jobs.metrics", "tables.instances", "figures.instances", "report.page"]
    code = f"import sys, {', '.join(f'slotwise.study.{name}' for name in modules)}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

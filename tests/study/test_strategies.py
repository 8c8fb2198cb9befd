"""A researcher's own strategies."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from snakemake_interface_common.exceptions import WorkflowError
from support import ROOT, edit, pending, result_table, snakemake, study_config

from slotwise import Problem, Roster, SlotwiseError
from slotwise.report.palette import strategy_colours
from slotwise.study.config.study import load_study
from slotwise.study.jobs.strategies import planner

UNCHANGED = "def plan(problem, options):\n    return problem.roster.regular\n"
MORE = """
instances: [PSY_H_H]
strategies: [regular, optimal, own_strategy.py:front_loaded, "mine:plan"]
replications: { count: 2, batch: 2 }
sweeps: [{ name: flex, flex: [0%, 10%] }]
"""
CONFIG = ("--configfile", "my ideas/more.yaml")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    ideas = shutil.copytree(ROOT / "examples", folder / "my ideas")
    (ideas / "more.yaml").write_text(MORE)
    (ideas / "mine.py").write_text("from helper import plan\n")
    (ideas / "helper.py").write_text(UNCHANGED)
    snakemake(folder, *CONFIG)
    return folder


def test_they_appear_in_every_table_and_the_report(finished):
    names = ["regular", "optimal", "front_loaded", "plan"]
    for table in ("metrics", "access_times", "solve_times", "replications", "sweep_flex"):
        assert list(result_table(finished, table).strategy.unique()) == names
    z = result_table(finished, "metrics").set_index("strategy").weighted_access_days
    assert z.optimal < z.regular == z.plan != z.front_loaded
    swept = result_table(finished, "sweep_flex").query("strategy == 'front_loaded' and measure == 'gain'")
    assert swept["mean"].tolist() == pytest.approx([0, 1 - z.front_loaded / z.regular], abs=1e-6)
    replicated = result_table(finished, "replications").groupby("strategy").difference
    assert replicated.apply(lambda change: change.abs().max() > 0).to_dict() == dict(
        zip(names, (0, 1, 1, 0), strict=True)
    )
    report = (finished / "results" / "report.html").read_text("utf-8")
    assert "The cut by your strategy plan is 0.0%" in report and "It is worse than regular on 1 instance" in report
    assert "Demand and slots: front_loaded" in report
    assert "| front_loaded |" in (finished / "results" / "tables" / "sweep_flex.md").read_text("utf-8")


@pytest.mark.parametrize(("file", "name"), [("own_strategy.py", "front_loaded"), ("helper.py", "plan")])
def test_changing_one_reruns_no_other(finished, tmp_path, file, name):
    folder = shutil.copytree(finished, tmp_path / "moved")
    edit(folder / "my ideas" / file, "def ", "# changed\ndef ")
    os.utime(folder / "my ideas" / file, (0, 0))
    own = {f"solve/PSY_H_H/{name}", f"replicate/PSY_H_H/{name}/1-2", f"sweep/flex/PSY_H_H/{name}"}
    summaries = {"metrics/PSY_H_H", "tables", "figures", "replication_tables", "sweep_summary_flex", "report"}
    assert pending(folder, *CONFIG) == own | summaries


def test_the_examples_config_runs_it(tmp_path):
    target = "results/instances/PSY_H_H/front_loaded/capacity.parquet"
    snakemake(tmp_path, target, "--configfile", ROOT / "examples" / "own_strategy.yaml")
    assert (tmp_path / target).exists()


def test_every_strategy_has_its_own_colour():
    names = ["mine", "regular", "plan", "prorated", "optimal", "hindsight", "yours"]
    colours = strategy_colours(names)
    assert len(set(colours.values())) == len(names)
    assert colours["optimal"] == strategy_colours(["regular", "optimal"])["optimal"]


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    """The strategies of a config beside which mine.py holds `code`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def chosen(code, *entries):
        (tmp_path / "mine.py").write_text(code)
        config = study_config(instances=["PSY_H_H"], strategies=["regular", "optimal", *entries])
        return load_study(config, [tmp_path / "config.yaml"]).strategies

    return chosen


@pytest.mark.parametrize(
    ("code", "entries", "message"),
    [
        (UNCHANGED, ["greedy"], "no strategy 'greedy'. Choose from regular, prorated, optimal, or .*FILE.py:FUNCTION"),
        (UNCHANGED, ["yours.py:plan"], "there is no file yours.py in /"),
        (UNCHANGED, ["yours:plan"], "there is no module 'yours'. Install it"),
        (UNCHANGED, ["json.yours:plan"], "there is no module 'json.yours'"),
        (UNCHANGED, ["my file:plan"], "neither a module's name nor a file"),
        (UNCHANGED, ["mine.py:paln"], "mine.py has no function 'paln'"),
        (UNCHANGED, ["mine.py"], "mine.py has no function 'mine'. Name the function after a colon"),
        (UNCHANGED, ["mine.py:../x"], "'../x' cannot name a strategy"),
        (UNCHANGED, ["mine.py:Optimal"], "already use the name 'Optimal'"),
        (UNCHANGED, ["mine.py:demand"], "already use the name 'demand'"),
        (UNCHANGED, ["mine.py:plan", "./mine.py:plan"], "2 of them are called 'plan'"),
        ("def plan(problem): pass", ["mine.py:plan"], r"must take two arguments: \(problem, options\)"),
        ("def plan(:", ["mine.py:plan"], r"mine.py cannot be loaded. SyntaxError.*line 1"),
        ("\nimport no_such_library", ["mine.py:plan"], r"No module named 'no_such_library' \(mine.py, line 2\)"),
        ("raise SystemExit", ["mine.py:plan"], "cannot be loaded. SystemExit"),
    ],
)
def test_a_bad_entry_is_refused_before_any_job(chosen, code, entries, message):
    with pytest.raises(WorkflowError, match=message):
        chosen(code, *entries)


def small_problem(extra=None):
    roster = Roster([2, 2, 2], [1, 1, 1], [3, 3, 3], runout=[9], period=[0, 0, 1], extra=extra)
    return Problem(np.array([[3, 1, 2]]), (1,), roster)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("None", "for each of the 3 days, but is None"),
        ("'many'", "but is 'many'"),
        ("[2, 2]", r"an array of shape \(2,\)"),
        ("[2.5, 1.5, 2]", "day 1 has 2.5 slots, which is not a whole number"),
        ("[2, float('nan'), 2]", "day 2 has nan slots"),
        ("[4, 0, 2]", "day 1 has 4 slots, outside its limits of 1 to 3"),
        ("[3, 2, 1]", "days 1 to 2 have 5 slots, not 4"),
        ("[1, 2, 2]", "days 1 to 2 have 3 slots, not 4"),
        ("1 / 0", r"ZeroDivisionError: division by zero \(mine.py, line 2\)"),
    ],
)
def test_a_bad_plan_names_the_strategy_the_instance_and_the_rule(chosen, returned, message):
    strategy = chosen(f"def plan(problem, options):\n    return {returned}\n", "mine.py:plan")["plan"]
    with pytest.raises(SlotwiseError, match=f"The strategy plan .* EYE_H_H.*{message}"):
        planner(strategy)(small_problem(), "EYE_H_H")


def test_a_plan_may_be_whole_floats_under_a_cap_and_cannot_alter_the_problem(chosen):
    code = "def plan(problem, options):\n    problem.joining[:] = 0\n    return [3.0, 2.0, 1.0]\n"
    problem = small_problem(extra=1)
    assert planner(chosen(code, "mine.py:plan")["plan"])(problem, "").tolist() == [3, 2, 1]
    assert problem.joining.sum() == 6


def test_an_installed_package_is_followed_through_its_own_imports(chosen, tmp_path, monkeypatch):
    package = tmp_path / "site" / "lab_strategies"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("")
    (package / "ideas.py").write_text("import numpy\nfrom .rules import plan\n")
    (package / "rules.py").write_text(UNCHANGED)
    monkeypatch.syspath_prepend(package.parent)
    before = chosen("", "lab_strategies.ideas:plan")["plan"]
    assert planner(before)(small_problem(), "").tolist() == [2, 2, 2]
    edit(package / "rules.py", "def ", "# changed\ndef ")
    assert chosen("", "lab_strategies.ideas:plan")["plan"] != before


def test_the_jobs_of_an_instance_load_no_heavy_library():
    jobs = ", ".join(f"slotwise.study.jobs.{name}" for name in ("logs", "solve", "metrics", "experiments"))
    code = f"import sys, {jobs}; from slotwise import Problem, Roster, SolverOptions; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded and not {"pandas", "pydantic", "numba", "pyomo"} & set(loaded)

import re
import tomllib

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from snakemake.cli import parse_config
from snakemake_interface_common.exceptions import WorkflowError
from support import ROOT, edit, study_config, study_folder

from slotwise.common.seeds import stream
from slotwise.core.booking import book
from slotwise.core.measures import measure
from slotwise.core.options import SolverOptions
from slotwise.core.strategies import STRATEGIES
from slotwise.study.config.study import load_study
from slotwise.study.synthetic.generators import draw_roster
from slotwise.workdays.calendar import period_starts

WEIGHTS = (1000, 100, 1)


@pytest.fixture(scope="module")
def study():
    return load_study(study_config())


def test_the_calendar_is_the_papers(study):
    dates = study.scenarios["MED_H_H"].dates
    assert len(study.scenarios) == 18
    assert (len(dates), str(dates[44]), str(dates[147])) == (247, "2017-09-01", "2018-01-31")


def test_demand_has_exact_totals_and_follows_the_indices_as_rates(study):
    scenario = study.scenarios["MED_H_H"]
    arrivals, dates = scenario.draw(WEIGHTS).arrivals, pd.DatetimeIndex(scenario.dates)
    assert arrivals.sum(axis=1).tolist() == [1865, 5016, 15333]
    rate = np.array([scenario.monthly[f"{d:%b}".lower()] * scenario.weekday[f"{d:%a}".lower()] for d in dates])
    for counts in arrivals:
        gap = pd.Series(counts - rate / rate.sum() * counts.sum())
        assert gap.groupby(dates.month).sum().abs().max() < 1
        assert gap.groupby([dates.month, dates.day_of_week]).sum().abs().max() < 1
        assert gap.abs().max() > 2  # the days themselves are random


def test_a_clinics_scenarios_share_one_roster_but_not_their_demand(study):
    first, second = (study.scenarios[name].draw(WEIGHTS) for name in ("ORT_H_H", "ORT_L_L"))
    roster = first.roster
    assert np.array_equal(roster.regular, second.roster.regular)
    assert np.array_equal(roster.runout, second.roster.runout)
    assert (roster.regular.sum(), roster.regular.min(), roster.regular.max()) == (12465, 48, 53)
    assert set(roster.upper - roster.regular) == set(roster.regular - roster.lower) == {5}
    assert not np.array_equal(first.arrivals, second.arrivals)


@given(st.integers(1, 300), st.integers(0, 20_000), st.integers(1, 30))
def test_a_roster_keeps_its_total_and_spreads_it(days, total, blocks):
    roster = draw_roster(stream(0, days), days, total, 0.05, blocks)
    assert (len(roster), roster.sum()) == (days, total)
    assert np.abs(roster - total / days).max() <= 0.05 * total / days + 1


def test_draws_depend_on_the_seed_and_name_alone(study):
    def arrivals(source):
        return source.scenarios["PSY_M_L"].draw(WEIGHTS).arrivals

    assert np.array_equal(arrivals(study), arrivals(load_study(study_config(instances=["PSY_M_L", "MED_H_H"]))))
    assert not np.array_equal(arrivals(study), arrivals(load_study(study_config(seed=1))))


def test_table_4_is_reproduced(study):
    paper = {(cell.instance, cell.measure): cell.paper_corrected for cell in study.paper.table4}
    for strategy in ("regular", "optimal"):
        errors = []
        for name, recipe in study.scenarios.items():
            problem = recipe.draw(WEIGHTS)
            found = measure(book(problem, STRATEGIES[strategy](problem, SolverOptions())))
            utilization, extra = (
                paper[name, f"{strategy}_utilization_pct"],
                paper[name, f"{strategy}_extra_days"],
            )
            errors.append((100 * found.utilization - utilization, found.extra_days - extra))
        assert (np.abs(errors).mean(axis=0) <= (0.3, 0.8)).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacity": {"flx": 0.1}}, "capacity.flx: unknown key; did you mean 'flex'"),
        ({"capacity": {"flex": 10}}, "capacity.flex: .* % sign"),
        ({"weights": [1, 100, 1000]}, "rise as priority falls"),
        ({"weights": [2, 1]}, "2 given for 3 classes"),
        ({"instances": ["MED_X_H"]}, "there is no MED_X_H"),
        ({"clinics": "nowhere.csv"}, "Cannot read nowhere.csv"),
        ({"classes": ["urgent", "soon", "routine"]}, "lacks the columns 'soon'"),
        ({"capacity": {"extra": -500}}, "PSY.*Raise extra"),
        ({"paper": "none"}, "paper: "),
        ({"strategies": ["regular"]}, "regular and optimal are needed"),
        ({"classes": ["urgent", "urgent", "routine"]}, "classes: a name is repeated"),
        ({"instances": []}, "nothing to run"),
        ({"horizon": {"end": "2017-06-30"}}, "end must be on or after start"),
        ({"horizon": {"end": "2017-07-02"}}, "no working day"),
        ({"figures": [{"name": "a", "kind": "capacity"}]}, "needs instances"),
        ({"figures": [{"name": "a", "kind": "total_wait", "instances": ["PSY_H_H"]}]}, "needs a priority"),
        ({"solver": {"name": "no-such-solver"}, "sed": 1}, "sed: unknown key; did you mean 'seed'"),
    ],
)
def test_a_bad_config_is_named(changes, message):
    with pytest.raises(WorkflowError, match=message):
        load_study(study_config(**changes))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",1865,", ",,", "row 2: urgent is ''"),
        ("ORT,", "../x,", "row 3: '../x' names files"),
        ("ORT,", "med,", "repeated"),
        (",12465,", ",0,", "ORT needs some capacity"),
        (",12465,", ",100,", "ORT: demand is over 100 times the capacity"),
    ],
)
def test_a_bad_resource_is_named(tmp_path, monkeypatch, old, new, message):
    edit(study_folder(tmp_path) / "resources" / "clinics.csv", old, new)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(WorkflowError, match=message):
        load_study(study_config())


def test_null_from_the_command_line_is_null():
    words = ["paper=null", "instances=null", "capacity={period: null, extra: ~}", "horizon={holidays: null}"]
    words += ["sweeps=[{name: a, period: [null, month]}]", "sites=[{name: 'null', file: a, settings: {flex: null}}]"]
    study = load_study(study_config(**parse_config(words)))
    assert study.paper is None and len(study.scenarios) == 18 and study.objective.extra is None
    assert study.scenarios["PSY_H_H"].closed == () and study.config.sweeps[0].period == (None, "month")
    assert study.sites["null"].settings == {}


def test_the_conda_environment_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = {name.replace("-base>", ">") for name in conda}
    unmarked = {name for name in project["dependencies"] if ";" not in name}
    study = {name.partition(";")[0] for name in project["optional-dependencies"]["study"]}
    assert study <= {name.partition(";")[0] for name in project["dependencies"]}
    assert conda - unmarked == {f"python{project['requires-python']},<3.14", "glpk", "pytest", "pip"}
    assert pip == {"pip": ["-e .[test]"]}
    pinned = set(re.findall(r"^([\w-]+)==", (ROOT / "constraints.txt").read_text(), re.MULTILINE))
    wanted = project["dependencies"] + sum(project["optional-dependencies"].values(), [])
    assert {re.match(r"[\w-]+", name)[0] for name in wanted} <= pinned


@pytest.mark.parametrize(
    ("period", "starts"),
    [
        ("week", ["03-29", "03-29", "05-31"]),
        ("month", ["03-01", "04-01", "06-01"]),
        ("quarter", ["01-01", "04-01", "04-01"]),
    ],
)
def test_periods_follow_the_calendar(period, starts):
    dates = np.array(["2027-03-31", "2027-04-04", "2027-06-01"], dtype="M8[D]")
    assert [str(date)[5:] for date in period_starts(dates, period)] == starts

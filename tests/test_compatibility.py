"""Files and names of format 1, which every later release must keep. Never regenerate tests/stored."""

import json
import sys

import pandas as pd
import pytest
import yaml
from support import ROOT

import slotwise
from slotwise.core.booking import book
from slotwise.core.measures import measure
from slotwise.storage.parquet import read_columns
from slotwise.study.config.study import load_study
from slotwise.study.jobs.strategies import planner
from slotwise.study.synthetic.instances import read_instance
from slotwise.study.tables.sites import write_ranking

STORED = ROOT / "tests" / "stored" / "1"
INTERFACE = json.loads((STORED / "interface.json").read_text())


def paths(value, prefix=""):
    """Every key of a JSON document."""
    if isinstance(value, list):
        return {path for item in value for path in paths(item, prefix)}
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in {prefix + key, *paths(item, f"{prefix}{key}.")}}
    return set()


def stored_study(folder):
    """The stored config, overridden by the one in `folder`."""
    file = STORED / folder / "config.yaml"
    return load_study(yaml.safe_load((STORED / "config.yaml").read_text()) | yaml.safe_load(file.read_text()), [file])


def test_exports_remain():
    assert all(callable(getattr(slotwise, name)) for name in INTERFACE["exports"])


@pytest.mark.parametrize("name", ["solve", "plan", "backtest", "size"])
def test_a_stored_runs_settings_give_the_same_files_keys_and_columns(name, tmp_path):
    stored = json.loads((STORED / f"{name}.summary.json").read_text())
    getattr(slotwise, name)(STORED / "synthetic_history.csv", **stored["settings"] | {"out": tmp_path})
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert paths(stored) <= paths(summary) and summary["referrals"] == stored["referrals"]
    for file, columns in INTERFACE[name].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / file))


def test_a_stored_study_opens():
    study = load_study(yaml.safe_load((STORED / "config.yaml").read_text()))
    folder = STORED / "PSY_H_H"
    problem = read_instance(folder / "demand.parquet", folder / "capacity.parquet", study.objective).problem
    plan, metrics = read_columns(folder / "optimal" / "capacity.parquet"), read_columns(folder / "metrics.parquet")
    found = measure(book(problem, plan["capacity"][plan["in_horizon"]]))
    assert found.weighted_access_days == metrics["weighted_access_days"][metrics["strategy"] == "optimal"]


def test_stored_strategies_of_a_researcher_still_plan(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    study = stored_study("own_strategy")
    problem = study.scenarios["PSY_H_H"].draw(study.objective.weights)
    first_days = {name: planner(study.strategies[name])(problem, "")[0] for name in study.own_strategies}
    roster = problem.roster
    assert first_days == {"steady": roster.regular[0], "late": roster.lower[0], "early": roster.upper[0]}


def test_stored_sites_open_and_are_ranked_under_the_same_columns(tmp_path):
    assert [site.command for site in stored_study("sites").sites.values()] == ["backtest", "size"]
    write_ranking(tmp_path, [STORED / "sites" / "sized"])
    stored = json.loads((STORED / "sites" / "sized" / "status.json").read_text())
    ranking = pd.read_csv(tmp_path / "tables" / "sites.csv")
    assert set(stored) <= set(ranking) and ranking.slots_needed[0] == stored["slots_needed"]


def test_a_stored_layout_and_several_stored_files_are_read_as_they_were():
    stored = json.loads((STORED / "several_files" / "summary.json").read_text())
    summary = slotwise.plan(STORED / "several_files" / "data", **stored["settings"] | {"out": None}).to_dict()
    assert paths(stored) <= paths(summary)
    assert [summary[name] for name in ("referrals", "backlog", "facts")] == [
        stored[name] for name in ("referrals", "backlog", "facts")
    ]

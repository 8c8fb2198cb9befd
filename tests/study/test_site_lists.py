"""A site of the workflow that is split into lists."""

import datetime as dt
import re

import pandas as pd
from many_lists import monthly, small_hospital, with_total
from support import result_table, snakemake, study_folder

import slotwise

ACTIONS = [{"type": "slots", "amount": "5%", "from": dt.date(2027, 4, 1), "cost": "100/slot", "list": "Eyes"}]
SETTINGS = {"by": "specialty", "futures": 20, "budget": 300, "lists": {"Skin": {"capacity": 700}}, "actions": ACTIONS}


def test_it_gives_the_commands_table_and_reruns_only_a_list_that_changed(tmp_path):
    def lists_run(table, **changes):
        settings, file = SETTINGS | changes, tmp_path / "hospital.csv"
        with_total(table).to_csv(file, index=False)
        site = {"name": "General", "command": "plan", "file": str(file), "settings": settings}
        text = snakemake(study_folder(tmp_path, instances=[], sites=[site])).text
        slotwise.plan(file, **settings, out=tmp_path / "command")
        for name in ("lists.csv", "budget.csv", "trajectory.csv", "actions.csv", "lists/ent/capacity.csv"):
            assert (tmp_path / "results/sites/general" / name).read_bytes() == (
                tmp_path / "command" / name
            ).read_bytes()
        return set(re.findall(r"logs/site_list/general/(\w+)-", text))

    table = pd.concat([small_hospital(), monthly("New", 30, 30, 10, months=1)])
    assert lists_run(table) == {"ent", "eyes", "skin", "new"}
    assert result_table(tmp_path, "sites").slots[0] == pd.read_csv(tmp_path / "command" / "lists.csv").slots.sum()
    assert result_table(tmp_path, "sites").lists_left_out[0] == 1
    assert "figures leave out 1 list" in (tmp_path / "results" / "report.html").read_text()
    assert lists_run(table[1:], budget=200) == {"ent"}
    assert len(list((tmp_path / "results" / "lists" / "general").iterdir())) == 4


def test_a_file_that_cannot_be_split_fails_its_own_site(tmp_path):
    small_hospital().to_csv(tmp_path / "hospital.csv", index=False)
    site = {"name": "General", "command": "plan", "file": "hospital.csv", "settings": {"by": "service"}}
    done = snakemake(study_folder(tmp_path, instances=[], sites=[site]), "--keep-going", check=False)
    assert done.returncode and result_table(tmp_path, "sites").problem[0] == "failed: see logs/site/general.log"
    assert "has no column 'service'" in (tmp_path / "results" / "logs" / "site" / "general.log").read_text()

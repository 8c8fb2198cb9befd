"""The docs' commands run, and their references match the code."""

import re
import shlex
from pathlib import Path

import generate
import pandas as pd
import pytest
from support import ROOT

from slotwise.study.config.keys import Config

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_tutorial_runs(command):
    lines = "".join(blocks(DOCS / "tutorial.md", "sh")).replace("\\\n", " ").splitlines()
    assert len(lines) >= 12
    for line in lines:
        status, text = command(*shlex.split(line)[1:])
        assert status == 0, text
    names = {}
    exec(blocks(DOCS / "tutorial.md", "python")[0], names)
    assert len(names["result"].appointments) == len(names["referrals"]) == 3880
    assert all(Path(f"slotwise-{name}", "report.html").exists() for name in ("solve", "plan", "backtest", "size"))


def test_the_example_of_many_clinics_runs(command):
    command("init")
    assert command("study", "--keep-going", "--configfile", ROOT / "examples" / "many_clinics.yaml")[0] == 0
    assert pd.read_csv("results/tables/sites.csv")["rank"].tolist() == [1, 2]


@pytest.mark.parametrize("path", generate.GENERATED)
def test_generated_files_are_up_to_date(path):
    assert (ROOT / path).read_text(encoding="utf-8") == generate.GENERATED[path](), "run: make generated"


def test_every_config_key_is_documented():
    keys = (DOCS / "config.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in keys for name in Config.model_fields)


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []

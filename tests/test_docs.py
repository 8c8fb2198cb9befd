"""The docs' commands run, and their references match the code."""

import io
import re
import shlex
import shutil
from contextlib import redirect_stdout
from pathlib import Path

import generate
import pandas as pd
import pytest
from support import ROOT, snakemake

import slotwise
from slotwise.cli.starter import write_starter
from slotwise.commands.plan import lever_trials, levers
from slotwise.model.scenario import SetNoShows
from slotwise.settings.option import FORECASTING
from slotwise.study.config.keys import Config

DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
STUDY_TUTORIAL = DOCS / "study-tutorial.md"
DEVELOPMENT = DOCS / "reference" / "development.md"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands_in(block):
    return [shlex.split(line, comments=True) for line in block.replace("\\\n", " ").splitlines()]


def lines_of(page, program):
    lines = commands_in("".join(blocks(page, "sh")))
    assert all(line[0] in ("slotwise", "snakemake") for line in lines)
    return [line[1:] for line in lines if line[0] == program]


@pytest.fixture(scope="module")
def starter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starter")
    write_starter(folder)
    return folder


def follow(page, run):
    """Do what a page says, in order. A block with a title is a file to save; one of output is what was last printed."""
    found = re.findall(r'```(\w+)(?: title="(.*?)")?\n(.*?)```', page.read_text(encoding="utf-8"), re.DOTALL)
    printed = ""
    for (language, title, text), (following, _, _) in zip(found, [*found[1:], ("", "", "")], strict=True):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "sh":
            printed = "".join(run(line, following == "output") for line in commands_in(text))
        elif language == "python":
            with redirect_stdout(io.StringIO()) as stream:
                exec(text, {})
            printed = stream.getvalue()
        elif language == "output":
            assert is_quoted(text, printed), f"{page.name} shows:\n{text}\nbut this was printed:\n{printed}"


def is_quoted(shown, printed):
    """Whether what is shown was printed, in that order, however it is wrapped. "…" stands for what is left out."""
    parts = (re.escape(" ".join(part.replace("─", "").split())) for part in shown.split("…"))
    return bool(re.search(".*".join(rf"(?<!\S){part}(?!\S)" for part in parts if part), plain(printed)))


def plain(text):
    return " ".join(text.replace("─", "").split())


def test_a_wrong_figure_or_order_in_the_output_shown_is_noticed():
    assert is_quoted("add 600\nslots … 80%.", "So add 600 slots for 80%.")
    for shown in ("add 60", "add 601 slots", "80%. … add 600"):
        assert not is_quoted(shown, "So add 600 slots for 80%.")


@pytest.mark.parametrize("page", [page for page in PAGES if lines_of(page, "slotwise")], ids=lambda page: page.name)
def test_the_commands_run_and_print_what_is_shown(page, command, starter, tmp_path):
    """Those whose output is not shown run on few futures, to be quick."""
    lines = lines_of(page, "slotwise")
    if ["init"] not in lines:
        shutil.copytree(starter, tmp_path, dirs_exist_ok=True)

    def run(line, is_shown):
        is_quick = line[1] in FORECASTING and not is_shown
        status, text = command(*line[1:], *(["--futures", 20] if is_quick else []))
        assert status == 0, text
        return text

    follow(page, run)
    for config in blocks(page, "yaml"):
        Path("example.yaml").write_text(config)
        assert command(*lines[0][:2], "--config", "example.yaml", "--futures", 20)[0] == 0


def test_the_studys_tutorial_runs_and_prints_what_is_shown(tmp_path, monkeypatch):
    """The whole study is left to tests/study, which holds it against the reference tables."""
    monkeypatch.chdir(tmp_path)
    follow(STUDY_TUTORIAL, lambda line, _: snakemake(tmp_path, *line[3:]).text if line[3:] else "")


@pytest.mark.parametrize(
    "line", [line for page in PAGES if page != STUDY_TUTORIAL for line in lines_of(page, "snakemake")], ids=" ".join
)
def test_the_studys_commands_are_accepted(line, tmp_path):
    """As dry runs: tests/study runs such jobs, and .ci/slurm-check a cluster's."""
    for folder in ("config", "profiles"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    assert "total" in snakemake(tmp_path, "-n", *line).text


@pytest.mark.parametrize("config", blocks(DOCS / "experiments.md", "yaml"), ids=lambda text: text.split(":")[0])
def test_the_studys_configs_are_accepted(config, starter, tmp_path):
    shutil.copytree(starter, tmp_path, dirs_exist_ok=True)
    (tmp_path / "mine.py").write_text(blocks(DOCS / "experiments.md", "python")[0])
    (tmp_path / "example.yaml").write_text(config)
    assert "total" in snakemake(tmp_path, "-n", "--configfile", "example.yaml").text


def test_the_example_of_many_clinics_runs(command):
    command("init")
    assert command("study", "--keep-going", "--configfile", ROOT / "examples" / "many_clinics.yaml")[0] == 0
    assert pd.read_csv("results/tables/sites.csv")["rank"].tolist() == [1, 2]


@pytest.mark.parametrize("path", generate.GENERATED)
def test_generated_files_are_up_to_date(path):
    assert (ROOT / path).read_text(encoding="utf-8") == generate.GENERATED[path](), "run: make generated"


def test_every_config_key_is_documented():
    keys = (DOCS / "reference" / "config.md").read_text(encoding="utf-8")
    assert all(f"`{name}`" in keys for name in Config.model_fields)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if file.startswith("https://"):
            continue
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_development_pages_lever_is_tried_ranked_and_shown(monkeypatch, tmp_path):
    monkeypatch.setattr(levers, "LEVERS", [])
    monkeypatch.setattr(lever_trials, "LEVERS", levers.LEVERS)
    exec(blocks(DEVELOPMENT, "python")[0], vars(levers) | {"SetNoShows": SetNoShows})
    history = pd.DataFrame({"month": pd.date_range("2024-01", periods=36, freq="MS"), "count": 200})
    result = slotwise.plan(history, capacity=2500, backlog=900, no_show="20%", futures=50, out=tmp_path)
    waiting = result.levers.set_index("lever").still_waiting
    assert waiting["no change"] - waiting["halve no-shows"] == pytest.approx(2500 * 0.1)
    assert "Halving no-shows" in result.headline and "Reminders" in (tmp_path / "report.html").read_text("utf-8")


def test_the_development_page_names_only_files_that_exist():
    paths = re.findall(r"`([\w/]+(?:/|\.py))`", DEVELOPMENT.read_text(encoding="utf-8"))
    assert len(paths) > 30
    assert [path for path in paths if not any((base / path).exists() for base in (ROOT, ROOT / "src/slotwise"))] == []

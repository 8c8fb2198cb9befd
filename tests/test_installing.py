"""Without Snakemake, without slotwise, and with or without a compiler."""

import os
import shutil
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import hatch_build
import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT, snakemake

from slotwise.common.version import VERSION

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def without(package, folder):
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules[{package!r}] = None\n")
    return {"PYTHONPATH": str(folder)}


def test_the_commands_and_the_page_load_without_snakemake_and_study_says_what_to_do(tmp_path):
    def python(*arguments):
        env = os.environ | without("snakemake", tmp_path)
        return subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=env, capture_output=True, text=True)

    loaded = python("-c", "import slotwise.api.functions, slotwise.cli.run, slotwise.cli.serve, slotwise.cli.starter")
    assert loaded.returncode == 0, loaded.stderr
    study = python("-m", "slotwise", "study")
    assert study.returncode == 2 and 'pip install ".[study]"' in study.stderr and "Traceback" not in study.stderr


def test_a_bare_clone_passes_the_lint_and_a_run_says_what_to_install(tmp_path):
    assert "good condition" in snakemake(tmp_path, "--lint", env=without("slotwise", tmp_path)).text
    run = snakemake(tmp_path, check=False, env=without("slotwise", tmp_path))
    assert run.returncode and "needs the slotwise package" in run.text


@pytest.mark.parametrize(("compiler", "added"), [("cc", 3), ("/no/such/compiler", 0)])
def test_a_python_without_wheels_gets_snakemake_if_it_can_compile(monkeypatch, compiler, added):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("this needs Linux and a C compiler")
    monkeypatch.setenv("CC", compiler)
    monkeypatch.setattr(hatch_build, "FIRST_WITHOUT_WHEELS", sys.version_info[:2])
    metadata = SimpleNamespace(core=SimpleNamespace(optional_dependencies=PROJECT["optional-dependencies"]))
    build = {"dependencies": []}
    hatch_build.StudyHook.initialize(SimpleNamespace(metadata=metadata), "standard", build)
    assert len(build["dependencies"]) == added
    for marker in (Requirement(text).marker for text in build["dependencies"]):
        assert marker.evaluate() and not marker.evaluate({"sys_platform": "win32"})


def test_the_citation_is_of_this_version_and_credits_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == VERSION and citation["references"][0]["authors"][0]["family-names"] == "Lin"

"""A job's digest covers all the code that it can run."""

import re

import grimp
import pytest
from support import ROOT

from slotwise.common.source_files import content_digest
from slotwise.study.digests import TEMPLATES, sources

RULES = "".join(path.read_text() for path in sorted((ROOT / "workflow" / "rules").glob("*.smk")))
JOBS = re.findall(r'code_digest\("(.*?)"\),\s+script:\s+"../scripts/(.*?)"', RULES)


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("slotwise", cache_dir=None)


def module_of(file):
    return ".".join(file.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")


@pytest.mark.parametrize(("module", "script"), JOBS)
def test_it_follows_every_import_that_import_linter_finds(graph, module, script):
    called = set(re.findall(r"from (slotwise\S+)", (ROOT / "workflow" / "scripts" / script).read_text()))
    called -= {"slotwise.study.jobs.logs"}  # which changes no result
    needed = called.union(*map(graph.find_upstream_modules, called))
    assert needed <= set(map(module_of, sources(module)))


def test_every_script_that_writes_a_result_has_a_digest():
    scripts = {path.name for path in (ROOT / "workflow" / "scripts").glob("*.py")}
    assert scripts - {script for _, script in JOBS} == {"check_site.py"}


def test_only_pages_depend_on_the_templates():
    assert TEMPLATES in sources("slotwise.study.report.page")
    assert TEMPLATES not in sources("slotwise.study.figures.instances")


def test_a_folder_counts_with_its_files_names_and_contents(tmp_path):
    seen = {content_digest([tmp_path])}
    (part := tmp_path / "year=2026").mkdir()
    for change in (
        lambda: (part / "a").write_text("1"),
        lambda: (part / "a").write_text("2"),
        lambda: part.rename(tmp_path / "year=2027"),
    ):
        change()
        seen.add(content_digest([tmp_path]))
    assert len(seen) == 4

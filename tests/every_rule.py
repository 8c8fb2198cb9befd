"""A pytest plug-in that fails the run if a rule of tests/sentences.py was never reached.

A rule checks a sentence only when the sentence appears. So if the product stopped saying it, the rule would pass for
ever. The rules are reached from several files, which may run in different processes, so no one test can check this.
"""

from pathlib import Path

import pytest
from rules import REACHED, RULES

USERS = {path for path in Path(__file__).parent.rglob("test_*.py") if "check_every_sentence" in path.read_text("utf-8")}


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    REACHED.update(getattr(node, "workeroutput", {}).get("rules_reached", ()))


def _ran_them_all(config):
    given = [Path(config.invocation_params.dir, argument).resolve() for argument in config.args]
    is_narrowed = any(config.getoption(name, None) for name in ("keyword", "deselect", "lf", "collectonly"))
    return not is_narrowed and all(any(path.is_relative_to(one) for one in given) for path in USERS)


def pytest_sessionfinish(session, exitstatus):
    if hasattr(session.config, "workeroutput"):
        session.config.workeroutput["rules_reached"] = list(REACHED)
    elif _ran_them_all(session.config) and exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        import sentences  # noqa: F401 (for its rules)

        if unreached := [pattern.pattern for pattern, _ in RULES if pattern.pattern not in REACHED]:
            print("\nNo sentence reached these rules. Add a case that does, or delete them:", *unreached, sep="\n  ")
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

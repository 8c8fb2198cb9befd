"""The source explains itself: docstrings are there, their examples run, and a class's name is its own."""

import ast
import doctest
import inspect
from collections import Counter

import pytest
from support import ROOT

import slotwise

TREES = {path.relative_to(ROOT): ast.parse(path.read_text("utf-8")) for path in (ROOT / "src").rglob("*.py")}
CLASSES = [node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
BY_NAME = {node.name: node for node in CLASSES}


def is_public(node):
    return isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_")


def explains(owner, name):
    """A method that overrides one of ours has that one's docstring."""
    own = (node for node in owner.body if is_public(node) and node.name == name)
    bases = (BY_NAME[base.id] for base in owner.bases if isinstance(base, ast.Name) and base.id in BY_NAME)
    return any(map(ast.get_docstring, own)) or any(explains(base, name) for base in bases)


def test_every_module_and_public_definition_has_a_docstring():
    missing = [str(path) for path, tree in TREES.items() if not ast.get_docstring(tree)]
    for path, tree in TREES.items():
        documented = {node.name for node in tree.body if is_public(node) and ast.get_docstring(node)}
        for node in filter(is_public, tree.body):
            methods = filter(is_public, node.body if isinstance(node, ast.ClassDef) else ())
            missing += [f"{path}: {node.name}"] * (node.name not in documented)
            missing += [f"{path}: {node.name}.{one.name}" for one in methods if not explains(node, one.name)]
    assert missing == []


def test_no_two_classes_share_a_name():
    assert [name for name, uses in Counter(node.name for node in CLASSES).items() if uses > 1] == []


@pytest.mark.parametrize("name", slotwise.__all__)
def test_what_is_exported_lists_its_parts_and_its_example_runs(name):
    exported = getattr(slotwise, name)
    text = inspect.getdoc(exported)
    if inspect.isfunction(exported):
        assert "\nParameters\n---" in text and "\nReturns\n---" in text
        assert all(
            f"\n{keyword}" in text or f"**{keyword}" in text for keyword in inspect.signature(exported).parameters
        )
    else:
        assert "\nParameters\n---" in text or "\nAttributes\n---" in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed

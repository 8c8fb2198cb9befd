"""The config's `strategies`: ours by name, and a researcher's own by file or module."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from slotwise.common.errors import SlotwiseError
from slotwise.common.phrases import listing
from slotwise.common.source_files import content_digest, with_imports
from slotwise.core.options import SolverOptions
from slotwise.core.strategies import STRATEGIES, USE_NO_SOLVER
from slotwise.study.jobs.strategies import load_function
from slotwise.study.params import OwnCode, StrategyChoice

NAME = re.compile(r"[^\W\d_]\w{0,59}")  # it names folders, and Matplotlib hides a label that starts with "_"
DAILY_COLUMNS = ("date", "demand", "lower", "upper")  # which stand beside a column per strategy


def _portable(path: Path) -> str:
    """A path as text, relative if it can be, so that moving the working folder reruns nothing."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _in_file(name: str, folders: Sequence[Path]) -> OwnCode:
    file = next((folder / name for folder in folders if (folder / name).is_file()), None)
    if file is None:
        raise SlotwiseError(f"there is no file {name} in {listing(folders)}.")
    digest = content_digest(with_imports(file, file.parent, within=file.parent))
    return OwnCode(_portable(file), None, _portable(file.parent), digest)


def _in_module(module: str, folders: Sequence[Path]) -> OwnCode:
    package, *inner = module.split(".")
    if not all(part.isidentifier() for part in (package, *inner)):
        raise SlotwiseError(f"'{module}' is neither a module's name nor a file that ends in .py.")
    spec = PathFinder.find_spec(package, [*sys.path, *map(str, folders)]) or find_spec(package)
    places = [] if spec is None else spec.submodule_search_locations or [str(spec.origin).removesuffix(".py")]
    for top in (Path(place).absolute() for place in places):
        path = top.joinpath(*inner)
        for file in filter(Path.is_file, (path / "__init__.py", Path(f"{path}.py"))):
            beside_config = top.parent in folders
            # Of an installed module only its own package is followed, not the libraries around it.
            digest = content_digest(with_imports(file, top.parent, within=top.parent if beside_config else top))
            return OwnCode(_portable(file), module, _portable(top.parent) if beside_config else None, digest)
    raise SlotwiseError(f"there is no module '{module}'. Install it, or put it in {listing(folders)}.")


def _choice(entry: str, solver: SolverOptions, folders: Sequence[Path]) -> StrategyChoice:
    if entry in STRATEGIES:
        return StrategyChoice(entry, None if entry in USE_NO_SOLVER else solver)
    source, _, name = (entry, "", Path(entry).stem) if entry.endswith(".py") else entry.rpartition(":")
    if not source:
        raise SlotwiseError(
            f"there is no strategy '{entry}'. Choose from {', '.join(STRATEGIES)}, or give your own as "
            "FILE.py:FUNCTION or MODULE:FUNCTION."
        )
    if not NAME.fullmatch(name):
        raise SlotwiseError(
            f"'{name}' cannot name a strategy. End '{entry}' with a colon and the function's name, which must "
            "start with a letter and have at most 60 characters."
        )
    if name.casefold() in (*STRATEGIES, *DAILY_COLUMNS):
        raise SlotwiseError(f"the results already use the name '{name}'. Rename the function in {source}.")
    code = _in_file(source, folders) if source.endswith(".py") else _in_module(source, folders)
    load_function(name, code)  # now, so that a fault stops the run before any job
    return StrategyChoice(name, solver, code)


def choose_strategies(
    entries: Sequence[str], solver: SolverOptions, config_files: Sequence[str | Path]
) -> dict[str, StrategyChoice]:
    """Resolve the config's strategies, by name.

    Own code is looked for beside each of `config_files` in turn, then in the working folder.
    """
    folders = list(dict.fromkeys([*(Path(file).absolute().parent for file in config_files), Path.cwd()]))
    try:
        choices = [_choice(entry, solver, folders) for entry in entries]
    except SlotwiseError as error:
        raise SlotwiseError(f"strategies: {error.message}") from None
    for name, uses in Counter(choice.name.casefold() for choice in choices).items():
        if uses > 1:
            raise SlotwiseError(f"strategies: {uses} of them are called '{name}'. Rename one of the functions.")
    return {choice.name: choice for choice in choices}

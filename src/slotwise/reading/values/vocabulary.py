"""The data files of column names and words."""

import tomllib
from importlib.resources import files
from typing import Any


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))


COLUMNS, WORDS = _load("columns.toml"), _load("words.toml")

"""From a config file and a run's own options to checked settings."""

import sys
from pathlib import Path
from typing import Any

import yaml

from slotwise.common.errors import SlotwiseError, file_fault
from slotwise.common.phrases import PERCENT_IN_A_BATCH_FILE
from slotwise.common.wording import setting
from slotwise.reading.formats.text import decode, readable
from slotwise.reading.validation import validated
from slotwise.settings.page_line import PageLine, for_export, read_page_line
from slotwise.settings.saved_fit import FITTED, migrated, still_as_saved
from slotwise.settings.settings import (
    FILE_KEYS,
    FOLLOW_UP_KEYS,
    SLOT_KEYS,
    Settings,
    about,
    is_file,
    is_used_by,
)

PATH_KEYS = (*FILE_KEYS, "diary", "out", "plan")


def _keys(config: dict[str, Any]) -> dict[str, Any]:
    return {name.replace("-", "_"): value for name, value in config.items() if value not in ("", "null", "~")}


def refuse_repeated_lists(lists: yaml.Node | None) -> None:
    """Refuse a config that gives one list two sets of settings, as YAML would keep only the last."""
    names = [name.value for name, _ in lists.value] if isinstance(lists, yaml.MappingNode) else []
    if repeated := [name for place, name in enumerate(names) if name in names[:place]]:
        raise SlotwiseError(f"There are two sets of settings for '{repeated[0]}'. Join them.")


def parse_config(data: bytes, path: str | Path) -> dict[str, Any]:
    """Parse a config's YAML into its keys, and migrate an older format. `path` only names it in messages."""
    text = decode(data, str(path))[0].replace("\xa0", " ")
    try:
        # Every value stays text until its option reads it: YAML would take Norway's NO for false.
        config = yaml.load(text, yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        raise SlotwiseError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(config, dict):
        raise SlotwiseError(f"{path} should hold lines like 'capacity: 4000'. `slotwise init` writes an example.")
    if "lists" in config and (top := yaml.compose(text, yaml.BaseLoader)):
        refuse_repeated_lists(next(value for name, value in top.value if name.value == "lists"))
    return migrated(_keys(config), text)


def _beside(path: Path, config: dict[str, Any]) -> dict[str, Any]:
    for name in PATH_KEYS:
        given = config.get(name)
        if isinstance(given, str) and (name not in ("holidays", "backlog") or is_file(str(path.parent / given))):
            config[name] = str(path.parent / given)
    return config


def read_config(path: str | Path | None, source: Any = None) -> tuple[dict[str, Any], list[str]]:
    """Read a config file, if there is one. Files that it names are looked for beside it.

    Whatever the page saved for another export than `source` is left out, and the notes say so.
    """
    if not path:
        return {}, []
    path = Path(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SlotwiseError(f"{file_fault('read', path, error)} It is given as {setting('config')}.") from None
    config, notes = parse_config(data, path), list[str]()
    if source is not None:
        line = read_page_line(decode(data, str(path))[0], str(path), PageLine)
        config, notes = for_export(config, line, source, str(path))
    if isinstance(lists := config.get("lists"), dict):
        config["lists"] = {
            name: _beside(path, _keys(own)) if isinstance(own, dict) else own for name, own in lists.items()
        }
    return _beside(path, config), notes


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return readable(value) if isinstance(value, str) else value


def _mention(place: str) -> str:
    """The setting of a place such as "weights.2"."""
    return setting(place.split(".")[0])


def _bare_shares(settings: Settings, given: dict[str, Any], typed: dict[str, Any]) -> list[str]:
    """Notes on shares that were written without a % sign and may be misread.

    A .bat file strips a lone %, which turns 1% into 100%. Growth of 100% is in doubt wherever it is written.
    """
    notes = []
    for name, written in given.items():
        share = getattr(settings, name)
        if about(name).form != "SHARE" or not share or "%" in str(written):
            continue
        is_typed = isinstance(typed.get(name), str)
        if (is_typed and sys.platform == "win32") or (share >= 1 and (is_typed or name == "growth")):
            notes.append(
                f"{setting(name, written)} has no % sign, so it was read as {100 * share:g}%. If {share:g}% was "
                f"meant, write that; {PERCENT_IN_A_BATCH_FILE}."
            )
    return notes


def _with_saved_values_marked(used: dict[str, Any], beside_it: dict[str, Any], title: str) -> dict[str, Any]:
    """The settings, with a record of which still have the values that `fit` saved.

    A saved capacity is for a period of its own, and so is not yet the horizon's.
    """
    saved = validated(Settings, {FITTED: used[FITTED]}, title, _mention).fitted
    saved = saved and still_as_saved(saved, beside_it)
    is_saved = saved and saved.capacity is not None
    return {name: value for name, value in used.items() if not (is_saved and name == "capacity")} | {FITTED: saved}


def faults_title(config: str | Path | None) -> str:
    """The heading of a list of faults in the settings."""
    return f"The settings have faults{f' (some are from {config})' if config else ''}"


def load_settings(
    command: str, config: str | Path | None, options: dict[str, Any], source: Any = None
) -> tuple[Settings, tuple[str, ...]]:
    """Check a command's settings for the export `source`, with `options` overriding the config.

    Also returns notes on those that the command has no use for, or may misread.
    """
    stored, left_out = read_config(config, source)
    settings, notes = settings_from(command, stored, options, faults_title(config))
    return settings, (*left_out, *notes)


def settings_from(
    command: str, stored: dict[str, Any], options: dict[str, Any], title: str
) -> tuple[Settings, tuple[str, ...]]:
    """As `load_settings`, for a config that has been read already. `title` heads any faults."""
    options = {name: value for name, value in options.items() if value is not None}
    if any(name in options for name in SLOT_KEYS):
        stored = {name: value for name, value in stored.items() if name not in SLOT_KEYS}
    given = stored | {name: value if name in PATH_KEYS else _typed(value) for name, value in options.items()}
    unused = [name for name in given if name in Settings.model_fields and not is_used_by(command, name, given)]
    used = {name: value for name, value in given.items() if name not in unused}
    unused = [name for name in unused if name != FITTED]
    covers = " It covers first visits only." if command in ("solve", "book") and set(unused) & {*FOLLOW_UP_KEYS} else ""
    notes = (f"{command} does not use {', '.join(map(setting, unused))}.{covers}",) if unused else ()
    if FITTED in used:
        beside_it = options if FITTED in options else {name: stored[name] for name in stored if name not in options}
        used = _with_saved_values_marked(used, beside_it, title)
    settings = validated(Settings, used, title, _mention)
    return settings, (*notes, *_bare_shares(settings, used, options))

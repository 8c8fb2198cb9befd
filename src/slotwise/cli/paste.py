"""The command that answers an error's questions, ready to paste."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from slotwise.common.questions import Question
from slotwise.common.shell import quoted
from slotwise.reading.formats.text import readable
from slotwise.settings.config_file import read_config
from slotwise.settings.settings import flag


def command_to_paste(
    command: str, source: Sequence[Path], config: Path | None, given: dict[str, Any], questions: Sequence[Question]
) -> str:
    """The user's command with the first choice of each question; empty unless the file favours them all."""
    if not questions or not all(question.favoured for question in questions):
        return ""
    options = given | ({"config": str(config)} if config else {})
    stored = read_config(config, source)[0]
    for question in questions:
        first = question.choices[0]
        # A flag replaces the config's rules, so they are repeated beside the new one.
        kept = {name: stored[name] for name in first.settings if name in stored}
        options = first.applied_to(kept | options)
    words = ["slotwise", command, *(quoted(str(path)) for path in source)]
    for name, value in options.items():
        values = value if isinstance(value, list | tuple) else [value]
        words += [flag(name, None if one is True else str(one)) for one in values]
    which = "the first choice" + (" of each" if len(questions) > 1 else "")
    return f"\n\nIf {which} is right, run:\n  {readable(' '.join(words))}"

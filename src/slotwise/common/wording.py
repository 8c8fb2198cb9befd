"""Messages mention settings without knowing how the user gives them: as flags, keywords or config keys.

`setting` leaves a mention in the text, and a front end's `Wording` turns it into that front end's words.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

# Unicode reserves these for a program's own use, and the readers strip them from users' text.
OPEN, VALUE, CLOSE = MARKS = "\ufdd0", "\ufdd1", "\ufdd2"
MENTION = re.compile(f"{OPEN}([\\w,]+)(?:{VALUE}([^{CLOSE}]*))?{CLOSE}")
SENTENCE = re.compile(f"(?:{OPEN}[^{CLOSE}]*{CLOSE}|[^.\\n]|\\.(?!\\s))+\\.? ?")


def setting(name: str, value: object = None) -> str:
    """A mention of a setting, with the value to give it if there is one."""
    return f"{OPEN}{name}{'' if value is None else f'{VALUE}{value}'}{CLOSE}"


def any_settings(*names: str) -> str:
    """A list of settings, of which a front end names those that it has."""
    return setting(",".join(names))


def with_mentions(message: str, mention: Callable[[str, str | None], str]) -> str:
    """`message` with each mention replaced by `mention(name, value)`."""
    return MENTION.sub(lambda found: mention(found[1], found[2]), message)


@dataclass(frozen=True)
class Wording:
    """How one front end names settings, and which of them it offers."""

    word: Callable[[str, str | None], str]  # from a setting's name and value
    offered: Collection[str] | None = None  # None: every setting

    def say(self, message: str) -> str:
        """A message with its settings named in this front end's words.

        Advice on a setting that is not offered is left out, sentence and all. The first sentence is the cause, and
        stays.
        """

        def followable(sentence: re.Match[str]) -> str:
            can_follow = all(map(self._names, MENTION.finditer(sentence[0])))
            return sentence[0] if can_follow or sentence.start() == 0 else ""

        return MENTION.sub(self._mention, SENTENCE.sub(followable, message)).rstrip(" ")

    def _names(self, mention: re.Match[str]) -> list[str]:
        return [name for name in mention[1].split(",") if self.offered is None or name in self.offered]

    def _mention(self, mention: re.Match[str]) -> str:
        *others, last = (self.word(name, mention[2]) for name in self._names(mention) or mention[1].split(","))
        return f"{', '.join(others)} and {last}" if others else last


def as_keyword(name: str, value: str | None) -> str:
    """Name a setting as a Python keyword, with its value if there is one."""
    return f"`{name}`" if value is None else f"{name}={value if value.lstrip('-').isdecimal() else repr(value)}"


def as_config_key(name: str, value: str | None) -> str:
    """Name a setting as a key of a config file, with its value if there is one."""
    return f"`{name}`" if value is None else f"`{name}: {value}`"


KEYWORDS = Wording(as_keyword)
CONFIG_KEYS = Wording(as_config_key)


Say = Callable[[str], str]  # words a message's settings for a front end

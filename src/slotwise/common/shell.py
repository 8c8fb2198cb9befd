"""Commands to paste, quoted for the shell of the machine that they are shown on."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

PLAIN = re.compile(r"[\w@%+=:,./-]+")
PLAIN_ON_WINDOWS = re.compile(r"(?!@)[\w@%+=:./\\-]+")  # to PowerShell, a comma makes a list
POWERSHELL_ACTS_ON = re.compile('[`"“”„]|\\$(?![\\\\ ]|$)')  # even between double quotes
POWERSHELL_QUOTES = re.compile("['‘’‚‛]")


def _in_powershell() -> bool:
    import shellingham

    try:
        return shellingham.detect_shell()[0] in ("powershell", "pwsh")
    except shellingham.ShellDetectionFailure:
        return False


def _double_quoted(word: str) -> str:
    """Put a word in double quotes for Windows.

    A quote is doubled, since after a backslash it would still end the quotation for cmd.exe.
    """
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'


def _for_windows(word: str) -> str:
    """Quote a word for the Windows shell in use.

    Double quotes suit both cmd.exe and PowerShell, but for the few words that one of them would expand.
    """
    names_a_variable = any(name.partition(":")[0].upper() in os.environ for name in word.split("%")[1:-1])
    if (names_a_variable or POWERSHELL_ACTS_ON.search(word)) and _in_powershell():
        return "'" + POWERSHELL_QUOTES.sub(r"\g<0>\g<0>", word) + "'"
    if names_a_variable:
        return "^%".join(part and _double_quoted(part) for part in word.split("%"))
    return word if PLAIN_ON_WINDOWS.fullmatch(word) else _double_quoted(word)


def quoted(word: str) -> str:
    """Quote one word for this machine's shell, if it needs it."""
    if sys.platform == "win32":
        return _for_windows(word)
    return word if PLAIN.fullmatch(word) else shlex.quote(word)


def command_line(words: Iterable[str]) -> str:
    """Join words into a command that can be pasted into this machine's shell."""
    return " ".join(map(quoted, words))

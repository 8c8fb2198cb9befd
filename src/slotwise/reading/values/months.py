"""Month names, in the languages whose column names are known."""

from functools import cache

from slotwise.reading.formats.text import unaccented
from slotwise.workdays.calendar import MONTHS

LANGUAGES = ("en", "de", "de_AT", "fr", "es", "pt", "it", "nl", "da", "nb", "sv")


@cache
def _spellings() -> dict[str, int]:
    """Every name and every start of one, of three letters or more, that can mean only one month."""
    from babel.dates import get_month_names

    meanings: dict[str, set[int]] = {}
    for language in LANGUAGES:
        for names in (get_month_names("wide", locale=language), get_month_names("abbreviated", locale=language)):
            for number, name in names.items():
                plain = unaccented(name.lower()).rstrip(".")
                for length in range(3, len(plain) + 1):
                    meanings.setdefault(plain[:length], set()).add(number)
    spellings = {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}
    return spellings | {"mrz": 3, "maerz": 3}  # as German Windows and keyboards without umlauts write March


def month_number(name: str) -> int | None:
    """The number of a month from its name in any known language, with January as 1; None if it is not one."""
    plain = unaccented(name.lower()).rstrip(".")
    if plain in MONTHS:
        return MONTHS.index(plain) + 1
    return _spellings().get(plain) if plain.isalpha() and 3 <= len(plain) <= 10 else None

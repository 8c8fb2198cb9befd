"""Counts and lists as they read in a message."""

from collections.abc import Iterable

PERCENT_IN_A_BATCH_FILE = "in a .bat file, write each % as %%"


def listing(items: Iterable[object], most: int = 8, quote: bool = False) -> str:
    """Join the first `most` items with commas, and count the rest: "a, b and 3 more"."""
    shown = [f"'{str(item)[:80]}'" if quote else str(item) for item in items]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def plural(count: float, noun: str, nouns: str | None = None) -> str:
    """A count with its noun: "1 slot", "1,200 slots". Give `nouns` for an irregular plural."""
    return f"{count:,.0f} {noun if round(count) == 1 else nouns or noun + 's'}"


def rows_text(numbers: Iterable[int], most: int = 8) -> str:
    """Name rows of a file for a message: "row 4" or "rows 4, 9". Each is named once."""
    distinct = dict.fromkeys(numbers)
    return f"{'row' if len(distinct) == 1 else 'rows'} {listing(distinct, most)}"

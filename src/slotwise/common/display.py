"""Numbers and dates as they read in sentences and tables."""

import calendar
from typing import Any

import pandas as pd

NONE = "–"


def number(value: Any, digits: int = 0) -> str:
    """Format a number with thousands separators and `digits` decimals; a dash if it is missing."""
    return NONE if pd.isna(value) else f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")


def fine(value: Any) -> str:
    """Format a number with as many decimals as its size calls for: 1,234, 12.3, 1.23 or 0.012.

    A whole number has none.
    """
    whole = pd.isna(value) or value == int(value) or abs(value) >= 1000
    return number(value, 0 if whole else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3)


def percent(value: Any, digits: int = 1) -> str:
    """Format a share as a percentage: 0.123 is "12.3%"."""
    return NONE if pd.isna(value) else f"{number(100 * value, digits)}%"


def signed(value: int) -> str:
    """Format a whole number with its sign: "+12", "0" or "−12"."""
    return f"+{value:,}" if value > 0 else number(value)


def money(value: float, currency: str) -> str:
    """Format an amount in whole units of its currency: "GBP 1,200" or "£1,200"."""
    if currency[-1:].isalpha():
        return f"{currency} {number(value)}"
    return f"{'−' * (round(value) < 0)}{currency}{number(abs(value))}"


def month(date: Any) -> str:
    """Format a date's month: "Mar 2027"."""
    stamp = pd.Timestamp(date)
    return f"{calendar.month_abbr[stamp.month]} {stamp.year}"


def date(value: Any) -> str:
    """Format a date: "5 Mar 2027"."""
    return f"{pd.Timestamp(value).day} {month(value)}"


def sentence_list(items: list[str]) -> str:
    """Join items as in a sentence: "a, b and c"."""
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def capital(text: str) -> str:
    """Capitalise the first letter. Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]

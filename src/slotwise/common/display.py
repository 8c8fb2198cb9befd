"""Numbers and dates as they read in sentences and tables."""

import calendar
from typing import Any

import pandas as pd

NONE = "–"


def number(value: Any, digits: int = 0) -> str:
    return NONE if pd.isna(value) else f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")


def fine(value: Any) -> str:
    """As many decimals as its size calls for."""
    whole = pd.isna(value) or value == int(value) or abs(value) >= 1000
    return number(value, 0 if whole else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3)


def percent(value: Any, digits: int = 1) -> str:
    return NONE if pd.isna(value) else f"{number(100 * value, digits)}%"


def signed(value: int) -> str:
    return f"+{value:,}" if value > 0 else number(value)


def money(value: float, currency: str) -> str:
    return f"{currency} {number(value)}".strip()


def month(date: Any) -> str:
    stamp = pd.Timestamp(date)
    return f"{calendar.month_abbr[stamp.month]} {stamp.year}"


def date(value: Any) -> str:
    return f"{pd.Timestamp(value).day} {month(value)}"


def sentence_list(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest alone."""
    return text[:1].upper() + text[1:]

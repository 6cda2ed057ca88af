"""Figures and lists as sentences and tables give them."""

from collections.abc import Iterable
from datetime import date

import pandas as pd

NOTHING = "\u2013"


def dollars(value: float, digits: int = 0) -> str:
    return f"${abs(value):.{digits}f}"


def figure(value: float, spec: str = ".1f") -> str:
    """With a true minus sign, and no sign on what rounds to zero."""
    if pd.isna(value):
        return NOTHING
    text = format(value, spec)
    return text.replace("-", "\u2212") if text.strip("+-0.%") else text.lstrip("+-")


def between(low: float, high: float, spec: str = ".0f") -> str:
    return NOTHING if pd.isna(low) else f"{figure(low, spec)} to {figure(high, spec)}"


def chance(share: float) -> str:
    """No model here knows its tails well enough to call anything certain."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else figure(share, ".0%")


def listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def months_ahead(horizons: Iterable[int]) -> str:
    steps = list(horizons)
    return f"{listed(steps)} month{'s' * (steps != [1])} ahead"


def day_name(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def period_name(period: pd.Period) -> str:
    return period.strftime({"M": "%B %Y", "Q": "Q%q %Y", "Y": "%Y"}[period.freqstr[0]])

"""The values that a download is read without, and the text in which its options name them."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

import pandas as pd


class Hold(NamedTuple):
    series: str
    period: date
    value: float
    # The value before it, moved on by the other prices; or a second source's.
    expected: float

    @property
    def print(self) -> tuple[str, date, float]:
        """The same in each edition that repeats it."""
        return self.series, self.period, self.value


def as_text(holds: Iterable[Hold]) -> str | None:
    return "; ".join(" ".join(map(str, hold)) for hold in holds) or None


def from_text(text: str | None) -> list[Hold]:
    parts = map(str.split, text.split("; ") if text else [])
    return [Hold(name, date.fromisoformat(day), *map(float, rest)) for name, day, *rest in parts]


def without(said: pd.DataFrame, text: str | None) -> pd.DataFrame:
    """What is left of a series is no whole history, so the gap withdraws no earlier value."""
    for name, period, value, _ in from_text(text):
        own = said["series"] == name
        held = own & (said["period"] == pd.Timestamp(period)) & (said["value"] == value)
        said = said.assign(complete=said["complete"] & ~own)[~held]
    return said

"""What a file doesn't say of itself, and the text in which the ledger keeps it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any, Literal, get_args
from zoneinfo import available_timezones

from oilcast.vintages.catalogue.series import Frequency, identify, lookup
from oilcast.vintages.errors import InputError, unknown

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]
Duplicates = Literal["first", "last"]

_CHOICES = {
    "date_order": DateOrder,
    "decimal": DecimalMark,
    "duplicates": Duplicates,
    "frequency": Frequency,
}
_DATES = {"released": date, "since": date, "fetched": datetime}


@dataclass(frozen=True)
class ReadOptions:
    series: str | None = None
    released: date | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    duplicates: Duplicates | None = None
    # "FACTOR", or "SERIES=FACTOR,SERIES=FACTOR".
    scale: str | None = None
    # For a download: nothing in it came out later than this, and an undated one came out then.
    fetched: datetime | None = None
    # For a download that repeats a long history: editions and trading days before this are held.
    since: date | None = None
    # For a download: the values that it is read without, as `held_back.as_text` names them.
    held_back: str | None = None
    column: str | None = None
    # What each value covers, where the spacing of the dates suggests otherwise.
    frequency: Frequency | None = None
    timezone: str | None = None
    # For someone else's forecasts: the name that they go by.
    model: str | None = None
    # Lines of "HEADING=LABEL": only the rows that have this label in that column.
    where: str | None = None

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise InputError(f"{name} must be {' or '.join(get_args(kind))}, not {value!r}")
        self.factors()
        if not all("=" in line[1:] for line in (self.where or "").splitlines()):
            raise InputError(f"--where takes HEADING=LABEL, not {self.where!r}")
        if self.timezone and self.timezone not in available_timezones():
            raise unknown(
                "time zone", self.timezone, sorted(available_timezones()), "such as Europe/London"
            )

    def as_text(self) -> dict[str, str]:
        return {name: str(value) for name, value in asdict(self).items() if value}

    @classmethod
    def from_text(cls, texts: Mapping[str, str]) -> "ReadOptions":
        values: dict[str, Any] = {
            name: _DATES[name].fromisoformat(text) if name in _DATES else text
            for name, text in texts.items()
        }
        return cls(**values)

    def factors(self) -> dict[str, float]:
        """By the name of a series, or by "" for all others."""
        factors = {}
        for part in self.scale.split(",") if self.scale else []:
            name, _, text = part.strip().rpartition("=")
            try:
                factor = float(text)
            except ValueError:
                factor = math.nan
            if not 0 < factor < math.inf:
                raise InputError(
                    f"--scale takes a factor above zero, or SERIES=FACTOR, not {self.scale!r}"
                )
            factors[name and (identify(name) or [lookup(name)])[0].name] = factor
        return factors

    def factor_of(self, series: str) -> float | None:
        factors = self.factors()
        return factors.get(series, factors.get(""))

"""What a scenario supposes."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

import numpy as np

from oilcast.forecasts.scenarios.episodes import episode_months
from oilcast.models.arrays import Floats
from oilcast.models.kilian_murphy.restrictions import OTHER, SHOCKS
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import InputError, unknown
from oilcast.vintages.store.ingest.payloads import Importable

Method = Literal["var", "storage"]
# That of activity is twice the whole range of rea.
LIMITS = {
    "supply": (-100, 100),
    "supply_mbd": (-1000, 1000),
    "activity": (-700, 700),
    "price": (0, 10_000),
}


@dataclass(frozen=True)
class WhatIf:
    # World production against the baseline, in percent or in million barrels a day.
    supply: float | None = None
    supply_mbd: float | None = None
    # rea against the baseline, in points.
    activity: float | None = None
    # After so many months those are back at the baseline, and a price is free. Else they last.
    months: int | None = None
    episode: str | None = None
    # With commas: the shocks of an episode that are repeated, or else those that may act.
    shocks: str | None = None
    # The target's monthly mean, in dollars.
    price: float | None = None
    # A table of months, or `eia` for the newest Outlook.
    path: "Importable | None" = None
    method: Method = "var"
    # The horizon of the first month. Nothing can start sooner than at 1.
    starts_in: int | None = None

    def __post_init__(self) -> None:
        for name, size in self.sizes.items():
            least, most = LIMITS[name]
            if not isinstance(size, Real) or not least < float(size) < most:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} must be between {least} and {most}, not {size!r}")
        if not self.sizes and self.episode is None and self.path is None:
            raise InputError(
                "a scenario needs --supply, --supply-mbd, --activity, --price, --path or --episode"
            )
        if {"supply", "supply_mbd"} <= self.sizes.keys():
            raise InputError("give --supply or --supply-mbd, not both")
        self._check_timing()
        if self.episode is not None:
            episode_months(self.episode)
        for name in set(self.named_shocks or ()) - set(SHOCKS):
            raise unknown("shock", name, SHOCKS)
        if self.method not in get_args(Method):
            raise unknown("method", self.method, get_args(Method))
        if self.method == "storage" and (self.episode, self.shocks) != (None, None):
            raise InputError("--episode and --shocks need the VAR, not --method storage")

    def _check_timing(self) -> None:
        if self.months is not None and not self.sizes:
            raise InputError("--months needs a change or a price; an episode or a path has its own")
        for flag, value, least in (("months", self.months, 1), ("starts-in", self.starts_in, 0)):
            if value is not None and value not in range(least, len(HORIZONS) + 1):
                raise InputError(f"--{flag} must be from {least} to {len(HORIZONS)}, not {value!r}")
        if self.starts_in is not None and self.path is not None:
            raise InputError("a --path names its own months, so --starts-in doesn't apply")

    @property
    def sizes(self) -> dict[str, float]:
        return {name: size for name in LIMITS if (size := getattr(self, name)) is not None}

    @property
    def first(self) -> int:
        return max(int(self.starts_in or 1), 1)

    @property
    def last(self) -> int | None:
        return None if self.months is None else self.first + int(self.months) - 1

    @property
    def spell(self) -> Floats:
        """By horizon, 1 while the change lasts and else 0."""
        return np.asarray((self.first <= HORIZONS) & ((self.last or np.inf) >= HORIZONS), float)

    @property
    def named_shocks(self) -> list[str] | None:
        return None if self.shocks is None else [n.strip() for n in str(self.shocks).split(",")]

    @property
    def repeated(self) -> list[str]:
        return self.named_shocks or list(SHOCKS[:OTHER])

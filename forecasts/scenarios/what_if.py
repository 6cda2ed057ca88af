"""What a scenario supposes."""

from dataclasses import dataclass
from numbers import Real

from oilcast.forecasts.scenarios.episodes import episode_months
from oilcast.models.kilian_murphy.restrictions import OTHER, SHOCKS
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import InputError, unknown

# Twice the whole range of rea.
_MOST_ACTIVITY = 700


@dataclass(frozen=True)
class WhatIf:
    """Everything starts at horizon 1. The effects of its parts on the log price add up."""

    # World production against the baseline, in percent or in million barrels a day.
    supply: float | None = None
    supply_mbd: float | None = None
    # rea against the baseline, in points.
    activity: float | None = None
    # After so many months both are back at the baseline. By default they last.
    months: int | None = None
    episode: str | None = None
    # Which of the episode's shocks are repeated, with commas. By default the three named ones.
    shocks: str | None = None

    def __post_init__(self) -> None:
        limits = {"supply": 100, "supply_mbd": 1000, "activity": _MOST_ACTIVITY}
        given = {name: size for name in limits if (size := getattr(self, name)) is not None}
        for name, size in given.items():
            if not isinstance(size, Real) or not abs(float(size)) < limits[name]:
                flag, most = name.replace("_", "-"), limits[name]
                raise InputError(f"--{flag} must be between -{most} and {most}, not {size!r}")
        if not given and self.episode is None:
            raise InputError("a scenario needs --supply, --supply-mbd, --activity or --episode")
        if {"supply", "supply_mbd"} <= given.keys():
            raise InputError("give --supply or --supply-mbd, not both")
        if self.months is not None and not given:
            raise InputError(
                "--months needs a change in supply or activity; an episode has its own"
            )
        if self.months is not None and self.months not in range(1, len(HORIZONS) + 1):
            raise InputError(f"--months must be from 1 to {len(HORIZONS)}, not {self.months!r}")
        if self.shocks is not None and self.episode is None:
            raise InputError("--shocks chooses among the shocks of an --episode")
        if self.episode is not None:
            episode_months(self.episode)
        for name in set(self.repeated) - set(SHOCKS):
            raise unknown("shock", name, SHOCKS)

    @property
    def repeated(self) -> list[str]:
        if self.shocks is None:
            return list(SHOCKS[:OTHER])
        return [name.strip() for name in str(self.shocks).split(",")]

    def supply_percent(self, million_barrels_a_day: float) -> float:
        if self.supply_mbd is None:
            return self.supply or 0.0
        if abs(self.supply_mbd) >= million_barrels_a_day:
            raise InputError(
                f"--supply-mbd {self.supply_mbd:g} is more than the world's production of "
                f"{million_barrels_a_day:.1f} million barrels a day"
            )
        return 100 * self.supply_mbd / million_barrels_a_day

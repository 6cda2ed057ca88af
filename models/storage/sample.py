"""Monthly observations, and their deviations from the steady state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.storage.parameters import Calibration

OBSERVED = ("spot", "futures", "inventory", "growth")
SPOT, FUTURES, INVENTORY, GROWTH = range(4)


@dataclass(frozen=True)
class Sample:
    """Consecutive months in levels, with NaN where a value is unknown."""

    # Real prices. The futures contract delivers a month later.
    spot: Floats
    futures: Floats
    # Closing stocks over the month's production.
    inventory: Floats
    # Production over that of the month before.
    growth: Floats
    # The calendar month of the first row, from 1 for January.
    first_month: int = 1

    def __post_init__(self) -> None:
        for name in OBSERVED:
            values = as_floats(getattr(self, name))
            if values.ndim != 1 or values.shape != np.shape(self.spot):
                raise ValueError(f"{name} has shape {values.shape}; expected one value a month")
            if (values <= 0).any() or np.isinf(values).any():
                raise ValueError(f"{name} must be positive and finite, or NaN where unknown")
            if name != "futures" and np.isnan(values).all():
                raise ValueError(f"{name} has no value")
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if self.first_month not in range(1, 13):
            raise ValueError(f"first_month must be from 1 to 12, not {self.first_month}")

    def __len__(self) -> int:
        return len(self.spot)

    @cached_property
    def logs(self) -> Floats:
        return np.column_stack([np.log(getattr(self, name)) for name in OBSERVED])

    @cached_property
    def means(self) -> Floats:
        """Of the logs. Futures keep their mean spread to spot, as they may cover other months."""
        spot, inventory, growth = np.nanmean(self.logs[:, [SPOT, INVENTORY, GROWTH]], axis=0)
        spread = self.logs[:, FUTURES] - self.logs[:, SPOT]
        premium = 0.0 if np.isnan(spread).all() else np.nanmean(spread)
        return np.array([spot, spot + premium, inventory, growth])

    @cached_property
    def seasons(self) -> NDArray[np.int64]:
        """Each row's dummy. A month's closing stocks are those with which the next one opens."""
        return (self.first_month + np.arange(len(self))) % 12

    def deviations(self, dummies: tuple[float, ...] = (0.0,) * 12) -> Floats:
        """The logs less their means, and the inventory less its season: (months, 4)."""
        deviations = self.logs - self.means
        deviations[:, INVENTORY] -= np.take(dummies, self.seasons) - sum(dummies) / 12
        return deviations

    def calibration(self, elasticity: float) -> Calibration:
        """The steady state at the sample's geometric means."""
        cover, growth = np.exp(self.means[[INVENTORY, GROWTH]]).tolist()
        return Calibration(elasticity, cover, growth, float(np.nanstd(self.logs[:, GROWTH])))

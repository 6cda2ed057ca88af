"""What a forecaster is: a function from a snapshot and a target to a forecast."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.snapshot.view import Snapshot


@dataclass(frozen=True)
class Forecast:
    """Monthly mean prices in 1982-84 dollars at horizons 1 to 24.

    `real` may be one number for all horizons, or end in NaN for those beyond the model. `paths`
    are simulated outcomes, a row each, from a
    model that has a density.
    """

    real: Floats | float
    paths: Floats | None = None

    def __post_init__(self) -> None:
        if np.shape(self.real) not in ((), HORIZONS.shape):
            raise ValueError(f"a forecast has 24 horizons, not the shape {np.shape(self.real)}")
        if self.paths is not None and np.shape(self.paths)[1:] != HORIZONS.shape:
            raise ValueError(f"paths have 24 columns, not the shape {np.shape(self.paths)}")


Forecaster = Callable[[Snapshot, Target], Forecast]

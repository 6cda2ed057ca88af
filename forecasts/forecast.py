"""What a forecaster is: a function from a snapshot and a target to a forecast."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.snapshot.view import Snapshot


@dataclass(frozen=True)
class Forecast:
    """What a model returns: monthly mean prices at horizons 1 to 24, in 1982-84 dollars a barrel.

    To give nominal prices, divide them by `Snapshot.price_level`.

    Attributes:
        real: The 24 prices, or one number for all horizons. They may end in NaN for horizons beyond
            the model.
        paths: Simulated outcomes in the same unit, with a row for each path and 24 columns. Without
            them the bands come from the model's past errors.

    Example:
        >>> def follow_futures(known, target):
        ...     return oilcast.Forecast(known.futures(target.market) / known.price_level)
        >>> follow_futures(known, oilcast.Target("rac", "wti")).real.shape
        (24,)
    """

    real: Floats | float
    paths: Floats | None = None

    def __post_init__(self) -> None:
        if np.shape(self.real) not in ((), HORIZONS.shape):
            raise ValueError(f"a forecast has 24 horizons, not the shape {np.shape(self.real)}")
        if self.paths is not None and np.shape(self.paths)[1:] != HORIZONS.shape:
            raise ValueError(f"paths have 24 columns, not the shape {np.shape(self.paths)}")


Forecaster = Callable[[Snapshot, Target], Forecast]

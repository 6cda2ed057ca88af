"""One model's answer for one vintage and target."""

from dataclasses import dataclass, replace

import numpy as np

from oilcast.models.arrays import Floats

LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])
MEDIAN = len(LEVELS) // 2
# The ends of the 50% and 90% bands, by their columns.
BANDS = {"q05": 0.05, "q25": 0.25, "q75": 0.75, "q95": 0.95}


@dataclass(frozen=True)
class Result:
    """A forecast, or the reason why there is none."""

    real: Floats | None = None
    # The expected CPI / 100 by horizon, which turns real prices into nominal ones.
    price_level: Floats | None = None
    # Real prices, a row for each of LEVELS.
    quantiles: Floats | None = None
    # The standard deviation of the log price by horizon that current volatility implies.
    scale: Floats | None = None
    # Of a combination: the models that ran, and their weights by horizon, a row each.
    members: list[str] | None = None
    weights: Floats | None = None
    reading_names: list[str] | None = None
    reading_values: list[float] | None = None
    assumed_share: float | None = None
    note: str | None = None
    reason: str | None = None

    def noting(self, text: str | None) -> "Result":
        return replace(self, note="; ".join(filter(None, [self.note, text])) or None)

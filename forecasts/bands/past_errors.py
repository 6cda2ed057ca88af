"""Past forecast errors as they could be known in a vintage."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oilcast.forecasts.result import Result
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Months
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable


@dataclass(frozen=True)
class History:
    """One model's real forecasts of one target by (vintage, horizon), from the month `origin`."""

    origin: int
    forecasts: Floats
    scales: Floats

    @classmethod
    def from_results(cls, origin: int, last: int, results: Mapping[int, Result]) -> "History":
        history = cls(origin, *np.full((2, max(last - origin + 1, 0), len(HORIZONS)), np.nan))
        for month, result in results.items():
            history.add(month, result)
        return history

    def add(self, month: int, result: Result) -> None:
        if 0 <= (row := month - self.origin) < len(self.forecasts):
            self.forecasts[row] = np.nan if result.real is None else result.real
            self.scales[row] = np.nan if result.scale is None else result.scale

    def errors(self, outcomes: Floats) -> Floats:
        """Forecast less outcome, for as many vintages as `outcomes` has rows."""
        return self.forecasts[: len(outcomes)] - outcomes

    def standardised(self, outcomes: Floats) -> Floats:
        """Log errors over the volatility of the time at which each forecast was made."""
        rows = slice(len(outcomes))
        return np.asarray(np.log(outcomes / self.forecasts[rows]) / self.scales[rows])


def published_outcomes(vintage: Vintage, target: str, origin: int) -> Floats:
    """Real prices by (earlier vintage, horizon) as this vintage knew them. Nowcasts don't count."""
    periods: Months = np.arange(origin, vintage.month)[:, None] + HORIZONS
    try:
        price, cpi = (vintage.series(name).without_nowcasts() for name in (target, "cpi"))
    except Unavailable:
        return np.full(periods.shape, np.nan)
    if not len(price.values):
        return np.full(periods.shape, np.nan)
    return 100 * price.at(periods) / cpi.at(periods)

"""A target's months around a vintage: those known or nowcast, and then those forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from oilcast.forecasts.bands.paths import Horizons
from oilcast.forecasts.bands.volatility import nowcast_scale
from oilcast.forecasts.result import LEVELS, Result
from oilcast.models.arrays import Floats, as_floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

# As far back as a calendar year can reach.
PAST = np.arange(-11, 1)


@dataclass(frozen=True)
class MonthlyPrices:
    """All is NaN where there is no price, and quantiles where there is no band."""

    horizons: Horizons
    real: Floats
    price_level: Floats
    # Real prices by (month, level).
    quantiles: Floats

    @classmethod
    def blank(cls, horizons: Horizons) -> "MonthlyPrices":
        gaps = np.full((len(horizons), len(LEVELS)), np.nan)
        return cls(horizons, gaps[:, 0], gaps[:, 0], gaps)

    @classmethod
    def forecast(cls, result: Result) -> "MonthlyPrices":
        blank = cls.blank(HORIZONS)
        if result.real is None or result.price_level is None:
            return blank
        quantiles = blank.quantiles if result.quantiles is None else result.quantiles.T
        return cls(HORIZONS, result.real, result.price_level, quantiles)

    @classmethod
    def past(cls, known: Snapshot, target: Target) -> "MonthlyPrices":
        """All models share them. A nowcast has log-normal bands, which widen up to horizon 0."""
        months = pd.PeriodIndex.from_ordinals(known.month.ordinal + PAST, freq="M")
        try:
            real = as_floats(known.real_prices(target).reindex(months))
        except Unavailable:
            return cls.blank(PAST)
        late = known.month.ordinal - known.measured(target.name).index[-1].to_period("M").ordinal
        own, shares = nowcast_scale(known, target), np.maximum(PAST + late, 0) / max(late, 1)
        scales = np.where(shares > 0, np.sqrt(shares) * (np.nan if own is None else own), 0)
        quantiles = real[:, None] * np.exp(np.outer(scales, scipy.special.ndtri(LEVELS)))
        return cls(PAST, real, as_floats(known.monthly("cpi").reindex(months)) / 100, quantiles)

    @property
    def nominal(self) -> Floats:
        return self.real * self.price_level

    @property
    def nominal_quantiles(self) -> Floats:
        return self.quantiles * self.price_level[:, None]

    def then(self, later: "MonthlyPrices") -> "MonthlyPrices":
        pairs = zip(vars(self).values(), vars(later).values(), strict=True)
        return MonthlyPrices(*map(np.concatenate, pairs))

    def where(self, kept: NDArray[np.bool_]) -> "MonthlyPrices":
        return MonthlyPrices(*(values[kept] for values in vars(self).values()))

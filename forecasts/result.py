"""One model's answer for one vintage and target, and the running of a forecaster to get it."""

from dataclasses import dataclass, replace

import numpy as np

from forecasts.forecast import Forecast, Forecaster
from forecasts.volatility import error_scale
from models.arrays import Floats
from models.errors import FitError
from vintages.errors import Unavailable
from vintages.snapshot import Snapshot
from vintages.targets import HORIZONS, Target
from vintages.vintage import Vintage

LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])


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


def run_forecaster(forecaster: Forecaster, vintage: Vintage, target: Target) -> Result:
    """Whatever goes wrong becomes the reason for a skip, so that the other models go on."""
    with vintage.memo.watch() as usage:
        try:
            result = _checked(forecaster, Snapshot(vintage), target)
        except (Unavailable, FitError) as error:
            return Result(reason=str(error))
        except MemoryError:
            raise
        except Exception as error:
            return Result(reason=f"the model crashed: {type(error).__name__}: {error}")
    note = "; ".join(sorted(usage.notes)) or None
    result = replace(
        result, reading_names=[*usage.readings], reading_values=[*usage.readings.values()]
    )
    scale = error_scale(Snapshot(vintage), target)
    return replace(result, scale=scale, assumed_share=vintage.assumed_share(usage), note=note)


def _checked(forecaster: Forecaster, known: Snapshot, target: Target) -> Result:
    forecast = forecaster(known, target)
    if not isinstance(forecast, Forecast):
        raise TypeError(f"it returned a {type(forecast).__name__}, not an oilcast.Forecast")
    real = np.broadcast_to(forecast.real, HORIZONS.shape).astype(float)
    reached = real[: max(int(np.sum(~np.isnan(real))), 1)]
    for what, prices in (("forecast", reached), ("simulated price", forecast.paths)):
        if prices is not None and not np.all(np.isfinite(prices) & (prices > 0)):
            raise FitError(f"a {what} is not a positive, finite number")
    quantiles = None if forecast.paths is None else np.quantile(forecast.paths, LEVELS, axis=0)
    return Result(real, known.price_level, quantiles)

"""Running forecasters on one vintage."""

from dataclasses import replace

import numpy as np

from oilcast.forecasts.bands.volatility import OLD_OVX, error_scale
from oilcast.forecasts.forecast import Forecast, Forecaster
from oilcast.forecasts.registry.roster import Model
from oilcast.forecasts.result import LEVELS, MEDIAN, Result
from oilcast.models.densities import sample_quantiles, widening
from oilcast.models.errors import FitError
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS, Target
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot


def point_forecasts(
    archive: Archive, task: tuple[Cutoff, list[Model]]
) -> tuple[Cutoff, dict[str, dict[str, Result]]]:
    """The results of these forecasters, by model and target."""
    cutoff, models = task
    vintage = cutoff.vintage(archive)
    return cutoff, {
        model.name: {target.name: _result(model, vintage, target) for target in TARGETS.values()}
        for model in models
    }


def _result(model: Model, vintage: Vintage, target: Target) -> Result:
    """The bands of our own simulations never narrow. A user's stay as they are."""
    result = run_forecaster(model.function(), vintage, target, bool(model.months))
    if result.quantiles is None or not model.is_ours:
        return result
    median = result.quantiles[MEDIAN]
    return replace(result, quantiles=median * np.exp(widening(np.log(result.quantiles / median))))


def run_forecaster(
    forecaster: Forecaster, vintage: Vintage, target: Target, gaps: bool = False
) -> Result:
    """Whatever goes wrong becomes the reason for a skip, so that the other models go on.

    Only with `gaps` may a horizon be missing before the last.
    """
    with vintage.memo.watch() as usage:
        try:
            result = _checked(forecaster, Snapshot(vintage), target, gaps)
        except (Unavailable, FitError) as error:
            return Result(reason=str(error))
        except MemoryError:
            raise
        except Exception as error:
            return Result(reason=f"the model crashed: {type(error).__name__}: {error}")
    with vintage.memo.watch() as of_scale:
        scale = error_scale(Snapshot(vintage), target)
    notes = usage.notes | (of_scale.notes & {OLD_OVX} if result.quantiles is None else set())
    note = "; ".join(sorted(notes)) or None
    result = replace(
        result, reading_names=[*usage.readings], reading_values=[*usage.readings.values()]
    )
    return replace(result, scale=scale, assumed_share=vintage.assumed_share(usage), note=note)


def _checked(forecaster: Forecaster, known: Snapshot, target: Target, gaps: bool) -> Result:
    forecast = forecaster(known, target)
    if not isinstance(forecast, Forecast):
        raise TypeError(f"it returned a {type(forecast).__name__}, not an oilcast.Forecast")
    real = np.broadcast_to(forecast.real, HORIZONS.shape).astype(float)
    reached = real[~np.isnan(real)] if gaps else real[: max(int(np.sum(~np.isnan(real))), 1)]
    for what, prices in (("forecast", reached), ("simulated price", forecast.paths)):
        if prices is not None and not np.all(np.isfinite(prices) & (prices > 0)):
            raise FitError(f"a {what} is not a positive, finite number")
    quantiles = None if forecast.paths is None else sample_quantiles(forecast.paths, LEVELS)
    return Result(real, known.price_level, quantiles)

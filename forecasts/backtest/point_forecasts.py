"""Running forecasters on one vintage."""

import traceback
from dataclasses import replace
from pathlib import Path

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

CRASHED, LOOKS_NOMINAL = "the model crashed", "it looks nominal"
# WTI's close was 1.7 times its month's mean in April 2020, and else at most 1.3 times.
_FAR_FROM_THE_PRICE = 2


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
    if model.is_users_function:
        return _with_doubts(result, Snapshot(vintage), target)
    if result.quantiles is None or not model.is_ours:
        return result
    median = result.quantiles[MEDIAN]
    return replace(result, quantiles=median * np.exp(widening(np.log(result.quantiles / median))))


def _with_doubts(result: Result, known: Snapshot, target: Target) -> Result:
    """Note a first month that is far from the vintage's price, as one in other dollars is."""
    if result.real is None or result.price_level is None:
        return result
    try:
        ratio, level = result.real[0] / known.real_price(target), result.price_level[0]
    except Unavailable:
        return result
    if ratio > np.sqrt(_FAR_FROM_THE_PRICE) and abs(np.log(ratio / level)) < np.log(ratio) / 2:
        doubt = (
            f"{LOOKS_NOMINAL}, but a Forecast is in 1982-84 dollars: divide it by known.price_level"
        )
    elif abs(np.log(ratio)) > np.log(_FAR_FROM_THE_PRICE):
        doubt = "check its unit, which must be 1982-84 dollars a barrel"
    else:
        return result
    return result.noting(f"its first month is {ratio:.2g} times the vintage's price, so {doubt}")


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
            return Result(reason=f"{CRASHED}: {type(error).__name__}: {error}{_place(error)}")
    with vintage.memo.watch() as of_scale:
        scale = error_scale(Snapshot(vintage), target)
    notes = usage.notes | (of_scale.notes & {OLD_OVX} if result.quantiles is None else set())
    note = "; ".join(sorted(notes)) or None
    result = replace(
        result, reading_names=[*usage.readings], reading_values=[*usage.readings.values()]
    )
    return replace(result, scale=scale, assumed_share=vintage.assumed_share(usage), note=note)


def _place(error: Exception) -> str:
    """The last line that ran in the forecaster's own file."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != __file__]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""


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

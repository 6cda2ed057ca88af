"""One model's forecast as users get it: by month, quarter or year with quantiles, or as paths."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real

import numpy as np
import pandas as pd

from oilcast.forecasts.bands import paths
from oilcast.forecasts.bands.monthly import PAST, MonthlyPrices
from oilcast.forecasts.bands.periods import periods_ahead
from oilcast.forecasts.result import LEVELS
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.models.arrays import Floats
from oilcast.models.densities import probability_below
from oilcast.vintages.catalogue.months import first_days
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import InputError, Unavailable

MOST_PATHS = 10_000
LEVELS_SHOWN = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_KEYS = ["vintage", "target", "model", "path", "horizon", "period"]
# Programs may read the other columns by position, so these follow them all.
LAST_COLUMNS = [
    *("real_today", "known_months", "chance_ever_above", "chance_below", "chance_ever_below"),
    "frequency",
]
_TYPES = {
    **dict.fromkeys(["vintage", "period", "prices_from"], "datetime64[us]"),
    "horizon": "int32",
    "note": "str",
    "known_months": "Int32",
}


def checked_prices(above: float | None, below: float | None, least: float = 0) -> dict[str, float]:
    prices = {
        side: price for side, price in (("above", above), ("below", below)) if price is not None
    }
    for side, price in prices.items():
        if not (isinstance(price, Real) and least < price < np.inf):
            verb = "exceed" if side == "above" else "fall below"
            raise InputError(
                f"the price to {verb} must be {'finite' if least else 'above zero'}, not {price}"
            )
    return prices


def check_paths(count: int, seed: int) -> None:
    if not (isinstance(count, Integral) and 1 <= count <= MOST_PATHS):
        raise InputError(f"the count of paths runs from 1 to {MOST_PATHS:,}, not {count!r}")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"a seed is a whole number from 0, not {seed!r}")


def forecast_table(
    forecast: ModelForecast,
    targets: Sequence[Target],
    lengths: Mapping[str, int],
    prices: Mapping[str, float],
) -> pd.DataFrame:
    """`lengths` are those of the periods by frequency, and `prices` those to pass by side."""
    with_past = (
        forecast.on_day or max(lengths.values()) > 1 or (forecast.is_running and bool(prices))
    )
    ran, frames = forecast.that_ran(targets), []
    drawn = forecast.paths() if prices else {}
    for target in ran:
        months, result = forecast.months(target, with_past), forecast.results[target.name]
        ever = _chances_ever(forecast, months, drawn.get(target.name), prices)
        about = {
            "target": target.name,
            "assumed_share": result.assumed_share,
            "strict": forecast.cutoff.strict,
            "note": result.note,
            "prices_from": forecast.known.prices_from(target.market) if forecast.current else None,
        }
        for frequency, length in lengths.items():
            if rows := list(
                _periods(forecast, months, length, forecast.lead(target), prices, ever)
            ):
                frames.append(pd.DataFrame(rows).assign(**about, frequency=frequency))
    if not frames:
        raise Unavailable(
            f"this forecast of {forecast.model} covers no whole {min(lengths)} period"
        )
    return _labelled(forecast, frames)


def paths_table(
    forecast: ModelForecast, targets: Sequence[Target], count: int, seed: int
) -> pd.DataFrame:
    ran, frames = forecast.that_ran(targets), []
    drawn = forecast.paths(count, seed)
    for target in ran:
        months = forecast.months(target, forecast.on_day)
        kept = (months.horizons >= 0) & ~np.isnan(months.quantiles[:, 0])
        months, real = months.where(kept), drawn[target.name][:, kept]
        if not (months.horizons > 0).any():
            raise Unavailable(
                f"{forecast.model} has no bands for {target.name} here, and so no paths"
            )
        columns = {
            "path": np.repeat(np.arange(1, count + 1), len(months.horizons)),
            "horizon": np.tile(months.horizons, count),
            "period": np.tile(forecast.cutoff.month + months.horizons, count),
            "nominal": (real * months.price_level).ravel(),
            "real": real.ravel(),
        }
        frames.append(pd.DataFrame(columns).assign(target=target.name))
    return _labelled(forecast, frames)


def _periods(
    forecast: ModelForecast,
    months: MonthlyPrices,
    length: int,
    lead: float,
    prices: Mapping[str, float],
    ever: Mapping[str, Mapping[int, float]],
) -> Iterator[dict[str, float]]:
    """Those of which every month has a price."""
    ahead = periods_ahead(forecast.cutoff.month, months.horizons, length)
    first_open = 0 if forecast.is_running else 1
    first_shown = 0 if forecast.on_day else first_open if length > 1 else 1
    # Expected inflation is constant, so this is the price level of the vintage month.
    today = months.price_level[len(PAST)] ** 2 / months.price_level[len(PAST) + 1]
    for horizon in range(ahead[-1] + 1):
        own = months.where(ahead == horizon)
        if np.sum(~np.isnan(own.nominal)) < length or own.horizons[-1] < first_shown:
            continue
        quantiles = own.nominal_quantiles
        if length > 1:
            quantiles = paths.quantiles_of_mean(quantiles[None], own.horizons, lead)
        by_level = dict(zip(LEVELS, quantiles[0], strict=True))
        row = {
            "horizon": horizon,
            "period": (forecast.cutoff.month // length + horizon) * length,
            "nominal": own.nominal.mean(),
            "real": own.real.mean(),
            **{f"q{round(100 * level):02}": by_level[level] for level in LEVELS_SHOWN},
            "real_today": own.real.mean() * today,
        }
        if length > 1:
            row["known_months"] = np.sum(own.horizons < first_open)
        for side, price in prices.items():
            row[f"chance_{side}"] = _chances(quantiles, side, price)[0]
            row[f"chance_ever_{side}"] = ever[side].get(own.horizons[-1], np.nan)
        yield row


def _chances(quantiles: Floats, side: str, price: float) -> Floats:
    below = probability_below(np.full(len(quantiles), price), quantiles, LEVELS)
    return below if side == "below" else 1 - below


def _chances_ever(
    forecast: ModelForecast, months: MonthlyPrices, real: Floats | None, prices: Mapping[str, float]
) -> dict[str, dict[int, float]]:
    """By side and horizon: that some month up to then passes the price. NaN from a gap onward."""
    if real is None:
        return {}
    is_open, chances = months.horizons >= (not forecast.is_running), {}
    months = months.where(is_open)
    drawn = real[:, is_open] * months.price_level
    for side, price in prices.items():
        passed = drawn > price if side == "above" else drawn < price
        counted = np.logical_or.accumulate(passed, axis=1).mean(axis=0)
        # The paths are too few for the far tails.
        least = np.maximum.accumulate(_chances(months.nominal_quantiles, side, price))
        chances[side] = dict(zip(months.horizons, np.maximum(counted, least), strict=True))
    return chances


def _labelled(forecast: ModelForecast, frames: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(frames, ignore_index=True)
    periods = first_days(table["period"].to_numpy(np.int64))
    table = table.assign(
        vintage=forecast.cutoff.day.replace(day=1), model=forecast.model, period=periods
    )
    first, last = ([name for name in names if name in table] for names in (_KEYS, LAST_COLUMNS))
    table = table[[*first, *table.columns.drop([*first, *last]), *last]]
    return table.astype({name: kind for name, kind in _TYPES.items() if name in table})

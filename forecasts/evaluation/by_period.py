"""From scored months to scored quarters and years."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from oilcast.forecasts.bands.monthly import PAST, MonthlyPrices
from oilcast.forecasts.bands.paths import quantiles_of_mean
from oilcast.forecasts.bands.periods import periods_ahead
from oilcast.forecasts.result import LEVELS
from oilcast.vintages.catalogue.months import first_days, month_of

QUANTILE_COLUMNS = [f"q{level:g}" for level in LEVELS]
_FORECASTS_AT_ONCE = 256


def by_period(monthly: pd.DataFrame, length: int, made_in: int) -> pd.DataFrame:
    """Means over whole calendar periods, of the forecasts made in that month of a period."""
    rows = monthly[(monthly["vintage"].dt.month - 1) % length == made_in - 1]
    rows = rows.assign(ahead=periods_ahead(made_in - 1, rows["horizon"].to_numpy(), length))
    keys = ["model", "ahead", "vintage"]
    rows = rows[(rows.groupby(keys)["horizon"].transform("size") == length) & (rows["ahead"] >= 0)]
    rows = rows.sort_values([*keys, "horizon"])
    how = {"forecast": "mean", "outcome": "mean", "assumed_share": "mean", "period": "min"}
    periods: pd.DataFrame = rows.groupby(keys, as_index=False).agg(how)
    if QUANTILE_COLUMNS[0] in rows:
        periods[QUANTILE_COLUMNS] = _bands(rows, length)
    return periods.rename(columns={"ahead": "horizon"})


def with_past_months(
    monthly: pd.DataFrame, outcomes: pd.DataFrame, prices: str, past: Callable[[int], MonthlyPrices]
) -> pd.DataFrame:
    """Give every model the months up to each vintage, as that vintage had them."""
    frames = [monthly]
    for vintage, made in monthly.groupby("vintage"):
        month = month_of(pd.Timestamp(str(vintage)))
        known, real = past(month), prices == "real"
        rows = pd.DataFrame(
            known.quantiles if real else known.nominal_quantiles, columns=QUANTILE_COLUMNS
        ).assign(
            horizon=PAST,
            period=first_days(month + PAST),
            forecast=known.real if real else known.nominal,
        )
        models = made[["model", "vintage", "assumed_share"]].drop_duplicates("model")
        frames.append(rows.dropna(subset="forecast").merge(outcomes).merge(models, how="cross"))
    return pd.concat(frames, ignore_index=True)[monthly.columns]


def _bands(rows: pd.DataFrame, length: int) -> pd.DataFrame:
    """`rows` are in order, and each period has all of its months."""
    quantiles = rows[QUANTILE_COLUMNS].to_numpy().reshape(-1, length, len(LEVELS))
    starts = rows["horizon"].to_numpy()[::length]
    bands = np.empty((len(starts), len(LEVELS)))
    for start in np.unique(starts):
        alike = np.flatnonzero(starts == start)
        for some in np.array_split(alike, len(alike) // _FORECASTS_AT_ONCE + 1):
            bands[some] = quantiles_of_mean(quantiles[some], start + np.arange(length))
    return pd.DataFrame(bands)

"""One price less another, with the bands of their joint paths."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from oilcast.forecasts.bands.periods import periods_ahead
from oilcast.forecasts.tables.forecast_table import LEVELS_SHOWN, forecast_table
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.vintages.catalogue.targets import LABELS, Target, target_named
from oilcast.vintages.errors import InputError, Unavailable

_KEYS, _PRICES = ["frequency", "horizon"], ["nominal", "real", "real_today"]
_PATHS = 10_000


def legs_of(spread: str) -> list[Target]:
    names = str(spread).split("-")
    if len(names) != 2 or len(legs := {target_named(name.strip()): 0 for name in names}) != 2:
        raise InputError(f"a spread is two different targets, such as brent-wti, not {spread!r}")
    return list(legs)


def label_of(name: str) -> str:
    """Of a target or a spread."""
    return " less ".join(LABELS[leg] for leg in name.split("-"))


def spread_table(
    forecast: ModelForecast,
    legs: list[Target],
    lengths: Mapping[str, int],
    prices: Mapping[str, float],
) -> pd.DataFrame:
    """The columns of `forecast_table`."""
    # Any price gives the table its columns of chances, which are filled in below.
    first, second = (
        forecast_table(forecast, [leg], lengths, dict.fromkeys(prices, 1.0)) for leg in legs
    )
    other = first[_KEYS].merge(second, how="left")
    table = first.assign(
        **(first[_PRICES] - other[_PRICES]),
        target="-".join(leg.name for leg in legs),
        assumed_share=np.fmax(
            first["assumed_share"].astype(float), other["assumed_share"].astype(float)
        ),
        prices_from=first["prices_from"].mask(
            other["prices_from"] < first["prices_from"], other["prices_from"]
        ),
        note=_notes(first, second),
    ).dropna(subset="nominal", ignore_index=True)
    if table.empty:
        raise Unavailable(f"{forecast.model}'s two forecasts have no period in common")
    drawn, (months, less) = forecast.paths(_PATHS), (forecast.months(leg, True) for leg in legs)
    gaps = drawn[legs[0].name] * months.price_level - drawn[legs[1].name] * less.price_level
    is_open = months.horizons >= (not forecast.is_running)
    for at, frequency, horizon in table[_KEYS].itertuples():
        ahead = periods_ahead(forecast.cutoff.month, months.horizons, lengths[frequency])
        means, so_far = (
            gaps[:, ahead == horizon].mean(axis=1),
            gaps[:, is_open & (ahead <= horizon)],
        )
        row = {f"q{round(100 * level):02}": np.quantile(means, level) for level in LEVELS_SHOWN}
        for side, price in prices.items():
            for name, paths in ((side, means[:, None]), (f"ever_{side}", so_far)):
                passed = (paths > price if side == "above" else paths < price).any(axis=1)
                row[f"chance_{name}"] = (
                    passed.mean() if paths.size and not np.isnan(paths).any() else np.nan
                )
        table.loc[at, list(row)] = list(row.values())
    return table


def _notes(*tables: pd.DataFrame) -> "pd.Series[str]":
    notes = {
        note for table in tables for text in table["note"].dropna() for note in text.split("; ")
    }
    return pd.Series("; ".join(sorted(notes)) or None, tables[0].index, dtype="str")

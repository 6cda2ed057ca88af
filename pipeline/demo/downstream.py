"""Simulated exchange rates and pump prices, for the demo's forecast round."""

import numpy as np
import pandas as pd

from oilcast.pipeline.demo.market import Market, wander
from oilcast.vintages.catalogue.downstream import FUELS, GALLONS_A_BARREL, rate_name


def exchange_rates(market: Market) -> pd.DataFrame:
    rng, days = np.random.default_rng(4), market.daily.index
    levels = {"USD": 1.2, "GBP": 0.85}
    rates = {
        rate_name(c): at * np.exp(wander(rng, len(days), 0.999, 0.005)) for c, at in levels.items()
    }
    return pd.DataFrame(rates, days).round(4)


def pump_prices(market: Market) -> pd.DataFrame:
    """On Mondays. They follow Brent within a few weeks, with a margin that is highest in summer."""
    rng = np.random.default_rng(5)
    crude = (
        market.daily["brent_spot"].resample("W-MON", closed="left").mean()[:-1] / GALLONS_A_BARREL
    )
    season = -0.1 * np.cos(2 * np.pi * pd.DatetimeIndex(crude.index).day_of_year.to_numpy() / 365)
    usual = crude.ewm(alpha=0.35).mean() + 1.1 + season
    return pd.DataFrame({name: usual + wander(rng, len(crude), 0.9, 0.02) for name in FUELS}).round(
        3
    )

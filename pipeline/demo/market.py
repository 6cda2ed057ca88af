"""A simulated oil market. It has the shape of the actual one, and says nothing about it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import front_delivery, last_trade_days
from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.catalogue.series import MATURITIES

FIRST_DAY, LAST_DAY = "2001-01-01", "2024-12-31"


@dataclass(frozen=True)
class Market:
    """The true values, in columns named as files would name them."""

    daily: pd.DataFrame
    weekly: pd.DataFrame
    monthly: pd.DataFrame
    quarterly: pd.DataFrame


def simulate(first_day: str = FIRST_DAY, last_day: str = LAST_DAY, seed: int = 1) -> Market:
    rng = np.random.default_rng(seed)
    daily = _prices(rng, pd.bdate_range(first_day, last_day, name="date"))
    weekly = _weekly(rng, daily)
    monthly = _monthly(rng, daily, weekly)
    quarters = monthly["cpi"].resample("QS").mean()
    count = len(quarters)
    output = 0.005 * np.arange(count) + wander(rng, count, 0.9, 0.006)
    deflator = 0.9 * np.log(quarters / 100) + wander(rng, count, 0.8, 0.001)
    quarterly = pd.DataFrame({"ROUTPUT": 14000 * np.exp(output), "P": 50 * np.exp(deflator)})
    return Market(daily, weekly, monthly, quarterly)


def wander(rng: Generator, count: int, persistence: float, sd: float | Floats) -> Floats:
    return np.asarray(lfilter([1], [1, -persistence], sd * rng.standard_normal(count)), float)


def _prices(rng: Generator, index: pd.DatetimeIndex) -> pd.DataFrame:
    """A slow trend and a faster cycle. Futures expect the cycle to fade, and roll as usual."""
    index = index[~index.strftime("%m-%d").isin(["01-01", "07-04", "12-25"])]
    days, count = index.to_numpy().astype("datetime64[D]"), len(index)
    volatility = np.exp(wander(rng, count, 0.985, 0.055))
    trend = np.log(45) + 0.0001 * np.arange(count) + wander(rng, count, 0.999, 0.009 * volatility)
    cycle = wander(rng, count, 0.995, 0.014 * volatility)
    carry = wander(rng, count, 0.99, 0.003)
    premium = {"wti": np.zeros(count), "brent": 0.03 + wander(rng, count, 0.95, 0.009)}
    columns = {}
    for market, ticker in (("wti", "CL"), ("brent", "BRN")):
        level, front = trend + premium[market], front_delivery(market, days)
        columns[f"{market}_spot"] = np.exp(level + cycle + rng.normal(0, 0.002, count))
        for maturity in MATURITIES:
            years = (last_trade_days(market, front + maturity - 1) - days).astype(int) / 365
            expected = level + carry * years + cycle * 0.995 ** (252 * years)
            columns[f"{ticker}{maturity:02}"] = np.exp(expected + rng.normal(0, 0.0007, count))
    for product, margin in (("gasoline", 0.2), ("heating_oil", 0.17)):
        crack = margin + wander(rng, count, 0.98, 0.014)
        columns[product] = np.exp(trend + cycle + crack) / 42
    columns["raw_materials"] = 400 * np.exp(0.2 * cycle + wander(rng, count, 0.999, 0.004))
    columns["vix"] = 19 * volatility * np.exp(wander(rng, count, 0.8, 0.04))
    columns["term_spread"] = 1.4 + wander(rng, count, 0.998, 0.05)
    return pd.DataFrame(columns, index).round(3)


def _weekly(rng: Generator, daily: pd.DataFrame) -> pd.DataFrame:
    """Stocks are high when the curve slopes up."""
    slope = (daily["CL12"] / daily["CL01"]).transform(np.log).resample("W-FRI").last()[:-1]
    count = len(slope)
    stocks = 380 * np.exp(0.3 * slope.ewm(span=20).mean() + wander(rng, count, 0.98, 0.008))
    longs = 200_000 * np.exp(wander(rng, count, 0.99, 0.03))
    return pd.DataFrame({"us_weekly_crude_stocks": stocks.round(3), "wti_swap_long": longs.round()})


def _monthly(rng: Generator, daily: pd.DataFrame, weekly: pd.DataFrame) -> pd.DataFrame:
    means = daily[["wti_spot", "raw_materials"]].resample("MS").mean()
    count = len(means)
    time = np.arange(count)
    season = np.sin(2 * np.pi * months_of(means.index.to_numpy()) / 12)
    oil = np.log(means["wti_spot"] / 45)
    inflation = 0.002 + wander(rng, count, 0.6, 0.0012)
    commercial = weekly["us_weekly_crude_stocks"].resample("MS").last()[:count] + 8 * season
    petroleum = commercial + 1300 * np.exp(wander(rng, count, 0.95, 0.008))
    return pd.DataFrame(
        {
            "rac": means["wti_spot"] * np.exp(-0.05 + wander(rng, count, 0.7, 0.015)),
            "cpi": 175 * np.exp(np.cumsum(inflation) + 0.01 * oil),
            "world_production": 68000 * np.exp(0.0007 * time + wander(rng, count, 0.97, 0.008)),
            "us_commercial_crude_stocks": commercial,
            "us_crude_stocks": commercial + 600,
            "us_petroleum_stocks": petroleum,
            "oecd_petroleum_stocks": 2.35 * petroleum * np.exp(wander(rng, count, 0.9, 0.005)),
            "igrea": 150 * np.log(means["raw_materials"] / 400) + wander(rng, count, 0.9, 12),
            "fed_funds": np.abs(2 + 300 * (inflation - 0.002) + wander(rng, count, 0.98, 0.2)),
        }
    ).round(3)

"""The BEKK's data: daily returns of NYMEX WTI and ICE Brent over the same spans of time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.futures_returns import LONGEST_STEP, returns_by_trading_day
from oilcast.models.arrays import Floats
from oilcast.models.bekk import OutlierVarFit
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.view import Snapshot

PAIR = ("wti", "brent")
# About two years. With less, the persistence of a variance is hardly known.
LEAST_DAYS = 500

ByMarket = dict[str, "pd.Series[float]"]


@dataclass(frozen=True)
class Event:
    """One day's shock, and the row of the residuals whose covariance was known the day before."""

    day: date
    row: int
    shock: Floats
    return_days: dict[str, date]


def market_returns(
    known: Snapshot, raw: bool = False, dropped: Iterable[tuple[str, date]] = ()
) -> ByMarket:
    """Log returns by each market's own days, NaN where there is none.

    They follow one contract, unless `raw`: then they are the paper's, of the front month as quoted
    and on every weekday. A market's price on a `dropped` day is left out, as on a holiday.
    """
    names = [settlement_name(market, 1) for market in PAIR]
    if absent := [name for name in names if not known.has(name)]:
        raise Unavailable(
            f"bekk needs daily front-month futures of both markets: import {' and '.join(absent)}"
        )
    markets = {
        each: (_raw_returns if raw else returns_by_trading_day)(known, each) for each in PAIR
    }
    for market, day in dict.fromkeys(dropped):
        returns, stamp = markets[market], pd.Timestamp(day)
        if stamp not in returns.index:
            raise InputError(f"there is no {market} price on {day} to drop")
        passed_on = returns.where(returns.index == stamp, 0).shift(fill_value=0)
        markets[market] = (returns + passed_on).drop(stamp)
    return {market: _padded(each) for market, each in markets.items()} if raw else markets


def _raw_returns(known: Snapshot, market: str) -> "pd.Series[float]":
    logs = known.measured(settlement_name(market, 1)).loc[lambda p: p > 0].transform(np.log)
    return logs.diff().where(logs.index.to_series().diff() <= LONGEST_STEP)


def _padded(returns: "pd.Series[float]") -> "pd.Series[float]":
    """A holiday has a return of zero, but the days of a hole in the data have none."""
    weekdays = pd.bdate_range(returns.index[0], returns.index[-1])
    return returns.reindex(weekdays, method="bfill") * weekdays.isin(returns.index)


def paired_returns(markets: ByMarket) -> pd.DataFrame:
    """Log returns in percent between days on which both markets settled, a column a market.

    Where one market traded through the other's holiday, its returns are summed. A span in which
    either lacks a return, as at Brent's early rolls, is left out.
    """
    shared_days = markets["wti"].index.intersection(markets["brent"].index)

    def between_shared_days(returns: "pd.Series[float]") -> "pd.Series[float]":
        total = returns.fillna(0).cumsum()[shared_days].diff()
        return 100 * total.where(returns.isna().cumsum()[shared_days].diff() == 0)

    return pd.DataFrame({market: between_shared_days(markets[market]) for market in PAIR}).dropna()


def event_of(
    markets: ByMarket, returns: pd.DataFrame, mean: OutlierVarFit, day: date
) -> Event | None:
    """The day's whole surprise, even if a dummy kept it out of the estimation.

    If the sample lacks the day, as when NYMEX was closed on 2001-09-11, each market gives its own
    first return from that day on. None if the day is outside the sample.
    """
    sample, start = returns.iloc[mean.lags :], pd.Timestamp(day)
    row = int(sample.index.searchsorted(start))
    if not sample.index[0] <= start <= sample.index[-1] or sample.index[row] - start > LONGEST_STEP:
        return None
    if sample.index[row] == start:
        return Event(day, row, mean.surprises[row], dict.fromkeys(PAIR, day))
    own = {market: 100 * markets[market].dropna().loc[start:] for market in PAIR}
    expected = sample.to_numpy()[row] - mean.surprises[row]
    shock = np.array([each.iloc[0] for each in own.values()]) - expected
    return Event(day, row, shock, {market: each.index[0].date() for market, each in own.items()})


def require_enough(returns: pd.DataFrame) -> None:
    if len(returns) < LEAST_DAYS:
        raise Unavailable(
            f"bekk needs {LEAST_DAYS} days with returns of both wti_settle_01 and brent_settle_01, "
            f"and the sample has {len(returns)}"
        )


def require_current(known: Snapshot, returns: pd.DataFrame) -> None:
    """A forecast starts from today's variance, which old returns can't give."""
    last = returns.index[-1].date() if len(returns) else None
    if last and (known.day - last).days > OLDEST_CLOSE_IN_DAYS:
        raise Unavailable(
            f"bekk needs current wti_settle_01 and brent_settle_01: their last shared day is {last}"
        )

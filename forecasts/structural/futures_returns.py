"""Daily returns from holding the front futures contract.

A nearby series jumps at each roll, when it passes to the next contract. Nobody earns that jump, so
each return here compares two prices of one contract.
"""

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import front_delivery
from oilcast.vintages.snapshot.view import Snapshot

# A longer step than this is a hole in the data, not a holiday.
LONGEST_STEP = np.timedelta64(7, "D")
_MATURITIES = 3


def daily_returns(known: Snapshot, market: str) -> "pd.Series[float]":
    """Log returns of the front contract since the trading day before, by date.

    A day is left out if it has none; `returns_by_trading_day` says when. The series may end long
    before the vintage.
    """
    return returns_by_trading_day(known, market).dropna()


def returns_by_trading_day(known: Snapshot, market: str) -> "pd.Series[float]":
    """The same returns on every day with a front-month price, NaN where there is none.

    - On the day after an expiry, the price before is that of the second contract. Where only the
      front month is quoted, as for Brent before 2003-09, that day has no return.
    - If either price is not positive, the next contract's return stands in. So WTI's returns of
      2020-04-20 and 2020-04-21 are those of the June contract.
    - The first day, and a day more than a week after the one before, have no return.
    """
    settlements = known.settlements(market, _MATURITIES).dropna(subset=[1])
    days = settlements.index.to_numpy().astype("datetime64[D]")
    prices = settlements.to_numpy()
    rolled = (np.diff(front_delivery(market, days)) == 1)[:, None]
    now, before = prices[1:, :-1], np.where(rolled, prices[:-1, 1:], prices[:-1, :-1])
    by_contract = _log(now) - _log(before)
    not_positive = (now[:, 0] <= 0) | (before[:, 0] <= 0)
    returns = np.where(not_positive, by_contract[:, 1], by_contract[:, 0])
    returns[np.diff(days) > LONGEST_STEP] = np.nan
    return pd.Series(np.append(np.nan, returns), settlements.index, name=market)


def _log(prices: Floats) -> Floats:
    return np.log(np.where(prices > 0, prices, np.nan))

"""Extending a series from its last observation to the vintage month (sections 3 and 5.2)."""

from collections.abc import Callable
from datetime import date

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import trading_days
from oilcast.vintages.catalogue.months import Days, first_day, last_day, month_of, months_of
from oilcast.vintages.catalogue.publication import LEAST_SHARE_OF_WEEKDAYS, OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly


def by_growth_of(series: Monthly, leader: Monthly, month: int, market: str) -> Monthly:
    """X(t) = X(t-1) L(t) / L(t-1), for as long as the market's price L is known."""
    path = leader.at(np.arange(series.last, max(month, series.last) + 1))
    growth = np.cumprod(path[1:] / path[:-1])
    mark = Mark.__members__.get(f"NOWCAST_{market.upper()}_GROWTH", Mark.NOWCAST_MARKET_GROWTH)
    return series.extended(series.values[-1] * growth[~np.isnan(growth)], mark)


def carried(series: Monthly, month: int, mark: Mark = Mark.NOWCAST_CARRIED) -> Monthly:
    return series.extended(np.full(max(month - series.last, 0), series.values[-1]), mark)


def is_fresh(days: Days, today: date, oldest: int = OLDEST_CLOSE_IN_DAYS) -> bool:
    return bool((today - days[-1].item()).days <= oldest)


def by_days_so_far(
    series: Monthly | None, daily: Known, day: date, market: str, later: Callable[[Days], Floats]
) -> Monthly | None:
    """An unfinished month's mean: its days so far, and `later` for the trading days left."""
    month = month_of(day)
    if series and series.last >= month:
        return series
    first = max(series.last + 1, month - 1) if series else month
    unseen = trading_days(market, daily.periods[-1].item(), last_day(month))
    seen = daily.periods >= np.datetime64(first_day(first))
    months = months_of(np.append(daily.periods[seen], unseen))
    prices = np.append(daily.values[seen], later(unseen) if len(unseen) else [])
    means = []
    for each in range(first, month + 1):
        # Quotes that begin late in the month say too little about its mean.
        least = LEAST_SHARE_OF_WEEKDAYS * np.busday_count(first_day(each), first_day(each + 1))
        means.append(prices[months == each].mean() if np.sum(months == each) >= least else np.nan)
    if series is None:
        return Monthly.marked(first, np.array(means), Mark.NOWCAST_PART_MONTH)
    padded = series.extended(np.full(first - series.last - 1, np.nan), Mark.PUBLISHED)
    return padded.extended(np.array(means), Mark.NOWCAST_PART_MONTH)

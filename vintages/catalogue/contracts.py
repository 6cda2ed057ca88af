"""When the markets trade and futures contracts expire, by the exchanges' rules of the time."""

from datetime import date
from functools import cache

import numpy as np

from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import (
    Days,
    Months,
    months_of,
)

MONTH_LETTERS = "FGHJKMNQUVXZ"

_DAY = np.timedelta64(1, "D")
# Today's close may be still to come, and yesterday may be another market's holiday.
_MOST_DAYS_BEHIND = 2


@cache
def business_days(market: str) -> np.busdaycalendar:
    """The days that count in a market's expiry rule."""
    return np.busdaycalendar(holidays=MARKETS[market].holidays())


@cache
def spot_days(market: str) -> np.busdaycalendar:
    """The days on which a market has a spot price."""
    closed = np.array(MARKETS[market].no_spot_on, "datetime64[D]")
    return np.busdaycalendar(holidays=np.append(business_days(market).holidays, closed))


def trading_days(market: str, after: date, through: date) -> Days:
    days = np.arange(np.datetime64(after), np.datetime64(through)) + _DAY
    return days[np.is_busday(days, busdaycal=spot_days(market))]


def are_old(market: str, prices_from: date, today: date) -> bool:
    """Whether newer prices should be known by now."""
    behind = (today - prices_from).days > _MOST_DAYS_BEHIND
    return behind and len(trading_days(market, prices_from, today)) > _MOST_DAYS_BEHIND


def last_trade_days(market: str, delivery: Months) -> Days:
    """The last trading day of the contract for each delivery month."""

    def before(days: Days, count: int) -> Days:
        return np.busday_offset(days, -count, roll="backward", busdaycal=business_days(market))

    return MARKETS[market].expiry(delivery, before)


def front_delivery(market: str, days: Days) -> Months:
    """The delivery month of nearby contract 1 on each day. Contract 2 delivers a month later."""
    months = months_of(days)
    delivery = np.arange(months.min(), months.max() + 4)
    return delivery[np.searchsorted(last_trade_days(market, delivery), days)]

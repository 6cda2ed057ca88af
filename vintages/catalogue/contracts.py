"""When the markets trade and futures contracts expire, by the exchanges' rules of the time."""

from datetime import date
from functools import cache

import numpy as np

from oilcast.vintages.catalogue import holidays
from oilcast.vintages.catalogue.months import (
    Days,
    Months,
    first_days,
    last_days,
    months_of,
    parse_month,
)

MONTH_LETTERS = "FGHJKMNQUVXZ"

_DAY = np.timedelta64(1, "D")
_WTI_THREE_DAYS_SINCE = parse_month("1985-04")
_BRENT_MONTH_AHEAD_SINCE = parse_month("2016-03")
# Futures traded on these last days of a month, and EIA has no spot price.
_SPOT_CLOSED = {"wti": ["2018-12-31"], "brent": ["2011-04-29", "2018-12-31"]}
# Today's close may be still to come, and yesterday may be another market's holiday.
_MOST_DAYS_BEHIND = 2


@cache
def business_days(market: str) -> np.busdaycalendar:
    """The days that count in a market's expiry rule."""
    return np.busdaycalendar(holidays=holidays.new_york() if market == "wti" else holidays.london())


@cache
def spot_days(market: str) -> np.busdaycalendar:
    """The days on which a market has a spot price."""
    closed = np.array(_SPOT_CLOSED[market], "datetime64[D]")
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

    if market == "wti":
        the_25th = first_days(delivery - 1) + 24 * _DAY
        return np.where(delivery < _WTI_THREE_DAYS_SINCE, before(the_25th, 5), before(the_25th, 3))
    mid_month = before(first_days(delivery) - 15 * _DAY, 1)
    # February's contract would end on New Year's Eve, and so ends a day sooner.
    month_end = np.where(delivery % 12 == 1, *(before(last_days(delivery - 2), n) for n in (1, 0)))
    return np.where(delivery < _BRENT_MONTH_AHEAD_SINCE, mid_month, month_end)


def front_delivery(market: str, days: Days) -> Months:
    """The delivery month of nearby contract 1 on each day. Contract 2 delivers a month later."""
    months = months_of(days)
    delivery = np.arange(months.min(), months.max() + 4)
    return delivery[np.searchsorted(last_trade_days(market, delivery), days)]

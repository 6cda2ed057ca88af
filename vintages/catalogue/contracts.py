"""When the markets trade and futures contracts expire, by the exchanges' rules of the time."""

from datetime import date
from functools import cache

import numpy as np
from dateutil.relativedelta import FR, MO, TH
from pandas import DateOffset
from pandas.tseries import holiday as rules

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
# Where NYMEX departed from its holidays: Christmas Eves closed, Fridays after Thanksgiving counted.
_NEW_YORK_CLOSED = [f"{year}-12-24" for year in (1984, 1985, 1990, 1991, 1992, 2001, 2007)]
_NEW_YORK_CLOSED.append("1984-10-18")  # Inferred: prices rolled a day before the rule.
_NEW_YORK_OPEN = ["1990-11-23", "2001-11-23"]
_BRENT_MONTH_AHEAD_SINCE = parse_month("2016-03")
# Futures traded on these last days of a month, and EIA has no spot price.
_SPOT_CLOSED = {"wti": ["2018-12-31"], "brent": ["2011-04-29", "2018-12-31"]}
# Today's close may be still to come, and yesterday may be another market's holiday.
_MOST_DAYS_BEHIND = 2

_NEW_YORK = [
    rules.Holiday("New Year", month=1, day=1, observance=rules.sunday_to_monday),
    rules.Holiday("King", month=1, day=1, offset=DateOffset(weekday=MO(3)), start_date="1998"),
    rules.USPresidentsDay,
    rules.GoodFriday,
    rules.USMemorialDay,
    rules.Holiday("June 19", month=6, day=19, observance=rules.nearest_workday, start_date="2022"),
    rules.Holiday("Independence", month=7, day=4, observance=rules.nearest_workday),
    rules.USLaborDay,
    rules.USThanksgivingDay,
    rules.Holiday(
        "After Thanksgiving", month=11, day=1, end_date="2013",
        offset=[DateOffset(weekday=TH(4)), DateOffset(weekday=FR(1))],
    ),
    rules.Holiday("Christmas", month=12, day=25, observance=rules.nearest_workday),
]  # fmt: skip
_LONDON = [
    rules.Holiday("New Year", month=1, day=1, observance=rules.next_monday),
    rules.GoodFriday,
    rules.EasterMonday,
    rules.Holiday("Early May", month=5, day=1, offset=DateOffset(weekday=MO(1))),
    rules.Holiday("Spring", month=5, day=31, offset=DateOffset(weekday=MO(-1))),
    rules.Holiday("Summer", month=8, day=31, offset=DateOffset(weekday=MO(-1))),
    rules.Holiday("Christmas", month=12, day=25, observance=rules.next_monday),
    rules.Holiday("Boxing Day", month=12, day=26, observance=rules.next_monday_or_tuesday),
]


@cache
def business_days(market: str) -> np.busdaycalendar:
    """The days that count in a market's expiry rule."""
    calendar = rules.AbstractHolidayCalendar(rules=_NEW_YORK if market == "wti" else _LONDON)
    holidays = calendar.holidays("1980", "2080").to_numpy().astype("datetime64[D]")
    if market == "wti":
        holidays = np.union1d(holidays, np.array(_NEW_YORK_CLOSED, "datetime64[D]"))
        holidays = np.setdiff1d(holidays, np.array(_NEW_YORK_OPEN, "datetime64[D]"))
    return np.busdaycalendar(holidays=holidays)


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

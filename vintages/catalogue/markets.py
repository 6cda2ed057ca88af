"""The futures markets: when each trades, when its contracts expire, and what files call them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oilcast.vintages.catalogue import holidays
from oilcast.vintages.catalogue.months import Days, Months, first_days, last_days, parse_month

# So many business days before each day, or before the last business day up to it.
Before = Callable[[Days, int], Days]


@dataclass(frozen=True)
class Market:
    holidays: Callable[[], Days]
    # From delivery months to their contracts' last trading days, by the rules of the time.
    expiry: Callable[[Months, Before], Days]
    # Futures traded on these last days of a month, and EIA has no spot price.
    no_spot_on: tuple[str, ...]
    tickers: tuple[str, ...]
    refinitiv_root: str
    yahoo_root: str
    # The market whose curve lends its shape where this one's has too few prices.
    shaped_like: str | None = None
    # How many nearby contracts EIA used to publish.
    eia_contracts: int = 0


def _nymex_expiry(delivery: Months, before: Before) -> Days:
    the_25th = first_days(delivery - 1) + np.timedelta64(24, "D")
    return np.where(delivery < parse_month("1985-04"), before(the_25th, 5), before(the_25th, 3))


def _ice_expiry(delivery: Months, before: Before) -> Days:
    mid_month = before(first_days(delivery) - np.timedelta64(15, "D"), 1)
    # February's contract would end on New Year's Eve, and so ends a day sooner.
    month_end = np.where(delivery % 12 == 1, *(before(last_days(delivery - 2), n) for n in (1, 0)))
    return np.where(delivery < parse_month("2016-03"), mid_month, month_end)


MARKETS = {
    "wti": Market(
        holidays.new_york,
        _nymex_expiry,
        no_spot_on=("2018-12-31",),
        tickers=("CL", "RCLC"),
        refinitiv_root="CL",
        yahoo_root="CL",
        eia_contracts=4,
    ),
    "brent": Market(
        holidays.london,
        _ice_expiry,
        no_spot_on=("2011-04-29", "2018-12-31"),
        tickers=("BRN", "CO", "LCO", "BZ"),
        refinitiv_root="LCO",
        yahoo_root="BZ",
        shaped_like="wti",
    ),
}

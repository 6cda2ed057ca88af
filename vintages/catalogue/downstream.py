"""What a forecast round needs besides the forecasts: exchange rates, pump prices, far contracts.

None of our models reads these series, so adding them outdates no forecast.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from oilcast.vintages.catalogue.holidays import federal
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.publication import DaysLater

_Series = TypeVar("_Series")

# All that the ECB quotes against the euro, or once did.
CURRENCIES = (
    *("AUD", "BGN", "BRL", "CAD", "CHF", "CNY", "CYP", "CZK", "DKK", "EEK", "GBP", "HKD", "HRK"),
    *("HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KRW", "LTL", "LVL", "MTL", "MXN", "MYR", "NOK"),
    *("NZD", "PHP", "PLN", "ROL", "RON", "RUB", "SEK", "SGD", "SIT", "SKK", "THB", "TRL", "TRY"),
    *("USD", "ZAR"),
)
FED_EURO_CODE = "DEXUSEU"
# A round in January looks 35 months ahead. Forecasters read the first 24 contracts.
LISTED_MATURITIES = range(1, 37)
FAR_MATURITIES = LISTED_MATURITIES[24:]
# EIA finds that Brent, and not WTI, leads US pump prices.
PUMP_MARKET = "brent"
GALLONS_A_BARREL = 42


@dataclass(frozen=True)
class Weight:
    """A fuel's share of the US CPI in one month, with that month's pump price and CPI."""

    percent: float
    month: str
    price: float
    cpi: float


@dataclass(frozen=True)
class Fuel:
    label: str
    eia_code: str
    fred_code: str
    weight: Weight | None = None


FUELS = {
    # The weight is the Bureau of Labor Statistics' relative importance of gasoline.
    "us_retail_gasoline": Fuel(
        "US gasoline", "EMM_EPMR_PTE_NUS_DPG", "GASREGW", Weight(2.895, "2025-12", 2.894, 326.031)
    ),
    "us_retail_diesel": Fuel("US diesel", "EMD_EPD2D_PTE_NUS_DPG", "GASDESW"),
}


@dataclass(frozen=True)
class PumpSurvey:
    """EIA's Monday prices: out that evening, on Tuesday from April 2025, later after a holiday."""

    def days(self, periods: Days) -> Days:
        lags = (periods >= np.datetime64("2025-04-01")).astype(int) + np.isin(periods, federal())
        known = periods + lags.astype("timedelta64[D]")
        # An outage at EIA. We have no record of the catch-up, so all counts from mid-July.
        held_back = (periods >= np.datetime64("2022-06-20")) & (known < np.datetime64("2022-07-13"))
        return np.where(held_back, np.datetime64("2022-07-13"), known)

    def __str__(self) -> str:
        return "the same day, the next from 2025-04; a day later after a holiday"


def rate_name(currency: str) -> str:
    return f"{currency.lower()}_per_eur"


def entries(series: Callable[..., _Series]) -> Iterator[_Series]:
    """`series` makes an entry of the catalogue."""
    entry, same_day = partial(series, modelled=False), DaysLater(0)
    for name, fuel in FUELS.items():
        about = f"{fuel.label} at the pump on Monday, with taxes", "dollars per gallon", "weekly"
        yield entry(name, *about, PumpSurvey(), {fuel.eia_code: 1.0, fuel.fred_code: 1.0})
    for code in CURRENCIES:
        about = f"The ECB's reference rate of {code}", f"{code} per euro", "daily"
        codes = {FED_EURO_CODE: 1.0} if code == "USD" else {}
        yield entry(rate_name(code), *about, same_day, codes, traded=True)
    for name, market in MARKETS.items():
        for maturity in FAR_MATURITIES:
            what = f"Settlement of nearby {name} contract {maturity}"
            about = what, "dollars per barrel", "daily"
            roots = (*market.tickers, f"{market.refinitiv_root}c")
            codes = {f"{root}{maturity}": 1.0 for root in roots}
            yield entry(f"{name}_settle_{maturity}", *about, same_day, codes, traded=True)

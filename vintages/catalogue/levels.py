"""Roughly where each series stood, year by year: enough to tell it from another in a file.

These are yearly means of the publishers' figures, rounded. No forecast reads them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.downstream import LISTED_MATURITIES, rate_name
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.series import Series, settlement_name

# Outside the known years, the bounds widen by a factor of `far` in so many years.
_YEARS_TO_WIDEN = 5


@dataclass(frozen=True)
class Levels:
    by_year: Mapping[int, float]
    # The factor by which a true year's mean may be off, and that by which hardly any value is.
    near: float = np.inf
    far: float = 3
    # For a series around zero, the factor applies to its values plus this.
    offset: float = 0

    def of(self, years: NDArray[np.int64], outside: float | None = np.nan) -> Floats:
        """At a constant growth rate between the given years. With None, flat outside them."""
        logs = np.log(np.array(list(self.by_year.values())) + self.offset)
        between: Floats = np.interp(years, list(self.by_year), logs, outside, outside)
        return np.exp(between) - self.offset

    def bounds(self, years: NDArray[np.int64]) -> tuple[Floats, Floats]:
        """Between which a value of each year lies, going by that year and its two neighbours."""
        levels = np.array([self.of(years + step, None) for step in (-1, 0, 1)]) + self.offset
        beyond = np.abs(years - np.clip(years, min(self.by_year), max(self.by_year)))
        factor = self.far ** (1 + beyond / _YEARS_TO_WIDEN)
        return levels.min(axis=0) / factor - self.offset, levels.max(axis=0) * factor - self.offset


def _years(first: int, step: int, levels: str) -> dict[int, float]:
    return {first + step * at: float(level) for at, level in enumerate(levels.split())}


def _times(factor: float, levels: Mapping[int, float]) -> dict[int, float]:
    return {year: factor * level for year, level in levels.items()}


_POSTED = {1946: 1.36, 1947: 1.84, 1948: 2.57, 1952: 2.57, 1958: 3.06, 1965: 2.92, 1968: 3.07}
# A line is a decade.
_WTI = _POSTED | _years(1970, 1, """
    3.351 3.56  3.56  3.873 10.37 11.16 12.65 14.3  14.85 22.4
    37.38 36.67 33.64 30.39 29.28 27.97 15.03 19.17 15.98 19.64
    24.47 21.5  20.56 18.45 17.19 18.44 22.11 20.61 14.45 19.26
    30.3  25.95 26.11 31.12 41.44 56.49 66.02 72.32 99.57 61.65
    79.4  94.88 94.11 97.91 93.26 48.69 43.15 50.88 64.94 56.98
    39.23 67.99 94.79 77.63 76.55 65.46""")  # fmt: skip
_BRENT = {1960: 1.63} | _years(1970, 1, """
    1.21  1.69  1.82  2.81  10.98 10.43 11.63 12.57 12.92 32.11
    37.89 36.68 33.42 29.78 28.74 27.61 14.43 18.38 14.95 18.25
    23.68 20.01 19.31 17.04 15.84 17.04 20.64 19.12 12.78 17.85
    28.52 24.45 24.96 28.89 38.23 54.42 65.15 72.46 96.85 61.49
    79.51 111.3 111.6 108.6 99.02 52.35 43.55 54.25 71.06 64.35
    41.76 70.68 100.8 82.47 80.53 69.1""")  # fmt: skip
_RAC = _years(1973, 1, """
                      4.08  12.44 13.88 13.47 14.53 14.56 21.54
    33.97 37.07 33.59 29.35 28.87 27    14.32 18.05 14.62 18.07
    22.2  18.74 18.11 16.17 15.41 17.15 20.6  18.55 12.1  17.27
    27.68 21.99 23.63 27.84 35.79 48.93 58.89 67.13 92.3  59.37
    75.92 102.5 101.1 98.03 89.57 46.51 38.68 49.23 61.02 57.88
    37.27 65.36 91.85 74.51 74.1  65.03""")  # fmt: skip
_CPI = _years(1947, 1, """
                                              22.33 24.05 23.81
    24.06 25.97 26.57 26.77 26.86 26.8  27.19 28.11 28.88 29.15
    29.59 29.9  30.25 30.63 31.04 31.53 32.47 33.37 34.79 36.68
    38.84 40.48 41.81 44.43 49.32 53.82 56.93 60.62 65.24 72.58
    82.38 90.93 96.53 99.58 103.9 107.6 109.7 113.6 118.3 123.9
    130.7 136.2 140.3 144.5 148.2 152.4 156.9 160.5 163   166.6
    172.2 177   179.9 184   188.9 195.3 201.6 207.3 215.3 214.6
    218.1 224.9 229.6 233   236.7 237   240   245.1 251.1 255.7
    258.9 271   292.6 304.7 313.7 322""")  # fmt: skip
_USD_PER_EUR = _years(1999, 1, """               1.07
    0.92 0.90 0.95 1.13 1.24 1.24 1.26 1.37 1.47 1.39
    1.33 1.39 1.28 1.33 1.33 1.11 1.11 1.13 1.18 1.12
    1.14 1.18 1.05 1.08 1.08 1.13""")  # fmt: skip
# The middle of each other rate's range since 1999. The Turkish liras have no such thing.
_PER_EUR = """
    AUD 1.5 BGN 1.96 BRL 3.9 CAD 1.4 CHF 1.2 CNY 8.5 CYP 0.58 CZK 30 DKK 7.45 EEK 15.6 GBP 0.75
    HKD 9 HRK 7.4 HUF 310 IDR 15000 ILS 4.2 INR 81 ISK 110 JPY 135 KRW 1360 LTL 3.8 LVL 0.63
    MTL 0.42 MXN 20 MYR 4.4 NOK 9.4 NZD 1.9 PHP 60 PLN 4.1 ROL 26000 RON 4.2 RUB 55 SEK 9.9
    SGD 1.7 SIT 220 SKK 37 THB 42 ZAR 11""".split()  # noqa: SIM905

# Known closely enough to be told from one another, and from themselves a month later.
CRUDES = {
    "wti": Levels(_WTI, 1.05, 4),
    "brent": Levels(_BRENT, 1.05, 4),
    "rac": Levels(_RAC, 1.05, 4),
}
# Refined products sell at about a fifth above crude, and a barrel has 42 gallons.
_PRODUCT = Levels(_times(1.2 / 42, _BRENT), 1.35)
_AT_THE_PUMP = Levels({year: 0.7 + 1.3 / 42 * price for year, price in _BRENT.items()}, 1.35, 2)
_COMMERCIAL_STOCKS = Levels(_years(1975, 5, "272 374 329 358 322 288 302 335 436 497 421"), 1.2, 2)
_PRODUCTION = _years(1975, 5, "52.8 59.6 53.6 60.2 61.6 66.4 74.1 74.5 80.9 75.8 84.3")
_LIQUIDS = Levels(_years(2005, 5, "84 87 96 93 105"), 1.12, 2)
_METALS = _years(1960, 5, "12.7 16.5 18.3 23.3 42.9 28.2 45.3 47 38.2 60.1 100 66.9 79.1 112")
_CROPS = _years(1960, 5, "22.1 19.3 19.6 29.1 53.6 39.5 58.3 75.1 56.6 64.2 100 83.3 75.8 84.9")
_CRUDE_STOCKS = _years(1975, 5, "272 468 806 944 913 853 992 1060 1130 1140 825")
_OECD_STOCKS = _years(1990, 5, "3770 3870 3810 4090 4280 4440 4630 4020")
_BALTIC = {2000: 1610, 2002: 1140, 2007: 7070, 2012: 920, 2016: 673, 2021: 2940, 2024: 1820}
_FED_FUNDS = {1959: 3.3, 1981: 16.4, 1993: 3, 2007: 5, 2009: 0.2, 2021: 0.1, 2023: 5, 2025: 4.2}

_LEVELS = {
    "wti_spot": CRUDES["wti"],
    "brent_spot": CRUDES["brent"],
    "rac": CRUDES["rac"],
    "gasoline_spot": _PRODUCT,
    "heating_oil_spot": _PRODUCT,
    "us_retail_gasoline": _AT_THE_PUMP,
    "us_retail_diesel": _AT_THE_PUMP,
    "crude_ppi": Levels(_times(3, _WTI), 1.6),
    "cpi": Levels(_CPI, 1.04, 1.5),
    "world_production": Levels(_times(1000, _PRODUCTION), 1.12, 2),
    "eia_world_crude_production": Levels(_PRODUCTION, 1.15, 2),
    "world_liquids_production": _LIQUIDS,
    "world_liquids_consumption": _LIQUIDS,
    "opec_crude_production": Levels(_years(2005, 5, "31 30 31 24 25"), far=2),
    "opec_spare_capacity": Levels({2004: 3, 2025: 3}, offset=3),
    "us_crude_production": Levels(_years(2005, 5, "5.2 5.5 9.4 11.3 13.6"), far=2),
    "us_crude_stocks": Levels(_CRUDE_STOCKS, 1.25, 1.7),
    "us_commercial_crude_stocks": _COMMERCIAL_STOCKS,
    "us_weekly_crude_stocks": _COMMERCIAL_STOCKS,
    "us_petroleum_stocks": Levels(_years(1975, 10, "1110 1520 1610 1690 1930 1650"), 1.2, 2),
    "oecd_petroleum_stocks": Levels(_OECD_STOCKS, 1.12, 2),
    "oecd_commercial_stocks": Levels(_years(2005, 5, "2600 2730 2870 3090 2790"), 1.15, 2),
    "raw_materials_spot": Levels(_years(1985, 5, "288 318 344 259 331 509 450 448 569"), 1.4),
    "world_bank_metals": Levels(_METALS, 1.6),
    "world_bank_raw_materials": Levels(_CROPS, 1.4),
    "copper": Levels(_years(2000, 5, "0.87 1.69 3.43 2.51 2.8 4.83"), 1.8),
    "baltic_dry": Levels(_BALTIC, far=7),
    "vix": Levels({1990: 19, 2025: 19}, far=5),
    "ovx": Levels({2007: 37, 2025: 37}, far=8),
    "fed_funds": Levels(_FED_FUNDS, offset=2),
    "term_spread": Levels({1982: 1.5, 2025: 1.5}, offset=5),
    "igrea": Levels({1968: 0, 2025: 0}, offset=300),
    "rea": Levels({1968: 0, 2025: 0}, offset=300),
    "wti_swap_long": Levels({2006: 160_000, 2022: 160_000}, far=20),
    "wti_swap_short": Levels({2006: 100_000, 2022: 500_000}, far=20),
    # In the prices of 2017. Older editions have other base years.
    "real_gdp": Levels(_years(1950, 25, "2460 6060 14100 23900"), 2),
    "gdp_price_index": Levels({1950: 12.2, 1970: 20.2, 1980: 39.4, 2000: 72.7, 2025: 129}, 2),
    rate_name("USD"): Levels(_USD_PER_EUR, 1.1, 1.3),
}
_LEVELS |= {
    rate_name(code): Levels({1999: float(rate), 2025: float(rate)})
    for code, rate in zip(_PER_EUR[::2], _PER_EUR[1::2], strict=True)
}
# The later its delivery, the further a contract strays from the spot price.
_LEVELS |= {
    settlement_name(market, maturity): replace(CRUDES[market], near=1.05 + 0.025 * maturity)
    for market in MARKETS.keys() & CRUDES.keys()
    for maturity in LISTED_MATURITIES
}


def known_levels(series: Series) -> Levels | None:
    return _LEVELS.get(series.mean_of or series.name)

"""Dollar prices in another currency, by the ECB's rates as they were known on a day."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from oilcast.forecasts.words import day_name
from oilcast.vintages.catalogue.contracts import trading_days
from oilcast.vintages.catalogue.downstream import CURRENCIES, rate_name
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable, unknown
from oilcast.vintages.snapshot.view import Snapshot

_SIGNS = {"USD": "$", "EUR": "\u20ac", "GBP": "\u00a3", "JPY": "\u00a5"}
_NAMES = {"USD": "dollars", "EUR": "euros", "GBP": "pounds", "JPY": "yen"}


@dataclass(frozen=True)
class Currency:
    code: str = "USD"
    # Units to the dollar, by day. The dollar needs none.
    rates: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))

    @classmethod
    def on(cls, known: Snapshot, code: str | None) -> "Currency":
        if (code := checked_currency(code)) == "USD":
            return cls()
        names = [rate_name(each) for each in ("USD", code) if each != "EUR"]
        if not all(map(known.has, names)):
            raise Unavailable(
                f"the store has no rate of {code} up to {known.day}; the ECB's begin in 1999, and "
                "`oilcast update --source ecb` fetches them"
            )
        dollar, *other = map(known.measured, names)
        found = cls(code, ((other[0] if other else 1) / dollar).dropna())
        if (known.day - found.day).days > OLDEST_CLOSE_IN_DAYS:
            raise Unavailable(f"the rate of {code} is stale: its last day is {found.day}")
        return found

    @property
    def is_dollar(self) -> bool:
        return self.code == "USD"

    @property
    def rate(self) -> float:
        """The last, which the future holds."""
        return 1.0 if self.is_dollar else float(self.rates.iloc[-1])

    @property
    def day(self) -> date:
        return pd.DatetimeIndex(self.rates.index).max().date()

    @property
    def name(self) -> str:
        return name_of_currency(self.code)

    @property
    def convention(self) -> str:
        """In a sentence; nothing for the dollar."""
        return "" if self.is_dollar else convention(self.code, self.rate, self.day)

    def amount(self, value: float, digits: int = 0) -> str:
        """Without its sign."""
        return f"{_SIGNS.get(self.code, f'{self.code} ')}{abs(value):,.{digits}f}"

    def by_day(self, days: pd.Index) -> "pd.Series[float]":
        """Each day's rate or the last before it, and NaN before the first."""
        return pd.Series(1.0, days) if self.is_dollar else self.rates.reindex(days, method="ffill")

    def by_month(
        self, known: Snapshot, target: Target, months: pd.PeriodIndex
    ) -> "pd.Series[float]":
        """The factors that turn a target's monthly means into the means of its converted days."""
        if self.is_dollar:
            return pd.Series(1.0, months)
        # Without daily prices, every day with a rate counts alike.
        weights = pd.Series(1.0, self.rates.index)
        if target.is_traded and known.has(f"{target.name}_spot"):
            daily = known.measured(f"{target.name}_spot")
            weights = daily.combine_first(weights[~_months(weights).isin(_months(daily))])
        last = weights.index[-1].date()
        to_come = pd.DatetimeIndex(trading_days(target.market, last, known.month.end_time.date()))
        weights = pd.concat([weights, pd.Series(weights.iloc[-1], to_come)])
        converted = (weights * self.by_day(weights.index)).groupby(_months(weights))
        factors = converted.sum(skipna=False) / weights.groupby(_months(weights)).sum()
        return factors.reindex(months).mask(np.asarray(months > known.month), self.rate)

    def labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        day = np.datetime64(None if self.is_dollar else self.day, "us")
        return frame.assign(currency=self.code, rate=self.rate, rate_day=day)


def checked_currency(code: str | None) -> str:
    if (found := str(code or "USD").upper()) not in ("EUR", *CURRENCIES):
        raise unknown("currency", found, ["EUR", *CURRENCIES], "give its ISO code, such as EUR")
    return found


def name_of_currency(code: str) -> str:
    return _NAMES.get(code, code)


def convention(code: str, rate: float, day: date) -> str:
    return (
        "Past days are converted at each day's rate. The future holds the ECB's rate of "
        f"{day_name(day)}, {rate:.5g} {name_of_currency(code)} to the dollar, so no band includes "
        "the risk in that rate."
    )


def _months(daily: "pd.Series[float]") -> pd.PeriodIndex:
    return pd.DatetimeIndex(daily.index).to_period("M")

"""The read-only view of one vintage that a forecaster gets."""

import hashlib
from collections.abc import Callable, Hashable
from datetime import date
from typing import TypeVar

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import are_old, front_delivery, trading_days
from oilcast.vintages.catalogue.downstream import LISTED_MATURITIES
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import first_days, label, last_day, months_of, parse_month
from oilcast.vintages.catalogue.series import (
    BALANCE,
    MATURITIES,
    Series,
    lookup,
    outlook_name,
    settlement_name,
)
from oilcast.vintages.catalogue.targets import HORIZONS, Target, target_named
from oilcast.vintages.completion.memo import Usage
from oilcast.vintages.completion.spot import Closes
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import InputError, Unavailable, unknown
from oilcast.vintages.releases.monthly import Mark, Monthly

_Result = TypeVar("_Result")
_INFLATION_SINCE = parse_month("1986-07")
_MONTH = pd.offsets.MonthEnd()
_FALLBACKS = {
    Mark.FILLED_WTI_SHAPE: "filled from WTI's shape",
    Mark.FILLED_LOG_LINEAR: "interpolated",
    Mark.FILLED_FLAT: "carried flat",
}
_GUESSES = {
    Mark.NOWCAST_PUBLISHER_ESTIMATE: "estimated",
    Mark.NOWCAST_PUBLISHER_FORECAST: "forecast",
}


class Snapshot:
    """What was known at the end of a day, and nothing later. Every answer is a copy.

    A series that is absent or stale raises `Unavailable`, which the backtest records as a skip.
    """

    def __init__(self, vintage: Vintage) -> None:
        self._vintage = vintage

    def __repr__(self) -> str:
        return f"Snapshot({self.month}, as of {self.day})"

    @property
    def month(self) -> pd.Period:
        return pd.Period(ordinal=self._vintage.month, freq=_MONTH)

    @property
    def day(self) -> date:
        """The day asked for. In a backtest, the month's last, or today in the running month."""
        return self._vintage.day

    def has(self, name: str) -> bool:
        """Whether any value of a stored series was known."""
        return self._entry(name).name in self._vintage

    def monthly(self, name: str) -> "pd.Series[float]":
        """A monthly series by month, completed to the vintage month."""
        return _by_month(self._vintage.current(self._monthly_name(name)), name)

    def latest(self, name: str) -> float:
        """A monthly series' value in the vintage month."""
        return float(self._vintage.current(self._monthly_name(name)).values[-1])

    def statuses(self, name: str) -> "pd.Series[str]":
        """Whether each month of `monthly` is `measured`, `estimated` or only `carried` on."""
        series = self._vintage.current(self._monthly_name(name))
        words = np.array([mark.status for mark in Mark])[series.marks]
        return pd.Series(words, _index(series), name=name, dtype="str")

    def measured(self, name: str) -> "pd.Series[float]":
        """Any series by date at its own frequency, without nowcasts. It may end long ago."""
        if self._entry(name).frequency in ("daily", "weekly"):
            known = self._vintage.known(name)
            return pd.Series(known.values, pd.DatetimeIndex(known.periods), name=name, copy=True)
        vintage = self._vintage
        # The proxy for raw materials exists only in the completed series.
        traded = self._entry(name).traded and name != "raw_materials"
        series = Monthly.from_known(vintage.known(name)) if traded else vintage.series(name)
        series = series.without_nowcasts()
        present = ~np.isnan(series.values)
        days = pd.DatetimeIndex(first_days(series.months[present]))
        return pd.Series(series.values[present], days, name=name)

    def closes(self, market: str) -> "pd.Series[float]":
        """Positive daily spot prices. Where futures are newer, the last ones are nowcasts."""
        closes = self._current_closes(market)
        return pd.Series(closes.values, pd.DatetimeIndex(closes.days), name=market, copy=True)

    def last_close(self, market: str) -> float:
        """The last of `closes`."""
        return float(self._current_closes(market).values[-1])

    def carried_days(self, market: str) -> int:
        """How many of `closes` are nowcasts."""
        return self._current_closes(market).carried

    def prices_from(self, market: str) -> date | None:
        """The day of the last close, however old."""
        closes = self._vintage.markets.closes(_market(market))
        return closes.days[-1].item() if closes else None

    def month_left(self, market: str, after: date | None = None) -> float:
        """The trading days from today, or another day, to the month's end, in months."""
        start, end = last_day(self._vintage.month - 1), last_day(self._vintage.month)
        left = trading_days(_market(market), after or self.day, end)
        return len(left) / len(trading_days(market, start, end))

    def curve(self, market: str, closing: bool = False) -> Floats:
        """Nearby contracts 1 to 24 in the vintage month: their means, or their last closes."""
        markets = self._vintage.markets
        curves = markets.observed_curves(_market(market), closing)
        if np.isnan(curves.prices[-1]).any():
            curves = markets.filled_curves(market, closing)
        if np.isnan(curves.prices[-1]).all():
            raise Unavailable(f"there are no {market} futures prices for {self.month}")
        for mark, how in _FALLBACKS.items():
            if count := np.sum(curves.marks[-1] == mark):
                self.note(f"{count} maturities of the {market} curve {how}")
        if closing and are_old(market, day := markets.curve_day(market)[0].item(), self.day):
            self.note(f"the {market} curve is old: its last day is {day}")
        return np.array(curves.prices[-1])

    def has_curve(self, market: str) -> bool:
        """Whether there are current futures prices, and more than the front month's."""
        curves = self._vintage.markets.filled_curves(_market(market), closing=True)
        return bool(
            np.sum(~np.isnan(curves.prices[-1]) & (curves.marks[-1] != Mark.FILLED_FLAT)) > 1
        )

    def futures(self, market: str) -> Floats:
        """By horizon, the last close of the contract that spot oil will trade with in that month.

        That is the next month's delivery, and nearby contract h once this month's has expired.
        """
        curve = self.curve(market, closing=True)
        (front,) = front_delivery(market, self._vintage.markets.curve_day(market))
        unexpired = max(self._vintage.month + 2 - front, 0)
        return np.take(curve, HORIZONS - 1 + unexpired, mode="clip")

    def curves(self, market: str, closing: bool = False, filled: bool = True) -> pd.DataFrame:
        """The curve of every month, a column a maturity. Unfilled, it is NaN where unobserved."""
        markets = self._vintage.markets
        read = markets.filled_curves if filled else markets.observed_curves
        curves = read(_market(market), closing)
        return pd.DataFrame(curves.prices, _index(curves.column(1)), list(MATURITIES), copy=True)

    def settlements(self, market: str, maturities: int = 24) -> pd.DataFrame:
        """Daily settlements of the first nearby contracts, a column a maturity, NaN if unquoted."""
        names = {m: settlement_name(_market(market), m) for m in LISTED_MATURITIES[:maturities]}
        columns = {m: self.measured(name) for m, name in names.items() if m == 1 or self.has(name)}
        return pd.DataFrame(columns).reindex(columns=list(names))

    def outlook(self, target: Target | str) -> "pd.Series[float]":
        """EIA's forecast by month, of a nominal price or of a series of the balance.

        It is from the Outlook issued in the vintage month. Until that is out or the month is over,
        the one before serves.
        """
        month = self._vintage.month
        if isinstance(target, str) and target in BALANCE:
            if (known := self._vintage.known(target).forecasts) is None:
                raise Unavailable(f"the store holds no forecast of {target}")
        else:
            known = self._vintage.known(outlook_name(_name(target)))
        issued = months_of(known.editions) == month
        if not issued.any() and self.day < last_day(month):
            issued = months_of(known.editions) == month - 1
            self.note(f"from the Outlook of {label(month - 1)}")
        if not issued.any():
            raise Unavailable(f"the store holds no Outlook of {self.month}")
        months = pd.PeriodIndex.from_ordinals(months_of(known.periods[issued]), freq="M")
        return pd.Series(known.values[issued], months)

    def balance(self) -> pd.DataFrame:
        """Supply, demand and stocks in the newest Outlook, of this month or the one before.

        There is a row for each `series` and `period`, with its `value` and the `issue`. Its
        `status` is `measured`, `estimated` or `forecast`.
        """
        parts = []
        for name in BALANCE:
            if path := self._vintage.outlook(name):
                guesses = [path.marks == mark for mark in _GUESSES]
                columns = {
                    "series": name,
                    "period": _index(path),
                    "value": path.values,
                    "status": np.select(guesses, list(_GUESSES.values()), "measured"),
                    "issue": _index(path)[guesses[-1]][0],
                }
                parts.append(pd.DataFrame(columns).dropna())
        if not parts:
            raise Unavailable(
                f"the store holds no Outlook with the balance of {self.month} or the month before"
            )
        return pd.concat(parts, ignore_index=True)

    def real_prices(self, target: Target | str) -> "pd.Series[float]":
        """Monthly prices in 1982-84 dollars, completed to the vintage month."""
        price, cpi = self._vintage.current(_name(target)), self._vintage.current("cpi")
        real = Monthly(price.first, 100 * price.values / cpi.at(price.months), price.marks)
        return _by_month(real, _name(target)).loc[label(max(price.first, cpi.first)) :]

    def real_price(self, target: Target | str) -> float:
        """The price of the vintage month in 1982-84 dollars."""
        return 100 * self.latest(_name(target)) / self.latest("cpi")

    @property
    def expected_inflation(self) -> Floats:
        """E(h) = (1 + mean monthly log change of the CPI since 1986-07)^h - 1, by horizon."""
        cpi = self._vintage.current("cpi").without_nowcasts()
        months = cpi.months[(cpi.months >= _INFLATION_SINCE) & ~np.isnan(cpi.values)]
        if len(months) < 2:
            raise Unavailable("expected inflation needs two months of CPI since 1986-07")
        first, last = cpi.at(months[[0, -1]])
        return np.asarray((1 + np.log(last / first) / (months[-1] - months[0])) ** HORIZONS - 1)

    @property
    def price_level(self) -> Floats:
        """The expected CPI / 100 by horizon: a nominal forecast is the real one times this."""
        return self.latest("cpi") / 100 * (1 + self.expected_inflation)

    @property
    def assumed_share(self) -> float:
        """Of the values in the revised series read so far, the share that is assumed."""
        return self._vintage.assumed_share(self._vintage.memo.total)

    def last_december(self) -> "Snapshot":
        """The snapshot of the December before, without rea: for a model refitted once a year."""
        return Snapshot(self._vintage.last_december())

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that depends on the vintage month and the purpose alone."""
        seed = hashlib.sha256(f"{self.month} {purpose}".encode()).digest()
        return np.random.default_rng(int.from_bytes(seed))

    def once(self, key: Hashable, compute: Callable[[], _Result]) -> _Result:
        """Compute something once in this vintage, such as a fit that serves all three targets."""
        return self._vintage.memo.get(("once", key), compute)

    def reading(self, name: str, value: float) -> None:
        """Record a figure that the model finds now, for the report. The name includes its unit."""
        self._vintage.memo.record(Usage(readings={str(name): float(value)}))

    def note(self, text: str) -> None:
        """Record a fallback or a caveat beside the forecast being made."""
        self._vintage.memo.record(Usage(notes={text}))

    def _entry(self, name: str) -> Series:
        return lookup(name, self._vintage.catalogue)

    def _monthly_name(self, name: str) -> str:
        if (frequency := self._entry(name).frequency) != "monthly":
            raise InputError(f"{name} is {frequency}; read it with measured({name!r})")
        return name

    def _current_closes(self, market: str) -> Closes:
        daily = self._vintage.known(f"{_market(market)}_spot")
        closes = self._vintage.markets.current_closes(market)
        if closes is None:
            raise Unavailable(f"{market}_spot is stale: its last day is {daily.periods[-1]}")
        return closes


def _index(series: Monthly) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(series.months, freq=_MONTH)


def _by_month(series: Monthly, name: str) -> "pd.Series[float]":
    return pd.Series(series.values, _index(series), name=name, copy=True)


def _name(target: Target | str) -> str:
    return target_named(target).name


def _market(market: str) -> str:
    if market not in MARKETS:
        raise unknown("market", market, MARKETS)
    return market

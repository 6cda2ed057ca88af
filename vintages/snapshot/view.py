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
    """What was known at the end of a day, and nothing later.

    A model is given one, and `Store.snapshot` makes one. Every answer is a copy. A series that is
    absent or stale raises `Unavailable`, which the backtest records as a skip.

    In the methods, `name` is a series from the view `catalogue`, which gives its unit. A `market`
    is `"wti"` or `"brent"`, such as `target.market`. A `target` is one of those, `"rac"` or a
    `Target`. An array by horizon has 24 values, starting with the month after the vintage. A
    nowcast is an estimate of a value that was not yet published.

    Example:
        >>> known = store.snapshot("2018-06")
        >>> known.month, known.day
        (Period('2018-06', 'M'), datetime.date(2018, 6, 30))
    """

    def __init__(self, vintage: Vintage) -> None:
        self._vintage = vintage

    def __repr__(self) -> str:
        return f"Snapshot({self.month}, as of {self.day})"

    @property
    def month(self) -> pd.Period:
        """The month of the vintage."""
        return pd.Period(ordinal=self._vintage.month, freq=_MONTH)

    @property
    def day(self) -> date:
        """The day asked for. In a backtest, the month's last, or today in the running month."""
        return self._vintage.day

    def has(self, name: str) -> bool:
        """Whether any value of the stored series `name` was known.

        Example:
            >>> known.has("cpi")
            True
        """
        return self._entry(name).name in self._vintage

    def monthly(self, name: str) -> "pd.Series[float]":
        """The monthly series `name` in its own unit, completed to the vintage month by nowcasts.

        Example:
            >>> known.monthly("rac").index[-1]
            Period('2018-06', 'M')
        """
        return _by_month(self._vintage.current(self._monthly_name(name)), name)

    def latest(self, name: str) -> float:
        """The value of the monthly series `name` in the vintage month, which may be a nowcast.

        Example:
            >>> round(known.latest("wti"), 2)
            41.91
        """
        return float(self._vintage.current(self._monthly_name(name)).values[-1])

    def statuses(self, name: str) -> "pd.Series[str]":
        """Whether each month of the series `name` is `measured`, `estimated` or only `carried` on.

        Example:
            >>> known.statuses("cpi").tail(2).tolist()
            ['measured', 'carried']
        """
        series = self._vintage.current(self._monthly_name(name))
        words = np.array([mark.status for mark in Mark])[series.marks]
        return pd.Series(words, _index(series), name=name, dtype="str")

    def measured(self, name: str) -> "pd.Series[float]":
        """Any series `name` by date, at its own frequency and without nowcasts, however old.

        Example:
            >>> known.measured("cpi").index[-1]
            Timestamp('2018-05-01 00:00:00')
        """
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
        """The positive daily spot prices of a `market`, in dollars a barrel.

        Where futures prices are newer, the last spot price is carried on by their moves.

        Example:
            >>> known.closes("wti").index[-1]
            Timestamp('2018-06-29 00:00:00')
        """
        closes = self._current_closes(market)
        return pd.Series(closes.values, pd.DatetimeIndex(closes.days), name=market, copy=True)

    def last_close(self, market: str) -> float:
        """The last of a `market`'s `closes`, in dollars a barrel.

        Example:
            >>> round(known.last_close("wti"), 2)
            43.68
        """
        return float(self._current_closes(market).values[-1])

    def carried_days(self, market: str) -> int:
        """How many of a `market`'s `closes` are carried on by futures, and so not measured.

        Example:
            >>> known.carried_days("wti")
            0
        """
        return self._current_closes(market).carried

    def prices_from(self, market: str) -> date | None:
        """The day of a `market`'s last close, however old, or None if it has none.

        Example:
            >>> known.prices_from("wti")
            datetime.date(2018, 6, 29)
        """
        closes = self._vintage.markets.closes(_market(market))
        return closes.days[-1].item() if closes else None

    def month_left(self, market: str, after: date | None = None) -> float:
        """The share of the month's trading days in a `market` that is still to come.

        It counts from the snapshot's day, or from the day `after`.

        Example:
            >>> round(store.snapshot(on="2018-06-14").month_left("wti"), 2)
            0.52
        """
        start, end = last_day(self._vintage.month - 1), last_day(self._vintage.month)
        left = trading_days(_market(market), after or self.day, end)
        return len(left) / len(trading_days(market, start, end))

    def curve(self, market: str, closing: bool = False) -> Floats:
        """A `market`'s 24 nearest futures contracts in the vintage month, in dollars a barrel.

        The prices are the month's means, or with `closing` its last closes. Contracts that are not
        quoted are filled in.

        Example:
            >>> known.curve("wti")[:3].round(1)
            array([42.2, 42.7, 43.2])
        """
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
        """Whether a `market` has current futures prices, and more than the nearest contract's.

        Example:
            >>> known.has_curve("brent")
            True
        """
        curves = self._vintage.markets.filled_curves(_market(market), closing=True)
        return bool(
            np.sum(~np.isnan(curves.prices[-1]) & (curves.marks[-1] != Mark.FILLED_FLAT)) > 1
        )

    def futures(self, market: str) -> Floats:
        """The futures prices of a `market` by horizon, in dollars a barrel.

        Each is the last close of the contract that spot oil will trade with in that month. That is
        the next month's delivery, and nearby contract h once this month's has expired.

        Example:
            >>> known.futures("wti")[:3].round(1)
            array([44.2, 44.7, 45.1])
        """
        curve = self.curve(market, closing=True)
        (front,) = front_delivery(market, self._vintage.markets.curve_day(market))
        unexpired = max(self._vintage.month + 2 - front, 0)
        return np.take(curve, HORIZONS - 1 + unexpired, mode="clip")

    def curves(self, market: str, closing: bool = False, filled: bool = True) -> pd.DataFrame:
        """A `market`'s `curve` in every month, with a column for each contract from 1 to 24.

        `closing` is as in `curve`. Unless `filled`, a contract that was not quoted is NaN.

        Example:
            >>> known.curves("wti").tail(12).shape
            (12, 24)
        """
        markets = self._vintage.markets
        read = markets.filled_curves if filled else markets.observed_curves
        curves = read(_market(market), closing)
        return pd.DataFrame(curves.prices, _index(curves.column(1)), list(MATURITIES), copy=True)

    def settlements(self, market: str, maturities: int = 24) -> pd.DataFrame:
        """The daily settlement prices of a `market`'s futures, in dollars a barrel.

        There is a column for each of the nearest contracts, as many as `maturities`, up to 36. A
        contract that was not quoted is NaN.

        Example:
            >>> list(known.settlements("wti", maturities=3))
            [1, 2, 3]
        """
        names = {m: settlement_name(_market(market), m) for m in LISTED_MATURITIES[:maturities]}
        columns = {m: self.measured(name) for m, name in names.items() if m == 1 or self.has(name)}
        return pd.DataFrame(columns).reindex(columns=list(names))

    def outlook(self, target: Target | str) -> "pd.Series[float]":
        """EIA's forecast of a `target` by month, in nominal dollars a barrel.

        A series of the `balance` may take the target's place, in its own unit. The forecast is from
        the Short-Term Energy Outlook of the vintage month. Until that is out or the month is over,
        the one before serves.

        Example:
            >>> round(float(known.outlook("wti")["2018-12"]))
            46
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
        """Supply, demand and stocks in EIA's newest Outlook, of this month or the one before.

        Returns:
            A row for each `series` and `period`, with its `value` and the month of the `issue`.
            Flows are in million barrels a day, and stocks in million barrels. The `status` is
            `measured`, `estimated` or `forecast`.

        Example:
            >>> list(known.balance())
            ['series', 'period', 'value', 'status', 'issue']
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
        """A `target`'s monthly prices in 1982-84 dollars a barrel, up to the vintage month.

        Example:
            >>> known.real_prices("wti").tail(2).round(1).tolist()
            [14.6, 16.0]
        """
        price, cpi = self._vintage.current(_name(target)), self._vintage.current("cpi")
        real = Monthly(price.first, 100 * price.values / cpi.at(price.months), price.marks)
        return _by_month(real, _name(target)).loc[label(max(price.first, cpi.first)) :]

    def real_price(self, target: Target | str) -> float:
        """A `target`'s price in the vintage month, in 1982-84 dollars a barrel.

        Example:
            >>> round(known.real_price("wti"), 1)
            16.0
        """
        return 100 * self.latest(_name(target)) / self.latest("cpi")

    @property
    def expected_inflation(self) -> Floats:
        """The expected rise of the CPI from the vintage month, by horizon, where 0.02 is 2%.

        At horizon h it is (1 + m)^h - 1, where m is the CPI's mean monthly log change since
        1986-07.

        Example:
            >>> round(float(known.expected_inflation[11]), 3)
            0.023
        """
        cpi = self._vintage.current("cpi").without_nowcasts()
        months = cpi.months[(cpi.months >= _INFLATION_SINCE) & ~np.isnan(cpi.values)]
        if len(months) < 2:
            raise Unavailable("expected inflation needs two months of CPI since 1986-07")
        first, last = cpi.at(months[[0, -1]])
        return np.asarray((1 + np.log(last / first) / (months[-1] - months[0])) ** HORIZONS - 1)

    @property
    def price_level(self) -> Floats:
        """The expected CPI over 100, by horizon. A nominal forecast is the real one times this.

        Example:
            >>> real_futures = known.futures("wti") / known.price_level
        """
        return self.latest("cpi") / 100 * (1 + self.expected_inflation)

    @property
    def assumed_share(self) -> float:
        """The share, from 0 to 1, of assumed values in the revised series read so far."""
        return self._vintage.assumed_share(self._vintage.memo.total)

    def last_december(self) -> "Snapshot":
        """The snapshot of the December before, for a model that is refitted once a year.

        It lacks `rea`, the index of world activity.

        Example:
            >>> known.last_december()
            Snapshot(2017-12, as of 2017-12-31)
        """
        return Snapshot(self._vintage.last_december())

    def random(self, purpose: str) -> np.random.Generator:
        """A generator of random numbers that depends on the vintage month and `purpose` alone.

        Example:
            >>> known.random("my shocks").normal() == known.random("my shocks").normal()
            True
        """
        seed = hashlib.sha256(f"{self.month} {purpose}".encode()).digest()
        return np.random.default_rng(int.from_bytes(seed))

    def once(self, key: Hashable, compute: Callable[[], _Result]) -> _Result:
        """Call `compute` once in this vintage, and give its result whenever `key` is asked for.

        This lets one fit serve all three targets.

        Example:
            >>> known.once("my fit", lambda: 1), known.once("my fit", lambda: 2)
            (1, 1)
        """
        return self._vintage.memo.get(("once", key), compute)

    def reading(self, name: str, value: float) -> None:
        """Record a `value` that the model finds, for the report. Its `name` includes its unit.

        Example:
            >>> known.reading("half-life in months", 14)
        """
        self._vintage.memo.record(Usage(readings={str(name): float(value)}))

    def note(self, text: str) -> None:
        """Record the `text` of a fallback or a caveat beside the forecast being made.

        Example:
            >>> known.note("fitted to five years only")
        """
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

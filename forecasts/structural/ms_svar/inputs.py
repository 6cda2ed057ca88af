"""The weekly data of the Markov-switching SVAR, in percent.

A week ends on Tuesday, the day on which the CFTC counts positions, and holds the stocks of the
Friday within it. A snapshot knows each figure only from its release, so the last weeks are ragged.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.futures_returns import LONGEST_STEP, returns_by_trading_day
from oilcast.models.ms_svar.chain import Ints
from oilcast.vintages.catalogue.months import last_days, months_of
from oilcast.vintages.catalogue.series import INDEX_TRADER_MARKETS
from oilcast.vintages.snapshot.view import Snapshot

Proxy = Literal["index-traders", "swap-dealers"]

RETURN, INVENTORY, POSITIONS = "excess_return", "inventory", "positions"
STOCKS, RESERVE = "us_weekly_crude_stocks", "us_weekly_strategic_reserve"
MONTHLY_STOCKS = "us_crude_stocks", "us_commercial_crude_stocks"
SWAP_DEALERS = "wti_swap_long"
# Soybean meal joined the CFTC's report only in 2013.
INDEX_TRADERS = [f"index_long_{m}" for m in INDEX_TRADER_MARKETS.values() if m != "soybean_meal"]
# What can stand for index funds' positions in WTI, best first.
PROXIES: dict[Proxy, str] = {
    "index-traders": "index traders' long positions in 12 farm markets",
    "swap-dealers": "swap dealers' long positions in WTI futures",
}
CONTROLS = ("vix", "term_spread")
# Inventories are the catalyst: within the week they and positions ignore each other's shocks.
CATALYST_ZEROS = ((1, 2), (2, 1))
# Three years: about four times the parameters of the largest model with one lag.
LEAST_WEEKS = 156


def weekly_data(known: Snapshot, positions: "pd.Series[float] | None") -> pd.DataFrame:
    """Every week that has ended by the last settlement, with NaN for what is not known."""
    returns = _weekly_returns(known)
    columns = {RETURN: returns, INVENTORY: _stocks_growth(known)}
    weekly = 100 * pd.DataFrame(columns, index=returns.index)
    return weekly if positions is None else with_positions(weekly, positions)


def with_positions(weekly: pd.DataFrame, positions: "pd.Series[float]") -> pd.DataFrame:
    return weekly.assign(**{POSITIONS: 100 * _growth(on_nearest_tuesday(positions))})


def proxy_positions(known: Snapshot, proxy: Proxy) -> "pd.Series[float] | None":
    """In contracts. The farm markets' is their geometric mean, which grows at their mean rate."""
    names = INDEX_TRADERS if proxy == "index-traders" else [SWAP_DEALERS]
    if not all(map(known.has, names)):
        return None
    held = pd.concat([known.measured(name) for name in names], axis=1, sort=True)
    return pd.Series(np.exp(np.log(held.where(held > 0).to_numpy()).mean(axis=1)), held.index)


def proxy_note(proxy: Proxy) -> str:
    return f"{PROXIES[proxy]} are a proxy for index positions in WTI"


def reserve_note(known: Snapshot) -> str | None:
    counts = _reserve(known)
    if counts.empty:
        return "stocks leave out the strategic reserve, which is not known"
    if known.measured(STOCKS).index.isin(counts.index).all():
        return None
    return "the strategic reserve is interpolated in weeks without a count of it"


def weekly_controls(known: Snapshot, names: Iterable[str]) -> pd.DataFrame:
    """The VIX's growth in percent, and the term spread's change in percentage points."""
    levels = {name: _last_in_week(known.measured(name)) for name in names}
    return pd.DataFrame(
        {name: 100 * _growth(at) if name == "vix" else at.diff() for name, at in levels.items()}
    )


def unbroken_runs(weekly: pd.DataFrame) -> list[pd.DataFrame]:
    """The stretches of complete weeks, oldest first."""
    complete = ~np.isnan(weekly.to_numpy()).any(axis=1)
    edges = np.flatnonzero(np.diff(complete, prepend=False, append=False))
    return [weekly.iloc[start:end] for start, end in edges.reshape(-1, 2)]


def on_nearest_tuesday(counts: "pd.Series[float]") -> "pd.Series[float]":
    """A holiday can move the count to another day of its week."""
    return _last_in_week(counts.shift(-3, "D"))


def _stocks_growth(known: Snapshot) -> "pd.Series[float]":
    """With the strategic reserve, which runs straight between its counts and stays at the last."""
    stocks, counts = known.measured(STOCKS), _reserve(known)
    if len(counts):
        fridays, counted = (s.index.to_numpy("datetime64[D]").astype(int) for s in (stocks, counts))
        stocks += np.interp(fridays, counted, counts.to_numpy())
    return _growth(_last_in_week(stocks))


def _reserve(known: Snapshot) -> "pd.Series[float]":
    """Its weekly counts, and at months' ends all crude stocks less the commercial ones."""
    counts = known.measured(RESERVE) if known.has(RESERVE) else pd.Series(dtype=float)
    if not all(map(known.has, MONTHLY_STOCKS)):
        return counts
    whole, commercial = map(known.measured, MONTHLY_STOCKS)
    monthly = (whole - commercial).dropna()
    monthly.index = pd.DatetimeIndex(last_days(months_of(monthly.index.to_numpy())))
    return counts.combine_first(monthly) if len(counts) else monthly


def _weekly_returns(known: Snapshot) -> "pd.Series[float]":
    """The front contract's log excess return. A week with a day's return missing has none."""
    daily = _with_spot_at_rolls(known, returns_by_trading_day(known, "wti"))
    tuesdays, week = _weeks(daily)
    sums = np.where(np.bincount(week) > 0, np.bincount(week, daily.to_numpy()), np.nan)
    return pd.Series(sums, tuesdays).loc[: daily.index[-1]]


def _with_spot_at_rolls(known: Snapshot, returns: "pd.Series[float]") -> "pd.Series[float]":
    """A return across a roll needs contract 2, of which no free history exists after 2024-04."""
    days = returns.index.to_numpy().astype("datetime64[D]")
    lacking = returns.isna().to_numpy() & (np.diff(days, prepend=days[0]) <= LONGEST_STEP)
    if not (lacking[1:].any() and known.has("wti_spot")):
        return returns
    spot = known.measured("wti_spot").loc[lambda prices: prices > 0].transform(np.log)
    changes = spot.reindex(returns.index, method="ffill", tolerance=pd.Timedelta(days=4)).diff()
    if count := changes[lacking].count():
        known.note(f"the spot price's return stands in on {count} days that lack contract 2")
    return returns.fillna(changes[lacking])


def _last_in_week(series: "pd.Series[float]") -> "pd.Series[float]":
    tuesdays, week = _weeks(series)
    values, last = np.full(len(tuesdays), np.nan), np.append(np.diff(week) > 0, True)
    values[week[last]] = series.to_numpy()[last]
    return pd.Series(values, tuesdays)


def _weeks(series: "pd.Series[float]") -> tuple[pd.DatetimeIndex, Ints]:
    """The Tuesdays that a series spans, and the one that ends each of its days' week."""
    days = series.index.to_numpy().astype("datetime64[D]")
    first = np.busday_offset(days[0], 0, roll="forward", weekmask="Tue")
    week = (days - first + 6).astype(np.intp) // 7
    return pd.DatetimeIndex(first + 7 * np.arange(week[-1] + 1)), week


def _growth(levels: "pd.Series[float]") -> "pd.Series[float]":
    return pd.Series(np.log(levels.where(levels > 0).to_numpy()), levels.index).diff()

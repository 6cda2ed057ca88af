"""The weekly data of the Markov-switching SVAR, in percent.

A week ends on Tuesday, the day on which the CFTC counts positions, and holds the stocks of the
Friday within it. A snapshot knows each figure only from its release, so the last weeks are ragged.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.futures_returns import LONGEST_STEP, returns_by_trading_day
from oilcast.models.ms_svar.chain import Ints
from oilcast.vintages.snapshot.view import Snapshot

RETURN, INVENTORY, POSITIONS = "excess_return", "inventory", "positions"
STOCKS, PROXY = "us_weekly_crude_stocks", "wti_swap_long"
CONTROLS = ("vix", "term_spread")
# Inventories are the catalyst: within the week they and positions ignore each other's shocks.
CATALYST_ZEROS = ((1, 2), (2, 1))
# Three years: about four times the parameters of the largest model with one lag.
LEAST_WEEKS = 156
PROXY_NOTE = "swap dealers' long positions are a proxy for index positions"


def weekly_data(known: Snapshot, positions: "pd.Series[float] | None") -> pd.DataFrame:
    """Every week that has ended by the last settlement, with NaN for what is not known."""
    returns = _weekly_returns(known)
    columns = {RETURN: returns, INVENTORY: _growth(_last_in_week(known.measured(STOCKS)))}
    if positions is not None:
        columns[POSITIONS] = _growth(on_nearest_tuesday(positions))
    return 100 * pd.DataFrame(columns, index=returns.index)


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

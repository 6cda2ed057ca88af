"""Index funds' positions in WTI, imputed from their reported positions in farm markets."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.ms_svar.inputs import on_nearest_tuesday
from oilcast.models.arrays import Floats, as_floats
from oilcast.models.ms_svar.imputation import ChowLin, chow_lin, hamilton_wu, masters
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.view import Snapshot

Method = Literal["hamilton-wu", "masters"]

# A contract's value in dollars for each unit of the exchange's quote. Quotes are in cents a bushel
# or a pound, except soybean meal (dollars a short ton) and cocoa (dollars a tonne).
DOLLARS_PER_POINT = {
    "wheat": 50, "kansas_wheat": 50, "corn": 50, "soybeans": 50, "soybean_oil": 600,
    "soybean_meal": 100, "cotton": 500, "lean_hogs": 400, "live_cattle": 400,
    "feeder_cattle": 500, "cocoa": 10, "sugar": 1120, "coffee": 375,
}  # fmt: skip
_BARRELS = 1000
# Wide enough for any price since 2006, and narrow enough to catch dollars given for cents.
_CONTRACT_VALUES = (3_000, 400_000)
_OLDEST_PRICE = pd.Timedelta(days=6)


@dataclass(frozen=True)
class IndexInputs:
    """What a user brings, by date."""

    # For each index, its dollar weights: a column for wti and one for each farm market.
    weights: dict[str, pd.DataFrame]
    prices: pd.DataFrame
    # Official counts of index positions in WTI, in contracts.
    reports: "pd.Series[float] | None" = None
    method: Method = "hamilton-wu"


@dataclass(frozen=True)
class IndexPositions:
    """Net long WTI contracts by Tuesday."""

    imputed: "pd.Series[float]"
    reports: "pd.Series[float] | None" = None
    correction: ChowLin | None = None

    @property
    def contracts(self) -> "pd.Series[float]":
        if self.correction is None:
            return self.imputed
        return pd.Series(self.correction.values, self.imputed.index)


def index_positions(known: Snapshot, inputs: IndexInputs) -> IndexPositions:
    """Between their dates, weights drift with prices, as those of a fund that doesn't trade."""
    held = {name for table in inputs.weights.values() for name in table.columns[table.any()]}
    markets = sorted(held - {"wti"})
    if lacking := [name for name in markets if name not in inputs.prices]:
        raise InputError(f"the index prices have no column for {', '.join(lacking)}")
    net = pd.DataFrame({name: _net_position(known, name) for name in markets}).asfreq("7D")
    weeks = pd.DatetimeIndex(net.index)
    values = _contract_values(known, inputs.prices[markets])
    weekly_values = _as_of(values, weeks)[:, :-1]
    # The contracts of each market, wti last, in a dollar put into each index on its weights' date.
    units = np.stack(
        [_units(name, table, values, weeks) for name, table in inputs.weights.items()], 2
    )
    method = masters if inputs.method == "masters" else hamilton_wu
    sizes = method(net.to_numpy() * weekly_values, units[:, :-1] * weekly_values[:, :, None])
    imputed = pd.Series((sizes * units[:, -1]).sum(axis=1), weeks)
    if imputed.isna().all():
        need = "a market of its own" if method is masters else "weights unlike the others'"
        raise InputError(
            f"no week from {weeks[0]:%Y-%m-%d} to {weeks[-1]:%Y-%m-%d} can be imputed: "
            f"the weights and prices must cover some of them, and each index needs {need}"
        )
    found = IndexPositions(imputed.loc[imputed.first_valid_index() : imputed.last_valid_index()])
    if inputs.reports is None:
        return found
    return _corrected(found, inputs.reports.loc[: pd.Timestamp(known.day)])


def _net_position(known: Snapshot, market: str) -> "pd.Series[float]":
    names = [f"index_{side}_{market}" for side in ("long", "short")]
    if not all(map(known.has, names)):
        raise Unavailable(
            f"index traders' positions in {market} are not known in {known.month}; import the "
            "CFTC's Commodity Index Trader Supplement, or leave the market out of the weights"
        )
    return on_nearest_tuesday(known.measured(names[0]) - known.measured(names[1]))


def _contract_values(known: Snapshot, prices: pd.DataFrame) -> pd.DataFrame:
    values = prices * [DOLLARS_PER_POINT[name] for name in prices.columns]
    low, high = _CONTRACT_VALUES
    for name in values.columns:
        if len(odd := values[name][(values[name] < low) | (values[name] > high)]):
            raise InputError(
                f"the price of {name} on {odd.index[0]:%Y-%m-%d} makes a contract worth "
                f"${odd.iloc[0]:,.0f}; give prices as the exchange quotes them: in cents, "
                "or for cocoa and soybean_meal in dollars"
            )
    oil = known.measured("wti_settle_01")
    return pd.concat([values, (_BARRELS * oil[oil > 0]).rename("wti")], axis=1, sort=True)


def _as_of(values: pd.DataFrame, days: pd.DatetimeIndex) -> Floats:
    """Each column's last value on or shortly before each day."""
    columns = (values[name].dropna() for name in values.columns)
    return np.column_stack(
        [column.reindex(days, method="ffill", tolerance=_OLDEST_PRICE) for column in columns]
    )


def _units(
    index: str, weights: pd.DataFrame, values: pd.DataFrame, weeks: pd.DatetimeIndex
) -> Floats:
    weights = weights.reindex(columns=values.columns, fill_value=0.0)
    # A row that no week uses needs no prices.
    rows = weights.index.searchsorted(weeks, side="right") - 1
    shares = weights.to_numpy()
    units = np.where(shares == 0, 0, shares / _as_of(values, pd.DatetimeIndex(weights.index)))
    for row, column in np.argwhere(np.isnan(units)):
        if row in rows:
            raise InputError(
                f"the weights of {index} on {weights.index[row]:%Y-%m-%d} need a price of "
                f"{values.columns[column]} on that day or in the six before"
            )
    return np.where((rows >= 0)[:, None], units[rows], np.nan)


def _corrected(found: IndexPositions, reports: "pd.Series[float]") -> IndexPositions:
    """Each report counts for the Tuesday nearest it."""
    imputed = found.imputed
    weekly = on_nearest_tuesday(reports) if len(reports) else reports
    weekly = weekly.reindex(imputed.index).where(imputed.notna())
    periods = np.flatnonzero(weekly.notna())
    correction = chow_lin(as_floats(imputed), periods, as_floats(weekly)[periods])
    return replace(found, reports=weekly.dropna(), correction=correction)

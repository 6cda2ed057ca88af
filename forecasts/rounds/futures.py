"""The futures assumption as central banks make it: the mean curve of the last trading days."""

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import front_delivery
from oilcast.vintages.catalogue.downstream import LISTED_MATURITIES
from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

COST_HORIZONS = [1, 3, 6, 12]
_LEAST_SCORED = 24


def mean_curve(
    known: Snapshot, market: str, days: int, reach: int
) -> tuple[pd.DataFrame, pd.Index]:
    """By horizon up to `reach`, a `value` and its `basis`; and the days that were averaged.

    In a month, spot oil trades with the contract for delivery in the next. A contract counts with
    the days on which it is quoted. Where none is, the vintage's filled curve lends its shape.
    """
    if not known.has_curve(market):
        raise Unavailable(f"the store has no {market} futures curve for {known.day}")
    horizons, settled = np.arange(1, reach + 1), _settlements(known, market)
    if len(settled) and (known.day - settled.index[-1].date()).days > OLDEST_CLOSE_IN_DAYS:
        settled = settled[:0]
    settled = settled[-days:]
    quoted = pd.DataFrame(_of_months(settled, market, known.month.ordinal + horizons)).mean()
    quoted.index = pd.Index(horizons)
    shape = pd.Series(known.futures(market), HORIZONS).reindex(horizons)
    level = (quoted / shape).ffill().bfill().fillna(1)
    filled = quoted.fillna(level * shape).interpolate(limit_area="inside")
    basis = np.select([quoted.notna(), filled.notna()], ["forecast", "filled"], "held")
    return pd.DataFrame({"value": filled.ffill(), "basis": basis}), settled.index


def cost_of_averaging(known: Snapshot, market: str, days: int) -> "tuple[pd.Series[float], int]":
    """By horizon, the mean curve's MSPE over the last curve's at months' ends; and how many."""
    settled, outcomes = _settlements(known, market), known.measured(market).to_period("M")
    months = months_of(settled.index.to_numpy())
    ends = np.flatnonzero(np.diff(months))
    ends = ends[ends >= days - 1]
    wanted = months[ends, None] + COST_HORIZONS
    curves = np.array(
        [_of_months(settled.iloc[ends - back], market, wanted) for back in range(days)]
    )
    came = outcomes.reindex(pd.PeriodIndex.from_ordinals(wanted.ravel(), freq="M"))
    errors = np.array([curves.mean(axis=0), curves[0]]) - came.to_numpy().reshape(wanted.shape)
    errors = errors[:, ~np.isnan(errors).any(axis=(0, 2))]
    if errors.shape[1] < _LEAST_SCORED:
        raise Unavailable("the store has too few past curves to score the convention")
    mean, last = np.sum(errors**2, axis=1)
    return pd.Series(mean / last, COST_HORIZONS), errors.shape[1]


def _settlements(known: Snapshot, market: str) -> pd.DataFrame:
    if not known.has(settlement_name(market, 1)):
        return pd.DataFrame(index=pd.DatetimeIndex([]), columns=LISTED_MATURITIES, dtype=float)
    return known.settlements(market, len(LISTED_MATURITIES))


def _of_months(settled: pd.DataFrame, market: str, months: np.ndarray) -> Floats:
    """By (day, month), the price of the contract that stands for each month. NaN if unquoted."""
    if settled.empty:
        return np.empty((0, months.shape[-1]))
    fronts = front_delivery(market, settled.index.to_numpy().astype("datetime64[D]"))
    at = months + 1 - fronts[:, None]
    prices = np.take_along_axis(settled.to_numpy(), at.clip(0, settled.shape[1] - 1), axis=1)
    return np.where((at >= 0) & (at < settled.shape[1]), prices, np.nan)

"""How far a monthly mean price may move, judged by the volatility known in a vintage."""

import numpy as np
import pandas as pd

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import trading_days
from oilcast.vintages.catalogue.months import last_day
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

_FROM_ZERO = np.append(0, HORIZONS)
_DAYS_IN_MONTH = 21
# Daily weights: of older returns in today's variance, and of today's variance in tomorrow's.
_MEMORY, _PERSISTENCE = 0.97, 0.985
# A move such as April 2020's would otherwise widen every band for years.
_LARGEST_RETURN = 0.15
_WEIGHT_OF_OVX = 0.5
OLD_OVX = "the bands leave out OVX, which is old"


def error_scale(known: Snapshot, target: Target) -> Floats | None:
    """The standard deviation of the log monthly mean by horizon, if prices are a random walk."""
    daily = _from_daily(known, target.market)
    return _from_monthly(known, target) if daily is None else daily[1:]


def nowcast_scale(known: Snapshot, target: Target) -> float | None:
    """The same for the vintage's own month. It is zero once that month is measured."""
    measured = known.measured(target.name)
    late = known.month.ordinal - measured.index[-1].to_period("M").ordinal
    if late == 0:
        return 0.0
    daily = _from_daily(known, target.market)
    if target.is_traded:
        return None if daily is None else float(daily[0])
    # The error of keeping RAC's last measured ratio to WTI. EIA's estimates err somewhat less.
    ratios = evenly_spaced((measured / known.measured(target.market)).transform(np.log))
    drifts = ratios.diff(late).dropna()[-60:]
    market = 0.0 if daily is None else daily[0]
    return float(np.sqrt(np.mean(drifts**2) + market**2)) if len(drifts) >= 6 else None


def _from_daily(known: Snapshot, market: str) -> Floats | None:
    def scale() -> Floats | None:
        try:
            closes = known.closes(market)
        except Unavailable:
            return None
        squares = _squared_returns(closes)
        if len(squares) < 3 * _DAYS_IN_MONTH or not squares.any():
            return None
        days_left = len(
            trading_days(market, closes.index[-1].date(), last_day(known.month.ordinal))
        )
        days = np.arange(days_left + _DAYS_IN_MONTH * len(HORIZONS))
        now = _with_implied(known, _recent(squares))
        variances = squares.mean() + (now - squares.mean()) * _PERSISTENCE**days
        variances = np.append(_carry_variances(known, market), variances)
        days = np.arange(len(days) - len(variances), len(days))
        # A day's return moves a month's mean by the share of the month that is still to come.
        reach = np.clip(_FROM_ZERO[:, None] - (days - days_left) / _DAYS_IN_MONTH, 0, 1)
        return np.asarray(np.sqrt(reach**2 @ variances))

    return known.once((__name__, market), scale)


def _with_implied(known: Snapshot, variance: float) -> float:
    """Today's daily variance, moved toward the one that options on oil imply."""
    if not known.has("ovx"):
        return variance
    ovx = known.measured("ovx")
    if pd.Timestamp(known.day) - ovx.index[-1] > pd.Timedelta(days=OLDEST_CLOSE_IN_DAYS):
        known.note(OLD_OVX)
        return variance
    implied = min((ovx.iloc[-1] / 100) ** 2 / (12 * _DAYS_IN_MONTH), _LARGEST_RETURN**2)
    return float(variance + _WEIGHT_OF_OVX * (implied - variance))


def _carry_variances(known: Snapshot, market: str) -> Floats:
    """For each day that futures carried, the variance of a change in the gap to them."""
    if not (count := known.carried_days(market)):
        return np.array([])
    gaps = known.measured(f"{market}_spot") / known.measured(settlement_name(market, 1))
    squares = _squared_returns(gaps[gaps > 0])
    return np.full(count, _recent(squares) if len(squares) else 0.0)


def _squared_returns(prices: "pd.Series[float]") -> Floats:
    return np.asarray(np.minimum(np.diff(np.log(prices.to_numpy())) ** 2, _LARGEST_RETURN**2))


def _recent(squares: Floats) -> float:
    recent = squares[-400:]
    return float(np.average(recent, weights=_MEMORY ** np.arange(len(recent))[::-1]))


def _from_monthly(known: Snapshot, target: Target) -> Floats | None:
    if not known.has(target.name):
        return None
    changes = evenly_spaced(known.measured(target.name)).transform(np.log).diff().dropna()[-60:]
    if len(changes) < 6 or not changes.any():
        return None
    # A mean's one-month change has two thirds of the variance of the price's.
    return np.asarray(np.sqrt(1.5 * np.mean(changes**2) * (HORIZONS - 1 / 3)))

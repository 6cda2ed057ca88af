"""The product's own forecast. Its design was fixed on outcomes up to 2012-09; see docs/methods.md.

Changing a constant here in the light of later outcomes would make their scores in-sample.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from oilcast.forecasts.about import CLOSES, ON_THE_CLOSE, About, Leaning
from oilcast.forecasts.forecast import Forecast
from oilcast.models.arrays import Floats, as_floats
from oilcast.vintages.catalogue.publication import OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.targets import HORIZONS, LABELS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_DAILY_MATERIALS = {"raw_materials_spot": None, "copper": "copper is a proxy for raw materials"}
_MOMENTUM_MONTHS = 3
# Shrinks b(h) toward zero by as much as 24 errors that don't overlap.
_PRIOR_MONTHS = 24 * HORIZONS
_FIRST_MONTH = pd.Period("1983-04", "M")


def leaning(known: Snapshot, target: Target) -> Leaning:
    if not known.has_curve(target.market):
        return ON_THE_CLOSE
    on_curve = _futures_weight(as_floats(HORIZONS) + known.month_left(target.market))
    return 1 - on_curve, on_curve


ABOUT = About(
    "The default: the last close, pulled toward the futures curve, with the momentum of raw "
    "materials",
    needs="daily spot prices; futures and raw materials if there are any",
    designed_up_to="2012-09",
    leaning=leaning,
    nests=CLOSES,
)


def oilcast(known: Snapshot, target: Target) -> Forecast:
    """log P(t+h) = (1 - w(h)) log(close (1 + E(h))) + w(h) f(h) + b(h) momentum.

    f(h) is the closing curve, momentum the recent growth of raw materials prices, and b(h) is
    learned in each vintage. A price that is not traded keeps its last measured ratio to the mean of
    the markets that it follows, as RAC does to WTI and Brent.
    Before a month's end, h also counts what is left of the month.
    """
    if target.is_traded:
        return Forecast(_nominal(known, target.name) / known.price_level)
    known.latest(target.name)  # Raises if it is stale.
    own = known.measured(target.name).to_period("M")
    paths, lacking = {}, False
    for market in target.leaders:
        try:
            paths[market] = _nominal(known, market) / known.monthly(market).get(
                own.index[-1], np.nan
            )
        except Unavailable:
            if market == target.market:
                raise
            lacking = True
    if lacking:
        known.note(f"{target.label} follows {' and '.join(LABELS[each] for each in paths)} alone")
    growth = np.exp(np.log(list(paths.values())).mean(axis=0))
    return Forecast(own.iloc[-1] * growth / known.price_level)


def _nominal(known: Snapshot, market: str) -> Floats:
    def forecast() -> Floats:
        ahead = as_floats(HORIZONS) + known.month_left(market)
        anchors, months = _now(known, market, ahead), pd.period_range(_FIRST_MONTH, known.month)
        means = np.log(known.monthly(market).reindex(months).to_numpy())
        later = np.append(means, np.full(len(HORIZONS), np.nan))
        errors = later[np.arange(len(months))[:, None] + HORIZONS] - _past(known, market, months)
        correction = np.interp(ahead, HORIZONS, _correction(_momentum(known, months), errors))
        return np.asarray(np.exp(anchors + correction))

    return known.once((__name__, market), forecast)


def _now(known: Snapshot, market: str, ahead: Floats) -> Floats:
    close = np.log(known.last_close(market))
    if not known.has_curve(market):
        known.note(f"without a {market} futures curve")
        return _log_anchors(known, close, np.nan, np.nan, ahead)
    futures, curve = known.futures(market), known.curve(market, closing=True)
    if not (futures > 0).all():
        raise Unavailable(f"a {market} contract for the months forecast has no positive price")
    if curve[0] <= 0:
        known.note(f"the front {market} contract has no positive price, and the next stands in")
    front = np.log(curve[curve > 0][0])
    # A carried close keeps a gap to the futures that is days old, so only half of it is believed.
    close = (close + front) / 2 if known.carried_days(market) else close
    return _log_anchors(known, close, front, np.log(futures), ahead)


def _past(known: Snapshot, market: str, months: pd.PeriodIndex) -> Floats:
    """The anchors of each month's end, a row a month."""
    prices = known.curves(market, closing=True).reindex(months)
    curves = np.log(as_floats(prices[prices > 0]))
    closes = np.log(_month_ends(known.closes(market), months))[:, None]
    closes = np.where(np.isnan(closes), curves[:, :1], closes)
    return _log_anchors(known, closes, curves[:, :1], curves, as_floats(HORIZONS))


def _log_anchors(
    known: Snapshot,
    close: Floats | float,
    front: Floats | float,
    curve: Floats | float,
    ahead: Floats,
) -> Floats:
    """From the last close toward the futures curve, where there is one. All prices are logs."""
    flat = close + np.log1p(known.expected_inflation) * (ahead / HORIZONS)
    futures = curve + 0.5**ahead * (close - front)
    return np.asarray(flat + _futures_weight(ahead) * np.nan_to_num(futures - flat))


def _futures_weight(ahead: Floats) -> Floats:
    return np.asarray(0.75 * (1 - np.exp(-ahead / 4)))


def _momentum(known: Snapshot, months: pd.PeriodIndex) -> Floats:
    """From daily closes, or else from the monthly index as late as it now is."""
    for name, note in _DAILY_MATERIALS.items():
        if known.has(name) and not np.isnan((daily := _daily_momentum(known, name, months))[-1]):
            if note:
                known.note(note)
            return daily
    index = pd.Series(np.nan, months)
    with suppress(Unavailable):
        known.latest("raw_materials")  # Raises if it is stale.
        monthly = known.measured("raw_materials").to_period("M")
        late = int(known.month.ordinal - monthly.index[-1].ordinal)
        index = pd.Series(as_floats(monthly.reindex(months - late)), months)
    momentum = as_floats(index.transform(np.log).diff(_MOMENTUM_MONTHS))
    if np.isnan(momentum[-1]):
        known.note("without raw materials prices")
    return momentum


def _daily_momentum(known: Snapshot, name: str, months: pd.PeriodIndex) -> Floats:
    """Between month-ends; the last is between today and as many days before an earlier one."""
    daily = known.measured(name).loc[lambda prices: prices > 0]
    momentum = np.array(pd.Series(np.log(_month_ends(daily, months))).diff(_MOMENTUM_MONTHS))
    start = (known.month - _MOMENTUM_MONTHS).end_time - (
        known.month.end_time - pd.Timestamp(known.day)
    )
    oldest = pd.Timedelta(days=OLDEST_CLOSE_IN_DAYS)
    ends = pd.DatetimeIndex([start, known.day])
    before, now = np.log(as_floats(daily.reindex(ends, method="ffill", tolerance=oldest)))
    momentum[-1] = now - before
    return momentum


def _correction(signal: Floats, errors: Floats) -> Floats:
    """Ridge regression of each horizon's past errors on the signal, through the origin."""
    seen = ~np.isnan(signal[:, None] + errors)
    x, y = np.where(seen, signal[:, None], 0), np.where(seen, errors, 0)
    if np.isnan(signal[-1]) or not x.any():
        return np.zeros(len(HORIZONS))
    prior = _PRIOR_MONTHS * np.nanmean(signal**2)
    return np.asarray(signal[-1] * (x * y).sum(axis=0) / ((x * x).sum(axis=0) + prior))


def _month_ends(daily: "pd.Series[float]", months: pd.PeriodIndex) -> Floats:
    by_month = daily.to_period("M")
    return by_month[~by_month.index.duplicated(keep="last")].reindex(months).to_numpy()

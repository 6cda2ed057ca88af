import numpy as np
import pandas as pd

from oilcast.forecasts.about import CLOSES, About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.oilcast import leaning, oilcast
from oilcast.models.arrays import Floats, as_floats
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

# Before it, Brent is a backcast from RAC itself.
_FIRST_MONTH = pd.Period("1987-06", "M")
_LEAST_MONTHS = 36

ABOUT = About(
    "oilcast's WTI and Brent, with RAC following them with a lag",
    needs="as oilcast",
    in_sample=True,
    leaning=leaning,
    nests=(*CLOSES, "oilcast"),
    builds_on=("oilcast",),
)


def oilcast_lag(known: Snapshot, target: Target) -> Forecast:
    """`oilcast`, but a following price's log spread is s(t) = a + r s(t-1) + b dx(t) + c dx(t-1).

    x is the mean log price of its markets: known to the vintage month, and then forecast. The
    spread is fitted by least squares, and iterated from the last measured month.
    """
    plain = oilcast(known, target)
    if target.is_traded:
        return plain
    months = pd.period_range(_FIRST_MONTH, known.month + len(HORIZONS))
    market = _log_market(known, target, months)
    spread = np.log(as_floats(known.measured(target.name).to_period("M").reindex(months))) - market
    growth = np.diff(market, prepend=np.nan)
    terms = np.column_stack([np.ones(len(months)), growth, np.roll(growth, 1)])
    rows = np.column_stack([np.roll(spread, 1), terms, spread])
    complete = np.flatnonzero(~np.isnan(rows).any(axis=1))
    if len(complete) < _LEAST_MONTHS or np.isnan(terms[complete[-1] :]).any():
        known.note(
            f"{target.label} keeps its last ratio: too few unbroken months to estimate its lag"
        )
        return plain
    persistence, *slopes = np.linalg.lstsq(rows[complete, :-1], rows[complete, -1])[0]
    for month in range(np.flatnonzero(~np.isnan(spread))[-1] + 1, len(months)):
        spread[month] = np.clip(persistence, 0, 1) * spread[month - 1] + terms[month] @ slopes
    return Forecast(np.exp(spread + market)[-len(HORIZONS) :] / known.price_level)


def _log_market(known: Snapshot, target: Target, months: pd.PeriodIndex) -> Floats:
    prices = []
    for market in target.leaders:
        try:
            ahead = oilcast(known, TARGETS[market]).real * known.price_level
        except Unavailable:
            continue  # It is not the target's own market, and `oilcast` has noted it.
        prices.append(np.append(known.monthly(market).reindex(months[: -len(HORIZONS)]), ahead))
    return np.asarray(np.log(prices).mean(axis=0))

import numpy as np
import pandas as pd

from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters._samples import unbroken
from oilcast.models import var as autoregression
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS, Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "A monthly vector autoregression (VAR) of the world oil market",
    needs="RAC, world production, stocks, the activity index",
    nests=("no_change",),
)


def var(known: Snapshot, target: Target) -> Forecast:
    """A VAR(12) in production growth, rea, log real RAC and the change in OECD crude stocks.

    It is fitted by least squares from 1973-02 and iterated. WTI and Brent keep their last log
    spread to RAC.
    """
    spread = known.real_price(target) / known.real_price(TARGETS["rac"])
    return Forecast(real=spread * known.once(__name__, lambda: _real_rac(known)))


def variables(known: Snapshot) -> pd.DataFrame:
    columns = [
        100 * known.monthly("world_production").transform(np.log).diff(),
        known.monthly("rea"),
        known.real_prices(TARGETS["rac"]).transform(np.log),
        known.monthly("oecd_crude_stocks").diff(),
    ]
    return pd.concat(columns, axis=1).sort_index()


def _real_rac(known: Snapshot) -> Floats:
    data = unbroken(variables(known), since="1973-02")
    return np.exp(autoregression.fit(data, lags=12).forecast(data, len(HORIZONS))[:, 2])

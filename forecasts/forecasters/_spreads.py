"""The data of the product-spread regressions."""

import numpy as np
import pandas as pd

from oilcast.forecasts.forecasters._samples import unbroken
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

GALLONS_PER_BARREL = 42
TRAINING_MONTHS = 30


def product_spreads(known: Snapshot, market: str, products: list[str]) -> tuple[Floats, Floats]:
    """By month: the log change of crude over the next h months, and each product's log spread.

    The changes have a column a horizon, NaN where they end after the vintage.
    """
    prices = [known.monthly(market), *(GALLONS_PER_BARREL * known.monthly(p) for p in products)]
    logs = np.log(unbroken(pd.concat(prices, axis=1)))
    needed = TRAINING_MONTHS + len(HORIZONS) + 1
    if len(logs) < needed:
        raise Unavailable(
            f"{', '.join([market, *products])} share {len(logs)} months; the model needs {needed}"
        )
    crude = np.append(logs[:, 0], np.full(len(HORIZONS), np.nan))
    later = crude[np.arange(len(logs))[:, None] + HORIZONS]
    return later - logs[:, :1], logs[:, 1:] - logs[:, :1]

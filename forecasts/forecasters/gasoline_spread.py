import numpy as np

from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters._spreads import product_spreads
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "Oil follows the spread of gasoline over crude", needs="gasoline prices", nests=("no_change",)
)


def gasoline_spread(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t) exp(b(h) (s_gasoline - s) - E(h)).

    b(h) comes from regressing the h-month change in s on the spread, with no intercept.
    """
    changes, spreads = product_spreads(known, target.market, ["gasoline"])
    slopes = np.nansum(spreads * changes, axis=0) / np.sum(spreads**2 * ~np.isnan(changes), axis=0)
    growth = np.exp(slopes * spreads[-1] - known.expected_inflation)
    return Forecast(real=known.real_price(target) * growth)

import numpy as np

from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "The month's mean price, moved by the mean spread of futures over spot", needs="futures"
)


def futures_spread(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t) (1 + f(h) - s - E(h)), with f(h) the log monthly mean of nearby contract h."""
    spread = np.log(known.curve(target.market) / known.latest(target.market))
    return Forecast(real=known.real_price(target) * (1 + spread - known.expected_inflation))

from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot


def no_change(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t)."""
    return Forecast(real=known.real_price(target))
